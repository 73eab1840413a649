//! What a run says as it goes: a live line on a terminal, plain lines in a log.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::history::Row;
use crate::case::Stopping;
use crate::parallel::output_is_watched;

const HEADER: &str =
    "iteration level   residual   drop           cl           cd           cm   seconds";
const BAR_STEPS: f64 = 1000.0;
/// A log gets a line at least this often.
const LONGEST_SILENCE: Duration = Duration::from_secs(10);

pub struct Progress {
    stopping: Stopping,
    /// Present on a terminal.
    bar: Option<ProgressBar>,
    /// The iterations of this job on the user's grid, from which the end is foretold.
    rows: Vec<Row>,
    logged: Option<Instant>,
}

impl Progress {
    pub fn new(stopping: Stopping) -> Self {
        let bar = output_is_watched().then(|| {
            let style = ProgressStyle::with_template("{bar:10} {wide_msg}").expect("it is valid");
            ProgressBar::with_draw_target(Some(BAR_STEPS as u64), ProgressDrawTarget::stdout())
                .with_style(style)
        });
        Self { stopping, bar, rows: Vec::new(), logged: None }
    }

    /// Prints a line, before the first iteration or after the last.
    pub fn say(&self, line: &str) {
        if let Some(bar) = self.bar.as_ref().filter(|bar| bar.position() > 0) {
            bar.finish_and_clear();
        }
        // A reader that has gone away is no reason to lose the run.
        let _ = writeln!(io::stdout(), "{line}");
    }

    /// `allowed` is the time in seconds that the job may still take.
    pub fn show(&mut self, row: &Row, allowed: Option<f64>) {
        let Some(bar) = &self.bar else { return self.log(row) };
        let outlook = if row.level > 0 {
            "coarse grid".into()
        } else {
            self.rows.push(*row);
            self.seconds_left().map_or(String::new(), |needed| {
                let left = allowed.map_or(needed, |allowed| needed.min(allowed));
                let left = Duration::try_from_secs_f64(left).unwrap_or_default();
                format!("{:#} left", HumanDuration(left))
            })
        };
        let Row { iteration, residual, residual_drop, cl, cd, .. } = row;
        bar.set_message(format!(
            "{iteration}: residual {residual:.1e} ({residual_drop:.1}) cl {cl:.5} cd {cd:.6} {outlook}"
        ));
        bar.set_position((BAR_STEPS * residual_drop / self.stopping.residual_drop).max(1.0) as u64);
    }

    /// By the pace of the later half of the iterations.
    fn seconds_left(&self) -> Option<f64> {
        let (then, now) = (self.rows.get(self.rows.len().checked_sub(2)? / 2)?, self.rows.last()?);
        let iterations = self.stopping.max_iterations.saturating_sub(now.iteration);
        let to_limit = iterations as f64 / (now.iteration - then.iteration) as f64;
        let fall = (now.residual_drop - then.residual_drop).max(f64::MIN_POSITIVE);
        let to_goal = (self.stopping.residual_drop - now.residual_drop) / fall;
        Some((now.seconds - then.seconds) * to_goal.min(to_limit))
    }

    /// Logs each iteration up to 100, each tenth up to 1000, and so on.
    fn log(&mut self, row: &Row) {
        let Row { iteration, level, residual, residual_drop, cl, cd, cm, seconds, .. } = *row;
        let is_round = iteration.is_multiple_of(10_usize.pow(iteration.ilog10().saturating_sub(1)));
        match self.logged {
            Some(logged) if !is_round && logged.elapsed() < LONGEST_SILENCE => return,
            Some(_) => {}
            None => self.say(HEADER),
        }
        self.logged = Some(Instant::now());
        self.say(&format!(
            "{iteration:9} {level:5} {residual:10.3e} {residual_drop:6.2} {cl:12.8} {cd:12.8} \
             {cm:12.8} {seconds:9.2}"
        ));
    }
}
