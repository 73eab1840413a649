//! The faces on the two sides of a wedge, which its axisymmetric form does not have.

use super::level::Level;
use super::surface::{SurfaceFace, dynamic_pressure};
use crate::base::field::{Index, signed};
use crate::base::vector::{cross, norm, scale, sub};
use crate::discretization::boundary::ghost_cells::CellState;
use crate::discretization::problem::Physics;
use crate::discretization::units::Units;
use crate::mesh::grid::{Range, Side};
use crate::mesh::wall_distance::face_corners;
use crate::numerics::viscous::gradient;
use crate::physics::state::variable::{PRESSURE, VELOCITY};

impl Level {
    /// Those of a tile that lie on a boundary which is `wanted`. Each bears its cell's pressure and
    /// hoop stress.
    pub fn wedge_sides(
        &self,
        physics: &Physics,
        number: usize,
        wanted: impl Fn(usize) -> bool,
    ) -> Vec<SurfaceFace> {
        let (Some(wedge), domain) = (&physics.wedge, &self.discretization.domain) else {
            return Vec::new();
        };
        let (tile, points) = (&domain.tiles()[number], &domain.points[number]);
        let (block, dynamic) = (tile.block, dynamic_pressure(physics));
        let ambient = physics.reference.pressure / Units::of(physics).pressure;
        let mut faces = Vec::new();
        for (high, boundary) in [false, true].into_iter().zip(wedge.sides[block]) {
            let Some(boundary) = boundary.filter(|&boundary| wanted(boundary)) else { continue };
            let side = Side { axis: wedge.shape.plane.span_axis[block], high };
            let normal = scale(wedge.shape.outward(block, side), -1.0);
            faces.extend(Range::whole(tile.cells.size()).iter().map(|index| {
                let own = signed(tile.to_block.axes.map(|axis| index[axis]));
                let corners = face_corners(points, index, side.axis, |_| true)
                    .map(|point| wedge.shape.point(block, point, f64::from(high) - 0.5));
                let [a, b, c, d] = corners;
                SurfaceFace {
                    boundary,
                    block,
                    side,
                    cell: tile.block_index(own),
                    corners,
                    area: 0.5 * norm(cross(sub(c, a), sub(d, b))),
                    normal,
                    cp: (self.now.flow[number].get(own, PRESSURE) - ambient) / dynamic,
                    friction: scale(normal, self.hoop_stress(number, own) / dynamic),
                    heat_flux: 0.0,
                    stanton: 0.0,
                    mass_flux: 0.0,
                    y_plus: 0.0,
                    means: None,
                }
            }));
        }
        faces
    }

    /// The viscous tension round the axis.
    fn hoop_stress(&self, tile: usize, cell: Index) -> f64 {
        let Some(transport) = self.discretization.kernels.transport else { return 0.0 };
        let (evaluated, variables) = (self.evaluated(), transport.turbulence.variables());
        let CellState { state, temperature, .. } =
            CellState::<f64>::load(&evaluated.flow[tile], cell, 2, variables);
        let slope =
            |c| evaluated.workspace.gradients[tile].get(cell, gradient::of(VELOCITY + c, 2) + c);
        let radius = self.discretization.domain.centres[tile].get(cell, 1);
        let strain = (4.0 * state.velocity[1] / radius - 2.0 * (slope(0) + slope(1))) / 3.0;
        transport.coefficients(state.density, temperature, state.turbulence).viscosity * strain
    }
}
