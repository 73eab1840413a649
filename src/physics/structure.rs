//! A linear structure in its modes: `M q̈ + C q̇ + K q = F`, in SI.
//!
//! The modal approach is that of Chen and Zha, "3D Simulation of a Transonic Wing Flutter using an
//! Efficient High Resolution Upwind Scheme", Sec. 3. Time steps use the trapezoidal rule instead of
//! its backward difference, which would damp the modes and so hide flutter.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::base::dense::{self, Dense, column};
use crate::base::expression::Expression;

/// No step towards the static deflection moves a wall by more than this share of the reference length.
const LONGEST_STRIDE: f64 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Structure {
    /// By rows.
    pub mass: Vec<Vec<f64>>,
    /// The diagonals.
    pub damping: Vec<f64>,
    pub stiffness: Vec<f64>,
    /// The largest displacement of a wall, in reference lengths, for 1 of each coordinate.
    pub reach: Vec<f64>,
    /// What the air's loads are multiplied by, as if it were denser.
    pub load_factor: f64,
    /// Added when time starts.
    pub initial_displacement: Vec<f64>,
    pub initial_velocity: Vec<f64>,
    /// A mode that follows a formula in time, while the others are held.
    pub forced: Option<(usize, Expression)>,
    pub shaking: Option<Shaking>,
    /// Whether the grid's shape is that under the steady flow's load, which then does not count.
    pub is_preloaded: bool,
}

/// Modes that swing harmonically, after a first period in which they grow, while the others are held.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shaking {
    /// Each with its phase, in radians.
    pub modes: Vec<(usize, f64)>,
    pub amplitude: f64,
    /// In Hz.
    pub frequency: f64,
}

/// The state of the modes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Modal {
    /// Now, and one and two time steps ago.
    pub displacement: [Vec<f64>; 3],
    pub velocity: Vec<f64>,
    /// Now, and a time step ago.
    pub force: [Vec<f64>; 2],
    /// What the air has done on the structure since time started.
    pub work: f64,
    /// The displacement that time started from, before any disturbance.
    pub rest: Vec<f64>,
    pub search: Search,
    /// The steady force that is left out of `force`; empty if none is.
    pub preload: Vec<f64>,
}

/// Broyden's method for the static deflection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Search {
    /// Of the force by the displacement, by rows.
    pub slopes: Vec<Vec<f64>>,
    /// The displacement and the force before the last move.
    pub before: Option<[Vec<f64>; 2]>,
}

impl Structure {
    pub fn modes(&self) -> usize {
        self.stiffness.len()
    }

    pub fn is_free(&self) -> bool {
        self.forced.is_none() && self.shaking.is_none()
    }

    /// How far from rest each mode is driven at `time`, unless it [`Structure::is_free`].
    pub fn driven(&self, time: f64) -> Vec<f64> {
        let mut q = vec![0.0; self.modes()];
        if let Some((mode, law)) = &self.forced {
            q[*mode] = law.value([0.0; 3], time);
        }
        if let Some(Shaking { modes, amplitude, frequency }) = &self.shaking {
            let (periods, grown) = (frequency * time, (frequency * time).clamp(0.0, 1.0));
            let size = amplitude * grown * grown * (3.0 - 2.0 * grown);
            modes.iter().for_each(|&(mode, phase)| q[mode] = size * (TAU * periods + phase).sin());
        }
        q
    }

    /// The share of critical damping that would take away the `work` that the air does in a cycle of
    /// the shaking.
    pub fn damping_of_work(&self, work: f64) -> Option<f64> {
        let Shaking { modes, amplitude, frequency } = self.shaking.as_ref()?;
        let critical = |&(n, _): &(usize, f64)| 2.0 * (self.stiffness[n] * self.mass[n][n]).sqrt();
        Some(
            -work
                / (0.5
                    * TAU
                    * TAU
                    * frequency
                    * amplitude.powi(2)
                    * modes.iter().map(critical).sum::<f64>()),
        )
    }

    /// One for each of a row's blades. Each is disturbed a `phase` ahead of the one before, in radians.
    pub fn repeated(&self, copies: usize, phase: f64) -> Self {
        let (count, all) = (self.modes(), 0..copies * self.modes());
        let entry = |r: usize, c: usize| {
            if r / count == c / count { self.mass[r % count][c % count] } else { 0.0 }
        };
        let start = |n: usize| {
            let (mode, (sine, cosine)) = (n % count, (phase * (n / count) as f64).sin_cos());
            let (q, v) = (self.initial_displacement[mode], self.initial_velocity[mode]);
            let rate = (self.stiffness[mode] / self.mass[mode][mode]).sqrt();
            (q * cosine + v / rate * sine, v * cosine - q * rate * sine)
        };
        let (initial_displacement, initial_velocity) = all.clone().map(start).unzip();
        let shaking = self.shaking.as_ref().map(|shaking| {
            let modes =
                (0..copies).map(|copy| (shaking.modes[0].0 + copy * count, phase * copy as f64));
            Shaking { modes: modes.collect(), ..*shaking }
        });
        Self {
            mass: all.clone().map(|r| all.clone().map(|c| entry(r, c)).collect()).collect(),
            damping: self.damping.repeat(copies),
            stiffness: self.stiffness.repeat(copies),
            reach: self.reach.repeat(copies),
            initial_displacement,
            initial_velocity,
            shaking,
            ..self.clone()
        }
    }

    /// `M`, plus multiples of `C` and `K`.
    pub fn matrix(&self, of_damping: f64, of_stiffness: f64) -> Dense {
        Dense::from_fn(self.modes(), self.modes(), |r, c| {
            let diagonal = of_damping * self.damping[r] + of_stiffness * self.stiffness[r];
            self.mass[r][c] + if r == c { diagonal } else { 0.0 }
        })
    }

    /// In Hz with no air, the lowest first.
    pub fn frequencies(&self) -> Vec<f64> {
        let scaled =
            |r: usize, c: usize| self.mass[r][c] / (self.stiffness[r] * self.stiffness[c]).sqrt();
        let periods = dense::symmetric_eigen(&Dense::from_fn(self.modes(), self.modes(), scaled))
            .map_or(vec![f64::NAN; self.modes()], |eigen| eigen.0);
        let mut frequencies: Vec<_> =
            periods.iter().map(|square| 1.0 / (TAU * square.sqrt())).collect();
        frequencies.sort_by(f64::total_cmp);
        frequencies
    }

    /// The same structure under `load` times the air's loads, with `frequency_factor` times its frequencies.
    pub fn scaled(&self, [load, frequency_factor]: [f64; 2]) -> Self {
        let times =
            |values: &[f64], factor: f64| values.iter().map(|value| value * factor).collect();
        Self {
            damping: times(&self.damping, frequency_factor),
            stiffness: times(&self.stiffness, frequency_factor * frequency_factor),
            load_factor: self.load_factor * load,
            ..self.clone()
        }
    }

    /// Kinetic and elastic.
    pub fn energy(&self, Modal { displacement: [q, ..], velocity: v, .. }: &Modal) -> f64 {
        let of_mode = |r: usize| {
            let momentum: f64 = self.mass[r].iter().zip(v).map(|(mass, v)| mass * v).sum();
            0.5 * (momentum * v[r] + self.stiffness[r] * q[r] * q[r])
        };
        (0..self.modes()).map(of_mode).sum()
    }

    /// Applies the starting disturbance to a state at rest.
    pub fn disturb(&self, modal: &mut Modal) {
        modal.rest = modal.displacement[0].clone();
        let driven = self.driven(0.0);
        modal.hold_at(
            (0..self.modes())
                .map(|n| modal.rest[n] + self.initial_displacement[n] + driven[n])
                .collect(),
        );
        if self.is_preloaded {
            modal.preload = modal.force[0].clone();
        }
        modal.velocity = self.initial_velocity.clone();
    }

    /// The state at `time`, a `step` after `from`, if the force is then `force`.
    pub fn advance(&self, from: &Modal, force: Vec<f64>, step: f64, time: f64) -> Modal {
        let (Modal { displacement: [q, before, _], velocity: v, .. }, count) = (from, self.modes());
        let mean_force = |r: usize| 0.5 * (from.force[0][r] + force[r]);
        let (mut displacement, mut velocity) = (q.clone(), vec![0.0; count]);
        if !self.is_free() {
            let [before, now, after] =
                [-1e-3, 0.0, 1e-3].map(|steps| self.driven(time + steps * step));
            let shaken = self.shaking.iter().flat_map(|shaking| &shaking.modes).map(|mode| mode.0);
            for mode in self.forced.iter().map(|forced| forced.0).chain(shaken) {
                displacement[mode] = from.rest[mode] + now[mode];
                velocity[mode] = (after[mode] - before[mode]) / (2e-3 * step);
            }
        } else {
            let push = |r: usize| {
                step * (mean_force(r)
                    - self.damping[r] * v[r]
                    - self.stiffness[r] * (q[r] + 0.5 * step * v[r]))
            };
            let gain =
                dense::solve(&self.matrix(0.5 * step, 0.25 * step * step), &column(count, push));
            for (r, gain) in gain.expect("a mass is positive").col_as_slice(0).iter().enumerate() {
                (displacement[r], velocity[r]) = (q[r] + step * (v[r] + 0.5 * gain), v[r] + gain);
            }
        }
        Modal {
            work: from.work
                + (0..count).map(|r| mean_force(r) * (displacement[r] - q[r])).sum::<f64>(),
            displacement: [displacement, q.clone(), before.clone()],
            force: [force, from.force[0].clone()],
            velocity,
            ..from.clone()
        }
    }

    /// How far the force would move a wall from where it is, in reference lengths.
    pub fn imbalance(&self, Modal { displacement: [q, ..], force: [force, _], .. }: &Modal) -> f64 {
        if self.is_preloaded { 0.0 } else { self.farthest(|r| force[r] / self.stiffness[r] - q[r]) }
    }

    fn farthest(&self, change: impl Fn(usize) -> f64) -> f64 {
        (0..self.modes()).map(|r| (change(r) * self.reach[r]).abs()).fold(0.0, f64::max)
    }

    /// Over that with no air, as far as the search for the static deflection has learnt it.
    fn stiffness_in_air(&self, modal: &Modal) -> Dense {
        Dense::from_fn(self.modes(), self.modes(), |r, c| {
            f64::from(r == c) - modal.search.slopes[r][c] / self.stiffness[r]
        })
    }

    /// Whether the static deflection is a balance that the least push would upset.
    pub fn is_past_divergence(&self, modal: &Modal) -> bool {
        dense::has_negative_determinant(&self.stiffness_in_air(modal))
    }

    /// Moves towards the static deflection. The force must be that of the settled flow.
    pub fn deflect(&self, modal: &mut Modal) {
        let (q, force, count) =
            (modal.displacement[0].clone(), modal.force[0].clone(), self.modes());
        let Search { slopes, before } = &mut modal.search;
        if let Some([old_q, old_force]) = before.replace([q.clone(), force.clone()]) {
            let moved: Vec<_> = (0..count).map(|c| q[c] - old_q[c]).collect();
            let square: f64 = (0..count).map(|c| (moved[c] * self.reach[c]).powi(2)).sum();
            for (r, slopes) in slopes.iter_mut().enumerate().filter(|_| square > 0.0) {
                let miss =
                    force[r] - old_force[r] - (0..count).map(|c| slopes[c] * moved[c]).sum::<f64>();
                (0..count)
                    .for_each(|c| slopes[c] += miss * moved[c] * self.reach[c].powi(2) / square);
            }
        }
        let imbalance = column(count, |r| force[r] / self.stiffness[r] - q[r]);
        let Some(change) = dense::solve(&self.stiffness_in_air(modal), &imbalance) else { return };
        let change = change.col_as_slice(0);
        let share = (LONGEST_STRIDE / self.farthest(|r| change[r])).min(1.0);
        modal.hold_at((0..count).map(|r| q[r] + share * change[r]).collect());
    }
}

impl Modal {
    pub fn at_rest(displacement: Vec<f64>) -> Self {
        let zeros = vec![0.0; displacement.len()];
        Self {
            displacement: [(); 3].map(|()| displacement.clone()),
            velocity: zeros.clone(),
            force: [zeros.clone(), zeros.clone()],
            work: 0.0,
            search: Search { slopes: vec![zeros; displacement.len()], before: None },
            rest: displacement,
            preload: Vec::new(),
        }
    }

    fn hold_at(&mut self, displacement: Vec<f64>) {
        self.displacement = [(); 3].map(|()| displacement.clone());
    }

    /// The force after a step that is `ratio` times as long as the last, if it goes on as it went.
    pub fn foreseen_force(&self, ratio: f64) -> Vec<f64> {
        self.force[0]
            .iter()
            .zip(&self.force[1])
            .map(|(now, before)| now + ratio * (now - before))
            .collect()
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// Isogai's section, with a pitch frequency of 1 Hz.
    pub fn section(damping: f64) -> Structure {
        Structure {
            mass: vec![vec![1.0, -1.8], vec![-1.8, 3.48]],
            damping: vec![damping, 2.0 * damping],
            stiffness: vec![TAU * TAU, 3.48 * TAU * TAU],
            reach: vec![1.0, 3.0],
            load_factor: 1.0,
            initial_displacement: vec![0.01, 0.0],
            initial_velocity: vec![0.0, 0.2],
            forced: None,
            shaking: None,
            is_preloaded: false,
        }
    }

    #[test]
    fn the_coupled_frequencies_are_the_published_ones() {
        let frequencies = section(0.0).frequencies();
        assert!((frequencies[0] - 0.713).abs() < 1e-3 && (frequencies[1] - 5.34).abs() < 1e-2);
        assert!(
            (section(0.0).scaled([7.0, 2.0]).frequencies()[0] - 2.0 * frequencies[0]).abs() < 1e-12
        );
    }

    #[test]
    fn the_energy_changes_by_the_work_alone_however_long_the_step() {
        let (structure, mut random) = (section(0.0), fastrand::Rng::with_seed(1));
        let mut modal = Modal::at_rest(vec![0.0; 2]);
        structure.disturb(&mut modal);
        let energy = structure.energy(&modal);
        for _ in 0..200 {
            modal = structure.advance(
                &modal,
                vec![random.f64() - 0.5, random.f64()],
                random.f64(),
                0.0,
            );
            assert!((structure.energy(&modal) - energy - modal.work).abs() < 1e-13);
        }
        let damped = section(0.3).advance(&modal, modal.force[0].clone(), 0.01, 0.0);
        assert!(structure.energy(&damped) - damped.work < energy);
    }

    #[test]
    fn the_static_deflection_is_found_where_the_air_is_far_stiffer_than_the_structure() {
        let (structure, mut modal) = (section(0.0), Modal::at_rest(vec![0.0; 2]));
        for _ in 0..12 {
            let lift = 900.0 * (0.01 + modal.displacement[0][1]);
            modal.force[0] = vec![lift, -1.5 * lift];
            structure.deflect(&mut modal);
        }
        let exact = -13.5 / (structure.stiffness[1] + 1350.0);
        assert!((modal.displacement[0][1] / exact - 1.0).abs() < 1e-9);
        assert!(!structure.is_past_divergence(&modal));
    }
}
