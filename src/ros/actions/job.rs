//! One goal, from its order to its ending, as a task for the navigator.

use super::ending::{self, Ending, Missed};
use super::order::{BeaconSource, Order, Place, Purpose, TRANSFORM_WAIT, usual_frame};
use super::progress::Progress;

use crate::geometry::Pose;
use crate::navigator::{Failure, Frame, Navigator, Task, Whom};
use std::{fmt::Display, time::Instant};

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

    missed: Vec<Missed>,
}

impl Job {
    pub(super) fn new(order: Order, now: f64) -> Self {
        Self { order, arrival: Instant::now(), began: now, placed: None, missed: Vec::new() }
    }

    /// For a task that is under way already.
    pub(super) fn adopted(poses: Vec<Pose>, frame: Frame, now: f64) -> Self {
        Self { placed: Some((poses, frame)), ..Self::new(Order::new(Vec::new(), Purpose::Pass), now) }
    }

    pub(super) fn beacon(&self) -> Option<&BeaconSource> {
        self.order.beacon.as_ref()
    }

    /// Of `follow_waypoints`: the index of the pose that the robot is sent to, and how many it has missed.
    pub(super) fn leg(&self, navigator: &Navigator) -> Option<(usize, usize)> {
        let is_visit = matches!(self.order.purpose, Purpose::Visit { .. }) && self.placed.is_some();
        Some((navigator.waypoint_index().filter(|_| is_visit)?, navigator.missed_waypoints().len()))
    }

    pub(super) fn advance(&mut self, now: f64, place: Place, navigator: &mut Navigator) -> Step {
        if self.placed.is_none() {
            return self.start(place, navigator);
        }
        for (index, cause) in navigator.missed_waypoints().iter().skip(self.missed.len()) {
            tracing::warn!("waypoint {index} was missed: {cause}");
            self.missed.extend(
                self.order.poses.get(*index).map(|pose| Missed::new(*index as u32, pose.clone(), *cause)),
            );
        }
        Step::Ended(match navigator.outcome() {
            Some(Ok(())) => {
                let remark =
                    |shortfall| format!("the goal was taken, so the robot stopped {shortfall:.2} m from it");
                Ending {
                    reason: navigator.shortfall().map(remark).unwrap_or_default(),
                    ..Ending::succeeded()
                }
            }
            Some(Err(cause)) => Ending::aborted(ending::code(cause), with_obstruction(cause, navigator)),
            None if !navigator.has_task() => Ending::aborted(0, "the task was dropped"),
            None if self.order.allowance.is_some_and(|most| now - self.began > most) => {
                let reason =
                    format!("the time allowed ran out; {}", with_obstruction(navigator.status(), navigator));
                let ending = match (self.beacon(), navigator.leader()) {
                    (Some(_), Some(_)) => Ending::succeeded(),
                    (Some(_), None) => Ending::failed(Failure::PersonNotFound),
                    (None, _) => Ending::aborted(ending::TIMED_OUT, reason),
                };
                navigator.cancel();
                ending
            }
            None => return Step::Running,
        })
    }

    pub(super) fn ends_on_request(&self) -> bool {
        self.order.ends_on_request
    }

    pub(super) fn progress(&self, now: f64, place: Place, navigator: &Navigator) -> Progress {
        let (poses, frame) =
            self.placed.as_ref().map_or((&[][..], Frame::Odom), |(poses, frame)| (poses, *frame));
        let waypoint = navigator.waypoint_index().unwrap_or(0);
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
            &Purpose::Visit { first, repeats } => Some(Task::Visit { poses: poses.clone(), first, repeats }),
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

/// Adds to a `reason` what is in the way, if anything is.
fn with_obstruction(reason: impl Display, navigator: &Navigator) -> String {
    navigator.obstruction().map_or(reason.to_string(), |it| format!("{reason}; {it} is in the way"))
}
