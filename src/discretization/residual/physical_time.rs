//! The physical-time term of an implicit time step.

use super::Discretization;
use super::kernels::Kernels;
use crate::base::field::{Field, signed};
use crate::base::simd::{Reader, Real, with_simd, with_simd_or_dual};
use crate::discretization::source::Cells;
use crate::mesh::grid::Range;
use crate::mesh::metrics::cell;
use crate::physics::state::{MAX_EQUATIONS, Primitive, equation, variable};

pub struct PhysicalTimeTerm {
    /// What multiplies a cell's present content.
    pub rate: f64,
    /// The part of its earlier contents, as [`equation`] lays it out.
    pub past: Vec<Field>,
    /// Present if those are per unit volume: how fast each cell's volume grows.
    pub growth: Option<Vec<Field>>,
}

impl PhysicalTimeTerm {
    /// Starts a row of a tile's residual.
    pub fn set<const D: usize>(
        &self,
        kernels: &Kernels,
        Cells { tile, row, states, metrics, length, .. }: Cells,
        residual: &mut Field,
    ) {
        let growth =
            self.growth.as_ref().map(|growth| growth[tile].row_view(row).reader(1, length));
        with_simd_or_dual!(kernels.simd, residual, V => {
            let (scalars, count) = (kernels.scalars(), equation::scalar(kernels.scalars(), D));
            let (states, metrics) = (states.reader(variable::turbulence(scalars, D), length), metrics.reader(cell::COUNT, length));
            let past = self.past[tile].row_view(row).reader(count, length);
            let mut residual = residual.row_view_mut(row).writer(count, length);
            for i in (0..length).step_by(V::LANES) {
                let (contents, volume) = (contents::<V, D>(kernels, &states, i), metrics.get::<V>(cell::VOLUME, i));
                let (factor, weight) = match &growth {
                    Some(growth) => (volume * self.rate + growth.get::<V>(0, i), volume),
                    None => (volume * self.rate, V::splat(1.0)),
                };
                for n in 0..MAX_EQUATIONS {
                    if n < count {
                        residual.set(n, i, contents[n].fma(factor, past.get::<V>(n, i) * weight));
                    }
                }
            }
        });
    }
}

/// What a unit volume of the cells at `i` holds, by equation.
#[inline(always)]
fn contents<V: Real, const D: usize>(
    kernels: &Kernels,
    states: &Reader,
    i: usize,
) -> [V; MAX_EQUATIONS] {
    let (conserved, mut contents) =
        (Primitive::<V, D>::load(states, i).conserved(kernels.gamma), [V::zero(); MAX_EQUATIONS]);
    for n in 0..MAX_EQUATIONS {
        if n < equation::mean_flow(D) {
            contents[n] = conserved.get(n);
        } else if n < equation::scalar(kernels.scalars(), D) {
            contents[n] = conserved.mass * states.get::<V>(variable::of_unknown(n, D), i);
        }
    }
    contents
}

impl Discretization {
    /// Writes what a unit volume of each cell of `flow` holds.
    pub fn find_contents(&self, flow: &[Field], out: &mut [Field]) {
        let (kernels, dimension) = (&self.kernels, self.domain.dimension());
        for (flow, out) in flow.iter().zip(out) {
            let length = flow.cells()[0];
            for row in flow.rows() {
                let states = flow
                    .row_view(row)
                    .reader(variable::turbulence(kernels.scalars(), dimension), length);
                let mut out = out.row_view_mut(row).writer(self.unknowns, length);
                with_simd!(kernels.simd, V => for i in (0..length).step_by(V::LANES) {
                    let found = if dimension == 2 { contents::<V, 2>(kernels, &states, i) } else { contents::<V, 3>(kernels, &states, i) };
                    for n in 0..self.unknowns {
                        out.set(n, i, found[n]);
                    }
                });
            }
        }
    }

    /// Brings the time term's growth of the volumes up to date with the grid.
    pub fn update_growth(&mut self) {
        let growth = self.physical_time.iter_mut().flat_map(|term| &mut term.growth).flatten();
        for (growth, metrics) in growth.zip(&self.domain.metrics) {
            for cell in Range::whole(growth.cells()).iter().map(signed) {
                growth.set(cell, 0, metrics.growth(cell));
            }
        }
    }
}
