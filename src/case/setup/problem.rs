//! Puts a case's physics together, once its boundaries have their places on the grid.

use super::boundary_assignment::AssignedRegions;
use super::boundary_formulas;
use super::boundary_requests::BoundaryRequest;
use super::conditions::{BoundaryDefaults, LocatedBoundary, Rotor};
use crate::base::error::{Error, Result};
use crate::base::vector::{Vector, scale, sub};
use crate::case::Case;
use crate::case::tables::boundary::Kind;
use crate::case::tables::initial::ANY_STATE;
use crate::case::tables::rotation;
use crate::discretization::boundary::{Boundary, Condition};
use crate::discretization::problem::Physics;
use crate::mesh::connectivity::block_faces::{BlockFace, BlockFaces, region_text};
use crate::mesh::connectivity::topology::{Placement, Plane};
use crate::mesh::grid::Region;

impl Case {
    /// The physics, and the regions numbered by its boundaries.
    pub fn physics(
        &self,
        block_faces: &BlockFaces,
        plane: Option<&Plane>,
        requests: &[BoundaryRequest],
        AssignedRegions { interfaces, regions }: &AssignedRegions,
        warnings: &mut Vec<String>,
    ) -> Result<(Physics, Vec<Placement>)> {
        // The last list is of the faces that have no area.
        let mut by_request = vec![Vec::new(); requests.len() + 1];
        regions.iter().for_each(|&(region, request)| {
            by_request[request.unwrap_or(requests.len())].push(region)
        });
        let (located, lists): (Vec<_>, Vec<_>) = requests
            .iter()
            .zip(&by_request)
            .filter(|(_, regions)| !regions.is_empty())
            .map(|(request, regions)| {
                let first = block_faces
                    .face(block_faces.numbers(&regions[0]).next().expect("a region has faces"));
                let beside = block_faces.cell(&first).center();
                (
                    LocatedBoundary {
                        request,
                        inward: mean_inward_normal(block_faces, regions),
                        beside,
                    },
                    regions,
                )
            })
            .unzip();
        let metres_per_unit = self.mesh.metres_per_unit();
        let walls = located.iter().zip(&lists).filter(|(located, _)| located.request.is_wall());
        let walls: Vec<_> = walls.flat_map(|(_, regions)| regions.iter().copied()).collect();
        let inward = located
            .iter()
            .find(|located| located.request.kind == Kind::Inflow)
            .map(|located| located.inward);
        let annulus = rotation::find_annulus(
            self.rotation.as_ref(),
            block_faces,
            interfaces,
            &walls,
            inward,
        )?;
        let rotor = self.rotation.as_ref().zip(annulus).map(|(entry, annulus)| {
            let radius = annulus.reach(&points(block_faces, &walls))[1][1].max(0.0);
            Rotor { speed: entry.rate().abs() * radius * metres_per_unit }
        });
        let formulas = self.initial.as_ref().map(|initial| &initial.formulas);
        let typical = self
            .initial
            .as_ref()
            .map(|initial| initial.survey(block_faces.blocks, plane, 1, &ANY_STATE))
            .transpose()?;
        let defaults = BoundaryDefaults::new(
            &self.flow,
            plane,
            metres_per_unit,
            &located,
            formulas.zip(typical),
            rotor,
        )
        .map_err(|message| Error::in_file(&self.path, message))?;

        let mut list = BoundaryList::default();
        for (located, regions) in located.iter().zip(lists) {
            let (request, condition) = (located.request, defaults.condition(located)?);
            let variation =
                request.variation(condition, annulus.as_ref(), rotor.is_some(), || {
                    points(block_faces, regions)
                })?;
            let variation = variation.or(boundary_formulas::checked(
                request,
                &condition,
                block_faces,
                regions,
            )?);
            let wanted = Boundary { name: request.name.clone(), condition, variation };
            if request.is_named && list.has_namesake_of(&wanted) {
                return Err(request.refuse(format!("another boundary is named \"{}\" but has another type or other values. Rename one.", request.name)));
            }
            list.add(wanted, regions);
        }
        if let collapsed @ [first, ..] = &by_request[requests.len()][..] {
            let (name, condition) = ("collapsed".into(), Condition::Extrapolate);
            list.add(Boundary { name, condition, variation: None }, collapsed);
            warnings.push(format!(
                "faces with no area, first {}, carry no flux and are not joined. They form the boundary \"collapsed\"; one of type `axis` names them",
                region_text(block_faces.blocks, first)
            ));
        }
        let physics = Physics {
            smears_shocks: false,
            point_vortex: None,
            model: self.flow.model,
            gas: self.flow.gas,
            gravity: self.flow.gravity.map(|pull| pull.0),
            free_stream: defaults.start,
            initial: formulas.cloned(),
            motion: None,
            structure: None,
            mhd: self.mhd.clone(),
            is_axisymmetric: self.flow.is_axisymmetric,
            wedge: None,
            boundaries: list.boundaries,
            metres_per_unit,
            reference: defaults.reference,
            rotation: None,
            annulus,
        };
        Ok((physics, list.placements))
    }
}

#[derive(Default)]
struct BoundaryList {
    boundaries: Vec<Boundary>,
    placements: Vec<Placement>,
}

impl BoundaryList {
    fn has_namesake_of(&self, wanted: &Boundary) -> bool {
        self.boundaries.iter().any(|other| other.name == wanted.name && other != wanted)
    }

    /// Regions of one name and condition are one boundary. A name that is taken gets a number.
    fn add(&mut self, mut wanted: Boundary, regions: &[Region]) {
        let (name, mut count) = (wanted.name.clone(), 1);
        while self.has_namesake_of(&wanted) {
            count += 1;
            wanted.name = format!("{name}-{count}");
        }
        let boundary =
            self.boundaries.iter().position(|other| *other == wanted).unwrap_or_else(|| {
                self.boundaries.push(wanted);
                self.boundaries.len() - 1
            });
        self.placements.extend(regions.iter().map(|&region| Placement { region, boundary }));
    }
}

fn mean_inward_normal(block_faces: &BlockFaces, regions: &[Region]) -> Vector {
    let (mut sum, mut total) = ([0.0; 3], 0.0);
    for face in regions
        .iter()
        .flat_map(|region| block_faces.numbers(region))
        .map(|number| block_faces.face(number))
    {
        let shape = block_faces.shape(&face);
        sum = sub(sum, scale(shape.outward, shape.area));
        total += shape.area;
    }
    scale(sum, 1.0 / total)
}

/// Two opposite corners of each of the regions' faces.
fn points(block_faces: &BlockFaces, regions: &[Region]) -> Vec<Vector> {
    let faces = regions
        .iter()
        .flat_map(|region| block_faces.numbers(region))
        .map(|number| block_faces.face(number));
    let corners = |face: BlockFace| {
        [[0; 3], [1; 3]]
            .map(|steps| block_faces.blocks[face.block].point(block_faces.corner(&face, steps)))
    };
    faces.flat_map(corners).collect()
}
