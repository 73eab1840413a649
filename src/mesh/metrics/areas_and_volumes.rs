//! Centres, areas and volumes. A volume is that of the trilinear cell, exactly.

use super::{Metrics, cell, cell_corner_rows, corner_rows};
use crate::base::field::{Field, Index, START, shifted};
use crate::base::simd::{Real, SimdVector, each, with_simd_or_dual};
use crate::numerics::flux::face::{self, AREA, NORMAL};

impl Metrics {
    /// Finds the areas and volumes of `points`, and the `centres` without their ghosts.
    pub fn measure(&mut self, points: &Field, centres: &mut Field) {
        self.find_centres(points, centres);
        self.measure_round(points, centres);
    }

    /// Without their ghosts.
    pub fn find_centres(&self, points: &Field, centres: &mut Field) {
        for row in centres.rows() {
            match self.dimension {
                2 => {
                    with_simd_or_dual!(self.simd, self.cells, V => find_centres::<V, 2>(points, row, centres))
                }
                _ => {
                    with_simd_or_dual!(self.simd, self.cells, V => find_centres::<V, 3>(points, row, centres))
                }
            }
        }
    }

    /// Finds the areas and volumes of `points`. The `centres` need only be near their cells.
    pub(super) fn measure_round(&mut self, points: &Field, centres: &Field) {
        match self.dimension {
            2 => self.measure_in::<2>(points, centres),
            _ => self.measure_in::<3>(points, centres),
        }
    }

    fn measure_in<const D: usize>(&mut self, points: &Field, centres: &Field) {
        let size = self.cells.cells();
        centres.rows().for_each(|row| self.cells.clear_line(row, cell::VOLUME, size[0]));
        let mut shapes = Field::row(size[0] + 1, 2 * D);
        shapes.set_dual(self.cells.is_dual());
        for axis in 0..D {
            let (rows, length) = self.face_rows(axis);
            for row in rows {
                with_simd_or_dual!(self.simd, self.cells, V => {
                    self.find_faces::<V, D>(points, axis, row, length, &mut shapes);
                    if row[axis] < size[axis] as isize {
                        self.add_pyramids::<V, D>(&shapes, START, -1.0, centres, row);
                    }
                    if axis == 0 {
                        self.add_pyramids::<V, D>(&shapes, [1, 0, 0], 1.0, centres, row);
                    } else if row[axis] > 0 {
                        self.add_pyramids::<V, D>(&shapes, START, 1.0, centres, shifted(row, axis, -1));
                    }
                });
            }
        }
    }

    /// Also leaves each face's middle, and its area along its normal, in `shapes`.
    #[inline(always)]
    fn find_faces<V: Real, const D: usize>(
        &mut self,
        points: &Field,
        axis: usize,
        row: Index,
        length: usize,
        shapes: &mut Field,
    ) {
        let corners = corner_rows::<D>(points, row, axis, length);
        let mut faces = self.faces[axis].row_view_mut(row).writer(face::count(D), length);
        let mut shapes = shapes.row_view_mut(START).writer(2 * D, length);
        for i in (0..length).step_by(V::LANES) {
            let [a, b, c, d] = each!(n in 4 => SimdVector::<V>::load::<D>(&corners[n], 0, i));
            let area = match D {
                2 => (c - a).cross(SimdVector::splat([0.0, 0.0, 1.0 - 2.0 * axis as f64])),
                _ => (c - a).cross(d - b).times(0.5),
            };
            let (area, size) = (area.times(self.handedness), area.norm());
            let divisor = V::zero().if_below(size, size, V::splat(1.0));
            faces.set(AREA, i, size);
            SimdVector(each!(c in 3 => area.0[c] / divisor)).store::<D>(&mut faces, NORMAL, i);
            (a + b + c + d).times(0.25).store::<D>(&mut shapes, 0, i);
            area.store::<D>(&mut shapes, D, i);
        }
    }

    /// Adds to a row of cells what lies between their centres and the faces from `first`.
    #[inline(always)]
    fn add_pyramids<V: Real, const D: usize>(
        &mut self,
        shapes: &Field,
        first: Index,
        outward: f64,
        centres: &Field,
        row: Index,
    ) {
        let length = centres.cells()[0];
        let shapes = shapes.row_view(first).reader(2 * D, length);
        let centres = centres.row_view(row).reader(D, length);
        let mut cells = self.cells.row_view_mut(row).writer(cell::COUNT, length);
        for i in (0..length).step_by(V::LANES) {
            let rise =
                SimdVector::<V>::load::<D>(&shapes, 0, i) - SimdVector::load::<D>(&centres, 0, i);
            let prism = SimdVector::load::<D>(&shapes, D, i).dot(rise) * outward;
            cells.add(cell::VOLUME, i, prism / V::splat(D as f64));
        }
    }
}

#[inline(always)]
fn find_centres<V: Real, const D: usize>(points: &Field, row: Index, centres: &mut Field) {
    let length = centres.cells()[0];
    let corners = cell_corner_rows::<D>(points, row, length);
    let mut centres = centres.row_view_mut(row).writer(D, length);
    for i in (0..length).step_by(V::LANES) {
        let mut sum = SimdVector::<V>::load::<D>(&corners[0], 0, i);
        for corner in &corners[1..1 << D] {
            sum = sum + SimdVector::load::<D>(corner, 0, i);
        }
        sum.times(1.0 / f64::from(1 << D)).store::<D>(&mut centres, 0, i);
    }
}
