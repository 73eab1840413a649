//! One grid of the sequence, and a pseudo-time step on it.

use super::control::{Attempt, Control};
use super::update;
use crate::boundary::ghosts::Cell;
use crate::field::{Field, shifted, signed};
use crate::gas::{equation, variable};
use crate::implicit::state::{Iterate, Steps};
use crate::implicit::{self, Implicit, Step};
use crate::mesh::grid::Range;
use crate::mesh::levels::Kept;
use crate::problem::{Method, Physics};
use crate::residual::Residual;
use crate::units::Units;

/// A pressure or density below this, in the solver's units, is no longer a flow.
pub const VACUUM: f64 = 1e-10;

/// In a turbulent boundary layer, over the free stream's kinematic viscosity.
const TYPICAL_NU_TILDE: f64 = 1000.0;

pub struct Level {
    pub residual: Residual,
    pub now: Iterate,
    /// The points of the next finer grid that this one has.
    pub kept: Kept,
    /// The flow that the matrix came from, for a method that uses it again.
    pub linearised: Option<Vec<Field>>,
    trial: Iterate,
    /// What the last step would have added, had it been taken whole.
    pub change: Vec<Field>,
    steps: Steps,
    /// Built when the level is first marched.
    pub implicit: Option<Box<dyn Implicit>>,
    /// The norm of the residual now, and of its round-off.
    norm: f64,
    round_off: f64,
}

impl Level {
    pub fn new(residual: Residual, physics: &Physics, kept: Kept) -> Self {
        let (units, reference, dimension) =
            (Units::of(physics), &physics.reference, residual.domain.dimension());
        let density = reference.density / units.density;
        let speed = (reference.velocity.powi(2)
            + physics.gas.gamma * reference.pressure / reference.density)
            .sqrt()
            / units.velocity;
        let scale = |index| match index {
            equation::MASS => density * speed,
            equation::ENERGY => density * speed.powi(3) / (physics.gas.gamma - 1.0),
            _ if index == equation::turbulence(dimension) => density * speed * TYPICAL_NU_TILDE,
            _ => density * speed * speed,
        };
        let steps =
            Steps::new(&residual, (0..residual.unknowns).map(|index| 1.0 / scale(index)).collect());
        let domain = &residual.domain;
        let squares = domain.sum_over_tiles(1, |tile, sum| {
            for cell in Range::whole(domain.tiles()[tile].size).iter().map(signed) {
                let area = |axis| {
                    domain.metrics[tile].area(axis, cell)
                        + domain.metrics[tile].area(axis, shifted(cell, axis, 1))
                };
                sum[0] += ((0..dimension).map(area).sum::<f64>()
                    * steps.weights[tile].get(cell, 0))
                .powi(2);
            }
        });
        Self {
            now: Iterate::new(&residual),
            trial: Iterate::new(&residual),
            change: domain.fields(0, equation::count(dimension)),
            round_off: 4.0 * f64::EPSILON * squares[0].sqrt(),
            kept,
            steps,
            implicit: None,
            linearised: None,
            norm: 0.0,
            residual,
        }
    }

    pub fn rms(&self) -> f64 {
        self.norm
            / ((self.residual.domain.partition.cell_count() * self.residual.unknowns) as f64).sqrt()
    }

    pub fn is_at_round_off(&self) -> bool {
        self.norm <= self.round_off
    }

    /// Sets the flow to the free stream, and returns its residual.
    pub fn start_uniform(&mut self, physics: &Physics) -> f64 {
        let partition = &self.residual.domain.partition;
        let cell =
            Cell::new(Units::of(physics).state(&physics.free_stream, physics.model, partition));
        for flow in &mut self.now.flow {
            Range::whole(flow.cells())
                .iter()
                .for_each(|index| cell.write(flow, signed(index), partition.dimension));
        }
        self.accept_flow();
        self.rms()
    }

    /// Brings everything up to date with a flow that was set from outside.
    pub fn accept_flow(&mut self) {
        let sharpness = variable::sharpness(self.residual.domain.dimension());
        for (now, trial) in self.now.flow.iter().zip(&mut self.trial.flow) {
            let length = now.cells()[0];
            now.rows().for_each(|row| {
                trial
                    .line_mut(row, sharpness, length)
                    .copy_from_slice(now.line(row, sharpness, length))
            });
        }
        self.residual.evaluate(&mut self.now.flow, &mut self.now.outflow);
        self.norm = match self.residual.domain.dimension() {
            2 => self.steps.norms::<2>(&self.residual, &self.now, &self.now)[0],
            _ => self.steps.norms::<3>(&self.residual, &self.now, &self.now)[0],
        };
    }

    /// Forms the implicit method's matrix at the flow now, for the steps that `control` asks for.
    pub fn linearise(&mut self, method: Method, &Control { cfl, takes_care, .. }: &Control) {
        let Self { residual, now, steps, .. } = self;
        match residual.domain.dimension() {
            2 => steps.set_cfl::<2>(residual, &now.flow, cfl),
            _ => steps.set_cfl::<3>(residual, &now.flow, cfl),
        }
        let implicit =
            self.implicit.get_or_insert_with(|| implicit::solver(residual, steps, method));
        implicit.linearise(residual, &now.flow, steps, takes_care);
        if method == Method::LineGaussSeidel {
            self.linearised
                .get_or_insert_with(|| residual.new_flow())
                .iter_mut()
                .zip(&now.flow)
                .for_each(|(kept, flow)| kept.copy_from(flow));
        }
    }

    /// Takes a step, or as much of it as leaves at most `most_left` times the residual.
    pub fn step(&mut self, most_left: f64) -> Attempt {
        match self.residual.domain.dimension() {
            2 => self.step_in::<2>(most_left),
            _ => self.step_in::<3>(most_left),
        }
    }

    fn step_in<const D: usize>(&mut self, most_left: f64) -> Attempt {
        let Self { residual, now, trial, change, steps, norm, implicit, .. } = self;
        let evaluations = residual.cost.0;
        let step = Step { residual, now, trial, steps, norm: *norm };
        let linear = implicit.as_mut().expect("linearised").solve(step, change);
        let mut attempt = Attempt { linear, ..Attempt::default() };

        let ranks = residual.domain.ranks.clone();
        let mut share = 1.0;
        while share > 0.1 {
            let (excess, lowest) = update::apply::<D>(
                residual.kernels.simd,
                &now.flow,
                change,
                share,
                &mut trial.flow,
            );
            attempt.excess = ranks.max(if lowest > VACUUM { excess } else { f64::INFINITY });
            residual.evaluate(&mut trial.flow, &mut trial.outflow);
            let [steady, unsteady] = steps.norms::<D>(residual, now, trial);
            attempt.left = unsteady / *norm;
            if attempt.excess.is_finite() && attempt.left < most_left {
                (attempt.share, attempt.fall, *norm) = (share, steady / *norm, steady);
                std::mem::swap(now, trial);
                break;
            }
            share *= 0.5;
        }
        if attempt.share == 0.0 {
            residual.evaluate(&mut now.flow, &mut now.outflow);
        }
        attempt.evaluations = residual.cost.0 - evaluations;
        attempt
    }
}
