//! Tests of the real binary, alone and under mpirun.

mod advection;
mod algebraic;
mod blades;
mod blocks;
mod boundary_order;
mod case_files;
mod check;
mod crashes;
mod curved;
mod divergence;
mod exact_flows;
mod family;
mod far_field;
mod flutter;
mod grid_files;
mod high_order;
mod hypersonic;
mod job;
mod jobs;
mod kept_files;
mod launchers;
mod layouts;
mod library;
mod low_mach;
mod magnetic;
mod motion;
mod outputs;
mod ports;
mod public_cases;
mod recipes;
mod records;
mod released;
mod restarts;
mod revolution;
mod rows;
mod running;
mod schemes;
mod sections;
#[path = "../../src/base/shared_data.rs"]
mod shared_data;
mod shipped;
mod shocks;
mod spectra;
mod strong_shocks;
mod structures;
mod study;
mod support;
mod sweeps;
mod timing;
mod trailing_edges;
mod turning;
mod unsteady;
mod warm_starts;
mod warnings;
mod wedges;

#[allow(dead_code, unused_imports, reason = "crashes.rs needs a part of it")]
#[path = "../../src/base"]
mod base {
    pub mod error;
    pub mod parallel;
}
