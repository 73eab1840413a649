//! Warnings about the flow that a run has ended with.

use super::modes;
use super::simulation::Simulation;
use crate::analysis::diagnostics::{Backflow, Throughflow};
use crate::case::LARGEST_GOOD_Y_PLUS;
use crate::discretization::boundary::Condition;
use crate::discretization::problem::TimeMethod;

/// The fraction by which an outflow may miss its mass flow.
const MASS_FLOW_TOLERANCE: f64 = 1e-3;
/// Friction peaks at edges on any grid, so y+ may be high on this fraction of a wall.
const HIGH_Y_PLUS_AREA: f64 = 0.1;
/// A shock has this pressure ratio, on this fraction of the supersonic inflow. A boundary layer that
/// starts at the inflow covers less.
const INFLOW_SHOCK: (f64, f64) = (1.5, 0.01);
/// Reversed flow counts from this fraction of the forward flow, and from this mean Mach number.
const REVERSED_FLOW: (f64, f64) = (0.01, 1e-4);
/// A wake is absolutely unstable once its backflow has about this fraction of the stream's speed,
/// as behind a cylinder from a Reynolds number of 50.
const UNSTABLE_BACKFLOW: f64 = 0.12;
/// A bubble that reattaches has less such backflow than this, as [`Backflow::thickness`].
const THICK_BACKFLOW: f64 = 5e-3;
/// A linear mode that turns a wall by this many radians stretches it by 2%. A cantilever's tip has
/// then risen by 15% of its length. It must do so on this fraction of the walls.
const LARGE_ROTATION: (f64, f64) = (0.2, 0.01);

/// In a period of the lowest mode.
const FEWEST_STEPS: f64 = 6.0;

/// Every check but those of the controller's and the clock's counts is collective.
impl Simulation {
    /// Only the root has them all. Collective.
    pub(super) fn solution_warnings(&self, is_final: bool) -> Vec<String> {
        let mut warnings = self.missed_mass_flows();
        warnings.extend(self.first_order_cells());
        warnings.extend(self.static_divergence());
        warnings.extend(self.unconverged_steps());
        warnings.extend(self.inaccurate_steps());
        if is_final {
            warnings.extend(self.sparse_steps());
            warnings.extend(self.coarse_walls());
            warnings.extend(self.shocks_on_inflows());
            warnings.extend(self.reversed_flows());
            warnings.extend(self.massive_separation());
            warnings.extend(self.large_deflection());
        }
        warnings
    }

    /// The number, name and condition of each.
    fn boundaries(&self) -> impl Iterator<Item = (usize, &str, Condition)> {
        let all = self.solver.setup().physics.boundaries.iter().enumerate();
        all.map(|(number, boundary)| (number, boundary.name.as_str(), boundary.condition))
    }

    fn missed_mass_flows(&self) -> Vec<String> {
        let is_settled = self.solver.clock().is_none() && self.steady_ending().is_some();
        let surpluses = self.solver.surplus_flows().into_iter();
        let missed = surpluses.filter(|flow| is_settled && flow.1.abs() > MASS_FLOW_TOLERANCE);
        let warning = |(boundary, surplus): (usize, f64)| {
            format!(
                "\"{}\" passes {:.2}% of its `mass_flow`. The flow may be choked; near choke, give \
                 a `throttle` or a `pressure` instead",
                self.solver.setup().physics.boundaries[boundary].name,
                100.0 * (1.0 + surplus)
            )
        };
        missed.map(warning).collect()
    }

    fn first_order_cells(&self) -> Option<String> {
        let cells = self.solver.controller().first_order_cells;
        (cells > 0).then(|| {
            format!(
                "{cells} cells fell back to first order to keep the flow physical, and still are. \
                 The answer is less accurate there, and may depend on the pieces; the checkpoint's \
                 `sharpness` marks them"
            )
        })
    }

    fn static_divergence(&self) -> Option<String> {
        let aeroelastic = self.solver.aeroelastic()?;
        aeroelastic.structure.is_past_divergence(&aeroelastic.state.modal).then(|| {
            "the air's load seems to grow faster with the deflection than the structure's, so the \
             static balance is unstable. `fulmar flutter` finds where it diverges"
                .into()
        })
    }

    fn unconverged_steps(&self) -> Option<String> {
        // A sudden start leaves a few.
        let clock =
            self.solver.clock().filter(|clock| 20 * clock.unconverged_steps > clock.steps)?;
        Some(format!(
            "{} of {} steps ran out of sub-iterations before their residual had fallen far \
             enough. Shorten the step, or raise `time.subiterations`",
            clock.unconverged_steps, clock.steps
        ))
    }

    fn inaccurate_steps(&self) -> Option<String> {
        let clock = self.solver.clock().filter(|clock| clock.inaccurate_steps > 0)?;
        Some(format!(
            "{} of {} steps missed `time.tolerance`, even at a thousandth of the case's step. A sudden \
             start leaves a few; otherwise shorten the step, or raise the tolerance",
            clock.inaccurate_steps, clock.steps
        ))
    }

    /// Stages move the modes exactly, so nothing else shows that the history misses their swings.
    fn sparse_steps(&self) -> Option<String> {
        let structure = &self.solver.aeroelastic().filter(|it| it.structure.is_free())?.structure;
        let has_stages = self.case.timing?.method == TimeMethod::Esdirk4;
        let steps = 1.0 / (structure.frequencies()[0] * self.solver.clock()?.step());
        (has_stages && steps < FEWEST_STEPS).then(|| {
            format!(
                "a period of the lowest mode has only {steps:.1} steps, so frequencies and damping \
                 may be wrong. Shorten `time.step` to a tenth of the shortest period that matters"
            )
        })
    }

    fn coarse_walls(&self) -> Vec<String> {
        if !self.solver.setup().physics.model.is_turbulent() {
            return Vec::new();
        }
        let y_plus = self.solver.first_cell_y_plus(LARGEST_GOOD_Y_PLUS);
        let warning = |(number, name, condition): (usize, &str, Condition)| {
            let (fraction, largest) = (y_plus[number].area_fraction, y_plus[number].largest);
            (condition.is_no_slip() && fraction > HIGH_Y_PLUS_AREA).then(|| {
                format!(
                    "in the solved flow, the first cell on \"{name}\" has a y+ of over \
                     {LARGEST_GOOD_Y_PLUS} on {:.0}% of the wall, and of up to {largest:.0}. The \
                     grid is too coarse there, so friction, drag and separation are unreliable: \
                     refine it at the wall to a y+ of about 1",
                    100.0 * fraction
                )
            })
        };
        self.boundaries().filter_map(warning).collect()
    }

    fn shocks_on_inflows(&self) -> Vec<String> {
        let warning = |(number, name, condition): (usize, &str, Condition)| {
            let is_given = matches!(condition, Condition::Farfield(_) | Condition::Fixed(_));
            let shock = is_given.then(|| self.solver.inflow_shock(number, INFLOW_SHOCK.0))?;
            (shock.area_fraction > INFLOW_SHOCK.1).then(|| {
                format!(
                    "a shock has reached the inflow boundary \"{name}\": it stands on {:.0}% of the \
                     area where the supersonic stream enters, with a pressure ratio of up to {:.1}. \
                     The boundary holds it there, so the flow behind it is wrong. Extend the grid \
                     upstream",
                    100.0 * shock.area_fraction,
                    shock.largest
                )
            })
        };
        self.boundaries().filter_map(warning).collect()
    }

    fn reversed_flows(&self) -> Vec<String> {
        let warning = |(number, name, condition): (usize, &str, Condition)| {
            let is_outflow = matches!(condition, Condition::Outflow { .. });
            let is_open = is_outflow || matches!(condition, Condition::Inflow { .. });
            let Throughflow { leaving, entering, area, .. } =
                is_open.then(|| self.solver.throughflow(number))?;
            let (forward, reversed, what, cure) = match is_outflow {
                true => (leaving, entering, "enters through the outflow", "downstream"),
                false => (entering, leaving, "leaves through the inflow", "upstream"),
            };
            let least = (REVERSED_FLOW.0 * forward).max(REVERSED_FLOW.1 * area);
            (reversed > least).then(|| {
                format!(
                    "reversed flow {what} \"{name}\": {:.0}% of the mass that crosses it. The \
                     boundary condition is not made for that, so the flow near it may be wrong. \
                     Move it further {cure}, or check the boundaries' pressures",
                    100.0 * reversed / (forward + reversed)
                )
            })
        };
        self.boundaries().filter_map(warning).collect()
    }

    /// Newton's method finds a steady state whether or not it is stable.
    fn massive_separation(&self) -> Option<String> {
        let physics = &self.solver.setup().physics;
        // Backflow is measured against the stream, which a rotor or a U-bend does not follow.
        let turns_back = |(number, _, condition): (usize, &str, Condition)| {
            matches!(condition, Condition::Outflow { .. })
                && self.solver.throughflow(number).alignment < -0.1
        };
        let has_stream = physics.mach() > 0.0 && physics.rotation.is_none();
        // Separation in a supersonic stream is mostly stable.
        let applies = self.case.timing.is_none() && has_stream && physics.mach() < 1.0;
        if !applies || self.boundaries().any(turns_back) {
            return None;
        }
        let Backflow { thickness, speed } = self.solver.backflow(UNSTABLE_BACKFLOW);
        (thickness > THICK_BACKFLOW).then(|| {
            format!(
                "the flow is massively separated, with backflow of up to {:.0}% of the stream's \
                 speed. Such a steady state is probably unstable: the real flow sheds vortices, and \
                 its mean forces may differ greatly. Give the case a [time] to find out",
                100.0 * speed
            )
        })
    }

    fn large_deflection(&self) -> Option<String> {
        let aeroelastic = self.solver.aeroelastic()?;
        let coordinates = self.ranks.broadcast(|| {
            let table = self.root().modes.as_ref();
            let peak = table.and_then(|table| modes::peak(table.text(), &aeroelastic.structure));
            peak.unwrap_or_else(|| aeroelastic.state.modal.displacement[0].clone())
        });
        let rotation = self.solver.wall_rotation(&coordinates, LARGE_ROTATION.0);
        (rotation.area_fraction > LARGE_ROTATION.1).then(|| {
            format!(
                "the deflection is large: it turns the walls by up to {:.0} degrees. The structure \
                 is linear in its modes, which holds only up to about {:.0} degrees, so its shape \
                 and its loads are unreliable. Check its stiffness and units, or lower the load",
                rotation.largest.atan().to_degrees(),
                LARGE_ROTATION.0.atan().to_degrees()
            )
        })
    }
}
