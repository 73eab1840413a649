//! The gradient of pressure at a wall, which mirrored ghosts lack.
//!
//! The momentum along the wall's normal gives it from the wall's curvature and acceleration and from
//! gravity. Where the grid lines meet a slip wall at a slant, the gradient along the wall adds to it.

use super::patch::{BoundaryPatch, FaceVector};
use crate::base::field::{Field, Index, shifted, signed};
use crate::base::simd::{Dual, Number, SimdVector};
use crate::base::vector::Vector;
use crate::discretization::halo::ghost;
use crate::mesh::grid::Region;
use crate::mesh::metrics::load_corners;
use crate::physics::state::equation::{self, ENERGY, MASS, MOMENTUM};
use crate::physics::state::variable::{self, DENSITY, PRESSURE, VELOCITY};

/// A rise of pressure over a cell is halved at this share of the pressure, since it is then a shock's.
const STEEP: f64 = 0.3;

/// The wall at one face. Pairs go by the two indices along it.
#[derive(Clone, Copy)]
pub struct WallShape {
    /// The gradient of each index along the wall.
    index_gradients: [FaceVector; 2],
    /// The second fundamental form: by each index twice, and by both.
    bends: [Dual<f64>; 3],
    /// From the cell's centre to the face: along the normal, and in steps of each index.
    height: Dual<f64>,
    slant: [Dual<f64>; 2],
}

/// The axes along a face across `axis`. In 2D, one of them is the span.
fn axes_along(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

impl WallShape {
    /// `normal_beside` gives the outward normal, on the wall's side, of a cell next to this one.
    pub fn new<T: Number>(
        [points, centres]: [&Field; 2],
        patch: &BoundaryPatch,
        (face, cell): (usize, [usize; 3]),
        normal_beside: impl Fn(Index) -> Option<SimdVector<T>>,
    ) -> Self {
        let (dimension, axis, normal) =
            (points.variables(), patch.region.side.axis, patch.normal::<T>(face));
        let corners = load_corners::<T>(points, patch.face(cell), axis);
        let [a, b, c, d] = corners;
        let (along, mut tangents) =
            (axes_along(axis), [b - a + (c - d), d - a + (c - b)].map(|sum| sum.times(0.5)));
        let mut bends = [T::zero(), T::zero(), normal.dot(c - d - (b - a))];
        for n in 0..2 {
            if along[n] >= dimension {
                tangents[n] = SimdVector::splat([0.0, 0.0, 1.0]);
            } else if !patch.condition.is_no_slip() {
                let turns = [-1, 1].into_iter().filter_map(|steps| {
                    let beside = normal_beside(shifted(signed(cell), along[n], steps))?;
                    Some((normal - beside).dot(tangents[n]) * steps as f64)
                });
                // The lesser turn leaves out a corner, where the flow does not follow the wall.
                bends[n] = turns.reduce(minmod).unwrap_or(T::zero());
            }
        }
        let area = tangents[0].cross(tangents[1]).dot(normal);
        let per_area = if area.value() == 0.0 { T::zero() } else { area.recip() };
        let index_gradients =
            [tangents[1].cross(normal), normal.cross(tangents[0])].map(|side| side * per_area);
        let offset =
            SimdVector::mean_of_corners(corners) - centres.load_vector(signed(cell), 0, dimension);
        Self {
            slant: index_gradients.map(|gradient| gradient.dot(offset).to_dual()),
            index_gradients: index_gradients.map(SimdVector::to_dual),
            bends: bends.map(T::to_dual),
            height: offset.dot(normal).to_dual(),
        }
    }
}

fn minmod<T: Number>(a: T, b: T) -> T {
    a.at_most(b).at_least(T::zero()) + a.at_least(b).at_most(T::zero())
}

impl BoundaryPatch {
    /// Adds to `rises`, for each face, the share by which the pressure rises from its cell to its ghost.
    pub fn find_pressure_rises<T: Number, const D: usize>(
        &self,
        flow: &Field,
        gravity: Vector,
        rises: &mut Vec<Dual<f64>>,
    ) {
        let along = axes_along(self.region.side.axis);
        for ((face, cell), shape) in
            self.region.cells.iter().map(signed).enumerate().zip(&self.shapes)
        {
            let normal = self.normal::<T>(face);
            let mut pull = normal.dot(SimdVector::splat(gravity) - self.acceleration(face));
            let mut rise = T::zero();
            if !self.condition.is_no_slip() {
                let slip = flow.load_vector::<T>(cell, VELOCITY, D) - self.velocity(face);
                let [a, b] =
                    shape.index_gradients.map(|gradient| SimdVector::from_dual(gradient).dot(slip));
                let [aa, bb, ab] = shape.bends.map(T::from_dual);
                pull = pull - (aa * a * a + bb * b * b + ab * a * b * 2.0);
                if let Some(gradients) = self.velocity_gradient::<T>(face) {
                    // The wall turns under the gas that slides along it.
                    pull = pull
                        - normal.dot(SimdVector(gradients.map(|gradient| gradient.dot(slip))))
                            * 2.0;
                }
                for (along, slant) in
                    along.into_iter().zip(shape.slant).filter(|&(along, _)| along < D)
                {
                    let [before, after] =
                        [-1, 1].map(|steps| flow.load::<T>(shifted(cell, along, steps), PRESSURE));
                    rise = rise + T::from_dual(slant) * (after - before);
                }
            }
            rise = rise + flow.load::<T>(cell, DENSITY) * pull * T::from_dual(shape.height) * 2.0;
            let share = rise / flow.load::<T>(cell, PRESSURE);
            let blending: T = flow.load(cell, variable::order_blending(D));
            rises.push((share * blending / ((share * (1.0 / STEEP)).squared() + 1.0)).to_dual());
        }
    }

    /// Compresses `depth` layers of mirrored ghosts by those `rises`, at constant entropy.
    pub fn raise_pressures<T: Number>(
        &self,
        flow: &mut Field,
        gamma: f64,
        depth: usize,
        rises: &[Dual<f64>],
    ) {
        for (cell, &rise) in self.region.cells.iter().zip(rises) {
            for layer in 0..depth {
                let (index, rise) =
                    (ghost(&self.region, cell, layer), T::from_dual(rise) * (2 * layer + 1) as f64);
                let rise = rise.at_least(T::splat(-0.9));
                let [pressure, density]: [T; 2] = [PRESSURE, DENSITY].map(|n| flow.load(index, n));
                flow.store(
                    index,
                    PRESSURE,
                    &[pressure + pressure * rise, density + density * rise * (1.0 / gamma)],
                );
            }
        }
    }
}

/// Takes the mass out of the `fluxes` of a `wall`'s faces, with all that it carries: their ghosts are
/// no longer mirror images. The row has `length` faces across `axis`, from `start`.
pub fn seal<T: Number, const D: usize>(
    wall: &BoundaryPatch,
    (axis, start, length): (usize, Index, usize),
    fluxes: &mut Field,
) {
    let Region { side, cells, .. } = wall.region;
    let (first, end) = (wall.face(cells.start), wall.face(cells.end));
    if side.axis != axis || (1..3).any(|n| !(first[n]..end[n]).contains(&start[n])) {
        return;
    }
    for i in first[0].max(start[0])..end[0].min(start[0] + length as isize) {
        let cell = shifted([i, start[1], start[2]], axis, -isize::from(side.high));
        let (face, flux) = (cells.position(cell.map(|n| n as usize)), [i - start[0], 0, 0]);
        let (normal, velocity) = (wall.normal::<T>(face), wall.velocity::<T>(face));
        let force = fluxes.load_vector::<T>(flux, MOMENTUM, D) - velocity * fluxes.load(flux, MASS);
        let force = if wall.condition.is_no_slip() { force } else { normal * force.dot(normal) };
        fluxes.store(flux, MASS, &[T::zero()]);
        fluxes.store(flux, ENERGY, &[force.dot(velocity)]);
        fluxes.store(flux, MOMENTUM, &force.0[..D]);
        (equation::mean_flow(D)..fluxes.variables())
            .for_each(|n| fluxes.store(flux, n, &[T::zero()]));
    }
}
