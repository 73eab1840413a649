//! The values on the walls: `surface.csv`, `surface.vtm` and `surface.dat`.

use super::folder::{self, Folder, View};
use super::writer::ResultWriter;
use crate::base::error::Result;
use crate::base::vector::{Vector, cross, dot, norm, sub};
use crate::discretization::boundary::Boundary;
use crate::formats::{table, tecplot, vtk};
use crate::solver::surface::{FaceMeans, SurfaceFace};
use crate::solver::{Snapshot, Solver};

const HEADER: &str =
    "boundary,block,i,j,k,x,y,z,area,nx,ny,nz,cp,cf,cfx,cfy,cfz,heat_flux,y_plus,stanton";

const MEANS_HEADER: &str =
    ",cp_mean,cp_rms,cf_mean,cf_rms,cfx_mean,cfy_mean,cfz_mean,heat_flux_mean,heat_flux_rms";

/// All of them on the root, in the order of `surface.csv`, and none elsewhere. Collective.
pub fn gather_wall_faces(solver: &Solver) -> Vec<SurfaceFace> {
    let (mut own, ranks) = (solver.wall_faces(), &solver.domain().ranks);
    let send = |rank| ranks.transfer(rank, 0, || std::mem::take(&mut own));
    let mut faces: Vec<_> = (0..ranks.count()).filter_map(send).flatten().collect();
    faces.sort_by_key(|face| {
        let [i, j, k] = face.cell;
        (face.boundary, face.block, face.side, k, j, i)
    });
    faces
}

impl ResultWriter<'_> {
    /// Collective.
    pub(super) fn write_surface(&self) -> Result<()> {
        let faces = gather_wall_faces(self.solver);
        self.ranks.broadcast(|| {
            let rows = faces.iter().map(|face| {
                let (cell, name) = (
                    face.cell.map(|index| index * self.case.stride() + 1),
                    &self.solver.setup().physics.boundaries[face.boundary].name,
                );
                let place = (table::as_cell(name), face.block + 1, cell, face.centre());
                let friction = (norm(face.friction), face.friction);
                let means: Vec<_> = face.means.iter().flat_map(columns).collect();
                (
                    place,
                    face.area,
                    face.normal,
                    face.cp,
                    friction,
                    face.heat_flux,
                    face.y_plus,
                    face.stanton,
                    means,
                )
            });
            let more = self.solver.snapshot(Snapshot::Means).map_or("", |_| MEANS_HEADER);
            table::write(&self.folder().file(folder::SURFACE), &format!("{HEADER}{more}"), rows)
        })?;
        if self.case.output.tecplot {
            self.ranks.broadcast(|| self.write_tecplot(&faces))?;
        }
        if self.case.output.paraview { self.write_surface_view(View::Last, &faces) } else { Ok(()) }
    }

    /// A zone for each boundary, and in 2D for each unbroken stretch of one.
    fn write_tecplot(&self, faces: &[SurfaceFace]) -> Result<()> {
        let (boundaries, dimension) = (&self.solver.setup().physics.boundaries, self.dimension());
        let goes_on = |a: &SurfaceFace, b: &SurfaceFace| {
            let steps: usize = (0..3).map(|axis| a.cell[axis].abs_diff(b.cell[axis])).sum();
            a.boundary == b.boundary
                && (dimension == 3 || (a.block, a.side, 1) == (b.block, b.side, steps))
        };
        let variables = ["cp", "cf", "cfx", "cfy", "cfz", "heat_flux", "y_plus", "stanton"];
        let values = |face: &SurfaceFace| {
            let [x, y, z] = face.friction;
            [face.cp, norm(face.friction), x, y, z, face.heat_flux, face.y_plus, face.stanton]
        };
        let zones = faces.chunk_by(goes_on).map(|faces| tecplot::Zone {
            name: &boundaries[faces[0].boundary].name,
            faces: faces.iter().map(|face| outline(face, dimension)).collect(),
            values: (0..variables.len())
                .map(|n| faces.iter().map(|face| values(face)[n]).collect())
                .collect(),
        });
        let path = self.folder().file(folder::TECPLOT);
        tecplot::write(&path, &self.case.title, &variables, &zones.collect::<Vec<_>>())
    }

    /// Collective.
    pub(super) fn write_surface_view(&self, view: View, faces: &[SurfaceFace]) -> Result<()> {
        let (boundaries, dimension) = (&self.solver.setup().physics.boundaries, self.dimension());
        self.ranks.broadcast(|| write_view(self.folder(), view, boundaries, faces, dimension))
    }
}

/// The corners, anticlockwise as the flow sees them.
fn outline(face: &SurfaceFace, dimension: usize) -> Vec<Vector> {
    let [a, b, c, d] = face.corners;
    match dimension {
        2 => vec![a, c],
        _ if dot(cross(sub(c, a), sub(d, b)), face.normal) < 0.0 => vec![d, c, b, a],
        _ => vec![a, b, c, d],
    }
}

/// Those of [`MEANS_HEADER`].
fn columns(&FaceMeans { means: [cp, x, y, z, heat], variances }: &FaceMeans) -> [f64; 9] {
    let rms = |parts: &[f64]| parts.iter().sum::<f64>().sqrt();
    [
        cp,
        rms(&variances[..1]),
        norm([x, y, z]),
        rms(&variances[1..4]),
        x,
        y,
        z,
        heat,
        rms(&variances[4..]),
    ]
}

fn write_view(
    folder: &Folder,
    view: View,
    boundaries: &[Boundary],
    faces: &[SurfaceFace],
    dimension: usize,
) -> Result<()> {
    let mut parts = Vec::new();
    for faces in faces.chunk_by(|a, b| a.boundary == b.boundary) {
        let scalar =
            |name, value: fn(&SurfaceFace) -> f64| ((name, 1), faces.iter().map(value).collect());
        let mut arrays = vec![
            scalar("cp", |face| face.cp),
            (("cf", 3), faces.iter().flat_map(|face| face.friction).collect()),
            scalar("heat_flux", |face| face.heat_flux),
            scalar("y_plus", |face| face.y_plus),
            scalar("stanton", |face| face.stanton),
        ];
        if view == View::Last && faces[0].means.is_some() {
            let picks = [
                ("cp_mean", 0..1),
                ("cp_rms", 1..2),
                ("cf_mean", 4..7),
                ("cf_rms", 3..4),
                ("heat_flux_mean", 7..8),
                ("heat_flux_rms", 8..9),
            ];
            arrays.extend(picks.map(|(name, picked)| {
                let all = faces.iter().flat_map(|face| &face.means).map(columns);
                ((name, picked.len()), all.flat_map(|all| all[picked.clone()].to_vec()).collect())
            }));
        }
        let (path, relative) = folder.view_part(view, &format!("wall-{}.vtp", parts.len() + 1))?;
        vtk::write_faces(
            &path,
            &faces.iter().map(|face| outline(face, dimension)).collect::<Vec<_>>(),
            &arrays,
            (&[], &|_, _| {}),
        )?;
        parts.push((boundaries[faces[0].boundary].name.clone(), relative));
    }
    vtk::write_collection(&folder.view(view, folder::SURFACE_VIEW)?, &parts)
}
