//! Each kind of boundary, in a flow whose exact solution is known.

use std::f64::consts::PI;

use crate::blocks::{Block, study_on};
use crate::study::{Study, assert_near};
use crate::support::fulmar;

/// The shipped case's comment gives the similarity solution's friction, and its source.
#[test]
fn the_mach_2_laminar_plate_matches_the_similarity_solution() {
    let study = Study::new("", "");
    fulmar(&study.path(""), &["new", "laminar-plate"]).expect_code(0);
    fulmar(&study.path(""), &["run", "laminar-plate", "--out", "out"]).expect_code(0);
    let mut faces = study.table("out/surface.csv");
    faces.retain(|face| (0.2..0.9).contains(&face.get("x")));
    assert!(faces.len() > 20);
    for face in faces {
        assert_near(face.get("cf") * (1e6 * face.get("x")).sqrt(), 0.6314, 0.005 * 0.6314);
    }

    let file = hdf5::File::open(study.path("out/checkpoint.h5")).unwrap();
    let [pressure, density] = ["pressure", "density"].map(|name| {
        let values = file.dataset(&format!("blocks/1/{name}")).unwrap();
        let to_si: f64 = values.attr("to_si").unwrap().read_scalar().unwrap();
        values.read_raw::<f64>().unwrap()[80] * to_si
    });
    assert_near(pressure / (density * 287.058 * 288.15), 1.6762, 0.005);
}

/// At Mach 2 a 10 degree ramp raises the pressure 1.7066 times (NACA Report 1135).
#[test]
fn a_ramp_has_the_pressure_behind_an_oblique_shock() {
    let sides = ["type = 'fixed'", "type = 'extrapolate'", "type = 'wall'", "type = 'farfield'"];
    let ramp = Block::new([60, 40, 0], &sides, |[s, t, _]| {
        let floor = (s - 0.2).max(0.0) * 10.0_f64.to_radians().tan();
        [s, floor + t * (0.5 - floor), 0.0]
    });
    let study = study_on(&[ramp], "physics.model = 'euler'\nflow.mach = 2");
    study.run(0, "").expect_code(0);
    let faces = study.table("out/surface.csv");
    faces[..8].iter().for_each(|face| assert_near(face.get("cp"), 0.0, 1e-3));
    faces[30..]
        .iter()
        .for_each(|face| assert_near(face.get("cp"), 0.7066 / 2.8, 0.01 * 0.7066 / 2.8));
}

#[test]
fn a_nozzle_passes_the_isentropic_mass_flow() {
    let inflow = "type = 'inflow'\ntotal_pressure = 2e5\ntotal_temperature = 400";
    let sides =
        [inflow, "type = 'outflow'\npressure = 1.5e5", "type = 'symmetry'", "type = 'slip-wall'"];
    let nozzle = Block::new([80, 16, 0], &sides, |[s, t, _]| {
        let narrowing = (0.5 * PI * (2.0 * s - 0.5).clamp(0.0, 1.0)).sin().powi(2);
        [4.0 * s, t * (0.5 - 0.2 * narrowing), 0.0]
    });
    let study =
        study_on(&[nozzle], "physics.model = 'euler'\ngas.gamma = 1.3\ngas.gas_constant = 400");
    study.run(0, "").expect_code(0);
    let temperature = 400.0 * 0.75_f64.powf(0.3 / 1.3);
    let speed = (2.0 * 1.3 / 0.3 * 400.0 * (400.0 - temperature)).sqrt();
    let exact = 1.5e5 / (400.0 * temperature) * speed * 0.3;
    for (name, outward) in [("inflow", -1.0), ("outflow", 1.0)] {
        let found = study.summary("out")["boundaries"][name]["mass_flow"].as_f64().unwrap();
        assert_near(found * outward, exact, 2e-3 * exact);
    }
    let seepage = study.summary("out")["boundaries"]["slip-wall"]["mass_flow"].as_f64().unwrap();
    assert_near(seepage, 0.0, 1e-12 * exact);
}

#[test]
fn still_gas_conducts_heat_between_two_walls() {
    let study = Study::new(
        "box = { cells = [4, 24], periodic = ['x'], y = [0, 2], first_spacing = { jmin = 0.03 } }",
        "mesh.scale = 1e-4
         physics.model = 'laminar'
         flow.mach = 0
         reference.velocity = 1
         gas = { viscosity = 2e-5, prandtl = 0.8 }
         boundary = [
             { type = 'wall', name = 'hot', face = 'jmin', temperature = 500 },
             { type = 'wall', name = 'cold', face = 'jmax', temperature = 250 },
         ]",
    );
    study.run(0, "").expect_code(0);
    let exact = 2e-5 * 3.5 * 287.058 / 0.8 * 250.0 / 2e-4;
    for face in study.table("out/surface.csv") {
        let inward = if face.0["boundary"] == "cold" { 1.0 } else { -1.0 };
        assert_near(face.get("heat_flux") * inward, exact, 1e-3 * exact);
    }
}

#[test]
fn a_plane_of_symmetry_stands_for_the_other_half() {
    let drag = |half_turns: usize, ends: &'static str| {
        let sides = [ends, ends, "type = 'wall'", "type = 'farfield'"];
        let cylinder = Block::new([24 * half_turns, 32, 0], &sides, |[s, t, _]| {
            let (angle, radius) = (PI * s * half_turns as f64, 0.5 * 60.0_f64.powf(t));
            [radius * angle.cos(), radius * angle.sin(), 0.0]
        });
        let settings = "physics.model = 'laminar'\nflow = { mach = 0.2, reynolds = 20 }";
        let study = study_on(&[cylinder], settings);
        study.run(0, "solver.residual_drop=11").expect_code(0);
        study.number("out", "cd")
    };
    let whole = drag(2, "");
    assert_near(2.0 * drag(1, "type = 'symmetry'"), whole, 1e-8);
    // Dennis and Chang (1970), for incompressible flow.
    assert_near(whole, 2.045, 0.06);
}
