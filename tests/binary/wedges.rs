//! Grids that are one cell thick round the x axis, which are solved as axisymmetric flow.

use std::f64::consts::PI;

use serde_json::Value;

use crate::blocks::{Block, study_on};
use crate::shared_data::shared_data;
use crate::study::{Study, assert_near, largest_gap};

const SYMMETRY: &str = "type = 'symmetry'\nname = 'side'";
const SLIP: &str = "type = 'slip-wall'\nname = 'side'";
const PERIODIC: &str = "type = 'periodic'\nrotation = [2, 0, 0]";

/// A sideslip that moves no result, but keeps a wedge 3D.
const IN_3D: &str = "flow.beta=1e-6";

/// The point at a fraction `across` a wedge of 2 degrees, which starts at `from` degrees.
fn revolved([x, radius]: [f64; 2], from: f64, across: f64) -> [f64; 3] {
    let (sine, cosine) = (from + 2.0 * across).to_radians().sin_cos();
    [x, radius * cosine, radius * sine]
}

/// A pipe that narrows, with its axis on jmin.
fn nozzle(from: f64, axis: &'static str, sides: [&'static str; 2]) -> Block {
    let inflow = "type = 'inflow'\ntotal_pressure = 1.1e5\ntotal_temperature = 300";
    let outflow = "type = 'outflow'\npressure = 1e5";
    let wall = "type = 'wall'\ntemperature = 280";
    Block::new([24, 12, 1], &[inflow, outflow, axis, wall, sides[0], sides[1]], |[s, t, across]| {
        revolved([4.0 * s, t * (0.85 + 0.15 * (PI * s).cos())], from, across)
    })
}

const LAMINAR: &str = "scheme.form = 'finite-volume'
mesh.scale = 0.01\nflow.mach = 0.2\ngas.viscosity = 0.02\nphysics.model = 'laminar'
    reference = { area = 0.01, pressure = 9e4, moment_center = [1, 0.2, -0.3] }";

/// Runs the case as it is into `out`, and in 3D into `3d`.
fn solve_both(study: &Study, ranks: usize, options: &str) {
    assert!(!study.run(ranks, options).expect_code(0).stderr.contains("runs as 3D"));
    let whole = study.run(0, &format!("{options} {IN_3D} --out 3d"));
    assert!(whole.expect_code(0).stderr.contains("runs as 3D"));
}

/// The summaries have the same keys, and the same loads on each boundary and on the walls together.
#[track_caller]
fn assert_same_loads(study: &Study, others: &[&str]) {
    let [found, wanted] = ["out", "3d"].map(|out| study.summary(out));
    let keys = |value: &Value| value.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    let compare = |found: &Value, wanted: &Value, group: &[&str]| {
        let numbers = |loads: &Value| -> Vec<_> {
            let parts =
                |&key: &&str| loads[key].as_array().cloned().unwrap_or(vec![loads[key].clone()]);
            group.iter().flat_map(parts).map(|number| number.as_f64().unwrap()).collect()
        };
        assert_eq!(keys(found), keys(wanted));
        assert_close(&group.join(" "), &numbers(found), &numbers(wanted), 0.003);
    };
    compare(&found, &wanted, &["cl", "cd", "cm", "cd_pressure", "cd_friction"]);
    others.iter().for_each(|&key| compare(&found, &wanted, &[key]));
    let [found, wanted] = [&found, &wanted].map(|summary| &summary["boundaries"]);
    assert_eq!(keys(found), keys(wanted));
    for name in keys(wanted) {
        for group in [&["cl", "cd", "force"][..], &["cm", "moment"]] {
            compare(&found[&name], &wanted[&name], group);
        }
    }
    let flows = |all: &Value| -> Vec<_> {
        keys(all).iter().map(|name| all[name]["mass_flow"].as_f64().unwrap()).collect()
    };
    assert_close("mass_flow", &flows(found), &flows(wanted), 0.003);
}

#[track_caller]
fn assert_close(name: &str, found: &[f64], wanted: &[f64], within: f64) {
    let size = wanted.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
    let gap = largest_gap(found, wanted);
    assert!(gap <= within * size + 1e-12, "{name} is off by {gap}, in {size}");
}

#[track_caller]
fn assert_same_columns(study: &Study, file: &str, columns: &str, within: f64) {
    for column in columns.split(' ') {
        let [found, wanted] =
            ["out", "3d"].map(|out| study.column(&format!("{out}/{file}"), column));
        assert_close(column, &found, &wanted, within);
    }
}

#[track_caller]
fn assert_same_surface_and_volume(study: &Study) {
    assert_same_columns(study, "surface.csv", "block i j k x y z area nx ny nz", 1e-9);
    assert_same_columns(study, "surface.csv", "cp cfx heat_flux", 0.01);
    // In 3D the cells on the axis are of first order, which shows in the hoop stress on the sides.
    let [found, wanted] = ["out", "3d"].map(|out| -> Vec<_> {
        let faces = study.table(&format!("{out}/surface.csv")).into_iter();
        let outer = faces.filter(|face| face.get("y").hypot(face.get("z")) > 0.2);
        outer.flat_map(|face| [face.get("cfy"), face.get("cfz")]).collect()
    });
    assert_close("cfy and cfz", &found, &wanted, 0.02);
    for (array, within) in [("points", 1e-12), ("velocity", 0.01), ("pressure", 1e-3)] {
        let [found, wanted] =
            ["out", "3d"].map(|out| study.view(&format!("{out}/vtk/block-1.vts"), array));
        assert_close(array, &found, &wanted, within);
    }
}

#[test]
fn a_slice_of_a_cone_bears_the_pressure_of_taylor_and_maccoll() {
    let (slope, cp) = (20_f64.to_radians().tan(), 0.3255);
    let sides =
        ["type = 'fixed'", "type = 'extrapolate'", "type = 'wall'", "type = 'fixed'", PERIODIC];
    let cone = Block::new([64, 48, 1], &sides, |[x, t, across]| {
        revolved([x, slope * x + t * (0.02 + x - slope * x)], 89.0, across)
    });
    let study = study_on(&[cone], "flow.mach = 2\nphysics.model = 'euler'");
    let check = study.give_to("check", 0, "");
    assert!(check.expect_code(0).stdout.contains("a wedge of 2 degrees, solved as axisymmetric"));
    study.run(0, "").expect_code(0);
    // The wall is a flat triangle above the axis, whose centroid is two thirds of the way to its base.
    let (sine, cosine) = 1_f64.to_radians().sin_cos();
    let (plan, height) = (slope * sine, slope * cosine);
    assert_near(study.number("out", "cd") / (cp * plan * height), 1.0, 0.01);
    assert_near(study.number("out", "cl") / (cp * plan), -1.0, 0.01);
    let moment = 2.0 / 3.0 * cp * plan * (1.0 + height * height);
    assert_near(study.number("out", "cm") / moment, 1.0, 0.01);
}

#[test]
fn a_periodic_wedge_has_the_results_of_its_blade_row() {
    let study = study_on(&[nozzle(-1.0, "", [PERIODIC, ""])], LAMINAR);
    solve_both(&study, 0, "output.stations=[2.1] output.cgns=true output.plot3d=true");
    assert_same_loads(&study, &["mass_flow", "mass_flow_out", "sectors", "pressure_ratio"]);
    assert_same_columns(&study, "profiles.csv", "station span radius mach pressure", 0.01);
    assert_same_surface_and_volume(&study);
    assert_eq!(study.bytes("out/solution.q").len(), study.bytes("3d/solution.q").len());

    // The CGNS file is the same wedge, with its periodic sides.
    study.write(
        "case.toml",
        "mesh.file = 'out/solution.cgns'\nflow.mach = 0.2\nphysics.model = 'euler'",
    );
    let check = study.give_to("check", 0, "");
    let text = &check.expect_code(0).stdout;
    assert!(text.contains("a wedge of 2 degrees") && text.contains("(periodic)"), "{text}");
}

#[test]
fn sides_are_reported_whatever_the_blocks_and_their_indices() {
    let [front, back] = nozzle(130.0, "type = 'axis'", [SYMMETRY, "type = 'slip-wall'"]).cut(0, 10);
    let study = study_on(&[front.swapped(0, 2), back.reversed(2).swapped(1, 2)], LAMINAR);
    solve_both(&study, 2, "");
    assert_same_loads(&study, &["mass_flow"]);
    assert_same_surface_and_volume(&study);
    study.run(0, "parallel.pieces=2 --out alone").expect_code(0);
    study.assert_same_bits("out", "alone");
}

#[test]
fn a_wave_is_probed_off_the_middle_plane_and_restarts_to_the_bit() {
    let can = Block::new(
        [16, 16, 1],
        &[SLIP, SLIP, "type = 'axis'", SLIP, SLIP, SLIP],
        |[x, r, across]| revolved([x, r], 40.0, across),
    );
    let probe = revolved([0.4, 0.3], 40.0, 0.9);
    let study = study_on(
        &[can.reversed(2)],
        &format!(
            "physics.model = 'euler'
             initial = {{ velocity = [0, 0], pressure = '1e5 + 1e4 * exp(-9 * (x * x + y * y + z * z))' }}
             time = {{ method = 'rk3', step = 6e-6, steps = 100 }}
             flow.mach = 0.1
             output.average_from = 0
             output.probes = [{probe:?}]"
        ),
    );
    solve_both(&study, 0, "");
    assert_same_columns(&study, "probes.csv", "x y z", 1e-6);
    assert_same_columns(&study, "probes.csv", "u v w", 0.02);
    for key in ["mass", "energy"] {
        assert_near(study.number("out", key) / study.number("3d", key), 1.0, 1e-5);
    }
    assert_same_columns(&study, "surface.csv", "cp_mean", 0.02);
    let last = study.table("out/probes.csv").pop().unwrap();
    assert_near(last.get("w") / last.get("v"), probe[2] / probe[1], 1e-6);

    study.run(0, "time.steps=40 --out parts").expect_code(0);
    study.run(0, "--restart --out parts").expect_code(0);
    study.assert_same_bits("out", "parts");
}

#[test]
fn a_wedge_that_is_not_axisymmetric_stays_3d_and_says_why() {
    let study = study_on(&[nozzle(-1.0, "type = 'axis'", [SYMMETRY; 2])], LAMINAR);
    let warnings = |study: &Study, options: &str| {
        let check = study.give_to("check", 0, options).expect_code(0);
        let is_3d = check.stdout.contains("cells: 288, 3D");
        assert_eq!(is_3d, check.stderr.contains("one cell thick but runs as 3D"), "{options}");
        is_3d.then(|| check.stderr.clone())
    };
    for (options, why) in [
        ("flow.alpha=1", "off its axis"),
        ("physics.gravity=[0,1,0]", "`physics.gravity`"),
        ("physics.model=des", "`des`"),
        ("boundary.1.direction=[1,0,0.1]", "\"inflow\" can give the gas swirl"),
        ("initial.velocity=[1,0,'y']", "`initial.velocity`"),
        ("mhd.conductivity=1 mhd.magnetic_field=[1,0,0] mhd.electric_field=[0,1,0]", "[mhd]"),
        ("boundary.5.type=wall boundary.5.name=vane", "its side \"vane\""),
        ("motion.velocity=[1,0,0] time.step=1 time.steps=1", "[motion]"),
        ("solver.method=lu-gslr solver.lines=k", "`solver.lines`"),
        ("scheme.revision=1", "`scheme.revision`"),
    ] {
        assert!(warnings(&study, options).is_some_and(|text| text.contains(why)), "{options}");
    }
    let in_plane = "physics.gravity=[9,0,0] boundary.1.direction=[1,0.1,0] initial.velocity=[1,'y']
                    mhd.conductivity=1 mhd.magnetic_field=[1,'y',0]";
    assert_eq!(warnings(&study, in_plane), None);

    let periodic = study_on(&[nozzle(-1.0, "type = 'axis'", [PERIODIC, ""])], LAMINAR);
    assert_eq!(warnings(&periodic, "boundary.1.swirl_angle=0 boundary.1.radial_angle=5"), None);
    assert!(warnings(&periodic, "boundary.1.swirl_angle=5").unwrap().contains("swirl"));
    assert!(warnings(&periodic, "rotation.rpm=100").unwrap().contains("[rotation]"));

    let mut sides = ["type = 'fixed'", SLIP, SLIP, SLIP, SLIP, SLIP];
    let ring = |sides: &[&'static str], twist: f64| {
        let point = |[x, r, across]: [f64; 3]| revolved([x, 1.0 + r], twist * x - 1.0, across);
        study_on(
            &[Block::new([24, 12, 1], sides, point)],
            "flow.mach = 0.5\nphysics.model = 'euler'",
        )
    };
    let pulsed = ring(&sides, 0.0);
    let timed = "time.step=1 time.steps=1 boundary.1.formulas.velocity";
    assert_eq!(warnings(&pulsed, &format!("{timed}=['t','t']")), None);
    assert!(warnings(&pulsed, &format!("{timed}=[1,0,'t']")).unwrap().contains("swirl"));
    assert!(warnings(&pulsed, &format!("{timed}=[1,0,'y']")).unwrap().contains("swirl"));
    assert!(warnings(&ring(&sides, 0.1), "").unwrap().contains("nor a wedge about the x axis"));
    sides[4] = "type = 'extrapolate'";
    assert!(warnings(&ring(&sides, 0.0), "").unwrap().contains("its side \"extrapolate\""));
}

#[test]
fn a_wedge_begun_in_3d_resumes_so_and_starts_its_axisymmetric_form() {
    let study = study_on(&[nozzle(130.0, "type = 'axis'", [SYMMETRY; 2])], LAMINAR);
    study.run(0, "scheme.revision=1 --out old").expect_code(0);
    study.run(0, "scheme.revision=1 solver.max_iterations=5 --out parts").expect_code(5);
    assert!(study.run(0, "--restart --out parts").expect_code(0).stderr.contains("runs as 3D"));
    study.assert_same_bits("old", "parts");

    // With no iteration, a warm start shows the flow that it was given.
    let unchanged = "solver.max_iterations=0";
    study.run(0, &format!("--from old --out rings {unchanged}")).expect_code(5);
    study.run(0, &format!("--from rings --out again {unchanged} {IN_3D}")).expect_code(5);
    let velocity = |out: &str| study.view(&format!("{out}/vtk/block-1.vts"), "velocity");
    for out in ["rings", "again"] {
        assert_close(out, &velocity(out), &velocity("old"), 1e-7);
    }
    study.run(0, "--from old mesh.coarsen=1").expect_code(0);
}

#[test]
fn the_wedge_of_the_axisymmetric_bump_is_recognised() {
    let Some(data) = shared_data("") else { return };
    let study = Study::new("", "");
    std::os::unix::fs::symlink(data, study.path("data")).unwrap();
    study.write("case.toml", include_str!("../public/axibump.toml"));
    let text = study.give_to("check", 0, "").expect_code(0).stdout;
    assert!(text.contains("cells: 18000, a wedge of 1 degrees, solved as axisymmetric"), "{text}");
}
