//! What a goal asks for, in the frames that its client chose.

use crate::config::Config;
use crate::geometry::Pose;
use crate::navigator::Frame;
use anyhow::{Result, ensure};
use r2r::geometry_msgs::msg::PoseStamped;
use std::time::Duration;

/// How long a request waits for the transform from its frame.
pub(in crate::ros) const TRANSFORM_WAIT: Duration = Duration::from_secs(2);
pub(super) const MAX_WAYPOINTS: usize = 10_000;

/// Fixes a pose in the map or odom frame. One that is in neither goes to the frame given.
pub(super) type Place<'a> = &'a dyn Fn(&PoseStamped, Frame) -> Result<(Pose, Frame)>;

/// What to do with an order's poses.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// Pass each, and stop at the last.
    Pass,
    /// Stop at each from index `first` on, and then at all of them `repeats` more times.
    Visit { first: usize, repeats: u32 },
    /// Follow whoever is nearest the only pose.
    FollowNearest,
    /// Follow this person. There are no poses.
    FollowId(u64),
}

pub(super) struct Order {
    pub(super) poses: Vec<PoseStamped>,
    pub(super) purpose: Purpose,
}

impl Order {
    /// Refuses what no transform could mend.
    pub(super) fn check(&self) -> Result<()> {
        let count = self.poses.len();
        check_pose_count(count)?;
        ensure!(count > 0 || matches!(self.purpose, Purpose::FollowId(_)), "the goal holds no pose");
        if let Purpose::Visit { first, .. } = self.purpose {
            ensure!(first < count, "goal_index is {first}, but there are {count} poses");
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

/// Where a pose is fixed if it is given in neither the map nor odom.
pub(in crate::ros) fn usual_frame(config: &Config) -> Frame {
    if config.use_map { Frame::Map } else { Frame::Odom }
}
