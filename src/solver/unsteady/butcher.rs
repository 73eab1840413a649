//! The implicit Runge-Kutta method ESDIRK4(3)6L[2]SA of Kennedy and Carpenter (Applied Numerical
//! Mathematics 44, 2003): L-stable, of fourth order, with an explicit first stage.

use std::array::from_fn;

pub const STAGES: usize = 6;
/// A weight for each stage.
pub type Weights = [f64; STAGES];

pub const DIAGONAL: f64 = 0.25;
/// As fractions of the step.
pub const TIMES: Weights = [0.0, 0.5, 0.332, 0.62, 0.85, 1.0];
/// The last stage is the step's result.
#[rustfmt::skip]
pub const TABLEAU: [Weights; STAGES] = [
    [0.0; STAGES],
    [0.25, DIAGONAL, 0.0, 0.0, 0.0, 0.0],
    [8611.0 / 62500.0, -1743.0 / 31250.0, DIAGONAL, 0.0, 0.0, 0.0],
    [5012029.0 / 34652500.0, -654441.0 / 2922500.0, 174375.0 / 388108.0, DIAGONAL, 0.0, 0.0],
    [15267082809.0 / 155376265600.0, -71443401.0 / 120774400.0, 730878875.0 / 902184768.0, 2285395.0 / 8070912.0, DIAGONAL, 0.0],
    [82889.0 / 524892.0, 0.0, 15625.0 / 83664.0, 69875.0 / 102672.0, -2260.0 / 8211.0, DIAGONAL],
];
/// The embedded method, of third order.
const EMBEDDED: Weights = [
    4586570599.0 / 29645900160.0,
    0.0,
    178811875.0 / 945068544.0,
    814220225.0 / 1159782912.0,
    -3700637.0 / 11593932.0,
    61727.0 / 225920.0,
];

/// A sum of the stages' values, and of the step times the first stage's slope. The later slopes are
/// not taken from residuals, which would magnify what the sub-iterations leave.
pub struct Combination {
    pub values: Weights,
    pub first_slope: f64,
}

impl Combination {
    /// The step times this sum of the stages' slopes.
    fn of_slopes(mut slopes: Weights) -> Self {
        let mut values = [0.0; STAGES];
        for stage in (1..STAGES).rev() {
            let weight = slopes[stage] / DIAGONAL;
            (values[stage], values[0]) = (weight, values[0] - weight);
            (0..stage).for_each(|earlier| slopes[earlier] -= weight * TABLEAU[stage][earlier]);
        }
        Self { values, first_slope: slopes[0] }
    }

    /// A stage's value but for its own slope.
    pub fn known_part(stage: usize) -> Self {
        let mut known = Self::of_slopes(from_fn(|n| f64::from(n < stage) * TABLEAU[stage][n]));
        known.values[0] += 1.0;
        known
    }

    /// The result less that of the embedded method. It has no part of the first slope.
    pub fn error() -> Weights {
        Self::of_slopes(from_fn(|n| TABLEAU[STAGES - 1][n] - EMBEDDED[n])).values
    }
}

/// A first guess at a stage: the polynomial through the start and the two stages before it.
pub fn guess(stage: usize) -> Weights {
    let known = || (0..stage).filter(|&n| n == 0 || n + 2 >= stage);
    let mut weights = [0.0; STAGES];
    for n in known() {
        let factor = |m: usize| (TIMES[stage] - TIMES[m]) / (TIMES[n] - TIMES[m]);
        weights[n] = known().filter(|&m| m != n).map(factor).product();
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dot(a: Weights, b: Weights) -> f64 {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }

    /// The stages of a step of `y' = z y` from 1.
    fn stages(z: f64) -> Weights {
        let mut values = [1.0; STAGES];
        for stage in 1..STAGES {
            let known = Combination::known_part(stage);
            values[stage] =
                (dot(known.values, values) + known.first_slope * z) / (1.0 - DIAGONAL * z);
        }
        values
    }

    #[test]
    fn a_step_is_of_fourth_order_its_estimate_of_third_and_a_stiff_mode_dies() {
        let miss = |z: f64| stages(z)[STAGES - 1] - z.exp();
        let estimate = |z: f64| dot(Combination::error(), stages(z));
        assert!(((miss(-0.04) / miss(-0.02)).log2() - 5.0).abs() < 0.1);
        assert!(((estimate(-0.04) / estimate(-0.02)).log2() - 4.0).abs() < 0.1);
        assert!(stages(-1e8)[STAGES - 1].abs() < 1e-6 && estimate(-1e8).abs() < 0.2);
    }

    #[test]
    fn the_stages_integrate_a_line_and_the_last_a_cubic() {
        for stage in 1..STAGES {
            for power in 0..if stage + 1 == STAGES { 4 } else { 2 } {
                let exact = TIMES[stage].powi(power + 1) / f64::from(power + 1);
                assert!((dot(TABLEAU[stage], TIMES.map(|c| c.powi(power))) - exact).abs() < 1e-14);
            }
        }
        assert!((dot(guess(4), TIMES.map(|c| c * c)) - TIMES[4] * TIMES[4]).abs() < 1e-14);
    }
}
