//! Exact Jacobian-vector products against central differences of the residual.

use std::time::Instant;

use super::*;
use crate::discretization::grid_motion::Passage;
use crate::physics::state::variable;

const STEP: f64 = 1e-7;
const FLAT: &str = "box = { cells = [13, 9], y = [0.5, 1.5], warp = 0.06 }";
const TWO_BLOCKS: &str = "box = { cells = [13, 9], y = [0.5, 1.5], warp = 0.06, blocks = [2, 1] }";
const SOLID: &str = "box = { cells = [9, 7, 5], warp = 0.06, periodic = ['z'] }";
const STREAM: &str = "flow = { mach = 0.3, reynolds = 300 }\nparallel.pieces = 3";
const WALL: &str = "boundary = [{ type = 'wall', face = 'jmin' }]";

impl Sample {
    fn wavy(recipe: &str, settings: &str) -> Self {
        let state = |x: Vector| wavy([x[0], x[1] + 0.13, x[2] + 0.21], 3);
        Self::new(recipe, settings, Simd::detect().unwrap(), state)
    }

    /// Differs without pattern from cell to cell, and from unknown to unknown.
    fn direction(&self, size: f64) -> Vec<Field> {
        let (mut direction, mut random) =
            (self.discretization.new_residual(), fastrand::Rng::with_seed(3));
        for (tile, cell, _) in cells(&self.discretization.domain) {
            (0..self.discretization.unknowns)
                .for_each(|n| direction[tile].set(cell, n, size * (random.f64() - 0.5)));
        }
        direction
    }

    fn product(&mut self, direction: &[Field]) -> Vec<f64> {
        let mut work = self.discretization.new_product_workspace();
        self.discretization.jvp(&self.flow, direction, &mut self.residual, &mut work);
        self.values()
    }

    fn residual_after(&mut self, direction: &[Field], step: f64) -> Vec<f64> {
        let Discretization { domain, unknowns, .. } = &self.discretization;
        for ((tile, cell, _), n) in
            cells(domain).into_iter().flat_map(|at| (0..*unknowns).map(move |n| (at, n)))
        {
            let (flow, variable) =
                (&mut self.flow[tile], variable::of_unknown(n, domain.dimension()));
            flow.set(
                cell,
                variable,
                flow.get(cell, variable) + step * direction[tile].get(cell, n),
            );
        }
        self.evaluate();
        self.values()
    }
}

#[track_caller]
fn assert_agrees(product: &[f64], [ahead, behind]: [Vec<f64>; 2], unknowns: usize, case: &str) {
    for equation in 0..unknowns {
        let slopes = || {
            ahead
                .iter()
                .zip(&behind)
                .map(|(a, b)| (a - b) / (2.0 * STEP))
                .skip(equation)
                .step_by(unknowns)
        };
        let error =
            largest(slopes().zip(product[equation..].iter().step_by(unknowns)).map(|(a, b)| a - b));
        let size = largest(slopes());
        assert!(
            size > 0.0 && error < 2e-6 * size,
            "{case}\nequation {equation}: {error} of {size}"
        );
    }
}

#[track_caller]
fn assert_exact(recipe: &str, settings: &str) {
    let mut sample = Sample::wavy(recipe, &format!("{STREAM}\n{settings}"));
    let direction = sample.direction(1.0);
    let product = sample.product(&direction);
    let sides = [STEP, -2.0 * STEP].map(|step| sample.residual_after(&direction, step));
    assert_agrees(&product, sides, sample.discretization.unknowns, settings);
}

#[test]
fn products_are_exact_with_each_flux() {
    let splittings = ["lax-friedrichs", "steger-warming", "sw-lf"];
    for flux in crate::numerics::flux::Flux::NAMES.iter().map(|flux| flux.0).chain(splittings) {
        for recipe in [TWO_BLOCKS, SOLID] {
            assert_exact(recipe, &format!("physics.model = 'sa'\nscheme.flux = '{flux}'"));
        }
    }
}

#[test]
fn products_are_exact_with_each_kind_of_reconstruction() {
    for scheme in [
        "reconstruction = 'muscl-minmod'",
        "reconstruction = 'weno7'",
        "reconstruction = 'weno5-z', variables = 'characteristic'",
        "reconstruction = 'weno5-m', variables = 'conserved'",
        "reconstruction = 'weno5-adaptive'",
        "form = 'finite-difference'",
    ] {
        assert_exact(FLAT, &format!("physics.model = 'sa'\nscheme = {{ {scheme} }}"));
    }
}

#[test]
fn products_are_exact_with_each_model() {
    for model in ["euler", "laminar", "baldwin-lomax", "sa", "des", "ddes"] {
        for recipe in [FLAT, SOLID] {
            assert_exact(recipe, &format!("physics.model = '{model}'\n{WALL}"));
        }
    }
}

#[test]
fn products_are_exact_with_each_boundary() {
    for boundary in [
        "type = 'wall', face = 'jmin', temperature = 350",
        "type = 'slip-wall', face = 'jmax'",
        "type = 'inflow', face = 'imin'",
        "type = 'fixed', face = 'imin'",
        "type = 'extrapolate', face = 'imax'",
        "type = 'outflow', face = 'imax'",
        "type = 'outflow', face = 'imax', non_reflecting = true",
        "type = 'outflow', face = 'imax', mass_flow = 0.005",
        "type = 'outflow', face = 'imax', throttle = 100",
    ] {
        assert_exact(FLAT, &format!("physics.model = 'sa'\nboundary = [{{ {boundary} }}]"));
    }
    assert_exact("box = { cells = [9, 7], sides = { jmin = 'symmetry' } }", "physics.model = 'sa'");
}

#[test]
fn products_are_exact_with_each_source() {
    for source in [
        "physics.axisymmetric = true",
        "physics.gravity = [2e4, -1e4]",
        "mhd = { conductivity = 0.1, magnetic_field = ['y', 1], electric_field = [0, 0, 50] }",
    ] {
        assert_exact(FLAT, &format!("physics.model = 'sa'\n{source}\n{WALL}"));
    }
    // A stream cannot cross the axis of a rotating frame, so this box is closed.
    assert_exact(
        "box = { cells = [9, 7], warp = 0.06, sides = { imin = 'wall', imax = 'wall', jmax = 'wall' } }",
        &format!("physics.model = 'sa'\nrotation = {{ rpm = 900, axis = [0, 0, 1] }}\n{WALL}"),
    );
}

#[test]
fn products_are_exact_in_a_strong_shock() {
    let state = |x: Vector| {
        let state = wavy(x, 2);
        State { pressure: state.pressure * (2.5 + 1.5 * (9.0 * x[0] - 4.0).tanh()), ..state }
    };
    let settings = format!("{STREAM}\nphysics.model = 'sa'\nscheme.smear_shocks = true\n{WALL}");
    let mut sample = Sample::new(FLAT, &settings, Simd::detect().unwrap(), state);
    let (sensor, direction) =
        (sample.discretization.kernels.shock_sensor.unwrap(), sample.direction(1.0));
    let places = cells(&sample.discretization.domain);
    assert!(places.iter().any(|&(tile, cell, _)| sample.flow[tile].get(cell, sensor) > 0.1));
    let product = sample.product(&direction);
    let sides = [STEP, -2.0 * STEP].map(|step| sample.residual_after(&direction, step));
    assert_agrees(&product, sides, sample.discretization.unknowns, "a shock");
}

#[test]
fn products_are_exact_along_a_motion_of_the_grid() {
    assert_exact_along_a_motion(
        "airfoil = { naca = '0012', cells = [32, 8], far_field = 10, first_spacing = 0.01 }",
    );
    // Wide enough for the metrics of high order.
    for cells in ["[14, 13]", "[14, 13, 3], periodic = ['z']"] {
        let recipe = format!("box = {{ cells = {cells}, warp = 0.03, sides.jmin = 'wall' }}");
        assert_exact_along_a_motion(&recipe);
    }
}

fn assert_exact_along_a_motion(section: &str) {
    let settings = format!(
        "{STREAM}\nphysics.model = 'sa'
         structure.section = {{ elastic_axis = -0.2, unbalance = 0.1, gyration_squared = 0.24, mass_ratio = 20, plunge_frequency = 10, pitch_frequency = 25 }}"
    );
    let mut sample = Sample::wavy(section, &settings);
    let (mut mover, direction) = (sample.mover.take().unwrap(), sample.direction(0.01));
    let passage = Passage {
        times: [2.0, 1.0, 0.0],
        weights: [1.5, -0.5],
        accelerations: [1.0, -1.0],
        now: 0,
    };
    let change = [vec![0.3, -0.2], vec![-0.1, 0.4], vec![0.2, 0.1]];
    let mut put = |sample: &mut Sample, step: f64, with_derivatives: bool| {
        let modal =
            [0, 1, 2].map(|n| change[n].iter().map(|q| q * step + 0.01 * (3 - n) as f64).collect());
        let (domain, change) =
            (&mut sample.discretization.domain, with_derivatives.then_some(&change));
        assert!(mover.put_with_derivatives(domain, passage, &modal, change).is_ok());
    };
    put(&mut sample, 0.0, true);
    let product = sample.product(&direction);
    let sides = [(STEP, STEP), (-STEP, -2.0 * STEP)].map(|(place, step)| {
        put(&mut sample, place, false);
        sample.residual_after(&direction, step)
    });
    assert_agrees(&product, sides, sample.discretization.unknowns, "a moving grid");
}

#[test]
#[ignore = "a benchmark: add --ignored --nocapture"]
fn cost_of_a_product_in_residuals() {
    for (cells, model) in [("[256, 96]", "sa"), ("[64, 48, 32]", "sa"), ("[64, 48, 32]", "euler")] {
        let settings =
            format!("flow = {{ mach = 0.3, reynolds = 1e6 }}\nphysics.model = '{model}'\n{WALL}");
        let mut sample =
            Sample::wavy(&format!("box = {{ cells = {cells}, warp = 0.03 }}"), &settings);
        let (direction, mut work) =
            (sample.direction(1.0), sample.discretization.new_product_workspace());
        let mut least = [f64::INFINITY; 2];
        for round in 0..40 {
            let began = Instant::now();
            match round % 2 {
                0 => sample.evaluate(),
                _ => sample.discretization.jvp(
                    &sample.flow,
                    &direction,
                    &mut sample.residual,
                    &mut work,
                ),
            }
            least[round % 2] = least[round % 2].min(began.elapsed().as_secs_f64());
        }
        println!("{model} on {cells} cells: a product costs {:.2} residuals", least[1] / least[0]);
    }
}
