//! What is to be solved, and how. Lengths are in grid units; all else is SI, in the grid's axes.

use serde::{Deserialize, Serialize};

use crate::boundary::Boundary;
pub use crate::flux::Flux;
use crate::gas::{Gas, State};
pub use crate::reconstruct::Reconstruction;
use crate::vector::Vector;

/// Everything that decides the converged flow on a given grid, but the scheme.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Physics {
    pub model: Model,
    pub gas: Gas,
    /// The uniform flow that a run starts from.
    pub free_stream: State,
    /// What `Placement::boundary` counts.
    pub boundaries: Vec<Boundary>,
    pub metres_per_unit: f64,
    pub reference: Reference,
}

impl Physics {
    /// Of the free stream.
    pub fn mach(&self) -> f64 {
        self.gas.mach(&self.free_stream)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Model {
    Euler,
    Laminar,
    SpalartAllmaras,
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
    pub flux: Flux,
    /// 2 or 4.
    pub viscous_order: u8,
    pub epsilon: f64,
}

impl Default for Scheme {
    fn default() -> Self {
        Self {
            reconstruction: Reconstruction::Weno5,
            flux: Flux::Lde,
            viscous_order: 4,
            epsilon: 1e-2,
        }
    }
}

/// How the steady state is reached.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Marching {
    pub method: Method,
    /// The largest CFL number; `None` leaves it to the method.
    pub max_cfl: Option<f64>,
    /// How many coarser grids to start on; `None` leaves it to the solver.
    pub coarse_levels: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    NewtonKrylov,
    LineGaussSeidel,
}

impl Method {
    pub const NAMES: &[(&str, Self)] = &[
        ("auto", Self::NewtonKrylov),
        ("newton-krylov", Self::NewtonKrylov),
        ("line-gauss-seidel", Self::LineGaussSeidel),
    ];
}
