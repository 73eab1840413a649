//! A grid that is one cell thick round the x axis, and its middle plane.
//!
//! The cells have flat faces, so at a distance `r` from the axis in the middle plane they are
//! `2 r tan(angle / 2)` wide. The wedge's areas and volumes are therefore one fixed fraction of those
//! of the rings that its middle plane sweeps, whatever its angle.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::connectivity::one_to_one::ROUNDING;
use super::connectivity::topology::Plane;
use super::grid::{Block, Side};
use super::plane::{STRAIGHTNESS, rungs};
use super::wall_distance::Corners;
use crate::base::vector::{IDENTITY, Vector, add, cross, dot, mean, norm, scale, sub, unit};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wedge {
    /// The middle plane. Its directions are axial, radial and circumferential.
    pub plane: Plane,
    /// The tangent of half its angle.
    slope: f64,
    /// For each block, 1 if its index rises in the circumferential direction, and else -1.
    senses: Vec<f64>,
}

impl Wedge {
    /// `None` unless every block spans the same angle about the x axis with one cell.
    pub fn find(blocks: &[Block]) -> Option<Self> {
        (0..3).filter(|&axis| blocks[0].size[axis] == 2).find_map(|axis| Self::across(blocks, axis))
    }

    /// The wedge that `axis` of the first block crosses, if there is one.
    fn across(blocks: &[Block], axis: usize) -> Option<Self> {
        let [middle, step] = rungs(&blocks[0], axis)
            .fold([[0.0; 3]; 2], |[middle, step], (a, b)| {
                [add(middle, add(a, b)), add(step, sub(b, a))]
            });
        let rounded = |part: f64| if part.abs() < ROUNDING { 0.0 } else { part };
        let radial = unit(unit([0.0, middle[1], middle[2]]).map(rounded));
        let basis = [IDENTITY[0], radial, cross(IDENTITY[0], radial).map(|part| part + 0.0)];
        let slope = dot(step, basis[2]).abs() / dot(middle, radial);
        if !slope.is_normal() {
            return None;
        }
        let plane = Plane { span_axis: Vec::new(), basis };
        let mut wedge = Self { plane, slope, senses: Vec::new() };
        for block in blocks {
            let axes = (0..3).filter(|&axis| block.size[axis] == 2);
            let (axis, sense) = axes
                .flat_map(|axis| [(axis, 1.0), (axis, -1.0)])
                .find(|&(axis, sense)| wedge.is_spanned_by(block, axis, sense))?;
            wedge.plane.span_axis.push(axis);
            wedge.senses.push(sense);
        }
        Some(wedge)
    }

    fn is_spanned_by(&self, block: &Block, axis: usize, sense: f64) -> bool {
        rungs(block, axis).all(|(a, b)| {
            let middle = self.onto_plane(mean(&[a, b]));
            let tolerance = STRAIGHTNESS * norm(sub(b, a)) + ROUNDING * (norm(a) + norm(b));
            [(a, -sense), (b, sense)]
                .iter()
                .all(|&(point, way)| norm(sub(point, self.shifted(middle, way))) <= tolerance)
        })
    }

    /// The nearest point of the middle plane, which ends at the axis.
    fn onto_plane(&self, point: Vector) -> Vector {
        let [axial, radial, _] = self.plane.basis;
        add(scale(axial, point[0]), scale(radial, dot(point, radial).max(0.0)))
    }

    /// A point of the middle plane, moved to one side if `way` is 1 and to the other if it is -1.
    fn shifted(&self, point: Vector, way: f64) -> Vector {
        let [_, radial, span] = self.plane.basis;
        add(point, scale(span, way * self.slope * dot(point, radial)))
    }

    pub fn degrees(&self) -> f64 {
        2.0 * self.slope.atan().to_degrees()
    }

    /// Its part of the areas and volumes of whole rings.
    pub fn ring_fraction(&self) -> f64 {
        self.slope / PI
    }

    /// The points of a block in the middle plane.
    pub fn flattened(&self, number: usize, block: &Block) -> Block {
        let (axis, mut size) = (self.plane.span_axis[number], block.size);
        size[axis] = 1;
        let points = rungs(block, axis).map(|(a, b)| self.onto_plane(mean(&[a, b])));
        Block { size, points: points.collect() }
    }

    /// The inverse of [`Wedge::flattened`], for any part of a block.
    pub fn thickened(&self, number: usize, flat: &Block) -> Block {
        let (axis, mut size) = (self.plane.span_axis[number], flat.size);
        size[axis] = 2;
        Block::from_fn(size, |mut index| {
            let place = std::mem::take(&mut index[axis]) as f64 - 0.5;
            self.point(number, flat.point(index), place)
        })
    }

    /// The point at a `place` from -1/2 to 1/2 along a block's index across the wedge.
    pub fn point(&self, block: usize, middle: Vector, place: f64) -> Vector {
        self.shifted(middle, 2.0 * place * self.senses[block])
    }

    /// The cosine and the sine of the angle from the middle plane to such a `place`.
    pub fn turn(&self, block: usize, place: f64) -> [f64; 2] {
        let slope = 2.0 * place * self.senses[block] * self.slope;
        [1.0, slope].map(|part| part / slope.hypot(1.0))
    }

    /// The face that crosses the wedge at an edge of the middle plane, which is given as a face of
    /// no width.
    pub fn face(&self, [first, _, last, _]: Corners) -> Corners {
        [(first, -1.0), (first, 1.0), (last, 1.0), (last, -1.0)]
            .map(|(point, way)| self.shifted(point, way))
    }

    /// The unit normal out of a block's `side` across the wedge.
    pub fn outward(&self, block: usize, side: Side) -> Vector {
        let ([_, radial, span], way) = (self.plane.basis, side.outward() as f64);
        unit(sub(scale(span, way * self.senses[block]), scale(radial, self.slope)))
    }
}
