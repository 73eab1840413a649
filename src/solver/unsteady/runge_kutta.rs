//! Explicit Runge-Kutta steps.
//!
//! On a moving grid the stages advance each cell's volume along with its content, from the same
//! face speeds. That keeps uniform flow uniform, and the method's order.

use super::{Clock, Unsteady};
use crate::base::field::{Field, shifted};
use crate::base::simd::with_simd;
use crate::discretization::problem::TimeStep;
use crate::mesh::metrics::{Metrics, cell};
use crate::physics::state::variable::{self, DENSITY, PRESSURE};
use crate::physics::state::{Conserved, MAX_EQUATIONS, MAX_TURBULENCE, Primitive, equation};
use crate::solver::level::Level;
use crate::solver::{CflController, Divergence};

/// The flow at `time`, in steps, is the start plus `own` times the latest slope and `of_sum` times
/// the sum of the slopes so far, each by its `weight`.
pub struct Stage {
    pub weight: f64,
    pub own: f64,
    pub of_sum: f64,
    time: f64,
}

const fn stage(weight: f64, own: f64, of_sum: f64, time: f64) -> Stage {
    Stage { weight, own, of_sum, time }
}

/// The total-variation-diminishing method of Shu and Osher.
pub const RK3: &[Stage] = &[
    stage(1.0 / 6.0, 1.0, 0.0, 1.0),
    stage(1.0 / 6.0, 0.0, 1.5, 0.5),
    stage(2.0 / 3.0, 0.0, 1.0, 1.0),
];
/// The classical method.
pub const RK4: &[Stage] = &[
    stage(1.0 / 6.0, 0.5, 0.0, 0.5),
    stage(1.0 / 3.0, 0.5, 0.0, 0.5),
    stage(1.0 / 3.0, 1.0, 0.0, 1.0),
    stage(1.0 / 6.0, 0.0, 1.0, 1.0),
];

/// Above this CFL number a step is too long to be stable, and first order would only hide that.
pub const STABLE_CFL: f64 = 1.5;
/// How often a step is taken again, with more cells at first order.
const MOST_RETRIES: usize = 4;
/// How often it is then also halved, if a CFL number sets it. The waves that leave a strong jump are
/// faster than any in the cells beside it, so its first steps are too long.
const MOST_HALVINGS: usize = 8;

/// Where a moving cell's volume at the step's start is, the sum of its slopes, and a stage's slope.
mod growth {
    pub const START: usize = 0;
    pub const SUM: usize = 1;
    pub const SLOPE: usize = 2;
    pub const COUNT: usize = 3;
}

impl Unsteady {
    pub(super) fn step_explicitly(
        &mut self,
        level: &mut Level,
        controller: &mut CflController,
        stages: &[Stage],
        next: &mut Clock,
    ) -> Result<(), Divergence> {
        let evaluations = level.workspace.cost.0;
        if std::mem::take(&mut controller.first_order_cells) > 0 {
            level.set_order_blending(1.0);
        }
        let halvings = match self.timing.time_step {
            TimeStep::Cfl(_) => MOST_HALVINGS,
            TimeStep::Seconds(_) => 0,
        };
        let mut retries = if next.cfl > STABLE_CFL { 0 } else { MOST_RETRIES + halvings };
        while !self.try_stages(level, stages, next)? {
            level.note_failed_change();
            if retries == 0 {
                return Err(level.worst_cell().0);
            }
            level.put_grid(self.instant(self.clock.time()))?;
            controller.first_order_cells = level.fall_back();
            if retries <= halvings {
                *next = Clock { circulation: next.circulation, ..self.after(0.5 * next.step()) };
            }
            (retries, controller.rejected_steps) = (retries - 1, controller.rejected_steps + 1);
        }
        std::mem::swap(&mut level.now, &mut level.trial);
        level.evaluate();
        controller.iteration += 1;
        controller.work += (level.workspace.cost.0 - evaluations) as f64;
        (next.ratio, next.subiterations, next.residual_drop) = (None, 0, 0.0);
        (next.matrix, next.remainder) = (None, None);
        Ok(())
    }

    /// Leaves the new flow in the level's trial, and says whether every stage was physical.
    fn try_stages(
        &self,
        level: &mut Level,
        stages: &[Stage],
        next: &Clock,
    ) -> Result<bool, Divergence> {
        let mut growths = level.mover.as_ref().map(|_| {
            let mut growths = level.discretization.domain.fields(0, growth::COUNT);
            level.discretization.domain.copy_volumes(&mut growths, growth::START);
            growths
        });
        for (number, stage) in stages.iter().enumerate() {
            if number > 0 {
                level.discretization.residual(
                    &mut level.trial.flow,
                    &mut level.trial.residual,
                    &mut level.workspace,
                );
            }
            for (growth, metrics) in
                growths.iter_mut().flatten().zip(&level.discretization.domain.metrics)
            {
                stage.grow(metrics, growth);
            }
            let (step, growths) = (next.step() / self.unit, growths.as_deref());
            let is_physical = match level.discretization.domain.dimension() {
                2 => level.take_stage::<2>(stage, number == 0, step, growths),
                _ => level.take_stage::<3>(stage, number == 0, step, growths),
            };
            if level.discretization.domain.ranks.max((!is_physical).into()) > 0.0 {
                return Ok(false);
            }
            level.put_grid(self.instant(next.time() - (1.0 - stage.time) * next.step()))?;
        }
        Ok(true)
    }
}

impl Stage {
    fn grow(&self, metrics: &Metrics, growths: &mut Field) {
        for row in growths.rows() {
            for cell in (0..growths.cells()[0] as isize).map(|i| shifted(row, 0, i)) {
                let rate = metrics.growth(cell);
                let sum = growths.get(cell, growth::SUM) + self.weight * rate;
                growths.set(cell, growth::SUM, sum);
                growths.set(cell, growth::SLOPE, self.own * rate + self.of_sum * sum);
            }
        }
    }
}

impl Level {
    /// Sets the trial flow, keeping the sum of the slopes in `change`.
    fn take_stage<const D: usize>(
        &mut self,
        stage: &Stage,
        is_first: bool,
        step: f64,
        growths: Option<&[Field]>,
    ) -> bool {
        // These steps follow the flow itself, which may leave a vacuum. So their floor lies far lower.
        let floor = self.vacuum.powi(2);
        let Self { discretization, now, trial, change, .. } = self;
        let (count, gamma, mut is_physical) =
            (discretization.unknowns, discretization.kernels.gamma, true);
        for (tile, flow) in trial.flow.iter_mut().enumerate() {
            let (length, slopes) =
                (flow.cells()[0], if is_first { &now.residual } else { &trial.residual });
            for row in flow.rows() {
                let (volumes, first) = match growths {
                    Some(growths) => {
                        (growths[tile].row_view(row).reader(growth::COUNT, length), growth::START)
                    }
                    None => (
                        discretization.domain.metrics[tile]
                            .cells
                            .row_view(row)
                            .reader(cell::COUNT, length),
                        cell::VOLUME,
                    ),
                };
                with_simd!(discretization.kernels.simd, V => {
                    let (start, slopes) = (now.flow[tile].row_view(row).reader(variable::of_unknown(count, D), length), slopes[tile].row_view(row).reader(count, length));
                    let (mut sums, mut flow) = (change[tile].row_view_mut(row).writer(count, length), flow.row_view_mut(row).writer(variable::of_unknown(count, D), length));
                    for i in (0..length).step_by(V::LANES) {
                        let growth = if growths.is_some() { volumes.get(growth::SLOPE, i) } else { V::zero() };
                        let factor = V::splat(-step) / growth.fma(V::splat(step), volumes.get(first, i));
                        let before = Primitive::<V, D>::load(&start, i).conserved(gamma);
                        let mut after = [V::zero(); MAX_EQUATIONS];
                        for n in 0..equation::scalar(MAX_TURBULENCE, D) {
                            let content = if n < equation::mean_flow(D) {
                                before.get(n)
                            } else if n < count {
                                before.mass * start.get::<V>(variable::of_unknown(n, D), i)
                            } else {
                                continue;
                            };
                            let slope: V = slopes.get(n, i);
                            let sum = slope.fma(V::splat(stage.weight), if is_first { V::zero() } else { sums.get(n, i) });
                            sums.set(n, i, sum);
                            let loss = growth.fma(content, slope.fma(V::splat(stage.own), sum * stage.of_sum));
                            after[n] = loss.fma(factor, content);
                        }
                        Conserved::<V, D>::from_equations(&after).primitive(gamma).store(&mut flow, i);
                        for n in equation::mean_flow(D)..equation::scalar(MAX_TURBULENCE, D) {
                            if n < count {
                                flow.set(variable::of_unknown(n, D), i, after[n] * after[equation::MASS].recip());
                            }
                        }
                    }
                });
                for variable in [PRESSURE, DENSITY] {
                    is_physical = flow
                        .line(row, variable, length)
                        .iter()
                        .fold(is_physical, |all, &value| all & (value > floor));
                }
            }
        }
        is_physical
    }

    /// Sets `change` to what led to the trial flow, so that the cells that failed can be found.
    fn note_failed_change(&mut self) {
        for ((change, now), trial) in
            self.change.iter_mut().zip(&self.now.flow).zip(&self.trial.flow)
        {
            let length = change.cells()[0];
            for (row, unknown) in
                now.rows().flat_map(|row| (0..self.discretization.unknowns).map(move |n| (row, n)))
            {
                let variable =
                    variable::of_unknown(unknown, self.discretization.domain.dimension());
                let values =
                    trial.line(row, variable, length).iter().zip(now.line(row, variable, length));
                for (change, (after, before)) in
                    change.line_mut(row, unknown, length).iter_mut().zip(values)
                {
                    *change = if after.is_nan() { f64::MAX } else { after - before };
                }
            }
        }
    }
}
