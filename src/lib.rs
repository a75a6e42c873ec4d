//! Navigation for differential-drive robots among walking people.
//!
//! Each module uses only those that `docs/architecture.md` lists above it.
//!
#![doc = include_str!("../docs/rust.md")]
// Parts of the core serve only the benchmarks.
#![cfg_attr(not(feature = "bench"), allow(dead_code, unused_imports))]

pub mod bag;
pub mod behavior;
pub mod cli;
pub mod config;
pub mod field;
pub mod geometry;
mod import;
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
pub mod scene;
pub mod sim;
mod tf;
#[cfg(feature = "bench")]
mod training;
mod world;
