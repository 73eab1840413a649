//! The part of the metrics that reaches beyond a tile: ghost centres, stencils and ghost faces.

use super::Domain;
use crate::base::field::{Field, shifted, signed};
use crate::base::simd::{Dual, Number, SimdVector};
use crate::discretization::halo::ghost;
use crate::mesh::grid::{Region, Side, Transform};
use crate::mesh::metrics::{HighOrder, Metrics, load_corners, point_field};
use crate::mesh::partition::ghost_points::Surroundings;
use crate::numerics::convection::correction::span;
use crate::numerics::flux::face::NORMAL;
use crate::numerics::viscous::{self, face};

impl Domain {
    /// Takes up the metrics of the finite-difference form, from the points round each tile.
    /// Collective.
    pub fn raise_order(&mut self, surroundings: Vec<Surroundings>) {
        let points = self.point_fields();
        for (tile, surroundings) in surroundings.into_iter().enumerate() {
            self.high_order[tile] = HighOrder::new(
                &mut self.metrics[tile],
                &surroundings.around(&points[tile], &self.partition),
                &self.centres[tile],
                surroundings,
                self.is_axisymmetric,
            );
        }
        for patch in self.patches.iter().filter(|patch| !patch.is_mirror()) {
            let spans = &mut self.metrics[patch.tile].spans[patch.region.side.axis];
            patch.region.cells.iter().for_each(|cell| spans.set(patch.face(cell), span::OPEN, 0.0));
        }
        self.complete_metrics(&points);
    }

    /// [`Domain::points`], in the tiles' indices and the solver's axes.
    pub(super) fn point_fields(&self) -> Vec<Field> {
        let turn =
            |(tile, points)| point_field(&self.partition.turn(tile, points), self.dimension());
        self.tiles().iter().zip(&self.points).map(turn).collect()
    }

    /// Brings the rest up to date with each tile's own areas and volumes, which are of `points`.
    /// Collective.
    pub fn complete_metrics(&mut self, points: &[Field]) {
        match self.has_dual_grid {
            true => self.complete_metrics_in::<Dual<f64>>(points),
            false => self.complete_metrics_in::<f64>(points),
        }
    }

    fn complete_metrics_in<T: Number>(&mut self, points: &[Field]) {
        for patch in &mut self.patches {
            patch.find_normals::<T>(&self.metrics[patch.tile]);
        }
        self.fill_ghost_centres::<T>(points);
        self.find_wall_shapes::<T>(points);
        for (metrics, centres) in self.metrics.iter_mut().zip(&self.centres) {
            metrics.weigh_stencils(centres, self.viscous_order);
        }
        for (tile, metrics) in self.metrics.iter_mut().enumerate().filter(|_| self.is_axisymmetric)
        {
            match &self.high_order[tile] {
                Some(high_order) => high_order.revolve(metrics, &self.centres[tile]),
                None => metrics.revolve(&points[tile], &self.centres[tile]),
            }
        }
        // Rings have no mirror image: beyond the axis their areas would be negative.
        for patch in self.patches.iter().filter(|patch| self.is_axisymmetric || !patch.is_mirror())
        {
            let (Region { side, cells, .. }, centres) = (patch.region, &self.centres[patch.tile]);
            for start in patch.rows().map(|start| patch.face(start)) {
                self.metrics[patch.tile].narrow_stencils(
                    centres,
                    side.axis,
                    start,
                    cells.size()[0],
                );
            }
        }
        self.fill_ghost_faces::<T>();
    }

    fn fill_ghost_centres<T: Number>(&mut self, points: &[Field]) {
        let dimension = self.dimension();
        let turn = |transform: &Transform, centres: &mut Field, index| {
            let centre = centres.load_vector::<T>(index, 0, dimension).rotated(&transform.rotation);
            centres.store(
                index,
                0,
                &(centre + SimdVector::splat(transform.translation)).0[..dimension],
            );
        };
        self.halo.fill(&mut self.centres, viscous::REACH, turn, |centres, layers| {
            for patch in &self.patches {
                let (centres, axis) = (&mut centres[patch.tile], patch.region.side.axis);
                for (face, cell) in patch.region.cells.iter().enumerate() {
                    let normal = patch.normal::<T>(face);
                    let middle = SimdVector::mean_of_corners(load_corners(
                        &points[patch.tile],
                        patch.face(cell),
                        axis,
                    ));
                    for layer in layers.clone() {
                        let offset =
                            centres.load_vector(patch.inside(cell, layer), 0, dimension) - middle;
                        // A collapsed face has no plane to mirror in.
                        let is_collapsed = normal.value() == [0.0; 3];
                        let image = if is_collapsed {
                            offset.times(-1.0)
                        } else {
                            offset.reflected(normal)
                        };
                        let place = ghost(&patch.region, cell, layer);
                        centres.store(place, 0, &(middle + image).0[..dimension]);
                    }
                }
            }
        });
    }

    /// Gives each tile the first face beyond each of its sides, which the viscous flux reads. It is
    /// the far face of the cell that lies there, or of that cell's mirror image.
    fn fill_ghost_faces<T: Number>(&mut self) {
        let (width, first) = (face::count(self.dimension()), self.own.start);
        let read = |faces: &Field, index, record: &mut [T]| {
            (0..width).for_each(|variable| record[variable] = faces.load(index, variable))
        };
        let mut record = vec![T::zero(); width];
        for patch in &self.patches {
            let (Side { axis, high }, metrics) = (patch.region.side, &mut self.metrics[patch.tile]);
            for (face, cell) in patch.region.cells.iter().enumerate() {
                read(
                    &metrics.faces[axis],
                    shifted(signed(cell), axis, (!high).into()),
                    &mut record,
                );
                set_ghost_face(metrics, &patch.region, cell, &record, |x| {
                    x.reflected(patch.normal(face)).times(-1.0)
                });
            }
        }
        let numbers = width * size_of::<T>() / size_of::<f64>();
        let received = self.halo.trade(numbers, |link, donor_cell, record| {
            let Side { axis, high } = link.map.side(link.region.side);
            let faces = &self.metrics[link.donor - first].faces[axis];
            read(faces, shifted(donor_cell, axis, high.into()), bytemuck::cast_slice_mut(record));
        });
        for (link, records) in received {
            let (metrics, sign) = (
                &mut self.metrics[link.region.block - first],
                link.map.signs[link.region.side.axis],
            );
            let turn = |x: SimdVector<T>| {
                link.transform
                    .map_or(x, |transform| x.rotated(&transform.rotation))
                    .times(sign as f64)
            };
            for (cell, record) in link.region.cells.iter().zip(records.chunks(numbers)) {
                set_ghost_face(metrics, &link.region, cell, bytemuck::cast_slice(record), turn);
            }
        }
    }
}

fn set_ghost_face<T: Number>(
    metrics: &mut Metrics,
    region: &Region,
    cell: [usize; 3],
    record: &[T],
    turn: impl Fn(SimdVector<T>) -> SimdVector<T>,
) {
    let (dimension, faces) = (metrics.dimension, &mut metrics.faces[region.side.axis]);
    let index = shifted(ghost(region, cell, 0), region.side.axis, region.side.high.into());
    faces.store(index, 0, record);
    for first in [NORMAL, face::skew(dimension)] {
        faces.store(index, first, &turn(faces.load_vector(index, first, dimension)).0[..dimension]);
    }
}
