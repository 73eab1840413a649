//! A blunt trailing edge in a run, and runs that began when recipes closed it.

use std::fs;

use crate::study::{Study, assert_near};

const RECIPE: &str = include_str!("../recipe-revision-1/grid.toml");
const OLD_GRID: &str = "closes the trailing edge";

/// With a checkpoint of the recipes' first revision in the folder `old`.
fn begun_in(old: &str) -> Study {
    let study = Study::new(RECIPE, "");
    study.write("case.toml", include_str!("../recipe-revision-1/case.toml"));
    study.write("section.dat", include_str!("../recipe-revision-1/section.dat"));
    study.write("closed.toml", format!("{RECIPE}close_trailing_edge = true"));
    fs::create_dir_all(study.path(old)).unwrap();
    let checkpoint = include_bytes!("../recipe-revision-1/sample/checkpoint.h5");
    study.write(&format!("{old}/checkpoint.h5"), checkpoint);
    study
}

fn lift(study: &Study, out: &str, options: &str) -> f64 {
    study.run(0, &format!("--out {out} {options}")).expect_code(0);
    study.number(out, "cl")
}

#[test]
fn a_c_grid_gives_the_lift_of_the_blunt_section_as_an_o_grid_does() {
    let study = begun_in("unused");
    let case = "mesh.file = 'grid.toml'\nflow = { mach = 0.3, alpha = 2, reynolds = 6e6 }";
    study.write("case.toml", format!("{case}\nphysics.model = 'sa'\nsolver.residual_drop = 6"));
    // An O grid has no wake cut, so it needs more cells to settle on its lift.
    let keys = [
        "cells = [128, 40]",
        "cells = [384, 96]\ntopology = 'o'",
        "cells = [128, 40]\nclose_trailing_edge = true",
    ];
    let [kept, o_grid, closed] = keys.map(|key| {
        let recipe = "[airfoil]\ncoordinates = 'section.dat'\nreynolds = 6e6";
        study.write("grid.toml", format!("{recipe}\n{key}"));
        lift(&study, "out", "--fresh")
    });
    assert_near(kept, o_grid, 0.005);
    assert!(closed < o_grid - 0.04, "{closed} {o_grid}");
}

#[test]
fn a_run_stays_on_the_closed_edge_that_it_began_with_and_says_so() {
    let study = begun_in("out");
    let closed = lift(&study, "closed", "mesh.file=closed.toml scheme.revision=1");
    assert_near(lift(&study, "warm", "--from out scheme.revision=1"), closed, 1e-6);
    // The second restart is from a checkpoint of this version.
    study.run(2, "--restart solver.max_iterations=5").expect_code(5);
    let said = study.run(0, "--restart").expect_code(0);
    assert!(said.stdout.contains("at iteration 5") && said.stderr.contains(OLD_GRID));
    assert!(study.summary("out")["warnings"].to_string().contains(OLD_GRID));
    assert_near(study.number("out", "cl"), closed, 1e-6);

    assert!((lift(&study, "out", "--fresh") - closed).abs() > 1e-3);
    assert!(!study.run(0, "--restart").expect_code(0).stderr.contains(OLD_GRID));
    study.run(0, "--restart mesh.file=closed.toml").expect_refusal(&["another grid"]);
}

#[test]
fn the_new_points_of_a_sweep_share_the_grid_of_its_old_ones() {
    let study = begun_in("out/runs/point-2");
    let words = ["sweep", ".", "--restart", "--vary", "flow.alpha=1,2,3"];
    let said = crate::support::fulmar(&study.path(""), &words).expect_code(0);
    assert!(said.stderr.contains(OLD_GRID), "{}", said.stderr);
    for alpha in 1..=3 {
        let options = format!("--fresh mesh.file=closed.toml scheme.revision=1 flow.alpha={alpha}");
        let found = study.number(&format!("out/runs/point-{alpha}"), "cl");
        assert_near(found, lift(&study, "closed", &options), 1e-6);
    }
}

#[test]
fn so_do_the_new_mach_numbers_of_a_flutter_search() {
    let study = begun_in("out/runs/mach-0.2/steady");
    let section = "[structure.section]\nelastic_axis = -0.2\nunbalance = 0.1\nmass_ratio = 20
                   gyration_squared = 0.24\nplunge_frequency = 3\npitch_frequency = 7.5";
    study.write("case.toml", format!("{}{section}", study.text("case.toml")));
    for (flag, is_old) in [("--restart", true), ("--fresh", false)] {
        let said = study.give_to("flutter", 0, &format!("{flag} --max-time 0.001")).expect_code(4);
        assert_eq!(said.stderr.contains(OLD_GRID), is_old, "{}", said.stderr);
    }
}
