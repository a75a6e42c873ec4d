//! Drives to a goal, or past waypoints and then to a goal.

mod arrival;
mod itinerary;
mod line_up;

use super::{
    Answer, Behavior, Context, Discontinuity, Failure, Feedback, Frame, PlanRequest, SafetyConstraints,
    Status, travel::Travel,
};
use crate::{
    config::Config,
    field::{Target, Watch},
    geometry::{Point, Pose},
    people::Person,
    scene::{Scene, Source, rings},
    world::World,
};
use arrival::{Arrival, planned_tolerance};
use itinerary::Itinerary;
use line_up::{Advice, LineUp};

/// Obstacle points on a waypoint count from this far outside its tolerance, m.
const CLOSE_LOOK: f64 = 1.0;
/// What is on a waypoint or the goal for less than this may be someone turning about, or the points that they left, s.
const LINGER: f64 = 1.0;
/// With people about, the robot keeps a goal in view that is this near by its route, m. Turning away has this cost.
/// Otherwise it would circle while the goal is busy, and not see it come free.
const NEAR_GOAL: f64 = 3.0;
const GOAL_UNWATCHED: f64 = 2.0;
/// Round a goal that is taken, places are tried this far apart, m.
const FALLBACK_SPACING: f64 = 0.1;
/// A metre more to drive counts as this much further from that goal.
const FALLBACK_DRIVE_WEIGHT: f64 = 0.2;

pub(super) struct GoTo {
    itinerary: Itinerary,
    frame: Frame,
    arrival: Arrival,
    line_up: LineUp,
    /// Someone or something stands on the waypoint, so passing beside it will do.
    is_taken: bool,
    occupied_since: Option<f64>,
    /// From a goal that is taken to the place that stands in for it, in `frame`.
    fallback: Option<Point>,
    travel: Travel,
}

impl Behavior for GoTo {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        self.travel.review(world, context)?;
        let robot = world.scene.odom_from(self.frame).inverse().transform(world.measured.pose.position);
        if self.itinerary.keep_up(robot, world.config.goal.waypoint_tolerance) {
            self.travel.note_headway(context);
        }
        let has_new_aim = if self.itinerary.is_last_segment() {
            self.fall_back(world, context)
        } else {
            self.pass(world, context)
        };
        if has_new_aim {
            return Ok(self.take_over(world, context));
        }
        if let Some(answer) = self.line_up(world, context) {
            return Ok(answer);
        }
        context.plan.failure().filter(|_| context.plan.is_permanent()).map_or(Ok(()), Err)?;
        let (aim, before) = (self.aim(world), self.arrival);
        Ok(
            match self.itinerary.is_last_segment().then(|| self.arrival.step(world, context, &aim)).flatten()
            {
                Some(answer) => answer,
                None if before != Arrival::Travelling => self.travel.start_segment(world, context),
                None => self.travel.drive(world, context, aim.position),
            },
        )
    }

    fn request(&self, world: &World, context: &Context) -> Option<PlanRequest> {
        let (config, Pose { position: place, yaw }) = (world.config, self.aim(world));
        let is_near = context.plan.route().is_some_and(|route| route.length < NEAR_GOAL);
        let watch = (is_near && !world.people.is_empty()).then_some(Watch { place, cost: GOAL_UNWATCHED });
        // A waypoint may lie just before the goal.
        let passing = (config.robot.max_acceleration * self.itinerary.length_beyond_aim())
            .sqrt()
            .min(config.robot.max_speed);
        let target = match self.itinerary.is_last_segment() {
            true => Target { watch, yaw: Some(yaw), ..Target::within(planned_tolerance(config), place) },
            false => Target {
                speed: passing,
                pace: self.cornering_pace(world),
                ..Target::within(self.waypoint_tolerance(config), place)
            },
        };
        let staging = self.line_up.staging(world, &Pose { position: place, yaw });
        let target = staging.map_or(target, |(place, tolerance)| Target::within(tolerance, place));
        (self.arrival == Arrival::Travelling && !self.line_up.is_driving())
            .then(|| self.travel.request(world, target, context))
    }

    fn edit_scene(&self, world: &World, scene: &mut Scene) {
        self.travel.edit_scene(world, scene);
    }

    fn constraints(&self, _: &World) -> SafetyConstraints {
        self.travel.constraints()
    }

    fn feedback(&self) -> Feedback {
        Feedback {
            waypoint: Some(self.itinerary.next()),
            beyond_target: self.itinerary.length_beyond_aim(),

            shortfall: self.fallback.map(|offset| offset.norm()),
            ..self.travel.feedback()
        }
    }

    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        self.travel.notice(discontinuity);
        (self.arrival, self.occupied_since) = (Arrival::Travelling, None);
        self.frame.outlasts(discontinuity)
    }
}

impl GoTo {
    pub fn new(poses: Vec<Pose>, frame: Frame) -> Option<Self> {
        Some(Self {
            itinerary: Itinerary::new(poses)?,
            frame,
            arrival: Arrival::Travelling,
            line_up: LineUp::default(),
            is_taken: false,
            occupied_since: None,
            fallback: None,
            travel: Travel::default(),
        })
    }

    /// Sets off for its aim in the middle of a task.
    pub fn take_over(&mut self, world: &World, context: &Context) -> Answer {
        (self.is_taken, self.occupied_since) = (false, None);
        self.travel.note_headway(context);
        self.travel.start_segment(world, context)
    }

    /// What to do on the way to a precise stop; `None` if the goal is no such one, or the robot is on it.
    fn line_up(&mut self, world: &World, context: &Context) -> Option<Answer> {
        (self.itinerary.is_last_segment() && self.arrival == Arrival::Travelling).then_some(())?;
        let goal = self.aim(world);
        match self.line_up.step(world, context, &goal) {
            Advice::None => None,
            Advice::Settle => {
                self.arrival = Arrival::Turning;
                None
            }
            Advice::Stage(true) => Some(self.travel.change_target(world, context)),
            Advice::Stage(false) => {
                Some(self.travel.drive(world, context, self.line_up.staging(world, &goal)?.0))
            }
            Advice::Drive(command, has_headway) => {
                if has_headway {
                    self.travel.note_headway(context);
                }
                Some(Answer::velocity(command, Status::Arriving))
            }
        }
    }

    fn aim(&self, world: &World) -> Pose {
        let Pose { position, yaw } = self.itinerary.aim();
        world
            .scene
            .odom_from(self.frame)
            .compose(&Pose { position: position + self.fallback.unwrap_or_default(), yaw })
    }

    /// The speed from which the robot can still slow down for the corner at its waypoint, and not swing wide of it.
    fn cornering_pace(&self, world: &World) -> Option<f64> {
        let (robot, tolerance) = (&world.config.robot, world.config.goal.waypoint_tolerance);
        let here = world.scene.odom_from(self.frame).inverse().transform(world.robot.pose.position);
        // A turn through θ on a radius r leaves the robot r (1 - cos θ) beside the next leg.
        let at_corner = robot.max_turn_rate * tolerance / (1.0 - self.itinerary.turn_at_aim(here).cos());
        let unplanned = world.robot.twist.v.abs() * world.config.planner.period;
        let left = ((self.itinerary.aim().position - here).norm() - tolerance - unplanned).max(0.0);
        Some((at_corner.powi(2) + 2.0 * robot.max_acceleration * left).sqrt())
            .filter(|pace| *pace < robot.max_speed)
    }

    fn waypoint_tolerance(&self, config: &Config) -> f64 {
        let beside = 2.0 * config.people.radius + config.robot.outer_radius();
        config.goal.waypoint_tolerance + if self.is_taken { beside } else { 0.0 }
    }

    /// Goes on to the next waypoint once the robot is at this one, and tells whether it did.
    fn pass(&mut self, world: &World, context: &Context) -> bool {
        let (config, waypoint) = (world.config, self.aim(world).position);
        let distance = (waypoint - world.measured.pose.position).norm();
        // Someone who has never moved is no track, so obstacle points count too. From further off, they may be stale.
        let is_obstructed = distance < config.goal.waypoint_tolerance + CLOSE_LOOK
            && world
                .scene
                .points(Source::is_sensed)
                .any(|point| (point - waypoint).norm() < world.footprint.inner_radius());
        let is_occupied = context.plan.failure() == Some(Failure::GoalOccupied);
        self.is_taken |= self.stays_occupied(world, is_obstructed || is_occupied)
            || is_occupied && context.plan.is_permanent();
        let is_there = distance <= self.waypoint_tolerance(config);
        if is_there {
            self.itinerary.pass();
        }
        is_there
    }

    /// Whether the aim has for a while been known to be `is_occupied`, or had someone standing on it.
    fn stays_occupied(&mut self, world: &World, is_occupied: bool) -> bool {
        let (now, place) = (world.now, self.aim(world).position);
        let stands_there = |person: &Person| {
            person.is_loitering()
                && (person.position - place).norm() - person.radius < world.footprint.outer_radius()
        };
        let is_occupied = is_occupied || world.people.iter().any(stands_there);
        self.occupied_since = is_occupied.then(|| self.occupied_since.map_or(now, |since| since.min(now)));
        self.occupied_since.is_some_and(|since| now - since >= LINGER)
    }

    /// Moves a goal that is taken to the nearest place with room, if `goal.fallback_distance` has one. Tells if it did.
    fn fall_back(&mut self, world: &World, Context { plan, is_plan_new, .. }: &Context) -> bool {
        let (frame, robot, reach) = (
            world.scene.odom_from(self.frame),
            world.robot.pose.position,
            world.config.goal.fallback_distance,
        );
        let (goal, is_occupied) =
            (frame.transform(self.itinerary.aim().position), plan.failure() == Some(Failure::GoalOccupied));
        // What the laser shows may be gone by the time that the robot is there. A large thing is hollow to it.
        let is_near = (goal - robot).norm() < NEAR_GOAL + reach;
        let is_shut = is_near && (is_occupied || plan.failure() == Some(Failure::NoRoute));
        let is_taken = self.stays_occupied(world, is_shut) && is_near || is_occupied && plan.is_permanent();
        if reach == 0.0 || !is_taken || !is_plan_new || self.arrival != Arrival::Travelling {
            return false;
        }
        let cost = |place: Point| {
            let is_known = plan.is_permanent() || world.sight.age(place).is_finite();
            is_known.then(|| (place - goal).norm() + FALLBACK_DRIVE_WEIGHT * (place - robot).norm())
        };
        let found =
            world.scene.best_free_place(rings(goal, FALLBACK_SPACING, reach), world.standing_room(), cost);
        let found = found.map(|place| frame.inverse().rotate(place - goal));
        // Choosing the same place again must not put off the failure for ever.
        let found = found
            .filter(|new| self.fallback.is_none_or(|old| new.norm() > old.norm() + FALLBACK_SPACING / 2.0));
        self.fallback = found.or(self.fallback);
        found.is_some()
    }
}
