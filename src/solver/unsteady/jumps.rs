//! Finds jumps in a prescribed motion. Stages see only its speed, and would miss them.

use super::Unsteady;
use super::butcher::TIMES;
use crate::solver::Divergence;
use crate::solver::level::Level;

/// A jump has this fraction of a step's motion in what is left of the step after so many halvings.
const JUMP: f64 = 0.01;
const HALVINGS: usize = 20;

impl Unsteady {
    /// Refuses a `step` from the clock's time over which the level's motion jumps.
    pub(super) fn require_continuous_motion(
        &self,
        level: &Level,
        step: f64,
    ) -> Result<(), Divergence> {
        let Some(mover) = &level.mover else { return Ok(()) };
        let coordinates = |time: f64| {
            let pose = mover.motion.pose(time);
            let driven = level.aeroelastic.iter().flat_map(|it| it.structure.driven(time));
            let rigid = pose.rigid.rotation.into_iter().flatten().chain(pose.rigid.translation);
            rigid.chain(pose.amplitudes).chain(driven).collect::<Vec<_>>()
        };
        let (start, end) = (self.clock.time(), self.clock.time() + step);
        let places = TIMES.map(|share| coordinates(start + share * step));
        let jumps = |n: usize| {
            let range = places.iter().map(|at| (at[n] - places[0][n]).abs()).fold(0.0, f64::max);
            // Halving leads to the steepest place, where only a jump keeps its size.
            let mut ends = [(start, places[0][n]), (end, places[TIMES.len() - 1][n])];
            for _ in 0..HALVINGS {
                let time = 0.5 * (ends[0].0 + ends[1].0);
                let value = coordinates(time)[n];
                let is_earlier = (value - ends[0].1).abs() > (ends[1].1 - value).abs();
                ends[usize::from(is_earlier)] = (time, value);
            }
            (ends[1].1 - ends[0].1).abs() > JUMP * range + 1e-12 * ends[0].1.abs().max(1.0)
        };
        if (0..places[0].len()).any(jumps) { Err(Divergence::Jump(start)) } else { Ok(()) }
    }
}
