//! One implicit step: solves `(V/Δt ∂U/∂W + ∂R/∂W) δW = -R` for the change of the primitives.

mod blocks;
mod gmres;
mod graph;
mod jacobian;
mod lines;
mod multigrid;
mod newton_krylov;
mod ordering;
pub mod pseudo_time;
mod relaxation;
#[cfg(test)]
mod tests;

pub use self::gmres::Solved;
use self::jacobian::{FirstOrder, JacobianScratch, Linearisation};
use self::lines::Lines;
use self::multigrid::Multigrid;
use self::newton_krylov::Newton;
use self::ordering::Ordering;
use self::pseudo_time::{Iterate, PseudoTime};
use crate::base::field::Field;
use crate::base::simd::{Node, Real, WIDEST, each, from_lanes, with_simd};
use crate::discretization::problem::{Flux, Method, SolverOptions};
use crate::discretization::residual::kernels::Kernels;
use crate::discretization::residual::{self, Discretization, Evaluated};

/// What a step starts from.
pub struct Step<'a> {
    pub discretization: &'a Discretization,
    pub workspace: &'a mut residual::Workspace,
    pub now: &'a Iterate,
    /// Scratch, whose order blending is that of `now`.
    pub trial: &'a mut Iterate,
    pub pseudo_time: &'a PseudoTime,
    /// The root of the sum of the squares of `now`'s weighted residual.
    pub norm: f64,
    /// The share of it that a linear solution may leave.
    pub tolerance: f64,
}

pub trait Implicit {
    /// Forms and factors the first-order matrix. If `is_robust`, the preconditioner costs more and is more stable.
    fn linearise(&mut self, evaluated: Evaluated, pseudo_time: &PseudoTime, is_robust: bool);

    /// Writes the change of each cell's unknowns. Collective.
    fn solve(&mut self, step: Step, change: &mut [Field]) -> Solved;
}

/// The solver that `solver_options` names, compiled for the size of the residual's blocks.
pub fn solver(
    discretization: &mut Discretization,
    pseudo_time: &PseudoTime,
    solver_options: &SolverOptions,
) -> Box<dyn Implicit> {
    match (discretization.domain.dimension(), discretization.unknowns) {
        (2, 4) => Box::new(System::<2, 4>::new(discretization, pseudo_time, solver_options)),
        (2, 5) => Box::new(System::<2, 5>::new(discretization, pseudo_time, solver_options)),
        (3, 5) => Box::new(System::<3, 5>::new(discretization, pseudo_time, solver_options)),
        (3, 6) => Box::new(System::<3, 6>::new(discretization, pseudo_time, solver_options)),
        size => unimplemented!("a model with a new number of scalars needs a line here: {size:?}"),
    }
}

/// Added to every right-hand side, to keep the solution's far tails from going subnormal and slow.
const FLOOR: f32 = 1e-20;
/// The Jacobian's extra diffusion of pressure, as a share of an upwind flux's: as a rule, and
/// when robust. Less is nearer to the true Jacobian, but can leave the smoother unstable.
const DAMPING: [f64; 2] = [0.2, 0.8];
/// Relaxation has no Krylov method to catch what its sweeps amplify.
const RELAXATION_DAMPING: f64 = 0.4;
/// Where GMRES stalls on a strong shock, it is because that diffusion and the coarse levels carry
/// the high pressure's changes upstream. Robust then means less of the one, and none of the other.
const DAMPING_AT_SHOCKS: f64 = 0.2;
/// A matrix that is split by spectral radii needs none, but a block is inverted without pivoting.
const PIVOT_DAMPING: f64 = 0.05;

/// The values of a row's nodes from `i` on. Lanes beyond its end repeat the last.
#[inline(always)]
fn gather<V: Real, const N: usize>(values: &[Node], nodes: &[u32], i: usize) -> [V; N] {
    from_lanes(each!(lane in WIDEST => values[nodes[(i + lane).min(nodes.len() - 1)] as usize].0))
}

struct System<const D: usize, const N: usize> {
    ordering: Ordering,
    workspace: JacobianScratch<N>,
    grid: Multigrid<N>,
    method: Method,
    /// None when the method is a relaxation.
    newton: Option<Newton<N>>,
    /// What is relaxed in turn, if not the lines of the ordering.
    lines: Vec<Lines<N>>,
}

impl<const D: usize, const N: usize> System<D, N> {
    fn new(
        discretization: &mut Discretization,
        pseudo_time: &PseudoTime,
        solver_options: &SolverOptions,
    ) -> Self {
        let (ordering, graph, cells) = Ordering::new(&mut discretization.domain);
        let method = solver_options.method;
        let axes = (0..3).filter(|&axis| solver_options.lines[axis]).map(Some);
        let axes = axes.chain((method == Method::LuSgs).then_some(None));
        let lines = axes.map(|axis| Lines::new(&discretization.domain, &ordering, axis)).collect();
        let newton = (method == Method::NewtonKrylov)
            .then(|| Newton::new(discretization.kernels.simd, &graph, pseudo_time, &cells));
        let grid = if newton.is_some() {
            let place = |(tile, cell): (u32, [u32; 3])| {
                let tile = &discretization.domain.tiles()[tile as usize];
                (
                    tile.block as u32,
                    tile.block_index(cell.map(|index| index as isize)).map(|index| index as u32),
                )
            };
            Multigrid::new(graph, &cells.into_iter().map(place).collect::<Vec<_>>())
        } else {
            Multigrid::single(graph)
        };
        Self {
            ordering,
            workspace: JacobianScratch::new(discretization),
            grid,
            method,
            newton,
            lines,
        }
    }

    /// Scaled by the norm, so that single precision holds it however small it gets.
    fn set_right_side(&mut self, step: &Step) {
        for (tile, residual) in step.now.residual.iter().enumerate() {
            for (row, nodes) in self.ordering.rows(tile) {
                for equation in 0..N {
                    for (value, &node) in
                        residual.line(row, equation, nodes.len()).iter().zip(nodes)
                    {
                        self.grid.b[node as usize].0[equation] =
                            (value * (-1.0 / step.norm)) as f32 + FLOOR;
                    }
                }
            }
        }
    }

    /// One sweep forwards and one backwards.
    fn relax_lines(&mut self, step: &Step) {
        let (simd, lines) = (step.discretization.kernels.simd, &self.ordering.lines);
        let Multigrid { matrix, b, x, .. } = &mut self.grid;
        x.fill(Node::default());
        if !self.lines.is_empty() {
            return self.lines.iter().for_each(|lines| lines.relax(simd, matrix, b, x));
        }
        matrix.sweep_lines(simd, lines.iter(), b, x);
        matrix.graph.refresh(x);
        matrix.sweep_lines(simd, lines.iter().rev(), b, x);
    }
}

impl<const D: usize, const N: usize> Implicit for System<D, N> {
    fn linearise(&mut self, evaluated: Evaluated, pseudo_time: &PseudoTime, is_robust: bool) {
        let (_span, discretization) =
            (tracing::info_span!("jacobian").entered(), evaluated.discretization);
        let is_at_shocks = is_robust && discretization.kernels.shock_sensor.is_some();
        let (flux, damping) = match self.method {
            Method::LuSgs | Method::LuGslr => (Flux::Spectral, PIVOT_DAMPING),
            Method::LineGaussSeidel => (discretization.kernels.flux, RELAXATION_DAMPING),
            Method::NewtonKrylov if is_at_shocks => {
                (discretization.kernels.flux, DAMPING_AT_SHOCKS)
            }
            Method::NewtonKrylov => (discretization.kernels.flux, DAMPING[usize::from(is_robust)]),
        };
        let linearisation = Linearisation::<D, N> {
            evaluated,
            pseudo_time_term: &pseudo_time.pseudo_time_term,
            ordering: &self.ordering,
            flux: FirstOrder { kernels: Kernels { flux, ..discretization.kernels }, damping },
        };
        linearisation.assemble(&mut self.workspace, &mut self.grid.matrix.blocks);
        match self.newton {
            Some(_) => {
                self.grid.set_robust(is_robust);
                self.grid.is_alone = is_at_shocks;
                self.grid.factor(discretization.kernels.simd);
            }
            None if self.lines.is_empty() => {
                self.grid.matrix.factor_lines(discretization.kernels.simd, &self.ordering.lines)
            }
            None => self
                .lines
                .iter_mut()
                .for_each(|lines| lines.factor(discretization.kernels.simd, &self.grid.matrix)),
        }
    }

    fn solve(&mut self, step: Step, change: &mut [Field]) -> Solved {
        let _span = tracing::info_span!("linear_solve").entered();
        let (simd, norm, mut solved) =
            (step.discretization.kernels.simd, step.norm, Solved::default());
        match &mut self.newton {
            Some(newton) => solved = newton.solve::<D>(step, &self.ordering, &mut self.grid),
            None => {
                self.set_right_side(&step);
                self.relax_lines(&step)
            }
        }
        for (tile, change) in change.iter_mut().enumerate() {
            for (row, nodes) in self.ordering.rows(tile) {
                with_simd!(simd, V => {
                    let mut change = change.row_view_mut(row).writer(N, nodes.len());
                    for i in (0..nodes.len()).step_by(V::LANES) {
                        let values = gather::<V, N>(&self.grid.x, nodes, i);
                        for unknown in 0..N {
                            change.set(unknown, i, values[unknown] * norm);
                        }
                    }
                });
            }
        }
        solved
    }
}
