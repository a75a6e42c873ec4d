//! Where things are, from tf and odometry.

use crate::config;
use crate::geometry::{Pose, State};
use crate::navigator::Frame;
use crate::ros::convert::{self, planar, seconds};
use crate::tf::{TfBuffer, TfError, bare};
use anyhow::{Context, Result, ensure};
use nalgebra::Isometry3;
use r2r::geometry_msgs::msg::{PoseStamped, TransformStamped};
use r2r::nav_msgs::msg::Odometry;

/// The tf tree, and the names of its three frames that matter.
pub(in crate::ros) struct Frames {
    pub(super) names: config::Frames,
    tf: TfBuffer,
}

impl Frames {
    pub(super) fn new(names: config::Frames) -> Self {
        Self { names, tf: TfBuffer::default() }
    }

    pub(super) fn insert(&mut self, message: &TransformStamped, is_static: bool) -> Result<()> {
        let (parent, child) = (&message.header.frame_id, &message.child_frame_id);
        let transform = convert::isometry(&message.transform)
            .with_context(|| format!("the transform from '{child}' to '{parent}' is not finite"))?;
        let stamp = (!is_static).then(|| seconds(&message.header.stamp));
        Ok(self.tf.insert(parent, child, stamp, transform)?)
    }

    pub(super) fn forget_motion(&mut self) {
        self.tf.forget_motion();
    }

    /// The robot's state in the odom frame, and its time.
    ///
    /// tf's pose wins over the message's: localisation corrects that one, and a filter may have made it.
    pub(super) fn robot(&self, odometry: &Odometry) -> Result<(f64, State)> {
        let config::Frames { odom, base, .. } = &self.names;
        let stamp = seconds(&odometry.header.stamp);
        let (stamp, pose) = match self.tf.lookup(odom, base, stamp) {
            Ok(found) => (stamp.min(found.known_until), found.transform),
            Err(error) => {
                ensure!(bare(&odometry.header.frame_id) == bare(odom), error);
                let child = Some(&odometry.child_frame_id).filter(|child| !child.is_empty()).unwrap_or(base);
                let offset = self.tf.lookup(child, base, stamp)?.transform;
                (stamp, convert::placement(&odometry.pose.pose) * offset)
            }
        };
        Ok((stamp, State { pose: planar(&pose), twist: convert::twist(&odometry.twist.twist) }))
    }

    /// The newest pose of the odom frame in the map, and the time up to which it holds.
    pub(super) fn localisation(&self) -> Result<(f64, Pose), TfError> {
        let found = self.tf.lookup(&self.names.map, &self.names.odom, f64::INFINITY)?;
        Ok((found.known_until, planar(&found.transform)))
    }

    /// A goal, and the frame that it is fixed in. One in neither the map nor odom is fixed in `usual`.
    pub(super) fn goal(&self, message: &PoseStamped, usual: Frame) -> Result<(Pose, Frame)> {
        let name = |frame| bare(if frame == Frame::Map { &self.names.map } else { &self.names.odom });
        let given =
            Some(bare(&message.header.frame_id)).filter(|given| !given.is_empty()).unwrap_or(name(usual));
        let fixed =
            [Frame::Map, Frame::Odom].into_iter().find(|frame| name(*frame) == given).unwrap_or(usual);
        // As everywhere in tf, a stamp of zero asks for the newest transform.
        let time = Some(seconds(&message.header.stamp)).filter(|stamp| *stamp > 0.0).unwrap_or(f64::INFINITY);
        Ok((planar(&(self.locate(name(fixed), given, time)? * convert::placement(&message.pose))), fixed))
    }

    #[cfg(has_clear_around_pose)]
    pub(super) fn in_odom(&self, message: &PoseStamped) -> Result<crate::geometry::Point, TfError> {
        let frame = self.locate(&self.names.odom, &message.header.frame_id, f64::INFINITY)?;
        Ok(planar(&(frame * convert::placement(&message.pose))).position)
    }

    /// The newest time at which tf knows `frame`, and where in odom it was then.
    pub(super) fn newest(&self, frame: &str) -> Result<(f64, crate::geometry::Point), TfError> {
        let stamp = self.tf.lookup(&self.names.odom, frame, f64::INFINITY)?.known_until;
        Ok((stamp, planar(&self.locate(&self.names.odom, frame, stamp)?).position))
    }

    /// The pose of `frame` in `target` at `time`.
    pub(super) fn locate(&self, target: &str, frame: &str, time: f64) -> Result<Isometry3<f64>, TfError> {
        Ok(self.tf.lookup(target, frame, time)?.transform)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ros::convert::{header, pose_message, spatial, transform_message};

    fn frames_and_odometry(frame: &str) -> (Frames, Odometry) {
        let mut odometry = Odometry { header: header(frame, 10.0), ..Default::default() };
        odometry.pose.pose = pose_message(&Pose::new(1.0, 0.0, 0.0));
        (Frames::new(config::Config::default().frames), odometry)
    }

    #[test]
    fn the_pose_of_tf_wins_and_is_as_old_as_tf() {
        let (mut frames, odometry) = frames_and_odometry("odom");
        assert_eq!(frames.robot(&odometry).unwrap(), (10.0, State::at_rest(Pose::new(1.0, 0.0, 0.0))));
        let filtered = Pose::new(2.0, 0.0, 0.0);
        let transform = transform_message(&spatial(&filtered));
        let link =
            TransformStamped { header: header("odom", 9.0), child_frame_id: "base_link".into(), transform };
        frames.insert(&link, false).unwrap();
        assert_eq!(frames.robot(&odometry).unwrap(), (9.0, State::at_rest(filtered)));
    }

    #[test]
    fn odometry_in_another_frame_needs_tf() {
        let (frames, odometry) = frames_and_odometry("wheels");
        assert_eq!(
            frames.robot(&odometry).unwrap_err().to_string(),
            "no transform from 'base_link' to 'odom'"
        );
    }
}
