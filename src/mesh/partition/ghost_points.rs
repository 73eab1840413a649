//! The ghost points round a tile, found through the 1-to-1 interfaces and planes of symmetry.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::{Partition, Tile};
use crate::base::field::{Field, Index, shifted, signed};
use crate::base::vector::{IDENTITY, Vector, apply, dot, scale, sub, transpose};
use crate::mesh::connectivity::topology::{IndexMap, OneToOne, Placement, Topology};
use crate::mesh::grid::{Block, Range, Side, Transform};
use crate::mesh::motion::plane_of;
use crate::mesh::wall_distance::region_faces;

/// How many cells beyond a tile are found.
pub const MARGIN: usize = 4;

/// A cell in a tile's indices, and the block that it has been found in.
#[derive(Clone, Copy)]
struct CellInBlock {
    cell: Index,
    block: usize,
    to_block: IndexMap,
    /// The transform of that block into the tile's frame, beyond a periodic interface.
    transform: Option<Transform>,
}

/// The points of a tile and of its margin, in its own indices.
#[derive(Serialize, Deserialize)]
pub struct Surroundings {
    /// Where each point is in its own block, in the grid's axes. It is not a number unless grid
    /// lines pass right through it: so on and beyond a boundary, and where three or five blocks meet.
    sources: Block,
    /// For each point beyond a periodic interface, which of the transforms brings it to the tile.
    images: Vec<Option<u16>>,
    transforms: Vec<Transform>,
    margin: Index,
}

impl Surroundings {
    /// Takes no point as regular, so that the tile keeps its finite-volume metrics.
    pub fn clear(&mut self) {
        self.sources.points.fill([f64::NAN; 3]);
    }

    pub fn is_regular(&self, point: Index) -> bool {
        !self.sources.point(from_fn(|axis| (point[axis] + self.margin[axis]) as usize))[0].is_nan()
    }

    /// Each regular point of the margin: its index, where it is in its own block, and what brings it
    /// from there.
    pub fn ghosts(&self) -> impl Iterator<Item = (Index, Vector, Option<&Transform>)> {
        let (size, margin) = (signed(self.sources.size), self.margin);
        let all = Range::whole(self.sources.size).iter().map(signed);
        let all = all.zip(&self.sources.points).zip(&self.images);
        all.filter_map(move |((index, &x), image)| {
            let is_own = (0..3).all(|a| (margin[a]..size[a] - margin[a]).contains(&index[a]));
            let transform = image.map(|number| &self.transforms[usize::from(number)]);
            (!is_own && !x[0].is_nan()).then(|| (from_fn(|a| index[a] - margin[a]), x, transform))
        })
    }

    /// A tile's `own` points with their margin, in the solver's axes.
    pub fn around(&self, own: &Field, partition: &Partition) -> Field {
        let dimension = partition.dimension;
        let mut points = Field::new(own.cells(), dimension, MARGIN, dimension);
        (0..dimension).for_each(|c| points.copy_variable(c, own, c));
        for (index, x, transform) in self.ghosts() {
            let x = partition.to_solver(transform.map_or(x, |transform| transform.point(x)));
            points.write(index, 0, &x[..dimension]);
        }
        points
    }
}

pub struct GhostPoints<'a> {
    topology: &'a Topology,
    blocks: &'a [Block],
    /// By block.
    interfaces: Vec<Vec<&'a OneToOne>>,
    /// By block: planes of symmetry, each as an interface to its own mirror image.
    mirrors: Vec<Vec<OneToOne>>,
}

impl<'a> GhostPoints<'a> {
    /// The interfaces that are `closed` count as boundaries.
    pub fn new(topology: &'a Topology, blocks: &'a [Block], closed: &[&OneToOne]) -> Self {
        let mut interfaces = vec![Vec::new(); blocks.len()];
        for interface in &topology.interfaces {
            let is_closed = |other: &&OneToOne| {
                [other.region, other.donor_region()].contains(&interface.region)
            };
            if !closed.iter().any(is_closed) {
                interfaces[interface.region.block].push(interface);
            }
        }
        Self { topology, blocks, interfaces, mirrors: vec![Vec::new(); blocks.len()] }
    }

    /// Lets grid lines go on through the plane boundaries that `is_mirror`, so that half of a grid
    /// has the metrics of the whole.
    pub fn with_mirrors(mut self, is_mirror: impl Fn(usize) -> bool) -> Self {
        let placed = self.topology.boundaries.iter().filter(|placed| is_mirror(placed.boundary));
        for &Placement { region, .. } in placed {
            let faces: Vec<_> = region_faces(self.topology, self.blocks, &region).collect();
            let Some([point, normal]) = plane_of(&faces, self.topology) else { continue };
            let (Side { axis, high }, mut map) = (region.side, IndexMap::IDENTITY);
            map.signs[axis] = -1;
            map.offset[axis] = if high { 2 * region.cells.end[axis] as isize - 1 } else { -1 };
            let transform = Transform {
                rotation: from_fn(|c| sub(IDENTITY[c], scale(normal, 2.0 * normal[c]))),
                translation: scale(normal, 2.0 * dot(point, normal)),
            };
            let image = OneToOne { region, donor: region.block, map, transform: Some(transform) };
            self.mirrors[region.block].push(image);
        }
        self
    }

    pub fn surroundings(&self, tile: &Tile) -> Surroundings {
        let margin: [usize; 3] =
            from_fn(|axis| if axis < self.topology.dimension() { MARGIN } else { 0 });
        let size =
            from_fn(|axis| tile.size[axis] + 2 * margin[axis] + usize::from(margin[axis] > 0));
        let (mut points, mut images, mut transforms) = (Vec::new(), Vec::new(), Vec::new());
        for index in Range::whole(size).iter() {
            let point = from_fn(|axis| index[axis] as isize - margin[axis] as isize);
            let (x, transform) = self.point(tile, point).unwrap_or(([f64::NAN; 3], None));
            points.push(x);
            images.push(transform.map(|transform| {
                let known = transforms.iter().rposition(|known| *known == transform);
                transforms.extend(known.is_none().then_some(transform));
                known.unwrap_or(transforms.len() - 1) as u16
            }));
        }
        Surroundings { sources: Block { size, points }, images, transforms, margin: signed(margin) }
    }

    fn point(&self, tile: &Tile, point: Index) -> Option<(Vector, Option<Transform>)> {
        let (dimension, size) = (self.topology.dimension(), signed(tile.size));
        let cell = from_fn(|axis| point[axis].clamp(0, size[axis] - 1));
        let mut place =
            CellInBlock { cell, block: tile.block, to_block: tile.to_block, transform: None };
        for axis in 0..dimension {
            while !(0..=1).contains(&(point[axis] - place.cell[axis])) {
                place = self.step(place, Side { axis, high: point[axis] > place.cell[axis] })?;
            }
        }
        let sides: [Side; 3] = from_fn(|axis| Side { axis, high: point[axis] > place.cell[axis] });
        let (block, mut corner) = (&self.blocks[place.block], place.to_block.apply(place.cell));
        let mut is_on_block_face = false;
        for side in sides[..dimension].iter().map(|&side| place.to_block.side(side)) {
            corner[side.axis] += isize::from(side.high);
            is_on_block_face |=
                [0, block.size[side.axis] as isize - 1].contains(&corner[side.axis]);
        }
        if is_on_block_face && !self.is_regular(place, sides) {
            return None;
        }
        Some((block.point(corner.map(|index| index as usize)), place.transform))
    }

    /// Whether all the ways round a cell's corner lead to one cell.
    fn is_regular(&self, place: CellInBlock, sides: [Side; 3]) -> bool {
        const ORDERS: [[usize; 3]; 6] =
            [[0, 1, 2], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let dimension = self.topology.dimension();
        let end = |order: &[usize; 3]| {
            let end =
                order[..dimension].iter().try_fold(place, |at, &axis| self.step(at, sides[axis]));
            end.map(|end| (end.block, end.to_block.apply(end.cell)))
        };
        let (first, others) = (end(&ORDERS[0]), &ORDERS[1..if dimension == 2 { 2 } else { 6 }]);
        first.is_some() && others.iter().all(|order| end(order) == first)
    }

    /// The next cell, unless a boundary is in the way.
    fn step(&self, place: CellInBlock, side: Side) -> Option<CellInBlock> {
        let next = CellInBlock { cell: shifted(place.cell, side.axis, side.outward()), ..place };
        let [here, there] = [place, next].map(|at| at.to_block.apply(at.cell).map(|n| n as usize));
        if Range::whole(self.topology.cells[place.block]).contains(there) {
            return Some(next);
        }
        let side = place.to_block.side(side);
        let mut interfaces =
            self.interfaces[place.block].iter().copied().chain(&self.mirrors[place.block]);
        let interface = interfaces.find(|interface| {
            interface.region.side == side && interface.region.cells.contains(here)
        })?;
        let transform = match (place.transform, interface.transform) {
            (Some(outer), Some(inner)) => Some(Transform {
                rotation: transpose(&transpose(&inner.rotation).map(|x| apply(&outer.rotation, x))),
                translation: outer.point(inner.translation),
            }),
            (outer, inner) => outer.or(inner),
        };
        Some(CellInBlock {
            block: interface.donor,
            to_block: place.to_block.then(&interface.map),
            transform,
            ..next
        })
    }
}
