//! This rank's share of a grid, with its metrics, halo and boundaries.

use crate::boundary::Condition;
use crate::boundary::ghosts::Border;
use crate::field::{Field, shifted, signed};
use crate::flux::face::NORMAL;
use crate::halo::{Halo, ghost};
use crate::mesh::distance::{Corners, Walls};
use crate::mesh::grid::{Block, Range, Region, Side};
use crate::mesh::metrics::{Metrics, cell, face_geometry};
use crate::mesh::partition::{Partition, Tile};
use crate::parallel::Ranks;
use crate::vector::{self, Vector, add, reflect, scale, sub};
use crate::viscous::{self, face};

pub struct Domain {
    pub ranks: Ranks,
    pub partition: Partition,
    /// This rank's tiles. The lists below have an entry for each.
    pub own: std::ops::Range<usize>,
    /// In the block's indices and the grid's axes.
    pub points: Vec<Block>,
    pub metrics: Vec<Metrics>,
    /// With ghosts.
    pub centres: Vec<Field>,
    pub borders: Vec<Border>,
    pub halo: Halo,
}

impl Domain {
    /// `conditions` are the case's, in the solver's units. `order` is 1 for fourth order, else 0.
    pub fn new(
        ranks: &Ranks,
        partition: Partition,
        points: Vec<Block>,
        conditions: &[Condition],
        order: f64,
    ) -> Self {
        let own = partition.tiles_of(ranks.rank(), ranks.count());
        let turned: Vec<_> = partition.tiles[own.clone()]
            .iter()
            .zip(&points)
            .map(|(tile, points)| partition.turn(tile, points))
            .collect();
        let (metrics, centres): (Vec<_>, _) =
            turned.iter().map(|points| Metrics::new(points, partition.dimension)).unzip();
        let borders =
            partition.borders.iter().filter(|border| own.contains(&border.region.block)).map(
                |border| {
                    let tile = border.region.block - own.start;
                    Border::new(
                        tile,
                        border.region,
                        border.boundary,
                        conditions[border.boundary],
                        &metrics[tile],
                    )
                },
            );
        let (borders, halo) = (borders.collect(), Halo::new(ranks, &partition));
        let mut domain =
            Self { ranks: ranks.clone(), partition, own, points, metrics, centres, borders, halo };
        domain.fill_ghost_centres(&turned);
        domain.weigh_stencils(order);
        domain.fill_ghost_faces();
        domain
    }

    pub fn dimension(&self) -> usize {
        self.partition.dimension
    }

    pub fn tiles(&self) -> &[Tile] {
        &self.partition.tiles[self.own.clone()]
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

    /// The sums over all pieces of `WIDTH` numbers a piece, always added in the same order.
    pub fn sum(&self, by_piece: &[f64], width: usize) -> Vec<f64> {
        let ranks = self.ranks.count();
        let counts: Vec<_> =
            (0..ranks).map(|rank| self.partition.pieces_of(rank, ranks).len() * width).collect();
        let all = self.ranks.concatenate(by_piece, &counts);
        (0..width).map(|n| all.iter().skip(n).step_by(width).sum()).collect()
    }

    /// [`Domain::sum`], of what `add` adds up for each tile.
    pub fn sum_over_tiles(&self, width: usize, mut add: impl FnMut(usize, &mut [f64])) -> Vec<f64> {
        let pieces = self.partition.pieces_of(self.ranks.rank(), self.ranks.count());
        let mut by_piece = vec![0.0; pieces.len() * width];
        for (number, tile) in self.tiles().iter().enumerate() {
            add(number, &mut by_piece[(tile.piece - pieces.start) * width..][..width]);
        }
        self.sum(&by_piece, width)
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
                metrics.cells.set(index, cell::WALL_NEARNESS, distance.powi(-2));
            }
        }
    }

    fn fill_ghost_centres(&mut self, turned: &[Block]) {
        let dimension = self.dimension();
        let turn = |transform: &crate::mesh::grid::Transform, centres: &mut Field, index| {
            centres.write(
                index,
                0,
                &transform.point(centres.vector(index, 0, dimension))[..dimension],
            );
        };
        self.halo.fill(&mut self.centres, viscous::REACH, turn, |centres, layers| {
            for border in &self.borders {
                let centres = &mut centres[border.tile];
                for (cell, &normal) in border.region.cells.iter().zip(&border.normals) {
                    let face = border.face(cell).map(|index| index as usize);
                    let middle =
                        face_geometry(&turned[border.tile], face, border.region.side.axis).0;
                    for layer in layers.clone() {
                        let offset =
                            sub(centres.vector(border.inside(cell, layer), 0, dimension), middle);
                        // A collapsed face has no plane to mirror in.
                        let image = if normal == [0.0; 3] {
                            scale(offset, -1.0)
                        } else {
                            reflect(offset, normal)
                        };
                        centres.write(
                            ghost(&border.region, cell, layer),
                            0,
                            &add(middle, image)[..dimension],
                        );
                    }
                }
            }
        });
    }

    fn weigh_stencils(&mut self, order: f64) {
        for (metrics, centres) in self.metrics.iter_mut().zip(&self.centres) {
            metrics.weigh_stencils(centres, order);
        }
        for border in self.borders.iter().filter(|border| !border.is_mirror()) {
            for cell in border.region.cells.iter() {
                let (axis, face) = (border.region.side.axis, border.face(cell));
                self.metrics[border.tile].weigh_face(&self.centres[border.tile], axis, face, 0.0);
            }
        }
    }

    /// Gives each tile the first face beyond each of its sides, which the viscous flux reads.
    fn fill_ghost_faces(&mut self) {
        let (dimension, width) = (self.dimension(), face::count(self.dimension()));
        let mut record = vec![0.0; width];
        let mut far_face = |metrics: &mut Metrics,
                            region: &Region,
                            cell,
                            fill: &dyn Fn(&Metrics, &mut [f64]),
                            turn: &dyn Fn(Vector) -> Vector| {
            fill(metrics, &mut record);
            let (faces, side) = (&mut metrics.faces[region.side.axis], region.side);
            let index = shifted(ghost(region, cell, 0), side.axis, side.high.into());
            faces.write(index, 0, &record);
            for first in [NORMAL, face::skew(dimension)] {
                faces.write(
                    index,
                    first,
                    &turn(faces.vector(index, first, dimension))[..dimension],
                );
            }
        };

        // Each cell at a side offers its other face, as seen from inside that side.
        for border in &self.borders {
            let Side { axis, high } = border.region.side;
            for (cell, &normal) in border.region.cells.iter().zip(&border.normals) {
                let inner = shifted(signed(cell), axis, (!high).into());
                let fill = |metrics: &Metrics, record: &mut [f64]| {
                    metrics.faces[axis].read(inner, 0, record)
                };
                far_face(&mut self.metrics[border.tile], &border.region, cell, &fill, &|x| {
                    scale(reflect(x, normal), -1.0)
                });
            }
        }
        // Faces are laid out as cells are, so the halo can carry them: one side at a time.
        for offered in Side::all(dimension) {
            let mut fields = self.fields(1, width);
            let mut record = vec![0.0; width];
            for (field, metrics) in fields.iter_mut().zip(&self.metrics) {
                for index in
                    Range::whole(field.cells()).layer(offered.opposite()).iter().map(signed)
                {
                    metrics.faces[offered.axis].read(
                        shifted(index, offered.axis, offered.high.into()),
                        0,
                        &mut record,
                    );
                    field.write(index, 0, &record);
                }
            }
            self.halo.fill(&mut fields, 1, |_, _, _| {}, |_, _| {});
            for link in self.halo.links().filter(|link| link.map.side(link.region.side) == offered)
            {
                let tile = link.region.block - self.own.start;
                let sign = link.map.signs[link.region.side.axis] as f64;
                let turn = |x| {
                    scale(
                        link.transform.map_or(x, |transform| vector::apply(&transform.rotation, x)),
                        sign,
                    )
                };
                for cell in link.region.cells.iter() {
                    let fill = |_: &Metrics, record: &mut [f64]| {
                        fields[tile].read(ghost(&link.region, cell, 0), 0, record)
                    };
                    far_face(&mut self.metrics[tile], &link.region, cell, &fill, &turn);
                }
            }
        }
    }
}
