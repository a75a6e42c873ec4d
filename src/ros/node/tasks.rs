//! The topics and actions that set the task. The newest request on any of them replaces it.

use super::{faults::Faults, frames::Frames, waypoints};
use crate::config::Config;
use crate::navigator::{Frame, Navigator, Task, Whom};
use crate::ros::actions::{
    ActionRequest, Actions, BeaconSource, TRANSFORM_WAIT, check_pose_count, describe_poses, usual_frame,
};
use crate::ros::clock::Clock;
use crate::ros::convert::{self, point_as_pose};
use crate::ros::desk::{Desk, Pilot, Request};
use crate::ros::topic::{NEWEST, RELIABLE};
use anyhow::{Result, anyhow, ensure};
use r2r::geometry_msgs::msg::{PointStamped, PoseStamped, Twist, TwistStamped};
use r2r::nav_msgs::msg::Path;
use r2r::std_msgs::msg::{Empty, UInt64};
use std::time::Instant;

const JOYSTICK: &str = "cmd_vel_teleop";

pub(in crate::ros) enum TopicTask {
    Goal(PoseStamped),
    /// With its topic.
    Waypoints((&'static str, Path)),
    FollowPoint(PointStamped),
    FollowId(u64),
}

pub(super) struct Tasks {
    actions: Actions,
    /// For its transform, since it arrived.
    waiting: Option<(Instant, TopicTask)>,
}

impl Tasks {
    pub(super) fn new(desk: &mut Desk, config: &Config, clock: Clock) -> Result<Self> {
        let newest = || RELIABLE.keep_last(1);
        if !config.use_bt_navigator {
            desk.forward("goal_pose", newest(), |pose| Request::Topic(TopicTask::Goal(pose)))?;
        }
        desk.forward(waypoints::OWN, newest(), |path| {
            Request::Topic(TopicTask::Waypoints((waypoints::OWN, path)))
        })?;
        desk.forward("follow_point", newest(), |point| Request::Topic(TopicTask::FollowPoint(point)))?;
        desk.forward("follow_id", newest(), |id: UInt64| Request::Topic(TopicTask::FollowId(id.data)))?;
        desk.forward("preempt_teleop", RELIABLE, |_: Empty| Request::Action(ActionRequest::Release))?;
        let steer = |twist: Twist| Request::Joystick(convert::twist(&twist));
        match config.enable_stamped_cmd_vel {
            true => desk.forward(JOYSTICK, NEWEST, move |message: TwistStamped| steer(message.twist))?,
            false => desk.forward(JOYSTICK, NEWEST, steer)?,
        }
        Ok(Self { actions: Actions::new(desk, config, clock)?, waiting: None })
    }

    /// Carries the task on, and then works off `requests` in their order. Returns whether the task changed.
    pub(super) fn feed(
        &mut self,
        now: f64,
        requests: impl Iterator<Item = Request>,
        (frames, faults): (&Frames, &mut Faults),
        navigator: &mut Navigator,
    ) -> bool {
        let place = &|pose: &PoseStamped, usual| frames.goal(pose, usual);
        // A goal that has just ended gets its own result, not that of a request that came meanwhile.
        let mut has_changed = self.actions.advance(place, navigator);
        if let Some((arrival, task)) = self.waiting.take() {
            self.start(arrival, task, frames, faults, navigator);
        }
        for request in requests {
            match request {
                Request::Action(request) => {
                    let is_replaced = self.actions.handle(request, place, navigator);
                    self.waiting.take_if(|_| is_replaced);
                    has_changed |= is_replaced;
                }
                Request::Topic(task) => {
                    self.start(Instant::now(), task, frames, faults, navigator);
                    has_changed = true;
                }
                Request::Joystick(command) => faults.note(JOYSTICK, navigator.set_joystick(now, command)),
                Request::News(topic, take) => faults.note(topic, take(navigator)),
                Request::Call(call) => call(Pilot { now, frames, navigator }),
            }
        }
        if let Some(news) = self.actions.take_news() {
            faults.tell(format_args!("{news}"));
        }
        has_changed
    }

    pub(super) fn beacon(&self) -> Option<&BeaconSource> {
        self.actions.beacon()
    }

    fn start(
        &mut self,
        arrival: Instant,
        request: TopicTask,
        frames: &Frames,
        faults: &mut Faults,
        navigator: &mut Navigator,
    ) {
        let (topic, usual) = (request.topic(), usual_frame(navigator.config()));
        if !self.actions.is_active() {
            return faults.note(topic, Err(anyhow!("the node is not active, so the task is dropped")));
        }
        self.actions.replace(topic);
        let outcome = request.task(frames, usual).map(|(task, frame)| {
            faults.tell(format_args!("{topic}: {}, in {frame:?}", describe(&task)));
            match &task {
                Task::Waypoints(poses) if poses.is_empty() => return navigator.cancel(),
                Task::Waypoints(poses) => self.actions.adopt(poses.clone(), frame),
                Task::Goal(pose) => self.actions.adopt(vec![*pose], frame),
                _ => (),
            }
            navigator.start(task, frame);
        });
        if outcome.is_err() {
            // Whoever sent it no longer wants the last task.
            navigator.cancel();
        }
        self.waiting = (outcome.is_err() && arrival.elapsed() < TRANSFORM_WAIT).then_some((arrival, request));
        faults.note(topic, outcome);
    }
}

impl TopicTask {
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
