//! The last of the way to a goal: stopping within tolerance, and turning to its heading.

use crate::{
    behavior::{
        Answer, Context, Status,
        spin::{approach, turn_towards},
    },
    config::Config,
    geometry::{Pose, State, Twist, wrap_angle},
    safety::Sweep,
    world::World,
};

/// The planner's cells are too coarse for a finer tolerance, so the robot creeps the rest, m.
pub(super) const COARSE: f64 = 0.08;
/// The robot creeps at up to this speed, m/s.
const CREEP_SPEED: f64 = 0.1;
/// The robot creeps only while the goal lies within this of its axis, rad.
const CREEP_BEARING: f64 = 0.25;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Arrival {
    #[default]
    Travelling,
    Creeping {
        may_reverse: bool,
    },
    /// The goal's position is reached, and only its heading is left.
    Turning,
}

/// The tolerance that the planner works to.
pub(super) fn planned_tolerance(config: &Config) -> f64 {
    config.goal.tolerance.max(COARSE)
}

impl Arrival {
    /// What to do about the `goal`; `None` while it is for the planner to lead there.
    pub fn step(&mut self, world: &World, context: &Context, goal: &Pose) -> Option<Answer> {
        let World { config, measured, robot, .. } = world;
        let braking = robot.pose.heading() * config.robot.limits().braking_distance(robot.twist.v);
        let distance = (goal.position - measured.pose.position).norm();
        let stops_within = |tolerance: f64| {
            let miss = (goal.position - robot.pose.position - braking).norm();
            distance <= tolerance && (miss < 0.85 * tolerance || measured.twist.is_at_rest())
        };
        let is_aligned =
            |state: &State| wrap_angle(goal.yaw - state.pose.yaw).abs() <= config.goal.yaw_tolerance;
        let stop = Pose { position: robot.pose.position + braking, ..robot.pose };
        let can_turn = || is_aligned(robot) || Sweep::default().clears_turn(world, &stop, goal.yaw);
        *self = match *self {
            Self::Travelling if stops_within(config.goal.tolerance) && can_turn() => Self::Turning,
            Self::Travelling if stops_within(COARSE) && can_turn() => Self::Creeping { may_reverse: true },
            Self::Turning if context.refusal.is_some() && !can_turn() => Self::Travelling,
            Self::Creeping { .. } if stops_within(config.goal.tolerance / 2.0) => Self::Turning,
            Self::Creeping { .. } if distance > 2.0 * COARSE => Self::Travelling,
            Self::Creeping { .. } if context.refusal.is_some() => Self::Creeping { may_reverse: false },
            stage => stage,
        };
        let command = match *self {
            Self::Travelling => return None,
            Self::Creeping { may_reverse } => creep(world, goal, may_reverse),
            _ if !is_aligned(measured) || !is_aligned(robot) => turn_towards(goal.yaw, robot, config),
            _ if !measured.twist.is_at_rest() => Twist::ZERO,
            // The turn is made whole, but success is only ever reported within tolerance.
            _ if distance <= config.goal.tolerance => return Some(Answer::DONE),
            _ => {
                *self = Self::Travelling;
                return None;
            }
        };
        Some(Answer::velocity(command, Status::Arriving))
    }
}

fn creep(World { config, robot, .. }: &World, goal: &Pose, may_reverse: bool) -> Twist {
    let offset = robot.pose.inverse().transform(goal.position);
    let axis = if may_reverse && offset.x < 0.0 { -offset } else { offset };
    let bearing = axis.y.atan2(axis.x);
    let v = if bearing.abs() < CREEP_BEARING {
        approach(offset.x, CREEP_SPEED, config.robot.max_acceleration, &config.robot)
    } else {
        0.0
    };
    Twist { v, ..turn_towards(robot.pose.yaw + bearing, robot, config) }
}
