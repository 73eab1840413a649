//! From the values in cells to the values at their edges, along one grid line.

mod weno5;

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::gas::variable::{self, VELOCITY};
use crate::lanes::{Reader, Real, Simd, Strip, StripMut, on_lanes};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reconstruction {
    FirstOrder,
    Weno5,
}

impl Reconstruction {
    pub const NAMES: &[(&str, Self)] = &[("first-order", Self::FirstOrder), ("weno5", Self::Weno5)];

    /// How many cells it reads on each side of a cell.
    pub fn reach(self) -> usize {
        match self {
            Self::FirstOrder => FirstOrder::REACH as usize,
            Self::Weno5 => weno5::Weno5::REACH as usize,
        }
    }
}

/// A way to find how far a variable's edge values lie from its cell value.
trait Method {
    const REACH: isize;

    /// The increments to the low and the high edge of the cells at `i`.
    fn increments<V: Real>(cells: &Reader, i: usize, epsilon: V) -> [V; 2];
}

struct FirstOrder;

impl Method for FirstOrder {
    const REACH: isize = 0;

    #[inline(always)]
    fn increments<V: Real>(_: &Reader, _: usize, _: V) -> [V; 2] {
        [V::zero(); 2]
    }
}

/// An edge keeps at least this share of its cell's pressure and density.
const LEAST_SHARE: f64 = 0.1;

/// A reconstruction of the primitive variables, set up for one run.
#[derive(Clone, Copy)]
pub struct Reconstructor {
    pub method: Reconstruction,
    pub dimension: usize,
    /// Epsilon, times the square of the scales of pressure, density and velocity.
    pub epsilon: [f64; 3],
}

impl Reconstructor {
    /// Writes the states at the low and high edges of `length` cells.
    pub fn row(&self, simd: Simd, cells: Strip, low: StripMut, high: StripMut, length: usize) {
        match self.method {
            Reconstruction::FirstOrder => {
                on_lanes!(simd, V => self.edges::<V, FirstOrder>(cells, low, high, length));
            }
            Reconstruction::Weno5 => {
                on_lanes!(simd, V => self.edges::<V, weno5::Weno5>(cells, low, high, length));
            }
        }
    }

    #[inline(always)]
    fn edges<V: Real, M: Method>(
        &self,
        cells: Strip,
        low: StripMut,
        high: StripMut,
        length: usize,
    ) {
        let nu_tilde = variable::nu_tilde(self.dimension);
        let sharpness = cells.skip(variable::sharpness(self.dimension)).reader(1, length);
        let (mut low, mut high) =
            (low.writer(nu_tilde + 1, length), high.writer(nu_tilde + 1, length));
        for variable in 0..nu_tilde {
            let cells =
                cells.skip(variable).stencil(1, length, -M::REACH..=M::REACH).fetching_ahead();
            let epsilon = V::splat(self.epsilon[variable.min(VELOCITY)]);
            for i in (0..length).step_by(V::LANES) {
                let (value, sharpness): (V, V) = (cells.get(0, i), sharpness.get(0, i));
                let [down, up] = M::increments(&cells, i, epsilon);
                let (mut down, mut up) = (down.fma(sharpness, value), up.fma(sharpness, value));
                if variable < VELOCITY {
                    let floor = value * LEAST_SHARE;
                    (down, up) = (down.at_least(floor), up.at_least(floor));
                }
                low.set(variable, i, down);
                high.set(variable, i, up);
            }
        }
        let cells = cells.skip(nu_tilde).reader(1, length);
        // First order keeps the turbulence variable from undershooting at a boundary layer's edge.
        for i in (0..length).step_by(V::LANES) {
            let value: V = cells.get(0, i);
            low.set(nu_tilde, i, value);
            high.set(nu_tilde, i, value);
        }
    }
}
