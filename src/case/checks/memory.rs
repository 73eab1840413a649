//! How much memory a run needs, and whether it can have it.

use crate::base::error::{Error, Result};
use crate::case::Case;
use crate::discretization::problem::{Form, TimeMethod};
use crate::formats::limits::Available;
use crate::mesh::connectivity::topology::Topology;
use crate::meshgen::SolverMemory;

/// Bytes for each cell of a 2D grid and of a 3D one: those of any run, what the finite-difference
/// form adds, and what it adds again to find its metrics on a moving grid.
const ANY_RUN: [u64; 2] = [2_000, 3_000];
const FINITE_DIFFERENCE: [u64; 2] = [100, 200];
const MOVING: [u64; 2] = [300, 800];
/// What the stages of an implicit Runge-Kutta step add.
const STAGE_FLOWS: [u64; 2] = [600, 700];

fn bytes_per_cell(case: &Case) -> [u64; 2] {
    let is_difference = case.scheme.form == Form::FiniteDifference;
    let is_moving = is_difference && (case.motion.is_some() || case.structure.is_some());
    let has_stages = case.timing.is_some_and(|timing| timing.method == TimeMethod::Esdirk4);
    [0, 1].map(|n| {
        ANY_RUN[n]
            + FINITE_DIFFERENCE[n] * u64::from(is_difference)
            + MOVING[n] * u64::from(is_moving)
            + STAGE_FLOWS[n] * u64::from(has_stages)
    })
}

/// An estimate of the bytes that solving takes for each of the grid's cells.
pub fn per_cell(case: &Case, topology: &Topology) -> u64 {
    bytes_per_cell(case)[topology.dimension() - 2]
}

/// Refuses a run whose cells on one machine, or on one rank, do not fit in what is `available`.
pub fn require(
    per_cell: u64,
    on_machine: usize,
    on_rank: usize,
    available: Available,
) -> Result<()> {
    let bounds = [
        (on_machine, available.shared, "on this machine. Ask for more memory or more nodes"),
        (
            on_rank,
            available.per_process,
            "to one rank under `ulimit -v` or `ulimit -d`. Raise that limit, use more ranks",
        ),
    ];
    for (cells, bytes, place_and_cure) in bounds {
        let needed = per_cell * cells as u64;
        if needed > bytes {
            return Err(Error::Input(format!(
                "{cells} cells need about {} of memory, but {} is available {place_and_cure}, or \
                 set `mesh.coarsen`.",
                size_text(needed),
                size_text(bytes)
            )));
        }
    }
    Ok(())
}

/// The memory against which a recipe's size is checked before it is built: that of rank 0's machine
/// with its ranks' cells, or rank 0's own limit with its own cells, whichever is tighter.
pub fn for_recipe(case: &Case, machines: &[String]) -> SolverMemory {
    let busy = &machines[..case.pieces.unwrap_or(usize::MAX).min(machines.len())];
    let here = busy.iter().filter(|machine| **machine == machines[0]).count();
    let [flat, solid] = bytes_per_cell(case);
    let per_cell = [(flat, 2), (solid, 3)].map(|(bytes, axes)| {
        bytes as f64 / (case.stride() as f64).powi(axes) * here as f64 / busy.len() as f64
    });
    let Available { shared, per_process } = Available::now();
    let available = shared.min(per_process.saturating_mul(here as u64));
    SolverMemory { per_cell, available, is_per_process: available < shared }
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
        let available = Available { shared: 2_000_000_000, per_process: 500_000_000 };
        assert!(require(3000, 600_000, 150_000, available).is_ok());
        for (cells, words) in [
            ([1_000_000, 1000], ["3.0 GB", "2.0 GB is available on this machine"]),
            ([600_000, 300_000], ["900 MB", "500 MB is available to one rank"]),
        ] {
            let refusal = require(3000, cells[0], cells[1], available).unwrap_err();
            assert!(words.iter().all(|word| refusal.to_string().contains(word)), "{refusal}");
        }
    }
}
