//! When smaller steps do not help: falls back to first order round the cells in trouble, and
//! failing that, says where they are.

use super::update_limit::limit_ratio;
use crate::base::field::{Index, shifted, signed};
use crate::base::simd::Scalar;
use crate::mesh::grid::{Range, Side};
use crate::physics::state::equation;
use crate::physics::state::variable::{self, VELOCITY};
use crate::solver::divergence::Divergence;
use crate::solver::level::Level;

/// Cells whose strain is at least this share of the worst one's are in trouble too.
const COMPANY: f64 = 0.1;
/// How many cells beyond them also fall back: as far as their values reach in a reconstruction.
const MARGIN: usize = 3;

impl Level {
    /// How hard the last step strained a cell, and which unknown the most.
    fn strain(&self, tile: usize, cell: Index) -> (f64, usize) {
        let count = equation::mean_flow(self.discretization.domain.dimension());
        let cells = self.now.flow[tile].row_view(cell).reader(count, 1);
        let change = self.change[tile].row_view(cell).reader(count, 1);
        let strain = |unknown| {
            let near_vacuum =
                unknown < VELOCITY && cells.get::<f64>(unknown, 0) < 2.0 * self.vacuum;
            let is_lost = near_vacuum || !self.now.residual[tile].get(cell, unknown).is_finite();
            let limit_ratio: f64 = limit_ratio(&cells, &change, unknown, 0);
            (if is_lost { f64::MAX } else { limit_ratio.at_least(0.0).at_most(1e300) }, unknown)
        };
        (0..count).map(strain).max_by(|a, b| a.0.total_cmp(&b.0)).expect("some unknowns")
    }

    fn cells(&self) -> impl Iterator<Item = (usize, Index)> + use<> {
        let sizes: Vec<_> =
            self.discretization.domain.tiles().iter().map(|tile| tile.size).collect();
        sizes.into_iter().enumerate().flat_map(|(tile, size)| {
            Range::whole(size).iter().map(move |cell| (tile, signed(cell)))
        })
    }

    /// The most strained cell of the whole grid, in this level's indices, and its strain. Collective.
    pub fn worst_cell(&self) -> (Divergence, f64) {
        let strains = self.cells().map(|(tile, cell)| (self.strain(tile, cell), tile, cell));
        let own = strains.max_by(|a, b| a.0.0.total_cmp(&b.0.0));
        self.worst_of_all(own.map(|((strain, unknown), tile, cell)| {
            let variable = ["pressure", "density", "velocity"][unknown.min(VELOCITY)];
            (Divergence::Unphysical(self.place(tile, cell), variable.into()), strain)
        }))
    }

    /// Returns how many cells of the whole grid are now of first order. Collective.
    pub fn fall_back(&mut self) -> usize {
        let (dimension, threshold) =
            (self.discretization.domain.dimension(), self.worst_cell().1 * COMPANY);
        let order_blending = variable::order_blending(dimension);
        let mut marks = self.discretization.domain.fields(1, 1);
        let mut marked: Vec<_> =
            self.cells().filter(|&(tile, cell)| self.strain(tile, cell).0 >= threshold).collect();
        for _ in 0..MARGIN {
            marked.iter().for_each(|&(tile, cell)| marks[tile].set(cell, 0, 1.0));
            self.discretization.domain.halo.fill(&mut marks, 1, |_, _, _| {}, |_, _| {});
            let touches = |&(tile, cell): &(usize, Index)| {
                Side::all(dimension)
                    .any(|side| marks[tile].get(shifted(cell, side.axis, side.outward()), 0) > 0.0)
            };
            marked.extend(self.cells().filter(touches));
        }
        marked.iter().for_each(|&(tile, cell)| self.now.flow[tile].set(cell, order_blending, 0.0));
        self.accept_flow();
        let own = self
            .cells()
            .filter(|&(tile, cell)| self.now.flow[tile].get(cell, order_blending) == 0.0)
            .count();
        self.discretization.domain.ranks.allgather(own).into_iter().sum()
    }

    /// Gives every cell the full order (1) or the first (0). Collective.
    pub fn set_order_blending(&mut self, value: f64) {
        let order_blending = variable::order_blending(self.discretization.domain.dimension());
        self.cells().for_each(|(tile, cell)| self.now.flow[tile].set(cell, order_blending, value));
        self.accept_flow();
    }
}
