//! A box of a tile's cells or points that may reach into its ghosts.

use std::array::from_fn;

use super::grid::Range;
use crate::base::field::Index;

/// Along one axis: the ghosts before a tile's first cell, and the entries beyond its last.
pub type Reach = [usize; 2];

#[derive(Clone, Copy)]
pub struct Extent {
    start: Index,
    size: [usize; 3],
}

impl Extent {
    pub fn new(cells: [usize; 3], dimension: usize, along: impl Fn(usize) -> Reach) -> Self {
        let reach: [Reach; 3] = from_fn(|axis| if axis < dimension { along(axis) } else { [0; 2] });
        Self {
            start: reach.map(|[before, _]| -(before as isize)),
            size: from_fn(|axis| reach[axis][0] + cells[axis] + reach[axis][1]),
        }
    }

    pub fn length(self) -> usize {
        self.size[0]
    }

    pub fn indices(self) -> impl Iterator<Item = Index> {
        let place = move |index: [usize; 3]| from_fn(|a| self.start[a] + index[a] as isize);
        Range::whole(self.size).iter().map(place)
    }

    /// The first entry of each row.
    pub fn rows(self) -> impl Iterator<Item = Index> {
        Self { size: [1, self.size[1], self.size[2]], ..self }.indices()
    }
}
