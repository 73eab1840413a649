//! `fulmar run`: its endings, its ranks and what it says.

use crate::study::{Study, assert_near};
use crate::support::{launcher, outcome_of};

#[test]
fn one_two_and_three_ranks_give_the_same_bits_with_the_same_pieces() {
    for (study, options) in [
        (Study::airfoil(), "parallel.pieces=5"),
        (
            Study::floor(),
            "parallel.pieces=4 solver.method=line-gauss-seidel solver.residual_drop=3",
        ),
    ] {
        for ranks in 1..=3 {
            study.run(ranks, &format!("{options} --out {ranks}")).expect_code(0);
            assert_eq!(study.summary(&ranks.to_string())["ranks"], ranks);
            study.assert_same_bits("1", &ranks.to_string());
        }
    }
}

#[test]
fn metres_and_millimetres_give_the_same_coefficients() {
    let coefficients = |size: f64| {
        let (height, first, centre) = (0.5 * size, 2e-3 * size, 0.25 * size);
        let study = Study::new(
            &format!(
                "plate = {{ length = {size}, height = {height}, cells = [24, 16], first_spacing = {first} }}"
            ),
            &format!(
                "mesh.scale = {}
                 flow = {{ mach = 0.3, pressure = 200 }}
                 physics.model = 'sa'
                 solver.residual_drop = 11
                 reference = {{ length = {size}, area = {size}, moment_center = [{centre}, 0] }}",
                1.0 / size
            ),
        );
        study.run(0, "").expect_code(0);
        let inflow = study.summary("out")["boundaries"]["inflow"]["mass_flow"].as_f64().unwrap();
        [study.number("out", "cl"), study.number("out", "cd"), study.number("out", "cm"), inflow]
    };
    for (metres, millimetres) in coefficients(1.0).into_iter().zip(coefficients(1000.0)) {
        assert_near(millimetres, metres, 1e-7 * metres.abs());
    }
}

#[test]
fn the_iteration_limit_gives_code_5_and_results_on_the_users_grid() {
    let study = Study::airfoil();
    let said = study.run(2, "solver.max_iterations=2 solver.coarse_levels=1").expect_code(5).stdout;
    assert_eq!(study.summary("out")["status"], "unconverged");
    assert_eq!(study.table("out/history.csv")[1].get("level"), 1.0);
    assert_eq!(study.table("out/surface.csv").len(), 32);
    study.shell(said.split_once("resume with: ").unwrap().1).expect_code(5);
    assert_eq!(["iterations", "ranks"].map(|key| study.number("out", key)), [4.0, 2.0]);
}

#[test]
fn settled_forces_stop_a_run_early_and_within_the_tolerance() {
    let study = Study::airfoil();
    for method in ["newton-krylov", "line-gauss-seidel"] {
        let options = format!("--fresh solver.method={method} solver.residual_drop=10");
        study.run(0, &format!("{options} --out full")).expect_code(0);
        for tolerance in [3e-2, 1e-4] {
            study.run(0, &format!("{options} solver.force_tolerance={tolerance}")).expect_code(0);
            assert_eq!(study.summary("out")["reason"], "the forces have settled");
            assert!(study.number("out", "iterations") < study.number("full", "iterations"));
            for key in ["cl", "cd"] {
                let converged = study.number("full", key);
                assert_near(study.number("out", key), converged, tolerance * converged);
            }
        }
    }
}

#[test]
fn forces_that_only_creep_have_not_settled() {
    let options = "solver.force_tolerance=0.1 solver.max_iterations=60";
    Study::floor().run(0, &format!("{} {options}", Study::ENDLESS)).expect_code(5);
}

#[test]
fn a_force_tolerance_without_a_wall_is_refused() {
    let study = Study::new("box.cells = [4, 4]", "flow.mach = 0.5\nphysics.model = 'euler'");
    study.run(0, "solver.force_tolerance=1e-3").expect_refusal(&["solver.force_tolerance", "wall"]);
}

#[test]
fn bad_input_gets_one_message_on_any_rank_count_and_leaves_no_folder() {
    let study = Study::floor();
    for ranks in [0, 3] {
        study.run(ranks, "flow.alfa=2").expect_refusal(&["flow.alfa"]);
        study.run(ranks, "mesh.file=gone.xyz").expect_refusal(&["gone.xyz"]);
        study.run(ranks, "--restart --fresh").expect_refusal(&["--restart", "--fresh"]);
    }
    for time in ["soon", "0s", "5x", "1-2", "1:2:3:4", "3h20"] {
        study.run(0, &format!("--max-time {time}")).expect_refusal(&["--max-time", "11h30m"]);
    }
    assert!(!study.path("out").exists());
}

#[test]
fn a_grid_beyond_the_memory_is_refused() {
    let study = Study::new("box.cells = [80, 80, 80]", "flow.mach = 0.5\nphysics.model = 'euler'");
    let line = format!("ulimit -v 600000; exec '{}' run .", launcher(0)[0]);
    study.shell(&line).expect_refusal(&["5.12e5 cells", "needs about 1.64 GB", "mesh.coarsen"]);
}

#[test]
fn ranks_with_no_wall_or_no_piece_take_part() {
    let study = Study::floor();
    study.run(0, "solver.residual_drop=11 --out alone").expect_code(0);
    assert_eq!(study.run(3, "solver.residual_drop=11").expect_code(0).stderr, "");
    assert_eq!(study.summary("out")["pieces"], 3);
    assert_near(study.number("out", "cd"), study.number("alone", "cd"), 1e-8);

    let options = "solver.residual_drop=11 parallel.pieces=1 --fresh";
    let warnings = study.run(3, options).expect_code(0).stderr;
    assert_eq!(warnings.matches("2 of 3 ranks will be idle").count(), 1, "{warnings}");
    study.assert_same_bits("out", "alone");
}

#[test]
fn more_ranks_than_the_grid_can_use_are_explained() {
    let case = "flow = { mach = 0.3, reynolds = 50 }\nphysics.model = 'laminar'";
    let study = Study::new("box = { cells = [5, 4], sides = { jmin = 'wall' } }", case);
    let warnings = study.run(3, "").expect_code(0).stderr;
    assert!(warnings.contains("the grid is too small"), "{warnings}");
}

#[test]
fn copies_from_another_mpis_launcher_give_one_message() {
    let study = Study::floor();
    let copy = |rank| format!("PMI_SIZE=2 PMI_RANK={rank} '{}' run .", launcher(0)[0]);
    let outcome = study.shell(&format!("{} & {} && wait; wait $!", copy(1), copy(0)));
    outcome.expect_error(1, &["2 separate copies", "another MPI"]);
    assert!(!study.path("out").exists());
}

#[test]
fn an_error_on_one_rank_ends_all_with_one_message() {
    let study = Study::floor();
    let second = ["run", ".", ":", "-n", "1", "env", "FULMAR_SIMD=abacus"].map(String::from);
    let launch = [launcher(2), second.into(), launcher(0)].concat();
    outcome_of(&mut study.command(&launch, "")).expect_refusal(&["abacus"]);
}

#[test]
fn a_log_gets_plain_lines_and_a_terminal_a_live_one() {
    let study = Study::floor();
    let options = "--fresh --set solver.max_iterations=200 --set solver.max_cfl=0.1";
    for ranks in [0, 2] {
        let line = format!("'{}' run . {options}", launcher(ranks).join("' '"));
        let log = study.shell(&line).expect_code(5).stdout;
        assert!(log.contains("iteration level") && !log.contains(['\x1b', '\r']), "{log}");
        assert_eq!(log.matches("unconverged after 200 iterations").count(), 1);
        assert!((110..130).contains(&log.lines().count()), "{log}");

        let screen = study.shell(&format!("TERM=xterm script -qec \"{line}\" /dev/null"));
        let screen = screen.expect_code(5).stdout;
        assert!([" cl ", " left", "\x1b["].iter().all(|word| screen.contains(word)), "{screen}");
        assert!(!screen.contains("iteration level"), "{screen}");
    }
}
