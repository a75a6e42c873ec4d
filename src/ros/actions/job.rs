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
    is_pausing: bool,
    missed: Vec<Missed>,
    /// For the result of a success.
    remark: String,
}

impl Job {
    pub(super) fn new(order: Order, now: f64) -> Self {
        Self {
            order,
            arrival: Instant::now(),
            began: now,
            placed: None,
            round: None,
            is_pausing: false,
            missed: Vec::new(),
            remark: String::new(),
        }
    }

    pub(super) fn advance(&mut self, now: f64, place: Place, navigator: &mut Navigator) -> Step {
        let Some((poses, frame)) = &self.placed else { return self.start(place, navigator) };
        let failure = match navigator.status() {
            status
                if status.is_active() && self.order.allowance.is_some_and(|most| now - self.began > most) =>
            {
                navigator.cancel();
                return Step::Ended(Ending::aborted(
                    ending::TIMED_OUT,
                    format!("the time allowed ran out; {status}"),
                ));
            }
            status if status.is_active() => return Step::Running,
            Status::Succeeded => None,
            Status::Failed(cause) => Some(cause),
            _ => return Step::Ended(Ending::aborted(0, "the task was dropped")),
        };
        if let Some(shortfall) = navigator.shortfall().filter(|_| failure.is_none()) {
            self.remark = format!("the goal was taken, so the robot stopped {shortfall:.2} m from it");
        }
        let success = || Ending { reason: self.remark.clone(), ..Ending::succeeded() };
        let ending = || Step::Ended(failure.map_or_else(success, Ending::failed));
        let Some(round) = &mut self.round else { return ending() };
        let options = &navigator.config().goal;
        let (pause, stops_on_failure) = (options.waypoint_pause, options.stop_on_failure);
        // No other waypoint would fare better, and after a reset none in the odometry frame is where it was.
        if matches!(
            (failure, frame),
            (Some(Failure::Missing(_)), _) | (Some(Failure::OdometryReset), Frame::Odom)
        ) {
            return ending();
        }
        let was_pausing = std::mem::take(&mut self.is_pausing);
        let failure = failure.filter(|_| !was_pausing);
        match failure {
            Some(cause) if self.missed.len() < MAX_WAYPOINTS => {
                self.missed.push(Missed::new(
                    round.index() as u32,
                    self.order.poses[round.index()].clone(),
                    cause,
                ));
            }
            None if pause > 0.0 && !was_pausing => {
                navigator.start(Task::Wait(pause), *frame);
                self.is_pausing = true;
                return Step::Started;
            }
            _ => (),
        }
        match round.advance(failure.is_none()) {
            _ if failure.is_some() && stops_on_failure => ending(),
            Next::Waypoint(index) => {
                navigator.start(Task::Goal(poses[index]), *frame);
                Step::Started
            }
            Next::Done => Step::Ended(success()),
            Next::Hopeless => ending(),
        }
    }

    pub(super) fn ends_on_request(&self) -> bool {
        self.order.ends_on_request
    }

    pub(super) fn progress(&self, now: f64, place: Place, navigator: &Navigator) -> Progress {
        let (poses, frame) =
            self.placed.as_ref().map_or((&[][..], Frame::Odom), |(poses, frame)| (poses, *frame));
        let waypoint = self.round.as_ref().map(Round::index).or(navigator.waypoint_index()).unwrap_or(0);
        let ahead = poses.get(waypoint..).unwrap_or_default();
        let progress = Progress {
            elapsed: now - self.began,
            waypoint,
            ..Progress::measure(now, ahead, frame, place, navigator)
        };
        match self.order.purpose {
            Purpose::Run(Task::Wait(seconds)) => Progress { time_left: seconds - progress.done, ..progress },
            _ => progress,
        }
    }

    /// Adds what it knows to its `ending`.
    pub(super) fn complete(self, now: f64, ending: Ending) -> Ending {
        Ending { missed: self.missed, elapsed: now - self.began, ..ending }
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
        let task = match &self.order.purpose {
            Purpose::Pass => Some(Task::Waypoints(poses.clone())),
            &Purpose::Visit { first, repeats } => {
                self.round = Some(Round::new(poses.len(), first, repeats));
                poses.get(first).copied().map(Task::Goal)
            }
            Purpose::FollowNearest => poses.first().map(|pose| Task::Follow(Whom::Nearest(pose.position))),
            Purpose::KeepTo => Some(Task::FollowPath(poses.clone())),
            Purpose::Run(task) => Some(task.clone()),
            Purpose::Plan { .. } | Purpose::Refuse(_) => None,
        };
        let Some(task) = task else { return Step::Ended(Ending::failed(Failure::InvalidTask)) };
        navigator.start(task, frame);
        self.placed = Some((poses, frame));
        Step::Started
    }
}
