//! Marches a flow to its steady state, starting on coarser grids.

mod control;
mod hierarchy;
mod level;
pub mod loads;
#[cfg(test)]
pub mod tests;
mod transfer;
mod trouble;
mod update;

use serde::{Deserialize, Serialize};

pub use control::Control;
use control::{Attempt, Remedy};
use level::Level;
pub use trouble::Trouble;

use crate::field::Field;
use crate::lanes::Simd;
use crate::mesh::grid::Block;
use crate::mesh::topology::Topology;
use crate::parallel::Ranks;
use crate::problem::{Marching, Physics, Scheme};
use crate::residual::domain::Domain;

/// Boundaries far from the starting flow can give a residual so large that any fall from it proves
/// nothing. Convergence is then counted from this one.
const WILDEST_START: f64 = 1e3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setup {
    pub physics: Physics,
    pub scheme: Scheme,
    pub marching: Marching,
    pub pieces: usize,
}

/// One of the flows that a checkpoint holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Snapshot {
    Now,
    /// See [`Steady::linearised_flow`].
    Linearised,
}

/// A steady run. Its methods are collective unless they take `&self`.
pub struct Steady {
    setup: Setup,
    /// The user's grid first, and the one being marched last.
    levels: Vec<Level>,
    control: Control,
}

impl Steady {
    /// Starts from the free stream. Only the root has the grid.
    pub fn new(
        ranks: &Ranks,
        grid: Option<(Topology, Vec<Block>)>,
        setup: Setup,
        simd: Simd,
    ) -> Self {
        let mut levels = hierarchy::build(ranks, grid, &setup, simd);
        let reference = levels[0].start_uniform(&setup.physics);
        let coarsest = levels.len() - 1;
        let start =
            if coarsest == 0 { reference } else { levels[coarsest].start_uniform(&setup.physics) };
        if coarsest > 0 {
            // First order rides out the impulsive start, and keeps a very coarse grid from stalling.
            levels[coarsest].set_sharpness(0.0);
        }
        Self { control: Control::new(coarsest, reference, start, &setup.marching), setup, levels }
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// All that steers the next iteration, besides the flow.
    pub fn control(&self) -> &Control {
        &self.control
    }

    /// The grid that is being marched.
    pub fn domain(&self) -> &Domain {
        &self.current().residual.domain
    }

    /// The user's grid, whichever is being marched.
    pub fn user_domain(&self) -> &Domain {
        &self.levels[0].residual.domain
    }

    /// The index in the user's grid of a point of the grid that is being marched.
    pub fn user_point(&self, block: usize, axis: usize, point: usize) -> usize {
        self.levels[1..].iter().rev().fold(point, |point, level| level.kept[block][axis][point])
    }

    /// The flow on each tile being marched, in the solver's units and axes.
    pub fn flow(&self) -> &[Field] {
        &self.current().now.flow
    }

    fn current(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }

    /// The scaled root mean square of the residual.
    pub fn residual(&self) -> f64 {
        self.current().rms()
    }

    /// In orders of magnitude below the uniform start's residual on the user's grid.
    pub fn residual_drop(&self) -> f64 {
        let drop = (self.control.reference_residual / self.residual()).log10();
        if drop.is_finite() { drop } else { 0.0 }
    }

    /// Whether the residual on the user's grid has fallen by `orders`, or to round-off.
    pub fn has_converged(&self, orders: f64) -> bool {
        let is_low = self.residual() <= WILDEST_START * 0.1_f64.powf(orders);
        self.control.level == 0
            && (self.residual_drop() >= orders && is_low || self.current().is_at_round_off())
    }

    /// The flow that the implicit matrix came from, if the next iteration uses that matrix again.
    pub fn linearised_flow(&self) -> Option<&[Field]> {
        self.current().linearised.as_deref().filter(|_| self.control.reuses > 0)
    }

    /// Goes on from a checkpoint. `fill` sets the unknowns and sharpness on each tile of the grid
    /// that `control` was marching. With no `control`, the flow is a new start on the user's grid.
    pub fn resume<E>(
        &mut self,
        control: Option<Control>,
        fill: impl Fn(Snapshot, &Domain, &mut [Field]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (method, mut control) = (self.setup.marching.method, control);
        self.levels.truncate(control.as_ref().map_or(0, |control| control.level) + 1);
        let level = self.levels.last_mut().expect("the user's grid");
        if let Some(control) = control.as_mut() {
            control.obey(&self.setup.marching);
        }
        if let Some(control) = control.as_ref().filter(|control| control.reuses > 0) {
            fill(Snapshot::Linearised, &level.residual.domain, &mut level.now.flow)?;
            level.accept_flow();
            level.linearise(method, control);
        }
        fill(Snapshot::Now, &level.residual.domain, &mut level.now.flow)?;
        level.accept_flow();
        let reference = self.control.reference_residual;
        self.control = control
            .unwrap_or_else(|| Control::new(0, reference, level.rms(), &self.setup.marching));
        Ok(())
    }

    /// Takes one iteration. If it fails for good, the flow is still the last good one.
    pub fn step(&mut self) -> Result<(), Trouble> {
        if self.control.level > 0
            && (self.control.is_done_with_level(self.residual(), &self.setup.marching)
                || self.current().is_at_round_off())
        {
            self.refine();
        }
        let level = self.levels.last_mut().expect("the user's grid");
        let method = self.setup.marching.method;
        if self.control.reuses == 0 {
            level.linearise(method, &self.control);
        }
        let is_bold = self.control.is_bold(self.setup.physics.mach());
        let attempt = Attempt { is_bold, ..level.step(control::most_left(method, is_bold)) };
        let (cells, residual) = (level.residual.domain.partition.cell_count(), level.rms());
        let size = cells as f64 / self.levels[0].residual.domain.partition.cell_count() as f64;
        let level = self.levels.last_mut().expect("the user's grid");
        match self.control.learn(&attempt, size, residual, &self.setup.marching) {
            Remedy::None => {}
            Remedy::FallBack => self.control.first_order_cells = level.fall_back(),
            Remedy::Restore => level.set_sharpness(1.0),
            Remedy::GiveUp => return Err(self.trouble()),
        }
        Ok(())
    }

    fn trouble(&self) -> Trouble {
        let mut trouble = self.current().worst_cell().0;
        for level in self.levels[1..].iter().rev() {
            trouble.cell =
                std::array::from_fn(|axis| level.kept[trouble.block][axis][trouble.cell[axis]]);
        }
        trouble
    }

    /// How often the residual has been evaluated on the user's grid in this job, and the seconds
    /// that this rank spent on it.
    pub fn residual_cost(&self) -> (usize, f64) {
        let (count, time) = self.levels[0].residual.cost;
        (count, time.as_secs_f64())
    }

    /// Frees the implicit solver, to make room for writing files. No step may follow.
    pub fn finish(&mut self) {
        self.levels.iter_mut().for_each(|level| level.implicit = None);
    }

    /// Carries the flow to the user's grid, if it is not there yet.
    pub fn leave_coarse_grids(&mut self) {
        while self.control.level > 0 {
            self.refine();
        }
    }

    fn refine(&mut self) {
        let coarse = self.levels.pop().expect("a coarse grid");
        let fine = self.levels.last_mut().expect("a finer grid");
        transfer::interpolate(&coarse, fine);
        fine.accept_flow();
        self.control.refine(fine.rms());
    }
}
