//! The air's loads on a structure's modes, and its static deflection. All collective.

use super::state::{Aeroelastic, BALANCED};
use crate::base::vector::dot;
use crate::discretization::boundary::patch::BoundaryPatch;
use crate::discretization::grid_motion::Passage;
use crate::solver::divergence::Divergence;
use crate::solver::level::Level;

/// The structure moves once the flow's residual has fallen to this fraction of what the last move left.
const SETTLED: f64 = 0.01;

impl Level {
    /// The air's force on each mode: the work that the walls' fluxes would do on its shape. That is
    /// the very shape that moves the grid, so the flow loses what the structure gains.
    pub fn modal_forces(&mut self) -> Vec<f64> {
        let (Some(aeroelastic), Some(mover)) = (&self.aeroelastic, &self.mover) else {
            return Vec::new();
        };
        let count = aeroelastic.structure.modes();
        let moves = |patch: &BoundaryPatch| mover.motion.carries(patch.boundary);
        let sums = self.evaluated().sum_over_faces(count, moves, |patch, _, face, forces| {
            let stress = face.stress(aeroelastic.ambient_pressure);
            for (mode, force) in forces.iter_mut().enumerate() {
                *force += face.area * dot(stress, mover.face_shape(patch, face.cell, mode));
            }
        });
        let preload = |mode: usize| aeroelastic.state.modal.preload.get(mode).unwrap_or(&0.0);
        (0..count).map(|mode| sums[mode] * aeroelastic.unit - preload(mode)).collect()
    }

    /// Whether the air's forces move the grid.
    pub fn has_free_structure(&self) -> bool {
        self.aeroelastic.as_ref().is_some_and(|aeroelastic| aeroelastic.structure.is_free())
    }

    /// Notes the force of the flow now.
    pub fn feel_forces(&mut self) {
        let force = self.modal_forces();
        self.aeroelastic
            .iter_mut()
            .for_each(|aeroelastic| aeroelastic.state.modal.force[0].clone_from(&force));
    }

    /// Follows each steady iteration. Says whether the grid has moved.
    pub fn deflect(&mut self) -> Result<bool, Divergence> {
        self.feel_forces();
        let (residual, is_at_round_off) = (self.rms(), self.is_at_round_off());
        let Some(Aeroelastic { structure, state, .. }) = &mut self.aeroelastic else {
            return Ok(false);
        };
        state.residual = state.residual.max(residual);
        if residual > SETTLED * state.residual && !is_at_round_off
            || structure.imbalance(&state.modal) <= BALANCED
        {
            return Ok(false);
        }
        let before = state.clone();
        structure.deflect(&mut state.modal);
        if let Err(divergence) = self.hold_grid() {
            self.aeroelastic.iter_mut().for_each(|aeroelastic| aeroelastic.state = before.clone());
            return self.hold_grid().and(Err(divergence));
        }
        let residual = self.rms();
        self.aeroelastic.iter_mut().for_each(|aeroelastic| aeroelastic.state.residual = residual);
        Ok(true)
    }

    /// Puts a moving grid at rest, where it is at time 0.
    pub fn hold_grid(&mut self) -> Result<(), Divergence> {
        if self.mover.is_some() {
            self.put_grid(Passage {
                times: [0.0; 3],
                weights: [0.0; 2],
                accelerations: [0.0; 2],
                now: 0,
            })?;
            self.publish_points();
            self.evaluate();
        }
        Ok(())
    }
}
