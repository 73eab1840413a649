//! One grid of the sequence, and a pseudo-time step on it.

use super::control::Control;
use super::update::{self, Trouble};
use crate::boundary::ghosts::Cell;
use crate::field::{Field, shifted, signed};
use crate::gas::{equation, variable};
use crate::implicit::state::{Iterate, Steps};
use crate::implicit::{self, Implicit, Step};
use crate::mesh::grid::Range;
use crate::mesh::levels::Kept;
use crate::problem::{Marching, Method, Physics};
use crate::residual::Residual;
use crate::tune;
use crate::units::Units;

pub struct Level {
    pub residual: Residual,
    pub now: Iterate,
    /// The points of the next finer grid that this one has.
    pub kept: Kept,
    trial: Iterate,
    change: Vec<Field>,
    steps: Steps,
    /// Built when the level is first marched.
    implicit: Option<Box<dyn Implicit>>,
    /// The norm of the residual now, and of its round-off.
    norm: f64,
    round_off: f64,
    squares: Vec<f64>,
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
            _ if index == equation::turbulence(dimension) => density * speed * tune("SASCALE", 1e3),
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
            norm: 0.0,
            squares: Vec::new(),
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
        self.squares = self.steps.squares(&self.residual, &self.now.outflow);
        self.norm = self.squares.iter().sum::<f64>().sqrt();
    }

    pub fn step(&mut self, marching: &Marching, control: &mut Control) -> Result<(), Trouble> {
        let dimension = self.residual.domain.dimension();
        let weight = 0.5_f64.powi((dimension * control.level) as i32);
        let newton = marching.method == Method::NewtonKrylov;
        control.iteration += 1;
        control.level_iterations += 1;
        let implicit = self
            .implicit
            .get_or_insert_with(|| implicit::solver(&mut self.residual, marching.method));
        match dimension {
            2 => self.steps.set_cfl::<2>(&self.residual, &self.now.flow, control.cfl),
            _ => self.steps.set_cfl::<3>(&self.residual, &self.now.flow, control.cfl),
        }
        let tolerance = tune("TOL", 0.1);
        let step = Step {
            residual: &mut self.residual,
            now: &self.now,
            trial: &mut self.trial,
            steps: &self.steps,
            norm: self.norm,
            tolerance,
        };
        let outcome = implicit.solve(step, &mut self.change);
        control.linear_iterations += outcome.iterations;
        control.work += outcome.iterations as f64 * weight;

        let mut share = 1.0;
        let mut excess;
        let mut unsteady;
        let accepted = loop {
            let worst =
                update::apply(dimension, &self.now.flow, &self.change, share, &mut self.trial.flow);
            excess = self.residual.domain.ranks.max(worst.excess);
            self.residual.evaluate(&mut self.trial.flow, &mut self.trial.outflow);
            control.work += weight;
            let squares = self.steps.squares(&self.residual, &self.trial.outflow);
            let mut both = self.residual.new_outflow();
            for (tile, outflow) in both.iter_mut().enumerate() {
                for row in outflow.rows() {
                    for e in 0..outflow.variables() {
                        let n = outflow.cells()[0];
                        outflow
                            .line_mut(row, e, n)
                            .copy_from_slice(self.trial.outflow[tile].line(row, e, n));
                    }
                    let flows = [&self.now.flow[tile], &self.trial.flow[tile]];
                    match dimension {
                        2 => self.steps.add_inertia::<2>(
                            &self.residual.kernels,
                            tile,
                            row,
                            flows,
                            outflow,
                        ),
                        _ => self.steps.add_inertia::<3>(
                            &self.residual.kernels,
                            tile,
                            row,
                            flows,
                            outflow,
                        ),
                    }
                }
            }
            unsteady =
                self.steps.squares(&self.residual, &both).iter().sum::<f64>().sqrt() / self.norm;
            if unsteady < if newton { tune("ACCEPT", 1.5) } else { 10.0 } {
                self.norm = squares.iter().sum::<f64>().sqrt();
                self.squares = squares;
                std::mem::swap(&mut self.now, &mut self.trial);
                break true;
            }
            share *= 0.5;
            if share < 0.1 {
                break false;
            }
        };
        if tune("VERBOSE", 0.0) > 0.0 && self.residual.domain.ranks.is_root() {
            eprint!(
                "L{} cfl {:8.1e} lin {:2} left {:.3} share {:.2} exc {:5.2} uns {:5.2} | {} | ",
                control.level,
                control.cfl,
                outcome.iterations,
                outcome.left,
                share,
                excess,
                unsteady,
                self.squares.iter().map(|s| format!("{:5.1}", 0.5 * s.log10())).collect::<String>()
            );
        }
        if !accepted {
            control.rejected_steps += 1;
            control.cfl *= 0.1;
            self.accept_flow();
        } else if !newton {
            control.cfl = (control.cfl * if excess > 1.0 || unsteady > 1.5 { 0.7 } else { 1.2 })
                .min(tune("GSCFL", 1e3));
        } else {
            control.cfl *= if share < 0.4
                || outcome.left > tune("BADLIN", 0.5)
                || excess > tune("BADEXC", 4.0)
            {
                0.5
            } else if share < 1.0 || excess > 1.0 || unsteady > 1.0 {
                tune("HOLD", 1.0)
            } else if unsteady > tune("GOOD", 0.5) {
                tune("SLOW", 2.0)
            } else {
                tune("FAST", 5.0)
            };
            control.cfl = control.cfl.min(marching.max_cfl.unwrap_or(tune("MAXCFL", 1e10)));
        }
        control.level_residual = control.level_residual.max(self.rms());
        Ok(())
    }
}
