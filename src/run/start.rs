//! Sets a job up: reads its input, takes its folder, and finds the flow that it starts from.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::console::warn;
use super::folder::{self, Folder};
use super::history::History;
use super::job_kind::JobKind;
use super::options::Options;
use super::output_folder::{OutputFolder, RootIo};
use super::prepare::{RootData, prepare};
use super::save::{self, State};
use super::schedule::Schedule;
use super::simulation::Simulation;
use super::timing::Stopwatch;
use super::{comparison, nesting, restore};
use crate::base::error::{Error, Result};
use crate::base::parallel::{self, Ranks};
use crate::base::simd::Simd;
use crate::case::{Case, Loaded};
use crate::formats::checkpoint::Reader;
use crate::formats::take_opened_files;
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::Block;
use crate::mesh::locate::Site;
use crate::solver::Setup;

/// What the root tells the others.
#[derive(Serialize, Deserialize)]
struct Plan {
    case: Case,
    setup: Setup,
    origin: Origin,
    probes: Vec<Site>,
    /// None if the user has a file of that name.
    crash_report: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
enum Origin {
    FreeStream,
    OwnCheckpoint(Box<State>),
    OtherRun,
}

/// What the root keeps to itself.
struct RootInput {
    root_io: RootIo,
    root: RootData,
    blocks: Vec<Block>,
    checkpoint: Option<Reader>,
}

/// A job that is ready for its next iteration.
pub struct Start<'a> {
    pub simulation: Simulation,
    pub output: OutputFolder<'a>,
    /// Whether it goes on from its own checkpoint.
    pub is_restart: bool,
    /// The checkpoint that its flow came from. Only the root has it.
    pub checkpoint: Option<PathBuf>,
}

/// Collective.
pub fn set_up<'a>(
    ranks: &Ranks,
    read_case: impl FnOnce() -> Result<Case>,
    options: &'a Options,
) -> Result<Start<'a>> {
    let stopwatch = Stopwatch::since(options.started);
    let _span = tracing::info_span!("setup").entered();
    let simd = ranks.allreduce_errors(Simd::detect())?;
    let (machines, mut root_input) = (ranks.machines(), None);
    let Plan { case, setup, origin, probes, crash_report } = ranks.broadcast(|| {
        let case = super::revisions::as_begun(read_case()?, options, &machines);
        let (plan, held) = plan(case, options, &machines)?;
        root_input = Some(held);
        Ok::<_, Error>(plan)
    })?;
    crash_report.into_iter().for_each(parallel::report_crashes_in);
    let (root_io, root, checkpoint) = match root_input {
        Some(RootInput { root_io, root, blocks, checkpoint }) => {
            (Some(root_io), Some((root, blocks)), checkpoint)
        }
        None => (None, None, None),
    };

    let mut simulation = Simulation::from_setup(ranks, simd, case, setup, root, stopwatch)?;
    simulation.last_good_flow = "The checkpoint and the other files hold the last good flow.";
    let mut output = OutputFolder::new(options, probes, root_io);
    let is_restart = matches!(origin, Origin::OwnCheckpoint(_));
    let Simulation { solver, case, .. } = &mut simulation;
    match origin {
        Origin::FreeStream => {}
        Origin::OwnCheckpoint(state) => {
            restore::resume(solver, case, checkpoint.as_ref(), &state)?;
            simulation.force_convergence = state.force_convergence;
            simulation.earlier_seconds = state.seconds;
            output.resume(simulation.steps(), state.frames);
        }
        Origin::OtherRun => {
            restore::interpolate(solver, case, checkpoint.as_ref().map(|it| it as _))?
        }
    }
    simulation.setup_seconds = simulation.stopwatch.seconds();
    let checkpoint = checkpoint.map(|checkpoint| checkpoint.path().into());
    Ok(Start { simulation, output, is_restart, checkpoint })
}

/// `machines` names the machine of each rank.
fn plan(case: Case, options: &Options, machines: &[String]) -> Result<(Plan, RootInput)> {
    let mut loaded = case.load_grid()?;
    loaded.warnings.iter().filter(|_| options.study.is_none()).for_each(warn);
    let probes = std::mem::take(&mut loaded.probes);
    let (mut setup, mut root, blocks) = prepare(&case, loaded, machines)?;

    let folder = Folder::take(
        options.folder(&case.path),
        JobKind::Run,
        options.study.as_deref(),
        [take_opened_files(), options.inputs.clone()].concat(),
    )?;
    let mut had_probes = false;
    let (origin, checkpoint) = if folder.has_checkpoint() && !options.fresh {
        if !options.restart {
            return Err(folder.refuse(
                "it holds a checkpoint. Give --restart to continue that run, or --fresh to \
                 discard it and start again.",
            ));
        }
        let checkpoint = folder::newest_checkpoint(folder.path())?;
        let state = resumable_state(&checkpoint, &case, &mut setup, &root.topology, &blocks)?;
        had_probes = comparison::had_probes(&checkpoint)?;
        root.history = History::of(checkpoint.text(save::HISTORY)?);
        if state.clock.is_some() && state.structure.is_some() {
            root.modes = Some(History::of(checkpoint.text(save::MODES)?));
        }
        folder.make_newest(checkpoint.path())?;
        setup.pieces = case.pieces.unwrap_or(setup.pieces.max(state.pieces));
        setup.solver_options.coarse_levels = Some(state.controller.level);
        (Origin::OwnCheckpoint(Box::new(state)), Some(checkpoint))
    } else if let Some(source) = &options.from {
        let checkpoint = folder::newest_checkpoint(source)?;
        nesting::require_nested_grid(&checkpoint, &blocks)?;
        setup.solver_options.coarse_levels = Some(0);
        (Origin::OtherRun, Some(checkpoint))
    } else {
        (Origin::FreeStream, None)
    };

    let crash_report = Some(folder.file(folder::CRASH_REPORT)).filter(|path| !path.exists());
    let schedule = Schedule::new(&case.output, &root.topology);
    let source = checkpoint.as_ref().filter(|_| matches!(origin, Origin::OtherRun));
    let source = source.map(|checkpoint| checkpoint.path().into());
    let root_io = RootIo::new(folder, schedule, source, had_probes);
    Ok((
        Plan { case, setup, origin, probes, crash_report },
        RootInput { root_io, root, blocks, checkpoint },
    ))
}

/// That of a checkpoint of this very problem. What the run chose when it began goes into `setup`.
fn resumable_state(
    checkpoint: &Reader,
    case: &Case,
    setup: &mut Setup,
    topology: &Topology,
    blocks: &[Block],
) -> Result<State> {
    nesting::require_same_grid(checkpoint, blocks)?;
    let state = State::read(checkpoint)?;
    if case.scheme.smear_shocks.is_none() {
        setup.physics.smears_shocks = comparison::smeared_shocks(checkpoint)?;
    }
    comparison::require_same_problem(checkpoint, state.clock.is_some(), case, setup, topology)?;
    Ok(state)
}

/// Refuses a `case` that could not continue the run in `folder`.
pub fn require_restartable(case: &Case, folder: &Path) -> Result<()> {
    let Loaded { blocks, topology, physics, .. } = case.load_grid()?;
    let Case { scheme, solver_options, timing, .. } = *case;
    let mut setup = Setup { physics, scheme, solver_options, timing, pieces: 1 };
    let checkpoint = folder::newest_checkpoint(folder)?;
    resumable_state(&checkpoint, case, &mut setup, &topology, &blocks).map(drop)
}
