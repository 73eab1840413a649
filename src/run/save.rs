//! Writes a run's checkpoint.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::settling::Settling;
use super::{Run, comparison, folder, tiles};
use crate::error::Result;
use crate::formats::checkpoint::{Lines, Reader, Writer};
use crate::gas::variable::{self, DENSITY, PRESSURE, VELOCITY};
use crate::march::{Control, Snapshot, Steady};
use crate::problem::{Model, Physics};
use crate::units::Units;
use crate::vector::Matrix;

const STATE: &str = "state";
pub const SETTINGS: &str = "settings";
pub const HISTORY: &str = "history";

/// All that a restart needs beside the flow. It is stored as TOML, which keeps every bit of a
/// number and, unlike JSON, has infinity.
#[derive(Serialize, Deserialize)]
pub struct State {
    /// As many as were asked for.
    pub pieces: usize,
    pub seconds: f64,
    /// The directions of the stored velocities, in the grid's axes.
    pub basis: Matrix,
    pub control: Control,
    pub settling: Option<Settling>,
}

impl State {
    pub fn read(checkpoint: &Reader) -> Result<Self> {
        toml::from_str(&checkpoint.text(STATE)?).map_err(|cause| {
            let cause = cause.message();
            checkpoint.refuse(format!(
                "its state is not this version's ({cause}). Use the version that wrote it."
            ))
        })
    }
}

/// A variable of the flow that a checkpoint holds.
pub struct Stored {
    pub snapshot: Snapshot,
    pub name: String,
    pub variable: usize,
    /// What 1 is worth in SI.
    pub unit: f64,
}

pub fn stored(snapshot: Snapshot, physics: &Physics, dimension: usize) -> Vec<Stored> {
    let units = Units::of(physics);
    let mut all = vec![("density", DENSITY, units.density), ("pressure", PRESSURE, units.pressure)];
    let velocities = ["u", "v", "w"].into_iter().zip(VELOCITY..VELOCITY + dimension);
    all.extend(velocities.map(|(name, variable)| (name, variable, units.velocity)));
    if physics.model == Model::SpalartAllmaras {
        all.push(("nu_tilde", variable::nu_tilde(dimension), units.nu_tilde));
    }
    all.push(("sharpness", variable::sharpness(dimension), 1.0));
    let prefix = if snapshot == Snapshot::Linearised { "linearised_" } else { "" };
    let stored = |(name, variable, unit)| Stored {
        snapshot,
        name: format!("{prefix}{name}"),
        variable,
        unit,
    };
    all.into_iter().map(stored).collect()
}

/// Where the grid being marched lies in each of the user's blocks.
pub fn lines(steady: &Steady) -> Vec<Lines> {
    let blocks = tiles::block_cells(&steady.domain().partition).into_iter().enumerate();
    let of_block = |(block, cells): (usize, [usize; 3])| {
        std::array::from_fn(|axis| {
            (0..=cells[axis]).map(|point| steady.user_point(block, axis, point)).collect()
        })
    };
    blocks.map(of_block).collect()
}

impl Run<'_> {
    /// Writes a checkpoint, unless the newest is of this iteration.
    pub(super) fn save(&mut self) -> Result<()> {
        if self.saved == Some(self.iteration()) {
            return Ok(());
        }
        self.saved = Some(self.iteration());
        let (began, domain, grid) =
            (Instant::now(), self.steady.domain(), self.steady.user_domain());
        let linearised = self.steady.linearised_flow();
        let snapshots = [Snapshot::Now].into_iter().chain(linearised.map(|_| Snapshot::Linearised));
        let stored: Vec<_> = snapshots
            .flat_map(|snapshot| stored(snapshot, &self.steady.setup().physics, domain.dimension()))
            .collect();
        let file =
            self.ranks.agree(self.desk.as_ref().map(|_| self.outline(&stored)).transpose())?;
        let writer = || file.as_ref().expect("the root has the file");
        tiles::gather(
            grid,
            |tile| grid.points[tile].clone(),
            |tile, points| writer().points(tile.block, tile.cells.start, &points),
        )?;
        for Stored { snapshot, name, variable, .. } in &stored {
            let values = |tile: usize| -> Vec<f64> {
                let flow = &linearised
                    .filter(|_| *snapshot == Snapshot::Linearised)
                    .unwrap_or(self.steady.flow())[tile];
                tiles::cells(&domain.tiles()[tile]).map(|cell| flow.get(cell, *variable)).collect()
            };
            tiles::gather(domain, values, |tile, values| {
                writer().values(tile.block, name, tile.cells, &values)
            })?;
        }
        self.at_desk(|desk| {
            desk.folder.publish_checkpoint(file.expect("the root has the file").seal()?)?;
            desk.schedule.note_save(began.elapsed().as_secs_f64());
            Ok(())
        })
    }

    /// A checkpoint with all but its points and its flow.
    fn outline(&self, stored: &[Stored]) -> Result<Writer> {
        let (desk, setup) = (self.desk(), self.steady.setup());
        let state = State {
            pieces: setup.pieces,
            seconds: self.times.earlier_jobs + self.options.seconds(),
            basis: self.steady.domain().partition.basis,
            control: self.steady.control().clone(),
            settling: self.settling,
        };
        let writer = Writer::create(&desk.folder.file(folder::CHECKPOINT))?;
        writer.text(STATE, &toml::to_string(&state).expect("the state is plain numbers"))?;
        writer
            .text(SETTINGS, &comparison::settings(&self.case, setup, &desk.topology).to_string())?;
        writer.text(HISTORY, desk.history.text())?;
        let fields: Vec<_> = stored.iter().map(|field| (field.name.as_str(), field.unit)).collect();
        for (block, lines) in lines(&self.steady).iter().enumerate() {
            writer.add_block(block, tiles::block_points(&desk.topology, block), lines, &fields)?;
        }
        Ok(writer)
    }
}
