//! Which track is the person being followed, as tracks come and go.
//!
//! A laser cannot tell people apart, so everyone carries a chance of being the leader. Whoever comes into view takes
//! a share of the chance of each hidden person, by how well they fit. A wrong guess so lasts only until a better one
//! appears.

use super::{Whom, glimpse::Glimpse};
use crate::{geometry::Point, people::Person};

/// A point picks someone at most this far from it, m.
const PICK: f64 = 1.0;
/// The likelihood of coming into view as a stranger, in the units of [`Glimpse::likelihood`].
const STRANGER: f64 = 3e-3;
/// A hidden person is forgotten after this long, s, or once it is this unlikely that they are still hidden.
const MEMORY: f64 = 10.0;
const UNLIKELY: f64 = 0.02;
/// Whoever stays hidden for long has most likely been missed, so their chance fades with this time constant, s.
const FADE: f64 = 3.0;
/// Someone in view is followed rather than someone hidden who is up to this many times as likely.
const IN_VIEW: f64 = 1.8;
/// Someone who walks this much faster than the leader ever has, m/s, loses their chance at this rate, 1/s.
const HURRY: [f64; 2] = [0.2, 2.0];
/// A chance above this leaves no doubt.
const SURE: f64 = 0.9;

struct Suspect {
    glimpse: Glimpse,
    is_in_view: bool,
    /// The chance that they have not come into view since, under another track.
    presence: f64,
    /// The chance that they are the leader, given that.
    chance: f64,
}

impl Suspect {
    fn weight(&self) -> f64 {
        self.presence * self.chance
    }
}

#[derive(Default)]
pub(super) struct Leader {
    last: Option<Glimpse>,
    suspects: Vec<Suspect>,
    /// The id that an outside tracker gave them. It may know faces, so its word stands.
    reported_as: Option<u64>,
    /// The fastest that they have surely walked, m/s.
    top_speed: f64,
    now: f64,
}

impl Leader {
    /// `None` until they have been found.
    pub fn last_seen(&self) -> Option<Glimpse> {
        self.last
    }

    /// Takes everyone known at `now`. `whom` picks the leader the first time, and is in the same frame.
    pub fn update(&mut self, now: f64, whom: Whom, people: &[Person]) {
        let dt = (now - std::mem::replace(&mut self.now, now)).max(0.0);
        let seen = || people.iter().filter(|person| person.is_in_view());
        for suspect in &mut self.suspects {
            let Suspect { glimpse, is_in_view, .. } = suspect;
            let same = seen().find(|person| person.id == glimpse.person.id);
            *is_in_view =
                same.is_some_and(|same| same.is_reported() || *is_in_view && glimpse.leads_to(now, same));
            if let Some(same) = same.filter(|_| *is_in_view) {
                glimpse.renew(now, same);
                suspect.presence = 1.0;
            }
        }
        for person in seen() {
            if !self
                .suspects
                .iter()
                .any(|suspect| suspect.is_in_view && suspect.glimpse.person.id == person.id)
            {
                self.admit(person);
            }
        }
        let certain = match (self.last, whom) {
            (Some(_), _) => seen().find(|person| Some(person.id) == self.reported_as),
            (None, Whom::Id(id)) => seen().find(|person| person.id == id),
            (None, Whom::Nearest(point)) => nearest(seen(), point),
        };
        if let Some(leader) = certain {
            self.top_speed = self.top_speed.max(leader.velocity.norm());
            self.reported_as = leader.is_reported().then_some(leader.id);
            for suspect in &mut self.suspects {
                suspect.chance = f64::from(suspect.is_in_view && suspect.glimpse.person.id == leader.id);
            }
        }
        self.choose(dt);
        self.suspects.retain(|suspect| {
            suspect.weight() > UNLIKELY || suspect.presence > UNLIKELY && now - suspect.glimpse.time < MEMORY
        });
    }

    /// Shares out someone who has come into view among those who are hidden.
    fn admit(&mut self, person: &Person) {
        let now = self.now;
        let fit = |suspect: &Suspect| match suspect.is_in_view {
            true => 0.0,
            false => suspect.presence * suspect.glimpse.likelihood(now, person),
        };
        let (total, mut chance) = (self.suspects.iter().map(fit).sum::<f64>() + STRANGER, 0.0);
        for suspect in &mut self.suspects {
            let share = (fit(suspect) / total).min(suspect.presence);
            chance += share * suspect.chance;
            suspect.presence -= share;
        }
        let glimpse = Glimpse { time: now, person: *person };
        self.suspects.push(Suspect { glimpse, is_in_view: true, presence: 1.0, chance });
    }

    fn choose(&mut self, dt: f64) {
        let total: f64 = self.suspects.iter().map(Suspect::weight).sum();
        for suspect in self.suspects.iter_mut().filter(|suspect| suspect.chance > 0.0) {
            suspect.chance /= total;
            let speed = suspect.glimpse.person.velocity.norm();
            if suspect.is_in_view && suspect.chance > SURE {
                self.top_speed += (speed - self.top_speed).max(0.0) * dt.min(1.0);
            } else if !suspect.is_in_view {
                suspect.chance *= (-dt / FADE).exp();
            } else if speed > self.top_speed + HURRY[0] {
                suspect.chance *= (-HURRY[1] * dt).exp();
            }
        }
        let worth = |suspect: &&Suspect| suspect.weight() * if suspect.is_in_view { IN_VIEW } else { 1.0 };
        let likely = self.suspects.iter().filter(|suspect| suspect.weight() > 0.0);
        self.last =
            likely.max_by(|a, b| worth(a).total_cmp(&worth(b))).map(|suspect| suspect.glimpse).or(self.last);
    }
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

    #[test]
    fn a_wrong_guess_gives_way_when_the_leader_comes_back_into_view() {
        let (mut leader, whom) = (Leader::default(), Whom::Nearest(Point::zeros()));
        let mut after = |now, people: &[Person]| {
            leader.update(now, whom, people);
            leader.last_seen().unwrap().person.id - Person::FIRST_LASER_ID
        };
        after(0.0, &[walker(1, 0.0, 0.0, 1.0)]);
        assert_eq!(after(1.0, &[walker(2, 1.0, 1.65, 1.0)]), 2);
        assert_eq!(after(1.05, &[walker(2, 1.05, 1.65, 1.0), walker(3, 1.05, 0.0, 1.0)]), 3);
    }
}
