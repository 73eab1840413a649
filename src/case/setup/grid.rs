//! Reads a case's grid, finds its interfaces and lays the boundaries on it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::boundary_assignment::BoundaryAssignment;
use super::boundary_requests::{self, BoundaryRequest};
use super::conditions::may_have_strong_shocks;
use super::point_vortex;
use crate::base::error::{Error, Result};
use crate::case::checks::{axisymmetry, flow_setup, gravity};
use crate::case::tables::{mhd, or, rotation};
use crate::case::{Case, WallSpacing};
use crate::discretization::problem::Physics;
use crate::formats::toml_file::{Positive, TomlFile};
use crate::mesh::cell::position_text;
use crate::mesh::connectivity::block_faces::BlockFaces;
use crate::mesh::connectivity::one_to_one::{LOOSEST_TOLERANCE, Pairs, USUAL_TOLERANCE};
use crate::mesh::connectivity::snap;
use crate::mesh::connectivity::topology::{Plane, Topology};
use crate::mesh::grid::{Block, Grid};
use crate::mesh::locate::{Site, locate};
use crate::mesh::wedge::Wedge;
use crate::mesh::{coarsen, plane, quality};
use crate::{formats, meshgen};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct MeshTable {
    file: PathBuf,
    map: Option<PathBuf>,
    scale: Option<Positive>,
    coarsen: Option<u32>,
    join_tolerance: Option<Positive>,
}

impl MeshTable {
    pub fn checked(self, file: &TomlFile) -> Result<Self> {
        file.require_within("mesh.coarsen", ..=20.0, "at most 20")?;
        file.require_within(
            "mesh.join_tolerance",
            ..=LOOSEST_TOLERANCE,
            &format!("at most {LOOSEST_TOLERANCE}"),
        )?;
        Ok(self)
    }

    pub fn metres_per_unit(&self) -> f64 {
        or(self.scale, 1.0)
    }
}

/// A case with its grid: all that the solver needs to know of the problem.
pub struct Loaded {
    /// Indexed as the user gave them, with joined points equal to the bit. The blocks of a planar
    /// grid or an axisymmetric wedge have one plane of points, even if the file has two.
    pub blocks: Vec<Block>,
    pub topology: Topology,
    /// The cells of each block before `mesh.coarsen`.
    pub given_cells: Vec<[usize; 3]>,
    pub physics: Physics,
    /// Where each of `output.probes` lies in the grid.
    pub probes: Vec<Site>,
    /// The flutter speed index over the root of the dynamic pressure, if the case defines one.
    pub index_scale: Option<f64>,
    /// How the files of a structure were understood.
    pub structure_notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// The grid of a file or a recipe, with the boundaries of `map`.
pub fn read_grid(path: &Path, map: Option<&Path>, request: meshgen::Request) -> Result<Grid> {
    let mut grid = if is_recipe(path) {
        meshgen::build(path, request).map(|(grid, warnings)| Grid { warnings, ..grid })?
    } else {
        formats::read_grid(path)?
    };
    quality::refuse_extreme_size(&grid.blocks).map_err(|reason| Error::in_file(path, reason))?;
    if let Some(map) = map {
        formats::neutral_map::apply(map, &mut grid)?;
    }
    Ok(grid)
}

fn is_recipe(path: &Path) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"))
}

impl Case {
    pub fn has_recipe(&self) -> bool {
        is_recipe(&self.mesh.file)
    }

    pub fn grid_path(&self) -> PathBuf {
        self.folder().join(&self.mesh.file)
    }

    /// How many cells of the grid as given lie along an edge of a cell that is solved on.
    pub fn stride(&self) -> usize {
        1 << self.mesh.coarsen.unwrap_or(0)
    }

    pub fn load_grid(&self) -> Result<Loaded> {
        self.load(read_grid(&self.grid_path(), self.map_path().as_deref(), self.recipe)?)
    }

    fn map_path(&self) -> Option<PathBuf> {
        self.mesh.map.as_ref().map(|map| self.folder().join(map))
    }

    fn other_unit(&self, grid: &Grid) -> Option<String> {
        let (stated, used) = (grid.metres_per_unit?, self.mesh.metres_per_unit());
        ((stated / used - 1.0).abs() > 1e-6).then(|| {
            format!(
                "{}: the file's unit of length is {stated} m, but `mesh.scale` makes a grid unit \
                 {used} m. If the file is right, set `mesh.scale = {stated}`",
                self.grid_path().display()
            )
        })
    }

    pub fn load(&self, grid: Grid) -> Result<Loaded> {
        let in_grid = |message| Error::in_file(&self.grid_path(), message);
        let mut requests = boundary_requests::gather(
            &self.boundaries,
            &grid,
            &self.map_path().unwrap_or(self.grid_path()),
        )?;
        let mut warnings = self.warnings.clone();
        warnings.extend(self.other_unit(&grid).into_iter().chain(grid.warnings));
        let Grid { mut blocks, patches, interfaces, .. } = grid;
        let (plane, why_3d) = self.choose_plane(&blocks, &requests)?;
        let earlier_warnings = warnings.len();
        if let Some(plane) = &plane {
            plane::flatten(&mut blocks, plane);
            requests.retain(|request| request.regions.is_some() || !request.touches_span(plane));
        }
        quality::refuse_folds(&blocks, plane.as_ref(), 1).map_err(in_grid)?;

        let in_case = |message| Error::in_file(&self.path, message);
        let outwards =
            self.flow.is_axisymmetric.then(|| axisymmetry::radial(&blocks, plane.as_ref()));
        let outwards = outwards.transpose().map_err(in_case)?;
        self.mhd
            .iter()
            .try_for_each(|given| mhd::survey(given, &blocks, plane.as_ref()))
            .map_err(in_case)?;
        flow_setup::require_lines(self.solver_options.lines, plane.as_ref()).map_err(in_case)?;

        let block_faces = BlockFaces::new(&blocks, plane.as_ref());
        let pairs = Pairs::find(&block_faces, or(self.mesh.join_tolerance, USUAL_TOLERANCE))
            .map_err(in_grid)?;
        let placed = BoundaryAssignment::new(pairs, &requests, &self.path, &mut warnings)
            .assign(&patches, &interfaces)?;
        super::axis::check_axis(&block_faces, outwards, &requests, &placed.regions)?;
        let (mut physics, boundaries) =
            self.physics(&block_faces, plane.as_ref(), &requests, &placed, &mut warnings)?;
        let interfaces = placed.interfaces;
        // A rotor raises the total pressure.
        if self.rotation.is_none() && self.timing.is_none_or(|timing| timing.starts_steady) {
            flow_setup::check_outflow_pressure(&physics).map_err(in_case)?;
        }
        outwards
            .iter()
            .try_for_each(|&way| axisymmetry::require_axial_stream(&physics, way))
            .map_err(in_case)?;
        warnings.extend(flow_setup::supersonic_inflow(&physics));
        warnings.extend(flow_setup::stream_lost_in_round_off(&physics));
        warnings.extend(flow_setup::baldwin_lomax_without_wall(&physics));
        warnings.extend(flow_setup::closed_domain(&physics).filter(|_| self.timing.is_none()));
        warnings.extend(flow_setup::des_without_3d_or_time(
            &physics,
            plane.is_some(),
            self.timing.is_some(),
        ));
        warnings.extend(flow_setup::thin_euler_cell(
            &block_faces,
            plane.as_ref(),
            &physics,
            &boundaries,
        ));
        snap::snap(&mut blocks, &interfaces);
        let mut topology = Topology {
            cells: blocks.iter().map(Block::cells).collect(),
            plane,
            interfaces,
            boundaries,
        };

        let given_cells = topology.cells.clone();
        if self.stride() > 1 {
            let refuse = |message| {
                Error::in_file(
                    &self.path,
                    format!("`mesh.coarsen` is too large for this grid: {message}"),
                )
            };
            (blocks, topology) =
                coarsen::coarsen(&blocks, &topology, self.stride()).map_err(refuse)?;
            quality::refuse_folds(&blocks, topology.plane.as_ref(), self.stride())
                .map_err(refuse)?;
        }
        let walls = WallSpacing::estimate(&blocks, &topology, &physics);
        warnings.extend(walls.iter().filter_map(|wall| wall.warning(physics.model)));
        let typical = self.initial.as_ref().map(|initial| {
            initial.survey(&blocks, topology.plane.as_ref(), self.stride(), &physics.free_stream)
        });
        let typical = typical.transpose()?;
        let rotation =
            self.rotation.as_ref().map(|entry| entry.on_grid(&physics, &topology, &blocks));
        physics.rotation = rotation.transpose()?;
        rotation::check_stations(&self.output.stations, &physics, &blocks).map_err(in_case)?;
        let motion =
            self.motion.as_ref().map(|motion| motion.on_grid(&physics, &topology, &blocks));
        physics.motion = motion.transpose()?;
        let mut index_scale = self.flutter.index.map(|index| index.scale());
        let mut structure_notes = Vec::new();
        warnings.extend(self.measurements.iter().filter_map(|measured| measured.warning.clone()));
        if let Some(entry) = &self.structure {
            let mounted =
                entry.mount(self.folder(), &physics, (&topology, &blocks), &mut warnings)?;
            (physics.structure, physics.motion) = (Some(mounted.structure), Some(mounted.motion));
            index_scale = index_scale.or(mounted.index_scale);
            structure_notes = mounted.notes;
        }
        gravity::require_symmetry(&physics, &topology, outwards).map_err(in_case)?;
        physics.smears_shocks =
            self.scheme.smear_shocks.unwrap_or_else(|| may_have_strong_shocks(&physics, typical));
        physics.point_vortex =
            point_vortex::choose(&self.scheme, &physics, &topology, &blocks).map_err(in_case)?;
        let probes = self.locate_probes(&blocks, topology.plane.as_ref())?;
        let mut loaded = Loaded {
            blocks,
            topology,
            given_cells,
            physics,
            probes,
            index_scale,
            structure_notes,
            warnings,
        };
        // A wedge is set up in 3D first, so that its boundaries and its axes mean what they do there.
        let why_3d = why_3d.and_then(|reason| match Wedge::find(&loaded.blocks) {
            Some(wedge) => self.make_axisymmetric(&mut loaded, wedge).err(),
            None => Some(reason),
        });
        if let Some(reason) = why_3d {
            let warning = format!("the grid is one cell thick but runs as 3D, because {reason}");
            loaded.warnings.insert(earlier_warnings, warning);
        }
        Ok(loaded)
    }

    fn locate_probes(&self, blocks: &[Block], plane: Option<&Plane>) -> Result<Vec<Site>> {
        let points: Vec<_> = self.output.probes.iter().map(|point| point.0).collect();
        let outside = |number: usize| {
            let place = position_text(points[number]);
            let message = format!(
                "`output.probes.{}`, at {place}, lies outside the grid. Move it into the flow.",
                number + 1
            );
            Error::in_file(&self.path, message)
        };
        let sites = locate(blocks, plane, &points).into_iter().enumerate();
        sites.map(|(number, site)| site.ok_or_else(|| outside(number))).collect()
    }

    /// The plane in which the case runs as 2D, if its grid and boundaries allow one; or else why
    /// not, if the grid is one cell thick.
    fn choose_plane(
        &self,
        blocks: &[Block],
        requests: &[BoundaryRequest],
    ) -> Result<(Option<Plane>, Option<String>)> {
        let has_sideslip = self.flow.stream.beta.is_some_and(|beta| beta != 0.0);
        let obstacle = |plane: &Plane| {
            requests.iter().find(|request| {
                request.touches_span(plane)
                    && !request.keeps_flow_planar(self.flow.model, has_sideslip)
            })
        };
        if let Some(plane) = plane::of_flat_grid(blocks)
            .map_err(|message| Error::in_file(&self.grid_path(), message))?
        {
            return match obstacle(&plane) {
                Some(request) => Err(request
                    .refuse("the grid is 2D, so it has no face across the span for this boundary")),
                None => Ok((Some(plane), None)),
            };
        }
        let mut reason = "it is not a straight extrusion, nor a wedge about the x axis".to_owned();
        for plane in plane::extrusions(blocks) {
            let Some(request) = obstacle(&plane) else { return Ok((Some(plane), None)) };
            reason =
                format!("a side across its span is {} ({})", request.kind.name(), request.place);
        }
        Ok((None, blocks.iter().all(|block| block.size.contains(&2)).then_some(reason)))
    }
}
