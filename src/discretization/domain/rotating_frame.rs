//! A domain's rotating frame: the speeds of its faces and walls. Also the profiles of its inlets.

use super::Domain;
use crate::base::field::Field;
use crate::base::simd::with_number;
use crate::base::vector::{apply, mean, scale};
use crate::discretization::boundary::variation::Variation;
use crate::discretization::problem::Physics;
use crate::discretization::units::Units;
use crate::mesh::metrics::{HighOrder, RotatingFrame, Trail};

impl Domain {
    /// Follows [`Domain::new`].
    pub fn set_rotating_frame(&mut self, physics: &Physics) {
        let Some((rotation, annulus)) = physics.rotation.as_ref().zip(physics.annulus) else {
            return;
        };
        let (units, partition) = (Units::of(physics), &self.partition);
        // In 2D the axis lies across the plane, where other vectors have no part.
        let (axis, center) =
            (apply(&partition.basis, rotation.axis), partition.to_solver(rotation.center));
        let rate = rotation.rate * units.length / units.velocity;
        self.frame = Some(RotatingFrame { axis, center, rate });
        for number in 0..self.patches.len() {
            let patch = &self.patches[number];
            let turns = |corners: [_; 4]| {
                rotation.turns(patch.boundary, annulus.meridional(mean(&corners))[0])
            };
            let rotating =
                patch.condition.is_wall().then(|| self.patch_corners(patch).map(turns).collect());
            self.patches[number].rotating = rotating;
        }
        let points = self.point_fields();
        for (tile, high_order) in self.high_order.iter_mut().enumerate() {
            let Some(high_order) = high_order else { continue };
            let rest = high_order.surroundings.around(&points[tile], &self.partition);
            let trail = Trail { points: [&rest; 3], weights: [0.0; 2], accelerations: [0.0; 2] };
            high_order.set_speeds(&mut self.metrics[tile], trail, self.frame);
        }
        self.move_faces(&points, |_, _| None);
    }

    /// Adds the frame's speeds to the faces' own, and gives the boundaries their velocities. `trail`
    /// is that of a tile, if it carries a boundary's own material along.
    pub fn move_faces<'a>(
        &mut self,
        points: &[Field],
        trail: impl Fn(usize, usize) -> Option<Trail<'a>>,
    ) {
        if let Some(frame) = &self.frame {
            for (tile, metrics) in self.metrics.iter_mut().enumerate() {
                let moved = self.high_order[tile].as_ref().map(HighOrder::moved);
                metrics.add_frame_speeds(frame, moved.unwrap_or(&points[tile]));
            }
        }
        for patch in &mut self.patches {
            let tile = patch.tile;
            with_number!(points[tile], T => patch.set_motion::<T>(
                &self.metrics[tile],
                &points[tile],
                trail(tile, patch.boundary),
                self.frame,
            ));
        }
    }

    /// Gives each face of an inflow with angles or a profile its own condition.
    pub fn lay_inlets(&mut self, physics: &Physics) {
        for number in 0..self.patches.len() {
            let patch = &self.patches[number];
            let boundary = &physics.boundaries[patch.boundary];
            let Some(Variation::Inlet(inlet)) = &boundary.variation else { continue };
            let local = self.patch_corners(patch).enumerate().map(|(face, corners)| {
                let normal = patch.normal::<f64>(face).0;
                let inward = self.partition.to_grid(scale(normal, -1.0));
                let condition =
                    inlet.at(boundary.condition, physics.annulus.as_ref(), mean(&corners), inward);
                Units::of(physics).condition(&condition, &self.partition)
            });
            self.patches[number].face_conditions = Some(local.collect());
        }
    }
}
