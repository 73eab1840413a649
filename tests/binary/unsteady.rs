//! Marching in time, against exact flows.

use crate::study::{Study, assert_near, largest_gap};

/// Smooth, viscous and far from steady, on a warped grid of four blocks.
pub fn smooth_box(more: &str) -> Study {
    Study::new(
        "box = { cells = [16, 12], periodic = ['x', 'y'], warp = 0.03, blocks = [2, 2] }",
        &format!(
            "physics.model = 'laminar'
             gas.viscosity = 2e-3
             initial.density = '1 + 0.2 * sin(2*pi*x) * cos(2*pi*y)'
             initial.velocity = ['0.3 + 0.1 * sin(2*pi*y)', '0.2 * cos(2*pi*x)']
             initial.pressure = '1 + 0.1 * cos(2*pi*(x + y))'
             scheme.epsilon = 1
             time.end = 0.2
             {more}"
        ),
    )
}

/// From the differences between runs of 20, 40 and 80 steps.
pub fn order_in_time(study: &Study, method: &str) -> f64 {
    let [coarse, middle, fine] = [20, 40, 80].map(|steps| {
        let step = 0.2 / f64::from(steps);
        study.run(0, &format!("--fresh time.method={method} time.step={step}")).expect_code(0);
        assert_eq!(study.summary("out")["steps"], steps);
        study.view("out/vtk/block-1.vts", "pressure")
    });
    (largest_gap(&coarse, &middle) / largest_gap(&middle, &fine)).log2()
}

#[test]
fn each_method_has_its_order() {
    let study = smooth_box("");
    for (method, order) in
        [("bdf2", 2.0), ("esdirk4 time.residual_drop=9", 4.0), ("rk3", 3.0), ("rk4", 4.0)]
    {
        assert_near(order_in_time(&study, method), order, 0.25);
    }
}

#[test]
fn sub_iterations_stop_well_below_the_time_error_and_sooner_than_three_orders() {
    let study = crate::structures::section(
        "time = { step = 1e-3, steps = 60 }\nstructure.initial_velocity = [0.1, 0.2]",
    );
    let [(stopped, work), (solved, three_orders), (exact, _)] =
        ["", "time.residual_drop=3", "time.method=esdirk4"].map(|options| {
            study.run(0, &format!("--fresh {options}")).expect_code(0);
            (study.column("out/modes.csv", "q2"), study.number("out", "work"))
        });
    assert!(largest_gap(&stopped, &solved) < 0.2 * largest_gap(&solved, &exact));
    assert!(work < 0.8 * three_orders, "{work} against {three_orders}");
}

#[test]
fn error_control_finds_the_step_and_goes_on_to_the_bit() {
    let study = smooth_box(
        "time.method = 'esdirk4'\ntime.step = 0.2\nparallel.pieces = 3\nreference.velocity = 0.7",
    );
    let pressure = |out: &str, options: &str| {
        study.run(0, &format!("--out {out} {options}")).expect_code(0);
        study.view(&format!("{out}/vtk/block-1.vts"), "pressure")
    };
    let exact = pressure("exact", "time.method=rk4 time.step=0.001");
    for (out, tolerance) in [("loose", 1e-4), ("tight", 1e-6)] {
        let error = largest_gap(&pressure(out, &format!("time.tolerance={tolerance}")), &exact);
        assert!((0.1 * tolerance..30.0 * tolerance).contains(&error), "{error}");
        assert!(study.column(&format!("{out}/history.csv"), "rejected_steps")[0] > 0.0);
    }
    study.run(2, "time.tolerance=1e-6 time.steps=3").expect_code(0);
    study.run(3, "time.tolerance=1e-6 --restart").expect_code(0);
    study.assert_same_bits("out", "tight");

    let said = study
        .run(0, "--fresh time.tolerance=1e-12 time.step=20 time.steps=2")
        .expect_code(0)
        .stderr;
    assert!(said.contains("2 of 2 steps missed `time.tolerance`"), "{said}");
    study
        .run(0, "--fresh time.tolerance=1e-6 time.method=bdf2")
        .expect_refusal(&["time.tolerance", "esdirk4"]);
}

#[test]
fn sods_tube_has_the_exact_waves_under_each_method_and_keeps_its_mass() {
    let study = Study::shipped("sod");
    let exact = |x: f64| match (x - 0.5) / 0.2 {
        speed if speed < -1.18322 => [1.0, 0.0, 1.0],
        speed if speed < -0.07027 => {
            let sound = 5.0 / 6.0 - speed / (6.0 * 1.18322);
            [sound.powi(5), (1.18322 + speed) / 1.2, sound.powi(7)]
        }
        speed if speed < 0.92745 => [0.42632, 0.92745, 0.30313],
        speed if speed < 1.75216 => [0.26557, 0.92745, 0.30313],
        _ => [0.125, 0.0, 0.1],
    };
    for options in [
        "",
        "time.method=rk4 time.cfl=0.9",
        "time.method=bdf2 time.cfl=0.4 time.residual_drop=6",
        "time.method=esdirk4 time.cfl=1.5 time.residual_drop=6",
    ] {
        study.run(2, &format!("--fresh {options}")).expect_code(0);
        let (line, summary) = (study.table("out/line.csv"), study.summary("out"));
        for (n, column) in ["density", "velocity", "pressure"].into_iter().enumerate() {
            let errors = line.iter().map(|row| (row.get(column) - exact(row.get("x"))[n]).abs());
            assert_near(errors.sum::<f64>() / 200.0, 0.0, [4e-3, 7e-3, 3e-3][n]);
        }
        assert!(line.iter().all(|row| (-0.01..0.95).contains(&row.get("velocity"))), "{options}");
        assert!(summary["status"] == "finished" && summary["time"] == 0.2);
        assert_near(study.number("out", "mass"), 0.5625, 1e-7);
        assert_near(study.number("out", "energy"), 1.375, 1e-7);
    }
}

#[test]
fn a_shear_wave_decays_at_its_exact_rate_in_any_units_and_on_a_stable_step() {
    let study = Study::new(
        "box = { cells = [1, 32], y = [0, 1000], x = [0, 100], periodic = ['x', 'y'] }",
        "mesh.scale = 1e-6
         physics.model = 'laminar'
         gas.viscosity = 0.05
         initial = { density = 2, pressure = 1e5, velocity = ['sin(2*pi*y/1000)'] }
         time = { method = 'rk3', end = 5e-7, cfl = 1.4 }",
    );
    study.run(0, "").expect_code(0);
    let wavenumber = std::f64::consts::TAU / 1e-3;
    let energy = 0.25 * (-2.0 * 0.025 * wavenumber * wavenumber * 5e-7).exp();
    assert_near(study.number("out", "kinetic_energy") / energy, 1.0, 1e-4);
    assert_near(study.number("out", "enstrophy") / (energy * wavenumber * wavenumber), 1.0, 1e-3);
}

#[test]
fn either_solver_gives_the_same_steps_and_too_few_subiterations_are_told() {
    let study = smooth_box("time.step = 0.02\ntime.residual_drop = 7\ntime.subiterations = 200");
    study.run(0, "").expect_code(0);
    assert!(study.table("out/history.csv").iter().all(|row| row.get("residual_drop") >= 7.0));
    study.run(0, "--out lines solver.method=line-gauss-seidel").expect_code(0);
    let [newton, lines] =
        ["out", "lines"].map(|out| study.view(&format!("{out}/vtk/block-2.vts"), "density"));
    assert_near(largest_gap(&newton, &lines), 0.0, 1e-7);
    let said =
        study.run(0, "--fresh time.subiterations=1 solver.max_iterations=5").expect_code(0).stderr;
    assert!(
        said.contains("10 of 10 steps ran out")
            && said.contains("`solver.max_iterations` has no effect"),
        "{said}"
    );
    assert_eq!(study.summary("out")["iterations"], 10);
}

#[test]
fn a_step_that_is_too_long_ends_with_the_place_the_cure_and_the_last_good_flow() {
    let study = Study::shipped("sod");
    study
        .run(2, "time.step=0.02")
        .expect_error(3, &["block 1, cell (", "CFL number of 4.7", "time.cfl"]);
    assert_eq!(study.summary("out")["status"], "diverged");
    assert!(study.table("out/line.csv").iter().all(|row| row.get("pressure") > 0.0));
    study.run(0, "--restart").expect_code(0);
}

#[test]
fn colliding_blast_waves_stay_physical() {
    let study = Study::new(
        "box = { cells = [200], sides = { imin = 'wall', imax = 'wall' } }",
        "physics.model = 'euler'
         initial = { density = 1, pressure = 'if(x < 0.1, 1000, if(x > 0.9, 100, 0.01))' }
         time = { method = 'rk3', end = 0.038 }",
    );
    study.run(0, "").expect_code(0);
    assert_near(study.number("out", "mass"), 1.0, 1e-12);
    let line = study.table("out/line.csv");
    let peak = line.iter().max_by(|a, b| a.get("density").total_cmp(&b.get("density"))).unwrap();
    assert!(peak.get("density") > 4.0 && (0.63..0.8).contains(&peak.get("x")), "{peak:?}");
}

#[test]
fn gas_that_parts_at_twice_its_sound_speed_leaves_a_near_vacuum() {
    let study = Study::shipped("sod");
    let field = "initial.density=1 initial.pressure=0.4 initial.velocity=['4*(x>0.5)-2']";
    study.run(0, &format!("{field} time.end=0.15")).expect_code(0);
    let density = study.column("out/line.csv", "density");
    assert!(density[100] > 0.0 && density[100] < 0.05, "{}", density[100]);
    assert_near(density[10], density[189], 1e-9);
}

#[test]
fn the_cylinder_sheds_at_the_measured_frequency() {
    let study = Study::shipped("cylinder");
    study.run(0, "mesh.coarsen=1 time.end=0.085 output.average_from=0.05").expect_code(0);
    assert_near(study.number("out", "strouhal"), 0.164, 0.03 * 0.164);
    assert_near(study.number("out", "cd_mean"), 1.34, 0.04);
    let said = study.post("spectrum out --probe 1 --column v");
    let peak = said.iter().max_by(|a, b| a.get("amplitude").total_cmp(&b.get("amplitude")));
    assert_near(peak.unwrap().get("strouhal"), study.number("out", "strouhal"), 0.002);
}

/// At the plate's end, the cells are about a sixth as long as the boundary layer is thick.
#[test]
fn delayed_des_keeps_the_friction_that_plain_des_loses() {
    let study = Study::new(
        "plate = { length = 1, cells = [640, 40], reynolds = 5e6, leading_edge_spacing = 0.001 }",
        "flow = { mach = 0.2, reynolds = 5e6 }\nphysics.model = 'sa'\nsolver.residual_drop = 7",
    );
    let [rans, delayed, plain] = ["sa", "ddes --from sa", "des --from sa"].map(|model| {
        let out = model.split(' ').next().unwrap();
        study.run(0, &format!("--out {out} physics.model={model}")).expect_code(0);
        study.table(&format!("{out}/surface.csv"))
    });
    let loss = |faces: &[crate::study::Row]| {
        faces
            .iter()
            .zip(&rans)
            .map(|(a, b)| (a.get("cf") / b.get("cf") - 1.0).abs())
            .fold(0.0, f64::max)
    };
    assert_near(loss(&delayed), 0.0, 2e-3);
    assert_near(loss(&plain), 0.19, 0.03);
}

#[test]
fn bad_tables_are_refused_with_the_place_and_the_cure() {
    let study = Study::shipped("sod");
    for (options, words) in [
        ("time.method=bdf2", &["`step`", "`cfl`"][..]),
        ("time.step=0.1 time.cfl=1", &["both set the step"]),
        ("time.method=euler", &["bdf2, rk3, rk4"]),
        ("time.start=later", &["initial, steady"]),
        ("initial.density=x-0.5", &["`initial.density` must be above 0", "cell (1, 1, 1)"]),
        ("initial.pressure=sqrt(0.5-x)", &["`initial.pressure`", "NaN", "cell (101, 1, 1)"]),
        ("initial.pressure=1+t", &["Remove t"]),
        ("initial.pressure=sinn(x)", &["`initial.pressure`", "sin"]),
        ("initial.velocity=[0,0,1]", &["plane of this 2D grid"]),
        ("output.probes=[[2,0.5]]", &["`output.probes.1`", "outside the grid"]),
        ("expect.strouhal.value=1 expect.strouhal.within=1", &["`output.average_from`"]),
    ] {
        study.run(0, options).expect_refusal(words);
    }
    assert!(!study.path("out").exists());
    let steady = Study::floor();
    steady.run(0, "time.step=1").expect_refusal(&["`end`", "`steps`"]);
    steady.run(0, "output.frame_every=2").expect_refusal(&["[time]"]);
}
