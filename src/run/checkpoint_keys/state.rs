//! The `state` of a checkpoint, as TOML, which keeps every bit of a number and has infinity.

use toml::{Table, Value};

use crate::physics::structure::{Modal, Search};
use crate::run::force_convergence::ForceConvergence;
use crate::run::save::State;
use crate::run::series::Frame;
use crate::solver::CflController;
use crate::solver::aeroelastic::AeroelasticState;
use crate::solver::unsteady::means::Window;
use crate::solver::unsteady::{Clock, KeptMatrix, Stride};

pub fn write(state: &State) -> String {
    toml::to_string(&state.write()).expect("the state is plain numbers")
}

/// The error says what is wrong with the text.
pub fn read(text: &str) -> Result<State, String> {
    let table = text.parse::<Table>().map_err(|cause| cause.message().to_string())?;
    Entry::read(Value::Table(table))
}

trait Entry: Sized {
    /// Nothing, if its key is left out.
    fn write(&self) -> Option<Value>;

    fn read(value: Value) -> Result<Self, String>;

    /// What a missing key stands for, if it may be missing.
    fn absent() -> Option<Self> {
        None
    }
}

/// A table of `"key": field`. A key that older checkpoints lack is marked `or default`.
macro_rules! table {
    ($type:ident { $($key:literal: $field:ident $(or $default:ident)?),* $(,)? }) => {
        impl Entry for $type {
            fn write(&self) -> Option<Value> {
                let Self { $($field),* } = self;
                let entries = [$(($key, Entry::write($field))),*].into_iter();
                let present = entries.filter_map(|(key, value)| Some((key.to_string(), value?)));
                Some(Value::Table(present.collect()))
            }

            fn read(value: Value) -> Result<Self, String> {
                let Value::Table(mut table) = value else { return Err("expected a table".into()) };
                Ok(Self {
                    $($field: take(&mut table, $key, None $(.or(Some(Default::$default())))?)?),*
                })
            }
        }
    };
}

fn take<T: Entry>(table: &mut Table, key: &str, default: Option<T>) -> Result<T, String> {
    match table.remove(key) {
        Some(value) => T::read(value).map_err(|cause| format!("`{key}`: {cause}")),
        None => default.or_else(T::absent).ok_or_else(|| format!("missing field `{key}`")),
    }
}

table!(State {
    "pieces": pieces,
    "seconds": seconds,
    "basis": basis,
    "control": controller,
    "settling": force_convergence,
    "clock": clock,
    "means": means,
    "structure": structure,
    "frames": frames or default,
});

table!(CflController {
    "iteration": iteration,
    "level": level,
    "cfl": cfl,
    "reuses": reuses,
    "takes_care": uses_robust_preconditioner,
    "reference_residual": reference_residual,
    "level_residual": level_residual,
    "level_iterations": level_iterations,
    "work": work,
    "linear_iterations": linear_iterations,
    "rejected_steps": rejected_steps,
    "first_order_cells": first_order_cells,
    "fall_backs": fall_backs,
    "trims": trims or default,
    "idle_steps": idle_steps or default,
    "idle_residual": idle_residual or default,
    "is_in_warm_start": is_in_warm_start or default,
    "had_warm_start": had_warm_start or default,
});

table!(ForceConvergence {
    "lowest": lowest,
    "highest": highest,
    "drop_before": drop_before,
    "largest_drop": largest_drop,
    "work_before": work_before,
    "work": work,
});

table!(Clock {
    "steps": steps,
    "times": times,
    "stride": stride,
    "ratio": ratio,
    "cfl": cfl,
    "residual": residual,
    "residual_drop": residual_drop,
    "subiterations": subiterations,
    "unconverged_steps": unconverged_steps,
    "circulation": circulation,
    "remainder": remainder,
    "next_step": next_step,
    "inaccurate_steps": inaccurate_steps or default,
    "matrix": matrix,
});

table!(KeptMatrix {
    "times": times,
    "ratio": ratio,
    "circulation": circulation,
    "displacement": displacement,
    "cfl": cfl,
    "steps": steps,
    "fewest_iterations": fewest_iterations,
    "extra_iterations": extra_iterations,
});

table!(Stride { "length": length, "first_step": first_step, "first_time": first_time });

table!(Window { "from": from, "to": to });

table!(AeroelasticState { "modal": modal, "residual": residual });

table!(Modal {
    "displacement": displacement,
    "velocity": velocity,
    "force": force,
    "work": work,
    "rest": rest,
    "search": search,
    "preload": preload or default,
});

table!(Search { "slopes": slopes, "before": before });

table!(Frame { "step": step, "time": time });

macro_rules! plain {
    ($($type:ty),*) => {$(
        impl Entry for $type {
            fn write(&self) -> Option<Value> {
                Some(Value::try_from(self).expect("the state is plain numbers"))
            }

            fn read(value: Value) -> Result<Self, String> {
                value.try_into().map_err(|cause| cause.message().to_string())
            }
        }
    )*};
}

plain!(bool, usize, f64);

impl<T: Entry> Entry for Option<T> {
    fn write(&self) -> Option<Value> {
        self.as_ref()?.write()
    }

    fn read(value: Value) -> Result<Self, String> {
        T::read(value).map(Some)
    }

    fn absent() -> Option<Self> {
        Some(None)
    }
}

impl<T: Entry> Entry for Vec<T> {
    fn write(&self) -> Option<Value> {
        Some(list(self))
    }

    fn read(value: Value) -> Result<Self, String> {
        let Value::Array(items) = value else { return Err("expected a list".into()) };
        items.into_iter().map(T::read).collect()
    }
}

impl<T: Entry, const N: usize> Entry for [T; N] {
    fn write(&self) -> Option<Value> {
        Some(list(self))
    }

    fn read(value: Value) -> Result<Self, String> {
        <Vec<T> as Entry>::read(value)?.try_into().map_err(|_| format!("expected a list of {N}"))
    }
}

fn list<T: Entry>(items: &[T]) -> Value {
    Value::Array(items.iter().map(|item| item.write().expect("a list has no gaps")).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With every key, and each number different.
    const FULL: &str = "
        pieces = 2
        seconds = 0.30000000000000004
        basis = [[1.0, 0.0, 0.0], [0.0, 0.6, 0.8], [0.0, -0.8, 0.6]]
        means = { from = 0.5, to = 0.75 }
        frames = [{ step = 3, time = 1e-300 }]
        [control]
        iteration = 4
        level = 1
        cfl = inf
        reuses = 5
        takes_care = true
        reference_residual = 6.0
        level_residual = 7.0
        level_iterations = 8
        work = 9.0
        linear_iterations = 10
        rejected_steps = 11
        first_order_cells = 12
        fall_backs = 13
        trims = [14.0]
        idle_steps = 15
        idle_residual = 16.0
        is_in_warm_start = false
        had_warm_start = true
        [settling]
        lowest = [17.0, 18.0, 19.0]
        highest = [20.0, 21.0, 22.0]
        drop_before = 23.0
        largest_drop = 24.0
        work_before = 25.0
        work = 26.0
        [clock]
        steps = 27
        times = [28.0, 29.0, 30.0]
        stride = { length = 31.0, first_step = 32, first_time = 33.0 }
        ratio = 34.0
        cfl = 35.0
        residual = 36.0
        residual_drop = 37.0
        subiterations = 38
        unconverged_steps = 39
        circulation = 39.5
        remainder = 53.0
        next_step = 53.5
        inaccurate_steps = 66
        [clock.matrix]
        times = [54.0, 55.0, 56.0]
        ratio = 57.0
        circulation = 58.0
        displacement = [[59.0], [60.0], [61.0]]
        cfl = 62.0
        steps = 63
        fewest_iterations = 64
        extra_iterations = 65
        [structure]
        residual = 40.0
        [structure.modal]
        displacement = [[41.0], [42.0], [43.0]]
        velocity = [44.0]
        force = [[45.0], [46.0]]
        work = 47.0
        rest = [48.0]
        search = { slopes = [[49.0]], before = [[50.0], [51.0]] }
        preload = [52.0]";

    #[test]
    fn every_key_is_read_and_written_back() {
        let written = write(&read(FULL).unwrap());
        assert_eq!(written.parse::<Table>().unwrap(), FULL.parse::<Table>().unwrap());
    }

    #[test]
    fn only_a_later_or_an_optional_key_may_be_missing() {
        let older = read(&FULL.replace("idle_steps", "a").replace("[clock", "[b")).unwrap();
        assert!(older.controller.idle_steps == 0 && older.clock.is_none());
        assert!(!write(&older).contains("clock"));
        let why = |old, new| read(&FULL.replace(old, new)).err().unwrap();
        assert_eq!(why("reuses", "a"), "`control`: missing field `reuses`");
        assert_eq!(why("28.0, ", ""), "`clock`: `times`: expected a list of 3");
        assert!(why("pieces = 2", "pieces = -2").starts_with("`pieces`"));
    }
}
