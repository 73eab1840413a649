//! Linear multigrid on the first-order Jacobian, with the incomplete factorisation as its smoother.
//!
//! A coarse node is a small box of finer ones, and its blocks are their sums. So it needs no coarse
//! geometry or boundary conditions, and suits grids of any size.

use std::collections::HashMap;

use super::graph::{Graph, Id, id};
use super::relax::Matrix;
use crate::lanes::{Node, Simd};
use crate::tune;

pub struct Multigrid<const N: usize> {
    pub matrix: Matrix<N>,
    /// The right-hand side, and the solution with its ghosts.
    pub b: Vec<Node>,
    pub x: Vec<Node>,
    defect: Vec<Node>,
    coarser: Option<Box<Coarser<N>>>,
    level: usize,
    lines: Vec<std::ops::Range<u32>>,
}

struct Coarser<const N: usize> {
    grid: Multigrid<N>,
    /// The coarse node of each node, and the coarse entry of each entry.
    nodes: Vec<u32>,
    entries: Vec<u32>,
}

/// A node's tile, and its indices there on its own level.
type Place = (u32, [u32; 3]);

impl<const N: usize> Multigrid<N> {
    /// `line_axes` are the tiles'. There are `levels` levels below this one.
    pub fn new(
        mut graph: Graph,
        lines: Vec<std::ops::Range<u32>>,
        places: &[Place],
        line_axes: &[usize],
        levels: usize,
        level: usize,
    ) -> Self {
        let coarser = (levels > 0).then(|| {
            Box::new(Coarser::new(&mut graph, &lines, places, line_axes, levels - 1, level + 1))
        });
        let zeros = |length| vec![Node::default(); length];
        Self {
            b: zeros(graph.nodes),
            x: zeros(graph.width()),
            defect: zeros(graph.nodes),
            matrix: Matrix::new(graph),
            coarser,
            level,
            lines,
        }
    }

    /// Sums the coarser matrices from this one, and factors them all.
    pub fn factor(&mut self, simd: Simd) {
        if tune("ILU", 0.0) > 0.0 {
            self.matrix.factor_incomplete(simd)
        } else {
            self.matrix.factor_lines(simd, &self.lines)
        }
        let Some(coarser) = &mut self.coarser else { return };
        let sums = &mut coarser.grid.matrix.blocks;
        sums.clear();
        for (entry, &sum) in coarser.entries.iter().enumerate() {
            sums.add(sum as usize, 1.0, self.matrix.blocks.get(entry));
        }
        coarser.grid.factor(simd);
    }

    /// Finds `x` roughly from `b`: first on the coarser levels, and then by smoothing.
    pub fn solve(&mut self, simd: Simd) {
        let pre = tune("PRE", 0.0) > self.level as f64 || self.coarser.is_none();
        self.x.fill(Node::default());
        if pre {
            self.smooth(simd, false);
        }
        let cycles = if self.level > 0 && (self.level as f64) <= tune("WLEV", 0.0) { 2 } else { 1 };
        for cycle in 0..cycles {
            if self.coarser.is_some() {
                if pre || cycle > 0 {
                    self.find_defect(simd);
                }
                let coarser = self.coarser.as_mut().unwrap();
                let defect = if pre || cycle > 0 { &self.defect } else { &self.b };
                coarser.grid.b.fill(Node::default());
                defect
                    .iter()
                    .zip(&coarser.nodes)
                    .for_each(|(defect, &sum)| add(&mut coarser.grid.b[sum as usize], defect));
                coarser.grid.solve(simd);
                let damp = tune("DAMP", 1.0) as f32;
                self.x.iter_mut().zip(&coarser.nodes).for_each(|(x, &sum)| {
                    add(x, &Node(coarser.grid.x[sum as usize].0.map(|v| v * damp)))
                });
            }
            let sweeps = if self.level == 0 { tune("POST", 2.0) } else { tune("CPOST", 1.0) };
            for sweep in 0..sweeps as usize {
                self.smooth(simd, (sweep % 2 == 0) == pre);
            }
        }
    }

    fn smooth(&mut self, simd: Simd, backward: bool) {
        if tune("ILU", 0.0) > 0.0 {
            self.find_defect(simd);
            self.matrix.solve_incomplete(simd, &mut self.defect);
            self.x.iter_mut().zip(&self.defect).for_each(|(x, change)| add(x, change));
            return;
        }
        self.matrix.graph.refresh(&mut self.x);
        if backward {
            self.matrix.sweep_lines(simd, self.lines.iter().rev(), &self.b, &mut self.x);
        } else {
            self.matrix.sweep_lines(simd, self.lines.iter(), &self.b, &mut self.x);
        }
    }

    fn find_defect(&mut self, simd: Simd) {
        self.matrix.graph.refresh(&mut self.x);
        self.matrix.defect(simd, &self.b, &self.x, &mut self.defect);
    }
}

#[inline(always)]
fn add(sum: &mut Node, value: &Node) {
    sum.0 = std::array::from_fn(|lane| sum.0[lane] + value.0[lane]);
}

impl<const N: usize> Coarser<N> {
    fn new(
        fine: &mut Graph,
        fine_lines: &[std::ops::Range<u32>],
        fine_places: &[Place],
        line_axes: &[usize],
        levels: usize,
        level: usize,
    ) -> Self {
        // Coarse nodes are numbered as they are met, which keeps the order of the lines.
        let (mut numbers, mut places, mut pieces) = (HashMap::new(), Vec::new(), Vec::new());
        let mut members: Vec<Vec<u32>> = Vec::new();
        let semi = tune("SEMI", 0.0) >= level as f64;
        let mut nodes = Vec::with_capacity(fine.nodes);
        let mut ids: Vec<Id> = vec![0; fine.width()];
        for (piece, range) in fine.owners.own.clone().zip(&fine.pieces) {
            let first = places.len();
            for node in range.clone() {
                let (tile, cell) = fine_places[node];
                let place = (
                    tile,
                    std::array::from_fn(|axis| {
                        if axis == line_axes[tile as usize] && semi {
                            cell[axis]
                        } else {
                            cell[axis] / 2
                        }
                    }),
                );
                let number = *numbers.entry(place).or_insert_with(|| {
                    places.push(place);
                    members.push(Vec::with_capacity(8));
                    places.len() - 1
                });
                members[number].push(node as u32);
                nodes.push(number as u32);
                ids[node] = id(piece, number - first);
            }
            pieces.push(first..places.len());
        }
        fine.refresh(&mut ids);
        let beyond = |entry: usize| ids[fine.columns[entry] as usize];
        let graph = Graph::new(fine.owners.clone(), pieces, |number, found| {
            found.extend(
                members[number].iter().flat_map(|&node| fine.row(node as usize)).map(beyond),
            );
        });
        let mut entries = vec![0; fine.columns.len()];
        for (node, &number) in nodes.iter().enumerate() {
            fine.row(node).for_each(|entry| {
                entries[entry] = graph.entry(number as usize, beyond(entry)) as u32
            });
        }
        let line_of =
            |number: usize| fine_lines.partition_point(|line| line.end <= members[number][0]);
        let mut lines: Vec<std::ops::Range<u32>> = Vec::new();
        for number in 0..graph.nodes {
            let follows = graph
                .lower
                .row(number)
                .last()
                .is_some_and(|entry| graph.columns[entry] as usize + 1 == number);
            match lines.last_mut().filter(|_| follows && line_of(number) == line_of(number - 1)) {
                Some(line) => line.end += 1,
                None => lines.push(number as u32..number as u32 + 1),
            }
        }
        Self {
            grid: Multigrid::new(graph, lines, &places, line_axes, levels, level),
            nodes,
            entries,
        }
    }
}
