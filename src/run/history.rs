//! `history.csv`: a row for each iteration.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;

use super::folder::{self, Folder};
use crate::error::{Error, Result};
use crate::formats::draft;
use crate::march::Steady;

#[derive(Clone, Copy, Default, Serialize)]
pub struct Row {
    pub iteration: usize,
    pub seconds: f64,
    pub residual: f64,
    pub cl: f64,
    pub cd: f64,
    pub cm: f64,
    pub residual_drop: f64,
    pub level: usize,
    pub cfl: f64,
    pub work: f64,
    pub linear_iterations: usize,
    pub rejected_steps: usize,
    pub first_order_cells: usize,
}

impl Row {
    /// Collective.
    pub fn new(steady: &mut Steady, seconds: f64) -> Self {
        let (loads, control) = (steady.wall_loads(), steady.control());
        Self {
            iteration: control.iteration,
            seconds,
            residual: steady.residual(),
            cl: loads.cl,
            cd: loads.cd,
            cm: loads.cm,
            residual_drop: steady.residual_drop(),
            level: control.level,
            cfl: control.cfl,
            work: control.work,
            linear_iterations: control.linear_iterations,
            rejected_steps: control.rejected_steps,
            first_order_cells: control.first_order_cells,
        }
    }

    /// The header's line, and the row's.
    fn lines(&self) -> [String; 2] {
        let mut table = csv::Writer::from_writer(Vec::new());
        table.serialize(self).expect("a row is plain numbers");
        let bytes = table.into_inner().expect("memory takes any write");
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.split_inclusive('\n');
        [(); 2].map(|()| lines.next().unwrap_or_default().into())
    }
}

/// Every checkpoint holds the whole text, so a restart rolls the file back by writing it anew.
pub struct History {
    text: String,
    file: Option<(File, PathBuf)>,
}

impl Default for History {
    fn default() -> Self {
        let [header, _] = Row::default().lines();
        Self::of(header)
    }
}

impl History {
    pub fn of(text: String) -> Self {
        Self { text, file: None }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn open(&mut self, folder: &Folder) -> Result<()> {
        let path = folder.file(folder::HISTORY);
        draft::write(&path, |sink| sink.write_all(self.text.as_bytes()))?;
        let file = File::options().append(true).open(&path);
        self.file = Some((file.map_err(|cause| Error::writing(&path, cause))?, path));
        Ok(())
    }

    pub fn append(&mut self, row: &Row) -> Result<()> {
        let ([_, line], (file, path)) = (row.lines(), self.file.as_mut().expect("it was opened"));
        if let Err(cause) = file.write_all(line.as_bytes()) {
            // Half a row would spoil the table.
            let _ = file.set_len(self.text.len() as u64);
            return Err(Error::writing(path, cause));
        }
        self.text += &line;
        Ok(())
    }
}
