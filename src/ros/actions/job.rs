//! One goal, from its order to its ending, as tasks for the navigator.

use super::ending::{self, Ending, Missed};
use super::order::{MAX_WAYPOINTS, Order, Place, Purpose, TRANSFORM_WAIT, usual_frame};
use super::progress::Progress;
use super::round::{Next, Round};
use crate::geometry::Pose;
use crate::navigator::{Failure, Frame, Navigator, Status, Task, Whom};
use std::time::Instant;

pub(super) enum Step {
    /// For a transform.
    Waiting,
    /// The navigator has a new task.
    Started,
    Running,
    Ended(Ending),
}

pub(super) struct Job {
    order: Order,
    arrival: Instant,
    /// In ROS time.
    began: f64,
    /// The order's poses, once their transforms are known.
    placed: Option<(Vec<Pose>, Frame)>,
    round: Option<Round>,
    missed: Vec<Missed>,
}

impl Job {
    pub(super) fn new(order: Order, now: f64) -> Self {
        Self { order, arrival: Instant::now(), began: now, placed: None, round: None, missed: Vec::new() }
    }

    pub(super) fn advance(&mut self, place: Place, navigator: &mut Navigator) -> Step {
        let Some((poses, frame)) = &self.placed else { return self.start(place, navigator) };
        let failure = match navigator.status() {
            status if status.is_active() => return Step::Running,
            Status::Succeeded => None,
            Status::Failed(cause) => Some(cause),
            _ => return Step::Ended(Ending::aborted(0, "the task was dropped")),
        };
        let ending = || Step::Ended(failure.map_or_else(Ending::succeeded, Ending::failed));
        let Some(round) = &mut self.round else { return ending() };
        if let Some(cause) = failure.filter(|_| self.missed.len() < MAX_WAYPOINTS) {
            let goal = self.order.poses[round.index()].clone();
            self.missed.push(Missed { index: round.index() as u32, goal, error_code: ending::code(cause) });
        }
        match round.advance(failure.is_none()) {
            Next::Waypoint(index) => {
                navigator.start(Task::Goal(poses[index]), *frame);
                Step::Started
            }
            Next::Done => Step::Ended(Ending::succeeded()),
            Next::Hopeless => ending(),
        }
    }

    pub(super) fn progress(&self, now: f64, place: Place, navigator: &Navigator) -> Progress {
        let (poses, frame) =
            self.placed.as_ref().map_or((&[][..], Frame::Odom), |(poses, frame)| (poses, *frame));
        let waypoint = self.round.as_ref().map(Round::index).or(navigator.waypoint_index()).unwrap_or(0);
        let ahead = poses.get(waypoint..).unwrap_or_default();
        Progress {
            elapsed: now - self.began,
            waypoint,
            ..Progress::measure(now, ahead, frame, place, navigator)
        }
    }

    pub(super) fn into_missed(self) -> Vec<Missed> {
        self.missed
    }

    fn start(&mut self, place: Place, navigator: &mut Navigator) -> Step {
        if let Err(error) = self.order.check() {
            return Step::Ended(Ending::aborted(ending::UNUSABLE, error.to_string()));
        }
        let (poses, frame) = match self.order.place(place, usual_frame(navigator.config())) {
            Ok(placed) => placed,
            Err(_) if self.arrival.elapsed() < TRANSFORM_WAIT => return Step::Waiting,
            Err(error) => return Step::Ended(Ending::aborted(ending::NO_TRANSFORM, format!("{error:#}"))),
        };
        let task = match self.order.purpose {
            Purpose::Pass => Some(Task::Waypoints(poses.clone())),
            Purpose::Visit { first, repeats } => {
                self.round = Some(Round::new(poses.len(), first, repeats));
                poses.get(first).copied().map(Task::Goal)
            }
            Purpose::FollowNearest => poses.first().map(|pose| Task::Follow(Whom::Nearest(pose.position))),
            Purpose::FollowId(id) => Some(Task::Follow(Whom::Id(id))),
        };
        let Some(task) = task else { return Step::Ended(Ending::failed(Failure::InvalidTask)) };
        navigator.start(task, frame);
        self.placed = Some((poses, frame));
        Step::Started
    }
}
