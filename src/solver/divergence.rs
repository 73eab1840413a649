//! Why a solution cannot go on, and where.

use serde::{Deserialize, Serialize};

use crate::base::vector::Vector;

/// Why a run cannot go on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Divergence {
    /// The cell with the largest update, and the name of its variable.
    Unphysical(Place, String),
    /// The cell that the motion compresses most, and the time in seconds.
    Fold(Place, f64),
    /// The motion is not a number at this time.
    UndefinedMotion(f64),
    /// The motion jumps in the step from this time, which the method cannot follow.
    Jump(f64),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Place {
    pub block: usize,
    /// In the indices of the user's grid, from 0.
    pub cell: [usize; 3],
    pub position: Vector,
}
