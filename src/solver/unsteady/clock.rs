//! The time, and what the last step was like.

use serde::{Deserialize, Serialize};

use super::KeptMatrix;
use crate::discretization::problem::Timing;

/// Times that differ by less than this share of a step are the same.
const SLIVER: f64 = 1e-6;

/// All that steers the next time step, besides the flows. Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    pub steps: usize,
    /// Now, and one and two steps ago.
    pub times: [f64; 3],
    /// The even steps that led here. Counting them keeps round-off from adding up.
    pub stride: Option<Stride>,
    /// Present after an implicit step: its length over that of the one before, or 0 if it was of
    /// first order.
    pub ratio: Option<f64>,
    /// The largest CFL number of any cell in the last step.
    pub cfl: f64,
    /// What the last step left, and how many orders its sub-iterations took off.
    pub residual: f64,
    pub residual_drop: f64,
    pub subiterations: usize,
    /// Steps whose sub-iterations ran out before the residual had fallen.
    pub unconverged_steps: usize,
    /// That of the far field's point vortex.
    pub circulation: Option<f64>,
    /// The fraction of its first residual that the next implicit step may leave, by the last one's
    /// truncation error.
    pub remainder: Option<f64>,
    /// The length that error control asks of the next step.
    pub next_step: Option<f64>,
    /// Steps that it could not make short enough.
    pub inaccurate_steps: usize,
    /// Present if the next step may use the last one's matrix.
    pub matrix: Option<KeptMatrix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stride {
    pub length: f64,
    pub first_step: usize,
    pub first_time: f64,
}

impl Clock {
    pub fn time(&self) -> f64 {
        self.times[0]
    }

    /// The length of the last step.
    pub fn step(&self) -> f64 {
        self.times[0] - self.times[1]
    }

    /// Records that a step's sub-iterations took its residual from `first` to `last`.
    pub fn note_subiterations(&mut self, first: f64, last: f64, is_converged: bool) {
        let drop = (first / last).log10();
        self.residual_drop = if drop.is_finite() { drop } else { 0.0 };
        self.unconverged_steps += usize::from(!is_converged);
    }

    pub fn is_over(&self, timing: &Timing) -> bool {
        timing.steps.is_some_and(|steps| self.steps >= steps)
            || timing.end.is_some_and(|end| self.time() >= end - SLIVER * self.step())
    }

    /// The clock after a step of this length, or a shorter one that stops at `end`.
    pub fn after(&self, length: f64, end: Option<f64>) -> Self {
        let new = Stride { length, first_step: self.steps, first_time: self.time() };
        let stride = self.stride.filter(|stride| stride.length == length).unwrap_or(new);
        let time = stride.first_time + (self.steps + 1 - stride.first_step) as f64 * length;
        let end = end.filter(|end| time > end + SLIVER * length);
        Self {
            steps: self.steps + 1,
            times: [end.unwrap_or(time), self.times[0], self.times[1]],
            stride: end.is_none().then_some(stride),
            next_step: None,
            ..self.clone()
        }
    }
}
