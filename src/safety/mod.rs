//! The gate that every command passes, the speed rules, and the planner's swept collision checks.

mod close_quarters;
mod corners;
mod gate;
mod hazards;
mod hull;
mod rollout;
mod speed_rules;
mod sweep;
mod unseen;

pub use corners::blind_corners;
pub(crate) use gate::CONTACT_SPEED;
pub use gate::{Gate, Request, SafetyConstraints, Verdict};
pub use hazards::{Danger, Hazards, NEAR_PASS};
pub use hull::Hull;
pub use rollout::Rollout;
pub use speed_rules::{ERROR_PER_SPEED, SpeedRules};
pub use sweep::Sweep;
pub use unseen::{Reversing, reversed_after};
