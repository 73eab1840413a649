//! The point vortex of a lifting airfoil's far field.

use crate::study::{Study, assert_near};

fn lifting_airfoil(far_field: usize, mach: f64) -> Study {
    Study::new(
        &format!(
            "airfoil = {{ naca = '0012', cells = [96, 40], far_field = {far_field}, first_spacing = 2e-3 }}"
        ),
        &format!("physics.model = 'euler'\nflow = {{ mach = {mach}, alpha = 4 }}"),
    )
}

#[test]
fn a_near_far_field_gives_the_lift_of_a_distant_one() {
    for mach in [0.1, 0.6] {
        let [near, distant] = [10, 500].map(|chords| lifting_airfoil(chords, mach));
        distant.run(0, "").expect_code(0);
        near.run(0, "").expect_code(0);
        near.run(0, "scheme.point_vortex=false --out bare").expect_code(0);
        let lift = distant.number("out", "cl");
        assert_near(near.number("out", "cl"), lift, 0.004 * lift);
        assert_near(near.number("out", "cd"), distant.number("out", "cd"), 1e-4);
        assert!(near.number("bare", "cd") > distant.number("out", "cd") + 2.5e-4);
    }
}

#[test]
fn in_time_the_vortex_keeps_its_steady_strength_across_a_restart() {
    let study = lifting_airfoil(10, 0.4);
    study.run(0, "mesh.coarsen=1 --out steady").expect_code(0);
    let time = "mesh.coarsen=1 parallel.pieces=2 time.step=1e-2 time.start='steady'";
    study.run(0, &format!("{time} time.steps=6 --out still")).expect_code(0);
    assert_near(study.number("still", "cl"), study.number("steady", "cl"), 1e-6);

    let pitching = format!("{time} motion.pitch='30*t'");
    study.run(0, &format!("{pitching} time.steps=6 --out whole")).expect_code(0);
    study.run(2, &format!("{pitching} time.steps=3")).expect_code(0);
    study.run(2, &format!("{pitching} time.steps=6 --restart")).expect_code(0);
    study.assert_same_bits("whole", "out");
}

#[test]
fn a_vortex_that_cannot_be_had_is_refused_with_the_reason() {
    let plate = Study::shipped("flat-plate");
    let (close, airfoil) = (Study::shipped("cylinder"), lifting_airfoil(10, 1.5));
    close.write("case.toml", "mesh.file = 'mesh.toml'\nflow.mach = 0.2\nphysics.model = 'euler'");
    close.write(
        "mesh.toml",
        "cylinder = { cells = [32, 8], far_field = 1.2, first_spacing = 0.02 }",
    );
    for (study, reason) in [
        (&plate, "no other such side"),
        (&close, "well inside"),
        (&airfoil, "below Mach"),
        (&Study::floor(), "plane flow"),
    ] {
        let said = study.give_to("check", 0, "scheme.point_vortex=true").expect_code(2).stderr;
        assert!(said.contains(reason) && said.contains("case.toml"), "{said}");
    }
}

#[test]
fn a_swept_wing_of_endless_span_has_the_vortex_of_its_section() {
    let (section, wing) = (lifting_airfoil(10, 0.4), lifting_airfoil(10, 0.4 / 0.8));
    wing.write(
        "grid.toml",
        wing.text("grid.toml") + "\nspan = { width = 3, cells = 2, ends = 'periodic' }",
    );
    section.run(0, "mesh.coarsen=1").expect_code(0);
    wing.run(0, &format!("mesh.coarsen=1 flow.beta={}", 0.6_f64.asin().to_degrees()))
        .expect_code(0);
    assert_near(wing.number("out", "cl") / (3.0 * 0.64) / section.number("out", "cl"), 1.0, 3e-3);
}

#[test]
fn the_vortex_leaves_with_the_wake_once_the_lift_is_gone() {
    let study = lifting_airfoil(10, 0.3);
    study.run(0, "mesh.coarsen=1").expect_code(0);
    let level = "motion.pitch='-4*min(t/0.1,1)' time.step=0.04 time.steps=30";
    study.run(0, &format!("mesh.coarsen=1 {level} --restart")).expect_code(0);
    assert_near(study.number("out", "cl"), 0.0, 1e-3);
}

#[test]
fn a_steady_airfoil_may_go_on_in_flight() {
    let study = lifting_airfoil(10, 0.3);
    study.run(0, "mesh.coarsen=1").expect_code(0);
    let steady = study.number("out", "cl");
    study
        .run(0, "mesh.coarsen=1 motion.velocity=[0,-5] time.step=1e-2 time.steps=4 --restart")
        .expect_code(0);
    assert!(study.number("out", "cl") > 1.2 * steady);
}
