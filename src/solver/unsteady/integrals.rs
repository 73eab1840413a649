//! The integrals over the flow, and its largest CFL number, after each time step.

use crate::base::field::{Field, Index, START, shifted};
use crate::base::simd::{Reader, Real, Scalar, each, with_simd};
use crate::discretization::problem::Physics;
use crate::discretization::units::Units;
use crate::mesh::metrics::cell;
use crate::numerics::flux::{Face, face};
use crate::physics::state::{Primitive, load_turbulence, variable};
use crate::physics::turbulence::with_model;
use crate::solver::level::Level;

/// How much faster than its rate of diffusion the shortest wave decays under the viscous stencil,
/// scaled so that a CFL number of [`super::runge_kutta::STABLE_CFL`] is about stable.
const DIFFUSION: f64 = 3.2;

/// In the solver's units.
#[derive(Clone, Copy, Default)]
pub struct FlowIntegrals {
    /// The largest CFL number that a step of 1 would give a cell.
    pub fastest: f64,
    pub mass: f64,
    pub energy: f64,
    /// Half the square of the velocity, and of the vorticity, summed over the mass.
    pub kinetic_energy: f64,
    pub enstrophy: f64,
}

const SUMS: usize = 4;

impl FlowIntegrals {
    /// In SI, and per metre of span in 2D. The last two are then for each kilogram.
    pub fn in_si(&self, physics: &Physics, dimension: usize) -> Self {
        let units = Units::of(physics);
        let mass = units.density * physics.volume_unit(dimension);
        Self {
            fastest: self.fastest * units.velocity / units.length,
            mass: self.mass * mass,
            energy: self.energy * mass * units.velocity.powi(2),
            kinetic_energy: self.kinetic_energy / self.mass * units.velocity.powi(2),
            enstrophy: self.enstrophy / self.mass * (units.velocity / units.length).powi(2),
        }
    }

    /// Collective.
    pub fn new(level: &Level) -> Self {
        let (domain, mut fastest) = (&level.discretization.domain, 0.0);
        let mut terms = Field::row(domain.longest_row(), SUMS + 1);
        let sums = domain.sum_over_tiles(SUMS, |tile, sums| {
            let (flow, mut own) = (&level.now.flow[tile], [0.0; SUMS]);
            for row in flow.rows() {
                match domain.dimension() {
                    2 => with_simd!(domain.simd, V => find_terms::<V, 2>(level, tile, row, &mut terms)),
                    _ => with_simd!(domain.simd, V => find_terms::<V, 3>(level, tile, row, &mut terms)),
                }
                let lines: [_; SUMS + 1] = std::array::from_fn(|n| terms.line(START, n, flow.cells()[0]));
                for (i, &rate) in lines[SUMS].iter().enumerate() {
                    own = each!(n in SUMS => own[n] + lines[n][i]);
                    fastest = rate.at_least(fastest);
                }
            }
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        });
        let [mass, energy, kinetic_energy, enstrophy] = std::array::from_fn(|n| sums[n]);
        Self { fastest: domain.ranks.max(fastest), mass, energy, kinetic_energy, enstrophy }
    }
}

/// Each cell's share of the sums, and then its CFL number for a step of 1.
#[inline(always)]
fn find_terms<V: Real, const D: usize>(level: &Level, tile: usize, row: Index, out: &mut Field) {
    let (discretization, flow) = (&level.discretization, &level.now.flow[tile]);
    let (kernels, metrics, length) =
        (&discretization.kernels, &discretization.domain.metrics[tile], flow.cells()[0]);
    let states = flow.row_view(row).reader(kernels.flow_variables(D), length);
    let cells = metrics.cells.row_view(row).reader(cell::COUNT, length);
    let vorticity = level.workspace.vorticity[tile].row_view(row).reader(1, length);
    let faces: [[Reader; 2]; D] = each!(axis in D => each!(side in 2 => {
        metrics.faces[axis].row_view(shifted(row, axis, side as isize)).reader(face::count(D), length)
    }));
    let mut out = out.row_view_mut(START).writer(SUMS + 1, length);
    for i in (0..length).step_by(V::LANES) {
        let (state, volume) =
            (Primitive::<V, D>::load(&states, i), cells.get::<V>(cell::VOLUME, i));
        let temperature: V = states.get(variable::temperature(D), i);
        let (sound, per_volume) = ((temperature * kernels.gamma).sqrt(), volume.recip());
        let (mut crossing, mut squares) = (V::zero(), V::zero());
        for faces in faces.as_flattened() {
            let face = Face::<V, D>::load(faces, i);
            let speed = (V::dot(state.velocity, face.normal) - face.speed).abs() + sound;
            (crossing, squares) =
                (speed.fma(face.area, crossing), face.area.fma(face.area, squares));
        }
        let mut rate = crossing * per_volume * 0.5;
        if let Some(sensor) = kernels.shock_sensor {
            rate = (rate * kernels.sensor_cfl).fma(states.get(sensor, i), rate);
        }
        if discretization.braking > 0.0 {
            rate = rate + V::splat(discretization.braking) / state.density;
        }
        if let Some(transport) = &kernels.transport {
            let turbulence = load_turbulence::<V, D>(&states, kernels.turbulence.variables(), i);
            let found = transport.coefficients(state.density, temperature, turbulence);
            let dynamic = (found.viscosity * (4.0 / 3.0))
                .at_least(found.conductivity * (kernels.gamma - 1.0));
            let mut diffusivity = dynamic / state.density;
            for (scalar, &own) in kernels.turbulence.scalars().iter().zip(&found.diffusivities) {
                diffusivity = diffusivity.at_least(if scalar.is_kinematic {
                    own
                } else {
                    own / state.density
                });
            }
            let wall: V = cells.get(cell::INV_WALL_DISTANCE_SQ, i);
            rate = with_model!(&kernels.turbulence, model => model.add_destruction_rate(rate, turbulence, wall));
            rate = (diffusivity * squares * (0.5 * DIFFUSION)).fma(per_volume.squared(), rate);
        }
        let mass = state.density * volume;
        let terms = [
            mass,
            state.conserved(kernels.gamma).energy * volume,
            V::dot(state.velocity, state.velocity) * mass * 0.5,
            vorticity.get::<V>(0, i).squared() * mass * 0.5,
            rate,
        ];
        for n in 0..=SUMS {
            out.set(n, i, terms[n]);
        }
    }
}
