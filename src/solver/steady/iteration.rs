//! A steady iteration, and the moves from grid to grid. All collective.

use super::cfl_controller::Recovery;
use super::prolongation;
use crate::discretization::problem::Method;
use crate::solver::Solver;
use crate::solver::divergence::Divergence;

/// The fraction of the residual that a linear solution may leave. Solving further costs more than
/// the next Newton step would.
const TOLERANCE: f64 = 0.35;

impl Solver {
    pub fn iterate(&mut self) -> Result<(), Divergence> {
        if self.controller.level > 0
            && (self.controller.is_done_with_level(self.residual(), &self.setup.solver_options)
                || self.current().is_at_round_off())
        {
            self.refine();
        }
        let level = self.levels.last_mut().expect("the user's grid");
        let method = self.setup.solver_options.method;
        if self.controller.reuses == 0 {
            level.linearise(&self.setup.solver_options, &self.controller);
        }
        let attempt = level.step(&self.controller, method, TOLERANCE);
        let (cells, residual) = (level.discretization.domain.partition.cell_count(), level.rms());
        let size =
            cells as f64 / self.levels[0].discretization.domain.partition.cell_count() as f64;
        let level = self.levels.last_mut().expect("the user's grid");
        let cells_before = self.controller.first_order_cells;
        match self.controller.update(&attempt, size, residual, &self.setup.solver_options) {
            Recovery::None => {}
            Recovery::FallBack if self.controller.level > 0 && cells_before == cells => {
                self.start_again();
                return Ok(());
            }
            Recovery::FallBack => self.controller.first_order_cells = level.fall_back(),
            Recovery::Restore => level.set_order_blending(1.0),
            Recovery::GiveUp => return Err(self.divergence()),
        }
        if method == Method::NewtonKrylov {
            self.controller.escape_stall(residual);
        }
        if self.controller.reuses == 0 {
            self.controller.trims = level.trim_outlets();
        }
        if level.deflect()? {
            self.controller.reuses = 0;
        }
        self.controller.update_warm_start(level.rms(), &self.setup.solver_options);
        Ok(())
    }

    /// Gives up a coarse grid that fails even at first order, and starts on the next finer one.
    fn start_again(&mut self) {
        self.levels.pop();
        let level = self.levels.last_mut().expect("a finer grid");
        level.discretization.set_trims(&self.controller.trims);
        let residual = level.start(&self.setup.physics, None);
        self.controller.refine(residual);
        if self.controller.level > 0 {
            level.set_order_blending(0.0);
        }
    }

    fn divergence(&self) -> Divergence {
        let mut divergence = self.current().worst_cell().0;
        if let Divergence::Unphysical(place, _) = &mut divergence {
            place.cell =
                std::array::from_fn(|axis| self.user_point(place.block, axis, place.cell[axis]));
        }
        divergence
    }

    /// Carries the flow to the user's grid, if it is not there yet.
    pub fn leave_coarse_grids(&mut self) {
        while self.controller.level > 0 {
            self.refine();
        }
    }

    fn refine(&mut self) {
        let coarse = self.levels.pop().expect("a coarse grid");
        let fine = self.levels.last_mut().expect("a finer grid");
        prolongation::interpolate(&coarse, fine);
        fine.discretization.set_trims(&self.controller.trims);
        fine.accept_flow();
        self.controller.refine(fine.rms());
    }
}
