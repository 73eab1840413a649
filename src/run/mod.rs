//! A run, from its case to its files: set-up, the march, checkpoints and stopping.
//!
//! The root alone reads, writes and speaks. It tells the others of each failure and each decision
//! that rests on a clock or a file, so that all ranks always take the same path.

mod comparison;
mod folder;
mod history;
mod nesting;
mod progress;
mod restore;
mod save;
mod schedule;
mod settling;
mod start;
mod summary;
mod surface;
mod tiles;
mod volume;

use std::path::PathBuf;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use self::folder::Folder;
use self::history::{History, Row};
use self::progress::Progress;
pub use self::schedule::Signals;
use self::schedule::{Schedule, Stop};
use self::settling::Settling;
pub use self::start::idle_ranks;
use self::summary::Summary;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::lanes::Simd;
use crate::march::{Steady, Trouble};
use crate::mesh::cell::cell_text;
use crate::mesh::topology::Topology;
use crate::parallel::Ranks;

/// What the command line says of a run, beside its case.
pub struct Options {
    pub out: Option<PathBuf>,
    pub restart: bool,
    pub fresh: bool,
    pub from: Option<PathBuf>,
    /// In seconds from `started`.
    pub max_time: Option<f64>,
    /// When the process began.
    pub started: Instant,
    pub signals: Signals,
    pub resume_command: String,
}

/// Why the march ended.
#[derive(Clone, Debug)]
enum Ending {
    ResidualFell,
    ForcesSettled,
    IterationLimit,
    Stopped(Stop),
    Diverged(Trouble),
}

impl Ending {
    fn status(&self) -> &'static str {
        match self {
            Self::ResidualFell | Self::ForcesSettled => "converged",
            Self::IterationLimit => "unconverged",
            Self::Stopped(_) => "stopped",
            Self::Diverged(_) => "diverged",
        }
    }

    fn reason(&self) -> &'static str {
        match self {
            Self::ResidualFell => "the residual has fallen",
            Self::ForcesSettled => "the forces have settled",
            Self::IterationLimit => "solver.max_iterations is reached",
            Self::Stopped(stop) => stop.reason(),
            Self::Diverged(_) => "the flow could not be kept physical",
        }
    }
}

struct Run<'a> {
    ranks: &'a Ranks,
    options: &'a Options,
    case: Case,
    steady: Steady,
    simd: Simd,
    settling: Option<Settling>,
    times: Times,
    /// The iteration of the newest checkpoint.
    saved: Option<usize>,
    desk: Option<Desk>,
}

/// What only the root has.
struct Desk {
    folder: Folder,
    topology: Topology,
    history: History,
    progress: Progress,
    schedule: Schedule,
}

/// In seconds.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Times {
    earlier_jobs: f64,
    setup: f64,
}

/// Solves the case that `read_case` gives the root, and returns the exit code.
pub fn run(
    ranks: &Ranks,
    read_case: impl FnOnce() -> Result<Case>,
    options: &Options,
) -> Result<u8> {
    let (mut run, is_restart) = start::set_up(ranks, read_case, options)?;
    let (summary, ending) = match run.natural_ending() {
        Some(ending) if is_restart && run.is_written(&ending) => {
            run.say("nothing is left to do, and no file is changed");
            run.steady.leave_coarse_grids();
            (run.summary(Some(&ending)), ending)
        }
        _ => {
            run.open_files(is_restart)?;
            let ending = run.march()?;
            (run.write_results(&ending)?, ending)
        }
    };
    run.conclude(&ending, &summary)
}

impl Run<'_> {
    fn march(&mut self) -> Result<Ending> {
        loop {
            if let Some(ending) = self.natural_ending() {
                return Ok(ending);
            }
            let (signal, iteration) = (self.options.signals.on_any(self.ranks), self.iteration());
            let orders =
                self.at_desk(|desk| Ok(desk.schedule.orders(signal, &desk.folder, iteration)))?;
            if let Some(stop) = orders.stop {
                return Ok(Ending::Stopped(stop));
            }
            if orders.checkpoint {
                self.save()?;
            }
            if orders.summary {
                self.write_running_summary()?;
            }
            let began = Instant::now();
            let step = self.steady.step();
            if self.iteration() > iteration {
                self.record(began.elapsed().as_secs_f64())?;
            }
            if let Err(trouble) = step {
                return Ok(Ending::Diverged(trouble));
            }
        }
    }

    fn natural_ending(&self) -> Option<Ending> {
        let stopping = &self.case.stopping;
        let settling = self.settling.as_ref().zip(stopping.force_tolerance);
        if self.steady.has_converged(stopping.residual_drop) {
            Some(Ending::ResidualFell)
        } else if settling.is_some_and(|(settling, tolerance)| settling.is_settled(tolerance)) {
            Some(Ending::ForcesSettled)
        } else {
            (self.iteration() >= stopping.max_iterations).then_some(Ending::IterationLimit)
        }
    }

    fn record(&mut self, step_seconds: f64) -> Result<()> {
        let row = Row::new(&mut self.steady, self.times.earlier_jobs + self.options.seconds());
        let tolerance = self.case.stopping.force_tolerance.filter(|_| row.level == 0);
        self.settling = tolerance.map(|tolerance| Settling::after(self.settling, &row, tolerance));
        self.at_desk(|desk| {
            desk.schedule.note_step(step_seconds, row.level);
            desk.progress.show(&row, desk.schedule.seconds_left());
            desk.history.append(&row)
        })
    }

    /// Whether the folder already holds all that [`Run::write_results`] would write.
    fn is_written(&self, ending: &Ending) -> bool {
        self.ranks.on_root(|| {
            let folder = &self.desk().folder;
            folder.has_results(&self.case.output)
                && summary::tells_of(folder, ending, self.iteration())
        })
    }

    fn open_files(&mut self, is_restart: bool) -> Result<()> {
        let is_warm_start = self.options.from.is_some() && !is_restart;
        if is_warm_start {
            // The flow may have come from this very folder, whose checkpoints are about to go.
            self.save()?;
        }
        let (grid, clears) = (self.case.grid_path(), self.options.fresh);
        self.at_desk(|desk| {
            if clears {
                desk.folder.clear(&grid, is_warm_start)?;
            }
            desk.history.open(&desk.folder)
        })?;
        self.write_running_summary()
    }

    fn write_running_summary(&mut self) -> Result<()> {
        let summary = self.summary(None);
        self.write_summary(&summary)
    }

    /// The checkpoint comes first, since it matters most, and the summary last, so that its status
    /// vouches for the other files.
    fn write_results(&mut self, ending: &Ending) -> Result<Summary> {
        self.steady.finish();
        self.save()?;
        self.steady.leave_coarse_grids();
        self.write_surface()?;
        self.write_volume()?;
        let summary = self.summary(Some(ending));
        self.write_summary(&summary)?;
        self.at_desk(|desk| desk.folder.withdraw_stop())?;
        Ok(summary)
    }

    fn conclude(&self, ending: &Ending, summary: &Summary) -> Result<u8> {
        let command = &self.options.resume_command;
        let (code, advice) = match ending {
            Ending::ResidualFell | Ending::ForcesSettled => (0, None),
            Ending::Stopped(_) => (4, Some(format!("resume with: {command}"))),
            Ending::IterationLimit => {
                let limit = format!("--set solver.max_iterations={}", 2 * self.iteration().max(1));
                (5, Some(format!("to go twice as far, resume with: {command} {limit}")))
            }
            Ending::Diverged(trouble) => return Err(self.divergence(trouble)),
        };
        summary.lines().iter().chain(&advice).for_each(|line| self.say(line));
        if let cells @ 1.. = self.steady.control().first_order_cells
            && self.ranks.is_root()
        {
            warn(format!(
                "{cells} cells fell back to first order to keep the flow physical, and still are. \
                 The answer is less accurate there, and may depend on the pieces; the checkpoint's \
                 `sharpness` marks them"
            ));
        }
        Ok(code)
    }

    fn divergence(&self, Trouble { block, cell, position, variable, .. }: &Trouble) -> Error {
        Error::Diverged(format!(
            "the run diverged at iteration {}: {variable} could not be kept physical in {}. Look \
             at the grid and the boundaries there (`fulmar check` finds the worst cells). If they \
             are sound, lower `solver.max_cfl`, or start --from a run of a milder condition or with \
             first-order reconstruction. The checkpoint and the other files hold the last good flow.",
            self.iteration(),
            cell_text(*block, *cell, self.case.stride(), *position)
        ))
    }

    fn iteration(&self) -> usize {
        self.steady.control().iteration
    }

    /// Only for the root.
    fn desk(&self) -> &Desk {
        self.desk.as_ref().expect("the root has the desk")
    }

    /// Runs `task` on the root, and gives every rank its result.
    fn at_desk<T: Serialize + serde::de::DeserializeOwned>(
        &mut self,
        task: impl FnOnce(&mut Desk) -> Result<T>,
    ) -> Result<T> {
        self.ranks.on_root(|| task(self.desk.as_mut().expect("the root has the desk")))
    }

    fn say(&self, line: &str) {
        self.desk.iter().for_each(|desk| desk.progress.say(line));
    }
}

impl Options {
    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }
}

fn warn(message: impl std::fmt::Display) {
    eprintln!("warning: {message}");
}
