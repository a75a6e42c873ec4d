//! Turns on the spot by an angle.

use super::{Answer, Behavior, Context, Failure, Feedback, Status};
use crate::{
    config::{Config, Robot},
    geometry::{Point, State, Twist, wrap_angle},
    world::World,
};

/// Near enough, rad.
const TOLERANCE: f64 = 0.02;

/// Once it is slower than this, m/s, the robot may not get further than this from its place, m.
const ROLLING: f64 = 0.05;
const STRAY: f64 = 0.3;

pub(super) struct Spin {
    /// Counter-clockwise. It may be more than a whole turn.
    angle: f64,
    turned: f64,
    last_yaw: Option<f64>,
    start: Option<Point>,
}

impl Spin {
    pub fn new(angle: f64) -> Self {
        Self { angle, turned: 0.0, last_yaw: None, start: None }
    }
}

impl Behavior for Spin {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        context.refusal.map_or(Ok(()), Err)?;
        let (yaw, place) = (world.measured.pose.yaw, world.measured.pose.position);
        // A base that turns only while it rolls cannot do this.
        self.start = self.start.or(Some(place).filter(|_| world.measured.twist.v.abs() < ROLLING));
        if self.start.is_some_and(|start| (place - start).norm() > STRAY) {
            return Err(Failure::BaseRefuses);
        }
        self.turned += wrap_angle(yaw - self.last_yaw.replace(yaw).unwrap_or(yaw));
        let left = self.angle - self.turned - wrap_angle(world.robot.pose.yaw - yaw);
        Ok(match (left.abs() < TOLERANCE, world.measured.twist.is_at_rest()) {
            (true, true) => Answer::DONE,
            (true, false) => Answer::velocity(Twist::ZERO, Status::Driving),
            (false, _) => Answer::velocity(turn_by(left, world.config), Status::Driving),
        })
    }

    fn feedback(&self) -> Feedback {
        Feedback { done: self.turned, ..Feedback::default() }
    }
}

/// Turns on the spot, no faster than the robot can stop at `yaw`.
pub(super) fn turn_towards(yaw: f64, state: &State, config: &Config) -> Twist {
    turn_by(wrap_angle(yaw - state.pose.yaw), config)
}

fn turn_by(angle: f64, Config { robot, .. }: &Config) -> Twist {
    Twist { v: 0.0, w: approach(angle, robot.max_turn_rate, robot.max_turn_acceleration, robot) }
}

/// The speed, up to `top`, from which half the `acceleration` stops a motion that has this much `left`.
pub(super) fn approach(left: f64, top: f64, acceleration: f64, robot: &Robot) -> f64 {
    /// The end is softened over this time, since the braking curve is too steep there for the control rate, s.
    const SOFTENING: f64 = 0.25;
    let softening = SOFTENING + 2.0 * robot.ramp_time();
    (acceleration * left.abs()).sqrt().min(left.abs() / softening).min(top).copysign(left)
}
