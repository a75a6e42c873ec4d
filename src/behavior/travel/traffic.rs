//! Who else moves in the robot's passage, and whether there is room for two.

use super::passage::{Passage, Station};
use crate::{
    behavior::{Obstruction, ObstructionKind},
    geometry::Point,
    world::World,
};

/// Someone faster is on their way somewhere, m/s.
const UNDER_WAY: f64 = 0.25;
/// Someone who has stopped is remembered as a mover for this long, s.
const MEMORY: f64 = 20.0;
/// Velocities and sizes are smoothed over this time, which is about a stride, s.
const SMOOTHING: f64 = 0.5;
/// Someone is known once they have been under way for this long, s.
const KNOWN: f64 = 0.4;
/// A new track this near to a remembered mover is that mover, m.
const SAME: f64 = 0.5;
/// A person's body has at most this radius, m.
const PERSON: f64 = 0.225;
/// Something of a larger radius, and wider than the robot, does not swerve, m.
const WIDE: f64 = 0.36;
/// Two pass each other only with this much to spare, in all, m.
const TO_SPARE: f64 = 0.25;
/// Something this near to an obstruction's place is part of it, m.
const AT_THE_PLACE: f64 = 0.6;

/// Room for so many is set aside, so that a cycle seldom allocates.
const USUAL_COUNT: usize = 64;

/// Someone or something that has moved lately.
#[derive(Clone, Copy)]
pub(super) struct Mover {
    pub id: u64,
    /// Where it was first seen under way.
    first: Point,
    pub position: Point,
    pub velocity: Point,
    pub radius: f64,
    pub seen_at: f64,
    moved_at: f64,
    /// How long it has been seen under way, s.
    moved_for: f64,
}

impl Mover {
    pub fn is_person(&self) -> bool {
        self.radius < PERSON
    }

    /// Whether it has moved along the passage at `station`, which a sliding door has not.
    pub fn uses(&self, station: &Station) -> bool {
        (self.position - self.first).dot(&station.onward).abs() > SAME / 2.0
    }

    pub fn is_wide(&self, world: &World) -> bool {
        self.radius > WIDE.max(world.footprint.outer_radius())
    }

    pub fn as_obstruction(&self) -> Obstruction {
        Obstruction {
            place: self.position,
            kind: if self.is_person() { ObstructionKind::Person } else { ObstructionKind::Mover },
        }
    }

    /// Whether the robot and it could pass each other at `station`.
    pub fn has_room_at(&self, station: &Station, world: &World) -> bool {
        let (own, its) = (2.0 * world.footprint.inner_radius() + TO_SPARE, 2.0 * self.radius);
        // What does not swerve keeps to the middle, and leaves half of the rest.
        let needed = its + if self.is_wide(world) { 2.0 * own - TO_SPARE } else { own };
        station.sides(world, needed).iter().sum::<f64>() >= needed
    }

    /// The same from behind, where it does not see the robot and stays so far to the left of the station, m.
    pub fn can_be_overtaken_at(&self, station: &Station, aside: f64, world: &World) -> bool {
        let needed = self.radius + 2.0 * world.footprint.inner_radius() + TO_SPARE;
        let own = Station { place: station.place + station.left() * aside, ..*station };
        own.sides(world, needed).iter().any(|side| *side >= needed)
    }
}

pub(super) struct Traffic {
    movers: Vec<Mover>,
    now: f64,
}

impl Default for Traffic {
    fn default() -> Self {
        Self { movers: Vec::with_capacity(USUAL_COUNT), now: 0.0 }
    }
}

impl Traffic {
    pub fn update(&mut self, world: &World, now: f64) {
        let dt = now - std::mem::replace(&mut self.now, now);
        let share = 1.0 - (-dt / SMOOTHING).exp();
        for person in world.people.iter().filter(|person| person.is_in_view()) {
            let is_free =
                |mover: &Mover| mover.seen_at < now - dt && (mover.position - person.position).norm() < SAME;
            let known = self
                .movers
                .iter()
                .position(|mover| mover.id == person.id)
                .or_else(|| self.movers.iter().position(is_free));
            let (id, position, velocity, radius) =
                (person.id, person.position, person.velocity, person.radius);
            let is_under_way = velocity.norm() > UNDER_WAY;
            match known.map(|index| &mut self.movers[index]) {
                Some(mover) => {
                    (mover.id, mover.position, mover.seen_at) = (id, position, now);
                    mover.velocity = mover.velocity.lerp(&velocity, share);
                    mover.radius += (radius - mover.radius) * share;
                    if is_under_way {
                        (mover.moved_at, mover.moved_for) = (now, mover.moved_for + dt);
                    }
                }
                None if is_under_way => self.movers.push(Mover {
                    id,
                    first: position,
                    position,
                    velocity,
                    radius,
                    seen_at: now,
                    moved_at: now,
                    moved_for: 0.0,
                }),
                None => (),
            }
        }
        // One who was lost from view while under way is not where they were last seen.
        self.movers.retain(|mover| {
            now - mover.moved_at < MEMORY
                && (now - mover.seen_at < 2.0 * SMOOTHING || mover.velocity.norm() < 2.0 * UNDER_WAY)
        });
    }

    /// Those who take up the `passage`, each with their station and their speed along it. That is 0 unless they are under way.
    pub fn in_passage<'a>(
        &'a self,
        passage: &'a Passage,
        world: &World,
    ) -> impl Iterator<Item = (Mover, Station, f64)> + use<'a> {
        let reach = world.footprint.inner_radius() + TO_SPARE;
        self.movers.iter().filter(|mover| mover.moved_for >= KNOWN).filter_map(move |mover| {
            let (station, _) =
                passage.locate(mover.position).filter(|(_, apart)| *apart < mover.radius + reach)?;
            let (speed, is_in_view) =
                (mover.velocity.dot(&station.onward), self.now - mover.seen_at < SMOOTHING);
            // Someone who crosses is soon gone.
            let is_along = speed.abs() > UNDER_WAY.max(mover.velocity.norm() / 2.0);
            Some((*mover, station, if is_along && is_in_view { speed } else { 0.0 }))
        })
    }

    /// Whether that mover is seen to be on its way somewhere.
    pub fn is_under_way(&self, id: u64) -> bool {
        let mut known = self.movers.iter().filter(|mover| mover.moved_for >= KNOWN);
        known.any(|mover| mover.id == id && self.now - mover.moved_at < SMOOTHING)
    }

    /// Whether anyone has been under way within `reach` of `place` in the last `span`, s.
    pub fn has_stirred_near(&self, place: Point, reach: f64, span: f64) -> bool {
        self.movers
            .iter()
            .any(|mover| self.now - mover.moved_at < span && (mover.position - place).norm() < reach)
    }

    /// What sort of thing is at `place`.
    pub fn identify(&self, world: &World, passage: &Passage, place: Point) -> Obstruction {
        let is_there = |centre: Point, radius: f64| (centre - place).norm() < radius + AT_THE_PLACE;
        let uses_passage =
            |mover: &Mover| passage.locate(place).is_none_or(|(station, _)| mover.uses(&station));
        let mut movers = self.movers.iter().filter(|mover| {
            mover.moved_for >= KNOWN && is_there(mover.position, mover.radius) && uses_passage(mover)
        });
        let standing = world
            .scene
            .bystanders
            .iter()
            .filter(|one| one.is_likely() && is_there(one.body.centre, one.body.radius));
        let kind = match standing.map(|one| one.body.radius).reduce(f64::min) {
            Some(..PERSON) => ObstructionKind::Person,
            Some(_) => ObstructionKind::Mover,
            None => movers.next().map_or(ObstructionKind::Fixed, |mover| mover.as_obstruction().kind),
        };
        Obstruction { place, kind }
    }
}
