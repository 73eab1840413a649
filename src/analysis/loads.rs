//! Sums the forces, moments and mass flows on boundaries, in SI and the grid's axes.

use serde::{Deserialize, Serialize};

use crate::base::vector::{Vector, add, cross, dot, scale, sub};
use crate::discretization::problem::Physics;
use crate::solver::Solver;
use crate::solver::level::Level;
use crate::solver::surface::{SurfaceFace, dynamic_pressure};

/// The loads on a boundary, or on several.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Loads {
    pub cl: f64,
    pub cd: f64,
    pub cm: f64,
    pub cd_pressure: f64,
    pub cd_friction: f64,
    /// Coefficients along and about the grid's axes.
    pub force: Vector,
    pub moment: Vector,
    /// Out of the flow, in kg/s; per metre of span in 2D.
    pub mass_flow: f64,
}

/// The sums that [`Loads`] are made from: pressure force, friction force, moment, mass flow.
const SUMS: usize = 10;

impl Solver {
    /// The loads on all walls together. Collective.
    pub fn wall_loads(&self) -> Loads {
        let (center, physics) = (self.moment_center(), &self.setup().physics);
        let level = self.current();
        let group = |boundary: usize| physics.boundaries[boundary].condition.is_wall().then_some(0);
        level.loads(physics, center, 1, group)[0]
    }

    /// The loads on each of the case's boundaries. Collective.
    pub fn boundary_loads(&self) -> Vec<Loads> {
        let (center, physics) = (self.moment_center(), &self.setup().physics);
        let level = self.current();
        level.loads(physics, center, physics.boundaries.len(), Some)
    }

    /// The coefficients of the force on whatever makes the magnetic field. Collective.
    pub fn magnetic_force(&self) -> Option<Vector> {
        let (physics, level) = (&self.setup().physics, self.current());
        let (force, reference) = (level.evaluated().magnetic_force()?, &physics.reference);
        let dynamic = dynamic_pressure(physics);
        let force = scale(
            self.domain().partition.to_grid(force),
            physics.ring_fraction() / (dynamic * reference.area),
        );
        Some(on_whole_body(physics, force))
    }

    /// It goes with a moving body.
    fn moment_center(&self) -> Vector {
        let (center, time) = (
            self.setup().physics.reference.moment_center,
            self.clock().map_or(0.0, |clock| clock.time()),
        );
        self.current()
            .mover
            .as_ref()
            .map_or(center, |mover| mover.motion.pose(time).rigid.point(center))
    }
}

impl Level {
    /// `group` says which of `count` results a boundary belongs to, if any.
    fn loads(
        &self,
        physics: &Physics,
        center: Vector,
        count: usize,
        group: impl Fn(usize) -> Option<usize>,
    ) -> Vec<Loads> {
        let reference = &physics.reference;
        let mut by_tile = vec![vec![0.0; count * SUMS]; self.now.flow.len()];
        let mut add_faces = |tile: usize, faces: Vec<SurfaceFace>| {
            for face in faces {
                let Some(group) = group(face.boundary) else { continue };
                let sums = &mut by_tile[tile][group * SUMS..][..SUMS];
                let (pressure, friction) = (scale(face.normal, -face.cp), face.friction);
                let moment = cross(sub(face.centre(), center), add(pressure, friction));
                let terms =
                    [pressure, friction, moment].into_iter().flatten().chain([face.mass_flux]);
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * face.area);
            }
        };
        let (domain, wanted) = (&self.discretization.domain, |boundary| group(boundary).is_some());
        for (number, patch) in domain.patches.iter().enumerate() {
            if wanted(patch.boundary) {
                add_faces(patch.tile, self.surface(physics, number));
            }
        }
        for tile in 0..self.now.flow.len() {
            add_faces(tile, self.wedge_sides(physics, tile, wanted));
        }
        // The faces already have a wedge's own areas.
        let area_unit = physics.volume_unit(domain.dimension())
            / (physics.metres_per_unit * physics.ring_fraction());
        let sums = domain.sum_over_tiles(count * SUMS, |tile, sums| {
            sums.iter_mut().zip(&by_tile[tile]).for_each(|(sum, part)| *sum += part)
        });
        let loads = |sums: &[f64]| {
            let [pressure, friction, moment] =
                [0, 3, 6].map(|first| std::array::from_fn(|c| sums[first + c] / reference.area));
            let force = on_whole_body(physics, add(pressure, friction));
            let moment = if is_whole_body(physics) {
                [0.0; 3]
            } else {
                scale(moment, 1.0 / reference.length)
            };
            Loads {
                cl: dot(force, reference.lift_direction),
                cd: dot(force, reference.drag_direction),
                cm: dot(moment, reference.pitch_axis),
                cd_pressure: dot(pressure, reference.drag_direction),
                cd_friction: dot(friction, reference.drag_direction),
                force,
                moment,
                mass_flow: sums[9] * area_unit,
            }
        };
        sums.chunks(SUMS).map(loads).collect()
    }
}

/// A plane's share of the force on a ring adds up only along the axis.
fn on_whole_body(physics: &Physics, force: Vector) -> Vector {
    let axis = physics.reference.drag_direction;
    if is_whole_body(physics) { scale(axis, dot(force, axis)) } else { force }
}

/// Whether loads are those of a body of revolution, and not of a wedge of it.
fn is_whole_body(physics: &Physics) -> bool {
    physics.is_axisymmetric && physics.wedge.is_none()
}
