//! Fulmar: a compressible flow solver for structured multiblock grids.
#![allow(dead_code)]

mod boundary;
mod case;
pub mod cli;
mod error;
mod formats;
mod gas;
mod mesh;
mod meshgen;
mod problem;
mod vector;

#[cfg(test)]
mod shared_data;
