//! A goal, or waypoints and then a goal.

use super::{
    inputs::Inputs,
    mission::{Phase, turn_towards},
};
use crate::{
    config::Config,
    field::Target,
    geometry::{Point, Pose, State, Twist, wrap_angle},
    people::Person,
};

/// Someone slower occupies the place where they are, m/s.
const LOITERING: f64 = 0.2;
/// Marks on a waypoint count from this far outside its tolerance, m.
const CLOSE_LOOK: f64 = 1.0;
/// What is on a waypoint for less than this may be someone turning about, or the marks they left, s.
const LINGER: f64 = 1.0;

/// Its methods take the pose of the task's `frame` in the odometry frame.
pub(super) struct Itinerary {
    poses: Vec<Pose>,
    /// Only ever rises.
    next: usize,
    /// The goal's position is reached, and only its heading is left.
    latched: bool,
    /// Someone or something stands on the next waypoint, so passing beside it will do.
    pub is_taken: bool,
    occupied_since: Option<f64>,
}

impl Itinerary {
    pub fn new(poses: Vec<Pose>) -> Option<Self> {
        let is_usable = !poses.is_empty() && poses.iter().all(Pose::is_plausible);
        is_usable.then_some(Self { poses, next: 0, latched: false, is_taken: false, occupied_since: None })
    }

    pub fn index(&self) -> usize {
        self.next
    }

    pub fn length_after_this_leg(&self) -> f64 {
        self.poses[self.next..].windows(2).map(|pair| (pair[1].position - pair[0].position).norm()).sum()
    }

    pub fn is_arriving(&self) -> bool {
        self.latched
    }

    pub fn is_last_leg(&self) -> bool {
        self.next + 1 == self.poses.len()
    }

    fn waypoint_tolerance(&self, config: &Config) -> f64 {
        let beside = 2.0 * config.people.radius + config.robot.outer_radius();
        config.goal.waypoint_tolerance + if self.is_taken { beside } else { 0.0 }
    }

    pub fn target(&self, frame: &Pose, config: &Config) -> Target {
        let (tolerance, speed) = match self.is_last_leg() {
            true => (config.goal.tolerance, 0.0),
            false => (self.waypoint_tolerance(config), config.robot.max_speed),
        };
        let position = frame.transform(self.poses[self.next].position);
        Target { speed, ..Target::within(tolerance, position) }
    }

    /// Looks at the laser's marks as well as the tracks, since someone who has never moved is no track.
    fn watch_waypoint(&mut self, now: f64, waypoint: Point, distance: f64, inputs: &Inputs, config: &Config) {
        let radius = config.robot.outer_radius();
        let stands_there = |person: &Person| {
            person.velocity.norm() < LOITERING && (person.position - waypoint).norm() - person.radius < radius
        };
        // From further off, a mark may be stale, or someone whom the tracker has yet to see move.
        let is_marked = distance < config.goal.waypoint_tolerance + CLOSE_LOOK
            && inputs.perception.marks.points().any(|mark| (mark - waypoint).norm() < radius);
        let is_occupied = is_marked || inputs.people.iter().any(stands_there);
        self.occupied_since = is_occupied.then(|| self.occupied_since.map_or(now, |since| since.min(now)));
        self.is_taken |= self.occupied_since.is_some_and(|since| now - since >= LINGER);
    }

    pub fn advance(
        &mut self,
        now: f64,
        [measured, coming]: [&State; 2],
        frame: &Pose,
        inputs: &Inputs,
        config: &Config,
    ) -> Phase {
        let goal = frame.compose(&self.poses[self.next]);
        let distance = (goal.position - measured.pose.position).norm();
        if !self.is_last_leg() {
            self.watch_waypoint(now, goal.position, distance, inputs, config);
            if distance > self.waypoint_tolerance(config) {
                return Phase::Travel;
            }
            (self.next, self.is_taken, self.occupied_since) = (self.next + 1, false, None);
            return Phase::NextLeg;
        }
        let braking = coming.pose.heading() * config.robot.limits().braking_distance(coming.twist.v);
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
}
