//! The schemes of a run, in the solver's units.

use super::inviscid::Inviscid;
use crate::base::simd::Simd;
use crate::discretization::problem::{Model, Physics, Scheme, SchemeRevision};
use crate::discretization::units::Units;
use crate::numerics::convection::correction::Correction;
use crate::numerics::flux::Flux;
use crate::numerics::flux::low_mach::LowMach;
use crate::numerics::viscous::Transport;
use crate::physics::state::variable;
use crate::physics::turbulence::Turbulence;

#[derive(Clone, Copy)]
pub struct Kernels {
    pub simd: Simd,
    pub gamma: f64,
    pub inviscid: Inviscid,
    /// Present in the finite-difference form.
    pub correction: Option<Correction>,
    pub flux: Flux,
    /// Present if the dissipation follows the speed of a slow flow.
    pub low_mach: Option<LowMach>,
    /// The order blending of the transported scalars, unless they are of first order.
    pub scalar_blending: Option<usize>,
    /// Whether boundaries are closed to second order.
    pub has_second_order_boundaries: bool,
    /// The flow's variable that holds the shock sensor, if strong shocks get artificial dissipation.
    /// The next one holds the order blending that the sensor leaves.
    pub shock_sensor: Option<usize>,
    pub turbulence: Turbulence,
    /// None in inviscid flow.
    pub transport: Option<Transport>,
}

impl Kernels {
    pub fn new(
        physics: &Physics,
        scheme: &Scheme,
        is_explicit: bool,
        simd: Simd,
        dimension: usize,
    ) -> Self {
        let is_revised = scheme.revision >= SchemeRevision::Second;
        // The scaled dissipation of pressure would shorten an explicit step.
        let scales_dissipation =
            !is_explicit && scheme.splitting.is_none() && !physics.smears_shocks;
        let transport = Units::of(physics).transport(&physics.gas, physics.model);
        let turbulence = transport.turbulence;
        let shock_sensor =
            physics.smears_shocks.then(|| variable::turbulence(turbulence.variables(), dimension));
        let order_blending =
            shock_sensor.map_or(variable::order_blending(dimension), |sensor| sensor + 1);
        Self {
            simd,
            gamma: physics.gas.gamma,
            inviscid: Inviscid::new(physics, scheme, simd, dimension, order_blending),
            correction: Inviscid::correction(physics, scheme, simd, order_blending),
            flux: scheme.flux,
            low_mach: LowMach::new(physics.typical_mach())
                .filter(|_| is_revised && scales_dissipation),
            scalar_blending: is_revised.then_some(order_blending),
            has_second_order_boundaries: is_revised,
            shock_sensor,
            turbulence,
            transport: (physics.model != Model::Euler).then_some(transport),
        }
    }

    /// How many are transported.
    #[inline(always)]
    pub fn scalars(&self) -> usize {
        self.turbulence.scalars().len()
    }

    /// How many variables a flow field has.
    pub fn flow_variables(&self, dimension: usize) -> usize {
        self.shock_sensor
            .map_or(variable::turbulence(self.turbulence.variables(), dimension), |sensor| {
                sensor + 2
            })
    }
}
