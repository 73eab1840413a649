//! Sets a run's flow from a checkpoint, which only the root has open.

use std::array::from_fn;

use super::nesting::Interpolation;
use super::save::{self, Stored};
use super::tiles;
use crate::error::Result;
use crate::formats::checkpoint::Reader;
use crate::gas::variable::{self, VELOCITY};
use crate::march::{Control, Snapshot, Steady};
use crate::vector::{self, Matrix};

/// Goes on to the bit from the run's own checkpoint.
pub fn resume(steady: &mut Steady, checkpoint: Option<&Reader>, control: &Control) -> Result<()> {
    let checkpoint = || checkpoint.expect("the root has the checkpoint");
    steady.domain().ranks.on_root(|| {
        for (block, lines) in save::lines(steady).iter().enumerate() {
            if checkpoint().lines(block)? != *lines {
                return Err(checkpoint().refuse(
                    "its flow is on a coarse grid that this version does not make. Start from it \
                     with --fresh and --from.",
                ));
            }
        }
        Ok(())
    })?;
    let physics = steady.setup().physics.clone();
    steady.resume(Some(control.clone()), |snapshot, domain, flow| {
        let stored = save::stored(snapshot, &physics, domain.dimension());
        tiles::scatter(domain, flow, |tile| {
            let read = |field: &Stored| {
                Ok((field.variable, checkpoint().values(tile.block, &field.name, tile.cells)?))
            };
            stored.iter().map(read).collect()
        })
    })
}

/// Starts from another run's flow, on any level of the same grid. It is carried over in the
/// solver's units, so it keeps its ratio to a free stream that has changed. What the checkpoint
/// lacks, such as turbulence, keeps the free stream's value.
pub fn interpolate(steady: &mut Steady, checkpoint: Option<&Reader>) -> Result<()> {
    let checkpoint = || checkpoint.expect("the root has the checkpoint");
    let (dimension, partition) = (steady.domain().dimension(), &steady.domain().partition);
    let basis = steady
        .domain()
        .ranks
        .on_root(|| save::State::read(checkpoint()).map(|state| state.basis))?;
    let (turn, cells) =
        (basis.map(|direction| partition.to_solver(direction)), tiles::block_cells(partition));
    let mut stored = save::stored(Snapshot::Now, &steady.setup().physics, dimension);
    stored.retain(|field| field.variable != variable::sharpness(dimension));
    steady.resume(None, |_, domain, flow| {
        tiles::scatter(domain, flow, |tile| {
            let interpolation =
                Interpolation::new(&checkpoint().lines(tile.block)?, cells[tile.block], tile.cells);
            let mut variables = Vec::new();
            for field in stored.iter().filter(|field| checkpoint().has_field(&field.name)) {
                let values =
                    checkpoint().values(tile.block, &field.name, interpolation.source())?;
                variables.push((field.variable, interpolation.apply(&values)));
            }
            turn_velocities(&mut variables, &vector::transpose(&turn), dimension);
            Ok(variables)
        })
    })
}

/// Two levels of a 2D grid need not have found the same axes in their plane.
fn turn_velocities(variables: &mut [(usize, Vec<f64>)], turn: &Matrix, dimension: usize) {
    let is_velocity = |variable: &usize| (VELOCITY..VELOCITY + dimension).contains(variable);
    let mut components: Vec<_> = variables
        .iter_mut()
        .filter(|entry| is_velocity(&entry.0))
        .map(|entry| &mut entry.1)
        .collect();
    for cell in 0..components.first().map_or(0, |values| values.len()) {
        let velocity = vector::apply(
            turn,
            from_fn(|axis| components.get(axis).map_or(0.0, |values| values[cell])),
        );
        components.iter_mut().zip(velocity).for_each(|(values, part)| values[cell] = part);
    }
}
