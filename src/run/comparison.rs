//! The settings that a checkpoint records, and whether a restart has changed what is being solved.

use serde_json::{Value, json};

use super::checkpoint_keys::settings::{self as keys, Keys};
use super::nesting::ROUND_OFF;
use crate::base::error::Result;
use crate::case::Case;
use crate::discretization::problem::Parameters;
use crate::formats::checkpoint::Reader;
use crate::mesh::connectivity::topology::Topology;
use crate::solver::Setup;

/// The name of the settings in a checkpoint, and the key of the recipe's revision in them.
pub const SETTINGS: &str = "settings";
pub const REVISION: &str = "recipe_revision";

/// `problem` decides the answer. `case` is what the user wrote, under the case file's keys: it may
/// change in ways that mean nothing, such as spelling out a default.
pub fn settings(case: &Case, setup: &Setup, topology: &Topology) -> Value {
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "case": keys::case(case),
        "problem": keys::problem(&setup.physics, &setup.scheme, topology),
        REVISION: case.recipe.revision,
    })
}

/// A run goes on as it began, even if it began before shocks could be smeared.
pub fn smeared_shocks(checkpoint: &Reader) -> Result<bool> {
    Ok(recorded(checkpoint)?["problem"]["smears_shocks"] == true)
}

pub fn had_probes(checkpoint: &Reader) -> Result<bool> {
    Ok(!recorded(checkpoint)?["case"]["output"]["probes"][0].is_null())
}

fn recorded(checkpoint: &Reader) -> Result<Value> {
    Ok(serde_json::from_str(&checkpoint.text(SETTINGS)?).unwrap_or_default())
}

/// A steady run may go on in time, and its grid or its structure may then start to move.
pub fn require_same_problem(
    checkpoint: &Reader,
    was_unsteady: bool,
    case: &Case,
    setup: &Setup,
    topology: &Topology,
) -> Result<()> {
    let mut then = recorded(checkpoint)?;
    let now = settings(case, setup, topology);
    let starts = [
        "damping",
        "initial_displacement",
        "initial_velocity",
        "forced",
        "forced_mode",
        "forced_motion",
        "forced_amplitude",
        "forced_frequency",
        "phase_angle",
        "shaking",
    ];
    for part in ["problem", "case"].into_iter().filter(|_| !was_unsteady) {
        let of_structure = starts.map(|key| format!("/{part}/structure/{key}"));
        let prescribed = setup.physics.structure.is_none().then(|| format!("/{part}/motion"));
        for key in of_structure.iter().chain(&prescribed) {
            then.pointer_mut(key)
                .into_iter()
                .zip(now.pointer(key))
                .for_each(|(old, new)| *old = new.clone());
        }
    }
    // A checkpoint that has no word for a feature was written without it.
    for (table, key, absent) in [
        ("/problem", "structure", Value::Null),
        ("/case", "structure", Value::Null),
        ("/problem/scheme", "parameters", Parameters::default().keys()),
        ("/case/scheme", "parameters", Parameters::default().keys()),
        ("/problem/scheme", "variables", "Primitive".into()),
        ("/case/scheme", "variables", "Primitive".into()),
        ("/problem/scheme", "form", "FiniteVolume".into()),
        ("/case/scheme", "form", "FiniteVolume".into()),
        ("/problem/scheme", "revision", 1.into()),
        ("/case/scheme", "revision", 1.into()),
        ("/problem", "mhd", Value::Null),
        ("/case", "mhd", Value::Null),
        ("/problem", "smears_shocks", false.into()),
        ("/case/scheme", "smear_shocks", Value::Null),
        ("/problem", "is_axisymmetric", false.into()),
        ("/case/physics", "axisymmetric", false.into()),
    ] {
        then.pointer_mut(table)
            .and_then(Value::as_object_mut)
            .map(|table| table.entry(key).or_insert(absent));
    }
    let stops_time = was_unsteady && case.timing.is_none();
    if !stops_time && differences("", &then["problem"], &now["problem"]).is_empty() {
        return Ok(());
    }
    let tables = [
        "mesh",
        "physics",
        "flow",
        "gas",
        "boundary",
        "reference",
        "scheme",
        "initial",
        "motion",
        "structure",
        "mhd",
        "rotation",
    ];
    let keys =
        tables.map(|table| differences(table, &then["case"][table], &now["case"][table])).concat();
    let change = if stops_time {
        "the run was unsteady and the case now has no [time]".into()
    } else if keys.is_empty() {
        "the grid's boundaries or interfaces, or a file of modes or a profile, differ".into()
    } else {
        keys.join(", ")
    };
    Err(checkpoint.refuse(format!(
        "a restart cannot change what is solved, but {change}. Change it back, or start a new run \
         from this flow with `--from {}` and another --out (or --fresh).",
        checkpoint.path().display()
    )))
}

fn differences(key: &str, then: &Value, now: &Value) -> Vec<String> {
    let is_list_of_tables = |list: &[Value]| list.iter().any(Value::is_object);
    let describe = |value: &Value| match value {
        Value::Null => "not set".into(),
        Value::Object(_) => "set".into(),
        _ => value.to_string(),
    };
    match (then, now) {
        (Value::Object(old), Value::Object(new)) => {
            let added = new.keys().filter(|&name| !old.contains_key(name) && new[name] != false);
            let below = |name| differences(&format!("{key}.{name}"), &then[name], &now[name]);
            old.keys().chain(added).flat_map(below).collect()
        }
        (Value::Array(old), Value::Array(new))
            if is_list_of_tables(old) || is_list_of_tables(new) =>
        {
            let below = |n: usize| differences(&format!("{key}.{}", n + 1), &then[n], &now[n]);
            (0..old.len().max(new.len())).flat_map(below).collect()
        }
        _ if is_close(then, now) => Vec::new(),
        _ => vec![format!("`{key}` was {} and is now {}", describe(then), describe(now))],
    }
}

fn is_close(a: &Value, b: &Value) -> bool {
    match (a.as_f64().zip(b.as_f64()), a.as_array().zip(b.as_array())) {
        (Some((a, b)), _) => (a - b).abs() <= ROUND_OFF * a.abs(),
        (_, Some((a, b))) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_close(a, b)),
        _ => a == b,
    }
}
