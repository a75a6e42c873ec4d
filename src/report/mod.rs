//! Pictures and replays.

mod canvas;
mod layer;
mod picture;
mod replay;

pub use picture::{draw_plan, draw_run};
pub use replay::replay;
