//! Finds the grids that can run as 2D: those with one plane of points, and straight extrusions.

use std::array::from_fn;

use super::connectivity::one_to_one::ROUNDING;
use super::connectivity::topology::Plane;
use super::grid::{Block, Range, Side};
use crate::base::vector::{IDENTITY, Matrix, Vector, add, cross, dot, norm, scale, sub, unit};

/// How far the two planes may be from an extrusion, as a fraction of the distance between them.
pub const STRAIGHTNESS: f64 = 1e-4;

/// The plane of a grid that has blocks with one plane of points; `None` if it has no such block.
pub fn of_flat_grid(blocks: &[Block]) -> Result<Option<Plane>, String> {
    let flat_axes = |block: &Block| block.size.iter().filter(|&&points| points == 1).count();
    if blocks.iter().all(|block| flat_axes(block) == 0) {
        return Ok(None);
    }
    if let Some(number) = blocks.iter().position(|block| flat_axes(block) != 1) {
        let [i, j, k] = blocks[number].size;
        return Err(format!(
            "block {} has {i} x {j} x {k} points. Either every block is 2D, with one plane of \
             points, or every block has at least two points along each index.",
            number + 1
        ));
    }
    let origin = blocks[0].points[0];
    let offsets = || blocks.iter().flat_map(|block| &block.points).map(|&point| sub(point, origin));
    let longest = |a: Vector, b: Vector| if dot(b, b) > dot(a, a) { b } else { a };
    let across = offsets().fold([0.0; 3], longest);
    let normal = unit(offsets().map(|offset| cross(across, offset)).fold([0.0; 3], longest));
    let tolerance = 10.0 * ROUNDING * (norm(across) + norm(origin));
    if norm(normal) == 0.0 || offsets().any(|offset| dot(offset, normal).abs() > tolerance) {
        return Err("its blocks have one layer of points, but do not span a plane. \
                    A surface grid cannot be solved on: give a volume grid."
            .into());
    }
    let span_axis =
        blocks.iter().flat_map(|block| block.size.iter().position(|&points| points == 1));
    Ok(Some(Plane { span_axis: span_axis.collect(), basis: basis(normal) }))
}

/// Each way to see the grid as a plane drawn out by one cell, at right angles to itself.
pub fn extrusions(blocks: &[Block]) -> impl Iterator<Item = Plane> {
    let first = &blocks[0];
    (0..3).rev().filter(|&axis| first.size[axis] == 2).filter_map(move |axis| {
        let sum = rungs(first, axis).fold([0.0; 3], |sum, (a, b)| add(sum, sub(b, a)));
        let step = scale(sum, 2.0 / first.points.len() as f64);
        let origin = first.points[0];
        let is_rung = |from: Vector, to: Vector| {
            let tolerance = STRAIGHTNESS * norm(step) + ROUNDING * (norm(from) + norm(origin));
            norm(sub(sub(to, from), step)) < tolerance.min(0.1 * norm(step))
                && dot(sub(from, origin), unit(step)).abs() < tolerance
        };
        let span_axis = blocks.iter().map(|block| {
            (0..3).find(|&axis| {
                block.size[axis] == 2
                    && rungs(block, axis).all(|(a, b)| is_rung(a, b) || is_rung(b, a))
            })
        });
        Some(Plane { span_axis: span_axis.collect::<Option<_>>()?, basis: basis(unit(step)) })
    })
}

/// Leaves each block one plane of points, which passes through the grid's first point.
pub fn flatten(blocks: &mut [Block], plane: &Plane) {
    let (origin, span) = (blocks[0].points[0], plane.basis[2]);
    for (block, &axis) in blocks.iter_mut().zip(&plane.span_axis) {
        let mut size = block.size;
        size[axis] = 1;
        *block = Block::from_fn(size, |index| {
            let point = block.point(index);
            sub(point, scale(span, dot(sub(point, origin), span)))
        });
    }
}

/// The pairs of points that face each other across an axis with two planes.
pub(super) fn rungs(block: &Block, axis: usize) -> impl Iterator<Item = (Vector, Vector)> {
    let layer = |high| Range::whole(block.size).layer(Side { axis, high }).iter();
    layer(false).zip(layer(true)).map(|(a, b)| (block.point(a), block.point(b)))
}

/// The first row is as near to x as the plane allows, and the second points up y or z.
fn basis(normal: Vector) -> Matrix {
    let normal = unit(normal.map(|x| if x.abs() < ROUNDING { 0.0 } else { x }));
    let downstream = IDENTITY[usize::from(normal[0].abs() > 0.9)];
    let first = unit(sub(downstream, scale(normal, dot(downstream, normal))));
    let second = cross(normal, first);
    let upward = if second[1].abs() > second[2].abs() { second[1] } else { second[2] };
    let second = scale(second, upward.signum());
    [first, second, cross(first, second)].map(|row| from_fn(|c| row[c] + 0.0))
}
