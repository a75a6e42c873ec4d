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
mod drive;
mod inputs;
mod odometry;
mod odometry_health;
mod once;
mod pilot;
mod response;
mod run;
mod scenery;
mod schedule;
mod way_out;

pub use crate::{
    behavior::{Failure, Frame, Input, Remedy, Status, Task, Whom},
    perception::SensorFault,
};
pub use cycle::PlanCycle;
pub(crate) use once::plan_with;
pub use once::{SinglePlan, plan_once};
pub use pilot::Navigator;
pub use scenery::Scenery;
