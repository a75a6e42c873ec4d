//! The tactic at a shut way: drive up to it, and wait for as long as that is expected to beat the way round.

use super::{passage::Passage, stopover::Stopover};
use crate::{
    behavior::{Context, ShutWay},
    geometry::Point,
    scene::rings,
    world::World,
};

/// The robot waits with this gap to the obstruction: near enough for a door's sensor, and for people to see why, m.
const GAP: f64 = 0.75;
/// It keeps this far to the side of the way if it can, so that whoever comes through has room, m.
const ASIDE: f64 = 0.5;
/// Places are tried this far apart, and up to this much further off than is wanted, m.
const SPACING: f64 = 0.15;
const FURTHER: f64 = 1.5;
/// What has only just been found is expected to stay this long, s.
const FRESH_WAIT: f64 = 4.0;

/// Whether waiting is expected to be quicker than the way round, for a robot that has `waited` so long.
///
/// Waits have a heavy tail, so what has stayed for some time is expected to stay as long again. The drive up to the
/// obstruction and back is lost too, if it stays.
pub(super) fn beats_the_detour(shut: &ShutWay, waited: f64, world: &World) -> bool {
    let drive = ((shut.place - world.robot.pose.position).norm() - distance(world)).max(0.0);
    FRESH_WAIT + waited + 2.0 * drive / world.config.robot.max_speed < shut.delay
}

/// Where to wait for the obstruction at `place`: on this side of it, with a view of it, and beside the way.
pub(super) fn stopover(place: Point, passage: &Passage, world: &World, context: &Context) -> Stopover {
    let (robot, wanted) = (world.robot.pose.position, distance(world));
    let end = passage.locate(place).map_or(0.0, |(station, _)| station.along);
    let cost = |candidate: Point| {
        let (station, aside) = passage.locate(candidate).filter(|(station, _)| station.along < end)?;
        let (apart, is_left) =
            ((candidate - place).norm(), (candidate - station.place).dot(&station.left()) > 0.0);
        let is_wrong_side = is_left == (world.config.people.keep_to.sign() > 0.0);
        let lacking = (world.footprint.inner_radius() + ASIDE - aside).max(0.0);
        let cost = 2.0 * (apart - wanted).abs()
            + lacking
            + SPACING * (f64::from(is_wrong_side) + (candidate - robot).norm());
        (apart > wanted - SPACING && is_open(world, station.place, candidate)).then_some(cost)
    };
    let spot =
        world.scene.best_free_place(rings(place, SPACING, wanted + FURTHER), world.standing_room(), cost);
    // Where the robot could not turn, it waits on the way itself.
    let on_the_way = || {
        Some(passage.between(0.0, end).rev().find(|station| (station.place - place).norm() >= wanted)?.place)
    };
    Stopover::new(spot.or_else(on_the_way).unwrap_or(robot), place, context)
}

/// Whether a robot that waits leaves less than half of the gap that it should.
pub(super) fn is_too_near(stopover: &Stopover, world: &World) -> bool {
    (stopover.watched - world.robot.pose.position).norm() < distance(world) - GAP / 2.0
}

/// Where someone stands so near the way just ahead that the planner may not dare to pass, though the field would.
pub(super) fn someone_by_the_way(passage: &Passage, world: &World) -> Option<Point> {
    let people = world.scene.bystanders.iter().filter(|one| one.is_likely());
    let by_the_way = people.filter_map(|one| {
        let (station, aside) = passage.locate(one.body.centre)?;
        let is_near = aside < one.body.radius + world.footprint.outer_radius() + ASIDE;
        (is_near && (0.0..distance(world) + FURTHER).contains(&station.along))
            .then_some((one.body.centre, aside))
    });
    by_the_way.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place)
}

fn distance(world: &World) -> f64 {
    world.footprint.outer_radius() + GAP
}

/// Whether no wall lies between two places.
fn is_open(world: &World, from: Point, to: Point) -> bool {
    let steps = ((to - from).norm() / world.config.field.resolution).ceil();
    (0..steps as u32).all(|step| world.scene.allows(from.lerp(&to, f64::from(step) / steps)))
}
