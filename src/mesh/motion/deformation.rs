//! Deforms the grid: moves a tile's points from their rest positions to a pose.

use super::{Anchors, Blades, Motion, Pose, Shapes};
use crate::base::field::{Field, Index, signed};
use crate::base::simd::{Dual, Real, Simd, SimdVector, each, with_simd};
use crate::base::vector::{IDENTITY, Vector, add, apply, dot, mean, scale, sub};
use crate::mesh::extent::Extent;
use crate::mesh::grid::{Block, Range, Transform};
use crate::mesh::metrics::corner_indices;
use crate::mesh::partition::ghost_points::{MARGIN, Surroundings};
use crate::mesh::partition::{Partition, Tile};
use crate::mesh::wall_distance::{Corners, Walls};

/// For each point of a tile: its fraction of the motion, where it rests, and each mode's shape.
pub struct Deformation {
    given: Field,
    /// How many layers of ghost points move too.
    margin: usize,
}

/// Gives a point's fraction of the motion, and the shape of each mode there.
type Follower<'a> = dyn FnMut(Vector, &mut [Vector]) -> f64 + 'a;

const FRACTION: usize = 0;
const REST: usize = 1;

impl Deformation {
    /// One for each tile. `rest` holds their points, as [`Partition::cut_out`] gives them.
    /// A tile's `surroundings`, if it has them, move as the points that they are copies of.
    pub fn of_tiles<'a>(
        motion: &Motion,
        anchors: &Anchors,
        partition: &Partition,
        tiles: &[Tile],
        rest: &[Block],
        surroundings: impl Iterator<Item = Option<&'a Surroundings>>,
    ) -> Vec<Self> {
        let walls = |faces: &[Corners]| Walls::new(faces.iter().copied());
        let (dimension, moving, held) =
            (partition.dimension, walls(&anchors.moving), walls(&anchors.held));
        let of_tile = |((tile, rest), around): ((&Tile, &Block), Option<&Surroundings>)| {
            let mut follow: Box<Follower> =
                match motion.blades.as_ref().zip(motion.elastic.as_ref()) {
                    Some((blades, shapes)) => {
                        Box::new(blade_follower(blades, shapes, anchors, [&moving, &held]))
                    }
                    None => Box::new(follower(motion, anchors, [&moving, &held])),
                };
            let variables = REST + dimension * (1 + motion.mode_count());
            let mut shapes = vec![[0.0; 3]; motion.mode_count()];
            let (size, margin) =
                (tile.to_block.axes.map(|axis| rest.size[axis]), around.map_or(0, |_| MARGIN));
            let mut given = Field::new(size, dimension, margin, variables);
            let own = Range::whole(rest.size).iter().zip(&rest.points);
            let own =
                own.map(|(index, &x)| (signed(tile.to_block.axes.map(|a| index[a])), x, None));
            for (index, mut x, image) in own.chain(around.into_iter().flat_map(|it| it.ghosts())) {
                given.set(index, FRACTION, follow(x, &mut shapes));
                if let Some(transform) = image {
                    x = transform.point(x);
                    shapes.iter_mut().for_each(|shape| *shape = apply(&transform.rotation, *shape));
                }
                let vectors = [x].into_iter().chain(shapes.iter().copied());
                for (first, vector) in (REST..).step_by(dimension).zip(vectors) {
                    given.write(index, first, &partition.to_solver(vector)[..dimension]);
                }
            }
            Self { given, margin }
        };
        tiles.iter().zip(rest).zip(surroundings).map(of_tile).collect()
    }

    /// Room for the tile's points.
    pub fn new_points(&self, dimension: usize) -> Field {
        Field::new(self.given.cells(), dimension, self.margin, dimension)
    }

    /// All the points that move.
    fn extent(&self, dimension: usize) -> Extent {
        Extent::new(self.given.cells(), dimension, |_| [self.margin; 2])
    }

    /// The mean of a mode's shape over the corners of a face, in the solver's axes.
    pub fn face_shape(&self, face: Index, axis: usize, mode: usize, dimension: usize) -> Vector {
        let first = REST + dimension * (1 + mode);
        mean(
            &corner_indices(face, axis, dimension)
                .map(|corner| self.given.vector(corner, first, dimension)),
        )
    }

    /// Gives dual `points` the derivative of their place in `pose` along a change of its amplitudes.
    pub fn differentiate(&self, pose: &Pose, change: &[f64], points: &mut Field) {
        let dimension = points.variables();
        for index in self.extent(dimension).indices() {
            let shape =
                |mode: usize| self.given.vector(index, REST + dimension * (1 + mode), dimension);
            let bend =
                (0..change.len()).map(|mode| scale(shape(mode), change[mode])).fold([0.0; 3], add);
            let derivative =
                scale(apply(&pose.rigid.rotation, bend), self.given.get(index, FRACTION));
            for c in 0..dimension {
                points.store(
                    index,
                    c,
                    &[Dual { value: points.get(index, c), derivative: derivative[c] }],
                );
            }
        }
    }

    /// `pose` is in the solver's axes.
    pub fn place(&self, simd: Simd, pose: &Pose, points: &mut Field) {
        match points.variables() {
            2 => with_simd!(simd, V => self.place_in::<V, 2>(pose, points)),
            _ => with_simd!(simd, V => self.place_in::<V, 3>(pose, points)),
        }
    }

    #[inline(always)]
    fn place_in<V: Real, const D: usize>(&self, pose: &Pose, points: &mut Field) {
        let (extent, Transform { rotation, translation }) = (self.extent(D), pose.rigid);
        let length = extent.length();
        let turn = each!(c in 3 => SimdVector::<V>::splat(sub(rotation[c], IDENTITY[c])));
        for row in extent.rows() {
            let given = self.given.row_view(row).reader(self.given.variables(), length);
            let mut points = points.row_view_mut(row).writer(D, length);
            for i in (0..length).step_by(V::LANES) {
                let (rest, mut bend) =
                    (SimdVector::<V>::load::<D>(&given, REST, i), SimdVector::splat([0.0; 3]));
                for (mode, &amplitude) in pose.amplitudes.iter().enumerate() {
                    bend = bend
                        + SimdVector::load::<D>(&given, REST + D * (1 + mode), i).times(amplitude);
                }
                let shift =
                    bend + SimdVector(each!(c in 3 => turn[c].dot(rest + bend) + translation[c]));
                (rest + shift * given.get(FRACTION, i)).store::<D>(&mut points, 0, i);
            }
        }
    }
}

/// The [`Follower`] of a single body.
fn follower(
    motion: &Motion,
    anchors: &Anchors,
    walls: [&Walls; 2],
) -> impl FnMut(Vector, &mut [Vector]) -> f64 {
    let ([mut moving, mut held], near) = (walls.map(Walls::seeker), anchors.near());
    move |x, shapes| {
        let to_moving = moving(x);
        motion.shapes_at(x, shapes);
        for &[point, normal] in &anchors.mirrors {
            let hold = (-(dot(sub(x, point), normal) / (near + to_moving)).powi(2)).exp();
            shapes
                .iter_mut()
                .for_each(|shape| *shape = sub(*shape, scale(normal, hold * dot(*shape, normal))));
        }
        fraction(to_moving, held(x))
    }
}

/// From 1 on a moving wall to 0 on a held side. It is level at both, so that the cells on either
/// keep their shape.
fn fraction(to_moving: f64, to_held: f64) -> f64 {
    if to_held.is_infinite() || to_moving == 0.0 {
        return 1.0;
    }
    let way = to_held / (to_moving + to_held);
    way * way * (3.0 - 2.0 * way)
}

/// Gives a point's fraction of the motion, and there the shapes of the first blade's modes, of the
/// second's, and so on.
fn blade_follower<'a>(
    blades: &'a Blades,
    shapes: &'a Shapes,
    anchors: &'a Anchors,
    [moving, held]: [&'a Walls; 2],
) -> impl FnMut(Vector, &mut [Vector]) -> f64 + 'a {
    let (mut seekers, mut to_held) = ([(); 3].map(|()| moving.seeker()), held.seeker());
    let is_alone = blades.annulus.pitchwise.is_none()
        && blades.annulus.sectors() * (blades.count as f64) < 1.5;
    let (start, near, mut nearest) = (anchors.moving[0][0], anchors.near(), 0);
    move |x, out| {
        let guess = (blades.annulus.turn(start, x) / blades.pitch()).round() as isize;
        if guess.abs_diff(nearest) > 3 {
            nearest = guess;
        }
        let distances = loop {
            let found: [f64; 3] = std::array::from_fn(|n| match n == 1 || !is_alone {
                true => seekers[n](blades.step(1 - n as isize - nearest).point(x)),
                false => f64::INFINITY,
            });
            match [0, 2].into_iter().find(|&n| found[n] < (1.0 - 1e-9) * found[1]) {
                Some(n) => nearest += n as isize - 1,
                None => break found,
            }
        };
        let (step, place) = (blades.step(nearest), blades.annulus.meridional(x));
        let to_middle = (0.5 * (distances[0].min(distances[2]) - distances[1])).max(0.0);
        out.fill([0.0; 3]);
        let own = &mut out[nearest.rem_euclid(blades.count as isize) as usize * shapes.count()..]
            [..shapes.count()];
        shapes.at(step.inverse().point(x), own);
        let (across, to_wall) = across_end_walls(&anchors.end_walls, place, near);
        let ([axial, radial, _], hold) =
            (blades.annulus.basis(x), (-(to_wall / (near + distances[1])).powi(2)).exp());
        for shape in own {
            let whole = apply(&step.rotation, *shape);
            let crossing =
                across.map(|row| hold * dot(row, [dot(whole, axial), dot(whole, radial), 0.0]));
            *shape = sub(whole, add(scale(axial, crossing[0]), scale(radial, crossing[1])));
        }
        fraction(distances[1], to_held(place).min(to_middle))
    }
}

/// The projector on the end walls' normal near `place`, in the meridional plane, and the distance
/// to them. It is a smooth mean over their `samples`, since the faces' own normals would shear thin
/// cells.
fn across_end_walls(samples: &[[Vector; 2]], place: Vector, near: f64) -> ([Vector; 2], f64) {
    let (mut rows, mut square, mut total) = ([[0.0; 3]; 2], 0.0, 0.0);
    for &[point, normal] in samples {
        let arm = scale(sub(place, point), 1.0 / near);
        let weight = (0.25 + dot(arm, arm)).powi(-4);
        rows = [0, 1].map(|r| add(rows[r], scale(normal, weight * normal[r])));
        (square, total) = (square + weight * dot(arm, normal).powi(2), total + weight);
    }
    if samples.is_empty() {
        return (rows, f64::INFINITY);
    }
    (rows.map(|row| scale(row, 1.0 / total)), near * (square / total).sqrt())
}
