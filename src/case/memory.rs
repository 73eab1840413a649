//! How much memory a run needs, and whether it can have it.

use crate::error::{Error, Result};
use crate::mesh::topology::Topology;

const BYTES_PER_CELL_2D: u64 = 2_000;
const BYTES_PER_CELL_3D: u64 = 3_000;

/// An estimate of the bytes that solving on `cells` of the grid's cells takes.
pub fn needed(topology: &Topology, cells: usize) -> u64 {
    cells as u64 * if topology.plane.is_some() { BYTES_PER_CELL_2D } else { BYTES_PER_CELL_3D }
}

/// Refuses to solve on `cells` cells, those of one machine's ranks, in `available` bytes.
pub fn require(topology: &Topology, cells: usize, available: u64) -> Result<()> {
    let needed = needed(topology, cells);
    if needed <= available {
        return Ok(());
    }
    Err(Error::Input(format!(
        "{cells} cells need about {} of memory, but {} is available on this machine. \
         Ask for more memory or more nodes, or set `mesh.coarsen`.",
        size_text(needed),
        size_text(available)
    )))
}

pub fn size_text(bytes: u64) -> String {
    let megabytes = bytes as f64 / 1e6;
    if megabytes < 1e3 {
        format!("{megabytes:.0} MB")
    } else {
        format!("{:.1} GB", megabytes / 1e3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_that_cannot_fit_is_refused_with_both_sizes() {
        let topology = Topology {
            cells: vec![[100; 3]],
            plane: None,
            joins: Vec::new(),
            boundaries: Vec::new(),
        };
        assert!(require(&topology, 1000, 500_000_000).is_ok());
        let message = require(&topology, 1_000_000, 500_000_000).unwrap_err().to_string();
        assert!(message.contains("3.0 GB") && message.contains("500 MB"), "{message}");
    }
}
