//! Sets up the kernels that a scheme's inviscid fluxes take.

use crate::base::simd::Simd;
use crate::discretization::problem::{Form, Physics, Scheme, SchemeRevision};
use crate::discretization::units::Units;
use crate::numerics::convection::correction::Correction;
use crate::numerics::convection::{Convection, Variables};
use crate::numerics::reconstruction::{Edges, Recipe, Reconstructor};

#[derive(Clone, Copy)]
pub enum Inviscid {
    /// Both face states of a cell at once, which is the fastest way.
    ByCell(Reconstructor),
    ByFace(Convection),
}

impl Inviscid {
    pub fn new(
        physics: &Physics,
        scheme: &Scheme,
        simd: Simd,
        dimension: usize,
        order_blending: usize,
    ) -> Self {
        let (units, reference) = (Units::of(physics), &physics.reference);
        // It is a shock that needs the nonlinear weights, and a slow flow's shear has none.
        let sound = (physics.gas.gamma * reference.pressure / reference.density).sqrt();
        let least_speed = if scheme.revision >= SchemeRevision::Second { sound } else { 0.0 };
        let scales = [
            reference.pressure / units.pressure,
            reference.density / units.density,
            reference.velocity.max(least_speed) / units.velocity,
        ];
        let &Scheme { parameters, variables, splitting, epsilon, .. } = scheme;
        match scheme.reconstruction.recipe {
            Recipe::Classic(method) if variables == Variables::Primitive => {
                let epsilon = scales.map(|scale| epsilon * scale * scale);
                Self::ByCell(Reconstructor { method, dimension, epsilon, order_blending })
            }
            recipe => Self::ByFace(Convection {
                simd,
                gamma: physics.gas.gamma,
                edges: Edges { recipe, parameters, epsilon },
                variables,
                splitting,
                scales,
                order_blending,
            }),
        }
    }

    pub fn correction(
        physics: &Physics,
        scheme: &Scheme,
        simd: Simd,
        order_blending: usize,
    ) -> Option<Correction> {
        (scheme.form == Form::FiniteDifference).then(|| Correction {
            simd,
            gamma: physics.gas.gamma,
            is_eighth: scheme.reconstruction.order > 6,
            is_split: scheme.splitting.is_some(),
            has_speeds: physics.motion.is_some() || physics.rotation.is_some(),
            order_blending,
        })
    }

    /// How many cells a face needs on each of its sides.
    pub fn reach(&self) -> usize {
        match self {
            Self::ByCell(reconstructor) => Recipe::Classic(reconstructor.method).reach(),
            Self::ByFace(convection) => convection.edges.recipe.reach(),
        }
    }

    pub fn is_split(&self) -> bool {
        matches!(self, Self::ByFace(Convection { splitting: Some(_), .. }))
    }
}
