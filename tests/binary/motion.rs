//! Moving grids and walls.

use std::f64::consts::{PI, TAU};

use crate::blocks::{Block, study_on};
use crate::study::{Study, assert_near, largest_gap};
use crate::unsteady::{order_in_time, smooth_box};

const WALL: &str = "type = 'wall'";
const FARFIELD: &str = "type = 'farfield'";

#[test]
fn each_method_keeps_its_order_and_the_mass_on_a_deforming_grid() {
    let study = smooth_box(
        "[[motion.mode]]\nshape = ['sin(2*pi*y)', 'sin(2*pi*x) * cos(2*pi*y)']\namplitude = '0.03 * sin(12 * t)'",
    );
    study.run(0, "--out start time.step=1 time.steps=0").expect_code(0);
    for (method, order) in
        [("bdf2", 2.0), ("esdirk4 time.residual_drop=9", 4.0), ("rk3", 3.0), ("rk4", 4.0)]
    {
        assert_near(order_in_time(&study, method), order, 0.3);
        assert_near(study.number("out", "mass"), study.number("start", "mass"), 1e-7);
    }
}

#[test]
fn uniform_flow_stays_uniform_on_a_randomly_deforming_grid() {
    // Sines this short are as good as random from one point to the next.
    let jitter = |seed: usize, dimension: usize| {
        let part = |c: usize| {
            format!(
                "'sin({} * x + {} * y + {} * z)'",
                917 + 131 * c + seed,
                1543 - 277 * c * seed,
                701 * (c + seed)
            )
        };
        let shape: Vec<_> = (0..dimension).map(part).collect();
        format!(
            "[[motion.mode]]\nshape = [{}]\namplitude = '0.012 * sin({seed} * 4000 * t)'\n",
            shape.join(", ")
        )
    };
    for (cells, dimension) in [([8, 7, 0], 2), ([8, 7, 5], 3)] {
        let whole = Block::new(cells, &[FARFIELD; 6][..2 * dimension], |[x, y, z]| {
            [x + 0.1 * y * y, y + 0.1 * x * z, z]
        });
        let [front, back] = whole.cut(0, 3);
        let [low, high] = back.cut(1, 1);
        let case = format!(
            "flow = {{ mach = 0.6, alpha = 20, reynolds = 1e3, lift_axis = 'y' }}
             physics.model = 'laminar'
             time = {{ step = 4e-5, end = 7.5e-4 }}
             [motion]
             pitch = '3e4 * t'
             velocity = [40, -70]\n{}{}",
            jitter(1, dimension),
            jitter(2, dimension)
        );
        let study = study_on(&[front.reversed(1), low.swapped(0, 1), high], &case);
        for method in ["bdf2", "esdirk4", "rk3", "rk4"] {
            study
                .run(2, &format!("--fresh time.method={method} time.residual_drop=12"))
                .expect_code(0);
            for block in 1..=3 {
                let mach = study.view(&format!("out/vtk/block-{block}.vts"), "mach");
                assert_near(largest_gap(&mach, &vec![0.6; mach.len()]), 0.0, 1e-13);
            }
        }
    }
}

/// An O grid round a Joukowski airfoil, of chord about 4.
fn airfoil() -> Block {
    Block::new([40, 16, 0], &["", "", WALL, FARFIELD], |[s, t, _]| {
        let (radius, (sin, cos)) = (1.15 * (3.0 * t * (0.3 + 0.7 * t)).exp(), (TAU * s).sin_cos());
        let (x, y) = (radius * cos - 0.1, radius * sin + 0.05);
        let square = x * x + y * y;
        [x + x / square, y - y / square, 0.0]
    })
}

#[test]
fn an_airfoil_that_flies_through_still_air_has_the_forces_of_one_in_a_wind() {
    let case = "flow = { mach = 0.5, alpha = 4, reynolds = 500 }
        physics.model = 'laminar'
        reference = { length = 4, area = 4, moment_center = [-1, 0] }
        time = { step = 0.01, steps = 6, residual_drop = 9, subiterations = 60 }";
    let forces = |study: &Study, options: &str| {
        study.run(0, &format!("--fresh {options}")).expect_code(0);
        ["cl", "cd", "cm"].map(|key| study.number("out", key))
    };
    let (speed, (sin, cos)) =
        (0.5 * (1.4_f64 * 287.058 * 288.15).sqrt(), 4.0_f64.to_radians().sin_cos());
    let flight = format!(
        "flow.mach=0 reference.velocity={speed} motion.velocity=[{},{}]",
        -speed * cos,
        -speed * sin
    );
    let [upper, lower] = airfoil().cut(0, 17);
    let [inner, outer] = lower.cut(1, 5);
    let layouts = [
        vec![airfoil()],
        vec![upper.reversed(1), inner.swapped(0, 1), outer.reversed(0).reversed(1)],
    ];
    for scheme in ["scheme.reconstruction=first-order", "", "physics.model=euler"] {
        let in_wind = forces(&study_on(&layouts[0], case), scheme);
        for blocks in &layouts {
            assert_near(
                largest_gap(
                    &forces(&study_on(blocks, case), &format!("{scheme} {flight}")),
                    &in_wind,
                ),
                0.0,
                1e-7,
            );
        }
    }
}

#[test]
fn a_piston_drives_the_exact_shock_and_stops_before_it_folds_a_cell() {
    let study = Study::new(
        "box = { cells = [100], sides = { imin = 'wall', imax = 'wall' } }",
        "physics.model = 'euler'
         initial = { density = 1.4, pressure = 1 }
         motion = { walls = 'imin', velocity = [0.5, 0] }
         time = { method = 'rk3', cfl = 0.6, end = 0.5 }",
    );
    let mach = 0.3 + 1.09_f64.sqrt();
    for method in ["bdf2", "esdirk4", "rk3"] {
        study.run(2, &format!("--fresh time.method={method}")).expect_code(0);
        let line = study.table("out/line.csv");
        for row in line.iter().filter(|row| row.get("x") < 0.5 * mach - 0.1) {
            assert_near(row.get("pressure"), 1.0 + 0.7 * mach, 0.01);
        }
        assert_near(line[0].get("x"), 0.255, 1e-4);
        assert_near(study.number("out", "mass"), 1.4, 1e-5);
        assert_near(study.number("out", "energy"), 2.5 + 0.25 * (1.0 + 0.7 * mach), 2e-3);
    }
    study
        .run(2, "--restart time.end=3")
        .expect_error(3, &["about to fold", "block 1, cell (5", "t = 1.3"]);
    assert_near(
        study.table("out/line.csv")[0].get("x"),
        0.005 + 0.5 * study.number("out", "time"),
        1e-4,
    );
}

#[test]
fn a_wall_that_slides_to_and_fro_makes_stokes_layer() {
    let study = Study::new(
        "box = { cells = [2, 48], y = [0, 10], periodic = ['x'], first_spacing = { jmin = 0.04 }, sides = { jmin = 'wall', jmax = 'wall' } }",
        "physics.model = 'laminar'
         gas.viscosity = 0.5
         initial = { density = 1, pressure = 1e4, velocity = ['exp(-y) * cos(y)'] }
         reference.velocity = 1
         motion = { walls = 'jmin', mode = [{ shape = [1, 0], amplitude = 'sin(t)' }] }
         time = { step = 0.05, end = 2 }
         output.probes = [[0.5, 0.7], [0.5, 9.9]]",
    );
    study.run(0, "").expect_code(0);
    for row in study.table("out/probes.csv") {
        assert_near(
            row.get("u"),
            (-row.get("y")).exp() * (row.get("time") - row.get("y")).cos(),
            3e-3,
        );
    }
    let wall = &study.table("out/surface.csv")[0];
    assert_near(wall.get("cfx"), 2.0_f64.sin() - 2.0_f64.cos(), 0.01);
    assert_near(wall.get("heat_flux"), 0.0, 1e-3);
}

#[test]
fn gas_that_turns_with_its_walls_does_not_rub_them() {
    let ring = Block::new([48, 12, 0], &["", "", WALL, WALL], |[s, t, _]| {
        [(1.0 + t) * (TAU * s).cos(), (1.0 + t) * (TAU * s).sin(), 0.0]
    });
    let case = format!(
        "physics.model = 'laminar'
         gas.viscosity = 0.1
         initial = {{ density = 1, pressure = '20 + (x^2 + y^2) / 2', velocity = ['y', '-x'] }}
         reference.velocity = 1
         motion = {{ pitch = '{} * t', center = [0, 0] }}
         time = {{ step = 0.02, end = 1 }}",
        180.0 / PI
    );
    let study = study_on(&[ring], &case);
    study.run(0, "").expect_code(0);
    // Without the wall's own turning, the stress would be the viscosity, and `cf` 0.2.
    for face in study.table("out/surface.csv") {
        assert_near(face.get("cfx") * face.get("ny") - face.get("cfy") * face.get("nx"), 0.0, 0.01);
    }
}

#[test]
fn the_grid_follows_a_wall_keeps_its_spacing_and_holds_the_far_field() {
    let study = Study::airfoil();
    let options = "time.step=1 time.steps=0 motion.walls=airfoil";
    study.run(0, &format!("{options} motion.pitch=0 --out rest")).expect_code(0);
    study
        .run(3, &format!("{options} motion.pitch=25 motion.plunge=0.5 flow.alpha=0"))
        .expect_code(0);
    let [rest, moved] =
        ["rest", "out"].map(|out| study.view(&format!("{out}/vtk/block-1.vts"), "points"));
    let (sin, cos) = 25.0_f64.to_radians().sin_cos();
    let height = |points: &[f64], i: usize| {
        (points[3 * (i + 65)] - points[3 * i]).hypot(points[3 * (i + 65) + 1] - points[3 * i + 1])
    };
    for i in 16..=48 {
        let (x, y) = (rest[3 * i] - 0.25, rest[3 * i + 1]);
        assert_near(
            largest_gap(&moved[3 * i..][..2], &[0.25 + cos * x + sin * y, 0.5 + cos * y - sin * x]),
            0.0,
            1e-14,
        );
        assert_near(height(&moved, i) / height(&rest, i), 1.0, 1e-4);
    }
    assert_near(largest_gap(&moved[3 * 65 * 24..], &rest[3 * 65 * 24..]), 0.0, 1e-13);
}

#[test]
fn a_step_of_the_pitching_airfoil_takes_a_few_residuals() {
    let study = Study::shipped("pitching-naca0012");
    study.run(0, "mesh.coarsen=1 time.steps=60").expect_code(0);
    let history = study.table("out/history.csv");
    assert!(history.iter().all(|row| row.get("residual_drop") >= 1.3));
    let work = (history[59].get("work") - history[0].get("work")) / 59.0;
    assert!(work < 11.0, "{work}");
    // CFL3D's, on a finer grid.
    assert_near(history[39].get("pitch"), 2.44, 1e-6);
    assert_near(history[39].get("cl"), 0.90, 0.04);
}

#[test]
fn stages_follow_a_motion_to_its_corner_and_refuse_a_jump() {
    let study = Study::airfoil();
    let lift = |method: &str, pitch: &str| {
        let time = format!("time.method={method} time.start=steady time.step=1e-3 time.steps=4");
        study.run(0, &format!("--fresh {time} motion.pitch={pitch}"))
    };
    let [staged, backward] = ["esdirk4", "bdf2"].map(|method| {
        lift(method, "1000*min(t,0.004)").expect_code(0);
        study.number("out", "cl")
    });
    assert_near(staged / backward, 1.0, 0.03);
    lift("esdirk4", "100*t+(t>0.0023)")
        .expect_refusal(&["jumps in the step from t = 0.002 s", "bdf2"]);
}

#[test]
fn bad_motions_are_refused_with_the_cure() {
    let study = smooth_box("time.step = 0.05");
    for (options, words) in [
        ("motion.walls=wing motion.pitch=t", &["`motion.walls`"][..]),
        ("motion.walls=[]", &["needs `pitch`"]),
        ("motion.pitch=x*t", &["t alone"]),
        ("motion.plunge=1/t", &["not a finite number"]),
        ("motion.plunge=t motion.center=[0,0]", &["no `pitch`"]),
        ("motion.pitch=t", &["periodic interface", "block 1"]),
        ("motion.velocity=[0,0,1]", &["plane of this 2D grid"]),
        ("motion.mode.1.shape=[0,'t'] motion.mode.1.amplitude=1", &["`amplitude`"]),
        ("motion.mode.1.shape=[0,'1/x'] motion.mode.1.amplitude=1", &["must be finite"]),
        ("motion.plunge=sqrt(0.12-t)/9", &["not a finite number at t = 0.15"]),
    ] {
        study.run(0, options).expect_refusal(words);
    }
    Study::floor().run(0, "motion.pitch=t").expect_refusal(&["[time]"]);
}
