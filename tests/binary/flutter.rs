//! `fulmar flutter`.

use crate::structures::{mode_table, section, small_wing};
use crate::study::{Row, Study, assert_near};

fn search(study: &Study, ranks: usize, options: &str) -> Vec<Row> {
    study.give_to("flutter", ranks, options).expect_code(0);
    assert_eq!(study.summary("out")["status"], "finished");
    study.table("out/flutter.csv")
}

#[test]
fn a_thin_section_flutters_as_theodorsen_says() {
    let study = Study::shipped("typical-section");
    let found = &search(&study, 0, "")[0];
    assert_near(found.get("speed_index") / 0.4883, 1.0, 0.05);
    assert_near(found.get("frequency_hz") / 4.867, 1.0, 0.05);
    assert_near(found.get("coupled_speed_index") / found.get("speed_index"), 1.0, 0.01);
    assert_near(
        found.get("speed"),
        found.get("speed_index") * 0.5 * 47.123_89 * 20.0_f64.sqrt(),
        0.01,
    );

    let curves = study.table("out/damping.csv");
    let of_mode = |mode: f64| {
        curves.iter().filter(move |row| row.0["source"] == "identified" && row.get("mode") == mode)
    };
    assert!(of_mode(1.0).all(|row| row.get("damping_ratio") > 0.0));
    for row in of_mode(2.0) {
        assert_eq!(
            row.get("damping_ratio") > 0.0,
            row.get("speed_index") < found.get("speed_index")
        );
    }
}

#[test]
fn isogais_section_has_its_transonic_dip() {
    let study = Study::shipped("isogai");
    let rows =
        search(&study, 0, "mesh.coarsen=1 flutter.mach=[0.7,0.85,0.92] flutter.confirm=false");
    let indices: Vec<_> = rows.iter().map(|row| row.get("speed_index")).collect();
    assert!(indices[1] < 0.7 && indices[0] > 1.2 && indices[2] > 1.2, "{indices:?}");
    assert!(rows.iter().all(|row| row.0["coupled_speed_index"].is_empty()));
}

/// The search stands in for a denser stream by larger loads, and for a faster one by softer springs.
#[test]
fn a_plain_run_at_the_point_that_either_search_finds_is_neutral() {
    let study = section(
        "time = { step = 1e-3, steps = 200 }\nstructure.initial_velocity = [0.01]\nstructure.damping = 0.01",
    );
    for (vary, method) in [("density", "identify"), ("speed", "bracket")] {
        let found =
            &search(&study, 0, &format!("--fresh flutter.vary={vary} flutter.method={method}"))[0];
        let (density, speed) = (found.get("density"), found.get("speed"));
        let own = 101_325.0 / (287.058 * 288.15);
        let stream = format!(
            "flow.density={density} flow.temperature={} structure.section.mass_ratio={}",
            (speed / 0.4).powi(2) / (1.4 * 287.058),
            20.0 * own / density
        );
        study.run(0, &format!("--fresh --out plain {stream}")).expect_code(0);
        assert_near(0.5 * density * speed * speed / found.get("dynamic_pressure"), 1.0, 1e-12);
        assert_near(study.number("plain", "damping_ratio"), 0.0, 3e-3);
        assert_near(study.number("plain", "frequency_hz") / found.get("frequency_hz"), 1.0, 0.01);
    }
}

#[test]
fn a_search_resumes_after_any_stop_and_reuses_its_runs() {
    let study = section(
        "flutter = { mach = [0.3, 0.5], speed = [120, 150], forced_steps = 40, coupled_steps = 70, amplitude = 1e-3 }\nparallel.pieces = 2",
    );
    let numbers = |rows: Vec<Row>| -> Vec<_> {
        rows.iter()
            .map(|row| {
                ["dynamic_pressure", "coupled_dynamic_pressure", "speed"].map(|key| row.get(key))
            })
            .collect()
    };
    let unbroken = numbers(search(&study, 0, ""));
    assert_near(unbroken[1][2], 150.0, 1e-9);
    let forced = |name: &str| format!("out/runs/mach-0.3/step-1.3e-3-amplitude-1e-3/forced-{name}");
    assert_eq!(study.summary(&forced("2"))["steps"], 41);
    assert_near(study.column(&forced("1/modes.csv"), "q1")[5], 1e-3, 1e-8);
    study.give_to("flutter", 0, "").expect_refusal(&["--restart", "--fresh"]);

    study.write("out/stop", "");
    study.write("out/runs/notes.txt", "kept");
    let said = study.give_to("flutter", 2, "--fresh").expect_code(4).stdout;
    assert!(said.contains("resume with") && study.summary("out")["status"] == "stopped", "{said}");
    assert_eq!(study.text("out/runs/notes.txt"), "kept");
    // The jobs grow, so that a machine that is slow to start them still gets through.
    let job = |n| format!("--restart --max-time {}s", 0.3 + 0.02 * f64::from(n));
    let mut jobs = (0..500).map(|n| study.give_to("flutter", 0, &job(n)).code);
    assert_eq!(jobs.find(|&code| code != 4), Some(0));
    assert_eq!(numbers(search(&study, 2, "--restart")), unbroken);

    let results = study.text("out/flutter.csv");
    study.give_to("flutter", 0, "--restart flow.alpha=1").expect_code(2);
    assert_eq!(study.text("out/flutter.csv"), results);
    let before = study.snapshot(&forced("1"));
    let damped = numbers(search(&study, 0, "--restart structure.damping=0.02"));
    assert!(damped[0][0] > 1.02 * unbroken[0][0] && study.snapshot(&forced("1")) == before);
}

#[test]
fn a_range_without_a_crossing_is_told_as_such() {
    let study = section("");
    for method in ["identify", "bracket"] {
        for (range, outcome, words) in [
            ("[4e3,7e3]", "stable", "no flutter from 4000 to 7000 Pa"),
            ("[2.3e4,3e4]", "unstable", "unstable at 23000 Pa"),
        ] {
            let options =
                format!("--restart flutter.method={method} flutter.dynamic_pressure={range}");
            let said = study.give_to("flutter", 0, &options).expect_code(0).stdout;
            let row = &study.table("out/flutter.csv")[0].0;
            assert!(
                said.contains(words)
                    && row["outcome"] == outcome
                    && row["dynamic_pressure"].is_empty(),
                "{said}"
            );
        }
    }
}

/// At a low supersonic speed, pitch about an axis near the nose feeds itself in any air.
#[test]
fn a_mode_that_is_never_damped_has_no_crossing_and_hides_none() {
    let study = section("flutter = { confirm = false, forced_steps = 192 }");
    let springs = ["elastic_axis=-0.8", "unbalance=0", "plunge_frequency=13", "pitch_frequency=8"]
        .map(|key| format!("structure.section.{key}"));
    let options = format!("--restart flow.mach=1.25 {}", springs.join(" "));
    let weak = search(&study, 0, &format!("{options} flutter.dynamic_pressure=[0.01,1e3]"));
    assert_eq!(weak[0].0["outcome"], "unstable");
    let wide = search(&study, 0, &format!("{options} flutter.dynamic_pressure=[0.01,3e5]"));
    assert!(wide[0].get("dynamic_pressure") > 1e3);
    let finding = study.summary("out")["findings"][0].to_string();
    assert!(finding.contains("a mode at 8.0 Hz is never damped"), "{finding}");
}

#[test]
fn a_step_too_long_for_the_flutter_is_not_passed_over() {
    let study = section("flutter.confirm = false");
    let options = "time.step=0.015";
    let warning = study.give_to("flutter", 0, options).expect_code(0).stderr;
    assert!(warning.contains("too long to find flutter above 11.1 Hz"), "{warning}");
    let mended = &search(&study, 0, "--restart time.step=2e-3")[0];
    assert_eq!(mended.0["outcome"], "flutter");
}

#[test]
fn a_search_needs_only_the_keys_of_time_that_it_uses() {
    let study = section("flutter.confirm = false");
    for (options, step) in [("time.step=0.002", "2e-3"), ("time.subiterations=9", "1.3e-3")] {
        assert_eq!(search(&study, 0, &format!("--fresh {options}"))[0].0["outcome"], "flutter");
        assert!(study.path(&format!("out/runs/mach-0.4/step-{step}-amplitude-5e-4")).is_dir());
        study.run(0, &format!("--out plain {options}")).expect_refusal(&["[time] needs"]);
    }
    study.give_to("flutter", 0, "--fresh time.method=esdirk4").expect_refusal(&["steps of bdf2"]);
}

#[test]
fn an_eigenvalue_solution_that_fails_is_not_reported_as_stable() {
    let study = section("flutter = { vary = 'speed', dynamic_pressure = [1e-306, 2e-306] }");
    study.give_to("flutter", 0, "").expect_error(3, &["nothing is known of stability"]);
    assert_eq!(study.table("out/flutter.csv")[0].0["outcome"], "failed");
}

/// With its centre of mass ahead, a section twists off before it flutters.
#[test]
fn divergence_is_found_where_the_moment_overcomes_the_spring() {
    let study = section("");
    let options = "structure.section.unbalance=-0.3 structure.section.elastic_axis=0.2 structure.section.plunge_frequency=30";
    let found = &search(&study, 0, options)[0];
    assert_near(found.get("coupled_speed_index") / found.get("speed_index"), 1.0, 0.02);
    for (share, is_past) in [(0.7, false), (1.5, true)] {
        let denser = share * found.get("density") / 1.225;
        let stream = format!(
            "flow.alpha=0.05 flow.density={} structure.section.mass_ratio={}",
            1.225 * denser,
            20.0 / denser
        );
        let warning = study.run(0, &format!("--fresh --out static {options} {stream}")).stderr;
        assert_eq!(warning.contains("static balance is unstable"), is_past, "{warning}");
    }
    study.write("case.toml", study.text("case.toml").replace("structure.section", "# "));
    study.run(0, "--out rigid flow.alpha=0.1 reference.moment_center=[0.6,0]").expect_code(0);
    let stiffness = 20.0 * std::f64::consts::FRAC_PI_4 * 1.225 * 0.06 * 157.08_f64.powi(2);
    assert_eq!(found.0["outcome"], "divergence");
    assert_near(
        found.get("dynamic_pressure") * study.number("rigid", "cm")
            / (0.1_f64.to_radians() * stiffness),
        1.0,
        0.06,
    );
}

#[test]
fn a_lifting_wing_gets_its_speed_index_from_the_case() {
    let study =
        small_wing("flutter.index = { semichord = 0.5, frequency = 30, mass = 600, volume = 1.5 }");
    study.write("modes.csv", mode_table(|x, y| [y * y + 0.3 * x * y, (0.4 - x) * y]));
    let found = &search(&study, 2, "structure.masses=[0.05,0.003]")[0];
    let mass_ratio = 600.0 / (1.5 * found.get("density"));
    assert_near(
        found.get("speed_index") * 30.0 * std::f64::consts::PI * mass_ratio.sqrt()
            / found.get("speed"),
        1.0,
        1e-12,
    );
    assert_near(found.get("coupled_speed_index") / found.get("speed_index"), 1.0, 0.02);
}

#[test]
fn bad_searches_are_refused_with_the_cure() {
    let study = section("");
    for (options, words) in [
        ("flutter.mach=[0.3,0.4] flutter.speed=[100]", "one value for each"),
        ("flutter.mach=[0.3,0.3]", "once"),
        ("flutter.dynamic_pressure=[2,1]", "[lowest, highest]"),
        ("flutter.vary=mass", "density"),
        ("flow.mach=0 reference.velocity=1", "needs a stream"),
    ] {
        study.give_to("flutter", 0, options).expect_refusal(&[words]);
    }
    Study::airfoil().give_to("flutter", 0, "").expect_refusal(&["needs a [structure]"]);
    assert!(!study.path("out").exists());
}

#[test]
fn a_restart_with_only_a_new_mach_number_keeps_the_earlier_rows() {
    let study = section("flutter = { forced_steps = 40, confirm = false }");
    let first = search(&study, 0, "flutter.mach=[0.3] flutter.speed=[120]");
    let both = search(&study, 2, "--restart flutter.mach=[0.5] flutter.speed=[150]");
    assert_eq!(both.iter().map(|row| row.get("mach")).collect::<Vec<_>>(), [0.3, 0.5]);
    assert_near(both[0].get("dynamic_pressure") / first[0].get("dynamic_pressure"), 1.0, 1e-9);
    assert_eq!(both[0].get("search_work"), first[0].get("search_work"));
}
