//! A blade row's flow against the radius: at its two ends, and at axial stations between them.

use std::f64::consts::PI;

use super::blade_row::{Average, Crossing, SUMS, end_of};
use crate::base::field::{shifted, signed};
use crate::base::vector::{between, dot, extent};
use crate::discretization::boundary::ghost_cells::CellState;
use crate::mesh::grid::{Range, Side};
use crate::physics::state::State;
use crate::solver::Solver;

/// From hub to shroud, and narrower near both.
const BANDS: usize = 40;

pub struct Station {
    pub whole: Average,
    /// Each with its span, from 0 at the hub to 1.
    pub bands: Vec<(f64, Average)>,
}

impl Solver {
    /// The inflow, the planes at these axial `positions`, and the outflow. Collective.
    pub fn stations(&self, positions: &[f64]) -> Vec<Station> {
        let [first, last] = [0, 1].map(|end| self.station(&self.through_end(end), true));
        let inner = positions.iter().map(|&position| {
            let station = self.station(&self.through_plane(position), false);
            Station { whole: Average { position, ..station.whole }, ..station }
        });
        [first].into_iter().chain(inner).chain([last]).collect()
    }

    /// By tile.
    fn through_end(&self, end: usize) -> Vec<Vec<Crossing>> {
        let (discretization, mut crossings) =
            (&self.current().discretization, vec![Vec::new(); self.flow().len()]);
        for (number, patch) in discretization
            .domain
            .patches
            .iter()
            .enumerate()
            .filter(|(_, patch)| end_of(patch) == Some(end))
        {
            let faces = self.current().evaluated().boundary_faces(number);
            crossings[patch.tile].extend(faces.iter().map(|face| self.crossing(patch, face)));
        }
        crossings
    }

    /// The faces between the cells on either side of a plane. Seen along the axis, they cover it exactly.
    fn through_plane(&self, position: f64) -> Vec<Vec<Crossing>> {
        let (domain, annulus) = (self.domain(), self.setup().physics.annulus.expect("a blade row"));
        let of_tile = |(tile, flow): (usize, &crate::base::field::Field)| {
            let beyond = |cell| annulus.meridional(domain.centre(tile, cell))[0] - position;
            let cells =
                Range::whole(flow.cells()).iter().map(signed).filter(|&cell| beyond(cell) < 0.0);
            let pairs =
                cells.flat_map(|cell| Side::all(domain.dimension()).map(move |side| (cell, side)));
            let crossing = |(cell, side): (_, Side)| {
                let (next, face) = (
                    shifted(cell, side.axis, side.outward()),
                    shifted(cell, side.axis, side.high.into()),
                );
                let share =
                    beyond(cell) / (beyond(cell) - Some(beyond(next)).filter(|&far| far >= 0.0)?);
                let [from, to] =
                    [cell, next].map(|cell| CellState::read(flow, cell, domain.dimension()).state);
                let [density, pressure, _] = between(
                    [from.density, from.pressure, 0.0],
                    [to.density, to.pressure, 0.0],
                    share,
                );
                let velocity = domain.partition.to_grid(between(from.velocity, to.velocity, share));
                let normal = domain.partition.to_grid(domain.metrics[tile].normal(side.axis, face));
                let area = domain.metrics[tile].area(side.axis, face)
                    * dot(normal, annulus.axis)
                    * side.outward() as f64;
                let (corners, state) = (
                    self.setup().physics.user_face(domain.face_corners(tile, face, side.axis)),
                    State { density, velocity, pressure, ..from },
                );
                Some(Crossing {
                    corners,
                    area,
                    mass: area * density * dot(velocity, annulus.axis),
                    state,
                })
            };
            pairs.filter_map(crossing).collect()
        };
        self.flow().iter().enumerate().map(of_tile).collect()
    }

    /// A face counts in each band that it reaches into. A boundary that is longer along the axis than
    /// across it, as at a radial outlet, has its bands along the axis.
    fn station(&self, crossings: &[Vec<Crossing>], is_end: bool) -> Station {
        let (physics, domain) = (&self.setup().physics, self.domain());
        let annulus = physics.annulus.expect("a blade row");
        let [axial, radial] = [0, 1].map(|c| {
            let [low, high] = extent(
                crossings.iter().flatten().flat_map(|crossing| annulus.reach(&crossing.corners)[c]),
            );
            [-domain.ranks.max(-low), domain.ranks.max(high)]
        });
        let across = usize::from(!is_end || radial[1] - radial[0] >= axial[1] - axial[0]);
        let count = if physics.user_dimension(domain.dimension()) == 2 { 0 } else { BANDS };
        let [hub, shroud] = [axial, radial][across];
        let edge = |band: usize| {
            hub + (shroud - hub) * (0.5 - 0.5 * (PI * band as f64 / BANDS as f64).cos())
        };
        let sums = domain.sum_over_tiles((count + 1) * SUMS, |tile, sums| {
            for crossing in &crossings[tile] {
                crossing.add_to(&mut sums[count * SUMS..], physics, 1.0);
                let [low, high] = annulus.reach(&crossing.corners)[across];
                // Flow that runs backwards must not cancel the weight of the rest.
                let weighed =
                    Crossing { mass: crossing.mass.abs().copysign(crossing.area), ..*crossing };
                for band in 0..count {
                    let share = (high.min(edge(band + 1)) - low.max(edge(band))) / (high - low);
                    if share > 0.0 {
                        weighed.add_to(&mut sums[band * SUMS..], physics, share);
                    }
                }
            }
        });
        let average = |sums: &[f64]| Average::new(sums, physics, domain.dimension());
        let whole = average(&sums[count * SUMS..]);
        let bands = sums.chunks(SUMS).take(count).filter(|sums| sums[0] > 0.0).map(average);
        let mut bands: Vec<_> = bands
            .map(|band| (([band.position, band.radius][across] - hub) / (shroud - hub), band))
            .collect();
        // Bands that lie in the same cells say the same.
        bands.dedup_by(|later, earlier| later.0 - earlier.0 < 1e-4);
        Station { bands: if count == 0 { vec![(0.5, whole)] } else { bands }, whole }
    }
}
