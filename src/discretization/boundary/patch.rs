//! One tile's part of a boundary, with the normal and the motion of each face.

use std::array::from_fn;

use super::Condition;
use super::wall_pressure::WallShape;
use crate::base::field::{Field, Index, shifted, signed};
use crate::base::simd::{Dual, Number, SimdVector};
use crate::mesh::connectivity::topology::Placement;
use crate::mesh::grid::{Region, Side};
use crate::mesh::metrics::{Metrics, RotatingFrame, Trail, load_corners};
use crate::numerics::flux::face::{NORMAL, SPEED};

/// It has a derivative while the grid has one.
pub type FaceVector = SimdVector<Dual<f64>>;

#[derive(Clone, Copy)]
struct FaceMotion {
    velocity: FaceVector,
    acceleration: FaceVector,
    /// The gradient along the face of each of the velocity's components.
    gradient: [FaceVector; 3],
}

pub struct BoundaryPatch {
    /// Counts this rank's tiles.
    pub tile: usize,
    pub region: Region,
    /// Counts the case's boundaries.
    pub boundary: usize,
    /// In the solver's units and axes.
    pub condition: Condition,
    /// The condition of each face, if they differ.
    pub face_conditions: Option<Vec<Condition>>,
    /// Whether each face turns with the frame, on the walls in a rotating frame.
    pub rotating: Option<Vec<bool>>,
    normals: Vec<FaceVector>,
    /// Only walls have them.
    pub shapes: Vec<WallShape>,
    /// None on a grid at rest.
    motions: Option<Vec<FaceMotion>>,
}

impl BoundaryPatch {
    pub fn new(
        tile: usize,
        &Placement { region, boundary }: &Placement,
        condition: Condition,
    ) -> Self {
        let (face_conditions, rotating, normals, shapes, motions) = Default::default();
        Self {
            tile,
            region,
            boundary,
            condition,
            face_conditions,
            rotating,
            normals,
            shapes,
            motions,
        }
    }

    /// The index of the face that closes one of the region's cells.
    pub fn face(&self, cell: [usize; 3]) -> Index {
        shifted(signed(cell), self.region.side.axis, self.region.side.high.into())
    }

    /// The cell that the ghost in `layer` mirrors.
    pub fn inside(&self, cell: [usize; 3], layer: usize) -> Index {
        shifted(signed(cell), self.region.side.axis, -self.region.side.outward() * layer as isize)
    }

    /// The first cell of each of the region's rows.
    pub fn rows(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        self.region.cells.layer(Side { axis: 0, high: false }).iter()
    }

    /// Whether the flow continues smoothly beyond it, as its own mirror image.
    pub fn is_mirror(&self) -> bool {
        matches!(self.condition, Condition::Symmetry | Condition::SlipWall)
    }

    /// Here and below, `face` counts the region's cells.
    #[inline(always)]
    pub fn condition_of(&self, face: usize) -> &Condition {
        self.face_conditions.as_ref().map_or(&self.condition, |conditions| &conditions[face])
    }

    /// A unit vector, out of the flow.
    #[inline(always)]
    pub fn normal<T: Number>(&self, face: usize) -> SimdVector<T> {
        SimdVector::from_dual(self.normals[face])
    }

    #[inline(always)]
    pub fn velocity<T: Number>(&self, face: usize) -> SimdVector<T> {
        let motions = self.motions.as_ref();
        motions.map_or(SimdVector::splat([0.0; 3]), |all| SimdVector::from_dual(all[face].velocity))
    }

    pub fn acceleration<T: Number>(&self, face: usize) -> SimdVector<T> {
        let motions = self.motions.as_ref();
        motions.map_or(SimdVector::splat([0.0; 3]), |all| {
            SimdVector::from_dual(all[face].acceleration)
        })
    }

    /// The gradient along a face of each component of its velocity, if it moves.
    pub fn velocity_gradient<T: Number>(&self, face: usize) -> Option<[SimdVector<T>; 3]> {
        self.motions.as_ref().map(|all| all[face].gradient.map(SimdVector::from_dual))
    }

    pub fn is_rotating(&self, face: usize) -> bool {
        self.rotating.as_ref().is_some_and(|rotating| rotating[face])
    }

    pub fn find_normals<T: Number>(&mut self, metrics: &Metrics) {
        let (Region { side, cells, .. }, mut normals) =
            (self.region, std::mem::take(&mut self.normals));
        normals.clear();
        normals.extend(cells.iter().map(|cell| {
            let normal = metrics.faces[side.axis].load_vector::<T>(
                self.face(cell),
                NORMAL,
                metrics.dimension,
            );
            normal.times(side.outward() as f64).to_dual()
        }));
        self.normals = normals;
    }

    /// With no `trail`, and where it does not turn with the `frame`, the boundary stands still while
    /// the grid slides along it.
    pub fn set_motion<T: Number>(
        &mut self,
        metrics: &Metrics,
        points: &Field,
        trail: Option<Trail>,
        frame: Option<RotatingFrame>,
    ) {
        let (axis, mut motions) = (self.region.side.axis, self.motions.take().unwrap_or_default());
        let faces = &metrics.faces[axis];
        motions.clear();
        motions.extend(self.region.cells.iter().enumerate().map(|(number, cell)| {
            let face = self.face(cell);
            let normal = faces.load_vector::<T>(face, NORMAL, metrics.dimension);
            let x = load_corners::<T>(points, face, axis);
            let mut v = trail
                .map_or([SimdVector::splat([0.0; 3]); 4], |trail| trail.velocities(face, axis));
            let mut acceleration =
                trail.map_or(SimdVector::splat([0.0; 3]), |trail| trail.acceleration(face, axis));
            // Whether a slip wall of revolution turns is all the same to the gas.
            let is_idle = |frame: &RotatingFrame| {
                let speed = frame.velocity(x[0]).norm().value();
                self.is_mirror() && faces.load::<T>(face, SPEED).value().abs() < 1e-9 * speed
            };
            if let Some(frame) = frame.filter(|frame| self.is_rotating(number) && !is_idle(frame)) {
                let (own, turning) = (
                    SimdVector::mean_of_corners(v),
                    frame.velocity(SimdVector::mean_of_corners(x)),
                );
                acceleration = acceleration
                    + SimdVector::splat(frame.axis)
                        .cross(turning + own.times(2.0))
                        .times(frame.rate);
                v = from_fn(|n| v[n] + frame.velocity(x[n]));
            }
            // Along the normal it must be the face's own speed, or mass would cross a wall.
            let mean = SimdVector::mean_of_corners(v);
            let velocity = mean + normal * (faces.load::<T>(face, SPEED) - mean.dot(normal));
            let (along, across) = match metrics.dimension {
                2 => (x[2] - x[0], SimdVector::splat([0.0, 0.0, 1.0])),
                _ => (x[2] - x[0], x[3] - x[1]),
            };
            let area = along.cross(across).dot(normal);
            let per_area = if area.value() == 0.0 { T::zero() } else { area.recip() };
            let (per_along, per_across) =
                (across.cross(normal) * per_area, normal.cross(along) * per_area);
            let in_3d = (metrics.dimension - 2) as f64;
            let gradient = from_fn(|c| {
                (per_along * (v[2] - v[0]).0[c] + per_across * ((v[3] - v[1]).0[c] * in_3d))
                    .to_dual()
            });
            FaceMotion {
                velocity: velocity.to_dual(),
                acceleration: acceleration.to_dual(),
                gradient,
            }
        }));
        self.motions = Some(motions);
    }
}
