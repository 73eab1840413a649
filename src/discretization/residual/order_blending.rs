//! Which terms lose their order at a strong shock: the inviscid ones across it, and the viscous ones.

use super::kernels::Kernels;
use super::shock_sensor::{add_jumps, ramp};
use crate::base::field::{Field, START, shifted};
use crate::base::simd::{RowView, with_simd_or_dual};
use crate::numerics::viscous;
use crate::physics::state::variable::{self, DENSITY, PRESSURE};

/// A grid line takes none to all of its cell's fall in order between these sums of the squares of the
/// pressure's relative jumps along it.
const PRESSURE_JUMPS: [f64; 2] = [0.0, 0.3];
/// The viscous terms fade to second order between these, of the density over a face's stencil. One
/// jump begins to count at a ratio of about 2.
const DENSITY_JUMPS: [f64; 2] = [0.1, 0.4];

/// The flow's variable that holds the order blending along an axis.
pub const fn along(axis: usize, sensor: usize) -> usize {
    sensor + 2 + axis
}

/// Gives a shock's cells their order back along the grid lines on which the pressure is smooth.
///
/// An upwind flux of first order resists any stretching of the gas. Near an axis of symmetry that is
/// a radial force which does not shrink with the cells, and whose vorticity reaches the stagnation
/// point. Axes turn at interfaces, so the first ghosts are found here, and not exchanged.
pub fn find_by_axis<const D: usize>(kernels: &Kernels, flow: &mut Field, scratch: &mut Field) {
    let Kernels { simd, shock_sensor: Some(sensor), .. } = *kernels else { return };
    for axis in 0..D {
        let mut size = flow.cells();
        size[axis] += 2;
        let length = size[0];
        for (j, k) in (0..size[2]).flat_map(|k| (0..size[1]).map(move |j| (j, k))) {
            let row = shifted([0, j as isize, k as isize], axis, -1);
            with_simd_or_dual!(simd, scratch, V => {
                let line = flow.row_view_along(axis, row).skip(PRESSURE).stencil(1, length, -2..=2);
                let cells = flow.row_view(row).reader(sensor + 2, length);
                let mut out = scratch.row_view_mut(START).writer(1, length);
                for i in (0..length).step_by(V::LANES) {
                    let (whole, left): (V, V) = (cells.get(variable::order_blending(D), i), cells.get(sensor + 1, i));
                    out.set(0, i, ramp(add_jumps(V::zero(), &line, i), PRESSURE_JUMPS).fma(left - whole, whole));
                }
            });
            flow.copy_line(row, along(axis, sensor), scratch, 0, length);
        }
    }
}

/// Copies the low `faces` of a row of `cells`, with the viscous terms faded to second order where the
/// cells' order falls or their density jumps. The wide stencil undershoots there, which leaves a cold,
/// fast stream with no pressure.
pub fn lower_viscous_order<const D: usize>(
    kernels: &Kernels,
    cells: RowView,
    faces: RowView,
    out: &mut Field,
    length: usize,
) {
    let Kernels { simd, shock_sensor: Some(sensor), .. } = *kernels else { return };
    with_simd_or_dual!(simd, out, V => {
        let (count, order) = (viscous::face::count(D), viscous::face::order(D));
        let order_blending = cells.skip(sensor + 1).stencil(1, length, -1..=0);
        let density = cells.skip(DENSITY).stencil(1, length, -2..=1);
        let (faces, mut out) = (faces.reader(count, length), out.row_view_mut(START).writer(count, length));
        for i in (0..length).step_by(V::LANES) {
            let mut jumps = V::zero();
            for m in -2..1 {
                let (before, after): (V, V) = (density.beside(m, 0, i), density.beside(m + 1, 0, i));
                let jump = (after - before) / (after + before);
                jumps = jump.fma(jump, jumps);
            }
            let kept = order_blending.beside::<V>(-1, 0, i) * order_blending.get::<V>(0, i) * (V::splat(1.0) - ramp(jumps, DENSITY_JUMPS));
            for n in 0..count {
                out.set(n, i, faces.get::<V>(n, i));
            }
            out.set(order, i, faces.get::<V>(order, i) * kept);
        }
    });
}
