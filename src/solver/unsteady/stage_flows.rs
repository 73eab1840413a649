//! The flows at the stages of an implicit Runge-Kutta step, and the sums that are made of them.

use super::butcher::{Combination, DIAGONAL, STAGES, Weights};
use crate::base::field::{Field, signed};
use crate::discretization::residual::Discretization;
use crate::discretization::residual::physical_time::PhysicalTimeTerm;
use crate::mesh::grid::Range;
use crate::physics::state::equation;
use crate::solver::level::Level;
use crate::solver::steady::update_limit;

pub struct StageFlows {
    /// For each stage, the unknowns and the contents of a unit volume.
    unknowns: [Vec<Field>; STAGES],
    contents: [Vec<Field>; STAGES],
    /// The rate of change of the first stage's contents.
    first_slope: Vec<Field>,
}

impl StageFlows {
    pub fn new(Level { discretization, .. }: &Level) -> Self {
        let stages = || std::array::from_fn(|_| discretization.new_residual());
        Self { unknowns: stages(), contents: stages(), first_slope: discretization.new_residual() }
    }

    /// Takes the level's flow as the first stage. Its residual must have no time term.
    pub fn note_start(&mut self, level: &Level) {
        self.note_stage(level, 0);
        for (tile, slope) in self.first_slope.iter_mut().enumerate() {
            let metrics = &level.discretization.domain.metrics[tile];
            for cell in Range::whole(slope.cells()).iter().map(signed) {
                let growth = level.mover.as_ref().map_or(0.0, |_| metrics.growth(cell));
                for n in 0..slope.variables() {
                    let loss = level.now.residual[tile].get(cell, n)
                        + growth * self.contents[0][tile].get(cell, n);
                    slope.set(cell, n, -loss / metrics.volume(cell));
                }
            }
        }
    }

    pub fn note_stage(&mut self, level: &Level, stage: usize) {
        level.copy_unknowns_to(&mut self.unknowns[stage]);
        level.discretization.find_contents(&level.now.flow, &mut self.contents[stage]);
    }

    /// Gives the level the first stage's flow back.
    pub fn undo_step(&self, level: &mut Level) {
        level.copy_unknowns_from(&self.unknowns[0]);
    }

    /// Sets the time term of a stage of a `step`, and takes the flow from the stage before to a first guess.
    pub fn begin_stage(&self, level: &mut Level, stage: usize, mut guess: Weights, step: f64) {
        let Level { discretization, now, trial, change, .. } = level;
        let (known, rate) = (Combination::known_part(stage), 1.0 / (DIAGONAL * step));
        let mut term = discretization.physical_time.take().unwrap_or_else(|| PhysicalTimeTerm {
            rate,
            past: discretization.new_residual(),
            growth: Some(discretization.domain.fields(0, 1)),
        });
        let values = known.values.into_iter().zip(&self.contents);
        let terms = values.chain([(known.first_slope * step, &self.first_slope)]);
        combine(terms.map(|(weight, fields)| (-rate * weight, fields)), &mut term.past);
        discretization.physical_time = Some(PhysicalTimeTerm { rate, ..term });
        guess[stage - 1] -= 1.0;
        combine(guess.into_iter().zip(&self.unknowns), change);
        let apply = match discretization.domain.dimension() {
            2 => update_limit::apply::<2>,
            _ => update_limit::apply::<3>,
        };
        apply(&discretization.kernels, &now.flow, change, 1.0, &mut trial.flow);
        std::mem::swap(now, trial);
    }

    /// The root mean squares over the cells of a solved step's estimated error, and of its change. Each
    /// is of the velocity, the pressure and the density, as the velocity of a sound wave. Collective.
    pub fn error_and_change(&self, level: &mut Level) -> [f64; 2] {
        let Level { discretization: Discretization { domain, .. }, change, .. } = level;
        let whole =
            std::array::from_fn(|stage| f64::from(stage + 1 == STAGES) - f64::from(stage == 0));
        [Combination::error(), whole].map(|weights| {
            combine(weights.into_iter().zip(&self.unknowns), change);
            let sum = domain.sum_over_tiles(1, |tile, sum| {
                for (row, n) in change[tile].rows().flat_map(|row| {
                    (0..equation::mean_flow(domain.dimension())).map(move |n| (row, n))
                }) {
                    let line = change[tile].line(row, n, change[tile].cells()[0]);
                    sum[0] += line.iter().map(|value| value * value).sum::<f64>();
                }
            });
            (sum[0] / domain.partition.cell_count() as f64).sqrt()
        })
    }
}

/// Sets `sums` to the sum of the weights times their fields.
fn combine<'a>(terms: impl Iterator<Item = (f64, &'a Vec<Field>)> + Clone, sums: &mut [Field]) {
    for (tile, sum) in sums.iter_mut().enumerate() {
        let (length, variables) = (sum.cells()[0], sum.variables());
        for (row, n) in sum.rows().flat_map(|row| (0..variables).map(move |n| (row, n))) {
            let sum = sum.line_mut(row, n, length);
            sum.fill(0.0);
            for (weight, fields) in terms.clone().filter(|term| term.0 != 0.0) {
                let values = fields[tile].line(row, n, length);
                sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
        }
    }
}
