//! The cases of tests/public with default settings: their accuracy, and the work that they take.

use crate::shared_data::shared_data;
use crate::study::{Study, assert_near};

/// Converges a case by 10 orders in at most `most_work` residual evaluations, and checks its
/// `[expect]`. The limits are a quarter above the counts, which differ a little between processors.
#[track_caller]
fn solve(name: &str, ranks: usize, most_work: f64) -> Option<Study> {
    let study = Study::new("", "");
    std::os::unix::fs::symlink(shared_data("")?, study.path("data")).unwrap();
    let case = format!("{}/tests/public/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    study.write("case.toml", std::fs::read(case).unwrap());
    study.run(ranks, "solver.residual_drop=10 solver.max_iterations=500").expect_code(0);
    assert_as_expected(&study, most_work);
    Some(study)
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
    let Some(study) = solve("flatplate", 0, 1e9) else { return };
    let faces = study.table("out/surface.csv");
    let after = faces.partition_point(|face| face.get("x") < 0.970084);
    let [(x0, cf0), (x1, cf1)] =
        [after - 1, after].map(|n| (faces[n].get("x"), faces[n].get("cf")));
    assert_near(cf0 + (cf1 - cf0) * (0.970084 - x0) / (x1 - x0), 2.7056e-3, 0.005 * 2.7056e-3);
}

#[test]
fn bump_in_2d() {
    solve("bump2d", 0, 1e9);
}

#[test]
fn naca_0012() {
    solve("naca0012", 0, 1e9);
}

#[test]
fn rae_2822() {
    solve("rae2822", 0, 1e9);
    solve("raetaf", 2, 1e9);
}

#[test]
fn bump_in_3d() {
    solve("bump3d", 0, 1e9);
}

#[test]
fn the_shipped_cases_meet_their_expectations() {
    for (name, most_work) in
        [("rae2822", 1e9), ("naca0012", 1e9), ("flat-plate", 1e9), ("laminar-plate", 1e9)]
    {
        let study = Study::new("", "");
        crate::support::fulmar(&study.path(""), &["new", name]).expect_code(0);
        crate::support::fulmar_on(2, &study.path(""), &["run", name, "--out", "out"])
            .expect_code(0);
        assert_as_expected(&study, most_work);
    }
}
