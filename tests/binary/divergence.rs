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
