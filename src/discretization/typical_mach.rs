//! The Mach number that a case's low-Mach scaling starts from.

use super::boundary::Condition;
use super::boundary::variation::{Hold, Variation};
use super::problem::{Physics, TimeStep, Timing};
use super::units::Units;

/// A time step is taken to follow a motion of at least this fraction of the reference length. One
/// that is short enough to resolve sound then leaves it unscaled.
const MOTION_IN_A_STEP: f64 = 0.01;

/// That of the fastest gas or motion. None if nothing tells it before the flow is solved.
pub fn typical_mach(physics: &Physics, timing: Option<Timing>) -> Option<f64> {
    let (gas, units) = (&physics.gas, Units::of(physics));
    let conditions = || physics.boundaries.iter().map(|boundary| boundary.condition);
    let exit =
        conditions().fold(physics.free_stream.pressure, |lowest, condition| match condition {
            Condition::Outflow { pressure } => lowest.min(pressure),
            _ => lowest,
        });
    let mut fastest = gas.mach(&physics.oncoming());
    for boundary in &physics.boundaries {
        fastest = fastest.max(match (boundary.condition, &boundary.variation) {
            (_, Some(Variation::Outlet(outlet))) if outlet.hold != Hold::Pressure => return None,
            (Condition::Farfield(state) | Condition::Fixed(state), _) => gas.mach(&state),
            (Condition::Inflow { total_pressure, .. }, _) => {
                let heating = (total_pressure / exit).powf(1.0 - 1.0 / gas.gamma);
                (2.0 / (gas.gamma - 1.0) * (heating - 1.0).max(0.0)).sqrt()
            }
            _ => 0.0,
        });
    }
    if fastest == 0.0 || physics.initial.is_some() {
        fastest = fastest.max(physics.reference.velocity / units.velocity);
    }
    if let Some(Timing { time_step: TimeStep::Seconds(step), .. }) = timing {
        let motion = MOTION_IN_A_STEP * physics.reference.length * units.length;
        fastest = fastest.max(motion / (step * units.velocity));
    }
    Some(fastest)
}
