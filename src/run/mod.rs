//! [`Simulation`], and the job that observes one to write its folder, print its progress and stop it.
//!
//! | Files | Hold |
//! |---|---|
//! | `simulation`, `prepare`, `ending`, `summary`, `solution_checks` | a run in memory, which neither prints nor writes |
//! | `library` | what a caller of the crate sees of it |
//! | `job`, `start`, `output_folder`, `schedule`, `progress` | a run of the command line, and its observers |
//! | `save`, `restore`, `stored_flow`, `comparison`, `nesting` | checkpoints, restarts and warm starts |
//! | `writer`, `surface`, `volume`, `series`, `plot3d`, `probes` | the result files |
//! | `folder`, `names`, `outputs`, `ownership`, `signatures` | which files may be written |
//!
//! The root alone reads, writes and prints. It broadcasts each failure and each decision that rests
//! on a clock or a file, so that all ranks always take the same path. A function that is called
//! collective must be called by every rank, in the same order.

mod averages;
mod blade_row;
mod checkpoint_keys;
mod comparison;
pub mod console;
mod ending;
pub mod folder;
mod force_convergence;
mod history;
mod job;
pub mod job_kind;
mod json;
pub mod library;
pub mod modes;
mod names;
mod nesting;
mod options;
mod output_folder;
pub mod outputs;
pub mod ownership;
mod plot3d;
mod prepare;
mod probes;
mod progress;
mod quantities;
mod restore;
pub mod revisions;
mod save;
mod schedule;
mod series;
pub mod settings;
mod signals;
pub mod signatures;
mod simulation;
mod solution_checks;
mod start;
mod stored_flow;
mod summary;
mod surface;
mod tiles;
pub mod timing;
mod volume;
mod writer;

pub use self::console::{print, warn};
pub use self::ending::Outcome;
pub use self::job::{JobResult, run_job};
pub use self::options::Options;
pub use self::prepare::idle_ranks;
pub use self::signals::Signals;
pub use self::simulation::Simulation;
pub use self::start::require_restartable;
