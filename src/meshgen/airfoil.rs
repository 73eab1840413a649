//! C and O grids round an airfoil of unit chord. `i` runs clockwise and `j` away from the wall.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::marching::{Ends, Fronts};
use super::section::{Section, tail_thickness};
use super::spacing::{Growth, stretched};
use super::wall_spacing::{WallSpacing, check_end_cell};
use super::{IMAX, IMIN, JMAX};
use super::{cells_off_the_wall, check_cells, folds, part_of_floor, patch, shapes};
use crate::error::Result;
use crate::formats;
use crate::formats::toml_file::{Positive, TomlFile};
use crate::mesh::grid::{Block, Grid, PatchKind};
use crate::mesh::skin::whole_side;
use crate::vector::{Vector, add, norm, scale, sub, unit};

/// An O grid keeps the base of a trailing edge that is thicker than this, in chords.
const THINNEST_BASE: f64 = 5e-4;
/// Closing a thicker trailing edge than this would make another airfoil of it.
const THICKEST_CLOSED: f64 = 0.02;
/// The distance over which the wake cut turns from the airfoil's camber line to `wake_angle`.
const WAKE_BEND: f64 = 0.3;

#[derive(Deserialize)]
#[serde(default)]
pub struct Airfoil {
    naca: Option<String>,
    cst: Option<Cst>,
    coordinates: Option<PathBuf>,
    columns: Option<Vec<usize>>,
    topology: Topology,
    cells: Option<[usize; 2]>,
    far_field: f64,
    reynolds: Option<Positive>,
    y_plus: Option<Positive>,
    first_spacing: Option<Positive>,
    leading_edge_spacing: Option<f64>,
    trailing_edge_spacing: Option<f64>,
    wake_angle: f64,
}

#[derive(Deserialize)]
struct Cst {
    upper: Vec<f64>,
    lower: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Topology {
    C,
    O,
}

impl Default for Airfoil {
    fn default() -> Self {
        Self {
            naca: None,
            cst: None,
            coordinates: None,
            columns: None,
            topology: Topology::C,
            cells: None,
            far_field: 100.0,
            reynolds: None,
            y_plus: None,
            first_spacing: None,
            leading_edge_spacing: None,
            trailing_edge_spacing: None,
            wake_angle: 0.0,
        }
    }
}

/// The line `j = 0`, from which the grid grows.
struct Floor {
    points: Vec<Vector>,
    ends: Ends,
    /// How far each point of the wake cut lies behind the airfoil. Empty for an O grid.
    wake: Vec<f64>,
    /// What [`Fronts::march`] is tried with first.
    smoothing: f64,
}

impl Airfoil {
    pub fn grid(&self, file: &TomlFile, folder: &Path) -> Result<Grid> {
        let [around, outwards] = self.cells.unwrap_or(match self.topology {
            Topology::C => [320, 96],
            Topology::O => [256, 96],
        });
        check_cells(file, "airfoil.cells", &[around, outwards], &[32, 8])?;
        self.check_ranges(file)?;
        let Self { first_spacing, reynolds, y_plus, .. } = *self;
        let wall = WallSpacing { first_spacing, reynolds, y_plus };
        let height = wall.height(file, "airfoil", self.far_field / outwards as f64)?;
        let layers = stretched(outwards, self.far_field, [Some(height), None], Growth::Quickening);

        let (source, outline) = self.outline(file, folder)?;
        let refuse_shape =
            |why: String| file.refuse(source, format!("cannot use the airfoil: {why}"));
        let thickness = tail_thickness(&outline);
        let base = (self.topology == Topology::O && thickness > THINNEST_BASE).then_some(thickness);
        if base.is_none() && thickness > THICKEST_CLOSED {
            return Err(refuse_shape(format!(
                "its trailing edge is {thickness:.3} chords thick, too much to close for a C grid; \
                 set topology = \"o\", which keeps it"
            )));
        }
        let section =
            if base.is_some() { Section::new(outline) } else { Section::closed(&outline) };
        section.check_thickness().map_err(refuse_shape)?;
        let floor = match self.topology {
            Topology::C => self.c_floor(file, &section, around)?,
            Topology::O => self.o_floor(file, &section, around, base)?,
        };
        let block = floor.grow(around, &layers).map_err(|[x, y, _]| {
            refuse_shape(format!(
                "the grid folds near ({x:.4}, {y:.4}); look for a kink in the shape there, or try \
                 more cells or the other topology"
            ))
        })?;
        Ok(floor.with_patches(block))
    }

    fn check_ranges(&self, file: &TomlFile) -> Result<()> {
        let refuse =
            |key: &str, why| Err(file.refuse(&format!("airfoil.{key}"), format!("`{key}` {why}")));
        file.require_within("airfoil.far_field", 2.0..=1e4, "from 2 to 10000 chords")?;
        file.require_within("airfoil.wake_angle", -30.0..=30.0, "from -30 to 30 degrees")?;
        if self.topology == Topology::O && file.has("airfoil.wake_angle") {
            refuse("wake_angle", "has no use in an O grid, which has no wake cut; remove it")
        } else if self.columns.is_some() && self.coordinates.is_none() {
            refuse("columns", "has no use without `coordinates`; remove it")
        } else {
            Ok(())
        }
    }

    /// The key that gives the shape, and points along it.
    fn outline(&self, file: &TomlFile, folder: &Path) -> Result<(&'static str, Vec<Vector>)> {
        let (key, outline) = match (&self.naca, &self.cst, &self.coordinates) {
            (Some(name), None, None) => {
                let explain = |why| format!("\"{name}\" is not a NACA section known here: {why}");
                ("airfoil.naca", shapes::naca(name).map_err(explain))
            }
            (None, Some(Cst { upper, lower }), None) => {
                let is_fit = [upper, lower].iter().all(|side| {
                    (1..=100).contains(&side.len()) && side.iter().all(|weight| weight.abs() <= 1e3)
                });
                let outline = is_fit.then(|| shapes::cst(upper, lower));
                (
                    "airfoil.cst",
                    outline
                        .ok_or("`upper` and `lower` need 1 to 100 weights, none above 1000".into()),
                )
            }
            (None, None, Some(name)) => {
                let outline = formats::airfoil::read(&folder.join(name), self.columns.as_deref())?;
                ("airfoil.coordinates", Ok(outline))
            }
            _ => ("airfoil", Err("give exactly one of `naca`, `cst` and `coordinates`".into())),
        };
        Ok((key, outline.map_err(|message| file.refuse(key, message))?))
    }

    /// The points of the wall. `at_tail` is the size of its end cells, unless the recipe has one.
    fn wall(
        &self,
        file: &TomlFile,
        section: &Section,
        cells: usize,
        at_tail: impl Fn(f64) -> f64,
    ) -> Result<Vec<Vector>> {
        let mean = section.side_length() / cells.div_ceil(2) as f64;
        let size = |key, given: Option<f64>, default: f64| {
            given.map_or(Ok(default.min(mean)), |size| check_end_cell(file, key, size, mean))
        };
        let at_nose = mean * (0.8 * section.nose_radius().sqrt()).clamp(0.03, 0.5);
        Ok(section.points(
            cells,
            size("airfoil.leading_edge_spacing", self.leading_edge_spacing, at_nose)?,
            size("airfoil.trailing_edge_spacing", self.trailing_edge_spacing, at_tail(mean))?,
        ))
    }

    fn c_floor(&self, file: &TomlFile, section: &Section, around: usize) -> Result<Floor> {
        let wake_cells = cells_off_the_wall(around);
        let wall_cells = around - 2 * wake_cells;
        let wall = self.wall(file, section, wall_cells, |mean| 0.2 * mean)?;
        let tail = wall[0];
        let [lower, upper] = [wall[1], wall[wall_cells - 1]].map(|point| sub(tail, point));
        let first = Some(0.5 * (norm(lower) + norm(upper)));
        let wake = stretched(wake_cells, self.far_field, [first, None], Growth::Quickening);

        let (sine, cosine) = self.wake_angle.to_radians().sin_cos();
        let downstream = [cosine, sine, 0.0];
        let swerve = sub(unit(add(unit(lower), unit(upper))), downstream);
        let cut = wake[1..].iter().map(|&behind| {
            let turning = -WAKE_BEND * (-behind / WAKE_BEND).exp_m1();
            add(tail, add(scale(downstream, behind), scale(swerve, turning)))
        });
        let points = cut.clone().rev().chain(wall).chain(cut).collect();
        Ok(Floor { points, ends: Ends::Sliding([-sine, cosine, 0.0]), wake, smoothing: 0.04 })
    }

    /// `base` is the thickness of a blunt trailing edge, in whose middle the floor starts.
    fn o_floor(
        &self,
        file: &TomlFile,
        section: &Section,
        around: usize,
        base: Option<f64>,
    ) -> Result<Floor> {
        let mut points;
        if let Some(base) = base {
            let size = self.trailing_edge_spacing.unwrap_or(0.4 / around as f64);
            let half =
                ((0.5 * base / size).round() as usize).clamp(around.div_ceil(64), around / 8);
            points = self.wall(file, section, around - 2 * half, |_| 0.5 * base / half as f64)?;
            let top = points[points.len() - 1];
            let step = scale(sub(points[0], top), 0.5 / half as f64);
            points.extend((1..2 * half).map(|point| add(top, scale(step, point as f64))));
            points.rotate_right(half);
        } else {
            points = self.wall(file, section, around, |mean| 0.05 * mean)?;
            points.pop();
        }
        // The lines that fan out of the trailing edge must draw their neighbours after them.
        Ok(Floor { points, ends: Ends::Joined, wake: Vec::new(), smoothing: 0.5 })
    }
}

impl Floor {
    /// The block whose layers lie at the distances `layers`, or a place where it folds.
    fn grow(&self, around: usize, layers: &[f64]) -> std::result::Result<Block, Vector> {
        let outwards = layers.len() - 1;
        let reach = layers[outwards];
        let mut fold = self.points[0];
        for smoothing in [1.0, 3.0, 9.0].map(|factor| factor * self.smoothing) {
            let fronts = Fronts::march(&self.points, self.ends, reach, smoothing);
            let block = Block::from_fn([around + 1, outwards + 1, 1], |[i, j, _]| {
                let even = reach * j as f64 / outwards as f64;
                let distance =
                    layers[j] + self.wake_width(i.min(around - i)) / reach * (even - layers[j]);
                fronts.point(i % self.points.len(), distance)
            });
            match folds::find(&block) {
                Some(place) => fold = place,
                None => return Ok(block),
            }
        }
        Err(fold)
    }

    /// A wake spreads, and needs no wall's spacing. So behind the airfoil this much of the way to
    /// the far field is shared evenly among the layers, `from_end` lines from the outflow.
    fn wake_width(&self, from_end: usize) -> f64 {
        let behind = self.wake.iter().rev().nth(from_end).unwrap_or(&0.0);
        0.1 * behind * behind / (behind + 0.5)
    }

    fn with_patches(&self, block: Block) -> Grid {
        let wake_cells = self.wake.len().saturating_sub(1);
        let wall = part_of_floor(wake_cells..block.cells()[0] - wake_cells);
        let blocks = vec![block];
        let outer: &[_] = if wake_cells > 0 { &[JMAX, IMIN, IMAX] } else { &[JMAX] };
        let far_field =
            |&side| patch("farfield", PatchKind::Farfield, whole_side(&blocks, 0, side));
        let mut patches = vec![patch("airfoil", PatchKind::Wall, wall)];
        patches.extend(outer.iter().map(far_field));
        Grid { blocks, patches, periodic: Vec::new() }
    }
}
