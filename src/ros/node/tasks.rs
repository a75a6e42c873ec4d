//! The topics and actions that set the task. The newest request on any of them replaces it.

use super::{faults::Faults, frames::Frames, joystick::Joystick, waypoints::Waypoints};
use crate::config::Config;
use crate::navigator::{Frame, Navigator, Task, Whom};
use crate::ros::actions::{Actions, TRANSFORM_WAIT, check_pose_count, describe_poses, usual_frame};
use crate::ros::clock::Clock;
use crate::ros::convert::point_as_pose;
use crate::ros::topic::{Inbox, RELIABLE};
use anyhow::{Result, anyhow, ensure};
use r2r::geometry_msgs::msg::{PointStamped, PoseStamped};
use r2r::nav_msgs::msg::Path;
use r2r::std_msgs::msg::UInt64;
use std::time::Instant;

enum Request {
    Goal(PoseStamped),
    /// With its topic.
    Waypoints((&'static str, Path)),
    FollowPoint(PointStamped),
    FollowId(u64),
}

pub(super) struct Tasks {
    goal: Inbox<PoseStamped>,
    waypoints: Waypoints,
    follow_point: Inbox<PointStamped>,
    follow_id: Inbox<UInt64>,
    joystick: Joystick,
    actions: Actions,
    waiting: Option<(Instant, Request)>,
}

impl Tasks {
    pub(super) fn new(
        node: &mut r2r::Node,
        servers: &mut r2r::Node,
        waypoints: Waypoints,
        config: &Config,
    ) -> Result<Self> {
        Ok(Self {
            goal: Inbox::new(node, "goal_pose", RELIABLE.keep_last(1))?,
            waypoints,
            follow_point: Inbox::new(node, "follow_point", RELIABLE.keep_last(1))?,
            follow_id: Inbox::new(node, "follow_id", RELIABLE.keep_last(1))?,
            joystick: Joystick::new(servers, config)?,
            actions: Actions::new(servers, &node.fully_qualified_name()?, Clock::of(node))?,
            waiting: None,
        })
    }

    /// Returns whether the task changed.
    pub(super) fn feed(
        &mut self,
        now: f64,
        frames: &Frames,
        faults: &mut Faults,
        navigator: &mut Navigator,
    ) -> bool {
        let is_set_by_action = self.actions.feed(&|pose, usual| frames.goal(pose, usual), navigator);
        let is_released = self.joystick.feed(now, faults, navigator) && self.actions.release(navigator);
        let is_set_by_action = is_set_by_action || is_released;
        if let Some(news) = self.actions.take_news() {
            faults.tell(format_args!("{news}"));
        }
        if is_set_by_action {
            self.waiting = None;
        }
        let fresh = (self.goal.take().map(Request::Goal))
            .or_else(|| self.waypoints.take().map(Request::Waypoints))
            .or_else(|| self.follow_point.take().map(Request::FollowPoint))
            .or_else(|| self.follow_id.take().map(|message| Request::FollowId(message.data)))
            .map(|request| (Instant::now(), request));
        let is_fresh = fresh.is_some();
        let Some((arrival, request)) = fresh.or(self.waiting.take()) else { return is_set_by_action };
        let (topic, usual) = (request.topic(), usual_frame(navigator.config()));
        if !self.actions.is_active() {
            faults.note(topic, Err(anyhow!("the node is not active, so the task is dropped")));
            return is_set_by_action;
        }
        self.actions.replace(topic);
        let outcome = request.task(frames, usual).map(|(task, frame)| {
            faults.tell(format_args!("{topic}: {}, in {frame:?}", describe(&task)));
            match task {
                Task::Waypoints(poses) if poses.is_empty() => navigator.cancel(),
                task => navigator.start(task, frame),
            }
        });
        if outcome.is_err() {
            // Whoever sent it no longer wants the last task.
            navigator.cancel();
            self.waiting = (arrival.elapsed() < TRANSFORM_WAIT).then_some((arrival, request));
        }
        faults.note(topic, outcome);
        is_fresh
    }
}

impl Request {
    fn topic(&self) -> &'static str {
        match self {
            Self::Goal(_) => "goal_pose",
            Self::Waypoints((topic, _)) => topic,
            Self::FollowPoint(_) => "follow_point",
            Self::FollowId(_) => "follow_id",
        }
    }

    fn task(&self, frames: &Frames, usual: Frame) -> Result<(Task, Frame)> {
        match self {
            Self::Goal(message) => frames.goal(message, usual).map(|(pose, frame)| (Task::Goal(pose), frame)),
            Self::Waypoints((_, Path { header, poses })) => {
                check_pose_count(poses.len())?;
                let (mut placed, mut fixed) = (Vec::new(), usual);
                for (index, PoseStamped { header: own, pose }) in poses.iter().enumerate() {
                    let (frame, expected) = (&own.frame_id, &header.frame_id);
                    ensure!(
                        frame.is_empty() || frame == expected,
                        "pose {index} is in '{frame}', but the path is in '{expected}'"
                    );
                    let (pose, frame) =
                        frames.goal(&PoseStamped { header: header.clone(), pose: pose.clone() }, usual)?;
                    placed.push(pose);
                    fixed = frame;
                }
                Ok((Task::Waypoints(placed), fixed))
            }
            Self::FollowPoint(message) => {
                let (pose, frame) = frames.goal(&point_as_pose(message.clone()), usual)?;
                Ok((Task::Follow(Whom::Nearest(pose.position)), frame))
            }
            Self::FollowId(id) => Ok((Task::Follow(Whom::Id(*id)), Frame::Odom)),
        }
    }
}

fn describe(task: &Task) -> String {
    match task {
        Task::Goal(pose) => describe_poses(1, Some(*pose)),
        Task::Waypoints(poses) => describe_poses(poses.len(), poses.last().copied()),
        Task::Follow(Whom::Id(id)) => format!("person {id}"),
        Task::Follow(Whom::Nearest(point)) => {
            format!("the person nearest x {:.2}, y {:.2}", point.x, point.y)
        }
        other => format!("{other:?}"),
    }
}
