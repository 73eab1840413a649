//! The schemes of a run, in the solver's units.

use super::inviscid::Inviscid;
use super::{order_blending, shock_sensor};
use crate::base::simd::Simd;
use crate::discretization::problem::{Model, Physics, Scheme, SchemeRevision, Timing};
use crate::discretization::typical_mach::typical_mach;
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
    /// Whether the order falls only across a strong shock, which plane flow does not need. A further
    /// variable for each axis then holds the order blending along it.
    pub blends_by_axis: bool,
    /// Whether the viscous terms fall to second order there.
    pub blends_viscous_order: bool,
    /// The fraction by which a shock sensor of 1 raises its cell's CFL number in time.
    pub sensor_cfl: f64,
    /// Whether the hoop's source is corrected for finite-volume metrics at the axis.
    pub corrects_hoop: bool,
    pub turbulence: Turbulence,
    /// None in inviscid flow.
    pub transport: Option<Transport>,
}

impl Kernels {
    pub fn new(
        physics: &Physics,
        scheme: &Scheme,
        timing: Option<Timing>,
        simd: Simd,
        dimension: usize,
    ) -> Self {
        let is_revised = scheme.revision >= SchemeRevision::Second;
        let is_explicit = timing.is_some_and(|timing| timing.method.is_explicit());
        // The scaled dissipation of pressure would shorten an explicit step.
        let scales_dissipation =
            !is_explicit && scheme.splitting.is_none() && !physics.smears_shocks;
        let transport = Units::of(physics).transport(&physics.gas, physics.model);
        let turbulence = transport.turbulence;
        let shock_sensor =
            physics.smears_shocks.then(|| variable::turbulence(turbulence.variables(), dimension));
        let order_blending =
            shock_sensor.map_or(variable::order_blending(dimension), |sensor| sensor + 1);
        let has_revised_shocks = is_revised && physics.smears_shocks;
        Self {
            simd,
            gamma: physics.gas.gamma,
            inviscid: Inviscid::new(physics, scheme, simd, dimension, order_blending),
            correction: Inviscid::correction(physics, scheme, simd, order_blending)
                .filter(|_| !scheme.keeps_finite_volume_fluxes(physics)),
            flux: scheme.flux,
            low_mach: typical_mach(physics, timing)
                .and_then(LowMach::new)
                .filter(|_| is_revised && scales_dissipation),
            scalar_blending: is_revised.then_some(order_blending),
            has_second_order_boundaries: is_revised,
            shock_sensor,
            blends_by_axis: has_revised_shocks && (physics.is_axisymmetric || dimension == 3),
            blends_viscous_order: has_revised_shocks,
            corrects_hoop: physics.is_axisymmetric
                && scheme.keeps_finite_volume_metrics(physics)
                && scheme.reconstruction.order > 1,
            sensor_cfl: if has_revised_shocks { shock_sensor::ADDED_CFL } else { 0.0 },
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
                sensor + 2 + if self.blends_by_axis { dimension } else { 0 }
            })
    }

    /// The inviscid scheme of the faces across `axis`, which reads that axis's order blending.
    #[inline(always)]
    pub fn across(&self, axis: usize) -> (Inviscid, Option<Correction>) {
        let (mut inviscid, mut correction) = (self.inviscid, self.correction);
        if let Some(sensor) = self.shock_sensor.filter(|_| self.blends_by_axis) {
            let variable = order_blending::along(axis, sensor);
            match &mut inviscid {
                Inviscid::ByCell(reconstructor) => reconstructor.order_blending = variable,
                Inviscid::ByFace(convection) => convection.order_blending = variable,
            }
            correction.iter_mut().for_each(|correction| correction.order_blending = variable);
        }
        (inviscid, correction)
    }
}
