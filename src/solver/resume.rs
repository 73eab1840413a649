//! What a checkpoint holds of the solver, and resuming from it.

use super::aeroelastic::AeroelasticState;
use super::surface::FaceMeans;
use super::unsteady::means::{Means, Window};
use super::unsteady::{Clock, Unsteady};
use super::{CflController, Divergence, Solver};
use crate::base::field::Field;
use crate::discretization::domain::Domain;
use crate::solver::surface::SurfaceFace;

/// The relative difference that other subdomains or another processor may make to a small residual.
const SAME_RESIDUAL: f64 = 1e-5;

/// One of the sets of cell values that a checkpoint holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Snapshot {
    Now,
    /// The flow that the implicit matrix came from, if the next iteration or time step uses that matrix again.
    Linearised,
    /// The flow and the volumes a time step ago, under dual time.
    Previous,
    Means,
}

impl Snapshot {
    pub const ALL: [Self; 4] = [Self::Now, Self::Linearised, Self::Previous, Self::Means];
}

/// Sets a snapshot's values on each tile of a domain.
pub type Fill<'a, E> = &'a dyn Fn(Snapshot, &Domain, &mut [Field]) -> Result<(), E>;

impl Solver {
    pub fn snapshot(&self, snapshot: Snapshot) -> Option<&[Field]> {
        match snapshot {
            Snapshot::Now => Some(self.flow()),
            Snapshot::Linearised => {
                let is_kept = self.clock().is_some_and(|clock| clock.matrix.is_some());
                self.current()
                    .linearised
                    .as_deref()
                    .filter(|_| is_kept || self.controller.reuses > 0)
            }
            Snapshot::Previous | Snapshot::Means => self.unsteady.as_ref()?.snapshot(snapshot),
        }
    }

    /// Puts the structure as a checkpoint has it. [`Solver::resume`] must follow.
    pub fn resume_structure(&mut self, state: AeroelasticState) -> Result<(), Divergence> {
        let level = &mut self.levels[0];
        level.aeroelastic.iter_mut().for_each(|aeroelastic| aeroelastic.state = state.clone());
        level.hold_grid()
    }

    /// Goes on from a checkpoint, on the grid that `control` was marching. With no `control`, the
    /// flow is a new start on the user's grid.
    pub fn resume<E>(&mut self, controller: Option<CflController>, fill: Fill<E>) -> Result<(), E> {
        let mut controller = controller;
        self.levels.truncate(controller.as_ref().map_or(0, |controller| controller.level) + 1);
        let level = self.levels.last_mut().expect("the user's grid");
        if let Some(controller) = controller.as_mut() {
            controller.apply_options(&self.setup.solver_options);
            level.discretization.set_trims(&controller.trims);
        }
        if let Some(controller) = controller.as_ref().filter(|controller| controller.reuses > 0) {
            fill(Snapshot::Linearised, &level.discretization.domain, &mut level.now.flow)?;
            level.accept_flow();
            level.linearise(&self.setup.solver_options, controller);
        }
        fill(Snapshot::Now, &level.discretization.domain, &mut level.now.flow)?;
        if controller.is_none() {
            level.slow_to_stream();
        }
        level.accept_flow();
        if controller.is_none() {
            level.feel_forces();
        }
        let reference = self.controller.reference_residual;
        self.controller = controller.unwrap_or_else(|| {
            CflController::new(0, reference, level.rms(), &self.setup.solver_options)
        });
        Ok(())
    }

    /// Follows [`Solver::resume`] from another run's flow. If the flow still has that run's last
    /// residual, nothing has changed, and this run only has to reach its `orders`.
    pub fn begin_warm_start(&mut self, source_residual: Option<f64>, orders: f64) {
        let is_unchanged = source_residual
            .is_some_and(|source| (self.residual() - source).abs() <= SAME_RESIDUAL * source)
            && self.aeroelastic().is_none_or(|aeroelastic| aeroelastic.is_balanced(orders));
        (self.controller.is_in_warm_start, self.controller.had_warm_start) = (!is_unchanged, true);
        self.controller.set_warm_cfl(&self.setup.solver_options);
    }

    /// Follows [`Solver::resume`], if the checkpoint is of an unsteady run. [`Solver::settle`] must
    /// come next.
    pub fn resume_clock<E>(&mut self, clock: Clock, fill: Fill<E>) -> Result<(), E> {
        let level = &mut self.levels[0];
        if clock.matrix.is_some() {
            let flow = level.linearised.insert(level.discretization.new_flow());
            fill(Snapshot::Linearised, &level.discretization.domain, flow)?;
        }
        let previous =
            self.unsteady.insert(Unsteady::new(clock, &self.setup, level)).previous_mut();
        previous.map_or(Ok(()), |previous| {
            fill(Snapshot::Previous, &level.discretization.domain, previous)
        })
    }

    pub fn settle(&mut self) -> Result<(), Divergence> {
        let Some(unsteady) = &mut self.unsteady else { return Ok(()) };
        unsteady.restore_matrix(&mut self.levels[0], &self.setup.solver_options)?;
        unsteady.settle(&mut self.levels[0])
    }

    /// Takes up running means, unless the case now wants them to start later.
    pub fn resume_means<E>(
        &mut self,
        window: Window,
        fill: Fill<E>,
        of_face: impl Fn(&SurfaceFace) -> FaceMeans,
    ) -> Result<(), E> {
        let wanted = self.setup.timing.and_then(|timing| timing.average_from);
        let (Some(unsteady), level) = (&mut self.unsteady, &mut self.levels[0]) else {
            return Ok(());
        };
        if wanted.is_some_and(|from| from > window.from) {
            return Ok(());
        }
        let faces = level.wall_faces(&self.setup.physics).iter().map(of_face).collect();
        let means =
            unsteady.means.insert(Means { window, faces, ..Means::new(level, window.from) });
        fill(Snapshot::Means, &level.discretization.domain, &mut means.cells)
    }
}
