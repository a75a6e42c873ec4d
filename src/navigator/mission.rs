//! A task under way: which pose is next, and whether the robot is getting there.

use super::{Frame, Task};
use crate::{
    config::Config,
    field::Target,
    geometry::{Pose, State, Twist, wrap_angle},
};

/// The field must promise this much less time to go for it to count as progress, s.
const PROGRESS: f64 = 0.3;

pub(super) struct Mission {
    pub frame: Frame,
    poses: Vec<Pose>,
    /// Only ever rises.
    next: usize,
    /// The goal's position is reached, and only its heading is left.
    latched: bool,
    least_time_to_go: f64,
    progressed_at: Option<f64>,
}

/// What a mission asks of the robot at this moment.
pub(super) enum Phase {
    Travel,
    /// A waypoint has just been passed, so the path is out of date.
    NextLeg,
    /// Stop and turn, by this command.
    Arrive(Twist),
    Done,
}

impl Mission {
    pub fn new(task: Task, frame: Frame) -> Option<Self> {
        let poses = match task {
            Task::Goal(pose) => vec![pose],
            Task::Waypoints(poses) => poses,
        };
        (!poses.is_empty() && poses.iter().all(Pose::is_plausible)).then_some(Self {
            frame,
            poses,
            next: 0,
            latched: false,
            least_time_to_go: f64::INFINITY,
            progressed_at: None,
        })
    }

    pub fn waypoint_index(&self) -> usize {
        self.next
    }

    pub fn is_arriving(&self) -> bool {
        self.latched
    }

    fn is_last_leg(&self) -> bool {
        self.next + 1 == self.poses.len()
    }

    fn next_pose(&self, odom_in_map: &Pose) -> Pose {
        match self.frame {
            Frame::Map => odom_in_map.inverse().compose(&self.poses[self.next]),
            Frame::Odom => self.poses[self.next],
        }
    }

    /// Where the planner should head.
    pub fn target(&self, odom_in_map: &Pose, config: &Config) -> Target {
        let (tolerance, speed) = match self.is_last_leg() {
            true => (config.goal.tolerance, 0.0),
            false => (config.goal.waypoint_tolerance, config.robot.max_speed),
        };
        // Aiming inside the tolerance leaves room for tracking error.
        Target { position: self.next_pose(odom_in_map).position, radius: 0.75 * tolerance, speed }
    }

    /// Moves the mission on, given the robot's measured state and the one that the next command will meet.
    pub fn advance(
        &mut self,
        measured: &State,
        coming: &State,
        odom_in_map: &Pose,
        config: &Config,
    ) -> Phase {
        let goal = self.next_pose(odom_in_map);
        let distance = (goal.position - measured.pose.position).norm();
        if !self.is_last_leg() {
            if distance > config.goal.waypoint_tolerance {
                return Phase::Travel;
            }
            self.next += 1;
            self.restart_progress();
            return Phase::NextLeg;
        }
        let speed = coming.twist.v;
        let braking = coming.pose.heading() * speed * speed.abs() / (2.0 * config.robot.max_acceleration);
        let stops_inside =
            (goal.position - coming.pose.position - braking).norm() < 0.85 * config.goal.tolerance;
        let is_inside = distance <= config.goal.tolerance;
        let is_aligned =
            |state: &State| wrap_angle(goal.yaw - state.pose.yaw).abs() <= config.goal.yaw_tolerance;
        self.latched |= is_inside && (stops_inside || measured.twist.is_at_rest());
        if !self.latched {
            return Phase::Travel;
        }
        if !is_aligned(measured) || !is_aligned(coming) {
            return Phase::Arrive(turn_towards(goal.yaw, coming, config));
        }
        if !measured.twist.is_at_rest() {
            return Phase::Arrive(Twist::ZERO);
        }
        // The latch holds through the turn, but success is only ever reported within tolerance.
        self.latched = is_inside;
        if is_inside { Phase::Done } else { Phase::NextLeg }
    }

    /// Takes the field's newest estimate of the time to go.
    pub fn note_time_to_go(&mut self, now: f64, time_to_go: f64, rerouted: bool) {
        if time_to_go < self.least_time_to_go - PROGRESS {
            (self.least_time_to_go, self.progressed_at) = (time_to_go, Some(now));
        } else if rerouted && time_to_go.is_finite() {
            self.least_time_to_go = self.least_time_to_go.max(time_to_go);
        }
    }

    /// How long the robot has got no nearer.
    pub fn stalled_for(&mut self, now: f64) -> f64 {
        now - *self.progressed_at.get_or_insert(now)
    }

    pub fn restart_progress(&mut self) {
        (self.least_time_to_go, self.progressed_at) = (f64::INFINITY, None);
    }
}

/// Turns on the spot, no faster than the robot can stop at `yaw`.
fn turn_towards(yaw: f64, state: &State, config: &Config) -> Twist {
    /// Softens the last few degrees, where the braking curve is too steep for the control rate, 1/s.
    const GAIN: f64 = 4.0;
    let error = wrap_angle(yaw - state.pose.yaw);
    let stoppable = (config.robot.max_turn_acceleration * error.abs()).sqrt();
    Twist { v: 0.0, w: stoppable.min(GAIN * error.abs()).min(config.robot.max_turn_rate).copysign(error) }
}
