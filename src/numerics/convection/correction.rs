//! What turns a face's upwind flux into that of a finite-difference scheme of full order.
//!
//! The central scheme of the cells' own fluxes, each through its own area, has that order on a
//! curved grid. An upwind flux differs from a central one through the face's area only by a
//! diffusion of high order. So the difference between the two central fluxes is added, after
//! Nonomura and others (Computers & Fluids 107, 2015). It is zero in uniform flow.

use super::Stencils;
use crate::base::simd::{Reader, Real, RowView, RowViewMut, Simd, each, with_simd_or_dual};
use crate::numerics::flux::{Face, Scalars, carried, face, physical};
use crate::physics::state::{Conserved, Primitive, equation, variable};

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
        let weights: &[f64] = if self.is_eighth { &EIGHTH } else { &SIXTH };
        let (count, length, reach) = (equation::mean_flow(D), row.length, weights.len() as isize);
        with_simd_or_dual!(self.simd, out, V => {
            let (faces, trust) = (row.faces.reader(face::count(D), length), spans.reader(span::AREA, length));
            let areas = spans.skip(span::AREA).stencil(D + 1, length, -reach..=reach - 1);
            let cells = row.cells.stencil(count, length, -reach..=reach - 1);
            let order_blending = row.cells.skip(self.order_blending).stencil(1, length, -1..=0);
            let scalars = row.transported_scalars().reader::<D>(length);
            let mut out = out.writer(count + row.scalars, length);
            for i in (0..length).step_by(V::LANES) {
                let (face, smooth) = (Face::<V, D>::load(&faces, i), trust.get::<V>(span::SMOOTH, i));
                // A split flux holds the central scheme through the face's own area already.
                let own: [V; D] = each!(c in D => if self.is_split { V::zero() } else { face.normal[c] * face.area });
                let own_swept = if self.is_split { V::zero() } else { face.speed * face.area };
                let (mut mean_area, mut mean_swept) = ([V::zero(); D], V::zero());
                for m in 0..reach {
                    mean_area = each!(c in D => {
                        (areas.beside::<V>(-1 - m, c, i) + areas.beside::<V>(m, c, i)).fma(V::splat(weights[m as usize]), mean_area[c])
                    });
                    if self.has_speeds {
                        mean_swept = (areas.beside::<V>(-1 - m, D, i) + areas.beside::<V>(m, D, i)).fma(V::splat(weights[m as usize]), mean_swept);
                    }
                }
                let (mut sums, mut means) = ([V::zero(); equation::mean_flow(3)], [V::zero(); equation::mean_flow(3)]);
                for m in 0..reach {
                    let pair = each!(side in 2 => {
                        let offset = if side == 0 { -1 - m } else { m };
                        let values = each!(n in equation::mean_flow(3) => cells.beside::<V>(offset, n.min(D + 1), i));
                        let area = each!(c in D => (areas.beside::<V>(offset, c, i) - mean_area[c]).fma(smooth, own[c]));
                        let swept = if self.has_speeds { (areas.beside::<V>(offset, D, i) - mean_swept).fma(smooth, own_swept) } else { V::zero() };
                        (values, self.through::<V, D>(&values, area, swept))
                    });
                    let weight = V::splat(weights[m as usize]);
                    for n in 0..count {
                        means[n] = (pair[0].0[n] + pair[1].0[n]).fma(weight, means[n]);
                        sums[n] = (pair[0].1.get(n) + pair[1].1.get(n)).fma(weight, sums[n]);
                    }
                }
                let (held, before) = (self.through::<V, D>(&means, own, own_swept), out.get::<V>(equation::MASS, i));
                let order_blending = order_blending.beside::<V>(-1, 0, i).at_most(order_blending.get(0, i));
                let share = order_blending * trust.get::<V>(span::OPEN, i) / (self.roughness::<V, D>(&cells, i).squared() + 1.0);
                for n in 0..count {
                    out.add(n, i, (sums[n] - held.get(n)) * share);
                }
                for scalar in 0..row.scalars {
                    let sides = Scalars::sides::<V, D>(&scalars, scalar, i);
                    let gain = carried(out.get::<V>(equation::MASS, i), sides) - carried(before, sides);
                    out.add(equation::scalar(scalar, D), i, gain);
                }
            }
        });
    }

    /// What the primitive `values` carry through a vector area that sweeps a volume `swept` in unit time.
    #[inline(always)]
    fn through<V: Real, const D: usize>(
        &self,
        values: &[V],
        area: [V; D],
        swept: V,
    ) -> Conserved<V, D> {
        let state = Primitive {
            pressure: values[variable::PRESSURE],
            density: values[variable::DENSITY],
            velocity: each!(c in D => values[variable::VELOCITY + c]),
        };
        physical(self.gamma, &state, &Face { area: V::zero(), speed: swept, normal: area })
    }

    /// The sum of the squares of the fifth differences across the faces, in units of [`ROUGH`].
    #[inline(always)]
    fn roughness<V: Real, const D: usize>(&self, cells: &Reader, i: usize) -> V {
        let mut squares = [V::zero(); 3];
        for n in 0..equation::mean_flow(D) {
            let gaps: [V; 3] = each!(m in 3 => cells.beside::<V>(m as isize, n, i) - cells.beside::<V>(-1 - m as isize, n, i));
            let fifth = V::dot(gaps, [V::splat(10.0), V::splat(-5.0), V::splat(1.0)]);
            let kind = n.min(variable::VELOCITY);
            squares[kind] = fifth.fma(fifth, squares[kind]);
        }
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
