//! `fulmar check`: reads everything and runs nothing.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::{CaseArguments, check_blade_row, check_modes};
use crate::base::error::Result;
use crate::base::vector::norm;
use crate::case::checks::memory;
use crate::case::{Case, Loaded, WallSpacing, temperature};
use crate::discretization::boundary::Condition;
use crate::discretization::problem::{Model, Physics, TimeStep};
use crate::formats::limits::Available;
use crate::mesh::cell::position_text;
use crate::mesh::connectivity::block_faces::region_text;
use crate::mesh::connectivity::topology::Topology;
use crate::mesh::grid::Region;
use crate::mesh::partition::Partition;
use crate::mesh::quality::{Quality, Worst};
use crate::physics::state::State;
use crate::run::idle_ranks;

/// A longer list of interfaces or regions is cut short, unless `--all` is given.
const SHORT_LIST: usize = 12;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// The number of ranks for which to show memory and load balance
    #[arg(long, value_name = "N", default_value = "1")]
    ranks: NonZeroUsize,
    /// List every interface and boundary region
    #[arg(long)]
    all: bool,
    /// The folder for a structure's mapped shapes [default: out, beside the case]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let case = arguments.case.read()?;
    let mut loaded = case.load_grid()?;
    let mut warnings = std::mem::take(&mut loaded.warnings);
    let report = Report { arguments, case: &case, loaded: &loaded };
    let sections = [
        ("Grid", report.grid()),
        ("Quality", report.quality()),
        ("Joins", report.interfaces()),
        ("Boundaries", report.boundaries()),
        ("Flow", flow(&loaded.physics)),
        ("Row", check_blade_row::lines(&loaded.physics)),
        ("Wall spacing", report.wall_spacing()),
        ("Time", time(&case, &loaded.physics)),
        ("Structure", report.structure(&mut warnings)),
        ("Resources", report.resources(&mut warnings)),
    ];
    let mut text = format!("{}\n", case.title);
    for (heading, lines) in sections.iter().filter(|section| !section.1.is_empty()) {
        text += &format!("\n{heading}\n  {}\n", lines.join("\n  "));
    }
    // A reader that has seen enough, such as `head`, is no failure.
    let _ = std::io::stdout().write_all(text.as_bytes());
    warnings.iter().for_each(crate::run::console::warn);
    Ok(())
}

struct Report<'a> {
    arguments: &'a Arguments,
    case: &'a Case,
    loaded: &'a Loaded,
}

impl Report<'_> {
    fn grid(&self) -> Vec<String> {
        let Loaded { blocks, topology, physics, .. } = self.loaded;
        let solved = physics.wedge.as_ref().map_or("2D,".into(), |wedge| {
            format!("a wedge of {} degrees, solved as axisymmetric", wedge.shape.degrees() as f32)
        });
        let form = topology.plane.as_ref().map_or("3D".into(), |plane| {
            format!(
                "{solved} in the plane of {} and {}",
                position_text(plane.basis[0]),
                position_text(plane.basis[1])
            )
        });
        let mut lines = vec![
            self.case.grid_path().display().to_string(),
            format!("blocks: {}, cells: {}, {form}", blocks.len(), topology.cell_count()),
        ];
        if self.case.stride() > 1 {
            lines.push(format!(
                "coarsened by {}; indices count in the grid as given",
                self.case.stride()
            ));
        }
        lines
    }

    fn quality(&self) -> Vec<String> {
        let quality = Quality::measure(&self.loaded.blocks, self.loaded.topology.plane.as_ref());
        let mut lines = vec![
            format!(
                "largest aspect ratio: {:.3e} {}",
                quality.aspect_ratio.value,
                self.place(&quality.aspect_ratio)
            ),
            format!(
                "largest skewness: {:.1} degrees {}",
                quality.skewness.value,
                self.place(&quality.skewness)
            ),
            format!(
                "largest stretching: {:.2} {}",
                quality.stretching.value,
                self.place(&quality.stretching)
            ),
            "no folded cells".into(),
        ];
        if quality.left_handed_blocks > 0 {
            lines.push(format!(
                "left-handed blocks, which are accepted: {}",
                quality.left_handed_blocks
            ));
        }
        lines
    }

    fn interfaces(&self) -> Vec<String> {
        let order = |region: &Region| (region.block, region.side, region.cells.start);
        let interfaces = self.given_topology().interfaces.iter();
        let lines = interfaces
            .filter(|interface| order(&interface.region) < order(&interface.donor_region()))
            .map(|interface| {
                let kind = if interface.transform.is_some() { " (periodic)" } else { "" };
                format!(
                    "{} with {}{kind}",
                    self.region(&interface.region),
                    self.region(&interface.donor_region())
                )
            });
        let lines: Vec<_> = lines.collect();
        [vec![format!("joins: {}, near misses: 0", lines.len())], self.shortened(lines)].concat()
    }

    fn boundaries(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (number, boundary) in self.loaded.physics.boundaries.iter().enumerate() {
            let faces: usize = self.regions(number).map(|region| region.cells.count()).sum();
            let (physics, condition) = (&self.loaded.physics, &boundary.condition);
            let condition = check_blade_row::condition_text(physics, number)
                .unwrap_or_else(|| condition_text(physics, condition));
            lines.push(format!("{} ({faces} faces): {condition}", boundary.name));
            let regions =
                self.shortened(self.regions(number).map(|region| self.region(region)).collect());
            lines.extend(regions.iter().map(|region| format!("  {region}")));
        }
        lines
    }

    fn wall_spacing(&self) -> Vec<String> {
        let line = |wall: &WallSpacing| {
            format!(
                "{}: estimated y+ up to {:.2}, for a first cell {:.2e} high {}",
                wall.name,
                wall.y_plus(),
                wall.tallest.value,
                self.place(&wall.tallest)
            )
        };
        let Loaded { blocks, topology, physics, .. } = self.loaded;
        WallSpacing::estimate(blocks, topology, physics).iter().map(line).collect()
    }

    fn structure(&self, warnings: &mut Vec<String>) -> Vec<String> {
        let mut lines = check_modes::lines(self.loaded);
        if !lines.is_empty() {
            let folder =
                self.arguments.out.clone().unwrap_or_else(|| Case::usual_out(&self.case.path));
            match check_modes::write(self.loaded, &folder) {
                Ok(()) => lines.push(format!(
                    "mapped shapes for ParaView: {}",
                    folder.join(check_modes::FILE).display()
                )),
                Err(error) => warnings.push(error.to_string()),
            }
        }
        lines
    }

    fn resources(&self, warnings: &mut Vec<String>) -> Vec<String> {
        let Loaded { blocks, topology, .. } = self.loaded;
        let (cells, ranks) = (topology.cell_count(), self.arguments.ranks.get());
        let wanted = self.case.pieces.unwrap_or(ranks);
        let partition = Partition::new(topology, blocks, wanted);
        let cells_of = |rank| -> usize {
            let tiles = &partition.tiles[partition.tiles_of(rank, ranks)];
            tiles.iter().map(|tile| tile.cells.count()).sum()
        };
        let rank_cells: Vec<_> = (0..ranks.min(partition.pieces)).map(cells_of).collect();
        let (fewest, most) =
            rank_cells.iter().fold((cells, 0), |(low, high), &n| (low.min(n), high.max(n)));
        let per_cell = memory::per_cell(self.case, topology);
        let [all, each] = [cells, most].map(|cells| memory::size_text(per_cell * cells as u64));
        let shortage = memory::require(per_cell, cells, most, Available::now()).err();
        warnings.extend(shortage.map(|error| error.to_string()));
        warnings.extend(idle_ranks(partition.pieces, wanted, ranks));
        vec![
            format!("ranks: {ranks}, memory: about {all} in all, {each} a rank"),
            format!(
                "pieces: {}, cells on a working rank: {fewest} to {most}, load balance: {:.1}%",
                partition.pieces,
                100.0 * cells as f64 / (most as f64 * ranks as f64)
            ),
        ]
    }

    /// With the sides of a wedge.
    fn given_topology(&self) -> &Topology {
        self.loaded.physics.wedge.as_ref().map_or(&self.loaded.topology, |wedge| &wedge.topology)
    }

    fn regions(&self, boundary: usize) -> impl Iterator<Item = &Region> {
        let placements = self.given_topology().boundaries.iter();
        placements.filter(move |placed| placed.boundary == boundary).map(|placed| &placed.region)
    }

    fn region(&self, region: &Region) -> String {
        let mut given = *region;
        for axis in (0..3).filter(|&axis| self.loaded.given_cells[region.block][axis] > 1) {
            given.cells.start[axis] *= self.case.stride();
            given.cells.end[axis] *= self.case.stride();
        }
        region_text(&self.loaded.blocks, &given)
    }

    fn place(&self, worst: &Worst) -> String {
        format!("in {}", worst.place(&self.loaded.blocks, self.case.stride()))
    }

    fn shortened(&self, mut lines: Vec<String>) -> Vec<String> {
        if lines.len() > SHORT_LIST && !self.arguments.all {
            let rest = lines.split_off(SHORT_LIST).len();
            lines.push(format!("and {rest} more, which --all lists"));
        }
        lines
    }
}

fn flow(physics: &Physics) -> Vec<String> {
    let reference = &physics.reference;
    let mut lines = vec![
        format!("start: {}", state_text(physics, &physics.free_stream)),
        format!(
            "reference: {} kg/m3, {} m/s, {} Pa, length {}, area {}",
            reference.density as f32,
            reference.velocity as f32,
            reference.pressure as f32,
            reference.length,
            reference.area
        ),
        format!(
            "drag along {}, lift along {}",
            position_text(reference.drag_direction),
            position_text(reference.lift_direction)
        ),
    ];
    if physics.model != Model::Euler {
        lines.push(format!("Reynolds number of the reference values: {:.4e}", physics.reynolds()));
    }
    let features = [
        (
            physics.is_axisymmetric,
            if physics.wedge.is_some() {
                "axisymmetric: areas and forces are the wedge's"
            } else {
                "axisymmetric: areas and forces are the whole body's"
            },
        ),
        (physics.mhd.is_some(), "applied fields drive a current"),
        (physics.smears_shocks, "strong shocks are smeared"),
        (physics.point_vortex.is_some(), "the far field has the point vortex of the lift"),
    ];
    lines.extend(features.iter().filter(|feature| feature.0).map(|feature| feature.1.into()));
    lines
}

fn time(case: &Case, Physics { reference, metres_per_unit, .. }: &Physics) -> Vec<String> {
    let Some(timing) = case.timing else { return Vec::new() };
    let passing = reference.length * metres_per_unit / reference.velocity;
    let seconds = |time: f64| {
        format!(
            "{} s ({} reference lengths at the reference speed)",
            time as f32,
            (time / passing) as f32
        )
    };
    let time_step = match timing.time_step {
        TimeStep::Seconds(step) => format!("step: {}", seconds(step)),
        TimeStep::Cfl(cfl) => format!("step: by a CFL number of {cfl}"),
    };
    let ends = [
        timing.end.map(|end| format!("end: {}", seconds(end))),
        timing.steps.map(|steps| format!("end: after {steps} steps")),
    ];
    let control = timing.tolerance.map(|tolerance| {
        format!("error control shortens that step, to keep an error of {tolerance:e} of the reference speed")
    });
    [time_step].into_iter().chain(control).chain(ends.into_iter().flatten()).collect()
}

fn state_text(physics: &Physics, state: &State) -> String {
    let temperature = temperature(&physics.gas, state);
    let mach = norm(state.velocity) / physics.gas.sound_speed(temperature);
    let [mach, pressure, temperature] =
        [mach, state.pressure, temperature].map(|value| value as f32);
    format!(
        "Mach {mach}, {pressure} Pa, {temperature} K, velocity {} m/s",
        position_text(state.velocity)
    )
}

fn condition_text(physics: &Physics, condition: &Condition) -> String {
    match *condition {
        Condition::Wall { temperature: None } => "wall, adiabatic".into(),
        Condition::Wall { temperature: Some(temperature) } => format!("wall, {temperature} K"),
        Condition::SlipWall => "slip-wall".into(),
        Condition::Symmetry => "symmetry".into(),
        Condition::Farfield(state) => format!("farfield, {}", state_text(physics, &state)),
        Condition::Inflow { total_pressure, total_temperature, direction, .. } => format!(
            "inflow, total {} Pa and {} K, along {}",
            total_pressure as f32,
            total_temperature as f32,
            position_text(direction)
        ),
        Condition::Outflow { pressure } => format!("outflow, {} Pa", pressure as f32),
        Condition::Fixed(state) => format!("fixed, {}", state_text(physics, &state)),
        Condition::Extrapolate => "extrapolate".into(),
    }
}
