//! When the robot must keep the leader in its laser's view, and when it may turn its back.

use crate::{field::Watch, geometry::Point};

/// The price of turning its back, s per s.
const UNWATCHED: f64 = 10.0;
/// A robot that ought to move, and stays below this speed, m/s, for this long, s, is stuck.
const STUCK: (f64, f64) = (0.25, 1.0);
/// It is then free to turn for this long, s.
const FREE: f64 = 1.5;

#[derive(Default)]
pub(super) struct Vigil {
    moved_at: f64,
    free_until: f64,
}

impl Vigil {
    /// Takes the robot's `speed`, or `None` if it has no need to move.
    pub fn update(&mut self, now: f64, speed: Option<f64>, is_by_a_queue: bool) {
        if speed.is_none_or(|speed| speed > STUCK.0) {
            self.moved_at = now;
        }
        // A queue moves up while the robot looks away, and then nobody can tell who is who.
        if now - self.moved_at > STUCK.1 && !is_by_a_queue {
            self.free_until = now + FREE;
        }
    }

    /// The watch to keep on a leader at `place`, if any.
    pub fn watch(&self, now: f64, place: Point) -> Option<Watch> {
        (now >= self.free_until).then_some(Watch { place, price: UNWATCHED })
    }
}
