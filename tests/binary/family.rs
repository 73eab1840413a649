//! The WENO family in the solver: its variables, split fluxes, and what each works with.

use crate::advection::reconstructions;
use crate::study::{Study, assert_near, largest_gap};

/// Between them, these take every path but the default one.
pub const PATHS: [&str; 9] = [
    "scheme.reconstruction=weno5-zm",
    "scheme.reconstruction=weno7-rm scheme.variables=characteristic",
    "scheme.variables=conserved",
    "scheme.reconstruction=weno5-common",
    "scheme.reconstruction=weno5-adaptive",
    "scheme.reconstruction=compact6-hybrid",
    "scheme.reconstruction=weno7-z scheme.form=finite-difference",
    "scheme.reconstruction=weno5-z scheme.flux=sw-lf",
    "scheme.flux=lax-friedrichs scheme.variables=conserved",
];
/// The first so many are of the finite-volume form.
const BY_VOLUMES: usize = 6;

/// The density in a shock tube whose fan runs left: its states, and the speeds of its waves.
struct Tube {
    densities: [f64; 4],
    head: f64,
    tail: f64,
    contact: f64,
    shock: f64,
    left_sound: f64,
}

const SOD: Tube = Tube {
    densities: [1.0, 0.426319, 0.265574, 0.125],
    head: -1.183216,
    tail: -0.070273,
    contact: 0.927453,
    shock: 1.752156,
    left_sound: 1.183216,
};
const LAX: Tube = Tube {
    densities: [0.445, 0.344568, 1.304085, 0.5],
    head: -2.633565,
    tail: -1.636697,
    contact: 1.528723,
    shock: 2.479321,
    left_sound: 3.331565,
};

impl Tube {
    fn density(&self, speed: f64) -> f64 {
        if speed < self.tail {
            let fall = (speed - self.head).max(0.0) / (6.0 * self.left_sound);
            return self.densities[0] * (1.0 - fall).powi(5);
        }
        self.densities[1 + usize::from(speed > self.contact) + usize::from(speed > self.shock)]
    }

    /// The densities of a run, and their L1 error.
    fn compare(&self, study: &Study, diaphragm: f64) -> (Vec<f64>, f64) {
        let [x, found] = ["x", "density"].map(|name| study.column("out/line.csv", name));
        let time = study.number("out", "time");
        let errors =
            x.iter().zip(&found).map(|(x, found)| found - self.density((x - diaphragm) / time));
        let error = errors.map(f64::abs).sum::<f64>() * (x[1] - x[0]);
        (found, error)
    }
}

#[test]
fn every_reconstruction_solves_sods_tube_in_any_variables() {
    let study = Study::shipped("sod");
    let others = ["variables=primitive", "variables=characteristic", "flux=steger-warming"];
    for ((name, _), other) in reconstructions().iter().skip(2).zip(others.iter().cycle()) {
        let other =
            if ["weno5-common", "weno5-adaptive"].contains(&&**name) { "flux=roe" } else { other };
        study
            .run(0, &format!("--fresh scheme.reconstruction={name} scheme.{other}"))
            .expect_code(0);
        let error = SOD.compare(&study, 0.5).1;
        assert!(error < 4.5e-3, "{name}, {other}: {error}");
    }
}

/// The figures are those of an independent implementation.
#[test]
fn characteristic_variables_take_the_wiggles_out_of_laxs_tube() {
    let study = Study::shipped("lax");
    for (choice, wanted, wiggles) in [
        ("weno5-z scheme.variables=conserved", 4.47e-2, 0.081),
        ("weno5-common", 4.05e-2, 0.047),
        ("weno5-z scheme.variables=characteristic", 3.99e-2, 0.007),
        ("weno5-adaptive", 3.98e-2, 0.008),
    ] {
        let step = "time.cfl=0.5 scheme.flux=roe scheme.form=finite-volume";
        study.run(0, &format!("--fresh {step} scheme.reconstruction={choice}")).expect_code(0);
        let variation =
            |values: &[f64]| values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>();
        let (found, error) = LAX.compare(&study, 0.0);
        let excess = variation(&found) - variation(&LAX.densities);
        println!("{choice}: {error:.4e} {excess:.4}");
        assert_near(error / wanted, 1.0, 0.05);
        assert_near(excess, wiggles, 0.05 * wiggles + 5e-4);
    }
}

/// The figures are those of an independent implementation.
#[test]
fn the_hybrid_splitting_halves_the_overshoot_beside_sods_contact() {
    let study = Study::shipped("sod");
    for (flux, wanted, overshoot) in [
        ("steger-warming", 2.52e-3, 3.3e-3),
        ("sw-lf", 2.66e-3, 1.5e-3),
        ("lax-friedrichs", 2.71e-3, 0.0),
    ] {
        let options = "--fresh time.end=0.14 time.cfl=0.5 scheme.reconstruction=weno5-z";
        study.run(0, &format!("{options} scheme.flux={flux}")).expect_code(0);
        let (found, error) = SOD.compare(&study, 0.5);
        let peak = found[112..126].iter().map(|rho| rho - SOD.densities[1]).fold(0.0, f64::max);
        println!("{flux}: {error:.4e} {peak:.3e}");
        assert_near(error / wanted, 1.0, 0.05);
        assert_near(peak, overshoot, 0.05 * overshoot);
    }
}

#[test]
fn a_slow_contact_keeps_its_velocity_and_its_pressure() {
    let study = Study::shipped("slow-contact");
    for choice in [
        "weno5",
        "weno5-z",
        "weno5-z scheme.variables=characteristic",
        "weno5-zm scheme.form=finite-difference",
    ] {
        study.run(0, &format!("--fresh scheme.reconstruction={choice}")).expect_code(0);
        for (name, value) in [("velocity", 0.112), ("pressure", 1.0)] {
            assert_near(
                largest_gap(&study.column("out/line.csv", name), &[value; 200]),
                0.0,
                1e-11,
            );
        }
    }
}

#[test]
fn no_path_depends_on_the_units_or_on_the_way_that_the_flow_goes() {
    let study = Study::shipped("sod");
    let mirrored = "initial.density=if(x>0.5,1e-3,1.25e-4) initial.pressure=if(x>0.5,1e5,1e4) mesh.scale=10 time.end=2e-4";
    for path in PATHS {
        let [usual, mut image] = ["", mirrored].map(|options| {
            study
                .run(0, &format!("--fresh {path} scheme.epsilon=1e-8 time.cfl=0.4 {options}"))
                .expect_code(0);
            study.column("out/line.csv", "density")
        });
        image = image.iter().rev().map(|density| 1e3 * density).collect();
        assert!(largest_gap(&usual, &image) < 1e-9, "{path}: {}", largest_gap(&usual, &image));
    }
}

#[test]
fn the_implicit_solver_converges_with_each_path_and_lets_no_mass_through_a_wall() {
    let study = Study::airfoil();
    study.run(0, "--out usual").expect_code(0);
    // A compact scheme has no diffusion where the flow is smooth, and so no steady state.
    for path in PATHS.iter().filter(|path| !path.contains("compact")) {
        study
            .run(0, &format!("--fresh solver.residual_drop=6 solver.max_iterations=200 {path}"))
            .expect_code(0);
        let ratio = study.number("out", "cl") / study.number("usual", "cl");
        assert!(ratio != 1.0 && (ratio - 1.0).abs() < 0.15, "{path}: {ratio}");
        let walls = &study.summary("out")["boundaries"]["airfoil"];
        assert_near(walls["mass_flow"].as_f64().unwrap(), 0.0, 1e-12);
    }
}

#[test]
fn each_path_restarts_to_the_bit_on_other_ranks_and_sees_no_cuts() {
    let study = Study::floor();
    for (number, path) in PATHS.iter().enumerate() {
        let motion = if number < BY_VOLUMES { "motion.plunge='0.02*sin(900*t)'" } else { "" };
        let case = format!("{path} {motion} time.method=rk3 time.step=5e-6");
        study.run(0, &format!("--fresh {case} time.steps=6 --out whole")).expect_code(0);
        let case = format!("{case} parallel.pieces=20");
        study.run(0, &format!("--fresh {case} time.steps=6 --out cut")).expect_code(0);
        study.run(0, &format!("--fresh {case} time.steps=3")).expect_code(0);
        study.run(2, &format!("--restart {case} time.steps=6")).expect_code(0);
        study.assert_same_bits("out", "cut");
        let [cut, whole] =
            ["cut", "whole"].map(|out| study.column(&format!("{out}/surface.csv"), "cp"));
        assert!(largest_gap(&cut, &whole) < 1e-10, "{path}: {}", largest_gap(&cut, &whole));
    }
}

#[test]
fn a_restart_cannot_change_the_scheme() {
    let study = Study::shipped("sod");
    study.run(0, "scheme.reconstruction=weno7-rm time.steps=2").expect_code(0);
    for (change, key) in [
        ("reconstruction=weno7-im", "`scheme.reconstruction` was \"weno7-rm\""),
        ("parameters.s=2", "`scheme.parameters.s` was 2000"),
        ("variables=conserved", "`scheme.variables`"),
        ("form=finite-volume", "`scheme.form`"),
        ("flux=sw-lf", "`scheme.splitting`"),
    ] {
        study
            .run(0, &format!("--restart scheme.reconstruction=weno7-rm scheme.{change}"))
            .expect_refusal(&[key]);
    }
}

/// A blast from a point, in a quarter of a closed cylinder.
#[test]
fn each_path_of_finite_volumes_keeps_a_spherical_wave_round_in_axisymmetric_flow() {
    let study = Study::new(
        "box = { cells = [32, 32], sides = { imin = 'symmetry', imax = 'wall', jmin = 'axis', jmax = 'wall' } }",
        "physics = { model = 'euler', axisymmetric = true }
         initial = { density = 1, pressure = '1 + exp(-25 * (x^2 + y^2))' }
         time = { method = 'rk3', end = 0.4 }",
    );
    for path in &PATHS[..BY_VOLUMES] {
        study.run(0, &format!("--fresh {path}")).expect_code(0);
        let pressure = study.view("out/vtk/block-1.vts", "pressure");
        let outwards: Vec<_> = pressure.iter().step_by(32).copied().collect();
        assert!(
            outwards[19] > 1.04 && largest_gap(&pressure[..32], &outwards) < 4e-3,
            "{path}: {outwards:?}"
        );
    }
}

#[test]
fn combinations_that_make_no_sense_are_refused_with_the_reason() {
    let study = Study::shipped("sod");
    for (options, words) in [
        ("scheme.flux=sw-lf scheme.variables=primitive", &["no primitive variables"][..]),
        ("scheme.flux=sw-lf scheme.form=finite-volume", &["finite-difference scheme"]),
        ("scheme.flux=sw-lf scheme.reconstruction=weno5-adaptive", &["reconstructs states"]),
        ("scheme.reconstruction=weno5-common scheme.variables=primitive", &["one set of weights"]),
        ("scheme.parameters.p=2", &["`scheme.parameters.p`", "weno5, which has none"]),
        ("scheme.reconstruction=weno7-rm scheme.parameters.m=2.5", &["whole number"]),
        ("scheme.variables=entropy", &["primitive, conserved, characteristic"]),
    ] {
        study.give_to("check", 0, options).expect_refusal(words);
    }
}
