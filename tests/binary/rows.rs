//! Blade rows: their balances, and the same flow in a sector and in the annulus.

use crate::study::{Study, assert_near};
use crate::support::fulmar;

/// A small fan of `passages` of its six, in a swirling flow.
fn fan(passages: usize) -> Study {
    Study::new(
        &format!(
            "[row]
             blades = 6
             passages = {passages}
             hub = [[-1, 1], [2, 1]]
             shroud = [[-1, 1.6], [2, 1.6]]
             cells = [32, 6, 4]
             first_spacing = 0.01
             section = [{{ angles = [35, 20], thickness = [0.04, 0.12, 0.02] }}]"
        ),
        "physics.model = 'euler'
         rotation = { rpm = 900, still = ['shroud'] }
         boundary = [
             { patch = 'inflow', type = 'inflow', total_pressure = 1e5, total_temperature = 300, swirl_angle = 10 },
             { patch = 'outflow', type = 'outflow', throttle = 700, radial_equilibrium = true },
         ]",
    )
}

#[test]
fn a_swirling_sector_matches_the_full_annulus() {
    let (sector, annulus) = (fan(1), fan(6));
    for (scheme, within) in [("scheme.reconstruction=first-order", 1e-7), ("", 5e-3)] {
        for study in [&sector, &annulus] {
            study.run(2, &format!("--fresh solver.residual_drop=10 {scheme}")).expect_code(0);
        }
        for key in ["mass_flow", "pressure_ratio", "efficiency", "torque", "axial_force"] {
            assert_near(sector.number("out", key) / annulus.number("out", key), 1.0, within);
        }
    }
    assert_eq!([&sector, &annulus].map(|study| study.number("out", "sectors")), [6.0, 1.0]);
}

#[test]
fn a_rotor_in_still_air_needs_a_torque_and_pulls_upstream() {
    let study = fan(1);
    study.write(
        "case.toml",
        "mesh.file = 'grid.toml'
         flow.mach = 0
         reference.velocity = 150
         physics.model = 'euler'
         rotation.rpm = 900
         boundary = [{ patch = ['inflow', 'outflow'], type = 'farfield' }]",
    );
    study.run(0, "").expect_code(0);
    let [torque, force] = ["torque", "axial_force"].map(|key| study.number("out", key));
    // The dynamic pressure at the tips, on the area of the blades, is 50 kN.
    assert!((1e2..5e4).contains(&torque) && (-5e4..-1e2).contains(&force), "{torque}, {force}");
}

#[test]
fn rotor_37_keeps_its_mass_and_turns_its_power_into_enthalpy() {
    let study = Study::shipped("rotor37");
    study.run(2, "mesh.coarsen=2 boundary.2.throttle=11.8 solver.residual_drop=8").expect_code(0);
    let number = |key| study.number("out", key);
    assert_near(number("mass_flow_out") / number("mass_flow"), 1.0, 1e-6);
    let heating = 3.5 * 287.058 * 288.15 * (number("temperature_ratio") - 1.0);
    // On a 64th of its cells.
    assert_near(number("power") / (number("mass_flow") * heating), 1.0, 0.02);
    assert_near(number("mass_flow") / 20.93, 1.0, 0.1);
    assert_near(number("pressure_ratio") / 2.0, 1.0, 0.1);
}

#[test]
fn a_regulated_row_restarts_with_the_same_bits_on_any_ranks() {
    let study = fan(1);
    study.write("case.toml", study.text("case.toml").replace("throttle", "mass_flow"));
    let options = "parallel.pieces=3 boundary.2.non_reflecting=true";
    study.run(0, &format!("{options} --out unbroken")).expect_code(0);
    study.run(2, &format!("{options} solver.max_iterations=7")).expect_code(5);
    study.run(3, &format!("{options} --restart")).expect_code(0);
    study.assert_same_bits("out", "unbroken");
    assert!(study.bytes("out/profiles.csv") == study.bytes("unbroken/profiles.csv"));
    study
        .run(0, &format!("{options} --restart rotation.rpm=950"))
        .expect_refusal(&["rotation.rpm"]);
}

#[test]
fn a_row_is_the_same_from_a_cgns_file() {
    let study = fan(1);
    fulmar(&study.path(""), &["mesh", "grid.toml", "-o", "grid.cgns"]).expect_code(0);
    study.run(0, "--out recipe").expect_code(0);
    let torque = study.number("recipe", "torque");
    let expected = format!("expect.torque.value={torque} expect.torque.within=1e-2");
    study.run(0, &format!("mesh.file=grid.cgns {expected}")).expect_code(0);
    assert_eq!(study.summary("out")["expect"]["torque"]["agrees"], true);
}

#[test]
fn check_shows_the_row_and_what_cannot_be_is_refused() {
    let study = fan(2);
    let shown = study.give_to("check", 0, "").expect_code(0).stdout;
    for words in ["copies of the grid in the annulus: 3", "900 rpm: blade, hub", "swirl 10"] {
        assert!(shown.contains(words), "{shown}");
    }
    study.run(0, "rotation.still=['blade']").expect_refusal(&["not a surface of revolution"]);
    study.run(0, "output.stations=[3]").expect_refusal(&["has 3", "from -1 to 2"]);
}
