//! Navigation for differential-drive robots among walking people.
//!
//! Each module uses only those that `docs/architecture.md` lists above it.

pub mod bag;
mod behavior;
pub mod cli;
pub mod config;
pub mod field;
pub mod geometry;
pub mod input;
pub mod map;
pub mod navigator;
pub mod people;
mod perception;
pub mod planner;
pub mod report;
#[cfg(feature = "ros")]
pub mod ros;
mod safety;
pub mod sim;
mod tf;
mod training;
mod world;
