//! Gives walls their shapes, whose curvature needs the normals of faces beyond a tile.

use std::collections::HashMap;

use super::Domain;
use crate::base::field::{Field, Index, shifted, signed};
use crate::base::simd::{Number, SimdVector};
use crate::discretization::boundary::Condition;
use crate::discretization::boundary::wall_pressure::WallShape;
use crate::discretization::halo::ghost;
use crate::mesh::grid::{Region, Side};
use crate::mesh::metrics::Metrics;
use crate::numerics::flux::face::NORMAL;

/// By tile, ghost cell and the number of its side.
type GhostNormals<T> = HashMap<(usize, Index, usize), SimdVector<T>>;

fn outward_normal<T: Number>(metrics: &Metrics, cell: Index, side: Side) -> SimdVector<T> {
    let face = shifted(cell, side.axis, side.high.into());
    metrics.faces[side.axis]
        .load_vector::<T>(face, NORMAL, metrics.dimension)
        .times(side.outward() as f64)
}

impl Domain {
    /// The patches must have their normals. Collective.
    pub(super) fn find_wall_shapes<T: Number>(&mut self, points: &[Field]) {
        let beyond = self.ghost_normals::<T>();
        for patch in self.patches.iter_mut().filter(|patch| patch.condition.is_wall()) {
            let (tile, side) = (patch.tile, patch.region.side);
            let (metrics, size) = (&self.metrics[tile], signed(self.centres[tile].cells()));
            let beside = |cell: Index| {
                let normal = match (0..3).all(|axis| (0..size[axis]).contains(&cell[axis])) {
                    true => outward_normal::<T>(metrics, cell, side),
                    false => *beyond.get(&(tile, cell, side.number()))?,
                };
                (normal.value() != [0.0; 3]).then_some(normal)
            };
            let fields = [&points[tile], &self.centres[tile]];
            let faces = patch.region.cells.iter().enumerate();
            patch.shapes = faces.map(|face| WallShape::new(fields, patch, face, beside)).collect();
        }
    }

    /// Those of the first ghosts beyond links and planes of symmetry, on the sides that continue a
    /// slip wall. Collective.
    fn ghost_normals<T: Number>(&mut self) -> GhostNormals<T> {
        let (dimension, first, mut normals) = (self.dimension(), self.own.start, HashMap::new());
        let walls: Vec<_> = self
            .patches
            .iter()
            .filter(|patch| patch.condition == Condition::SlipWall)
            .map(|patch| patch.region)
            .collect();
        // The cells of a region that also lie on a wall, with that wall's side.
        let edges = |region: Region| {
            let meeting = walls.iter().filter(move |wall| {
                wall.block == region.block && wall.side.axis != region.side.axis
            });
            meeting.flat_map(move |wall| {
                let shared = wall.cells.intersection(&region.cells);
                shared.into_iter().flat_map(|shared| shared.iter()).map(|cell| (cell, wall.side))
            })
        };
        for mirror in self.patches.iter().filter(|patch| patch.condition == Condition::Symmetry) {
            for (cell, side) in edges(mirror.region) {
                let own = outward_normal::<T>(&self.metrics[mirror.tile], signed(cell), side);
                let image = own.reflected(mirror.normal(mirror.region.cells.position(cell)));
                normals.insert((mirror.tile, ghost(&mirror.region, cell, 0), side.number()), image);
            }
        }
        let numbers = 2 * dimension * size_of::<[T; 3]>() / size_of::<f64>();
        let received = self.halo.trade(numbers, |link, donor_cell, record| {
            let record: &mut [[T; 3]] = bytemuck::cast_slice_mut(record);
            for side in Side::all(dimension) {
                let donor = &self.metrics[link.donor - first];
                record[side.number()] = outward_normal(donor, donor_cell, link.map.side(side)).0;
            }
        });
        for (link, records) in received {
            let records: &[[T; 3]] = bytemuck::cast_slice(records);
            for (cell, side) in edges(link.region) {
                let normal = SimdVector(
                    records[2 * dimension * link.region.cells.position(cell) + side.number()],
                );
                let normal =
                    link.transform.map_or(normal, |transform| normal.rotated(&transform.rotation));
                normals.insert(
                    (link.region.block - first, ghost(&link.region, cell, 0), side.number()),
                    normal,
                );
            }
        }
        normals
    }
}
