//! Solves a case at each of several values of one key: a polar, or a speed line.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::runs::{Halt, Study};
use super::sweep_table::{self, SweepPoint, SweepTable};
use crate::base::error::{Error, Result};
use crate::base::parallel::Ranks;
use crate::case::{Case, Loaded};
use crate::run::folder::SWEEP;
use crate::run::job_kind::JobKind;
use crate::run::{Options, Outcome};

/// The tables that set an operating point. A change in any other makes a different problem or
/// method, whose result must not depend on the points before it.
const OPERATING_TABLES: [&str; 5] = ["flow", "boundary", "rotation", "mhd", "gas"];
/// A run whose residual fell by this many orders is a better start than none, converged or not.
const FAIR_DROP: f64 = 3.0;

/// A key, and its values as `--set` takes them.
#[derive(Clone)]
pub struct Vary {
    pub key: String,
    pub values: Vec<String>,
}

/// Solves what `read_case` gives the root for each assignment. Collective.
pub fn run(
    ranks: &Ranks,
    read_case: &dyn Fn(String) -> Result<Case>,
    options: &Options,
    vary: &Vary,
) -> Result<Outcome> {
    let machines = ranks.machines();
    let request = |case| crate::run::revisions::as_begun(case, options, &machines);
    let read = |value: &String| read_case(format!("{}={value}", vary.key)).map(request);
    let cases = ranks.broadcast(|| vary.values.iter().map(read).collect::<Result<Vec<_>>>())?;
    let out = options.folder(&cases[0].path);
    let earlier = ranks.broadcast(|| {
        read_inputs(&cases, vary);
        let earlier =
            if options.restart { sweep_table::earlier_rows(&out, &vary.key)? } else { Vec::new() };
        sweep_table::require_same_case(&out, &earlier, read).map(|()| earlier)
    })?;
    let study = Study::open(ranks, options, &cases[0], JobKind::Sweep, &[SWEEP])?;
    study.say(&cases[0].title);
    let names = names(&vary.values);
    let folders: Vec<_> = names.iter().map(|name| study.folder_of(name)).collect();
    let mut table = SweepTable::new(&study, &vary.key, earlier, &folders);
    let (mut statuses, mut failure, mut previous) = (Vec::new(), None, None::<PathBuf>);
    for (number, (case, name)) in cases.iter().zip(names).enumerate() {
        let (value, folder) = (vary.values[number].as_str(), &folders[number]);
        let mut fail = |error: Error| {
            study.warn(&format!("{} = {value}: {error}", vary.key));
            failure.get_or_insert(error);
        };
        let label = format!("{} = {value}", vary.key);
        let loaded = ranks.broadcast(|| {
            case.load_grid().map(|loaded| (forgets_its_start(case, &loaded), loaded.warnings))
        });
        study.relay((number > 0).then_some(&label), loaded.iter().flat_map(|loaded| &loaded.1));
        let solve = |forgets_its_start: bool| {
            let is_operating_point =
                OPERATING_TABLES.iter().any(|table| vary.key.split('.').next() == Some(table));
            let given =
                options.from.as_deref().filter(|_| case.grid_path() == cases[0].grid_path());
            match previous.as_deref().filter(|_| forgets_its_start && is_operating_point) {
                Some(previous) => study.run_warm(&name, case, previous),
                None => study.run(&name, case, given),
            }
        };
        let summary = match loaded.map(|loaded| solve(loaded.0)) {
            Ok(Ok(part)) => {
                study.relay(Some(&label), &part.warnings);
                part.failure.into_iter().for_each(fail);
                part.summary
            }
            Ok(Err(Halt::Stopped)) => {
                return table.write(&study, "stopped").and_then(|()| study.stop());
            }
            Ok(Err(Halt::Failed(error))) => return Err(error),
            Err(error) => {
                fail(error);
                json!({"status": "refused"})
            }
        };
        if is_fair_start(&summary) {
            previous = Some(folder.clone());
        }
        statuses.push(summary["status"].clone());
        let point = SweepPoint::new(&study, value, folder, summary);
        study.say(&point.line(&vary.key));
        table.insert(point);
        table.write(&study, "running")?;
    }
    table.warn_of_mixed_lengths(&study);
    let has = |status: &str| statuses.iter().any(|found| found == status);
    let status = ["diverged", "unconverged"].into_iter().find(|status| has(status));
    table
        .write(&study, status.unwrap_or(if has("refused") { "unconverged" } else { "finished" }))?;
    study.say(&format!("the table is in {}", study.path.join(SWEEP).display()));
    let outcome = if has("unconverged") { Outcome::IterationLimit } else { Outcome::Finished };
    failure.map_or(Ok(outcome), Err)
}

/// Opens the files of all points, so that none is replaced before its turn. A number names no file.
fn read_inputs(cases: &[Case], vary: &Vary) {
    let names_files = vary.values.iter().any(|value| value.parse::<f64>().is_err());
    for case in cases {
        // A point that fails here fails again in its turn, and is reported then.
        if case.load_grid().is_ok() && !names_files {
            break;
        }
    }
}

/// Whether the result is the same from any start. That of an unsteady run is not; an initial field
/// may choose among steady flows; and a closed domain keeps the gas that it starts with.
fn forgets_its_start(case: &Case, Loaded { physics, .. }: &Loaded) -> bool {
    case.timing.is_none() && physics.initial.is_none() && physics.is_open()
}

/// By value, so that a sweep can be resumed with more of them. One that comes again has its own.
fn names(values: &[String]) -> Vec<String> {
    let mut counts = BTreeMap::<String, usize>::new();
    let name = |value: &String| {
        let plain = value.replace(
            |letter: char| !letter.is_ascii_alphanumeric() && !"+-.".contains(letter),
            "_",
        );
        let plain = &plain[plain.len().saturating_sub(100)..];
        match *counts.entry(plain.to_lowercase()).and_modify(|count| *count += 1).or_insert(1) {
            1 => plain.into(),
            count => format!("{plain}~{count}"),
        }
    };
    values.iter().map(name).collect()
}

fn is_fair_start(summary: &Value) -> bool {
    match summary["status"].as_str() {
        Some("converged" | "finished") => true,
        Some("unconverged") => {
            summary["residual_drop"].as_f64().is_some_and(|drop| drop >= FAIR_DROP)
        }
        _ => false,
    }
}
