//! The flow at the grid's points, as Plot3D has it: `solution.xyz` and `solution.q`.

use super::folder::{self, Folder};
use super::quantities::Sampler;
use super::tiles;
use super::volume::Sample;
use super::writer::ResultWriter;
use crate::base::error::Result;
use crate::base::vector::{dot, scale};
use crate::discretization::problem::Model;
use crate::discretization::units::Units;
use crate::formats::plot3d::solution::{Conserved, SolutionWriter};
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::{Block, Range};

/// A block that is being put together from its tiles, since a point may lie between several.
struct Gathered {
    number: usize,
    points: Block,
    cells: Vec<Conserved>,
}

impl ResultWriter<'_> {
    /// Collective.
    pub(super) fn write_plot3d(&self) -> Result<()> {
        let physics = &self.solver.setup().physics;
        let (units, mut open) = (Units::of(physics), None::<Gathered>);
        let mut file = self.ranks.allreduce_errors(
            self.root.map(|(folder, _)| self.open_plot3d(folder, self.topology())).transpose(),
        )?;
        self.gather_samples(
            &Sampler::new(self.solver, false),
            |tile, Sample { points, quantities }| {
                if let Some(whole) = open.take_if(|block| block.number != tile.block) {
                    whole.write(file.as_mut().expect("the root has the file"))?;
                }
                let block = open.get_or_insert_with(|| {
                    let size = tiles::block_points(self.topology(), tile.block);
                    let points = Block::from_fn(size, |_| [0.0; 3]);
                    let cells = vec![[0.0; 5]; points.cells().iter().product()];
                    Gathered { number: tile.block, points, cells }
                });
                let all = [block.points.size, block.points.cells()].map(Range::whole);
                for (at, point) in
                    Range::at(tile.cells.start, points.size).iter().zip(points.points)
                {
                    block.points.points[all[0].position(at)] = point;
                }
                for (n, at) in tile.cells.iter().enumerate() {
                    let density = quantities[0][n] / units.density;
                    let velocity =
                        [0, 1, 2].map(|axis| quantities[1][3 * n + axis] / units.velocity);
                    let heat = quantities[2][n] / units.pressure / (physics.gas.gamma - 1.0);
                    let ([u, v, w], motion) = (scale(velocity, density), dot(velocity, velocity));
                    block.cells[all[1].position(at)] =
                        [density, u, v, w, heat + 0.5 * density * motion];
                }
                Ok(())
            },
        )?;
        self.ranks.broadcast(|| {
            let mut file = file.expect("the root has the file");
            open.map_or(Ok(()), |last| last.write(&mut file)).and_then(|()| file.finish())
        })
    }

    fn open_plot3d(&self, folder: &Folder, topology: &Topology) -> Result<SolutionWriter> {
        let physics = &self.solver.setup().physics;
        let (units, mach) = (Units::of(physics), physics.mach());
        let reynolds = mach * units.velocity * units.length / units.kinematic_viscosity;
        let conditions = [
            mach,
            self.case.flow.stream.alpha.unwrap_or(0.0),
            if physics.model == Model::Euler { 0.0 } else { reynolds },
            self.solver.clock().map_or(0.0, |clock| clock.time() * units.velocity / units.length),
        ];
        let sizes: Vec<_> =
            (0..topology.cells.len()).map(|block| tiles::block_points(topology, block)).collect();
        let [grid, flow] = folder::PLOT3D.map(|name| folder.file(name));
        SolutionWriter::create(&grid, &flow, &sizes, conditions)
    }
}

impl Gathered {
    /// A point gets the mean of the block's cells that touch it.
    fn write(self, file: &mut SolutionWriter) -> Result<()> {
        let all = Range::whole(self.points.cells());
        let at_point = |point: [usize; 3]| {
            let around =
                Range { start: point.map(|n| n.saturating_sub(1)), end: point.map(|n| n + 1) };
            let around = around.intersection(&all).expect("a point touches a cell");
            std::array::from_fn(|n| {
                let sum: f64 = around.iter().map(|cell| self.cells[all.position(cell)][n]).sum();
                sum / around.count() as f64
            })
        };
        let flow: Vec<_> = Range::whole(self.points.size).iter().map(at_point).collect();
        file.block(&self.points, &flow)
    }
}
