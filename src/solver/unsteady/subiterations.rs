//! Solves an implicit time step, or one of its stages, by steps in pseudo time.

use super::{Clock, KeptMatrix};
use crate::discretization::problem::{Method, SolverOptions};
use crate::solver::Divergence;
use crate::solver::level::Level;
use crate::solver::steady::cfl_controller::{CflController, Recovery};

/// A sub-iteration that leaves more than this share of the residual calls for a new matrix.
const POOR: f64 = 0.5;
/// The shares of the residual that a linear solution may be asked to leave.
const TOLERANCES: [f64; 2] = [0.02, 0.5];

pub struct Subiterations<'a> {
    pub solver_options: &'a SolverOptions,
    /// The residual to reach, and the most sub-iterations that it may take.
    pub goal: f64,
    pub most: usize,
    /// Brings a structure, the grid and the residual up to date with the flow.
    pub couple: &'a dyn Fn(&mut Level) -> Result<(), Divergence>,
}

impl Subiterations<'_> {
    /// Whether the residual reached the goal, or round-off. They begin with the matrix of the step's
    /// clock, and leave their last one there.
    pub fn run(
        &self,
        level: &mut Level,
        controller: &mut CflController,
        clock: &mut Clock,
    ) -> Result<bool, Divergence> {
        let Self { solver_options, goal, most, couple } = *self;
        let (method, mut taken) = (solver_options.method, 0);
        controller.begin_time_step(solver_options);
        let is_done = |level: &Level| level.rms() <= goal || level.is_at_round_off();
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
            let attempt = level.step(controller, method, tolerance);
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
