//! What feedback tells of the goal under way.

use super::order::Place;
use crate::geometry::Pose;
use crate::navigator::{Frame, Navigator};
use crate::ros::convert::{header, pose_message};
use r2r::geometry_msgs::msg::PoseStamped;

#[derive(Default)]
pub(super) struct Progress {
    /// Its frame is empty if the robot's pose is unknown.
    pub(super) robot: PoseStamped,
    /// Since the goal was accepted, s.
    pub(super) elapsed: f64,
    /// To the last pose, s.
    pub(super) time_left: f64,
    /// To the last pose, m.
    pub(super) distance_left: f64,
    /// Of a set turn, distance or time, rad, m or s.
    pub(super) done: f64,
    /// m/s.
    pub(super) speed: f64,
    pub(super) recoveries: i16,
    /// The index of the next pose.
    pub(super) waypoint: usize,
    pub(super) poses_left: usize,
    /// The id of the person being followed, and how far off they were last seen, m.
    pub(super) leader: Option<(u64, f64)>,
    pub(super) is_leader_in_view: bool,
}

impl Progress {
    /// The poses `ahead` are in `frame`. Legs that have no route yet count as straight, at full speed.
    pub(super) fn measure(
        now: f64,
        ahead: &[Pose],
        frame: Frame,
        place: Place,
        navigator: &Navigator,
    ) -> Self {
        let config = navigator.config();
        let base = PoseStamped { header: header(&config.frames.base, 0.0), ..Default::default() };
        // Where tf lacks the base, the path is the only pose of the robot that the navigator shows.
        let planned = || navigator.path().state_at(now).map(|state| (state.pose, Frame::Odom));
        let robot_in = |frame| place(&base, frame).ok().or_else(planned);
        let gap = |from: &Pose, to: &Pose| (to.position - from.position).norm();

        let robot = robot_in(frame);
        let straight = || Some(gap(&robot.filter(|(_, own)| *own == frame)?.0, ahead.first()?));
        let later_legs: f64 = ahead.windows(2).map(|pair| gap(&pair[0], &pair[1])).sum();
        let distance_left = navigator.distance_to_go().unwrap_or(straight().unwrap_or(0.0) + later_legs);
        let speed = config.robot.max_speed;
        let stamped = |(pose, frame): (Pose, Frame)| PoseStamped {
            header: header(frame.name(config), now),
            pose: pose_message(&pose),
        };
        let leader = navigator.leader().map(|leader| {
            let distance = robot_in(Frame::Odom).map(|(robot, _)| (leader.position - robot.position).norm());
            (leader.id, distance.unwrap_or(config.follow.distance))
        });
        Self {
            robot: robot.map(stamped).unwrap_or_default(),
            time_left: navigator.time_to_go().map_or(distance_left / speed, |time| time + later_legs / speed),
            distance_left,
            done: navigator.amount_done(),
            speed: navigator.state().map_or(0.0, |state| state.twist.v.abs()),
            recoveries: navigator.recoveries().try_into().unwrap_or(i16::MAX),
            poses_left: ahead.len(),
            leader,
            is_leader_in_view: navigator.sees_leader(),
            ..Self::default()
        }
    }
}
