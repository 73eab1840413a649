//! One grid of the sequence: its discretization, its flow, and the norm of its residual.
//!
//! Every method that evaluates the residual or moves the grid is collective.

use super::aeroelastic::state::Aeroelastic;
use super::divergence::{Divergence, Place};
use super::linear::Implicit;
use super::linear::pseudo_time::{Iterate, PseudoTime};
use crate::base::field::{Field, Index, shifted, signed};
use crate::discretization::boundary::ghost_cells::CellState;
use crate::discretization::grid_motion::{GridMover, Obstacle, Passage};
use crate::discretization::problem::{Initial, Physics};
use crate::discretization::residual::{Discretization, Evaluated, Workspace};
use crate::discretization::units::Units;
use crate::mesh::grid::Range;
use crate::mesh::levels::Kept;
use crate::physics::state::{equation, variable};

/// An implicit step that takes a pressure or a density below this, in the solver's units, is emptying
/// its cell.
const VACUUM: f64 = 1e-10;
/// If the flow starts near that, the floor is this fraction of its lowest value instead.
const BELOW_THE_START: f64 = 1e-6;

pub struct Level {
    pub discretization: Discretization,
    pub workspace: Workspace,
    pub now: Iterate,
    /// The points of the next finer grid that this one has.
    pub kept: Kept,
    /// The flow that the matrix came from, for a method that uses it again.
    pub linearised: Option<Vec<Field>>,
    pub trial: Iterate,
    /// Present if the grid moves.
    pub mover: Option<GridMover>,
    pub aeroelastic: Option<Aeroelastic>,
    /// What the last step would have added, had it been taken whole.
    pub change: Vec<Field>,
    pub pseudo_time: PseudoTime,
    /// Built when the level is first solved.
    pub implicit: Option<Box<dyn Implicit>>,
    /// The norm of the residual now.
    pub norm: f64,
    /// A pressure or density below this is no longer a flow.
    pub vacuum: f64,
    /// The norms of the round-off of the fluxes, and of the cells' contents.
    round_off: [f64; 2],
}

impl Level {
    pub fn new(discretization: Discretization, physics: &Physics, kept: Kept) -> Self {
        let (units, reference, dimension) =
            (Units::of(physics), &physics.reference, discretization.domain.dimension());
        let density = reference.density / units.density;
        let speed = (reference.velocity.powi(2)
            + physics.gas.gamma * reference.pressure / reference.density)
            .sqrt()
            / units.velocity;
        // A slow flow's fluxes go with its own speed, and so must the equations' weights.
        let least = discretization.kernels.low_mach.map_or(1.0, |low_mach| low_mach.least);
        let (square, speed) = (speed * speed, speed * least);
        let scale = |index| match index {
            equation::MASS => density * speed,
            equation::ENERGY => density * speed * square / (physics.gas.gamma - 1.0),
            _ => match index.checked_sub(equation::mean_flow(dimension)) {
                Some(scalar) => {
                    density
                        * speed
                        * discretization.kernels.turbulence.scalars()[scalar].typical_size
                }
                None => density * speed * speed,
            },
        };
        let pseudo_time = PseudoTime::new(
            &discretization,
            (0..discretization.unknowns).map(|index| 1.0 / scale(index)).collect(),
        );
        let domain = &discretization.domain;
        let squares = domain.sum_over_tiles(2, |tile, sum| {
            for cell in Range::whole(domain.tiles()[tile].size).iter().map(signed) {
                let area = |axis| {
                    domain.metrics[tile].area(axis, cell)
                        + domain.metrics[tile].area(axis, shifted(cell, axis, 1))
                };
                let weight = pseudo_time.weights[tile].get(cell, 0);
                sum[0] += ((0..dimension).map(area).sum::<f64>() * weight).powi(2);
                sum[1] += (domain.metrics[tile].volume(cell) * weight).powi(2);
            }
        });
        Self {
            now: Iterate::new(&discretization),
            trial: Iterate::new(&discretization),
            change: discretization.new_residual(),
            workspace: discretization.new_workspace(),
            round_off: [0, 1]
                .map(|n| 4.0 * f64::EPSILON * squares[n].sqrt() / least.powi(2 - n as i32)),
            mover: None,
            aeroelastic: None,
            kept,
            pseudo_time,
            implicit: None,
            linearised: None,
            norm: 0.0,
            vacuum: VACUUM,
            discretization,
        }
    }

    /// The flow now.
    pub fn evaluated(&self) -> Evaluated<'_> {
        self.discretization.evaluated(&self.now.flow, &self.workspace)
    }

    pub fn rms(&self) -> f64 {
        self.norm
            / ((self.discretization.domain.partition.cell_count() * self.discretization.unknowns)
                as f64)
                .sqrt()
    }

    pub fn is_at_round_off(&self) -> bool {
        let rate = self
            .discretization
            .physical_time
            .as_ref()
            .map_or(0.0, |physical_time| physical_time.rate);
        self.norm <= self.round_off[0] + rate * self.round_off[1]
    }

    /// Sets the flow to the free stream or to `initial`, and returns its residual.
    pub fn start(&mut self, physics: &Physics, initial: Option<&Initial>) -> f64 {
        let (domain, units, stream) =
            (&self.discretization.domain, Units::of(physics), &physics.free_stream);
        let (partition, dimension) = (&domain.partition, domain.dimension());
        let mut lowest = f64::INFINITY;
        for (tile, flow) in self.now.flow.iter_mut().enumerate() {
            for cell in Range::whole(flow.cells()).iter().map(signed) {
                let state = initial
                    .map_or(*stream, |initial| initial.state(domain.centre(tile, cell), stream));
                let state = units.state(&state, partition);
                lowest = lowest.min(state.pressure).min(state.density);
                CellState::new(state).store(
                    flow,
                    cell,
                    dimension,
                    self.discretization.kernels.scalars(),
                );
            }
        }
        self.vacuum = VACUUM.min(-BELOW_THE_START * domain.ranks.max(-lowest));
        self.accept_flow();
        self.rms()
    }

    /// Moves the grid, if it moves, and sets the boundaries' time. The residual is then out of date.
    pub fn put_grid(&mut self, passage: Passage) -> Result<(), Divergence> {
        let modal = self.aeroelastic.as_ref().map(|aeroelastic| &aeroelastic.state.modal);
        self.put_grid_with(passage, &modal.map(|it| it.displacement.clone()).unwrap_or_default())
    }

    /// The same, given the `displacement` of a structure's modes at the passage's times.
    pub fn put_grid_with(
        &mut self,
        passage: Passage,
        displacement: &[Vec<f64>; 3],
    ) -> Result<(), Divergence> {
        self.discretization.set_time(passage.times[passage.now]);
        let Some(mover) = &mut self.mover else { return Ok(()) };
        mover.put(&mut self.discretization.domain, passage, displacement).map_err(|obstacle| {
            match obstacle {
                Obstacle::Fold(own) => self.fold(own, passage.times[passage.now]),
                Obstacle::Undefined(time) => Divergence::UndefinedMotion(time),
            }
        })
    }

    /// Brings the points that loads and files use to where the grid is.
    pub fn publish_points(&mut self) {
        self.mover.iter().for_each(|mover| mover.publish(&mut self.discretization.domain));
    }

    /// Sets the first variables of `fields` to the unknowns of the flow now.
    pub fn copy_unknowns_to(&self, fields: &mut [Field]) {
        let Discretization { domain, unknowns, .. } = &self.discretization;
        for (field, flow) in fields.iter_mut().zip(&self.now.flow) {
            (0..*unknowns).for_each(|n| {
                field.copy_variable(n, flow, variable::of_unknown(n, domain.dimension()))
            });
        }
    }

    /// The other way. The residual is then out of date.
    pub fn copy_unknowns_from(&mut self, fields: &[Field]) {
        let Discretization { domain, unknowns, .. } = &self.discretization;
        for (field, flow) in fields.iter().zip(&mut self.now.flow) {
            (0..*unknowns).for_each(|n| {
                flow.copy_variable(variable::of_unknown(n, domain.dimension()), field, n)
            });
        }
    }

    /// Brings everything up to date with a flow that was set from outside.
    pub fn accept_flow(&mut self) {
        let order_blending = variable::order_blending(self.discretization.domain.dimension());
        for (now, trial) in self.now.flow.iter().zip(&mut self.trial.flow) {
            trial.copy_variable(order_blending, now, order_blending);
        }
        self.evaluate();
    }

    /// Aims the outflows that hold a mass flow anew, and returns their trims.
    pub fn trim_outlets(&mut self) -> Vec<f64> {
        let trims = self.evaluated().corrected_trims();
        if !trims.is_empty() {
            self.discretization.set_trims(&trims);
            self.evaluate();
        }
        trims
    }

    /// Finds the residual of the flow now, and its norm.
    pub fn evaluate(&mut self) {
        self.discretization.residual(
            &mut self.now.flow,
            &mut self.now.residual,
            &mut self.workspace,
        );
        self.norm = match self.discretization.domain.dimension() {
            2 => self.pseudo_time.norms::<2>(&self.discretization, &self.now, &self.now)[0],
            _ => self.pseudo_time.norms::<3>(&self.discretization, &self.now, &self.now)[0],
        };
    }

    pub fn place(&self, tile: usize, cell: Index) -> Place {
        let domain = &self.discretization.domain;
        let position =
            domain.partition.to_grid(domain.centres[tile].vector(cell, 0, domain.dimension()));
        let tile = &domain.tiles()[tile];
        Place { block: tile.block, cell: tile.block_index(cell), position }
    }

    /// The worst of each rank's `own`, by the number beside it. Collective.
    pub fn worst_of_all(&self, own: Option<(Divergence, f64)>) -> (Divergence, f64) {
        let all = self.discretization.domain.ranks.allgather(own).into_iter().flatten();
        all.max_by(|a, b| a.1.total_cmp(&b.1)).expect("some rank has one")
    }

    /// `own` is this rank's most compressed cell, with the share of its volume that is left. Collective.
    pub fn fold(&self, own: Option<(usize, Index, f64)>, time: f64) -> Divergence {
        self.worst_of_all(
            own.map(|(tile, cell, left)| (Divergence::Fold(self.place(tile, cell), time), -left)),
        )
        .0
    }
}
