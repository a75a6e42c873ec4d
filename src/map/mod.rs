//! Grids, map files, distances to obstacles, and what the laser has seen.

mod alignment;
mod clearance;
mod cloud;
mod columns;
mod fan;
mod file;
mod grid;
mod marks;
mod masks;
mod range;
mod rates;
mod sample;
mod scan;
mod sight;
mod sweep;

pub use cloud::Cloud;
pub(crate) use file::load_embedded;
pub use file::{LoadedMap, load};
pub use grid::{Grid, Lattice, Occupancy, OccupancyGrid};
pub use masks::SpeedScale;
pub use range::Range;
pub use rates::ObstacleRates;
pub use scan::Scan;
#[cfg(test)]
pub(crate) use sweep::tests as test_scans;
pub(crate) use {
    alignment::Alignment,
    clearance::Clearance,
    fan::Fan,
    marks::Marks,
    masks::Masks,
    sight::Sight,
    sweep::{Beam, Hit, Sweep},
};
