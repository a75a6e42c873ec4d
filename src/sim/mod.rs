//! A simulated robot, laser and crowd, and the scenarios that they play.

mod base;
mod building;
pub mod builtin;
mod calibration;
mod canteen_file;
mod cloud;
mod crossing;
mod crowd;
mod episode;
mod errand;
mod escort;
mod figure;
mod hardware_file;
mod laser;
mod laser_model;
mod localiser;
mod meeting;
mod metrics;
mod numbers;
mod realism;
mod recording;
mod runner;
mod scenario;
mod scenario_file;
mod shift;
mod simulator;
mod soak;
mod throng;
mod walls;
mod world;

pub use crowd::{Crowd, Pedestrian, RecordedCrowd, Walker};
pub use episode::Episode;
pub use errand::{Ending, Errand};
pub use figure::Look;
pub use laser_model::LaserModel;
pub use metrics::{Judge, Metrics, Outcome, Touch};
pub use realism::{BaseModel, Drift, Realism};
pub use recording::{Frame, PlanView, Recording, Sighting};
pub use runner::{Faults, Run, Runner};
pub use scenario::{Followed, Hardware, Scenario};
pub use simulator::Simulator;
pub use throng::{Canteen, Place, Venue};
pub use walls::Walls;
pub use world::World;
pub(crate) use {
    calibration::forecast_levels,
    crossing::Crossing,
    escort::Escort,
    meeting::draw_meeting,
    realism::Effect,
    runner::Extras,
    shift::{Shift, Trip},
    soak::soak,
};
