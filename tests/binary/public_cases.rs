//! The cases of tests/public with default settings: their accuracy, and the work that they take.

use crate::shared_data::shared_data;
use crate::study::{Study, assert_near};
use crate::support::outcome_of;

/// Converges a case by 10 orders in at most `most_work` residual evaluations, and checks its
/// `[expect]`. Round-off changes the counts, so the limits are a quarter above the largest seen.
#[track_caller]
fn solve(name: &str, ranks: usize, most_work: f64) -> Option<Study> {
    let study = Study::new("", "");
    std::os::unix::fs::symlink(shared_data("")?, study.path("data")).unwrap();
    let case = format!("{}/tests/public/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    study.write("case.toml", std::fs::read(case).unwrap());
    study.run(ranks, "solver.residual_drop=10 solver.max_iterations=500").expect_code(0);
    assert_as_expected(&study, most_work);
    assert_as_pinned(&study, "steady", name);
    Some(study)
}

/// The bands against the references are wide, so Fulmar's own values are held too.
#[track_caller]
fn assert_as_pinned(study: &Study, group: &str, case: &str) {
    let pins: toml::Table = include_str!("../public/pins.toml").parse().unwrap();
    for key in study.summary("out")["expect"].as_object().unwrap().keys() {
        let [value, within] =
            ["value", "within"].map(|part| pins[group][case][key][part].as_float().unwrap());
        let found = study.number("out", key);
        assert!((found - value).abs() <= within, "{case}: {key} has moved from {value} to {found}");
    }
}

#[track_caller]
fn assert_as_expected(study: &Study, most_work: f64) {
    let summary = study.summary("out");
    let verdicts = summary["expect"].as_object().unwrap();
    assert!(!verdicts.is_empty() && verdicts.values().all(|v| v["agrees"] == true), "{verdicts:?}");
    assert!(study.number("out", "work") <= most_work, "{} evaluations", summary["work"]);
    assert_eq!(summary["first_order_cells"], 0);
}

#[test]
fn flat_plate() {
    let Some(study) = solve("flatplate", 0, 165.0) else { return };
    let faces = study.table("out/surface.csv");
    let after = faces.partition_point(|face| face.get("x") < 0.970084);
    let [(x0, cf0), (x1, cf1)] =
        [after - 1, after].map(|n| (faces[n].get("x"), faces[n].get("cf")));
    assert_near(cf0 + (cf1 - cf0) * (0.970084 - x0) / (x1 - x0), 2.7056e-3, 0.005 * 2.7056e-3);
}

#[test]
fn bump_in_2d() {
    solve("bump2d", 0, 210.0);
}

#[test]
fn rae_2822_on_the_nparc_grid() {
    solve("raetaf", 2, 365.0);
}

#[test]
fn bump_in_3d() {
    solve("bump3d", 0, 430.0);
}

#[test]
fn the_shipped_cases_meet_their_expectations() {
    for (name, most_work) in
        [("rae2822", 180.0), ("naca0012", 265.0), ("flat-plate", 125.0), ("laminar-plate", 125.0)]
    {
        let study = Study::new("", "");
        crate::support::fulmar(&study.path(""), &["new", name]).expect_code(0);
        crate::support::fulmar_on(2, &study.path(""), &["run", name, "--out", "out"])
            .expect_code(0);
        assert_as_expected(&study, most_work);
        assert_as_pinned(&study, "shipped", name);
    }
}

#[test]
fn the_shipped_ducts_and_hypersonic_cases_meet_theirs_on_coarse_grids() {
    for (name, coarsen) in [
        ("nozzle", 1),
        ("sajben", 1),
        ("transition-nozzle", 1),
        ("bump-channel", 1),
        ("cylinder-flare", 2),
        ("mhd-plate", 1),
    ] {
        let study = Study::shipped(name);
        study.run(2, &format!("mesh.coarsen={coarsen} solver.max_iterations=400")).expect_code(0);
        assert_as_expected(&study, 4000.0);
    }
}

#[test]
fn rae_2822_in_one_piece_and_at_most_twice_the_work_in_64() {
    let Some(study) = solve("rae2822", 0, 230.0) else { return };
    study.run(0, "solver.residual_drop=10 parallel.pieces=64 --out cut").expect_code(0);
    assert!(study.number("cut", "work") <= 2.0 * study.number("out", "work"));
}

#[test]
fn naca_0012_and_near_stall_where_its_coarse_grid_stalls() {
    let Some(study) = solve("naca0012", 0, 425.0) else { return };
    study.run(0, "--fresh flow.alpha=18 solver.max_iterations=150").expect_code(0);
    assert!(study.number("out", "work") < 700.0 && study.number("out", "cl") > 1.6);
}

#[test]
fn grids_from_other_tools_converge_with_no_tuning() {
    for (grid, stream, most_work) in [
        ("717_wl_L2", "mach = 0.78, alpha = 2, reynolds = 3e6, lift_axis = 'y'", 260.0),
        ("multi", "mach = 0.2, alpha = 8, reynolds = 9e6", 340.0),
    ] {
        let Some(grid) = shared_data(&format!("reader_samples/cgns/{grid}.cgns.gz")) else {
            return;
        };
        let study = Study::new("", "");
        let case = format!("mesh.file = {grid:?}\nphysics.model = 'sa'\nflow = {{ {stream} }}");
        study.write("case.toml", case);
        study.run(0, "solver.max_iterations=200").expect_code(0);
        assert!(study.number("out", "work") <= most_work, "{}", study.number("out", "work"));
    }
}

#[test]
fn the_benchmark_prints_a_row_for_each_case() {
    let Some(_) = shared_data("") else { return };
    let (root, binary) = (env!("CARGO_MANIFEST_DIR"), env!("CARGO_BIN_EXE_fulmar"));
    let line =
        format!("'{root}/scripts/benchmark.py' --fulmar '{binary}' --only forces --repeats 1");
    let table = Study::new("", "").shell(&line).expect_code(0).stdout;
    for case in ["flatplate", "naca0012", "rae2822", "bump3d"] {
        assert!(table.contains(&format!("| {case} | ")), "{table}");
    }
}

#[test]
fn a_test_without_its_data_says_so_though_the_harness_hides_output() {
    let empty = tempfile::tempdir().unwrap();
    let mut tests = std::process::Command::new(std::env::current_exe().unwrap());
    tests.args(["--exact", "public_cases::flat_plate"]).env("FULMAR_DATA", empty.path());
    let said = outcome_of(tests.env_remove("CI").env_remove("RUST_TEST_NOCAPTURE"));
    assert!(said.expect_code(0).stderr.contains("SKIPPED public_cases::flat_plate"));
    outcome_of(tests.env("CI", "1")).expect_code(101);
}
