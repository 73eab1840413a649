//! The table [structure]: modes from a structural model, or a section on springs.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::section::Section;
use crate::base::error::Result;
use crate::base::expression::Expression;
use crate::discretization::problem::Timing;
use crate::formats::toml_file::{Positive, TomlFile};

/// The units of length that a model may have, each with its size in metres.
pub const LENGTH_UNITS: &[(&str, f64)] =
    &[("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254), ("ft", 0.3048)];

/// The units of mass, each with its size in kilograms. A slinch is a lbf s²/in.
pub const MASS_UNITS: &[(&str, f64)] = &[
    ("kg", 1.0),
    ("g", 0.001),
    ("t", 1000.0),
    ("lb", 0.453_592_37),
    ("slug", 14.593_902_937),
    ("slinch", 175.126_835_246),
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct StructureTable {
    pub(in crate::case) walls: Option<Vec<String>>,
    pub(in crate::case) section: Option<Section>,
    pub(in crate::case) modes: Option<PathBuf>,
    pub(in crate::case) points: Option<PathBuf>,
    length_unit: Option<String>,
    mass_unit: Option<String>,
    pub(in crate::case) mode_set: Option<usize>,
    pub(in crate::case) select: Option<Vec<usize>>,
    pub(in crate::case) frequencies: Option<Vec<Positive>>,
    pub(in crate::case) masses: Option<Vec<Positive>>,
    pub damping: Option<Vec<f64>>,
    pub initial_displacement: Option<Vec<f64>>,
    pub initial_velocity: Option<Vec<f64>>,
    pub forced_mode: Option<usize>,
    pub forced_motion: Option<Expression>,
    pub(in crate::case) forced_amplitude: Option<Positive>,
    pub(in crate::case) forced_frequency: Option<Positive>,
    pub(in crate::case) phase_angle: Option<f64>,
    pub(in crate::case) running_shape: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StructureEntry {
    pub values: StructureTable,
    /// As in [`Structure::scaled`]. A flutter search sets them.
    pub factors: [f64; 2],
    /// The metres and kilograms in the model's units.
    pub(in crate::case) units: [f64; 2],
    /// Where it is written, for messages.
    pub(in crate::case) place: String,
}

impl StructureEntry {
    pub fn new(file: &TomlFile, values: StructureTable, timing: Option<&Timing>) -> Result<Self> {
        let refuse = |key: &str, message: &str| Err(file.refuse(key, message));
        if file.has("motion") {
            return refuse(
                "motion",
                "[motion] and [structure] both move the walls. Remove one; `structure.forced_motion` prescribes a mode's motion.",
            );
        }
        if timing.is_some_and(|timing| timing.method.is_explicit()) {
            return refuse(
                "time.method",
                "a [structure] is coupled in sub-iterations, so `time.method` must be bdf2 or esdirk4",
            );
        }
        let mut units = [1.0; 2];
        if let Some(section) = &values.section {
            let of_models = [
                "modes",
                "points",
                "length_unit",
                "mass_unit",
                "mode_set",
                "select",
                "frequencies",
                "masses",
            ];
            file.refuse_unused("structure", &of_models, "[structure.section] makes its own modes")?;
            if section.gyration_squared.0 <= section.unbalance.powi(2) {
                return refuse(
                    "structure.section.gyration_squared",
                    "`structure.section.gyration_squared` is about the elastic axis, so it must exceed the square of `unbalance`",
                );
            }
        } else if values.modes.is_none() {
            return refuse(
                "structure",
                "[structure] needs a file of `modes`, or a [structure.section]",
            );
        } else {
            let given = [
                ("length_unit", &values.length_unit, LENGTH_UNITS),
                ("mass_unit", &values.mass_unit, MASS_UNITS),
            ];
            for (unit, (key, word, choices)) in units.iter_mut().zip(given) {
                let key = format!("structure.{key}");
                let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
                let missing = || {
                    file.refuse(
                        &key,
                        format!(
                            "modes need `{key}`, that of their model: one of {}",
                            names.join(", ")
                        ),
                    )
                };
                *unit = file.choice(&key, word.clone(), choices)?.ok_or_else(missing)?;
            }
        }
        if values.damping.iter().flatten().any(|ratio| !(0.0..1.0).contains(ratio)) {
            return refuse(
                "structure.damping",
                "`structure.damping` is a fraction of critical damping, from 0 to below 1: 0.01 for g = 0.02",
            );
        }
        if values.forced_amplitude.is_some() {
            file.refuse_unused(
                "structure",
                &["forced_motion"],
                "`structure.forced_amplitude` gives the motion",
            )?;
        } else {
            file.refuse_unused(
                "structure",
                &["forced_frequency"],
                "there is no `structure.forced_amplitude`",
            )?;
        }
        if values.forced_mode.is_some()
            != (values.forced_motion.is_some() || values.forced_amplitude.is_some())
        {
            return refuse(
                "structure",
                "`structure.forced_mode` and `structure.forced_motion`, or `structure.forced_amplitude`, need each other",
            );
        }
        if values.forced_motion.is_some() {
            file.refuse_unused(
                "structure",
                &["phase_angle"],
                "only `structure.forced_amplitude` drives every blade",
            )?;
        }
        if values.forced_motion.as_ref().is_some_and(Expression::uses_place) {
            return refuse(
                "structure.forced_motion",
                "`structure.forced_motion` is a formula in t alone",
            );
        }
        let disturbances = ["initial_displacement", "initial_velocity"];
        if values.forced_mode.is_some() {
            file.refuse_unused(
                "structure",
                &["initial_velocity"],
                "`structure.forced_mode` holds the other modes",
            )?;
        }
        if timing.is_none() {
            let reason = "without [time], the run finds the static deflection";
            file.refuse_unused(
                "structure",
                &[&disturbances[..], &["forced_mode", "phase_angle"]].concat(),
                reason,
            )?;
        }
        Ok(Self { values, factors: [1.0; 2], units, place: file.place("structure") })
    }

    /// Removes the case's own initial disturbance and forcing.
    pub fn release(&mut self) {
        let values = &mut self.values;
        (values.initial_displacement, values.initial_velocity) = (None, None);
        (values.forced_mode, values.forced_motion) = (None, None);
        (values.forced_amplitude, values.forced_frequency) = (None, None);
    }
}
