//! The distance from a point to the nearest wall face.

use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::grid::{Block, Range};
use super::topology::Topology;
use crate::vector::{Vector, add, cross, dot, mean, scale, sub};

/// The corners of a face, in order round it. A face of a 2D grid has each of its two ends twice.
pub type Corners = [Vector; 4];

/// The faces of the boundaries for which `is_wall` holds, and their images across periodic joins.
pub fn wall_faces(
    topology: &Topology,
    blocks: &[Block],
    is_wall: impl Fn(usize) -> bool,
) -> Vec<Corners> {
    let mut faces = Vec::new();
    for placement in topology.boundaries.iter().filter(|placement| is_wall(placement.boundary)) {
        let region = &placement.region;
        let spans = |axis| topology.axes(region.block).any(|other| other == axis);
        let mut first = region.cells;
        if region.side.high {
            first.start[region.side.axis] += 1;
            first.end[region.side.axis] += 1;
        }
        let corners = |index| face_corners(&blocks[region.block], index, region.side.axis, spans);
        faces.extend(Range::iter(&first).map(corners));
    }
    let mut transforms = Vec::new();
    for transform in topology.joins.iter().filter_map(|join| join.transform) {
        if !transforms.contains(&transform) {
            transforms.push(transform);
        }
    }
    let images = transforms
        .iter()
        .flat_map(|transform| faces.iter().map(|face| face.map(|x| transform.point(x))));
    images.chain(faces.iter().copied()).collect()
}

/// The face across `axis` whose first point is `index`. It has no extent along an axis that it
/// does not span.
pub fn face_corners(
    block: &Block,
    index: [usize; 3],
    axis: usize,
    spans: impl Fn(usize) -> bool,
) -> Corners {
    let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
    [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(along_a, along_b)| {
        let mut corner = index;
        corner[a] += along_a * usize::from(spans(a));
        corner[b] += along_b * usize::from(spans(b));
        block.point(corner)
    })
}

pub struct Walls(RTree<Face>);

struct Face(Corners);

impl Walls {
    pub fn new(faces: impl Iterator<Item = Corners>) -> Self {
        Self(RTree::bulk_load(faces.map(Face).collect()))
    }

    /// Infinite when there is no wall.
    pub fn distance(&self, x: Vector) -> f64 {
        self.0.nearest_neighbor(&x).map_or(f64::INFINITY, |face| face.distance_2(&x).sqrt())
    }
}

impl RTreeObject for Face {
    type Envelope = AABB<Vector>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0)
    }
}

impl PointDistance for Face {
    /// A warped face is four triangles round its middle, which no indexing can change.
    fn distance_2(&self, x: &Vector) -> f64 {
        let corners = self.0;
        if corners[0] == corners[1] && corners[2] == corners[3]
            || corners[0] == corners[3] && corners[1] == corners[2]
        {
            return to_segment(*x, corners[0], corners[2]);
        }
        let middle = mean(&corners);
        (0..4)
            .map(|edge| to_triangle(*x, [middle, corners[edge], corners[(edge + 1) % 4]]))
            .fold(f64::INFINITY, f64::min)
    }
}

/// The squared distance.
fn to_segment(x: Vector, a: Vector, b: Vector) -> f64 {
    let edge = sub(b, a);
    let share = (dot(sub(x, a), edge) / dot(edge, edge).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    let gap = sub(x, add(a, scale(edge, share)));
    dot(gap, gap)
}

/// The squared distance.
fn to_triangle(x: Vector, corners: [Vector; 3]) -> f64 {
    let normal = cross(sub(corners[1], corners[0]), sub(corners[2], corners[0]));
    let edges = [0, 1, 2].map(|edge| (corners[edge], corners[(edge + 1) % 3]));
    let outside =
        edges.into_iter().filter(|&(a, b)| dot(cross(sub(b, a), sub(x, a)), normal) <= 0.0);
    let to_edge = outside.map(|(a, b)| to_segment(x, a, b)).reduce(f64::min);
    to_edge.unwrap_or_else(|| dot(sub(x, corners[0]), normal).powi(2) / dot(normal, normal))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::norm;

    #[test]
    fn the_distance_is_to_the_face_and_not_to_its_corners_or_middle() {
        let square = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
        let walls = Walls::new([square].into_iter());
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let x = [0; 3].map(|_| random.f64() * 5.0 - 1.5);
            let exact = norm(sub(x, [x[0].clamp(0.0, 2.0), x[1].clamp(0.0, 1.0), 0.0]));
            assert!((walls.distance(x) - exact).abs() < 1e-14);
        }
    }
}
