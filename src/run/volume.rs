//! The flow in every cell, in SI and the grid's axes: `flow.vtm`, CGNS and `line.csv`.

use serde::{Deserialize, Serialize};

use super::folder::{self, Folder, View};
use super::quantities::Sampler;
use super::tiles;
use super::writer::ResultWriter;
use crate::base::error::Result;
use crate::base::vector::Vector;
use crate::discretization::boundary::Condition;
use crate::formats::cgns::write as cgns;
use crate::formats::cgns::write::Outline;
use crate::formats::{table, vtk};
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::{Block, Patch, PatchKind, Range};
use crate::mesh::partition::Tile;

/// A tile's points, and the values of each quantity.
#[derive(Serialize, Deserialize)]
pub struct Sample {
    pub points: Block,
    pub quantities: Vec<Vec<f64>>,
}

/// Those that write or gather are collective.
impl ResultWriter<'_> {
    pub(super) fn write_flow_view(&self, view: View) -> Result<()> {
        let sampler = Sampler::new(self.solver, view == View::Last);
        let arrays: Vec<_> =
            sampler.quantities.iter().map(|(name, parts)| (*name, parts.len())).collect();
        let (mut parts, mut open) = (Vec::new(), None::<vtk::BlockWriter>);
        self.gather_samples(&sampler, |tile, sample| {
            if tile.block == parts.len() {
                open.take().map_or(Ok(()), vtk::BlockWriter::finish)?;
                let name = format!("block-{}", tile.block + 1);
                let (path, relative) = self.folder().view_part(view, &format!("{name}.vts"))?;
                let points = tiles::block_points(self.topology(), tile.block);
                open = Some(vtk::BlockWriter::create(&path, points, &arrays)?);
                parts.push((name, relative));
            }
            let writer = open.as_mut().expect("the tile's block is open");
            writer.points(tile.cells.start, &sample.points)?;
            let mut quantities = sample.quantities.iter().enumerate();
            quantities.try_for_each(|(array, values)| writer.values(array, tile.cells, values))
        })?;
        self.ranks.broadcast(|| {
            open.map_or(Ok(()), vtk::BlockWriter::finish)?;
            vtk::write_collection(&self.folder().view(view, folder::FLOW_VIEW)?, &parts)
        })
    }

    pub(super) fn write_cgns(&self) -> Result<()> {
        let mut file = self.ranks.allreduce_errors(
            self.root.map(|(folder, _)| self.outline_cgns(folder, self.topology())).transpose(),
        )?;
        let sampler = Sampler::new(self.solver, true);
        self.gather_samples(&sampler, |tile, Sample { points, quantities }| {
            let writer = file.as_mut().expect("the root has the file");
            writer.points(tile.block, Range::at(tile.cells.start, points.size), &points.points)?;
            for ((_, names), values) in sampler.quantities.iter().zip(quantities) {
                for (part, name) in names.iter().enumerate() {
                    let values: Vec<_> =
                        values[part..].iter().step_by(names.len()).copied().collect();
                    writer.field(tile.block, name, tile.cells, &values)?;
                }
            }
            Ok(())
        })?;
        self.ranks.broadcast(|| file.map_or(Ok(()), cgns::Writer::finish))
    }

    fn outline_cgns(&self, folder: &Folder, topology: &Topology) -> Result<cgns::Writer> {
        let patches = topology.boundaries.iter().map(|placed| {
            let boundary = &self.solver.setup().physics.boundaries[placed.boundary];
            let kind = Some(kind_of(&boundary.condition));
            Patch { name: boundary.name.clone(), family: None, kind, region: placed.region }
        });
        let sizes = (0..topology.cells.len()).map(|block| tiles::block_points(topology, block));
        let (sizes, patches): (Vec<_>, Vec<_>) = (sizes.collect(), patches.collect());
        let outline = Outline {
            sizes: &sizes,
            coordinates: 3,
            patches: &patches,
            interfaces: &topology.interfaces,
            metres_per_unit: Some(self.solver.setup().physics.metres_per_unit),
        };
        cgns::Writer::create(&folder.file(folder::CGNS), &outline)
    }

    /// Position and velocity are along the axis of space on which the line is longest.
    pub(super) fn write_line(&self) -> Result<()> {
        let mut cells: Vec<(Vector, f64, Vector, f64)> = Vec::new();
        self.gather_samples(
            &Sampler::new(self.solver, false),
            |tile, Sample { points, quantities }| {
                for (number, cell) in Range::whole(tile.cells.size()).iter().enumerate() {
                    let corners = Range::at(cell, points.size.map(|count| count.min(2)));
                    let corners: Vec<_> =
                        corners.iter().map(|corner| points.point(corner)).collect();
                    let velocity = std::array::from_fn(|axis| quantities[1][3 * number + axis]);
                    cells.push((
                        crate::base::vector::mean(&corners),
                        quantities[0][number],
                        velocity,
                        quantities[2][number],
                    ));
                }
                Ok(())
            },
        )?;
        self.ranks.broadcast(|| {
            let extent = |axis: usize| {
                cells.iter().map(|cell| (cell.0[axis] - cells[0].0[axis]).abs()).fold(0.0, f64::max)
            };
            let axis = (0..3).rev().max_by(|&a, &b| extent(a).total_cmp(&extent(b))).unwrap_or(0);
            cells.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
            let rows = cells.iter().map(|(x, density, velocity, pressure)| {
                (x[axis], density, velocity[axis], pressure)
            });
            table::write(&self.folder().file(folder::LINE), "x,density,velocity,pressure", rows)
        })
    }

    pub(super) fn gather_samples(
        &self,
        sampler: &Sampler,
        take: impl FnMut(&Tile, Sample) -> Result<()>,
    ) -> Result<()> {
        let domain = self.solver.domain();
        let points = |tile: usize| match &self.solver.setup().physics.wedge {
            Some(wedge) => wedge.shape.thickened(domain.tiles()[tile].block, &domain.points[tile]),
            None => domain.points[tile].clone(),
        };
        tiles::gather(
            domain,
            |tile| Sample { points: points(tile), quantities: sampler.tile(tile) },
            take,
        )
    }
}

fn kind_of(condition: &Condition) -> PatchKind {
    match condition {
        Condition::Wall { .. } => PatchKind::Wall,
        Condition::SlipWall => PatchKind::SlipWall,
        Condition::Symmetry => PatchKind::Symmetry,
        Condition::Farfield(_) => PatchKind::Farfield,
        Condition::Inflow { .. } => PatchKind::Inflow,
        Condition::Outflow { .. } => PatchKind::Outflow,
        Condition::Fixed(_) => PatchKind::Fixed,
        Condition::Extrapolate => PatchKind::Extrapolate,
    }
}
