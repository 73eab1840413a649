//! The point-vortex far field of a lifting body in 2D or of endless span (Thomas and Salas, AIAA Journal 24, 1986).
//!
//! The circulation comes from the lift, within the residual, so Newton's method sees it.

use super::Condition;
use super::patch::BoundaryPatch;
use crate::base::field::{Field, signed};
use crate::base::simd::{Dual, Number, SimdVector};
use crate::base::vector::{Vector, apply, cross, norm, unit};
use crate::discretization::domain::Domain;
use crate::discretization::halo::ghost;
use crate::discretization::problem::Span;
use crate::mesh::partition::Partition;
use crate::numerics::flux::face::AREA;
use crate::physics::state::State;
use crate::physics::state::variable::PRESSURE;

/// For each far-field patch, what the vortex induces at each face.
pub type InducedVelocities = Vec<Vec<Induced>>;

#[derive(Clone, Copy)]
pub struct Induced {
    velocity: SimdVector<Dual<f64>>,
    /// The kinetic energy that it adds, as the body sees it.
    gain: Dual<f64>,
}

/// In the solver's units and axes.
pub struct PointVortex {
    /// As the body meets it.
    stream: State,
    /// Across the span: the stream's speed, its direction and that of the lift.
    speed: f64,
    axes: [Vector; 2],
    width: f64,
    clearance: f64,
    /// The circulation, once time runs.
    pub held: Option<f64>,
}

impl PointVortex {
    /// `span` is in the grid's axes.
    pub fn new(
        stream: State,
        Span { direction, width, clearance }: Span,
        partition: &Partition,
    ) -> Self {
        let span = apply(&partition.basis, direction);
        let lift = cross(span, stream.velocity);
        let axes = [cross(lift, span), lift].map(unit);
        Self { stream, speed: norm(lift), axes, width, clearance, held: None }
    }

    /// The circulation after a time `step`. What a body gains its wake loses, so the far field
    /// follows the lift only as the wake leaves it. Collective.
    pub fn after(&self, step: f64, domain: &Domain, flow: &[Field]) -> f64 {
        let bound = self.find::<f64>(domain, flow).0;
        let kept = (-step * self.speed / self.clearance).exp();
        self.held.map_or(bound, |held| bound + kept * (held - bound))
    }

    /// The bound circulation, by Kutta and Joukowski, and the walls' centroid. Collective.
    fn find<T: Number>(&self, domain: &Domain, flow: &[Field]) -> (T, SimdVector<T>) {
        let across = SimdVector::<T>::splat(self.axes[1]);
        let sums = domain.sum_numbers::<T>(5, |tile, sums| {
            let is_own_wall =
                |patch: &&BoundaryPatch| patch.tile == tile && patch.condition.is_wall();
            for patch in domain.patches.iter().filter(is_own_wall) {
                let faces = &domain.metrics[tile].faces[patch.region.side.axis];
                for (face, cell) in patch.region.cells.iter().enumerate() {
                    let pressure =
                        flow[tile].load::<T>(signed(cell), PRESSURE) - self.stream.pressure;
                    let [x, y, z] =
                        domain.centres[tile].load_vector(signed(cell), 0, domain.dimension()).0;
                    let terms = [pressure * patch.normal(face).dot(across), T::splat(1.0), x, y, z];
                    let area: T = faces.load(patch.face(cell), AREA);
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = *sum + term * area);
                }
            }
        });
        let circulation = sums[0] * (1.0 / (self.stream.density * self.speed * self.width));
        let centre = SimdVector([sums[2], sums[3], sums[4]]) * sums[1].recip();
        (circulation, centre)
    }

    /// Collective.
    pub fn induce<T: Number>(
        &self,
        domain: &Domain,
        gamma: f64,
        flow: &[Field],
        out: &mut InducedVelocities,
    ) {
        let (bound, centre) = self.find::<T>(domain, flow);
        let circulation = self.held.map_or(bound, T::splat);
        let [along, across] = self.axes.map(SimdVector::<T>::splat);
        let beta_sq = 1.0 - (self.speed / self.stream.sound_speed(gamma)).powi(2);
        let strength = circulation * (beta_sq.sqrt() / std::f64::consts::TAU);
        for (patch, velocities) in domain.patches.iter().zip(out) {
            let Condition::Farfield(_) = patch.condition else { continue };
            velocities.clear();
            velocities.extend(patch.region.cells.iter().map(|cell| {
                let [inside, outside] =
                    [signed(cell), ghost(&patch.region, cell, 0)].map(|index| {
                        domain.centres[patch.tile].load_vector::<T>(index, 0, domain.dimension())
                    });
                let arm = (inside + outside).times(0.5) - centre;
                let (x, y) = (arm.dot(along), arm.dot(across));
                let velocity = (along * y - across * x) * (strength / (x * x + y * y * beta_sq));
                let gain =
                    velocity.dot(SimdVector::splat(self.stream.velocity) + velocity.times(0.5));
                Induced { velocity: velocity.to_dual(), gain: gain.to_dual() }
            }));
        }
    }
}

/// The `stream` with an `induced` velocity, at the same entropy and total enthalpy.
pub fn disturbed<T: Number>(gamma: f64, stream: &State<T>, induced: Induced) -> State<T> {
    let velocity = SimdVector(stream.velocity);
    let (induced, gain) = (SimdVector::from_dual(induced.velocity), T::from_dual(induced.gain));
    let cooling = T::splat(1.0) - gain * stream.density * (1.0 - 1.0 / gamma) / stream.pressure;
    let cooling = cooling.at_least(T::splat(0.1));
    let expansion = cooling.pow(1.0 / (gamma - 1.0));
    State {
        density: stream.density * expansion,
        velocity: (velocity + induced).0,
        pressure: stream.pressure * expansion * cooling,
        ..*stream
    }
}
