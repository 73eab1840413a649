//! Fluxes that are split into what goes right and what goes left, each reconstructed from upwind:
//! Qin and Shen, "An Improved Flux Vector Splitting Method for Characteristic-Wise WENO Schemes of
//! the Euler Equations".
//!
//! All cells of a stencil are taken through the face's own normal, which keeps uniform flow uniform
//! on any grid. [`super::correction`] adds what the grid's curvature is worth.

use serde::{Deserialize, Serialize};

use super::characteristics::{self, Operand, Waves, operand};
use super::{Convection, Stencils, Variables, Workspace, adaptive, width};
use crate::base::field::{Field, START};
use crate::base::simd::{Real, each, with_simd_or_dual};
use crate::numerics::flux::{Face, Flux, carried, face, physical};
use crate::numerics::reconstruction::switch;
use crate::physics::state::variable::{self, DENSITY};
use crate::physics::state::{Conserved, Primitive, equation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Splitting {
    /// By the fastest wave in the face's stencil. That of the whole flow, which the paper takes,
    /// would be unstable in small cells of slow flow, at the time step that their own waves allow.
    LaxFriedrichs,
    StegerWarming,
    /// The first where the density is rough and the flow subsonic, and the second elsewhere.
    Hybrid,
}

/// Steger and Warming's speeds are rounded off below this share of the speed of sound. A corner in
/// the split flux would cost the order wherever the flow runs along a face.
const ROUNDING: f64 = 0.01;

impl Splitting {
    pub const NAMES: &[(&str, Self)] = &[
        ("lax-friedrichs", Self::LaxFriedrichs),
        ("steger-warming", Self::StegerWarming),
        ("sw-lf", Self::Hybrid),
    ];

    /// The flux of two states that is most like it, for the implicit solver's matrix.
    pub fn likeness(self) -> Flux {
        match self {
            Self::LaxFriedrichs => Flux::Spectral,
            Self::StegerWarming | Self::Hybrid => Flux::VanLeer,
        }
    }
}

impl Convection {
    /// Writes what crosses each whole face from left to right.
    pub fn split_fluxes<const D: usize>(
        &self,
        row: Stencils,
        work: &mut Workspace,
        out: &mut Field,
    ) {
        for (first, row) in row.chunks() {
            if self.variables == Variables::Characteristic {
                self.find_means::<D>(row, &mut work.means);
            }
            if self.splitting != Some(Splitting::StegerWarming) {
                self.find_fastest::<D>(row, &mut work.marks);
            }
            self.gather_fluxes::<D>(row, work);
            self.reconstruct_gathered::<D>(row.length, work);
            self.add_sides::<D>(row, work, out, first);
        }
    }

    /// The speed of Lax and Friedrichs, and how much of their splitting the hybrid takes.
    fn find_fastest<const D: usize>(&self, row: Stencils, out: &mut Field) {
        let (count, length) = (variable::count(D), row.length);
        let epsilon = self.edges.epsilon * self.scales[1].powi(2);
        with_simd_or_dual!(self.simd, out, V => {
            let faces = row.faces.reader(face::count(D), length);
            let densities = row.cells.skip(DENSITY).stencil(1, length, -3..=2);
            let mut out = out.row_view_mut(START).writer(2, length);
            for i in (0..length).step_by(V::LANES) {
                let face = Face::<V, D>::load(&faces, i);
                let (mut fastest, mut speeds, mut sounds) = (V::zero(), V::zero(), V::zero());
                for m in -self.reach()..self.reach() {
                    let state = Primitive::<V, D>::load(&row.cells.beside(m).reader(count, length), i);
                    let speed = V::dot(state.velocity, face.normal) - face.speed;
                    let sound = (state.pressure * self.gamma / state.density).sqrt();
                    fastest = fastest.at_least(speed.abs() + sound);
                    if m == -1 || m == 0 {
                        (speeds, sounds) = (speeds + speed, sounds + sound);
                    }
                }
                if self.splitting == Some(Splitting::Hybrid) {
                    // One choice serves both sides, or their parts would not add up to the flux.
                    let sides = adaptive::roughness::<V>(each!(m in 6 => densities.beside(m as isize - 3, 0, i)), epsilon);
                    let [left, right] = each!(side in 2 => {
                        let (beta, whole) = sides[side];
                        whole - beta[0].at_most(beta[1]).at_most(beta[2])
                    });
                    let share = switch(left.at_least(right), epsilon);
                    out.set(1, i, speeds.abs().if_below(sounds, share, V::zero()));
                }
                out.set(0, i, fastest);
            }
        });
    }

    fn gather_fluxes<const D: usize>(&self, row: Stencils, work: &mut Workspace) {
        with_simd_or_dual!(self.simd, work.operands, V => {
            let means = work.means.row_view(START).reader(characteristics::count(D), row.length);
            let fastest = work.marks.row_view(START).reader(2, row.length);
            let faces = row.faces.reader(face::count(D), row.length);
            for m in 0..2 * self.reach() {
                let cells = row.cells.beside(m - self.reach()).reader(equation::mean_flow(D), row.length);
                let mut out = work.operands.row_view_mut([0, m, 0]).writer(2 * width(D), row.length);
                for i in (0..row.length).step_by(V::LANES) {
                    let (state, face) = (Primitive::<V, D>::load(&cells, i), Face::load(&faces, i));
                    let parts = [physical(self.gamma, &state, &face), self.diffused(&state, &face, fastest.vector(0, i))];
                    let [flux, diffused] = each!(n in 2 => match self.variables {
                        Variables::Characteristic => Waves::load(self.gamma, &means, &faces, i).part(&parts[n]),
                        _ => operand(&parts[n], V::zero()),
                    });
                    for n in 0..width(D) {
                        out.set(n, i, (flux[n] + diffused[n]) * 0.5);
                        out.set(width(D) + n, i, (flux[n] - diffused[n]) * 0.5);
                    }
                }
            }
        });
    }

    /// What goes right, less what goes left: each wave's share of the content, times its speed's size.
    #[inline(always)]
    fn diffused<V: Real, const D: usize>(
        &self,
        state: &Primitive<V, D>,
        face: &Face<V, D>,
        [fastest, blend]: [V; 2],
    ) -> Conserved<V, D> {
        let (gamma, content) = (self.gamma, state.conserved(self.gamma));
        let (mut speed, mut heat, mut push, mut across) =
            (fastest, V::zero(), V::zero(), V::zero());
        let mut mass = V::zero();
        if self.splitting != Some(Splitting::LaxFriedrichs) {
            across = V::dot(state.velocity, face.normal);
            let square = state.pressure * gamma / state.density;
            let (sound, relative) = (square.sqrt(), across - face.speed);
            let [slow, middle, fast] = each!(wave in 3 => {
                let own = (relative + sound * (wave as f64 - 1.0)).squared();
                let size = square.fma(V::splat(ROUNDING * ROUNDING), own).sqrt();
                if self.splitting == Some(Splitting::Hybrid) { (fastest - size).fma(blend, size) } else { size }
            });
            // Beyond what they would carry at the middle speed, the sound waves carry these.
            let share = state.density * (0.5 / gamma);
            (speed, mass) = (middle, (slow + fast - middle * 2.0) * share);
            (heat, push) = (square * (1.0 / (gamma - 1.0)), (fast - slow) * share * sound);
        }
        let enthalpy = V::dot(state.velocity, state.velocity).fma(V::splat(0.5), heat);
        Conserved {
            mass: speed.fma(content.mass, mass),
            energy: speed.fma(content.energy, mass.fma(enthalpy, push * across)),
            momentum: each!(c in D => {
                speed.fma(content.momentum[c], mass.fma(state.velocity[c], push * face.normal[c]))
            }),
        }
    }

    /// Writes the fluxes, from the face `first` of `out`. Scalars go with the net mass flux.
    fn add_sides<const D: usize>(
        &self,
        row: Stencils,
        work: &Workspace,
        out: &mut Field,
        first: usize,
    ) {
        with_simd_or_dual!(self.simd, out, V => {
            let length = row.length;
            let means = work.means.row_view(START).reader(characteristics::count(D), length);
            let faces = row.faces.reader(face::count(D), length);
            let order_blending = row.cells.skip(self.order_blending).stencil(1, length, -1..=0);
            let transported = row.transported_scalars();
            let cells = transported.reader::<D>(length);
            let operands = work.operands.row_view_along(1, [0, self.reach(), 0]).stencil(2 * width(D), length, -1..=0);
            let increments = work.increments.row_view(START).reader(2 * width(D), length);
            let mut out = out.row_view_mut([first as isize, 0, 0]).writer(equation::scalar(row.scalars, D), length);
            for i in (0..length).step_by(V::LANES) {
                let sums: Operand<V> = each!(n in width(3) => {
                    let [left, right] = each!(side in 2 => {
                        let (cell, variable) = (side as isize - 1, side * width(D) + n.min(width(D) - 1));
                        increments.get::<V>(variable, i).fma(order_blending.beside(cell, 0, i), operands.beside(cell, variable, i))
                    });
                    left + right
                });
                let flux = match self.variables {
                    Variables::Characteristic => Waves::<V, D>::load(self.gamma, &means, &faces, i).join(&sums),
                    _ => Conserved::from_equations(&sums),
                };
                let area = faces.get(face::AREA, i);
                flux.store(&mut out, i, area);
                for scalar in 0..row.scalars {
                    let sides = transported.sides::<V, D>(&cells, scalar, i);
                    out.set(equation::scalar(scalar, D), i, carried(flux.mass, sides) * area);
                }
            }
        });
    }
}
