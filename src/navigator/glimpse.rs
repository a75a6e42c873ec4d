//! Someone as they were last seen, and where they may come into view again.

use crate::{geometry::Point, people::Person};
use std::f64::consts::TAU;

/// Someone hidden is expected to keep their velocity for this long, s.
const MOMENTUM: f64 = 1.5;
/// Someone who stops does so within this distance, m.
const STOPPING: f64 = 0.3;
/// A track that moves further than this between two looks has jumped to someone else, m.
const JUMP: f64 = 0.3;
/// A laser track's velocity is smoothed over this time, since a half-hidden body seems to swerve, s.
const SMOOTHING: f64 = 0.3;
/// Keeping a track's id makes a fit this many times as likely.
const SAME_TRACK: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Glimpse {
    pub time: f64,
    pub person: Person,
}

impl Glimpse {
    /// Whether `person`, a moment later, is where this one would be.
    pub fn leads_to(&self, now: f64, person: &Person) -> bool {
        (person.position - self.person.position - self.person.velocity * (now - self.time)).norm() < JUMP
    }

    pub fn renew(&mut self, now: f64, person: &Person) {
        let share = if person.is_reported() { 1.0 } else { ((now - self.time) / SMOOTHING).clamp(0.0, 1.0) };
        let velocity = self.person.velocity.lerp(&person.velocity, share);
        *self = Self { time: now, person: Person { velocity, ..*person } };
    }

    /// The density, over place and velocity, of coming into view as `person`: having walked on, stopped, or set off anew.
    pub fn likelihood(&self, now: f64, person: &Person) -> f64 {
        let (hidden, velocity) = ((now - self.time).max(0.0), self.person.velocity);
        let (offset, walk) = (person.position - self.person.position, velocity * hidden.min(MOMENTUM));
        let walked_on = density(offset - walk, 0.1 + (0.08 + 0.25 * velocity.norm()) * hidden)
            * density(person.velocity - velocity, (0.3 + 0.2 * hidden).min(0.6));
        let stopped = density(offset - walk.cap_magnitude(STOPPING), 0.15 + 0.05 * hidden)
            * density(person.velocity, 0.25);
        // Whoever set off has come from there, in some part of the time.
        let walked =
            (offset.dot(&person.velocity) / (person.velocity.norm_squared() + 0.01)).clamp(0.0, hidden);
        let set_off = density(offset - person.velocity * walked, 0.2 + 0.15 * hidden + 0.2 * walked)
            * density(person.velocity, 0.7)
            / (1.0 + 0.5 * hidden);
        (0.5 * walked_on + 0.2 * stopped + 0.3 * set_off)
            * if person.id == self.person.id { SAME_TRACK } else { 1.0 }
    }
}

/// Student's t in the plane, with 8 degrees of freedom.
fn density(error: Point, scale: f64) -> f64 {
    (1.0 + error.norm_squared() / (8.0 * scale * scale)).powi(-5) / (TAU * scale * scale)
}
