//! Geometry: blocks, interfaces, metrics, wall distance, partition and motion. Knows nothing of
//! flow.

pub mod annulus;
pub mod cell;
pub mod coarsen;
pub mod connectivity;
pub mod extent;
pub mod grid;
pub mod levels;
pub mod locate;
pub mod metrics;
pub mod motion;
pub mod partition;
pub mod plane;
pub mod quality;
pub mod wall_distance;
pub mod wall_normal_lines;
pub mod wedge;
