//! Cuts the user's grid and its coarser copies into subdomains, and deals them to the ranks.

use crate::base::parallel::Ranks;
use crate::base::simd::Simd;
use crate::discretization::boundary::Condition;
use crate::discretization::domain::Domain;
use crate::discretization::problem::{Form, Model, SchemeRevision};
use crate::discretization::residual::Discretization;
use crate::discretization::residual::algebraic_viscosity::AlgebraicViscosity;
use crate::discretization::units::Units;
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::{Block, Range};
use crate::mesh::levels::{self, Kept};
use crate::mesh::metrics::Metrics;
use crate::mesh::partition::Partition;
use crate::mesh::partition::ghost_points::GhostPoints;
use crate::mesh::wall_distance::{Corners, wall_faces};
use crate::mesh::wall_normal_lines::WallNormalLines;
use crate::solver::Setup;
use crate::solver::level::Level;

/// A coarse grid keeps at least this many cells in a subdomain, or has fewer subdomains.
const COARSE_PIECE: usize = 256;

/// The user's grid, and then each coarser one. Only the root has `grid`. Collective.
pub fn build(
    ranks: &Ranks,
    grid: Option<(Topology, Vec<Block>)>,
    setup: &Setup,
    simd: Simd,
) -> Vec<Level> {
    let (mut grid, mut kept, mut built) = (grid, Kept::new(), Vec::new());
    loop {
        let discretization = deal(ranks, grid.as_ref(), setup, built.is_empty(), simd);
        let level = Level::new(discretization, &setup.physics, std::mem::take(&mut kept));
        if !built.is_empty() && is_folded(&level.discretization.domain) {
            return built;
        }
        built.push(level);
        let coarser = ranks.broadcast(|| {
            let (topology, blocks) = grid.take().expect("the root has the grid");
            let (coarse, blocks, kept) = levels::halve(&topology, &blocks);
            let wanted = match setup.solver_options.coarse_levels {
                Some(count) => built.len() <= count,
                None => is_worth_a_start(&coarse),
            };
            let useful = wanted && 3 * coarse.cell_count() <= 2 * topology.cell_count();
            grid = Some((coarse, blocks));
            useful.then_some(kept)
        });
        let Some(coarser) = coarser else { return built };
        kept = coarser;
    }
}

/// Whether a grid is fine enough for its flow to resemble a finer grid's.
fn is_worth_a_start(topology: &Topology) -> bool {
    topology.cell_count() >= if topology.dimension() == 2 { 300 } else { 600 }
}

fn deal(
    ranks: &Ranks,
    grid: Option<&(Topology, Vec<Block>)>,
    setup: &Setup,
    finest: bool,
    simd: Simd,
) -> Discretization {
    let physics = &setup.physics;
    let grid = || grid.expect("the root has the grid");
    let needs_distance = |boundary: usize| {
        physics.model.is_turbulent() && physics.boundaries[boundary].condition.is_no_slip()
    };
    let (partition, walls): (Partition, Vec<Corners>) = ranks.broadcast(|| {
        let (topology, blocks) = grid();
        let pieces = if finest {
            setup.pieces
        } else {
            setup.pieces.min(topology.cell_count() / COARSE_PIECE)
        };
        (Partition::new(topology, blocks, pieces), wall_faces(topology, blocks, needs_distance))
    });
    let points = partition.tiles.iter().filter_map(|tile| {
        ranks.transfer(0, partition.rank_of(tile.piece, ranks.count()), || {
            partition.cut_out(tile, &grid().1[tile.block])
        })
    });
    let points = points.collect();
    let units = Units::of(physics);
    let conditions: Vec<_> = physics
        .boundaries
        .iter()
        .map(|boundary| units.condition(&boundary.condition, &partition))
        .collect();
    let mut domain = Domain::new(
        ranks,
        partition,
        points,
        &conditions,
        setup.scheme.viscous_order,
        physics.is_axisymmetric,
        simd,
    );
    if setup.scheme.form == Form::FiniteDifference {
        let whole = ranks.is_root().then(grid).map(|(topology, blocks)| {
            // The grid stands still at these, and does not go on smoothly once it has moved.
            let motion = physics.motion.iter().filter(|motion| motion.blades.is_none());
            let held: Vec<_> = motion.flat_map(|it| it.broken_joins(topology, blocks)).collect();
            // A plane that moves, or turns with a frame, is no mirror of the whole grid.
            let has_mirrors = setup.scheme.revision >= SchemeRevision::Second
                && physics.motion.is_none()
                && physics.rotation.is_none()
                && !physics.is_axisymmetric;
            GhostPoints::new(topology, blocks, &held).with_mirrors(|boundary| {
                has_mirrors && physics.boundaries[boundary].condition == Condition::Symmetry
            })
        });
        let partition = &domain.partition;
        let own = partition.tiles.iter().filter_map(|tile| {
            ranks.transfer(0, partition.rank_of(tile.piece, ranks.count()), || {
                whole.as_ref().expect("the root has the grid").surroundings(tile)
            })
        });
        let mut own: Vec<_> = own.collect();
        if setup.scheme.keeps_finite_volume_metrics(physics) {
            own.iter_mut().for_each(|surroundings| surroundings.clear());
        }
        domain.raise_order(own);
    }
    domain.measure_wall_distance(&walls);
    if physics.model.resolves_eddies() {
        domain.measure_cell_lengths();
    }

    let mut discretization = Discretization::new(domain, physics, &setup.scheme, setup.timing);
    if !finest || physics.motion.is_none() {
        discretization.domain.high_order.fill_with(|| None);
    }
    if physics.model == Model::BaldwinLomax {
        let lines = ranks.is_root().then(grid).map(|(topology, blocks)| {
            (
                topology,
                WallNormalLines::new(topology, blocks, needs_distance, physics.oncoming().velocity),
            )
        });
        discretization.algebraic_viscosity =
            Some(AlgebraicViscosity::new(&discretization.domain, lines));
    }
    discretization
}

/// Dropping points can fold the cells of a sharply curved grid.
fn is_folded(domain: &Domain) -> bool {
    let folded = |metrics: &Metrics| {
        Range::whole(metrics.cells.cells())
            .iter()
            .any(|cell| metrics.volume(crate::base::field::signed(cell)) <= 0.0)
    };
    domain.ranks.max(f64::from(domain.metrics.iter().any(folded))) > 0.0
}
