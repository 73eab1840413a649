//! What an implicit step works on: a flow with its residual, and each cell's time step and weight.

use std::f64::consts::TAU;

use crate::base::field::{Field, Index, signed};
use crate::base::simd::{Reader, Real, with_simd};
use crate::discretization::residual::{Discretization, Evaluated};
use crate::mesh::grid::Range;
use crate::mesh::metrics::cell;
use crate::physics::state::variable;
use crate::physics::state::{Conserved, MAX_EQUATIONS, MAX_TURBULENCE, Primitive, equation};

/// Friction heats the gas, which raises its viscosity and so the friction. A time step longer than
/// that takes reverses the change, and leaves cold, fast spots on a wall that a supersonic stream
/// starts along. A wall's face has twice its cell's shear, so this is twice the rate there.
const HEATING: f64 = 8.0;

/// Where the factors of the pseudo-time term are.
pub mod term {
    /// What multiplies the change of a cell's content: its volume over its time step.
    pub const CONTENT: usize = 0;
    /// The mass, beyond that, that a change of its pressure stands for. It slows sound down to the
    /// speed of a slow flow.
    pub const PRESSURE: usize = 1;
    pub const COUNT: usize = 2;
}

pub struct Iterate {
    pub flow: Vec<Field>,
    pub residual: Vec<Field>,
}

impl Iterate {
    pub fn new(discretization: &Discretization) -> Self {
        Self { flow: discretization.new_flow(), residual: discretization.new_residual() }
    }
}

pub struct PseudoTime {
    /// As [`term`] lays it out.
    pub pseudo_time_term: Vec<Field>,
    /// The residual's norm weighs each cell by one over its typical face area, which leaves it
    /// free of units, and each equation by its scale.
    pub weights: Vec<Field>,
    pub scales: Vec<f64>,
}

impl PseudoTime {
    pub fn new(discretization: &Discretization, scales: Vec<f64>) -> Self {
        let domain = &discretization.domain;
        let mut weights = domain.fields(0, 1);
        for ((weights, metrics), centres) in
            weights.iter_mut().zip(&domain.metrics).zip(&domain.centres)
        {
            for cell in Range::whole(weights.cells()).iter().map(signed) {
                let volume = metrics.volume(cell);
                let width = if domain.is_axisymmetric { TAU * centres.get(cell, 1) } else { 1.0 };
                let area = if domain.dimension() == 2 {
                    (volume * width).sqrt()
                } else {
                    volume.cbrt().powi(2)
                };
                weights.set(cell, 0, area.recip());
            }
        }
        Self { pseudo_time_term: domain.fields(0, term::COUNT), weights, scales }
    }

    /// Gives each cell the time step of the CFL number `cfl`, as if it were a cube of its volume.
    /// A thin cell's own limit would hold a boundary layer back, and its line is solved exactly.
    pub fn set_cfl<const D: usize>(&mut self, evaluated: Evaluated, cfl: f64) {
        let Evaluated { discretization, flow, workspace } = evaluated;
        for (tile, pseudo_time_term) in self.pseudo_time_term.iter_mut().enumerate() {
            let length = pseudo_time_term.cells()[0];
            for row in pseudo_time_term.rows() {
                with_simd!(discretization.kernels.simd, V => {
                    let cells = flow[tile].row_view(row).reader(variable::count(D), length);
                    let weights = self.weights[tile].row_view(row).reader(1, length);
                    let metrics = discretization.domain.metrics[tile].cells.row_view(row).reader(cell::COUNT, length);
                    let vorticity = workspace.vorticity[tile].row_view(row).reader(1, length);
                    let mut pseudo_time_term = pseudo_time_term.row_view_mut(row).writer(term::COUNT, length);
                    for i in (0..length).step_by(V::LANES) {
                        let state = Primitive::<V, D>::load(&cells, i);
                        let sound = (state.pressure * discretization.kernels.gamma / state.density).sqrt();
                        let speed = V::dot(state.velocity, state.velocity).sqrt();
                        let scale = match &discretization.kernels.low_mach {
                            Some(low_mach) => low_mach.scale((speed / sound).squared(), V::zero()),
                            None => V::splat(1.0),
                        };
                        let fastest = sound.fma(scale, speed);
                        let mut rate = fastest * D as f64 / weights.get::<V>(0, i);
                        if let Some(transport) = &discretization.kernels.transport {
                            let viscosity: V = transport.gas.viscosity(cells.get(variable::temperature(D), i));
                            let heat = viscosity * vorticity.get::<V>(0, i).squared() * metrics.get::<V>(cell::VOLUME, i);
                            rate = (heat / state.pressure).fma(V::splat(HEATING * (discretization.kernels.gamma - 1.0)), rate);
                        }
                        let rate = rate * (1.0 / cfl);
                        pseudo_time_term.set(term::CONTENT, i, rate);
                        pseudo_time_term.set(term::PRESSURE, i, rate * (V::splat(1.0) - scale.squared()) / (sound * scale).squared());
                    }
                });
            }
        }
    }

    /// A row of a step from one flow to another.
    #[inline(always)]
    pub fn rows<'a, const D: usize>(
        &'a self,
        tile: usize,
        row: Index,
        from: &'a Iterate,
        to: &'a Iterate,
    ) -> StepRow<'a, D> {
        let (equations, length) = (to.residual[tile].variables(), self.weights[tile].cells()[0]);
        let count = variable::of_unknown(equations, D);
        StepRow {
            from: from.flow[tile].row_view(row).reader(count, length),
            to: to.flow[tile].row_view(row).reader(count, length),
            residual: to.residual[tile].row_view(row).reader(equations, length),
            equations,
            pseudo_time_term: self.pseudo_time_term[tile].row_view(row).reader(term::COUNT, length),
            weights: self.weights[tile].row_view(row).reader(1, length),
        }
    }

    /// The norms over the whole grid of the residual of `to`: alone, and with the time term of a
    /// step from `from`. Collective.
    pub fn norms<const D: usize>(
        &self,
        discretization: &Discretization,
        from: &Iterate,
        to: &Iterate,
    ) -> [f64; 2] {
        let squares = discretization.domain.sum_over_tiles(2, |tile, totals| {
            with_simd!(discretization.kernels.simd, V => {
                let mut sums = [V::zero(); 2];
                for row in to.residual[tile].rows() {
                    let rows = self.rows::<D>(tile, row, from, to);
                    for i in (0..to.residual[tile].cells()[0]).step_by(V::LANES) {
                        let (weight, residuals) = rows.residuals::<V, MAX_EQUATIONS>(discretization.kernels.gamma, i);
                        for (sum, values) in sums.iter_mut().zip(residuals) {
                            let mut square = V::zero();
                            for equation in 0..equation::scalar(MAX_TURBULENCE, D) {
                                if let Some(&scale) = self.scales.get(equation) {
                                    let scaled = values[equation] * weight * scale;
                                    square = scaled.fma(scaled, square);
                                }
                            }
                            // Beyond the row's end the weights are zero, and the rest is anything.
                            *sum = V::zero().if_below(weight, *sum + square, *sum);
                        }
                    }
                }
                for lane in 0..V::LANES {
                    (totals[0], totals[1]) = (totals[0] + sums[0].lane(lane), totals[1] + sums[1].lane(lane));
                }
            });
        });
        [squares[0].sqrt(), squares[1].sqrt()]
    }
}

pub struct StepRow<'a, const D: usize> {
    from: Reader<'a>,
    to: Reader<'a>,
    residual: Reader<'a>,
    equations: usize,
    pseudo_time_term: Reader<'a>,
    weights: Reader<'a>,
}

impl<const D: usize> StepRow<'_, D> {
    /// The cells' weights, and their first `N` residuals after the step, without and with the time term.
    #[inline(always)]
    pub fn residuals<V: Real, const N: usize>(&self, gamma: f64, i: usize) -> (V, [[V; N]; 2]) {
        let (from, to) =
            (Primitive::<V, D>::load(&self.from, i), Primitive::<V, D>::load(&self.to, i));
        let (before, after) = (from.conserved(gamma), to.conserved(gamma));
        let compression = (to.pressure - from.pressure)
            * self.pseudo_time_term.get::<V>(term::PRESSURE, i)
            / from.density;
        let carried = Conserved { energy: before.energy + from.pressure, ..before };
        let mut residuals = [[V::zero(); N]; 2];
        for equation in 0..N.min(equation::scalar(MAX_TURBULENCE, D)) {
            let (change, carried) = if equation < equation::mean_flow(D) {
                (after.get(equation) - before.get(equation), carried.get(equation))
            } else if equation < self.equations {
                let variable = variable::of_unknown(equation, D);
                let content = before.mass * self.from.get::<V>(variable, i);
                (after.mass * self.to.get::<V>(variable, i) - content, content)
            } else {
                continue;
            };
            let steady = self.residual.get(equation, i);
            residuals[0][equation] = steady;
            residuals[1][equation] = change
                .fma(self.pseudo_time_term.get(term::CONTENT, i), compression.fma(carried, steady));
        }
        (self.weights.get(0, i), residuals)
    }
}
