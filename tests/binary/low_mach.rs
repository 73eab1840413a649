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

#[test]
fn a_slow_run_starts_from_a_fast_one() {
    let study = Study::airfoil();
    study.run(0, "--out fast").expect_code(0);
    study.run(0, "flow.mach=0.005 --out cold").expect_code(0);
    study.run(2, "flow.mach=0.005 solver.max_iterations=60 --from fast").expect_code(0);
    assert_near(study.number("out", "cl"), study.number("cold", "cl"), 1e-4);
}

#[test]
fn a_stream_too_slow_for_a_double_is_warned_of() {
    let study = Study::airfoil();
    for (mach, is_warned) in [(1e-6, true), (1e-3, false)] {
        let said = study.give_to("check", 0, &format!("flow.mach={mach}")).expect_code(0).stderr;
        assert_eq!(said.contains("round-off"), is_warned, "{said}");
    }
}

#[test]
fn fast_pitching_in_a_slow_stream_costs_no_more_than_without_the_scaling() {
    let study = Study::airfoil();
    let fast = "flow.mach=0.003 motion.pitch='5*sin(1500*t)' time.step=1e-4 time.steps=8";
    study.run(0, fast).expect_code(0);
    study.run(0, &format!("{fast} scheme.revision=1 --out bare")).expect_code(0);
    assert!(study.number("out", "work") < 1.5 * study.number("bare", "work"));
}
