//! The rule for unseen space, by which the safety gate, the trajectory evaluator and the hybrid A* search all go.
//!
//! No point of the footprint enters unseen space faster than `safety.unseen_speed`. The robot backs into it only for
//! `safety.unseen_reverse_distance`, or along ground that it has just traversed.

use super::{SafetyConstraints, close_quarters::CREEP};
use crate::{
    geometry::{Footprint, Lanes},
    world::World,
};

/// Space that was seen longer ago than this is unseen, s.
const SEEN_LATELY: f32 = 3.0;
/// Whether the robot backs into unseen space is judged this far behind its tail, m.
const BEHIND: f64 = 0.1;

/// 1 for space that a sensor saw `age` seconds ago, if that is lately enough; else 0.
#[inline(always)]
pub fn is_seen<const N: usize>(age: Lanes<N>) -> Lanes<N> {
    age.below(SEEN_LATELY)
}

/// From the robot's origin back to the point that must have been seen for it to reverse freely, m.
pub fn behind(footprint: &Footprint) -> f64 {
    footprint.tail() + BEHIND
}

/// How far the robot has backed blind after it has moved on by `advance`, m. Driving forward makes up for it.
pub fn reversed_after(reversed: f64, advance: f64, is_blind: bool) -> f64 {
    if is_blind || advance > 0.0 { (reversed - advance).max(0.0) } else { reversed }
}

/// How the robot may back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reversing {
    /// The top speed, m/s.
    pub anywhere: f64,
    /// The top speed into unseen space, m/s.
    pub into_unseen: f64,
    /// How far the robot has backed into unseen space, m.
    pub reversed: f64,
    /// Whether no laser looks behind it.
    pub is_blind: bool,
}

impl Reversing {
    /// For a robot that has no sensor, and so nothing unseen.
    pub const FREE: Self = Self { anywhere: f64::INFINITY, into_unseen: 0.0, reversed: 0.0, is_blind: false };

    /// For a robot that has already `reversed` so far into unseen space, m.
    pub(super) fn new(world: &World, constraints: SafetyConstraints, reversed: f64) -> Self {
        let safety = &world.config.safety;
        let most = safety.unseen_reverse_distance;
        let reversed = if constraints.never_backs_blind { most } else { reversed.min(most) };
        Self {
            anywhere: if constraints.is_among_people { CREEP } else { f64::INFINITY },
            into_unseen: if reversed < most { safety.unseen_speed } else { 0.0 },
            reversed,
            is_blind: world.perception.rear_blindness() > 0.5,
        }
    }

    /// The top speed backward into space that `is_seen` or not, m/s.
    pub fn speed(&self, is_seen: bool) -> f64 {
        if is_seen { self.anywhere } else { self.anywhere.min(self.into_unseen) }
    }
}
