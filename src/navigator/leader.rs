//! Which track is the person being followed, as tracks come and go.

use super::Whom;
use crate::{geometry::Point, people::Person};

/// A point picks someone at most this far from it, m.
const PICK: f64 = 1.0;
/// A laser track whose position has a larger variance is coasting unseen, m².
const COASTING: f64 = 0.015;
/// Someone hidden is expected to keep their velocity for this long, s.
const MOMENTUM: f64 = 1.5;
/// The spread of where they reappear: at once, m; then each second, standing, m/s; and the added share of their speed.
const SPREAD: [f64; 3] = [0.2, 0.1, 0.45];
/// Someone who stops does so within this distance, m.
const STOPPING: f64 = 0.4;
/// They reappear within this many spreads.
const GATE: f64 = 2.5;
/// The speed that counts as walking towards a place, m/s.
const INBOUND: f64 = 0.2;
/// Someone else is remembered for this long out of view, s.
const MEMORY: f64 = 10.0;
/// Someone else's track stays theirs across a gap this short, s.
const BLINK: f64 = 0.3;
/// The velocity that predicts a hidden person is smoothed over this time, since a half-hidden body seems to swerve, s.
const SMOOTHING: f64 = 0.3;

/// Someone as they were last seen.
#[derive(Clone, Copy)]
pub(super) struct Glimpse {
    pub time: f64,
    pub person: Person,
}

impl Glimpse {
    /// How many spreads `person` is from where this one is expected, and twice the negative log likelihood of that.
    fn fit(&self, now: f64, person: &Person) -> (f64, f64) {
        let (hidden, Person { position, velocity, .. }) = ((now - self.time).max(0.0), self.person);
        let spread = SPREAD[0] + (SPREAD[1] + SPREAD[2] * velocity.norm()) * hidden;
        let (offset, walk) = (person.position - position, velocity * hidden.min(MOMENTUM));
        let apart = (offset - walk).norm() / spread;
        let change = (person.velocity - velocity).norm() / (0.6 + 0.3 * hidden).min(1.0);
        let walked_on = (apart, apart.powi(2) + change.powi(2) + 4.0 * spread.ln());
        // People often vanish just as they stop, behind the others in a queue.
        let spread = SPREAD[0] + SPREAD[1] * hidden;
        let apart = (offset - walk.cap_magnitude(STOPPING)).norm().min(offset.norm()) / spread;
        let stopped =
            (apart, apart.powi(2) + (person.velocity.norm() / 0.3).powi(2) + 4.0 * spread.ln() + 1.0);
        if stopped.1 < walked_on.1 { stopped } else { walked_on }
    }

    fn renew(&mut self, now: f64, person: &Person) {
        let share = ((now - self.time) / SMOOTHING).clamp(0.0, 1.0);
        let velocity = self.person.velocity.lerp(&person.velocity, share);
        *self = Self { time: now, person: Person { velocity, ..*person } };
    }
}

/// Keeps everyone else in mind too, since knowing who the leader is not is what stops a swap.
#[derive(Default)]
pub(super) struct Leader {
    last: Option<Glimpse>,
    others: Vec<Glimpse>,
}

impl Leader {
    /// `None` until they have been found.
    pub fn last_seen(&self) -> Option<Glimpse> {
        self.last
    }

    /// Takes everyone known at `now`. `whom` picks the leader the first time, and is in the same frame.
    pub fn update(&mut self, now: f64, whom: Whom, people: &[Person]) {
        let seen = || people.iter().filter(|person| is_in_view(person));
        let found = match (self.last, whom) {
            (Some(last), _) => self.recognise(now, &last, people),
            (None, Whom::Id(id)) => seen().find(|person| person.id == id),
            (None, Whom::Nearest(point)) => nearest(seen(), point),
        };
        if let Some(person) = found {
            self.last.get_or_insert(Glimpse { time: now, person: *person }).renew(now, person);
        }
        let leader = found.map(|person| person.id);
        self.others.retain(|other| now - other.time < MEMORY && Some(other.person.id) != leader);
        for person in seen().filter(|person| Some(person.id) != leader) {
            match self.others.iter_mut().find(|other| other.person.id == person.id) {
                Some(other) => other.renew(now, person),
                None => self.others.push(Glimpse { time: now, person: *person }),
            }
        }
    }

    fn recognise<'a>(&self, now: f64, last: &Glimpse, people: &'a [Person]) -> Option<&'a Person> {
        let seen = || people.iter().filter(|person| is_in_view(person));
        // An outside tracker may know faces, so its word stands. A laser track can jump to a neighbour while hidden.
        let is_unbroken = |person: &Person| {
            person.id < Person::FIRST_LASER_ID || (now - last.time < BLINK && last.fit(now, person).0 < GATE)
        };
        if let Some(same) = seen().find(|person| person.id == last.person.id && is_unbroken(person)) {
            return Some(same);
        }
        let cost = |person: &'a Person| {
            let (apart, cost) = last.fit(now, person);
            let cost = cost - bonus(last, person);
            let explains = |other: &Glimpse| match other.person.id == person.id {
                true if now - other.time < BLINK => !is_twin(now, last, person),
                true => other.fit(now, person).1 - bonus(other, person) < cost,
                false if person.id == last.person.id => false,
                false => seen().all(|each| each.id != other.person.id) && other.fit(now, person).1 < cost,
            };
            // Someone far off who walks towards the leader's last place has not come from it.
            let away = person.position - last.person.position;
            let is_inbound = away.norm() > PICK && person.velocity.dot(&away) < -INBOUND * away.norm();
            (apart < GATE && !is_inbound && !self.others.iter().any(explains)).then_some((cost, person))
        };
        seen().filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, person)| person)
    }
}

/// What keeping an id is worth, in the units of [`Glimpse::fit`].
fn bonus(glimpse: &Glimpse, person: &Person) -> f64 {
    if glimpse.person.id == person.id { 3.0 } else { 0.0 }
}

/// Whether a second track lay on the leader's own body as the first one ended.
fn is_twin(now: f64, last: &Glimpse, person: &Person) -> bool {
    now - last.time < BLINK && (person.position - last.person.position).norm() < last.person.radius
}

pub(super) fn is_in_view(person: &Person) -> bool {
    person.id < Person::FIRST_LASER_ID || person.covariance[(0, 0)].max(person.covariance[(1, 1)]) < COASTING
}

fn nearest<'a>(people: impl Iterator<Item = &'a Person>, point: Point) -> Option<&'a Person> {
    let apart = |person: &Person| (person.position - point).norm();
    people.filter(|person| apart(person) < PICK).min_by(|a, b| apart(a).total_cmp(&apart(b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn walker(id: u64, x: f64, y: f64, speed: f64) -> Person {
        let (position, velocity) = (Point::new(x, y), Point::new(speed, 0.0));
        Person { id: Person::FIRST_LASER_ID + id, position, velocity, radius: 0.2, ..Person::default() }
    }

    /// Who leads after track 1 has walked along y = 0 and track 2 along y = 0.6, and `later` are seen 1 s on.
    fn leader_among(later: &[Person]) -> u64 {
        let (mut leader, whom) = (Leader::default(), Whom::Nearest(Point::zeros()));
        leader.update(0.0, whom, &[walker(2, 0.0, 0.6, 1.0), walker(1, 0.0, 0.0, 1.0)]);
        leader.update(1.0, whom, later);
        leader.last_seen().unwrap().person.id - Person::FIRST_LASER_ID
    }

    #[test]
    fn the_leader_is_found_again_under_a_new_id() {
        assert_eq!(leader_among(&[walker(2, 1.0, 0.6, 1.0), walker(3, 1.1, -0.2, 1.0)]), 3);
    }

    #[test]
    fn a_companion_or_someone_far_off_is_not_taken_for_the_leader() {
        for other in [walker(2, 1.0, 0.6, 1.0), walker(3, 1.0, 0.6, 1.0), walker(3, 1.0, -4.0, 1.0)] {
            assert_eq!(leader_among(&[other]), 1);
        }
    }
}
