//! Boundary conditions, which act through ghost cells.

pub mod formulas;
pub mod ghost_cells;
mod ghost_gradients;
mod open;
pub mod outlet_controller;
pub mod patch;
pub mod point_vortex;
pub mod prescribed;
mod second_order;
pub mod variation;
pub mod wall_pressure;

use serde::{Deserialize, Serialize};

use self::variation::Variation;
use crate::base::vector::Vector;
use crate::physics::state::State;
use crate::physics::turbulence::Variables;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Boundary {
    pub name: String,
    pub condition: Condition,
    pub variation: Option<Variation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Condition {
    /// No slip; adiabatic unless it has a temperature.
    Wall {
        temperature: Option<f64>,
    },
    SlipWall,
    Symmetry,
    Farfield(State),
    /// `direction` is a unit vector; `turbulence` is as in [`State`].
    Inflow {
        total_pressure: f64,
        total_temperature: f64,
        direction: Vector,
        turbulence: Variables<f64>,
    },
    Outflow {
        pressure: f64,
    },
    Fixed(State),
    Extrapolate,
}

impl Condition {
    /// Whether its loads count towards lift, drag and moment.
    pub fn is_wall(&self) -> bool {
        matches!(self, Self::Wall { .. } | Self::SlipWall)
    }

    /// Whether it takes some waves from the flow, and gives others.
    pub fn is_characteristic(&self) -> bool {
        matches!(self, Self::Farfield(_) | Self::Inflow { .. } | Self::Outflow { .. })
    }

    pub fn is_no_slip(&self) -> bool {
        matches!(self, Self::Wall { .. })
    }
}
