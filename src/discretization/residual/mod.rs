//! The residual as an operator: each cell's net flux out, less its sources. Every solver calls it.
//!
//! A [`Discretization`] is not changed by an evaluation. What one leaves behind is in a
//! [`Workspace`], and whatever needs that takes an [`Evaluated`].

pub mod algebraic_viscosity;
mod applied_fields;
mod assembly;
pub mod boundary_fluxes;
mod flux_assembly;
mod hoop_correction;
mod inviscid;
pub mod kernels;
mod order_blending;
pub mod physical_time;
mod product;
pub mod shock_sensor;

use std::cell::RefCell;
use std::time::Duration;

use self::algebraic_viscosity::AlgebraicViscosity;
use self::flux_assembly::{Buffers, FluxAssembly};
use self::kernels::Kernels;
use self::physical_time::PhysicalTimeTerm;
use super::boundary::ghost_cells::Ghosts;
use super::boundary::outlet_controller::{OutletController, OutletPressures};
use super::boundary::point_vortex::{InducedVelocities, PointVortex};
use super::boundary::prescribed::Prescribed;
use super::domain::Domain;
use super::problem::{Physics, Scheme, Timing};
use super::source::axisymmetric::AxisymmetricSource;
use super::source::coriolis::Coriolis;
use super::source::gravity::Gravity;
use super::source::mhd::LorentzForce;
use super::source::turbulence::TurbulenceSource;
use super::source::{Cells, Source};
use super::units::Units;
use crate::base::field::{Field, Index};
use crate::base::simd::Dual;
use crate::base::vector::{Vector, scale};
use crate::numerics::viscous::{self, gradient};
use crate::physics::state::equation;
use crate::physics::turbulence::Turbulence;

pub struct Discretization {
    pub domain: Domain,
    pub kernels: Kernels,
    pub turbulence_source: Option<TurbulenceSource>,
    /// Gravity, and those of an axisymmetric grid or a rotating frame.
    pub body_forces: Vec<Box<dyn Source>>,
    lorentz_force: Option<LorentzForce>,
    /// The largest rate at which a magnetic field slows gas of density 1.
    pub braking: f64,
    prescribed: Vec<Prescribed>,
    pub outlet_controllers: Vec<OutletController>,
    pub point_vortex: Option<PointVortex>,
    /// For each tile, the numbers of the patches that are walls whose ghosts have a gradient of pressure.
    sealed: Vec<Vec<usize>>,
    gravity: Vector,
    /// Present under an algebraic model of turbulence.
    pub algebraic_viscosity: Option<AlgebraicViscosity>,
    /// Present while an implicit time step is being solved.
    pub physical_time: Option<PhysicalTimeTerm>,
    /// How many equations each cell has.
    pub unknowns: usize,
}

/// What an evaluation finds on the way, and its scratch. Several flows may take turns in one, since
/// the gradients are larger than a flow.
pub struct Workspace {
    pub gradients: Vec<Field>,
    pub vorticity: Vec<Field>,
    outlet_pressures: OutletPressures,
    induced: InducedVelocities,
    /// Of each face of each sealed wall in turn.
    pressure_rises: Vec<Dual<f64>>,
    buffers: RefCell<[Buffers; 2]>,
    ghost_row: Field,
    /// Where the flow lies that these are of.
    flow_address: usize,
    /// How many evaluations there have been, and the time that they took.
    pub cost: (usize, Duration),
}

/// A flow, with the workspace in which it was the last to be evaluated.
#[derive(Clone, Copy)]
pub struct Evaluated<'a> {
    pub discretization: &'a Discretization,
    pub flow: &'a [Field],
    pub workspace: &'a Workspace,
}

impl Discretization {
    /// Collective.
    pub fn new(
        mut domain: Domain,
        physics: &Physics,
        scheme: &Scheme,
        timing: Option<Timing>,
    ) -> Self {
        domain.set_rotating_frame(physics);
        domain.lay_inlets(physics);
        let (dimension, units) = (domain.dimension(), Units::of(physics));
        let kernels = Kernels::new(physics, scheme, timing, domain.simd, dimension);
        let mut body_forces: Vec<Box<dyn Source>> = Vec::new();
        let gravity =
            scale(physics.gravity.unwrap_or_default(), units.length / units.velocity.powi(2));
        let gravity = domain.partition.to_solver(gravity);
        if physics.gravity.is_some() {
            body_forces.push(Box::new(Gravity { acceleration: gravity, dimension }));
        }
        let is_pulled =
            physics.gravity.is_some() || physics.motion.is_some() || physics.rotation.is_some();
        let mut sealed = vec![Vec::new(); domain.tiles().len()];
        for (number, patch) in
            domain.patches.iter().enumerate().filter(|_| kernels.has_second_order_boundaries)
        {
            if patch.condition.is_wall() && (is_pulled || !patch.condition.is_no_slip()) {
                sealed[patch.tile].push(number);
            }
        }
        let stream = units.state(&physics.oncoming(), &domain.partition);
        if physics.is_axisymmetric {
            body_forces.push(Box::new(AxisymmetricSource(kernels.transport)));
        }
        match domain.frame.map(|frame| scale(frame.axis, frame.rate)) {
            Some(spin) if dimension == 2 => body_forces.push(Box::new(Coriolis::<2>(spin))),
            Some(spin) => body_forces.push(Box::new(Coriolis::<3>(spin))),
            None => {}
        }
        let (lorentz_force, braking) =
            physics.mhd.as_ref().map(|given| applied_fields::lay(given, &domain, &units)).unzip();
        let transported = kernels.transport.filter(|_| kernels.scalars() > 0);
        Self {
            turbulence_source: transported
                .map(|transport| TurbulenceSource { transport, dimension }),
            body_forces,
            lorentz_force,
            braking: braking.unwrap_or(0.0),
            prescribed: Prescribed::all(physics, &mut domain),
            outlet_controllers: OutletController::all(&domain, physics),
            point_vortex: physics
                .point_vortex
                .map(|span| PointVortex::new(stream, span, &domain.partition)),
            sealed,
            gravity,
            algebraic_viscosity: None,
            physical_time: None,
            unknowns: equation::scalar(kernels.scalars(), dimension),
            kernels,
            domain,
        }
    }

    /// Takes the sources of a model that differs from its own in nothing else, as DES does from RANS.
    pub fn set_turbulence_source(&mut self, turbulence: Turbulence) {
        self.turbulence_source
            .iter_mut()
            .for_each(|source| source.transport.turbulence = turbulence);
    }

    /// Brings the boundaries that depend on the time, in seconds, up to date.
    pub fn set_time(&mut self, time: f64) {
        self.prescribed.iter().for_each(|given| given.follow(&mut self.domain, time));
    }

    pub fn set_trims(&mut self, trims: &[f64]) {
        self.outlet_controllers
            .iter_mut()
            .zip(trims)
            .for_each(|(controller, &trim)| controller.trim = trim);
    }

    pub fn sources(&self) -> impl Iterator<Item = &dyn Source> {
        let turbulence = self.turbulence_source.iter().map(|source| source as &dyn Source);
        let magnetic = self.lorentz_force.iter().map(|source| source as _);
        turbulence.chain(self.body_forces.iter().map(Box::as_ref)).chain(magnetic)
    }

    fn halo_depth(&self) -> usize {
        self.kernels.inviscid.reach().max(viscous::REACH)
    }

    /// Room for a flow, as [`crate::physics::state::variable`] lays it out.
    pub fn new_flow(&self) -> Vec<Field> {
        self.domain.fields(self.halo_depth(), self.kernels.flow_variables(self.domain.dimension()))
    }

    /// Room for a residual or a change of the unknowns, as [`equation`] lays them out.
    pub fn new_residual(&self) -> Vec<Field> {
        self.domain.fields(0, self.unknowns)
    }

    pub fn new_workspace(&self) -> Workspace {
        let (domain, kernels) = (&self.domain, &self.kernels);
        let gradients = gradient::count(domain.dimension(), kernels.scalars());
        Workspace {
            gradients: domain.fields(viscous::REACH, kernels.transport.map_or(0, |_| gradients)),
            vorticity: domain.fields(0, 1),
            outlet_pressures: vec![None; domain.patches.len()],
            induced: vec![Vec::new(); domain.patches.len()],
            pressure_rises: Vec::new(),
            buffers: [(); 2]
                .map(|()| Buffers::new(domain.longest_row(), domain.dimension(), kernels))
                .into(),
            ghost_row: Field::row(domain.longest_row(), gradients),
            flow_address: 0,
            cost: Default::default(),
        }
    }

    /// Panics if the last evaluation in `workspace` was of another flow.
    pub fn evaluated<'a>(&'a self, flow: &'a [Field], workspace: &'a Workspace) -> Evaluated<'a> {
        assert_eq!(
            workspace.flow_address,
            flow.as_ptr().addr(),
            "the workspace is of another flow"
        );
        Evaluated { discretization: self, flow, workspace }
    }

    fn ghosts<'a>(&'a self, patch: usize, workspace: &'a Workspace) -> Ghosts<'a> {
        let is_open = self.domain.patches[patch].condition.is_characteristic();
        Ghosts {
            patch: &self.domain.patches[patch],
            gamma: self.kernels.gamma,
            turbulence: &self.kernels.turbulence,
            outlet_pressures: workspace.outlet_pressures[patch].as_deref(),
            induced: &workspace.induced[patch],
            low_mach: self.kernels.low_mach,
            is_second_order: is_open && self.kernels.has_second_order_boundaries,
        }
    }
}

impl<'a> Evaluated<'a> {
    /// A row of cells, as a source sees it.
    pub fn cells(&self, tile: usize, row: Index) -> Cells<'a> {
        let Self { discretization: Discretization { domain, .. }, flow, workspace } = *self;
        Cells {
            tile,
            row,
            centres: domain.centres[tile].row_view(row),
            states: flow[tile].row_view(row),
            metrics: domain.metrics[tile].cells.row_view(row),
            vorticity: workspace.vorticity[tile].row_view(row),
            gradients: workspace.gradients[tile].row_view(row),
            length: flow[tile].cells()[0],
        }
    }

    /// Those of the domain's `patch`th patch.
    pub fn ghosts(&self, patch: usize) -> Ghosts<'a> {
        self.discretization.ghosts(patch, self.workspace)
    }

    fn flux_assembly<const D: usize>(&self, tile: usize) -> FluxAssembly<'a, D> {
        let Discretization { domain, kernels, sealed, .. } = self.discretization;
        FluxAssembly {
            kernels,
            flow: &self.flow[tile],
            gradients: &self.workspace.gradients[tile],
            metrics: &domain.metrics[tile],
            axisymmetric_centres: domain.is_axisymmetric.then(|| &domain.centres[tile]),
            patches: &domain.patches,
            sealed: &sealed[tile],
        }
    }
}
