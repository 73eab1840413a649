//! The areas of the faces, and of the cells' own sections.

use super::filter::{CELLS, Filter, POINTS, WIDE_CELLS};
use super::{HighOrder, fade, point, share_of};
use crate::base::field::{Field, Index, shifted};
use crate::base::simd::{Real, SimdVector, each, with_simd_or_dual};
use crate::mesh::metrics::{Metrics, corner_indices};
use crate::numerics::convection::correction::span;
use crate::numerics::flux::face::{self, AREA, NORMAL};

impl HighOrder {
    /// Also gives the cells the volumes of the moved points.
    pub(super) fn set_areas(&mut self, metrics: &mut Metrics, centres: &Field) {
        metrics.measure_round(self.moved(), centres);
        for axis in 0..self.dimension {
            let extent = self.extent(|other| if other == axis { CELLS } else { WIDE_CELLS });
            Filter::Derivative.apply(
                self.simd,
                &self.centres,
                axis,
                extent,
                &mut self.slopes[axis],
            );
        }
        if self.dimension == 2 {
            return (0..2).for_each(|axis| self.set_spans::<2>(metrics, axis));
        }
        (0..3).for_each(|axis| self.find_edges(axis));
        for axis in 0..3 {
            self.set_spans::<3>(metrics, axis);
            let (rows, length) = metrics.face_rows(axis);
            for row in rows {
                with_simd_or_dual!(self.simd, self.centres, V => self.add_edges::<V>(metrics, axis, row, length));
            }
        }
    }

    fn set_spans<const D: usize>(&self, metrics: &mut Metrics, axis: usize) {
        // The faces come first, since their rows run over into the next variable's ghosts.
        let (rows, length) = metrics.face_rows(axis);
        let (spans, handedness) = (&mut metrics.spans[axis], metrics.handedness);
        for row in rows {
            let starts = corner_indices(row, axis, D);
            with_simd_or_dual!(self.simd, spans, V => {
                let corners = each!(n in 4 => self.moved().row_view(starts[n]).skip(point::trust(D)).reader(1, length));
                let mut spans = spans.row_view_mut(row).writer(span::AREA, length);
                for i in (0..length).step_by(V::LANES) {
                    let [a, b, c, d]: [V; 4] = each!(n in 4 => corners[n].get(0, i));
                    spans.set(span::SMOOTH, i, a.at_most(b).at_most(c.at_most(d)));
                }
            });
        }
        let cells = self.extent(|other| if other == axis { WIDE_CELLS } else { CELLS });
        let length = cells.length();
        for row in cells.rows() {
            with_simd_or_dual!(self.simd, spans, V => {
                let slopes = each!(n in 2 => self.slopes[(axis + 1 + n % (D - 1)) % D].row_view(row).reader(D, length));
                let mut spans = spans.row_view_mut(row).writer(span::count(D), length);
                for i in (0..length).step_by(V::LANES) {
                    let second = match D {
                        2 => SimdVector::splat([0.0, 0.0, 1.0 - 2.0 * axis as f64]),
                        _ => SimdVector::<V>::load::<D>(&slopes[1], 0, i),
                    };
                    let area = SimdVector::load::<D>(&slopes[0], 0, i).cross(second).times(handedness);
                    let is_known = area.dot(area).if_below(V::splat(f64::INFINITY), V::splat(1.0), V::zero());
                    share_of(area, is_known).store::<D>(&mut spans, span::AREA, i);
                }
            });
        }
    }

    fn find_edges(&mut self, axis: usize) {
        let cells = self.extent(|other| if other == axis { CELLS } else { WIDE_CELLS });
        let length = cells.length();
        for row in cells.rows() {
            with_simd_or_dual!(self.simd, self.centres, V => {
                let (centres, slopes) = (self.centres.row_view(row).reader(3, length), self.slopes[axis].row_view(row).reader(3, length));
                let mut moments = self.scratch[0].row_view_mut(row).writer(3, length);
                for i in (0..length).step_by(V::LANES) {
                    let moment = SimdVector::<V>::load::<3>(&centres, 0, i).cross(SimdVector::load::<3>(&slopes, 0, i));
                    moment.store::<3>(&mut moments, 0, i);
                }
            });
        }
        let mut reach = [WIDE_CELLS; 3];
        reach[axis] = CELLS;
        for other in [(axis + 1) % 3, (axis + 2) % 3] {
            reach[other] = POINTS;
            self.filter_scratch(other, |along| reach[along]);
        }
        let edges = self.extent(|along| reach[along]);
        for row in edges.rows() {
            with_simd_or_dual!(self.simd, self.centres, V => self.find_edge_row::<V>(axis, row, edges.length()));
        }
    }

    /// The first scratch field holds the moments. An edge whose ends are only partly moved takes the
    /// addition that it would have between wholly moved ones.
    #[inline(always)]
    fn find_edge_row<V: Real>(&mut self, axis: usize, row: Index, length: usize) {
        let moments = self.scratch[0].row_view(row).reader(3, length);
        let filtered = self.filtered.row_view_along(axis, row).stencil(3, length, 0..=1);
        let trust = self.moved[self.now].row_view_along(axis, row).skip(point::trust(3));
        let trust = trust.stencil(1, length, 0..=1);
        let squares = each!(n in 2 => {
            self.sections.row_view_along(axis, row).skip((axis + 1 + n) % 3).stencil(1, length, 0..=1)
        });
        let mut edges = self.edges[axis].row_view_mut(row).writer(3, length);
        for i in (0..length).step_by(V::LANES) {
            let [from, to] =
                each!(end in 2 => SimdVector::<V>::beside::<3>(&filtered, end as isize, 0, i));
            let extra = (SimdVector::load::<3>(&moments, 0, i) - from.cross(to - from)).times(0.5);
            let [a, b]: [V; 2] =
                each!(n in 2 => squares[n].get::<V>(0, i).at_most(squares[n].beside(1, 0, i)));
            let trust = trust.get::<V>(0, i).at_most(trust.beside(1, 0, i));
            let share = trust.at_most(fade((extra.dot(extra) / a.at_most(b)).sqrt()));
            share_of(extra, share).store::<3>(&mut edges, 0, i);
        }
    }

    #[inline(always)]
    fn add_edges<V: Real>(&self, metrics: &mut Metrics, axis: usize, row: Index, length: usize) {
        let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
        let edges = each!(n in 4 => {
            let (along, across) = if n < 2 { (b, a) } else { (a, b) };
            self.edges[along].row_view(shifted(row, across, n as isize % 2)).reader(3, length)
        });
        let mut faces = metrics.faces[axis].row_view_mut(row).writer(face::count(3), length);
        for i in (0..length).step_by(V::LANES) {
            let edges = each!(n in 4 => SimdVector::<V>::load::<3>(&edges[n], 0, i));
            let extra = (edges[1] - edges[0] - (edges[3] - edges[2])).times(metrics.handedness);
            let normal = SimdVector(each!(c in 3 => faces.get::<V>(NORMAL + c, i)));
            let area = normal * faces.get(AREA, i) + extra;
            let size = area.norm();
            faces.set(AREA, i, size);
            let per_size = V::zero().if_below(size, size.recip(), V::zero());
            (area * per_size).store::<3>(&mut faces, NORMAL, i);
        }
    }
}
