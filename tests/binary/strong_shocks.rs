//! Blasts, near vacuums and stagnation heating, against exact solutions and Fay and Riddell's formula.

use crate::study::{Study, assert_near, largest_gap};

/// Density, velocity and pressure.
type State = [f64; 3];

/// The exact density of a Riemann problem at γ = 1.4, as a function of x / t.
fn riemann(left: State, right: State) -> impl Fn(f64) -> f64 {
    let sound = |[density, _, pressure]: State| (1.4 * pressure / density).sqrt();
    let slowing = move |state: State, star: f64| match star / state[2] {
        ratio if ratio > 1.0 => {
            (star - state[2]) / (state[0] * (1.2 * star + 0.2 * state[2])).sqrt()
        }
        ratio => 5.0 * sound(state) * (ratio.powf(1.0 / 7.0) - 1.0),
    };
    let (mut star, mut high) = (1e-100_f64, 1e10);
    for _ in 0..100 {
        let middle = (star * high).sqrt();
        match slowing(left, middle) + slowing(right, middle) > left[1] - right[1] {
            true => high = middle,
            false => star = middle,
        }
    }
    let contact = 0.5 * (left[1] + right[1] + slowing(right, star) - slowing(left, star));
    move |speed| {
        let (state, sign) = if speed < contact { (left, 1.0) } else { (right, -1.0) };
        let (ratio, mach) = (star / state[2], sign * (state[1] - speed) / sound(state));
        state[0]
            * match ratio > 1.0 {
                true if mach > ((6.0 * ratio + 1.0) / 7.0).sqrt() => 1.0,
                true => (6.0 * ratio + 1.0) / (ratio + 6.0),
                false => ((5.0 + mach) / 6.0).clamp(ratio.powf(1.0 / 7.0), 1.0).powi(5),
            }
    }
}

fn tube(left: State, right: State, end: f64) -> Study {
    let [density, velocity, pressure] =
        [0, 1, 2].map(|n| format!("'if(x < 0.5, {}, {})'", left[n], right[n]));
    Study::new(
        "box = { cells = [800], sides = { imin = 'extrapolate', imax = 'extrapolate' } }",
        &format!(
            "physics.model = 'euler'
             initial = {{ density = {density}, velocity = [{velocity}], pressure = {pressure} }}
             time = {{ method = 'rk3', end = {end} }}"
        ),
    )
}

#[test]
fn strong_tubes_and_near_vacuums_converge_to_their_exact_solutions() {
    for (left, right, end, within) in [
        ([1.0, 0.0, 10.0], [0.125, 0.0, 0.1], 0.06, 0.003),
        ([1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], 0.012, 0.04),
        ([2.0, 0.0, 1e9], [0.001, 0.0, 1.0], 4e-6, 0.004),
        ([1.0, -2.0, 0.4], [1.0, 2.0, 0.4], 0.15, 0.004),
        ([1.0, -5.0, 0.4], [1.0, 5.0, 0.4], 0.07, 0.005),
    ] {
        let (study, exact) = (tube(left, right, end), riemann(left, right));
        let [coarse, fine] = [2, 0].map(|coarsen| {
            study.run(0, &format!("--fresh mesh.coarsen={coarsen}")).expect_code(0);
            let rows = study.table("out/line.csv");
            let errors =
                rows.iter().map(|row| row.get("density") - exact((row.get("x") - 0.5) / end));
            errors.map(f64::abs).sum::<f64>() / rows.len() as f64
        });
        assert!(fine < within && fine < 0.5 * coarse, "{left:?}, {right:?}: {coarse}, {fine}");
    }
}

/// The first revision leaves the artificial dissipation out of the CFL number, so its first step is too long.
#[test]
fn a_step_that_empties_a_cell_is_halved_unless_its_length_is_given() {
    let study = tube([1.0, 0.0, 10.0], [0.125, 0.0, 0.1], 0.01);
    study.run(0, "").expect_code(0);
    assert_eq!(study.number("out", "rejected_steps"), 0.0);
    study.run(0, "--fresh scheme.revision=1").expect_code(0);
    assert!(study.number("out", "rejected_steps") > 0.0);
    assert_near(study.number("out", "mass"), 0.5625, 1e-12);
    study.run(0, "--fresh scheme.revision=1 time.step=2.7e-4").expect_code(3);
}

#[test]
fn sedovs_blast_has_the_similarity_solutions_radius_and_pressure() {
    let study = Study::shipped("sedov");
    study.run(0, "mesh.coarsen=2 parallel.pieces=2").expect_code(0);
    assert_near(study.number("out", "energy"), 0.244816, 1e-3);
    let [density, pressure] =
        ["density", "pressure"].map(|name| study.view("out/vtk/block-1.vts", name));
    assert_near(pressure[0] / 0.0775, 1.0, 0.08);
    // Along the axis and the diagonal, the density peaks within two cells of the shock.
    for (stride, spacing) in [(1, 1.1 / 30.0), (31, 2_f64.sqrt() * 1.1 / 30.0)] {
        let peak = (0..30).max_by(|a, b| density[a * stride].total_cmp(&density[b * stride]));
        assert_near((peak.unwrap() as f64 + 0.5) * spacing, 0.999, 0.07);
    }

    study.run(2, "mesh.coarsen=2 parallel.pieces=2 time.steps=40 --out cut").expect_code(0);
    study.run(2, "mesh.coarsen=2 parallel.pieces=2 --restart --out cut").expect_code(0);
    study.assert_same_bits("out", "cut");
    let implicit = "--fresh mesh.coarsen=2 time.method=bdf2 time.cfl=1";
    assert!(study.run(0, implicit).expect_code(3).stderr.contains("use `rk3`"));
}

#[test]
fn an_implosion_keeps_its_symmetry() {
    let study = Study::shipped("implosion");
    study.run(0, "mesh.coarsen=2").expect_code(0);
    let density = study.view("out/vtk/block-1.vts", "density");
    let image: Vec<_> = (0..2500).map(|n| density[n % 50 * 50 + n / 50]).collect();
    assert_near(largest_gap(&density, &image), 0.0, 1e-7);
    // 79 cells start inside the circle.
    assert_near(study.number("out", "mass"), 0.5 + 0.875 * 79.0 * 0.04 * 0.04, 1e-10);
}

#[test]
fn a_reflected_shock_leaves_the_exact_pressure_on_the_wall() {
    let study = Study::shipped("regular-reflection");
    study.run(0, "mesh.coarsen=1").expect_code(0);
    let cp = study.column("out/surface.csv", "cp");
    assert_near(cp[40], 0.0, 1e-3);
    assert_near(cp[100], (2.93398 - 1.0 / 1.4) / (0.5 * 2.9 * 2.9), 3e-3);
    assert_near(study.number("out", "cl"), -1.1592, 0.01);
}

#[test]
fn a_hemisphere_is_heated_most_on_its_axis_as_fay_and_riddell_say() {
    for cells in [40, 160] {
        let study = Study::new(
            &format!("nose = {{ cells = [{cells}, 64], half = true, first_spacing = 1e-4 }}"),
            "mesh.scale = 0.05
             flow = { mach = 5, pressure = 500, temperature = 80 }
             physics = { model = 'laminar', axisymmetric = true }
             boundary = [{ patch = 'nose', type = 'wall', temperature = 300 }]",
        );
        study.run(0, "").expect_code(0);
        let heating = study.column("out/surface.csv", "heat_flux");
        // The last cells are beside the outflow, which only copies them.
        assert!(heating[..cells - 4].iter().rev().is_sorted(), "{cells}: {heating:?}");
        assert_near(heating[0] / 30.4e3, 1.0, 0.05);
    }
}

/// With no coarser grid, the wall's thin cells meet the whole stream at full order.
#[test]
fn a_cylinder_at_mach_18_converges_from_the_free_stream() {
    let study = Study::new(
        "nose = { cells = [16, 64], half = true, first_spacing = 1e-5 }",
        "flow = { mach = 17.6, density = 0.001, temperature = 200 }
         physics.model = 'laminar'
         boundary = [{ patch = 'nose', type = 'wall', temperature = 500 }]",
    );
    for options in ["", "--fresh solver.coarse_levels=0 parallel.pieces=2"] {
        let said = study.run(0, options).expect_code(0).stderr;
        assert!(!said.contains("shock has reached"), "{said}");
        let nose = &study.table("out/surface.csv")[0];
        assert_near(nose.get("cp") / 1.837, 1.0, 0.02);
        assert_near(nose.get("heat_flux") / 51e4, 1.0, 0.07);
    }
    // The shock of a perfect gas stands 0.39 radii ahead.
    study.write(
        "grid.toml",
        "nose = { cells = [16, 32], half = true, first_spacing = 1e-4, depth = [0.25, 1.2] }",
    );
    let said = study.run(0, "--fresh").expect_code(0).stderr;
    assert!(said.contains("shock has reached"), "{said}");
}
