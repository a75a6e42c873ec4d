//! One unbroken view of one person.

use super::whereabouts::{Whereabouts, student};
use crate::{behavior::follow_person::WALKING, geometry::Point, people::Person};
use std::collections::VecDeque;

/// A track that moves further than this between two looks has jumped to someone else, m.
const JUMP: f64 = 0.25;
/// Their speed is taken over a stride, s.
const STRIDE: f64 = 1.0;
/// It takes this long to see how someone is walking, s.
const YOUTH: f64 = 0.3;
/// The standard deviation of someone's velocity when they come into view, m/s.
const FIRST_VELOCITY_SD: f64 = 0.65;
/// The same once their tracklet has grown up, m/s.
const GROWN_VELOCITY_SD: f64 = 0.25;
/// The chance that someone is missed in plain view.
const MISSED: f64 = 0.003;
/// The chance that a young track was nobody at all, or that someone does what no model foresees.
const WHIM: f64 = 0.05;
/// Outpacing the leader by this much makes someone e times less like them, m/s.
const HURRY: f64 = 0.15;

#[derive(Clone, Copy)]
pub struct Glimpse {
    pub time: f64,
    pub person: Person,
}

pub(super) struct Tracklet {
    first: Glimpse,
    pub last: Glimpse,
    /// Whether an outside tracker gives it.
    is_reported: bool,
    /// `None` while they are in view.
    pub whereabouts: Option<Whereabouts>,
    /// When they were where, over the last stride.
    trail: VecDeque<(f64, Point)>,
    /// The speed of their fastest stride, m/s.
    pub top_speed: f64,
}

impl Tracklet {
    pub fn new(now: f64, person: &Person, is_reported: bool) -> Self {
        let glimpse = Glimpse { time: now, person: *person };
        Self {
            first: glimpse,
            last: glimpse,
            is_reported,
            whereabouts: None,
            trail: VecDeque::new(),
            top_speed: 0.0,
        }
    }

    pub fn is_in_view(&self) -> bool {
        self.whereabouts.is_none()
    }

    pub fn is_young(&self) -> bool {
        self.age() < YOUTH
    }

    fn age(&self) -> f64 {
        self.last.time - self.first.time
    }

    /// Whether `person`, a moment later, is this one still.
    pub fn leads_to(&self, now: f64, person: &Person) -> bool {
        let Glimpse { time, person: last } = self.last;
        let expected = last.position + last.velocity * (now - time);
        person.id == last.id && (self.is_reported || (person.position - expected).norm() < JUMP)
    }

    pub fn extend(&mut self, now: f64, person: &Person) {
        let (dt, age) = ((now - self.last.time).max(0.0), now - self.first.time);
        let velocity = if self.is_reported {
            person.velocity
        } else if self.is_young() && age > 0.3 * YOUTH {
            // The tracker's velocity may still be that of whoever had this id before.
            (person.position - self.first.person.position) / age
        } else {
            self.last.person.velocity.lerp(&person.velocity, (dt / YOUTH).min(1.0))
        };
        self.last = Glimpse { time: now, person: Person { velocity, ..*person } };
        self.trail.push_back((now, person.position));
        if let Some(&(then, place)) = self.trail.front().filter(|(then, _)| now - then > STRIDE) {
            self.top_speed = self.top_speed.max((person.position - place).norm() / (now - then));
            self.trail.pop_front();
        }
    }

    /// The chance that they would not have been seen since, if they are hidden.
    pub fn chance_unseen(&self) -> f64 {
        let anyhow = if self.is_young() { WHIM } else { MISSED };
        self.whereabouts.as_ref().map_or(1.0, |hidden| hidden.chance_unseen() + anyhow)
    }

    /// How much they walk like a leader who has never been faster than `top_speed`; 1 says nothing.
    pub fn likeness(&self, top_speed: f64) -> f64 {
        if top_speed <= WALKING {
            return 1.0;
        }
        // The leader too may hurry.
        (-((self.top_speed - top_speed).max(0.0) / HURRY).powi(2)).exp().max(WHIM)
    }

    /// The density, over place and velocity, of this person's coming into view again as `later`.
    pub fn likelihood(&self, later: &Self, longest_hidden: f64) -> f64 {
        let hidden_for = later.first.time - self.last.time;
        let Some(hidden) =
            self.whereabouts.as_ref().filter(|_| hidden_for > 0.0 && hidden_for < longest_hidden)
        else {
            return 0.0;
        };
        let (at_first, grown) = (FIRST_VELOCITY_SD, GROWN_VELOCITY_SD);
        let error = at_first + (grown - at_first) * (later.age() / YOUTH).min(1.0);
        let strayed = later.first.person.position - self.last.person.position;
        let on_a_whim =
            student(strayed, JUMP + WALKING * hidden_for) * student(later.last.person.velocity, at_first);
        hidden.density(&later.last.person, error) + WHIM * on_a_whim
    }
}
