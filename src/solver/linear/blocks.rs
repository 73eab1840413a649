//! Small dense blocks in single precision, with a block's rows on the SIMD lanes.
//!
//! A block is stored by columns with no padding. A load of a column therefore runs on into the
//! next, and the lanes beyond the first `N` hold numbers that nothing reads.

use crate::base::huge_pages;
use crate::base::simd::{Column, Node, each, prefetch};

/// `N` by `N` blocks, one after another.
pub struct Blocks<const N: usize>(Vec<f32>);

impl<const N: usize> Blocks<N> {
    pub fn new(count: usize) -> Self {
        Self(huge_pages::filled(0.0, count * N * N + 8))
    }

    pub fn values(&self) -> &[f32] {
        &self.0
    }

    pub fn clear(&mut self) {
        self.0.fill(0.0);
    }

    /// A block's columns.
    #[inline(always)]
    pub fn get(&self, block: usize) -> &[[f32; N]; N] {
        self.0[block * N * N..].as_chunks().0.first_chunk().expect("a block")
    }

    #[inline(always)]
    pub fn get_mut(&mut self, block: usize) -> &mut [[f32; N]; N] {
        self.0[block * N * N..].as_chunks_mut().0.first_chunk_mut().expect("a block")
    }

    /// Adds `factor` times a block.
    #[inline(always)]
    pub fn add<C: Column>(&mut self, block: usize, factor: f32, columns: &[[f32; N]; N]) {
        let (sums, sums_left) = self.get_mut(block).as_flattened_mut().as_chunks_mut::<8>();
        let (values, values_left) = columns.as_flattened().as_chunks::<8>();
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum = C::new(value).fma(C::splat(factor), C::new(sum)).values();
        }
        for (sum, value) in sums_left.iter_mut().zip(values_left) {
            *sum += factor * value;
        }
    }

    #[inline(always)]
    pub fn columns<C: Column>(&self, block: usize) -> [C; N] {
        let values = &self.0[block * N * N..][..N * N - N + 8];
        each!(c in N => C::load(&values[c * N..]))
    }

    #[inline(always)]
    pub fn prefetch(&self, blocks: std::ops::Range<usize>) {
        for start in (blocks.start * N * N..blocks.end * N * N).step_by(16) {
            prefetch(self.0.as_ptr().wrapping_add(start));
        }
    }

    /// A block times a node's values.
    #[inline(always)]
    pub fn times<C: Column>(&self, block: usize, node: &Node) -> C {
        product::<C, N>(self.columns(block), &node.0)
    }

    /// Stores the inverse of `columns`. It is found without pivoting: the order of the unknowns
    /// keeps the pivots large.
    #[inline(always)]
    pub fn set_inverse<C: Column>(&mut self, block: usize, mut columns: [C; N]) {
        let mut inverse: [C; N] = each!(c in N => C::new(&each!(row in 8 => f32::from(row == c))));
        for pivot in 0..N {
            let row: [f32; N] = each!(c in N => columns[c].values()[pivot]);
            let scale = C::splat(1.0 / row[pivot]);
            let (column, partner) = (columns[pivot].times(scale), inverse[pivot].times(scale));
            for c in 0..N {
                let factor = C::splat(-row[c]);
                columns[c] = if c == pivot { column } else { column.fma(factor, columns[c]) };
                inverse[c] = if c == pivot { partner } else { partner.fma(factor, inverse[c]) };
            }
        }
        let stored = self.get_mut(block);
        for c in 0..N {
            stored[c].copy_from_slice(&inverse[c].values()[..N]);
        }
    }
}

/// In two chains of sums, since a line solve waits for each product.
#[inline(always)]
pub fn product<C: Column, const N: usize>(columns: [C; N], values: &[f32]) -> C {
    let mut sums: [C; 2] = each!(c in 2 => columns[c].times(C::splat(values[c])));
    for c in 2..N {
        sums[c % 2] = columns[c].fma(C::splat(values[c]), sums[c % 2]);
    }
    sums[0].plus(sums[1])
}
