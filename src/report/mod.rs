//! Pictures and replays.

mod canvas;
mod layer;
mod picture;
mod replay;
pub(crate) mod sections;

pub use picture::{draw_plan, draw_run};
pub use replay::{replay, replay_sightings};
