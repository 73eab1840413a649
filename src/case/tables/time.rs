//! The table [time], which makes a run unsteady.

use serde::Deserialize;

use super::solver::Output;
use crate::base::error::Result;
use crate::discretization::problem::{TimeMethod, TimeStep, Timing};
use crate::formats::toml_file::{Positive, TomlFile};

const EXPLICIT_CFL: f64 = 0.8;

#[derive(Deserialize, schemars::JsonSchema)]
pub struct TimeTable {
    method: Option<String>,
    step: Option<Positive>,
    cfl: Option<Positive>,
    end: Option<Positive>,
    steps: Option<usize>,
    subiterations: Option<usize>,
    residual_drop: Option<Positive>,
    tolerance: Option<Positive>,
    start: Option<String>,
}

impl TimeTable {
    pub fn checked(self, file: &TomlFile, output: &Output) -> Result<Timing> {
        let method = file.choice("time.method", self.method, TimeMethod::NAMES)?;
        let method = method.unwrap_or(TimeMethod::Bdf2);
        file.require_within("time.subiterations", 1.0.., "at least 1")?;
        file.require_within("time.residual_drop", 0.5.., "in orders of magnitude, such as 3")?;
        if self.tolerance.is_some() && method != TimeMethod::Esdirk4 {
            return Err(file.refuse(
                "time.tolerance",
                "`time.tolerance` needs a method that estimates its error. Set `time.method = \"esdirk4\"`, or remove it.",
            ));
        }
        file.require_within(
            "time.tolerance",
            1e-12..=0.1,
            "a fraction of the reference velocity, such as 1e-5",
        )?;
        let time_step = match (self.step, self.cfl) {
            (Some(step), None) => TimeStep::Seconds(step.0),
            (None, Some(cfl)) => TimeStep::Cfl(cfl.0),
            (None, None) if method.is_explicit() => TimeStep::Cfl(EXPLICIT_CFL),
            (None, None) => {
                let message =
                    "[time] needs `step` in seconds, or `cfl`; or an explicit `method`, rk3 or rk4";
                return Err(file.refuse("time", message));
            }
            (Some(_), Some(_)) => {
                return Err(file.refuse(
                    "time.cfl",
                    "`time.step` and `time.cfl` both set the step. Remove one.",
                ));
            }
        };
        if self.end.is_none() && self.steps.is_none() {
            return Err(
                file.refuse("time", "[time] needs `end` in seconds, or a number of `steps`")
            );
        }
        let starts_steady =
            file.choice("time.start", self.start, &[("initial", false), ("steady", true)])?;
        let default = Timing::implicit(time_step);
        Ok(Timing {
            method,
            time_step,
            end: self.end.map(|end| end.0),
            steps: self.steps,
            subiterations: self.subiterations.unwrap_or(default.subiterations),
            residual_drop: self.residual_drop.map(|orders| orders.0),
            tolerance: self.tolerance.map(|tolerance| tolerance.0),
            starts_steady: starts_steady.unwrap_or(file.has("structure")),
            average_from: output.average_from,
        })
    }
}

/// Fills in what a run's [time] must have and a flutter search does not use. The search takes a
/// step only from `time.step`, and else chooses its own.
pub fn complete_for_flutter(file: &mut TomlFile) -> Result<()> {
    for (keys, filler) in
        [(["time.end", "time.steps"], "time.steps=0"), (["time.step", "time.cfl"], "time.cfl=1")]
    {
        if file.has("time") && !keys.iter().any(|key| file.has(key)) {
            file.set(filler)?;
        }
    }
    Ok(())
}

/// Warnings of keys that have no effect. They are not refused, so that one file can be run in
/// several ways with `--set`.
pub fn idle_keys(file: &TomlFile, timing: &Timing) -> Vec<String> {
    let mut idle = Vec::new();
    let mut note = |keys: &[&str], reason: &str| {
        let given = keys.iter().filter(|key| file.has(key));
        idle.extend(
            given.map(|key| format!("{}: `{key}` has no effect: {reason}", file.place(key))),
        );
    };
    if timing.method.is_explicit() {
        note(
            &["time.subiterations", "time.residual_drop"],
            "an explicit method has no sub-iterations",
        );
    }
    if !timing.starts_steady {
        note(
            &[
                "solver.residual_drop",
                "solver.max_iterations",
                "solver.force_tolerance",
                "solver.coarse_levels",
            ],
            "it is for a steady run or start. Time steps use `time.residual_drop` and `time.subiterations`",
        );
    }
    idle
}
