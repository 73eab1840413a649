//! One implicit step: solves `(V/Δt ∂U/∂W + ∂R/∂W) δW = -R` for the change of the primitives.

mod blocks;
mod graph;
mod jacobian;
mod krylov;
mod multigrid;
mod ordering;
mod relax;
pub mod state;

use jacobian::{Linearisation, Workspace};
pub use krylov::Outcome;
use krylov::{Krylov, Operator};
use multigrid::Multigrid;
use ordering::Ordering;
use state::{Iterate, Steps};

use crate::gas::equation::{self, ENERGY, MASS, MOMENTUM};
use crate::gas::variable::{self, DENSITY, PRESSURE, VELOCITY};
use crate::lanes::Node;
use crate::problem::Method;
use crate::residual::Residual;
use crate::tune;

/// What a step starts from. `now` must be what `residual` last evaluated.
pub struct Step<'a> {
    pub residual: &'a mut Residual,
    pub now: &'a Iterate,
    /// Scratch, whose sharpness is that of `now`.
    pub trial: &'a mut Iterate,
    pub steps: &'a Steps,
    /// The root of the sum of the squares of `now`'s weighted residual.
    pub norm: f64,
    /// The share of it that the linear solution may leave.
    pub tolerance: f64,
}

pub trait Implicit {
    /// Writes the change of each cell's unknowns to `change`.
    fn solve(&mut self, step: Step, change: &mut [crate::field::Field]) -> Outcome;
}

/// The solver of `method`, compiled for the size of the residual's blocks.
pub fn solver(residual: &mut Residual, method: Method) -> Box<dyn Implicit> {
    match (residual.domain.dimension(), residual.unknowns) {
        (2, 4) => Box::new(System::<2, 4>::new(residual, method)),
        (2, _) => Box::new(System::<2, 5>::new(residual, method)),
        (_, 5) => Box::new(System::<3, 5>::new(residual, method)),
        _ => Box::new(System::<3, 6>::new(residual, method)),
    }
}

/// Added to every right-hand side, to keep the solution's far tails from going subnormal and slow.
const FLOOR: f32 = 1e-20;

struct System<const D: usize, const N: usize> {
    ordering: Ordering,
    workspace: Workspace,
    grid: Multigrid<N>,
    /// None when the method is line Gauss-Seidel.
    krylov: Option<Krylov>,
    /// The weights of the residual's norm, by node and equation.
    weights: Vec<[f32; N]>,
    solution: Vec<[f64; N]>,
}

impl<const D: usize, const N: usize> System<D, N> {
    fn new(residual: &mut Residual, method: Method) -> Self {
        let (ordering, graph) = Ordering::new(&mut residual.domain);
        let newton = method == Method::NewtonKrylov;
        let line_axes: Vec<_> = residual.domain.tiles().iter().map(|tile| tile.line_axis).collect();
        let levels = if newton { tune("LEVELS", 3.0) as usize } else { 0 };
        let unknowns = graph.pieces.iter().map(|piece| piece.start * N..piece.end * N).collect();
        Self {
            workspace: Workspace::new(residual),
            krylov: newton.then(|| Krylov::new(residual.kernels.simd, unknowns)),
            weights: vec![[0.0; N]; graph.nodes],
            solution: vec![[0.0; N]; graph.nodes],
            grid: Multigrid::new(
                graph,
                ordering.lines.clone(),
                &ordering.cells,
                &line_axes,
                levels,
                0,
            ),
            ordering,
        }
    }

    /// Adds the time term to the diagonal, and sets the weights and the right-hand side.
    fn start(&mut self, step: &Step) {
        let heat = 1.0 / (step.residual.kernels.gamma - 1.0);
        for (tile, flow) in step.now.flow.iter().enumerate() {
            for (row, nodes) in self.ordering.rows(tile, flow) {
                for (i, &node) in nodes.iter().enumerate() {
                    let (cell, node) = ([i as isize, row[1], row[2]], node as usize);
                    let (mut unknowns, mut outflow) = ([0.0; N], [0.0; N]);
                    flow.read(cell, 0, &mut unknowns);
                    step.now.outflow[tile].read(cell, 0, &mut outflow);
                    let inertia = step.steps.inertia[tile].get(cell, 0);
                    self.grid.matrix.blocks.add(
                        node,
                        inertia as f32,
                        &conserved_by_primitive::<D, N>(&unknowns, heat),
                    );
                    let weight = step.steps.weights[tile].get(cell, 0);
                    for equation in 0..N {
                        self.weights[node][equation] =
                            (weight * step.steps.scales[equation]) as f32;
                        self.grid.b[node].0[equation] =
                            (-outflow[equation] / step.norm) as f32 + FLOOR;
                    }
                }
            }
        }
    }

    fn relax_lines(&mut self, step: &Step) -> Outcome {
        let (simd, lines) = (step.residual.kernels.simd, &self.ordering.lines);
        let Multigrid { matrix, b, x, .. } = &mut self.grid;
        matrix.factor_lines(simd, lines);
        x.fill(Node::default());
        for _ in 0..tune("SWEEPS", 2.0) as usize {
            matrix.sweep_lines(simd, lines.iter(), b, x);
            matrix.graph.refresh(x);
            matrix.sweep_lines(simd, lines.iter().rev(), b, x);
            matrix.graph.refresh(x);
        }
        for (solution, x) in self.solution.iter_mut().zip(x) {
            *solution = std::array::from_fn(|unknown| x.0[unknown].into());
        }
        Outcome { iterations: 0, left: 0.0 }
    }
}

impl<const D: usize, const N: usize> Implicit for System<D, N> {
    fn solve(&mut self, step: Step, change: &mut [crate::field::Field]) -> Outcome {
        let linearisation = Linearisation::<D, N> {
            residual: step.residual,
            flow: &step.now.flow,
            ordering: &self.ordering,
        };
        linearisation.assemble(&mut self.workspace, &mut self.grid.matrix.blocks);
        self.start(&step);
        let norm = step.norm;
        let outcome = if let Some(krylov) = &mut self.krylov {
            self.grid.factor(step.residual.kernels.simd);
            for ((right, b), weights) in krylov
                .right_side()
                .as_chunks_mut::<N>()
                .0
                .iter_mut()
                .zip(&self.grid.b)
                .zip(&self.weights)
            {
                *right = std::array::from_fn(|equation| b.0[equation] * weights[equation]);
            }
            let tolerance = step.tolerance;
            let mut newton = Newton::<D, N> {
                step,
                ordering: &self.ordering,
                grid: &mut self.grid,
                weights: &self.weights,
            };
            krylov.solve(
                &mut newton,
                tolerance,
                tune("MOST", 30.0) as usize,
                self.solution.as_flattened_mut(),
            )
        } else {
            self.relax_lines(&step)
        };
        for (tile, change) in change.iter_mut().enumerate() {
            for (row, nodes) in self.ordering.rows(tile, change) {
                for (i, &node) in nodes.iter().enumerate() {
                    change.write(
                        [i as isize, row[1], row[2]],
                        0,
                        &self.solution[node as usize].map(|x| x * norm),
                    );
                }
            }
        }
        outcome
    }
}

/// `∂U/∂W` by columns, where `heat` is `1 / (γ - 1)`.
#[inline(always)]
fn conserved_by_primitive<const D: usize, const N: usize>(
    unknowns: &[f64; N],
    heat: f64,
) -> [[f32; N]; N] {
    let mut columns = [[0.0; N]; N];
    columns[PRESSURE][ENERGY] = heat as f32;
    columns[DENSITY][MASS] = 1.0;
    for carried in VELOCITY..N {
        columns[DENSITY][carried] = unknowns[carried] as f32;
        columns[carried][carried] = unknowns[DENSITY] as f32;
    }
    for c in 0..D {
        columns[DENSITY][ENERGY] += (0.5 * unknowns[VELOCITY + c].powi(2)) as f32;
        columns[VELOCITY + c][ENERGY] = (unknowns[DENSITY] * unknowns[VELOCITY + c]) as f32;
    }
    const { assert!(VELOCITY == MOMENTUM && variable::nu_tilde(D) == equation::turbulence(D)) };
    columns
}

/// The full residual's Jacobian, by differences, with multigrid as its preconditioner.
struct Newton<'a, const D: usize, const N: usize> {
    step: Step<'a>,
    ordering: &'a Ordering,
    grid: &'a mut Multigrid<N>,
    weights: &'a [[f32; N]],
}

impl<const D: usize, const N: usize> Operator for Newton<'_, D, N> {
    fn apply(&mut self, b: &[f32], direction: &mut [f32], image: &mut [f32]) {
        let Step { residual, now, trial, steps, .. } = &mut self.step;
        for ((node, b), weights) in
            self.grid.b.iter_mut().zip(b.as_chunks::<N>().0).zip(self.weights)
        {
            (0..N).for_each(|equation| node.0[equation] = b[equation] / weights[equation] + FLOOR);
        }
        self.grid.solve(residual.kernels.simd);

        let direction = direction.as_chunks_mut::<N>().0;
        let mut largest = [0.0_f32; 8];
        for (direction, x) in direction.iter_mut().zip(&self.grid.x) {
            direction.copy_from_slice(&x.0[..N]);
            largest = std::array::from_fn(|lane| {
                if x.0[lane].abs() > largest[lane] { x.0[lane].abs() } else { largest[lane] }
            });
        }
        let scaled = (0..N).map(|unknown| {
            f64::from(largest[unknown]) * if unknown == variable::nu_tilde(D) { 0.01 } else { 1.0 }
        });
        let size = tune("FD", 1e-6) / residual.domain.ranks.max(scaled.fold(0.0, f64::max));

        for (tile, (flow, nudged)) in now.flow.iter().zip(&mut trial.flow).enumerate() {
            for (row, nodes) in self.ordering.rows(tile, flow) {
                for unknown in 0..N {
                    let cells = nudged
                        .line_mut(row, unknown, nodes.len())
                        .iter_mut()
                        .zip(flow.line(row, unknown, nodes.len()));
                    for ((nudged, value), &node) in cells.zip(nodes) {
                        *nudged = value + size * f64::from(direction[node as usize][unknown]);
                    }
                }
            }
        }
        residual.evaluate(&mut trial.flow, &mut trial.outflow);

        let image = image.as_chunks_mut::<N>().0;
        for (tile, outflow) in trial.outflow.iter_mut().enumerate() {
            for (row, nodes) in self.ordering.rows(tile, outflow) {
                steps.add_inertia::<D>(
                    &residual.kernels,
                    tile,
                    row,
                    [&now.flow[tile], &trial.flow[tile]],
                    outflow,
                );
                for equation in 0..N {
                    let cells = outflow
                        .line(row, equation, nodes.len())
                        .iter()
                        .zip(now.outflow[tile].line(row, equation, nodes.len()));
                    for ((nudged, value), &node) in cells.zip(nodes) {
                        image[node as usize][equation] = ((nudged - value) * (1.0 / size)) as f32;
                    }
                }
            }
        }
        image
            .as_flattened_mut()
            .iter_mut()
            .zip(self.weights.as_flattened())
            .for_each(|(value, weight)| *value *= weight);
    }

    fn sum(&self, by_piece: &[f64], width: usize) -> Vec<f64> {
        self.step.residual.domain.sum(by_piece, width)
    }
}
