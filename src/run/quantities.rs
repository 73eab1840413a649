//! What the volume files hold of each cell, in SI and the grid's axes.

use std::array::from_fn;

use super::tiles;
use crate::base::field::{Field, Index, shifted};
use crate::base::simd::SimdVector;
use crate::base::vector::{Matrix, norm, scale, sub, transpose};
use crate::discretization::boundary::ghost_cells::CellState;
use crate::discretization::domain::Domain;
use crate::discretization::units::Units;
use crate::numerics::viscous::gradient::{central, metric};
use crate::physics::state::variable::{self, DENSITY, PRESSURE, VELOCITY};
use crate::physics::turbulence::with_model;
use crate::solver::unsteady::means::statistic;
use crate::solver::{Snapshot, Solver};

/// Its name for ParaView, and its components' names in CGNS.
pub type Quantity = (&'static str, &'static [&'static str]);

const BASIC: &[Quantity] = &[
    ("density", &["Density"]),
    ("velocity", &["VelocityX", "VelocityY", "VelocityZ"]),
    ("pressure", &["Pressure"]),
    ("temperature", &["Temperature"]),
    ("mach", &["Mach"]),
];
const RELATIVE: &[Quantity] = &[
    ("relative_velocity", &["RotatingVelocityX", "RotatingVelocityY", "RotatingVelocityZ"]),
    ("relative_mach", &["RotatingMach"]),
];
const EDDY_VISCOSITY: &[Quantity] = &[("eddy_viscosity", &["ViscosityEddy"])];
const EDDIES: &[Quantity] =
    &[("vorticity", &["VorticityX", "VorticityY", "VorticityZ"]), ("q_criterion", &["QCriterion"])];
const MEANS: &[Quantity] = &[
    ("density_mean", &["DensityMean"]),
    ("density_rms", &["DensityRms"]),
    ("pressure_mean", &["PressureMean"]),
    ("pressure_rms", &["PressureRms"]),
    ("temperature_mean", &["TemperatureMean"]),
    ("temperature_rms", &["TemperatureRms"]),
    ("velocity_mean", &["VelocityXMean", "VelocityYMean", "VelocityZMean"]),
    ("velocity_rms", &["VelocityXRms", "VelocityYRms", "VelocityZRms"]),
    (
        "velocity_covariance",
        &["VelocityCovarianceXY", "VelocityCovarianceYZ", "VelocityCovarianceXZ"],
    ),
];

pub struct Sampler<'a> {
    solver: &'a Solver,
    units: Units,
    means: Option<&'a [Field]>,
    pub quantities: Vec<Quantity>,
}

impl<'a> Sampler<'a> {
    pub fn new(solver: &'a Solver, with_means: bool) -> Self {
        let (physics, means) =
            (&solver.setup().physics, solver.snapshot(Snapshot::Means).filter(|_| with_means));
        let scalars = solver.current().discretization.kernels.turbulence.scalars().iter();
        let scalars: Vec<_> = scalars.map(|scalar| (scalar.name, scalar.cgns_name)).collect();
        let groups = [
            (BASIC, true),
            (RELATIVE, physics.rotation.is_some()),
            (&scalars, true),
            (EDDY_VISCOSITY, physics.model.is_turbulent()),
            (EDDIES, solver.clock().is_some()),
            (MEANS, means.is_some()),
        ];
        let quantities =
            groups.iter().filter(|group| group.1).flat_map(|group| group.0).copied().collect();
        Self { solver, units: Units::of(physics), means, quantities }
    }

    /// The values of each quantity on one of this rank's tiles.
    pub fn tile(&self, tile: usize) -> Vec<Vec<f64>> {
        let mut all = vec![Vec::new(); self.quantities.len()];
        for cell in tiles::cells(&self.solver.domain().tiles()[tile]) {
            let mut lists = all.iter_mut();
            let mut put =
                |values: &[f64]| lists.next().expect("a quantity").extend_from_slice(values);
            self.state(tile, cell, &mut put);
            if self.solver.clock().is_some() {
                self.eddies(tile, cell, &mut put);
            }
            if let Some(means) = self.means {
                self.statistics(&means[tile], cell, &mut put);
            }
        }
        all
    }

    fn state(&self, tile: usize, cell: Index, put: &mut impl FnMut(&[f64])) {
        let (domain, flow, physics) =
            (self.solver.domain(), &self.solver.flow()[tile], &self.solver.setup().physics);
        let (units, gas, dimension) = (&self.units, &physics.gas, domain.dimension());
        let density = flow.get(cell, DENSITY) * units.density;
        let velocity =
            scale(domain.partition.to_grid(flow.vector(cell, VELOCITY, dimension)), units.velocity);
        let pressure = flow.get(cell, PRESSURE) * units.pressure;
        let temperature = pressure / (density * gas.gas_constant);
        let mach = norm(velocity) / gas.sound_speed(temperature);
        [&[density][..], &velocity, &[pressure], &[temperature], &[mach]]
            .into_iter()
            .for_each(&mut *put);
        if let Some(frame) = &domain.frame {
            let own = domain.partition.to_grid(
                frame.velocity(SimdVector(domain.centres[tile].vector(cell, 0, dimension))).0,
            );
            let relative = sub(velocity, scale(own, units.velocity));
            put(&relative);
            put(&[norm(relative) / gas.sound_speed(temperature)]);
        }
        let kernels = &self.solver.current().discretization.kernels;
        let turbulence = &kernels.turbulence;
        let own = CellState::<f64>::load(flow, cell, dimension, turbulence.variables());
        for (scalar, value) in turbulence.scalars().iter().zip(own.state.turbulence) {
            put(&[value * units.of_scalar(scalar)]);
        }
        if let Some(transport) = kernels.transport.filter(|_| physics.model.is_turbulent()) {
            let (state, viscosity) = (own.state, transport.gas.viscosity(own.temperature));
            let closure = with_model!(turbulence, model => model.closure(state.density, viscosity, state.turbulence));
            put(&[closure.eddy_viscosity * units.density * units.velocity * units.length]);
        }
    }

    /// Inviscid flow keeps no gradients, so they are found here.
    fn eddies(&self, tile: usize, cell: Index, put: &mut impl FnMut(&[f64])) {
        let (domain, flow) = (self.solver.domain(), &self.solver.flow()[tile]);
        let (stencils, dimension) = (&domain.metrics[tile].stencils, domain.dimension());
        let slopes = in_grid_axes(domain, self.units.velocity / self.units.length, |c, d| {
            let along = |axis: usize| {
                let across = |steps: isize| {
                    flow.get(shifted(cell, axis, steps), VELOCITY + c)
                        - flow.get(shifted(cell, axis, -steps), VELOCITY + c)
                };
                central(across(1), across(2), stencils.get(cell, metric::order(axis)))
                    * stencils.get(cell, metric::index_gradient(axis, dimension) + d)
            };
            (0..dimension).map(along).sum()
        });
        let curl = |a: usize, b: usize| slopes[b][a] - slopes[a][b];
        put(&[curl(1, 2), curl(2, 0), curl(0, 1)]);
        let mut q_criterion: f64 =
            (0..9).map(|n| -0.5 * slopes[n / 3][n % 3] * slopes[n % 3][n / 3]).sum();
        if self.solver.setup().physics.wedge.is_some() {
            let hoop_strain = flow.get(cell, VELOCITY + 1) / domain.centres[tile].get(cell, 1);
            q_criterion -= 0.5 * (hoop_strain * self.units.velocity / self.units.length).powi(2);
        }
        put(&[q_criterion]);
    }

    fn statistics(&self, means: &Field, cell: Index, put: &mut impl FnMut(&[f64])) {
        let (domain, units, dimension) =
            (self.solver.domain(), &self.units, self.solver.domain().dimension());
        let mean = |variable| means.get(cell, statistic::mean(variable, dimension));
        let variance = |variable| means.get(cell, statistic::variance(variable, dimension));
        for (variable, unit) in [
            (DENSITY, units.density),
            (PRESSURE, units.pressure),
            (variable::temperature(dimension), units.temperature),
        ] {
            put(&[mean(variable) * unit]);
            put(&[variance(variable).sqrt() * unit]);
        }
        put(&scale(
            domain
                .partition
                .to_grid(from_fn(|c| if c < dimension { mean(VELOCITY + c) } else { 0.0 })),
            units.velocity,
        ));
        let covariances = in_grid_axes(domain, units.velocity.powi(2), |c, d| {
            let pair = statistic::PAIRS
                .iter()
                .position(|&pair| pair == [VELOCITY + c.min(d), VELOCITY + c.max(d)]);
            pair.map_or(variance(VELOCITY + c), |pair| means.get(cell, statistic::covariance(pair)))
        });
        put(&from_fn::<_, 3, _>(|c| covariances[c][c].max(0.0).sqrt()));
        put(&statistic::PAIRS.map(|[a, b]| covariances[a - VELOCITY][b - VELOCITY]));
    }
}

/// A tensor whose `entry` is in the solver's axes and units.
fn in_grid_axes(domain: &Domain, unit: f64, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    let tensor: Matrix = from_fn(|c| {
        from_fn(|d| if c.max(d) < domain.dimension() { entry(c, d) * unit } else { 0.0 })
    });
    let turn_rows = |tensor: Matrix| transpose(&tensor.map(|row| domain.partition.to_grid(row)));
    turn_rows(turn_rows(tensor))
}
