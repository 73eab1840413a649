//! Central sums and differences along the grid lines.

use std::array::from_fn;

use crate::base::field::{Field, Index};
use crate::base::simd::{Reader, Real, Simd, SimdVector, each, with_simd_or_dual};
use crate::mesh::extent::{Extent, Reach};
use crate::mesh::partition::ghost_points::MARGIN;
use crate::numerics::convection::correction::EIGHTH;

pub const CELLS: Reach = [0, 0];
pub const POINTS: Reach = [0, 1];
pub const WIDE_CELLS: Reach = [MARGIN, MARGIN];
pub const WIDE_POINTS: Reach = [MARGIN, MARGIN + 1];

/// Of eighth order, from values at the cells' centres.
#[derive(Clone, Copy, PartialEq)]
pub enum Filter {
    /// At each cell's low face, the value whose differences are the derivatives.
    ToFaces,
    Derivative,
}

impl Filter {
    pub fn apply(self, simd: Simd, from: &Field, axis: usize, extent: Extent, to: &mut Field) {
        let (gap, sign, weights) = match self {
            Self::ToFaces => (0, 1.0, EIGHTH),
            Self::Derivative => {
                (1, -1.0, from_fn(|m| EIGHTH[m] - EIGHTH.get(m + 1).unwrap_or(&0.0)))
            }
        };
        let (variables, length) = (to.variables(), extent.length());
        for row in extent.rows() {
            with_simd_or_dual!(simd, to, V => {
                let from = from.row_view_along(axis, row);
                let (before, after) = (from.stencil(variables, length, -4..=-1), from.beside(gap).stencil(variables, length, 0..=3));
                let mut to = to.row_view_mut(row).writer(variables, length);
                for variable in 0..variables {
                    for i in (0..length).step_by(V::LANES) {
                        let pairs: [V; 4] = each!(m in 4 => {
                            before.beside::<V>(-1 - m as isize, variable, i).fma(V::splat(sign), after.beside(m as isize, variable, i))
                        });
                        to.set(variable, i, V::dot(pairs, each!(m in 4 => V::splat(weights[m]))));
                    }
                }
            });
        }
    }
}

/// A row of points, with their neighbours along each axis.
#[inline(always)]
pub fn grid_lines<const D: usize>(points: &Field, row: Index, length: usize) -> [Reader<'_>; D] {
    each!(axis in D => points.row_view_along(axis, row).stencil(D, length, -1..=1))
}

/// The derivatives along [`grid_lines`], to second order. In 2D the third is the span.
#[inline(always)]
pub fn tangents<V: Real, const D: usize>(lines: &[Reader; D], i: usize) -> [SimdVector<V>; 3] {
    each!(axis in 3 => match lines.get(axis) {
        Some(line) => (SimdVector::beside::<D>(line, 1, 0, i) - SimdVector::beside::<D>(line, -1, 0, i)).times(0.5),
        None => SimdVector::splat([0.0, 0.0, 1.0]),
    })
}
