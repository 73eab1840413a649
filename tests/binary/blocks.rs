//! Grids from formulas, whose blocks keep their boundaries when they are cut or indexed anew.

use std::array::from_fn;

use crate::study::Study;

const FACES: [&str; 6] = ["imin", "imax", "jmin", "jmax", "kmin", "kmax"];

#[derive(Clone)]
pub struct Block {
    size: [usize; 3],
    points: Vec<[f64; 3]>,
    /// The settings of each side's boundary, in the order of [`FACES`]. Empty where there is none.
    sides: [&'static str; 6],
}

fn indices([ni, nj, nk]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..ni * nj * nk).map(move |n| [n % ni, n / ni % nj, n / (ni * nj)])
}

impl Block {
    /// `point` maps the unit cube. With no cells along `k`, the block is 2D.
    pub fn new(
        cells: [usize; 3],
        sides: &[&'static str],
        point: impl Fn([f64; 3]) -> [f64; 3],
    ) -> Self {
        let size = cells.map(|count| count + 1);
        let share = |index: [usize; 3]| from_fn(|a| index[a] as f64 / cells[a].max(1) as f64);
        let sides = from_fn(|side| sides.get(side).copied().unwrap_or(""));
        Self { size, points: indices(size).map(share).map(point).collect(), sides }
    }

    fn rebuilt(&self, size: [usize; 3], source: impl Fn([usize; 3]) -> [usize; 3]) -> Self {
        let point = |[i, j, k]: [usize; 3]| self.points[(k * self.size[1] + j) * self.size[0] + i];
        Self { size, points: indices(size).map(source).map(point).collect(), sides: self.sides }
    }

    pub fn moved(self, motion: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        Self { points: self.points.into_iter().map(motion).collect(), ..self }
    }

    pub fn reversed(&self, axis: usize) -> Self {
        let mut block = self.rebuilt(self.size, |mut index| {
            index[axis] = self.size[axis] - 1 - index[axis];
            index
        });
        block.sides.swap(2 * axis, 2 * axis + 1);
        block
    }

    pub fn swapped(&self, a: usize, b: usize) -> Self {
        let swap = |mut index: [usize; 3]| {
            index.swap(a, b);
            index
        };
        let mut block = self.rebuilt(swap(self.size), swap);
        (0..2).for_each(|high| block.sides.swap(2 * a + high, 2 * b + high));
        block
    }

    /// The first `cells` along `axis`, and the rest.
    pub fn cut(&self, axis: usize, cells: usize) -> [Self; 2] {
        [(0, cells + 1, 1), (cells, self.size[axis] - cells, 0)].map(|(first, points, open)| {
            let size = from_fn(|a| if a == axis { points } else { self.size[a] });
            let mut block =
                self.rebuilt(size, |index| from_fn(|a| index[a] + usize::from(a == axis) * first));
            block.sides[2 * axis + open] = "";
            block
        })
    }
}

/// A case of `settings` on the blocks, which are written as a Plot3D file.
pub fn study_on(blocks: &[Block], settings: &str) -> Study {
    let (mut grid, mut case) =
        (format!("{}\n", blocks.len()), format!("mesh.file = 'grid.xyz'\n{settings}\n"));
    let dimension = if blocks[0].size[2] == 1 { 2 } else { 3 };
    for block in blocks {
        grid.extend(block.size[..dimension].iter().map(|count| format!("{count}\n")));
    }
    for (block, number) in blocks.iter().zip(1..) {
        for c in 0..dimension {
            grid.extend(block.points.iter().map(|point| format!("{:e}\n", point[c])));
        }
        for (face, side) in FACES.iter().zip(block.sides).filter(|(_, side)| !side.is_empty()) {
            case += &format!("[[boundary]]\nblock = {number}\nface = '{face}'\n{side}\n");
        }
    }
    let study = Study::new("", "");
    study.write("grid.xyz", grid);
    study.write("case.toml", case);
    study
}
