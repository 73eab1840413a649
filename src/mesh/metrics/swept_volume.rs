//! The speeds of moving faces, from the volumes that they sweep.
//!
//! Those volumes add up to each cell's change of volume. So with the weights of the time scheme,
//! the speeds obey the geometric conservation law (Thomas and Lombard, AIAA Journal 17, 1979).

use super::{Metrics, corner_rows, load_corners};
use crate::base::field::{Field, Index, shifted};
use crate::base::simd::{Number, Real, SimdVector, each, with_simd_or_dual};
use crate::numerics::flux::face::{self, AREA, SPEED};

/// A tile's points at three times, the latest first.
#[derive(Clone, Copy)]
pub struct Trail<'a> {
    pub points: [&'a Field; 3],
    /// A rate is the sum of these, times the changes from the second time to the first and from the
    /// third to the second.
    pub weights: [f64; 2],
    /// The same for a second derivative.
    pub accelerations: [f64; 2],
}

impl Trail<'_> {
    /// Those of a face's corners.
    pub fn velocities<T: Number>(&self, index: Index, axis: usize) -> [SimdVector<T>; 4] {
        self.differences(index, axis, self.weights)
    }

    /// That of a face's middle.
    pub fn acceleration<T: Number>(&self, index: Index, axis: usize) -> SimdVector<T> {
        SimdVector::mean_of_corners(self.differences(index, axis, self.accelerations))
    }

    fn differences<T: Number>(
        &self,
        index: Index,
        axis: usize,
        [late, early]: [f64; 2],
    ) -> [SimdVector<T>; 4] {
        let [a, b, c] = self.points.map(|points| load_corners::<T>(points, index, axis));
        std::array::from_fn(|n| (a[n] - b[n]).times(late) + (b[n] - c[n]).times(early))
    }
}

impl Metrics {
    /// How fast a cell's volume grows, by the speeds of its faces.
    pub fn growth(&self, cell: Index) -> f64 {
        let swept = |axis: usize, steps| {
            let (faces, face) = (&self.faces[axis], shifted(cell, axis, steps));
            faces.get(face, SPEED) * faces.get(face, AREA)
        };
        (0..self.dimension).map(|axis| swept(axis, 1) - swept(axis, 0)).sum()
    }

    /// The areas must be up to date.
    pub fn set_speeds(&mut self, trail: Trail) {
        for axis in 0..self.dimension {
            let (rows, length) = self.face_rows(axis);
            for row in rows {
                match self.dimension {
                    2 => {
                        with_simd_or_dual!(self.simd, self.cells, V => self.sweep::<V, 2>(trail, axis, row, length))
                    }
                    _ => {
                        with_simd_or_dual!(self.simd, self.cells, V => self.sweep::<V, 3>(trail, axis, row, length))
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn sweep<V: Real, const D: usize>(
        &mut self,
        trail: Trail,
        axis: usize,
        row: Index,
        length: usize,
    ) {
        let rows = each!(n in 3 => corner_rows::<D>(trail.points[n], row, axis, length));
        let mut faces = self.faces[axis].row_view_mut(row).writer(face::count(D), length);
        for i in (0..length).step_by(V::LANES) {
            let mut rate = V::zero();
            for span in 0..2 {
                let [to, from] = each!(end in 2 => {
                    each!(n in 4 => SimdVector::<V>::load::<D>(&rows[span + end][n], 0, i))
                });
                rate =
                    rate + swept::<V, D>(from, to, axis) * (trail.weights[span] * self.handedness);
            }
            let area: V = faces.get(AREA, i);
            faces.set(SPEED, i, V::zero().if_below(area, rate / area, V::zero()));
        }
    }
}

/// The volume of the trilinear cell between two places of a face.
#[inline(always)]
fn swept<V: Real, const D: usize>(
    from: [SimdVector<V>; 4],
    to: [SimdVector<V>; 4],
    axis: usize,
) -> V {
    if D == 2 {
        let (edge, shift) =
            (to[2] - to[0] + (from[2] - from[0]), to[0] - from[0] + (to[2] - from[2]));
        return shift.cross(edge).0[2] * (0.25 - 0.5 * axis as f64);
    }
    let ([a, b, twist], [a_to, b_to, twist_to]) = (spans(from), spans(to));
    let shift = to[0] - from[0] + (to[1] - from[1]) + (to[2] - from[2]) + (to[3] - from[3]);
    // Each is a multiple of the position's derivative: 4 for the first three, 2 for the rest.
    let (along_a, along_b) = (a + a_to, b + b_to);
    let (turn_a, turn_b, twist) = (a_to - a, b_to - b, twist + twist_to);
    let warp =
        twist.dot(turn_a.cross(along_a) + along_b.cross(turn_b)) + shift.dot(turn_a.cross(turn_b));
    shift.dot(along_a.cross(along_b)) * (1.0 / 64.0) + warp * (1.0 / (16.0 * 12.0))
}

/// The sum of a face's two edges along each of its axes, and their difference.
#[inline(always)]
fn spans<V: Real>([a, b, c, d]: [SimdVector<V>; 4]) -> [SimdVector<V>; 3] {
    [b - a + (c - d), d - a + (c - b), c - d - (b - a)]
}
