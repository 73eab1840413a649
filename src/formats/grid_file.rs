//! Reads a grid in the format that its content shows, and writes one in the format of its name.

use std::path::{Path, PathBuf};

use super::plot3d::{self, Style};
use super::{cgns, describe, draft, neutral_map, source, text};
use crate::error::{Error, Result};
use crate::mesh::grid::{Block, Grid};
use crate::mesh::topology::Join;

const TEXT_EXTENSIONS: [&str; 7] = ["xyz", "x", "fmt", "p3d", "p3dfmt", "p2d", "p2dfmt"];
const BINARY_EXTENSIONS: [&str; 4] = ["bin", "g", "ufmt", "unf"];

pub fn read_grid(path: &Path) -> Result<Grid> {
    let head = source::head(path, text::SAMPLE_BYTES)?;
    if head.is_empty() {
        return Err(Error::in_file(path, "the file is empty; copy or export the grid again"));
    }
    let grid = if cgns::is_cgns(&head) {
        cgns::read(path)?
    } else {
        Grid { blocks: plot3d::read(path, &head)?, ..Grid::default() }
    };
    for (index, Block { size, points }) in grid.blocks.iter().enumerate() {
        if let Some(position) = points.as_flattened().iter().position(|x| !x.is_finite()) {
            let (place, axis) = (describe::point(index, *size, position / 3), position % 3);
            let (name, value) = (["x", "y", "z"][axis], points[position / 3][axis]);
            let reason = format!("{place} has {name} = {value}, which is not finite");
            return Err(Error::in_file(path, format!("{reason}; generate the grid again")));
        }
    }
    Ok(grid)
}

/// Writes a grid in the format of the file's extension, gzipped if `.gz` follows that. A Plot3D
/// grid's patches go in a neutral map, at [`map_beside`] it. The `joins`, which may be left
/// out, are for programs that do not find them from the points.
pub fn write_grid(path: &Path, grid: &Grid, joins: &[Join]) -> Result<()> {
    let extension = without_gz(path).extension().unwrap_or_default().to_ascii_lowercase();
    let extension = extension.to_string_lossy();
    let style = if extension == "cgns" {
        return cgns::write::write_grid(path, grid, dimension(&grid.blocks), joins);
    } else if TEXT_EXTENSIONS.contains(&&*extension) {
        Style::Text
    } else if BINARY_EXTENSIONS.contains(&&*extension) {
        Style::Binary
    } else {
        let (text, binary) = (TEXT_EXTENSIONS.join(", ."), BINARY_EXTENSIONS.join(", ."));
        let reason = format!(
            "the extension names no grid format; use .cgns, Plot3D text (.{text}) or Plot3D \
             binary (.{binary}), and add .gz to compress it"
        );
        return Err(Error::in_file(path, reason));
    };
    let axes = if extension.starts_with("p3d") { 3 } else { dimension(&grid.blocks) };
    if extension.starts_with("p2d") && axes == 3 {
        return Err(Error::in_file(path, "this extension is for 2D grids; use .p3dfmt or .xyz"));
    }
    draft::write(path, |sink| plot3d::write(sink, &grid.blocks, axes, style))?;
    if grid.patches.is_empty() {
        return Ok(());
    }
    draft::write(&map_beside(path), |sink| neutral_map::write(sink, grid, joins))
}

/// The neutral map that is written with the Plot3D grid at `path`.
pub fn map_beside(path: &Path) -> PathBuf {
    without_gz(path).with_extension("nmf")
}

fn without_gz(path: &Path) -> PathBuf {
    if draft::is_gzipped(path) { path.with_extension("") } else { path.into() }
}

/// The coordinates that a file needs to hold these blocks.
fn dimension(blocks: &[Block]) -> usize {
    let is_flat = |block: &Block| block.size[2] == 1 && block.points.iter().all(|x| x[2] == 0.0);
    if blocks.iter().all(is_flat) { 2 } else { 3 }
}
