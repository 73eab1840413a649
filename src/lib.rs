//! Fulmar: a compressible flow solver for structured multiblock grids.
#![allow(dead_code)]

mod boundary;
mod case;
mod error;
mod formats;
mod gas;
mod mesh;
mod problem;
mod vector;
