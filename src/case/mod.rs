//! From a case file to checked settings, and from its grid to a problem that can be solved.

pub mod checks;
mod schema;
pub mod setup;
pub mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use self::checks::wall_spacing::{LARGEST_GOOD_Y_PLUS, WallSpacing};
pub use self::schema::schema;
pub use self::setup::conditions::temperature;
use self::setup::grid::MeshTable;
pub use self::setup::grid::{Loaded, read_grid};
use self::tables::boundary::{BoundaryEntry, BoundaryTable};
use self::tables::flow::{FlowSettings, FlowTable, PhysicsTable, ReferenceTable};
use self::tables::flutter::FlutterTable;
use self::tables::gas::GasTable;
use self::tables::initial::InitialEntry;
use self::tables::measurement;
pub use self::tables::measurement::Measurement;
use self::tables::measurement::MeasurementTable;
use self::tables::mhd;
use self::tables::motion::{MotionEntry, MotionTable};
use self::tables::rotation::{RotationEntry, RotationTable};
use self::tables::scheme::{OpenChoices, SchemeTable};
use self::tables::solver;
pub use self::tables::solver::{Expectation, Output, Stopping};
use self::tables::solver::{ParallelTable, SolverTable};
use self::tables::structure::{StructureEntry, StructureTable};
use self::tables::time;
use self::tables::time::TimeTable;
use crate::base::error::{Error, Result};
use crate::discretization::problem::{
    Applied, Initial, Scheme, SchemeRevision, SolverOptions, Timing,
};
use crate::formats::toml_file::{Positive, TomlFile};

/// A case file, checked as far as it can be without its grid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    /// The case file itself, even if its folder was named.
    pub path: PathBuf,
    pub title: String,
    pub scheme: Scheme,
    pub solver_options: SolverOptions,
    pub stopping: Stopping,
    /// Present if the run is unsteady.
    pub timing: Option<Timing>,
    /// How many subdomains to cut the grid into; `None` leaves it to the rank count.
    pub pieces: Option<usize>,
    pub output: Output,
    /// Reference values, by their key in the summary.
    pub expect: BTreeMap<String, Expectation>,
    pub measurements: Vec<Measurement>,
    pub structure: Option<StructureEntry>,
    pub flutter: FlutterTable,
    /// What a run asks of the grid, if that is a recipe.
    pub recipe: crate::meshgen::Request,
    pub mesh: MeshTable,
    pub flow: FlowSettings,
    pub boundaries: Vec<BoundaryEntry>,
    pub initial: Option<InitialEntry>,
    pub motion: Option<MotionEntry>,
    pub rotation: Option<RotationEntry>,
    pub mhd: Option<Applied>,
    open_choices: OpenChoices,
    warnings: Vec<String>,
}

#[derive(Default, Deserialize, schemars::JsonSchema)]
#[serde(default)]
struct Tables {
    title: Option<String>,
    mesh: Option<MeshTable>,
    flow: FlowTable,
    physics: PhysicsTable,
    scheme: SchemeTable,
    boundary: Vec<BoundaryTable>,
    reference: ReferenceTable,
    gas: GasTable,
    initial: Option<Initial>,
    time: Option<TimeTable>,
    motion: Option<MotionTable>,
    rotation: Option<RotationTable>,
    mhd: Option<Applied>,
    structure: Option<StructureTable>,
    flutter: FlutterTable,
    solver: SolverTable,
    parallel: ParallelTable,
    output: Output,
    expect: BTreeMap<String, Expectation>,
    measurement: Vec<MeasurementTable>,
}

impl Case {
    /// Reads a case file, or a folder's `case.toml`, and applies each `KEY=VALUE` of `overrides`.
    pub fn read(path: &Path, overrides: &[String]) -> Result<Self> {
        Self::read_then(path, overrides, |_| Ok(()))
    }

    /// As [`Case::read`], for a search that sets the length of each run, and if need be its step.
    pub fn read_for_flutter(path: &Path, overrides: &[String]) -> Result<Self> {
        Self::read_then(path, overrides, time::complete_for_flutter)
    }

    fn read_then(
        path: &Path,
        overrides: &[String],
        complete: fn(&mut TomlFile) -> Result<()>,
    ) -> Result<Self> {
        let path = if path.is_dir() { path.join("case.toml") } else { path.into() };
        let mut file = TomlFile::read(&path)?;
        overrides.iter().try_for_each(|assignment| file.set(assignment))?;
        complete(&mut file)?;
        Self::new(path, &file)
    }

    pub fn new(path: PathBuf, file: &TomlFile) -> Result<Self> {
        if let Some(shape) = crate::meshgen::SHAPES.iter().find(|shape| file.has(shape)) {
            let cure = "keep it in a file of its own, and name that in a case's `mesh.file`";
            return Err(file.refuse(shape, format!("[{shape}] is a grid's recipe: {cure}.")));
        }

        let tables: Tables = file.decode()?;
        let Some(mesh) = tables.mesh else {
            return Err(Error::in_file(&path, "a case needs a [mesh] table with the key `file`"));
        };
        let flow =
            FlowSettings::new(file, tables.physics, tables.gas, tables.flow, tables.reference)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let entry = |(table, number)| BoundaryEntry::new(file, number, table, flow.model, folder);
        let boundaries = tables.boundary.into_iter().zip(1..).map(entry).collect::<Result<_>>()?;
        let (solver_options, stopping) = tables.solver.checked(file)?;
        let output = tables.output.checked(file)?;
        let timing = tables.time.map(|time| time.checked(file, &output)).transpose()?;
        solver::check_expectations(file, &tables.expect)?;
        let initial =
            tables.initial.map(|table| InitialEntry::new(file, table, &flow.stream)).transpose()?;
        let is_bare = timing.is_some() && initial.is_some() && flow.stream.mach.is_none();
        Ok(Self {
            title: tables.title.unwrap_or_else(|| path.display().to_string()),
            open_choices: tables.scheme.open_choices(),
            scheme: tables.scheme.checked(file, flow.model, is_bare)?,
            solver_options,
            stopping,
            pieces: tables.parallel.checked(file)?,
            structure: tables
                .structure
                .map(|table| StructureEntry::new(file, table, timing.as_ref()))
                .transpose()?,
            flutter: tables.flutter.checked(file)?,
            motion: tables.motion.map(|table| MotionEntry::new(file, table)).transpose()?,
            rotation: tables
                .rotation
                .map(|table| RotationEntry::new(file, table, flow.is_axisymmetric))
                .transpose()?,
            mhd: tables.mhd.map(|table| mhd::checked(file, table)).transpose()?,
            warnings: timing.map_or(Vec::new(), |timing| time::idle_keys(file, &timing)),
            timing,
            initial,
            output,
            expect: tables.expect,
            measurements: measurement::read(file, &path, tables.measurement)?,
            recipe: Default::default(),
            mesh: mesh.checked(file)?,
            flow,
            boundaries,
            path,
        })
    }

    /// Where the results of the case at `path`, a file or its folder, go by default.
    pub fn usual_out(path: &Path) -> PathBuf {
        if path.is_dir() { path.join("out") } else { path.with_file_name("out") }
    }

    /// Takes the scheme that a run of `revision` began with, where the case file does not say otherwise.
    pub fn keep_scheme(&mut self, revision: SchemeRevision) {
        self.open_choices.settle(&mut self.scheme, revision);
    }

    /// Sets the free stream's Mach number, and with `speed` its temperature.
    pub fn set_stream(&mut self, mach: Option<f64>, speed: Option<f64>) {
        let (stream, gas) = (&mut self.flow.stream, &self.flow.gas);
        stream.mach = mach.or(stream.mach);
        if let Some((speed, mach)) = speed.zip(stream.mach) {
            stream.temperature =
                Some(Positive((speed / mach).powi(2) / (gas.gamma * gas.gas_constant)));
            stream.pressure = stream.pressure.filter(|_| stream.density.is_none());
        }
    }

    /// The folder that holds the case file, to which its file names are relative.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}
