//! Turns the 3D problem of a one-cell wedge into the axisymmetric one, where the two are equivalent.

use super::grid::Loaded;
use crate::base::field::signed;
use crate::base::vector::{IDENTITY, Vector, dot, norm};
use crate::case::Case;
use crate::case::checks::flow_setup;
use crate::case::tables::mhd;
use crate::discretization::boundary::variation::Variation;
use crate::discretization::boundary::{Boundary, Condition};
use crate::discretization::problem::{Physics, SchemeRevision, WedgeGrid};
use crate::mesh::cell::Cell;
use crate::mesh::connectivity::block_faces::region_text;
use crate::mesh::connectivity::topology::{OneToOne, Topology};
use crate::mesh::grid::{Block, Region};
use crate::mesh::wedge::Wedge;

/// A vector lies in the middle plane if less than this fraction of it crosses that. The normal of
/// a face whose points were rounded misses it by nearly as much.
const IN_PLANE: f64 = 1e-5;

/// Why a wedge must stay 3D.
type Reason = String;

impl Case {
    /// Leaves `loaded` as it is if that fails.
    pub(super) fn make_axisymmetric(
        &self,
        loaded: &mut Loaded,
        wedge: Wedge,
    ) -> Result<(), Reason> {
        let Loaded { blocks, topology, physics, .. } = loaded;
        let flat: Vec<_> =
            blocks.iter().enumerate().map(|(n, block)| wedge.flattened(n, block)).collect();
        self.require_axisymmetric_settings(physics, &wedge, &flat)?;
        let sides = sides(&wedge, blocks, topology, physics)?;
        let planar = planar_topology(&wedge, topology)?;
        for (number, boundary) in physics.boundaries.iter().enumerate() {
            let centres = regions(&planar, number).flat_map(|region| face_centres(blocks, region));
            if has_swirl(boundary, centres, wedge.plane.basis[2]) {
                return Err(format!("the boundary \"{}\" can give the gas swirl", boundary.name));
            }
        }
        for number in axis_boundaries(&wedge, blocks, &planar, physics)? {
            physics.boundaries[number].condition = Condition::Symmetry;
        }
        let topology = std::mem::replace(topology, planar);
        physics.wedge = Some(WedgeGrid { shape: wedge, topology, sides });
        physics.is_axisymmetric = true;
        *blocks = flat;
        Ok(())
    }

    fn require_axisymmetric_settings(
        &self,
        physics: &Physics,
        wedge: &Wedge,
        flat: &[Block],
    ) -> Result<(), Reason> {
        let (plane, stream) = (Some(&wedge.plane), &physics.free_stream);
        let is_axial = |way: Vector| way[1].hypot(way[2]) <= 1e-9 * norm(way);
        let obstacles = [
            (self.rotation.is_some(), "the case has [rotation]"),
            (self.structure.is_some(), "the case has a [structure]"),
            (self.motion.is_some(), "the case has [motion]"),
            (physics.model.resolves_eddies(), "`des` and `ddes` take the width of its cells"),
            (
                !is_axial(physics.reference.drag_direction),
                "`flow.alpha` or `flow.beta` turns the stream off its axis",
            ),
            (
                physics.gravity.is_some_and(|gravity| !is_axial(gravity)),
                "`physics.gravity` does not lie along its axis",
            ),
            (
                self.initial.iter().any(|field| field.survey(flat, plane, 1, stream).is_err()),
                "`initial.velocity` has swirl",
            ),
            (
                self.mhd.iter().any(|fields| mhd::survey(fields, flat, plane).is_err()),
                "the fields of [mhd] would drive swirl",
            ),
            (
                flow_setup::require_lines(self.solver_options.lines, plane).is_err(),
                "`solver.lines` names the index across it",
            ),
            (
                self.scheme.revision < SchemeRevision::Second,
                "`scheme.revision` is 1, as in a run that release 0.1.0 began",
            ),
        ];
        obstacles.iter().find(|obstacle| obstacle.0).map_or(Ok(()), |found| Err(found.1.into()))
    }
}

fn is_side(wedge: &Wedge, region: &Region) -> bool {
    region.side.axis == wedge.plane.span_axis[region.block]
}

fn regions(topology: &Topology, boundary: usize) -> impl Iterator<Item = Region> {
    let placements = topology.boundaries.iter();
    placements.filter(move |placed| placed.boundary == boundary).map(|placed| placed.region)
}

fn face_centres(blocks: &[Block], region: Region) -> impl Iterator<Item = Vector> {
    let mut place = [0.0; 3];
    place[region.side.axis] = 0.5 * region.side.outward() as f64;
    let cell = move |index| Cell::new(&blocks[region.block], index, [0.0; 3]);
    region.cells.iter().map(move |index| cell(index).point(place))
}

/// [`WedgeGrid::sides`], if each is a mirror or is periodic with the side opposite.
fn sides(
    wedge: &Wedge,
    blocks: &[Block],
    topology: &Topology,
    physics: &Physics,
) -> Result<Vec<[Option<usize>; 2]>, Reason> {
    let mut sides = vec![[None; 2]; blocks.len()];
    let mut take = |region: &Region, boundary: Option<usize>| {
        if *sides[region.block][usize::from(region.side.high)].get_or_insert(boundary) == boundary {
            return Ok(());
        }
        let (number, side) = (region.block + 1, region.side.name());
        Err(format!("face {side} of block {number} is divided among several boundaries"))
    };
    for placed in topology.boundaries.iter().filter(|placed| is_side(wedge, &placed.region)) {
        let Boundary { name, condition, .. } = &physics.boundaries[placed.boundary];
        if ![Condition::Symmetry, Condition::SlipWall].contains(condition) {
            return Err(format!(
                "its side \"{name}\" ({}) is not periodic, a symmetry plane or a slip wall",
                region_text(blocks, &placed.region)
            ));
        }
        take(&placed.region, Some(placed.boundary))?;
    }
    for interface in topology.interfaces.iter().filter(|it| is_side(wedge, &it.region)) {
        let OneToOne { region, donor, .. } = interface;
        let corners = [region.cells.start, region.cells.end.map(|end| end - 1)].map(signed);
        if *donor != region.block || corners.map(|cell| interface.across().apply(cell)) != corners {
            let side = region_text(blocks, region);
            return Err(format!("its side ({side}) is not joined to the one opposite"));
        }
        take(region, None)?;
    }
    Ok(sides.into_iter().map(|pair| pair.map(Option::flatten)).collect())
}

/// That of the middle plane: all but the sides.
fn planar_topology(wedge: &Wedge, topology: &Topology) -> Result<Topology, Reason> {
    let mut planar = Topology { plane: Some(wedge.plane.clone()), ..topology.clone() };
    planar.boundaries.retain(|placed| !is_side(wedge, &placed.region));
    planar.interfaces.retain(|interface| !is_side(wedge, &interface.region));
    for OneToOne { region, map, transform, .. } in &mut planar.interfaces {
        if transform.is_some_and(|motion| {
            let shift = motion.translation;
            motion.rotation != IDENTITY || shift[1].hypot(shift[2]) > IN_PLANE * norm(shift)
        }) {
            return Err("a periodic boundary other than its sides is no shift along x".into());
        }
        // One plane of points has no direction across itself.
        let across = wedge.plane.span_axis[region.block];
        (map.signs[across], map.offset[map.axes[across]]) = (1, 0);
    }
    Ok(planar)
}

/// Whether it gives the gas a velocity along `span`, at any of the `centres` of its faces.
fn has_swirl(boundary: &Boundary, mut centres: impl Iterator<Item = Vector>, span: Vector) -> bool {
    let crosses = |velocity: Vector| dot(velocity, span).abs() > IN_PLANE * norm(velocity);
    match (&boundary.variation, boundary.condition) {
        (Some(Variation::Formulas(formulas)), Condition::Fixed(given)) => {
            // Only the start can be tried, so a part that changes must not count at all.
            let mut parts = formulas.velocity.iter().flatten().zip(span);
            parts.any(|(part, weight)| weight != 0.0 && part.uses_time())
                || centres.any(|centre| crosses(formulas.state(centre, &given).velocity))
        }
        (Some(Variation::Inlet(inlet)), _) if inlet.swirl_angle.is_some() => {
            inlet.swirl_angle.iter().flatten().any(|&angle| angle != 0.0)
        }
        (_, Condition::Inflow { direction, .. }) => crosses(direction),
        (_, Condition::Farfield(state) | Condition::Fixed(state)) => crosses(state.velocity),
        _ => false,
    }
}

/// Those that have shrunk to the axis. In 3D they only extrapolate, but in a plane they are mirrors.
fn axis_boundaries(
    wedge: &Wedge,
    blocks: &[Block],
    topology: &Topology,
    physics: &Physics,
) -> Result<Vec<usize>, Reason> {
    let mut found = Vec::new();
    for (number, boundary) in physics.boundaries.iter().enumerate() {
        let (mut has_axis, mut has_area) = (false, false);
        for region in regions(topology, number) {
            for (index, centre) in region.cells.iter().zip(face_centres(blocks, region)) {
                let cell = Cell::new(&blocks[region.block], index, [0.0; 3]);
                let [own, inner] = [centre, cell.center()].map(|x| dot(x, wedge.plane.basis[1]));
                let is_collapsed = cell.is_collapsed(region.side);
                has_axis |= is_collapsed && own < super::axis::ON_AXIS * inner;
                has_area |= !is_collapsed;
            }
        }
        if has_axis && boundary.condition == Condition::Extrapolate {
            if has_area {
                return Err(format!("the boundary \"{}\" lies partly on its axis", boundary.name));
            }
            found.push(number);
        }
    }
    Ok(found)
}
