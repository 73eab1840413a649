//! The exact motion of a structure's modes under a given force, for a time method with stages.

use super::structure::{Modal, Structure};
use crate::base::dense::{self, Dense, column};

impl Structure {
    /// As [`Structure::advance`], but exact if the force is the parabola in time that has this `mean`.
    /// So it neither damps nor slows a mode, however long the step. It leaves the work to the caller.
    pub fn advance_exactly(
        &self,
        from: &Modal,
        mean: &[f64],
        force: Vec<f64>,
        step: f64,
        time: f64,
    ) -> Modal {
        let (first, count) = (&from.force[0], self.modes());
        let parabola = |r: usize, power: usize| {
            let bulge = 6.0 * mean[r] - 3.0 * (first[r] + force[r]);
            [first[r], force[r] - first[r] + bulge, -bulge][power]
        };
        // The state is the displacement, the velocity times the step, and 1, s and s² of the time s in steps.
        let size = 2 * count + 3;
        let pushes = Dense::from_fn(count, size, |r, c| match c.checked_sub(2 * count) {
            Some(power) => step * step * parabola(r, power),
            None if c == r => -step * step * self.stiffness[r],
            None => -step * self.damping[r] * f64::from(c == count + r),
        });
        // That moves driven modes, and ages the rest of the state.
        let mut modal = self.advance(from, force, step, time);
        if !self.is_free() {
            return modal;
        }
        let accelerations = self.over_mass(&pushes);
        let rates = Dense::from_fn(size, size, |r, c| match r.checked_sub(2 * count) {
            Some(power) => power as f64 * f64::from(c + 1 == r),
            None if r < count => f64::from(c == count + r),
            None => accelerations[(r - count, c)],
        });
        let start = column(size, |r| match r.checked_sub(2 * count) {
            Some(power) => f64::from(power == 0),
            None if r < count => from.displacement[0][r],
            None => step * from.velocity[r - count],
        });
        let end = dense::exponential(&rates) * start;
        for r in 0..count {
            (modal.displacement[0][r], modal.velocity[r]) =
                (end[(r, 0)], end[(count + r, 0)] / step);
        }
        modal
    }

    /// The displacement at three close `times`, of which `times[now]` is that of `modal`.
    pub fn trail(&self, modal: &Modal, times: [f64; 3], now: usize) -> [Vec<f64>; 3] {
        let (Modal { displacement: [q, ..], velocity: v, force: [force, _], .. }, modes) =
            (modal, 0..self.modes());
        if !self.is_free() {
            let driven = times.map(|time| self.driven(time));
            return [0, 1, 2].map(|at| {
                modes.clone().map(|r| q[r] + (driven[at][r] - driven[now][r])).collect()
            });
        }
        let push = |r: usize| force[r] - self.damping[r] * v[r] - self.stiffness[r] * q[r];
        let acceleration = self.over_mass(&column(self.modes(), push));
        times.map(|time| {
            let ahead = time - times[now];
            modes
                .clone()
                .map(|r| q[r] + ahead * (v[r] + 0.5 * ahead * acceleration[(r, 0)]))
                .collect()
        })
    }

    fn over_mass(&self, forces: &Dense) -> Dense {
        dense::solve(&self.matrix(0.0, 0.0), forces).expect("a mass is positive")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::structure::tests::section;

    #[test]
    fn free_modes_keep_their_energy_and_forced_ones_follow_many_small_steps() {
        let (free, damped, mut start) = (section(0.0), section(0.3), Modal::at_rest(vec![0.0; 2]));
        free.disturb(&mut start);
        let far = free.advance_exactly(&start, &[0.0; 2], vec![0.0; 2], 7.3, 0.0);
        assert!((free.energy(&far) / free.energy(&start) - 1.0).abs() < 1e-10);

        let force = |t: f64| vec![3.0 * t * t, 2.0 * t - 5.0 * t * t];
        let exact = damped.advance_exactly(&start, &[1.0, 1.0 - 5.0 / 3.0], force(1.0), 1.0, 0.0);
        let times = (1..=20_000).map(|n| f64::from(n) / 2e4);
        let stepped = times.fold(start, |modal, t| damped.advance(&modal, force(t), 5e-5, t));
        for r in 0..2 {
            assert!((exact.displacement[0][r] - stepped.displacement[0][r]).abs() < 1e-6);
            assert!((exact.velocity[r] - stepped.velocity[r]).abs() < 1e-5);
        }
    }
}
