//! A tile's areas, volumes, face speeds and the weights of its viscous stencils.
//!
//! They are found a row at a time, in SIMD, since a moving grid needs them again and again. A
//! tile's *points* are a field of their coordinates, in its own indices and the solver's axes.

mod areas_and_volumes;
mod axisymmetric;
mod high_order;
mod rotating_frame;
mod stencils;
mod swept_volume;

pub use self::high_order::HighOrder;
pub use self::rotating_frame::RotatingFrame;
pub use self::swept_volume::Trail;
use super::grid::{Block, Range};
use crate::base::field::{Field, Index, shifted, signed};
use crate::base::simd::{Number, Reader, Simd, SimdVector, each};
use crate::base::vector::Vector;
use crate::numerics::flux::face::{AREA, NORMAL};
use crate::numerics::viscous::gradient::metric;
use crate::numerics::viscous::{self, face};

/// Where a cell's size and place are in [`Metrics::cells`].
pub mod cell {
    pub const VOLUME: usize = 0;
    /// One over the square of the wall distance.
    pub const INV_WALL_DISTANCE_SQ: usize = 1;
    /// The longest of the cell's mean edges. Only a model that resolves eddies has it measured.
    pub const LENGTH: usize = 2;
    /// Of a ring: the sum of its faces' radial areas, times the radius of its centre.
    pub const HOOP_VOLUME: usize = 3;
    pub const COUNT: usize = 4;
}

pub struct Metrics {
    pub dimension: usize,
    pub cells: Field,
    /// As [`metric`] lays them out.
    pub stencils: Field,
    /// For each axis, the low face of each cell, as [`face`] lays them out. There is one ghost face
    /// beyond each end of that axis.
    pub faces: Vec<Field>,
    /// For each axis, as [`crate::numerics::convection::correction::span`] lays them out. Only the
    /// finite-difference form has them.
    pub spans: Vec<Field>,
    /// -1 in a left-handed tile, whose volumes are positive all the same, and whose normals point
    /// up the indices.
    pub handedness: f64,
    simd: Simd,
}

/// A block's points as a field.
pub fn point_field(block: &Block, dimension: usize) -> Field {
    let mut points = Field::new(block.size, dimension, 0, dimension);
    for (index, point) in Range::whole(block.size).iter().zip(&block.points) {
        points.write(signed(index), 0, &point[..dimension]);
    }
    points
}

/// The points of the face across `axis` at `index`, in order round it.
#[inline(always)]
pub fn corner_indices(index: Index, axis: usize, dimension: usize) -> [Index; 4] {
    let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
    let step_a = shifted(index, a, (a < dimension).into());
    let step_b = isize::from(b < dimension);
    [index, step_a, shifted(step_a, b, step_b), shifted(index, b, step_b)]
}

/// Those points, with their derivatives if `T` is dual.
pub fn load_corners<T: Number>(points: &Field, index: Index, axis: usize) -> [SimdVector<T>; 4] {
    let dimension = points.variables();
    corner_indices(index, axis, dimension).map(|corner| points.load_vector(corner, 0, dimension))
}

#[inline(always)]
fn corner_rows<const D: usize>(
    points: &Field,
    row: Index,
    axis: usize,
    length: usize,
) -> [Reader<'_>; 4] {
    let starts = corner_indices(row, axis, D);
    each!(n in 4 => points.row_view(starts[n]).reader(D, length))
}

/// The rows of the corners of a row of cells. In 2D the last four repeat the first.
#[inline(always)]
fn cell_corner_rows<const D: usize>(points: &Field, row: Index, length: usize) -> [Reader<'_>; 8] {
    each!(n in 8 => {
        let steps = (n % (1 << D)) as isize;
        points.row_view([row[0] + (steps & 1), row[1] + (steps >> 1 & 1), row[2] + (steps >> 2)]).reader(D, length)
    })
}

impl Metrics {
    /// The areas and volumes of a tile, and its cell centres without ghosts.
    pub fn new(simd: Simd, points: &Field) -> (Self, Field) {
        let (dimension, size) = (points.variables(), points.cells().map(|n| (n - 1).max(1)));
        let faces = (0..dimension)
            .map(|axis| std::array::from_fn(|other| 2 * usize::from(other == axis)))
            .map(|layers| Field::with_layers(size, layers, face::count(dimension)));
        let mut metrics = Self {
            dimension,
            cells: Field::new(size, dimension, 0, cell::COUNT),
            stencils: Field::new(size, dimension, 0, metric::count(dimension)),
            faces: faces.collect(),
            spans: Vec::new(),
            handedness: 1.0,
            simd,
        };
        let mut centres = Field::new(size, dimension, viscous::REACH, dimension);
        metrics.measure(points, &mut centres);
        if Range::whole(size).iter().map(|cell| metrics.volume(signed(cell))).sum::<f64>() < 0.0 {
            metrics.handedness = -1.0;
            metrics.measure(points, &mut centres);
        }
        (metrics, centres)
    }

    /// See [`Field::set_dual`].
    pub fn set_dual(&mut self, is_dual: bool) {
        let fields = [&mut self.cells, &mut self.stencils].into_iter().chain(&mut self.faces);
        fields.chain(&mut self.spans).for_each(|field| field.set_dual(is_dual));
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

    /// The first face of each row of those across `axis`, and the rows' length.
    fn face_rows(&self, axis: usize) -> (impl Iterator<Item = Index> + use<>, usize) {
        let [length, rows, planes] = face_range(self.cells.cells(), axis).end;
        (Range::whole([1, rows, planes]).iter().map(signed), length)
    }
}

/// The faces across `axis` of a box of cells.
pub fn face_range(mut size: [usize; 3], axis: usize) -> Range {
    size[axis] += 1;
    Range::whole(size)
}
