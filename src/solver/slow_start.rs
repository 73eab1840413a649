//! Brings another run's flow down to the speed of a slow free stream.

use super::level::Level;
use crate::base::field::signed;
use crate::base::vector::norm;
use crate::discretization::boundary::Condition;
use crate::mesh::grid::Range;
use crate::physics::state::variable::{DENSITY, PRESSURE, VELOCITY};

/// A stream of at least this fraction of the flow's speed is near enough as it is.
const NEAR: f64 = 0.8;

impl Level {
    /// Slow flows are similar: the velocity goes with the stream's, and the pressure with its square.
    /// The low-Mach scaling could not bring a much faster flow to rest. Collective.
    pub(super) fn slow_to_stream(&mut self) {
        let (domain, kernels) = (&self.discretization.domain, &self.discretization.kernels);
        let dimension = domain.dimension();
        let speeds = domain.sum_over_tiles(2, |tile, sums| {
            for patch in domain.patches.iter().filter(|patch| patch.tile == tile) {
                let Condition::Farfield(stream) = patch.condition else { continue };
                for cell in patch.region.cells.iter().map(signed) {
                    sums[0] += norm(stream.velocity);
                    sums[1] += norm(self.now.flow[tile].vector(cell, VELOCITY, dimension));
                }
            }
        });
        if kernels.low_mach.is_none() || speeds[0] == 0.0 || speeds[0] >= NEAR * speeds[1] {
            return;
        }
        let ratio = speeds[0] / speeds[1];
        for flow in &mut self.now.flow {
            for cell in Range::whole(flow.cells()).iter().map(signed) {
                for (variable, stream) in [(PRESSURE, 1.0 / kernels.gamma), (DENSITY, 1.0)] {
                    let excess = flow.get(cell, variable) - stream;
                    flow.set(cell, variable, stream + ratio * ratio * excess);
                }
                for variable in VELOCITY..VELOCITY + dimension {
                    flow.set(cell, variable, ratio * flow.get(cell, variable));
                }
            }
        }
    }
}
