//! How often a sensor reports, and whether it is overdue.

/// A stamp may be this many periods old: its own sweep, a dropped one, the next, and some delay.
const OLDEST: f64 = 3.5;
/// The period of the slowest sensor that is allowed for, s.
const SLOWEST: f64 = 0.25;

#[derive(Default)]
pub struct Cadence {
    /// Of the newest message, as the driver gave it.
    pub stamp: f64,
    /// The last few times between two messages, s.
    gaps: [f64; 4],
}

impl Cadence {
    pub fn note(&mut self, stamp: f64) {
        self.gaps.rotate_left(1);
        self.gaps[0] = stamp - std::mem::replace(&mut self.stamp, stamp);
    }

    /// Whether it has been heard within `timeout` of `now`. A slow sensor may always drop one message.
    pub fn is_fresh(&self, now: f64, timeout: f64) -> bool {
        (now - self.stamp).abs() <= timeout.max(OLDEST * self.gaps.into_iter().fold(SLOWEST, f64::min))
    }
}
