//! The tables that say how to solve: [scheme], [solver], [parallel], [output] and [expect].

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::formats::toml_file::{Positive, TomlFile, unknown_key};
use crate::problem::{Flux, Marching, Method, Model, Reconstruction, Scheme};

/// The numbers of the summary that [expect] can name.
const SUMMARY_KEYS: [&str; 6] = ["cl", "cd", "cm", "iterations", "residual_drop", "cells"];

#[derive(Default, Deserialize)]
pub struct SchemeTable {
    reconstruction: Option<String>,
    flux: Option<String>,
    viscous_order: Option<u8>,
    epsilon: Option<Positive>,
}

impl SchemeTable {
    pub fn checked(self, file: &TomlFile, model: Model) -> Result<Scheme> {
        let default = Scheme::default();
        let reconstruction =
            file.choice("scheme.reconstruction", self.reconstruction, Reconstruction::NAMES)?;
        let scheme = Scheme {
            reconstruction: reconstruction.unwrap_or(default.reconstruction),
            flux: file.choice("scheme.flux", self.flux, Flux::NAMES)?.unwrap_or(default.flux),
            viscous_order: self.viscous_order.unwrap_or(default.viscous_order),
            epsilon: self.epsilon.map_or(default.epsilon, |epsilon| epsilon.0),
        };
        if ![2, 4].contains(&scheme.viscous_order) {
            return Err(
                file.refuse("scheme.viscous_order", "`scheme.viscous_order` must be 2 or 4")
            );
        }
        // A file that spells out the defaults can still be run with another model or scheme.
        if model == Model::Euler && scheme.viscous_order != default.viscous_order {
            file.refuse_unused(
                "scheme",
                &["viscous_order"],
                "the euler model has no viscous terms",
            )?;
        }
        if scheme.reconstruction == Reconstruction::FirstOrder && scheme.epsilon != default.epsilon
        {
            file.refuse_unused(
                "scheme",
                &["epsilon"],
                "first-order reconstruction has no weights",
            )?;
        }
        Ok(scheme)
    }
}

/// When a steady run ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stopping {
    /// Orders of magnitude.
    pub residual_drop: f64,
    pub max_iterations: usize,
    /// The run has also converged once the forces have settled to this share of their size.
    pub force_tolerance: Option<f64>,
}

#[derive(Default, Deserialize)]
pub struct SolverTable {
    method: Option<String>,
    residual_drop: Option<Positive>,
    max_iterations: Option<usize>,
    max_cfl: Option<Positive>,
    coarse_levels: Option<usize>,
    force_tolerance: Option<Positive>,
}

impl SolverTable {
    pub fn checked(self, file: &TomlFile) -> Result<(Marching, Stopping)> {
        file.require_within("solver.force_tolerance", ..1.0, "below 1")?;
        file.require_within("solver.residual_drop", 1.0.., "in orders of magnitude, such as 8")?;
        let method = file.choice("solver.method", self.method, Method::NAMES)?;
        let marching = Marching {
            method: method.unwrap_or(Method::NAMES[0].1),
            max_cfl: self.max_cfl.map(|cfl| cfl.0),
            coarse_levels: self.coarse_levels,
        };
        let stopping = Stopping {
            residual_drop: self.residual_drop.map_or(8.0, |orders| orders.0),
            max_iterations: self.max_iterations.unwrap_or(5000),
            force_tolerance: self.force_tolerance.map(|tolerance| tolerance.0),
        };
        Ok((marching, stopping))
    }
}

#[derive(Default, Deserialize)]
pub struct ParallelTable {
    pieces: Option<usize>,
}

impl ParallelTable {
    pub fn checked(self, file: &TomlFile) -> Result<Option<usize>> {
        file.require_within("parallel.pieces", 1.0.., "at least 1")?;
        Ok(self.pieces)
    }
}

/// Which files a run writes, beside those that it always does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Output {
    /// Iterations between checkpoints, beside those that the clock calls for.
    pub checkpoint_every: Option<usize>,
    pub checkpoint_seconds: Positive,
    pub cgns: bool,
    pub paraview: bool,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            checkpoint_every: None,
            checkpoint_seconds: Positive(300.0),
            cgns: false,
            paraview: true,
        }
    }
}

impl Output {
    pub(super) fn checked(self, file: &TomlFile) -> Result<Self> {
        file.require_within("output.checkpoint_every", 1.0.., "at least 1")?;
        Ok(self)
    }
}

/// A reference value for a number in the summary.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expectation {
    pub value: f64,
    /// The largest difference from `value` that counts as agreement.
    pub within: Positive,
    pub source: Option<String>,
}

pub fn check_expectations(file: &TomlFile, expect: &BTreeMap<String, Expectation>) -> Result<()> {
    match expect.keys().find(|key| !SUMMARY_KEYS.contains(&key.as_str())) {
        Some(key) => Err(file.refuse(
            &format!("expect.{key}"),
            unknown_key(&format!("expect.{key}"), &SUMMARY_KEYS),
        )),
        None => Ok(()),
    }
}
