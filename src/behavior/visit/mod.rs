//! Stops at each of a list of poses, as Nav2's `follow_waypoints` does, and goes on past those that it cannot reach.

mod round;

use super::{
    Answer, Behavior, Context, Discontinuity, Failure, Feedback, PlanRequest, SafetyConstraints, Status,
    Subtask, Task, World,
};
use crate::{
    geometry::{Pose, Twist},
    scene::{Frame, Scene},
};
use round::{Next, Round};
use std::sync::Arc;

/// Endless laps must not fill the memory, so later misses are not listed.
const MAX_MISSED: usize = 10_000;

pub(super) struct Visit {
    poses: Vec<Pose>,
    frame: Frame,
    round: Round,
    /// The drive to the waypoint, or the pause there. It is an error for a pose that cannot be used.
    subtask: Result<Subtask, Failure>,
    is_pausing: bool,
    missed: Arc<Vec<(usize, Failure)>>,
    /// Of the last goal that was taken, m.
    shortfall: Option<f64>,
}

impl Behavior for Visit {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        let failure =
            match self.subtask.as_mut().map_err(|cause| *cause).and_then(|it| it.step(world, context)) {
                Ok(answer) if !answer.is_done() => return Ok(answer),
                ending => ending.err(),
            };
        let (options, between) = (&world.config.goal, Answer::velocity(Twist::ZERO, Status::Planning));
        match failure {
            Some(cause) if self.missed.len() < MAX_MISSED => {
                Arc::make_mut(&mut self.missed).push((self.round.index(), cause))
            }
            Some(_) => (),
            None => self.shortfall = self.own_feedback().shortfall.or(self.shortfall),
        }
        self.is_pausing = !self.is_pausing && failure.is_none() && options.waypoint_pause > 0.0;
        if self.is_pausing {
            self.subtask = Subtask::new(Task::Wait(options.waypoint_pause), self.frame);
            return Ok(Answer { status: Status::Pausing, ..between });
        }
        match (self.round.advance(failure.is_none()), failure) {
            (next, Some(cause)) if options.stop_on_failure || next == Next::AllMissed => Err(cause),
            (Next::Waypoint(index), _) => {
                self.subtask = Subtask::new(Task::Goal(self.poses[index]), self.frame);
                Ok(between)
            }
            _ => Ok(Answer::DONE),
        }
    }

    fn request(&self, world: &World, context: &Context) -> Option<PlanRequest> {
        self.subtask.as_ref().ok()?.request(world, context)
    }

    fn edit_scene(&self, world: &World, scene: &mut Scene) {
        self.subtask.iter().for_each(|subtask| subtask.edit_scene(world, scene));
    }

    fn constraints(&self, world: &World) -> SafetyConstraints {
        self.subtask.as_ref().map(|subtask| subtask.constraints(world)).unwrap_or_default()
    }

    fn feedback(&self) -> Feedback {
        let (waypoint, missed) = (Some(self.round.index()), Some(self.missed.clone()));
        Feedback { waypoint, missed, shortfall: self.shortfall, ..self.own_feedback() }
    }

    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        self.frame.outlasts(discontinuity)?;
        // A pause has no place to lose.
        self.subtask
            .iter_mut()
            .filter(|_| !self.is_pausing)
            .try_for_each(|subtask| subtask.notice(discontinuity))
    }
}

impl Visit {
    /// `None` if `first` is past the last pose.
    pub fn new(poses: Vec<Pose>, first: usize, repeats: u32, frame: Frame) -> Option<Self> {
        Some(Self {
            subtask: Subtask::new(Task::Goal(*poses.get(first)?), frame),
            round: Round::new(poses.len(), first, repeats),
            poses,
            frame,
            is_pausing: false,
            missed: Arc::default(),
            shortfall: None,
        })
    }

    fn own_feedback(&self) -> Feedback {
        self.subtask.as_ref().map(Subtask::feedback).unwrap_or_default()
    }
}
