//! Sends a task on the topic that carries its kind.

use crate::geometry::Pose;
use crate::navigator::{Task, Whom};
use crate::ros::convert::{point_message, pose_message};
use crate::ros::topic::{Outbox, RELIABLE};
use anyhow::Result;
use r2r::geometry_msgs::msg::{PointStamped, PoseStamped};
use r2r::nav_msgs::msg::Path;
use r2r::std_msgs::msg::{Header, UInt64};

pub(super) struct Requests {
    goal: Outbox<PoseStamped>,
    waypoints: Outbox<Path>,
    follow_point: Outbox<PointStamped>,
    follow_id: Outbox<UInt64>,
}

impl Requests {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self {
            goal: Outbox::new(node, "goal_pose", RELIABLE)?,
            waypoints: Outbox::new(node, "waypoints", RELIABLE)?,
            follow_point: Outbox::new(node, "follow_point", RELIABLE)?,
            follow_id: Outbox::new(node, "follow_id", RELIABLE)?,
        })
    }

    pub(super) fn is_heard(&self) -> bool {
        self.goal.is_heard() && self.waypoints.is_heard() && self.follow_point.is_heard()
    }

    /// `frame` carries the task's places into the header's frame.
    pub(super) fn send(&self, task: &Task, frame: &Pose, header: Header) {
        let stamped = |pose| PoseStamped { header: header.clone(), pose: pose_message(&frame.compose(pose)) };
        match task {
            Task::Goal(pose) => self.goal.send(&stamped(pose)),
            Task::Waypoints(poses) => {
                self.waypoints.send(&Path { poses: poses.iter().map(stamped).collect(), header });
            }
            Task::Follow(Whom::Nearest(point)) => {
                self.follow_point
                    .send(&PointStamped { header, point: point_message(frame.transform(*point)) });
            }
            Task::Follow(Whom::Id(id)) => self.follow_id.send(&UInt64 { data: *id }),
            _ => tracing::error!("no topic carries the task {task:?}"),
        }
    }
}
