//! A tile's areas, volumes and the weights of its viscous stencils.

use super::distance::face_corners;
use super::grid::{Block, Range};
use crate::field::{Field, Index, shifted, signed};
use crate::flux::face::{AREA, NORMAL};
use crate::vector::{Vector, add, cross, dot, mean, norm, scale, sub, unit};
use crate::viscous::gradient::{self, metric};
use crate::viscous::{self, face};

/// Where a cell's size and place are in [`Metrics::cells`].
pub mod cell {
    pub const VOLUME: usize = 0;
    /// One over the square of the wall distance.
    pub const WALL_NEARNESS: usize = 1;
    pub const COUNT: usize = 2;
}

pub struct Metrics {
    pub dimension: usize,
    pub cells: Field,
    /// As [`metric`] lays them out.
    pub stencils: Field,
    /// For each axis, the low face of each cell, as [`face`] lays them out. There is one ghost face
    /// beyond each end of that axis.
    pub faces: Vec<Field>,
}

/// The face across `axis` at `index`: its middle, and its area along the right-handed normal.
pub fn face_geometry(points: &Block, index: [usize; 3], axis: usize) -> (Vector, Vector) {
    let planar = points.size[2] == 1;
    let corners = face_corners(points, index, axis, |other| other < 2 || !planar);
    let diagonal = sub(corners[2], corners[0]);
    let area = match (planar, axis) {
        (true, 0) => [diagonal[1], -diagonal[0], 0.0],
        (true, _) => [-diagonal[1], diagonal[0], 0.0],
        (false, _) => scale(cross(diagonal, sub(corners[3], corners[1])), 0.5),
    };
    (mean(&corners), area)
}

impl Metrics {
    /// The areas and volumes of a tile in the solver's axes, and its cell centres without ghosts.
    pub fn new(points: &Block, dimension: usize) -> (Self, Field) {
        let size = points.cells();
        let mut cells = Field::new(size, dimension, 0, cell::COUNT);
        let mut centres = Field::new(size, dimension, viscous::REACH, dimension);
        let mut faces: Vec<_> = (0..dimension)
            .map(|axis| std::array::from_fn(|other| 2 * usize::from(other == axis)))
            .map(|layers| Field::with_layers(size, layers, face::count(dimension)))
            .collect();
        for index in Range::whole(size).iter() {
            let corners = Range::whole([2, 2, dimension - 1]).iter();
            let sum = corners
                .map(|corner| points.point(std::array::from_fn(|a| index[a] + corner[a])))
                .fold([0.0; 3], add);
            centres.write(
                signed(index),
                0,
                &scale(sum, 1.0 / f64::from(1 << dimension))[..dimension],
            );
        }
        let mut total = 0.0;
        for (axis, faces) in faces.iter_mut().enumerate() {
            for index in face_range(size, axis).iter() {
                let (middle, area) = face_geometry(points, index, axis);
                faces.set(signed(index), AREA, norm(area));
                faces.write(signed(index), NORMAL, &unit(area)[..dimension]);
                for (steps, sign) in [(-1, 1.0), (0, -1.0)] {
                    let cell = shifted(signed(index), axis, steps);
                    if (0..size[axis] as isize).contains(&cell[axis]) {
                        let pyramid = sign
                            * dot(area, sub(middle, centres.vector(cell, 0, dimension)))
                            / dimension as f64;
                        cells.set(cell, cell::VOLUME, cells.get(cell, cell::VOLUME) + pyramid);
                        total += pyramid;
                    }
                }
            }
        }
        let stencils = Field::new(size, dimension, 0, metric::count(dimension));
        let mut metrics = Self { dimension, cells, stencils, faces };
        if total < 0.0 {
            metrics.turn_inside_out();
        }
        (metrics, centres)
    }

    /// Makes a left-handed tile's volumes positive, and its normals point up the indices.
    fn turn_inside_out(&mut self) {
        let size = self.cells.cells();
        for index in Range::whole(size).iter().map(signed) {
            self.cells.set(index, cell::VOLUME, -self.volume(index));
        }
        for axis in 0..self.dimension {
            for index in face_range(size, axis).iter().map(signed) {
                let reversed = scale(self.normal(axis, index), -1.0);
                self.faces[axis].write(index, NORMAL, &reversed[..self.dimension]);
            }
        }
    }

    #[inline]
    pub fn volume(&self, index: Index) -> f64 {
        self.cells.get(index, cell::VOLUME)
    }

    #[inline]
    pub fn area(&self, axis: usize, index: Index) -> f64 {
        self.faces[axis].get(index, AREA)
    }

    #[inline]
    pub fn normal(&self, axis: usize, index: Index) -> Vector {
        self.faces[axis].vector(index, NORMAL, self.dimension)
    }

    /// Weighs every viscous stencil, given the centres with their ghosts. `order` is 1 or 0.
    pub fn weigh_stencils(&mut self, centres: &Field, order: f64) {
        let size = self.cells.cells();
        for axis in 0..self.dimension {
            for index in face_range(size, axis).iter() {
                self.weigh_face(centres, axis, signed(index), order);
            }
        }
        for index in Range::whole(size).iter() {
            self.weigh_cell(centres, signed(index), order);
        }
    }

    pub fn weigh_face(&mut self, centres: &Field, axis: usize, index: Index, order: f64) {
        let dimension = self.dimension;
        let centre = |steps| centres.vector(shifted(index, axis, steps), 0, dimension);
        let normal = self.normal(axis, index);
        let inner = sub(centre(0), centre(-1));
        let correction = scale(sub(scale(inner, 3.0), sub(centre(1), centre(-2))), 1.0 / 24.0);
        let order = order * smoothness(dot(normal, correction).abs(), dot(normal, inner));
        let tangent = add(inner, scale(correction, order));
        // Any distance is exact for a linear field, so that of a sheared face may be bounded.
        let distance = dot(normal, tangent).max(0.05 * norm(tangent));
        let nearness = if distance > 0.0 { 1.0 / distance } else { 0.0 };
        let faces = &mut self.faces[axis];
        faces.write(index, face::order(dimension), &[order, nearness]);
        faces.write(
            index,
            face::skew(dimension),
            &sub(normal, scale(tangent, nearness))[..dimension],
        );
    }

    fn weigh_cell(&mut self, centres: &Field, index: Index, order: f64) {
        let dimension = self.dimension;
        let mut orders = [0.0; 3];
        let mut tangents = [[0.0, 0.0, 1.0]; 3];
        for axis in 0..dimension {
            let centre = |steps| centres.vector(shifted(index, axis, steps), 0, dimension);
            let (inner, outer) = (sub(centre(1), centre(-1)), sub(centre(2), centre(-2)));
            let tangent =
                |order| std::array::from_fn(|c| gradient::central(inner[c], outer[c], order));
            orders[axis] =
                order * smoothness(norm(sub(tangent(1.0), tangent(0.0))), norm(tangent(0.0)));
            tangents[axis] = tangent(orders[axis]);
        }
        let determinant = dot(tangents[0], cross(tangents[1], tangents[2]));
        for axis in 0..dimension {
            let area = |index| scale(self.normal(axis, index), self.area(axis, index));
            let from_faces =
                scale(add(area(index), area(shifted(index, axis, 1))), 0.5 / self.volume(index));
            let from_centres =
                scale(cross(tangents[(axis + 1) % 3], tangents[(axis + 2) % 3]), 1.0 / determinant);
            // Where thin cells turn a corner, their centres can fold though the cells do not.
            let sound =
                determinant.abs() > 0.1 * self.volume(index) && dot(from_centres, from_faces) > 0.0;
            let gradient = if sound { from_centres } else { from_faces };
            self.stencils.set(index, metric::order(axis), orders[axis]);
            self.stencils.write(
                index,
                metric::index_gradient(axis, dimension),
                &gradient[..dimension],
            );
        }
    }
}

/// The faces across `axis` of a box of cells.
pub fn face_range(mut size: [usize; 3], axis: usize) -> Range {
    size[axis] += 1;
    Range::whole(size)
}

/// Falls from 1 to 0 as the fourth-order correction to a spacing grows from a tenth of it to a
/// fifth. Beyond that the grid is too rough for a wide stencil.
fn smoothness(correction: f64, spacing: f64) -> f64 {
    if spacing > 0.0 { (2.0 - 10.0 * correction / spacing).clamp(0.0, 1.0) } else { 0.0 }
}
