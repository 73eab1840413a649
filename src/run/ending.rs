//! Why a run ends, and the message of one that diverges.

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::case::Case;
use crate::mesh::cell::cell_text;
use crate::solver::unsteady::STABLE_CFL;
use crate::solver::{Divergence, Place, Solver};

/// How a run ended, unless it failed. One that diverges ends in [`Error::Diverged`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// A steady run met `solver.residual_drop` or `solver.force_tolerance`, or reached round-off.
    Converged,
    /// An unsteady run reached the end of its `[time]`.
    Finished,
    /// A steady run took `solver.max_iterations` and did not converge.
    IterationLimit,
    /// It was asked to stop early, and can go on.
    Stopped,
}

/// What stopped a job early.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Stop {
    Signal,
    File,
    Time,
}

impl Stop {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Signal => "a signal asked for it",
            Self::File => "the stop file asked for it",
            Self::Time => "--max-time is nearly used up",
        }
    }
}

/// An [`Outcome`] or a divergence, with its cause.
#[derive(Clone, Debug)]
pub enum Ending {
    ResidualFell,
    ForcesConverged,
    IterationLimit,
    EndTime,
    Stopped(Stop),
    Diverged(Divergence),
}

impl Ending {
    /// As `summary.json` has it. Scripts read this and the reason, so neither may change.
    pub fn status(&self) -> &'static str {
        match self {
            Self::ResidualFell | Self::ForcesConverged => "converged",
            Self::IterationLimit => "unconverged",
            Self::EndTime => "finished",
            Self::Stopped(_) => "stopped",
            Self::Diverged(_) => "diverged",
        }
    }

    pub fn reason(&self) -> &'static str {
        match self {
            Self::ResidualFell => "the residual has fallen",
            Self::ForcesConverged => "the forces have settled",
            Self::IterationLimit => "solver.max_iterations is reached",
            Self::EndTime => "the end of [time] is reached",
            Self::Stopped(stop) => stop.reason(),
            Self::Diverged(Divergence::Unphysical(..)) => "the flow could not be kept physical",
            Self::Diverged(Divergence::Fold(..)) => "a cell was about to fold",
            Self::Diverged(Divergence::UndefinedMotion(_)) => "the motion is not a number",
            Self::Diverged(Divergence::Jump(_)) => "the motion jumps",
        }
    }
}

/// The error of a run that diverged. `kept` is the sentence that says where the last good flow is.
pub fn divergence_error(
    case: &Case,
    solver: &Solver,
    divergence: &Divergence,
    kept: &str,
) -> Error {
    let Divergence::Unphysical(place, variable) = divergence else {
        let failure = motion_failure(case, divergence);
        return match failure {
            Error::Diverged(message) => Error::Diverged(format!("{message} {kept}")),
            _ => failure,
        };
    };
    let look = "Look at the grid and the boundaries there (`fulmar check` finds the worst cells). If they are sound,";
    let (when, cure) = match solver.unsteady().zip(case.timing) {
        None => (
            format!("at iteration {}", solver.controller().iteration),
            format!(
                "{look} lower `solver.max_cfl`, or start --from a run of a milder condition or with first-order reconstruction."
            ),
        ),
        Some((unsteady, timing)) => {
            let (when, cfl) = (
                format!(
                    "in step {}, from t = {} s",
                    unsteady.clock.steps + 1,
                    unsteady.clock.time() as f32
                ),
                unsteady.next().cfl,
            );
            if timing.method.is_explicit() && cfl > STABLE_CFL {
                (
                    when,
                    format!(
                        "The step has a CFL number of {}, and an explicit method is stable up to about {STABLE_CFL}. Set `time.cfl = 0.8`, or use `bdf2`.",
                        cfl as f32
                    ),
                )
            } else if !solver.setup().physics.smears_shocks {
                let shocks =
                    "With strong shocks or a near vacuum, set `scheme.smear_shocks = true`.";
                (when, format!("{look} shorten the step. {shocks}"))
            } else if !timing.method.is_explicit() {
                let blast = "For a blast or a near vacuum, use `rk3` with `time.cfl = 0.8`.";
                (when, format!("{look} shorten the step. {blast}"))
            } else {
                (when, format!("{look} shorten the step."))
            }
        }
    };
    let place = place_text(case, place);
    Error::Diverged(format!(
        "the run diverged {when}: {variable} could not be kept physical in {place}. {cure} {kept}"
    ))
}

/// The error of a grid that could not be moved.
pub fn motion_failure(case: &Case, divergence: &Divergence) -> Error {
    match divergence {
        Divergence::Fold(place, time) => {
            let cure = match case.structure {
                Some(_) => {
                    "The structure has bent too far: it flutters or diverges, or its masses, units or disturbance are wrong."
                }
                None => {
                    "Make the motion smaller, leave more room between the moving walls and the other boundaries, or remove `motion.walls` so that the whole grid moves."
                }
            };
            Error::Diverged(format!(
                "the motion is about to fold a cell at t = {} s: {}. {cure}",
                *time as f32,
                place_text(case, place)
            ))
        }
        Divergence::UndefinedMotion(time) => Error::in_file(
            &case.path,
            format!(
                "the formula of a motion is not a finite number at t = {} s. Correct it, or end the run sooner.",
                *time as f32
            ),
        ),
        Divergence::Jump(time) => Error::in_file(
            &case.path,
            format!(
                "the motion jumps in the step from t = {} s, and esdirk4 follows only a continuous one. Smooth the jump, or restart with `time.method = \"bdf2\"`.",
                *time as f32
            ),
        ),
        Divergence::Unphysical(..) => unreachable!("moving the grid changes no flow"),
    }
}

fn place_text(case: &Case, &Place { block, cell, position }: &Place) -> String {
    cell_text(block, cell, case.stride(), position)
}
