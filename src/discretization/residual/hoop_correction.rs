//! What the hoop's source lacks near the axis under finite-volume metrics.
//!
//! A ring's two faces differ in area, so its balance of radial momentum holds the mean of their
//! `p + ρv²`, where the cell's own is due. The gap is of second order, but it is divided by the radius:
//! in the first ring it is a third of the pressure gradient, and it raises a peak of heating there.

use std::f64::consts::TAU;

use super::kernels::Kernels;
use super::order_blending;
use crate::base::field::{Field, Index};
use crate::base::simd::{Reader, RowView, RowViewMut, each, with_simd_or_dual};
use crate::physics::state::equation::{self, MOMENTUM};
use crate::physics::state::variable::{DENSITY, PRESSURE, VELOCITY};

/// The mean of a quantity's reconstructed face values exceeds its cell value by this fraction of its
/// second difference.
const RECONSTRUCTED: f64 = 1.0 / 12.0;
/// The same for a product of face values, as `ρv²` is in the finite-volume form.
const MULTIPLIED: f64 = 1.0 / 8.0;

/// Takes the gap out of a `row` of the residual.
pub fn subtract(
    kernels: &Kernels,
    flow: &Field,
    centres: &Field,
    row: Index,
    residual: RowViewMut,
) {
    let Kernels { simd, shock_sensor: Some(sensor), .. } = *kernels else { return };
    let convective = if kernels.correction.is_some() { RECONSTRUCTED } else { MULTIPLIED };
    let length = flow.cells()[0];
    let [states, places]: [[RowView; 2]; 2] =
        [flow, centres].map(|field| [0, 1].map(|axis| field.row_view_along(axis, row)));
    with_simd_or_dual!(simd, residual, V => {
        let lines: [Reader; 2] = each!(axis in 2 => states[axis].stencil(equation::mean_flow(2), length, -1..=1));
        let places: [Reader; 2] = each!(axis in 2 => places[axis].stencil(2, length, -1..=1));
        let order_blending = states[0].skip(order_blending::along(0, sensor)).reader(2, length);
        let mut residual = residual.writer(equation::mean_flow(2), length);
        for i in (0..length).step_by(V::LANES) {
            let steps: [[V; 2]; 2] = each!(axis in 2 => each!(c in 2 => {
                (places[axis].beside::<V>(1, c, i) - places[axis].beside::<V>(-1, c, i)) * 0.5
            }));
            // Each direction's part of the cell's area in the plane, by how the radius grows along it.
            let areas = [-(steps[0][1] * steps[1][0]), steps[0][0] * steps[1][1]];
            let sign = (areas[0] + areas[1]).if_below(V::zero(), V::splat(-TAU), V::splat(TAU));
            for axis in 0..2 {
                let [before, here, after]: [V; 3] = each!(m in 3 => {
                    let [pressure, density, speed]: [V; 3] = each!(n in 3 => {
                        lines[axis].beside(m as isize - 1, [PRESSURE, DENSITY, VELOCITY + 1][n], i)
                    });
                    pressure * RECONSTRUCTED + density * speed * speed * convective
                });
                let gap = (before + after - here * 2.0) * order_blending.get::<V>(axis, i);
                residual.add(MOMENTUM + 1, i, -(gap * areas[axis] * sign));
            }
        }
    });
}
