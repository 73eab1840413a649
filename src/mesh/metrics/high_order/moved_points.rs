//! Moves each point to where its plain areas are those of the central differences.

use super::filter::{Filter, POINTS, WIDE_CELLS, grid_lines, tangents};
use super::{HighOrder, LARGE, fade, point, sections, share_of};
use crate::base::field::{Field, Index, shifted};
use crate::base::simd::{Real, SimdVector, each, with_simd_or_dual};
use crate::mesh::extent::Reach;
use crate::mesh::metrics::cell_corner_rows;

/// The terms for thin cells fade out as the square of a cell's condition number grows from this to
/// twice this, which is from an aspect ratio of 10 to one of 14 in 3D, and from 14 to 20 in 2D.
const THIN: f64 = 200.0;

impl HighOrder {
    /// Takes up the `points` at one of a trail's times. The time that the metrics will be of must come last.
    pub fn move_points(&mut self, time: usize, points: &Field) {
        (self.now, self.origin) = (time, points.vector([0; 3], 0, self.dimension));
        if self.is_axisymmetric {
            self.origin[1] = 0.0;
        }
        match self.dimension {
            2 => self.move_points_in::<2>(points),
            _ => self.move_points_in::<3>(points),
        }
    }

    /// Makes the points of each of a trail's times those of the time before it.
    pub fn age_points(&mut self) {
        self.moved.rotate_right(1);
    }

    fn move_points_in<const D: usize>(&mut self, points: &Field) {
        let (cells, own) = (self.extent(|_| WIDE_CELLS), self.extent(|_| POINTS));
        for row in cells.rows() {
            with_simd_or_dual!(self.simd, self.centres, V => self.find_centres::<V, D>(points, row, cells.length()));
        }
        if self.is_axisymmetric {
            self.filter_rings();
        } else {
            let extent = self.extent(|axis| if axis == D - 1 { POINTS } else { WIDE_CELLS });
            Filter::ToFaces.apply(self.simd, &self.centres, D - 1, extent, &mut self.scratch[0]);
            if D == 3 {
                self.filter_scratch(1, |axis| [WIDE_CELLS, POINTS, POINTS][axis]);
            }
            Filter::ToFaces.apply(self.simd, &self.scratch[0], 0, own, &mut self.filtered);
        }
        for row in own.rows() {
            with_simd_or_dual!(self.simd, self.centres, V => self.move_row::<V, D>(points, row, own.length()));
        }
    }

    /// Takes the first scratch field to the faces across `axis`.
    pub(super) fn filter_scratch(&mut self, axis: usize, along: impl Fn(usize) -> Reach) {
        let (extent, [from, to]) = (self.extent(along), &mut self.scratch);
        Filter::ToFaces.apply(self.simd, from, axis, extent, to);
        self.scratch.swap(0, 1);
    }

    #[inline(always)]
    fn find_centres<V: Real, const D: usize>(&mut self, points: &Field, row: Index, length: usize) {
        let (corners, origin) =
            (cell_corner_rows::<D>(points, row, length), SimdVector::<V>::splat(self.origin));
        let irregular = self.irregular.row_view(row).reader(1, length);
        let mut centres = self.centres.row_view_mut(row).writer(D, length);
        for i in (0..length).step_by(V::LANES) {
            let mut sum = SimdVector([irregular.get::<V>(0, i); 3]);
            for corner in &corners[..1 << D] {
                sum = sum + (SimdVector::load::<D>(corner, 0, i) - origin);
            }
            sum.times(1.0 / f64::from(1 << D)).store::<D>(&mut centres, 0, i);
        }
    }

    #[inline(always)]
    fn move_row<V: Real, const D: usize>(&mut self, points: &Field, row: Index, length: usize) {
        let lines = grid_lines::<D>(points, row, length);
        // The lines on both sides of the row, in the grid surface across each axis.
        let beside = each!(axis in 3 => each!(side in 2 => {
            let (a, b) = if D == 2 { (0, 1) } else { ((axis + 1) % 3, (axis + 2) % 3) };
            points.row_view_along(a, shifted(row, b, 2 * side as isize - 1)).stencil(D, length, -1..=1)
        }));
        let filtered = self.filtered.row_view(row).reader(D, length);
        let mut moved = self.moved[self.now].row_view_mut(row).writer(point::count(D), length);
        let mut squares = self.sections.row_view_mut(row).writer(D + 1, length);
        for i in (0..length).step_by(V::LANES) {
            let (x, tangents) =
                (SimdVector::<V>::load::<D>(&lines[0], 0, i), tangents::<V, D>(&lines, i));
            let (areas, origin) = (sections(tangents), SimdVector::splat(self.origin));
            let shift = SimdVector::load::<D>(&filtered, 0, i) - (x - origin);
            let per_volume = tangents[0].dot(areas[0]).recip();
            let (mut trust, mut lengths, mut sizes) = (V::splat(1.0), V::zero(), V::zero());
            for axis in 0..D {
                let square = areas[axis].dot(areas[axis]);
                trust = trust.at_most(fade(areas[axis].dot(shift) * per_volume));
                (lengths, sizes) = (lengths + tangents[axis].dot(tangents[axis]), sizes + square);
                squares.set(axis, i, square);
            }
            squares.set(
                D,
                i,
                trust * fade(lengths * sizes * per_volume.squared() * (LARGE / THIN)),
            );
            (x + share_of(shift, trust)).store::<D>(&mut moved, 0, i);
            moved.set(point::trust(D), i, trust);

            let bends: [SimdVector<V>; D] = each!(axis in D => {
                let [before, after] = each!(side in 2 => SimdVector::beside::<D>(&lines[axis], 2 * side as isize - 1, 0, i) - x);
                before + after
            });
            let twists: [SimdVector<V>; 3] = each!(axis in 3 => {
                let [before, after] = each!(side in 2 => {
                    let line = &beside[axis][side];
                    SimdVector::<V>::beside::<D>(line, 1, 0, i) - SimdVector::beside::<D>(line, -1, 0, i)
                });
                (after - before).times(0.25)
            });
            let mut bulges = [V::zero(); 3];
            for axis in 0..D {
                for turn in 1..D {
                    let other = (axis + turn) % D;
                    let twist = twists[3 - axis - other].dot(areas[other]);
                    bulges[axis] = bulges[axis] + bends[other].dot(areas[axis]) + twist;
                }
            }
            let bulges = share_of(SimdVector(bulges).times(-1.0 / 24.0), trust);
            bulges.store::<D>(&mut moved, point::bulge(D), i);
        }
    }
}
