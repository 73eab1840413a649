//! What an implicit step works on: a flow with its residual, and each cell's time step and weight.

use crate::field::{Field, Index, shifted, signed};
use crate::flux::face;
use crate::gas::variable;
use crate::gas::{Primitive, equation};
use crate::lanes::{Real, on_lanes};
use crate::mesh::grid::Range;
use crate::residual::Residual;
use crate::residual::sweep::Kernels;
use crate::tune;

pub struct Iterate {
    pub flow: Vec<Field>,
    pub outflow: Vec<Field>,
}

impl Iterate {
    pub fn new(residual: &Residual) -> Self {
        Self { flow: residual.new_flow(), outflow: residual.new_outflow() }
    }
}

pub struct Steps {
    /// Each cell's volume over its time step.
    pub inertia: Vec<Field>,
    /// The residual's norm weighs each cell by one over its typical face area, which leaves it
    /// free of units, and each equation by its scale.
    pub weights: Vec<Field>,
    pub scales: Vec<f64>,
}

impl Steps {
    pub fn new(residual: &Residual, scales: Vec<f64>) -> Self {
        let domain = &residual.domain;
        let mut weights = domain.fields(0, 1);
        for (weights, metrics) in weights.iter_mut().zip(&domain.metrics) {
            for cell in Range::whole(weights.cells()).iter().map(signed) {
                let volume = metrics.volume(cell);
                weights.set(
                    cell,
                    0,
                    if domain.dimension() == 2 { volume.sqrt() } else { volume.cbrt().powi(2) }
                        .recip(),
                );
            }
        }
        Self { inertia: domain.fields(0, 1), weights, scales }
    }

    /// Gives each cell the time step of the CFL number `cfl`.
    pub fn set_cfl<const D: usize>(&mut self, residual: &Residual, flow: &[Field], cfl: f64) {
        let blend = tune("DTBLEND", 0.0);
        for (tile, inertia) in self.inertia.iter_mut().enumerate() {
            let (length, metrics) = (inertia.cells()[0], &residual.domain.metrics[tile]);
            for row in inertia.rows() {
                on_lanes!(residual.kernels.simd, V => {
                    let cells = flow[tile].strip(row).reader(variable::count(D), length);
                    let weights = self.weights[tile].strip(row).reader(1, length);
                    let mut inertia = inertia.strip_mut(row).writer(1, length);
                    for i in (0..length).step_by(V::LANES) {
                        let state = Primitive::<V, D>::load(&cells, i);
                        let sound = (state.pressure * residual.kernels.gamma / state.density).sqrt();
                        let mut radius = V::zero();
                        for side in 0..2 * D {
                            let faces = metrics.faces[side / 2].strip(shifted(row, side / 2, side as isize % 2)).reader(face::count(D), length);
                            let speed = V::dot(state.velocity, faces.vector(face::NORMAL, i)).abs();
                            radius = (speed + sound).fma(faces.get(face::AREA, i), radius);
                        }
                        if blend > 0.0 {
                            let round = (V::dot(state.velocity, state.velocity).sqrt() + sound) * (2.0 * D as f64) / weights.get::<V>(0, i);
                            radius = if blend > 0.75 { round } else { (round * radius).sqrt() };
                        }
                        inertia.set(0, i, radius * (0.5 / cfl));
                    }
                });
            }
        }
    }

    /// Adds the time term to a row of the residual, for a step from one flow to another.
    pub fn add_inertia<const D: usize>(
        &self,
        kernels: &Kernels,
        tile: usize,
        row: Index,
        [from, to]: [&Field; 2],
        outflow: &mut Field,
    ) {
        let (count, length) = (equation::count(D), outflow.cells()[0]);
        on_lanes!(kernels.simd, V => {
            let (from, to) = (from.strip(row).reader(count, length), to.strip(row).reader(count, length));
            let inertia = self.inertia[tile].strip(row).reader(1, length);
            let mut outflow = outflow.strip_mut(row).writer(count, length);
            for i in (0..length).step_by(V::LANES) {
                let before = Primitive::<V, D>::load(&from, i).conserved(kernels.gamma);
                let after = Primitive::<V, D>::load(&to, i).conserved(kernels.gamma);
                for equation in 0..count {
                    outflow.add(equation, i, (after.get(equation) - before.get(equation)) * inertia.get::<V>(0, i));
                }
            }
        });
    }

    /// For each equation, the sum over the whole grid of the squares of its weighted residual.
    pub fn squares(&self, residual: &Residual, outflow: &[Field]) -> Vec<f64> {
        residual.domain.sum_over_tiles(residual.unknowns, |tile, sums| {
            let length = outflow[tile].cells()[0];
            for row in outflow[tile].rows() {
                for (equation, sum) in sums.iter_mut().enumerate() {
                    let cells = outflow[tile]
                        .line(row, equation, length)
                        .iter()
                        .zip(self.weights[tile].line(row, 0, length));
                    *sum += cells.map(|(value, weight)| (value * weight).powi(2)).sum::<f64>()
                        * self.scales[equation].powi(2);
                }
            }
        })
    }
}
