//! What a goal asks for, in the frames that its client chose.

use crate::config::Config;
use crate::geometry::Pose;
use crate::navigator::{Frame, Task};
use anyhow::{Result, bail, ensure};
use r2r::geometry_msgs::msg::PoseStamped;
use std::time::Duration;

/// How long a request waits for the transform from its frame.
pub(in crate::ros) const TRANSFORM_WAIT: Duration = Duration::from_secs(2);
const MAX_WAYPOINTS: usize = 10_000;
const MAX_PATH: usize = 100_000;

/// Fixes a pose in the map or odom frame. One that is in neither goes to the frame given.
pub(super) type Place<'a> = &'a dyn Fn(&PoseStamped, Frame) -> Result<(Pose, Frame)>;

/// What to do with an order's poses.
pub(super) enum Purpose {
    /// Pass each, and stop at the last.
    Pass,
    /// Stop at each from index `first` on, and then at all of them `repeats` more times.
    Visit { first: usize, repeats: u32 },
    /// Follow whoever is nearest the only pose.
    FollowNearest,
    /// Keep to the line through them.
    KeepTo,
    /// Compute a path through them, from `start` or from the robot.
    Plan { start: Option<Box<PoseStamped>> },
    /// There are none. Do this.
    Run(Task),
    /// There are none. The goal is unusable, for this reason.
    Refuse(&'static str),
}

/// Where the places of whom to follow come from.
#[derive(Clone, PartialEq)]
#[cfg_attr(not(has_follow_object), expect(dead_code, reason = "only that action names one"))]
pub(in crate::ros) enum BeaconSource {
    Topic(String),
    Frame(String),
}

pub(in crate::ros) struct Order {
    pub(super) poses: Vec<PoseStamped>,
    pub(super) purpose: Purpose,
    /// It fails after this long, s.
    pub(super) allowance: Option<f64>,
    /// It succeeds when the operator says that they are done.
    pub(super) ends_on_request: bool,
    /// With one, it succeeds when its allowance ends.
    pub(super) beacon: Option<BeaconSource>,
}

impl Order {
    pub(super) fn new(poses: Vec<PoseStamped>, purpose: Purpose) -> Self {
        Self { poses, purpose, allowance: None, ends_on_request: false, beacon: None }
    }

    /// For the log.
    pub(super) fn describe(&self) -> String {
        let Some(last) = self.poses.last() else { return "a new goal".into() };
        let poses = describe_poses(self.poses.len(), Some(crate::ros::convert::pose(&last.pose)));
        format!("{poses}, in '{:.100}'", last.header.frame_id)
    }

    /// Refuses what no transform could mend.
    pub(super) fn check(&self) -> Result<()> {
        let count = self.poses.len();
        match self.purpose {
            Purpose::Refuse(cause) => bail!(cause),
            Purpose::Run(_) => (),
            _ if count == 0 => bail!("the goal holds no pose"),
            Purpose::Visit { first, .. } if first >= count => {
                bail!("goal_index is {first}, but there are {count} poses")
            }
            Purpose::KeepTo => ensure!(count <= MAX_PATH, "{count} poses are over the limit of {MAX_PATH}"),
            _ => check_pose_count(count)?,
        }
        Ok(())
    }

    /// The poses, and the one frame that they are fixed in.
    pub(super) fn place(&self, place: Place, usual: Frame) -> Result<(Vec<Pose>, Frame)> {
        let placed = self.poses.iter().map(|pose| place(pose, usual)).collect::<Result<Vec<_>>>()?;
        let frame = placed.first().map_or(Frame::Odom, |(_, frame)| *frame);
        ensure!(placed.iter().all(|(_, own)| *own == frame), "the poses mix the map and odom frames");
        Ok((placed.into_iter().map(|(pose, _)| pose).collect(), frame))
    }
}

pub(in crate::ros) fn check_pose_count(count: usize) -> Result<()> {
    ensure!(count <= MAX_WAYPOINTS, "{count} poses are over the limit of {MAX_WAYPOINTS}");
    Ok(())
}

/// How many there are, and where they end.
pub(in crate::ros) fn describe_poses(count: usize, last: Option<Pose>) -> String {
    let Some(Pose { position, yaw }) = last else { return "no pose".into() };
    let lead = if count == 1 { String::new() } else { format!("{count} poses, ending at ") };
    format!("{lead}x {:.2}, y {:.2}, yaw {yaw:.2}", position.x, position.y)
}

/// Where a pose is fixed if it is given in neither the map nor odom.
pub(in crate::ros) fn usual_frame(config: &Config) -> Frame {
    if config.use_map { Frame::Map } else { Frame::Odom }
}
