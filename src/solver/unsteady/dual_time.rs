//! Dual time stepping: the backward difference of second order, solved by steps in pseudo time.

use super::extrapolation::Past;
use super::subiterations::Subiterations;
use super::{Clock, Unsteady};
use crate::discretization::grid_motion::Passage;
use crate::discretization::problem::SchemeRevision;
use crate::physics::structure::Modal;
use crate::solver::aeroelastic::Aeroelastic;
use crate::solver::level::Level;
use crate::solver::{CflController, Divergence, Setup};

/// A step that is more than this many times as long as the last is of first order, to stay stable.
const LARGEST_RATIO: f64 = 4.0;
/// The least and the most of its first residual that a step leaves, unless the case says.
const REMAINDERS: [f64; 2] = [1e-3, 0.05];
/// The first guess errs by the second difference of the flow in time, and the step by about half
/// of the third difference. Their ratio is about that of the second difference to the first.
const TRUNCATION: f64 = 0.5;
/// Above this ratio the flow is not smooth in time, and the estimate fails.
const ROUGH: f64 = 0.5;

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
            couple: &|level| coupling.as_ref().map_or(Ok(()), |it| it.exchange(level)),
        };
        let outcome = subiterations.run(level, controller, next);
        (controller.reuses, controller.work) =
            (0, before.work + (level.workspace.cost.0 - evaluations) as f64);
        let is_converged = outcome.inspect_err(|_| past.undo_step(level))?;
        next.note_subiterations(first, level.rms(), is_converged);
        let error = (ratio > 0.0).then(|| past.extrapolation_error(level, ratio));
        next.remainder = error.filter(|&error| error < ROUGH).map(|error| TRUNCATION * error);
        past.end_step();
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
        // A closed domain would keep the mass that the sub-iterations leave unbalanced.
        let may_stop = setup.scheme.revision >= SchemeRevision::Second && setup.physics.is_open();
        match (self.timing.residual_drop, self.clock.remainder.filter(|_| ratio > 0.0)) {
            (Some(orders), _) => 0.1_f64.powf(orders),
            (None, Some(remainder)) if may_stop => remainder.clamp(least, most),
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
        if level.has_free_structure() {
            level.put_grid(self.passage)?;
            level.evaluate();
        }
        Ok(())
    }
}
