//! What the robot can be asked to do. A behavior reads the [`World`] and answers with data.

mod assisted_teleop;
mod drive_on_heading;
mod follow_path;
mod follow_person;
mod go_to;
mod spin;
mod status;
mod task;
mod travel;
mod wait;

pub use status::{Failure, Input, Recovery, Status};
pub use task::{Task, Whom};
pub(crate) use travel::BAR;

use crate::{
    config::Costs,
    field::Target,
    geometry::{Point, Twist},
    people::Person,
    safety::SafetyConstraints,
    scene::{Frame, Scene},
    world::World,
};
use std::panic::{RefUnwindSafe, UnwindSafe};

/// One task under way. It runs only while every input is sound, and all its commands pass the safety gate.
///
/// The bounds are those that `Navigator` promises.
pub(crate) trait Behavior: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// What to do until the next command.
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure>;

    /// What the planner should work on, if anything.
    fn request(&self, _: &World, _: &Context) -> Option<PlanRequest> {
        None
    }

    /// Changes the planner's own copy of the scene, as by a virtual obstacle. The safety gate never sees the change.
    fn edit_scene(&self, _: &World, _: &mut Scene) {}

    fn constraints(&self, _: &World) -> SafetyConstraints {
        SafetyConstraints::default()
    }

    fn feedback(&self) -> Feedback {
        Feedback::default()
    }

    /// Takes news that may void what it remembers. Unless it knows better, a reset of the odometry ends it.
    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        if discontinuity == Discontinuity::OdometryReset { Err(Failure::OdometryReset) } else { Ok(()) }
    }
}

/// What has come of a behavior's earlier answers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Context {
    /// Since the task began, s. It runs on smoothly when the clock is set.
    pub elapsed: f64,
    /// The same, less the time that an input or the base has held the robot up.
    pub free_time: f64,
    /// The newest plan of this segment.
    pub plan: Plan,
    /// The command that would track its path; `None` if there is no path to track.
    pub tracking: Option<Twist>,
    /// Why the gate refused the last command, if it did.
    pub refusal: Option<Failure>,
}

/// What the planner found.
#[derive(Clone, Copy, Default)]
pub(crate) struct Plan {
    /// Whether it has come since the last step.
    pub is_new: bool,
    /// Why it does not lead all the way.
    pub obstacle: Option<Failure>,
    /// Whether the map itself rules the target out, so that waiting cannot help.
    pub is_permanent: bool,
    pub time_to_go: Option<f64>,
    /// Whether the route changed, so that its time cannot be compared with earlier ones.
    pub is_rerouted: bool,
    /// The route's length, and where it leads just beyond the robot.
    pub way: Option<(f64, Point)>,
}

pub(crate) struct PlanRequest {
    pub target: Target,
    /// Plans come at least this often, whatever `planner.period` says, s.
    pub period: f64,
    /// The share of the usual cost that risks within the limit cost.
    pub caution: f64,
    pub weights: Costs,
}

#[derive(Clone, Copy)]
pub(crate) struct Answer {
    pub motion: Motion,
    /// For people to read. Nothing acts on it.
    pub status: Status,
    pub replan: Option<Replan>,
    /// Drop the marks that no sensor sees now.
    pub forgets_unseen: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Motion {
    /// Track the planner's path.
    Planned,
    Velocity(Twist),
    /// Stop. The task has succeeded.
    Done,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Replan {
    /// At once, with a new field.
    Now,
    /// The same, for another target. Plans that are under way are dropped, and so is what the route has learnt.
    NewSegment,
}

/// What a task reports while it runs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Feedback {
    /// The index of the next waypoint.
    pub waypoint: Option<usize>,
    /// The way that lies beyond the planner's target, m.
    pub beyond_target: f64,
    /// The person being followed, as last seen.
    pub leader: Option<Person>,
    pub recoveries: usize,
    /// The way that is left, where the planner does not know it, m.
    pub left: Option<f64>,
    /// Of a set turn, distance or time: how much is done, rad, m or s.
    pub done: f64,
    /// How far from a goal that is taken the robot has chosen to stop, m.
    pub shortfall: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Discontinuity {
    /// Nothing stamped can be trusted.
    ClockSet,
    /// The map has moved against the odometry frame.
    LocalisationJump,
    /// The odometry frame itself has moved.
    OdometryReset,
}

impl Answer {
    pub const DONE: Self = Self::new(Motion::Done, Status::Succeeded);

    pub const fn new(motion: Motion, status: Status) -> Self {
        Self { motion, status, replan: None, forgets_unseen: false }
    }

    pub fn velocity(command: Twist, status: Status) -> Self {
        Self::new(Motion::Velocity(command), status)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manuals_example_is_the_file_that_is_compiled() {
        assert!(include_str!("../../docs/architecture.md").contains(include_str!("wait.rs")));
    }
}
