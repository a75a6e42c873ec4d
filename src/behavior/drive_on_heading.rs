//! Drives straight on, or straight back, by a distance.

use super::{Answer, Behavior, Context, Discontinuity, Failure, Feedback, Frame, Status, spin::approach};
use crate::{
    geometry::{Pose, Twist, wrap_angle},
    world::World,
};

/// Near enough, m.
const TOLERANCE: f64 = 0.005;
/// Near enough for a robot that may go no further, m.
const NEARLY: f64 = 0.03;
/// Holds the heading against a base that pulls to one side, 1/s.
const HEADING_GAIN: f64 = 2.0;

/// The wheels have slipped if the localiser takes back this share of the distance, and more than twice `goal.tolerance`.
const TAKEN_BACK: f64 = 0.25;

pub(super) struct DriveOnHeading {
    /// Negative to back up, m.
    distance: f64,
    /// Above 0, m/s.
    speed: f64,
    start: Option<Pose>,
    /// The localiser's transform at the start, or after its last jump.
    odom_in_map: Option<Pose>,
    driven: f64,
}

impl DriveOnHeading {
    pub fn new(distance: f64, speed: f64) -> Self {
        Self { distance, speed, start: None, odom_in_map: None, driven: 0.0 }
    }
}

impl Behavior for DriveOnHeading {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        let start = *self.start.get_or_insert(world.measured.pose);
        self.driven = start.inverse().transform(world.measured.pose.position).x;
        let left = self.distance - start.inverse().transform(world.robot.pose.position).x;
        let command = Twist {
            v: approach(left, self.speed, world.config.robot.max_acceleration, &world.config.robot),
            w: HEADING_GAIN * wrap_angle(start.yaw - world.robot.pose.yaw),
        };
        // Nav2's usual backup is just as long as the gate's usual limit on backing blind.
        let is_forbidden = context.refusal == Some(Failure::Forbidden);
        let left = if is_forbidden && left.abs() < NEARLY { 0.0 } else { left };
        context.refusal.filter(|_| left != 0.0).map_or(Ok(()), Err)?;
        // Scans of an open space show no slip.
        let (then, here) = (*self.odom_in_map.get_or_insert(world.scene.odom_in_map), world.measured.pose);
        let taken_back =
            world.scene.odom_in_map.compose(&here).inverse().compose(&then.compose(&here)).position.x;
        if taken_back * self.distance.signum()
            > (TAKEN_BACK * self.distance.abs()).max(2.0 * world.config.goal.tolerance)
        {
            return Err(Failure::WheelSlip);
        }
        Ok(match (left * self.distance.signum() < TOLERANCE, world.measured.twist.is_at_rest()) {
            (true, true) => Answer::DONE,
            (true, false) => Answer::velocity(Twist::ZERO, Status::Driving),
            (false, _) => Answer::velocity(command, Status::Driving),
        })
    }

    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        self.odom_in_map = None;
        Frame::Odom.outlasts(discontinuity)
    }

    fn feedback(&self) -> Feedback {
        Feedback { done: self.driven, ..Feedback::default() }
    }
}
