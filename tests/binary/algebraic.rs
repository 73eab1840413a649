//! The Baldwin-Lomax model.

use crate::study::{Study, assert_near, largest_gap};

#[test]
fn a_plate_follows_the_law_of_the_wall() {
    let study = Study::shipped("turbulent-plate");
    study.run(0, "flow.mach=0.2").expect_code(0);
    let (faces, speed) = (
        study.table("out/surface.csv"),
        study.summary("out")["reference"]["velocity"].as_f64().unwrap(),
    );
    let face = faces.iter().find(|face| face.get("x") > 0.85).unwrap();
    let (place, friction) = (face.get("i") as usize - 1, speed * (0.5 * face.get("cf")).sqrt());
    let [points, velocity] =
        ["points", "velocity"].map(|name| study.view("out/vtk/block-1.vts", name));
    let height = |j: usize| points[3 * 81 * j + 1] + points[3 * 81 * (j + 1) + 1];
    let layer = (0..64).map(|j| {
        (face.get("y_plus") * height(j) / height(0), velocity[3 * (80 * j + place)] / friction)
    });
    let errors: Vec<_> = layer
        .filter(|(y, _)| *y < 3.0 || (50.0..400.0).contains(y))
        .map(|(y, u)| u / if y < 3.0 { y } else { y.ln() / 0.41 + 5.2 })
        .collect();
    assert!(
        errors.len() > 15 && errors.iter().all(|ratio| (ratio - 1.0).abs() < 0.03),
        "{errors:?}"
    );
}

#[test]
fn an_airfoil_has_eddies_in_its_wake_and_the_same_bits_on_any_ranks() {
    let study = Study::airfoil();
    let options = "physics.model=baldwin-lomax parallel.pieces=7";
    study.run(0, &format!("{options} --out unbroken")).expect_code(0);
    study.run(3, &format!("{options} solver.max_iterations=14")).expect_code(5);
    study.run(2, &format!("{options} --restart")).expect_code(0);
    study.assert_same_bits("out", "unbroken");
    study.run(0, "--out sa").expect_code(0);
    assert_near(study.number("out", "cd") / study.number("sa", "cd"), 1.0, 0.2);

    let [ours, theirs] =
        ["out", "sa"].map(|out| study.view(&format!("{out}/vtk/block-1.vts"), "eddy_viscosity"));
    let largest = |all: &[f64]| all.iter().skip(53).step_by(64).copied().fold(0.0, f64::max);
    assert!((0.2..1.0).contains(&(largest(&ours) / largest(&theirs))));
}

#[test]
fn a_square_duct_has_the_same_friction_on_its_four_walls() {
    let study = Study::new(
        "[duct]
         cells = [8, 24, 24]
         x = [0, 4]
         upper = 1
         first_spacing = { jmin = 4e-4, jmax = 4e-4, kmin = 4e-4, kmax = 4e-4 }",
        "flow = { mach = 0.3, reynolds = 1e5 }\nphysics.model = 'baldwin-lomax'",
    );
    study.run(2, "").expect_code(0);
    let friction = |out: &str| {
        ["lower", "upper", "back", "front"]
            .map(|wall| study.summary(out)["boundaries"][wall]["cd"].as_f64().unwrap())
    };
    let found = friction("out");
    assert_near(largest_gap(&found, &[found[0]; 4]), 0.0, 0.01 * found[0]);
    // The law of Prandtl and Schlichting, for a plate of this length.
    assert_near(found[0] / (4.0 * 0.455 / 4e5_f64.log10().powf(2.58)), 1.0, 0.15);
}

#[test]
fn explicit_steps_agree_with_implicit_ones() {
    let study = Study::floor();
    // From Mach 0.5 up, the two have the same flux.
    let case = "--fresh physics.model=baldwin-lomax flow.mach=0.5 flow.reynolds=2e4 time.step=1e-5 time.steps=40";
    let drag = |options: &str| {
        study.run(0, &format!("{case} {options}")).expect_code(0);
        study.number("out", "cd")
    };
    assert_near(drag("time.method=rk3") / drag(""), 1.0, 3e-3);
}

#[test]
fn a_flow_with_no_wall_is_warned_that_it_is_laminar() {
    let study = Study::new("box.cells = [8, 8]", "flow = { mach = 0.3, reynolds = 1e5 }");
    let run = study.run(0, "physics.model=baldwin-lomax").expect_code(0);
    assert!(run.stderr.contains("this flow is laminar"));
}
