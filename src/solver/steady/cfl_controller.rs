//! Sets the CFL number from how each step went, and keeps the grid level and the counts of work done.

use serde::{Deserialize, Serialize};

use crate::discretization::problem::{Method, SolverOptions};
use crate::solver::linear::Solved;

/// What came of a step.
#[derive(Default)]
pub struct StepReport {
    /// How much of it was taken: 0 if it was thrown away.
    pub step_length: f64,
    /// How many times its limit the largest change in any cell was.
    pub limit_ratio: f64,
    /// The fraction of the residual that is left with the time term: small if the step was as good
    /// as linear and well solved.
    pub residual_ratio: f64,
    /// The same without the time term.
    pub fall: f64,
    pub linear: Solved,
    pub evaluations: usize,
    /// See [`CflController::is_non_monotone`].
    pub is_non_monotone: bool,
}

/// What to do about the order of the reconstruction.
pub enum Recovery {
    None,
    FallBack,
    Restore,
    GiveUp,
}

const FIRST_CFL: f64 = 1.0;
/// The most that a finer grid starts with.
const REFINED_CFL: f64 = 40.0;
/// The most that a warm start begins with.
const WARM_CFL: f64 = 3e3;
/// A step of this CFL number follows the flow's own transient.
const SMALL_CFL: f64 = 10.0;
/// The least that the sub-iterations of a time step start with.
const TIME_STEP_CFL: f64 = 1e4;
/// Below this fraction of the first CFL number, smaller steps have failed.
const HOPELESS: f64 = 1e-3;
/// Above this CFL number a start, or a recovery, is over.
const HEALTHY_CFL: f64 = 100.0;
/// Steps can be non-monotone at these CFL numbers, for this many iterations of a level. Larger steps are
/// Newton's own, and would circle for ever if they did not have to lower the residual.
const NON_MONOTONE_CFLS: std::ops::Range<f64> = SMALL_CFL..3e4;
const NON_MONOTONE_ITERATIONS: usize = 60;
/// Below this fraction of a level's largest residual, so many steps above this CFL number must lower it further.
const LATE: f64 = 1e-2;
const MOST_IDLE_STEPS: usize = 6;
const LARGE_CFL: f64 = 300.0;
/// A linear solution that leaves more than this fraction of the residual has stalled.
const STALLED: f64 = 0.6;
/// One that leaves more than this needs a smaller step.
const STUCK: f64 = 0.8;
/// How often a level falls back before the run is given up.
const MOST_FALL_BACKS: usize = 6;
/// How many steps of line Gauss-Seidel one matrix serves while the flow changes little.
const MOST_REUSES: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CflController {
    pub iteration: usize,
    /// How many times the grid being solved on is halved.
    pub level: usize,
    pub cfl: f64,
    /// How many steps the implicit matrix has served; 0 if the next step forms a new one.
    pub reuses: usize,
    /// Whether GMRES has stalled on this level, which then keeps the more stable preconditioner.
    pub uses_robust_preconditioner: bool,
    /// That of the uniform start on the user's grid.
    pub reference_residual: f64,
    /// The largest on this level so far.
    pub level_residual: f64,
    pub level_iterations: usize,
    /// Residual evaluations, each counted by its grid's fraction of the user's cells.
    pub work: f64,
    pub linear_iterations: usize,
    /// Steps that were thrown away and taken again, smaller.
    pub rejected_steps: usize,
    /// Cells that have fallen back to first order.
    pub first_order_cells: usize,
    /// How often cells have fallen back on this level.
    pub fall_backs: usize,
    /// The fraction by which each outlet controller's target is trimmed, to make its mass flow exact.
    pub trims: Vec<f64>,
    /// The large steps since the residual last fell much, and where it then stood.
    pub idle_steps: usize,
    pub idle_residual: f64,
    /// Whether the flow came from another run, and has yet to answer to what has changed. Until
    /// then a low residual proves nothing: a small change of a boundary barely raises it.
    pub is_in_warm_start: bool,
    /// Whether it ever was.
    pub had_warm_start: bool,
}

impl CflController {
    pub fn new(
        level: usize,
        reference_residual: f64,
        residual: f64,
        solver_options: &SolverOptions,
    ) -> Self {
        let cfl = FIRST_CFL.min(largest_cfl(solver_options));
        Self { level, cfl, reference_residual, level_residual: residual, ..Self::default() }
    }

    /// Takes up settings that a restart may have changed.
    pub fn apply_options(&mut self, solver_options: &SolverOptions) {
        if solver_options.method == Method::NewtonKrylov || self.cfl > largest_cfl(solver_options) {
            (self.cfl, self.reuses) = (self.cfl.min(largest_cfl(solver_options)), 0);
        }
    }

    /// Whether a Newton step may raise the residual. A shock, a separation or the edge of a wake that
    /// moves to its place leaves a large one in the cells that it crosses, which the next step removes,
    /// and small steps only make it crawl.
    fn is_non_monotone(&self) -> bool {
        NON_MONOTONE_CFLS.contains(&self.cfl) && self.level_iterations < NON_MONOTONE_ITERATIONS
    }

    /// Begins the report of a step. One whose linear solution has stalled must lower the residual.
    pub fn report(&self, linear: Solved, is_steady: bool) -> StepReport {
        let is_non_monotone =
            is_steady && self.is_non_monotone() && linear.residual_ratio <= STALLED;
        StepReport { linear, is_non_monotone, ..StepReport::default() }
    }

    /// Late in a solution, Newton's steps can circle round a kink in a few cells, while the CFL number
    /// sinks only slowly. A few small steps lead those cells away from it.
    pub fn escape_stall(&mut self, residual: f64) {
        let is_late = residual < LATE * self.level_residual && self.cfl > LARGE_CFL;
        if !is_late || self.idle_steps == 0 || residual < 0.7 * self.idle_residual {
            (self.idle_steps, self.idle_residual) = (0, if is_late { residual } else { 0.0 });
        }
        self.idle_steps += usize::from(is_late);
        if self.idle_steps > MOST_IDLE_STEPS {
            tracing::debug!(residual, "Newton's method has stalled: the CFL number is reset");
            (self.cfl, self.idle_steps) = (SMALL_CFL, 0);
        }
    }

    pub fn is_done_with_level(&self, residual: f64, solver_options: &SolverOptions) -> bool {
        let (fall, patience) = match solver_options.method {
            Method::NewtonKrylov => (1e-3, 60),
            _ => (1e-4, 400),
        };
        self.has_fallen(residual, fall, solver_options) || self.level_iterations >= patience
    }

    /// Newton's steps from another run's flow are as large as its residual is small.
    pub fn set_warm_cfl(&mut self, solver_options: &SolverOptions) {
        if solver_options.method == Method::NewtonKrylov {
            let fall = self.reference_residual / self.level_residual;
            self.cfl = fall.max(FIRST_CFL).min(WARM_CFL.min(largest_cfl(solver_options)));
        }
    }

    /// A cold start sheds its long-wave errors on the coarse grids. A warm start must do so on the
    /// user's, unless its residual cannot fall that far.
    pub fn update_warm_start(&mut self, residual: f64, solver_options: &SolverOptions) {
        let (fall, patience) = match solver_options.method {
            Method::NewtonKrylov => (1e-3, 60),
            _ => (1e-4, 2000),
        };
        self.is_in_warm_start &=
            !self.has_fallen(residual, fall, solver_options) && self.level_iterations < patience;
    }

    /// Whether the residual is below this fraction of the level's largest, under large steps.
    fn has_fallen(&self, residual: f64, fall: f64, solver_options: &SolverOptions) -> bool {
        let has_large_steps = self.cfl >= HEALTHY_CFL.min(0.1 * largest_cfl(solver_options));
        residual < self.level_residual * fall && has_large_steps
    }

    /// Counts a step on a grid of `size` times the user's cells, and sets the next one's CFL number.
    pub fn update(
        &mut self,
        attempt: &StepReport,
        size: f64,
        residual: f64,
        solver_options: &SolverOptions,
    ) -> Recovery {
        self.iteration += 1;
        self.level_iterations += 1;
        self.level_residual = self.level_residual.max(residual);
        self.work += attempt.evaluations as f64 * size;
        self.linear_iterations += attempt.linear.iterations;
        self.uses_robust_preconditioner |= attempt.linear.residual_ratio > STALLED;
        self.rejected_steps += usize::from(attempt.step_length == 0.0);

        let growth = match solver_options.method {
            _ if attempt.step_length == 0.0 => Some(0.1),
            // Large steps have stalled GMRES, and a stalled solution is the dearest.
            Method::NewtonKrylov if self.uses_robust_preconditioner => {
                Some(newton_growth(attempt).min(2.0))
            }
            Method::NewtonKrylov => Some(newton_growth(attempt)),
            _ => relaxation_growth(attempt, self.reuses),
        };
        tracing::debug!(
            iteration = self.iteration,
            cfl = self.cfl,
            step_length = attempt.step_length,
            residual_ratio = attempt.residual_ratio,
            update_limit_ratio = attempt.limit_ratio,
            linear_iterations = attempt.linear.iterations,
            linear_residual_ratio = attempt.linear.residual_ratio,
            "step {}",
            if attempt.step_length == 0.0 { "rejected" } else { "accepted" }
        );
        self.reuses = if growth.is_some() { 0 } else { self.reuses + 1 };
        self.cfl = (self.cfl * growth.unwrap_or(1.0)).min(largest_cfl(solver_options));

        let first_cfl = FIRST_CFL.min(largest_cfl(solver_options));
        if self.cfl < HOPELESS * first_cfl {
            tracing::debug!("small steps have failed: cells fall back to first order");
            (self.cfl, self.fall_backs) = (first_cfl, self.fall_backs + 1);
            if self.fall_backs > MOST_FALL_BACKS { Recovery::GiveUp } else { Recovery::FallBack }
        } else if self.first_order_cells > 0
            && self.cfl > HEALTHY_CFL
            && 2 * self.fall_backs <= MOST_FALL_BACKS
        {
            tracing::debug!("the full order is restored");
            self.first_order_cells = 0;
            Recovery::Restore
        } else {
            Recovery::None
        }
    }

    /// Keeps the counts of a steady start, but nothing that steered it.
    pub fn begin_time(&mut self) {
        (self.cfl, self.reuses, self.first_order_cells) = (TIME_STEP_CFL, 0, 0);
    }

    /// The time term holds a step's flow as a small CFL number would, so that starts out large.
    pub fn begin_time_step(&mut self, solver_options: &SolverOptions) {
        self.cfl = self.cfl.max(TIME_STEP_CFL).min(largest_cfl(solver_options));
        (self.fall_backs, self.uses_robust_preconditioner) = (0, false);
    }

    /// Whether a matrix of this CFL number, with which a time step has ended, suits the next.
    pub fn can_keep_matrix(&self, cfl: f64, solver_options: &SolverOptions) -> bool {
        solver_options.method == Method::NewtonKrylov
            && cfl >= TIME_STEP_CFL.min(largest_cfl(solver_options))
            && !self.uses_robust_preconditioner
    }

    pub fn refine(&mut self, residual: f64) {
        tracing::debug!(level = self.level - 1, residual, "on to a finer grid");
        (self.level, self.level_residual, self.level_iterations) = (self.level - 1, residual, 0);
        (self.first_order_cells, self.fall_backs, self.reuses) = (0, 0, 0);
        (self.cfl, self.uses_robust_preconditioner) = (self.cfl.min(REFINED_CFL), false);
    }
}

fn largest_cfl(solver_options: &SolverOptions) -> f64 {
    solver_options.max_cfl.unwrap_or(match solver_options.method {
        Method::NewtonKrylov => 1e7,
        _ => 1e3,
    })
}

/// How many times the residual a step may leave. Relaxation is not meant to lower it every time.
pub fn largest_residual_ratio(method: Method, attempt: &StepReport) -> f64 {
    match method {
        Method::NewtonKrylov if attempt.is_non_monotone => 4.0,
        Method::NewtonKrylov => 1.25,
        _ => 10.0,
    }
}

/// The CFL number follows how nearly linear the step was, and how near any cell came to its update limit.
fn newton_growth(
    &StepReport { step_length, limit_ratio, residual_ratio, linear, is_non_monotone, .. }: &StepReport,
) -> f64 {
    if linear.residual_ratio > STUCK {
        return 0.3;
    }
    let aim = if is_non_monotone && limit_ratio < 1.0 { 2.0 } else { 0.9 };
    let by_ratio = (aim / residual_ratio).clamp(0.5, 10.0);
    let by_step_length =
        if step_length < 1.0 { by_ratio.min(1.0) * step_length.sqrt() } else { by_ratio };
    by_step_length.min((2.0 / limit_ratio).max(0.5))
}

/// None keeps the CFL number, and with it the matrix, which costs more than a sweep.
fn relaxation_growth(
    &StepReport { limit_ratio, fall, .. }: &StepReport,
    reuses: usize,
) -> Option<f64> {
    if limit_ratio > 1.0 || fall > 1.2 {
        Some(0.7)
    } else {
        (limit_ratio > 0.1 || reuses + 1 >= MOST_REUSES).then(|| 1.1_f64.powi(reuses as i32 + 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NEWTON: SolverOptions = SolverOptions {
        method: Method::NewtonKrylov,
        max_cfl: None,
        coarse_levels: None,
        lines: [false; 3],
    };

    fn taken(residual_ratio: f64) -> StepReport {
        let linear = Solved { iterations: 1, residual_ratio };
        StepReport {
            step_length: 1.0,
            limit_ratio: 0.01,
            residual_ratio,
            linear,
            ..StepReport::default()
        }
    }

    #[test]
    fn a_stalled_solution_brings_the_robust_preconditioner_and_a_stuck_one_a_smaller_step() {
        let mut controller = CflController::new(1, 1.0, 1.0, &NEWTON);
        for (residual_ratio, cfl, uses_robust_preconditioner) in
            [(0.45, 2.0, false), (0.75, 2.4, true), (0.95, 0.72, true)]
        {
            controller.update(&taken(residual_ratio), 1.0, 1.0, &NEWTON);
            assert!((controller.cfl - cfl).abs() < 1e-12);
            assert_eq!(controller.uses_robust_preconditioner, uses_robust_preconditioner);
        }
        controller.refine(1.0);
        assert!(!controller.uses_robust_preconditioner);
    }

    #[test]
    fn non_monotone_steps_grow_though_the_residual_rises_but_not_for_long() {
        let mut controller =
            CflController { cfl: 200.0, ..CflController::new(0, 1.0, 1.0, &NEWTON) };
        assert!(
            [1.0, 1e5]
                .iter()
                .all(|&cfl| !CflController { cfl, ..controller.clone() }.is_non_monotone())
        );
        for iteration in 0..NON_MONOTONE_ITERATIONS + 2 {
            let (cfl, is_non_monotone) = (controller.cfl, controller.is_non_monotone());
            controller.update(
                &StepReport { residual_ratio: 1.98, is_non_monotone, ..taken(0.1) },
                1.0,
                1.0,
                &NEWTON,
            );
            assert_eq!(controller.cfl > cfl, iteration < NON_MONOTONE_ITERATIONS);
        }
    }

    #[test]
    fn a_warm_start_ends_once_large_steps_have_lowered_its_residual_or_cannot() {
        for (cfl, residual, level_iterations, goes_on) in [
            (1e3, 1e-2, 9, true),
            (1.0, 1e-5, 9, true),
            (1e3, 1e-5, 9, false),
            (1e3, 0.5, 60, false),
        ] {
            let start = CflController::new(0, 1e6, 1.0, &NEWTON);
            let mut controller =
                CflController { cfl, level_iterations, is_in_warm_start: true, ..start };
            controller.update_warm_start(residual, &NEWTON);
            assert_eq!(controller.is_in_warm_start, goes_on);
        }
    }

    #[test]
    fn large_steps_that_get_nowhere_are_made_small() {
        for (fall, cfl) in [(0.8_f64, 1e5), (0.99, SMALL_CFL)] {
            let mut controller =
                CflController { cfl: 1e5, ..CflController::new(0, 1.0, 1.0, &NEWTON) };
            (0..20).for_each(|step| controller.escape_stall(1e-4 * fall.powi(step)));
            assert_eq!(controller.cfl, cfl);
        }
    }

    #[test]
    fn cells_fall_back_when_small_steps_fail_and_return_when_large_ones_work() {
        let mut controller = CflController::new(0, 1.0, 1.0, &NEWTON);
        let mut first_recovery = |attempt: StepReport| {
            controller.first_order_cells = 1;
            let recoveries =
                std::iter::repeat_with(|| controller.update(&attempt, 1.0, 1.0, &NEWTON));
            recoveries.take(10).find(|recovery| !matches!(recovery, Recovery::None))
        };
        assert!(matches!(first_recovery(StepReport::default()), Some(Recovery::FallBack)));
        assert!(matches!(first_recovery(taken(0.1)), Some(Recovery::Restore)));
        let later: Vec<_> =
            (0..MOST_FALL_BACKS).map(|_| first_recovery(StepReport::default())).collect();
        assert!(matches!(later[..], [.., Some(Recovery::FallBack), Some(Recovery::GiveUp)]));
    }
}
