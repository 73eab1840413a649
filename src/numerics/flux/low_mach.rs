//! Scales a flux's acoustic dissipation with the speed of a slow flow, in place of that of sound.
//!
//! An upwind flux adds `ρc Δu / 2` to the pressure, which swamps a dynamic pressure as the Mach number
//! falls, and `Δp / 2c` to the mass flux, which grows too weak to couple the pressures of
//! neighbouring cells. Here `c` becomes `z c` in both, as under the preconditioning of Weiss and
//! Smith (AIAA Journal 33, 1995). It wraps any flux of two states.

use super::Face;
use crate::base::simd::{Scalar, each};
use crate::physics::state::{Conserved, Primitive};

/// The scale `z` is at least this many times the flow's typical Mach number.
const TYPICAL: f64 = 2.0;
/// It is also at least this many times the local one, which must exceed 1 for stability.
const LOCAL: f64 = 1.5;
/// And this many times a relative jump of pressure, which is no slow flow's.
const JUMP: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct LowMach {
    /// The scale in gas at rest.
    pub least: f64,
}

impl LowMach {
    /// None if the flow is fast enough to need no scaling.
    pub fn new(typical_mach: f64) -> Option<Self> {
        let least = TYPICAL * typical_mach;
        (least > 0.0 && least < 1.0).then_some(Self { least })
    }

    /// `jump` is a difference of pressure, over the pressure.
    #[inline(always)]
    pub fn scale<V: Scalar>(&self, mach_sq: V, jump: V) -> V {
        let square = mach_sq.fma(V::splat(LOCAL * LOCAL), V::splat(self.least * self.least));
        (jump * (JUMP * JUMP)).fma(jump, square).at_most(V::splat(1.0)).sqrt()
    }

    /// The scale between two states, and one over their speed of sound.
    #[inline(always)]
    pub fn at_face<V: Scalar, const D: usize>(
        &self,
        gamma: f64,
        [left, right]: &[Primitive<V, D>; 2],
        face: &Face<V, D>,
    ) -> (V, V) {
        let sum = each!(c in D => left.velocity[c] + right.velocity[c]);
        let speed = V::dot(sum, face.normal).fma(V::splat(0.5), -face.speed);
        let per_pressure = (left.pressure + right.pressure).recip();
        let per_sound_sq = (left.density + right.density) * per_pressure * (1.0 / gamma);
        let jump = (right.pressure - left.pressure) * per_pressure;
        (self.scale(speed.squared() * per_sound_sq, jump), per_sound_sq.sqrt())
    }

    /// Shrinks the jump in the normal velocity of `states`, and returns the mass flux that the jump in
    /// pressure drives, beyond an upwind flux's.
    #[inline(always)]
    pub fn apply<V: Scalar, const D: usize>(
        &self,
        gamma: f64,
        states: &mut [Primitive<V, D>; 2],
        face: &Face<V, D>,
    ) -> V {
        let (scale, slowness) = self.at_face(gamma, states, face);
        let [left, right] = states;
        let jump = V::dot(each!(c in D => right.velocity[c] - left.velocity[c]), face.normal);
        let rest = scale.fma(V::splat(-0.5), V::splat(0.5));
        for c in 0..D {
            let shift = jump * rest * face.normal[c];
            (left.velocity[c], right.velocity[c]) =
                (left.velocity[c] + shift, right.velocity[c] - shift);
        }
        (left.pressure - right.pressure) * rest * slowness / scale
    }
}

/// What a `mass` of the two states' mixture carries: its momentum and its total enthalpy.
#[inline(always)]
pub fn carried_by<V: Scalar, const D: usize>(
    gamma: f64,
    mass: V,
    [left, right]: &[Primitive<V, D>; 2],
) -> Conserved<V, D> {
    let velocity: [V; D] = each!(c in D => (left.velocity[c] + right.velocity[c]) * 0.5);
    let temperature = (left.pressure + right.pressure) / (left.density + right.density);
    let enthalpy =
        temperature.fma(V::splat(gamma / (gamma - 1.0)), V::dot(velocity, velocity) * 0.5);
    Conserved { mass, energy: mass * enthalpy, momentum: each!(c in D => mass * velocity[c]) }
}
