//! The start of an implicit time step: its time term, its first guess, and how good that guess was.

use crate::base::field::Field;
use crate::base::simd::{each, with_simd};
use crate::discretization::residual::Discretization;
use crate::discretization::residual::physical_time::PhysicalTimeTerm;
use crate::physics::state::{Primitive, equation};
use crate::solver::level::Level;
use crate::solver::steady::update_limit;

/// Each cell's unknowns, and then its volume, at two earlier times.
pub struct Past {
    /// A step before the flow now.
    pub previous: Vec<Field>,
    /// The flow now, while the next is being found.
    start: Vec<Field>,
}

impl Past {
    pub fn new(discretization: &Discretization) -> Self {
        let fields = || discretization.domain.fields(0, discretization.unknowns + 1);
        Self { previous: fields(), start: fields() }
    }

    /// Takes the level's flow and volumes as the start of a step.
    pub fn note_start(&mut self, level: &Level) {
        level.copy_unknowns_to(&mut self.start);
        level.discretization.domain.copy_volumes(&mut self.start, level.discretization.unknowns);
    }

    /// Gives the level that flow back.
    pub fn undo_step(&self, level: &mut Level) {
        level.copy_unknowns_from(&self.start);
    }

    pub fn end_step(&mut self) {
        std::mem::swap(&mut self.previous, &mut self.start);
    }

    /// The fraction of a solved step's change of the mean flow that extrapolation has missed. It is
    /// about ωΔt, for the frequencies that the flow has. Collective.
    pub fn extrapolation_error(&self, level: &Level, ratio: f64) -> f64 {
        let domain = &level.discretization.domain;
        let squares = domain.sum_over_tiles(2, |tile, squares| {
            let (flow, mut own) = (&level.now.flow[tile], [0.0; 2]);
            for row in flow.rows() {
                for n in 0..equation::mean_flow(domain.dimension()) {
                    let [now, start, previous] = [flow, &self.start[tile], &self.previous[tile]]
                        .map(|field| field.line(row, n, flow.cells()[0]));
                    for ((now, start), previous) in now.iter().zip(start).zip(previous) {
                        own[0] += (now - start - ratio * (start - previous)).powi(2);
                        own[1] += (now - start).powi(2);
                    }
                }
            }
            (0..2).for_each(|n| squares[n] += own[n]);
        });
        (squares[0] / squares[1].max(f64::MIN_POSITIVE)).sqrt()
    }
}

impl Level {
    /// Sets the residual's time term, and carries the flow on as it was changing.
    pub(super) fn begin_step<const D: usize>(
        &mut self,
        past: &Past,
        [late, early]: [f64; 2],
        ratio: f64,
    ) {
        let Self { discretization, now, trial, change, .. } = self;
        let mut stored = discretization
            .physical_time
            .take()
            .map_or_else(|| discretization.new_residual(), |physical_time| physical_time.past);
        let (count, gamma) = (discretization.unknowns, discretization.kernels.gamma);
        for (tile, (stored, change)) in stored.iter_mut().zip(change.iter_mut()).enumerate() {
            let length = stored.cells()[0];
            for row in stored.rows() {
                with_simd!(discretization.kernels.simd, V => {
                    let levels = [&past.start[tile], &past.previous[tile]];
                    let levels = each!(n in 2 => levels[n].row_view(row).reader(count + 1, length));
                    let (mut stored, mut change) = (stored.row_view_mut(row).writer(count, length), change.row_view_mut(row).writer(count, length));
                    for i in (0..length).step_by(V::LANES) {
                        let contents = each!(n in 2 => Primitive::<V, D>::load(&levels[n], i).conserved(gamma));
                        let weights: [V; 2] = each!(n in 2 => levels[n].get::<V>(count, i) * [early - late, -early][n]);
                        for n in 0..equation::mean_flow(D) {
                            stored.set(n, i, V::dot(weights, [contents[0].get(n), contents[1].get(n)]));
                        }
                        for n in equation::mean_flow(D)..count {
                            stored.set(n, i, V::dot(weights, each!(m in 2 => contents[m].mass * levels[m].get::<V>(n, i))));
                        }
                        for n in 0..count {
                            change.set(n, i, (levels[0].get::<V>(n, i) - levels[1].get::<V>(n, i)) * ratio);
                        }
                    }
                });
            }
        }
        discretization.physical_time =
            Some(PhysicalTimeTerm { rate: late, past: stored, growth: None });
        update_limit::apply::<D>(&discretization.kernels, &now.flow, change, 1.0, &mut trial.flow);
        std::mem::swap(now, trial);
        self.evaluate();
    }
}
