//! The crate's public API. All of it is promised to callers, so it shows none of the solver's types.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use mpi::traits::Communicator;
use ndarray::{Array1, Array2};

use super::ending::Outcome;
use super::prepare::prepare;
use super::simulation::Simulation;
use super::stored_flow::FlowInMemory;
use super::surface::gather_wall_faces;
use super::timing::Stopwatch;
use super::{nesting, restore, revisions};
use crate::base::error::{Error, Result};
use crate::base::parallel::Ranks;
use crate::base::simd::Simd;
use crate::base::vector::Vector;
use crate::formats::toml_file::TomlFile;
use crate::formats::{take_opened_files, text};
use crate::meshgen::Revision;
use crate::solver::surface::SurfaceFace;

/// The settings of a case file.
///
/// Its syntax is checked at once. Its keys and values are checked when a [`Simulation`] is built, so
/// keys that depend on each other can be set one at a time.
#[derive(Clone, Debug)]
pub struct Case {
    path: PathBuf,
    text: String,
    assignments: Vec<String>,
}

impl Case {
    /// Reads a case file, or the `case.toml` of a folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = if path.is_dir() { path.join("case.toml") } else { path.into() };
        Self::new(text::read_within(&path, &text::SETTINGS)?, path)
    }

    /// Takes the text of a case file. The files that it names are relative to `folder`.
    pub fn from_toml(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Self::new(text.into(), folder.as_ref().join("<case text>"))
    }

    /// Sets a key as `--set KEY=VALUE` does, such as `flow.alpha` or `boundary.2.pressure`.
    pub fn set(&mut self, key: &str, value: impl Display) -> Result<()> {
        let assignment = format!("{key}={value}");
        self.parse()?.set(&assignment)?;
        self.assignments.push(assignment);
        Ok(())
    }

    fn new(text: String, path: PathBuf) -> Result<Self> {
        let case = Self { path, text, assignments: Vec::new() };
        case.parse().map(|_| case)
    }

    fn parse(&self) -> Result<TomlFile> {
        let mut file = TomlFile::parse(&self.path, &self.text)?;
        self.assignments.iter().try_for_each(|assignment| file.set(assignment)).map(|()| file)
    }
}

/// The coefficients of the force and the moment on all walls, by the case's `[reference]`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loads {
    /// Lift.
    pub cl: f64,
    /// Drag.
    pub cd: f64,
    /// Pitching moment, positive nose up.
    pub cm: f64,
    /// Along the grid's axes.
    pub force: [f64; 3],
    /// About the grid's axes.
    pub moment: [f64; 3],
}

/// The wall faces, with a row for each, in the order of `surface.csv`.
///
/// Vectors have three columns, along the grid's axes. Lengths are in the grid's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// The names of the case's boundaries.
    pub boundary_names: Vec<String>,
    /// The face's boundary, as an index in `boundary_names`.
    pub boundary: Array1<usize>,
    /// The position of the face's centre.
    pub position: Array2<f64>,
    /// The unit normal, into the flow.
    pub normal: Array2<f64>,
    /// The area, per unit span in 2D.
    pub area: Array1<f64>,
    /// The pressure coefficient.
    pub cp: Array1<f64>,
    /// The skin friction coefficient, as a vector.
    pub cf: Array2<f64>,
    /// The heat flux into the wall, in W/m².
    pub heat_flux: Array1<f64>,
    /// The y+ of the first cell's centre.
    pub y_plus: Array1<f64>,
}

impl Simulation {
    /// Reads the case's grid and sets up its flow, in this process alone. MPI is not started.
    pub fn new(case: &Case) -> Result<Self> {
        Self::build(&Ranks::alone(), case, None)
    }

    /// As [`Simulation::new`], on the ranks of `communicator`. Only rank 0's `case` is read. Collective.
    ///
    /// The simulation holds a duplicate of the communicator, so drop it before MPI is finalized.
    pub fn with_communicator(case: &Case, communicator: &impl Communicator) -> Result<Self> {
        Self::build(&Ranks::of(communicator), case, None)
    }

    /// Sets `case` up on the ranks of `source`, and starts from its flow, as `--from` does. The grids
    /// must be the same, or levels of one grid. Collective.
    pub fn warm_start(case: &Case, source: &Self) -> Result<Self> {
        Self::build(&source.ranks, case, Some(source))
    }

    fn build(ranks: &Ranks, case: &Case, source: Option<&Self>) -> Result<Self> {
        let stopwatch = Stopwatch::since(Instant::now());
        let _span = tracing::info_span!("setup").entered();
        let simd = ranks.allreduce_errors(Simd::detect())?;
        let flow = source.map(FlowInMemory::gather).transpose()?.flatten();
        let (machines, mut root) = (ranks.machines(), None);
        let plan = ranks.broadcast(|| {
            let mut case = crate::case::Case::new(case.path.clone(), &case.parse()?)?;
            if case.has_recipe() {
                case.recipe = revisions::request(&case, Revision::LATEST, &machines);
            }
            let (mut setup, data, blocks) = prepare(&case, case.load_grid()?, &machines)?;
            if let Some(flow) = &flow {
                nesting::require_nested_grid(flow, &blocks)?;
                setup.solver_options.coarse_levels = Some(0);
            }
            root = Some((data, blocks));
            Ok::<_, Error>((case, setup))
        });
        // No folder needs the list of inputs, which would grow with every simulation.
        take_opened_files();
        let (case, setup) = plan?;
        let mut simulation = Self::from_setup(ranks, simd, case, setup, root, stopwatch)?;
        if source.is_some() {
            let Self { solver, case, .. } = &mut simulation;
            restore::interpolate(solver, case, flow.as_ref().map(|flow| flow as _))?;
        }
        simulation.check_idle_ranks();
        Ok(simulation)
    }

    /// Takes one iteration or time step, and returns `None`. Once the run has ended, it takes none
    /// and returns the outcome. Collective.
    ///
    /// A steady run begins on coarser grids, and its loads and surface are then of those grids.
    /// After [`Error::Diverged`], they are those of the last good flow.
    pub fn step(&mut self) -> Result<Option<Outcome>> {
        if self.ending.is_none() {
            self.ending = self.advance(&mut [])?;
        }
        let Some(ending) = &self.ending else { return Ok(None) };
        self.solver.leave_coarse_grids();
        self.outcome(ending).map(Some)
    }

    /// Steps until the run ends. Collective.
    pub fn run(&mut self) -> Result<Outcome> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// As [`Simulation::run`], and calls `observer` after each step. If it breaks on any rank, the
    /// outcome is [`Outcome::Stopped`], and a later call goes on from there. Collective.
    pub fn run_with(
        &mut self,
        mut observer: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<Outcome> {
        loop {
            if let Some(outcome) = self.step()? {
                return Ok(outcome);
            }
            if self.ranks.max(observer(self).is_break().into()) > 0.0 {
                return Ok(Outcome::Stopped);
            }
        }
    }

    /// The loads of the flow as it is now. Collective.
    pub fn loads(&self) -> Loads {
        let crate::analysis::loads::Loads { cl, cd, cm, force, moment, .. } =
            self.solver.wall_loads();
        Loads { cl, cd, cm, force, moment }
    }

    /// The values on the walls, as they are now. Collective.
    pub fn surface(&self) -> Surface {
        let faces = gather_wall_faces(&self.solver);
        let faces = self.ranks.broadcast(|| faces);
        let scalar = |value: fn(&SurfaceFace) -> f64| faces.iter().map(value).collect();
        let vector = |value: fn(&SurfaceFace) -> Vector| {
            Array2::from(faces.iter().map(value).collect::<Vec<_>>())
        };
        let boundaries = &self.solver.setup().physics.boundaries;
        Surface {
            boundary_names: boundaries.iter().map(|boundary| boundary.name.clone()).collect(),
            boundary: faces.iter().map(|face| face.boundary).collect(),
            position: vector(SurfaceFace::centre),
            normal: vector(|face| face.normal),
            area: scalar(|face| face.area),
            cp: scalar(|face| face.cp),
            cf: vector(|face| face.friction),
            heat_flux: scalar(|face| face.heat_flux),
            y_plus: scalar(|face| face.y_plus),
        }
    }

    /// The warnings about the case and, once the run has ended, about its result. Collective.
    pub fn warnings(&self) -> Vec<String> {
        let summary = self.summary(self.ending.as_ref());
        self.ranks.broadcast(|| summary.warnings().map(String::from).collect())
    }
}
