//! Decides whether a case's far field takes the point vortex of its lift.

use crate::base::vector::{mean, norm, sub};
use crate::discretization::boundary::Condition;
use crate::discretization::problem::{Physics, Scheme, SchemeRevision};
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::Block;
use crate::mesh::wall_distance::wall_faces;

/// Nearer to Mach 1, the far field of a body is not the linear one.
const FASTEST: f64 = 0.95;
/// The far field must lie this many times as far from the body's centre as any of its walls.
const CLEARANCE: f64 = 3.0;

/// The error says why a vortex that was asked for cannot be had.
pub fn is_used(
    scheme: &Scheme,
    physics: &Physics,
    topology: &Topology,
    blocks: &[Block],
) -> Result<bool, String> {
    if !scheme.point_vortex.unwrap_or(scheme.revision >= SchemeRevision::Second) {
        return Ok(false);
    }
    match (unmet_need(physics, topology, blocks), scheme.point_vortex) {
        (Some(need), Some(true)) => Err(format!("`scheme.point_vortex` needs {need}. Remove it.")),
        (need, _) => Ok(need.is_none()),
    }
}

fn unmet_need(physics: &Physics, topology: &Topology, blocks: &[Block]) -> Option<&'static str> {
    if topology.dimension() != 2 || physics.is_axisymmetric {
        return Some("a plane flow");
    }
    if physics.mach() == 0.0
        || physics.mach() >= FASTEST
        || physics.oncoming() != physics.free_stream
    {
        return Some("a body at rest in a free stream below Mach 0.95");
    }
    if physics.initial.is_some()
        || physics.rotation.is_some()
        || physics.gravity.is_some()
        || physics.mhd.is_some()
    {
        return Some("a case with no [initial], [rotation], [mhd] or gravity");
    }
    let condition = |boundary: usize| physics.boundaries[boundary].condition;
    let is_outer = |boundary| match condition(boundary) {
        Condition::Farfield(state) => {
            norm(sub(state.velocity, physics.free_stream.velocity)) <= 1e-6 * norm(state.velocity)
        }
        other => matches!(other, Condition::Outflow { .. } | Condition::Extrapolate),
    };
    let is_far = |boundary| matches!(condition(boundary), Condition::Farfield(_));
    let walls = wall_faces(topology, blocks, |boundary| condition(boundary).is_wall()).concat();
    let (far, centre) = (wall_faces(topology, blocks, is_far).concat(), mean(&walls));
    let reach = walls.iter().map(|&x| norm(sub(x, centre))).fold(0.0, f64::max);
    let is_isolated = !walls.is_empty()
        && !far.is_empty()
        && far.iter().all(|&x| norm(sub(x, centre)) > CLEARANCE * reach)
        && (0..physics.boundaries.len())
            .all(|number| is_outer(number) || condition(number).is_wall())
        && topology.interfaces.iter().all(|interface| interface.transform.is_none());
    (!is_isolated).then_some("a body that lies well inside a far field of the free stream, with no symmetry plane or periodic side")
}
