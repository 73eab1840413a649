//! Tests of the real binary, alone and under mpirun.

mod case_files;
mod check;
mod grid_files;
mod recipes;
#[path = "../../src/shared_data.rs"]
mod shared_data;
mod support;
