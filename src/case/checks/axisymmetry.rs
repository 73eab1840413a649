//! Checks that an axisymmetric case has a 2D grid above the x axis, and a stream along it.

use crate::base::vector::{Vector, dot, norm};
use crate::discretization::problem::Physics;
use crate::mesh::cell::position_text;
use crate::mesh::connectivity::topology::Plane;
use crate::mesh::grid::Block;

/// The direction in which the radius grows. The error is about the grid.
pub fn radial(blocks: &[Block], plane: Option<&Plane>) -> Result<Vector, String> {
    let Some(&Plane { basis: [_, outwards, _], .. }) = plane else {
        return Err("`physics.axisymmetric` needs a 2D grid, with the axis along x. Remove it: a wedge that is one cell thick is solved as axisymmetric without it, and any other grid in 3D.".into());
    };
    let points = || blocks.iter().flat_map(|block| &block.points);
    let reach = points().map(|&x| dot(x, outwards)).fold(0.0, f64::max);
    match points().find(|&&x| dot(x, outwards) < -1e-9 * reach) {
        Some(&x) => Err(format!(
            "`physics.axisymmetric` revolves the grid about the x axis, but the point {} lies below that. Give only the half above it.",
            position_text(x)
        )),
        None => Ok(outwards),
    }
}

pub fn require_axial_stream(physics: &Physics, outwards: Vector) -> Result<(), String> {
    let velocity = physics.reference.drag_direction;
    if dot(velocity, outwards).abs() > 1e-9 * norm(velocity) {
        return Err(
            "an axisymmetric stream runs along the axis. Remove `flow.alpha`, or use a 3D grid."
                .into(),
        );
    }
    Ok(())
}
