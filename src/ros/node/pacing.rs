//! When the control loop commands, and when it may sleep.
//!
//! Waking for each message of tf and odometry costs more than planning does, since every wait hands all topics and
//! services to the middleware again. So between two scans the thread sleeps, and then reads what has queued.

use std::time::{Duration, Instant};

/// After a scan the timer waits this many periods, so that a laser at the control rate drives the loop alone.
const SCAN_SLACK: f64 = 1.2;
/// The share of the shortest recent gap between beats that is slept. The rest allows for jitter.
const LULL: f64 = 0.85;
/// A spin that lasts this long had nothing to read.
const IDLE: Duration = Duration::from_micros(500);

/// Nothing but a message can end a spin, so it ends after this long to look for requests and plans.
const LONGEST_SPIN: Duration = Duration::from_millis(4);
/// ROS time has stopped once it has stood for this long by the wall.
const STOPPED: Duration = Duration::from_millis(500);

/// A *beat* is a command that a scan, a task or the timer called for.
pub(super) struct Pacing {
    period: f64,
    /// The next beat is due by ROS time, which may run fast, or by the wall, should ROS time stop.
    due: (f64, Instant),
    beat_at: Instant,
    /// The ROS time of the last beat, and when it was first read.
    time: (f64, Instant),
    gaps: [Duration; 4],
    lull: Duration,
    /// Whether the queues have run empty since the last beat.
    has_idled: bool,
}

impl Pacing {
    pub(super) fn new(rate: f64, wall: Instant) -> Self {
        Self {
            period: rate.recip(),
            due: (0.0, wall),
            beat_at: wall,
            time: (0.0, wall),
            gaps: Default::default(),
            lull: Duration::ZERO,
            has_idled: false,
        }
    }

    /// How much longer no scan is expected; `None` once the thread must listen.
    pub(super) fn lull(&self, wall: Instant) -> Option<Duration> {
        (self.beat_at + self.lull).checked_duration_since(wall).filter(|left| !left.is_zero())
    }

    /// The longest that a spin may wait.
    pub(super) fn patience(&self, wall: Instant) -> Duration {
        self.due.1.saturating_duration_since(wall).min(LONGEST_SPIN)
    }

    /// Whether ROS time has stopped, as of the last beat.
    pub(super) fn clock_stands(&self, wall: Instant) -> bool {
        wall - self.time.1 > STOPPED
    }

    pub(super) fn note_spin(&mut self, length: Duration) {
        self.has_idled |= length >= IDLE;
    }

    /// Whether this moment is a beat. If so, the next is timed from it.
    pub(super) fn beat(&mut self, now: f64, wall: Instant, is_urgent: bool) -> bool {
        if !is_urgent && now < self.due.0 && wall < self.due.1 {
            return false;
        }
        if now != self.time.0 {
            self.time = (now, wall);
        }
        let wait = if is_urgent { SCAN_SLACK * self.period } else { self.period };
        self.due = (now + wait, wall + Duration::from_secs_f64(wait));
        self.gaps.rotate_left(1);
        self.gaps[0] = wall - std::mem::replace(&mut self.beat_at, wall);
        let shortest = self.gaps.into_iter().fold(Duration::from_secs_f64(self.period), Duration::min);
        // A thread that has not caught up with its messages must not fall further behind.
        self.lull = if std::mem::take(&mut self.has_idled) { shortest.mul_f64(LULL) } else { Duration::ZERO };
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sleep after scans at `times`, all in ms, for a control rate of 20 Hz.
    fn lull_after(times: &[u64], spin: Duration) -> u128 {
        let start = Instant::now();
        let (mut pacing, mut wall) = (Pacing::new(20.0, start), start);
        for time in times {
            wall = start + Duration::from_millis(*time);
            pacing.note_spin(spin);
            assert!(pacing.beat(*time as f64 / 1e3, wall, true));
        }
        pacing.lull(wall).unwrap_or_default().as_millis()
    }

    #[test]
    fn the_sleep_ends_before_the_next_scan_or_command_can_be_due() {
        assert_eq!(lull_after(&[25, 50, 75, 100], IDLE), 21);
        assert_eq!(lull_after(&[200, 400, 600, 800], IDLE), 42);
        assert_eq!(lull_after(&[40, 50, 90, 100, 140], IDLE), 8, "two lasers out of step");
    }

    #[test]
    fn a_thread_with_a_backlog_does_not_sleep() {
        assert_eq!(lull_after(&[50, 100, 150, 200], Duration::ZERO), 0);
    }
}
