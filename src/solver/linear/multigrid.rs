//! Linear multigrid on the first-order Jacobian, with the incomplete factorisation as its smoother.
//!
//! A coarse node is a small box of finer ones, and its blocks are their sums. So it needs no coarse
//! geometry or boundary conditions, and suits grids of any size. The first level that is small
//! enough is gathered on every rank as one subdomain: smoothing carries news only to the next subdomain,
//! and this carries it across the grid.

use std::collections::HashMap;

use super::graph::{Graph, Id, Owners, id};
use super::relaxation::Matrix;
use crate::base::huge_pages;
use crate::base::parallel::Ranks;
use crate::base::simd::{Column, Node, Simd, with_simd_columns};

/// A node's block, and its indices there on its own level.
pub type Place = (u32, [u32; 3]);

/// A level with fewer nodes than this is the last.
const COARSEST: usize = 100;

pub struct Multigrid<const N: usize> {
    pub matrix: Matrix<N>,
    /// The right-hand side, and the solution with its ghosts.
    pub b: Vec<Node>,
    pub x: Vec<Node>,
    /// Whether the coarser levels are left out.
    pub is_alone: bool,
    sweeps: usize,
    /// A copy of `b` for each sweep but the last to use up.
    spare: Vec<Node>,
    coarser: Option<Box<Coarser<N>>>,
}

struct Coarser<const N: usize> {
    grid: Multigrid<N>,
    /// The coarse node of each finer node, and the coarse entry of each finer entry.
    nodes: Vec<u32>,
    entries: Vec<u32>,
    /// Present if those count the nodes and entries of all ranks.
    gathering: Option<Gathering>,
}

/// How many nodes and entries each rank brings.
struct Gathering {
    nodes: Vec<usize>,
    entries: Vec<usize>,
}

impl<const N: usize> Multigrid<N> {
    /// The matrix alone, to be relaxed along its lines.
    pub fn single(graph: Graph) -> Self {
        let zeros = |length| huge_pages::filled(Node::default(), length);
        Self {
            b: zeros(graph.width()),
            x: zeros(graph.width()),
            matrix: Matrix::new(graph),
            is_alone: false,
            sweeps: 0,
            spare: Vec::new(),
            coarser: None,
        }
    }

    pub fn new(graph: Graph, places: &[Place]) -> Self {
        let nodes = graph.total_nodes();
        // Every rank repeats the work of the gathered levels, so it must be little beside its own.
        let piece = nodes / graph.owners.rank_of.len();
        let most_gathered = (piece / 8).max((nodes / 12).min(4000));
        Self::level(graph, places, most_gathered, usize::MAX)
    }

    /// Sets how hard the finest level is smoothed. A second sweep mends what the first loses at cuts.
    pub fn set_robust(&mut self, is_robust: bool) {
        let has_cuts = self.matrix.graph.owners.rank_of.len() > 1;
        self.sweeps = if is_robust { 3 } else { 1 + usize::from(has_cuts) };
    }

    fn level(mut graph: Graph, places: &[Place], most_gathered: usize, finer_nodes: usize) -> Self {
        let nodes = graph.total_nodes();
        let shrinks = nodes < finer_nodes - finer_nodes / 4;
        if graph.owners.rank_of.len() > 1 && (nodes <= most_gathered || !shrinks) {
            let coarser = Some(Box::new(Coarser::gathered(&graph, places)));
            return Self { coarser, ..Self::single(graph) };
        }
        let coarser = (nodes > COARSEST && shrinks)
            .then(|| Box::new(Coarser::halved(&mut graph, places, most_gathered, nodes)));
        // Coarse levels are cheap, so they always have a second sweep.
        Self { coarser, sweeps: 2, ..Self::single(graph) }
    }

    /// Sums the coarser matrices from this one, and factors them all.
    pub fn factor(&mut self, simd: Simd) {
        if self.sweeps > 0 {
            self.matrix.factor_incomplete(simd);
        }
        let Some(coarser) = self.coarser.as_mut().filter(|_| !self.is_alone) else { return };
        let Matrix { graph, blocks, .. } = &self.matrix;
        let gathered = coarser.gathering.as_ref().map(|gathering| {
            let own: Vec<f32> = (0..graph.nodes)
                .flat_map(|node| graph.row(node))
                .flat_map(|entry| blocks.get(entry).as_flattened())
                .copied()
                .collect();
            gather(&graph.owners.ranks, &own, &gathering.entries, N * N)
        });
        let finer =
            gathered.as_deref().unwrap_or(blocks.values()).as_chunks::<N>().0.as_chunks::<N>().0;
        let sums = &mut coarser.grid.matrix.blocks;
        sums.clear();
        with_simd_columns!(simd, C => for (block, &sum) in finer.iter().zip(&coarser.entries) {
            sums.add::<C>(sum as usize, 1.0, block);
        });
        coarser.grid.factor(simd);
    }

    /// Finds `x` roughly from `b`: first on the coarser levels, and then by smoothing. Uses up `b`.
    pub fn solve(&mut self, simd: Simd) {
        match self.coarser.as_mut().filter(|_| !self.is_alone) {
            Some(coarser) => coarser.solve(
                simd,
                &self.matrix.graph.owners.ranks,
                &self.b[..self.matrix.graph.nodes],
                &mut self.x,
            ),
            None => self.x.fill(Node::default()),
        }
        for sweep in 1..=self.sweeps {
            let b = if sweep < self.sweeps {
                self.spare.clone_from(&self.b);
                &mut self.spare
            } else {
                &mut self.b
            };
            self.matrix.sweep_incomplete(simd, b, &mut self.x);
        }
    }
}

/// Every rank's values, of which it has `width` for each of its `counts`.
fn gather(ranks: &Ranks, own: &[f32], counts: &[usize], width: usize) -> Vec<f32> {
    ranks.allgatherv(own, &counts.iter().map(|count| count * width).collect::<Vec<_>>())
}

/// Numbers places as they are met, which keeps the order of the lines.
#[derive(Default)]
struct Numbering {
    numbers: HashMap<Place, u32>,
    places: Vec<Place>,
}

impl Numbering {
    fn number(&mut self, place: Place) -> u32 {
        *self.numbers.entry(place).or_insert_with(|| {
            self.places.push(place);
            self.places.len() as u32 - 1
        })
    }
}

impl<const N: usize> Coarser<N> {
    fn solve(&mut self, simd: Simd, ranks: &Ranks, b: &[Node], x: &mut [Node]) {
        let gathered = self
            .gathering
            .as_ref()
            .map(|gathering| gather(ranks, bytemuck::cast_slice(b), &gathering.nodes, 8));
        let finer = gathered.as_deref().unwrap_or(bytemuck::cast_slice(b)).as_chunks::<8>().0;
        let sums = &mut self.grid.b;
        sums.fill(Node::default());
        with_simd_columns!(simd, C => for (b, &sum) in finer.iter().zip(&self.nodes) {
            sums[sum as usize].0 = C::new(&sums[sum as usize].0).plus(C::new(b)).values();
        });
        self.grid.solve(simd);
        let first = self
            .gathering
            .as_ref()
            .map_or(0, |gathering| gathering.nodes[..ranks.rank()].iter().sum());
        x.iter_mut()
            .zip(&self.nodes[first..][..b.len()])
            .for_each(|(x, &sum)| *x = self.grid.x[sum as usize]);
    }

    /// Boxes of two nodes a side, within each subdomain.
    fn halved(fine: &mut Graph, places: &[Place], most_gathered: usize, total: usize) -> Self {
        let (mut numbering, mut pieces) = (Numbering::default(), Vec::new());
        let (mut nodes, mut ids) = (Vec::with_capacity(fine.nodes), vec![0; fine.width()]);
        for (piece, range) in fine.owners.own.clone().zip(&fine.pieces) {
            let first = numbering.places.len();
            numbering.numbers.clear();
            for node in range.clone() {
                let (block, cell) = places[node];
                nodes.push(numbering.number((block, cell.map(|index| index / 2))));
                ids[node] = id(piece, nodes[node] as usize - first);
            }
            pieces.push(first..numbering.places.len());
        }
        fine.refresh(&mut ids);
        let fine = &*fine;
        let row =
            |node: usize| fine.row(node).map(|entry| (entry, ids[fine.columns[entry] as usize]));
        let (graph, entries) = summed(fine.owners.clone(), pieces, &nodes, fine.columns.len(), row);
        Self {
            grid: Multigrid::level(graph, &numbering.places, most_gathered, total),
            nodes,
            entries,
            gathering: None,
        }
    }

    /// The same level as one subdomain, with the boxes that cuts had split made whole.
    fn gathered(fine: &Graph, places: &[Place]) -> Self {
        let ids = fine.ids();
        let own = (0..fine.nodes).map(|node| {
            (
                ids[node],
                places[node],
                fine.row(node).map(|entry| ids[fine.columns[entry] as usize]).collect(),
            )
        });
        let by_rank: Vec<Vec<(Id, Place, Vec<Id>)>> = fine.owners.ranks.allgather(own.collect());
        let gathering = Gathering {
            nodes: by_rank.iter().map(Vec::len).collect(),
            entries: by_rank
                .iter()
                .map(|nodes| nodes.iter().map(|node| node.2.len()).sum())
                .collect(),
        };
        let all: Vec<_> = by_rank.into_iter().flatten().collect();
        let mut numbering = Numbering::default();
        let nodes: Vec<u32> = all.iter().map(|node| numbering.number(node.1)).collect();
        let starts: Vec<usize> = all
            .iter()
            .scan(0, |end, node| Some(std::mem::replace(end, *end + node.2.len())))
            .collect();
        let whole = |other: &Id| id(0, nodes[all.partition_point(|node| node.0 < *other)] as usize);
        let row = |node: usize| (starts[node]..).zip(all[node].2.iter().map(whole));
        let owners = Owners { ranks: Ranks::alone(), rank_of: vec![0], own: 0..1 };
        let piece = 0..numbering.places.len();
        let (graph, entries) =
            summed(owners, vec![piece], &nodes, gathering.entries.iter().sum(), row);
        Self {
            grid: Multigrid::level(graph, &numbering.places, 0, usize::MAX),
            nodes,
            entries,
            gathering: Some(gathering),
        }
    }
}

/// The graph of the coarse `nodes` of some finer ones, and the coarse entry of each finer entry.
/// `row` lists a finer node's entries, each with the coarse node that it leads to.
fn summed<R: Iterator<Item = (usize, Id)>>(
    owners: Owners,
    pieces: Vec<std::ops::Range<usize>>,
    nodes: &[u32],
    entry_count: usize,
    row: impl Fn(usize) -> R,
) -> (Graph, Vec<u32>) {
    let mut sorted: Vec<usize> = (0..nodes.len()).collect();
    sorted.sort_by_key(|&node| nodes[node]);
    let members: Vec<_> = sorted.chunk_by(|&a, &b| nodes[a] == nodes[b]).collect();
    let graph = Graph::new(owners, pieces, |coarse, found| {
        members[coarse].iter().for_each(|&node| row(node).for_each(|(_, other)| found.push(other)));
    });
    let mut entries = vec![0; entry_count];
    for (node, &coarse) in nodes.iter().enumerate() {
        row(node)
            .for_each(|(entry, other)| entries[entry] = graph.entry(coarse as usize, other) as u32);
    }
    (graph, entries)
}
