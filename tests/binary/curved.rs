//! The finite-difference form, on curved grids of several blocks.

use std::f64::consts::{PI, TAU};

use crate::blocks::{Block, study_on};
use crate::study::{Study, assert_near, largest_gap};

const BY_STATES: &str = "scheme.form=finite-difference";
pub const FORMS: [&str; 3] = [
    BY_STATES,
    "scheme.reconstruction=weno7-z scheme.flux=lax-friedrichs",
    "scheme.reconstruction=weno5-z scheme.flux=steger-warming scheme.variables=conserved",
];
const WALL: &str = "type = 'wall'";

pub fn field(study: &Study, blocks: usize, name: &str) -> Vec<f64> {
    (1..=blocks).flat_map(|block| study.view(&format!("out/vtk/block-{block}.vts"), name)).collect()
}

/// From the mean errors in density on two grids. `run` gives the flow at the end of a run of so
/// many cells, and then the exact one, as the start of another run.
fn order(counts: [usize; 2], run: impl Fn(usize) -> [Vec<f64>; 2]) -> f64 {
    let [coarse, fine] = counts.map(|cells| {
        let [found, exact] = run(cells);
        found.iter().zip(&exact).map(|(a, b)| (a - b).abs()).sum::<f64>() / found.len() as f64
    });
    (coarse / fine).ln() / (counts[1] as f64 / counts[0] as f64).ln()
}

/// The density after `time` of the flow that `initial` gives for time 0, and that for `time`.
fn carry(recipe: &str, initial: impl Fn(f64) -> String, time: f64, options: &str) -> [Vec<f64>; 2] {
    [(0.0, format!("time.end={time}")), (time, "time.steps=0".into())].map(|(start, end)| {
        let case = format!(
            "physics.model = 'euler'\ntime = {{ method = 'rk4', cfl = 0.5 }}\n[initial]\n{}",
            initial(start)
        );
        let study = Study::new(recipe, &case);
        study.run(0, &format!("{options} {end}")).expect_code(0);
        field(&study, 4, "density")
    })
}

#[test]
fn the_vortex_converges_at_the_schemes_order_on_warped_blocks() {
    let vortex = |t: f64| {
        let bell = format!("exp((1 - (x - {t})^2 - (y - {t})^2) / 2)");
        let heat = format!("(1 - 10 / (11.2 * pi^2) * {bell}^2)");
        format!(
            "density = '{heat}^2.5'\npressure = '{heat}^3.5'
             velocity = ['1 - (y - {t}) * 2.5 / pi * {bell}', '1 + (x - {t}) * 2.5 / pi * {bell}']"
        )
    };
    for (options, least) in [
        ("scheme.reconstruction=weno5-z scheme.form=finite-difference", 4.5),
        ("scheme.reconstruction=weno5-z scheme.flux=lax-friedrichs", 4.5),
        ("scheme.reconstruction=weno7-z scheme.form=finite-difference", 6.0),
    ] {
        let found = order([96, 160], |cells| {
            let recipe = format!(
                "box = {{ cells = [{cells}, {cells}], x = [-8, 8], y = [-8, 8], periodic = ['x', 'y'], warp = 0.04, blocks = [2, 2] }}"
            );
            carry(&recipe, vortex, 0.25, options)
        });
        assert!(found > least, "{options}: {found}");
    }
}

#[test]
fn a_wave_of_density_converges_at_the_schemes_order_on_warped_blocks_in_3d() {
    let wave = |t: f64| {
        format!(
            "density = '1 + 0.2 * sin(2 * pi * (x + y - z - 2 * {t}))'\npressure = 1\nvelocity = [1, 0.5, -0.5]"
        )
    };
    for (options, least) in [(BY_STATES, 4.5), (FORMS[1], 6.0)] {
        let found = order([24, 36], |cells| {
            let recipe = format!(
                "box = {{ cells = {:?}, periodic = ['x', 'y', 'z'], warp = 0.03, blocks = [2, 1, 2] }}",
                [cells; 3]
            );
            carry(&recipe, wave, 0.01, options)
        });
        assert!(found > least, "{options}: {found}");
    }
}

/// Sines this short are as good as random from one point to the next.
pub fn shaken(x: [f64; 3], size: f64, dimension: usize) -> [f64; 3] {
    let phase = |c: f64| {
        (917.0 + 131.0 * c) * x[0] + (1543.0 - 277.0 * c) * x[1] + 701.0 * (c + 1.0) * x[2]
    };
    std::array::from_fn(|c| x[c] + if c < dimension { size * phase(c as f64).sin() } else { 0.0 })
}

#[test]
fn uniform_flow_stays_uniform_on_a_randomly_perturbed_grid() {
    for (cells, dimension, shake) in
        [([24, 20, 0], 2, 0.2), ([16, 15, 14], 3, 0.2), ([16, 15, 14], 3, 0.05)]
    {
        let sides = &["type = 'farfield'"; 6][..2 * dimension];
        let whole = Block::new(cells, sides, |x| shaken(x, shake / cells[0] as f64, dimension));
        let [front, back] = whole.cut(0, 7);
        let study = study_on(
            &[front, back.swapped(0, 1)],
            "physics.model = 'euler'
             flow = { mach = 0.6, alpha = 20, density = 1, pressure = 1 }
             time = { method = 'rk3', steps = 10 }",
        );
        for form in FORMS {
            study.run(0, &format!("--fresh {form}")).expect_code(0);
            for values in ["density", "pressure"].map(|name| field(&study, 2, name)) {
                assert_near(largest_gap(&values, &vec![1.0; values.len()]), 0.0, 1e-12);
            }
        }
    }
}

pub const PULSE: &str = "physics.model = 'euler'
    initial = { density = '1 + 0.2 * x', pressure = '1 + 0.5 * exp(-9 * ((x - 0.3)^2 + (y - 0.2)^2))' }
    time = { method = 'rk3', steps = 12, step = 0.008 }";

#[test]
fn the_flow_does_not_depend_on_how_the_blocks_are_cut_or_indexed() {
    let whole = Block::new([14, 12, 13], &[WALL; 6], |[x, y, z]| {
        [x + 0.1 * (PI * y).sin(), y + 0.1 * (3.0 * z + x).sin(), z + 0.1 * x * y]
    });
    let [front, back] = whole.cut(0, 6);
    let ([floor, above], [near, far]) = (front.cut(1, 5), back.cut(2, 1));
    let [middle, top] = above.cut(1, 1);
    let parts = [
        far.swapped(0, 1),
        floor.reversed(2),
        near.swapped(1, 2),
        middle,
        top.swapped(0, 2).reversed(1),
    ];
    for form in FORMS {
        let [one, many] = [std::slice::from_ref(&whole), &parts].map(|blocks| {
            let study = study_on(blocks, PULSE);
            study.run(0, form).expect_code(0);
            let mut pressures = field(&study, blocks.len(), "pressure");
            pressures.sort_by(f64::total_cmp);
            pressures
        });
        assert!(largest_gap(&one, &many) < 1e-11, "{form}: {}", largest_gap(&one, &many));
    }
}

#[test]
fn no_mass_is_lost_where_three_or_five_blocks_meet() {
    for count in [3, 5] {
        let blocks = (0..count).map(|number| {
            Block::new([14, 14, 0], &["", WALL, "", WALL], |[s, t, _]| {
                let [a, b] = [number, number + 1].map(|n| TAU * f64::from(n) / f64::from(count));
                let (x, y) = (s * a.cos() + t * b.cos(), s * a.sin() + t * b.sin());
                [x + 0.1 * y * y, y + 0.05 * (3.0 * x).sin(), 0.0]
            })
        });
        let study = study_on(&blocks.collect::<Vec<_>>(), PULSE);
        for form in FORMS {
            for steps in [0, 50] {
                study
                    .run(0, &format!("--fresh {form} time.steps={steps} --out {steps}"))
                    .expect_code(0);
            }
            for key in ["mass", "energy"] {
                assert_near(study.number("50", key) / study.number("0", key), 1.0, 1e-13);
            }
        }
    }
}

#[test]
fn a_periodic_sector_has_the_flow_of_the_whole_ring() {
    let ring = |turn: f64, seam| {
        let block =
            Block::new([(48.0 * turn) as usize, 14, 0], &[seam, seam, WALL, WALL], |[s, t, _]| {
                let angle = TAU * turn * s + 0.2 * t;
                [(1.0 + t) * angle.cos(), (1.0 + t) * angle.sin(), 0.0]
            });
        let study = study_on(&[block], PULSE);
        let field =
            "initial.density=1 initial.pressure=1+0.01*x^2*y^2 initial.velocity=['-0.2*y','0.2*x']";
        study.run(0, &format!("{BY_STATES} {field}")).expect_code(0);
        study.view("out/vtk/block-1.vts", "pressure")
    };
    let (sector, whole) = (ring(0.25, "type = 'periodic'\nrotation = [0, 0, 90]"), ring(1.0, ""));
    for (part, row) in sector.chunks(12).zip(whole.chunks(48)) {
        assert_near(largest_gap(part, &row[..12]), 0.0, 1e-11);
    }
}
