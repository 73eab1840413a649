//! What a run keeps from the version that began it: its recipe's grid, and its scheme.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::comparison::{REVISION, SETTINGS};
use super::folder;
use super::options::Options;
use crate::case::Case;
use crate::case::checks::memory;
use crate::discretization::problem::SchemeRevision;
use crate::formats::checkpoint::Reader;
use crate::meshgen::{Request, Revision};

/// `case`, ready for its grid to be built. `machines` names the machine of each rank. Only for the
/// root. A study calls this on its cases itself, so that its new runs are like its old.
pub fn as_begun(mut case: Case, options: &Options, machines: &[String]) -> Case {
    if options.study.is_some() {
        return case;
    }
    let resumed = (options.restart && !options.fresh).then(|| options.folder(&case.path));
    let resumed = resumed.and_then(|out| settings_in(&out));
    if let Some(settings) = &resumed {
        let recorded = settings["problem"]["scheme"]["revision"].as_u64();
        case.keep_scheme(
            recorded.and_then(SchemeRevision::numbered).unwrap_or(SchemeRevision::First),
        );
    }
    if case.has_recipe() {
        let revision = resumed
            .or_else(|| settings_in(options.from.as_ref()?))
            .map(|settings| Revision::deserialize(&settings[REVISION]).unwrap_or(Revision::FIRST));
        case.recipe = request(&case, revision.unwrap_or(Revision::LATEST), machines);
    }
    case
}

/// Asks for `revision` of the recipe's grid, within the memory of the `machines`.
pub fn request(case: &Case, revision: Revision, machines: &[String]) -> Request {
    Request { revision, solver_memory: Some(memory::for_recipe(case, machines)) }
}

/// Those of a checkpoint, or of the first in a run's or a study's folder. One that cannot be read is
/// reported later, when its flow is wanted.
fn settings_in(path: &Path) -> Option<serde_json::Value> {
    let inside = |folder: &PathBuf| {
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
    };
    // A flutter search has a folder of runs for each Mach number.
    let runs: Vec<_> = inside(&path.join("runs")).collect();
    let mut folders: Vec<_> = runs.iter().flat_map(inside).chain(runs.clone()).collect();
    folders.push(path.into());
    folders.sort();
    let names = [folder::CHECKPOINT, folder::PREVIOUS];
    let files = folders.iter().flat_map(|run| names.map(|name| run.join(name)));
    files.chain([path.into()]).filter(|file| file.is_file()).find_map(|file| {
        let settings = Reader::open(&file).ok()??.text(SETTINGS).ok()?;
        serde_json::from_str(&settings).ok()
    })
}
