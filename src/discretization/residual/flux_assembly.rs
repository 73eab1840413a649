//! Adds the fluxes through a tile's faces to its residual, a row at a time.

use super::inviscid::Inviscid;
use super::kernels::Kernels;
use super::{order_blending, shock_sensor};
use crate::base::field::{Field, Index, START, shifted, signed};
use crate::base::simd::{Reader, Real, RowView, RowViewMut, with_number, with_simd_or_dual};
use crate::discretization::boundary::patch::BoundaryPatch;
use crate::discretization::boundary::wall_pressure;
use crate::mesh::metrics::Metrics;
use crate::numerics::convection::{Stencils, Workspace};
use crate::numerics::flux::Interfaces;
use crate::numerics::viscous::{self, term};
use crate::physics::state::equation;
use crate::physics::state::variable::{self, DENSITY};

/// Rows of face states and fluxes. Those that come in sets are used in turn.
pub struct Buffers {
    low: Field,
    high: [Field; 2],
    stencils: Workspace,
    samples: Field,
    /// The geometry of a row of faces, with a lower viscous order at shocks.
    viscous_faces: Field,
    raw_viscous: [Field; 3],
    inviscid: [Field; 2],
    viscous: [Field; 2],
}

impl Buffers {
    pub fn new(length: usize, dimension: usize, kernels: &Kernels) -> Self {
        fn rows<const N: usize>(length: usize, variables: usize) -> [Field; N] {
            std::array::from_fn(|_| Field::row(length, variables))
        }
        let (states, terms) =
            (equation::mean_flow(dimension), term::count(dimension, kernels.scalars()));
        Self {
            low: Field::row(length, states),
            high: rows(length, states),
            stencils: Workspace::new(kernels.inviscid.reach(), dimension),
            samples: Field::row(
                length,
                viscous::sample::count(dimension, kernels.turbulence.variables()),
            ),
            viscous_faces: Field::row(length, viscous::face::count(dimension)),
            raw_viscous: rows(length, terms),
            inviscid: rows(length, equation::scalar(kernels.scalars(), dimension)),
            viscous: rows(length, terms),
        }
    }

    pub fn fields_mut(&mut self) -> impl Iterator<Item = &mut Field> {
        let Self { low, high, stencils, samples, viscous_faces, raw_viscous, inviscid, viscous } =
            self;
        [low, samples, viscous_faces]
            .into_iter()
            .chain(high)
            .chain(stencils.fields_mut())
            .chain(raw_viscous)
            .chain(inviscid)
            .chain(viscous)
    }

    /// The inviscid and viscous fluxes that were found last.
    pub fn fluxes(&self) -> [&Field; 2] {
        [&self.inviscid[1], &self.viscous[1]]
    }
}

pub struct FluxAssembly<'a, const D: usize> {
    pub kernels: &'a Kernels,
    pub flow: &'a Field,
    pub gradients: &'a Field,
    pub metrics: &'a Metrics,
    /// The cells' centres, in axisymmetric flow.
    pub axisymmetric_centres: Option<&'a Field>,
    /// The domain's patches, and those of them that are this tile's walls with a gradient of pressure.
    pub patches: &'a [BoundaryPatch],
    pub sealed: &'a [usize],
}

impl<const D: usize> FluxAssembly<'_, D> {
    /// Adds the fluxes to each row of the residual, just after `start` has set it.
    pub fn add_fluxes(
        &self,
        [along, across]: &mut [Buffers; 2],
        residual: &mut Field,
        start: impl Fn(Index, &mut Field),
    ) {
        let [length, rows, planes] = self.flow.cells();
        for row in self.flow.rows() {
            start(row, residual);
            self.along_row(along, row, length + 1);
            let [inviscid, viscous] = along.fluxes();
            let sides = [0, 1].map(|i| [inviscid.row_view([i, 0, 0]), viscous.row_view([i, 0, 0])]);
            self.add_differences(sides, 0, row, residual);
            self.across_row(across, 1, row, residual);
        }
        // In a pass of its own, so that the rows of a stencil are still in cache.
        if D == 3 {
            for (j, k) in (0..rows).flat_map(|j| (0..planes).map(move |k| (j, k))) {
                self.across_row(across, 2, signed([0, j, k]), residual);
            }
        }
    }

    /// Leaves in `buffers` the fluxes through `length` faces across `axis`, from `start` along `i`.
    pub fn faces(&self, buffers: &mut Buffers, axis: usize, start: Index, length: usize) {
        if axis == 0 {
            self.along_row(buffers, start, length);
        } else {
            self.prime(buffers, axis, start, length);
            self.advance(buffers, axis, start, length);
        }
    }

    fn along_row(&self, buffers: &mut Buffers, start: Index, length: usize) {
        let before = shifted(start, 0, -1);
        self.reconstruct(buffers, 0, before, length + 1);
        self.inviscid(buffers, 0, start, [1, 1], length);
        if self.kernels.transport.is_some() {
            self.raw_viscous(buffers, 0, before, length + 2);
            let fluxes = [0, 1, 2].map(|i| buffers.raw_viscous[2].row_view([i, 0, 0]));
            self.raise_viscous_order(
                fluxes,
                self.viscous_faces(&mut buffers.viscous_faces, 0, start, length),
                buffers.viscous[1].row_view_mut(START),
                length,
            );
        }
    }

    /// Unless the row is the first along `axis`, `buffers` hold the work on the one before it.
    fn across_row(&self, buffers: &mut Buffers, axis: usize, row: Index, residual: &mut Field) {
        let length = self.flow.cells()[0];
        if row[axis] == 0 {
            self.faces(buffers, axis, row, length);
        }
        self.advance(buffers, axis, shifted(row, axis, 1), length);
        let sides = [0, 1]
            .map(|n| [buffers.inviscid[n].row_view(START), buffers.viscous[n].row_view(START)]);
        self.add_differences(sides, axis, row, residual);
    }

    /// Does the work that the faces at `start` share with those before them.
    fn prime(&self, buffers: &mut Buffers, axis: usize, start: Index, length: usize) {
        self.reconstruct(buffers, axis, shifted(start, axis, -1), length);
        self.raw_viscous(buffers, axis, shifted(start, axis, -1), length);
        self.raw_viscous(buffers, axis, start, length);
    }

    fn advance(&self, buffers: &mut Buffers, axis: usize, start: Index, length: usize) {
        self.reconstruct(buffers, axis, start, length);
        self.inviscid(buffers, axis, start, [0, 0], length);
        if self.kernels.transport.is_some() {
            self.raw_viscous(buffers, axis, shifted(start, axis, 1), length);
            buffers.viscous.swap(0, 1);
            let fluxes = buffers.raw_viscous.each_ref().map(|row| row.row_view(START));
            self.raise_viscous_order(
                fluxes,
                self.viscous_faces(&mut buffers.viscous_faces, axis, start, length),
                buffers.viscous[1].row_view_mut(START),
                length,
            );
        }
    }

    fn reconstruct(&self, buffers: &mut Buffers, axis: usize, start: Index, length: usize) {
        let Inviscid::ByCell(reconstructor) = &self.kernels.across(axis).0 else { return };
        buffers.high.swap(0, 1);
        let (low, high) = (buffers.low.row_view_mut(START), buffers.high[1].row_view_mut(START));
        reconstructor.row(
            self.kernels.simd,
            self.flow.row_view_along(axis, start),
            low,
            high,
            length,
        );
    }

    /// Where cells give them, the left states are in buffer `high`, and the right ones start at `first`.
    fn inviscid(
        &self,
        buffers: &mut Buffers,
        axis: usize,
        start: Index,
        [high, first]: [usize; 2],
        length: usize,
    ) {
        let Kernels { simd, gamma, flux, low_mach, .. } = *self.kernels;
        let faces = self.metrics.faces[axis].row_view(start);
        let stencils = Stencils {
            cells: self.flow.row_view_along(axis, start),
            faces,
            length,
            scalars: self.kernels.scalars(),
            scalar_blending: self.kernels.scalar_blending,
        };
        buffers.inviscid.swap(0, 1);
        let Buffers { low, high: highs, stencils: work, inviscid: [_, out], .. } = buffers;
        let (inviscid, correction) = self.kernels.across(axis);
        match &inviscid {
            Inviscid::ByCell(_) => {
                let (left, right) =
                    (highs[high].row_view(START), low.row_view([first as isize, 0, 0]));
                flux.row::<D>(
                    simd,
                    (gamma, low_mach),
                    Interfaces { left, right, faces, length },
                    stencils.transported_scalars(),
                    out.row_view_mut(START),
                );
            }
            Inviscid::ByFace(convection) if convection.splitting.is_some() => {
                convection.split_fluxes::<D>(stencils, work, out);
            }
            Inviscid::ByFace(convection) => {
                convection.states::<D>(stencils, work, [&mut highs[0], low]);
                let (left, right) = (highs[0].row_view(START), low.row_view(START));
                flux.row::<D>(
                    simd,
                    (gamma, low_mach),
                    Interfaces { left, right, faces, length },
                    stencils.transported_scalars(),
                    out.row_view_mut(START),
                );
            }
        }
        if let Some(correction) = &correction {
            let spans = self.metrics.spans[axis].row_view_along(axis, start);
            correction.add::<D>(stencils, spans, out.row_view_mut(START));
        }
        if self.kernels.shock_sensor.is_some() {
            let (left, right) =
                (self.flow.row_view(shifted(start, axis, -1)), self.flow.row_view(start));
            let out = buffers.inviscid[1].row_view_mut(START);
            shock_sensor::add_fluxes::<D>(
                self.kernels,
                Interfaces { left, right, faces, length },
                self.axisymmetric_centres.map(|centres| centres.row_view_along(axis, start)),
                out,
            );
        }
        for &wall in self.sealed {
            let (wall, out) = (&self.patches[wall], &mut buffers.inviscid[1]);
            with_number!(out, T => wall_pressure::seal::<T, D>(wall, (axis, start, length), out));
        }
    }

    fn raw_viscous(&self, buffers: &mut Buffers, axis: usize, start: Index, length: usize) {
        let Some(transport) = &self.kernels.transport else { return };
        buffers.raw_viscous.swap(0, 1);
        buffers.raw_viscous.swap(1, 2);
        let [cells, gradients] =
            [self.flow, self.gradients].map(|field| field.row_view_along(axis, start));
        let rows =
            [cells, gradients, self.viscous_faces(&mut buffers.viscous_faces, axis, start, length)];
        transport.row::<D>(
            self.kernels.simd,
            rows,
            &mut buffers.samples,
            buffers.raw_viscous[2].row_view_mut(START),
            length,
        );
        if let Some(centres) = self.axisymmetric_centres {
            let (rows, out) = (
                [centres.row_view_along(axis, start), rows[2]],
                buffers.raw_viscous[2].row_view_mut(START),
            );
            transport.add_hoop_strain(self.kernels.simd, rows, &buffers.samples, out, length);
        }
    }

    /// The geometry that the viscous terms take for a row of faces.
    fn viscous_faces<'a>(
        &'a self,
        buffer: &'a mut Field,
        axis: usize,
        start: Index,
        length: usize,
    ) -> RowView<'a> {
        let faces = self.metrics.faces[axis].row_view_along(axis, start);
        if !self.kernels.blends_viscous_order {
            return faces;
        }
        let cells = self.flow.row_view_along(axis, start);
        order_blending::lower_viscous_order::<D>(self.kernels, cells, faces, buffer, length);
        buffer.row_view(START)
    }

    fn raise_viscous_order(
        &self,
        fluxes: [RowView; 3],
        faces: RowView,
        out: RowViewMut,
        length: usize,
    ) {
        viscous::fourth_order_fluxes::<D>(
            self.kernels.simd,
            self.kernels.scalars(),
            fluxes,
            faces,
            out,
            length,
        );
    }

    /// Adds to a row of cells the inviscid and viscous fluxes through their low and high faces.
    fn add_differences(
        &self,
        [low, high]: [[RowView; 2]; 2],
        axis: usize,
        row: Index,
        residual: &mut Field,
    ) {
        let [length, rows, _] = self.flow.cells();
        let (rows_to_next, scalars) = ([0, 1, rows][axis], self.kernels.turbulence.scalars());
        with_simd_or_dual!(self.kernels.simd, residual, V => {
            let (count, terms) = (equation::scalar(scalars.len(), D), term::count(D, scalars.len()));
            let (inviscid, viscous) = ([low[0].reader(count, length), high[0].reader(count, length)], [low[1].reader(terms, length), high[1].reader(terms, length)]);
            let cells = self.flow.row_view(row).reader(variable::turbulence(scalars.len(), D), length);
            let mut residual = residual.row_view_mut(row).writer(count, length);
            for i in (0..length).step_by(V::LANES) {
                for equation in 0..equation::mean_flow(D) {
                    let convected = difference::<V>(&inviscid, equation, i);
                    residual.fetch::<V>(rows_to_next * count + equation, i);
                    residual.add(equation, i, match equation {
                        equation::MASS => convected,
                        equation::ENERGY => convected - difference::<V>(&viscous, term::ENERGY, i),
                        _ => convected - difference::<V>(&viscous, term::MOMENTUM + equation - equation::MOMENTUM, i),
                    });
                }
                for (number, scalar) in scalars.iter().enumerate() {
                    let equation = equation::scalar(number, D);
                    let value: V = cells.get(variable::turbulence(number, D), i);
                    let weight = if scalar.is_kinematic { cells.get(DENSITY, i) } else { V::splat(1.0) };
                    let loss = value.fma(difference(&viscous, term::laplacian(number, D), i), -difference::<V>(&viscous, term::diffusion(number, D), i));
                    residual.fetch::<V>(rows_to_next * count + equation, i);
                    residual.add(equation, i, weight.fma(loss, difference(&inviscid, equation, i)));
                }
            }
        });
    }
}

#[inline(always)]
fn difference<V: Real>([low, high]: &[Reader; 2], variable: usize, i: usize) -> V {
    high.get::<V>(variable, i) - low.get::<V>(variable, i)
}
