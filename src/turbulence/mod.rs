//! Turbulence models, as formulas at a point.

pub mod spalart_allmaras;
