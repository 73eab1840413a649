//! What turns a face's upwind flux into that of a finite-difference scheme of full order.
//!
//! The central scheme of the cells' own fluxes, each through its own area, has that order on a
//! curved grid. An upwind flux differs from a central one through the face's area only by a
//! diffusion of high order. So the difference between the two central fluxes is added, after
//! Nonomura and others (Computers & Fluids 107, 2015). It is zero in uniform flow.

use super::Stencils;
use crate::base::simd::{Reader, Real, RowView, RowViewMut, Simd, each, with_simd_or_dual};
use crate::numerics::flux::{Face, carried, face};
use crate::physics::state::{Conserved, equation, variable};

/// Where the geometry is in a row of cells, for their low faces across one axis.
pub mod span {
    /// 1 at a face where the flow goes on smoothly, and 0 at the other boundaries.
    pub const OPEN: usize = 0;
    /// From 0 to 1: how far the cells' areas round a face can be trusted.
    pub const SMOOTH: usize = 1;
    /// The vector area of the cell's own section across the axis.
    pub const AREA: usize = 2;

    /// The volume that this section sweeps in unit time.
    pub const fn swept(dimension: usize) -> usize {
        AREA + dimension
    }

    pub const fn count(dimension: usize) -> usize {
        swept(dimension) + 1
    }
}

/// The weights of the central scheme, of the pairs of cells from a face outwards.
const SIXTH: [f64; 3] = [37.0 / 60.0, -8.0 / 60.0, 1.0 / 60.0];
pub const EIGHTH: [f64; 4] = [533.0 / 840.0, -139.0 / 840.0, 29.0 / 840.0, -3.0 / 840.0];

/// A central scheme rings at a jump. The correction is halved where the fifth difference is this
/// share of the pressure, the density or the speed of sound.
const ROUGH: f64 = 0.2;

/// A loop of up to five turns, written out. The compiler would keep these loops, and with them a
/// bounds check for each load and their arrays in memory.
macro_rules! unrolled {
    ($index:ident in $count:expr => $body:expr) => {
        unrolled!($index in $count => $body; 0 1 2 3 4)
    };
    ($index:ident in $count:expr => $body:expr; $($turn:literal)*) => {{
        $(if const { $turn < $count } {
            let $index: usize = std::convert::identity($turn);
            $body;
        })*
    }};
}

#[derive(Clone, Copy)]
pub struct Correction {
    pub simd: Simd,
    pub gamma: f64,
    pub is_eighth: bool,
    /// Whether the upwind flux came from the cells' fluxes, and not from their states.
    pub is_split: bool,
    /// Whether the grid moves or the frame rotates.
    pub has_speeds: bool,
    pub order_blending: usize,
}

impl Correction {
    pub fn add<const D: usize>(&self, row: Stencils, spans: RowView, out: RowViewMut) {
        match self.is_eighth {
            true => self.add_with::<D, 4>(EIGHTH, row, spans, out),
            false => self.add_with::<D, 3>(SIXTH, row, spans, out),
        }
    }

    fn add_with<const D: usize, const REACH: usize>(
        &self,
        weights: [f64; REACH],
        row: Stencils,
        spans: RowView,
        out: RowViewMut,
    ) {
        let (count, length, reach) = (equation::mean_flow(D), row.length, REACH as isize);
        with_simd_or_dual!(self.simd, out, V => {
            let (faces, trust) = (row.faces.reader(face::count(D), length), spans.reader(span::AREA, length));
            let areas = spans.skip(span::AREA).stencil(D + 1, length, -reach..=reach - 1);
            let cells = row.cells.stencil(count, length, -reach..=reach - 1);
            let order_blending = row.cells.skip(self.order_blending).stencil(1, length, -1..=0);
            let transported = row.transported_scalars();
            let scalars = transported.reader::<D>(length);
            let mut out = out.writer(count + row.scalars, length);
            for i in (0..length).step_by(V::LANES) {
                let (face, smooth) = (Face::<V, D>::load(&faces, i), trust.get::<V>(span::SMOOTH, i));
                // A split flux holds the central scheme through the face's own area already.
                let size = if self.is_split { V::zero() } else { face.area };
                let own = Face { area: size, speed: face.speed * size, normal: each!(c in D => face.normal[c] * size) };
                // Each cell's area is the face's, plus a share of how its own differs from their mean.
                let (mut base, mut base_swept) = (own.normal, own.speed);
                unrolled!(c in D => base[c] = central::<V, REACH>(weights, &areas, c, i).fma(-smooth, base[c]));
                if self.has_speeds {
                    base_swept = central::<V, REACH>(weights, &areas, D, i).fma(-smooth, base_swept);
                }
                let (mut sum, mut values) = (FluxSum::<V, D>::new(), [V::zero(); equation::mean_flow(3)]);
                unrolled!(m in REACH => unrolled!(side in 2 => {
                    let (offset, share) = ([-1 - m as isize, m as isize][side], smooth * weights[m]);
                    let (mut area, mut swept) = (base, V::zero());
                    unrolled!(c in D => area[c] = areas.beside::<V>(offset, c, i).fma(share, base[c] * weights[m]));
                    if self.has_speeds {
                        swept = areas.beside::<V>(offset, D, i).fma(share, base_swept * weights[m]);
                    }
                    unrolled!(n in equation::mean_flow(D) => values[n] = cells.beside(offset, n, i));
                    sum.add(values, area, swept);
                }));
                unrolled!(n in equation::mean_flow(D) => values[n] = central::<V, REACH>(weights, &cells, n, i));
                sum.add(values, each!(c in D => -own.normal[c]), -own.speed);
                let (correction, before) = (sum.flux(self.gamma), out.get::<V>(equation::MASS, i));
                let order_blending = order_blending.beside::<V>(-1, 0, i).at_most(order_blending.get(0, i));
                let share = order_blending * trust.get::<V>(span::OPEN, i) / (self.roughness::<V, D>(&cells, i).squared() + 1.0);
                unrolled!(n in equation::mean_flow(D) => out.add(n, i, correction.get(n) * share));
                for scalar in 0..row.scalars {
                    let sides = transported.sides::<V, D>(&scalars, scalar, i);
                    let gain = carried(out.get::<V>(equation::MASS, i), sides) - carried(before, sides);
                    out.add(equation::scalar(scalar, D), i, gain);
                }
            }
        });
    }

    /// The sum of the squares of the fifth differences across the faces, in units of [`ROUGH`].
    #[inline(always)]
    fn roughness<V: Real, const D: usize>(&self, cells: &Reader, i: usize) -> V {
        let mut squares = [V::zero(); 3];
        unrolled!(n in equation::mean_flow(D) => {
            let (mut fifth, kind) = (V::zero(), n.min(variable::VELOCITY));
            unrolled!(m in 3 => {
                let gap = cells.beside::<V>(m as isize, n, i) - cells.beside::<V>(-1 - m as isize, n, i);
                fifth = gap.fma(V::splat([10.0, -5.0, 1.0][m]), fifth);
            });
            squares[kind] = fifth.fma(fifth, squares[kind]);
        });
        let [pressure, density]: [V; 2] =
            each!(n in 2 => cells.beside::<V>(-1, n, i).at_most(cells.get(n, i)));
        let per_both = (pressure * density).recip();
        let scales = [
            (density * per_both).squared(),
            (pressure * per_both).squared(),
            density.squared() * per_both * (1.0 / self.gamma),
        ];
        V::dot(squares, scales) * (1.0 / (ROUGH * ROUGH))
    }
}

/// The central scheme's value of a variable at the faces.
#[inline(always)]
fn central<V: Real, const REACH: usize>(
    weights: [f64; REACH],
    row: &Reader,
    variable: usize,
    i: usize,
) -> V {
    let mut sum = V::zero();
    unrolled!(m in REACH => {
        let pair = row.beside::<V>(-1 - m as isize, variable, i) + row.beside::<V>(m as isize, variable, i);
        sum = pair.fma(V::splat(weights[m]), sum);
    });
    sum
}

/// A sum of inviscid fluxes. The parts of the energy's flux take their constant factors only once.
struct FluxSum<V, const D: usize> {
    mass: V,
    momentum: [V; D],
    /// Twice the kinetic energy's flux.
    kinetic: V,
    /// The pressure times the volume that the gas sweeps, and times that which crosses the face.
    work: V,
    heat: V,
}

impl<V: Real, const D: usize> FluxSum<V, D> {
    #[inline(always)]
    fn new() -> Self {
        let zero = V::zero();
        Self { mass: zero, momentum: [zero; D], kinetic: zero, work: zero, heat: zero }
    }

    /// Adds what the primitive `values` carry through a vector area that sweeps `swept` in unit time.
    #[inline(always)]
    fn add(&mut self, values: [V; equation::mean_flow(3)], area: [V; D], swept: V) {
        let velocity: [V; D] = each!(c in D => values[variable::VELOCITY + c]);
        let (pressure, across) = (values[variable::PRESSURE], V::dot(velocity, area));
        let mass = values[variable::DENSITY] * (across - swept);
        self.mass = self.mass + mass;
        self.momentum =
            each!(c in D => mass.fma(velocity[c], pressure.fma(area[c], self.momentum[c])));
        self.kinetic = mass.fma(V::dot(velocity, velocity), self.kinetic);
        self.work = pressure.fma(across, self.work);
        self.heat = pressure.fma(across - swept, self.heat);
    }

    #[inline(always)]
    fn flux(&self, gamma: f64) -> Conserved<V, D> {
        let energy = self
            .heat
            .fma(V::splat(1.0 / (gamma - 1.0)), self.kinetic.fma(V::splat(0.5), self.work));
        Conserved { mass: self.mass, energy, momentum: self.momentum }
    }
}
