//! What steers the march: the grid level, the CFL number, and the counts of work done.

use serde::{Deserialize, Serialize};

use crate::tune;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Control {
    pub iteration: usize,
    /// How many times the grid being marched is halved.
    pub level: usize,
    pub cfl: f64,
    /// That of the uniform start on the user's grid.
    pub reference_residual: f64,
    /// The largest on this level so far.
    pub level_residual: f64,
    pub level_iterations: usize,
    /// Residual evaluations, each counted by its grid's share of the user's cells.
    pub work: f64,
    pub linear_iterations: usize,
    /// Steps that were thrown away and taken again, smaller.
    pub rejected_steps: usize,
    /// Cells that have fallen back to first order.
    pub first_order_cells: usize,
}

impl Control {
    pub fn new(level: usize, reference_residual: f64, residual: f64) -> Self {
        Self {
            iteration: 0,
            level,
            cfl: tune("CFL0", 10.0),
            reference_residual,
            level_residual: residual,
            level_iterations: 0,
            work: 0.0,
            linear_iterations: 0,
            rejected_steps: 0,
            first_order_cells: 0,
        }
    }

    pub fn warm(reference_residual: f64, residual: f64) -> Self {
        Self::new(0, reference_residual, residual)
    }

    pub fn is_done_with_level(&self, residual: f64) -> bool {
        (residual < self.level_residual * tune("LEVELDROP", 1e-2)
            && self.cfl > tune("LEVELCFL", 1e4))
            || self.level_iterations >= tune("LEVELITS", 60.0) as usize
    }

    pub fn refine(&mut self, residual: f64) {
        (self.level, self.level_residual, self.level_iterations) = (self.level - 1, residual, 0);
        self.cfl = self.cfl.min(tune("CFLFINE", 1e3));
    }
}
