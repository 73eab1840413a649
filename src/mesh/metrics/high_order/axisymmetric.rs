//! The finite-difference metrics of rings: the plane's, times the radius inside the differences.

use std::f64::consts::TAU;

use super::HighOrder;
use super::filter::{CELLS, POINTS, WIDE_CELLS};
use crate::base::field::{Field, shifted};
use crate::base::vector::{add, norm, scale};
use crate::mesh::metrics::{Metrics, cell, corner_indices};
use crate::numerics::convection::correction::{EIGHTH, span};
use crate::numerics::flux::face::{AREA, NORMAL};

impl HighOrder {
    /// A ring's axial area is a difference of squared radii, so it is the square that is filtered.
    pub(super) fn filter_rings(&mut self) {
        for cell in self.extent(|_| WIDE_CELLS).indices() {
            let [x, radius, _] = self.centres.vector(cell, 0, 2);
            self.scratch[0].write(cell, 0, &[x, radius * radius]);
        }
        self.filter_scratch(1, |axis| [WIDE_CELLS, POINTS][axis]);
        self.filter_scratch(0, |_| POINTS);
        for point in self.extent(|_| POINTS).indices() {
            let [x, square, _] = self.scratch[0].vector(point, 0, 2);
            self.filtered.write(point, 0, &[x, square.sqrt()]);
        }
    }

    /// As [`Metrics::revolve`]. The hoop's source takes the sum of a cell's radial areas, and so still
    /// balances a uniform pressure exactly.
    pub fn revolve(&self, metrics: &mut Metrics, centres: &Field) {
        metrics.revolve(self.moved(), centres);
        for axis in 0..2 {
            self.raise_radial_areas(metrics, axis);
            for cell in
                self.extent(|other| if other == axis { WIDE_CELLS } else { CELLS }).indices()
            {
                let (spans, radius) = (&mut metrics.spans[axis], self.centres.get(cell, 1));
                let circumference = if radius.is_nan() { 0.0 } else { TAU * radius };
                let area = scale(spans.vector(cell, span::AREA, 2), circumference);
                spans.write(cell, span::AREA, &area[..2]);
            }
        }
        for index in self.extent(|_| CELLS).indices() {
            let radial = |axis, face| metrics.area(axis, face) * metrics.normal(axis, face)[1];
            let rise = |axis| radial(axis, shifted(index, axis, 1)) - radial(axis, index);
            let volume = (rise(0) + rise(1)) * centres.get(index, 1);
            metrics.cells.set(index, cell::HOOP_VOLUME, volume);
        }
    }

    /// The spans must still be the plane's.
    fn raise_radial_areas(&self, metrics: &mut Metrics, axis: usize) {
        for face in self.extent(|other| if other == axis { POINTS } else { CELLS }).indices() {
            let (spans, ends) = (&metrics.spans[axis], corner_indices(face, axis, 2));
            let trust = spans.get(face, span::SMOOTH);
            if trust == 0.0 {
                continue;
            }
            let middle = 0.5 * (self.moved().get(ends[0], 1) + self.moved().get(ends[2], 1));
            let moment = |steps| {
                let cell = shifted(face, axis, steps);
                (self.centres.get(cell, 1) - middle) * spans.get(cell, span::AREA + 1)
            };
            let pairs = (0..).zip(EIGHTH).map(|(m, weight)| weight * (moment(m) + moment(-1 - m)));
            let extra = [0.0, TAU * trust * pairs.sum::<f64>(), 0.0];
            let area = add(scale(metrics.normal(axis, face), metrics.area(axis, face)), extra);
            metrics.faces[axis].set(face, AREA, norm(area));
            metrics.faces[axis].write(face, NORMAL, &scale(area, 1.0 / norm(area))[..2]);
        }
    }
}
