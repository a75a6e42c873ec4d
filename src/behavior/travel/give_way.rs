//! The tactic where two cannot pass: go to a bay, a side corridor or the last room, and let the other by.
//!
//! People and wide things have the right of way. Two robots settle it with no messages. Each works out both ways to a
//! refuge, and the one with the shorter yields. The compass breaks a tie. If their views differ, both yield or neither
//! does, and random waits then part them.

use super::{
    passage::{Passage, SPACING, Station},
    stopover::Stopover,
    traffic::{Mover, Traffic},
};
use crate::{
    behavior::{Answer, Context, Obstruction, Status},
    field::Target,
    geometry::Point,
    world::World,
};
use rand::{Rng, rngs::SmallRng};
use std::ops::Range;

/// Two need room for this far to each side of where they would meet, m.
const MEETING: f64 = 1.0;
/// At a narrow place that is shorter, the planner lets a person through by itself, and loses less time, m.
const DOORWAY: f64 = 0.9;
/// A refuge leaves the other at least this gap, and this much more if there is room, m.
const BERTH: f64 = 0.15;
const MORE_BERTH: f64 = 0.45;
/// The way into a refuge is tried in steps of this, m.
const STEP: f64 = 0.1;
/// Ways to a refuge that differ by less are a tie, m.
const TIE: f64 = 1.0;
/// In a tie, the robot that heads this way on the map has the right of way. Few corridors lie square to it.
const RIGHT_OF_WAY: Point = Point::new(0.85, 0.53);
/// The robot waits this much longer than the other should need to come, s.
const GRACE: Range<f64> = 1.0..7.0;
/// The other is taken to come at least this fast, m/s.
const SLOWEST: f64 = 0.4;
/// Someone who has come by is clear after this long, s.
const CLEARING: f64 = 0.5;
/// The planner is led to a far refuge by places at this share of its window's side.
const LEAD: f64 = 0.35;

pub(super) struct GiveWay {
    /// As it was when the robot began to yield.
    passage: Passage,
    /// Where the refuge opens off the passage, m.
    entrance: f64,
    stopover: Stopover,
    /// As it was when last seen coming.
    other: Mover,
    /// When the robot goes on, unless it sees someone still coming.
    until: f64,
    /// From the robot to the refuge, m.
    left: f64,
}

/// Whoever comes first towards the robot and cannot pass it where they would meet, with their station.
pub(super) fn conflict(traffic: &Traffic, passage: &Passage, world: &World) -> Option<(Mover, Station)> {
    let oncoming =
        traffic.in_passage(passage, world).filter(|(_, station, speed)| station.along > 0.0 && *speed < 0.0);
    let conflicts = oncoming.filter(|(other, station, speed)| {
        let meeting = meeting(station, -speed, world);
        let round_it = passage.between(meeting - MEETING, meeting + MEETING);
        let narrow = round_it.filter(|station| !other.has_room_at(station, world)).count() as f64 * SPACING;
        narrow > if other.is_person() { DOORWAY } else { 0.0 }
    });
    conflicts.min_by(|a, b| a.1.along.total_cmp(&b.1.along)).map(|(other, station, _)| (other, station))
}

/// How far along the passage the robot would meet someone who comes from `station` at `speed`.
fn meeting(station: &Station, speed: f64, world: &World) -> f64 {
    let own = world.speed_limit_here().min(world.config.robot.max_speed);
    station.along * own / (own + speed)
}

impl GiveWay {
    /// Yields to the `other`, who is at `station`, if the robot has a refuge and not the right of way.
    ///
    /// In a `standoff` it has lost that right.
    pub fn begin(
        (other, station): (Mover, Station),
        is_standoff: bool,
        passage: &Passage,
        world: &World,
        context: &Context,
        rng: &mut SmallRng,
    ) -> Option<Self> {
        let passage = &passage.carried_back(world);
        // The robot must be out of the way before the other is there. A person walks round it if it is late.
        let early = if other.is_person() { MEETING } else { 2.0 * MEETING };
        let in_time = (meeting(&station, other.velocity.norm(), world) - other.radius - early).max(0.0);
        let onward = passage.between(0.0, in_time).rev();
        let (entrance, refuge) =
            refuge(onward.chain(passage.between(f64::MIN, 0.0).rev()), &other, passage, world)?;
        let own = (-entrance).max(0.0);
        let theirs = || {
            let beyond = passage.between(station.along - MEETING, f64::MAX);
            self::refuge(beyond, &other, passage, world)
                .map_or(f64::INFINITY, |(along, _)| (along - station.along).max(0.0))
        };
        let yields = is_standoff
            || other.is_person()
            || other.is_wide(world)
            || match own - theirs() {
                longer if longer.abs() > TIE => longer < 0.0,
                _ => world.scene.odom_in_map.rotate(station.onward).dot(&RIGHT_OF_WAY) < 0.0,
            };
        let watched = passage.between(entrance, entrance + 2.0 * MEETING).next_back()?.place;
        let until = context.free_time
            + (station.along - entrance) / other.velocity.norm().max(SLOWEST)
            + rng.random_range(GRACE);
        let stopover = Stopover::new(refuge, watched, context);
        yields.then(|| Self {
            passage: passage.clone(),
            entrance,
            stopover,
            other,
            until,
            left: f64::INFINITY,
        })
    }

    /// `None` once the robot may go on.
    pub fn step(&mut self, traffic: &Traffic, world: &World, context: &Context) -> Option<Answer> {
        let (now, robot) = (context.free_time, world.robot.pose.position);
        let (own, _) = self.passage.locate(robot)?;
        self.left = (own.along - self.entrance).abs().max((self.stopover.place - robot).norm());
        let coming = traffic.in_passage(&self.passage, world).filter(|(_, _, speed)| *speed < 0.0);
        let coming = coming.filter(|(other, station, _)| {
            // A stream of people never ends, so the robot takes its turn.
            let is_awaited = !other.is_person() || other.id == self.other.id;
            is_awaited && station.along > self.entrance.min(own.along) - other.radius
        });
        if let Some((other, station, _)) = coming.max_by(|a, b| a.1.along.total_cmp(&b.1.along)) {
            self.other = other;
            self.until = now
                + (station.along - self.entrance).max(0.0) / other.velocity.norm().max(SLOWEST)
                + CLEARING;
        }
        let is_over = now > self.until
            && (self.stopover.arrived_at.is_some() || now - self.other.seen_at < 2.0 * CLEARING);
        (!is_over && !self.person_has_left(traffic, &own, now))
            .then(|| self.stopover.step(world, context, self.left, [Status::Yielding; 2]))
    }

    /// Whether the other is a person who has squeezed past the robot's `own` station, or is seen to walk elsewhere.
    fn person_has_left(&self, traffic: &Traffic, own: &Station, now: f64) -> bool {
        let other = &self.other;
        let is_past = |(station, _): (Station, f64)| station.along < own.along - other.radius;
        let has_turned_off = now - other.seen_at > CLEARING && traffic.is_under_way(other.id);
        other.is_person() && (has_turned_off || self.passage.locate(other.position).is_some_and(is_past))
    }

    pub fn target(&self, world: &World) -> Target {
        let lead = LEAD * world.config.field.window;
        let is_in_reach = |place: &Point| (place - world.robot.pose.position).amax() < lead;
        if is_in_reach(&self.stopover.place) {
            return self.stopover.target();
        }
        let apart = |station: &&Station| (station.along - self.entrance).abs();
        let in_reach = self.passage.stations.iter().filter(|station| is_in_reach(&station.place));
        let position = in_reach
            .min_by(|a, b| apart(a).total_cmp(&apart(b)))
            .map_or(self.stopover.place, |station| station.place);
        Target { speed: world.config.robot.max_speed, ..Target::within(MEETING / 2.0, position) }
    }

    pub fn obstruction(&self) -> Obstruction {
        self.other.as_obstruction()
    }
}

/// The first of these `stations` off which the robot can stand clear of the `other`, and the place there.
fn refuge<'a>(
    mut stations: impl Iterator<Item = &'a Station>,
    other: &Mover,
    passage: &Passage,
    world: &World,
) -> Option<(f64, Point)> {
    let (half_width, usual_side) =
        (world.footprint.inner_radius(), -f64::from(world.config.people.keep_to.sign()));
    let needed = other.radius + half_width + BERTH + (world.footprint.outer_radius() - half_width) / 2.0;
    stations.find_map(|station| {
        let sides = [1.0, -1.0].map(|side| station.left() * side * if usual_side < 0.0 { -1.0 } else { 1.0 });
        let deepest = sides.into_iter().filter_map(|outward| {
            let places = (1..=((needed + MORE_BERTH) / STEP).ceil() as u32)
                .map(|step| station.place + outward * (f64::from(step) * STEP));
            let fits = places
                .take_while(|place| world.scene.has_room(*place, half_width + world.config.safety.margin));
            let clear = fits.filter_map(|place| {
                Some((place, passage.locate(place)?.1)).filter(|(_, aside)| *aside >= needed)
            });
            clear.filter(|(place, _)| world.scene.has_room(*place, world.standing_room())).last()
        });
        let (place, _) =
            deepest.reduce(|first, second| if second.1 > first.1 + STEP { second } else { first })?;
        Some((station.along, place))
    })
}
