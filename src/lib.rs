//! Navigation for differential-drive robots among walking people.
//!
//! Each module uses only those that `docs/architecture.md` lists above it.

pub mod config;
pub mod geometry;
pub mod input;
pub mod map;
pub mod people;
pub mod report;
pub mod sim;
