//! The flow at given places in the grid.

use crate::base::field::{shifted, signed};
use crate::base::vector::Vector;
use crate::discretization::boundary::ghost_cells::CellState;
use crate::discretization::problem::WedgeGrid;
use crate::mesh::locate::Site;
use crate::physics::state::{State, equation};
use crate::solver::Solver;

impl Solver {
    /// Where each site is now, and the mean flow there in the solver's units and axes. Collective.
    pub fn probe(&self, sites: &[Site]) -> Vec<(Vector, State)> {
        if sites.is_empty() {
            return Vec::new();
        }
        let (domain, dimension) = (self.domain(), self.domain().dimension());
        let read = |site: &Site| {
            let holds = |tile: &crate::mesh::partition::Tile| {
                tile.block == site.block && tile.cells.contains(site.cell)
            };
            let number = domain.tiles().iter().position(holds)?;
            let (tile, flow) = (&domain.tiles()[number], &self.flow()[number]);
            let cell = tile.to_block.inverse().apply(signed(site.cell));
            // Linear towards the nearer neighbour along each axis, which may be a ghost.
            let value = |unknown| {
                let change = |axis: usize| {
                    let offset = site.place[tile.to_block.axes[axis]];
                    let neighbour = shifted(cell, axis, if offset < 0.0 { -1 } else { 1 });
                    offset.abs() * (flow.get(neighbour, unknown) - flow.get(cell, unknown))
                };
                flow.get(cell, unknown) + (0..dimension).map(change).sum::<f64>()
            };
            let unknowns: Vec<_> = (0..equation::mean_flow(dimension)).map(value).collect();
            let within = std::array::from_fn(|axis| site.cell[axis] - tile.cells.start[axis]);
            let shape = crate::mesh::cell::Cell::new(&domain.points[number], within, [0.0; 3]);
            let mut point = shape.point(site.place);
            let mut state = CellState::of_unknowns(&unknowns, dimension).state;
            if let Some(WedgeGrid { shape: wedge, .. }) = &self.setup().physics.wedge {
                let across = site.place[wedge.plane.span_axis[site.block]];
                let ([axial, radial, _], [cosine, sine]) =
                    (state.velocity, wedge.turn(site.block, across));
                point = wedge.point(site.block, point, across);
                state.velocity = [axial, radial * cosine, radial * sine];
            }
            Some((point, state))
        };
        let own: Vec<_> =
            sites.iter().enumerate().filter_map(|(n, site)| Some((n, read(site)?))).collect();
        let mut all: Vec<_> = domain.ranks.allgather(own).into_iter().flatten().collect();
        all.sort_by_key(|(number, _)| *number);
        all.into_iter().map(|(_, reading)| reading).collect()
    }
}
