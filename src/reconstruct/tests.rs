use super::*;
use crate::field::{Field, START};

const PI: f64 = std::f64::consts::PI;

/// The low and high edge values of `variable` in `length` cells, whose values `cell` gives.
fn edges(
    simd: Simd,
    [epsilon, sharpness]: [f64; 2],
    variable: usize,
    length: usize,
    cell: impl Fn(isize) -> f64,
) -> Vec<[f64; 2]> {
    let mut cells = Field::new([length, 1, 1], 1, 2, variable::count(2));
    for i in -2..length as isize + 2 {
        cells.set([i, 0, 0], variable, cell(i));
        cells.set([i, 0, 0], variable::sharpness(2), sharpness);
    }
    let [mut low, mut high] = [(); 2].map(|()| Field::row(length, variable::count(2)));
    let reconstructor =
        Reconstructor { method: Reconstruction::Weno5, dimension: 2, epsilon: [epsilon; 3] };
    let (down, up) = (low.strip_mut(START), high.strip_mut(START));
    reconstructor.row(simd, cells.strip(START), down, up, length);
    (0..length as isize).map(|i| [&low, &high].map(|row| row.get([i, 0, 0], variable))).collect()
}

/// The value between `c` and `d`, as Jiang and Shu wrote it.
fn published([a, b, c, d, e]: [f64; 5], epsilon: f64) -> f64 {
    let values = [2.0 * a - 7.0 * b + 11.0 * c, -b + 5.0 * c + 2.0 * d, 2.0 * c + 5.0 * d - e]
        .map(|v| v / 6.0);
    let bends = [a - 2.0 * b + c, b - 2.0 * c + d, c - 2.0 * d + e];
    let slopes = [a - 4.0 * b + 3.0 * c, b - d, 3.0 * c - 4.0 * d + e];
    let weights = [0, 1, 2].map(|k| {
        let roughness = 13.0 / 12.0 * bends[k].powi(2) + 0.25 * slopes[k].powi(2);
        [0.1, 0.6, 0.3][k] / (epsilon + roughness).powi(2)
    });
    f64::dot(weights, values) / weights.iter().sum::<f64>()
}

#[test]
fn weno5_is_the_published_formula_on_every_simd_level() {
    let mut random = fastrand::Rng::with_seed(5);
    let values: Vec<f64> = (0..207).map(|_| random.f64().powi(3) - 0.3).collect();
    for (simd, epsilon) in Simd::available().into_iter().flat_map(|s| [(s, 1e-2), (s, 1e-6)]) {
        let found = edges(simd, [epsilon, 1.0], VELOCITY, 203, |i| values[(i + 2) as usize]);
        for ([low, high], cells) in found.into_iter().zip(values.windows(5)) {
            let [forwards, backwards] =
                [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0]].map(|order| order.map(|n| cells[n]));
            assert!((high - published(forwards, epsilon)).abs() < 1e-14);
            assert!((low - published(backwards, epsilon)).abs() < 1e-14);
        }
    }
}

#[test]
fn weno5_is_of_fifth_order() {
    let error = |length: usize, epsilon: f64| {
        let angle = |edge: isize| 2.0 * PI * edge as f64 / length as f64;
        let mean = |i| (angle(i).cos() - angle(i + 1).cos()) / angle(1);
        let found = edges(Simd::Plain, [epsilon, 1.0], VELOCITY, length, mean);
        let errors = (0..).zip(found).map(|(i, [low, high])| {
            (low - angle(i).sin()).abs() + (high - angle(i + 1).sin()).abs()
        });
        errors.sum::<f64>() / length as f64
    };
    for epsilon in [1e-2, 1e-6] {
        let order = (error(160, epsilon) / error(320, epsilon)).log2();
        assert!((4.9..5.6).contains(&order), "order {order} with epsilon {epsilon}");
    }
}

#[test]
fn weno5_makes_no_wiggles_at_a_jump() {
    let found = edges(Simd::Plain, [1e-6, 1.0], VELOCITY, 12, |i| f64::from(i >= 6));
    for (i, values) in found.into_iter().enumerate() {
        assert!(values.iter().all(|value| (value - f64::from(i >= 6)).abs() < 1e-9), "{values:?}");
    }
}

#[test]
fn pressure_and_density_stay_positive_beside_a_near_vacuum() {
    for variable in [variable::PRESSURE, variable::DENSITY] {
        let found =
            edges(Simd::Plain, [1e-2, 1.0], variable, 12, |i| [1e-9, 0.1][i as usize / 3 % 2]);
        assert!(found.as_flattened().iter().all(|&value| value > 0.0), "{found:?}");
    }
}

#[test]
fn turbulence_and_cells_that_fell_back_are_of_first_order() {
    for (variable, sharpness) in [(VELOCITY, 0.0), (variable::nu_tilde(2), 1.0)] {
        let found = edges(Simd::Plain, [1e-2, sharpness], variable, 9, |i| (i * i) as f64);
        assert!((0..).zip(found).all(|(i, values)| values == [f64::from(i * i); 2]));
    }
}
