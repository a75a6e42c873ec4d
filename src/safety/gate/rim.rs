//! Keeps every point of the footprint slow where it enters space that no laser has seen lately.

use crate::{
    geometry::{Footprint, Lanes, Point, Pose, Twist},
    safety::unseen,
    world::World,
};

/// Between the points of the footprint that are followed, m.
const RIM_SPACING: f64 = 0.1;
/// Between two looks along the way of each point, m.
const LOOK_SPACING: f64 = 0.05;

pub(super) struct Rim {
    /// Points of the footprint, each with its outward normal. A corner is there once for each of its sides.
    points: Vec<[Point; 2]>,
    /// A round robot's turning sweeps nothing.
    swings: bool,
    /// Backed into unseen space and not yet made up by driving forward, m.
    pub reversed: f64,
    pub last_position: Option<Point>,
}

impl Rim {
    pub fn new(footprint: &Footprint) -> Self {
        let points = footprint.outline(RIM_SPACING);
        let sides = points.iter().zip(points.iter().cycle().skip(1));
        // The sign of the area tells which way round the footprint runs.
        let turn = sides.clone().map(|(from, to)| from.perp(to)).sum::<f64>().signum();
        let rim = sides.flat_map(|(from, to)| {
            let along = (to - from).try_normalize(1e-9).unwrap_or_default();
            [from, to].map(|point| [*point, Point::new(along.y, -along.x) * turn])
        });
        let swings = matches!(footprint, Footprint::Polygon(_));
        Self { points: rim.collect(), swings, reversed: 0.0, last_position: None }
    }

    /// Counts how far the robot has backed blind, and tells whether it would do so now.
    pub fn is_blind_behind(&mut self, world: &World) -> bool {
        let (position, heading) = (world.robot.pose.position, world.robot.pose.heading());
        let behind = position - heading * unseen::behind(world.footprint);
        let is_blind = !is_seen(world, behind);
        let advance = (position - self.last_position.replace(position).unwrap_or(position)).dot(&heading);
        // The way that the robot has just come is backed along slowly too, but as far as it goes.
        let is_retracing = world.sight.since_traversed(behind) < world.config.laser.memory;
        self.reversed = unseen::reversed_after(self.reversed, advance, is_blind && !is_retracing)
            .min(2.0 * world.config.safety.unseen_reverse_distance);
        is_blind
    }

    /// The share of `command` from which each point can slow to `safety.unseen_speed` before unseen space.
    /// A command stands for `hold` seconds.
    pub fn allowed_share(&self, world: &World, command: Twist, hold: f64) -> f64 {
        let (slow, braking) =
            (world.config.safety.unseen_speed, world.config.robot.limits().braking_time(command));
        let turn_rate = if self.swings { command.w } else { 0.0 };
        let mut share: f64 = 1.0;
        for [point, normal] in &self.points {
            let swing = Point::new(-point.y, point.x) * turn_rate;
            // Driving forward, the sides only follow where the front has been.
            let drive = if command.v > 0.0 { command.v * normal.x.max(0.0) } else { command.v };
            let (speed, velocity) = ((swing + Point::x() * drive).norm(), swing + Point::x() * command.v);
            if speed * share <= slow || velocity.dot(normal) < 1e-3 {
                continue;
            }
            let span = hold + braking / 2.0;
            let looks = (velocity.norm() * span / LOOK_SPACING).ceil();
            let is_unseen = |time: f64| {
                let (distance, turn) = (command.v * time, command.w * time);
                let moved = Pose::new(distance, distance * turn / 2.0, turn_rate * time);
                !is_seen(world, world.robot.pose.transform(moved.transform(*point)))
            };
            let step = span / looks;
            if let Some(look) = (0..looks as u32).find(|look| is_unseen(f64::from(look + 1) * step)) {
                let free = (f64::from(look) * step - hold).max(0.0);
                share = share.min(((slow / speed).powi(2) + 2.0 * free / braking).sqrt());
            }
        }
        share
    }
}

fn is_seen(world: &World, place: Point) -> bool {
    unseen::is_seen(Lanes([world.sight.age(place) as f32])).0[0] > 0.0
}
