//! Solves for a steady flow, starting on coarser grids, and then or instead advances it in time.

pub mod aeroelastic;
mod divergence;
pub mod level;
pub mod linear;
mod resume;
pub mod scalar_law;
mod slow_start;
pub mod steady;
pub mod surface;
#[cfg(test)]
pub mod tests;
pub mod unsteady;
mod wedge_sides;

use serde::{Deserialize, Serialize};

use self::aeroelastic::Aeroelastic;
pub use self::divergence::{Divergence, Place};
use self::level::Level;
pub use self::resume::Snapshot;
pub use self::steady::cfl_controller::CflController;
use self::steady::grid_sequencing;
use self::unsteady::means::Window;
use self::unsteady::{Clock, Unsteady};
use crate::base::field::Field;
use crate::base::parallel::Ranks;
use crate::base::simd::Simd;
use crate::discretization::boundary::Condition;
use crate::discretization::domain::Domain;
use crate::discretization::grid_motion::GridMover;
use crate::discretization::problem::{Model, Physics, Scheme, SolverOptions, Timing};
use crate::discretization::units::Units;
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::Block;
use crate::mesh::motion::Anchors;

/// Boundaries far from the starting flow can give a residual so large that any fall from it proves
/// nothing. Convergence is then counted from this one.
const WILDEST_START: f64 = 1e3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setup {
    pub physics: Physics,
    pub scheme: Scheme,
    pub solver_options: SolverOptions,
    pub timing: Option<Timing>,
    pub pieces: usize,
}

/// The flow of a run. A method is collective, so that all ranks must call it in the same order, if
/// it says so or takes `&mut self`. Taking `&self` does not make it local: loads are sums over ranks.
pub struct Solver {
    setup: Setup,
    /// The user's grid first, and the one being solved on last.
    levels: Vec<Level>,
    controller: CflController,
    /// Present once time runs.
    unsteady: Option<Unsteady>,
}

impl Solver {
    /// Starts from the free stream or the initial field. Only the root has the grid. Collective.
    pub fn new(
        ranks: &Ranks,
        grid: Option<(Topology, Vec<Block>)>,
        setup: Setup,
        simd: Simd,
    ) -> Result<Self, Divergence> {
        let physics = &setup.physics;
        let anchors = ranks.broadcast(|| {
            let (topology, blocks) = grid.as_ref().expect("the root has the grid");
            let is_symmetry =
                |number: usize| physics.boundaries[number].condition == Condition::Symmetry;
            let is_wall = |number: usize| physics.boundaries[number].condition.is_wall();
            physics
                .motion
                .as_ref()
                .map(|motion| Anchors::new(motion, topology, blocks, is_symmetry, is_wall))
        });
        let mut levels = grid_sequencing::build(ranks, grid, &setup, simd);
        if setup.timing.is_some() && physics.model.resolves_eddies() {
            // A steady start has no eddies to resolve.
            let rans = Units::of(physics).turbulence(Model::SpalartAllmaras);
            levels.iter_mut().for_each(|level| level.discretization.set_turbulence_source(rans));
        }
        let finest = &mut levels[0];
        let mut reference = finest.start(physics, None);
        if physics.initial.is_some() {
            reference = reference.max(finest.start(physics, physics.initial.as_ref()));
        }
        if let Some((motion, anchors)) = physics.motion.as_ref().zip(anchors) {
            finest.mover = Some(GridMover::new(motion, &anchors, &finest.discretization.domain));
            let dimension = finest.discretization.domain.dimension();
            finest.aeroelastic = physics
                .structure
                .as_ref()
                .map(|structure| Aeroelastic::new(structure, physics, dimension));
            finest.hold_grid()?;
            finest.feel_forces();
        }
        let coarsest = levels.len() - 1;
        let start = if coarsest == 0 { reference } else { levels[coarsest].start(physics, None) };
        if coarsest > 0 {
            // First order rides out the impulsive start, and keeps a very coarse grid from stalling.
            levels[coarsest].set_order_blending(0.0);
        }
        let controller = CflController::new(coarsest, reference, start, &setup.solver_options);
        Ok(Self { controller, setup, levels, unsteady: None })
    }

    /// Takes the flow so far as that at time 0. From here on, a step is one in time.
    pub fn start_clock(&mut self) -> Result<(), Divergence> {
        self.leave_coarse_grids();
        self.levels[0].set_order_blending(1.0);
        self.controller.begin_time();
        let level = &mut self.levels[0];
        level
            .aeroelastic
            .iter_mut()
            .for_each(|Aeroelastic { structure, state, .. }| structure.disturb(&mut state.modal));
        let Level { discretization, now, .. } = &*level;
        let vortex = discretization.point_vortex.as_ref();
        let circulation = vortex.map(|vortex| vortex.after(0.0, &discretization.domain, &now.flow));
        let clock = Clock { circulation, ..Clock::default() };
        self.unsteady.insert(Unsteady::new(clock, &self.setup, level)).settle(level)?;
        level.feel_forces();
        Ok(())
    }

    pub fn unsteady(&self) -> Option<&Unsteady> {
        self.unsteady.as_ref()
    }

    pub fn clock(&self) -> Option<&Clock> {
        self.unsteady().map(|unsteady| &unsteady.clock)
    }

    pub fn means_window(&self) -> Option<Window> {
        Some(self.unsteady()?.means.as_ref()?.window)
    }

    pub fn aeroelastic(&self) -> Option<&Aeroelastic> {
        self.levels[0].aeroelastic.as_ref()
    }

    /// What moves the user's grid.
    pub fn mover(&self) -> Option<&GridMover> {
        self.levels[0].mover.as_ref()
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// All that steers the next iteration, besides the flow.
    pub fn controller(&self) -> &CflController {
        &self.controller
    }

    /// The grid that is being solved on.
    pub fn domain(&self) -> &Domain {
        &self.current().discretization.domain
    }

    /// The user's grid, whichever is being solved on.
    pub fn user_domain(&self) -> &Domain {
        &self.levels[0].discretization.domain
    }

    /// The index in the user's grid of a point of the grid that is being solved on.
    pub fn user_point(&self, block: usize, axis: usize, point: usize) -> usize {
        self.levels[1..].iter().rev().fold(point, |point, level| level.kept[block][axis][point])
    }

    /// The flow on each tile being solved on, in the solver's units and axes.
    pub fn flow(&self) -> &[Field] {
        &self.current().now.flow
    }

    pub fn current(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }

    /// The scaled root mean square of the residual.
    pub fn residual(&self) -> f64 {
        self.clock().map_or(self.current().rms(), |clock| clock.residual)
    }

    /// In orders of magnitude below the uniform start's residual on the user's grid; or in
    /// time, below the residual that the last step began with.
    pub fn residual_drop(&self) -> f64 {
        if let Some(clock) = self.clock() {
            return clock.residual_drop;
        }
        let drop = (self.controller.reference_residual / self.residual()).log10();
        if drop.is_finite() { drop } else { 0.0 }
    }

    /// Whether the residual on the user's grid has fallen by `orders`, or to round-off.
    pub fn has_converged(&self, orders: f64) -> bool {
        let is_low = self.residual() <= WILDEST_START * 0.1_f64.powf(orders);
        self.controller.level == 0
            && self.aeroelastic().is_none_or(|aeroelastic| aeroelastic.is_balanced(orders))
            && (self.residual_drop() >= orders && is_low && !self.controller.is_in_warm_start
                || self.current().is_at_round_off())
    }

    /// Takes one iteration or time step. If it fails for good, the flow is still the last good one.
    pub fn step(&mut self) -> Result<(), Divergence> {
        match &mut self.unsteady {
            Some(unsteady) => unsteady.step(&mut self.levels[0], &mut self.controller, &self.setup),
            None => self.iterate(),
        }
    }

    /// How often the residual has been evaluated on the user's grid in this job, and the seconds
    /// that this rank spent on it.
    pub fn residual_cost(&self) -> (usize, f64) {
        let (count, time) = self.levels[0].workspace.cost;
        (count, time.as_secs_f64())
    }

    /// Frees the implicit solver, to make room for writing files. No step may follow.
    pub fn finish(&mut self) {
        self.levels.iter_mut().for_each(|level| level.implicit = None);
    }
}
