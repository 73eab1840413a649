//! The low-diffusion E-CUSP flux: Wang and Zha, "Comparison of a Low Diffusion E-CUSP and the Roe
//! Scheme for RANS Calculation", Eqs. 22 to 29.
//!
//! It holds contacts and boundary layers as sharply as Roe's flux, with no matrix and no expansion
//! shock. Like Roe's, it needs [`super::low_mach`] in slow flow.
//!
//! It departs from the paper in two main ways. On a moving face the paper's flux depends on which way the face
//! points; here Mach numbers are relative to the face, and the interface pressure does the face's
//! work. And where slow flow expands across a face, the paper convects from downwind, which is
//! unstable in the thin cells of a boundary layer; here the same mass flux comes from upwind.

use super::{Face, Method, ScalarFlux};
use crate::base::simd::{Scalar, each};
use crate::physics::state::{Conserved, Primitive};

pub struct Lde;

/// One side's share of each part of the flux, from its Mach number towards the face.
struct Split<V> {
    convection: V,
    /// What the side offers as `M½`.
    diffusion: V,
    pressure: V,
    work: V,
}

impl<V: Scalar> Split<V> {
    #[inline(always)]
    fn new(mach: V) -> Self {
        let one = V::splat(1.0);
        let subsonic = mach.at_most(one).at_least(-one);
        let excess = (mach - one).at_least(V::zero());
        let half = subsonic.fma(V::splat(0.5), V::splat(0.5));
        let square = half.squared();
        Self {
            convection: square + excess,
            diffusion: (-one).if_below(mach, square - subsonic, V::zero()),
            pressure: square * (V::splat(2.0) - subsonic),
            work: half + excess,
        }
    }
}

impl Method for Lde {
    #[inline(always)]
    fn flux<V: Scalar, const D: usize>(
        gamma: f64,
        left: &Primitive<V, D>,
        right: &Primitive<V, D>,
        face: &Face<V, D>,
    ) -> (Conserved<V, D>, impl ScalarFlux<V>) {
        // One division serves for four.
        let (densities, pressures) = (left.density * right.density, left.pressure * right.pressure);
        let per_all = (densities * pressures).recip();
        let (volume_left, volume_right) =
            (per_all * pressures * right.density, per_all * pressures * left.density);
        let sound_left = (left.pressure * gamma * volume_left).sqrt();
        let sound_right = (right.pressure * gamma * volume_right).sqrt();
        let sound = (sound_left + sound_right) * 0.5;
        let per_sound = sound.recip();
        let mach_left = (V::dot(left.velocity, face.normal) - face.speed) * per_sound;
        let mach_right = (face.speed - V::dot(right.velocity, face.normal)) * per_sound;
        let (from_left, from_right) = (Split::new(mach_left), Split::new(mach_right));

        // Eq. 24, where Φ is the ratio of the pressures; both speeds point towards the face.
        let half = mach_right.if_below(mach_left, from_left.diffusion, from_right.diffusion);
        let weighted = sound_right.fma(left.pressure, sound_left * right.pressure);
        let diffusion = half * weighted * (per_all * densities * 0.5);
        let speed_left = sound.fma(from_left.convection, -(diffusion * right.pressure));
        let speed_right = diffusion.fma(left.pressure, -(sound * from_right.convection));

        // Mass that the paper takes from the side it flows into comes from the other side instead.
        // From a far lighter side it would have to come so fast that explicit steps fail.
        let wrong = speed_right.at_least(V::zero()) * right.density.at_most(left.density * 2.0)
            - speed_left.at_most(V::zero()) * left.density.at_most(right.density * 2.0);
        let speed_left = wrong.fma(volume_left, speed_left);
        let speed_right = speed_right - wrong * volume_right;
        // Eq. 24 grows with the pressures' ratio, and at a blast would empty a cell many times over.
        let speed_left = speed_left.at_most(sound.fma(from_left.convection, sound));
        let speed_right = speed_right.at_least(-sound.fma(from_right.convection, sound));

        let pressure = from_left.pressure.fma(left.pressure, from_right.pressure * right.pressure);
        let work = from_left.work.fma(left.pressure, -(from_right.work * right.pressure));
        let work = sound.fma(work, face.speed * pressure);
        let (left, right) = (left.conserved(gamma), right.conserved(gamma));
        let flux = Conserved {
            mass: speed_left.fma(left.mass, speed_right * right.mass),
            energy: speed_left.fma(left.energy, speed_right.fma(right.energy, work)),
            momentum: each!(c in D => {
                let pressure_force = pressure * face.normal[c];
                speed_left.fma(left.momentum[c], speed_right.fma(right.momentum[c], pressure_force))
            }),
        };
        (
            flux,
            SplitSpeeds { speeds: [speed_left, speed_right], densities: [left.mass, right.mass] },
        )
    }
}

struct SplitSpeeds<V> {
    speeds: [V; 2],
    densities: [V; 2],
}

impl<V: Scalar> ScalarFlux<V> for SplitSpeeds<V> {
    #[inline(always)]
    fn of(&self, [left, right]: [V; 2]) -> V {
        self.speeds[0].fma(self.densities[0] * left, self.speeds[1] * (self.densities[1] * right))
    }
}
