//! A simulated robot, laser and crowd, and the scenarios that they play.

mod base;
pub mod builtin;
mod calibration;
mod crowd;
mod draw;
mod episode;
mod laser;
mod metrics;
mod recording;
mod runner;
mod scenario;
mod scenario_file;
mod simulator;
mod walls;
mod world;

pub use crowd::{Crowd, Pedestrian, RecordedCrowd, Walker};
pub use episode::Episode;
pub use metrics::{Judge, Metrics, Outcome, Touch};
pub use recording::{Frame, PlanView, Recording, Sighting};
pub use runner::{Run, Runner};
pub use scenario::{Hardware, Scenario};
pub use simulator::Simulator;
pub use walls::Walls;
pub use world::World;
pub(crate) use {calibration::forecast_levels, draw::Crossing};
