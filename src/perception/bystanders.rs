//! Remembers whatever stands and may be a person, also while no laser looks that way.
//!
//! A laser meets shins, and the body above them is wider. A track soon ends out of view, just as the robot passes.

use crate::{
    geometry::{Disc, Point},
    map::Sweep,
    scene::Bystander,
};

/// A lower belief is not worth keeping.
const LEAST_BELIEF: f64 = 0.1;
/// A sighting this near to a remembered one is of the same thing, m.
const SAME: f64 = 0.25;
/// Belief follows a higher one with this time constant, s.
const RISE: f64 = 0.3;
/// Belief falls far more slowly, since one leg often hides the other, s.
const FALL: f64 = 4.0;
/// The place follows a sighting with this time constant, s.
const SETTLE: f64 = 0.3;
/// Someone has gone if every beam within this of their middle passes it, m.
const SHINS: f64 = 0.17;
/// Bounds the work that clutter can cause.
const MAX_COUNT: usize = 100;

#[derive(Default)]
pub(super) struct Bystanders {
    /// Each with when it was last seen.
    known: Vec<(Bystander, f64)>,
    stamp: f64,
}

impl Bystanders {
    /// Takes what `sweep` showed to be `standing`. Forgets who `has_moved_off`, or was last seen over `memory` ago, s.
    pub fn update(
        &mut self,
        sweep: &Sweep,
        standing: impl Iterator<Item = Bystander>,
        has_moved_off: impl Fn(Point) -> bool,
        memory: f64,
    ) {
        let dt = (sweep.stamp - std::mem::replace(&mut self.stamp, sweep.stamp)).clamp(0.0, RISE);
        let share = |time_constant: f64| 1.0 - (-dt / time_constant).exp();
        for seen in standing {
            let has_space = self.known.len() < MAX_COUNT;
            let apart = |known: &Bystander| (known.body.centre - seen.body.centre).norm();
            let twin = self
                .known
                .iter_mut()
                .filter(|(known, _)| apart(known) < SAME)
                .min_by(|a, b| apart(&a.0).total_cmp(&apart(&b.0)));
            match twin {
                Some((known, seen_at)) => {
                    let change = seen.probability - known.probability;
                    // A likelier view, as of both legs, places the body better.
                    let pull = share(SETTLE) * (seen.probability / known.probability).min(1.0);
                    known.probability += change * share(if change > 0.0 { RISE } else { FALL });
                    let radius = known.body.radius + (seen.body.radius - known.body.radius) * pull;
                    (known.body, *seen_at) = (
                        Disc { centre: known.body.centre.lerp(&seen.body.centre, pull), radius },
                        sweep.stamp,
                    );
                }
                None if seen.probability > LEAST_BELIEF && has_space => {
                    self.known.push((Bystander { probability: LEAST_BELIEF, ..seen }, sweep.stamp));
                }
                None => (),
            }
        }
        self.known.retain(|(Bystander { body, probability }, seen_at)| {
            let is_seen_through =
                || sweep.sees_round(body.centre, SHINS).is_some_and(|beyond| beyond > SHINS / 2.0);
            let is_there = *seen_at == sweep.stamp
                || (sweep.stamp - seen_at).abs() < memory
                    && !has_moved_off(body.centre)
                    && !is_seen_through();
            is_there && *probability >= LEAST_BELIEF
        });
    }

    /// Forgets those who were last seen `before` a time, where it `is_cleared`.
    pub fn forget(&mut self, before: f64, is_cleared: impl Fn(Point) -> bool) {
        self.known.retain(|(known, seen_at)| *seen_at > before || !is_cleared(known.body.centre));
    }

    pub fn all(&self) -> impl Iterator<Item = Bystander> {
        self.known.iter().map(|(known, _)| *known)
    }
}
