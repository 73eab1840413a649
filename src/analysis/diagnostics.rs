//! Measures of a solved flow that show whether it can be trusted. All are collective, and need the
//! flow to be the one that was last evaluated.

use std::cell::Cell as Shared;

use crate::base::field::signed;
use crate::base::vector::{Vector, add, dot, mean, norm, scale, sub};
use crate::discretization::boundary::Condition;
use crate::discretization::boundary::ghost_cells::CellState;
use crate::discretization::boundary::patch::BoundaryPatch;
use crate::discretization::units::Units;
use crate::mesh::grid::Range;
use crate::physics::state::State;
use crate::solver::Solver;

/// A quantity over a surface.
#[derive(Clone, Copy)]
pub struct Exceedance {
    /// The fraction of the area on which it is over its limit.
    pub area_fraction: f64,
    pub largest: f64,
}

/// What crosses an open boundary, in the solver's units.
#[derive(Clone, Copy)]
pub struct Throughflow {
    pub leaving: f64,
    pub entering: f64,
    pub area: f64,
    /// The mean over the area of the outward normal's component along the free stream.
    pub alignment: f64,
}

/// The cells whose flow has lost its dynamic pressure and runs against the free stream.
#[derive(Clone, Copy)]
pub struct Backflow {
    /// Their volume over the walls' area, in reference lengths.
    pub thickness: f64,
    /// Their largest speed upstream, over the free stream's.
    pub speed: f64,
}

impl Solver {
    /// The height of the first cell in wall units, on each boundary.
    pub fn first_cell_y_plus(&self, limit: f64) -> Vec<Exceedance> {
        let faces = self.wall_faces();
        let of_boundary = |boundary| {
            let own = faces.iter().filter(|face| face.boundary == boundary);
            self.exceedance(own.map(|face| (face.area, 2.0 * face.y_plus)), limit)
        };
        (0..self.setup().physics.boundaries.len()).map(of_boundary).collect()
    }

    /// Where a boundary's stream enters supersonically and the cell inside is subsonic across the
    /// face, a shock stands on it. This is its pressure ratio, over the area of supersonic inflow.
    pub fn inflow_shock(&self, boundary: usize, limit: f64) -> Exceedance {
        let (domain, gamma) = (self.domain(), self.setup().physics.gas.gamma);
        let mut faces = Vec::new();
        for patch in domain.patches.iter().filter(|patch| patch.boundary == boundary) {
            for (face, cell) in patch.region.cells.iter().enumerate() {
                let (Condition::Farfield(given) | Condition::Fixed(given)) =
                    *patch.condition_of(face)
                else {
                    continue;
                };
                let own = patch.velocity::<f64>(face).0;
                let normal_mach = |state: &State| {
                    -dot(sub(state.velocity, own), patch.normal::<f64>(face).0)
                        / (gamma * state.pressure / state.density).sqrt()
                };
                let flow = &self.flow()[patch.tile];
                let inside = CellState::read(flow, signed(cell), domain.dimension()).state;
                if normal_mach(&given) > 1.0 {
                    let ratio = inside.pressure / given.pressure;
                    // A cell halfway through a strong shock is still supersonic.
                    let mach = normal_mach(&given);
                    let slowed =
                        if ratio > 0.25 * mach * mach { (0.2 * mach).max(1.0) } else { 1.0 };
                    let ratio = if normal_mach(&inside) < slowed { ratio } else { 1.0 };
                    faces.push((self.face_area(patch, cell), ratio));
                }
            }
        }
        self.exceedance(faces.into_iter(), limit)
    }

    pub fn throughflow(&self, boundary: usize) -> Throughflow {
        let stream = crate::base::vector::unit(self.stream().velocity);
        let sums = self.current().evaluated().sum_over_faces(
            4,
            |patch| patch.boundary == boundary,
            |_, _, face, sums| {
                let terms =
                    [face.mass.max(0.0), -face.mass.min(0.0), 1.0, dot(face.normal, stream)];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * face.area);
            },
        );
        Throughflow {
            leaving: sums[0],
            entering: sums[1],
            area: sums[2],
            alignment: sums[3] / sums[2],
        }
    }

    /// Of the cells that run upstream at more than `least_speed` times the free stream's speed.
    pub fn backflow(&self, least_speed: f64) -> Backflow {
        let (domain, physics, stream) = (self.domain(), &self.setup().physics, self.stream());
        let (gamma, speed_squared) = (physics.gas.gamma, dot(stream.velocity, stream.velocity));
        // Flow round a nose runs upstream too, but keeps its total pressure.
        let separated_pressure = 0.5 * (stream.pressure + stream.totals(gamma)[0]);
        let fastest = Shared::new(0.0_f64);
        let sums = domain.sum_over_tiles(2, |tile, sums| {
            for cell in Range::whole(domain.tiles()[tile].size).iter().map(signed) {
                let state = CellState::read(&self.flow()[tile], cell, domain.dimension()).state;
                let speed = -dot(state.velocity, stream.velocity) / speed_squared;
                if speed > least_speed && state.totals(gamma)[0] < separated_pressure {
                    sums[0] += domain.metrics[tile].volume(cell);
                    fastest.set(fastest.get().max(speed));
                }
            }
            let walls = domain.patches.iter();
            for patch in walls.filter(|patch| patch.tile == tile && patch.condition.is_wall()) {
                let areas = patch.region.cells.iter().map(|cell| self.face_area(patch, cell));
                sums[1] += areas.sum::<f64>();
            }
        });
        let thickness = if sums[1] > 0.0 { sums[0] / sums[1] } else { 0.0 };
        Backflow {
            thickness: thickness / physics.reference.length,
            speed: domain.ranks.max(fastest.get()),
        }
    }

    /// The gradient along the elastic walls of their displacement, at these modal coordinates: for
    /// a bending or twisting structure, the angle in radians by which it has turned.
    pub fn wall_rotation(&self, coordinates: &[f64], limit: f64) -> Exceedance {
        let (domain, mut faces) = (self.user_domain(), Vec::new());
        let mover = self.mover().expect("a structure moves the grid");
        for patch in domain.patches.iter().filter(|patch| mover.motion.carries(patch.boundary)) {
            let (axis, cells) = (patch.region.side.axis, patch.region.cells);
            let centre = |cell| mean(&domain.face_corners(patch.tile, patch.face(cell), axis));
            let displacement = |cell| -> Vector {
                let parts = coordinates.iter().enumerate();
                let parts = parts.map(|(mode, &q)| scale(mover.face_shape(patch, cell, mode), q));
                parts.fold([0.0; 3], add)
            };
            for cell in cells.iter() {
                let slope = |along: usize| {
                    let mut next = cell;
                    next[along] += 1;
                    (next[along] < cells.end[along]).then(|| {
                        norm(sub(displacement(next), displacement(cell)))
                            / norm(sub(centre(next), centre(cell)))
                    })
                };
                let steepest = (0..3).filter_map(slope).filter(|slope| slope.is_finite());
                let area = domain.metrics[patch.tile].area(axis, patch.face(cell));
                faces.push((area, steepest.fold(0.0, f64::max)));
            }
        }
        self.exceedance(faces.into_iter(), limit)
    }

    /// In the solver's units and axes.
    fn stream(&self) -> State {
        let physics = &self.setup().physics;
        Units::of(physics).state(&physics.free_stream, &self.domain().partition)
    }

    fn face_area(&self, patch: &BoundaryPatch, cell: [usize; 3]) -> f64 {
        self.domain().metrics[patch.tile].area(patch.region.side.axis, patch.face(cell))
    }

    /// `faces` gives the area and the value of each of this rank's.
    fn exceedance(&self, faces: impl Iterator<Item = (f64, f64)>, limit: f64) -> Exceedance {
        let combine = |a: [f64; 3], b: [f64; 3]| [a[0] + b[0], a[1] + b[1], a[2].max(b[2])];
        let terms =
            faces.map(|(area, value)| [area, if value > limit { area } else { 0.0 }, value]);
        let by_rank = self.domain().ranks.allgather(terms.fold([0.0; 3], combine));
        let [all, over, largest] = by_rank.into_iter().fold([0.0; 3], combine);
        Exceedance { area_fraction: if all > 0.0 { over / all } else { 0.0 }, largest }
    }
}
