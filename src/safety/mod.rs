//! The gate that every command passes, the speed limits, and the planner's swept collision checks.

mod corners;
mod gate;
mod hazards;
mod hull;
mod limits;
mod rollout;
mod sweep;
mod unseen;

pub use corners::blind_corners;
pub use gate::{Gate, Request, Verdict};
pub use hazards::{Hazards, NEAR_PASS};
pub use hull::Hull;
pub use limits::{BEHIND, Reversing, SEEN_LATELY, SafetyConstraints};
pub use rollout::Rollout;
pub use sweep::Sweep;
