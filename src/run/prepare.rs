//! What the root does before a simulation is built: reads the grid, and checks the case against it.

use crate::base::error::{Error, Result};
use crate::case::checks::memory;
use crate::case::{Case, Loaded};
use crate::formats::limits::Available;
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::Block;
use crate::solver::Setup;

use super::history::{BladeRowColumns, History, IterationRow};

/// The part of a simulation that only the root has.
pub struct RootData {
    pub topology: Topology,
    pub history: History,
    /// Present once a structure moves in time.
    pub modes: Option<History>,
    /// Those that the case and the set-up gave rise to.
    pub warnings: Vec<String>,
}

/// The solver's set-up for a `case` whose grid is `loaded`, and what the root keeps. `machines` names
/// the machine of each rank.
pub fn prepare(
    case: &Case,
    loaded: Loaded,
    machines: &[String],
) -> Result<(Setup, RootData, Vec<Block>)> {
    let Loaded { blocks, topology, physics, warnings, .. } = loaded;
    let has_wall = physics.boundaries.iter().any(|boundary| boundary.condition.is_wall());
    if case.stopping.force_tolerance.is_some() && !has_wall {
        let reason = "`solver.force_tolerance` needs a wall to feel the forces. Remove it.";
        return Err(Error::in_file(&case.path, reason));
    }
    let pieces = case.pieces.unwrap_or(machines.len());
    let mut setup = Setup {
        physics,
        scheme: case.scheme,
        solver_options: case.solver_options,
        timing: case.timing,
        pieces,
    };
    if setup.physics.initial.is_some() || case.timing.is_some_and(|timing| !timing.starts_steady) {
        setup.solver_options.coarse_levels = Some(0);
    }
    require_memory(case, &topology, pieces, machines)?;

    let history =
        History::headed_as(&(IterationRow::default(), BladeRowColumns::blank(&setup.physics)));
    Ok((setup, RootData { topology, history, modes: None, warnings }, blocks))
}

/// The root's machine stands for all: it has the first ranks, which are the first to get subdomains.
fn require_memory(
    case: &Case,
    topology: &Topology,
    pieces: usize,
    machines: &[String],
) -> Result<()> {
    let busy = &machines[..pieces.min(machines.len())];
    let here = busy.iter().filter(|machine| **machine == machines[0]).count();
    let cells = topology.cell_count();
    let on_rank = cells * pieces.div_ceil(busy.len()) / pieces;
    let per_cell = memory::per_cell(case, topology);
    memory::require(per_cell, cells * here / busy.len(), on_rank, Available::now())
}

/// A warning, if there are too few `pieces` for the ranks when `wanted` were asked for.
pub fn idle_ranks(pieces: usize, wanted: usize, ranks: usize) -> Option<String> {
    let idle = ranks.checked_sub(pieces).filter(|&idle| idle > 0)?;
    let (cause, cure) = if pieces < wanted {
        ("the grid is too small for more than", "Use fewer ranks")
    } else {
        ("`parallel.pieces` asks for only", "Raise it, or use fewer ranks")
    };
    Some(format!("{idle} of {ranks} ranks will be idle, since {cause} {pieces} pieces. {cure}"))
}
