//! The finite-difference form on moving grids, in rotating frames and in axisymmetric flow. The grids
//! are large enough to have cells beyond the finite-volume layers at their boundaries.

use std::f64::consts::{PI, TAU};

use crate::blocks::{Block, study_on};
use crate::curved::{FORMS, PULSE, field, shaken};
use crate::study::{Study, assert_near, largest_gap};
use crate::turning::annulus;

type Point = [f64; 3];

const FARFIELD: &str = "type = 'farfield'";
const SLIP: &str = "type = 'slip-wall'";
const OPEN: &str =
    "{ imin = 'extrapolate', imax = 'extrapolate', jmin = 'extrapolate', jmax = 'extrapolate'";
/// Its own error is small enough to show that of the metrics on small grids.
const SEVENTH: &str = "scheme.reconstruction=weno7";
const SPLIT: &str = "scheme.reconstruction=weno5-z scheme.flux=lax-friedrichs";

/// Each cell's centre and density, in a run on a box of so many `cells` along each axis.
fn densities(study: &Study, cells: usize) -> Vec<(Point, f64)> {
    let [points, density] = ["points", "density"].map(|name| field(study, 1, name));
    let (row, corners) = (cells + 1, if density.len() == cells * cells { 4 } else { 8 });
    let centre = |cell: usize| {
        let first = cell % cells + row * (cell / cells % cells + row * (cell / (cells * cells)));
        let corner = |n: usize| first + n % 2 + row * (n / 2 % 2 + row * (n / 4));
        let sum = |c: usize| (0..corners).map(|n| points[3 * corner(n) + c]).sum::<f64>();
        [0, 1, 2].map(|c| sum(c) / corners as f64)
    };
    density.iter().enumerate().map(|(cell, &value)| (centre(cell), value)).collect()
}

/// Of the mean error in density, on two boxes whose other keys are `shape`, wherever it is `exact`.
fn order(
    counts: [usize; 2],
    (dimension, shape): (usize, &str),
    case: &str,
    options: &str,
    exact: impl Fn(Point) -> Option<f64>,
) -> f64 {
    let [coarse, fine] = counts.map(|cells| {
        let recipe = format!("box = {{ cells = {:?}, {shape} }}", vec![cells; dimension]);
        let study = Study::new(&recipe, &format!("physics.model = 'euler'\n{case}"));
        study.run(0, options).expect_code(0);
        let error = |(x, found): (Point, f64)| Some((found - exact(x)?).abs());
        let errors: Vec<_> = densities(&study, cells).into_iter().filter_map(error).collect();
        errors.iter().sum::<f64>() / errors.len() as f64
    });
    let order = (coarse / fine).ln() / (counts[1] as f64 / counts[0] as f64).ln();
    println!("{dimension}D {options}: order {order:.2}, error {fine:.2e}");
    order
}

/// The isentropic vortex, at rest round (1, 0).
const VORTEX: &str = "[initial]
    density = '(1 - 10 / (11.2 * pi^2) * exp(1 - (x - 1)^2 - y^2))^2.5'
    pressure = '(1 - 10 / (11.2 * pi^2) * exp(1 - (x - 1)^2 - y^2))^3.5'
    velocity = ['-y * 2.5 / pi * exp((1 - (x - 1)^2 - y^2) / 2)', '(x - 1) * 2.5 / pi * exp((1 - (x - 1)^2 - y^2) / 2)']";

fn vortex([x, y, _]: Point) -> Option<f64> {
    let square = (x - 1.0).powi(2) + y * y;
    (square < 9.0).then(|| (1.0 - 10.0 / (11.2 * PI * PI) * (1.0 - square).exp()).powf(2.5))
}

/// A wave of density in a stream along (1, 2, 2).
const WAVE: &str = "[initial]
    density = '1 + 0.2 * sin(2 * pi * (x + y - z))'
    pressure = 1
    velocity = [0.2, 0.4, 0.4]";

fn wave([x, y, z]: Point, time: f64) -> f64 {
    1.0 + 0.2 * (TAU * (x + y - z - 0.2 * time)).sin()
}

#[test]
fn flows_converge_at_high_order_on_deforming_grids() {
    let case = format!(
        "time = {{ method = 'rk4', cfl = 0.5, end = 0.12 }}
         motion.mode = [{{ shape = ['sin(pi * y / 8)', 'sin(pi * x / 8) * cos(pi * y / 8)'], amplitude = '0.8 * sin(3 * t)' }}]
         {VORTEX}"
    );
    let shape = (2, "x = [-8, 8], y = [-8, 8], periodic = ['x', 'y'], warp = 0.04");
    for (options, least) in [("", 4.5), (SPLIT, 4.0)] {
        let found = order([80, 128], shape, &case, options, vortex);
        assert!(found > least, "{options}: {found}");
    }
    let case = format!(
        "time = {{ method = 'rk3', step = 0.002, steps = 1 }}
         motion.mode = [{{ shape = ['sin(2 * pi * y)', 'sin(2 * pi * z)', 'cos(2 * pi * (x + z))'], amplitude = '0.5 * t' }}]
         {WAVE}"
    );
    let shape = (3, "periodic = ['x', 'y', 'z'], warp = 0.03");
    let found = order([20, 32], shape, &case, SEVENTH, |x| Some(wave(x, 0.002)));
    assert!(found > 4.5, "{found}");
}

/// `x` turned by `angle` about a unit `axis` through the origin.
fn turned(x: Point, axis: Point, angle: f64) -> Point {
    let (along, (sine, cosine)) = ((0..3).map(|c| x[c] * axis[c]).sum::<f64>(), angle.sin_cos());
    let across = |c: usize| axis[(c + 1) % 3] * x[(c + 2) % 3] - axis[(c + 2) % 3] * x[(c + 1) % 3];
    [0, 1, 2].map(|c| x[c] * cosine + across(c) * sine + axis[c] * along * (1.0 - cosine))
}

/// The flows are those of the frame at rest, which the grid turns through.
#[test]
fn flows_converge_at_high_order_in_rotating_frames() {
    let case = format!(
        "time = {{ method = 'rk4', cfl = 0.5, end = 0.25 }}\nrotation = {{ rpm = 6, axis = [0, 0, 1] }}\n{VORTEX}"
    );
    let shape = format!("x = [-8, 8], y = [-8, 8], warp = 0.04, sides = {OPEN} }}");
    for (options, least) in [("", 4.5), (SPLIT, 4.0)] {
        let exact = |x| vortex(turned(x, [0.0, 0.0, 1.0], 0.025 * TAU));
        let found = order([80, 128], (2, &shape), &case, options, exact);
        assert!(found > least, "{options}: {found}");
    }
    let case = format!(
        "time = {{ method = 'rk3', step = 0.001, steps = 1 }}\nrotation = {{ rpm = 30, axis = [1, 2, 2] }}\n{WAVE}"
    );
    let shape =
        format!("warp = 0.03, sides = {OPEN}, kmin = 'extrapolate', kmax = 'extrapolate' }}");
    let exact = |x: Point| {
        let still = turned(x, [1.0, 2.0, 2.0].map(|c| c / 3.0), 0.001 * PI);
        x.iter().all(|c| (c - 0.5).abs() < 0.2).then(|| wave(still, 0.001))
    };
    let found = order([20, 32], (3, &shape), &case, SEVENTH, exact);
    assert!(found > 5.0, "{found}");
}

/// A spherical pulse of sound, too weak to steepen, which starts as a shell of this radius.
fn sound(shell: f64, time: f64) -> (String, impl Fn(Point) -> f64) {
    let bell = |sign| format!("exp(-(sqrt(x^2 + y^2) {sign} {shell})^2 * 4)");
    let start = format!("1e-6 * ({} + {})", bell('-'), bell('+'));
    let case = format!(
        "physics.axisymmetric = true
         time = {{ method = 'rk4', cfl = 0.5, end = {time} }}
         initial = {{ density = '1 + {start}', pressure = '1 / 1.4 + {start}' }}"
    );
    let odd = move |r: f64| {
        r * [-shell, shell].map(|at| (-4.0 * (r + at).powi(2)).exp()).iter().sum::<f64>()
    };
    let exact = move |[x, y, _]: Point| {
        let radius = x.hypot(y);
        1.0 + 1e-6 * (odd(radius - time) + odd(radius + time)) / (2.0 * radius)
    };
    (case, exact)
}

#[test]
fn spherical_sound_converges_at_high_order_in_rings_and_stays_round_at_the_axis() {
    let shape = "x = [-4, 4], y = [0, 5], warp = 0.03, sides = { jmin = 'axis' }";
    let (case, exact) = sound(1.5, 0.3);
    for options in ["", SPLIT] {
        let found =
            order([64, 112], (2, shape), &case, options, |x| (x[1] > 1.0).then(|| exact(x)));
        assert!(found > 4.0, "{options}: {found}");
    }
    let (case, exact) = sound(0.0, 1.0);
    let found = order([64, 112], (2, shape), &case, "", |x| (x[1] < 0.4).then(|| exact(x)));
    assert!(found > 2.2, "{found}");
}

#[test]
fn rings_keep_a_uniform_stream_and_the_mass_of_a_pulse() {
    let rings = |ends| {
        let whole = Block::new([28, 24, 0], &[ends, ends, "type = 'axis'", SLIP], |[x, y, _]| {
            let bump = (PI * x).sin() * (PI * y).sin();
            shaken([x + 0.1 * bump, y + 0.08 * bump, 0.0], 0.004 * bump, 2)
        });
        let [front, back] = whole.cut(0, 13);
        [front.reversed(1), back.swapped(0, 1)]
    };
    let stream = "physics.model = 'euler'\nflow = { mach = 0.6, density = 1, pressure = 1 }
        time = { method = 'rk3', steps = 10 }";
    let (open, closed) = (study_on(&rings(FARFIELD), stream), study_on(&rings(SLIP), PULSE));
    closed.run(0, "physics.axisymmetric=true time.steps=0 --out start").expect_code(0);
    for form in FORMS {
        for study in [&open, &closed] {
            study.run(0, &format!("--fresh physics.axisymmetric=true {form}")).expect_code(0);
        }
        field(&open, 2, "pressure").iter().for_each(|&value| assert_near(value, 1.0, 1e-12));
        for key in ["mass", "energy"] {
            assert_near(closed.number("out", key) / closed.number("start", key), 1.0, 1e-13);
        }
    }
}

fn bent([x, y, z]: Point) -> Point {
    [x + 0.1 * (PI * y).sin(), y + 0.1 * (3.0 * z + x).sin(), z + 0.1 * x * y * z]
}

/// The second mode is as good as random, and large enough to make the high-order terms fade in and out.
#[test]
fn uniform_flow_stays_uniform_on_deforming_blocks_and_ranks() {
    for (cells, third) in [
        ([20, 18, 0], ["", ""]),
        ([15, 14, 13], [", 'sin(3 * x * y)'", ", 'sin(811 * x + 97 * z)'"]),
    ] {
        let whole = Block::new(cells, &[FARFIELD; 6][..if cells[2] == 0 { 4 } else { 6 }], bent);
        let [front, back] = whole.cut(0, 7);
        let [low, high] = back.cut(1, 6);
        let case = format!(
            "physics.model = 'euler'
             flow = {{ mach = 0.6, alpha = 20, lift_axis = 'y' }}
             time = {{ step = 2e-5, steps = 5, residual_drop = 12 }}
             [motion]
             pitch = '3e4 * t'
             velocity = [40, -70]
             mode = [
                 {{ shape = ['sin(4 * y + z)', 'cos(3 * x) * y'{}], amplitude = '0.05 * sin(4000 * t)' }},
                 {{ shape = ['sin(917 * x + 1543 * y)', 'sin(1048 * x + 701 * z)'{}], amplitude = '0.01 * sin(9000 * t)' }},
             ]",
            third[0], third[1]
        );
        let study = study_on(&[front.reversed(1), low.swapped(0, 1), high], &case);
        for (ranks, method, form) in [(2, "bdf2", ""), (0, "rk3", SPLIT), (0, "rk4", "")] {
            study.run(ranks, &format!("--fresh time.method={method} {form}")).expect_code(0);
            field(&study, 3, "mach").iter().for_each(|&mach| assert_near(mach, 0.6, 1e-12));
        }
    }
}

#[test]
fn a_grid_that_is_turned_or_carried_along_has_the_flow_of_one_at_rest() {
    let study = study_on(&[Block::new([14, 13, 12], &[SLIP; 6], bent)], PULSE);
    let pressures = |options: &str| {
        study
            .run(0, &format!("--fresh time.steps=4 reference.velocity=1 {options}"))
            .expect_code(0);
        field(&study, 1, "pressure")
    };
    let at_rest = pressures("");
    for options in [
        "motion.pitch=40 motion.plunge=5",
        "motion.velocity=[0.5,-1,0.25] initial.velocity=[0.5,-1,0.25]",
    ] {
        // A wall's acceleration is a second difference over an instant, which magnifies round-off.
        assert_near(largest_gap(&pressures(options), &at_rest), 0.0, 1e-7);
    }
}

#[test]
fn a_rotating_sector_keeps_still_gas_still_and_deforms_as_the_whole_annulus_does() {
    let duct =
        |cells, turn, seam| annulus([12, 12, cells], turn, &[SLIP, SLIP, SLIP, SLIP, seam, seam]);
    let case = "physics.model = 'euler'
        initial = { density = 1, pressure = 1 }
        rotation.rpm = 5
        time = { method = 'rk3', step = 0.01, steps = 4 }";
    let sector = study_on(&[duct(10, 0.25, "type = 'periodic'\nrotation = [90, 0, 0]")], case);
    let whole = study_on(&[duct(40, 1.0, "")], case);
    sector.run(0, "").expect_code(0);
    field(&sector, 1, "velocity").iter().for_each(|&speed| assert_near(speed, 0.0, 1e-13));
    let options = "--fresh initial.pressure=1+0.05*x*y^2*z^2 motion.mode.1.amplitude=0.2*t
        motion.mode.1.shape=['y^2*z^2/4','x*y*z^2/4','x*z*y^2/4']";
    let [part, all] = [sector, whole].map(|study| {
        study.run(0, options).expect_code(0);
        field(&study, 1, "pressure")
    });
    assert_near(largest_gap(&part, &all[..part.len()]), 0.0, 1e-10);
}
