//! Files that Fulmar reads and writes.

pub mod airfoil;
mod corners;
mod describe;
pub mod draft;
#[cfg(test)]
mod fixtures;
mod grid_file;
pub mod limits;
pub mod neutral_map;
mod plot3d;
mod source;
pub mod text;
pub mod toml_file;

pub use self::grid_file::{read_grid, write_grid};
