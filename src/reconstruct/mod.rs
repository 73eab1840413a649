//! From the values in cells to the values at their edges, along one grid line.

mod weno5;

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::gas::variable::{self, VELOCITY};
use crate::lanes::{Reader, Real, Simd, Strip, StripMut, Writer, on_lanes};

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

/// A way to find how far a quantity's edge values lie from its cell value.
trait Method {
    const REACH: isize;

    /// For each of a quantity's `C` components, the increments to the low and the high edge of the
    /// cells at `i`. A vector's must turn with it: else the answer depends on the axes, and mass
    /// seeps through slanted slip walls.
    fn increments<V: Real, const C: usize>(cells: &Reader, i: usize, epsilon: V) -> [[V; 2]; C];
}

struct FirstOrder;

impl Method for FirstOrder {
    const REACH: isize = 0;

    #[inline(always)]
    fn increments<V: Real, const C: usize>(_: &Reader, _: usize, _: V) -> [[V; 2]; C] {
        [[V::zero(); 2]; C]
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
        let mut edges = [low.writer(nu_tilde + 1, length), high.writer(nu_tilde + 1, length)];
        for variable in 0..VELOCITY {
            self.quantity::<V, M, 1>(cells, variable, &mut edges, length);
        }
        match self.dimension {
            2 => self.quantity::<V, M, 2>(cells, VELOCITY, &mut edges, length),
            _ => self.quantity::<V, M, 3>(cells, VELOCITY, &mut edges, length),
        }
        let cells = cells.skip(nu_tilde).reader(1, length);
        // First order keeps the turbulence variable from undershooting at a boundary layer's edge.
        for i in (0..length).step_by(V::LANES) {
            let value: V = cells.get(0, i);
            edges[0].set(nu_tilde, i, value);
            edges[1].set(nu_tilde, i, value);
        }
    }

    /// The `C` variables from `first`: pressure, density, or the velocity.
    #[inline(always)]
    fn quantity<V: Real, M: Method, const C: usize>(
        &self,
        cells: Strip,
        first: usize,
        edges: &mut [Writer; 2],
        length: usize,
    ) {
        let sharpness = cells.skip(variable::sharpness(self.dimension)).reader(1, length);
        let cells = cells.skip(first).stencil(C, length, -M::REACH..=M::REACH).fetching_ahead();
        let epsilon = V::splat(self.epsilon[first]);
        for i in (0..length).step_by(V::LANES) {
            let increments = M::increments::<V, C>(&cells, i, epsilon);
            for c in 0..C {
                let value: V = cells.get(c, i);
                for side in 0..2 {
                    let edge = increments[c][side].fma(sharpness.get(0, i), value);
                    let kept = if C == 1 { edge.at_least(value * LEAST_SHARE) } else { edge };
                    edges[side].set(first + c, i, kept);
                }
            }
        }
    }
}
