//! Grids, map files, distances to obstacles, and what the laser has seen.

mod file;
mod grid;
mod rates;
mod scan;

pub(crate) use file::load_embedded;
pub use file::{LoadedMap, load};
pub use grid::{Grid, Lattice, Occupancy, OccupancyGrid};
pub use rates::ObstacleRates;
pub use scan::Scan;
