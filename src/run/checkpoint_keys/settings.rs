//! The `case` and the `problem` of a checkpoint's `settings`, as JSON. They are only ever compared,
//! so nothing reads them back into types.

use serde_json::{Value, json};

use crate::base::expression::Expression;
use crate::case::{Case, Stopping};
use crate::discretization::boundary::formulas::Formulas;
use crate::discretization::boundary::variation::{Hold, Inlet, Outlet, Variation};
use crate::discretization::boundary::{Boundary, Condition};
use crate::discretization::problem::{
    Applied, Form, Method, Model, Parameters, Physics, Reference, Rotation, Scheme, SchemeRevision,
    SolverOptions, TimeMethod, TimeStep, Timing, WedgeGrid,
};
use crate::mesh::annulus::Annulus;
use crate::mesh::connectivity::topology::{IndexMap, OneToOne, Topology};
use crate::mesh::grid::{Range, Region, Side, Transform};
use crate::mesh::motion::{Blades, Mode, Motion, Shapes};
use crate::numerics::convection::{Splitting, Variables};
use crate::numerics::flux::Flux;
use crate::numerics::reconstruction::{Classic, Recipe, Reconstruction};
use crate::physics::gas::{Gas, Viscosity};
use crate::physics::state::State;
use crate::physics::structure::{Shaking, Structure};

pub trait Keys {
    fn keys(&self) -> Value;
}

/// An object of `"key": value`.
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        Value::Object([$(($key.to_string(), $value.keys())),*].into_iter().collect())
    };
}

/// A struct as an object of `"key": field`.
macro_rules! fields {
    ($type:ident { $($key:literal: $field:ident),* $(,)? }) => {
        impl Keys for $type {
            fn keys(&self) -> Value {
                let Self { $($field),* } = self;
                object! { $($key: $field),* }
            }
        }
    };
}

/// An enum without data as a string, by `"name": Variant`.
macro_rules! variants {
    ($type:ident { $($name:literal: $variant:ident),* $(,)? }) => {
        impl Keys for $type {
            fn keys(&self) -> Value {
                Value::from(match self { $(Self::$variant => $name),* })
            }
        }
    };
}

/// What the user wrote. A table that is kept as it was read already has the case file's keys.
pub fn case(case: &Case) -> Value {
    let boundaries: Vec<_> = case.boundaries.iter().map(|entry| &entry.values).collect();
    json!({
        "title": case.title,
        "mesh": case.mesh,
        "physics": {
            "model": case.flow.model_name(),
            "axisymmetric": case.flow.is_axisymmetric,
            "gravity": case.flow.gravity,
        },
        "mhd": case.mhd.keys(),
        "flow": case.flow.stream,
        "gas": case.flow.gas.keys(),
        "boundary": boundaries,
        "reference": case.flow.reference,
        "scheme": case.scheme.keys(),
        "initial": case.initial.as_ref().map(|entry| entry.formulas.keys()),
        "time": case.timing.keys(),
        "structure": case.structure.as_ref().map(|entry| &entry.values),
        "motion": case.motion.as_ref().map(|entry| &entry.values),
        "rotation": case.rotation.as_ref().map(|entry| &entry.values),
        "solver": {"marching": case.solver_options.keys(), "stopping": case.stopping.keys()},
        "parallel": {"pieces": case.pieces},
        "output": case.output,
    })
}

/// All that decides the answer.
pub fn problem(physics: &Physics, scheme: &Scheme, topology: &Topology) -> Value {
    let Physics {
        model,
        gas,
        gravity,
        free_stream,
        initial,
        motion,
        structure,
        mhd,
        is_axisymmetric,
        wedge,
        smears_shocks,
        point_vortex,
        boundaries,
        metres_per_unit,
        reference,
        rotation,
        annulus,
    } = physics;
    let mut placements = topology.boundaries.clone();
    placements
        .sort_by_key(|placed| (placed.region.block, placed.region.side, placed.region.cells.start));
    let conditions = placements.iter().map(|placed| {
        let Boundary { name: _, condition, variation } = &boundaries[placed.boundary];
        object! { "region": placed.region, "condition": condition, "variation": variation }
    });
    let mut problem = object! {
        "model": model,
        "gas": gas,
        "gravity": gravity,
        "free_stream": free_stream,
        "initial": initial,
        "motion": motion,
        "structure": structure,
        "mhd": mhd,
        "is_axisymmetric": is_axisymmetric,
        "smears_shocks": smears_shocks,
        "has_point_vortex": point_vortex.is_some(),
        "boundaries": conditions.collect::<Value>(),
        "metres_per_unit": metres_per_unit,
        "reference": reference,
        "rotation": rotation,
        "annulus": annulus,
        "joins": topology.interfaces,
        "scheme": scheme,
    };
    if let Some(WedgeGrid { shape, sides, .. }) = wedge {
        let condition = |side: &Option<usize>| side.map(|side| boundaries[side].condition).keys();
        let sides: Value = sides.as_flattened().iter().map(condition).collect();
        problem["wedge"] =
            object! { "degrees": shape.degrees(), "normal": shape.plane.basis[2], "sides": sides };
    }
    // It comes from a fit, which machines may round differently.
    problem.pointer_mut("/structure/reach").map(Value::take);
    // What they led to is in the physics.
    problem.pointer_mut("/scheme/point_vortex").map(Value::take);
    problem.pointer_mut("/scheme/smear_shocks").map(Value::take);
    problem
}

/// The `"nu_tilde"` of a state or an inflow.
fn nu_tilde_of(turbulence: &[f64]) -> f64 {
    turbulence[0]
}

impl Keys for State {
    fn keys(&self) -> Value {
        let Self { density, velocity, pressure, turbulence } = self;
        object! {
            "density": density,
            "velocity": velocity,
            "pressure": pressure,
            "nu_tilde": nu_tilde_of(turbulence),
        }
    }
}

impl Keys for Condition {
    fn keys(&self) -> Value {
        match self {
            Self::Wall { temperature } => {
                object! { "Wall": object! { "temperature": temperature } }
            }
            Self::SlipWall => "SlipWall".into(),
            Self::Symmetry => "Symmetry".into(),
            Self::Farfield(state) => object! { "Farfield": state },
            Self::Inflow { total_pressure, total_temperature, direction, turbulence } => object! {
                "Inflow": object! {
                    "total_pressure": total_pressure,
                    "total_temperature": total_temperature,
                    "direction": direction,
                    "nu_tilde": nu_tilde_of(turbulence),
                }
            },
            Self::Outflow { pressure } => object! { "Outflow": object! { "pressure": pressure } },
            Self::Fixed(state) => object! { "Fixed": state },
            Self::Extrapolate => "Extrapolate".into(),
        }
    }
}

impl Keys for Variation {
    fn keys(&self) -> Value {
        match self {
            Self::Inlet(inlet) => object! { "Inlet": inlet },
            Self::Outlet(outlet) => object! { "Outlet": outlet },
            Self::Formulas(formulas) => object! { "Formulas": formulas },
        }
    }
}

impl Keys for Hold {
    fn keys(&self) -> Value {
        match self {
            Self::Pressure => "Pressure".into(),
            Self::MassFlow(mass_flow) => object! { "MassFlow": mass_flow },
            Self::Throttle(throttle) => object! { "Throttle": throttle },
        }
    }
}

impl Keys for Viscosity {
    fn keys(&self) -> Value {
        match self {
            Self::Constant(viscosity) => object! { "Constant": viscosity },
            Self::Sutherland { coefficient, temperature } => object! {
                "Sutherland": object! { "coefficient": coefficient, "temperature": temperature }
            },
        }
    }
}

impl Keys for TimeStep {
    fn keys(&self) -> Value {
        match self {
            Self::Seconds(seconds) => object! { "Seconds": seconds },
            Self::Cfl(cfl) => object! { "Cfl": cfl },
        }
    }
}

impl Keys for Shapes {
    fn keys(&self) -> Value {
        match self {
            Self::Section { plunge, axis, pivot } => object! {
                "Section": object! { "plunge": plunge, "axis": axis, "pivot": pivot }
            },
            // Machines may round a fit differently, so the checksum of its data stands for it.
            Self::Fitted { spline: _, checksum } => object! {
                "Fitted": object! { "spline": Value::Null, "checksum": checksum }
            },
        }
    }
}

impl Keys for Reconstruction {
    fn keys(&self) -> Value {
        match self.recipe {
            Recipe::Classic(method) => method.keys(),
            _ => self.name.into(),
        }
    }
}

/// It follows from the rest.
impl Keys for Annulus {
    fn keys(&self) -> Value {
        Value::Null
    }
}

fields!(Gas {
    "gamma": gamma,
    "gas_constant": gas_constant,
    "prandtl": prandtl,
    "turbulent_prandtl": turbulent_prandtl,
    "viscosity": viscosity,
});

fields!(Reference {
    "density": density,
    "velocity": velocity,
    "pressure": pressure,
    "length": length,
    "area": area,
    "moment_center": moment_center,
    "drag_direction": drag_direction,
    "lift_direction": lift_direction,
    "pitch_axis": pitch_axis,
});

fields!(Rotation {
    "rate": rate,
    "axis": axis,
    "center": center,
    "still": still,
    "between": between,
});

fields!(Applied {
    "conductivity": conductivity,
    "magnetic_field": magnetic_field,
    "electric_field": electric_field,
});

fields!(Formulas { "density": density, "velocity": velocity, "pressure": pressure });

fields!(Inlet {
    "along": along,
    "knots": knots,
    "total_pressure": total_pressure,
    "total_temperature": total_temperature,
    "swirl_angle": swirl_angle,
    "radial_angle": radial_angle,
});

fields!(Outlet {
    "hold": hold,
    "radial_equilibrium": radial_equilibrium,
    "non_reflecting": non_reflecting,
});

fields!(Motion {
    "walls": walls,
    "velocity": velocity,
    "pitch": pitch,
    "pitch_axis": pitch_axis,
    "center": center,
    "plunge": plunge,
    "plunge_direction": plunge_direction,
    "modes": modes,
    "elastic": elastic,
    "blades": blades,
});

fields!(Mode { "shape": shape, "amplitude": amplitude });

fields!(Blades { "annulus": annulus, "count": count, "homes": homes });

fields!(Structure {
    "mass": mass,
    "damping": damping,
    "stiffness": stiffness,
    "reach": reach,
    "load_factor": load_factor,
    "initial_displacement": initial_displacement,
    "initial_velocity": initial_velocity,
    "forced": forced,
    "shaking": shaking,
    "is_preloaded": is_preloaded,
});

fields!(Shaking { "modes": modes, "amplitude": amplitude, "frequency": frequency });

fields!(Scheme {
    "reconstruction": reconstruction,
    "parameters": parameters,
    "variables": variables,
    "flux": flux,
    "splitting": splitting,
    "form": form,
    "viscous_order": viscous_order,
    "epsilon": epsilon,
    "smear_shocks": smear_shocks,
    "point_vortex": point_vortex,
    "revision": revision,
});

impl Keys for SchemeRevision {
    fn keys(&self) -> Value {
        (*self as u8).into()
    }
}

fields!(Parameters {
    "p": p,
    "k": k,
    "a": a,
    "m": m,
    "s": s,
    "q": q,
    "cfs": cfs,
    "tau": tau,
    "upwind": upwind,
});

fields!(SolverOptions {
    "method": method,
    "max_cfl": max_cfl,
    "coarse_levels": coarse_levels,
    "lines": lines,
});

fields!(Stopping {
    "residual_drop": residual_drop,
    "max_iterations": max_iterations,
    "force_tolerance": force_tolerance,
});

fields!(Timing {
    "method": method,
    "pace": time_step,
    "end": end,
    "steps": steps,
    "subiterations": subiterations,
    "residual_drop": residual_drop,
    "tolerance": tolerance,
    "starts_steady": starts_steady,
    "average_from": average_from,
});

fields!(OneToOne { "region": region, "donor": donor, "map": map, "transform": transform });

fields!(IndexMap { "axes": axes, "signs": signs, "offset": offset });

fields!(Transform { "rotation": rotation, "translation": translation });

fields!(Region { "block": block, "side": side, "cells": cells });

fields!(Side { "axis": axis, "high": high });

fields!(Range { "start": start, "end": end });

variants!(Model {
    "Euler": Euler,
    "Laminar": Laminar,
    "BaldwinLomax": BaldwinLomax,
    "SpalartAllmaras": SpalartAllmaras,
    "DetachedEddy": DetachedEddy,
    "DelayedDetachedEddy": DelayedDetachedEddy,
});

variants!(Classic {
    "FirstOrder": FirstOrder,
    "Muscl": Muscl,
    "MusclMinmod": MusclMinmod,
    "Weno3": Weno3,
    "Weno5": Weno5,
    "Weno7": Weno7,
    "Weno7ShenZha": Weno7ShenZha,
});

variants!(Flux {
    "Lde": Lde,
    "Cusp": Cusp,
    "Cusp2": Cusp2,
    "Roe": Roe,
    "RoeEntropyFix": RoeEntropyFix,
    "VanLeer": VanLeer,
    "Spectral": Spectral,
});

variants!(Splitting {
    "LaxFriedrichs": LaxFriedrichs,
    "StegerWarming": StegerWarming,
    "Hybrid": Hybrid,
});

variants!(Variables {
    "Primitive": Primitive,
    "Conserved": Conserved,
    "Characteristic": Characteristic,
});

variants!(Form { "FiniteVolume": FiniteVolume, "FiniteDifference": FiniteDifference });

variants!(Method {
    "NewtonKrylov": NewtonKrylov,
    "LineGaussSeidel": LineGaussSeidel,
    "LuSgs": LuSgs,
    "LuGslr": LuGslr,
});

variants!(TimeMethod { "Bdf2": Bdf2, "Rk3": Rk3, "Rk4": Rk4, "Esdirk4": Esdirk4 });

macro_rules! plain {
    ($($type:ty),*) => {$(
        impl Keys for $type {
            fn keys(&self) -> Value {
                json!(self)
            }
        }
    )*};
}

// A formula is its text.
plain!(bool, u8, u32, usize, isize, f64, Value, Expression);

impl<T: Keys> Keys for Option<T> {
    fn keys(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::keys)
    }
}

impl<T: Keys> Keys for Vec<T> {
    fn keys(&self) -> Value {
        self.iter().map(T::keys).collect()
    }
}

impl<T: Keys, const N: usize> Keys for [T; N] {
    fn keys(&self) -> Value {
        self.iter().map(T::keys).collect()
    }
}

impl<A: Keys, B: Keys> Keys for (A, B) {
    fn keys(&self) -> Value {
        Value::Array(vec![self.0.keys(), self.1.keys()])
    }
}
