//! `fulmar new` and `fulmar mesh`, and recipes as a case's grid.

use std::fs;
use std::path::{Path, PathBuf};

use crate::shared_data::shared_data;
use crate::support::fulmar;

const ANY_CASE: &str = "flow = { mach = 0.5, reynolds = 1e6 }\nphysics.model = 'laminar'\n[mesh]\n";

fn checkout(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// What `fulmar check` says of a case, without its title and the name of its grid.
fn report(folder: &Path, arguments: &[&str]) -> String {
    let outcome = fulmar(folder, &[&["check"], arguments].concat()).expect_code(0);
    // A recipe gives a side one type, and the first needs two. The second is coarse on purpose.
    // The third is the implosion's closed box, in a steady case that has no title.
    let known = [
        ("Double Mach", "this fixed replaces the wall"),
        ("Rotor 37: five modes", "y+ on"),
        ("case.toml", "no boundary is open"),
    ];
    let is_known = |line: &str| {
        known.iter().any(|(title, words)| outcome.stdout.contains(title) && line.contains(words))
    };
    assert!(outcome.stderr.lines().all(is_known), "{}", outcome.stderr);
    outcome.stdout[outcome.stdout.find("blocks:").unwrap()..].into()
}

fn report_on_mesh(folder: &Path, mesh_table: &str) -> String {
    fs::write(folder.join("case.toml"), format!("{ANY_CASE}{mesh_table}")).unwrap();
    report(folder, &["."])
}

#[test]
fn every_case_is_listed_and_its_copy_stands_alone() {
    let folder = tempfile::tempdir().unwrap();
    let listing = fulmar(folder.path(), &["new"]).expect_code(0).stdout;
    for case in checkout("cases") {
        let name = case.file_name().unwrap().to_str().unwrap();
        assert!(listing.contains(&format!("  {name} ")), "{listing}");
        fulmar(folder.path(), &["new", name]).expect_code(0);
        let out = folder.path().join("shown");
        let reports = [(folder.path(), name), (&case, ".")]
            .map(|(within, case)| report(within, &[case, "--out", out.to_str().unwrap()]));
        assert_eq!(reports[0], reports[1]);
        fulmar(folder.path(), &["check", name, "--set", "mesh.coarsen=1"]).expect_code(0);
    }
}

#[test]
fn new_overwrites_nothing_and_suggests_a_name() {
    let folder = tempfile::tempdir().unwrap();
    let mine = folder.path().join("runs/first");
    fulmar(folder.path(), &["new", "RAE2822", "runs/first"]).expect_code(0);
    fs::remove_file(mine.join("case.toml")).unwrap();
    fs::write(mine.join("mesh.toml"), "mine").unwrap();
    fulmar(&mine, &["new", "naca0012", "."]).expect_refusal(&["mesh.toml", "exists already"]);
    fulmar(&mine, &["new", "naca0012", "mesh.toml"]).expect_refusal(&["exists already"]);
    fulmar(&mine, &["new", "rae2882"]).expect_refusal(&["Did you mean `rae2822`?"]);
    assert_eq!(fs::read_to_string(mine.join("mesh.toml")).unwrap(), "mine");
    assert_eq!(fs::read_dir(&mine).unwrap().count(), 1);
}

#[test]
fn every_recipe_gives_the_same_case_through_cgns() {
    let folder = tempfile::tempdir().unwrap();
    let wing = folder.path().join("wing.toml");
    let span = "[span]\nwidth = 1\ncells = 2\nends = 'periodic'";
    fs::write(&wing, format!("[airfoil]\nnaca = '0012'\ncells = [48, 12]\nreynolds = 1e6\n{span}"))
        .unwrap();
    for recipe in checkout("meshes").into_iter().chain([wing]) {
        fulmar(folder.path(), &["mesh", recipe.to_str().unwrap(), "-o", "grid.cgns"])
            .expect_code(0);
        // A CGNS file lists its boundaries block by block, so their order may differ.
        let [direct, through] = [format!("file = {recipe:?}"), "file = 'grid.cgns'".into()]
            .map(|table| report_on_mesh(folder.path(), &table));
        let [mut direct, mut through] =
            [&direct, &through].map(|report| report.lines().collect::<Vec<_>>());
        direct.sort_unstable();
        through.sort_unstable();
        assert_eq!(through, direct);
    }
}

#[test]
fn plot3d_gets_a_map_with_the_wall_and_the_wake_cut() {
    let folder = tempfile::tempdir().unwrap();
    let recipe = "[airfoil]\nnaca = '0012'\ncells = [64, 16]\nreynolds = 1e6";
    fs::write(folder.path().join("recipe.toml"), recipe).unwrap();
    let outcome = fulmar(folder.path(), &["mesh", "recipe.toml", "-o", "c.xyz"]).expect_code(0);
    assert_eq!(outcome.stdout, "Wrote c.xyz and c.nmf (blocks: 1, cells: 1024)\n");
    let map = fs::read_to_string(folder.path().join("c.nmf")).unwrap();
    assert_eq!(map.to_lowercase().replace('_', "-").matches("one-to-one").count(), 1, "{map}");
    let report = report_on_mesh(folder.path(), "file = 'c.xyz'\nmap = 'c.nmf'");
    assert!(report.contains("joins: 1,") && report.contains("i = [17, 49]"), "{report}");

    let onto_map = ["mesh", "c.xyz", "--map", "c.nmf", "-o", "c.bin"];
    fulmar(folder.path(), &onto_map).expect_refusal(&["c.nmf", "overwritten"]);
    let again = || fulmar(folder.path(), &["mesh", "recipe.toml", "-o", "c.xyz"]);
    again().expect_code(0);
    fs::write(folder.path().join("c.nmf"), "mine").unwrap();
    again().expect_refusal(&["c.nmf", "overwritten"]);
    fulmar(folder.path(), &["mesh", "c.xyz", "-o", "./c.xyz"]).expect_refusal(&["overwritten"]);
    fulmar(folder.path(), &["mesh", "c.xyz", "-o", "c.stl"]).expect_refusal(&[".cgns"]);
    fulmar(folder.path(), &["mesh", "c.xyz", "-o", "missing/c.bin"]).expect_code(1);
}

#[test]
fn plot3d_warns_that_it_loses_periodicity() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("box.toml"), "[box]\ncells = [4, 4]\nperiodic = ['x']").unwrap();
    let outcome = fulmar(folder.path(), &["mesh", "box.toml", "-o", "box.xyz"]).expect_code(0);
    assert!(outcome.stderr.contains("warning: Plot3D cannot mark periodic"), "{}", outcome.stderr);
}

#[test]
fn a_grid_and_its_map_become_one_cgns_file() {
    let Some(data) = shared_data("naca0012") else { return };
    let folder = tempfile::tempdir().unwrap();
    let [grid, map] = ["n0012_113-33.p2dfmt.gz", "n0012_113-33.nmf"].map(|name| data.join(name));
    let arguments =
        ["mesh", grid.to_str().unwrap(), "--map", map.to_str().unwrap(), "-o", "n.cgns"];
    fulmar(folder.path(), &arguments).expect_code(0);
    let report = report_on_mesh(folder.path(), "file = 'n.cgns'");
    assert!(report.contains("cells: 3584") && report.contains("i = [25, 89]"), "{report}");
}

#[test]
fn coordinates_are_found_beside_the_recipe_and_blamed_by_line() {
    let folder = tempfile::tempdir().unwrap();
    let shapes = folder.path().join("shapes");
    fs::create_dir(&shapes).unwrap();
    let recipe = "[airfoil]\ncoordinates = 'foil.csv'\ncells = [64, 16]\nreynolds = 1e6";
    fs::write(shapes.join("foil.toml"), recipe).unwrap();
    let mesh = || fulmar(folder.path(), &["mesh", "shapes/foil.toml", "-o", "foil.xyz"]);
    mesh().expect_refusal(&["shapes/foil.csv"]);

    let table = "\u{feff}x;upper;lower\r\n0;0;0\r\n2,5;2,6;-2,6\r\n10;4,7;-4,7\r\n30;6;-6\r\n\
                 70;3,7;-3,7\r\n100;0;0\r\n";
    fs::write(shapes.join("foil.csv"), table).unwrap();
    mesh().expect_code(0);
    fs::write(shapes.join("foil.csv"), table.replace("30;6", "30;six")).unwrap();
    mesh().expect_refusal(&["foil.csv", "line 5", "six"]);
}

/// Its points would fit, so only the need of the solver can refuse it before it is built.
#[test]
fn a_recipe_too_large_to_solve_is_refused_at_its_line() {
    let case = "flow.mach = 0.5\nphysics.model = 'euler'";
    let study = crate::study::Study::new("[box]\ncells = [160, 160, 160]", case);
    for command in ["run .", "sweep . --vary flow.alpha=1"] {
        let line = format!("ulimit -v 4000000; {} {command}", env!("CARGO_BIN_EXE_fulmar"));
        let said = study.shell(&line).expect_code(2).stderr;
        assert!(said.contains("grid.toml, line 2") && said.contains("about 13.11 GB"), "{said}");
    }
}
