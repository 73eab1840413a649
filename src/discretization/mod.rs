//! The residual of the governing equations on one rank's part of a grid, with its boundaries and sources.

pub mod boundary;
pub mod domain;
pub mod grid_motion;
pub mod halo;
pub mod problem;
pub mod residual;
pub mod source;
mod typical_mach;
pub mod units;
