//! Sets a run's flow from a checkpoint, which only the root has open.

use std::array::from_fn;
use std::collections::HashMap;

use super::ending::motion_failure;
use super::nesting::Interpolation;
use super::save::{self, State, Stored};
use super::stored_flow::StoredFlow;
use super::tiles;
use crate::base::error::Result;
use crate::base::field::Field;
use crate::base::vector::{self, Matrix};
use crate::case::Case;
use crate::discretization::domain::Domain;
use crate::formats::checkpoint::Reader;
use crate::physics::state::variable::{self, VELOCITY};
use crate::solver::aeroelastic::AeroelasticState;
use crate::solver::surface::FaceMeans;
use crate::solver::{Snapshot, Solver};

/// Goes on to the bit from the run's own checkpoint. Collective.
pub fn resume(
    solver: &mut Solver,
    case: &Case,
    checkpoint: Option<&Reader>,
    state: &State,
) -> Result<()> {
    let checkpoint = || checkpoint.expect("the root has the checkpoint");
    solver.domain().ranks.broadcast(|| {
        for (block, lines) in save::lines(solver).iter().enumerate() {
            if checkpoint().lines(block)? != *lines {
                return Err(checkpoint().refuse(
                    "its flow is on a coarse grid that this version does not make. Start from it \
                     with --fresh and --from.",
                ));
            }
        }
        Ok(())
    })?;
    let physics = solver.setup().physics.clone();
    let fill = |snapshot, domain: &Domain, flow: &mut [Field]| {
        let stored = save::stored(snapshot, &physics, domain.dimension());
        tiles::scatter(domain, flow, |tile| {
            let read = |field: &Stored| {
                Ok((field.variable, checkpoint().values(tile.block, &field.name, tile.cells)?))
            };
            stored.iter().map(read).collect()
        })
    };
    if let Some(structure) = state.structure.clone() {
        solver
            .resume_structure(structure)
            .map_err(|divergence| motion_failure(case, &divergence))?;
    }
    solver.resume(Some(state.controller.clone()), &fill)?;
    let Some(clock) = state.clock.clone() else { return Ok(()) };
    solver.resume_clock(clock, &fill)?;
    solver.settle().map_err(|divergence| motion_failure(case, &divergence))?;
    let Some(window) = state.means else { return Ok(()) };
    let table = solver.domain().ranks.broadcast(|| checkpoint().table(save::WALL_MEANS))?;
    let entry = |[key, means, variances]: &[[f64; 5]; 3]| {
        (key.map(|index| index as usize), FaceMeans { means: *means, variances: *variances })
    };
    let walls: HashMap<_, _> = table.as_chunks().0.as_chunks().0.iter().map(entry).collect();
    solver.resume_means(window, &fill, |face| {
        walls.get(&save::face_key(face)).copied().unwrap_or_default()
    })
}

/// Starts from another run's flow, on any level of the same grid. It is carried over in the
/// solver's units, so it keeps its ratio to a free stream that has changed. What the checkpoint
/// lacks, such as turbulence, keeps the free stream's value. A structure with as many modes keeps
/// its deflection. Collective.
pub fn interpolate(
    solver: &mut Solver,
    case: &Case,
    checkpoint: Option<&dyn StoredFlow>,
) -> Result<()> {
    let checkpoint = || checkpoint.expect("the root has the checkpoint");
    let (basis, deflection) =
        solver.domain().ranks.broadcast(|| checkpoint().basis_and_deflection())?;
    let structure = solver.aeroelastic().map(|aeroelastic| &aeroelastic.structure);
    let modes =
        structure.filter(|structure| !structure.is_preloaded).map(|structure| structure.modes());
    if let Some(deflection) = deflection.filter(|deflection| Some(deflection.len()) == modes) {
        solver
            .resume_structure(AeroelasticState::at_rest(deflection))
            .map_err(|divergence| motion_failure(case, &divergence))?;
    }
    let (dimension, partition) = (solver.domain().dimension(), &solver.domain().partition);
    let (turn, cells) =
        (basis.map(|direction| partition.to_solver(direction)), tiles::block_cells(partition));
    let mut stored = save::stored(Snapshot::Now, &solver.setup().physics, dimension);
    let velocities = VELOCITY..VELOCITY + dimension;
    stored.retain(|field| {
        field.variable != variable::order_blending(dimension)
            && !velocities.contains(&field.variable)
    });
    solver.resume(None, &|_, domain, flow| {
        tiles::scatter(domain, flow, |tile| {
            let interpolation =
                Interpolation::new(&checkpoint().lines(tile.block)?, cells[tile.block], tile.cells);
            let read = |name: &str| {
                let values = checkpoint().values(tile.block, name, interpolation.source())?;
                Ok(interpolation.apply(&values))
            };
            let mut variables = Vec::new();
            for field in stored.iter().filter(|field| checkpoint().has_field(&field.name)) {
                variables.push((field.variable, read(&field.name)?));
            }
            let names = save::VELOCITIES.into_iter().filter(|name| checkpoint().has_field(name));
            let components = names.map(read).collect::<Result<Vec<_>>>()?;
            variables
                .extend(velocities.clone().zip(turned(&components, &vector::transpose(&turn))));
            Ok(variables)
        })
    })?;
    let residual = solver.domain().ranks.broadcast(|| checkpoint().last_residual())?;
    solver.begin_warm_start(residual, case.stopping.residual_drop);
    Ok(())
}

/// Two levels of a 2D grid need not have found the same axes in their plane, and a wedge may have been
/// solved with two components or with three.
fn turned(components: &[Vec<f64>], turn: &Matrix) -> [Vec<f64>; 3] {
    let velocity = |cell: usize| from_fn(|c| components.get(c).map_or(0.0, |values| values[cell]));
    let cells = || 0..components.first().map_or(0, Vec::len);
    turn.map(|row| cells().map(|cell| vector::dot(row, velocity(cell))).collect())
}
