//! As the Mach number goes to zero, neither the flow nor the work may change.

use crate::study::{Study, assert_near};

#[test]
fn an_airfoil_has_one_drag_at_one_cost() {
    let study = Study::shipped("naca0012");
    for mach in [0.15, 0.05, 0.005] {
        study.run(0, &format!("mesh.coarsen=1 flow.mach={mach} --out {mach}")).expect_code(0);
    }
    assert_near(study.number("0.005", "cd") / study.number("0.05", "cd"), 1.0, 0.004);
    assert!(study.number("0.005", "work") < 1.5 * study.number("0.15", "work"));
}

#[test]
fn other_fluxes_and_relaxation_reach_the_same_slow_flow() {
    let study = Study::airfoil();
    let slow = "flow.mach=0.01 solver.max_iterations=3000";
    study.run(0, slow).expect_code(0);
    for choice in ["scheme.flux=roe", "scheme.flux=cusp2", "solver.method=line-gauss-seidel"] {
        study.run(0, &format!("{slow} {choice} --fresh --out other")).expect_code(0);
        assert_near(study.number("other", "cd") / study.number("out", "cd"), 1.0, 0.02);
    }
}

#[test]
fn a_pitching_airfoil_has_one_history() {
    let study = Study::airfoil();
    for mach in [0.02, 0.004] {
        let chord_time = 1.0 / (mach * 340.3);
        let time = format!("time.step={} time.steps=12 time.start='steady'", 0.5 * chord_time);
        let pitch = format!("motion.pitch='2*(1-cos({}*t))'", 0.5 / chord_time);
        study.run(0, &format!("flow.mach={mach} {time} {pitch} --out {mach}")).expect_code(0);
    }
    for key in ["cl", "cd"] {
        assert_near(study.number("0.004", key) / study.number("0.02", key), 1.0, 0.005);
    }
    assert!(study.number("0.004", "work") < 1.5 * study.number("0.02", "work"));
}

#[test]
fn the_first_revision_is_the_released_scheme() {
    let study = Study::shipped("naca0012");
    study.run(0, "mesh.coarsen=1 scheme.revision=1").expect_code(0);
    // What release 0.1.0 gives.
    assert_near(study.number("out", "cd"), 0.01444, 1e-5);
    let said = study.run(0, "mesh.coarsen=1 scheme.revision=2 --restart").expect_code(2).stderr;
    assert!(said.contains("`scheme.revision` was 1"), "{said}");
    let said = study.run(0, "scheme.revision=3 --fresh").expect_code(2).stderr;
    assert!(said.contains("must be 1 or 2"), "{said}");
}
