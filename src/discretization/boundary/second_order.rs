//! Closes open boundaries to second order.
//!
//! The flow is extrapolated to each face, where the boundary condition acts on it. The ghosts then
//! continue the flow through that boundary state, by odd reflection. Both steps fade at a jump.

use std::array::from_fn;

use super::Condition;
use super::ghost_cells::{CellState, Ghosts};
use super::open::ramp;
use crate::base::field::Field;
use crate::base::simd::{Number, SimdVector};
use crate::discretization::halo::ghost;
use crate::physics::state::State;

/// A continuation is halved over a step of this share of the pressure, the density or the speed of sound.
const ROUGH: f64 = 0.1;

/// An outflow has its full order from this fraction of the scaled speed of sound.
const CREEPING: f64 = 0.02;

/// The mean flow of `to`, and so many times its step from `from`.
fn continued<T: Number>(from: &State<T>, to: &State<T>, times: T) -> State<T> {
    let step = |from: T, to: T| (to - from).fma(times, to);
    State {
        pressure: step(from.pressure, to.pressure).at_least(to.pressure * 0.1),
        density: step(from.density, to.density).at_least(to.density * 0.1),
        velocity: from_fn(|c| step(from.velocity[c], to.velocity[c])),
        turbulence: to.turbulence,
    }
}

impl Ghosts<'_> {
    /// 1 where two states differ little, and towards 0 across a jump.
    fn smoothness<T: Number>(&self, a: &State<T>, b: &State<T>) -> T {
        let least = self.low_mach.map_or(1.0, |low_mach| low_mach.least);
        let (pressure, density) = (a.pressure.at_most(b.pressure), a.density.at_most(b.density));
        let slip = SimdVector(a.velocity) - SimdVector(b.velocity);
        let squares = ((a.pressure - b.pressure) / (pressure * (least * least))).squared()
            + ((a.density - b.density) / density).squared()
            + slip.dot(slip) * density / (pressure * (self.gamma * least * least));
        (squares * (1.0 / (ROUGH * ROUGH)) + 1.0).recip()
    }

    /// 0 where gas enters an outflow. Nothing gives its entropy, which would drift if extrapolated.
    fn leaving<T: Number>(&self, face: usize, inside: &State<T>) -> T {
        if !matches!(self.patch.condition, Condition::Outflow { .. }) {
            return T::splat(1.0);
        }
        let velocity = SimdVector(inside.velocity) - self.patch.velocity(face);
        let mach = velocity.dot(self.patch.normal(face)) / inside.sound_speed(self.gamma);
        ramp(mach, 0.0, CREEPING * self.low_mach.map_or(1.0, |low_mach| low_mach.least))
    }

    /// The state on a face of an open patch, from the first two `cells`, and the share of the
    /// reflection that its ghosts take.
    pub fn on_face<T: Number>(
        &self,
        face: usize,
        [first, second]: [&CellState<T>; 2],
    ) -> (State<T>, T) {
        let order = first.order_blending * self.leaving(face, &first.state);
        let weight = self.smoothness(&first.state, &second.state) * order;
        let edge =
            CellState { state: continued(&second.state, &first.state, weight * 0.5), ..*first };
        let state = self.of(face, &edge).state;
        (state, self.smoothness(&first.state, &state) * order)
    }

    /// The ghost that reflects `inside` through what [`Ghosts::on_face`] has found.
    fn reflection<T: Number>(
        (state, share): &(State<T>, T),
        inside: &CellState<T>,
    ) -> CellState<T> {
        let order_blending = inside.order_blending;
        CellState { order_blending, ..CellState::new(continued(&inside.state, state, *share)) }
    }

    /// Fills `depth` layers beyond an open patch. The cells inside it must all be there, even if they
    /// are the ghosts of a thin tile.
    pub fn fill_open<T: Number, const D: usize>(&self, field: &mut Field, depth: usize) {
        let (patch, turbulence) = (self.patch, self.turbulence.variables());
        for (face, cell) in patch.region.cells.iter().enumerate() {
            let inside = |field: &Field, layer| {
                CellState::<T>::load(field, patch.inside(cell, layer), D, turbulence)
            };
            let boundary = self.on_face(face, [&inside(field, 0), &inside(field, 1)]);
            for layer in 0..depth {
                let outside = Self::reflection(&boundary, &inside(field, layer));
                outside.store(field, ghost(&patch.region, cell, layer), D, turbulence);
            }
        }
    }
}
