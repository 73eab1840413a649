//! From the tables and the grid to a problem: boundary assignment, conditions and mode shapes.

mod axis;
pub mod boundary_assignment;
pub mod boundary_formulas;
pub mod boundary_requests;
pub mod conditions;
pub mod grid;
mod inlet_outlet;
pub mod mode_fit;
pub mod mode_mass;
pub mod point_vortex;
mod problem;
mod structure;
mod wedge;
