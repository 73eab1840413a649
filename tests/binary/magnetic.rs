//! Flow in applied magnetic and electric fields.

use crate::study::{Study, assert_near};

#[test]
fn hartmann_flow_has_its_exact_profile_in_2d_and_3d() {
    let study = Study::shipped("hartmann");
    study.run(2, "solver.residual_drop=10").expect_code(0);
    let [points, velocity] =
        ["points", "velocity"].map(|name| study.view("out/vtk/block-1.vts", name));
    for j in 0..64 {
        let y = 0.5 * (points[3 * 9 * j + 1] + points[3 * 9 * (j + 1) + 1]);
        assert_near(
            velocity[3 * (8 * j + 4)] / 35.0,
            1.0 - (10.0 * y).cosh() / 10.0_f64.cosh(),
            0.005,
        );
    }
    let drag = study.number("out", "cd");
    assert_near(study.number("out", "cd_magnetic") / drag, -1.0, 1e-3);

    // The span turns the grid's y into z, and with one cell it runs as 2D in that plane.
    let recipe = study.text("mesh.toml");
    for cells in [1, 3] {
        study.write(
            "mesh.toml",
            format!("{recipe}[span]\nwidth = 1\ncells = {cells}\nends = 'periodic'"),
        );
        study
            .run(0, "--fresh solver.residual_drop=10 mhd.magnetic_field=[0,0,1] mhd.electric_field=[0,35,0]")
            .expect_code(0);
        assert_near(study.number("out", "cd") / drag, 1.0, 1e-6);
    }
}

#[test]
fn a_field_brakes_the_gas_and_keeps_its_energy_however_stiff_it_is() {
    let study = Study::new(
        "box = { cells = [8, 4], periodic = ['x', 'y'] }",
        "physics.model = 'euler'
         initial = { density = 2, velocity = [0.1], pressure = 1 }
         mhd = { conductivity = '4 + 0 * x', magnetic_field = [0, '0.5'] }",
    );
    study.run(0, "time.method=rk4 time.end=1").expect_code(0);
    assert_near(study.number("out", "kinetic_energy"), 0.005 * (-1.0_f64).exp(), 1e-9);
    for time in ["time.step=0.1 time.steps=8 time.residual_drop=8", "time.method=rk3 time.steps=20"]
    {
        study.run(0, &format!("--fresh mhd.conductivity=1e6 {time}")).expect_code(0);
        assert!(study.number("out", "kinetic_energy") < 1e-6);
        assert_near(study.number("out", "energy"), 2.51, 1e-4);
    }
}

#[test]
fn an_uneven_field_gives_the_same_steps_on_any_ranks() {
    let study = Study::new(
        "box = { cells = [16, 16], periodic = ['x', 'y'] }",
        "physics.model = 'euler'
         parallel.pieces = 2
         initial = { density = '1 + x + y', velocity = [0, 0.1], pressure = 1 }
         mhd = { conductivity = '1000 * x * y', magnetic_field = [1, 0] }
         time = { method = 'rk3', steps = 10 }",
    );
    study.run(0, "--out alone").expect_code(0);
    study.run(2, "").expect_code(0);
    for key in ["time", "kinetic_energy", "cl_magnetic"] {
        assert_eq!(study.number("out", key), study.number("alone", key));
    }
    assert!(study.number("out", "cl_magnetic") > 0.0);
}

#[test]
fn a_channels_walls_bear_the_whole_force_under_any_flux() {
    let study = Study::new(
        "box = { cells = [4, 16], periodic = ['x'], sides = { jmin = 'wall', jmax = 'wall' } }",
        "physics.model = 'laminar'
         gas.viscosity = 1e-3
         initial = { density = 1, velocity = [0.1], pressure = 1 }
         mhd = { conductivity = 1e-2, magnetic_field = [0, 1], electric_field = [0, 0, -0.1] }
         time = { step = 20, steps = 40 }",
    );
    for flux in ["lde", "van-leer"] {
        study.run(0, &format!("--fresh scheme.flux={flux}")).expect_code(0);
        assert_near(study.number("out", "cd") / study.number("out", "cd_magnetic"), -1.0, 1e-3);
    }
}

#[test]
fn a_bow_shock_moves_out_as_the_field_grows() {
    let study = Study::shipped("mhd-blunt-body");
    let found = [0.0, 0.025, 0.05].map(|tesla| {
        study.run(0, &format!("--fresh mhd.magnetic_field=[0,{tesla},0]")).expect_code(0);
        let mach = study.view("out/vtk/block-1.vts", "mach");
        (
            mach.iter().step_by(48).filter(|&&mach| mach < 2.0).count(),
            study.number("out", "cd_magnetic"),
        )
    });
    assert!(found.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1) && found[0].1 == 0.0, "{found:?}");
    study
        .run(0, "--restart mhd.conductivity=200")
        .expect_refusal(&["`mhd.conductivity`", "--from"]);
}

#[test]
fn fields_that_make_no_sense_are_refused_with_the_place() {
    let study = Study::airfoil();
    for (options, words) in [
        ("mhd.magnetic_field=[0,1,0]", "needs the key `conductivity`"),
        ("mhd.conductivity=1", "needs a `magnetic_field`"),
        ("mhd.conductivity=x mhd.magnetic_field=[0,1,0]", "has none at (-"),
        ("mhd.conductivity=1 mhd.magnetic_field=1", "along x, y and z"),
        (
            "mhd.conductivity=1 mhd.magnetic_field=[0,1] motion.plunge=t time.step=1 time.steps=1",
            "Remove [motion]",
        ),
        ("mhd.conductivity=t mhd.magnetic_field=[0,1,0]", "without t"),
        ("mhd.conductivity=1 mhd.magnetic_field=[0,1,1]", "along the span"),
        ("mhd.conductivity=1 mhd.magnetic_field=[0,1] mhd.electric_field=[1,0]", "along the span"),
    ] {
        study.run(0, options).expect_refusal(&[words]);
    }
}
