//! Inviscid fluxes: each is a pure function of two states and a face.

mod lde;

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::gas::{Conserved, Primitive, equation};
use crate::lanes::{Real, Simd, Strip, StripMut, on_lanes};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flux {
    Lde,
}

/// Where a face's geometry is in a row of faces.
pub mod face {
    pub const AREA: usize = 0;
    /// Of the face itself, along its normal.
    pub const SPEED: usize = 1;
    /// A unit vector, from the left state to the right one.
    pub const NORMAL: usize = 2;

    pub const fn count(dimension: usize) -> usize {
        NORMAL + dimension
    }
}

#[derive(Clone, Copy)]
struct Face<V, const D: usize> {
    normal: [V; D],
    speed: V,
    upw: f64,
    smooth: f64,
}

/// A row of faces, and the states on their two sides.
#[derive(Clone, Copy)]
pub struct Interfaces<'a> {
    pub left: Strip<'a>,
    pub right: Strip<'a>,
    pub faces: Strip<'a>,
    pub length: usize,
}

impl Flux {
    pub const NAMES: &[(&str, Self)] = &[("lde", Self::Lde)];

    /// Writes what crosses each whole face from left to right.
    pub fn row<const D: usize>(self, simd: Simd, gamma: f64, row: Interfaces, out: StripMut) {
        match self {
            Self::Lde => on_lanes!(simd, V => fluxes::<V, D, lde::Lde>(gamma, row, out)),
        }
    }
}

trait Method {
    /// The flux per unit area.
    fn flux<V: Real, const D: usize>(
        gamma: f64,
        left: &Primitive<V, D>,
        right: &Primitive<V, D>,
        face: &Face<V, D>,
    ) -> Conserved<V, D>;
}

#[inline(always)]
fn fluxes<V: Real, const D: usize, M: Method>(gamma: f64, row: Interfaces, out: StripMut) {
    let (count, length) = (equation::count(D), row.length);
    let (left, right) = (row.left.reader(count, length), row.right.reader(count, length));
    let faces = row.faces.reader(face::count(D), length);
    let mut out = out.writer(count, length);
    let (upw, smooth) = (crate::tune("UPW", 1.0), crate::tune("SMOOTH", 0.0));
    for i in (0..length).step_by(V::LANES) {
        let face = Face::<V, D> {
            normal: faces.vector(face::NORMAL, i),
            speed: faces.get(face::SPEED, i),
            upw,
            smooth,
        };
        let flux = M::flux(gamma, &Primitive::load(&left, i), &Primitive::load(&right, i), &face);
        flux.store(&mut out, i, faces.get(face::AREA, i));
    }
}
