//! Finds where a structure flutters, at each Mach number.
//!
//! Every run at one Mach number is in the case's own stream. A higher density is stood for by larger
//! loads, and a higher speed by lower frequencies. That is exact for inviscid flow, and for viscous
//! flow at the case's Reynolds number; and one steady flow and one response then serve the whole range.

mod bracket;
mod identify;
mod locus;
mod point;
mod response;
mod results;
mod stream;

use self::point::Point;
use self::results::Finding;
use self::stream::Stream;
use super::runs::{Halt, Study};
use crate::base::error::{Error, Result};
use crate::base::parallel::Ranks;
use crate::case::Case;
use crate::case::tables::flutter::SearchMethod;
use crate::discretization::problem::TimeMethod;
use crate::run::job_kind::JobKind;
use crate::run::{Options, Outcome};

/// Searches the case that `read_case` gives the root. Collective.
pub fn run(
    ranks: &Ranks,
    read_case: &dyn Fn() -> Result<Case>,
    options: &Options,
) -> Result<Outcome> {
    let machines = ranks.machines();
    let request = |case| crate::run::revisions::as_begun(case, options, &machines);
    let case = ranks.broadcast(|| read_case().map(request))?;
    if case.structure.is_none() {
        return Err(Error::in_file(&case.path, "a flutter search needs a [structure]"));
    }
    if case.timing.is_some_and(|timing| timing.method != TimeMethod::Bdf2) {
        let reason = "a flutter search models the steps of bdf2. Remove `time.method`, or release the \
                      structure with `fulmar run`.";
        return Err(Error::in_file(&case.path, reason));
    }
    let stream_at = |[mach, speed]: [Option<f64>; 2]| {
        let mut case = case.clone();
        case.set_stream(mach, speed);
        ranks.broadcast(|| Stream::of(&case)).map(|stream| (case, stream))
    };
    let asked = (0..case.flutter.mach.len().max(1)).map(|number| {
        [&case.flutter.mach, &case.flutter.speed].map(|list| list.get(number).map(|value| value.0))
    });
    let mut streams = asked.map(stream_at).collect::<Result<Vec<_>>>()?;
    if options.restart {
        // Their runs are done, so asking for them again keeps their rows at little cost.
        let out = options.folder(&case.path);
        let mut earlier = ranks.broadcast(|| results::earlier_streams(&out));
        earlier.retain(|[mach, _]| streams.iter().all(|(_, stream)| stream.mach != *mach));
        let has_speeds = !case.flutter.speed.is_empty();
        let given = |[mach, speed]: [f64; 2]| [Some(mach), has_speeds.then_some(speed)];
        streams.splice(
            ..0,
            earlier.into_iter().map(given).map(stream_at).collect::<Result<Vec<_>>>()?,
        );
    }
    let study = Study::open(ranks, options, &case, JobKind::Flutter, &results::FILES)?;
    study.say(&case.title);

    let (mut findings, mut failure) = (Vec::new(), None);
    for (case, stream) in streams {
        let mut finding = Finding::new(&stream);
        let label = format!("Mach {}", stream.mach);
        study.relay((!findings.is_empty()).then_some(&label), &stream.warnings);
        // A restart that the steady run refuses leaves the results as they are.
        let searched =
            Point::find_steady_flow(&study, case, stream, &mut finding).and_then(|mut point| {
                results::write(&study, &findings, "running")?;
                match point.case.flutter.method {
                    SearchMethod::Identify => identify::search(&mut point, &mut finding),
                    SearchMethod::Bracket => bracket::search(&point, &mut finding),
                }
            });
        match searched {
            Ok(()) => {}
            // The other Mach numbers are still worth having.
            Err(Halt::Failed(error @ Error::Diverged(_))) => {
                study.warn(&error.to_string());
                failure.get_or_insert(error);
            }
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Stopped) => {
                return results::write(&study, &findings, "stopped").and_then(|()| study.stop());
            }
        }
        study.say(&finding.verdict());
        findings.push(finding);
    }
    results::write(&study, &findings, if failure.is_some() { "diverged" } else { "finished" })?;
    failure.map_or(Ok(Outcome::Finished), Err)
}
