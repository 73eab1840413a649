//! A perfect gas and its states.

use serde::{Deserialize, Serialize};

use crate::vector::Vector;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gas {
    pub gamma: f64,
    pub gas_constant: f64,
    pub prandtl: f64,
    pub turbulent_prandtl: f64,
    pub viscosity: Viscosity,
}

/// How the viscosity depends on temperature.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Viscosity {
    Constant(f64),
    /// `coefficient * T^1.5 / (T + temperature)`
    Sutherland {
        coefficient: f64,
        temperature: f64,
    },
}

impl Gas {
    pub const AIR: Self = Self {
        gamma: 1.4,
        gas_constant: 287.058,
        prandtl: 0.72,
        turbulent_prandtl: 0.9,
        viscosity: Viscosity::Sutherland { coefficient: 1.458e-6, temperature: 110.4 },
    };

    pub fn sound_speed(&self, temperature: f64) -> f64 {
        (self.gamma * self.gas_constant * temperature).sqrt()
    }

    pub fn viscosity(&self, temperature: f64) -> f64 {
        match self.viscosity {
            Viscosity::Constant(value) => value,
            Viscosity::Sutherland { coefficient, temperature: offset } => {
                coefficient * temperature * temperature.sqrt() / (temperature + offset)
            }
        }
    }
}

/// The flow at a point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub density: f64,
    pub velocity: Vector,
    pub pressure: f64,
    /// The Spalart-Allmaras variable, over the reference state's kinematic viscosity.
    pub nu_tilde: f64,
}
