//! What `fulmar check` says about a grid.

use crate::case_files::{CASE, folder_with};
use crate::support::{Outcome, fulmar};

fn check(blocks: usize, point: impl Fn(usize, f64, f64) -> [f64; 2], options: &[&str]) -> Outcome {
    let folder = folder_with(CASE.as_bytes(), blocks, point);
    fulmar(folder.path(), &[&["check", ".", "--set", "boundary.1.block=1"], options].concat())
}

#[track_caller]
fn assert_says(text: &str, lines: &[&str]) {
    lines.iter().for_each(|line| assert!(text.contains(line), "`{line}` is not in:\n{text}"));
}

/// Blocks side by side, whose cells are 1e-5 high at the wall and then triple.
fn row(block: usize, i: f64, j: f64) -> [f64; 2] {
    [8.0 * block as f64 + i, 0.5e-5 * (3f64.powf(j) - 1.0)]
}

#[test]
fn the_report_gives_joins_boundaries_and_the_worst_cells() {
    let outcome = check(2, row, &[]).expect_code(0);
    assert_says(
        &outcome.stdout,
        &[
            "blocks: 2, cells: 64, 2D",
            "aspect ratio: 1.000e5 in block 1, cell (1, 1, 1), at (0.5, 5e-6, 0.0)",
            "stretching: 3.00",
            "block 1, face imax, j = [1, 5] with block 2, face imin, j = [1, 5]",
            "plate (6 faces): wall, adiabatic\n    block 1, face jmin, i = [3, 9]",
            // 1e-5 Re sqrt(cf / 2), with cf = 0.027 / Re^(1/7).
            "y+ up to 2.46",
        ],
    );
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_sheared_grid_with_a_tall_first_cell_is_reported() {
    let outcome = check(1, |_, i, j| [i + j, j], &[]).expect_code(0);
    assert_says(&outcome.stdout, &["skewness: 45.0 degrees"]);
    assert_says(&outcome.stderr, &["warning: y+ on \"plate\""]);
}

#[test]
fn a_coarsened_grid_is_described_in_the_indices_of_the_given_one() {
    let report = check(2, row, &["--set", "mesh.coarsen=1"]).expect_code(0).stdout;
    assert_says(&report, &["cells: 16", "face imax, j = [1, 5]", "block 1, face jmin, i = [3, 9]"]);
}

#[test]
fn long_lists_are_cut_short_unless_all_is_asked_for() {
    assert_says(&check(15, row, &[]).expect_code(0).stdout, &["joins: 14", "and 2 more"]);
    assert_says(&check(15, row, &["--all"]).expect_code(0).stdout, &["with block 15, face imin"]);
}

#[test]
fn memory_is_shared_among_the_ranks() {
    let report = check(125, row, &["--ranks", "4"]).expect_code(0).stdout;
    assert_says(&report, &["8 MB in all, 2 MB a rank"]);
}

#[test]
fn load_balance_counts_the_ranks_that_would_be_idle() {
    let even = check(2, row, &["--ranks", "2"]).expect_code(0);
    assert_says(&even.stdout, &["32 to 32, load balance: 100.0%"]);
    let idle = check(2, row, &["--ranks", "8", "--set", "parallel.pieces=2"]).expect_code(0);
    assert_says(&idle.stdout, &["load balance: 25.0%"]);
    assert_says(&idle.stderr, &["6 of 8 ranks will be idle"]);
}

#[test]
fn a_folded_cell_is_refused_with_its_place() {
    let folded = |_, i, j| if (i, j) == (4.0, 2.0) { [6.5, j] } else { [i, j] };
    check(1, folded, &[]).expect_refusal(&[
        "grid.xyz",
        "folded",
        "block 1, cell (5, 2, 1), at (5.125, 1.5, 0.0)",
    ]);
}

#[test]
fn a_near_miss_is_refused_with_both_places() {
    let apart = |block, i, j| [8.05 * block as f64 + i, j];
    check(2, apart, &[]).expect_refusal(&[
        "near miss",
        "block 1, face imax, j = [1, 2]",
        "block 2, face imin, j = [1, 2]",
    ]);
}

#[test]
fn euler_flow_on_a_boundary_layer_grid_gets_a_warning() {
    for (wall, warns) in [("reynolds = 6e6", true), ("first_spacing = 0.002", false)] {
        let recipe = format!("airfoil = {{ naca = '0012', cells = [64, 32], {wall} }}");
        let study = crate::study::Study::new(&recipe, "physics.model = 'euler'\nflow.mach = 0.5");
        let warnings = fulmar(&study.path(""), &["check", "."]).expect_code(0).stderr;
        assert_eq!(warnings.contains("as thin as for a boundary layer"), warns, "{warnings}");
    }
}
