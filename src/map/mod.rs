//! Grids, map files, distances to obstacles, and what the laser has seen.

mod grid;
mod scan;

pub use grid::{Grid, Lattice, Occupancy, OccupancyGrid};
pub use scan::Scan;
