//! Drives to a goal, or past waypoints and then to a goal.

use super::{
    Answer, Behavior, Failure, Feedback, Frame, Outlook, PlanRequest, Status, Upset, spin::turn_towards,
    travel::Travel,
};
use crate::{
    config::Config,
    field::{Target, Watch},
    geometry::{Point, Pose, State, Twist, wrap_angle},
    people::Person,
    world::World,
};

/// Someone slower occupies the place where they are, m/s.
const LOITERING: f64 = 0.2;
/// Marks on a waypoint count from this far outside its tolerance, m.
const CLOSE_LOOK: f64 = 1.0;
/// What is on a waypoint for less than this may be someone turning about, or the marks they left, s.
const LINGER: f64 = 1.0;
/// With people about, the robot keeps a goal in view that is this near by its route, m. Turning away has this price.
/// Otherwise it would circle while the goal is busy, and not see it come free.
const NEAR_GOAL: f64 = 3.0;
const GOAL_UNWATCHED: f64 = 2.0;

pub(super) struct GoTo {
    /// Never empty.
    poses: Vec<Pose>,
    frame: Frame,
    /// Only ever rises.
    next: usize,
    /// The goal's position is reached, and only its heading is left.
    latched: bool,
    /// Someone or something stands on the next waypoint, so passing beside it will do.
    is_taken: bool,
    occupied_since: Option<f64>,
    travel: Travel,
}

impl Behavior for GoTo {
    fn step(&mut self, world: &World, outlook: &Outlook) -> Result<Answer, Failure> {
        self.travel.review(world, outlook)?;
        outlook.plan.obstacle.filter(|_| outlook.plan.is_hopeless).map_or(Ok(()), Err)?;
        self.is_taken |= outlook.plan.obstacle == Some(Failure::GoalOccupied);
        let goal = self.goal(world);
        let answer = if self.is_last_leg() {
            self.arrive(world, outlook, &goal)
        } else {
            self.pass(world, outlook, &goal)
        };
        Ok(answer.unwrap_or_else(|| self.travel.drive(world, outlook, goal.position, true)))
    }

    fn request(&self, world: &World, outlook: &Outlook) -> Option<PlanRequest> {
        let (config, place) = (world.config, self.goal(world).position);
        let is_near = outlook.plan.way.is_some_and(|(length, _)| length < NEAR_GOAL);
        let watch = (is_near && !world.people.is_empty()).then_some(Watch { place, price: GOAL_UNWATCHED });
        let target = match self.is_last_leg() {
            true => Target { watch, ..Target::within(config.goal.tolerance, place) },
            false => Target {
                speed: config.robot.max_speed,
                ..Target::within(self.waypoint_tolerance(config), place)
            },
        };
        (!self.latched).then(|| self.travel.request(target, outlook))
    }

    fn bar(&self, _: &World, places: &mut Vec<Point>) {
        places.extend(self.travel.barred());
    }

    fn feedback(&self) -> Feedback {
        let legs =
            self.poses[self.next..].windows(2).map(|pair| (pair[1].position - pair[0].position).norm());
        Feedback {
            waypoint: Some(self.next),
            beyond_target: legs.sum(),
            recoveries: self.travel.recoveries(),
            ..Feedback::default()
        }
    }

    fn notice(&mut self, upset: Upset) -> Result<(), Failure> {
        self.travel.notice(upset);
        (self.latched, self.occupied_since) = (false, None);
        self.frame.outlasts(upset)
    }
}

impl GoTo {
    pub fn new(poses: Vec<Pose>, frame: Frame) -> Option<Self> {
        (!poses.is_empty() && poses.iter().all(Pose::is_plausible)).then(|| Self {
            poses,
            frame,
            next: 0,
            latched: false,
            is_taken: false,
            occupied_since: None,
            travel: Travel::default(),
        })
    }

    fn goal(&self, world: &World) -> Pose {
        self.frame.in_odom(world).compose(&self.poses[self.next])
    }

    fn is_last_leg(&self) -> bool {
        self.next + 1 == self.poses.len()
    }

    fn waypoint_tolerance(&self, config: &Config) -> f64 {
        let beside = 2.0 * config.people.radius + config.robot.outer_radius();
        config.goal.waypoint_tolerance + if self.is_taken { beside } else { 0.0 }
    }

    /// Starts the next leg once the robot is at the `waypoint`.
    fn pass(&mut self, world: &World, outlook: &Outlook, waypoint: &Pose) -> Option<Answer> {
        let distance = (waypoint.position - world.measured.pose.position).norm();
        self.watch_waypoint(world, waypoint.position, distance);
        (distance <= self.waypoint_tolerance(world.config)).then(|| {
            (self.next, self.is_taken, self.occupied_since) = (self.next + 1, false, None);
            self.travel.note_headway(outlook);
            self.travel.start_leg(world, outlook)
        })
    }

    /// Looks at the laser's marks as well as the tracks, since someone who has never moved is no track.
    fn watch_waypoint(&mut self, world: &World, waypoint: Point, distance: f64) {
        let (now, radius) = (world.now, world.footprint.outer_radius());
        let stands_there = |person: &Person| {
            person.velocity.norm() < LOITERING && (person.position - waypoint).norm() - person.radius < radius
        };
        // From further off, a mark may be stale, or someone whom the tracker has yet to see move.
        let is_marked = distance < world.config.goal.waypoint_tolerance + CLOSE_LOOK
            && world.perception.marks.within(waypoint, radius).next().is_some();
        let is_occupied = is_marked || world.people.iter().any(stands_there);
        self.occupied_since = is_occupied.then(|| self.occupied_since.map_or(now, |since| since.min(now)));
        self.is_taken |= self.occupied_since.is_some_and(|since| now - since >= LINGER);
    }

    /// Stops and turns to the heading of the `goal`, once the robot is there.
    fn arrive(&mut self, world: &World, outlook: &Outlook, goal: &Pose) -> Option<Answer> {
        let World { config, measured, robot, .. } = world;
        let braking = robot.pose.heading() * config.robot.limits().braking_distance(robot.twist.v);
        let stops_inside =
            (goal.position - robot.pose.position - braking).norm() < 0.85 * config.goal.tolerance;
        let is_inside = (goal.position - measured.pose.position).norm() <= config.goal.tolerance;
        let is_aligned =
            |state: &State| wrap_angle(goal.yaw - state.pose.yaw).abs() <= config.goal.yaw_tolerance;
        self.latched |= is_inside && (stops_inside || measured.twist.is_at_rest());
        self.latched.then_some(())?;
        if !is_aligned(measured) || !is_aligned(robot) {
            return Some(Answer::velocity(turn_towards(goal.yaw, robot, config), Status::Arriving));
        }
        if !measured.twist.is_at_rest() {
            return Some(Answer::velocity(Twist::ZERO, Status::Arriving));
        }
        // The latch holds through the turn, but success is only ever reported within tolerance.
        self.latched = is_inside;
        Some(if is_inside { Answer::DONE } else { self.travel.start_leg(world, outlook) })
    }
}
