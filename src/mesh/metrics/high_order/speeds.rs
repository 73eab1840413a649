//! What faces and cells sweep, on a moving grid or in a rotating frame.
//!
//! To what the moved points sweep, a face adds the growth of its bulge and a sum round its edges.
//! The first is part of the volumes and the second cancels over each cell, so the geometric
//! conservation law holds. Both are the leading terms of the central differences, which leaves an
//! error of fourth order.

use super::filter::{CELLS, POINTS, WIDE_CELLS, WIDE_POINTS, grid_lines, tangents};
use super::{HighOrder, point, share_of};
use crate::base::field::{Field, Index, shifted};
use crate::base::simd::{Real, SimdVector, each, with_simd_or_dual};
use crate::mesh::metrics::{Metrics, RotatingFrame, Trail, cell_corner_rows, corner_indices};
use crate::numerics::convection::correction::span;
use crate::numerics::flux::face::{self, AREA, SPEED};

impl HighOrder {
    /// Sets the speeds of faces and spans, but for what [`Metrics::add_frame_speeds`] gives the moved
    /// points. `trail` holds the true points, and is that of a grid at rest if its weights are 0.
    pub fn set_speeds(
        &mut self,
        metrics: &mut Metrics,
        trail: Trail,
        frame: Option<RotatingFrame>,
    ) {
        metrics.set_speeds(Trail { points: self.moved.each_ref(), ..trail });
        let frame =
            frame.unwrap_or(RotatingFrame { axis: [1.0, 0.0, 0.0], center: [0.0; 3], rate: 0.0 });
        match self.dimension {
            2 => self.set_speeds_in::<2>(metrics, trail, &frame),
            _ => self.set_speeds_in::<3>(metrics, trail, &frame),
        }
    }

    fn set_speeds_in<const D: usize>(
        &mut self,
        metrics: &mut Metrics,
        trail: Trail,
        frame: &RotatingFrame,
    ) {
        let (wide, own) = (self.extent(|_| WIDE_POINTS), self.extent(|_| POINTS));
        for row in wide.rows() {
            with_simd_or_dual!(self.simd, self.centres, V => self.find_velocities::<V, D>(trail, frame, row, wide.length()));
        }
        for axis in 0..D {
            let cells = self.extent(|other| if other == axis { WIDE_CELLS } else { CELLS });
            for row in cells.rows() {
                with_simd_or_dual!(self.simd, self.centres, V => self.sweep_spans::<V, D>(metrics, axis, row, cells.length()));
            }
        }
        for row in own.rows() {
            with_simd_or_dual!(self.simd, self.centres, V => self.find_turning::<V, D>(trail.points[self.now], row, own.length()));
        }
        for axis in 0..self.edges.len() {
            let edges = self.extent(|other| if other == axis { CELLS } else { POINTS });
            for row in edges.rows() {
                with_simd_or_dual!(self.simd, self.centres, V => self.find_circulations::<V>(frame, axis, row, edges.length()));
            }
        }
        for axis in 0..D {
            let (rows, length) = metrics.face_rows(axis);
            for row in rows {
                with_simd_or_dual!(self.simd, self.centres, V => self.add_to_faces::<V, D>(metrics, trail.weights, axis, row, length));
            }
        }
    }

    /// Leaves those of the points in the first scratch field.
    #[inline(always)]
    fn find_velocities<V: Real, const D: usize>(
        &mut self,
        Trail { points, weights: [late, early], .. }: Trail,
        frame: &RotatingFrame,
        row: Index,
        length: usize,
    ) {
        let now = points[self.now].row_view(row).reader(D, length);
        let points = each!(n in 3 => points[n].row_view(row).reader(D, length));
        let mut velocities = self.scratch[0].row_view_mut(row).writer(D, length);
        for i in (0..length).step_by(V::LANES) {
            let [a, b, c] = each!(n in 3 => SimdVector::<V>::load::<D>(&points[n], 0, i));
            let own = (a - b).times(late) + (b - c).times(early);
            (own + frame.velocity(SimdVector::load::<D>(&now, 0, i))).store::<D>(
                &mut velocities,
                0,
                i,
            );
        }
    }

    #[inline(always)]
    fn sweep_spans<V: Real, const D: usize>(
        &self,
        metrics: &mut Metrics,
        axis: usize,
        row: Index,
        length: usize,
    ) {
        let corners = cell_corner_rows::<D>(&self.scratch[0], row, length);
        let mut spans = metrics.spans[axis].row_view_mut(row).writer(span::count(D), length);
        for i in (0..length).step_by(V::LANES) {
            let mut sum = SimdVector::<V>::load::<D>(&corners[0], 0, i);
            for corner in &corners[1..1 << D] {
                sum = sum + SimdVector::load::<D>(corner, 0, i);
            }
            let area: [V; D] = each!(c in D => spans.get(span::AREA + c, i));
            let swept = V::dot(area, each!(c in D => sum.0[c])) * (1.0 / f64::from(1 << D));
            spans.set(span::swept(D), i, V::zero().if_below(V::dot(area, area), swept, V::zero()));
        }
    }

    /// What an edge sweeps because the grid turns round it, at each point. It goes in the second
    /// scratch field, or in 2D is all of the circulation. Thin cells do without: where it faded out
    /// across one, all of it would pass through that cell's small faces.
    #[inline(always)]
    fn find_turning<V: Real, const D: usize>(&mut self, points: &Field, row: Index, length: usize) {
        let [velocities, turning] = &mut self.scratch;
        let lines =
            [grid_lines::<D>(points, row, length), grid_lines::<D>(velocities, row, length)];
        let weights = self.sections.row_view(row).skip(D).reader(1, length);
        let out = if D == 2 { &mut self.circulations } else { turning };
        let mut out = out.row_view_mut(row).writer(2 * D - 3, length);
        for i in (0..length).step_by(V::LANES) {
            let [along, rates] = each!(n in 2 => tangents::<V, D>(&lines[n], i));
            let turns = each!(axis in 3 => along[axis].cross(rates[axis]));
            let sums = each!(axis in 3 => (turns[(axis + 1) % 3] + turns[(axis + 2) % 3]).dot(along[axis]));
            let sums = share_of(SimdVector(sums).times(1.0 / 24.0), weights.get(0, i));
            match D {
                2 => out.set(0, i, sums.0[2]),
                _ => sums.store::<D>(&mut out, 0, i),
            }
        }
    }

    #[inline(always)]
    fn find_circulations<V: Real>(
        &mut self,
        frame: &RotatingFrame,
        axis: usize,
        row: Index,
        length: usize,
    ) {
        let velocities = self.scratch[0].row_view_along(axis, row).stencil(3, length, 0..=1);
        let turning =
            self.scratch[1].row_view_along(axis, row).skip(axis).stencil(1, length, 0..=1);
        let weights = self.sections.row_view_along(axis, row).skip(3).stencil(1, length, 0..=1);
        let ends = self.moved[self.now].row_view_along(axis, row).stencil(3, length, 0..=1);
        let edges = self.edges[axis].row_view(row).reader(3, length);
        let mut out = self.circulations.row_view_mut(row).skip(axis).writer(1, length);
        let (along, center) = (SimdVector::<V>::splat(frame.axis), SimdVector::splat(frame.center));
        for i in (0..length).step_by(V::LANES) {
            let velocity = SimdVector::<V>::load::<3>(&velocities, 0, i)
                + SimdVector::beside::<3>(&velocities, 1, 0, i);
            let twice = velocity.dot(SimdVector::load::<3>(&edges, 0, i))
                + turning.get::<V>(0, i)
                + turning.beside::<V>(1, 0, i);
            out.set(0, i, twice * 0.5);
            if frame.rate != 0.0 {
                // The frame's own sum takes the radius as linear, but these terms are for a straight edge.
                let arms =
                    each!(end in 2 => SimdVector::beside::<3>(&ends, end as isize, 0, i) - center);
                let [from, to] = each!(end in 2 => along.cross(arms[end]));
                let gap = (from.dot(from) * to.dot(to)).sqrt() - from.dot(to);
                let weight = weights.get::<V>(0, i).at_most(weights.beside(1, 0, i));
                out.add(0, i, gap * along.dot(arms[1] - arms[0]) * weight * (frame.rate / 6.0));
            }
        }
    }

    #[inline(always)]
    fn add_to_faces<V: Real, const D: usize>(
        &self,
        metrics: &mut Metrics,
        [late, early]: [f64; 2],
        axis: usize,
        row: Index,
        length: usize,
    ) {
        let (starts, a, b) = (corner_indices(row, axis, D), (axis + 1) % 3, (axis + 2) % 3);
        let bulges = each!(time in 3 => each!(n in 4 => {
            self.moved[time].row_view(starts[n]).skip(point::bulge(D) + axis).reader(1, length)
        }));
        let edges = each!(n in 4 => {
            let (along, across) = if n < 2 { (b, a) } else { (a, b) };
            let start = shifted(row, across, if across < D { n as isize % 2 } else { 0 });
            self.circulations.row_view(start).skip(if D == 3 { along } else { 0 }).reader(1, length)
        });
        let mut faces = metrics.faces[axis].row_view_mut(row).writer(face::count(D), length);
        for i in (0..length).step_by(V::LANES) {
            let [x, y, z] = each!(time in 3 => {
                let corners: [V; 4] = each!(n in 4 => bulges[time][n].get(0, i));
                (corners[0] + corners[2] + (corners[1] + corners[3])) * 0.25
            });
            let edges: [V; 4] = each!(n in 4 => edges[n].get(0, i));
            let rate =
                (x - y) * late + (y - z) * early + (edges[1] - edges[0] - (edges[3] - edges[2]));
            let area: V = faces.get(AREA, i);
            faces.add(
                SPEED,
                i,
                V::zero().if_below(area, rate * metrics.handedness / area, V::zero()),
            );
        }
    }
}
