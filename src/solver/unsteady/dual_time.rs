//! Dual time stepping: the backward difference of second order, solved by steps in pseudo time.

use super::extrapolation::Past;
use super::{Clock, KeptMatrix, Unsteady};
use crate::discretization::grid_motion::Passage;
use crate::discretization::problem::{Method, SchemeRevision, SolverOptions};
use crate::physics::structure::Modal;
use crate::solver::aeroelastic::Aeroelastic;
use crate::solver::level::Level;
use crate::solver::steady::cfl_controller::{self, CflController, Recovery};
use crate::solver::{Divergence, Setup};

/// A step that is more than this many times as long as the last is of first order, to stay stable.
const LARGEST_RATIO: f64 = 4.0;
/// A sub-iteration that leaves more than this share of the residual calls for a new matrix.
const POOR: f64 = 0.5;
/// The shares of the residual that a linear solution may be asked to leave.
const TOLERANCES: [f64; 2] = [0.02, 0.5];
/// The least and the most of its first residual that a step leaves, unless the case says.
const REMAINDERS: [f64; 2] = [1e-3, 0.05];
/// The first guess errs by the second difference of the flow in time, and the step by about half
/// of the third difference. Their ratio is about that of the second difference to the first.
const TRUNCATION: f64 = 0.5;

impl Unsteady {
    pub(super) fn step_implicitly(
        &mut self,
        level: &mut Level,
        controller: &mut CflController,
        setup: &Setup,
        next: &mut Clock,
    ) -> Result<(), Divergence> {
        let evaluations = level.workspace.cost.0;
        let ratio = self.clock.ratio.map_or(0.0, |_| next.step() / self.clock.step());
        let ratio = if ratio > LARGEST_RATIO { 0.0 } else { ratio };
        let (passage, remainder) = (self.backward(next.times, ratio), self.remainder(setup, ratio));
        (next.ratio, next.matrix) = (Some(ratio), self.matrix_for(passage.weights[0]));
        let past = self.past.get_or_insert_with(|| Past::new(&level.discretization));
        past.note_start(level);
        let coupling = level
            .aeroelastic
            .as_ref()
            .map(|aeroelastic| Coupling { from: aeroelastic.state.modal.clone(), passage });
        if let Some(coupling) = &coupling {
            coupling.respond(level, coupling.from.foreseen_force(ratio));
        }
        level.put_grid(passage)?;
        match level.discretization.domain.dimension() {
            2 => level.begin_step::<2>(past, passage.weights, ratio),
            _ => level.begin_step::<3>(past, passage.weights, ratio),
        }

        let (first, before) = (level.rms(), controller.clone());
        let subiterations = Subiterations {
            solver_options: &setup.solver_options,
            goal: first * remainder,
            most: self.timing.subiterations,
            coupling,
        };
        let outcome = subiterations.run(level, controller, next);
        (controller.reuses, controller.work) =
            (0, before.work + (level.workspace.cost.0 - evaluations) as f64);
        let is_converged = outcome.inspect_err(|_| past.undo_step(level))?;
        next.unconverged_steps += usize::from(!is_converged);
        next.extrapolation_error = (ratio > 0.0).then(|| past.extrapolation_error(level, ratio));
        past.end_step();
        let drop = (first / level.rms()).log10();
        next.residual_drop = if drop.is_finite() { drop } else { 0.0 };
        next.subiterations = controller.iteration - before.iteration;
        let iterations = controller.linear_iterations - before.linear_iterations;
        next.matrix = next.matrix.take().and_then(|matrix| matrix.after(iterations));
        next.matrix
            .take_if(|matrix| !controller.can_keep_matrix(matrix.cfl, &setup.solver_options));
        Ok(())
    }

    /// The fraction of its first residual that the next step may leave: by default, as much as its
    /// truncation error is.
    fn remainder(&self, setup: &Setup, ratio: f64) -> f64 {
        let [least, most] = REMAINDERS;
        let error = self.clock.extrapolation_error.filter(|_| ratio > 0.0);
        match (self.timing.residual_drop, error) {
            (Some(orders), _) => 0.1_f64.powf(orders),
            (None, Some(error)) if setup.scheme.revision >= SchemeRevision::Second => {
                (TRUNCATION * error).clamp(least, most)
            }
            _ => least,
        }
    }
}

/// A structure's part in a time step.
struct Coupling {
    from: Modal,
    passage: Passage,
}

impl Coupling {
    fn respond(&self, level: &mut Level, force: Vec<f64>) {
        let (Aeroelastic { structure, state, .. }, [time, before, _]) =
            (level.aeroelastic.as_mut().expect("a structure"), self.passage.times);
        state.modal = structure.advance(&self.from, force, time - before, time);
    }

    /// Brings the loads, the modes, the grid and the residual up to date with the flow.
    fn exchange(&self, level: &mut Level) -> Result<(), Divergence> {
        let force = level.modal_forces();
        self.respond(level, force);
        if level.aeroelastic.as_ref().is_some_and(|aeroelastic| aeroelastic.structure.is_free()) {
            level.put_grid(self.passage)?;
            level.evaluate();
        }
        Ok(())
    }
}

/// How one time step is solved.
struct Subiterations<'a> {
    solver_options: &'a SolverOptions,
    goal: f64,
    most: usize,
    coupling: Option<Coupling>,
}

impl Subiterations<'_> {
    /// Whether the residual reached the goal, or round-off. They begin with the matrix of the step's
    /// clock, and leave their last one there.
    fn run(
        &self,
        level: &mut Level,
        controller: &mut CflController,
        clock: &mut Clock,
    ) -> Result<bool, Divergence> {
        let Self { solver_options, goal, most, .. } = *self;
        let (method, mut taken) = (solver_options.method, 0);
        controller.begin_time_step(solver_options);
        let is_done = |level: &Level| level.rms() <= goal || level.is_at_round_off();
        let couple =
            |level: &mut Level| self.coupling.as_ref().map_or(Ok(()), |it| it.exchange(level));
        if is_done(level) {
            couple(level)?;
        }
        while taken < most && !is_done(level) {
            if clock.matrix.is_none() {
                level.linearise(solver_options, controller);
                let modal = level.aeroelastic.as_ref().map(|aeroelastic| &aeroelastic.state.modal);
                clock.matrix = Some(KeptMatrix {
                    times: clock.times,
                    ratio: clock.ratio.unwrap_or(0.0),
                    circulation: clock.circulation,
                    displacement: modal.map(|modal| modal.displacement.clone()).unwrap_or_default(),
                    cfl: controller.cfl,
                    ..KeptMatrix::default()
                });
            }
            let tolerance = (0.9 * goal / level.rms()).clamp(TOLERANCES[0], TOLERANCES[1]);
            let attempt =
                level.step(cfl_controller::largest_residual_ratio(method, false), tolerance);
            taken += usize::from(attempt.step_length > 0.0);
            let recovery = controller.update(&attempt, 1.0, level.rms(), solver_options);
            clock.matrix.take_if(|_| match method {
                Method::NewtonKrylov => attempt.step_length < 1.0 || attempt.fall > POOR,
                _ => controller.reuses == 0,
            });
            match recovery {
                Recovery::None => {}
                Recovery::FallBack => controller.first_order_cells = level.fall_back(),
                Recovery::Restore => level.set_order_blending(1.0),
                Recovery::GiveUp => return Err(level.worst_cell().0),
            }
            couple(level)?;
        }
        Ok(is_done(level))
    }
}
