//! Turns a plane's cells into rings about its first axis.

use std::f64::consts::TAU;

use super::{Metrics, cell, corner_indices, face_range};
use crate::base::field::{Field, signed};
use crate::base::vector::mean;
use crate::mesh::grid::Range;
use crate::numerics::flux::face::AREA;

impl Metrics {
    /// Each area and volume is the plane's, times the circumference at its middle. The hoop's
    /// source then balances a uniform pressure exactly.
    pub fn revolve(&mut self, points: &Field, centres: &Field) {
        let size = self.cells.cells();
        for index in Range::whole(size).iter().map(signed) {
            let volume = self.volume(index) * TAU * centres.get(index, 1);
            self.cells.set(index, cell::VOLUME, volume);
            self.cells.set(index, cell::HOOP_VOLUME, volume);
        }
        for axis in 0..2 {
            for index in face_range(size, axis).iter().map(signed) {
                let corners = corner_indices(index, axis, 2).map(|at| points.vector(at, 0, 2));
                let area = self.area(axis, index) * TAU * mean(&corners)[1];
                self.faces[axis].set(index, AREA, area.max(0.0));
            }
        }
    }
}
