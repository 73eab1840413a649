//! What is to be solved, and how. Lengths are in grid units; all else is SI, in the grid's axes.

use serde::{Deserialize, Serialize};

use super::boundary::formulas::Formulas;
use super::boundary::{Boundary, Condition};
use crate::base::expression::Expression;
use crate::base::vector::{Vector, scale, sub};
use crate::mesh::annulus::Annulus;
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::motion::Motion;
use crate::mesh::wall_distance::Corners;
use crate::mesh::wedge::Wedge;
use crate::numerics::convection::{Splitting, Variables};
pub use crate::numerics::flux::Flux;
pub use crate::numerics::reconstruction::{Parameters, Reconstruction};
use crate::physics::gas::Gas;
use crate::physics::state::State;
use crate::physics::structure::Structure;

/// Everything that decides the flow on a given grid, but the scheme.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Physics {
    pub model: Model,
    pub gas: Gas,
    pub gravity: Option<Vector>,
    /// The uniform flow that a run starts from, but for what `initial` says.
    pub free_stream: State,
    pub initial: Option<Initial>,
    pub motion: Option<Motion>,
    /// Its shapes are in `motion`.
    pub structure: Option<Structure>,
    pub mhd: Option<Applied>,
    /// Whether a 2D grid stands for the body that it sweeps about its first axis.
    pub is_axisymmetric: bool,
    /// Present if that 2D grid is the middle plane of a wedge, whose results are wanted instead.
    pub wedge: Option<WedgeGrid>,
    /// As `scheme.smear_shocks` says, or else if there may be strong ones.
    pub smears_shocks: bool,
    /// Present if the far field has one, which lies along this span.
    pub point_vortex: Option<Span>,
    /// What `Placement::boundary` counts.
    pub boundaries: Vec<Boundary>,
    pub metres_per_unit: f64,
    pub reference: Reference,
    pub rotation: Option<Rotation>,
    /// Present with a rotation, and in a sector or a linear cascade.
    pub annulus: Option<Annulus>,
}

/// The one-cell wedge that the user gave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WedgeGrid {
    pub shape: Wedge,
    /// As a 3D grid, with its sides.
    pub topology: Topology,
    /// For each block, the boundaries of its low and its high side. A periodic side has none.
    pub sides: Vec<[Option<usize>; 2]>,
}

impl Physics {
    /// Of the free stream.
    pub fn mach(&self) -> f64 {
        self.gas.mach(&self.free_stream)
    }

    /// Of the reference values.
    pub fn reynolds(&self) -> f64 {
        let Reference { density, velocity, pressure, length, .. } = self.reference;
        let viscosity = self.gas.viscosity(pressure / (self.gas.gas_constant * density));
        density * velocity * length * self.metres_per_unit / viscosity
    }

    /// The free stream as the body meets it, if that flies at `motion.velocity`.
    pub fn oncoming(&self) -> State {
        let flight = self.motion.as_ref().map_or([0.0; 3], |motion| motion.velocity);
        let velocity = sub(self.free_stream.velocity, scale(flight, self.metres_per_unit));
        State { velocity, ..self.free_stream }
    }

    /// The user's areas and volumes over the solver's, which for a wedge are those of whole rings.
    pub fn ring_fraction(&self) -> f64 {
        self.wedge.as_ref().map_or(1.0, |wedge| wedge.shape.ring_fraction())
    }

    /// The corners in the user's grid of one of the solver's faces.
    pub fn user_face(&self, corners: Corners) -> Corners {
        self.wedge.as_ref().map_or(corners, |wedge| wedge.shape.face(corners))
    }

    /// That of the user's grid and of the results, if the solver has this `dimension`.
    pub fn user_dimension(&self, dimension: usize) -> usize {
        if self.wedge.is_some() { 3 } else { dimension }
    }

    /// The cubic metres in a volume of 1, on a grid of this `dimension`; square metres in plane flow.
    pub fn volume_unit(&self, dimension: usize) -> f64 {
        let power = dimension as i32 + i32::from(self.is_axisymmetric);
        self.ring_fraction() * self.metres_per_unit.powi(power)
    }

    /// The square metres, in the whole annulus, that an area of 1 stands for; metres in plane flow.
    pub fn area_unit(&self, dimension: usize) -> f64 {
        let sectors = self.annulus.map_or(1.0, |annulus| annulus.sectors());
        sectors * self.volume_unit(dimension) / self.metres_per_unit
    }

    /// Whether gas can cross some boundary.
    pub fn is_open(&self) -> bool {
        let is_open =
            |condition: Condition| !condition.is_wall() && condition != Condition::Symmetry;
        self.boundaries.iter().any(|boundary| is_open(boundary.condition))
    }

    /// Whether it is a blade row, through which the flow passes from an inflow to an outflow.
    pub fn is_blade_row(&self) -> bool {
        let conditions = || self.boundaries.iter().map(|boundary| boundary.condition);
        self.annulus.is_some()
            && conditions().any(|condition| matches!(condition, Condition::Inflow { .. }))
            && conditions().any(|condition| matches!(condition, Condition::Outflow { .. }))
    }
}

/// A unit vector, and the grid's extent along it: 1 in 2D.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Span {
    pub direction: Vector,
    pub width: f64,
    /// From the body to the nearest point of the far field.
    pub clearance: f64,
}

/// The grid turns as a whole, and the flow is seen from it. Velocities stay absolute.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rotation {
    /// In radians a second, right-handed about the unit vector `axis`.
    pub rate: f64,
    pub axis: Vector,
    pub center: Vector,
    /// The boundaries that do not turn, and the axial positions outside which no wall does.
    pub still: Vec<usize>,
    pub between: Option<[f64; 2]>,
}

impl Rotation {
    /// Whether a wall turns at this axial position.
    pub fn turns(&self, boundary: usize, position: f64) -> bool {
        !self.still.contains(&boundary)
            && self.between.is_none_or(|[from, to]| (from..=to).contains(&position))
    }
}

/// Formulas in x, y and z: in S/m, T and V/m.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Applied {
    pub conductivity: Expression,
    pub magnetic_field: Option<Vec<Expression>>,
    pub electric_field: Option<Vec<Expression>>,
}

impl Applied {
    /// The conductivity, and the magnetic and the electric field, where they make sense.
    pub fn at(&self, x: Vector) -> Option<(f64, [Vector; 2])> {
        let fields = [&self.magnetic_field, &self.electric_field].map(|parts| {
            std::array::from_fn(|c| {
                parts.iter().flatten().nth(c).map_or(0.0, |part| part.value(x, 0.0))
            })
        });
        let conductivity = self.conductivity.value(x, 0.0);
        let is_finite = fields
            .as_flattened()
            .iter()
            .chain([&conductivity])
            .all(|value: &f64| value.is_finite());
        (is_finite && conductivity >= 0.0).then_some((conductivity, fields))
    }
}

/// In x, y and z.
pub type Initial = Formulas;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Model {
    Euler,
    Laminar,
    BaldwinLomax,
    SpalartAllmaras,
    DetachedEddy,
    DelayedDetachedEddy,
}

impl Model {
    /// Whether it solves for `nu_tilde`.
    pub fn has_nu_tilde(self) -> bool {
        self == Self::SpalartAllmaras || self.resolves_eddies()
    }

    pub fn is_turbulent(self) -> bool {
        self == Self::BaldwinLomax || self.has_nu_tilde()
    }

    pub fn resolves_eddies(self) -> bool {
        matches!(self, Self::DetachedEddy | Self::DelayedDetachedEddy)
    }
}

/// What coefficients, residuals and the WENO epsilon are scaled by.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reference {
    pub density: f64,
    pub velocity: f64,
    pub pressure: f64,
    pub length: f64,
    /// Per unit span in 2D.
    pub area: f64,
    pub moment_center: Vector,
    pub drag_direction: Vector,
    pub lift_direction: Vector,
    /// The axis about which a positive moment lifts the nose.
    pub pitch_axis: Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scheme {
    pub reconstruction: Reconstruction,
    pub parameters: Parameters,
    pub variables: Variables,
    /// With a `splitting`, it serves only the implicit solver's matrix.
    pub flux: Flux,
    pub splitting: Option<Splitting>,
    pub form: Form,
    /// 2 or 4.
    pub viscous_order: u8,
    pub epsilon: f64,
    pub smear_shocks: Option<bool>,
    pub point_vortex: Option<bool>,
    pub revision: SchemeRevision,
}

/// The parts of the discretization that no other key selects. A resumed run keeps its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum SchemeRevision {
    /// That of release 0.1.0.
    First = 1,
    Second = 2,
}

impl SchemeRevision {
    pub const LATEST: Self = Self::Second;

    pub fn numbered(number: u64) -> Option<Self> {
        [Self::First, Self::Second].into_iter().find(|&revision| revision as u64 == number)
    }
}

impl Scheme {
    /// Whether even the finite-difference form does. Its own metrics end four cells from a boundary,
    /// with a slight kink. Beside a plane or an axis of symmetry that kink crosses a bow shock at its
    /// tip, and the vorticity that it makes there reaches the stagnation point.
    pub fn keeps_finite_volume_metrics(&self, physics: &Physics) -> bool {
        self.has_shocks_and(physics, |condition| *condition == Condition::Symmetry)
            || self.keeps_finite_volume_fluxes(physics)
    }

    /// Whether it also leaves out its central correction, which gains no order behind a captured shock,
    /// and moves the heating of a separated layer away from the measurements.
    pub fn keeps_finite_volume_fluxes(&self, physics: &Physics) -> bool {
        self.splitting.is_none() && self.has_shocks_and(physics, |condition| condition.is_no_slip())
    }

    fn has_shocks_and(&self, physics: &Physics, is_wanted: impl Fn(&Condition) -> bool) -> bool {
        self.revision >= SchemeRevision::Second
            && physics.smears_shocks
            && physics.boundaries.iter().any(|boundary| is_wanted(&boundary.condition))
    }
}

impl Default for Scheme {
    fn default() -> Self {
        Self {
            reconstruction: Reconstruction::DEFAULT,
            parameters: Parameters::default(),
            variables: Variables::Primitive,
            flux: Flux::Lde,
            splitting: None,
            form: Form::FiniteVolume,
            viscous_order: 4,
            epsilon: 1e-2,
            smear_shocks: None,
            point_vortex: None,
            revision: SchemeRevision::LATEST,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Form {
    /// One flux for each face, which is of second order in more than one dimension.
    FiniteVolume,
    /// Of the reconstruction's order, wherever the grid is smooth.
    FiniteDifference,
}

impl Form {
    pub const NAMES: &[(&str, Self)] =
        &[("finite-volume", Self::FiniteVolume), ("finite-difference", Self::FiniteDifference)];
}

/// How the steady state, or the end of an implicit time step, is reached.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SolverOptions {
    pub method: Method,
    /// The largest CFL number; `None` leaves it to the method.
    pub max_cfl: Option<f64>,
    /// How many coarser grids to start on; `None` leaves it to the solver.
    pub coarse_levels: Option<usize>,
    /// Whether lines along each index of the blocks are relaxed. With none, they cross the thinnest cells.
    pub lines: [bool; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    NewtonKrylov,
    LineGaussSeidel,
    /// Cell by cell, on a matrix that is split by spectral radii.
    LuSgs,
    /// Line by line, on that matrix.
    LuGslr,
}

impl Method {
    pub const NAMES: &[(&str, Self)] = &[
        ("auto", Self::NewtonKrylov),
        ("newton-krylov", Self::NewtonKrylov),
        ("line-gauss-seidel", Self::LineGaussSeidel),
        ("lu-sgs", Self::LuSgs),
        ("lu-gslr", Self::LuGslr),
    ];
}

/// How an unsteady run advances. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    pub method: TimeMethod,
    pub time_step: TimeStep,
    /// The run ends at whichever of the two comes first.
    pub end: Option<f64>,
    pub steps: Option<usize>,
    /// The most in a step, and the orders by which they are to lower its residual. With none, they
    /// stop at the step's truncation error.
    pub subiterations: usize,
    pub residual_drop: Option<f64>,
    /// The error that a step may make, over the reference velocity. The step is then only the longest.
    pub tolerance: Option<f64>,
    /// Whether the steady flow is found first.
    pub starts_steady: bool,
    /// When the running means begin.
    pub average_from: Option<f64>,
}

impl Timing {
    /// Dual time with its defaults, and no end yet.
    pub fn implicit(time_step: TimeStep) -> Self {
        Self {
            method: TimeMethod::Bdf2,
            time_step,
            end: None,
            steps: None,
            subiterations: 30,
            residual_drop: None,
            tolerance: None,
            starts_steady: false,
            average_from: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TimeMethod {
    Bdf2,
    Rk3,
    Rk4,
    Esdirk4,
}

impl TimeMethod {
    pub const NAMES: &[(&str, Self)] =
        &[("bdf2", Self::Bdf2), ("rk3", Self::Rk3), ("rk4", Self::Rk4), ("esdirk4", Self::Esdirk4)];

    pub fn is_explicit(self) -> bool {
        matches!(self, Self::Rk3 | Self::Rk4)
    }
}

/// The length of a time step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum TimeStep {
    Seconds(f64),
    /// The largest CFL number of any cell.
    Cfl(f64),
}
