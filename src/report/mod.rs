//! Pictures and replays.

mod canvas;
mod layer;
mod picture;
mod plot;
mod replay;
pub(crate) mod sections;

pub use picture::{draw_plan, draw_run};
pub(crate) use plot::Plot;
pub use replay::{replay, replay_sightings};
