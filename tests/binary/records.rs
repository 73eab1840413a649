//! What an unsteady run records, and its restarts.

use std::f64::consts::TAU;

use crate::study::{Study, assert_near, largest_gap};

/// A pitching, plunging wing under delayed DES, with every kind of record.
fn busy_wing() -> Study {
    Study::new(
        "airfoil = { naca = '0012', cells = [32, 16], far_field = 10, reynolds = 1e4 }
         span = { width = 0.3, cells = 3, ends = 'periodic' }",
        "flow = { mach = 0.4, alpha = 4, reynolds = 1e4 }
         physics.model = 'ddes'
         motion = { walls = 'airfoil', pitch = '3 * sin(200 * t)', plunge = '0.05 * (1 - cos(200 * t))' }
         time = { start = 'steady', step = 1e-3, steps = 9 }
         solver.residual_drop = 4
         parallel.pieces = 3
         output = { average_from = 2.5e-3, frame_every = 4, probes = [[1.2, 0.1, 0], [0.5, 0.2, 0.2]] }",
    )
}

#[test]
fn a_restart_gives_the_same_bits_on_any_ranks_under_each_method() {
    let study = busy_wing();
    for method in [
        "",
        "solver.method=line-gauss-seidel solver.residual_drop=2",
        "time.method=rk4 time.step=2e-7 output.average_from=5e-7",
    ] {
        study.run(0, &format!("{method} --fresh --out unbroken")).expect_code(0);
        study.run(2, &format!("{method} --fresh time.steps=1")).expect_code(0);
        for (ranks, steps) in [(3, 5), (0, 6), (2, 9)] {
            study.run(ranks, &format!("{method} --restart time.steps={steps}")).expect_code(0);
        }
        study.assert_same_bits("out", "unbroken");
        for name in [
            "probes.csv",
            "flow.pvd",
            "surface.pvd",
            "vtk/step-000008-block-1.vts",
            "vtk/wall-1.vtp",
        ] {
            assert!(
                study.bytes(&format!("out/{name}")) == study.bytes(&format!("unbroken/{name}")),
                "{name}"
            );
        }
    }
    let files = study.snapshot("out");
    let said = study
        .run(0, "time.method=rk4 time.step=2e-7 output.average_from=5e-7 --restart")
        .expect_code(0)
        .stdout;
    assert!(said.contains("nothing is left to do") && study.snapshot("out") == files);
    study.run(0, "--restart motion.pitch=t").expect_refusal(&["`motion.pitch`", "--from"]);
}

#[test]
fn an_older_checkpoint_rolls_every_table_back() {
    let study = busy_wing();
    study.run(0, "--out unbroken").expect_code(0);
    study.run(0, "time.steps=7 output.checkpoint_every=3").expect_code(0);
    std::fs::remove_file(study.path("out/checkpoint.h5")).unwrap();
    assert!(study.run(0, "--restart").expect_code(0).stdout.contains("at step 6"));
    study.assert_same_bits("out", "unbroken");
    assert_eq!(study.text("out/probes.csv"), study.text("unbroken/probes.csv"));
    study.run(0, "--fresh time.steps=2 output.probes=[]").expect_code(0);
    assert!(
        !study.path("out/probes.csv").exists()
            && !study.path("out/vtk/step-000004-flow.vtm").exists()
    );
}

#[test]
fn time_starts_from_a_steady_run_in_three_ways_and_keeps_its_files() {
    let (study, time) = (Study::airfoil(), "time.step=1e-3 time.steps=3 motion.pitch=100*t");
    study.run(0, "--out steady").expect_code(0);
    study.run(0, &format!("{time} --from steady --out from")).expect_code(0);
    study.run(0, &format!("{time} time.start=steady --out start")).expect_code(0);
    let history = study.text("steady/history.csv");
    study.run(0, &format!("{time} --restart --out steady")).expect_code(0);
    assert_eq!(study.text("steady/history.steady.csv"), history);
    assert_eq!(study.saved_iteration("start/checkpoint.steady.h5") + 1, history.lines().count());
    for out in ["start", "steady"] {
        assert_near(study.number(out, "cl"), study.number("from", "cl"), 1e-5);
    }
    study.run(0, "--restart --out steady").expect_refusal(&["no [time]", "--from"]);
}

/// A wave of density and of cross flow, which the stream carries past at 1 Hz.
#[test]
fn probes_means_and_the_series_tell_of_a_known_wave() {
    let study = Study::new(
        "box = { cells = [48, 2, 2], periodic = ['x', 'y', 'z'] }",
        "physics.model = 'euler'
         initial = { density = '2 + 0.2 * sin(2*pi*x)', velocity = [1, '0.1 * sin(2*pi*x)', '-0.3 * sin(2*pi*x)'], pressure = 5 }
         time = { method = 'rk4', step = 0.005, end = 1.5 }
         output = { average_from = 0.5, frame_every = 120, probes = [[0.3, 0.5, 0.5]], cgns = true }",
    );
    study.run(2, "").expect_code(0);
    for row in study.table("out/probes.csv") {
        let wave = (TAU * (0.3 - row.get("time"))).sin();
        assert_near(row.get("x"), 0.3, 1e-9);
        assert_near(row.get("density"), 2.0 + 0.2 * wave, 6e-4);
        assert_near(row.get("w"), -0.3 * wave, 1e-3);
        assert_near(row.get("temperature") * row.get("density") * 287.058, 5.0, 1e-3);
    }
    let root = 0.5_f64.sqrt();
    for (name, exact) in [
        ("density_mean", &[2.0][..]),
        ("density_rms", &[0.2 * root]),
        ("pressure_rms", &[0.0]),
        ("velocity_mean", &[1.0, 0.0, 0.0]),
        ("velocity_rms", &[0.0, 0.1 * root, 0.3 * root]),
        ("velocity_covariance", &[0.0, -0.015, 0.0]),
    ] {
        assert_near(
            largest_gap(&study.view("out/vtk/block-1.vts", name), &exact.repeat(192)),
            0.0,
            3e-4,
        );
    }
    let series = study.text("out/flow.pvd");
    let frames: Vec<Vec<_>> = series
        .lines()
        .filter(|line| line.starts_with("<DataSet"))
        .map(|line| line.split('"').collect())
        .collect();
    assert_eq!(
        frames.iter().map(|frame| frame[1]).collect::<Vec<_>>(),
        ["0.0", "0.6", "1.2", "1.5"]
    );
    assert!(frames.iter().all(|frame| study.path("out").join(frame[3]).exists()));
    assert!(
        study.text("out/vtk/step-000120-flow.vtm").contains("file=\"step-000120-block-1.vts\"")
    );

    study.run(0, "--restart time.end=2 output.average_from=1").expect_code(0);
    assert_eq!(study.summary("out")["averaged_from"], 1.5);
}

#[test]
fn the_q_criterion_is_that_of_the_field() {
    let study = Study::new(
        "box = { cells = [32, 32], x = [0, 6.283185307179586], y = [0, 6.283185307179586], periodic = ['x', 'y'] }",
        "mesh.scale = 0.5
         physics.model = 'euler'
         initial = { density = 1, velocity = ['sin(x) * cos(y)', '-cos(x) * sin(y)'], pressure = 100 }
         time = { method = 'rk3', steps = 0 }",
    );
    study.run(0, "").expect_code(0);
    let place = |cell: usize| [cell % 32, cell / 32].map(|index| (index as f64 + 0.5) * TAU / 32.0);
    let q = |[x, y]: [f64; 2]| 4.0 * ((x.sin() * y.sin()).powi(2) - (x.cos() * y.cos()).powi(2));
    let curl = |[x, y]: [f64; 2]| [0.0, 0.0, 4.0 * x.sin() * y.sin()];
    let found = |name| study.view("out/vtk/block-1.vts", name);
    assert_near(
        largest_gap(&found("q_criterion"), &(0..1024).map(place).map(q).collect::<Vec<_>>()),
        0.0,
        1e-3,
    );
    assert_near(
        largest_gap(&found("vorticity"), &(0..1024).map(place).flat_map(curl).collect::<Vec<_>>()),
        0.0,
        1e-3,
    );
}

#[test]
fn the_walls_means_are_those_of_its_frames_and_give_the_mean_forces() {
    let study = Study::airfoil();
    let options = "time.step=1e-3 time.steps=6 output.average_from=0.002 output.frame_every=1";
    study.run(2, options).expect_code(0);
    let frames: Vec<_> = (3..=6)
        .map(|step| study.view(&format!("out/vtk/step-{step:06}-wall-1.vtp"), "cp"))
        .collect();
    let (faces, mut force) = (study.table("out/surface.csv"), [0.0; 2]);
    for (n, face) in faces.iter().enumerate() {
        let mean = frames.iter().map(|cp| cp[n]).sum::<f64>() / 4.0;
        assert_near(face.get("cp_mean"), mean, 1e-12);
        assert_near(
            face.get("cp_rms").powi(2),
            frames.iter().map(|cp| (cp[n] - mean).powi(2)).sum::<f64>() / 4.0,
            1e-12,
        );
        for (sum, axis) in force.iter_mut().zip(["x", "y"]) {
            *sum += (face.get(&format!("cf{axis}_mean")) - mean * face.get(&format!("n{axis}")))
                * face.get("area")
                / 1.5;
        }
    }
    let (sin, cos) = 2.0_f64.to_radians().sin_cos();
    assert_near(study.number("out", "cl_mean"), force[1] * cos - force[0] * sin, 1e-12);
}

/// tests/format-2/case.toml says how the sample was made.
#[test]
fn a_checkpoint_of_format_2_still_restarts() {
    let study = Study::new(include_str!("../format-2/grid.toml"), "");
    study.write("case.toml", include_str!("../format-2/case.toml"));
    std::fs::create_dir(study.path("out")).unwrap();
    study.write("out/checkpoint.h5", include_bytes!("../format-2/sample/checkpoint.h5"));
    assert!(study.run(0, "--restart time.steps=6").expect_code(0).stdout.contains("at step 3"));
    study.run(0, "--out anew time.steps=6 scheme.revision=1").expect_code(0);
    for (name, column) in [("history", "cl"), ("modes", "q2"), ("surface", "cp_mean")] {
        let [restarted, anew] =
            ["out", "anew"].map(|out| study.column(&format!("{out}/{name}.csv"), column));
        assert_near(largest_gap(&restarted, &anew), 0.0, 1e-6);
    }
}
