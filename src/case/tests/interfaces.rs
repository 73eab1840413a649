//! Grids are cut up and re-indexed at random, and their interfaces must put them together again.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::*;
use crate::base::vector::{Matrix, add, apply, cross, dot, unit};
use crate::mesh::connectivity::topology::IndexMap;

const PERMUTATIONS: [[usize; 3]; 6] =
    [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// A box of the uncut grid's cells, in one of the 48 orientations.
struct Part {
    cells: Range,
    /// From the block's cells to those of the uncut grid.
    to_whole: IndexMap,
}

impl Part {
    fn new(cells: Range, orientation: usize) -> Self {
        let axes = PERMUTATIONS[orientation / 8];
        let signs = from_fn(|axis| if orientation >> axis & 1 == 0 { 1 } else { -1 });
        let mut offset = [0; 3];
        for (axis, to) in axes.into_iter().enumerate() {
            offset[to] = if signs[axis] > 0 { cells.start[to] } else { cells.end[to] - 1 } as isize;
        }
        Self { cells, to_whole: IndexMap { axes, signs, offset } }
    }

    fn block(&self, mut point: impl FnMut(Vector) -> Vector) -> Block {
        let map = self.to_whole;
        Block::from_fn(map.axes.map(|axis| self.cells.size()[axis] + 1), |index| {
            let cell = from_fn(|axis| index[axis] as isize - isize::from(map.signs[axis] < 0));
            point(map.apply(cell).map(|index| index as f64))
        })
    }

    fn touches(&self, other: &Self) -> bool {
        (0..3).any(|axis| {
            let mut grown = self.cells;
            grown.end[axis] += 1;
            grown.intersection(&other.cells).is_some()
        })
    }
}

/// Cuts at multiples of `step`, each box on its own, so that sides meet several blocks.
fn cut(size: [usize; 3], step: usize, random: &mut Rng) -> Vec<Part> {
    let mut boxes = vec![Range::whole(size)];
    for _ in 0..random.usize(1..12) {
        let (number, axis) = (random.usize(..boxes.len()), random.usize(..3));
        let mut upper = boxes[number];
        if upper.size()[axis] > step {
            upper.start[axis] += step * random.usize(1..upper.size()[axis] / step);
            boxes[number].end[axis] = upper.start[axis];
            boxes.push(upper);
        }
    }
    boxes.into_iter().map(|cells| Part::new(cells, random.usize(..48))).collect()
}

/// Curved, and periodic over 8 cells in x and 6 in y.
fn warp([i, j, k]: Vector) -> Vector {
    let (a, b) = (TAU * i / 8.0, TAU * j / 6.0);
    [i + 0.3 * (b + k).sin(), j + 0.3 * (a - k).cos(), k + 0.2 * (a + b).sin()]
}

fn jitter(point: Vector, random: &mut Rng) -> Vector {
    point.map(|x| x + 1e-3 * (random.f64() - 0.5))
}

/// Each interface must lead to the next cell of the uncut grid, which repeats after `size`.
fn assert_reassembled(loaded: &Loaded, parts: &[Part], size: [usize; 3]) {
    for interface in &loaded.topology.interfaces {
        for cell in interface.region.cells.iter() {
            let mut beyond = cell.map(|index| index as isize);
            beyond[interface.region.side.axis] += interface.region.side.outward();
            let expected = parts[interface.region.block].to_whole.apply(beyond);
            let expected = from_fn(|axis| expected[axis].rem_euclid(size[axis] as isize));
            assert_eq!(
                parts[interface.donor].to_whole.apply(interface.map.apply(beyond)),
                expected
            );
        }
    }
}

fn touching_pairs(parts: &[Part]) -> usize {
    let pairs = parts.iter().flat_map(|a| parts.iter().map(move |b| (a, b)));
    pairs.filter(|(a, b)| a.cells != b.cells && a.touches(b)).count()
}

#[test]
fn two_blocks_join_in_all_48_orientations() {
    for orientation in 0..48 {
        let right = Range { start: [2, 0, 0], end: [5, 3, 4] };
        let parts = [Part::new(Range::whole([2, 3, 4]), 0), Part::new(right, orientation)];
        let loaded =
            load(parts.iter().map(|part| part.block(warp)).collect(), &[FARFIELD]).unwrap();
        assert_eq!(loaded.topology.interfaces.len(), 2);
        assert_reassembled(&loaded, &parts, [5, 3, 4]);
    }
}

#[test]
fn a_grid_cut_at_random_is_put_together_with_one_join_for_each_contact() {
    let size = [8, 6, 5];
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let parts = cut(size, 1, &mut random);
        let blocks =
            parts.iter().map(|part| part.block(|at| jitter(warp(at), &mut random))).collect();
        let loaded = load(blocks, &[FARFIELD]).unwrap();
        assert_reassembled(&loaded, &parts, size);
        assert_eq!(loaded.topology.interfaces.len(), 2 * touching_pairs(&parts), "seed {seed}");
        assert_eq!(face_counts(&loaded), [("farfield", 2 * (48 + 40 + 30))]);
    }
}

#[test]
fn an_extrusion_in_any_direction_runs_as_2d() {
    let size = [8, 6, 1];
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let span = unit(from_fn(|_| random.f64() - 0.5));
        let first = unit(cross(span, [0.3, 0.5, 0.8]));
        let turn: Matrix = [first, cross(span, first), span];
        let point = |[i, j, k]: Vector| {
            let [x, y, _] = warp([i, j, 0.0]);
            // Single precision, as many grid files have.
            apply(&crate::base::vector::transpose(&turn), [x, y, 2.0 * k])
                .map(|x| f64::from(x as f32))
        };
        let parts = cut(size, 1, &mut random);
        let loaded =
            load(parts.iter().map(|part| part.block(point)).collect(), &[FARFIELD]).unwrap();
        let plane = loaded.topology.plane.as_ref().unwrap();
        assert!(dot(plane.basis[2], span).abs() > 1.0 - 1e-10);
        assert!(norm(sub(cross(plane.basis[0], plane.basis[1]), plane.basis[2])) < 1e-14);
        assert!(
            parts.iter().zip(&plane.span_axis).all(|(part, &axis)| part.to_whole.axes[axis] == 2)
        );
        assert_reassembled(&loaded, &parts, size);
        assert_eq!(face_counts(&loaded), [("farfield", 28)]);
    }
}

#[test]
fn periodic_sides_join_by_translation_and_by_rotation() {
    let size = [8, 6, 4];
    let sector = |at: Vector| {
        let [x, y, z] = warp(at);
        let (sine, cosine) = (y * TAU / 36.0).sin_cos();
        [x, 1.0 + (5.0 + z) * cosine, 2.0 + (5.0 + z) * sine]
    };
    let boundaries = [
        "{ type = 'periodic', translation = [-8, 0, 0] }",
        "{ type = 'periodic', rotation = [60, 0, 0], center = [0, 1, 2] }",
        FARFIELD,
    ];
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let parts = cut(size, 1, &mut random);
        let blocks =
            parts.iter().map(|part| part.block(|at| jitter(sector(at), &mut random))).collect();
        let loaded = load(blocks, &boundaries).unwrap();
        assert_reassembled(&loaded, &parts, size);
        assert_eq!(face_counts(&loaded), [("farfield", 2 * 48)]);
    }
}

#[test]
fn coarsening_keeps_every_other_point_and_all_joins() {
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let parts = cut([16, 12, 8], 2, &mut random);
        let blocks = parts.iter().map(|part| part.block(|at| warp(at.map(|x| 0.5 * x)))).collect();
        let boundaries = ["{ type = 'periodic', translation = [8, 0, 0] }", FARFIELD];
        let loaded =
            load_grid(Grid { blocks, ..Grid::default() }, "mesh.coarsen = 1", &boundaries).unwrap();
        assert_eq!(face_counts(&loaded), [("farfield", 2 * (48 + 32))]);
        assert_eq!(loaded.topology.cell_count(), 8 * 6 * 4);
    }
}

#[test]
fn coarsening_names_what_cannot_be_halved() {
    let coarsened = |size, boundaries: &[&str]| {
        load_grid(
            Grid { blocks: vec![lattice(size)], ..Grid::default() },
            "mesh.coarsen = 2",
            boundaries,
        )
    };
    assert_refused(
        coarsened([9, 7, 1], &[FARFIELD]),
        &["block 1 has 7 points along j", "multiple of 4"],
    );
    let wall = "{ type = 'wall', face = 'jmin', i = [3, 9] }";
    assert_refused(coarsened([9, 5, 1], &[wall, FARFIELD]), &["block 1, face jmin, i = [3, 9]"]);
}

#[test]
fn a_wedge_off_the_x_axis_stays_3d_and_its_axis_is_set_aside() {
    let wedge = moved(&lattice([5, 4, 2]), |[x, radius, k]| {
        let (sine, cosine) = (2.0 * k).to_radians().sin_cos();
        [radius * cosine, radius * sine, x]
    });
    let periodic = "{ type = 'periodic', face = 'kmin', rotation = [0, 0, 2] }";
    let loaded = load(vec![wedge], &[periodic, "{ type = 'wall', rest = true }"]).unwrap();
    assert_eq!((loaded.topology.dimension(), loaded.topology.interfaces.len()), (3, 2));
    assert_eq!(face_counts(&loaded), [("wall", 10), ("collapsed", 4)]);
    assert!(loaded.warnings[0].contains("not a straight extrusion"));
    assert!(loaded.warnings[1].contains("block 1, face jmin"));
}

#[test]
fn a_full_polar_grid_joins_itself_but_not_at_its_pole() {
    let disc = moved(&lattice([4, 13, 3]), |[radius, j, z]| {
        let (sine, cosine) = (j * TAU / 12.0).sin_cos();
        add([0.7, 0.1, z], [radius * cosine, radius * sine, 0.0])
    });
    let loaded = load(vec![disc], &[FARFIELD]).unwrap();
    assert_eq!(loaded.topology.interfaces.len(), 2);
    assert_eq!(face_counts(&loaded), [("farfield", 96), ("collapsed", 24)]);
}
