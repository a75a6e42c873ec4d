//! The tactic behind someone who is not to be passed: keep their pace, in a straight line.
//!
//! The planner would surge and weave there, since any swerve lessens the risk a little and costs no time.

use super::{passage::Passage, traffic::Traffic};
use crate::{
    geometry::{Point, Twist, segment_gap, wrap_angle},
    scene::Source,
    world::World,
};

/// The robot keeps this gap to them, m.
const GAP: f64 = 1.0;
/// Its pace rises by this for each metre that the gap is larger, 1/s.
const GAIN: f64 = 0.3;
/// Passing takes this much of the way ahead of them, m.
const PASSING: f64 = 2.0;
/// It drives straight only at someone within this bearing, rad, by a line that leaves this gap to everything, m.
const AHEAD: f64 = 0.5;
const BERTH: f64 = 0.2;
/// What the sensors show this near to them is their own feet, m.
const FEET: f64 = 0.6;
/// With anyone else this near, the planner drives, m.
const COMPANY: f64 = 3.0;
/// The robot turns at this for each radian of bearing, 1/s.
const STEERING: f64 = 1.5;
/// A command is ahead of the robot's speed by at most what it can gain in this time, s.
const LEAD: f64 = 0.15;

/// Someone who walks ahead, and the speed that keeps the gap to them, m/s.
#[derive(Clone, Copy)]
pub(in crate::behavior) struct Pace {
    pub ahead: Point,
    pub speed: f64,
}

impl Pace {
    /// The slowest that is set by anyone who cannot be passed.
    pub(super) fn in_passage(traffic: &Traffic, passage: &Passage, world: &World) -> Option<Self> {
        let ahead = traffic
            .in_passage(passage, world)
            .filter(|(_, station, speed)| station.along > 0.0 && *speed > 0.0);
        let paces = ahead.filter_map(|(other, station, speed)| {
            let gap = (other.position - world.robot.pose.position).norm().max(station.along - GAP / 2.0)
                - other.radius
                - world.footprint.outer_radius();
            let speed = (speed + GAIN * (gap - GAP)).max(speed / 2.0);
            let aside = (other.position - station.place).dot(&station.left());
            let is_narrow = || {
                passage
                    .between(station.along, station.along + PASSING)
                    .any(|at| !other.can_be_overtaken_at(at, aside, world))
            };
            (speed < world.config.robot.max_speed && is_narrow())
                .then_some(Self { ahead: other.position, speed })
        });
        paces.min_by(|a, b| a.speed.total_cmp(&b.speed))
    }

    /// The command that drives straight after them, if the line is clear and nobody else is near.
    pub fn command(&self, world: &World) -> Option<Twist> {
        let (robot, scene, limits) = (&world.robot, world.scene, world.config.robot.limits());
        let (line, room) = ([robot.pose.position, self.ahead], world.footprint.outer_radius() + BERTH);
        let offset = line[1] - line[0];
        let bearing = wrap_angle(offset.y.atan2(offset.x) - robot.pose.yaw);
        let is_other = |place: &Point| (place - self.ahead).norm() > FEET;
        let mut others = world.people.iter().map(|person| person.position).filter(is_other);
        let steps = (offset.norm() / BERTH).ceil();
        let mut places = (0..steps as u32).map(|step| line[0].lerp(&line[1], f64::from(step) / steps));
        let is_free = bearing.abs() < AHEAD
            && others.all(|other| segment_gap(line, other) > COMPANY)
            && places.all(|place| {
                scene.allows(place) && scene.clearance_of(Source::is_mapped, place, room) >= room
            })
            && scene.points(|_| true).filter(is_other).all(|point| segment_gap(line, point) >= room);
        let wanted =
            limits.clamp(Twist { v: self.speed.min(world.speed_limit_here()), w: STEERING * bearing });
        is_free.then(|| limits.accelerate(robot.twist, wanted, LEAD))
    }
}
