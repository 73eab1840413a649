//! Marches a flow to its steady state, starting on coarser grids.

mod control;
mod hierarchy;
mod level;
pub mod loads;
mod transfer;
mod update;

use serde::{Deserialize, Serialize};

pub use control::Control;
use level::Level;
pub use update::Trouble;

use crate::field::Field;
use crate::lanes::Simd;
use crate::mesh::grid::Block;
use crate::mesh::topology::Topology;
use crate::parallel::Ranks;
use crate::problem::{Marching, Physics, Scheme};
use crate::residual::domain::Domain;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setup {
    pub physics: Physics,
    pub scheme: Scheme,
    pub marching: Marching,
    pub pieces: usize,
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
        Self { control: Control::new(coarsest, reference, start), setup, levels }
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
        self.control.level == 0
            && (self.residual_drop() >= orders || self.current().is_at_round_off())
    }

    /// Goes on from a checkpoint. `fill` sets the unknowns and sharpness of each tile of the
    /// grid that `control` was marching. With no `control`, the flow is a new start on the user's grid.
    pub fn resume<E>(
        &mut self,
        control: Option<Control>,
        fill: impl FnOnce(&Domain, &mut [Field]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.levels.truncate(control.as_ref().map_or(0, |control| control.level) + 1);
        let level = self.levels.last_mut().expect("the user's grid");
        fill(&level.residual.domain, &mut level.now.flow)?;
        level.accept_flow();
        self.control =
            control.unwrap_or_else(|| Control::warm(self.control.reference_residual, level.rms()));
        Ok(())
    }

    /// Takes one iteration. If it fails for good, the flow is still the last good one.
    pub fn step(&mut self) -> Result<(), Trouble> {
        if self.control.level > 0
            && (self.control.is_done_with_level(self.residual())
                || self.current().is_at_round_off())
        {
            self.refine();
        }
        let level = self.levels.last_mut().expect("the user's grid");
        level.step(&self.setup.marching, &mut self.control)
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
