//! What a blade row does to its flow, and asks of its shaft: in SI, and for the whole annulus.

use serde::Serialize;

use crate::base::vector::{cross, dot, mean, norm, scale, sub};
use crate::discretization::boundary::Condition;
use crate::discretization::boundary::patch::BoundaryPatch;
use crate::discretization::problem::Physics;
use crate::discretization::residual::boundary_fluxes::BoundaryFace;
use crate::discretization::units::Units;
use crate::mesh::wall_distance::Corners;
use crate::physics::state::State;
use crate::solver::Solver;

/// Work that changes the total temperature by less than this share is too little for an efficiency.
const LEAST_WORK: f64 = 1e-5;

/// A bit of a surface that the flow crosses, in the solver's units and the grid's axes.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub corners: Corners,
    pub area: f64,
    /// The flow through the whole bit, downstream.
    pub mass: f64,
    pub state: State,
}

/// Position and static pressure are means by area; the others are by mass flow.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Average {
    pub position: f64,
    pub radius: f64,
    pub mass_flow: f64,
    pub pressure: f64,
    pub total_pressure: f64,
    pub total_temperature: f64,
    /// In degrees from the meridional direction.
    pub swirl_angle: f64,
    pub mach: f64,
}

/// Of one place's totals to another's.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Ratios {
    pub pressure_ratio: f64,
    pub temperature_ratio: f64,
    /// Isentropic: of a compressor, or of a turbine if the gas is cooled.
    pub efficiency: Option<f64>,
}

/// What the shaft gives the gas through the walls that turn.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Shaft {
    pub torque: f64,
    pub power: f64,
    /// Of the gas on those walls, along the axis.
    pub axial_force: f64,
}

pub const SUMS: usize = 10;

impl Crossing {
    /// Adds a `share` of it to the sums of an [`Average`].
    pub fn add_to(&self, sums: &mut [f64], physics: &Physics, share: f64) {
        let (annulus, gamma) = (physics.annulus.expect("a blade row"), physics.gas.gamma);
        let Self { corners, area, mass, state } = *self;
        let [position, radius, _] = mean(&corners.map(|x| annulus.meridional(x)));
        let [axial, radial, swirl] =
            annulus.basis(mean(&corners)).map(|way| dot(state.velocity, way));
        let mach = norm(state.velocity) / (gamma * state.pressure / state.density).sqrt();
        let ([pressure, temperature], meridional) = (state.totals(gamma), axial.hypot(radial));
        let by_area = [1.0, position, radius, state.pressure].map(|value| value * area);
        let by_mass =
            [1.0, pressure, temperature, swirl, meridional, mach].map(|value| value * mass);
        sums.iter_mut()
            .zip(by_area.iter().chain(&by_mass))
            .for_each(|(sum, term)| *sum += share * term);
    }
}

impl Average {
    pub fn new(sums: &[f64], physics: &Physics, dimension: usize) -> Self {
        let (units, by_area, by_mass) =
            (Units::of(physics), |n: usize| sums[n] / sums[0], |n: usize| sums[n] / sums[4]);
        Self {
            position: by_area(1),
            radius: by_area(2),
            pressure: by_area(3) * units.pressure,
            mass_flow: sums[4] * units.density * units.velocity * physics.area_unit(dimension),
            total_pressure: by_mass(5) * units.pressure,
            total_temperature: by_mass(6) * units.temperature,
            swirl_angle: by_mass(7).atan2(by_mass(8)).to_degrees(),
            mach: by_mass(9),
        }
    }

    pub fn over(&self, entering: &Self, physics: &Physics) -> Ratios {
        let pressure_ratio = self.total_pressure / entering.total_pressure;
        let temperature_ratio = self.total_temperature / entering.total_temperature;
        let (ideal, real) =
            (pressure_ratio.powf(1.0 - 1.0 / physics.gas.gamma) - 1.0, temperature_ratio - 1.0);
        let works = physics.rotation.as_ref().is_some_and(|rotation| rotation.rate != 0.0)
            && real.abs() > LEAST_WORK;
        let efficiency = works.then_some(if real > 0.0 { ideal / real } else { real / ideal });
        Ratios { pressure_ratio, temperature_ratio, efficiency }
    }
}

/// Which end of a row a patch is: 0 where the flow enters, and 1 where it leaves.
pub fn end_of(patch: &BoundaryPatch) -> Option<usize> {
    match patch.condition {
        Condition::Inflow { .. } => Some(0),
        Condition::Outflow { .. } => Some(1),
        _ => None,
    }
}

impl Solver {
    /// Of a face at one of the row's ends.
    pub(super) fn crossing(&self, patch: &BoundaryPatch, face: &BoundaryFace) -> Crossing {
        let (domain, downstream) =
            (self.domain(), if end_of(patch) == Some(0) { -1.0 } else { 1.0 });
        let corners =
            domain.face_corners(patch.tile, patch.face(face.cell), patch.region.side.axis);
        Crossing {
            corners: self.setup().physics.user_face(corners),
            area: face.area,
            mass: face.mass * face.area * downstream,
            state: State { velocity: domain.partition.to_grid(face.state.velocity), ..face.state },
        }
    }

    /// The flow that enters a blade row, and that which leaves it. Collective.
    pub fn row_ends(&self) -> Option<[Average; 2]> {
        let (physics, level) =
            (Some(&self.setup().physics).filter(|physics| physics.is_blade_row())?, self.current());
        let sums = level.evaluated().sum_over_faces(
            2 * SUMS,
            |patch| end_of(patch).is_some(),
            |patch, _, face, sums| {
                let first = SUMS * end_of(patch).unwrap_or(0);
                self.crossing(patch, face).add_to(&mut sums[first..], physics, 1.0);
            },
        );
        Some(
            [0, SUMS].map(|first| Average::new(&sums[first..], physics, self.domain().dimension())),
        )
    }

    /// Collective.
    pub fn shaft(&self) -> Option<Shaft> {
        let (physics, level, domain) = (&self.setup().physics, self.current(), self.domain());
        let (rotation, units) = (physics.rotation.as_ref()?, Units::of(physics));
        let ambient = physics.reference.pressure / units.pressure;
        let sums = level.evaluated().sum_over_faces(
            2,
            |patch| patch.condition.is_wall(),
            |patch, number, face, sums| {
                let corners =
                    domain.face_corners(patch.tile, patch.face(face.cell), patch.region.side.axis);
                let force = domain.partition.to_grid(scale(
                    face.stress(ambient),
                    face.area * f64::from(patch.is_rotating(number)),
                ));
                sums[0] += dot(cross(sub(mean(&corners), rotation.center), force), rotation.axis);
                sums[1] += dot(force, rotation.axis);
            },
        );
        let newtons = units.pressure * physics.area_unit(domain.dimension());
        let torque = -sums[0] * newtons * units.length * rotation.rate.signum();
        Some(Shaft { torque, power: torque * rotation.rate.abs(), axial_force: sums[1] * newtons })
    }

    /// For each outflow that holds a mass flow, its boundary and the share by which more leaves. Collective.
    pub fn surplus_flows(&self) -> Vec<(usize, f64)> {
        let level = self.current();
        let surpluses =
            level.discretization.outlet_controllers.iter().zip(level.evaluated().surplus_flows());
        surpluses
            .filter_map(|(controller, surplus)| Some((controller.boundary, surplus?)))
            .collect()
    }
}
