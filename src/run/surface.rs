//! The values on the walls: `surface.csv` and `surface.vtm`.

use super::Run;
use super::folder::{self, Folder};
use crate::boundary::Boundary;
use crate::error::Result;
use crate::formats::{table, vtk};
use crate::march::loads::SurfaceFace;
use crate::vector::{cross, dot, norm, sub};

const HEADER: &str = "boundary,block,i,j,k,x,y,z,area,nx,ny,nz,cp,cf,cfx,cfy,cfz,heat_flux,y_plus";

impl Run<'_> {
    pub(super) fn write_surface(&mut self) -> Result<()> {
        let mut own = self.steady.wall_faces();
        let carry = |rank| self.ranks.carry(rank, 0, || std::mem::take(&mut own));
        let mut faces: Vec<_> = (0..self.ranks.count()).filter_map(carry).flatten().collect();
        faces.sort_by_key(|face| {
            let [i, j, k] = face.cell;
            (face.boundary, face.block, face.side, k, j, i)
        });
        self.ranks.on_root(|| {
            let (folder, boundaries) =
                (&self.desk().folder, &self.steady.setup().physics.boundaries);
            let rows = faces.iter().map(|face| {
                let cell = face.cell.map(|index| index * self.case.stride() + 1);
                let place = (&boundaries[face.boundary].name, face.block + 1, cell, face.centre());
                let friction = (norm(face.friction), face.friction);
                (place, face.area, face.normal, face.cp, friction, face.heat_flux, face.y_plus)
            });
            table::write(&folder.file(folder::SURFACE), HEADER, rows)?;
            if self.case.output.paraview {
                write_view(folder, boundaries, &faces, self.steady.domain().dimension())?;
            }
            Ok(())
        })
    }
}

fn write_view(
    folder: &Folder,
    boundaries: &[Boundary],
    faces: &[SurfaceFace],
    dimension: usize,
) -> Result<()> {
    let mut parts = Vec::new();
    for faces in faces.chunk_by(|a, b| a.boundary == b.boundary) {
        let outline = |face: &SurfaceFace| {
            let [a, b, c, d] = face.corners;
            match dimension {
                2 => vec![a, c],
                _ if dot(cross(sub(c, a), sub(d, b)), face.normal) < 0.0 => vec![d, c, b, a],
                _ => vec![a, b, c, d],
            }
        };
        let scalar =
            |name, value: fn(&SurfaceFace) -> f64| ((name, 1), faces.iter().map(value).collect());
        let arrays = [
            scalar("cp", |face| face.cp),
            (("cf", 3), faces.iter().flat_map(|face| face.friction).collect()),
            scalar("heat_flux", |face| face.heat_flux),
            scalar("y_plus", |face| face.y_plus),
        ];
        let (path, relative) = folder.view_part(&format!("wall-{}.vtp", parts.len() + 1))?;
        vtk::write_faces(&path, &faces.iter().map(outline).collect::<Vec<_>>(), &arrays)?;
        parts.push((boundaries[faces[0].boundary].name.clone(), relative));
    }
    vtk::write_collection(&folder.file(folder::SURFACE_VIEW), &parts)
}
