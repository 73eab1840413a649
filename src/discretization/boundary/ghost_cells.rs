//! Applies each boundary condition, the wall's included, by filling the ghost cells beyond it.
//!
//! Walls, symmetry planes and outflows mirror the cells inside. The others give every layer the
//! boundary's own state. [`super::second_order`] and [`super::wall_pressure`] then raise the order.

use std::array::from_fn;

use super::patch::BoundaryPatch;
use super::{Condition, open, point_vortex};
use crate::base::field::{Field, Index, shifted};
use crate::base::simd::{Dual, Number, SimdVector};
use crate::discretization::halo::{Layers, ghost};
use crate::numerics::flux::low_mach::LowMach;
use crate::physics::state::variable::{self, DENSITY, PRESSURE, VELOCITY};
use crate::physics::state::{State, equation};
use crate::physics::turbulence::{Turbulence, with_model};

/// Everything that a flow field holds of a cell, but its shock sensor.
#[derive(Clone, Copy)]
pub struct CellState<T = f64> {
    pub state: State<T>,
    pub temperature: T,
    pub order_blending: T,
}

impl<T: Number> CellState<T> {
    pub fn new(state: State<T>) -> Self {
        Self { state, temperature: state.pressure / state.density, order_blending: T::splat(1.0) }
    }

    /// With so many `turbulence` variables.
    #[inline(always)]
    pub fn load(field: &Field, index: Index, dimension: usize, turbulence: usize) -> Self {
        let state = State {
            pressure: field.load(index, PRESSURE),
            density: field.load(index, DENSITY),
            velocity: field.load_vector(index, VELOCITY, dimension).0,
            turbulence: from_fn(|n| {
                if n < turbulence {
                    field.load(index, variable::turbulence(n, dimension))
                } else {
                    T::zero()
                }
            }),
        };
        let temperature = field.load(index, variable::temperature(dimension));
        Self {
            state,
            temperature,
            order_blending: field.load(index, variable::order_blending(dimension)),
        }
    }

    #[inline(always)]
    pub fn store(&self, field: &mut Field, index: Index, dimension: usize, turbulence: usize) {
        field.store(index, PRESSURE, &[self.state.pressure, self.state.density]);
        field.store(index, VELOCITY, &self.state.velocity[..dimension]);
        field.store(
            index,
            variable::temperature(dimension),
            &[self.temperature, self.order_blending],
        );
        field.store(
            index,
            variable::turbulence(0, dimension),
            &self.state.turbulence[..turbulence],
        );
    }
}

impl CellState {
    /// The mean flow alone.
    #[inline(always)]
    pub fn read(field: &Field, index: Index, dimension: usize) -> Self {
        Self::load(field, index, dimension, 0)
    }

    /// From a cell's unknowns, in the order of their equations.
    #[inline(always)]
    pub fn of_unknowns(unknowns: &[f64], dimension: usize) -> Self {
        Self::new(State {
            pressure: unknowns[PRESSURE],
            density: unknowns[DENSITY],
            velocity: from_fn(|c| if c < dimension { unknowns[VELOCITY + c] } else { 0.0 }),
            turbulence: from_fn(|n| {
                unknowns.get(equation::scalar(n, dimension)).copied().unwrap_or(0.0)
            }),
        })
    }

    #[inline(always)]
    pub fn unknowns<const D: usize, const N: usize>(state: &State) -> [f64; N] {
        from_fn(|unknown| match unknown {
            PRESSURE => state.pressure,
            DENSITY => state.density,
            _ if unknown < equation::mean_flow(D) => state.velocity[unknown - VELOCITY],
            _ => state.turbulence[unknown - equation::mean_flow(D)],
        })
    }
}

/// A patch, with all else that its ghosts depend on.
#[derive(Clone, Copy)]
pub struct Ghosts<'a> {
    pub patch: &'a BoundaryPatch,
    pub gamma: f64,
    pub turbulence: &'a Turbulence,
    /// The pressure of each face, if an outlet controller sets it.
    pub outlet_pressures: Option<&'a [Dual<f64>]>,
    /// What a point vortex adds to a far field at each face, if there is one.
    pub induced: &'a [point_vortex::Induced],
    pub low_mach: Option<LowMach>,
    /// Whether [`Ghosts::fill_open`] closes the patch.
    pub is_second_order: bool,
}

impl Ghosts<'_> {
    /// The first-order ghost of the patch's `face`th face, given the cell that it is made from.
    #[inline(always)]
    pub fn of<T: Number>(&self, face: usize, inside: &CellState<T>) -> CellState<T> {
        let Self { patch, gamma, .. } = *self;
        // These two state the flow itself. The others hold in the frame of their face.
        let is_absolute = matches!(patch.condition, Condition::Inflow { .. } | Condition::Fixed(_));
        let frame = if is_absolute { SimdVector::splat([0.0; 3]) } else { patch.velocity(face) };
        let seen =
            |state: State<T>| State { velocity: (SimdVector(state.velocity) - frame).0, ..state };
        let (normal, inside) =
            (patch.normal(face), &CellState { state: seen(inside.state), ..*inside });
        let (state, velocity) = (&inside.state, SimdVector(inside.state.velocity));
        let open =
            |state| CellState { order_blending: inside.order_blending, ..CellState::new(state) };
        let scale = |pressure: T| {
            self.low_mach.map_or(T::splat(1.0), |low_mach| {
                let mach_sq =
                    velocity.dot(normal).squared() * state.density / (state.pressure * gamma);
                low_mach.scale(mach_sq, (pressure - state.pressure) / (pressure + state.pressure))
            })
        };
        let mut ghost = match *patch.condition_of(face) {
            Condition::Wall { temperature } => CellState {
                state: State {
                    velocity: velocity.times(-1.0).0,
                    turbulence: with_model!(self.turbulence, model => model.wall_ghost(state.turbulence)),
                    ..*state
                },
                // Density stays mirrored, so that no mass can cross.
                temperature: temperature
                    .map_or(inside.temperature, |wall| T::splat(2.0 * wall) - inside.temperature),
                ..*inside
            },
            Condition::SlipWall | Condition::Symmetry => CellState {
                state: State { velocity: velocity.reflected(normal).0, ..*state },
                ..*inside
            },
            Condition::Farfield(outside) => {
                let outside = match self.induced.get(face) {
                    Some(&induced) => point_vortex::disturbed(gamma, &outside.constant(), induced),
                    None => outside.constant(),
                };
                open(open::farfield(gamma, state, &seen(outside), normal, scale(outside.pressure)))
            }
            Condition::Inflow { total_pressure, total_temperature, direction, turbulence } => {
                let reservoir = State {
                    density: total_pressure / total_temperature,
                    velocity: [0.0; 3],
                    pressure: total_pressure,
                    turbulence,
                };
                open(open::inflow(
                    gamma,
                    state,
                    &reservoir.constant(),
                    direction,
                    normal,
                    scale(T::splat(total_pressure)),
                ))
            }
            Condition::Outflow { pressure } if self.is_second_order => {
                let pressure =
                    self.outlet_pressures.map_or(T::splat(pressure), |all| T::from_dual(all[face]));
                open(open::outflow_on_face(gamma, state, pressure, normal, scale(pressure)))
            }
            Condition::Outflow { pressure } => open(match self.outlet_pressures {
                None => open::outflow(gamma, state, T::splat(pressure), normal),
                Some(all) => open::outflow_by_wave(gamma, state, T::from_dual(all[face]), normal),
            }),
            Condition::Fixed(state) => open(state.constant()),
            Condition::Extrapolate => *inside,
        };
        ghost.state.velocity = (SimdVector(ghost.state.velocity) + frame).0;
        ghost
    }

    pub fn fill<T: Number, const D: usize>(&self, field: &mut Field, layers: Layers) {
        let (patch, turbulence) = (self.patch, self.turbulence.variables());
        let varies = patch.is_mirror()
            || matches!(patch.condition, Condition::Wall { .. } | Condition::Outflow { .. });
        for layer in layers {
            for (row, start) in patch.rows().enumerate() {
                let (inside, outside) =
                    (patch.inside(start, layer), ghost(&patch.region, start, layer));
                let length = patch.region.cells.size()[0];
                if self.is_second_order {
                    // It stands in until the closure, for the cells of a thin tile and for walls.
                    field.copy_row(inside, outside, length);
                    continue;
                }
                if layer > 0 && !varies {
                    field.copy_row(ghost(&patch.region, start, 0), outside, length);
                    continue;
                }
                for i in 0..length {
                    let cell =
                        CellState::<T>::load(field, shifted(inside, 0, i as isize), D, turbulence);
                    let place = shifted(outside, 0, i as isize);
                    self.of(row * length + i, &cell).store(field, place, D, turbulence);
                }
            }
        }
    }
}
