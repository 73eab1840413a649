//! Viscous fluxes, conservative and of fourth order, after Shen, Zha and Huerta, "Simulation of
//! Hypersonic Shock Wave/Boundary Layer Interaction Using High Order WENO Scheme", Eqs. 11 to 22.
//!
//! The paper finds three fluxes for each face. Here each face's flux is found once, from centred
//! stencils, and its neighbours share it in Eq. 12. Metrics come from the same stencils as the
//! flow, so a linear field has its exact gradient on any grid.

pub mod gradient;

#[cfg(test)]
mod tests;

use crate::flux::{self, Interfaces};
use crate::gas::variable::{self, DENSITY, VELOCITY};
use crate::gas::{Gas, Primitive, equation};
use crate::lanes::{Reader, Real, Simd, Strip, StripMut, Writer, each, on_lanes};
use crate::turbulence::spalart_allmaras as sa;

/// The cells that a flux reads on each side of its face.
pub const REACH: usize = 3;

/// The geometry that follows [`flux::face`] in a row of faces. With `t` the derivative of the cell
/// centres along the grid line, a normal derivative is `δφ / (n·t) + ∇φ · (n − t / (n·t))`.
pub mod face {
    /// 1 for fourth order, 0 for second order: at most boundaries, and where the grid is rough.
    pub const fn order(dimension: usize) -> usize {
        crate::flux::face::count(dimension)
    }

    /// `1 / (n·t)`
    pub const fn nearness(dimension: usize) -> usize {
        order(dimension) + 1
    }

    /// `n − t / (n·t)`
    pub const fn skew(dimension: usize) -> usize {
        nearness(dimension) + 1
    }

    pub const fn count(dimension: usize) -> usize {
        skew(dimension) + dimension
    }
}

/// Where the terms are in a row of viscous fluxes. Energy and momentum are as in [`equation`].
///
/// The Spalart-Allmaras diffusion, with its `cb2` and density-gradient terms, equals
/// `ρ (∇·((ν + (1 + cb2) ν̃) ∇ν̃) − cb2 ν̃ ∇·∇ν̃) / σ`. In that form each face is diffusive.
pub mod term {
    /// The face's share of `∇·∇ν̃`, times `cb2 / σ`. It takes the place of mass, which has no flux.
    pub const LAPLACIAN: usize = crate::gas::equation::MASS;

    /// The face's share of the first divergence, over `σ`.
    pub const fn diffusion(dimension: usize) -> usize {
        crate::gas::equation::turbulence(dimension)
    }
}

/// How momentum and heat diffuse, in units where the gas constant is 1.
#[derive(Clone, Copy)]
pub struct Transport {
    pub gas: Gas,
    /// The kinematic viscosity that `nu_tilde` is a multiple of.
    pub nu_scale: f64,
}

/// The flow at a face.
struct Sample<V, const D: usize> {
    density: V,
    temperature: V,
    nu_tilde: V,
    velocity: [V; D],
    /// `[c][d]` is the derivative of component `c` along `d`.
    velocity_gradient: [[V; D]; D],
    temperature_slope: V,
    nu_tilde_slope: V,
}

/// The weights of the inner and outer pair of cells round a face.
struct Stencil<V> {
    mean: [V; 2],
    slope: [V; 2],
}

impl<V: Real> Stencil<V> {
    #[inline(always)]
    fn new(order: V, nearness: V) -> Self {
        let (mean, slope) = (order * (-1.0 / 16.0), order * nearness * (-1.0 / 24.0));
        Self {
            mean: [V::splat(0.5) - mean, mean],
            slope: [slope.fma(V::splat(-3.0), nearness), slope],
        }
    }

    #[inline(always)]
    fn mean(&self, cells: &Reader, variable: usize, i: usize) -> V {
        let u: [V; 4] = each!(m in 4 => cells.beside(m as isize - 2, variable, i));
        (u[1] + u[2]).fma(self.mean[0], (u[0] + u[3]) * self.mean[1])
    }

    /// The mean, kept from undershooting next to a strong jump.
    #[inline(always)]
    fn positive_mean(&self, cells: &Reader, variable: usize, i: usize) -> V {
        let pair = cells.beside::<V>(-1, variable, i) + cells.get::<V>(variable, i);
        self.mean(cells, variable, i).at_least(pair.abs() * 0.25)
    }

    #[inline(always)]
    fn slope(&self, cells: &Reader, variable: usize, i: usize) -> V {
        let u: [V; 4] = each!(m in 4 => cells.beside(m as isize - 2, variable, i));
        (u[2] - u[1]).fma(self.slope[0], (u[3] - u[0]) * self.slope[1])
    }

    /// The interpolated gradient of a variable, and its normal derivative.
    #[inline(always)]
    fn derivatives<const D: usize>(
        &self,
        [cells, gradients]: [&Reader; 2],
        variable: usize,
        skew: [V; D],
        i: usize,
    ) -> ([V; D], V) {
        let gradient = each!(d in D => self.mean(gradients, gradient::of(variable, D) + d, i));
        (gradient, self.slope(cells, variable, i) + V::dot(gradient, skew))
    }
}

impl Transport {
    /// Writes the viscous flux at the low faces of `length` cells.
    pub fn row<const D: usize>(
        &self,
        simd: Simd,
        [cells, gradients, faces]: [Strip; 3],
        out: StripMut,
        length: usize,
    ) {
        on_lanes!(simd, V => self.full::<V, D>([cells, gradients, faces], out, length));
    }

    /// The thin-layer flux between two cells, which is what the Jacobian holds.
    pub fn two_point_row<const D: usize>(&self, simd: Simd, row: Interfaces, out: StripMut) {
        on_lanes!(simd, V => self.two_point::<V, D>(row, out));
    }

    #[inline(always)]
    fn full<V: Real, const D: usize>(
        &self,
        [cells, gradients, faces]: [Strip; 3],
        out: StripMut,
        length: usize,
    ) {
        let cells = cells.stencil(variable::count(D), length, -2..=1);
        let gradients = gradients.stencil(gradient::count(D), length, -2..=1);
        let faces = faces.reader(face::count(D), length);
        let mut out = out.writer(equation::count(D), length);
        let (temperature, nu_tilde) = (variable::temperature(D), variable::nu_tilde(D));
        for i in (0..length).step_by(V::LANES) {
            let stencil =
                Stencil::<V>::new(faces.get(face::order(D), i), faces.get(face::nearness(D), i));
            let normal: [V; D] = faces.vector(flux::face::NORMAL, i);
            let skew: [V; D] = faces.vector(face::skew(D), i);
            let both = [&cells, &gradients];
            let sample = Sample {
                density: stencil.positive_mean(&cells, DENSITY, i),
                temperature: stencil.positive_mean(&cells, temperature, i),
                nu_tilde: stencil.mean(&cells, nu_tilde, i),
                temperature_slope: stencil.derivatives(both, temperature, skew, i).1,
                nu_tilde_slope: stencil.derivatives(both, nu_tilde, skew, i).1,
                velocity: each!(c in D => stencil.mean(&cells, VELOCITY + c, i)),
                velocity_gradient: each!(c in D => {
                    let (gradient, slope) = stencil.derivatives(both, VELOCITY + c, skew, i);
                    let missing = slope - V::dot(gradient, normal);
                    each!(d in D => missing.fma(normal[d], gradient[d]))
                }),
            };
            self.store(&sample, normal, faces.get(flux::face::AREA, i), &mut out, i);
        }
    }

    #[inline(always)]
    fn two_point<V: Real, const D: usize>(&self, row: Interfaces, out: StripMut) {
        let (count, length) = (variable::count(D), row.length);
        let sides = [row.left.reader(count, length), row.right.reader(count, length)];
        let faces = row.faces.reader(face::count(D), length);
        let mut out = out.writer(equation::count(D), length);
        for i in (0..length).step_by(V::LANES) {
            let [left, right] =
                [Primitive::<V, D>::load(&sides[0], i), Primitive::load(&sides[1], i)];
            let heat: [V; 2] = each!(side in 2 => sides[side].get(variable::temperature(D), i));
            let normal: [V; D] = faces.vector(flux::face::NORMAL, i);
            let nearness: V = faces.get(face::nearness(D), i);
            let sample = Sample {
                density: (left.density + right.density) * 0.5,
                temperature: (heat[0] + heat[1]) * 0.5,
                nu_tilde: (left.nu_tilde + right.nu_tilde) * 0.5,
                temperature_slope: (heat[1] - heat[0]) * nearness,
                nu_tilde_slope: (right.nu_tilde - left.nu_tilde) * nearness,
                velocity: each!(c in D => (left.velocity[c] + right.velocity[c]) * 0.5),
                velocity_gradient: each!(c in D => {
                    let slope = (right.velocity[c] - left.velocity[c]) * nearness;
                    each!(d in D => slope * normal[d])
                }),
            };
            self.store(&sample, normal, faces.get(flux::face::AREA, i), &mut out, i);
        }
    }

    #[inline(always)]
    fn store<V: Real, const D: usize>(
        &self,
        at: &Sample<V, D>,
        normal: [V; D],
        area: V,
        out: &mut Writer,
        i: usize,
    ) {
        let gas = &self.gas;
        let molecular = gas.viscosity(at.temperature);
        // The model is homogeneous in its viscosities, so dynamic ones serve as well.
        let mu_tilde = at.density * at.nu_tilde * self.nu_scale;
        let (eddy, diffusivity) = sa::eddy_viscosity_and_diffusivity(mu_tilde, molecular);

        let gradient = &at.velocity_gradient;
        let mut divergence = gradient[0][0];
        for c in 1..D {
            divergence = divergence + gradient[c][c];
        }
        let (viscosity, squeeze) = ((molecular + eddy) * area, divergence * (-2.0 / 3.0));
        let traction: [V; D] = each!(c in D => {
            let strain: [V; D] = each!(d in D => gradient[c][d] + gradient[d][c]);
            squeeze.fma(normal[c], V::dot(strain, normal)) * viscosity
        });
        for c in 0..D {
            out.set(equation::MOMENTUM + c, i, traction[c]);
        }

        let heat_capacity = gas.gamma / (gas.gamma - 1.0);
        let turbulent = eddy * (heat_capacity / gas.turbulent_prandtl);
        let conductivity = molecular.fma(V::splat(heat_capacity / gas.prandtl), turbulent);
        let work = V::dot(traction, at.velocity);
        out.set(equation::ENERGY, i, (conductivity * area).fma(at.temperature_slope, work));

        let slope = at.nu_tilde_slope * area * (1.0 / sa::SIGMA);
        let diffusivity = mu_tilde.fma(V::splat(sa::CB2), diffusivity) / at.density;
        out.set(term::diffusion(D), i, slope * diffusivity);
        out.set(term::LAPLACIAN, i, slope * (sa::CB2 * self.nu_scale));
    }
}

/// Eq. 12: the fluxes whose differences are of fourth order, from those at each face and at the
/// faces before and after it.
pub fn sharpen<const D: usize>(
    simd: Simd,
    fluxes: [Strip; 3],
    faces: Strip,
    out: StripMut,
    length: usize,
) {
    on_lanes!(simd, V => {
        let count = equation::count(D);
        let [before, here, after] = fluxes;
        let (before, here, after) = (before.reader(count, length), here.reader(count, length), after.reader(count, length));
        let faces = faces.reader(face::count(D), length);
        let mut out = out.writer(count, length);
        for i in (0..length).step_by(V::LANES) {
            let weight = faces.get::<V>(face::order(D), i) * (-1.0 / 24.0);
            for term in 0..count {
                let flux: V = here.get(term, i);
                let bend = flux.fma(V::splat(-2.0), before.get::<V>(term, i) + after.get::<V>(term, i));
                out.set(term, i, bend.fma(weight, flux));
            }
        }
    });
}
