//! The derivatives of the first-order flux through a face, by the unknowns of its two cells.
//!
//! An inviscid flux is a flux in one dimension that also carries the shear and the turbulence along
//! with each side's mass. So only its one-dimensional form is differenced.

use super::STEP;
use super::differences::{self, FLUXES, along_normal};
use crate::base::field::{Field, START};
use crate::base::simd::{Reader, Real, WIDEST, by_lane, each, with_simd};
use crate::discretization::residual::kernels::Kernels;
use crate::discretization::residual::shock_sensor;
use crate::numerics::flux::{Face, Flux, Interfaces};
use crate::numerics::viscous::{self, Transport};
use crate::physics::state::equation::{self, ENERGY, MASS, MOMENTUM};
use crate::physics::state::variable::{self, DENSITY, PRESSURE, VELOCITY};
use crate::physics::state::{MAX_TURBULENCE, Primitive, load_turbulence};
use crate::physics::turbulence::Variables;

/// A face's derivatives, by the unknowns of its left and of its right cell.
#[derive(Clone, Copy)]
pub struct Derivatives<T, const N: usize> {
    /// Of what leaves the left cell, by columns.
    pub blocks: [[[T; N]; N]; 2],
    /// For each side and each scalar, by that scalar, of how much more of it than that enters the
    /// right cell. The lists are by equation.
    pub surplus: [[T; N]; 2],
    /// Of the energy, by the left cell's temperature.
    pub conduction: T,
}

impl<T: Copy, const N: usize> Derivatives<T, N> {
    #[inline(always)]
    pub fn all(value: T) -> Self {
        Self { blocks: [[[value; N]; N]; 2], surplus: [[value; N]; 2], conduction: value }
    }
}

/// The flux that the Jacobian linearises.
#[derive(Clone, Copy)]
pub struct FirstOrder {
    pub kernels: Kernels,
    /// Extra diffusion of pressure, as a share of an upwind flux's. LDE has a little less than
    /// that, and Gauss-Seidel diverges without the rest.
    pub damping: f64,
}

impl FirstOrder {
    /// `scratch` is a row for [`differences`], and `out` must be padded to whole lanes.
    pub fn derivatives<const D: usize, const N: usize>(
        &self,
        row: Interfaces,
        scratch: &mut Field,
        out: &mut [Derivatives<f32, N>],
    ) {
        differences::row(&self.kernels, D, row, scratch);
        with_simd!(self.kernels.simd, V => {
            let line = scratch.row_view(START).reader(differences::COUNT, row.length);
            let (count, length) = (self.kernels.flow_variables(D), row.length);
            let variables = self.kernels.turbulence.variables();
            let sides = [row.left.reader(count, length), row.right.reader(count, length)];
            let faces = row.faces.reader(viscous::face::count(D), length);
            for i in (0..length).step_by(V::LANES) {
                let cells = [Primitive::<V, D>::load(&sides[0], i), Primitive::load(&sides[1], i)];
                let turbulence = each!(side in 2 => load_turbulence::<V, D>(&sides[side], variables, i));
                let (face, mut found) = (Face::load(&faces, i), Derivatives::all(V::zero()));
                self.set_inviscid::<V, D, N>(&cells, &turbulence, &face, (&line, i), &mut found);
                if let Some(sensor) = self.kernels.shock_sensor {
                    let conductance = shock_sensor::conductance(self.kernels.gamma, sensor, &sides, &face, i);
                    add_artificial_dissipation(self.kernels.gamma, &cells, &turbulence, conductance, &mut found);
                }
                if let Some(transport) = &self.kernels.transport {
                    let temperatures = each!(side in 2 => sides[side].get(variable::temperature(D), i));
                    let area_over_distance = faces.get::<V>(viscous::face::inv_distance(D), i) * face.area;
                    subtract_viscous(transport, &cells, &turbulence, temperatures, face.normal, area_over_distance, &mut found);
                }
                let (out, values) = (&mut out[i..][..V::LANES], found.blocks.as_flattened().as_flattened());
                for first in (0..values.len()).step_by(WIDEST) {
                    let first = first.min(values.len() - WIDEST);
                    let cells = by_lane(&values[first..][..WIDEST]);
                    for lane in 0..V::LANES {
                        out[lane].blocks.as_flattened_mut().as_flattened_mut()[first..][..WIDEST].copy_from_slice(&cells[lane]);
                    }
                }
                for (lane, out) in out.iter_mut().enumerate() {
                    out.surplus = each!(side in 2 => each!(n in N => if n < equation::mean_flow(D) { 0.0 } else { found.surplus[side][n].lane(lane) as f32 }));
                    out.conduction = found.conduction.lane(lane) as f32;
                }
            }
        });
    }

    #[inline(always)]
    fn set_inviscid<V: Real, const D: usize, const N: usize>(
        &self,
        cells: &[Primitive<V, D>; 2],
        turbulence: &[Variables<V>; 2],
        face: &Face<V, D>,
        (line, i): (&Reader, usize),
        out: &mut Derivatives<V, N>,
    ) {
        let (gamma, normal) = (self.kernels.gamma, face.normal);
        let speeds: [V; 2] = each!(side in 2 => V::dot(cells[side].velocity, normal));
        let shears: [[V; D]; 2] =
            each!(side in 2 => each!(c in D => cells[side].velocity[c] - speeds[side] * normal[c]));
        let states: [[V; 3]; 2] =
            each!(side in 2 => [cells[side].pressure, cells[side].density, speeds[side]]);
        let [mass, _, _, left]: [V; FLUXES] = line.vector(0, i);
        let masses = [left, mass - left];
        // Van Leer's turbulence goes with the net mass flux, and not with the two sides' shares.
        let (is_net, zero) = (self.kernels.flux == Flux::VanLeer, V::zero());
        let total = mass;
        let carriers = if is_net { [mass.at_least(zero), mass.at_most(zero)] } else { masses };

        let sums: [V; 3] = each!(n in 3 => states[0][n] + states[1][n]);
        let scale = match &self.kernels.low_mach {
            Some(low_mach) => low_mach.at_face(gamma, cells, face).0,
            None => V::splat(1.0),
        };
        let damping = V::splat(1.0 + self.damping) / scale - 1.0;
        let pressure_diffusion =
            face.area * damping * 0.5 / (sums[PRESSURE] * sums[DENSITY] * gamma).sqrt();
        let mut carried = along_normal(sums);
        carried.velocity[0] = carried.velocity[0] * 0.5;
        let content = carried.conserved(gamma);
        let carried =
            [content.mass, content.energy + sums[PRESSURE], content.momentum[0], cells[0].density];

        for side in 0..2 {
            let mut columns = [[V::zero(); N]; 3];
            for unknown in 0..3 {
                let slopes: [V; FLUXES] = line.vector(differences::slopes(side, unknown), i);
                let damping = pressure_diffusion * (1.0 - 2.0 * side as f64);
                let [mass, energy, normal_momentum, left] = match unknown {
                    PRESSURE => each!(n in FLUXES => damping.fma(carried[n], slopes[n])),
                    VELOCITY => {
                        let others: [V; FLUXES] =
                            line.vector(differences::slopes(1 - side, unknown), i);
                        let shared = scale.fma(V::splat(-0.5), V::splat(0.5));
                        each!(n in FLUXES => shared.fma(others[n] - slopes[n], slopes[n]))
                    }
                    _ => slopes,
                };
                let column = &mut columns[unknown];
                column[MASS] = mass;
                let shares = [left, mass - left];
                column[ENERGY] = V::dot(shares, each!(s in 2 => V::dot(shears[s], shears[s])))
                    .fma(V::splat(0.5), energy);
                for c in 0..D {
                    column[MOMENTUM + c] = normal_momentum
                        .fma(normal[c], V::dot(shares, [shears[0][c], shears[1][c]]));
                }
                for n in equation::mean_flow(D)..N {
                    let sides = each!(s in 2 => turbulence[s][n - equation::mean_flow(D)]);
                    let upwind = total.if_below(zero, sides[1], sides[0]);
                    column[n] = V::dot(shares, if is_net { [upwind; 2] } else { sides });
                }
            }
            let block = &mut out.blocks[side];
            (block[PRESSURE], block[DENSITY]) = (columns[PRESSURE], columns[DENSITY]);
            for c in 0..D {
                let column = &mut block[VELOCITY + c];
                *column = each!(n in N => columns[VELOCITY][n] * normal[c]);
                column[ENERGY] = masses[side].fma(shears[side][c], column[ENERGY]);
                for d in 0..D {
                    column[MOMENTUM + d] = masses[side].fma(
                        V::splat(f64::from(c == d)) - normal[c] * normal[d],
                        column[MOMENTUM + d],
                    );
                }
            }
            for n in equation::mean_flow(D)..N {
                block[n][n] = carriers[side];
            }
        }
    }
}

/// The derivatives of [`shock_sensor::diffused`], with the conductance held.
#[inline(always)]
fn add_artificial_dissipation<V: Real, const D: usize, const N: usize>(
    gamma: f64,
    cells: &[Primitive<V, D>; 2],
    turbulence: &[Variables<V>; 2],
    conductance: V,
    out: &mut Derivatives<V, N>,
) {
    for side in 0..2 {
        let (block, cell, factor) =
            (&mut out.blocks[side], &cells[side], conductance * (1.0 - 2.0 * side as f64));
        block[PRESSURE][ENERGY] = block[PRESSURE][ENERGY] + factor * (gamma / (gamma - 1.0));
        let by_density =
            Primitive { density: factor, pressure: V::zero(), ..*cell }.conserved(gamma);
        for n in 0..N {
            block[DENSITY][n] = block[DENSITY][n]
                + match n.checked_sub(equation::mean_flow(D)) {
                    Some(scalar) => factor * turbulence[side][scalar],
                    None => by_density.get(n),
                };
        }
        for carried in VELOCITY..N {
            block[carried][carried] = factor.fma(cell.density, block[carried][carried]);
        }
        for c in 0..D {
            block[VELOCITY + c][ENERGY] =
                by_density.momentum[c].fma(cell.density, block[VELOCITY + c][ENERGY]);
        }
    }
}

/// The thin-layer terms, whose coefficients follow the turbulence variables alone. `area_over_distance` is the face's area
/// over the distance between the cells.
#[inline(always)]
fn subtract_viscous<V: Real, const D: usize, const N: usize>(
    transport: &Transport,
    cells: &[Primitive<V, D>; 2],
    turbulence: &[Variables<V>; 2],
    temperatures: [V; 2],
    normal: [V; D],
    area_over_distance: V,
    out: &mut Derivatives<V, N>,
) {
    let [left, right] = cells;
    let density = (left.density + right.density) * 0.5;
    let means = each!(n in MAX_TURBULENCE => (turbulence[0][n] + turbulence[1][n]) * 0.5);
    let temperature = (temperatures[0] + temperatures[1]) * 0.5;
    let mut base = transport.coefficients(density, temperature, means);
    if transport.turbulence.is_algebraic() {
        // That viscosity grows with the shear, so the stress grows twice as fast.
        base.viscosity = base.viscosity * 2.0 - transport.gas.viscosity(temperature);
    }
    let velocity: [V; D] = each!(c in D => (left.velocity[c] + right.velocity[c]) * 0.5);
    let slip: [V; D] = each!(c in D => (right.velocity[c] - left.velocity[c]) * area_over_distance);
    let (strain, worked) = (with_normal_third(slip, normal), with_normal_third(velocity, normal));
    out.conduction = base.conductivity * area_over_distance;

    for side in 0..2 {
        // The sign of the side's values in what leaves the left cell.
        let sign = 1.0 - 2.0 * side as f64;
        let (block, friction) = (&mut out.blocks[side], base.viscosity * area_over_distance * sign);
        let by_pressure = out.conduction * sign / cells[side].density;
        block[PRESSURE][ENERGY] = block[PRESSURE][ENERGY] + by_pressure;
        block[DENSITY][ENERGY] =
            block[DENSITY][ENERGY] - by_pressure * cells[side].pressure / cells[side].density;
        for c in 0..D {
            let column = &mut block[VELOCITY + c];
            column[ENERGY] =
                friction.fma(worked[c], column[ENERGY] - base.viscosity * strain[c] * 0.5);
            for d in 0..D {
                column[MOMENTUM + d] = friction.fma(
                    normal[c] * normal[d] * (1.0 / 3.0) + f64::from(c == d),
                    column[MOMENTUM + d],
                );
            }
        }
    }

    // How one scalar changes another's diffusivity is left out.
    for n in equation::mean_flow(D)..N {
        let scalar = n - equation::mean_flow(D);
        let (step, mut perturbed) = ((means[scalar].abs() + 1.0) * STEP, means);
        perturbed[scalar] = means[scalar] + step;
        let (perturbed, half) =
            (transport.coefficients(density, temperature, perturbed), V::splat(0.5) / step);
        let by_viscosity = (perturbed.viscosity - base.viscosity) * half;
        let by_conductivity = (perturbed.conductivity - base.conductivity) * half;
        let heat = by_conductivity * area_over_distance * (temperatures[1] - temperatures[0]);
        let rise = (turbulence[1][scalar] - turbulence[0][scalar]) * area_over_distance;
        let by_diffusivity =
            (perturbed.diffusivities[scalar] - base.diffusivities[scalar]) * half * rise;
        let (factor, is_kinematic) = (
            transport.laplacian_factors()[scalar],
            transport.turbulence.scalars()[scalar].is_kinematic,
        );
        for side in 0..2 {
            let column = &mut out.blocks[side][n];
            column[ENERGY] = -by_viscosity.fma(V::dot(strain, velocity), heat);
            for c in 0..D {
                column[MOMENTUM + c] = -(by_viscosity * strain[c]);
            }
            let felt: [V; 2] = each!(own in 2 => {
                let diffusivity = base.diffusivities[scalar] - turbulence[own][scalar] * factor;
                let by_own = rise * (f64::from(own == side) * factor);
                let weight = if is_kinematic { cells[own].density } else { V::splat(1.0) };
                weight * (diffusivity * area_over_distance * (1.0 - 2.0 * side as f64) - by_diffusivity + by_own)
            });
            column[n] = column[n] + felt[0];
            out.surplus[side][n] = felt[1] - felt[0];
        }
    }
}

/// `(I + n nᵀ / 3) v`: the thin-layer stress of a slope `v`, at unit viscosity.
#[inline(always)]
fn with_normal_third<V: Real, const D: usize>(vector: [V; D], normal: [V; D]) -> [V; D] {
    let third = V::dot(vector, normal) * (1.0 / 3.0);
    each!(c in D => third.fma(normal[c], vector[c]))
}
