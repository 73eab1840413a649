//! A shock sensor, and the artificial dissipation with which it spreads a strong shock over a few cells.
//!
//! A shock that is one cell thick hops between cells under implicit steps, leaves streaks behind it,
//! and lets a low-diffusion flux grow a carbuncle along its front.

use super::kernels::Kernels;
use crate::base::field::{Field, START};
use crate::base::simd::{Number, Reader, Real, RowView, RowViewMut, Simd, each, with_simd_or_dual};
use crate::discretization::boundary::patch::BoundaryPatch;
use crate::discretization::halo::{Layers, ghost};
use crate::numerics::flux::{Face, Interfaces, face};
use crate::physics::state::variable::{self, PRESSURE};
use crate::physics::state::{Conserved, Primitive, equation};

/// The sensor rises from 0 to 1 between these sums of the squares of `(p₁ − p₂) / (p₁ + p₂)`, over the
/// pairs of cells on a cell's two sides. A sharp jump begins to count at a ratio of 1.6.
const JUMPS: [f64; 2] = [0.1, 0.8];
/// The full diffusion, as a share of the fastest wave's speed. More would limit explicit steps.
const STRENGTH: f64 = 0.25;
/// The fraction by which it raises a cell's CFL number, since an upwind flux's own is a half.
pub const ADDED_CFL: f64 = 2.0 * STRENGTH;

/// Sets each cell's `sensor`, and the order blending that it leaves, from the pressures round it.
pub fn sense<const D: usize>(simd: Simd, sensor: usize, flow: &mut Field, scratch: &mut Field) {
    let length = flow.cells()[0];
    for row in flow.rows() {
        with_simd_or_dual!(simd, scratch, V => {
            let lines: [Reader; D] = each!(axis in D => flow.row_view_along(axis, row).skip(PRESSURE).stencil(1, length, -2..=2));
            let order_blending = flow.row_view(row).skip(variable::order_blending(D)).reader(1, length);
            let mut out = scratch.row_view_mut(START).writer(2, length);
            for i in (0..length).step_by(V::LANES) {
                let mut jumps = V::zero();
                for line in &lines {
                    jumps = add_jumps(jumps, line, i);
                }
                let strength = ramp(jumps, JUMPS);
                out.set(0, i, strength);
                out.set(1, i, (V::splat(1.0) - strength) * order_blending.get::<V>(0, i));
            }
        });
        (0..2).for_each(|n| flow.copy_line(row, sensor + n, scratch, n, length));
    }
}

/// Adds the squares of the relative jumps across the cells at `i`, along one grid line.
#[inline(always)]
pub(super) fn add_jumps<V: Real>(mut jumps: V, line: &Reader, i: usize) -> V {
    for reach in 1..=2 {
        let (before, after): (V, V) = (line.beside(-reach, 0, i), line.beside(reach, 0, i));
        let jump = (after - before) / (after + before);
        jumps = jump.fma(jump, jumps);
    }
    jumps
}

/// Rises smoothly from 0 to 1.
#[inline(always)]
pub(super) fn ramp<V: Real>(value: V, [from, to]: [f64; 2]) -> V {
    let share = ((value - from) * (1.0 / (to - from))).at_least(V::zero()).at_most(V::splat(1.0));
    share.squared() * share.fma(V::splat(-2.0), V::splat(3.0))
}

/// A no-slip wall's own face gets no diffusion, which would pass for friction. In axisymmetric flow no
/// wall's does: the ghost at a cone's tip may lie on the axis.
pub fn fill_ghosts<T: Number>(
    patch: &BoundaryPatch,
    sensor: usize,
    is_axisymmetric: bool,
    flow: &mut Field,
    layers: Layers,
) {
    let is_shut = patch.condition.is_no_slip() || is_axisymmetric && patch.condition.is_wall();
    let sign = if is_shut { -1.0 } else { 1.0 };
    for layer in layers {
        for cell in patch.region.cells.iter() {
            let [value, order_blending]: [T; 2] =
                [0, 1].map(|n| flow.load(patch.inside(cell, layer), sensor + n));
            flow.store(ghost(&patch.region, cell, layer), sensor, &[value * sign, order_blending]);
        }
    }
}

/// What multiplies the fall of the cells' contents across the faces at `i`.
#[inline(always)]
pub fn conductance<V: Real, const D: usize>(
    gamma: f64,
    sensor: usize,
    sides: &[Reader; 2],
    face: &Face<V, D>,
    i: usize,
) -> V {
    let [left, right] = each!(side in 2 => Primitive::<V, D>::load(&sides[side], i));
    let speeds = (V::dot(left.velocity, face.normal) - face.speed).squared()
        + (V::dot(right.velocity, face.normal) - face.speed).squared();
    let square = (left.pressure + right.pressure) * gamma / (left.density + right.density);
    let strength = sides[0].get::<V>(sensor, i) + sides[1].get::<V>(sensor, i);
    speeds.fma(V::splat(0.5), square).sqrt() * strength * face.area * (0.5 * STRENGTH)
}

/// With enthalpy in place of energy, so that a steady flow keeps its total enthalpy.
#[inline(always)]
pub fn diffused<V: Real, const D: usize>(gamma: f64, state: &Primitive<V, D>) -> Conserved<V, D> {
    let content = state.conserved(gamma);
    Conserved { energy: content.energy + state.pressure, ..content }
}

/// `row` holds the cells on the two sides, and not their face states. `centres` are given in
/// axisymmetric flow.
pub fn add_fluxes<const D: usize>(
    kernels: &Kernels,
    row: Interfaces,
    centres: Option<RowView>,
    out: RowViewMut,
) {
    let Kernels { simd, gamma, shock_sensor: Some(sensor), .. } = *kernels else { return };
    let scalars = kernels.scalars();
    with_simd_or_dual!(simd, out, V => {
        let (count, length) = (sensor + 1, row.length);
        let sides = [row.left.reader(count, length), row.right.reader(count, length)];
        let (faces, mut out) = (row.faces.reader(face::count(D), length), out.writer(equation::scalar(scalars, D), length));
        for i in (0..length).step_by(V::LANES) {
            let conductance = conductance(gamma, sensor, &sides, &Face::<V, D>::load(&faces, i), i);
            let [mut left, mut right] = each!(side in 2 => diffused(gamma, &Primitive::<V, D>::load(&sides[side], i)));
            if let Some(centres) = centres {
                // Gas that spreads evenly from the axis must feel no force, or the shock dents there.
                let radii = centres.skip(1).stencil(1, length, -1..=0);
                let radii: [V; 2] = [radii.beside(-1, 0, i), radii.get(0, i)];
                let middle = (radii[0] + radii[1]) * 0.5;
                let least = radii[0].at_least(radii[1]) * 0.25;
                left.momentum[1] = left.momentum[1] * middle / radii[0].at_least(least);
                right.momentum[1] = right.momentum[1] * middle / radii[1].at_least(least);
            }
            for n in 0..equation::mean_flow(D) {
                out.add(n, i, (left.get(n) - right.get(n)) * conductance);
            }
            for scalar in 0..scalars {
                let values: [V; 2] = each!(side in 2 => sides[side].get(variable::turbulence(scalar, D), i));
                out.add(equation::scalar(scalar, D), i, (left.mass * values[0] - right.mass * values[1]) * conductance);
            }
        }
    });
}
