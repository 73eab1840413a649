//! Launchers and Slurm, stood for by scripts and by the variables that they set.

use std::process::Command;

use crate::job::{Job, iterations_written, send};
use crate::jobs::assert_stopped;
use crate::study::Study;
use crate::support::{launcher, outcome_of, with_time_out};

/// With a `scontrol` that notes its calls, and a launcher that is a script with no `trap`.
fn cluster() -> Study {
    let study = Study::floor();
    study.write("scontrol", "#!/bin/sh\necho \"$@\" >> calls\n");
    study.write("wrapper", "#!/bin/sh\nmpirun \"$@\" || exit 255\n");
    study.write("recorder", "#!/bin/sh\nprintf %s \"$*\" > words\n");
    study.shell("chmod +x scontrol wrapper recorder").expect_code(0);
    study
}

fn job_script(study: &Study, variables: &[(&str, &str)], arguments: &str) -> Command {
    let mut command = with_time_out(&study.path("."));
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/slurm-job.sh"));
    command.args(Study::ENDLESS.split(' ').flat_map(|setting| ["--set", setting]));
    command.args(arguments.split(' '));
    command.env("PATH", format!(".:{}", std::env::var("PATH").unwrap()));
    command.env_remove("SLURM_NTASKS").env_remove("SLURM_TASKS_PER_NODE");
    command.envs([("SLURM_JOB_ID", "7"), ("FULMAR", &launcher(0)[0])]).envs(variables.to_vec());
    command
}

#[test]
fn the_slurm_script_requeues_under_any_launcher_if_the_time_limit_stopped_it() {
    let study = cluster();
    std::fs::create_dir(study.path("copy")).unwrap();
    study.write("copy/case.toml", study.text("case.toml").replace("'grid", "'../grid"));
    let start = |launcher: &str, requeues: &str, arguments: &str| {
        let variables = [
            ("SLURM_NTASKS", "2"),
            ("SLURM_RESTART_COUNT", requeues),
            ("FULMAR_LAUNCHER", launcher),
        ];
        let next = iterations_written(&study) + 1;
        let mut job = Job::of(&study, 2, job_script(&study, &variables, arguments));
        job.wait_for_iteration(next);
        job
    };
    for (launcher, requeues, arguments, reaches_launcher) in [
        ("mpirun", "0", ".", false),
        ("wrapper", "1", "case.toml --max-time 1h", false),
        ("wrapper", "2", "--out out copy", true),
        ("mpirun", "50", "copy --out=out", false),
    ] {
        let job = start(launcher, requeues, arguments);
        let children = if reaches_launcher { job.ranks() } else { Vec::new() };
        send("USR1", &[job.launcher(), children].concat());
        assert_stopped(&study, job.finish(), "signal");
        assert!(!study.path("out/stop").exists());
    }
    assert_eq!(study.text("calls"), "requeue 7\n".repeat(3));

    // What a killed job has left does not stop the next, and the user's stop ends the chain.
    study.write("out/stop", "signal from Slurm\n");
    let job = start("mpirun", "1", ".");
    study.write("out/stop", "");
    assert_stopped(&study, job.finish(), "stop file");
    assert_eq!(study.text("calls"), "requeue 7\n".repeat(3));
}

#[test]
fn the_slurm_script_starts_as_many_ranks_as_the_job_has() {
    let study = cluster();
    for (variables, start) in [
        (&[("SLURM_NTASKS", "5"), ("SLURM_TASKS_PER_NODE", "4(x2)")][..], "-n 5 "),
        (&[("SLURM_TASKS_PER_NODE", "32(x4)")], "-n 128 "),
        (&[("SLURM_TASKS_PER_NODE", "2(x3),1,12(x10)")], "-n 127 "),
        (&[], &launcher(0)[0]),
    ] {
        let mut command = job_script(&study, variables, ".");
        outcome_of(command.env("FULMAR_LAUNCHER", "recorder")).expect_code(0);
        assert!(study.text("words").starts_with(start), "{}", study.text("words"));
    }
}

#[test]
fn a_sites_mpi_settings_hold() {
    let study = Study::floor();
    study.write("site.conf", "mtl = ^psm\nmpi_show_mca_params = file,enviro\n");
    let mut command = study.command(&launcher(2), "");
    command
        .env_remove("OMPI_MCA_pml")
        .env("OMPI_MCA_mca_base_param_files", study.path("site.conf"));
    let listing = outcome_of(&mut command).expect_code(0).stderr;
    assert!(listing.contains("mtl=^psm (file"), "{listing}");
}

#[test]
fn a_run_in_the_shell_of_srun_is_serial_and_a_step_from_there_is_not() {
    let study = Study::floor();
    let shell = "export SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=4000";
    let run = format!("'{}' run . --fresh", launcher(0)[0]);
    for (start, ranks) in
        [("", 1), ("PMI_RANK=0 PMI_SIZE=4", 1), ("PMIX_RANK=0", 1), ("mpirun -n 2", 2)]
    {
        study.shell(&format!("{shell} SLURM_TASK_PID=$$; {start} {run}; exit $?")).expect_code(0);
        assert_eq!(study.summary("out")["ranks"], ranks);
    }

    // These are among four copies, which this MPI cannot join.
    std::os::unix::fs::symlink("/bin/sh", study.path("slurmstepd")).unwrap();
    study.write("task", format!("SLURM_TASK_PID=$$ {run}; exit $?"));
    for line in [
        format!("SLURM_TASK_PID=$$ exec {run}"),
        "./slurmstepd -c 'sh task < /dev/null; exit $?'".into(),
        format!("PMI_RANK=0 PMI_SIZE=4 MPI_LOCALNRANKS=4 {run}"),
    ] {
        study.shell(&format!("{shell}; {line}")).expect_error(1, &["4 separate copies"]);
    }
}

#[test]
fn copies_from_launchers_that_give_no_size_are_noticed() {
    let study = Study::floor();
    let run = |variables: &str| study.shell(&format!("{variables} '{}' run .", launcher(0)[0]));
    for name in ["MPT_MPI_RANK", "ALPS_APP_PE", "PALS_RANKID", "MV2_COMM_WORLD_RANK", "PMI_ID"] {
        run(&format!("{name}=1")).expect_error(1, &["separate copies", "another MPI", name]);
    }
    run("MV2_COMM_WORLD_RANK=0 MV2_COMM_WORLD_SIZE=3").expect_error(1, &["3 separate copies"]);
    assert!(!study.path("out").exists());
    run("ALPS_APP_PE=0").expect_code(0);
}

#[test]
fn a_limit_on_each_process_is_held_against_one_ranks_cells() {
    let study = Study::new("box.cells = [60, 60, 50]", "flow.mach = 0.5\nphysics.model = 'euler'");
    let limited = |ranks: usize, verb: &str| {
        let mut words = launcher(ranks);
        words.splice(
            words.len() - 1..words.len() - 1,
            ["prlimit".into(), "--data=500000000".into()],
        );
        study.shell(&format!("'{}' {verb}", words.join("' '")))
    };
    let run = "run . --set solver.coarse_levels=0 --set output.paraview=false";
    limited(0, run).expect_refusal(&["1.80e5 cells", "about 0.58 GB", "ulimit", "more ranks"]);
    limited(2, &format!("{run} --set parallel.pieces=1")).expect_refusal(&["ulimit"]);
    limited(2, run).expect_code(0);
    for (ranks, is_short) in [(1, true), (2, false)] {
        let said = limited(0, &format!("check . --ranks {ranks}")).expect_code(0);
        assert_eq!((said.stdout + &said.stderr).contains("ulimit"), is_short);
    }
}
