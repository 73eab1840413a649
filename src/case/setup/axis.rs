//! Checks that faces on an axis have the boundary type `axis`, and that no other faces do.

use super::boundary_requests::BoundaryRequest;
use crate::base::error::Result;
use crate::base::vector::{Vector, dot};
use crate::case::tables::boundary::Kind;
use crate::mesh::connectivity::block_faces::BlockFaces;
use crate::mesh::grid::Region;

/// A point is on the axis within this fraction of its cell's height.
pub(super) const ON_AXIS: f64 = 1e-3;

/// `outwards` is present in axisymmetric flow.
pub fn check_axis(
    block_faces: &BlockFaces,
    outwards: Option<Vector>,
    requests: &[BoundaryRequest],
    regions: &[(Region, Option<usize>)],
) -> Result<()> {
    for (region, request) in regions {
        let Some(request) = request.map(|number| &requests[number]) else { continue };
        for number in
            block_faces.numbers(region).filter(|_| outwards.is_some() || request.kind == Kind::Axis)
        {
            let face = block_faces.face(number);
            let shape = block_faces.shape(&face);
            let height = ON_AXIS * shape.spacing[face.side.axis];
            let is_on_axis = match outwards {
                Some(outwards) => dot(shape.center, outwards) < height,
                None => {
                    shape.area <= height * height || block_faces.cell(&face).is_collapsed(face.side)
                }
            };
            if request.kind == Kind::Axis && !is_on_axis {
                return Err(request.refuse(format!(
                    "{} is not an axis. An axis is a side of a 3D grid that has shrunk to a line, or with `physics.axisymmetric = true`, the x axis of a 2D grid. For a plane, use `symmetry`.",
                    block_faces.text(number)
                )));
            }
            if is_on_axis && ![Kind::Axis, Kind::Symmetry].contains(&request.kind) {
                return Err(request.refuse(format!(
                    "this {} takes {}, which lies on the axis. Give that a boundary of type `axis`.",
                    request.kind.name(),
                    block_faces.text(number)
                )));
            }
        }
    }
    Ok(())
}
