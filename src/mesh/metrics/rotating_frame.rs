//! The speeds that a rotating frame gives to faces.
//!
//! The frame's velocity is the curl of `-r² Ω / 2`, so what a face sweeps is a sum over its edges,
//! and over a cell those cancel. Taking the radius as linear along an edge, which is not quite that of
//! the straight edge, leaves a cylinder or a cone at rest however its faces are skewed.

use super::{Metrics, corner_rows};
use crate::base::field::{Field, Index};
use crate::base::simd::{Real, Scalar, SimdVector, each, with_simd_or_dual};
use crate::base::vector::Vector;
use crate::numerics::flux::face::{self, AREA, SPEED};

/// In the solver's units and axes.
#[derive(Clone, Copy)]
pub struct RotatingFrame {
    /// A unit vector.
    pub axis: Vector,
    pub center: Vector,
    pub rate: f64,
}

impl RotatingFrame {
    #[inline(always)]
    pub fn velocity<T: Scalar>(&self, x: SimdVector<T>) -> SimdVector<T> {
        SimdVector::splat(self.axis).cross(x - SimdVector::splat(self.center)).times(self.rate)
    }
}

impl Metrics {
    /// Adds to the speeds that the faces have. The areas must be those of `points`.
    pub fn add_frame_speeds(&mut self, frame: &RotatingFrame, points: &Field) {
        for axis in 0..self.dimension {
            let (rows, length) = self.face_rows(axis);
            for row in rows {
                match self.dimension {
                    2 => {
                        with_simd_or_dual!(self.simd, self.cells, V => self.turn::<V, 2>(frame, points, axis, row, length))
                    }
                    _ => {
                        with_simd_or_dual!(self.simd, self.cells, V => self.turn::<V, 3>(frame, points, axis, row, length))
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn turn<V: Real, const D: usize>(
        &mut self,
        frame: &RotatingFrame,
        points: &Field,
        axis: usize,
        row: Index,
        length: usize,
    ) {
        let corners = corner_rows::<D>(points, row, axis, length);
        let (along, center) = (SimdVector::<V>::splat(frame.axis), SimdVector::splat(frame.center));
        let mut faces = self.faces[axis].row_view_mut(row).writer(face::count(D), length);
        for i in (0..length).step_by(V::LANES) {
            let arms = each!(n in 4 => SimdVector::<V>::load::<D>(&corners[n], 0, i) - center);
            let swept = if D == 2 {
                (arms[0] + arms[2]).dot(arms[2] - arms[0]) * (frame.axis[2] * (axis as f64 - 0.5))
            } else {
                round_edges(
                    each!(n in 4 => along.dot(arms[n])),
                    each!(n in 4 => along.cross(arms[n]).norm()),
                )
            };
            let area: V = faces.get(AREA, i);
            let speed = swept * (frame.rate * self.handedness) / area;
            faces.add(SPEED, i, V::zero().if_below(area, speed, V::zero()));
        }
    }
}

/// The integral of `-r² / 2` by the axial position. The first corner's square is left out, since it
/// adds up to nothing but round-off.
#[inline(always)]
fn round_edges<V: Real>(positions: [V; 4], radii: [V; 4]) -> V {
    let mut sum = V::zero();
    for n in 0..4 {
        let (from, to) = (radii[n] - radii[0], radii[(n + 1) % 4] - radii[0]);
        let square =
            (from * (from + to) + to * to).fma(V::splat(1.0 / 3.0), radii[0] * (from + to));
        sum = square.fma(positions[n] - positions[(n + 1) % 4], sum);
    }
    sum * 0.5
}
