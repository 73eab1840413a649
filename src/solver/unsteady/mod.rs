//! Advances a flow in time. Whatever takes a level is collective.

mod butcher;
mod clock;
mod dual_time;
mod esdirk;
mod extrapolation;
mod integrals;
mod jumps;
mod kept_matrix;
pub mod means;
mod runge_kutta;
mod stage_flows;
mod subiterations;

pub use self::clock::{Clock, Stride};
use self::extrapolation::Past;
pub use self::integrals::FlowIntegrals;
pub use self::kept_matrix::KeptMatrix;
use self::means::Means;
pub use self::runge_kutta::{RK3, RK4, STABLE_CFL};
use self::stage_flows::StageFlows;
use super::level::Level;
use super::{CflController, Divergence, Setup, Snapshot};
use crate::base::field::Field;
use crate::discretization::grid_motion::Passage;
use crate::discretization::problem::{TimeMethod, TimeStep, Timing};
use crate::discretization::units::Units;

/// The speed of the grid at an instant is found from steps of this share of the time that sound
/// takes to cross the reference length.
const INSTANT: f64 = 1e-5;

pub struct Unsteady {
    pub clock: Clock,
    /// Of the flow now.
    pub survey: FlowIntegrals,
    pub means: Option<Means>,
    /// Present once dual time has been used.
    past: Option<Past>,
    /// Present once a step has had implicit stages.
    stages: Option<StageFlows>,
    timing: Timing,
    /// What a time of 1 is worth in seconds, and the length of an [`INSTANT`] in seconds.
    unit: f64,
    instant: f64,
    /// In the solver's units.
    reference_velocity: f64,
}

impl Unsteady {
    /// Makes room for all that `clock` has stored. [`Unsteady::settle`] must follow.
    pub fn new(clock: Clock, setup: &Setup, level: &mut Level) -> Self {
        let (timing, units) = (setup.timing.expect("an unsteady run"), Units::of(&setup.physics));
        let unit = units.length / units.velocity;
        if setup.physics.model.resolves_eddies() {
            level.discretization.set_turbulence_source(units.turbulence(setup.physics.model));
        }
        Self {
            past: clock.ratio.map(|_| Past::new(&level.discretization)),
            instant: INSTANT * setup.physics.reference.length * unit,
            survey: FlowIntegrals::default(),
            means: None,
            stages: None,
            reference_velocity: setup.physics.reference.velocity / units.velocity,
            clock,
            timing,
            unit,
        }
    }

    /// Puts the grid where the clock says, and brings the rest up to date with the level's flow.
    pub fn settle(&mut self, level: &mut Level) -> Result<(), Divergence> {
        level.discretization.physical_time = None;
        level
            .discretization
            .point_vortex
            .iter_mut()
            .for_each(|vortex| vortex.held = self.clock.circulation);
        match (self.timing.method, self.clock.ratio) {
            (TimeMethod::Bdf2, Some(ratio)) => {
                level.put_grid(self.backward(self.clock.times, ratio))
            }
            (TimeMethod::Esdirk4, _) => {
                self.put_grid_at(level, self.clock.time(), self.clock.step())
            }
            _ => level.put_grid(self.instant(self.clock.time())),
        }?;
        level.publish_points();
        level.accept_flow();
        self.survey = FlowIntegrals::new(level);
        Ok(())
    }

    /// The clock as the next step will leave it, but for what its solution takes.
    pub fn next(&self) -> Clock {
        let wanted = self.timing.tolerance.and(self.clock.next_step);
        self.after(self.longest_step().min(wanted.unwrap_or(f64::INFINITY)))
    }

    /// The case's step, in seconds. Error control may shorten it.
    fn longest_step(&self) -> f64 {
        match self.timing.time_step {
            TimeStep::Seconds(step) => step,
            TimeStep::Cfl(cfl) => cfl / self.survey.fastest * self.unit,
        }
    }

    /// The clock after a step of `length` seconds.
    fn after(&self, length: f64) -> Clock {
        let mut next = self.clock.after(length, self.timing.end);
        next.cfl = next.step() / self.unit * self.survey.fastest;
        next
    }

    /// Takes one time step. If it fails, all is as it was before.
    pub fn step(
        &mut self,
        level: &mut Level,
        controller: &mut CflController,
        setup: &Setup,
    ) -> Result<(), Divergence> {
        let (mut next, modal) =
            (self.next(), level.aeroelastic.as_ref().map(|aeroelastic| aeroelastic.state.clone()));
        self.relax_vortex(level, &mut next);
        let outcome = match self.timing.method {
            TimeMethod::Bdf2 => self.step_implicitly(level, controller, setup, &mut next),
            TimeMethod::Esdirk4 => self.step_in_stages(level, controller, setup, &mut next),
            TimeMethod::Rk3 => self.step_explicitly(level, controller, runge_kutta::RK3, &mut next),
            TimeMethod::Rk4 => self.step_explicitly(level, controller, runge_kutta::RK4, &mut next),
        };
        if let Err(divergence) = outcome {
            level
                .aeroelastic
                .iter_mut()
                .zip(modal)
                .for_each(|(aeroelastic, state)| aeroelastic.state = state);
            self.clock.matrix = None;
            return self.settle(level).and(Err(divergence));
        }
        next.residual = level.rms();
        self.clock = next;
        level.publish_points();
        self.survey = FlowIntegrals::new(level);
        if let Some(from) = self.timing.average_from.filter(|&from| self.clock.time() > from) {
            let start = from.max(self.clock.times[1]);
            self.means.get_or_insert_with(|| Means::new(level, start));
        }
        if let Some(means) = &mut self.means {
            means.add(level, &setup.physics, self.clock.time());
        }
        Ok(())
    }

    /// Sets the far field's circulation for the step to `next`. Collective.
    fn relax_vortex(&self, level: &mut Level, next: &mut Clock) {
        let Some(vortex) = &mut level.discretization.point_vortex else { return };
        vortex.held = self.clock.circulation;
        let (step, domain) = (next.step() / self.unit, &level.discretization.domain);
        next.circulation = Some(vortex.after(step, domain, &level.now.flow));
        vortex.held = next.circulation;
    }

    pub fn snapshot(&self, snapshot: Snapshot) -> Option<&[Field]> {
        match snapshot {
            Snapshot::Previous => {
                self.clock.ratio.and(self.past.as_ref()).map(|past| &past.previous[..])
            }
            Snapshot::Means => self.means.as_ref().map(|means| &means.cells[..]),
            Snapshot::Now | Snapshot::Linearised => None,
        }
    }

    pub fn previous_mut(&mut self) -> Option<&mut [Field]> {
        self.past.as_mut().map(|past| &mut past.previous[..])
    }

    /// The grid at `time`, with its speed at that instant.
    fn instant(&self, time: f64) -> Passage {
        let times = [2.0, 1.0, 0.0].map(|steps| time + steps * self.instant);
        let [late, early] = [0, 1].map(|n| (times[n] - times[n + 1]) / self.unit);
        let accelerations = second_difference(late, early);
        Passage { times, weights: [-0.5 / late, 1.5 / early], accelerations, now: 2 }
    }

    /// The grid at the end of a step through these `times`, with the weights of the backward difference.
    fn backward(&self, times: [f64; 3], ratio: f64) -> Passage {
        let per_step = self.unit / ((times[0] - times[1]) * (1.0 + ratio));
        let weights = [(1.0 + 2.0 * ratio) * per_step, -ratio * ratio * per_step];
        let step = (times[0] - times[1]) / self.unit;
        let accelerations =
            if ratio > 0.0 { second_difference(step, step / ratio) } else { [0.0; 2] };
        Passage { times, weights, accelerations, now: 0 }
    }
}

/// The weights that make an acceleration of the changes over two steps.
fn second_difference(late: f64, early: f64) -> [f64; 2] {
    [late, -early].map(|step| 2.0 / (step * (late + early)))
}
