//! Flows that resist: the fight against divergence, and the report when it is lost.

use crate::study::Study;

/// Gas that is drawn out of both ends of a tube faster than it can follow, which leaves a vacuum.
fn emptying_tube() -> Study {
    Study::new(
        "box = { cells = [32, 6], blocks = [2, 1], periodic = ['y'] }",
        "physics.model = 'euler'
         flow.mach = 8
         boundary = [
             { type = 'wall', patch = 'imin' }, { type = 'extrapolate', patch = 'imax' }
         ]",
    )
}

#[test]
fn a_lost_fight_names_the_place_and_keeps_the_last_good_flow() {
    let study = emptying_tube();
    for ranks in [0, 3] {
        let words = ["diverged", "block 1", "could not be kept physical", "solver.max_cfl"];
        study.run(ranks, "--fresh").expect_error(3, &words);
        let summary = study.summary("out");
        assert_eq!(summary["status"], "diverged");
        assert!(study.number("out", "rejected_steps") > 0.0);
        assert!(study.number("out", "first_order_cells") > 0.0);
        let file = hdf5::File::open(study.path("out/checkpoint.h5")).unwrap();
        for name in ["blocks/1/pressure", "blocks/1/density"] {
            let values = file.dataset(name).unwrap().read_raw::<f64>().unwrap();
            assert!(values.iter().all(|&value| value > 0.0 && value.is_finite()));
        }
    }
}

#[test]
fn a_fall_from_a_wild_start_is_not_convergence() {
    let study = Study::new(
        "box = { cells = [16, 16], periodic = ['y'] }",
        "physics.model = 'laminar'
         flow = { mach = 0.2, reynolds = 100 }
         boundary = [
             { type = 'extrapolate', patch = 'imin' },
             { type = 'outflow', patch = 'imax', pressure = 101325 },
         ]",
    );
    study.run(0, "solver.max_iterations=60 scheme.revision=1 solver.residual_drop=3");
    let history = study.table("out/history.csv");
    let first_fall = history.iter().position(|row| row.get("residual_drop") > 3.0).unwrap();
    assert!(history[first_fall].get("residual") > 1e3 && first_fall + 1 < history.len());
}

#[test]
fn a_run_that_ends_with_cells_of_first_order_says_so() {
    let study = emptying_tube();
    study.run(0, "").expect_code(3);
    let history = study.table("out/history.csv");
    let fallen = history.iter().position(|row| row.get("first_order_cells") > 0.0).unwrap();
    let outcome = study.run(0, &format!("--fresh solver.max_iterations={}", fallen + 1));
    assert!(outcome.expect_code(5).stderr.contains("cells fell back to first order"));
}

#[test]
fn a_supersonic_start_leaves_no_cold_spot_on_the_wall() {
    let study = Study::new(
        "airfoil = { naca = '0006', cells = [160, 64], reynolds = 2e7 }",
        "physics.model = 'sa'\nflow = { mach = 3, alpha = 3, reynolds = 2e7 }",
    );
    study.run(0, "solver.max_iterations=35").expect_code(5);
    let file = hdf5::File::open(study.path("out/checkpoint.h5")).unwrap();
    let [pressure, density] = ["blocks/1/pressure", "blocks/1/density"]
        .map(|name| file.dataset(name).unwrap().read_raw::<f64>().unwrap());
    let coldest = pressure.iter().zip(&density).map(|(p, rho)| 1.4 * p / rho).fold(1.0, f64::min);
    assert!(coldest > 0.5, "{coldest} of the stream's temperature");
}
