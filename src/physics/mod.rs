//! The gas, the flow variables, the turbulence models and the structure, at a point.

mod exact_motion;
pub mod gas;
pub mod state;
pub mod structure;
pub mod turbulence;
