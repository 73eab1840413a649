//! Fills the gradients beyond a boundary, which the viscous flux interpolates to its faces.

use super::Condition;
use super::patch::BoundaryPatch;
use crate::base::field::{Field, START};
use crate::base::simd::{
    Number, Real, RowView, RowViewMut, Simd, each, with_number, with_simd_or_dual,
};
use crate::discretization::halo::{Layers, ghost};
use crate::mesh::metrics::Metrics;
use crate::numerics::flux::face;
use crate::numerics::viscous::gradient;
use crate::physics::state::variable::{self, VELOCITY};

impl BoundaryPatch {
    /// `buffer` is a row with room for the gradients.
    pub fn fill_gradients<const D: usize>(
        &self,
        simd: Simd,
        metrics: &Metrics,
        field: &mut Field,
        buffer: &mut Field,
        layers: Layers,
    ) {
        let (length, count) = (self.region.cells.size()[0], field.variables());
        for (layer, start) in
            layers.clone().flat_map(|layer| self.rows().map(move |start| (layer, start)))
        {
            let (inside, outside) = (self.inside(start, layer), ghost(&self.region, start, layer));
            if !self.is_mirror() && !self.condition.is_wall() {
                field.copy_row(inside, outside, length);
                continue;
            }
            let rows = [
                field.row_view(inside),
                metrics.faces[self.region.side.axis].row_view(self.face(start)),
            ];
            with_simd_or_dual!(simd, buffer, V => self.mirror_gradients::<V, D>(rows, count, buffer.row_view_mut(START), length));
            for variable in 0..count {
                field.copy_line(outside, variable, buffer, variable, length);
            }
        }
        if let Condition::Wall { .. } = self.condition {
            with_number!(field, T => self.add_wall_gradients::<T, D>(field, layers));
        }
    }

    /// Gives the mirrored gradients beyond a no-slip wall their mean on it: that of the wall's own
    /// velocity. Without it, gas that turns with a wall would be sheared.
    fn add_wall_gradients<T: Number, const D: usize>(&self, field: &mut Field, layers: Layers) {
        for (face, cell) in self.region.cells.iter().enumerate() {
            let Some(on_wall) = self.velocity_gradient::<T>(face) else { return };
            for (layer, c) in layers.clone().flat_map(|layer| (0..D).map(move |c| (layer, c))) {
                let (index, first) =
                    (ghost(&self.region, cell, layer), gradient::of(VELOCITY + c, D));
                let whole = field.load_vector(index, first, D) + on_wall[c].times(2.0);
                field.store(index, first, &whole.0[..D]);
            }
        }
    }

    #[inline(always)]
    fn mirror_gradients<V: Real, const D: usize>(
        &self,
        [gradients, faces]: [RowView; 2],
        count: usize,
        out: RowViewMut,
        length: usize,
    ) {
        // How velocity and the scalars, and temperature, change sign in the ghosts.
        let (sign, temperature_sign) = match self.condition {
            Condition::Wall { temperature } => {
                (-1.0, if temperature.is_some() { -1.0 } else { 1.0 })
            }
            _ => (1.0, 1.0),
        };
        let (gradients, faces) =
            (gradients.reader(count, length), faces.reader(face::count(D), length));
        let mut out = out.writer(count, length);
        for i in (0..length).step_by(V::LANES) {
            let normal: [V; D] = faces.vector(face::NORMAL, i);
            let mut velocity: [[V; D]; D] = each!(c in D => mirrored(gradients.vector(gradient::of(VELOCITY + c, D), i), normal, sign));
            if self.is_mirror() {
                let by_direction: [[V; D]; D] =
                    each!(d in D => mirrored(each!(c in D => velocity[c][d]), normal, 1.0));
                velocity = each!(c in D => each!(d in D => by_direction[d][c]));
            }
            // Scalars follow the temperature.
            for variable in VELOCITY..VELOCITY + count / D {
                let first = gradient::of(variable, D);
                let sign =
                    if variable == variable::temperature(D) { temperature_sign } else { sign };
                let values = if variable < VELOCITY + D {
                    velocity[variable - VELOCITY]
                } else {
                    mirrored(gradients.vector(first, i), normal, sign)
                };
                for d in 0..D {
                    out.set(first + d, i, values[d]);
                }
            }
        }
    }
}

#[inline(always)]
fn mirrored<V: Real, const D: usize>(vector: [V; D], normal: [V; D], sign: f64) -> [V; D] {
    let across = V::dot(vector, normal) * -2.0;
    each!(d in D => across.fma(normal[d], vector[d]) * sign)
}
