//! A Newton step: GMRES on the full residual's Jacobian, whose products are found by differences,
//! with multigrid on the first-order Jacobian as its preconditioner.

use super::gmres::{Krylov, Operator, Solved};
use super::graph::Graph;
use super::multigrid::Multigrid;
use super::ordering::{NodeCell, Ordering};
use super::pseudo_time::PseudoTime;
use super::{FLOOR, Step, gather};
use crate::base::simd::{Column, Real, Simd, by_lane, each, with_simd, with_simd_columns};
use crate::physics::state::{equation, variable};

/// Each iteration keeps a vector, so this bounds the memory.
const MOST_ITERATIONS: usize = 24;
/// The largest change of any unknown in a difference, each scalar counted by its own weight.
const PERTURBATION: f64 = 1e-6;

pub struct Newton<const N: usize> {
    krylov: Krylov,
    /// The weight of each node in the residual's norm.
    weights: Vec<f32>,
}

impl<const N: usize> Newton<N> {
    pub fn new(simd: Simd, graph: &Graph, pseudo_time: &PseudoTime, cells: &[NodeCell]) -> Self {
        let weight = |&(tile, cell): &NodeCell| {
            pseudo_time.weights[tile as usize].get(cell.map(|index| index as isize), 0) as f32
        };
        let unknowns = graph.pieces.iter().map(|piece| piece.start * N..piece.end * N).collect();
        Self { krylov: Krylov::new(simd, unknowns), weights: cells.iter().map(weight).collect() }
    }

    /// Leaves in `grid.x` the step over the residual's norm.
    pub fn solve<const D: usize>(
        &mut self,
        step: Step,
        ordering: &Ordering,
        grid: &mut Multigrid<N>,
    ) -> Solved {
        let tolerance = step.tolerance;
        let mut system = System::<D, N> { step, ordering, grid, weights: &self.weights };
        system.right_side(self.krylov.vector());
        let solved = self.krylov.solve(&mut system, tolerance, MOST_ITERATIONS);
        system.precondition(self.krylov.vector());
        solved
    }
}

struct System<'a, const D: usize, const N: usize> {
    step: Step<'a>,
    ordering: &'a Ordering,
    grid: &'a mut Multigrid<N>,
    weights: &'a [f32],
}

impl<const D: usize, const N: usize> System<'_, D, N> {
    /// The weighted residual, negated and over its norm.
    fn right_side(&self, out: &mut [f32]) {
        let Step { discretization, now, pseudo_time, norm, .. } = &self.step;
        let factors = each!(n in N => -pseudo_time.scales[n] / norm);
        for (tile, residual) in now.residual.iter().enumerate() {
            for (row, nodes) in self.ordering.rows(tile) {
                with_simd!(discretization.kernels.simd, V => {
                    let residual = residual.row_view(row).reader(N, nodes.len());
                    let weights = pseudo_time.weights[tile].row_view(row).reader(1, nodes.len());
                    for i in (0..nodes.len()).step_by(V::LANES) {
                        let weight: V = weights.get(0, i);
                        scatter(each!(n in N => residual.get::<V>(n, i) * weight * factors[n]), nodes, i, out);
                    }
                });
            }
        }
    }

    /// Sets `grid.x` to roughly the change that makes the weighted residual `b`.
    fn precondition(&mut self, b: &[f32]) {
        let sizes: [f32; N] =
            std::array::from_fn(|equation| self.step.pseudo_time.scales[equation].recip() as f32);
        for ((node, b), weight) in
            self.grid.b.iter_mut().zip(b.as_chunks::<N>().0).zip(self.weights)
        {
            let size = weight.recip();
            node.0[..N].copy_from_slice(
                &each!(equation in N => b[equation] * size * sizes[equation] + FLOOR),
            );
        }
        self.grid.solve(self.step.discretization.kernels.simd);
    }

    /// Sets the trial flow a small multiple of `grid.x` away, and returns that multiple.
    fn perturb(&mut self) -> f64 {
        let Step { discretization, now, trial, .. } = &mut self.step;
        let (simd, x) = (discretization.kernels.simd, &self.grid.x[..self.weights.len()]);
        let largest = with_simd_columns!(simd, C => {
            let mut largest = C::splat(0.0);
            for node in x {
                largest = largest.or_size_of(C::new(&node.0));
            }
            largest.values()
        });
        let scaled = (0..N).map(|unknown| {
            f64::from(largest[unknown])
                * unknown.checked_sub(equation::mean_flow(D)).map_or(1.0, |n| {
                    discretization.kernels.turbulence.scalars()[n].perturbation_weight
                })
        });
        let size = PERTURBATION / discretization.domain.ranks.max(scaled.fold(0.0, f64::max));
        for (tile, (flow, perturbed)) in now.flow.iter().zip(&mut trial.flow).enumerate() {
            for (row, nodes) in self.ordering.rows(tile) {
                with_simd!(simd, V => {
                    let from = flow.row_view(row).reader(variable::of_unknown(N, D), nodes.len());
                    let mut to = perturbed.row_view_mut(row).writer(variable::of_unknown(N, D), nodes.len());
                    for i in (0..nodes.len()).step_by(V::LANES) {
                        let changes = gather::<V, N>(x, nodes, i);
                        for unknown in 0..N {
                            let variable = variable::of_unknown(unknown, D);
                            to.set(variable, i, changes[unknown].fma(V::splat(size), from.get(variable, i)));
                        }
                    }
                });
            }
        }
        size
    }
}

impl<const D: usize, const N: usize> Operator for System<'_, D, N> {
    fn apply(&mut self, vector: &[f32], image: &mut [f32]) {
        self.precondition(vector);
        let size = self.perturb();
        let Step { discretization, workspace, now, trial, pseudo_time, .. } = &mut self.step;
        discretization.residual(&mut trial.flow, &mut trial.residual, workspace);

        let factors = each!(equation in N => pseudo_time.scales[equation] / size);
        for (tile, base) in now.residual.iter().enumerate() {
            for (row, nodes) in self.ordering.rows(tile) {
                with_simd!(discretization.kernels.simd, V => {
                    let (rows, before) = (pseudo_time.rows::<D>(tile, row, now, trial), base.row_view(row).reader(N, nodes.len()));
                    for i in (0..nodes.len()).step_by(V::LANES) {
                        let (weight, [_, after]) = rows.residuals::<V, N>(discretization.kernels.gamma, i);
                        let slopes: [V; N] = each!(n in N => (after[n] - before.get::<V>(n, i)) * weight * factors[n]);
                        scatter(slopes, nodes, i, image);
                    }
                });
            }
        }
    }

    fn sum(&self, by_piece: &[f64], width: usize) -> Vec<f64> {
        self.step.discretization.domain.sum(by_piece, width)
    }
}

/// Stores the values of a row's nodes from `i` on, in a Krylov vector.
#[inline(always)]
fn scatter<V: Real, const N: usize>(values: [V; N], nodes: &[u32], i: usize, vector: &mut [f32]) {
    let (cells, vector) = (by_lane(&values), vector.as_chunks_mut::<N>().0);
    for lane in 0..V::LANES.min(nodes.len() - i) {
        vector[nodes[i + lane] as usize].copy_from_slice(&cells[lane][..N]);
    }
}
