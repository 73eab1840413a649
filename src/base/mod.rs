//! What all the rest is built on: SIMD, fields, vectors, MPI, formulas and errors.

pub mod dense;
pub mod error;
pub mod expression;
pub mod field;
pub mod huge_pages;
pub mod parallel;
#[cfg(test)]
pub mod shared_data;
pub mod simd;
pub mod vector;
