//! Checkpoints, `--restart` and `--fresh`.

use std::fs;

use crate::study::Study;

/// A folder whose newest checkpoint is of iteration 6, and whose previous one is of iteration 4.
fn six_iterations() -> Study {
    let study = Study::floor();
    study
        .run(0, "solver.max_cfl=2 solver.max_iterations=6 output.checkpoint_every=2")
        .expect_code(5);
    study
}

#[test]
fn restarts_from_any_level_and_on_any_ranks_give_the_bits_of_an_unbroken_run() {
    let study = Study::airfoil();
    for method in ["newton-krylov", "line-gauss-seidel"] {
        let options =
            format!("solver.method={method} solver.coarse_levels=1 solver.force_tolerance=1e-3");
        study.run(0, &format!("{options} parallel.pieces=3 --fresh --out unbroken")).expect_code(0);
        let history = study.table("unbroken/history.csv");
        let (coarse, last) =
            (history.iter().filter(|row| row.get("level") == 1.0).count(), history.len());

        let until = |limit| format!("{options} solver.max_iterations={limit}");
        study.run(3, &format!("{} --fresh", until(coarse / 2))).expect_code(5);
        for (ranks, limit) in [(0, coarse), (2, coarse + 1), (0, last - 1)] {
            study.run(ranks, &format!("{} --restart", until(limit))).expect_code(5);
        }
        study.run(0, &format!("{options} --restart")).expect_code(0);
        study.assert_same_bits("unbroken", "out");
        assert!(study.table("out/history.csv").is_sorted_by_key(|row| row.get("seconds")));
    }
}

#[test]
fn a_folder_with_a_checkpoint_needs_restart_or_fresh() {
    let study = Study::floor();
    study.run(0, "--restart output.cgns=true").expect_code(0);
    study.run(2, "").expect_refusal(&["--restart", "--fresh"]);
    study.run(0, "--fresh solver.max_iterations=1").expect_code(5);
    assert_eq!(study.table("out/history.csv").len(), 1);
    assert!(
        !study.path("out/checkpoint.previous.h5").exists()
            && !study.path("out/solution.cgns").exists()
    );
}

#[test]
fn a_finished_run_changes_nothing_until_more_is_asked_of_it() {
    let study = Study::floor();
    study.run(0, "solver.residual_drop=4").expect_code(0);
    let before = study.snapshot("out");
    study.run(2, "solver.residual_drop=4 --restart").expect_code(0);
    assert!(study.snapshot("out") == before);

    study.run(0, "solver.residual_drop=4 --restart output.cgns=true").expect_code(0);
    assert!(study.path("out/solution.cgns").exists());
    study.run(0, "--restart").expect_code(0);
    study.run(0, "--out unbroken").expect_code(0);
    study.assert_same_bits("unbroken", "out");
}

#[test]
fn a_restart_may_change_the_solver_the_pieces_and_the_wording() {
    let study = six_iterations();
    let wording = "title=Other flow.temperature=288.15 boundary.1.type=wall boundary.1.patch=jmin boundary.1.name=deck";
    study.run(2, &format!("--restart solver.max_iterations=7 {wording}")).expect_code(5);
    assert_eq!(study.summary("out")["pieces"], 2);
    study
        .run(
            0,
            "--restart solver.method=line-gauss-seidel solver.residual_drop=3 parallel.pieces=5",
        )
        .expect_code(0);
    assert_eq!(study.summary("out")["pieces"], 5);
}

#[test]
fn changed_physics_is_refused_with_its_key() {
    let study = six_iterations();
    let before = study.snapshot("out");
    for (change, words) in [
        ("flow.alpha=11", "`flow.alpha` was 10.0 and is now 11.0"),
        ("physics.model=sa", "`physics.model` was \"laminar\" and is now \"sa\""),
        ("gas.prandtl=1", "`gas.prandtl`"),
        ("mesh.scale=2", "`mesh.scale` was not set"),
        ("reference.area=2", "`reference.area`"),
        ("scheme.viscous_order=2", "`scheme.viscous_order`"),
        ("boundary.1.type=wall boundary.1.patch=jmin boundary.1.temperature=300", "`boundary.1`"),
    ] {
        study.run(0, &format!("--restart {change}")).expect_refusal(&[words, "--from"]);
    }
    study.write("grid.toml", study.text("grid.toml").replace("jmin", "jmax"));
    study.run(2, "--restart").expect_refusal(&["the grid's boundaries"]);
    assert!(study.snapshot("out") == before);
}

#[test]
fn another_grid_is_refused_even_at_equal_size() {
    let study = six_iterations();
    study.run(0, "--restart mesh.coarsen=1").expect_refusal(&[
        "another grid",
        "[9, 9, 7]",
        "--from",
    ]);
    study.write("grid.toml", study.text("grid.toml").replace("0.02", "0.0200001"));
    study.run(2, "--restart").expect_refusal(&["another grid", "block 1"]);
}

#[test]
fn a_damaged_checkpoint_falls_back_on_the_one_before() {
    let study = six_iterations();
    assert_eq!(study.saved_iteration("out/checkpoint.previous.h5"), 4);
    let until_eight = "solver.max_cfl=2 solver.max_iterations=8";
    study.run(0, &format!("{until_eight} --out unbroken")).expect_code(5);
    let [newest, previous] = ["out/checkpoint.h5", "out/checkpoint.previous.h5"];
    let [whole, before] = [newest, previous].map(|name| study.bytes(name));
    let mut random = fastrand::Rng::with_seed(1);
    for trial in 0..12 {
        let mut damaged = whole.clone();
        match trial {
            0 => damaged.clear(),
            1..4 => damaged.truncate(random.usize(..whole.len())),
            4..8 => damaged[random.usize(..2000)] ^= 1 << random.u8(..8),
            _ => damaged[random.usize(..whole.len())] ^= 1 << random.u8(..8),
        }
        study.write(newest, damaged);
        study.write(previous, &before);
        let outcome = study.run(
            if trial == 0 { 2 } else { 0 },
            &format!("{until_eight} --restart parallel.pieces=1"),
        );
        let outcome = outcome.expect_code(5);
        assert_eq!(
            outcome.stderr.matches("checkpoint.h5 is damaged").count(),
            1,
            "{}",
            outcome.stderr
        );
        assert!(outcome.stdout.contains("at iteration 4"));
        assert!(study.bytes(previous) == before, "the whole checkpoint is the one that is kept");
        study.assert_same_bits("unbroken", "out");
    }
    fs::remove_file(study.path(newest)).unwrap();
    assert!(
        study
            .run(0, &format!("{until_eight} --restart"))
            .expect_code(5)
            .stderr
            .contains("is missing")
    );
    [newest, previous].iter().for_each(|name| study.write(name, "ruined"));
    study.run(0, "--restart").expect_refusal(&["checkpoint.h5 is damaged", "--fresh"]);
}

#[test]
fn a_checkpoint_alone_restores_the_history() {
    let study = six_iterations();
    fs::create_dir(study.path("moved")).unwrap();
    study.write("moved/checkpoint.h5", study.bytes("out/checkpoint.h5"));
    study.run(0, "--restart --out moved solver.max_iterations=6").expect_code(5);
    study.assert_same_bits("out", "moved");
}

#[test]
fn a_later_format_is_refused_by_its_number() {
    let study = six_iterations();
    let file = hdf5::File::with_options()
        .with_fapl(|access| access.file_locking(false))
        .open_rw(study.path("out/checkpoint.h5"))
        .unwrap();
    file.attr("format_version").unwrap().write_scalar(&3).unwrap();
    file.close().unwrap();
    let mut bytes = study.bytes("out/checkpoint.h5");
    bytes.extend(format!("\nfulmar crc32 {:08x}\n", crc32fast::hash(&bytes)).bytes());
    study.write("out/checkpoint.h5", bytes);
    study.run(0, "--restart").expect_refusal(&["format 3", "reads formats 1 to 2"]);
}

/// tests/format-1/case.toml says how the sample was made.
#[test]
fn a_checkpoint_of_format_1_still_restarts() {
    let study = Study::new(include_str!("../format-1/grid.toml"), "");
    study.write("case.toml", include_str!("../format-1/case.toml"));
    fs::create_dir(study.path("out")).unwrap();
    study.write("out/checkpoint.h5", include_bytes!("../format-1/sample/checkpoint.h5"));
    let options = "solver.max_iterations=500 solver.residual_drop=10";
    let said = study.run(0, &format!("--restart {options}")).expect_code(0).stdout;
    assert!(said.contains("at iteration 3"), "{said}");
    study.run(0, &format!("--out anew scheme.revision=1 {options}")).expect_code(0);
    crate::study::assert_near(study.number("out", "cd"), study.number("anew", "cd"), 1e-8);
}
