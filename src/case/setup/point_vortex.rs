//! Decides whether a case's far field takes the point vortex of its lift.

use crate::base::vector::{IDENTITY, Vector, cross, dot, extent, mean, norm, sub, unit};
use crate::discretization::boundary::Condition;
use crate::discretization::problem::{Physics, Scheme, SchemeRevision, Span};
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::Block;
use crate::mesh::wall_distance::{Corners, wall_faces};

/// Nearer to Mach 1, the far field of a body is not the linear one.
const FASTEST: f64 = 0.95;
/// The far field must lie this many times as far from the body's centre as any of its walls.
const CLEARANCE: f64 = 3.0;
/// Directions that differ by less than this angle are the same.
const PARALLEL: f64 = 1e-4;

/// The span along which the vortex lies, if there is one. The error says why a vortex that was
/// asked for cannot be had.
pub fn choose(
    scheme: &Scheme,
    physics: &Physics,
    topology: &Topology,
    blocks: &[Block],
) -> Result<Option<Span>, String> {
    match scheme.point_vortex {
        Some(true) => find(physics, topology, blocks)
            .map(Some)
            .map_err(|need| format!("`scheme.point_vortex` needs {need}. Remove it.")),
        None if scheme.revision >= SchemeRevision::Second => {
            Ok(find(physics, topology, blocks).ok())
        }
        _ => Ok(None),
    }
}

/// The error is what the case lacks.
fn find(physics: &Physics, topology: &Topology, blocks: &[Block]) -> Result<Span, &'static str> {
    let stream = physics.free_stream;
    let (oncoming, mach) = (physics.oncoming().velocity, physics.gas.mach(&physics.oncoming()));
    if mach == 0.0 || mach >= FASTEST {
        return Err("a body that meets a stream below Mach 0.95");
    }
    if physics.initial.is_some()
        || physics.rotation.is_some()
        || physics.gravity.is_some()
        || physics.mhd.is_some()
    {
        return Err("a case with no [initial], [rotation], [mhd] or gravity");
    }
    let faces = |wanted: fn(&Condition) -> bool| {
        wall_faces(topology, blocks, |boundary| wanted(&physics.boundaries[boundary].condition))
    };
    let far = faces(|condition| matches!(condition, Condition::Farfield(_)));
    let span = span(topology, &far, &faces(|condition| *condition == Condition::Symmetry))
        .filter(|span| !physics.is_axisymmetric && !is_along(oncoming, span.direction))
        .ok_or("a plane flow, or a span between periodic ends or planes of symmetry, and no other such side")?;

    let walls = faces(Condition::is_wall).concat();
    let centre = mean(&walls);
    let distance = |&x: &Vector| norm(cross(sub(x, centre), span.direction));
    let reach = walls.iter().map(distance).fold(0.0, f64::max);
    let clearance = far.as_flattened().iter().map(distance).fold(f64::INFINITY, f64::min);
    let is_stream = |condition| match condition {
        Condition::Farfield(state) => {
            norm(sub(state.velocity, stream.velocity)) <= 1e-6 * norm(oncoming)
        }
        other => !matches!(other, Condition::Inflow { .. } | Condition::Fixed(_)),
    };
    let is_isolated = !walls.is_empty()
        && !far.is_empty()
        && clearance > CLEARANCE * reach
        && physics.boundaries.iter().all(|boundary| is_stream(boundary.condition));
    is_isolated
        .then_some(Span { clearance, ..span })
        .ok_or("a body that lies well inside a far field of the free stream")
}

fn is_along(vector: Vector, direction: Vector) -> bool {
    norm(cross(unit(vector), direction)) < PARALLEL
}

/// The direction along which the flow is uniform, or repeats without end. The clearance is left open.
fn span(topology: &Topology, far: &[Corners], mirrors: &[Corners]) -> Option<Span> {
    let normal = |&[a, b, c, d]: &Corners| unit(cross(sub(c, a), sub(d, b)));
    let shifts: Vec<_> =
        topology.interfaces.iter().filter_map(|interface| interface.transform).collect();
    if let Some(plane) = &topology.plane {
        return (shifts.is_empty() && mirrors.is_empty()).then_some(Span {
            direction: plane.basis[2],
            width: 1.0,
            clearance: 0.0,
        });
    }
    let shift = shifts.first().map(|shift| shift.translation);
    let direction = shift.map(unit).or(mirrors.first().map(normal))?;
    let [low, high] = extent(far.as_flattened().iter().map(|&x| dot(x, direction)));
    let [first, last] = extent(mirrors.as_flattened().iter().map(|&x| dot(x, direction)));
    let has_two_ends = shift.is_some() || last - first > 0.99 * (high - low);
    let is_straight = has_two_ends
        && shifts
            .iter()
            .all(|shift| shift.rotation == IDENTITY && is_along(shift.translation, direction))
        && mirrors.iter().all(|face| is_along(normal(face), direction))
        && far.iter().all(|face| dot(normal(face), direction).abs() < PARALLEL);
    is_straight.then_some(Span { direction, width: shift.map_or(high - low, norm), clearance: 0.0 })
}
