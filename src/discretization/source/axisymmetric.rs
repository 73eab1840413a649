//! What pressure and hoop stress add to the radial momentum of a ring in axisymmetric flow.

use super::{Cells, Source};
use crate::base::simd::{RowViewMut, Simd, with_simd_or_dual};
use crate::mesh::metrics::cell;
use crate::numerics::viscous::{Transport, gradient};
use crate::physics::state::equation::{self, MOMENTUM};
use crate::physics::state::variable::{self, PRESSURE, VELOCITY};
use crate::physics::state::{Primitive, load_turbulence};

pub struct AxisymmetricSource(pub Option<Transport>);

impl Source for AxisymmetricSource {
    fn stiff_unknowns(&self) -> std::ops::Range<usize> {
        PRESSURE..equation::mean_flow(2)
    }

    fn subtract(&self, simd: Simd, cells: Cells, residual: RowViewMut) {
        with_simd_or_dual!(simd, residual, V => {
            let length = cells.length;
            let turbulence = self.0.map_or(0, |transport| transport.turbulence.variables());
            let states = cells.states.reader(variable::turbulence(turbulence, 2), length);
            let (metrics, centres) = (cells.metrics.reader(cell::COUNT, length), cells.centres.reader(2, length));
            let mut residual = residual.writer(equation::mean_flow(2), length);
            for i in (0..length).step_by(V::LANES) {
                let (state, per_radius) = (Primitive::<V, 2>::load(&states, i), centres.get::<V>(1, i).recip());
                let mut stress = state.pressure;
                if let Some(transport) = &self.0 {
                    let gradients = cells.gradients.reader(gradient::count(2, 0), length);
                    let found = transport.coefficients(state.density, states.get(variable::temperature(2), i), load_turbulence::<V, 2>(&states, turbulence, i));
                    let spreading = gradients.get::<V>(gradient::of(VELOCITY, 2), i) + gradients.get::<V>(gradient::of(VELOCITY + 1, 2) + 1, i);
                    let strain = (state.velocity[1] * per_radius).fma(V::splat(4.0 / 3.0), spreading * (-2.0 / 3.0));
                    stress = found.viscosity.fma(-strain, stress);
                }
                residual.add(MOMENTUM + 1, i, -(stress * per_radius * metrics.get::<V>(cell::HOOP_VOLUME, i)));
            }
        });
    }
}
