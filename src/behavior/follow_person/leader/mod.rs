//! Which track is the person being followed, as tracks come and go.
//!
//! A laser cannot tell people apart, so whoever comes into view may be anyone who was hidden, or a stranger. The
//! question stays open for some seconds: a wrong guess is undone by whoever appears later, or by a hiding place that
//! turns out empty.

mod lineage;
#[cfg(test)]
mod tests;
mod tracklet;
mod view;
mod whereabouts;

pub(super) use view::view;

use crate::{behavior::Whom, geometry::Point, people::Person};
use lineage::{Evidence, Lineage};
use rand::{SeedableRng, rngs::SmallRng};
use tracklet::{Glimpse, Tracklet};
use whereabouts::{Visibility, Whereabouts};

/// A point picks someone at most this far from it, m.
const PICK: f64 = 1.0;
/// Only this many people round the leader are weighed, and this many tracklets kept.
const MOST_IN_VIEW: usize = 64;
const MOST_KEPT: usize = 4 * MOST_IN_VIEW;
/// Particles for someone who goes out of view within [`NEAR`] of the leader.
const NEAR_PARTICLES: usize = 400;
/// Particles for anyone else.
const FAR_PARTICLES: usize = 48;
const NEAR: f64 = 3.0;
/// A hidden person is forgotten after this long, s, unless their chance of being the leader is above this.
const MEMORY: f64 = 10.0;
const UNLIKELY: f64 = 0.02;
/// Someone in view is followed rather than someone hidden who is up to this many times as likely.
const IN_VIEW: f64 = 1.8;
/// An outside tracker may renumber someone hidden for up to this long. Later, only their own id will do, s.
const RENUMBERING: f64 = 2.0;
/// A chance above this leaves no doubt.
const SURE: f64 = 0.9;

pub(super) struct Leader {
    last: Option<Glimpse>,
    /// In the order in which they came into view, which is also the lineage's.
    tracklets: Vec<Tracklet>,
    lineage: Lineage,
    /// The id that an outside tracker gave them. It may know faces, so its word stands.
    reported_as: Option<u64>,
    /// The fastest that they have surely walked, m/s.
    top_speed: f64,
    now: f64,
    rng: SmallRng,
}

impl Leader {
    pub fn new() -> Self {
        Self {
            last: None,
            tracklets: Vec::new(),
            lineage: Lineage::default(),
            reported_as: None,
            top_speed: 0.0,
            now: 0.0,
            rng: SmallRng::seed_from_u64(0),
        }
    }

    /// `None` until they have been found.
    pub fn last_seen(&self) -> Option<Glimpse> {
        self.last
    }

    /// Takes the `people` known at `now`. `whom` picks the leader the first time, and is in the same frame.
    pub fn update(&mut self, now: f64, whom: Whom, people: &[Person], visibility: &impl Visibility) {
        let dt = now - std::mem::replace(&mut self.now, now);
        let mut seen: Vec<_> = people.iter().filter(|person| person.is_in_view()).collect();
        let certain = self.certain_among(&seen, whom);
        let Some(centre) = certain.or(self.last.map(|last| last.person)).map(|leader| leader.position) else {
            return;
        };
        if seen.len() > MOST_IN_VIEW {
            seen.sort_by(|a, b| (a.position - centre).norm().total_cmp(&(b.position - centre).norm()));
            seen.truncate(MOST_IN_VIEW);
        }
        self.observe(seen, centre, visibility);
        self.search(dt.clamp(1e-3, 1.0), visibility);
        self.link();
        if let Some(leader) = certain {
            self.reported_as = visibility.is_reported(leader.id).then_some(leader.id);
            self.appoint(&leader);
        }
        self.choose();
        self.forget();
    }

    fn certain_among(&self, seen: &[&Person], whom: Whom) -> Option<Person> {
        let mut seen = seen.iter().map(|person| **person);
        match (self.last, whom) {
            (Some(_), _) => seen.find(|person| Some(person.id) == self.reported_as),
            (None, Whom::Id(id)) => seen.find(|person| person.id == id),
            (None, Whom::Nearest(point)) => {
                let apart = |person: &Person| (person.position - point).norm();
                seen.filter(|person| apart(person) < PICK).min_by(|a, b| apart(a).total_cmp(&apart(b)))
            }
        }
    }

    /// Extends, ends and begins tracklets.
    fn observe(&mut self, mut seen: Vec<&Person>, leader: Point, visibility: &impl Visibility) {
        for tracklet in self.tracklets.iter_mut().filter(|tracklet| tracklet.is_in_view()) {
            if let Some(index) = seen.iter().position(|person| tracklet.leads_to(self.now, person)) {
                tracklet.extend(self.now, seen.swap_remove(index));
            } else {
                let person = &tracklet.last.person;
                let count =
                    if (person.position - leader).norm() > NEAR { FAR_PARTICLES } else { NEAR_PARTICLES };
                tracklet.whereabouts = Some(Whereabouts::new(person, count, &mut self.rng));
            }
        }
        for newcomer in seen {
            self.tracklets.push(Tracklet::new(self.now, newcomer, visibility.is_reported(newcomer.id)));
            self.lineage.push();
        }
    }

    /// Moves the hidden on. They cannot be where someone is who has been in view for a while.
    fn search(&mut self, dt: f64, visibility: &impl Visibility) {
        let known = self.tracklets.iter().filter(|tracklet| tracklet.is_in_view() && !tracklet.is_young());
        let others: Vec<_> = known.map(|tracklet| tracklet.last.person.position).collect();
        for hidden in self.tracklets.iter_mut().filter_map(|tracklet| tracklet.whereabouts.as_mut()) {
            hidden.advance(dt, visibility, &others, &mut self.rng);
        }
    }

    /// Links those who have just come into view to everyone hidden whom they could be.
    fn link(&mut self) {
        let longest_hidden = self.reported_as.map_or(f64::INFINITY, |_| RENUMBERING);
        for (index, later) in self.tracklets.iter().enumerate() {
            if later.is_in_view() && later.is_young() {
                let earlier = self.tracklets[..index].iter();
                self.lineage.link(index, earlier.map(|earlier| earlier.likelihood(later, longest_hidden)));
            }
        }
    }

    fn appoint(&mut self, leader: &Person) {
        let is_theirs = |tracklet: &Tracklet| tracklet.is_in_view() && tracklet.last.person.id == leader.id;
        if let Some(index) = self.tracklets.iter().position(is_theirs) {
            self.lineage.appoint(index);
        }
    }

    fn choose(&mut self) {
        self.lineage.solve(self.tracklets.iter().map(|tracklet| Evidence {
            unseen: tracklet.chance_unseen(),
            likeness: tracklet.likeness(self.top_speed),
        }));
        let worth = |(tracklet, chance): &(&Tracklet, f64)| match tracklet.is_in_view() {
            true => chance * IN_VIEW,
            false => *chance,
        };
        let suspects = self.tracklets.iter().zip(self.lineage.chances()).filter(|(_, chance)| *chance > 0.0);
        if let Some((best, chance)) = suspects.max_by(|a, b| worth(a).total_cmp(&worth(b))) {
            self.last = Some(best.last);
            if chance > SURE {
                self.top_speed = self.top_speed.max(best.top_speed);
            }
        }
    }

    /// Drops those who have long been hidden, once their own past is settled.
    fn forget(&mut self) {
        loop {
            let is_full = self.tracklets.len() > MOST_KEPT;
            let is_gone = |(index, (tracklet, chance)): (usize, (&Tracklet, f64))| {
                let is_past = self.now - tracklet.last.time > MEMORY && self.lineage.is_root(index);
                !tracklet.is_in_view() && chance <= UNLIKELY && (is_past || is_full)
            };
            let mut suspects = self.tracklets.iter().zip(self.lineage.chances()).enumerate();
            let Some(index) = suspects.position(is_gone) else { return };
            drop(suspects);
            self.tracklets.remove(index);
            self.lineage.remove(index);
        }
    }
}
