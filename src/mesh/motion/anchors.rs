//! Which of a grid's sides drive its deformation, and which are held fixed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Blades, Motion};
use crate::base::vector::{Vector, add, apply, cross, diagonal, dot, mean, norm, scale, sub, unit};
use crate::mesh::connectivity::topology::{OneToOne, Topology, span};
use crate::mesh::grid::{Block, Transform};
use crate::mesh::wall_distance::{Corners, region_faces, wall_faces};

/// Displacements that differ by less than this fraction of the largest are the same.
const SAME: f64 = 1e-5;
/// The most faces of a side that are looked at.
const SAMPLE: usize = 997;
/// Pitch, plunge and velocity, which come before the modes.
const RIGID_PARTS: usize = 3;

/// Within about this fraction of the walls' size, a mode's motion across a plane of symmetry or an
/// end wall fades out.
const NEAR: f64 = 0.02;

/// The moving and the fixed faces, in the grid's axes. The lists are empty if the whole grid moves.
/// In a blade row, one blade is `moving`, and what is `held` lies in the meridional plane, so that
/// all passages see the same.
#[derive(Default, Serialize, Deserialize)]
pub struct Anchors {
    pub moving: Vec<Corners>,
    pub held: Vec<Corners>,
    /// Planes of symmetry that no mode may cross: a point of each, and its unit normal.
    pub mirrors: Vec<[Vector; 2]>,
    /// Points and normals all along a blade row's hub and casing, in the meridional plane.
    pub end_walls: Vec<[Vector; 2]>,
}

impl Anchors {
    /// The grid slides along a boundary that the motion does not cross, and goes on across a
    /// periodic interface at which the motion repeats. All other sides are held.
    pub fn new(
        motion: &Motion,
        topology: &Topology,
        blocks: &[Block],
        is_symmetry: impl Fn(usize) -> bool,
        is_wall: impl Fn(usize) -> bool,
    ) -> Self {
        if motion.walls.is_empty() {
            return Self::default();
        }
        if let Some(blades) = &motion.blades {
            return Self::of_blade_row(motion, blades, topology, blocks, |number| {
                is_symmetry(number) || is_wall(number)
            });
        }
        let (mut mirrors, mut crossed) = (Vec::<[Vector; 2]>::new(), Vec::new());
        for placed in topology.boundaries.iter().filter(|placed| !motion.carries(placed.boundary)) {
            let faces: Vec<_> = region_faces(topology, blocks, &placed.region).collect();
            let mirror = plane_of(&faces, topology).filter(|_| is_symmetry(placed.boundary));
            let parts = RIGID_PARTS + if mirror.is_some() { 0 } else { motion.mode_count() };
            let crossing = |face: &Corners, x, shift: &dyn Fn(Vector) -> Vector| {
                dot(normal(face, topology), shift(x)).abs()
            };
            if !motion.misses_nothing(&faces, parts, crossing) {
                crossed.push(&placed.region);
            } else if let Some(new) = mirror {
                let is_known = |known: &[Vector; 2]| lies_in(&faces, *known);
                mirrors.extend((!mirrors.iter().any(is_known)).then_some(new));
            }
        }
        let broken = motion.broken_joins(topology, blocks).map(|interface| &interface.region);
        Self {
            moving: wall_faces(topology, blocks, |boundary| motion.carries(boundary)),
            mirrors,
            end_walls: Vec::new(),
            held: crossed
                .into_iter()
                .chain(broken)
                .flat_map(|held| region_faces(topology, blocks, held))
                .collect(),
        }
    }

    /// The grid slides along the closed boundaries that are surfaces of revolution.
    fn of_blade_row(
        motion: &Motion,
        blades: &Blades,
        topology: &Topology,
        blocks: &[Block],
        is_closed: impl Fn(usize) -> bool,
    ) -> Self {
        let (annulus, mut anchors) = (
            &blades.annulus,
            Self { moving: blades.block_faces(topology, blocks), ..Self::default() },
        );
        let (mut samples, spacing) = (BTreeMap::new(), 0.5 * anchors.near());
        for placed in topology.boundaries.iter().filter(|placed| !motion.carries(placed.boundary)) {
            let faces: Vec<_> = region_faces(topology, blocks, &placed.region).collect();
            if !is_closed(placed.boundary) || !faces.iter().all(|face| annulus.is_round(face)) {
                anchors.held.extend(faces.iter().map(|face| face.map(|x| annulus.meridional(x))));
                continue;
            }
            for face in &faces {
                let ([axial, radial, _], normal) =
                    (annulus.basis(mean(face)), normal(face, topology));
                let (place, normal) = (
                    mean(&face.map(|x| annulus.meridional(x))),
                    [dot(normal, axial), dot(normal, radial), 0.0],
                );
                let [places, normals, count] = samples
                    .entry(place.map(|x| (x / spacing).floor() as i64))
                    .or_insert([[0.0; 3]; 3]);
                *normals = add(*normals, scale(normal, dot(normal, *normals).signum()));
                (*places, count[0]) = (add(*places, place), count[0] + 1.0);
            }
        }
        let sample =
            |[places, normals, count]: [Vector; 3]| [scale(places, 1.0 / count[0]), unit(normals)];
        Self { end_walls: samples.into_values().map(sample).collect(), ..anchors }
    }

    /// [`NEAR`] as a distance in grid units.
    pub fn near(&self) -> f64 {
        NEAR * diagonal(self.moving.as_flattened())
    }
}

fn normal(&[a, b, c, d]: &Corners, topology: &Topology) -> Vector {
    unit(cross(sub(c, a), topology.plane.as_ref().map_or(sub(d, b), |plane| span(Some(plane)))))
}

/// A point and the unit normal of the plane that the `faces` lie in, if they do.
pub fn plane_of(faces: &[Corners], topology: &Topology) -> Option<[Vector; 2]> {
    let sum = faces.iter().map(|face| normal(face, topology)).fold([0.0; 3], add);
    Some([faces[0][0], unit(sum)]).filter(|&plane| norm(sum) > 0.0 && lies_in(faces, plane))
}

fn lies_in(faces: &[Corners], [point, normal]: [Vector; 2]) -> bool {
    let tolerance = SAME * diagonal(faces.as_flattened());
    faces.as_flattened().iter().all(|&x| dot(sub(x, point), normal).abs() <= tolerance)
}

impl Motion {
    /// The periodic interfaces whose two sides this motion would take apart.
    pub fn broken_joins<'a>(
        &self,
        topology: &'a Topology,
        blocks: &[Block],
    ) -> impl Iterator<Item = &'a OneToOne> {
        topology.interfaces.iter().filter(move |interface| {
            let Some(transform) = interface.transform else { return false };
            let faces: Vec<_> = region_faces(topology, blocks, &interface.donor_region()).collect();
            !self.misses_nothing(&faces, RIGID_PARTS + self.mode_count(), |_, x, shift| {
                norm(sub(shift(transform.point(x)), apply(&transform.rotation, shift(x))))
            })
        })
    }

    /// Whether `miss` is nothing at a sample of `faces`, under each of the first `parts` of the
    /// motion alone.
    fn misses_nothing(
        &self,
        faces: &[Corners],
        parts: usize,
        miss: impl Fn(&Corners, Vector, &dyn Fn(Vector) -> Vector) -> f64,
    ) -> bool {
        let turn =
            Transform::turn(self.pitch_axis, 30.0 * f64::from(self.pitch.is_some()), self.center);
        let plunge = scale(self.plunge_direction, self.plunge.is_some().into());
        let part = |number: usize, x: Vector| {
            let mut parts = vec![sub(turn.point(x), x), plunge, self.velocity];
            parts.resize(RIGID_PARTS + self.mode_count(), [0.0; 3]);
            self.shapes_at(x, &mut parts[RIGID_PARTS..]);
            parts[number]
        };
        let sample = || faces.iter().step_by(1 + faces.len() / SAMPLE);
        (0..parts).all(|number| {
            let shift = |x| part(number, x);
            // A shape may vanish on the side, so its size is taken beside it too.
            let beside = |face: &Corners| add(face[0], [norm(sub(face[2], face[0])); 3]);
            let sizes = sample().flat_map(|face| [face[0], beside(face)]).map(|x| norm(shift(x)));
            let size = sizes.fold(0.0, f64::max);
            sample().all(|face| miss(face, face[0], &shift) <= SAME * size)
        })
    }
}
