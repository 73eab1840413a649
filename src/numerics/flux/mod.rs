//! Inviscid fluxes: each is a pure function of two states and a face.

pub mod cusp;
pub mod lde;
pub mod low_mach;
pub mod roe;
pub mod spectral;
#[cfg(test)]
mod tests;
pub mod van_leer;

use serde::{Deserialize, Serialize};

use self::low_mach::LowMach;
use crate::base::simd::{Reader, Real, RowView, RowViewMut, Scalar, Simd, each, with_simd_or_dual};
use crate::physics::state::{Conserved, Primitive, equation, variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flux {
    Lde,
    Cusp,
    Cusp2,
    Roe,
    RoeEntropyFix,
    VanLeer,
    /// Only for the Jacobian of LU-SGS.
    Spectral,
}

/// Where a face's geometry is in a row of faces.
pub mod face {
    pub const AREA: usize = 0;
    /// Of the face itself, along its normal.
    pub const SPEED: usize = 1;
    /// A unit vector, from the left state to the right one.
    pub const NORMAL: usize = 2;

    pub const fn count(dimension: usize) -> usize {
        NORMAL + dimension
    }
}

/// The geometry of faces, as a kernel holds it.
#[derive(Clone, Copy)]
pub struct Face<V, const D: usize> {
    pub area: V,
    pub speed: V,
    pub normal: [V; D],
}

impl<V: Real, const D: usize> Face<V, D> {
    #[inline(always)]
    pub fn load(row: &Reader, i: usize) -> Self {
        Self {
            area: row.get(face::AREA, i),
            speed: row.get(face::SPEED, i),
            normal: row.vector(face::NORMAL, i),
        }
    }
}

/// `with_flux!(flux, F => kernel::<F>(..))` runs a kernel with `F` as the [`Method`] of `flux`.
macro_rules! with_flux {
    ($flux:expr, $name:ident => $body:expr) => {
        with_flux!($flux, $name => $body;
            Lde: lde::Lde,
            Cusp: cusp::Cusp<false>,
            Cusp2: cusp::Cusp<true>,
            Roe: roe::Roe<false>,
            RoeEntropyFix: roe::Roe<true>,
            VanLeer: van_leer::VanLeer,
            Spectral: spectral::Spectral
        )
    };
    ($flux:expr, $name:ident => $body:expr; $($variant:ident: $method:ty),*) => {{
        use $crate::numerics::flux::{cusp, lde, roe, spectral, van_leer};
        match $flux {
            $($crate::numerics::flux::Flux::$variant => {
                type $name = $method;
                $body
            })*
        }
    }};
}
pub(crate) use with_flux;

/// A row of faces, and the states on their two sides.
#[derive(Clone, Copy)]
pub struct Interfaces<'a> {
    pub left: RowView<'a>,
    pub right: RowView<'a>,
    pub faces: RowView<'a>,
    pub length: usize,
}

impl Flux {
    pub const NAMES: &[(&str, Self)] = &[
        ("lde", Self::Lde),
        ("cusp", Self::Cusp),
        ("cusp2", Self::Cusp2),
        ("roe", Self::Roe),
        ("roe-entropy-fix", Self::RoeEntropyFix),
        ("van-leer", Self::VanLeer),
    ];

    /// Writes what crosses each whole face from left to right.
    pub fn row<const D: usize>(
        self,
        simd: Simd,
        (gamma, low_mach): (f64, Option<LowMach>),
        row: Interfaces,
        scalars: Scalars,
        out: RowViewMut,
    ) {
        with_flux!(self, F => with_simd_or_dual!(simd, out, V => fluxes::<V, D, F>(gamma, low_mach, row, scalars, out)));
    }
}

/// The transported scalars of a row of faces. They take the third-order MUSCL slope, which van
/// Albada's limiter reduces where a scalar changes by more than its own size, as at a layer's edge.
#[derive(Clone, Copy)]
pub struct Scalars<'a> {
    /// The flow on the right of the faces, with its neighbours across them.
    pub cells: RowView<'a>,
    pub count: usize,
    /// The variable that says how much of its slope a cell takes. With none, they are of first order.
    pub order_blending: Option<usize>,
}

impl<'a> Scalars<'a> {
    #[inline(always)]
    pub fn reader<const D: usize>(self, length: usize) -> Reader<'a> {
        self.cells.stencil(
            variable::turbulence(self.count, D).max(self.order_blending.map_or(0, |n| n + 1)),
            length,
            -2..=1,
        )
    }

    /// A scalar on the two sides of the faces at `i`, from [`Scalars::reader`].
    #[inline(always)]
    pub fn sides<V: Real, const D: usize>(
        &self,
        cells: &Reader,
        scalar: usize,
        i: usize,
    ) -> [V; 2] {
        let variable = variable::turbulence(scalar, D);
        let values: [V; 2] = each!(side in 2 => cells.beside(side as isize - 1, variable, i));
        let Some(order_blending) = self.order_blending else { return values };
        each!(side in 2 => {
            let value = values[side];
            let (ahead, behind) = (values[1 - side] - value, value - cells.beside::<V>(3 * side as isize - 2, variable, i));
            let smooth = value.fma(value, V::splat(1.0));
            let weights = [behind.fma(behind, smooth) * 2.0, ahead.fma(ahead, smooth)];
            let slope = V::dot(weights, [ahead, behind]) / (weights[0] + weights[1]);
            (slope * 0.5).fma(cells.beside(side as isize - 1, order_blending, i), value)
        })
    }
}

pub trait Method {
    /// The mean flow's flux per unit area, and how that carries a scalar.
    fn flux<V: Scalar, const D: usize>(
        gamma: f64,
        left: &Primitive<V, D>,
        right: &Primitive<V, D>,
        face: &Face<V, D>,
    ) -> (Conserved<V, D>, impl ScalarFlux<V>);
}

pub trait ScalarFlux<V> {
    /// The flux per unit area of a scalar that has these values on the left and on the right.
    fn of(&self, sides: [V; 2]) -> V;
}

/// A scalar goes with this mass flux, from upwind.
pub struct UpwindMass<V>(pub V);

impl<V: Scalar> ScalarFlux<V> for UpwindMass<V> {
    #[inline(always)]
    fn of(&self, sides: [V; 2]) -> V {
        carried(self.0, sides)
    }
}

/// What the [`physical`] fluxes of the two sides need to carry a scalar.
pub struct SideFluxes<V> {
    densities: [V; 2],
    speeds: [V; 2],
}

impl<V: Scalar> SideFluxes<V> {
    #[inline(always)]
    fn new<const D: usize>(
        left: &Primitive<V, D>,
        right: &Primitive<V, D>,
        face: &Face<V, D>,
    ) -> Self {
        let speeds =
            each!(side in 2 => V::dot([left, right][side].velocity, face.normal) - face.speed);
        Self { densities: [left.density, right.density], speeds }
    }

    #[inline(always)]
    fn sum(&self, [left, right]: [V; 2]) -> V {
        self.densities[0] * left * self.speeds[0] + self.densities[1] * right * self.speeds[1]
    }
}

/// A mass flux, times the value on the side that it comes from.
#[inline(always)]
pub fn carried<V: Scalar>(mass: V, [left, right]: [V; 2]) -> V {
    mass * mass.if_below(V::zero(), right, left)
}

/// What one state carries through a face, per unit area.
#[inline(always)]
pub fn physical<V: Scalar, const D: usize>(
    gamma: f64,
    state: &Primitive<V, D>,
    face: &Face<V, D>,
) -> Conserved<V, D> {
    let (across, content) = (V::dot(state.velocity, face.normal), state.conserved(gamma));
    let relative = across - face.speed;
    Conserved {
        mass: content.mass * relative,
        energy: content.energy.fma(relative, state.pressure * across),
        momentum: each!(c in D => content.momentum[c].fma(relative, state.pressure * face.normal[c])),
    }
}

#[inline(always)]
fn fluxes<V: Real, const D: usize, M: Method>(
    gamma: f64,
    low_mach: Option<LowMach>,
    row: Interfaces,
    scalars: Scalars,
    out: RowViewMut,
) {
    let (count, length) = (equation::mean_flow(D), row.length);
    let (left, right) = (row.left.reader(count, length), row.right.reader(count, length));
    let (faces, cells) = (row.faces.reader(face::count(D), length), scalars.reader::<D>(length));
    let mut out = out.writer(count + scalars.count, length);
    for i in (0..length).step_by(V::LANES) {
        let face = Face::<V, D>::load(&faces, i);
        let (mut states, mut diffused) =
            ([Primitive::load(&left, i), Primitive::load(&right, i)], V::zero());
        if let Some(low_mach) = &low_mach {
            diffused = low_mach.apply(gamma, &mut states, &face);
        }
        let (mut flux, scalar_flux) = M::flux(gamma, &states[0], &states[1], &face);
        if low_mach.is_some() {
            let carried = low_mach::carried_by(gamma, diffused, &states);
            flux = Conserved::from_equations(
                &each!(n in equation::mean_flow(3) => flux.get(n.min(D + 1)) + carried.get(n.min(D + 1))),
            );
        }
        flux.store(&mut out, i, face.area);
        for scalar in 0..scalars.count {
            let sides = scalars.sides::<V, D>(&cells, scalar, i);
            let flux = (diffused * 0.5).fma(sides[0] + sides[1], scalar_flux.of(sides));
            out.set(equation::scalar(scalar, D), i, flux * face.area);
        }
    }
}
