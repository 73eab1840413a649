//! Moves a domain: its points, its metrics, the speeds of its faces, and its walls.

use std::time::{Duration, Instant};

use super::boundary::patch::BoundaryPatch;
use super::domain::Domain;
use crate::base::field::{Field, Index, signed};
use crate::base::vector::{IDENTITY, Vector, add, sub};
use crate::mesh::cell::Cell;
use crate::mesh::grid::{Block, Range};
use crate::mesh::metrics::{Metrics, Trail, cell};
use crate::mesh::motion::{Anchors, Deformation, Motion, Pose};

/// A cell with less than this share of the volume that it has at rest is about to fold.
const CRUSHED: f64 = 0.02;
/// One with less than this has its edges looked at.
const SHRUNK: f64 = 0.75;

/// Where the grid is and how fast it moves, from where it is at three times.
#[derive(Clone, Copy)]
pub struct Passage {
    /// In seconds, the latest first.
    pub times: [f64; 3],
    /// As in [`Trail`], in the solver's units.
    pub weights: [f64; 2],
    pub accelerations: [f64; 2],
    /// Which of the times it is.
    pub now: usize,
}

/// Why the grid cannot be where it was put.
pub enum Obstacle {
    /// This rank's worst tile and cell, if it has any, with the share of its volume that is left.
    Fold(Option<(usize, Index, f64)>),
    /// The motion is not a number at this time.
    Undefined(f64),
}

pub struct GridMover {
    pub motion: Motion,
    /// As [`Domain::points`] are before any motion.
    pub rest: Vec<Block>,
    rest_volumes: Vec<Field>,
    deformations: Vec<Deformation>,
    /// Each tile's points at the times of the last passage, and which of them the grid is at.
    trail: [Vec<Field>; 3],
    now: usize,
    /// Those of the trail. Sub-iterations change only the latest.
    poses: [Option<Pose>; 3],
    times: [f64; 3],
    /// How often the grid has been moved, and the time that it took.
    pub cost: (usize, Duration),
}

impl GridMover {
    /// `domain` must be at rest.
    pub fn new(motion: &Motion, anchors: &Anchors, domain: &Domain) -> Self {
        let deformations = Deformation::of_tiles(
            motion,
            anchors,
            &domain.partition,
            domain.tiles(),
            &domain.points,
            domain.high_order.iter().map(|it| it.as_ref().map(|it| &it.surroundings)),
        );
        let mut rest_volumes = domain.fields(0, 1);
        domain.copy_volumes(&mut rest_volumes, 0);
        Self {
            motion: motion.clone(),
            rest: domain.points.clone(),
            rest_volumes,
            trail: [(); 3].map(|()| {
                deformations
                    .iter()
                    .map(|deformation| deformation.new_points(domain.dimension()))
                    .collect()
            }),
            now: 0,
            poses: Default::default(),
            times: [0.0; 3],
            deformations,
            cost: Default::default(),
        }
    }

    /// A mode's shape on the face of one of a patch's cells.
    pub fn face_shape(&self, patch: &BoundaryPatch, cell: [usize; 3], mode: usize) -> Vector {
        let dimension = self.trail[0][patch.tile].variables();
        self.deformations[patch.tile].face_shape(
            patch.face(cell),
            patch.region.side.axis,
            mode,
            dimension,
        )
    }

    /// `elastic` holds a structure's amplitudes at the three times. It leaves [`Domain::points`]
    /// behind, until [`GridMover::publish`]. Collective.
    pub fn put(
        &mut self,
        domain: &mut Domain,
        passage: Passage,
        elastic: &[Vec<f64>; 3],
    ) -> Result<(), Obstacle> {
        self.put_with_derivatives(domain, passage, elastic, None)
    }

    /// As [`GridMover::put`]. Given a `change` of `elastic`, the grid's metrics and speeds also get
    /// their derivatives along it, which Jacobian-vector products take in until the grid is put
    /// again. Collective.
    pub fn put_with_derivatives(
        &mut self,
        domain: &mut Domain,
        passage: Passage,
        elastic: &[Vec<f64>; 3],
        change: Option<&[Vec<f64>; 3]>,
    ) -> Result<(), Obstacle> {
        let (began, _span) = (Instant::now(), tracing::info_span!("grid_motion").entered());
        domain.set_dual_grid(change.is_some());
        let unlike = self.trail.iter_mut().flatten().filter(|it| it.is_dual() != change.is_some());
        unlike.for_each(|points| points.set_dual(change.is_some()));
        // After a step in time, the two later places of the trail are the two earlier ones.
        if passage.times[1..] == self.times[..2] && passage.times != self.times {
            self.trail.rotate_right(1);
            self.poses.rotate_right(1);
            domain.high_order.iter_mut().flatten().for_each(|it| it.age_points());
        }
        self.times = passage.times;
        for level in [1, 2, 3].map(|steps| (passage.now + steps) % 3) {
            let time = passage.times[level];
            let mut pose = self.motion.pose(time);
            let prescribed = pose.amplitudes.len();
            pose.amplitudes.extend(&elastic[level]);
            if !pose.is_finite() {
                return Err(Obstacle::Undefined(time));
            }
            let pose = Pose { rigid: domain.partition.transform_to_solver(&pose.rigid), ..pose };
            if level != passage.now && change.is_none() && self.poses[level].as_ref() == Some(&pose)
            {
                continue;
            }
            let change = change.map(|change| [&vec![0.0; prescribed][..], &change[level]].concat());
            for (tile, points) in self.trail[level].iter_mut().enumerate() {
                let deformation = &self.deformations[tile];
                deformation.place(domain.simd, &pose, points);
                change.iter().for_each(|change| deformation.differentiate(&pose, change, points));
                domain.high_order[tile].iter_mut().for_each(|it| it.move_points(level, points));
            }
            self.poses[level] = Some(pose);
        }
        self.now = passage.now;
        let points = &self.trail[self.now];
        let trail = |tile: usize| Trail {
            points: self.trail.each_ref().map(|points| &points[tile]),
            weights: passage.weights,
            accelerations: passage.accelerations,
        };
        for (tile, metrics) in domain.metrics.iter_mut().enumerate() {
            let centres = &mut domain.centres[tile];
            if let Some(high_order) = &mut domain.high_order[tile] {
                metrics.find_centres(&points[tile], centres);
                high_order.measure(metrics, centres);
                high_order.set_speeds(metrics, trail(tile), domain.frame);
            } else {
                metrics.measure(&points[tile], centres);
                metrics.set_speeds(trail(tile));
            }
        }
        domain.complete_metrics(points);
        domain.move_faces(points, |tile, boundary| {
            self.motion.carries(boundary).then(|| trail(tile))
        });
        let folds =
            domain.metrics.iter().enumerate().flat_map(|(tile, metrics)| self.folds(tile, metrics));
        let worst = folds.min_by(|a, b| a.2.total_cmp(&b.2));
        let is_folded = domain.ranks.max(worst.is_some().into()) > 0.0;
        self.cost = (self.cost.0 + 1, self.cost.1 + began.elapsed());
        if is_folded { Err(Obstacle::Fold(worst)) } else { Ok(()) }
    }

    fn folds(&self, tile: usize, metrics: &Metrics) -> impl Iterator<Item = (usize, Index, f64)> {
        let (rest, points) = (&self.rest_volumes[tile], &self.trail[self.now][tile]);
        let length = rest.cells()[0];
        let shares = rest.rows().flat_map(move |row| {
            let volumes =
                metrics.cells.line(row, cell::VOLUME, length).iter().zip(rest.line(row, 0, length));
            (0..)
                .zip(volumes)
                .filter(|(_, (now, rest))| **now < SHRUNK * **rest)
                .map(move |(i, (now, rest))| (tile, [i, row[1], row[2]], now / rest))
        });
        shares.filter(move |&(_, index, share)| {
            let corner = |steps: [usize; 3]| {
                points.vector(
                    std::array::from_fn(|a| index[a] + steps[a] as isize),
                    0,
                    metrics.dimension,
                )
            };
            let corners = Block::from_fn([2, 2, metrics.dimension - 1], corner);
            share < CRUSHED
                || Cell::new(&corners, [0; 3], IDENTITY[2]).is_folded(metrics.handedness)
        })
    }

    /// Brings [`Domain::points`] to where the grid is.
    pub fn publish(&self, domain: &mut Domain) {
        let (partition, dimension) = (&domain.partition, domain.dimension());
        let tiles = partition.tiles[domain.own.clone()].iter().zip(&self.trail[self.now]);
        for (((tile, now), rest), points) in tiles.zip(&self.rest).zip(&mut domain.points) {
            for ((index, &rest), point) in
                Range::whole(rest.size).iter().zip(&rest.points).zip(&mut points.points)
            {
                let now =
                    now.vector(signed(tile.to_block.axes.map(|axis| index[axis])), 0, dimension);
                *point = add(rest, partition.to_grid(sub(now, partition.to_solver(rest))));
            }
        }
    }
}
