//! The Jacobian of the first-order residual with thin-layer viscous terms, in primitive variables,
//! and with the time term on its diagonal.
//!
//! Fluxes, boundary conditions and sources are differenced, so a new one needs no derivatives.

mod differences;
mod faces;
mod sources;

use self::faces::Derivatives;
pub use self::faces::FirstOrder;
use super::blocks::Blocks;
use super::ordering::{NO_ENTRY, Ordering};
use super::pseudo_time::term;
use crate::base::field::{Field, Index, shifted, signed};
use crate::base::simd::{Column, WIDEST, with_simd_columns};
use crate::discretization::boundary::ghost_cells::{CellState, Ghosts};
use crate::discretization::residual::{Discretization, Evaluated};
use crate::mesh::grid::Side;
use crate::mesh::metrics::{cell, face_range};
use crate::numerics::flux::Interfaces;
use crate::physics::state::equation::{self, ENERGY, MASS};
use crate::physics::state::variable::{self, DENSITY, PRESSURE, VELOCITY};

/// The relative size of a difference.
const STEP: f64 = 2e-7;

/// The rows that the differences are taken in.
pub struct JacobianScratch<const N: usize> {
    derivatives: Vec<Derivatives<f32, N>>,
    differences: Field,
    perturbed: Field,
    /// The sources, and what they become when something is perturbed.
    sources: [Field; 2],
}

impl<const N: usize> JacobianScratch<N> {
    pub fn new(discretization: &Discretization) -> Self {
        let dimension = discretization.domain.dimension();
        let length = discretization.domain.longest_row();
        Self {
            derivatives: vec![Derivatives::all(0.0); length + WIDEST],
            differences: Field::row(length, differences::COUNT),
            perturbed: Field::row(length, discretization.kernels.flow_variables(dimension)),
            sources: [0, 1].map(|_| Field::row(length, N)),
        }
    }
}

/// The step of a difference in an unknown that has this value.
fn step_of(unknown: usize, value: f64) -> f64 {
    STEP * (value.abs() + f64::from(unknown >= VELOCITY))
}

/// What the Jacobian is made from.
pub struct Linearisation<'a, const D: usize, const N: usize> {
    pub evaluated: Evaluated<'a>,
    /// As [`term`] lays it out.
    pub pseudo_time_term: &'a [Field],
    pub ordering: &'a Ordering,
    pub flux: FirstOrder,
}

impl<const D: usize, const N: usize> Linearisation<'_, D, N> {
    /// The equations of the transported scalars.
    const SCALARS: std::ops::Range<usize> = equation::mean_flow(D)..N;

    pub fn assemble(&self, work: &mut JacobianScratch<N>, blocks: &mut Blocks<N>) {
        for (tile, flow) in self.evaluated.flow.iter().enumerate() {
            // All that touches a row is done together, while its blocks are in cache.
            for row in self.ordering.row_starts(tile, 1) {
                let (nodes, first) =
                    (self.ordering.row(tile, row), row.map(|index| index as usize));
                if !nodes.is_empty() {
                    self.start_with_time_term(blocks, tile, row, nodes);
                    self.add_sources(work, blocks, tile, row, nodes);
                }
                for axis in (0..D).filter(|&axis| face_range(flow.cells(), axis).contains(first)) {
                    self.add_faces(work, blocks, tile, axis, row);
                }
            }
        }
        self.turn_periodic_neighbours(blocks);
        for patch in 0..self.evaluated.discretization.domain.patches.len() {
            self.add_boundary_patch(work, blocks, self.evaluated.ghosts(patch));
        }
    }

    fn node(&self, tile: usize, cell: [usize; 3]) -> usize {
        self.ordering.row(tile, signed(cell))[cell[0]] as usize
    }

    /// Clears the rows of some nodes, but for `V/Δt ∂U/∂W` of pseudo time and of real time.
    fn start_with_time_term(&self, blocks: &mut Blocks<N>, tile: usize, row: Index, nodes: &[u32]) {
        let heat = 1.0 / (self.evaluated.discretization.kernels.gamma - 1.0);
        let unknowns: [&[f64]; N] = std::array::from_fn(|unknown| {
            self.evaluated.flow[tile].line(row, variable::of_unknown(unknown, D), nodes.len())
        });
        let rate = self
            .evaluated
            .discretization
            .physical_time
            .as_ref()
            .map_or(0.0, |physical_time| physical_time.rate);
        let volumes = self.evaluated.discretization.domain.metrics[tile].cells.line(
            row,
            cell::VOLUME,
            nodes.len(),
        );
        let extras = self.pseudo_time_term[tile].line(row, term::PRESSURE, nodes.len());
        let pseudo_time_terms =
            self.pseudo_time_term[tile].line(row, term::CONTENT, nodes.len()).iter().zip(volumes);
        for (i, (&node, (pseudo, volume))) in nodes.iter().zip(pseudo_time_terms).enumerate() {
            let pseudo_time_term = pseudo + rate * volume;
            // A row's nodes lie a line apart, which no processor foresees.
            if let Some(&soon) = nodes.get(i + 4) {
                for &entry in &self.ordering.entries[soon as usize] {
                    blocks.prefetch(entry as usize..entry as usize + 1);
                }
                blocks.prefetch(soon as usize..soon as usize + 1);
            }
            for &entry in
                self.ordering.entries[node as usize].iter().filter(|&&entry| entry != NO_ENTRY)
            {
                *blocks.get_mut(entry as usize) = [[0.0; N]; N];
            }
            let (columns, mass) =
                (blocks.get_mut(node as usize), pseudo_time_term * unknowns[DENSITY][i]);
            *columns = [[0.0; N]; N];
            columns[DENSITY][MASS] = pseudo_time_term as f32;
            let (extra, mut enthalpy) =
                (extras[i], (heat + 1.0) * unknowns[PRESSURE][i] / unknowns[DENSITY][i]);
            // Velocity and turbulence have the indices of their equations.
            for carried in VELOCITY..N {
                let value = unknowns[carried][i];
                (columns[DENSITY][carried], columns[carried][carried]) =
                    ((pseudo_time_term * value) as f32, mass as f32);
                columns[PRESSURE][carried] = (extra * value) as f32;
                if carried < equation::mean_flow(D) {
                    enthalpy += 0.5 * value * value;
                    columns[DENSITY][ENERGY] += (0.5 * pseudo_time_term * value * value) as f32;
                    columns[carried][ENERGY] = (mass * value) as f32;
                }
            }
            columns[PRESSURE][MASS] = extra as f32;
            columns[PRESSURE][ENERGY] = (pseudo_time_term * heat + extra * enthalpy) as f32;
        }
    }

    /// Adds a face's derivatives by the unknowns of `side` to the equations of the cell on `own`.
    #[inline(always)]
    fn add<C: Column>(
        blocks: &mut Blocks<N>,
        entry: usize,
        derivatives: &Derivatives<f32, N>,
        side: usize,
        own: usize,
    ) {
        blocks.add::<C>(entry, if own == 0 { 1.0 } else { -1.0 }, &derivatives.blocks[side]);
        for n in Self::SCALARS.filter(|_| own == 1) {
            blocks.get_mut(entry)[n][n] -= derivatives.surplus[side][n];
        }
    }

    /// Fills the workspace with the derivatives of `length` faces.
    fn differentiate(
        &self,
        work: &mut JacobianScratch<N>,
        tile: usize,
        axis: usize,
        start: Index,
        length: usize,
    ) {
        let (flow, faces) = (
            &self.evaluated.flow[tile],
            self.evaluated.discretization.domain.metrics[tile].faces[axis].row_view(start),
        );
        let row = Interfaces {
            left: flow.row_view(shifted(start, axis, -1)),
            right: flow.row_view(start),
            faces,
            length,
        };
        self.flux.derivatives::<D, N>(row, &mut work.differences, &mut work.derivatives);
    }

    fn add_faces(
        &self,
        work: &mut JacobianScratch<N>,
        blocks: &mut Blocks<N>,
        tile: usize,
        axis: usize,
        start: Index,
    ) {
        self.differentiate(
            work,
            tile,
            axis,
            start,
            self.evaluated.flow[tile].cells()[0] + usize::from(axis == 0),
        );
        for (own, row) in [shifted(start, axis, -1), start].into_iter().enumerate() {
            let (side, first) = (Side { axis, high: own == 0 }.number(), usize::from(row[0] < 0));
            let faces = self.ordering.row(tile, row).iter().zip(&work.derivatives[first..]);
            with_simd_columns!(self.evaluated.discretization.kernels.simd, C => for (&node, derivatives) in faces {
                let entry = self.ordering.entries[node as usize][side];
                Self::add::<C>(blocks, node as usize, derivatives, own, own);
                if entry != NO_ENTRY {
                    Self::add::<C>(blocks, entry as usize, derivatives, 1 - own, own);
                }
            });
        }
    }

    /// Across a rotation, a ghost's velocity is its node's, turned.
    fn turn_periodic_neighbours(&self, blocks: &mut Blocks<N>) {
        let domain = &self.evaluated.discretization.domain;
        for link in domain.halo.links() {
            let Some(rotation) = link.transform.map(|transform| transform.rotation) else {
                continue;
            };
            for cell in link.region.cells.iter() {
                let entries =
                    self.ordering.entries[self.node(link.region.block - domain.own.start, cell)];
                let entry = entries[link.region.side.number()];
                // In a ring of one or two cells the entry also serves another face.
                if entries.iter().filter(|&&other| other == entry).count() > 1 {
                    continue;
                }
                let columns = blocks.get_mut(entry as usize);
                let before = *columns;
                for (c, row) in (0..D).flat_map(|c| (0..N).map(move |row| (c, row))) {
                    columns[VELOCITY + c][row] =
                        (0..D).map(|d| before[VELOCITY + d][row] * rotation[d][c] as f32).sum();
                }
            }
        }
    }

    /// At a boundary the ghost follows the cell, so its derivatives join the diagonal.
    fn add_boundary_patch(
        &self,
        work: &mut JacobianScratch<N>,
        blocks: &mut Blocks<N>,
        ghosts: Ghosts,
    ) {
        let patch = ghosts.patch;
        let (region, outer) = (patch.region, usize::from(patch.region.side.high));
        let length = region.cells.size()[0];
        for (row, start) in patch.rows().enumerate() {
            self.differentiate(work, patch.tile, region.side.axis, patch.face(start), length);
            for (i, derivatives) in work.derivatives[..length].iter().enumerate() {
                let cell = [start[0] + i, start[1], start[2]];
                let mut by_ghost = derivatives.blocks[outer];
                for n in Self::SCALARS.filter(|_| outer == 0) {
                    by_ghost[n][n] += derivatives.surplus[0][n];
                }
                let diagonal = blocks.get_mut(self.node(patch.tile, cell));
                for (column, (slopes, offset_slope)) in
                    diagonal.iter_mut().zip(self.ghost_slopes(ghosts, row * length + i, cell))
                {
                    for (by_ghost, slope) in
                        by_ghost.iter().zip(slopes).filter(|(_, slope)| *slope != 0.0)
                    {
                        (0..N).for_each(|n| {
                            column[n] += by_ghost[n] * slope * region.side.outward() as f32
                        });
                    }
                    column[ENERGY] -= derivatives.conduction * offset_slope;
                }
            }
        }
    }

    /// For each unknown of a cell: the slopes of its ghost's unknowns, and that of the part of the
    /// ghost's temperature that does not follow from them.
    fn ghost_slopes(&self, ghosts: Ghosts, face: usize, cell: [usize; 3]) -> [([f32; N], f32); N] {
        let ghost = |unknowns: [f64; N]| {
            let CellState { state, temperature, .. } =
                ghosts.of(face, &CellState::of_unknowns(&unknowns, D));
            (CellState::unknowns::<D, N>(&state), temperature - state.pressure / state.density)
        };
        let flow = &self.evaluated.flow[ghosts.patch.tile];
        let inside = std::array::from_fn(|n| flow.get(signed(cell), variable::of_unknown(n, D)));
        let (base, base_offset) = ghost(inside);
        std::array::from_fn(|unknown| {
            let (mut perturbed, step) = (inside, step_of(unknown, inside[unknown]));
            perturbed[unknown] += step;
            let ((moved, temperature_offset), per_step) = (ghost(perturbed), 1.0 / step);
            (
                std::array::from_fn(|n| ((moved[n] - base[n]) * per_step) as f32),
                ((temperature_offset - base_offset) * per_step) as f32,
            )
        })
    }
}
