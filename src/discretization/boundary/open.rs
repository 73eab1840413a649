//! The states at boundaries that the flow can cross. The gas constant is 1, and normals point out.
//!
//! A `scale` is that of [`crate::numerics::flux::low_mach`]: the wave that leaves must be the flux's own.

use std::array::from_fn;

use crate::base::simd::{Number, SimdVector};
use crate::base::vector::Vector;
use crate::physics::state::State;

/// Rises smoothly from 0 to 1 as `x` goes from `from` to `to`. Newton's method would hop between
/// the two sides of a plain switch.
pub fn ramp<T: Number>(x: T, from: f64, to: f64) -> T {
    let fraction = ((x - from) / T::splat(to - from)).within(0.0, 1.0);
    fraction * fraction * (T::splat(3.0) - fraction * 2.0)
}

fn blend<T: Number>(a: T, b: T, weight_of_b: T) -> T {
    a + weight_of_b * (b - a)
}

fn normal_speed<T: Number>(state: &State<T>, normal: SimdVector<T>) -> T {
    SimdVector(state.velocity).dot(normal)
}

/// Each characteristic variable from the side where its wave starts.
///
/// The acoustic ones are `p ± ρc u`. Riemann's `u ± 2c / (γ - 1)` would turn an entropy wave into
/// sound, which the LDE flux turns into entropy again: at low Mach numbers that loop is unstable.
pub fn farfield<T: Number>(
    gamma: f64,
    inside: &State<T>,
    outside: &State<T>,
    normal: SimdVector<T>,
    scale: T,
) -> State<T> {
    let (speed_in, speed_out) = (normal_speed(inside, normal), normal_speed(outside, normal));
    let (sound_in, sound_out) = (inside.sound_speed(gamma), outside.sound_speed(gamma));
    let impedance = outside.density * sound_out;
    // The wave that enters keeps its true impedance, so that sound does not reflect.
    let out = impedance * scale;

    let wave = |state: &State<T>, speed: T, impedance: T| state.pressure + impedance * speed;
    let leaving = blend(
        wave(inside, speed_in, out),
        wave(outside, speed_out, out),
        ramp(-speed_out / sound_out, 0.95, 1.0),
    );
    let entering = blend(
        wave(outside, speed_out, -impedance),
        wave(inside, speed_in, -impedance),
        ramp(speed_in / sound_in, 0.95, 1.0),
    );
    let speed = (leaving - entering) / (impedance + out);
    let pressure =
        (leaving - out * speed).at_least(inside.pressure.at_most(outside.pressure) * 0.1);

    let is_outflow = ramp(speed / (sound_out * scale), -1e-3, 1e-3);
    let mix = |entry: T, exit: T| blend(entry, exit, is_outflow);
    let velocity = SimdVector(from_fn(|c| mix(outside.velocity[c], inside.velocity[c])));
    State {
        density: mix(outside.density, inside.density)
            * (pressure / mix(outside.pressure, inside.pressure)).pow(1.0 / gamma),
        velocity: (velocity + normal * (speed - velocity.dot(normal))).0,
        pressure,
        turbulence: from_fn(|n| mix(outside.turbulence[n], inside.turbulence[n])),
    }
}

/// Flow from a reservoir at rest, in a given direction, at the speed that the leaving wave allows.
pub fn inflow<T: Number>(
    gamma: f64,
    inside: &State<T>,
    reservoir: &State<T>,
    direction: Vector,
    normal: SimdVector<T>,
    scale: T,
) -> State<T> {
    let direction = SimdVector::splat(direction);
    let expanded = |speed: T| {
        // A negative speed is flow that leaves, as it may while a run starts.
        let mach = speed.at_least(T::zero()) / reservoir.sound_speed(gamma);
        let cooling =
            (T::splat(1.0) - mach * (0.5 * (gamma - 1.0)) * mach).at_least(T::splat(0.01));
        let density = reservoir.density * cooling.pow(1.0 / (gamma - 1.0));
        let pressure = reservoir.pressure * cooling * density / reservoir.density;
        State { density, velocity: (direction * speed).0, pressure, ..*reservoir }
    };
    // One Newton step from the speed inside, which is all that a smooth flow needs.
    let impedance = inside.density * inside.sound_speed(gamma) * scale;
    let leaving = |state: &State<T>| state.pressure + impedance * normal_speed(state, normal);
    let speed = normal_speed(inside, direction);
    let guess = expanded(speed);
    let slope = guess.density * speed.at_least(T::zero())
        + impedance * direction.dot(normal).abs().at_least(T::splat(0.05));
    expanded(speed + (leaving(&guess) - leaving(inside)) / slope)
}

/// The ghost that mirrors `inside`, so that the face between them has the given pressure where the
/// flow is subsonic. Holding it in the ghosts instead would shift the whole pressure level, by
/// `ρc` times the change of velocity over the last cell.
pub fn outflow<T: Number>(
    gamma: f64,
    inside: &State<T>,
    pressure: T,
    normal: SimdVector<T>,
) -> State<T> {
    let supersonic = ramp(normal_speed(inside, normal) / inside.sound_speed(gamma), 0.95, 1.0);
    let ratio = blend((pressure / inside.pressure).squared(), T::splat(1.0), supersonic);
    State {
        pressure: inside.pressure * ratio,
        density: inside.density * ratio.pow(1.0 / gamma),
        ..*inside
    }
}

/// As [`outflow`], with the velocity of the wave that brings the change of pressure (Chen, Im and
/// Zha, Eq. 38). Without it, gas that leaves at Mach 0.7 can ignore a tenth of the pressure.
pub fn outflow_by_wave<T: Number>(
    gamma: f64,
    inside: &State<T>,
    pressure: T,
    normal: SimdVector<T>,
) -> State<T> {
    let ghost = outflow(gamma, inside, pressure, normal);
    let gain = (inside.sound_speed(gamma) - ghost.sound_speed(gamma)) * 2.0 / T::splat(gamma - 1.0);
    State { velocity: (SimdVector(inside.velocity) + normal * gain).0, ..ghost }
}

/// The state on the face itself: the given pressure where the flow is subsonic, with the velocity of
/// the wave that brings it.
pub fn outflow_on_face<T: Number>(
    gamma: f64,
    inside: &State<T>,
    pressure: T,
    normal: SimdVector<T>,
    scale: T,
) -> State<T> {
    let sound = inside.sound_speed(gamma);
    let supersonic = ramp(normal_speed(inside, normal) / sound, 0.95, 1.0);
    let pressure = blend(pressure, inside.pressure, supersonic);
    let density = inside.density * (pressure / inside.pressure).pow(1.0 / gamma);
    let face = State { pressure, density, ..*inside };
    let gain = (sound - face.sound_speed(gamma)) * (2.0 / (gamma - 1.0)) / scale;
    State { velocity: (SimdVector(inside.velocity) + normal * gain).0, ..face }
}
