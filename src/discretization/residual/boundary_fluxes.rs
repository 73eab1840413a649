//! What crosses each boundary face: the very fluxes that the residual uses.

use super::Evaluated;
use crate::base::field::signed;
use crate::base::vector::{Vector, add, dot, scale, sub};
use crate::discretization::boundary::Condition;
use crate::discretization::boundary::ghost_cells::CellState;
use crate::discretization::boundary::outlet_controller::OutletController;
use crate::discretization::boundary::patch::BoundaryPatch;
use crate::discretization::halo::ghost;
use crate::numerics::flux::Flux;
use crate::numerics::viscous::term;
use crate::physics::state::State;
use crate::physics::state::equation::{MASS, MOMENTUM};

/// A boundary face, in the solver's units and axes. Fluxes are out of the flow, per unit area.
pub struct BoundaryFace {
    /// The cell next to it, in its tile's indices.
    pub cell: [usize; 3],
    pub area: f64,
    /// Out of the flow.
    pub normal: Vector,
    pub mass: f64,
    /// Pressure and convection.
    pub inviscid_momentum: Vector,
    pub viscous_momentum: Vector,
    pub heat: f64,
    /// What an inflow gives; elsewhere the cell's, whose totals are those that leave.
    pub state: State,
    pub density: f64,
    pub temperature: f64,
    /// Of the cell's centre.
    pub height: f64,
}

impl BoundaryFace {
    /// The force on a unit of its area, less that of an `ambient` pressure.
    pub fn stress(&self, ambient: f64) -> Vector {
        sub(add(self.inviscid_momentum, self.viscous_momentum), scale(self.normal, ambient))
    }
}

impl Evaluated<'_> {
    /// The faces of the `number`th patch.
    pub fn boundary_faces(&self, number: usize) -> Vec<BoundaryFace> {
        match self.discretization.domain.dimension() {
            2 => self.boundary_faces_in::<2>(number),
            _ => self.boundary_faces_in::<3>(number),
        }
    }

    /// `width` sums over all ranks, of what `add` makes of each face of the patches that are
    /// `wanted`, and of its number there. Collective.
    pub fn sum_over_faces(
        &self,
        width: usize,
        wanted: impl Fn(&BoundaryPatch) -> bool,
        add: impl Fn(&BoundaryPatch, usize, &BoundaryFace, &mut [f64]),
    ) -> Vec<f64> {
        let mut by_tile = vec![vec![0.0; width]; self.flow.len()];
        for (index, patch) in
            self.discretization.domain.patches.iter().enumerate().filter(|(_, patch)| wanted(patch))
        {
            for (number, face) in self.boundary_faces(index).iter().enumerate() {
                add(patch, number, face, &mut by_tile[patch.tile]);
            }
        }
        self.discretization.domain.sum_over_tiles(width, |tile, sums| {
            sums.iter_mut().zip(&by_tile[tile]).for_each(|(sum, part)| *sum += part)
        })
    }

    /// For each outlet controller that holds a mass flow, the fraction by which more than that
    /// leaves. Collective.
    pub fn surplus_flows(&self) -> Vec<Option<f64>> {
        let surplus = |controller: &OutletController| {
            let wanted = controller.mass_flow()?;
            let is_own = |patch: &BoundaryPatch| patch.boundary == controller.boundary;
            let leaving =
                self.sum_over_faces(1, is_own, |_, _, face, sum| sum[0] += face.mass * face.area);
            Some(leaving[0] / wanted - 1.0)
        };
        self.discretization.outlet_controllers.iter().map(surplus).collect()
    }

    /// The trims that would take those away: none if no controller holds a mass flow. Collective.
    pub fn corrected_trims(&self) -> Vec<f64> {
        let surpluses = self.surplus_flows();
        let is_needed = surpluses.iter().any(Option::is_some);
        let controllers =
            self.discretization.outlet_controllers.iter().zip(surpluses).filter(|_| is_needed);
        controllers
            .map(|(controller, surplus)| controller.corrected_trim(surplus.unwrap_or(0.0)))
            .collect()
    }

    fn boundary_faces_in<const D: usize>(&self, number: usize) -> Vec<BoundaryFace> {
        let (patch, ghosts) = (&self.discretization.domain.patches[number], self.ghosts(number));
        let (tile, region) = (patch.tile, patch.region);
        let (sweep, buffers) =
            (self.flux_assembly::<D>(tile), &mut self.workspace.buffers.borrow_mut()[0]);
        let (flow, metrics, centres) =
            (sweep.flow, sweep.metrics, &self.discretization.domain.centres[tile]);
        let length = region.cells.size()[0];
        // These fluxes diffuse shear, and so bear part of a wall's friction.
        let diffuses = self.discretization.kernels.flux == Flux::VanLeer
            || self.discretization.kernels.inviscid.is_split();
        let drags = diffuses && patch.condition.is_no_slip();
        let is_inflow = matches!(patch.condition, Condition::Inflow { .. });
        let mut faces = Vec::with_capacity(region.cells.count());
        for start in patch.rows() {
            sweep.faces(buffers, region.side.axis, patch.face(start), length);
            let [inviscid, viscous] = buffers.fluxes();
            for i in 0..length {
                let (cell, place) = ([start[0] + i, start[1], start[2]], [i as isize, 0, 0]);
                let area = metrics.area(region.side.axis, patch.face(cell));
                let outward = if area > 0.0 { region.side.outward() as f64 / area } else { 0.0 };
                let pair = [signed(cell), ghost(&region, cell, 0)];
                let [inside, outside] = pair.map(|index| CellState::read(flow, index, D));
                let temperature = 0.5 * (inside.temperature + outside.temperature);
                let friction = scale(viscous.vector(place, term::MOMENTUM, D), -outward);
                let work = dot(friction, patch.velocity::<f64>(faces.len()).0);
                let normal = patch.normal::<f64>(faces.len()).0;
                let momentum = scale(inviscid.vector(place, MOMENTUM, D), outward);
                let dragged = sub(momentum, scale(normal, dot(momentum, normal)));
                let state = match is_inflow {
                    true if ghosts.is_second_order => {
                        let second = CellState::read(flow, patch.inside(cell, 1), D);
                        ghosts.on_face(faces.len(), [&inside, &second]).0
                    }
                    true => outside.state,
                    false => inside.state,
                };
                faces.push(BoundaryFace {
                    cell,
                    area,
                    normal,
                    mass: inviscid.get(place, MASS) * outward,
                    inviscid_momentum: momentum,
                    viscous_momentum: if drags { add(friction, dragged) } else { friction },
                    heat: -viscous.get(place, term::ENERGY) * outward - work,
                    state,
                    density: inside.state.pressure / temperature,
                    temperature,
                    height: 0.5
                        * crate::base::vector::norm(sub(
                            centres.vector(pair[1], 0, D),
                            centres.vector(pair[0], 0, D),
                        )),
                });
            }
        }
        faces
    }
}
