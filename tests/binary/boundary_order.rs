//! The order of each boundary's closure, against exact solutions.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use crate::blocks::{Block, study_on};
use crate::study::{Study, assert_near};

/// The last halving must lower the error as second order does.
#[track_caller]
fn assert_second_order([coarse, fine]: [f64; 2]) {
    let order = (coarse / fine).abs().log2();
    assert!(order > 1.8, "order {order}: from {coarse:e} to {fine:e}");
}

/// The flow in a slender duct that still widens at both of its ends.
fn duct_flow(cells: usize, settings: &str) -> Value {
    let recipe = format!(
        "duct = {{ cells = [{cells}], x = [0, 1], upper = '1e-4 * (1 + 2 * (x - 0.4)^2)' }}"
    );
    let study = Study::new(&recipe, &format!("physics.model = 'euler'\n{settings}"));
    study.run(0, "solver.residual_drop=10").expect_code(0);
    study.summary("out")
}

#[test]
fn inflow_and_outflow_give_the_isentropic_mass_flow() {
    let settings = "boundary = [
        { patch = 'inflow', type = 'inflow', total_pressure = 2e5, total_temperature = 350 },
        { patch = 'outflow', type = 'outflow', pressure = 1.96e5 },
    ]";
    let temperature = 350.0 * 0.98_f64.powf(1.0 / 3.5);
    let speed = (7.0 * 287.058 * (350.0 - temperature)).sqrt();
    let exact = 1.96e5 / (287.058 * temperature) * speed * 1.72e-4;
    let errors = [25, 50]
        .map(|cells| duct_flow(cells, settings)["mass_flow"].as_f64().unwrap() / exact - 1.0);
    assert_second_order(errors);
    assert_near(errors[1], 0.0, 2e-3);
}

#[test]
fn a_far_field_is_of_second_order() {
    let settings = "flow.mach = 0.2\nboundary = [
        { patch = 'inflow', type = 'farfield' }, { patch = 'outflow', type = 'farfield' },
    ]";
    // The force on the walls shows the level of the pressure, which the far field sets.
    let forces = [25, 50, 100].map(|cells| duct_flow(cells, settings)["cd"].as_f64().unwrap());
    assert_second_order([forces[0] - forces[1], forces[1] - forces[2]]);
}

/// Potential flow has cp = 1 - 4 sin²θ.
#[test]
fn a_curved_slip_wall_has_the_pressure_of_potential_flow_though_the_grid_is_slanted() {
    let error = |cells: usize| {
        let sides =
            ["type = 'symmetry'", "type = 'symmetry'", "type = 'wall'", "type = 'farfield'"];
        let half = Block::new([cells, cells, 0], &sides, |[s, t, _]| {
            let depth = 2.0 * t + 3.0 * t * t;
            let angle = PI * s + 0.5 * (PI * s).sin() * depth * (-depth).exp();
            [-depth.exp() * angle.cos(), depth.exp() * angle.sin(), 0.0]
        });
        let study = study_on(&[half], "physics.model = 'euler'\nflow.mach = 0.002");
        study.run(0, "").expect_code(0);
        let faces = study.table("out/surface.csv");
        let gaps = faces[..cells * 3 / 4].iter().map(|face| {
            let angle = face.get("y").atan2(face.get("x"));
            (face.get("cp") - 1.0 + 4.0 * angle.sin().powi(2)).abs()
        });
        gaps.fold(0.0, f64::max)
    };
    let errors = [24, 48].map(error);
    assert_second_order(errors);
    assert_near(errors[1], 0.0, 0.02);
}

/// A piston's pressure is ρc times its speed, if the sound that it makes leaves by the far field.
#[test]
fn an_accelerating_wall_feels_the_pressure_of_its_sound() {
    let sound = (1.4_f64 * 287.058 * 288.15).sqrt();
    let error = |cells: usize, method: &str| {
        let sides = [
            "name = 'piston'\ntype = 'wall'",
            "type = 'farfield'",
            "type = 'symmetry'",
            "type = 'symmetry'",
        ];
        let tube = Block::new([cells, 1, 0], &sides, |[x, y, _]| [x, y, 0.0]);
        // It starts smoothly, and ends between its greatest speed and its greatest acceleration.
        let (rate, end) = (0.5 * TAU * sound, 2.25 / sound);
        let case = format!(
            "physics.model = 'euler'
             flow = {{ mach = 0, temperature = 288.15 }}
             reference.velocity = {sound}
             time = {{ method = '{method}', step = {}, end = {end} }}
             motion.mode = [{{ shape = ['1', '0'], amplitude = '1e-6 * sin({rate} * t)^3' }}]",
            end / (15 * cells) as f64
        );
        let study = study_on(&[tube], &case);
        study.run(0, "").expect_code(0);
        let speed = 3.0 * (rate * end).sin().powi(2) * (rate * end).cos();
        study.column("out/surface.csv", "cp")[0] * sound / (2e-6 * rate * speed) - 1.0
    };
    for method in ["rk4", "bdf2"] {
        let errors = [12, 24].map(|cells| error(cells, method));
        assert_second_order(errors);
        assert_near(errors[1], 0.0, 0.02);
    }
}

#[test]
fn no_mass_crosses_a_plane_of_symmetry_one_cell_from_a_curved_wall() {
    let sides = [
        "type = 'farfield'",
        "type = 'farfield'",
        "name = 'floor'\ntype = 'symmetry'",
        "type = 'wall'",
    ];
    let channel =
        Block::new([24, 1, 0], &sides, |[x, y, _]| [x, y * (0.1 - 0.02 * (PI * x).sin()), 0.0]);
    let study = study_on(&[channel], "physics.model = 'euler'\nflow.mach = 0.3");
    study.run(0, "").expect_code(0);
    for name in ["floor", "wall"] {
        assert_near(
            study.summary("out")["boundaries"][name]["mass_flow"].as_f64().unwrap(),
            0.0,
            1e-12,
        );
    }
}
