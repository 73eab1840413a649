//! The Jacobian against differences of the residual, in the flows for which it is meant to be exact.

use std::array::from_fn;

use super::blocks::Blocks;
use super::*;
use crate::base::simd::Simd;
use crate::base::vector::Vector;
use crate::physics::state::{State, variable};
use crate::solver::tests::{Sample, cells, largest, wavy};

/// Asserts that the matrix predicts how the residual changes along `direction`.
#[track_caller]
fn assert_exact<const D: usize, const N: usize>(
    recipe: &str,
    settings: &str,
    state: impl Fn(Vector) -> State,
    direction: impl Fn(Vector, usize) -> f64,
) {
    // The matrix leaves out the second revision's slopes at boundaries and of turbulence.
    let revision = if settings.contains("revision") { "" } else { "scheme.revision = 1" };
    let settings = format!("scheme.reconstruction = 'first-order'\n{revision}\n{settings}");
    for simd in Simd::available() {
        let mut found = Sample::new(recipe, &settings, simd, &state);
        let (ordering, mut graph, _) = Ordering::new(&mut found.discretization.domain);
        let Sample { discretization, flow, workspace, .. } = &found;
        let (mut blocks, pseudo_time_term) = (
            Blocks::new(graph.columns.len()),
            discretization.domain.fields(0, pseudo_time::term::COUNT),
        );
        Linearisation::<D, N> {
            evaluated: discretization.evaluated(flow, workspace),
            pseudo_time_term: &pseudo_time_term,
            ordering: &ordering,
            flux: FirstOrder { kernels: discretization.kernels, damping: 0.0 },
        }
        .assemble(&mut JacobianScratch::new(discretization), &mut blocks);

        let (places, nodes) = (cells(&discretization.domain), ordering.nodes.concat());
        let mut x = vec![Node::default(); graph.width()];
        for (&(_, _, centre), &node) in places.iter().zip(&nodes) {
            x[node as usize].0 = from_fn(|unknown| direction(centre, unknown) as f32);
        }
        graph.refresh(&mut x);
        let product = |node: u32, equation: usize| -> f64 {
            let terms = graph
                .row(node as usize)
                .flat_map(|entry| blocks.get(entry).iter().zip(x[graph.columns[entry] as usize].0));
            terms.map(|(column, value)| f64::from(column[equation]) * f64::from(value)).sum()
        };

        const SIZE: f64 = 1e-6;
        let [ahead, behind] = [SIZE, -2.0 * SIZE].map(|size| {
            for (&(tile, cell, centre), unknown) in
                places.iter().flat_map(|p| (0..N).map(move |n| (p, n)))
            {
                let variable = variable::of_unknown(unknown, D);
                let value =
                    found.flow[tile].get(cell, variable) + size * direction(centre, unknown);
                found.flow[tile].set(cell, variable, value);
            }
            found.evaluate();
            found.values()
        });
        let slopes: Vec<_> =
            ahead.iter().zip(behind).map(|(a, b)| (a - b) / (2.0 * SIZE)).collect();
        for equation in 0..N {
            let slopes = || slopes.iter().copied().skip(equation).step_by(N);
            let error = largest(
                nodes.iter().zip(slopes()).map(|(&node, slope)| product(node, equation) - slope),
            );
            let size = largest(slopes());
            assert!(error <= 1e-4 * size + 1e-9, "equation {equation}: {error} of {size}");
        }
    }
}

/// Differs without pattern from cell to cell, and from unknown to unknown.
fn rough([x, y, z]: Vector, unknown: usize) -> f64 {
    (917.0 * x + 613.0 * y + 389.0 * z + 2.3 * unknown as f64).sin()
}

const EULER: &str = "physics.model = 'euler'\nflow.mach = 0.3\nparallel.pieces = 3";

#[test]
fn the_inviscid_jacobian_is_exact_with_every_boundary_and_cut() {
    let sides = "imin = 'inflow', imax = 'outflow', jmin = 'slip-wall'";
    let flat =
        format!("box = {{ cells = [13, 9], warp = 0.06, blocks = [2, 1], sides = {{ {sides} }} }}");
    assert_exact::<2, 4>(&flat, EULER, |x| wavy(x, 2), rough);

    let sides = "imin = 'fixed', imax = 'extrapolate', jmin = 'symmetry'";
    let solid =
        format!("[box]\ncells = [9, 7, 5]\nwarp = 0.06\nperiodic = ['z']\nsides = {{ {sides} }}");
    let transonic = |x| {
        let state = wavy(x, 3);
        State { velocity: state.velocity.map(|part| 3.3 * part), ..state }
    };
    assert_exact::<3, 5>(&solid, EULER, transonic, rough);
}

#[test]
fn the_jacobian_is_exact_with_a_magnetic_field_about_an_axis_and_with_other_fluxes() {
    let ring = "box = { cells = [9, 7], y = [0.5, 1.5], warp = 0.06 }";
    for more in [
        "physics.axisymmetric = true",
        "mhd = { conductivity = 900, magnetic_field = ['y', 1], electric_field = [0, 0, 50] }",
        "scheme.flux = 'cusp'",
        "scheme.flux = 'van-leer'",
    ] {
        assert_exact::<2, 4>(ring, &format!("{EULER}\n{more}"), |x| wavy(x, 2), rough);
    }
}

/// The scale is held, which is exact where there are no jumps for it to multiply.
#[test]
fn the_jacobian_is_exact_in_slow_uniform_flow() {
    let recipe = "box = { cells = [9, 7], warp = 0.06, periodic = ['x', 'y'] }";
    let settings =
        "physics.model = 'euler'\nflow.mach = 0.02\nscheme.flux = 'roe'\nscheme.revision = 2";
    let stream = |_| State { velocity: [0.02, 0.01, 0.0], ..wavy([0.0; 3], 2) };
    assert_exact::<2, 4>(recipe, settings, stream, rough);
}

const LAYER: &str =
    "box = { cells = [4, 14, 4], periodic = ['x', 'z'], first_spacing = { jmin = 0.02 } }";

fn viscous(model: &str) -> String {
    format!(
        "physics.model = '{model}'
         flow = {{ mach = 0.3, reynolds = 10 }}
         gas.viscosity = 1e-5
         scheme.viscous_order = 2
         boundary = [
             {{ type = 'wall', face = 'jmin', temperature = 350 }}, {{ type = 'wall', face = 'jmax' }}
         ]"
    )
}

#[test]
fn the_viscous_jacobian_is_exact_in_a_thin_layer() {
    let layer = |x: Vector| wavy([0.1, x[1], 0.2], 3);
    let across = |x: Vector, unknown| rough([0.0, x[1], 0.0], unknown);
    assert_exact::<3, 5>(LAYER, &viscous("laminar"), layer, across);
}

#[test]
fn the_slopes_by_turbulence_are_exact_where_it_decays() {
    let layer = |x: Vector| wavy([0.1, x[1], 0.2], 3);
    let across = |x: Vector, unknown| f64::from(unknown == 5) * rough([0.0, x[1], 0.0], 0);
    assert_exact::<3, 6>(LAYER, &viscous("sa"), layer, across);
}
