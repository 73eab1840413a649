//! The runs at one Mach number: the steady flow, a mode's forced step, and a free response.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::path::PathBuf;

use serde::Serialize;

use super::results::{Finding, Root};
use super::stream::{STEPS_IN_A_PERIOD, Stream, rounded};
use crate::base::error::{Error, Result};
use crate::base::expression::Expression;
use crate::case::Case;
use crate::discretization::problem::{TimeStep, Timing};
use crate::formats::text;
use crate::run::folder;
use crate::run::modes::{self, LEAST_SHARE};
use crate::study::runs::{Halt, Study, StudyRun};

/// The default records, in periods of [`Stream::typical_frequency`].
const FORCED_PERIODS: f64 = 1.0;
const COUPLED_PERIODS: f64 = 4.0;
/// A response that has grown this many times is no longer linear.
const RUNAWAY: f64 = 100.0;

pub struct Point<'a> {
    pub study: &'a Study<'a>,
    pub case: Case,
    pub stream: Stream,
    /// In seconds.
    pub step: f64,
    is_step_given: bool,
    timing: Timing,
    steady: PathBuf,
    is_converged: bool,
    warned: RefCell<BTreeSet<String>>,
}

impl<'a> Point<'a> {
    /// Finds the steady flow, with the structure's static deflection. Collective.
    pub fn find_steady_flow(
        study: &'a Study<'a>,
        mut case: Case,
        stream: Stream,
        finding: &mut Finding,
    ) -> std::result::Result<Self, Halt> {
        let (step, is_step_given) = match case.timing.map(|timing| timing.time_step) {
            Some(TimeStep::Seconds(step)) => (step, true),
            _ => (study.ranks.broadcast(|| stream.default_step()), false),
        };
        let given = case.timing.take().unwrap_or(Timing::implicit(TimeStep::Seconds(step)));
        let timing = Timing { end: None, average_from: None, ..given };
        case.expect.clear();
        (case.output.frame_every, case.output.probes) = (None, Vec::new());
        case.structure.iter_mut().for_each(|entry| entry.release());
        let mut point = Self {
            study,
            case,
            stream,
            step,
            is_step_given,
            timing,
            steady: PathBuf::new(),
            is_converged: true,
            warned: RefCell::default(),
        };
        let part = point.run("steady", &point.undamped(), study.options.from.as_deref())?;
        finding.steady_cost += part.cost;
        point.relay("steady", &part);
        part.failure.map_or(Ok(()), Err)?;
        if !part.is_complete {
            study.warn(&format!(
                "{}: the steady flow has not converged, and its drift may hide the response",
                part.folder.display()
            ));
        }
        (point.steady, point.is_converged) = (part.folder, part.is_complete);
        Ok(point)
    }

    /// Fits the step to a period that now has so many `steps`, unless the case gives it.
    pub fn refine_step(&mut self, steps: f64) -> bool {
        if !self.is_step_given {
            self.step = rounded(self.step * steps / STEPS_IN_A_PERIOD, 2);
        }
        !self.is_step_given
    }

    fn timing(&self, steps: usize, starts_steady: bool) -> Option<Timing> {
        let time_step = TimeStep::Seconds(self.step);
        Some(Timing { time_step, steps: Some(steps), starts_steady, ..self.timing })
    }

    /// Runs that the structure's damping cannot change leave it out, so that they serve any.
    fn undamped(&self) -> Case {
        let mut case = self.case.clone();
        case.structure.iter_mut().for_each(|entry| entry.values.damping = None);
        case
    }

    fn run(
        &self,
        name: &str,
        case: &Case,
        from: Option<&std::path::Path>,
    ) -> std::result::Result<StudyRun, Halt> {
        let (mach, step, amplitude) = (self.stream.mach, self.step, case.flutter.amplitude.0);
        self.study.say(&format!("Mach {mach}: {name}"));
        // A run in time serves only its own step and amplitude.
        let group = case.timing.map(|_| format!("step-{step:e}-amplitude-{amplitude:e}/"));
        self.study.run(&format!("{mach}/{}{name}", group.unwrap_or_default()), case, from)
    }

    /// Gives each kind of warning once for this Mach number, though its figures differ by run.
    fn relay(&self, name: &str, part: &StudyRun) {
        let wording = |warning: &String| warning.replace(|c: char| c.is_ascii_digit(), "");
        let new = part.warnings.iter().filter(|it| self.warned.borrow_mut().insert(wording(it)));
        self.study.relay(Some(&format!("Mach {}, {name}", self.stream.mach)), new);
    }

    /// The coordinate of a mode that moves the walls by `flutter.amplitude`. It is rounded, so that
    /// a restart on another machine asks for the same.
    fn amplitude(&self, mode: usize) -> f64 {
        rounded(self.case.flutter.amplitude.0 / self.stream.structure.reach[mode], 2)
    }

    pub fn usual_forced_steps(&self) -> usize {
        let steps = || FORCED_PERIODS / (self.stream.typical_frequency() * self.step);
        self.study.ranks.broadcast(|| (steps().round() as usize).max(30))
    }

    /// The force on each mode, for at least so many `steps` from that in which `mode` jumps by 1.
    pub fn force(
        &self,
        mode: usize,
        steps: usize,
        finding: &mut Finding,
    ) -> std::result::Result<Vec<Vec<f64>>, Halt> {
        let (mut case, amplitude) = (self.undamped(), self.amplitude(mode));
        (case.timing, case.output.paraview) = (self.timing(steps + 1, false), false);
        // The fit needs the response's faint tail, which no estimate of the time error weighs.
        case.timing.iter_mut().for_each(|it| it.residual_drop = it.residual_drop.or(Some(3.0)));
        // The first step is of first order, so the jump waits for the second.
        let jump = Expression::parse(&format!(
            "if(t > {:e}, {amplitude:e}, 0)",
            rounded(1.5 * self.step, 5)
        ))
        .expect("a formula");
        for entry in case.structure.iter_mut() {
            (entry.values.forced_mode, entry.values.forced_motion) =
                (Some(mode + 1), Some(jump.clone()));
        }
        let part = self.run(&format!("forced-{}", mode + 1), &case, Some(&self.steady))?;
        finding.search_cost += part.cost;
        self.relay(&format!("forced-{}", mode + 1), &part);
        let (_, forces) = self.read(&part, |text| modes::read(text, "force"))?;
        part.failure.map_or(Ok(()), Err)?;
        Ok(forces
            .iter()
            .map(|force| force[1..].iter().map(|value| (value - force[0]) / amplitude).collect())
            .collect())
    }

    /// The aeroelastic modes of a coupled run, and what it cost. There are none if it ran away. It
    /// lasts three periods of the `expected` root, or until that has grown twentyfold.
    pub fn release(
        &self,
        pressure: f64,
        expected: Option<Root>,
        finding: &mut Finding,
    ) -> std::result::Result<(Vec<Root>, StudyRun), Halt> {
        let (mut case, [load, frequency_factor]) =
            (self.case.clone(), self.stream.factors(pressure));
        let usual = COUPLED_PERIODS / self.stream.typical_frequency();
        let seconds = expected.map_or(usual, |root| match root.frequency {
            0.0 => (3.0 / root.growth_rate.abs()).min(2.0 * usual),
            hertz => 3.0 / hertz,
        }) / frequency_factor;
        let steps = self.study.ranks.broadcast(|| {
            case.flutter.coupled_steps.unwrap_or(((seconds / self.step).round() as usize).max(60))
        });
        case.timing = self.timing(steps, self.is_converged);
        let count = self.stream.structure.modes();
        let rate = rounded(TAU * self.stream.typical_frequency() * frequency_factor, 2);
        for entry in case.structure.iter_mut() {
            entry.factors = [load, frequency_factor];
            entry.values.initial_velocity =
                Some((0..count).map(|mode| rate * self.amplitude(mode)).collect());
        }
        let mut name = format!("coupled-{pressure}");
        if let Some(ratios) =
            case.structure.as_ref().and_then(|entry| entry.values.damping.as_ref())
        {
            name += &format!("-damping-{:08x}", crc32fast::hash(bytemuck::cast_slice(ratios)));
        }
        let part = self.run(&name, &case, Some(&self.steady))?;
        let roots = self.read(&part, |text| {
            let (_, signals) = modes::read(text, "q")?;
            let runs_away = |(mode, q): (usize, &Vec<f64>)| {
                q.iter().any(|value| (value - q[0]).abs() > RUNAWAY * self.amplitude(mode))
            };
            if signals.iter().enumerate().any(runs_away) {
                return Ok(Some(Vec::new()));
            }
            if part.failure.is_some() {
                return Ok(None);
            }
            let roots =
                modes::fit(text, None)?.roots.into_iter().filter(|root| root.share >= LEAST_SHARE);
            let roots = roots.map(|root| Root {
                growth_rate: root.growth_rate / frequency_factor,
                frequency: root.frequency / frequency_factor,
            });
            // No roots would be taken for a response that ran away.
            Ok(Some(roots.collect::<Vec<_>>()).filter(|roots| !roots.is_empty()))
        })?;
        let Some(roots) = roots else {
            let unexplained = Error::Diverged(format!(
                "{}: no damped oscillation explains the coupled response, so nothing is known of \
                 stability. Raise `flutter.coupled_steps` or `flutter.amplitude`",
                part.folder.display()
            ));
            return Err(part.failure.unwrap_or(unexplained).into());
        };
        // One that ran away says only that it is unstable, which is sure.
        if !roots.is_empty() {
            self.relay(&name, &part);
        }
        finding.note_roots("coupled", pressure, &roots);
        Ok((roots, part))
    }

    fn read<T: Serialize + serde::de::DeserializeOwned>(
        &self,
        part: &StudyRun,
        parse: impl Fn(&str) -> std::result::Result<T, String>,
    ) -> Result<T> {
        let path = part.folder.join(folder::MODES);
        self.study.ranks.broadcast(|| match text::read(&path) {
            Ok(text) => parse(&text).map_err(|why| Error::in_file(&path, why)),
            Err(error) => Err(part.failure.clone().unwrap_or(error)),
        })
    }
}
