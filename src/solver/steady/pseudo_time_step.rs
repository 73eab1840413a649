//! One step in pseudo time: the implicit matrix, the linear solution, and a line search. All collective.

use super::cfl_controller::{self, CflController, StepReport};
use super::update_limit;
use crate::discretization::problem::{Method, SolverOptions};
use crate::solver::level::Level;
use crate::solver::linear::{self, Step};

impl Level {
    /// Forms the implicit method's matrix at the flow now, for the steps that the controller asks for.
    pub fn linearise(
        &mut self,
        solver_options: &SolverOptions,
        &CflController { cfl, uses_robust_preconditioner, .. }: &CflController,
    ) {
        let Self { discretization, workspace, now, pseudo_time, .. } = self;
        match discretization.domain.dimension() {
            2 => pseudo_time.set_cfl::<2>(discretization.evaluated(&now.flow, workspace), cfl),
            _ => pseudo_time.set_cfl::<3>(discretization.evaluated(&now.flow, workspace), cfl),
        }
        let implicit = self
            .implicit
            .get_or_insert_with(|| linear::solver(discretization, pseudo_time, solver_options));
        implicit.linearise(
            discretization.evaluated(&now.flow, workspace),
            pseudo_time,
            uses_robust_preconditioner,
        );
        if solver_options.method != Method::NewtonKrylov || discretization.physical_time.is_some() {
            self.linearised
                .get_or_insert_with(|| discretization.new_flow())
                .iter_mut()
                .zip(&now.flow)
                .for_each(|(kept, flow)| kept.copy_from(flow));
        }
    }

    /// Takes a step, or as much of it as the controller accepts. `tolerance` is as in [`Step`].
    pub fn step(
        &mut self,
        controller: &CflController,
        method: Method,
        tolerance: f64,
    ) -> StepReport {
        match self.discretization.domain.dimension() {
            2 => self.step_in::<2>(controller, method, tolerance),
            _ => self.step_in::<3>(controller, method, tolerance),
        }
    }

    fn step_in<const D: usize>(
        &mut self,
        controller: &CflController,
        method: Method,
        tolerance: f64,
    ) -> StepReport {
        let Self {
            discretization, workspace, now, trial, change, pseudo_time, norm, implicit, ..
        } = self;
        let evaluations = workspace.cost.0;
        let step =
            Step { discretization, workspace, now, trial, pseudo_time, norm: *norm, tolerance };
        let linear = implicit.as_mut().expect("linearised").solve(step, change);
        let mut attempt = controller.report(linear, discretization.physical_time.is_none());
        let largest_residual_ratio = cfl_controller::largest_residual_ratio(method, &attempt);

        let ranks = discretization.domain.ranks.clone();
        let mut step_length = 1.0;
        while step_length > 0.1 {
            let (limit_ratio, lowest) = update_limit::apply::<D>(
                &discretization.kernels,
                &now.flow,
                change,
                step_length,
                &mut trial.flow,
            );
            attempt.limit_ratio =
                ranks.max(if lowest > self.vacuum { limit_ratio } else { f64::INFINITY });
            discretization.residual(&mut trial.flow, &mut trial.residual, workspace);
            let [steady, unsteady] = pseudo_time.norms::<D>(discretization, now, trial);
            attempt.residual_ratio = unsteady / *norm;
            if attempt.limit_ratio.is_finite() && attempt.residual_ratio < largest_residual_ratio {
                (attempt.step_length, attempt.fall, *norm) = (step_length, steady / *norm, steady);
                std::mem::swap(now, trial);
                break;
            }
            step_length *= 0.5;
        }
        if attempt.step_length == 0.0 {
            discretization.residual(&mut now.flow, &mut now.residual, workspace);
        }
        attempt.evaluations = workspace.cost.0 - evaluations;
        attempt
    }
}
