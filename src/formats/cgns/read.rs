//! Reads a CGNS grid. Plain joins are skipped, since they are found from the coordinates.

use std::path::Path;

use super::library::{File, Zone};
use super::{COORDINATES, Outcome, boundaries, periodic};
use crate::error::{Error, Result};
use crate::formats::{describe, limits, source};
use crate::mesh::grid::{Block, Grid, Range};

pub fn read(path: &Path) -> Result<Grid> {
    let unpacked = source::Unpacked::new(path)?;
    let file = File::open(unpacked.path()).map_err(|reason| {
        format!(
            "the file is cut short, damaged or not a CGNS grid ({reason}); copy or export it again"
        )
    });
    file.and_then(|file| read_base(&file)).map_err(|reason| Error::in_file(path, reason))
}

fn read_base(file: &File) -> Outcome<Grid> {
    let zones = file.zones()?;
    for_each(&zones, |index, zone| check(file, index, zone))?;
    let points = limits::point_count(&zones.iter().map(|zone| zone.size).collect::<Vec<_>>());
    limits::check_points(points)?;
    limits::check_memory(points, limits::available_memory())?;

    let blocks = for_each(&zones, |index, zone| read_block(file, index, zone.size))?;
    let mut grid = Grid { blocks, ..Grid::default() };
    let families = file.families()?;
    for_each(&zones, |index, _| {
        for bc in file.bcs(index)? {
            grid.patches.extend(boundaries::patch(bc, index, &grid.blocks[index], &families)?);
        }
        add_periodic(file, &zones, index, &mut grid)
    })?;
    Ok(grid)
}

/// Does `work` for each zone, and names the one in which it fails.
fn for_each<T>(
    zones: &[Zone],
    mut work: impl FnMut(usize, &Zone) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    let named = |(index, zone): (usize, &Zone)| {
        work(index, zone)
            .map_err(|reason| format!("zone `{}` (block {}): {reason}", zone.name, index + 1))
    };
    zones.iter().enumerate().map(named).collect()
}

fn check(file: &File, index: usize, zone: &Zone) -> Outcome<()> {
    if !zone.is_structured {
        return Err("it is unstructured, and only structured grids are supported; export the \
                    grid as structured blocks"
            .into());
    }
    if zone.size[..file.axes].contains(&0) || zone.size.iter().filter(|&&n| n > 1).count() < 2 {
        return Err(format!("its {} points enclose no cell", describe::size(zone.size, file.axes)));
    }
    if file.is_overset(index)? {
        return Err("it has holes or overlaps its neighbours, and overset grids are not \
                    supported; use a grid whose blocks meet point to point"
            .into());
    }
    Ok(())
}

fn read_block(file: &File, index: usize, size: [usize; 3]) -> Outcome<Block> {
    let mut points = vec![[0.0; 3]; size.iter().product()];
    for (axis, name) in COORDINATES[..file.coordinates].iter().enumerate() {
        let values = file.read_coordinate(index, name, Range::whole(size)).map_err(|reason| {
            format!(
                "cannot read {name} ({reason}); export the grid again, in Cartesian coordinates"
            )
        })?;
        points.iter_mut().zip(values).for_each(|(point, value)| point[axis] = value);
    }
    Ok(Block { size, points })
}

fn add_periodic(file: &File, zones: &[Zone], index: usize, grid: &mut Grid) -> Outcome<()> {
    for link in file.links(index)? {
        let Some(motion) = &link.motion else { continue };
        let donor = zones.iter().position(|zone| zone.name == boundaries::last_part(&link.donor));
        let pair = donor
            .ok_or_else(|| format!("leads to `{}`, which is not a zone of this base", link.donor))
            .and_then(|donor| periodic::from_link(&link, motion, &grid.blocks, [index, donor]))
            .map_err(|reason| format!("periodic connection `{}` {reason}", link.name))?;
        // Files list a connection from both its sides.
        if !grid.periodic.iter().any(|known| (known.from, known.to) == (pair.to, pair.from)) {
            grid.periodic.push(pair);
        }
    }
    Ok(())
}
