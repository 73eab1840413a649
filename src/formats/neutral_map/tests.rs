use fastrand::Rng;

use super::{apply, write};
use crate::error::Result;
use crate::formats::fixtures::{assert_refused, file_with, fuzz, random_grid};
use crate::formats::{read_grid, write_grid};
use crate::mesh::grid::{Block, Grid, Patch, PatchKind, Range, Region, Side};

fn patches(size: [usize; 3], map: impl AsRef<[u8]>) -> Result<Vec<Patch>> {
    let mut grid = Grid { blocks: vec![Block::from_fn(size, |_| [0.0; 3])], ..Grid::default() };
    apply(file_with(map.as_ref()).path(), &mut grid).map(|()| grid.patches)
}

fn region(axis: usize, high: bool, start: [usize; 3], end: [usize; 3]) -> Region {
    Region { block: 0, side: Side { axis, high }, cells: Range { start, end } }
}

#[test]
fn faces_and_ranges_follow_the_convention() {
    let map = "A title\n1 \\\n\n1, 5, 6, 7\n'Viscous_Solid' 1 1 2 4 1 6 \\\n3000;1;4;3;6;7;2\n\
               \"my lid\"\t1 6 1 3 4 5 # ours\nONE_TO_ONE 1 3 1 6 1 7 1 4 6 1 1 7 FALSE\n";
    let read = patches([5, 6, 7], map).unwrap();
    let found: Vec<_> = read.iter().map(|patch| (&*patch.name, patch.kind, patch.region)).collect();
    let expected = [
        ("Viscous_Solid", Some(PatchKind::Wall), region(2, false, [1, 0, 0], [3, 5, 1])),
        ("3000", Some(PatchKind::SlipWall), region(0, true, [3, 2, 1], [4, 5, 6])),
        ("my lid", None, region(1, true, [3, 4, 0], [4, 5, 2])),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_3d_map_serves_a_2d_grid_whichever_axis_is_the_span() {
    for map in [
        "1\n1 2 9 5\nsymmetry 1 3 1 9 1 5\nwall 1 1 1 2 3 7",
        "1\n1 9 2 5\nsymmetry 1 6 1 5 1 9\nwall 1 1 3 7 1 2",
        "1\n1 9 5 2\nsymmetry 1 2 1 9 1 5\nwall 1 5 1 2 3 7",
        "1\n1 9 5 1\nwall 1 5 1 1 3 7",
        "1\n1 9 5\nwall 1 5 1 1 7 3",
    ] {
        let regions: Vec<_> = patches([9, 5, 1], map).unwrap().iter().map(|p| p.region).collect();
        assert_eq!(regions, [region(1, false, [2, 0, 0], [6, 1, 1])], "{map}");
    }
}

#[test]
fn a_periodic_row_gives_both_its_sides_for_the_case_to_place() {
    let read = patches([3, 3, 3], "1\n1 3 3 3\nperiodic 1 1 1 3 1 3 1 2 1 3 1 3 false").unwrap();
    let found: Vec<_> = read.iter().map(|patch| (patch.kind, patch.region.side.name())).collect();
    assert_eq!(found, [(None, "kmin"), (None, "kmax")]);
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (map, words) in [
        ("# nothing\n", "cut short"),
        ("2\n1 5 6 7", "line 1: the map has 2 blocks but the grid has 1"),
        ("1 5 6 7", "line 1: expected the block count"),
        ("1\n5 6 7", "line 2: expected `1 ni nj nk`"),
        ("1\n1 5 6 8", "line 2: block 1 has 5x6x8 points in the map but 5x6x7"),
        ("1\n1 5 6 7\nwall 1 1 1 5 1", "line 3: `wall` must be followed by"),
        ("1\n1 5 6 7\nwall 0 1 1 5 1 6", "no block 0"),
        ("1\n1 5 6 7\nwall 1 7 1 5 1 6", "no face 7"),
        ("1\n1 5 6 7\nwall 1 1 1 5 1 6.5", "found `6.5`"),
        ("1\n1 5 6 7\nwall 1 1 2 2 1 6", "i = 2 to 2 on face 1 (kmin)"),
        ("1\n1 5 6 7\none-to-one 1 1 1 5 1 6", "its partner"),
        ("1\n1 5 6 7\n\none-to-one 1 1 1 5 1 6 1 2 1 5 1 7 false", "line 4: j = 1 to 7"),
    ] {
        assert_refused(patches([5, 6, 7], map), &[words]);
    }
}

#[test]
fn the_map_beside_a_written_grid_gives_its_patches_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wing.v2.xyz.gz");
    for seed in 0..50 {
        let grid = random_grid(&mut Rng::with_seed(seed));
        write_grid(&path, &grid, &[]).unwrap();
        let mut read = read_grid(&path).unwrap();
        apply(&folder.path().join("wing.v2.nmf"), &mut read).unwrap();
        assert_eq!(read.patches, grid.patches, "seed {seed}");
    }
}

#[test]
fn fuzzed_maps_give_patches_inside_their_blocks_or_are_refused() {
    for seed in [1, 2, 3] {
        let grid = random_grid(&mut Rng::with_seed(seed));
        let mut map = Vec::new();
        write(&mut map, &grid, &[]).unwrap();
        map.drain(..map.iter().position(u8::is_ascii_digit).unwrap());
        let check = |bytes: &[u8]| {
            let mut read = Grid { blocks: grid.blocks.clone(), ..Grid::default() };
            if let Err(error) = apply(file_with(bytes).path(), &mut read) {
                assert_eq!(error.exit_code(), 2);
            }
            for Patch { region, .. } in read.patches {
                let side = Range::whole(grid.blocks[region.block].cells()).layer(region.side);
                assert_eq!(side.intersection(&region.cells), Some(region.cells));
            }
        };
        fuzz(|_| map.clone(), check);
    }
}
