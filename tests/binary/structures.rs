//! A structure, coupled to the flow.

use std::f64::consts::TAU;

use crate::study::{Study, assert_near, largest_gap};
use crate::support::launcher;

/// Its modes are in millimetres and tonnes: bending, and twist about the leading edge.
pub fn small_wing(more: &str) -> Study {
    let study = Study::new(
        "airfoil = { naca = '0008', cells = [32, 8], far_field = 10, first_spacing = 0.01 }
         span = { width = 2, cells = 4 }",
        &format!(
            "flow = {{ mach = 0.5, alpha = 1 }}
             physics.model = 'euler'
             reference.area = 2
             {more}
             [structure]
             modes = 'modes.csv'
             length_unit = 'mm'
             mass_unit = 't'
             frequencies = [10, 30]
             masses = [0.2, 0.05]"
        ),
    );
    study.write("modes.csv", mode_table(|x, y| [y * y, -x * y]));
    study
}

/// Of the small wing, from two deflections at shares of its chord and its span.
pub fn mode_table(shapes: impl Fn(f64, f64) -> [f64; 2]) -> String {
    let row = |n: u32| {
        let (x, y) = (f64::from(n % 5) / 4.0, f64::from(n / 5) / 8.0);
        let [first, second] = shapes(x, y);
        format!("{},{},{first},{second}\n", 1e3 * x, 2e3 * y)
    };
    (0..45).map(row).fold("x,y,dz1,dz2\n".to_owned(), |text, row| text + &row)
}

pub fn section(more: &str) -> Study {
    Study::new(
        "airfoil = { naca = '0006', cells = [48, 16], far_field = 20, first_spacing = 0.004 }",
        &format!(
            "flow.mach = 0.4
             physics.model = 'euler'
             reference.moment_center = [0.4, 0]
             structure.section = {{ elastic_axis = -0.2, unbalance = 0.1, gyration_squared = 0.24, mass_ratio = 20, plunge_frequency = 10, pitch_frequency = 25 }}
             {more}"
        ),
    )
}

#[test]
fn with_no_air_the_modes_keep_their_own_frequency_and_damping() {
    let study = small_wing("time = { step = 8e-4, steps = 150, residual_drop = 1 }");
    let options = "flow.density=1e-12 flow.alpha=0 structure.initial_displacement=[1e-3,1e-3]";
    for ratios in [[0.0, 0.0], [0.02, 0.05]] {
        study
            .run(0, &format!("--fresh {options} structure.damping=[{},{}]", ratios[0], ratios[1]))
            .expect_code(0);
        let roots = study.post("damping out");
        assert_eq!(roots.len(), 2);
        for ((root, hertz), ratio) in roots.iter().zip([10.0, 30.0]).zip(ratios) {
            // The trapezoidal rule slows both a little, by the square of the step.
            let lag = (TAU * hertz * 8e-4_f64).powi(2) / 12.0;
            assert_near(
                root.get("frequency_hz") / (hertz * (1.0_f64 - ratio * ratio).sqrt()),
                1.0 - lag,
                5e-5,
            );
            assert_near(root.get("damping_ratio"), ratio, 1e-8 + 2.1 * lag * ratio);
        }
    }
}

#[test]
fn the_work_of_lift_and_moment_is_the_change_of_energy() {
    let study =
        section("time = { step = 5e-4, steps = 120 }\nstructure.initial_velocity = [0.1, 0.2]");
    study.run(2, "").expect_code(0);
    let (history, modes) = (study.table("out/history.csv"), study.table("out/modes.csv"));
    let pressure = 0.7 * 101_325.0 * 0.16;
    let power: Vec<_> = history
        .iter()
        .zip(&modes)
        .map(|(loads, row)| {
            pressure * (loads.get("cl") * row.get("qdot1") + loads.get("cm") * row.get("qdot2"))
        })
        .collect();
    let work: f64 = power.windows(2).map(|pair| 2.5e-4 * (pair[0] + pair[1])).sum();
    let change = |column: &str| modes[119].get(column) - modes[0].get(column);
    assert!(change("energy") < -0.3 * modes[0].get("energy"));
    assert_near(work / change("energy"), 1.0, 0.01);
    assert_near(change("work") / change("energy"), 1.0, 1e-10);
}

#[test]
fn a_coupled_run_is_of_second_order_in_time() {
    let study = section(
        "time = { end = 0.02, residual_drop = 5 }\nstructure.initial_velocity = [0.1, 0.2]",
    );
    let [coarse, middle, fine] = [1e-3, 5e-4, 2.5e-4].map(|step| {
        study.run(0, &format!("--fresh time.step={step}")).expect_code(0);
        study.summary("out")["modes"]["q"][1].as_f64().unwrap()
    });
    assert_near(((coarse - middle) / (middle - fine)).log2(), 2.0, 0.35);
}

#[test]
fn stages_leave_free_modes_their_exact_frequency_at_three_steps_a_period() {
    let study = small_wing("time = { method = 'esdirk4', step = 0.011, steps = 20 }");
    let options = "flow.density=1e-12 flow.alpha=0 structure.initial_displacement=[1e-3,1e-3]";
    assert!(!study.run(0, options).expect_code(0).stderr.contains("the lowest mode"));
    let said =
        study.run(0, &format!("{options} time.step=0.04 --out sparse")).expect_code(0).stderr;
    assert!(said.contains("lowest mode has only 2.5 steps"), "{said}");
    for row in study.table("out/modes.csv") {
        for (mode, hertz) in [("q1", 10.0), ("q2", 30.0)] {
            assert_near(row.get(mode), 1e-3 * (TAU * hertz * row.get("time")).cos(), 1e-10);
        }
    }
}

#[test]
fn stages_reach_the_coupled_motion_of_small_steps_and_restart_to_the_bit() {
    let study =
        section("time.end = 0.04\nstructure.initial_velocity = [0.1, 0.2]\nparallel.pieces = 2");
    let stages = "time.method=esdirk4 time.step=4e-3";
    let [small, long, staged] =
        [("small", "time.step=1.25e-4"), ("long", "time.step=8e-4"), ("staged", stages)].map(
            |(out, options)| {
                study.run(0, &format!("--out {out} {options}")).expect_code(0);
                study.summary(out)["modes"]["q"][1].as_f64().unwrap()
            },
        );
    // Each solves for 50 flows.
    assert!((staged - small).abs() < 0.5 * (long - small).abs(), "{small} {long} {staged}");
    let [work, energy] = ["work", "energy"].map(|column| study.column("staged/modes.csv", column));
    assert_near((work[9] - work[0]) / (energy[9] - energy[0]), 1.0, 0.01);
    study.run(0, &format!("{stages} time.steps=4")).expect_code(0);
    study.run(2, &format!("{stages} --restart")).expect_code(0);
    study.assert_same_bits("out", "staged");

    study
        .run(0, &format!("{stages} --out faint structure.initial_velocity=[1e-5,2e-5]"))
        .expect_code(0);
    assert_eq!(study.summary("faint")["unconverged_steps"], 0);
}

#[test]
fn a_restart_at_peak_deflection_gives_the_same_bits_and_no_second_kick() {
    let study = small_wing("time = { step = 2e-3, steps = 20 }\nparallel.pieces = 3");
    let options = "physics.model=sa flow.reynolds=1e6 structure.initial_velocity=[0.5,0.1] solver.residual_drop=5";
    study.run(0, &format!("{options} --out unbroken")).expect_code(0);
    let bend = study.column("unbroken/modes.csv", "q1");
    let peak = 1 + (0..20).max_by(|&a, &b| bend[a].total_cmp(&bend[b])).unwrap();
    assert!((8..18).contains(&peak));
    study.run(3, &format!("{options} time.steps={peak}")).expect_code(0);
    study.run(2, &format!("{options} --restart")).expect_code(0);
    study.assert_same_bits("out", "unbroken");
    assert_eq!(study.text("out/modes.csv"), study.text("unbroken/modes.csv"));
    study.write("modes.csv", study.text("modes.csv").replace("1000,2000,1,", "1000,2000,1.1,"));
    study.run(0, &format!("{options} --restart")).expect_refusal(&["file of modes", "--from"]);
}

#[test]
fn the_static_deflection_balances_the_springs_and_survives_a_restart() {
    let study = section("flow.alpha = 1\nparallel.pieces = 2");
    study.run(0, "--out unbroken").expect_code(0);
    let limit = study.number("unbroken", "iterations") - 6.0;
    study.run(2, &format!("solver.max_iterations={limit}")).expect_code(5);
    study.run(0, "--restart").expect_code(0);
    study.assert_same_bits("out", "unbroken");
    let (summary, mass) = (study.summary("out"), 20.0 * TAU / 8.0 * 101_325.0 / (287.058 * 288.15));
    let stiffness = [mass * (TAU * 10.0).powi(2), mass * 0.06 * (TAU * 25.0).powi(2)];
    for (mode, key) in ["cl", "cm"].into_iter().enumerate() {
        let load = 0.7 * 101_325.0 * 0.16 * study.number("out", key);
        assert_near(
            stiffness[mode] * summary["modes"]["q"][mode].as_f64().unwrap() / load,
            1.0,
            0.01,
        );
    }
    // Time then starts in balance.
    study.run(0, "--restart time.step=1e-3 time.steps=10").expect_code(0);
    assert_near(largest_gap(&study.column("out/modes.csv", "qdot2"), &[0.0; 10]), 0.0, 1e-5);
}

#[test]
fn a_forced_mode_has_the_loads_of_the_same_prescribed_motion() {
    let time = "time = { step = 1e-3, steps = 8, start = 'initial', residual_drop = 6 }";
    let (study, law) = (section(time), "0.02*(1-cos(200*t))");
    study.run(0, &format!("structure.forced_mode=1 structure.forced_motion={law}")).expect_code(0);
    let case = study.text("case.toml");
    study.write("case.toml", case.replace("structure.section", "# "));
    study
        .run(0, &format!("--out prescribed motion.walls=airfoil motion.plunge={law}"))
        .expect_code(0);
    let lift = study.column("prescribed/history.csv", "cl");
    assert_near(largest_gap(&study.column("out/history.csv", "cl"), &lift), 0.0, 1e-6);
    for (row, lift) in study.table("out/modes.csv").iter().zip(lift) {
        assert_near(row.get("force1"), 0.7 * 101_325.0 * 0.16 * lift, 0.1);
        assert_near(row.get("qdot1"), 4.0 * (200.0 * row.get("time")).sin(), 1e-6);
        assert_eq!(row.get("q2"), 0.0);
    }
}

#[test]
fn units_and_the_choice_of_modes_do_not_change_the_deflection() {
    let study = small_wing("");
    study
        .run(0, "structure.select=2 structure.frequencies=30 structure.masses=0.05")
        .expect_code(0);
    let row = |n: u32| {
        let (x, y) = (f64::from(n % 5) / 4.0, f64::from(n / 5) / 8.0);
        format!("{};{};{}\n", x / 0.0254, 2.0 * y / 0.0254, -3.0 * x * y)
    };
    study.write(
        "inches.csv",
        (0..45).map(row).fold("x;y;dz1\n".to_owned(), |text, row| text + &row),
    );
    let options = "structure.modes=inches.csv structure.length_unit=in structure.mass_unit=slinch structure.walls=airfoil";
    study
        .run(
            2,
            &format!(
                "--out inches {options} structure.frequencies=30 structure.masses={}",
                450.0 / 175.126_835
            ),
        )
        .expect_code(0);
    let [twist, third] =
        ["out", "inches"].map(|out| study.summary(out)["modes"]["q"][0].as_f64().unwrap());
    assert!(twist < -1e-4);
    assert_near(3.0 * third / twist, 1.0, 1e-5);
}

#[test]
fn calculixs_modes_bring_their_own_frequencies_and_masses() {
    let study = small_wing("");
    study.write("plate.dat", include_str!("../../src/formats/modes/samples/plate.dat"));
    study.write("plate.inp", include_str!("../../src/formats/modes/samples/plate.inp"));
    let case = study.text("case.toml").replace("frequencies", "# ").replace("masses", "# ");
    study.write("case.toml", case.replace("'modes.csv'", "'plate.dat'\npoints = 'plate.inp'"));
    study.run(0, "flow.density=0.05").expect_code(0);
    let modes = &study.summary("out")["modes"];
    let [q, force] = ["q", "force"].map(|key| modes[key][0].as_f64().unwrap());
    // The eigenvalue that CalculiX printed, and a tonne.
    assert_near(force / q / (1279.087 * 1e3), 1.0, 1e-4);
}

#[test]
fn check_says_which_set_of_modes_it_reads_and_in_what_unit() {
    let study = small_wing("");
    let analysis = |hertz: u32| {
        let rows = (1..=4).map(|node| format!("  {node} G 0.0 0.0 {node}.0 0.0 0.0 0.0\n"));
        format!(
            "1\n R E A L   E I G E N V A L U E S\n  1 1 0.0 0.0 {hertz}.0 2.0 0.0\n1\n CYCLES = {hertz}.0   R E A L   E I G E N V E C T O R   N O . 1\n POINT ID.\n{}",
            rows.collect::<String>()
        )
    };
    study.write("wing.f06", analysis(12) + &analysis(17));
    let grids = "GRID,1\nGRID,2,,40.\nGRID,3,,0.,80.\nGRID,4,,40.,80.\n";
    study.write("wing.bdf", format!("PARAM,WTMASS,.00259\n{grids}"));
    let case = study.text("case.toml");
    let keys = "modes = 'wing.f06'\npoints = 'wing.bdf'\nlength_unit = 'in'\nmass_unit = 'lb'\n";
    study.write("case.toml", format!("{}{keys}", &case[..case.find("modes = ").unwrap()]));
    study.run(0, "").expect_refusal(&["wing.f06", "`structure.mode_set`"]);
    for unit in ["lb", "slinch"] {
        let options = format!("structure.mode_set=2 structure.mass_unit={unit}");
        let said = study.give_to("check", 0, &options).expect_code(0).stdout;
        for words in ["no air: 17 Hz", "set 2 of 2", "generalised mass 350.25"] {
            assert!(said.contains(words), "{said}");
        }
        assert_eq!(said.contains("in slinch, not lb"), unit == "lb");
    }
}

#[test]
fn post_damping_takes_a_part_of_the_record_and_doubts_a_poor_fit() {
    let study = small_wing("");
    let post = |words: &str| study.shell(&format!("{} post damping {words}", launcher(0)[0]));
    post(".").expect_refusal(&["no column `time`"]);
    post("nowhere").expect_refusal(&["no modes.csv", "[structure]"]);
    let mut random = fastrand::Rng::with_seed(1);
    let rows = (0..200).map(|step| {
        let time = f64::from(step) * 0.01;
        let noise = if step < 80 { random.f64() } else { 0.0 };
        format!("{time},{},0\n", (0.5 * time).exp() * (TAU * 4.0 * time).sin() + 3.0 * noise)
    });
    study.write("modes.csv", rows.fold("time,q1,qdot1\n".to_owned(), |text, row| text + &row));
    assert!(post(".").expect_code(0).stderr.contains("explain only"));
    post(". --from 1.95").expect_refusal(&["too few rows"]);
    post(". --from 3").expect_refusal(&["ends at 1.99 s"]);
    assert!(post(". --from 1.75").expect_code(0).stderr.contains("too few periods"));
    let root = &study.post("damping . --from 0.8")[0];
    let found = ["frequency_hz", "growth_rate", "strongest_in", "fit"].map(|key| root.get(key));
    assert_near(largest_gap(&found, &[4.0, 0.5, 1.0, 1.0]), 0.0, 1e-8);
}

#[test]
fn check_writes_the_mapped_shapes_and_doubts_a_model_that_misses_the_walls() {
    let study = small_wing("");
    let outcome = study.give_to("check", 0, "--out shown").expect_code(0);
    assert!(
        outcome.stderr.is_empty() && outcome.stdout.contains("10, 30 Hz"),
        "{}",
        outcome.stderr
    );
    let [points, bending] = ["points", "mode1"].map(|name| study.view("shown/modes.vtp", name));
    for (point, shape) in points.chunks(3).zip(bending.chunks(3)) {
        assert_near(shape[2], 0.25 * point[1] * point[1], 2e-3);
    }
    let warning = |options| study.give_to("check", 0, options).expect_code(0).stderr;
    assert!(warning("structure.length_unit=in").contains("other units: in \"mm\" they would fit"));
    study.write(
        "modes.csv",
        study.text("modes.csv").lines().take(26).collect::<Vec<_>>().join("\n"),
    );
    assert!(warning("").contains("do not cover the walls"));
    let beam: String = (0..9).map(|n| format!("400,{},{n},0.004,0.001\n", 250 * n)).collect();
    study.write("modes.csv", format!("x,y,dz1,rx1,ry2\n{beam}"));
    assert_eq!(warning(""), "");
}

#[test]
fn bad_structures_are_refused_with_the_cure() {
    let study = small_wing("time = { step = 1e-3, steps = 2 }");
    for (options, words) in [
        ("time.method=rk3", &["must be bdf2"][..]),
        ("motion.pitch=t", &["[motion] and [structure]"]),
        ("structure.length_unit=furlong", &["m, cm, mm, in, ft"]),
        ("structure.frequencies=[1,2,3]", &["3 values", "2 modes"]),
        ("structure.frequencies=[1e-5,30]", &["mode 1", "rigid"]),
        (
            "structure.forced_mode=1 structure.forced_motion=t structure.initial_velocity=1",
            &["holds the other"],
        ),
        ("structure.damping=2", &["fraction of critical"]),
        ("structure.select=[3]", &["mode 3", "[1, 2]"]),
        ("structure.forced_mode=1", &["need each other"]),
        ("structure.forced_mode=3 structure.forced_motion=t", &["from 1 to 2"]),
        ("structure.initial_velocity=[1,2,3]", &["3 values"]),
        ("structure.walls=farfield", &["needs walls"]),
        ("structure.modes=none.csv", &["none.csv"]),
    ] {
        study.run(0, options).expect_refusal(words);
    }
    let case = study.text("case.toml");
    for key in ["length_unit", "mass_unit", "masses", "frequencies"] {
        study.write("case.toml", case.replace(key, "# "));
        study.run(0, "").expect_refusal(&[&format!("`structure.{key}`")]);
    }
    section("").run(0, "structure.section.unbalance=0.5").expect_refusal(&["must exceed"]);
    section("").run(0, "structure.initial_velocity=1").expect_refusal(&["without [time]"]);
}
