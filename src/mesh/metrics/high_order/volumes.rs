//! The cells' volumes: the Jacobians of the grid at their centres.
//!
//! A volume changes only by what its faces sweep, so on a moving grid it is that of the moved points
//! plus the faces' bulges, which is the Jacobian to fourth order. The rest is kept from the grid at rest.

use std::array::from_fn;

use super::filter::CELLS;
use super::{HighOrder, fade, point};
use crate::base::field::{Field, Index, shifted};
use crate::base::simd::{Real, each, with_simd_or_dual};
use crate::base::vector::{IDENTITY, cross, dot};
use crate::mesh::metrics::{Metrics, cell, corner_indices};
use crate::numerics::convection::correction::span;

impl HighOrder {
    /// Follows [`HighOrder::set_areas`].
    pub(super) fn set_volumes_at_rest(&mut self, metrics: &mut Metrics, centres: &Field) {
        let cells = self.extent(|_| CELLS);
        let volumes: Vec<_> =
            cells.indices().map(|index| self.volume_at_rest(metrics, centres, index)).collect();
        self.add_bulges(metrics);
        for (index, volume) in cells.indices().zip(volumes) {
            self.remainders.set(index, 0, volume - metrics.volume(index));
            metrics.cells.set(index, cell::VOLUME, volume);
        }
    }

    fn volume_at_rest(&self, metrics: &Metrics, centres: &Field, index: Index) -> f64 {
        let mut plain = metrics.volume(index);
        if self.is_axisymmetric {
            // It will be revolved at the true centre, but is the ring of the moved points.
            let radius = |n: isize| self.moved().get([index[0] + n % 2, index[1] + n / 2, 0], 1);
            plain *= 0.25 * (0..4).map(radius).sum::<f64>() / centres.get(index, 1);
        }
        let smooth = |steps| metrics.spans[0].get(shifted(index, 0, steps), span::SMOOTH);
        let trust = smooth(0).min(smooth(1));
        if trust == 0.0 {
            return plain;
        }
        let slope = |slopes: &Field| slopes.vector(index, 0, self.dimension);
        let [a, b, c] = from_fn(|axis| self.slopes.get(axis).map_or(IDENTITY[2], slope));
        let gain = dot(a, cross(b, c)) * metrics.handedness - plain;
        plain + gain * trust.min(fade(gain / plain))
    }

    /// Adds them and the remainders to the volumes of the moved points.
    pub(super) fn add_bulges(&self, metrics: &mut Metrics) {
        for row in metrics.cells.rows() {
            match self.dimension {
                2 => {
                    with_simd_or_dual!(self.simd, self.centres, V => self.add_bulge_row::<V, 2>(metrics, row))
                }
                _ => {
                    with_simd_or_dual!(self.simd, self.centres, V => self.add_bulge_row::<V, 3>(metrics, row))
                }
            }
        }
    }

    #[inline(always)]
    fn add_bulge_row<V: Real, const D: usize>(&self, metrics: &mut Metrics, row: Index) {
        let length = self.size[0];
        let corners = each!(axis in D => {
            let starts = corner_indices(row, axis, D);
            each!(n in 4 => self.moved().row_view_along(axis, starts[n]).skip(point::bulge(D) + axis).stencil(1, length, 0..=1))
        });
        let remainders = self.remainders.row_view(row).reader(1, length);
        let mut cells = metrics.cells.row_view_mut(row).writer(cell::COUNT, length);
        for i in (0..length).step_by(V::LANES) {
            let mut gain = V::zero();
            for corner in corners.as_flattened() {
                gain = gain + (corner.beside::<V>(1, 0, i) - corner.get::<V>(0, i));
            }
            let gain = gain.fma(V::splat(0.25 * metrics.handedness), remainders.get(0, i));
            cells.add(cell::VOLUME, i, gain);
        }
    }
}
