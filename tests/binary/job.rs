//! A run in the background, to be watched and sent signals.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::study::Study;
use crate::support::{Outcome, launcher};

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Job<'a> {
    study: &'a Study,
    /// The time-out, whose child is the launcher.
    child: Option<Child>,
    ranks: usize,
}

impl<'a> Job<'a> {
    /// Alone if `ranks` is 0. It writes to `out`.
    pub fn start(study: &'a Study, ranks: usize, options: &str) -> Self {
        Self::of(study, ranks, study.command(&launcher(ranks), options))
    }

    pub fn of(study: &'a Study, ranks: usize, mut command: Command) -> Self {
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Self { study, child: Some(child), ranks }
    }

    #[track_caller]
    pub fn wait_until(&mut self, mut holds: impl FnMut(&Self) -> bool) {
        let began = Instant::now();
        while !holds(self) {
            if self.child.as_mut().unwrap().try_wait().unwrap().is_some() {
                let outcome = Outcome::from(self.child.take().unwrap().wait_with_output().unwrap());
                panic!("the job ended early:\n{}\n{}", outcome.stdout, outcome.stderr);
            }
            assert!(began.elapsed() < PATIENCE, "the job made no progress");
            std::thread::sleep(Duration::from_micros(500));
        }
    }

    #[track_caller]
    pub fn wait_for_iteration(&mut self, iteration: usize) {
        self.wait_until(|job| iterations_written(job.study) >= iteration);
    }

    /// `mpirun`, a job script, or the lone process.
    pub fn launcher(&self) -> Vec<u32> {
        children(self.child.as_ref().unwrap().id())
    }

    pub fn ranks(&self) -> Vec<u32> {
        let launcher = self.launcher();
        if self.ranks == 0 { launcher } else { launcher.into_iter().flat_map(children).collect() }
    }

    /// Open MPI 4.1's `mpirun` can deadlock when a rank dies as it starts. The ranks must still end.
    pub fn finish_after_kill(mut self) -> Outcome {
        let began = Instant::now();
        while self.child.as_mut().unwrap().try_wait().unwrap().is_none() {
            assert!(began.elapsed() < PATIENCE, "a rank outlived the kill");
            if began.elapsed().as_secs() >= 3 && !self.ranks().into_iter().any(is_alive) {
                send("KILL", &self.launcher());
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        self.finish()
    }

    pub fn finish(mut self) -> Outcome {
        self.child.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Job<'_> {
    fn drop(&mut self) {
        if self.child.is_some() {
            send("KILL", &self.launcher().into_iter().flat_map(family).collect::<Vec<_>>());
            let _ = self.child.take().map(|mut child| child.wait());
        }
    }
}

pub fn send(signal: &str, processes: &[u32]) {
    let processes: Vec<_> = processes.iter().map(u32::to_string).collect();
    let line = format!("kill -s {signal} {}", processes.join(" "));
    Command::new("sh").args(["-c", &line]).output().unwrap();
}

pub fn iterations_written(study: &Study) -> usize {
    let history = fs::read_to_string(study.path("out/history.csv")).unwrap_or_default();
    history.matches('\n').count().saturating_sub(1)
}

fn is_alive(process: u32) -> bool {
    let status = fs::read_to_string(format!("/proc/{process}/status"));
    status.is_ok_and(|status| !status.contains("\nState:\tZ"))
}

fn family(process: u32) -> Vec<u32> {
    children(process).into_iter().flat_map(family).chain([process]).collect()
}

fn children(parent: u32) -> Vec<u32> {
    let child = |entry: fs::DirEntry| {
        let process = entry.file_name().to_str()?.parse().ok()?;
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        status.contains(&format!("\nPPid:\t{parent}\n")).then_some(process)
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(child).collect()
}
