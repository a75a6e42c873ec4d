//! The robot's pilot: given stamped inputs and the time, it returns a command and what to draw.
//!
//! A driver feeds a [`Navigator`] as inputs arrive. After each scan, and at the control rate, it then calls
//!
//! 1. [`Navigator::prepare`], and if that returns `true`, [`PlanCycle::run`] and [`Navigator::accept`];
//! 2. [`Navigator::command`], and sends the result to the base.
//!
//! `run` borrows nothing from the navigator, so it may go to another thread while commands keep flowing.
//! Times are seconds on any one clock. Everything is in the odometry frame unless it says otherwise.

mod cycle;
mod deprecated;
mod inputs;
mod localisation;
mod monitor;
mod odometry;
mod once;
mod pilot;
mod run;
mod schedule;
mod smoother;
mod snapshot;

pub use crate::{
    behavior::{Failure, Input, Recovery, Status, Task, Whom},
    perception::SensorFault,
    scene::Frame,
};
pub use cycle::PlanCycle;
pub(crate) use once::plan_with;
pub use once::{SinglePlan, plan_once};
pub use pilot::Navigator;
pub use snapshot::SceneSnapshot;

/// The released name of [`SceneSnapshot`].
#[deprecated = "use `SceneSnapshot`"]
pub type Scenery = SceneSnapshot;

// A type alias would not let `use` reach the variants.
#[deprecated = "use `Recovery`"]
pub use Recovery as Remedy;
