//! Pictures and replays.

mod animation;
mod canvas;
mod layer;
mod picture;
#[cfg(feature = "bench")]
mod plot;
mod replay;
pub(crate) mod sections;

pub(crate) use animation::animate;
pub(crate) use picture::draw_run_with;
pub use picture::{draw_plan, draw_run};
#[cfg(feature = "bench")]
pub(crate) use plot::Plot;
pub use replay::{replay, replay_sightings};
pub(crate) use replay::{replay_story, replay_with};
