//! Numbers this rank's cells line by line.
//!
//! A line runs across a tile's thinnest cells, and on through every interface and cut that stays in its
//! subdomain. So it crosses a C grid's wake whole, from one far field to the other.

use std::collections::HashMap;
use std::ops::Range as Span;

use super::graph::{Graph, Id, Owners, id};
use crate::base::field::{Index, shifted, signed};
use crate::discretization::domain::Domain;
use crate::mesh::grid::{Range, Side};
use crate::mesh::partition::Link;

/// Stands for the entry of a neighbour that lies beyond a boundary.
pub const NO_ENTRY: u32 = u32::MAX;

/// A node's tile, and its cell there.
pub type NodeCell = (u32, [u32; 3]);

pub struct Ordering {
    /// For each tile, the node of each cell, `i` running fastest.
    pub nodes: Vec<Vec<u32>>,
    /// For each node, the entry that couples it to the cell beyond each of its sides.
    pub entries: Vec<[u32; 6]>,
    pub lines: Vec<Span<u32>>,
    /// Of each tile, as [`crate::mesh::partition::Tile`] has them.
    shapes: Vec<([usize; 3], usize)>,
}

/// A tile's part of a line: the tile, the side that the line enters by, and the cell there.
type Segment = (usize, Side, Index);

impl Ordering {
    pub fn new(domain: &mut Domain) -> (Self, Graph, Vec<NodeCell>) {
        let (ranks, partition) = (&domain.ranks, &domain.partition);
        let owners = Owners {
            ranks: ranks.clone(),
            rank_of: (0..partition.pieces)
                .map(|piece| partition.rank_of(piece, ranks.count()))
                .collect(),
            own: partition.pieces_of(ranks.rank(), ranks.count()),
        };
        let (mut ordering, cells) = Self::along_lines(domain);
        let mut pieces: Vec<Span<usize>> = Vec::new();
        for tiles in domain.tiles().chunk_by(|a, b| a.piece == b.piece) {
            let start = pieces.last().map_or(0, |piece| piece.end);
            pieces.push(start..start + tiles.iter().map(|tile| tile.cells.count()).sum::<usize>());
        }

        // The halo tells each cell who its neighbours are. Ghosts at boundaries stay zero.
        let mut ids = domain.fields(1, 1);
        for (node, &(tile, cell)) in cells.iter().enumerate() {
            let piece = domain.tiles()[tile as usize].piece;
            let place = node - pieces[piece - owners.own.start].start;
            ids[tile as usize].set(
                cell.map(|index| index as isize),
                0,
                (id(piece, place) + 1) as f64,
            );
        }
        domain.halo.fill(&mut ids, 1, |_, _, _| {}, |_, _| {});
        let sides = || Side::all(domain.dimension());
        let neighbour = |node: usize, side: Side| {
            let (tile, cell) = cells[node];
            let beyond = shifted(cell.map(|index| index as isize), side.axis, side.outward());
            (ids[tile as usize].get(beyond, 0) as Id).checked_sub(1)
        };
        let graph = Graph::new(owners, pieces, |node, found| {
            found.extend(sides().filter_map(|side| neighbour(node, side)))
        });
        ordering.entries = (0..graph.nodes)
            .map(|node| {
                let mut entries = [NO_ENTRY; 6];
                for side in sides() {
                    entries[side.number()] = neighbour(node, side)
                        .map_or(NO_ENTRY, |other| graph.entry(node, other) as u32);
                }
                entries
            })
            .collect();
        (ordering, graph, cells)
    }

    fn along_lines(domain: &Domain) -> (Self, Vec<NodeCell>) {
        let tiles = domain.tiles();
        let mut onward: HashMap<(usize, Side), Vec<&Link>> = HashMap::new();
        for link in domain.halo.links().filter(|link| domain.own.contains(&link.donor)) {
            let [from, to] = [link.region.block, link.donor].map(|tile| tile - domain.own.start);
            if tiles[from].piece == tiles[to].piece
                && link.map.axes[link.region.side.axis] == tiles[to].line_axis
            {
                onward.entry((from, link.region.side)).or_default().push(link);
            }
        }
        let reversed = |(tile, side, cell): Segment| {
            let length = tiles[tile].size[side.axis] as isize;
            (tile, side.opposite(), shifted(cell, side.axis, -side.outward() * (length - 1)))
        };
        let next = |segment: Segment| {
            let (tile, exit, cell) = reversed(segment);
            let holds =
                |link: &&&Link| link.region.cells.contains(cell.map(|index| index as usize));
            let link = onward.get(&(tile, exit))?.iter().find(holds)?;
            Some((
                link.donor - domain.own.start,
                link.map.side(exit).opposite(),
                link.across().apply(cell),
            ))
        };

        let mut nodes: Vec<_> =
            tiles.iter().map(|tile| vec![NO_ENTRY; tile.cells.count()]).collect();
        let place = |tile: usize, cell: Index| {
            Range::whole(tiles[tile].size).position(cell.map(|index| index as usize))
        };
        let (mut cells, mut lines) = (Vec::new(), Vec::new());
        for (tile, shape) in tiles.iter().enumerate() {
            let low = Side { axis: shape.line_axis, high: false };
            for cell in Range::whole(shape.size).layer(low).iter().map(signed) {
                if nodes[tile][place(tile, cell)] != NO_ENTRY {
                    continue;
                }
                // Walk back to the line's end, or once round if it is a ring.
                let start = reversed((tile, low, cell));
                let back = std::iter::successors(Some(start), |&segment| {
                    next(segment).filter(|&found| found != start)
                });
                let mut segment = back.last().map(reversed);
                let first = cells.len() as u32;
                while let Some((tile, side, cell)) =
                    segment.filter(|&(tile, _, cell)| nodes[tile][place(tile, cell)] == NO_ENTRY)
                {
                    for pseudo_time in 0..tiles[tile].size[side.axis] as isize {
                        let cell = shifted(cell, side.axis, -side.outward() * pseudo_time);
                        nodes[tile][place(tile, cell)] = cells.len() as u32;
                        cells.push((tile as u32, cell.map(|index| index as u32)));
                    }
                    segment = next((tile, side, cell));
                }
                lines.push(first..cells.len() as u32);
            }
        }
        let shapes = tiles.iter().map(|tile| (tile.size, tile.line_axis)).collect();
        (Self { nodes, entries: Vec::new(), lines, shapes }, cells)
    }

    /// The first cell of each row of a tile, and of `extra` more beyond its high sides. They follow the
    /// lines, so that one row's nodes lie beside those of the last.
    pub fn row_starts(&self, tile: usize, extra: usize) -> impl Iterator<Item = Index> + use<> {
        let (size, line_axis) = self.shapes[tile];
        let [inner, outer] = if line_axis == 2 { [2, 1] } else { [1, 2] };
        (0..size[outer] + extra).flat_map(move |far| {
            (0..size[inner] + extra).map(move |near| {
                shifted(shifted([0; 3], outer, far as isize), inner, near as isize)
            })
        })
    }

    /// The nodes of a row of cells: none if they are ghosts.
    pub fn row(&self, tile: usize, [_, j, k]: Index) -> &[u32] {
        let (cells, first) = (Range::whole(self.shapes[tile].0), [0, j as usize, k as usize]);
        if cells.contains(first) {
            &self.nodes[tile][cells.position(first)..][..cells.end[0]]
        } else {
            &[]
        }
    }

    /// Each row of a tile: its first cell, and the nodes of its cells.
    pub fn rows(&self, tile: usize) -> impl Iterator<Item = (Index, &[u32])> {
        self.row_starts(tile, 0).map(move |start| (start, self.row(tile, start)))
    }
}
