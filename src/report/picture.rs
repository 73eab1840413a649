//! Surfaces of the grid with the flow on them, from the checkpoint, as `pictures.js` takes them.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Report;
use super::page::{Chapter, PageElement, rounded};
use super::results::Results;
use crate::base::error::{Error, Result};
use crate::base::vector::{Vector, cross, mean, nearest_axis, norm, scale, sub};
use crate::discretization::boundary::Condition;
use crate::discretization::problem::Rotation;
use crate::formats::checkpoint::{Lines, Reader, cells_between};
use crate::mesh::grid::{Range, Region};
use crate::run::folder::{self, LINE};

/// Beyond this many cells, a picture shows every second grid line, or fewer.
const MOST_CELLS: usize = 40_000;
const AXES: [&str; 3] = ["x", "y", "z"];

#[derive(Serialize)]
pub struct Picture {
    title: String,
    axes: [&'static str; 2],
    /// The field that it opens with.
    field: &'static str,
    /// The corners of the walls' box, on which it opens.
    focus: Option<[[f64; 2]; 2]>,
    /// It shows one grid line of so many.
    stride: usize,
    sheets: Vec<Sheet>,
}

/// A surface of a block, whose first index runs fastest.
#[derive(Serialize)]
struct Sheet {
    size: [usize; 2],
    /// Across, up, and towards the eye.
    points: Vec<[f32; 3]>,
    mach: Vec<f64>,
    /// The Mach number in the rotating frame, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    relative_mach: Option<Vec<f64>>,
    pressure: Vec<f64>,
    density: Vec<f64>,
}

/// A layer of a block's stored cells, and the side of it whose points are drawn.
struct Layer {
    block: usize,
    cells: Range,
    axis: usize,
    is_high: bool,
}

#[derive(Deserialize)]
struct Placed {
    region: Region,
    condition: Condition,
}

struct StoredFlow {
    file: Reader,
    sizes: Vec<[usize; 3]>,
    lines: Vec<Lines>,
    gamma: f64,
    /// The factors that convert density and pressure to SI.
    units: [f64; 2],
    /// The rotation of a 3D grid, with its rate in the stored velocity's unit per grid unit.
    rotation: Option<Rotation>,
    walls: Vec<Layer>,
    /// The grid's axis that is nearest to crossing the middle plane of a wedge.
    across_wedge: Option<usize>,
}

pub fn add(report: &mut Report, run: &Results) {
    if run.folder.join(LINE).exists() {
        return;
    }
    if !run.folder.join(folder::CHECKPOINT).exists() {
        let note = run.name("There is no checkpoint to draw the flow from.");
        return report.say(Chapter::Flow, PageElement::Note(note));
    }
    if !run.case["motion"].is_null() || !run.case["structure"].is_null() {
        report.say(
            Chapter::Flow,
            PageElement::Note(run.name("The flow is drawn on the grid at rest.")),
        );
    }
    let pictures = StoredFlow::open(run).and_then(|stored| stored.pictures(run));
    let pictures = report.or_note(Chapter::Flow, pictures).into_iter().flatten();
    report.pictures.extend(pictures.filter(|picture| !picture.sheets.is_empty()));
}

impl StoredFlow {
    fn open(run: &Results) -> Result<Self> {
        let file = folder::newest_checkpoint(&run.folder)?;
        let sizes = file.sizes()?;
        let lines = (0..sizes.len()).map(|block| file.lines(block)).collect::<Result<Vec<_>>>()?;
        let settings: Value = serde_json::from_str(&file.text("settings")?).unwrap_or_default();
        let boundaries = settings["problem"]["boundaries"].as_array().into_iter().flatten();
        let walls =
            boundaries.flat_map(Placed::deserialize).filter(|placed| placed.condition.is_wall());
        let layer = |Placed { region: Region { block, side, cells }, .. }| {
            let [start, end] = [(cells.start, 1), (cells.end, 0)].map(|(points, past)| {
                [0, 1, 2].map(|axis| {
                    lines[block][axis].partition_point(|&line| line < points[axis] + past) - past
                })
            });
            Layer { block, cells: Range { start, end }, axis: side.axis, is_high: side.high }
        };
        let walls = walls.map(layer).collect();
        let gamma = settings["problem"]["gas"]["gamma"].as_f64().unwrap_or(f64::NAN);
        let units = [file.unit("density")?, file.unit("pressure")?];
        let metres = settings["problem"]["metres_per_unit"].as_f64().unwrap_or(1.0);
        let (rotation, speed) =
            (Rotation::deserialize(&settings["problem"]["rotation"]), file.unit("u")?);
        let rotation = rotation.ok().filter(|rotation| rotation.rate != 0.0 && file.has_field("w"));
        let rotation =
            rotation.map(|given| Rotation { rate: given.rate * metres / speed, ..given });
        let across_wedge =
            Vector::deserialize(&settings["problem"]["wedge"]["normal"]).ok().map(nearest_axis);
        Ok(Self { file, sizes, lines, gamma, units, rotation, walls, across_wedge })
    }

    /// A cut across the span, and in 3D the walls from above.
    fn pictures(&self, run: &Results) -> Result<Vec<Picture>> {
        let mut corners = Vec::new();
        for wall in &self.walls {
            corners.extend(self.points(wall.block, self.points_of(wall))?);
        }
        let bounds = bounds(&corners);
        let span = run.span_axis(bounds.map_or([0.0; 3], |ends| mean(&ends)));
        let span = self.across_wedge.unwrap_or(span);
        let above = if span == 1 { 2 } else { 1 };
        let view = |title: String, field, depth: usize, layers: &[Layer]| {
            let [across, up] = [usize::from(depth == 0), if depth == 2 { 1 } else { 2 }];
            let cells: usize = layers.iter().map(|layer| layer.cells.count()).sum();
            let stride = (cells as f64 / MOST_CELLS as f64).sqrt().ceil().max(1.0) as usize;
            let sheets = layers.iter().map(|layer| self.sheet(layer, stride, [across, up, depth]));
            Ok(Picture {
                title: run.name(&title),
                axes: [AXES[across], AXES[up]],
                field,
                focus: bounds.map(|ends| ends.map(|end| [end[across], end[up]])),
                stride,
                sheets: sheets.collect::<Result<_>>()?,
            })
        };
        let blocks = 0..self.sizes.len();
        if self.sizes[0].contains(&1) {
            let flat = |block: usize| {
                self.layer(block, self.sizes[block].iter().position(|&n| n == 1).unwrap_or(2), 0)
            };
            return Ok(vec![view(
                "flow".into(),
                "mach",
                span,
                &blocks.map(flat).collect::<Vec<_>>(),
            )?]);
        }
        let lines = blocks.map(|block| self.line_along(block, span)).collect::<Result<Vec<_>>>()?;
        // Half-way along the walls, unless no block's middle line gets there.
        let reached =
            self::bounds(&lines.iter().flat_map(|line| line.1.clone()).collect::<Vec<_>>());
        let [low, high] = reached.unwrap_or_default().map(|end| end[span]);
        let station = bounds.map(|ends| mean(&ends)[span]).filter(|at| (low..high).contains(at));
        let station = station.unwrap_or(0.5 * (low + high));
        let crossing = |(block, (axis, line)): (usize, &(usize, Vec<Vector>))| {
            let is_past = |point: usize| line.get(point).map(|point| point[span] > station);
            let cell = self.lines[block][*axis]
                .windows(2)
                .position(|ends| is_past(ends[0]) != is_past(ends[1]));
            Some(self.layer(block, *axis, cell?))
        };
        let cut: Vec<_> = lines.iter().enumerate().filter_map(crossing).collect();
        Ok(vec![
            view(
                format!(
                    "flow on the grid's surface nearest {} = {}",
                    AXES[span],
                    rounded(station, 3)
                ),
                if self.rotation.is_some() { "relative_mach" } else { "mach" },
                span,
                &cut,
            )?,
            view(
                format!("flow beside the walls, from +{}", AXES[above]),
                "pressure",
                above,
                &self.walls,
            )?,
        ])
    }

    /// Of the three grid lines through a block's middle, the one that keeps closest to an axis of
    /// space: its index, and its points.
    fn line_along(&self, block: usize, direction: usize) -> Result<(usize, Vec<Vector>)> {
        let (size, mut best) = (self.sizes[block], (-1.0, 0, Vec::new()));
        for axis in 0..3 {
            let mut range = Range::at(size.map(|count| count / 2), [1; 3]);
            (range.start[axis], range.end[axis]) = (0, size[axis]);
            let line = self.points(block, range)?;
            let length: f64 = line.windows(2).map(|ends| norm(sub(ends[1], ends[0]))).sum();
            let share = (line[line.len() - 1][direction] - line[0][direction]).abs() / length;
            if share > best.0 {
                best = (share, axis, line);
            }
        }
        Ok((best.1, best.2))
    }

    fn layer(&self, block: usize, axis: usize, cell: usize) -> Layer {
        let mut cells = Range::whole(cells_between(&self.lines[block]));
        (cells.start[axis], cells.end[axis]) = (cell, cell + 1);
        Layer { block, cells, axis, is_high: false }
    }

    /// The point that lies on a line between stored cells. A 2D block has only one across its span.
    fn point_on(&self, block: usize, axis: usize, line: usize) -> usize {
        self.lines[block][axis][line].min(self.sizes[block][axis] - 1)
    }

    fn points_of(&self, &Layer { block, mut cells, axis, is_high }: &Layer) -> Range {
        let side = if is_high { cells.end[axis] } else { cells.start[axis] };
        (cells.start[axis], cells.end[axis]) = (side, side);
        let [start, last] = [cells.start, cells.end]
            .map(|lines| [0, 1, 2].map(|axis| self.point_on(block, axis, lines[axis])));
        Range { start, end: last.map(|point| point + 1) }
    }

    fn points(&self, block: usize, range: Range) -> Result<Vec<Vector>> {
        let [x, y, z] = AXES.map(|name| self.file.values(block, name, range));
        Ok(x?.into_iter().zip(y?).zip(z?).map(|((x, y), z)| [x, y, z]).collect())
    }

    fn sheet(&self, layer: &Layer, stride: usize, axes: [usize; 3]) -> Result<Sheet> {
        let (block, cells) = (layer.block, layer.cells);
        let [a, b] = [(layer.axis + 1) % 3, (layer.axis + 2) % 3];
        let kept = |axis: usize| -> Vec<_> {
            (cells.start[axis]..cells.end[axis]).step_by(stride).chain([cells.end[axis]]).collect()
        };
        let (along_a, along_b) = (kept(a), kept(b));
        let place = |mut start: [usize; 3], on_a, on_b| {
            (start[a], start[b]) = (on_a, on_b);
            start
        };
        let size = [along_a.len(), along_b.len()];
        let side = |is_high| -> Result<Vec<Vector>> {
            let range = self.points_of(&Layer { is_high, ..*layer });
            let all = self.points(block, range)?;
            let points = Range::whole([size[0], size[1], 1]).iter().map(|[m, n, _]| {
                let on = |axis, line| self.point_on(block, axis, line);
                all[range.position(place(range.start, on(a, along_a[m]), on(b, along_b[n])))]
            });
            Ok(points.collect())
        };
        let points = side(layer.is_high)?;
        let middle = |lines: &[usize], n: usize| (lines[n] + lines[n + 1]) / 2;
        let picks = Range::whole([size[0] - 1, size[1] - 1, 1]).iter();
        let picks: Vec<_> = picks
            .map(|[m, n, _]| {
                cells.position(place(cells.start, middle(&along_a, m), middle(&along_b, n)))
            })
            .collect();
        let field = |name| {
            self.file
                .values(block, name, cells)
                .map(|all| picks.iter().map(|&n| all[n]).collect::<Vec<_>>())
        };

        let (density, pressure) = (field("density")?, field("pressure")?);
        let parts = ["u", "v", "w"].into_iter().filter(|name| self.file.has_field(name));
        let parts = parts.map(field).collect::<Result<Vec<_>>>()?;
        let mach_against = |frame: &dyn Fn(usize) -> Vector| {
            let mach = |n: usize| {
                let velocity = [0, 1, 2].map(|axis| parts.get(axis).map_or(0.0, |part| part[n]));
                norm(sub(velocity, frame(n))) * (density[n] / (self.gamma * pressure[n])).sqrt()
            };
            (0..picks.len()).map(|n| rounded(mach(n), 5)).collect()
        };
        let relative_mach =
            self.rotation.as_ref().map(|Rotation { rate, axis, center, .. }| {
                let behind = side(!layer.is_high)?;
                Ok::<_, Error>(mach_against(&|n| {
                    let first = n + n / (size[0] - 1);
                    let middle = mean(&[points[first], behind[first + size[0] + 1]]);
                    scale(cross(*axis, sub(middle, *center)), *rate)
                }))
            });
        let in_si = |values: &[f64], unit: f64| {
            values.iter().map(|value| rounded(value * unit, 6)).collect()
        };
        Ok(Sheet {
            size,
            points: points.iter().map(|point| axes.map(|axis| point[axis] as f32)).collect(),
            mach: mach_against(&|_| [0.0; 3]),
            relative_mach: relative_mach.transpose()?,
            density: in_si(&density, self.units[0]),
            pressure: in_si(&pressure, self.units[1]),
        })
    }
}

fn bounds(points: &[Vector]) -> Option<[Vector; 2]> {
    let end = |pick: fn(f64, f64) -> f64| {
        points.iter().copied().reduce(|a, b| [0, 1, 2].map(|n| pick(a[n], b[n])))
    };
    Some([end(f64::min)?, end(f64::max)?])
}
