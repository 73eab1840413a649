//! The table [scheme], and which of its choices go together.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::error::Result;
use crate::discretization::problem::{Flux, Form, Model, Reconstruction, Scheme, SchemeRevision};
use crate::formats::toml_file::{Positive, TomlFile};
use crate::numerics::convection::{Splitting, Variables};
use crate::numerics::reconstruction::Recipe;

/// The default epsilon is large enough for a steady flow to converge. Travelling waves are better
/// served by this usual one, which leaves no oscillations behind a shock.
const WAVES_EPSILON: f64 = 1e-6;

#[derive(Default, Deserialize, schemars::JsonSchema)]
pub struct SchemeTable {
    reconstruction: Option<String>,
    parameters: Option<BTreeMap<String, f64>>,
    variables: Option<String>,
    flux: Option<String>,
    form: Option<String>,
    viscous_order: Option<u8>,
    epsilon: Option<Positive>,
    smear_shocks: Option<bool>,
    point_vortex: Option<bool>,
    revision: Option<u8>,
}

/// Which of the choices that follow from the revision the case file leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct OpenChoices {
    revision: bool,
    form: bool,
}

impl OpenChoices {
    /// Makes them as `revision` does.
    pub fn settle(self, scheme: &mut Scheme, revision: SchemeRevision) {
        if self.revision {
            scheme.revision = revision;
        }
        if self.form {
            let is_high_order =
                scheme.revision >= SchemeRevision::Second && scheme.reconstruction.order > 2;
            let is_difference = is_high_order || scheme.splitting.is_some();
            scheme.form = if is_difference { Form::FiniteDifference } else { Form::FiniteVolume };
        }
    }
}

impl SchemeTable {
    pub fn open_choices(&self) -> OpenChoices {
        OpenChoices { revision: self.revision.is_none(), form: self.form.is_none() }
    }

    /// `is_waves` is true for an unsteady flow that starts from an initial field, with no free
    /// stream.
    pub fn checked(self, file: &TomlFile, model: Model, is_waves: bool) -> Result<Scheme> {
        let (default, open) = (Scheme::default(), self.open_choices());
        let revision = self
            .revision
            .map_or(Some(default.revision), |given| SchemeRevision::numbered(given.into()));
        let revision = revision
            .ok_or_else(|| file.refuse("scheme.revision", "`scheme.revision` must be 1 or 2"))?;
        let reconstruction = file
            .choice("scheme.reconstruction", self.reconstruction, &Reconstruction::names())?
            .unwrap_or(default.reconstruction);
        let given = self.parameters.iter().flatten().map(|(name, &value)| (name.as_str(), value));
        let parameters = reconstruction.parameters_with(given).map_err(|(name, why)| {
            let key = format!("scheme.parameters.{name}");
            file.refuse(&key, format!("`{key}` {why}"))
        })?;
        let epsilon = match reconstruction.recipe {
            Recipe::Classic(_) if is_waves => WAVES_EPSILON,
            _ if is_waves => reconstruction.published_epsilon(),
            _ => default.epsilon * reconstruction.indicator_scale(),
        };
        let whole = Flux::NAMES.iter().map(|&(name, flux)| (name, (flux, None)));
        let split = Splitting::NAMES.iter().map(|&(name, way)| (name, (way.likeness(), Some(way))));
        let (flux, splitting) = file
            .choice("scheme.flux", self.flux, &whole.chain(split).collect::<Vec<_>>())?
            .unwrap_or((default.flux, None));
        let variables = file.choice("scheme.variables", self.variables, Variables::NAMES)?;
        let form = file.choice("scheme.form", self.form, Form::NAMES)?;
        let mut scheme = Scheme {
            reconstruction,
            parameters,
            variables: checked_variables(file, variables, &reconstruction, splitting.is_some())?,
            flux,
            splitting,
            form: checked_form(file, form, splitting.is_some())?,
            viscous_order: self.viscous_order.unwrap_or(default.viscous_order),
            epsilon: self.epsilon.map_or(epsilon, |epsilon| epsilon.0),
            smear_shocks: self.smear_shocks,
            point_vortex: self.point_vortex,
            revision,
        };
        open.settle(&mut scheme, revision);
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
        if !reconstruction.has_weights() && ![epsilon, default.epsilon].contains(&scheme.epsilon) {
            file.refuse_unused("scheme", &["epsilon"], "only WENO has weights")?;
        }
        Ok(scheme)
    }
}

fn checked_variables(
    file: &TomlFile,
    given: Option<Variables>,
    &Reconstruction { name, recipe, .. }: &Reconstruction,
    is_split: bool,
) -> Result<Variables> {
    let own = match recipe {
        Recipe::Common => {
            Some((Variables::Conserved, "gives all conserved variables one set of weights"))
        }
        Recipe::Adaptive => Some((
            Variables::Characteristic,
            "chooses by itself where to take characteristic variables",
        )),
        _ => None,
    };
    match own {
        Some(_) if is_split => Err(file.refuse(
            "scheme.flux",
            format!("{name} reconstructs states, but this `scheme.flux` is a split one, which is reconstructed itself. Take another flux, such as roe, or weno5-z."),
        )),
        Some((own, why)) if given.is_some_and(|given| given != own) => Err(file.refuse(
            "scheme.variables",
            format!("{name} {why}. Remove `scheme.variables`, or take weno5-z."),
        )),
        Some((own, _)) => Ok(own),
        None if is_split && given == Some(Variables::Primitive) => Err(file.refuse(
            "scheme.variables",
            "a split flux has no primitive variables. Set `scheme.variables` to characteristic or conserved.",
        )),
        None => Ok(given.unwrap_or(if is_split { Variables::Characteristic } else { Variables::Primitive })),
    }
}

fn checked_form(file: &TomlFile, given: Option<Form>, is_split: bool) -> Result<Form> {
    if is_split && given == Some(Form::FiniteVolume) {
        let message = "a split `scheme.flux` is a finite-difference scheme. Remove `scheme.form`, or take another flux, such as lde.";
        return Err(file.refuse("scheme.form", message));
    }
    Ok(given.unwrap_or(Form::FiniteVolume))
}
