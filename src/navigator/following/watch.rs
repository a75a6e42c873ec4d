//! When the robot must keep the leader in its laser's view, and when it may turn its back.

/// A robot that ought to move, and stays below this speed, m/s, for this long, s, is stuck.
const STUCK: (f64, f64) = (0.25, 1.0);
/// It is then free to turn for this long, s.
const FREE: f64 = 1.5;

#[derive(Default)]
pub(super) struct Watch {
    moved_at: f64,
    free_until: f64,
}

impl Watch {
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

    pub fn is_kept(&self, now: f64) -> bool {
        now >= self.free_until
    }
}
