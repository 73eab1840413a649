//! A manufactured flow in a channel, on curved grids.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use super::exact::{Equations, STREAM, in_dimension};
use super::*;
use crate::base::simd::RowViewMut;
use crate::discretization::source::{Cells, Source};
use crate::physics::state::equation::MASS;
use crate::physics::state::variable::{self, DENSITY};

/// Periodic along x and z, with a wall of 330 K at y = 0 and a mirror at y = 1.
fn channel([x, y, z]: Vector, dimension: usize, turbulence: f64) -> State {
    let wave = |phase: f64| (TAU * (x + (dimension - 2) as f64 * z) + phase).sin();
    let rise = (0.5 * PI * y).sin();
    let pressure = (1.0 + 0.03 * (PI * y).cos() * wave(0.5)) / 1.4;
    let temperature = 1.1 / 1.4 * (1.0 - rise * (0.1 + 0.03 * wave(2.0)));
    State {
        pressure,
        density: pressure / temperature,
        velocity: [
            0.3 * rise * (1.0 + 0.2 * wave(0.0)),
            0.04 * rise * (PI * y).sin() * wave(1.0),
            (dimension - 2) as f64 * 0.1 * rise * wave(3.0),
        ],
        turbulence: [turbulence * rise * (1.0 + 0.2 * wave(4.0)), 0.0, 0.0],
    }
}

/// What makes the channel's flow march. Each cell of each row has
/// a volume, an exact density, and a gain for each equation.
struct Forcing(HashMap<Index, Vec<(f64, f64, Vec<f64>)>>);

impl Source for Forcing {
    fn subtract(&self, _: Simd, cells: Cells, residual: RowViewMut) {
        let row = &self.0[&cells.row];
        let states = cells.states.reader(DENSITY + 1, row.len());
        let mut residual = residual.writer(row[0].2.len(), row.len());
        for (i, (volume, density, gains)) in row.iter().enumerate() {
            (0..gains.len())
                .for_each(|equation| residual.add(equation, i, -volume * gains[equation]));
            // The channel is closed, so something must fix its mass. This is zero in the exact flow.
            residual.add(MASS, i, 0.1 * volume * (states.get::<f64>(DENSITY, i) - density));
        }
    }

    fn stiff_unknowns(&self) -> std::ops::Range<usize> {
        DENSITY..DENSITY + 1
    }
}

/// The mean error of each unknown, after converging from the free stream.
fn errors(model: &str, form: &str, dimension: usize, length: usize) -> Vec<f64> {
    let recipe = format!(
        "[box]\ncells = {:?}\nperiodic = {:?}\nwarp = 0.04\nsides = {{ jmax = 'symmetry' }}",
        vec![length; dimension],
        &["x", "z"][..dimension - 1]
    );
    let wall = "boundary = [{ type = 'wall', face = 'jmin', temperature = 330 }]";
    let settings = format!("{STREAM}\nphysics.model = '{model}'\nscheme.form = '{form}'\n{wall}");
    let mut solver = start(&recipe, &settings, Simd::detect().unwrap());

    let turbulence = if model == "sa" { 20.0 } else { 0.0 };
    let (equations, places) =
        (Equations(|x| channel(x, dimension, turbulence)), cells(solver.domain()));
    let (level, mut rows) = (&mut solver.levels[0], HashMap::<_, Vec<_>>::new());
    let metrics = &level.discretization.domain.metrics[0];
    for &(_, cell, x) in &places {
        let (convection, diffusion) = (equations.convection(x), equations.diffusion(x));
        let mut gains: [f64; 6] = std::array::from_fn(|n| convection[n] - diffusion[n]);
        gains[5] -= equations.turbulence_gain(x, x[1]);
        let mut forcing =
            (metrics.volume(cell), equations.0(x).density, in_dimension(gains, dimension));
        forcing.2.truncate(level.discretization.unknowns);
        rows.entry([0, cell[1], cell[2]]).or_default().push(forcing);
    }
    level.discretization.body_forces.push(Box::new(Forcing(rows)));
    level.accept_flow();
    while !solver.has_converged(8.0) {
        assert!(solver.controller.iteration < 200, "stalled at {}", solver.residual_drop());
        solver.step().unwrap();
    }

    let mut sums = vec![0.0; solver.levels[0].discretization.unknowns];
    for &(_, cell, x) in &places {
        let State { pressure, density, velocity: [u, v, w], turbulence: [nu_tilde, ..] } =
            equations.0(x);
        let exact = in_dimension([pressure, density, u, v, w, nu_tilde], dimension);
        for (unknown, sum) in sums.iter_mut().enumerate() {
            *sum += (solver.flow()[0].get(cell, variable::of_unknown(unknown, dimension))
                - exact[unknown])
                .abs()
                / places.len() as f64;
        }
    }
    sums
}

/// Asserts that each unknown's error falls with at least this order from one grid to the next,
/// and that the finite-difference form has smaller ones on the whole.
#[track_caller]
fn assert_order(model: &str, dimension: usize, length: usize, least: f64) {
    let [coarse, fine] =
        [1, 2].map(|times| errors(model, "finite-volume", dimension, times * length));
    let orders: Vec<_> = coarse.iter().zip(&fine).map(|(a, b)| (a / b).log2()).collect();
    assert!(orders.iter().all(|&order| order > least), "{dimension}D: {orders:?} to {fine:?}");
    // The wall holds this form to second order too, but its errors partly cancel on coarse grids.
    let sharper = errors(model, "finite-difference", dimension, 2 * length);
    let gains: Vec<_> = fine.iter().zip(&sharper).map(|(a, b)| a / b).collect();
    assert!(gains.iter().sum::<f64>() > 1.2 * gains.len() as f64, "{dimension}D: {gains:?}");
}

#[test]
fn a_manufactured_laminar_flow_converges_at_second_order() {
    assert_order("laminar", 2, 32, 1.9);
    assert_order("laminar", 3, 12, 1.9);
}

#[test]
fn a_manufactured_turbulent_flow_converges_at_second_order() {
    assert_order("sa", 2, 32, 1.8);
    assert_order("sa", 3, 12, 1.8);
}
