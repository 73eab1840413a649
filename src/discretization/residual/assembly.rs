//! Assembles the residual: ghost cells, gradients, the eddy viscosity, sources, and then fluxes.

use std::array::from_fn;
use std::time::Instant;

use super::{Discretization, Workspace, hoop_correction, order_blending, shock_sensor};
use crate::base::field::{Field, Index};
use crate::base::simd::{Number, SimdVector, with_number, with_simd_or_dual};
use crate::base::vector::IDENTITY;
use crate::discretization::boundary::Condition;
use crate::mesh::grid::Transform;
use crate::numerics::viscous::{self, gradient};
use crate::physics::state::variable::{self, DENSITY, PRESSURE, VELOCITY};

impl Discretization {
    /// Finds the temperatures and ghosts of `flow` from its unknowns, and then its `residual`. All
    /// three are dual, or none is. Collective.
    pub fn residual(&self, flow: &mut [Field], residual: &mut [Field], workspace: &mut Workspace) {
        let (began, _span) = (Instant::now(), tracing::info_span!("residual").entered());
        workspace.flow_address = flow.as_ptr().addr();
        match self.domain.dimension() {
            2 => self.assemble::<2>(flow, residual, workspace),
            _ => self.assemble::<3>(flow, residual, workspace),
        }
        workspace.cost = (workspace.cost.0 + 1, workspace.cost.1 + began.elapsed());
    }

    fn assemble<const D: usize>(
        &self,
        flow: &mut [Field],
        residual: &mut [Field],
        workspace: &mut Workspace,
    ) {
        self.find_temperatures::<D>(flow);
        with_number!(workspace.ghost_row, T => self.complete_flow::<T, D>(flow, workspace));
        let evaluated = self.evaluated(flow, workspace);
        let start_row = |tile: usize, row, residual: &mut Field| {
            let cells = evaluated.cells(tile, row);
            match &self.physical_time {
                Some(term) => term.set::<D>(&self.kernels, cells, residual),
                None => (0..self.unknowns).for_each(|n| residual.clear_line(row, n, cells.length)),
            }
            for source in self.sources() {
                source.subtract(self.kernels.simd, cells, residual.row_view_mut(row));
            }
            if self.kernels.corrects_hoop {
                let (flow, centres) = (&evaluated.flow[tile], &self.domain.centres[tile]);
                hoop_correction::subtract(
                    &self.kernels,
                    flow,
                    centres,
                    row,
                    residual.row_view_mut(row),
                );
            }
        };
        for (tile, residual) in residual.iter_mut().enumerate() {
            let (fluxes, buffers) =
                (evaluated.flux_assembly::<D>(tile), &mut workspace.buffers.borrow_mut());
            fluxes.add_fluxes(buffers, residual, |row, residual| start_row(tile, row, residual));
        }
    }

    fn find_temperatures<const D: usize>(&self, flow: &mut [Field]) {
        for field in flow {
            let length = field.cells()[0];
            for row in field.rows() {
                with_simd_or_dual!(self.kernels.simd, field, V => {
                    let mut cells = field.row_view_mut(row).writer(variable::count(D), length);
                    for i in (0..length).step_by(V::LANES) {
                        cells.set(variable::temperature(D), i, cells.get::<V>(PRESSURE, i) / cells.get::<V>(DENSITY, i));
                    }
                });
            }
        }
    }

    /// Finds all that the fluxes and sources read, beside the unknowns and the temperature.
    fn complete_flow<T: Number, const D: usize>(
        &self,
        flow: &mut [Field],
        workspace: &mut Workspace,
    ) {
        let kernels = &self.kernels;
        for controller in &self.outlet_controllers {
            controller.set_pressures::<T>(
                &self.domain,
                kernels.gamma,
                flow,
                &mut workspace.outlet_pressures,
            );
        }
        if let Some(vortex) = &self.point_vortex {
            vortex.induce::<T>(&self.domain, kernels.gamma, flow, &mut workspace.induced);
        }
        self.fill_ghosts::<T, D>(flow, workspace);
        if let Some(transport) = &kernels.transport {
            self.find_gradients::<T, D>(flow, workspace);
            if let Some(model) = &self.algebraic_viscosity {
                model.update::<T, D>(transport, &workspace.vorticity, flow);
            }
        }
        if let Some(sensor) = kernels.shock_sensor {
            for flow in flow.iter_mut() {
                shock_sensor::sense::<D>(kernels.simd, sensor, flow, &mut workspace.ghost_row);
            }
        }
        if kernels.shock_sensor.is_some() || self.algebraic_viscosity.is_some() {
            self.fill_ghosts::<T, D>(flow, workspace);
        }
        for flow in flow.iter_mut().filter(|_| kernels.blends_by_axis) {
            order_blending::find_by_axis::<D>(kernels, flow, &mut workspace.ghost_row);
        }
    }

    fn fill_ghosts<T: Number, const D: usize>(
        &self,
        flow: &mut [Field],
        workspace: &mut Workspace,
    ) {
        let domain = &self.domain;
        domain.halo.fill(flow, self.halo_depth(), rotate_velocity::<T, D>, |flow, layers| {
            for (number, patch) in domain.patches.iter().enumerate() {
                let (ghosts, flow) = (self.ghosts(number, workspace), &mut flow[patch.tile]);
                ghosts.fill::<T, D>(flow, layers.clone());
                if let Some(sensor) = self.kernels.shock_sensor {
                    shock_sensor::fill_ghosts::<T>(
                        patch,
                        sensor,
                        domain.is_axisymmetric,
                        flow,
                        layers.clone(),
                    );
                }
            }
        });
        if self.kernels.has_second_order_boundaries {
            self.close_boundaries::<T, D>(flow, workspace);
        }
    }

    /// The closures of second order read a cell's neighbours, so they follow the exchange.
    fn close_boundaries<T: Number, const D: usize>(
        &self,
        flow: &mut [Field],
        workspace: &mut Workspace,
    ) {
        let (domain, depth) = (&self.domain, self.halo_depth());
        let walls = || self.sealed.iter().flatten().map(|&number| &domain.patches[number]);
        for (number, patch) in domain.patches.iter().enumerate() {
            let ghosts = self.ghosts(number, workspace);
            if ghosts.is_second_order {
                ghosts.fill_open::<T, D>(&mut flow[patch.tile], depth);
            }
        }
        // All are found before any is used, since at a corner one wall reads the other's ghosts.
        workspace.pressure_rises.clear();
        for wall in walls() {
            wall.find_pressure_rises::<T, D>(
                &flow[wall.tile],
                self.gravity,
                &mut workspace.pressure_rises,
            );
        }
        let mut rises = &workspace.pressure_rises[..];
        for wall in walls() {
            let own = rises.split_off(..wall.region.cells.count()).expect("one for each face");
            wall.raise_pressures::<T>(&mut flow[wall.tile], self.kernels.gamma, depth, own);
        }
        if domain.halo.has_thin_tiles(depth) {
            // Copies and mirror images of those ghosts must follow them.
            domain.halo.fill(flow, depth, rotate_velocity::<T, D>, |flow, layers| {
                for (number, patch) in domain.patches.iter().enumerate() {
                    let is_thin = flow[patch.tile].cells()[patch.region.side.axis] < depth;
                    if is_thin && patch.condition == Condition::Symmetry {
                        self.ghosts(number, workspace)
                            .fill::<T, D>(&mut flow[patch.tile], layers.clone());
                    }
                }
            });
        }
    }

    fn find_gradients<T: Number, const D: usize>(&self, flow: &[Field], workspace: &mut Workspace) {
        let (Self { domain, kernels, .. }, Workspace { gradients, vorticity, ghost_row, .. }) =
            (self, workspace);
        for (tile, flow) in flow.iter().enumerate() {
            for row in flow.rows() {
                let cells = from_fn(|axis| flow.row_view_along(axis, row));
                let out = [gradients[tile].row_view_mut(row), vorticity[tile].row_view_mut(row)];
                let stencils = domain.metrics[tile].stencils.row_view(row);
                gradient::row::<D>(
                    kernels.simd,
                    cells,
                    stencils,
                    kernels.scalars(),
                    out,
                    flow.cells()[0],
                );
            }
        }
        domain.halo.fill(
            gradients,
            viscous::REACH,
            rotate_gradients::<T, D>,
            |gradients, layers| {
                for patch in &domain.patches {
                    let (metrics, gradients) =
                        (&domain.metrics[patch.tile], &mut gradients[patch.tile]);
                    patch.fill_gradients::<D>(
                        kernels.simd,
                        metrics,
                        gradients,
                        ghost_row,
                        layers.clone(),
                    );
                }
            },
        );
    }
}

fn rotate_velocity<T: Number, const D: usize>(
    transform: &Transform,
    flow: &mut Field,
    index: Index,
) {
    let velocity = flow.load_vector::<T>(index, VELOCITY, D).rotated(&transform.rotation);
    flow.store(index, VELOCITY, &velocity.0[..D]);
}

fn rotate_gradients<T: Number, const D: usize>(
    transform: &Transform,
    field: &mut Field,
    index: Index,
) {
    if transform.rotation == IDENTITY {
        return;
    }
    for first in (0..field.variables()).step_by(D) {
        let gradient = field.load_vector::<T>(index, first, D).rotated(&transform.rotation);
        field.store(index, first, &gradient.0[..D]);
    }
    // The velocity's own components turn too.
    for d in 0..D {
        let place = |c| gradient::of(VELOCITY + c, D) + d;
        let components =
            from_fn(|c| if c < D { field.load::<T>(index, place(c)) } else { T::zero() });
        let turned = SimdVector(components).rotated(&transform.rotation);
        (0..D).for_each(|c| field.store(index, place(c), &[turned.0[c]]));
    }
}
