//! Swept collision checks, and the guard that has the last word on every command.

mod corners;
mod guard;
mod hazards;
mod hull;
mod rollout;

pub use corners::blind_corners;
pub use guard::{CREEP, Guard, SEEN_LATELY};
pub use hazards::Hazards;
pub use hull::Hull;
pub use rollout::Rollout;
