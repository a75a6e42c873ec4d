//! How one person walks: optimal reciprocal collision avoidance (van den Berg et al. 2011), within human limits.

use crate::{
    geometry::{Footprint, Point, Pose},
    sim::{Pedestrian, World},
};
use dodgy_2d::{Agent, AvoidanceOptions, Vec2};
use std::borrow::Cow;

/// People heed those within this distance, m.
const NOTICE: f64 = 3.5;
/// And look this far ahead, s.
const FORESIGHT: f32 = 1.5;
/// Each keeps this much room round their body, m.
const PERSONAL_SPACE: f64 = 0.05;
/// m/s².
const ACCELERATION: f64 = 2.5;
/// Someone who is held up bears right by up to this angle, which ends stand-offs, rad.
const SIDESTEP: f64 = 0.9;

/// The velocity for the next `dt` of someone who would like `wish`, and usually walks at `speed`.
pub(super) fn choose(
    person: &Pedestrian,
    wish: Point,
    speed: f64,
    everyone: &[Pedestrian],
    world: &World,
    dt: f64,
) -> Point {
    let here = person.body.centre;
    let vector = |point: Point| Vec2::new(point.x as f32, point.y as f32);
    let agent = |other: &Pedestrian| Agent {
        position: vector(other.body.centre - here),
        velocity: vector(other.velocity),
        radius: (other.body.radius + PERSONAL_SPACE) as f32,
        // Two who move share the effort equally. Whoever stands is walked round.
        avoidance_responsibility: if other.velocity.norm() > 0.05 { 1.0 } else { 0.05 },
    };
    let is_near =
        |other: &Pedestrian| (1e-6..NOTICE + other.body.radius).contains(&(other.body.centre - here).norm());
    let posts = world.posts.iter().map(|post| Pedestrian::standing(0, *post));
    let near: Vec<_> = everyone
        .iter()
        .copied()
        .chain(posts)
        .filter(is_near)
        .map(|other| Cow::Owned(agent(&other)))
        .collect();
    let options =
        AvoidanceOptions { obstacle_margin: 0.0, time_horizon: FORESIGHT, obstacle_time_horizon: FORESIGHT };
    let avoid = |wish: Point| {
        let top = 1.2 * speed as f32;
        let velocity =
            agent(person).compute_avoiding_velocity(&near, &[], vector(wish), top, dt as f32, &options);
        Point::new(velocity.x.into(), velocity.y.into())
    };
    let hindrance = 1.0 - avoid(wish).dot(&wish) / wish.norm_squared().max(1e-9);
    let chosen = avoid(Pose::new(0.0, 0.0, -SIDESTEP * hindrance.clamp(0.0, 1.0)).rotate(wish));
    person.velocity + (chosen - person.velocity).cap_magnitude(ACCELERATION * dt)
}

/// Moves them on for `dt`, sliding along any scenery in the way.
pub(super) fn walk(person: &mut Pedestrian, world: &World, dt: f64) {
    if person.velocity == Point::zeros() {
        return;
    }
    let (here, body) = (person.body.centre, Footprint::Round(person.body.radius));
    let gap = |position| world.gap(&body, &Pose { position, yaw: 0.0 }, 0.01);
    let turns = [0.0, -0.5, 0.5, -1.0, 1.0, -1.4, 1.4];
    let mut ways =
        turns.into_iter().map(|turn: f64| Pose::new(0.0, 0.0, turn).rotate(person.velocity) * turn.cos());
    let is_open = |velocity: &Point| {
        let after = gap(here + velocity * dt);
        after > 0.0 || after > gap(here)
    };
    person.velocity = ways.find(is_open).unwrap_or_default();
    person.body.centre += person.velocity * dt;
}
