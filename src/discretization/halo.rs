//! Fills the ghost cells that lie across 1-to-1 interfaces and cuts.
//!
//! Only ghosts beyond a tile's sides are filled, never those at its edges and corners, which are
//! not unique where three or five blocks meet.

use std::cell::RefCell;
use std::ops::Range;

use crate::base::field::{Field, Index, shifted, signed};
use crate::base::parallel::{Message, Ranks};
use crate::mesh::grid::{Region, Transform};
use crate::mesh::partition::{Link, Partition};

/// Which ghosts: 0 is the layer that touches the tile.
pub type Layers = Range<usize>;

pub struct Halo {
    ranks: Ranks,
    first_tile: usize,
    /// The thinnest tile of the whole grid, in cells.
    thinnest: usize,
    /// Links with both ends on this rank.
    local: Vec<Link>,
    /// The links that each message serves, in the order that both ranks list them.
    sent: Vec<Vec<Link>>,
    received: Vec<Vec<Link>>,
    buffers: RefCell<Buffers>,
}

/// They hold nothing from one exchange to the next.
struct Buffers {
    outgoing: Vec<Message<f64>>,
    incoming: Vec<Message<f64>>,
    local: Vec<f64>,
}

impl Halo {
    pub fn new(ranks: &Ranks, partition: &Partition) -> Self {
        let owner = |tile: usize| partition.rank_of(partition.tiles[tile].piece, ranks.count());
        let between = |donor: usize, receiver: usize| -> Vec<Link> {
            let wanted =
                |link: &&Link| owner(link.donor) == donor && owner(link.region.block) == receiver;
            partition.links.iter().filter(wanted).copied().collect()
        };
        let me = ranks.rank();
        let mine = partition.links.iter().filter(|link| owner(link.region.block) == me);
        let mut peers: Vec<_> =
            mine.map(|link| owner(link.donor)).filter(|&rank| rank != me).collect();
        peers.sort_unstable();
        peers.dedup();
        let messages = || peers.iter().map(|&rank| Message { rank, values: Vec::new() }).collect();
        let sizes = partition.tiles.iter().flat_map(|tile| &tile.size[..partition.dimension]);
        Self {
            ranks: ranks.clone(),
            first_tile: partition.tiles_of(me, ranks.count()).start,
            thinnest: *sizes.min().expect("a grid has cells"),
            local: between(me, me),
            sent: peers.iter().map(|&peer| between(me, peer)).collect(),
            received: peers.iter().map(|&peer| between(peer, me)).collect(),
            buffers: Buffers { outgoing: messages(), incoming: messages(), local: Vec::new() }
                .into(),
        }
    }

    /// Whether some of `depth` layers of ghosts may be made from other ghosts.
    pub fn has_thin_tiles(&self, depth: usize) -> bool {
        self.thinnest < depth
    }

    /// The links that fill this rank's ghosts.
    pub fn links(&self) -> impl Iterator<Item = &Link> {
        self.local.iter().chain(self.received.iter().flatten())
    }

    /// Fills `depth` layers of ghosts in this rank's tiles, with one message a neighbouring rank.
    ///
    /// `turn` brings a ghost's values across a periodic interface. `meanwhile` runs while messages are
    /// under way, and must fill the same layers at boundaries. Collective.
    pub fn fill(
        &self,
        fields: &mut [Field],
        depth: usize,
        turn: impl Fn(&Transform, &mut Field, Index),
        mut meanwhile: impl FnMut(&mut [Field], Layers),
    ) {
        // A ghost beyond a thin tile is that tile's own ghost, so it must wait for its layer.
        let at_once = self.thinnest.min(depth);
        for first in (0..depth).step_by(at_once) {
            let layers = first..depth.min(first + at_once);
            self.copy(fields, &layers, |fields| meanwhile(fields, layers.clone()));
            for link in self.links() {
                let Some(transform) = &link.transform else { continue };
                let field = &mut fields[link.region.block - self.first_tile];
                for cell in link.region.cells.iter() {
                    layers
                        .clone()
                        .for_each(|layer| turn(transform, field, ghost(&link.region, cell, layer)));
                }
            }
        }
    }

    /// Carries `width` numbers across each face of each link. `give` fills them from the donor's cell.
    /// Collective.
    pub fn trade(
        &mut self,
        width: usize,
        give: impl Fn(&Link, Index, &mut [f64]),
    ) -> Vec<(&Link, &[f64])> {
        let Buffers { outgoing, incoming, local } = self.buffers.get_mut();
        let size = |links: &[Link]| width * face_count(links);
        let pack = |links: &[Link], values: &mut Vec<f64>| {
            values.resize(size(links), 0.0);
            let cells = links
                .iter()
                .flat_map(|link| link.region.cells.iter().map(move |cell| (link, cell)));
            for ((link, cell), record) in cells.zip(values.chunks_mut(width)) {
                give(link, link.map.apply(ghost(&link.region, cell, 0)), record);
            }
        };
        outgoing
            .iter_mut()
            .zip(&self.sent)
            .for_each(|(message, links)| pack(links, &mut message.values));
        incoming
            .iter_mut()
            .zip(&self.received)
            .for_each(|(message, links)| message.values.resize(size(links), 0.0));
        self.ranks.exchange(outgoing, incoming, || pack(&self.local, local));
        let messages = self.received.iter().zip(incoming.iter().map(|message| &message.values));
        let mut traded = Vec::new();
        for (links, values) in messages.chain([(&self.local, &*local)]) {
            let mut rest = &values[..];
            for link in links {
                traded.push((
                    link,
                    rest.split_off(..width * link.region.cells.count()).expect("sized to fit"),
                ));
            }
        }
        traded
    }

    fn copy(&self, fields: &mut [Field], layers: &Layers, meanwhile: impl FnOnce(&mut [Field])) {
        let (first_tile, Buffers { outgoing, incoming, local }) =
            (self.first_tile, &mut *self.buffers.borrow_mut());
        for (message, links) in outgoing.iter_mut().zip(&self.sent) {
            message.values.clear();
            links.iter().for_each(|link| {
                pack(link, layers, &fields[link.donor - first_tile], &mut message.values)
            });
        }
        for (message, links) in incoming.iter_mut().zip(&self.received) {
            message
                .values
                .resize(face_count(links) * layers.len() * fields[0].numbers_per_cell(), 0.0);
        }
        self.ranks.exchange(outgoing, incoming, || {
            for link in &self.local {
                local.clear();
                pack(link, layers, &fields[link.donor - first_tile], local);
                unpack(link, layers, &mut fields[link.region.block - first_tile], &mut &local[..]);
            }
            meanwhile(fields);
        });
        for (message, links) in incoming.iter().zip(&self.received) {
            let mut values = &message.values[..];
            links.iter().for_each(|link| {
                unpack(link, layers, &mut fields[link.region.block - first_tile], &mut values)
            });
        }
    }
}

/// The ghost in `layer` beyond one of a region's cells.
#[inline]
pub fn ghost(region: &Region, cell: [usize; 3], layer: usize) -> Index {
    shifted(signed(cell), region.side.axis, region.side.outward() * (layer as isize + 1))
}

fn face_count(links: &[Link]) -> usize {
    links.iter().map(|link| link.region.cells.count()).sum()
}

/// A link's ghosts as runs along one axis: that axis, their length, and the start of each.
fn runs(link: &Link, layers: &Layers) -> (usize, usize, impl Iterator<Item = Index>) {
    let region = link.region;
    let axis = usize::from(region.side.axis == 0);
    let starts = region.cells.layer(crate::mesh::grid::Side { axis, high: false });
    let ghosts = layers
        .clone()
        .flat_map(move |layer| starts.iter().map(move |cell| ghost(&region, cell, layer)));
    (axis, region.cells.size()[axis], ghosts)
}

fn pack(link: &Link, layers: &Layers, donor: &Field, values: &mut Vec<f64>) {
    let (axis, length, starts) = runs(link, layers);
    for start in starts {
        donor.gather(
            link.map.apply(start),
            link.map.axes[axis],
            link.map.signs[axis],
            length,
            values,
        );
    }
}

fn unpack(link: &Link, layers: &Layers, field: &mut Field, values: &mut &[f64]) {
    let (axis, length, starts) = runs(link, layers);
    for start in starts {
        field.scatter(
            start,
            axis,
            values.split_off(..length * field.numbers_per_cell()).expect("sized to fit"),
        );
    }
}
