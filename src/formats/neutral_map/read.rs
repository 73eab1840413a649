//! Reads a neutral map and checks it against its grid.

use std::path::Path;

use super::{Label, PLANAR_AXES, kinds, range_axes, side_of};
use crate::error::{self, Error};
use crate::formats::{describe, text};
use crate::mesh::grid::{Block, Grid, Patch, Range, Region, Side};

type Result<T> = std::result::Result<T, String>;

/// Adds the map's boundaries to the grid's patches. Its joins are only checked, since joins are
/// found from the coordinates.
pub fn apply(path: &Path, grid: &mut Grid) -> error::Result<()> {
    let patches = parse(&text::read(path)?, &grid.blocks);
    grid.patches.extend(patches.map_err(|reason| Error::in_file(path, reason))?);
    Ok(())
}

fn parse(text: &str, blocks: &[Block]) -> Result<Vec<Patch>> {
    let is_title = |line: &Line| line.words[0].parse::<usize>().is_err();
    let mut lines = (1..).zip(text.lines()).filter_map(Line::split).skip_while(is_title);
    let cut = || "the map is cut short: it must open with the block count and each block's size";
    lines.next().ok_or_else(cut)?.read(|line| line.check_count(blocks.len()))?;
    let mut frames = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        frames.push(lines.next().ok_or_else(cut)?.read(|line| line.frame(index, block))?);
    }
    let mut patches = Vec::new();
    for line in lines {
        patches.extend(line.read(|line| line.patches(&frames))?);
    }
    Ok(patches)
}

/// A block as the map sees it.
struct Frame {
    size: [usize; 3],
    /// The grid's axis for each of the map's.
    axes: [usize; 3],
    cells: [usize; 3],
    is_planar: bool,
}

struct Line<'a> {
    number: usize,
    /// Never empty.
    words: Vec<&'a str>,
    comment: &'a str,
}

impl<'a> Line<'a> {
    fn split((number, mut rest): (usize, &'a str)) -> Option<Self> {
        let is_separator = |c: char| c.is_whitespace() || ",;\\".contains(c);
        let is_quote = |c: char| "'\"‘’“”".contains(c);
        let mut words = Vec::new();
        loop {
            rest = rest.trim_start_matches(is_separator);
            if rest.is_empty() || rest.starts_with(['#', '!']) {
                let comment = rest.trim_start_matches('#');
                return (!words.is_empty()).then_some(Self { number, words, comment });
            }
            let quoted = rest.strip_prefix(is_quote).and_then(|inside| inside.split_once(is_quote));
            let bare = rest.find(|c| is_separator(c) || c == '#').unwrap_or(rest.len());
            let (word, after) = quoted.unwrap_or(rest.split_at(bare));
            words.push(word.trim());
            rest = after;
        }
    }

    fn read<T>(&self, reader: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        reader(self).map_err(|reason| format!("line {}: {reason}", self.number))
    }

    fn check_count(&self, blocks: usize) -> Result<()> {
        match integers(&self.words)?[..] {
            [count] if count == blocks => Ok(()),
            [count] => Err(format!(
                "the map has {count} blocks but the grid has {blocks}; use this grid's own map"
            )),
            _ => Err("expected the block count alone, which a neutral map starts with".into()),
        }
    }

    fn frame(&self, index: usize, block: &Block) -> Result<Frame> {
        let size = match integers(&self.words).as_deref() {
            Ok(&[number, i, j, k]) if number == index + 1 => [i, j, k],
            Ok(&[number, i, j]) if number == index + 1 => [i, j, 1],
            _ => return Err(format!("expected `{} ni nj nk`, the size of that block", index + 1)),
        };
        let is_planar = block.size[2] == 1;
        let two_planes = [block.size[0], block.size[1], 2];
        let fits = |axes: &[usize; 3]| is_planar && axes.map(|axis| two_planes[axis]) == size;
        let axes = (size == block.size).then_some([0, 1, 2]);
        let axes = axes.or_else(|| PLANAR_AXES.into_iter().find(fits)).ok_or_else(|| {
            format!(
                "block {} has {} points in the map but {} in the grid; use this grid's own map",
                index + 1,
                describe::size(size, 3),
                describe::size(block.size, if is_planar { 2 } else { 3 })
            )
        })?;
        Ok(Frame { size, axes, cells: block.cells(), is_planar })
    }

    fn patches(&self, frames: &[Frame]) -> Result<Vec<Patch>> {
        let (word, rest) = (self.words[0], &self.words[1..]);
        let is_join = kinds::is_join(word);
        let sides = if is_join || rest.len() >= 12 { 2 } else { 1 };
        let Some(numbers) = rest.get(..6 * sides) else {
            let partner = if is_join { ", then the same for its partner" } else { "" };
            return Err(format!("`{word}` must be followed by `block face S1 E1 S2 E2`{partner}"));
        };
        let Label { name, family } = serde_json::from_str(self.comment)
            .unwrap_or_else(|_| Label { name: word.into(), family: None });
        let mut patches = Vec::new();
        for &numbers in integers(numbers)?.as_chunks().0 {
            if let Some(region) = region(numbers, frames)?.filter(|_| !is_join) {
                let kind = kinds::kind_of(word);
                patches.push(Patch { name: name.clone(), family: family.clone(), kind, region });
            }
        }
        Ok(patches)
    }
}

fn integers(words: &[&str]) -> Result<Vec<usize>> {
    let integer = |word: &&str| {
        word.parse().map_err(|_| format!("expected a whole number from 1 up, but found `{word}`"))
    };
    words.iter().map(integer).collect()
}

/// `None` for a face across the span of a 2D grid, which needs no boundary.
fn region([number, face, ranges @ ..]: [usize; 6], frames: &[Frame]) -> Result<Option<Region>> {
    let block = number.wrapping_sub(1);
    let frame = frames.get(block).ok_or_else(|| {
        format!("there is no block {number}; the blocks are 1 to {}", frames.len())
    })?;
    let side = side_of(face).ok_or_else(|| {
        format!("there is no face {face}; 1 to 6 are kmin, kmax, imin, imax, jmin and jmax")
    })?;
    let grid_side = Side { axis: frame.axes[side.axis], ..side };
    let mut cells = Range::whole(frame.cells).layer(grid_side);
    for (axis, &[from, to]) in range_axes(side).into_iter().zip(ranges.as_chunks().0) {
        let (low, high, points) = (from.min(to), from.max(to), frame.size[axis]);
        if low == 0 || high > points || (low == high && points > 1) {
            return Err(format!(
                "{} = {from} to {to} on face {face} ({}) of block {number} must be two different \
                 points from 1 to {points}",
                ["i", "j", "k"][axis],
                side.name()
            ));
        }
        cells.start[frame.axes[axis]] = low - 1;
        cells.end[frame.axes[axis]] = low.max(high - 1);
    }
    let crosses_span = frame.is_planar && grid_side.axis == 2;
    Ok((!crosses_span).then_some(Region { block, side: grid_side, cells }))
}
