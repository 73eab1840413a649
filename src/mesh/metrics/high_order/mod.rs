//! The metrics of the finite-difference form.
//!
//! The unknowns stand at the cells' centres, and the metrics are central differences of those, in
//! the symmetric conservative form. Each face's area is then that of a grid whose points have been
//! moved a little, plus in 3D what its four edges add. A cell is closed whatever those moves and
//! additions are, so uniform flow stays uniform. They fade out where the grid is too rough for them.
//!
//! All of it follows from the present points, and nothing is allocated after [`HighOrder::new`].

mod areas;
mod axisymmetric;
mod filter;
mod moved_points;
mod speeds;
mod volumes;

use std::array::from_fn;

use self::filter::{POINTS, WIDE_CELLS};
use super::{Metrics, face_range};
use crate::base::field::{Field, shifted, signed};
use crate::base::simd::{Real, Scalar, Simd, SimdVector, each};
use crate::base::vector::Vector;
use crate::mesh::extent::{Extent, Reach};
use crate::mesh::partition::ghost_points::{MARGIN, Surroundings};
use crate::numerics::convection::correction::span;

/// A change fades out as it grows from this share of a cell's size to twice that.
const LARGE: f64 = 0.1;

/// What is known of each point at one time, after the coordinates that it is moved to.
mod point {
    /// From 0 to 1: how much of the high-order terms it takes.
    pub const fn trust(dimension: usize) -> usize {
        dimension
    }

    /// For each axis, the volume between a curved face across it and the face of the moved points.
    pub const fn bulge(dimension: usize) -> usize {
        dimension + 1
    }

    pub const fn count(dimension: usize) -> usize {
        2 * dimension + 1
    }
}

/// One tile's workspace. The *points* that it is given have a margin of ghosts.
pub struct HighOrder {
    pub surroundings: Surroundings,
    simd: Simd,
    dimension: usize,
    size: [usize; 3],
    is_axisymmetric: bool,
    /// 0 in a cell that grid lines pass right through, and not a number in the others.
    irregular: Field,
    /// As [`point`] lays them out, at the times of a [`super::Trail`].
    moved: [Field; 3],
    /// The time that was moved last, which the fields below are of.
    now: usize,
    /// The centres count from here, so that their moments lose no digits.
    origin: Vector,
    centres: Field,
    /// Where the points would go if they were wholly trusted.
    filtered: Field,
    /// The derivatives of the centres along each axis.
    slopes: Vec<Field>,
    /// At each point, the square of the cells' section across each axis, and then the weight of the
    /// terms that thin cells cannot take.
    sections: Field,
    /// For each axis, what the edge from each point adds to `½ ∮ x × dx`, beyond the straight line
    /// between its moved ends. Only in 3D.
    edges: Vec<Field>,
    /// What each of those edges adds to the volume that a face sweeps in unit time. In 2D an edge is a point.
    circulations: Field,
    /// What the volumes at rest have beyond those of the moved points and their bulges.
    remainders: Field,
    scratch: [Field; 2],
}

impl HighOrder {
    /// Gives `metrics` their spans, and the areas and volumes at rest, not yet revolved. None if no
    /// point of the tile is far enough from a boundary for those to be of high order.
    pub fn new(
        metrics: &mut Metrics,
        points: &Field,
        centres: &Field,
        surroundings: Surroundings,
        is_axisymmetric: bool,
    ) -> Option<Self> {
        let (dimension, size) = (metrics.dimension, metrics.cells.cells());
        metrics.spans = (0..dimension).map(|axis| open_spans(size, dimension, axis)).collect();
        let wide = |variables| Field::new(points.cells(), dimension, MARGIN, variables);
        let narrow = |variables| Field::new(points.cells(), dimension, 0, variables);
        let mut new = Self {
            surroundings,
            simd: metrics.simd,
            dimension,
            size,
            is_axisymmetric,
            irregular: wide(1),
            moved: from_fn(|_| narrow(point::count(dimension))),
            now: 0,
            origin: [0.0; 3],
            centres: wide(dimension),
            filtered: narrow(dimension),
            slopes: (0..dimension).map(|_| wide(dimension)).collect(),
            sections: narrow(dimension + 1),
            edges: (0..3 * (dimension - 2)).map(|_| narrow(3)).collect(),
            circulations: narrow(2 * dimension - 3),
            remainders: Field::new(size, dimension, 0, 1),
            scratch: from_fn(|_| wide(dimension)),
        };
        new.mark_irregular_cells();
        new.move_points(0, points);
        let mut filtered = new.extent(|_| POINTS).indices();
        if filtered.all(|index| new.filtered.get(index, 0).is_nan()) {
            metrics.measure_round(points, centres);
            return None;
        }
        new.set_areas(metrics, centres);
        new.set_volumes_at_rest(metrics, centres);
        Some(new)
    }

    /// Sets the areas, volumes and spans of the points that were moved last, whose `centres` these are.
    pub fn measure(&mut self, metrics: &mut Metrics, centres: &Field) {
        self.set_areas(metrics, centres);
        self.add_bulges(metrics);
    }

    /// The points that were moved last.
    pub fn moved(&self) -> &Field {
        &self.moved[self.now]
    }

    /// See [`Field::set_dual`].
    pub fn set_dual(&mut self, is_dual: bool) {
        let single =
            [&mut self.centres, &mut self.filtered, &mut self.sections, &mut self.circulations];
        let sets = [&mut self.moved[..], &mut self.slopes, &mut self.edges, &mut self.scratch];
        sets.into_iter().flatten().chain(single).for_each(|field| field.set_dual(is_dual));
    }

    fn extent(&self, along: impl Fn(usize) -> Reach) -> Extent {
        Extent::new(self.size, self.dimension, along)
    }

    fn mark_irregular_cells(&mut self) {
        let cells = self.extent(|_| WIDE_CELLS);
        for cell in cells.indices() {
            let corner = |n: isize| from_fn(|axis| cell[axis] + (n >> axis & 1));
            if !(0..1 << self.dimension).all(|n| self.surroundings.is_regular(corner(n))) {
                self.irregular.set(cell, 0, f64::NAN);
            }
        }
    }
}

/// Spans whose faces are all open, and have no correction for curvature.
fn open_spans(size: [usize; 3], dimension: usize, axis: usize) -> Field {
    let layers = shifted([0; 3], axis, MARGIN as isize).map(|count| count as usize);
    let mut spans = Field::with_layers(size, layers, span::count(dimension));
    face_range(size, axis).iter().for_each(|face| spans.set(signed(face), span::OPEN, 1.0));
    spans
}

/// 0 for what is not a number.
#[inline(always)]
fn fade<V: Scalar>(change: V) -> V {
    let share = V::splat(2.0) - change.abs() * (1.0 / LARGE);
    V::zero().if_below(share, share.at_most(V::splat(1.0)), V::zero())
}

/// None of what is not a number is still nothing.
#[inline(always)]
fn share_of<V: Real>(vector: SimdVector<V>, share: V) -> SimdVector<V> {
    SimdVector(each!(c in 3 => V::zero().if_below(share, vector.0[c] * share, V::zero())))
}

/// The vector areas across each axis.
#[inline(always)]
fn sections<V: Scalar>(tangents: [SimdVector<V>; 3]) -> [SimdVector<V>; 3] {
    each!(axis in 3 => tangents[(axis + 1) % 3].cross(tangents[(axis + 2) % 3]))
}
