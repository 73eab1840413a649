//! A result that may be wrong says so in the log, the summary and the report, and a sound one does not.

use crate::structures::{section, small_wing};
use crate::study::{Study, assert_near};

/// Runs `verb`, and returns its warnings, which must be the same in all three places.
#[track_caller]
fn warnings_of(study: &Study, verb: &str, ranks: usize, options: &str) -> Vec<String> {
    let outcome = study.give_to(verb, ranks, &format!("--fresh {options}"));
    assert!([0, 5].contains(&outcome.code), "{}", outcome.stderr);
    let warnings: Vec<String> =
        serde_json::from_value(study.summary("out")["warnings"].take()).unwrap();
    let logged = outcome.stderr.lines().filter_map(|line| line.strip_prefix("warning: "));
    assert_eq!(logged.collect::<Vec<_>>(), warnings);
    let report = study.text("out/report.html");
    for warning in &warnings {
        let longest = warning.split(['"', '\'', '`']).max_by_key(|part| part.len()).unwrap();
        assert!(report.contains(longest), "{longest}");
    }
    warnings
}

#[track_caller]
fn assert_warns(warnings: Vec<String>, wanted: &[&str]) {
    assert_eq!(warnings.len(), wanted.len(), "{warnings:#?}");
    for (warning, words) in warnings.iter().zip(wanted) {
        assert!(warning.contains(words), "`{words}` is not in: {warning}");
    }
}

#[test]
fn a_wall_that_is_too_coarse_is_warned_of_before_and_after_the_solution() {
    let study = Study::airfoil();
    assert_warns(warnings_of(&study, "run", 0, ""), &[]);
    let (before, after) = ("y+ on \"airfoil\" is about", "in the solved flow, the first cell");
    let checked = study.give_to("check", 0, "flow.reynolds=2e6").stderr;
    let warnings = warnings_of(&study, "run", 2, "flow.reynolds=2e6");
    assert_eq!(checked, format!("warning: {}\n", warnings[0]));
    assert_warns(warnings, &[before, after]);
}

#[test]
fn a_sweep_warns_once_of_its_case_and_of_each_point_by_name() {
    let study = Study::airfoil();
    let sweep = |options: &str| {
        let words = format!(
            "sweep . --fresh --set solver.residual_drop=4 --set solver.max_iterations=200 {options}"
        );
        let outcome =
            crate::support::fulmar(&study.path(""), &words.split(' ').collect::<Vec<_>>());
        let warnings: Vec<String> =
            serde_json::from_value(study.summary("out")["warnings"].take()).unwrap();
        assert_eq!(outcome.expect_code(0).stderr.lines().count(), warnings.len());
        warnings
    };
    let solved = ["flow.alpha = 0: in the solved", "flow.alpha = 2: in the solved"];
    assert_warns(
        sweep("--set flow.reynolds=1e7 --vary flow.alpha=0,2"),
        &["y+ on", solved[0], solved[1]],
    );
    assert_warns(sweep("--vary flow.reynolds=1e5,1e7"), &["= 1e7: y+ on", "= 1e7: in the solved"]);
    // That point stalls when it starts from the flow of the first.
    study.run(0, "flow.reynolds=1e7 solver.residual_drop=4 --out alone").expect_code(0);
    assert_near(study.column("out/sweep.csv", "cd")[1] / study.number("alone", "cd"), 1.0, 0.005);
}

#[test]
fn a_flutter_search_gives_each_kind_of_warning_once() {
    let options = "physics.model=sa flow.reynolds=1e7 mesh.coarsen=1 flutter.confirm=false";
    let warnings = warnings_of(&section(""), "flutter", 0, options);
    let of_walls = warnings.into_iter().filter(|warning| warning.contains("y+"));
    assert_warns(of_walls.collect(), &["y+ on", "Mach 0.4, steady: in the solved flow"]);
}

#[test]
fn idle_ranks_are_in_the_summary() {
    let warnings = warnings_of(&Study::floor(), "run", 2, "parallel.pieces=1");
    assert_warns(warnings, &["1 of 2 ranks will be idle"]);
}

/// A cylinder sheds vortices from a Reynolds number of 47.
#[test]
fn a_steady_wake_is_doubted_where_the_real_one_sheds() {
    let study = Study::new(
        "cylinder = { cells = [48, 32], first_spacing = 0.01 }",
        "physics.model = 'laminar'\nflow.mach = 0.2",
    );
    assert_warns(warnings_of(&study, "run", 0, "flow.reynolds=40"), &[]);
    assert_warns(warnings_of(&study, "run", 2, "flow.reynolds=80"), &["probably unstable"]);
}

#[test]
fn a_stalled_airfoil_is_doubted_but_not_the_flow_round_its_nose() {
    let study = Study::airfoil();
    let at = |alpha| format!("flow.mach=0.15 flow.alpha={alpha} solver.max_iterations=150");
    assert_warns(warnings_of(&study, "run", 0, &at(8)), &[]);
    assert_warns(warnings_of(&study, "run", 0, &at(25)), &["massively separated"]);
}

/// At Mach 2 the shock stands 1.2 radii ahead of a cylinder, and at Mach 6 it stands 0.44 ahead.
#[test]
fn a_bow_shock_that_has_no_room_is_warned_of() {
    let study = Study::new(
        "nose = { cells = [24, 24], half = true, depth = [0.8, 2.4] }",
        "physics.model = 'euler'\nsolver.max_iterations = 200",
    );
    assert_warns(warnings_of(&study, "run", 0, "flow.mach=6"), &[]);
    assert_warns(warnings_of(&study, "run", 2, "flow.mach=2"), &["shock has reached the inflow"]);
}

#[test]
fn flow_that_enters_by_an_outflow_is_warned_of() {
    let study = Study::new(
        "box = { cells = [12, 12], sides = { imin = 'farfield', imax = 'farfield', jmin = 'farfield', jmax = 'outflow' } }",
        "physics.model = 'euler'\nflow.mach = 0.3",
    );
    assert_warns(warnings_of(&study, "run", 0, "flow.alpha=0"), &[]);
    assert_warns(warnings_of(&study, "run", 0, "flow.alpha=10"), &[]);
    assert_warns(warnings_of(&study, "run", 2, "flow.alpha=-10"), &["enters through the outflow"]);
}

#[test]
fn a_deflection_beyond_linear_modes_is_warned_of_even_if_it_has_passed() {
    let study = small_wing("");
    assert_warns(warnings_of(&study, "run", 0, ""), &[]);
    let soft = "structure.frequencies=[0.7,30] flow.alpha=2";
    assert_warns(warnings_of(&study, "run", 2, soft), &["deflection is large"]);
    // The tip of the first shape moves by its coordinate, and the span is 2.
    assert!(study.summary("out")["modes"]["q"][0].as_f64().unwrap() > 0.3);

    let swing = "flow.density=1e-9 time.step=5e-3 time.steps=10 time.residual_drop=1";
    let warnings =
        warnings_of(&study, "run", 0, &format!("{swing} structure.initial_velocity=[20,0]"));
    assert!(study.summary("out")["modes"]["q"][0].as_f64().unwrap().abs() < 0.02);
    assert!(warnings.iter().any(|warning| warning.contains("deflection is large")), "{warnings:?}");
}

#[test]
fn a_transonic_section_flutters_into_a_limit_cycle() {
    let study = Study::shipped("isogai");
    let warnings = warnings_of(
        &study,
        "run",
        0,
        "mesh.coarsen=2 time.step=2e-3 time.steps=750 time.residual_drop=2 structure.initial_velocity=[0,12]",
    );
    assert!(
        warnings.iter().any(|warning| warning.contains("settled on a limit cycle")),
        "{warnings:?}"
    );
    let (summary, q) = (study.summary("out"), study.column("out/modes.csv", "q1"));
    let (cycle, late) = (&summary["limit_cycle"], &q[q.len() - 45..]);
    let [low, high] = [f64::min, f64::max].map(|pick| late.iter().copied().reduce(pick).unwrap());
    assert_near(cycle["amplitude"][0].as_f64().unwrap() / (0.5 * (high - low)), 1.0, 0.03);
    assert_eq!(cycle["frequency_hz"], summary["frequency_hz"]);
    assert!(study.number("out", "damping_ratio") < 0.0);
    assert_eq!(study.post("damping out").len(), 1);
    assert!(study.text("out/report.html").contains("limit cycle at"));
}

#[test]
fn scales_whose_products_would_overflow_are_refused() {
    let study = Study::airfoil();
    for key in [
        "reference.area=1e-320",
        "reference.length=1e300",
        "mesh.scale=1e-200",
        "reference.moment_center=[1e308,0]",
    ] {
        study.run(0, key).expect_refusal(&[key.split('=').next().unwrap(), "out of range"]);
    }
}
