//! A sparse block matrix, and the two ways of relaxing it.
//!
//! Both factor it as `(D + L) D⁻¹ (D + U)`, and differ in which couplings change `D`. Line
//! Gauss-Seidel (Shen, Wang and Zha, Eqs. 21 to 23) takes those along each line, and so solves the
//! line exactly. The incomplete factorisation takes them all, and so also copes where cells are
//! thin across the lines.

use std::ops::Range;

use super::blocks::{Blocks, product};
use super::graph::Graph;
use crate::lanes::{Column, Node, Simd, each, on_columns};

pub struct Matrix<const N: usize> {
    pub graph: Graph,
    /// One for each of the graph's entries.
    pub blocks: Blocks<N>,
    /// `D⁻¹`, for each node.
    inverses: Blocks<N>,
}

impl<const N: usize> Matrix<N> {
    pub fn new(graph: Graph) -> Self {
        Self { blocks: Blocks::new(graph.columns.len()), inverses: Blocks::new(graph.nodes), graph }
    }

    pub fn factor_incomplete(&mut self, simd: Simd) {
        on_columns!(simd, C => for node in 0..self.graph.nodes {
            self.eliminate::<C>(node, self.graph.lower.row(node));
        });
    }

    pub fn factor_lines(&mut self, simd: Simd, lines: &[Range<u32>]) {
        on_columns!(simd, C => for line in lines {
            for node in line.start as usize..line.end as usize {
                // The node before it in its line is its last lower neighbour.
                let end = self.graph.lower.row(node).end;
                self.eliminate::<C>(node, end - usize::from(node > line.start as usize)..end);
            }
        });
    }

    #[inline(always)]
    fn eliminate<C: Column>(&mut self, node: usize, entries: Range<usize>) {
        let mut diagonal: [C; N] = self.blocks.columns(node);
        for entry in entries {
            let earlier = self.graph.columns[entry] as usize;
            let mut back = self.graph.upper.row(earlier).start;
            while self.graph.columns[back] as usize != node {
                back += 1;
            }
            let (lower, inverse) = (self.blocks.columns::<C>(entry), self.inverses.get(earlier));
            let multiplier: [C; N] = each!(c in N => product(lower, &inverse[c]));
            let upper = self.blocks.get(back);
            diagonal = each!(c in N => diagonal[c].minus(product(multiplier, &upper[c])));
        }
        self.inverses.set_inverse(node, diagonal);
    }

    /// `sum`, less the products of `entries` with their nodes in `x`.
    #[inline(always)]
    fn less<C: Column>(&self, mut sum: C, entries: Range<usize>, x: &[Node]) -> C {
        for entry in entries {
            sum = sum.minus(self.blocks.times(entry, &x[self.graph.columns[entry] as usize]));
        }
        sum
    }

    #[inline(always)]
    fn divided<C: Column>(&self, node: usize, value: C) -> C {
        self.inverses.times(node, &Node(value.values()))
    }

    /// `defect = b - A x`, where `x` has its ghosts.
    pub fn defect(&self, simd: Simd, b: &[Node], x: &[Node], defect: &mut [Node]) {
        let graph = &self.graph;
        on_columns!(simd, C => for node in 0..graph.nodes {
            let mut sum = C::new(&b[node].0).minus(self.blocks.times(node, &x[node]));
            sum = self.less(sum, graph.lower.row(node), x);
            sum = self.less(sum, graph.upper.row(node), x);
            defect[node].0 = self.less(sum, graph.outer.row(node), x).values();
        });
    }

    /// Replaces `x` by the incomplete factors' solution for it, within each piece.
    pub fn solve_incomplete(&self, simd: Simd, x: &mut [Node]) {
        let graph = &self.graph;
        on_columns!(simd, C => {
            for node in 0..graph.nodes {
                let sum = self.less(C::new(&x[node].0), graph.lower.row(node), x);
                x[node].0 = self.divided(node, sum).values();
            }
            for node in (0..graph.nodes).rev() {
                let sum = self.less(C::splat(0.0), graph.upper.row(node), x);
                x[node].0 = C::new(&x[node].0).plus(self.divided(node, sum)).values();
            }
        });
    }

    /// Improves `x` by solving each line in turn, with the newest values of the others.
    pub fn sweep_lines<'a>(
        &self,
        simd: Simd,
        lines: impl Iterator<Item = &'a Range<u32>>,
        b: &[Node],
        x: &mut [Node],
    ) {
        let graph = &self.graph;
        on_columns!(simd, C => for line in lines {
            let (first, last) = (line.start as usize, line.end as usize - 1);
            for node in first..=last {
                // The node after it in its line is its first upper neighbour.
                let upper = graph.upper.row(node);
                let mut sum = self.less(C::new(&b[node].0), upper.start + usize::from(node < last)..upper.end, x);
                sum = self.less(sum, graph.outer.row(node), x);
                sum = self.less(sum, graph.lower.row(node), x);
                x[node].0 = self.divided(node, sum).values();
            }
            for node in (first..last).rev() {
                let coupling: C = self.blocks.times(graph.upper.row(node).start, &x[node + 1]);
                x[node].0 = C::new(&x[node].0).minus(self.divided(node, coupling)).values();
            }
        });
    }
}
