//! A preconditioner that serves several time steps, and what a restart needs to form it again.

use serde::{Deserialize, Serialize};

use super::Unsteady;
use crate::discretization::problem::{Method, SolverOptions, TimeMethod};
use crate::discretization::residual::physical_time::PhysicalTimeTerm;
use crate::solver::level::Level;
use crate::solver::{CflController, Divergence};

/// A new matrix costs about as much as this many linear iterations.
const COST: usize = 3;
const MOST_STEPS: usize = 12;
/// The fraction by which a step's time term may differ from the matrix's.
const DRIFT: f64 = 0.1;

/// With the flow of [`crate::solver::Snapshot::Linearised`], all that the matrix came from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct KeptMatrix {
    /// As in the clock of the step that formed it.
    pub times: [f64; 3],
    pub ratio: f64,
    pub circulation: Option<f64>,
    /// That of a structure's modes, at those times.
    pub displacement: [Vec<f64>; 3],
    pub cfl: f64,
    /// The steps that it has served, the fewest linear iterations of any, and how many more than
    /// that the later ones have taken in all.
    pub steps: usize,
    pub fewest_iterations: usize,
    pub extra_iterations: usize,
}

impl KeptMatrix {
    /// Counts a step of so many linear `iterations`. None once a new matrix would pay.
    pub fn after(mut self, iterations: usize) -> Option<Self> {
        if self.steps == 0 || iterations < self.fewest_iterations {
            self.fewest_iterations = iterations;
        }
        self.extra_iterations += iterations - self.fewest_iterations;
        self.steps += 1;
        (self.extra_iterations < COST && self.steps < MOST_STEPS).then_some(self)
    }
}

impl Unsteady {
    /// The matrix of earlier steps, if it suits a step whose time term has this `rate`.
    pub(super) fn matrix_for(&self, rate: f64) -> Option<KeptMatrix> {
        self.clock.matrix.clone().filter(|matrix| {
            (self.backward(matrix.times, matrix.ratio).weights[0] / rate - 1.0).abs() < DRIFT
        })
    }

    /// Forms the clock's matrix again, from the level's linearised flow. [`Unsteady::settle`] must follow.
    pub fn restore_matrix(
        &mut self,
        level: &mut Level,
        solver_options: &SolverOptions,
    ) -> Result<(), Divergence> {
        self.clock.matrix.take_if(|_| {
            solver_options.method != Method::NewtonKrylov || self.timing.method != TimeMethod::Bdf2
        });
        let Some(matrix) = &self.clock.matrix else { return Ok(()) };
        let mut displacement = matrix.displacement.clone();
        let mut swap_displacement = |level: &mut Level| {
            if let Some(aeroelastic) = &mut level.aeroelastic {
                std::mem::swap(&mut aeroelastic.state.modal.displacement, &mut displacement);
            }
        };
        let passage = self.backward(matrix.times, matrix.ratio);
        swap_displacement(level);
        let moved = level.put_grid(passage);
        swap_displacement(level);
        moved?;
        let discretization = &mut level.discretization;
        discretization.point_vortex.iter_mut().for_each(|vortex| vortex.held = matrix.circulation);
        discretization.physical_time = Some(PhysicalTimeTerm {
            rate: passage.weights[0],
            past: discretization.new_residual(),
            growth: None,
        });
        let linearised = level.linearised.take().expect("the checkpoint had it");
        let flow = std::mem::replace(&mut level.now.flow, linearised);
        level.evaluate();
        level.linearise(solver_options, &CflController { cfl: matrix.cfl, ..Default::default() });
        level.now.flow = flow;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_is_kept_until_its_extra_iterations_would_pay_for_a_new_one() {
        let lasts = |iterations: &[usize]| {
            iterations.iter().try_fold(KeptMatrix::default(), |kept, &count| kept.after(count))
        };
        assert!(lasts(&[9, 5, 6, 5, 6]).is_some() && lasts(&[5, 6, 7]).is_none());
        assert!(lasts(&[5; MOST_STEPS - 1]).is_some() && lasts(&[5; MOST_STEPS]).is_none());
    }
}
