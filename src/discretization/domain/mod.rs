//! This rank's part of a grid, with its metrics, halo and boundaries.

pub mod geometry;
pub mod rotating_frame;
mod wall_shapes;

use super::boundary::Condition;
use super::boundary::patch::BoundaryPatch;
use super::halo::Halo;
use crate::base::field::{Field, Index, signed};
use crate::base::parallel::Ranks;
use crate::base::simd::{Number, Simd};
use crate::base::vector::{Vector, add, norm, sub};
use crate::mesh::cell::Cell;
use crate::mesh::grid::{Block, Range};
use crate::mesh::metrics::{HighOrder, Metrics, RotatingFrame, cell, point_field};
use crate::mesh::partition::{Partition, Tile};
use crate::mesh::wall_distance::{Corners, Walls, face_corners};

pub struct Domain {
    pub ranks: Ranks,
    pub partition: Partition,
    /// This rank's tiles. The lists below have an entry for each.
    pub own: std::ops::Range<usize>,
    /// In the block's indices and the grid's axes.
    pub points: Vec<Block>,
    pub metrics: Vec<Metrics>,
    /// What finds the metrics of the finite-difference form. A grid that will not move drops it.
    pub high_order: Vec<Option<HighOrder>>,
    /// With ghosts.
    pub centres: Vec<Field>,
    pub patches: Vec<BoundaryPatch>,
    pub halo: Halo,
    pub simd: Simd,
    pub is_axisymmetric: bool,
    /// Present if it turns.
    pub frame: Option<RotatingFrame>,
    /// Whether the metrics have derivatives, along a motion of the grid.
    has_dual_grid: bool,
    /// 1 for fourth order, else 0.
    pub(super) viscous_order: f64,
}

impl Domain {
    /// `conditions` are the case's, in the solver's units. Collective.
    pub fn new(
        ranks: &Ranks,
        partition: Partition,
        points: Vec<Block>,
        conditions: &[Condition],
        viscous_order: u8,
        is_axisymmetric: bool,
        simd: Simd,
    ) -> Self {
        let own = partition.tiles_of(ranks.rank(), ranks.count());
        let turned: Vec<_> = partition.tiles[own.clone()]
            .iter()
            .zip(&points)
            .map(|(tile, points)| point_field(&partition.turn(tile, points), partition.dimension))
            .collect();
        let (metrics, centres): (Vec<_>, _) =
            turned.iter().map(|points| Metrics::new(simd, points)).unzip();
        let patches = partition.patches.iter().filter(|patch| own.contains(&patch.region.block));
        let patches = patches.map(|placed| {
            BoundaryPatch::new(placed.region.block - own.start, placed, conditions[placed.boundary])
        });
        let mut domain = Self {
            patches: patches.collect(),
            high_order: own.clone().map(|_| None).collect(),
            halo: Halo::new(ranks, &partition),
            ranks: ranks.clone(),
            viscous_order: f64::from(viscous_order == 4),
            partition,
            own,
            points,
            metrics,
            centres,
            simd,
            is_axisymmetric,
            frame: None,
            has_dual_grid: false,
        };
        domain.complete_metrics(&turned);
        domain
    }

    /// Gives the metrics derivatives of zero, or takes them away.
    pub fn set_dual_grid(&mut self, is_dual: bool) {
        if std::mem::replace(&mut self.has_dual_grid, is_dual) != is_dual {
            self.metrics.iter_mut().for_each(|metrics| metrics.set_dual(is_dual));
            self.centres.iter_mut().for_each(|centres| centres.set_dual(is_dual));
            self.high_order.iter_mut().flatten().for_each(|it| it.set_dual(is_dual));
        }
    }

    pub fn dimension(&self) -> usize {
        self.partition.dimension
    }

    pub fn tiles(&self) -> &[Tile] {
        &self.partition.tiles[self.own.clone()]
    }

    /// Of a cell, in the grid's axes.
    pub fn centre(&self, tile: usize, cell: Index) -> Vector {
        // The solver's axes leave out where a 2D grid lies along its span.
        let (partition, corner) = (&self.partition, self.points[tile].points[0]);
        let aside = sub(corner, partition.to_grid(partition.to_solver(corner)));
        add(partition.to_grid(self.centres[tile].vector(cell, 0, self.dimension())), aside)
    }

    /// Of a tile's face across one of its axes, in the grid's axes.
    pub fn face_corners(&self, tile: usize, face: Index, axis: usize) -> Corners {
        let (shape, points) = (&self.tiles()[tile], &self.points[tile]);
        let place = shape.block_index(face);
        let first = std::array::from_fn(|axis| place[axis] - shape.cells.start[axis]);
        face_corners(points, first, shape.to_block.axes[axis], |axis| points.size[axis] > 1)
    }

    /// Those of each of a patch's faces.
    pub fn patch_corners(&self, patch: &BoundaryPatch) -> impl Iterator<Item = Corners> {
        let corners =
            |cell| self.face_corners(patch.tile, patch.face(cell), patch.region.side.axis);
        patch.region.cells.iter().map(corners)
    }

    pub fn longest_row(&self) -> usize {
        self.tiles().iter().map(|tile| tile.size[0]).max().unwrap_or(0)
    }

    /// A field of zeros on each tile.
    pub fn fields(&self, ghosts: usize, variables: usize) -> Vec<Field> {
        self.tiles()
            .iter()
            .map(|tile| Field::new(tile.size, self.dimension(), ghosts, variables))
            .collect()
    }

    /// The sums over all subdomains of `WIDTH` numbers a subdomain, always added in the same order.
    /// Collective.
    pub fn sum(&self, by_piece: &[f64], width: usize) -> Vec<f64> {
        let ranks = self.ranks.count();
        let counts: Vec<_> =
            (0..ranks).map(|rank| self.partition.pieces_of(rank, ranks).len() * width).collect();
        let all = self.ranks.allgatherv(by_piece, &counts);
        (0..width).map(|n| all.iter().skip(n).step_by(width).sum()).collect()
    }

    /// [`Domain::sum`], of what `add` adds up for each tile. Collective.
    pub fn sum_over_tiles(&self, width: usize, add: impl FnMut(usize, &mut [f64])) -> Vec<f64> {
        self.sum_numbers(width, add)
    }

    /// The same, with derivatives if `T` is dual. Collective.
    pub fn sum_numbers<T: Number>(
        &self,
        width: usize,
        mut add: impl FnMut(usize, &mut [T]),
    ) -> Vec<T> {
        let pieces = self.partition.pieces_of(self.ranks.rank(), self.ranks.count());
        let mut by_piece = vec![T::zero(); pieces.len() * width];
        for (number, tile) in self.tiles().iter().enumerate() {
            add(number, &mut by_piece[(tile.piece - pieces.start) * width..][..width]);
        }
        let numbers = width * size_of::<T>() / size_of::<f64>();
        bytemuck::cast_slice(&self.sum(bytemuck::cast_slice(&by_piece), numbers)).to_vec()
    }

    /// `faces` are in the grid's axes.
    pub fn measure_wall_distance(&mut self, faces: &[Corners]) {
        let walls = Walls::new(faces.iter().map(|face| face.map(|x| self.partition.to_solver(x))));
        for (metrics, centres) in self.metrics.iter_mut().zip(&self.centres) {
            let (dimension, cells) =
                (metrics.dimension, || Range::whole(centres.cells()).iter().map(signed));
            for (index, distance) in cells()
                .zip(walls.distances(cells().map(|index| centres.vector(index, 0, dimension))))
            {
                metrics.cells.set(index, cell::INV_WALL_DISTANCE_SQ, distance.powi(-2));
            }
        }
    }

    pub fn measure_cell_lengths(&mut self) {
        let tiles = &self.partition.tiles[self.own.clone()];
        for ((metrics, tile), points) in self.metrics.iter_mut().zip(tiles).zip(&self.points) {
            for index in Range::whole(points.cells()).iter() {
                // With no span, a flat cell has no depth.
                let length = Cell::new(points, index, [0.0; 3])
                    .edges()
                    .map(norm)
                    .into_iter()
                    .fold(0.0, f64::max);
                metrics.cells.set(
                    signed(tile.to_block.axes.map(|axis| index[axis])),
                    cell::LENGTH,
                    length,
                );
            }
        }
    }

    /// Sets a variable of `fields` to each cell's volume.
    pub fn copy_volumes(&self, fields: &mut [Field], variable: usize) {
        for (field, metrics) in fields.iter_mut().zip(&self.metrics) {
            field.copy_variable(variable, &metrics.cells, cell::VOLUME);
        }
    }
}
