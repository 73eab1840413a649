//! Pressure, friction and heat flux on each boundary face, in SI and the grid's axes.

use serde::{Deserialize, Serialize};

use super::Solver;
use super::level::Level;
use crate::base::vector::{Vector, dot, mean, norm, scale, sub};
use crate::discretization::boundary::Condition;
use crate::discretization::problem::Physics;
use crate::discretization::units::Units;
use crate::mesh::grid::Side;

/// A boundary face. Lengths are in grid units, and the area is per unit span in 2D.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SurfaceFace {
    pub boundary: usize,
    pub block: usize,
    pub side: Side,
    /// The cell next to the face, in the block's indices from 0.
    pub cell: [usize; 3],
    pub corners: [Vector; 4],
    pub area: f64,
    /// Into the flow.
    pub normal: Vector,
    pub cp: f64,
    /// The viscous stress on the boundary, over the dynamic pressure.
    pub friction: Vector,
    /// Into the boundary, in W/m².
    pub heat_flux: f64,
    /// Zero where the wall is adiabatic.
    pub stanton: f64,
    /// Out of the flow, in kg/(m² s).
    pub mass_flux: f64,
    /// Of the cell's centre.
    pub y_plus: f64,
    /// Present on a wall, once they are being taken.
    pub means: Option<FaceMeans>,
}

/// Of a wall face's `cp`, the three components of its friction, and its heat flux.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct FaceMeans {
    pub means: [f64; 5],
    pub variances: [f64; 5],
}

impl SurfaceFace {
    pub fn centre(&self) -> Vector {
        mean(&self.corners)
    }
}

impl Solver {
    /// This rank's wall faces. Not collective.
    pub fn wall_faces(&self) -> Vec<SurfaceFace> {
        let mut faces = self.current().wall_faces(&self.setup().physics);
        let means = self.unsteady().and_then(|unsteady| unsteady.means.as_ref());
        for (face, means) in faces.iter_mut().zip(means.iter().flat_map(|means| &means.faces)) {
            face.means = Some(*means);
        }
        faces
    }
}

impl Level {
    pub fn wall_faces(&self, physics: &Physics) -> Vec<SurfaceFace> {
        let patches = &self.discretization.domain.patches;
        let walls: Vec<_> =
            (0..patches.len()).filter(|&n| patches[n].condition.is_wall()).collect();
        let is_wall = |boundary: usize| physics.boundaries[boundary].condition.is_wall();
        let sides =
            (0..self.now.flow.len()).flat_map(|tile| self.wedge_sides(physics, tile, is_wall));
        walls.into_iter().flat_map(|number| self.surface(physics, number)).chain(sides).collect()
    }

    pub fn surface(&self, physics: &Physics, number: usize) -> Vec<SurfaceFace> {
        let faces = self.evaluated().boundary_faces(number);
        let (domain, units, reference) =
            (&self.discretization.domain, Units::of(physics), &physics.reference);
        let patch = &domain.patches[number];
        let tile = &domain.tiles()[patch.tile];
        let dynamic = dynamic_pressure(physics);
        let side = tile.to_block.side(patch.region.side);
        let per_heat = match physics.boundaries[patch.boundary].condition {
            Condition::Wall { temperature: Some(wall) } => {
                units.pressure * units.velocity * per_heat_flux(physics, wall)
            }
            _ => 0.0,
        };
        let faces = faces.into_iter().map(|face| {
            let cell = tile.block_index(crate::base::field::signed(face.cell));
            let shear = norm(sub(
                face.viscous_momentum,
                scale(face.normal, dot(face.viscous_momentum, face.normal)),
            ));
            let transport = self.discretization.kernels.transport;
            // On a wall nothing is convected. Elsewhere this counts the momentum that leaves, too.
            let pressure = dot(face.inviscid_momentum, face.normal);
            SurfaceFace {
                boundary: patch.boundary,
                block: tile.block,
                side,
                cell,
                corners: physics.user_face(domain.face_corners(
                    patch.tile,
                    patch.face(face.cell),
                    patch.region.side.axis,
                )),
                area: face.area * physics.ring_fraction(),
                normal: domain.partition.to_grid(scale(face.normal, -1.0)),
                cp: if face.area > 0.0 {
                    (pressure - reference.pressure / units.pressure) / dynamic
                } else {
                    0.0
                },
                friction: domain.partition.to_grid(scale(face.viscous_momentum, 1.0 / dynamic)),
                means: None,
                heat_flux: face.heat * units.pressure * units.velocity,
                stanton: face.heat * per_heat,
                mass_flux: face.mass * units.density * units.velocity,
                y_plus: transport.map_or(0.0, |transport| {
                    face.height * (shear * face.density).sqrt()
                        / transport.gas.viscosity(face.temperature)
                }),
            }
        });
        faces.collect()
    }
}

/// Of the reference values, in the solver's units.
pub fn dynamic_pressure(physics: &Physics) -> f64 {
    let reference = &physics.reference;
    0.5 * reference.density * reference.velocity.powi(2) / Units::of(physics).pressure
}

/// What makes a heat flux into a Stanton number, `q / (ρ U cp (T0 − Tw))`. Zero for a wall at the
/// stream's total temperature.
fn per_heat_flux(physics: &Physics, wall: f64) -> f64 {
    let (Physics { gas, reference, .. }, stream) = (physics, physics.oncoming());
    let factor = gas.gamma / (gas.gamma - 1.0);
    let total =
        factor * stream.pressure / stream.density + 0.5 * dot(stream.velocity, stream.velocity);
    let limit_ratio = total - factor * gas.gas_constant * wall;
    if limit_ratio.abs() > 1e-9 * total {
        1.0 / (reference.density * reference.velocity * limit_ratio)
    } else {
        0.0
    }
}
