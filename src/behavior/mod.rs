//! What the robot can be asked to do. A behavior reads the [`World`] and answers with data.
//!
//! [`Navigator::start_behavior`](crate::navigator::Navigator::start_behavior) runs one of your own.

mod assisted_teleop;
mod drive_on_heading;
mod follow_path;
mod follow_person;
mod go_to;
mod obstruction;
mod plan;
mod spin;
mod status;
mod subtask;
mod task;
mod touching;
mod travel;
mod visit;
mod wait;

pub use crate::{field::Target, safety::SafetyConstraints, world::World};
pub use obstruction::{Obstruction, ObstructionKind};
pub(crate) use plan::ShutWay;
pub use plan::{Blockage, PlanRequest, PlanResult, Route};
pub use status::{Failure, Input, Recovery, Status};
pub use subtask::Subtask;
pub(crate) use task::OwnLimit;
pub use task::{Task, Whom};
pub(crate) use travel::{VIRTUAL_OBSTACLE_RADIUS, WAY_BACK_ONTO_THE_MAP};

use crate::{
    geometry::Twist,
    people::Person,
    scene::{Frame, Scene},
};
use std::{
    panic::{RefUnwindSafe, UnwindSafe},
    sync::Arc,
};

/// One task under way. It runs only while every input is sound, and all its commands pass the safety gate.
///
/// The bounds are those that `Navigator` promises.
pub trait Behavior: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// What to do until the next command. An error ends the task.
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure>;

    /// What the planner should work on, if anything.
    fn request(&self, _: &World, _: &Context) -> Option<PlanRequest> {
        None
    }

    /// Changes the planner's own copy of the scene, as by a virtual obstacle. The safety gate never sees the change.
    fn edit_scene(&self, _: &World, _: &mut Scene) {}

    /// What the safety gate should enforce besides its own rules.
    fn constraints(&self, _: &World) -> SafetyConstraints {
        SafetyConstraints::default()
    }

    /// What the task has to report.
    fn feedback(&self) -> Feedback {
        Feedback::default()
    }

    /// Takes news that may void what the behavior remembers. By default, a reset of the odometry ends the task.
    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        Frame::Odom.outlasts(discontinuity)
    }
}

/// What has come of a behavior's earlier answers.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Context {
    /// Since the task began, s. It runs on smoothly when the clock is set.
    pub elapsed: f64,
    /// The same, less the time that an input or the base has held the robot up.
    pub free_time: f64,
    /// The newest plan of this segment.
    pub plan: PlanResult,
    /// Whether that plan has come since the last step.
    pub is_plan_new: bool,
    /// The command that would track the plan's path; `None` if there is no path to track.
    pub tracking: Option<Twist>,
    /// Why the gate refused the last command, if it did.
    pub refusal: Option<Failure>,
}

/// What a behavior wants done until the next command.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Answer {
    pub(crate) motion: Motion,
    /// For people to read. Nothing acts on it.
    pub status: Status,
    pub(crate) replan: Option<Replan>,
    /// Drop the obstacle points that no sensor sees now.
    pub(crate) forgets_unseen: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Motion {
    /// Track the planner's path.
    Planned,
    Velocity(Twist),
    /// Stop. The task has succeeded.
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Replan {
    /// At once, with a new field.
    Now,
    /// The same, for another target. Plans that are under way are dropped, and so is what the route has learnt.
    NewSegment,
}

impl Answer {
    /// Stop. The task has succeeded.
    pub const DONE: Self = Self::new(Motion::Done, Status::Succeeded);

    pub(crate) const fn new(motion: Motion, status: Status) -> Self {
        Self { motion, status, replan: None, forgets_unseen: false }
    }

    /// Drive at this velocity. One that is not finite is a stop.
    pub fn velocity(command: Twist, status: Status) -> Self {
        let is_finite = command.v.is_finite() && command.w.is_finite();
        Self::new(Motion::Velocity(if is_finite { command } else { Twist::ZERO }), status)
    }

    /// Track the path that the planner finds for the behavior's [request](Behavior::request).
    pub fn planned(status: Status) -> Self {
        Self::new(Motion::Planned, status)
    }

    /// The same answer from a behavior that has just taken another target, so that earlier plans are dropped.
    pub fn with_new_segment(self) -> Self {
        Self { replan: Some(Replan::NewSegment), ..self }
    }

    /// Whether the task has succeeded.
    pub fn is_done(&self) -> bool {
        self.motion == Motion::Done
    }
}

/// What a task reports while it runs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Feedback {
    /// The index of the next waypoint.
    pub waypoint: Option<usize>,
    /// How many recoveries it has tried.
    pub recoveries: usize,
    /// The way that is left, where the planner does not know it, m.
    pub left: Option<f64>,
    /// Of a set turn, distance or time: how much is done, rad, m or s.
    pub done: f64,
    /// What the robot is coming up to, waiting at or giving way to.
    pub obstruction: Option<Obstruction>,
    /// The way that lies beyond the planner's target, m.
    pub(crate) beyond_target: f64,
    /// The person being followed, as last seen, and whether they are in view.
    pub(crate) leader: Option<(Person, bool)>,
    /// How far from a goal that is taken the robot has chosen to stop, m.
    pub(crate) shortfall: Option<f64>,
    /// The index of each waypoint that was given up, with the cause.
    pub(crate) missed: Option<Arc<Vec<(usize, Failure)>>>,
}

/// A break in what the robot knows of time or place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Discontinuity {
    /// Nothing stamped can be trusted.
    ClockSet,
    /// The map has moved against the odometry frame.
    LocalisationJump,
    /// The odometry frame itself has moved.
    OdometryReset,
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manuals_example_is_the_file_that_is_compiled() {
        assert!(include_str!("../../docs/architecture.md").contains(include_str!("wait.rs")));
    }
}
