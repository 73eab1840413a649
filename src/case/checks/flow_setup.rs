//! Checks of boundaries, models and solver options that are each valid, but do not suit the flow.

use crate::case::tables::gas::total_pressure;
use crate::discretization::boundary::Condition;
use crate::discretization::problem::{Model, Physics};
use crate::mesh::connectivity::block_faces::BlockFaces;
use crate::mesh::connectivity::topology::{Placement, Plane};

/// Refuses an outflow whose pressure no flow that enters could overcome.
pub fn check_outflow_pressure(physics: &Physics) -> Result<(), String> {
    let supplies = physics.boundaries.iter().filter_map(|boundary| match boundary.condition {
        Condition::Inflow { total_pressure, .. } => Some(total_pressure),
        Condition::Farfield(state) | Condition::Fixed(state) => {
            Some(total_pressure(&physics.gas, &state))
        }
        _ => None,
    });
    let Some(highest) = supplies.reduce(f64::max) else { return Ok(()) };
    for boundary in &physics.boundaries {
        if let Condition::Outflow { pressure } = boundary.condition
            && pressure > highest * (1.0 + 1e-9)
        {
            return Err(format!(
                "the outflow \"{}\" has a `pressure` of {} Pa, but the flow enters with a total \
                 pressure of at most {} Pa, so it cannot leave there. Lower it, or check the \
                 supply: `flow.reynolds` and `mesh.scale` set the free stream's pressure.",
                boundary.name, pressure as f32, highest as f32
            ));
        }
    }
    Ok(())
}

pub fn require_lines(lines: [bool; 3], plane: Option<&Plane>) -> Result<(), String> {
    let is_span =
        |axis| plane.is_some_and(|plane| plane.span_axis.iter().all(|&span| span == axis));
    match (0..3).find(|&axis| lines[axis] && is_span(axis)) {
        Some(axis) => Err(format!(
            "`solver.lines` names {}, which is the span of this 2D grid. Name one of the other two.",
            ["i", "j", "k"][axis]
        )),
        None => Ok(()),
    }
}

pub fn supersonic_inflow(physics: &Physics) -> Option<String> {
    if physics.mach() <= 1.0 {
        return None;
    }
    let mut boundaries = physics.boundaries.iter();
    let inflow =
        boundaries.find(|boundary| matches!(boundary.condition, Condition::Inflow { .. }))?;
    Some(format!(
        "the inflow \"{}\" does not hold the Mach number, so it suits only subsonic flow. Where \
         the supersonic stream enters, use `farfield` or `fixed`",
        inflow.name
    ))
}

/// Local time steps do not conserve mass on the way to the steady state.
pub fn closed_domain(physics: &Physics) -> Option<String> {
    let is_closed = |condition: Condition| condition.is_wall() || condition == Condition::Symmetry;
    let is_sealed = physics.boundaries.iter().all(|boundary| is_closed(boundary.condition));
    (is_sealed && !physics.boundaries.is_empty()).then(|| {
        "no boundary is open, so nothing fixes the amount of gas: the steady state's mean density \
         and pressure may differ from the start's"
            .into()
    })
}

pub fn des_without_3d_or_time(
    physics: &Physics,
    is_planar: bool,
    is_unsteady: bool,
) -> Option<String> {
    (physics.model.resolves_eddies() && (is_planar || !is_unsteady)).then(|| {
        "`des` and `ddes` leave the large eddies of a separated flow to the grid, which needs a 3D \
         grid and [time]. Without them, only attached flow is meaningful"
            .into()
    })
}

pub fn baldwin_lomax_without_wall(physics: &Physics) -> Option<String> {
    let has_wall = physics.boundaries.iter().any(|boundary| boundary.condition.is_no_slip());
    (physics.model == Model::BaldwinLomax && !has_wall).then(|| {
        "`baldwin-lomax` has eddy viscosity only beside a `wall` and in its wake, so this flow is laminar. \
         Use `sa` for free shear"
            .into()
    })
}

/// Cells made for a boundary layer resolve the total pressure that any scheme loses at a
/// stagnation point, and without viscosity that layer separates.
pub fn thin_euler_cell(
    block_faces: &BlockFaces,
    plane: Option<&Plane>,
    physics: &Physics,
    placements: &[Placement],
) -> Option<String> {
    const FLATTEST: f64 = 300.0;
    let is_thin = |&number: &usize| {
        let face = block_faces.face(number);
        let spacing = block_faces.shape(&face).spacing;
        let is_span = |axis| plane.is_some_and(|plane| plane.span_axis[face.block] == axis);
        let is_long =
            |&axis: &usize| is_span(axis) || spacing[axis] > FLATTEST * spacing[face.side.axis];
        // The end of a line of cells has no flow along it.
        let is_divided = |&axis: &usize| block_faces.blocks[face.block].cells()[axis] > 1;
        face.tangents().iter().all(is_long) && face.tangents().iter().any(is_divided)
    };
    let walls = placements.iter().filter(|placed| {
        physics.model == Model::Euler && physics.boundaries[placed.boundary].condition.is_wall()
    });
    let face = walls.flat_map(|placed| block_faces.numbers(&placed.region)).find(is_thin)?;
    Some(format!(
        "the cells on {} are as thin as for a boundary layer. On a body, `euler` then tends to \
         separate and not to converge: use a grid with thicker wall cells, or a viscous model",
        block_faces.text(face)
    ))
}

/// A double holds too few digits of a slower stream's changes of pressure.
const SLOWEST_MACH: f64 = 1e-4;

pub fn stream_lost_in_round_off(physics: &Physics) -> Option<String> {
    let mach = physics.mach();
    (mach > 0.0 && mach < SLOWEST_MACH && physics.initial.is_none()).then(|| {
        format!(
            "at Mach {mach:.1e} the changes of pressure are lost in round-off, so the result may be wrong. \
             Solve it at Mach 0.001 and the same Reynolds number, which gives the same coefficients"
        )
    })
}
