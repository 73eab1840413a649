//! Geometry: blocks, joins, metrics, wall distance and partition. Knows nothing of flow.

pub mod grid;
pub mod topology;
