//! Writes a run's checkpoint.

use serde::{Deserialize, Serialize};

use super::comparison::{self, SETTINGS};
use super::folder::{self, Folder};
use super::force_convergence::ForceConvergence;
use super::series::Frame;
use super::simulation::Simulation;
use super::surface::gather_wall_faces;
use super::{checkpoint_keys, tiles};
use crate::base::error::Result;
use crate::base::vector::Matrix;
use crate::discretization::problem::Physics;
use crate::discretization::units::Units;
use crate::formats::checkpoint::{Format, Lines, Reader, Writer};
use crate::physics::state::equation;
use crate::physics::state::variable::{self, DENSITY, PRESSURE, VELOCITY};
use crate::solver::aeroelastic::AeroelasticState;
use crate::solver::surface::SurfaceFace;
use crate::solver::unsteady::Clock;
use crate::solver::unsteady::means::{Window, statistic};
use crate::solver::{CflController, Snapshot, Solver};

const STATE: &str = "state";
pub const HISTORY: &str = "history";
pub const MODES: &str = "modes";
pub const WALL_MEANS: &str = "wall_means";
pub const VELOCITIES: [&str; 3] = ["u", "v", "w"];

/// All that a restart needs beside the flow.
#[derive(Serialize, Deserialize)]
pub struct State {
    /// As many as were asked for.
    pub pieces: usize,
    pub seconds: f64,
    /// The directions of the stored velocities, in the grid's axes.
    pub basis: Matrix,
    pub controller: CflController,
    pub force_convergence: Option<ForceConvergence>,
    /// Present once time runs.
    pub clock: Option<Clock>,
    pub means: Option<Window>,
    pub structure: Option<AeroelasticState>,
    pub frames: Vec<Frame>,
}

impl State {
    pub fn read(checkpoint: &Reader) -> Result<Self> {
        checkpoint_keys::state::read(&checkpoint.text(STATE)?).map_err(|cause| {
            checkpoint.refuse(format!(
                "its state is not this version's ({cause}). Use the version that wrote it."
            ))
        })
    }
}

/// A variable of the flow that a checkpoint holds.
pub struct Stored {
    pub snapshot: Snapshot,
    pub name: String,
    pub variable: usize,
    /// What 1 is worth in SI.
    pub unit: f64,
}

pub fn stored(snapshot: Snapshot, physics: &Physics, dimension: usize) -> Vec<Stored> {
    let units = Units::of(physics);
    let mut all = vec![("density", DENSITY, units.density), ("pressure", PRESSURE, units.pressure)];
    let velocities = VELOCITIES.into_iter().zip(VELOCITY..VELOCITY + dimension);
    all.extend(velocities.map(|(name, variable)| (name, variable, units.velocity)));
    // An earlier time level holds its unknowns in the order of their equations, and then the volume.
    let place =
        if snapshot == Snapshot::Previous { equation::scalar } else { variable::turbulence };
    let scalars = units.turbulence(physics.model).scalars();
    all.extend(
        scalars
            .iter()
            .enumerate()
            .map(|(n, it)| (it.name, place(n, dimension), units.of_scalar(it))),
    );
    let named = |prefix: &str, (name, variable, unit): (&str, usize, f64)| Stored {
        snapshot,
        name: format!("{prefix}{name}"),
        variable,
        unit,
    };
    let (prefix, last) = match snapshot {
        Snapshot::Now => ("", ("sharpness", variable::order_blending(dimension), 1.0)),
        Snapshot::Linearised => {
            ("linearised_", ("sharpness", variable::order_blending(dimension), 1.0))
        }
        Snapshot::Previous => (
            "previous_",
            ("volume", place(scalars.len(), dimension), physics.volume_unit(dimension)),
        ),
        Snapshot::Means => {
            ("mean_", ("temperature", variable::temperature(dimension), units.temperature))
        }
    };
    all.push(last);
    let mut stored: Vec<_> = all.iter().map(|&entry| named(prefix, entry)).collect();
    if snapshot == Snapshot::Means {
        stored
            .iter_mut()
            .for_each(|field| field.variable = statistic::mean(field.variable, dimension));
        let variance = |&(name, variable, unit): &(&str, usize, f64)| {
            named("variance_", (name, statistic::variance(variable, dimension), unit * unit))
        };
        let covariance = |pair| {
            named(
                "covariance_",
                (["uv", "vw", "uw"][pair], statistic::covariance(pair), units.velocity.powi(2)),
            )
        };
        stored.extend(
            all.iter().map(variance).chain((0..statistic::pairs(dimension)).map(covariance)),
        );
    }
    stored
}

/// What names a face in [`WALL_MEANS`]: its block, side and cell, each from 1.
pub fn face_key(face: &SurfaceFace) -> [usize; 5] {
    let [i, j, k] = face.cell;
    [face.block, face.side.number(), i, j, k].map(|index| index + 1)
}

/// Where the grid being solved lies in each of the user's blocks.
pub fn lines(solver: &Solver) -> Vec<Lines> {
    let blocks = tiles::block_cells(&solver.domain().partition).into_iter().enumerate();
    let of_block = |(block, cells): (usize, [usize; 3])| {
        std::array::from_fn(|axis| {
            (0..=cells[axis]).map(|point| solver.user_point(block, axis, point)).collect()
        })
    };
    blocks.map(of_block).collect()
}

impl Simulation {
    /// Writes a checkpoint in the root's `folder`, and gives it the file to seal. Collective.
    pub(super) fn write_checkpoint(
        &self,
        folder: Option<&Folder>,
        frames: &[Frame],
    ) -> Result<Option<Writer>> {
        let walls = self.solver.snapshot(Snapshot::Means).map(|_| gather_wall_faces(&self.solver));
        let (domain, grid) = (self.solver.domain(), self.solver.user_domain());
        let snapshots =
            Snapshot::ALL.into_iter().filter(|&snapshot| self.solver.snapshot(snapshot).is_some());
        let stored: Vec<_> = snapshots
            .flat_map(|snapshot| stored(snapshot, &self.solver.setup().physics, domain.dimension()))
            .collect();
        let file = self.ranks.allreduce_errors(
            folder.map(|folder| self.outline(folder, frames, &stored, walls)).transpose(),
        )?;
        let writer = || file.as_ref().expect("the root has the file");
        tiles::gather(
            grid,
            |tile| self.solver.mover().map_or(&grid.points, |mover| &mover.rest)[tile].clone(),
            |tile, points| writer().points(tile.block, tile.cells.start, &points),
        )?;
        for Stored { snapshot, name, variable, .. } in &stored {
            let values = |tile: usize| -> Vec<f64> {
                let flow = &self.solver.snapshot(*snapshot).expect("it was listed")[tile];
                tiles::cells(&domain.tiles()[tile]).map(|cell| flow.get(cell, *variable)).collect()
            };
            tiles::gather(domain, values, |tile, values| {
                writer().values(tile.block, name, tile.cells, &values)
            })?;
        }
        Ok(file)
    }

    /// A checkpoint with all but its points and its flow.
    fn outline(
        &self,
        folder: &Folder,
        frames: &[Frame],
        stored: &[Stored],
        walls: Option<Vec<SurfaceFace>>,
    ) -> Result<Writer> {
        let (root, setup) = (self.root(), self.solver.setup());
        let state = State {
            pieces: setup.pieces,
            seconds: self.seconds(),
            basis: self.solver.domain().partition.basis,
            controller: self.solver.controller().clone(),
            force_convergence: self.force_convergence,
            clock: self.solver.clock().cloned(),
            means: self.solver.means_window(),
            structure: self.solver.aeroelastic().map(|aeroelastic| aeroelastic.state.clone()),
            frames: frames.to_vec(),
        };
        let format = if state.clock.is_some() || state.structure.is_some() {
            Format::Moving
        } else {
            Format::Steady
        };
        let writer = Writer::create(&folder.file(folder::CHECKPOINT), format)?;
        writer.text(STATE, &checkpoint_keys::state::write(&state))?;
        writer
            .text(SETTINGS, &comparison::settings(&self.case, setup, &root.topology).to_string())?;
        writer.text(HISTORY, root.history.text())?;
        root.modes.iter().try_for_each(|modes| writer.text(MODES, modes.text()))?;
        if let Some(walls) = walls {
            let row = |face: &SurfaceFace| {
                let means = face.means.unwrap_or_default();
                bytemuck::cast::<_, [f64; 15]>([
                    face_key(face).map(|index| index as f64),
                    means.means,
                    means.variances,
                ])
            };
            writer.table(WALL_MEANS, &walls.iter().map(row).collect::<Vec<_>>())?;
        }
        let fields: Vec<_> = stored.iter().map(|field| (field.name.as_str(), field.unit)).collect();
        for (block, lines) in lines(&self.solver).iter().enumerate() {
            writer.add_block(block, tiles::block_points(&root.topology, block), lines, &fields)?;
        }
        Ok(writer)
    }
}
