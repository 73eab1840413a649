//! Implicit Runge-Kutta steps, and the control of their length.
//!
//! The stages advance each cell's content per unit volume. On a moving grid the time term holds the
//! growth of the volume, from the faces' own speeds, which keeps uniform flow uniform.

use std::cell::RefCell;

use super::butcher::{self, DIAGONAL, STAGES, TABLEAU, TIMES, Weights};
use super::stage_flows::StageFlows;
use super::subiterations::Subiterations;
use super::{Clock, Unsteady};
use crate::physics::structure::Modal;
use crate::solver::aeroelastic::Aeroelastic;
use crate::solver::level::Level;
use crate::solver::{CflController, Divergence, Setup};

/// The least and the most of the second stage's first residual that a stage leaves, unless the case
/// says; and what it leaves before any error is known.
const REMAINDERS: [f64; 2] = [1e-5, 1e-2];
const FIRST_REMAINDER: f64 = 1e-4;
/// The fraction of the estimated error that the sub-iterations may leave.
const ITERATION_ERROR: f64 = 0.3;
/// The least and the most times as long as the last that a step is under error control.
const GROWTHS: [f64; 2] = [0.2, 2.0];
/// A step is taken again if its error is this many times the tolerance.
const REJECTED: f64 = 2.0;
/// No step is made shorter than this fraction of the case's. A jump's error hardly falls with the step.
const SHORTEST: f64 = 1e-3;
/// A stage that has not converged and keeps this fraction of its residual tells nothing of the error.
const UNSOLVED: f64 = 0.1;
/// The fraction of a step over which a free structure's speed is differenced. Each coupling moves it,
/// so over a mere instant the round-off would keep the residual from falling.
const COUPLED_INSTANT: f64 = 0.02;

impl Unsteady {
    pub(super) fn step_in_stages(
        &mut self,
        level: &mut Level,
        controller: &mut CflController,
        setup: &Setup,
        next: &mut Clock,
    ) -> Result<(), Divergence> {
        self.require_continuous_motion(level, next.step())?;
        let (evaluations, before) = (level.workspace.cost.0, controller.clone());
        let mut flows = self.stages.take().unwrap_or_else(|| StageFlows::new(level));
        let from = level.aeroelastic.as_ref().map(|aeroelastic| aeroelastic.state.modal.clone());
        let term = level.discretization.physical_time.take();
        level.evaluate();
        level.discretization.physical_time = term;
        flows.note_start(level);
        let shortest = SHORTEST * self.longest_step();
        let outcome = loop {
            let outcome = self.solve_stages(level, controller, setup, &mut flows, next);
            let excess = match (&outcome, self.timing.tolerance) {
                (_, None) => break outcome,
                (Ok(error), Some(tolerance)) => error / tolerance,
                (Err(_), _) => f64::INFINITY,
            };
            let length = next.step() * (0.9 / excess.powf(0.25)).clamp(GROWTHS[0], GROWTHS[1]);
            if excess <= REJECTED || next.step() <= shortest * (1.0 + 1e-6) {
                next.next_step = Some(length.max(shortest));
                next.inaccurate_steps += usize::from(excess > REJECTED);
                break outcome;
            }
            flows.undo_step(level);
            for (aeroelastic, from) in level.aeroelastic.iter_mut().zip(&from) {
                aeroelastic.state.modal = from.clone();
            }
            controller.rejected_steps += 1;
            if controller.first_order_cells > before.first_order_cells {
                level.set_order_blending(1.0);
                controller.first_order_cells = 0;
            }
            *next = self.after(length.max(shortest));
            self.relax_vortex(level, next);
        };
        if outcome.is_err() {
            flows.undo_step(level);
        }
        self.stages = Some(flows);
        (controller.reuses, controller.work) =
            (0, before.work + (level.workspace.cost.0 - evaluations) as f64);
        (next.ratio, next.matrix) = (None, None);
        next.subiterations = controller.iteration - before.iteration;
        outcome.map(drop)
    }

    /// Returns the estimate of the step's error, over the reference velocity.
    fn solve_stages(
        &self,
        level: &mut Level,
        controller: &mut CflController,
        setup: &Setup,
        flows: &mut StageFlows,
        next: &mut Clock,
    ) -> Result<f64, Divergence> {
        let (start, step) = (self.clock.time(), next.step());
        let remainder = self.clock.remainder.filter(|_| self.clock.ratio.is_none());
        let remainder = remainder.unwrap_or(FIRST_REMAINDER);
        let modes = level.aeroelastic.as_ref().map(|it| ModalStages::new(&it.state.modal, step));
        let (mut first, mut is_converged, mut is_solved) = (0.0, true, true);
        // The stages share a matrix, which no later step keeps.
        next.matrix = None;
        for stage in 1..STAGES {
            let time = if stage + 1 == STAGES { next.time() } else { start + TIMES[stage] * step };
            let guess = butcher::guess(stage);
            flows.begin_stage(level, stage, guess, step / self.unit);
            modes.iter().for_each(|it| it.respond(level, stage, time, it.sum_of_forces(guess)));
            self.place_stage(level, time, step)?;
            let own_first = level.rms();
            first = if stage == 1 { own_first } else { first };
            let subiterations = Subiterations {
                solver_options: &setup.solver_options,
                goal: match self.timing.residual_drop {
                    Some(orders) => own_first * 0.1_f64.powf(orders),
                    None => first * remainder.clamp(REMAINDERS[0], REMAINDERS[1]),
                },
                most: self.timing.subiterations,
                couple: &|level| {
                    let Some(modes) = &modes else { return Ok(()) };
                    let force = level.modal_forces();
                    modes.respond(level, stage, time, force);
                    if level.has_free_structure() {
                        self.place_stage(level, time, step)
                    } else {
                        Ok(())
                    }
                },
            };
            if !subiterations.run(level, controller, next)? {
                (is_converged, is_solved) =
                    (false, is_solved && level.rms() < UNSOLVED * own_first.max(first));
            }
            flows.note_stage(level, stage);
        }
        next.note_subiterations(first, level.rms(), is_converged);
        let [error, change] = flows.error_and_change(level);
        next.remainder = Some(ITERATION_ERROR * error / change.max(f64::MIN_POSITIVE));
        Ok(if is_solved { error / self.reference_velocity } else { f64::INFINITY })
    }

    /// Brings the grid, the time term and the residual to a stage's `time`.
    fn place_stage(&self, level: &mut Level, time: f64, step: f64) -> Result<(), Divergence> {
        self.put_grid_at(level, time, step)?;
        if level.mover.is_some() {
            level.discretization.update_growth();
        }
        level.evaluate();
        Ok(())
    }

    /// Puts the grid where it is at `time`, with the speed that it has come with in a `step`. Only at the start,
    /// where that is 0, does it take the speed that it leaves with.
    pub(super) fn put_grid_at(
        &self,
        level: &mut Level,
        time: f64,
        step: f64,
    ) -> Result<(), Divergence> {
        let share = if level.has_free_structure() { COUPLED_INSTANT } else { 0.0 };
        let interval = self.instant.min(0.1 * step).max(share * step);
        let passage = match step > 0.0 {
            true => self.backward([0.0, 1.0, 2.0].map(|count| time - count * interval), 1.0),
            false => self.instant(time),
        };
        let trail =
            |it: &Aeroelastic| it.structure.trail(&it.state.modal, passage.times, passage.now);
        level.put_grid_with(passage, &level.aeroelastic.as_ref().map(trail).unwrap_or_default())
    }
}

/// A structure's part in a step.
struct ModalStages {
    step: f64,
    /// Its state at each stage so far.
    states: RefCell<Vec<Modal>>,
}

impl ModalStages {
    fn new(from: &Modal, step: f64) -> Self {
        Self { step, states: vec![from.clone()].into() }
    }

    fn sum_of_forces(&self, weights: Weights) -> Vec<f64> {
        let states = self.states.borrow();
        let of_mode = |n: usize| states.iter().zip(weights).map(|(it, w)| w * it.force[0][n]).sum();
        (0..states[0].velocity.len()).map(of_mode).collect()
    }

    /// Sets the modes to their state at a stage, if the force is then `force`.
    fn respond(&self, level: &mut Level, stage: usize, time: f64, force: Vec<f64>) {
        let Aeroelastic { structure, state, .. } = level.aeroelastic.as_mut().expect("a structure");
        self.states.borrow_mut().truncate(stage);
        let earlier = self.sum_of_forces(TABLEAU[stage]);
        let mean =
            earlier.iter().zip(&force).map(|(sum, own)| (sum + DIAGONAL * own) / TIMES[stage]);
        let (mean, mut states) = (mean.collect::<Vec<_>>(), self.states.borrow_mut());
        let modal =
            structure.advance_exactly(&states[0], &mean, force, TIMES[stage] * self.step, time);
        states.push(modal);
        let power =
            |it: &Modal| it.force[0].iter().zip(&it.velocity).map(|(f, v)| f * v).sum::<f64>();
        let work: f64 = states.iter().zip(TABLEAU[stage]).map(|(it, w)| w * power(it)).sum();
        state.modal = Modal { work: states[0].work + self.step * work, ..states[stage].clone() };
    }
}
