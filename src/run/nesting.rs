//! Whether a checkpoint's grid is the case's, or another level of it; and interpolation between them.

use std::array::from_fn;

use crate::base::error::{Error, Result};
use crate::base::vector::{extent, norm, sub};
use crate::formats::checkpoint::{Lines, Reader, cells_between};
use crate::mesh::cell::position_text;
use crate::mesh::connectivity::one_to_one::ROUNDING;
use crate::mesh::grid::{Block, Range};
use crate::mesh::plane::STRAIGHTNESS;

/// Machines may differ by this fraction of a number, when they make a grid or a state from one input.
pub const ROUND_OFF: f64 = 1e-12;
/// Levels of a grid come in separate files, whose points may differ by this fraction of a cell.
const POINT_TOLERANCE: f64 = 0.01;

/// The grid of a checkpoint, or of a flow in memory.
pub trait StoredGrid {
    /// The points of each block along each axis.
    fn sizes(&self) -> Result<Vec<[usize; 3]>>;
    fn coordinate(&self, block: usize, axis: usize) -> Result<Vec<f64>>;
    fn refuse(&self, reason: String) -> Error;
}

impl StoredGrid for Reader {
    fn sizes(&self) -> Result<Vec<[usize; 3]>> {
        Reader::sizes(self)
    }

    fn coordinate(&self, block: usize, axis: usize) -> Result<Vec<f64>> {
        Reader::coordinate(self, block, axis)
    }

    fn refuse(&self, reason: String) -> Error {
        Reader::refuse(self, reason)
    }
}

pub fn require_same_grid(checkpoint: &dyn StoredGrid, blocks: &[Block]) -> Result<()> {
    let cure = "If it is another level of this grid, start from it with --fresh and --from. \
                Else choose another --out, or discard it with --fresh.";
    compare(
        checkpoint,
        blocks,
        cure,
        |given, stored| given == stored,
        |block, index| ROUND_OFF * norm(block.point(index)),
    )
}

pub fn require_nested_grid(checkpoint: &dyn StoredGrid, blocks: &[Block]) -> Result<()> {
    let cure = "A warm start needs a level of the same grid: the finer must have every point of the coarser.";
    let nest = |given: usize, stored: usize| {
        let (fewer, more) = (given.min(stored) - 1, given.max(stored) - 1);
        // A wedge has one plane of points if it is solved as axisymmetric, and else two.
        more.is_multiple_of(fewer) || more == 1
    };
    compare(checkpoint, blocks, cure, nest, |block, index| {
        2.0 * ROUNDING * norm(block.point(index)) + POINT_TOLERANCE * shortest_edge(block, index)
    })
}

/// Checks that the counts of points `fit`, and that the points which both grids have are the same.
fn compare(
    checkpoint: &dyn StoredGrid,
    blocks: &[Block],
    cure: &str,
    fit: impl Fn(usize, usize) -> bool,
    tolerance: impl Fn(&Block, [usize; 3]) -> f64,
) -> Result<()> {
    let refuse =
        |detail: String| Err(checkpoint.refuse(format!("it is of another grid: {detail}. {cure}")));
    let sizes = checkpoint.sizes()?;
    if sizes.len() != blocks.len() {
        return refuse(format!(
            "it has {} blocks, and the case's has {}",
            sizes.len(),
            blocks.len()
        ));
    }
    for (number, (block, size)) in blocks.iter().zip(sizes).enumerate() {
        if !(0..3).all(|axis| fit(block.size[axis], size[axis])) {
            let (number, given) = (number + 1, block.size);
            return refuse(format!(
                "its block {number} has {size:?} points, and the case's has {given:?}"
            ));
        }
        let shared: [usize; 3] = from_fn(|axis| size[axis].min(block.size[axis]));
        let spread = |index: [usize; 3], size: [usize; 3]| {
            from_fn(|axis| index[axis] * (size[axis] - 1) / (shared[axis] - 1).max(1))
        };
        // Where one grid has a single plane, that lies midway between the other's two.
        let matching = |index: [usize; 3], size: [usize; 3]| {
            let counts = from_fn(|axis| if shared[axis] == 1 { size[axis] } else { 1 });
            Range::at(spread(index, size), counts).iter()
        };
        for axis in 0..3 {
            let stored = checkpoint.coordinate(number, axis)?;
            let moved = Range::whole(shared).iter().find(|&index| {
                let [a, b] =
                    extent(matching(index, size).map(|at| stored[Range::whole(size).position(at)]));
                let [c, d] = extent(matching(index, block.size).map(|at| block.point(at)[axis]));
                let gap = 0.5 * ((a + b) - (c + d)).abs() - STRAIGHTNESS * ((b - a) + (d - c));
                gap > 0.0 && gap > tolerance(block, spread(index, block.size))
            });
            if let Some(index) = moved {
                let (number, place) =
                    (number + 1, position_text(block.point(spread(index, block.size))));
                return refuse(format!("it lacks the point of block {number} at {place}"));
            }
        }
    }
    Ok(())
}

fn shortest_edge(block: &Block, index: [usize; 3]) -> f64 {
    let edge = |axis: usize| {
        let mut neighbour = index;
        neighbour[axis] = index[axis].checked_sub(1).unwrap_or(1);
        norm(sub(block.point(neighbour), block.point(index)))
    };
    (0..3).filter(|&axis| block.size[axis] > 1).map(edge).fold(f64::INFINITY, f64::min)
}

/// Linear in the indices, between the centres of a checkpoint's cells. It makes no new extremes.
pub struct Interpolation {
    /// For each axis and each wanted cell, the stored cells on its two sides, with their weights.
    neighbours: [Vec<[(usize, f64); 2]>; 3],
}

impl Interpolation {
    /// To the `wanted` cells of a block of `cells`, from the cells between `lines`.
    pub fn new(lines: &Lines, cells: [usize; 3], wanted: Range) -> Self {
        let along = |axis: usize| {
            let (lines, count) = (&lines[axis], cells_between(lines)[axis]);
            let centres: Vec<_> =
                lines.windows(2).map(|ends| (ends[0] + ends[1]) as f64 / 2.0).collect();
            let neighbours = |cell: usize| {
                let place = (cell as f64 + 0.5) * lines[count] as f64 / cells[axis] as f64;
                let beyond = centres.partition_point(|&centre| centre <= place);
                let (low, high) = (beyond.saturating_sub(1), beyond.min(count - 1));
                let weight = if low < high {
                    (place - centres[low]) / (centres[high] - centres[low])
                } else {
                    0.0
                };
                [(low, 1.0 - weight), (high, weight)]
            };
            (wanted.start[axis]..wanted.end[axis]).map(neighbours).collect()
        };
        Self { neighbours: from_fn(along) }
    }

    /// The stored cells that it reads.
    pub fn source(&self) -> Range {
        Range {
            start: self.neighbours.each_ref().map(|cells| cells[0][0].0),
            end: self.neighbours.each_ref().map(|cells| cells[cells.len() - 1][1].0 + 1),
        }
    }

    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let source = self.source();
        let sample = |cell: [usize; 3]| {
            let term = |corner: [usize; 3]| {
                let [i, j, k] = from_fn(|axis| self.neighbours[axis][cell[axis]][corner[axis]]);
                i.1 * j.1 * k.1 * values[source.position([i.0, j.0, k.0])]
            };
            Range::whole([2; 3]).iter().map(term).sum()
        };
        Range::whole(self.neighbours.each_ref().map(Vec::len)).iter().map(sample).collect()
    }
}
