//! Whether the robot is getting nearer, and how long people have held it up.

use crate::geometry::Point;

/// The field must promise this much less time to go for it to count as progress, s.
const PROGRESS: f64 = 0.3;
/// Each second of progress takes this many off the lag, which is counted up to the second, s.
const REPAID: f64 = 2.0;
const MOST_LAG: f64 = 10.0;
/// A dense crowd never opens wide. At this lag, s, the robot minds small risks half as much, and in the end this
/// share as much.
const HALF_CAUTION: f64 = 3.5;
const LEAST_CAUTION: f64 = 0.3;

/// Whatever the field says, a robot gets nowhere once it has driven this far within one square metre, m, or has spent
/// so many of its longest waits there.
const CIRCLING: f64 = 12.0;
const DWELLING: f64 = 2.0;

#[derive(Default)]
pub(super) struct Progress {
    least_time_to_go: Option<f64>,
    made_at: f64,
    /// As of `made_at`, s. It outlasts one step forward, or the robot would shy from each gap as it entered it.
    lag: f64,
    /// Of the time since `made_at`, what counts against `goal.patience`, s.
    patience_used: f64,
    now: f64,
    /// Whether the robot has had good cause to get no nearer, since `made_at`. It may then have ground to make up.
    excuse: Option<f64>,
    has_new_target: bool,
    /// For each square metre near the robot: which it is, and the share of those two limits that is used up. Then the last place and time.
    wear: [[([i32; 2], f64); 8]; 8],
    last: Option<(Point, f64)>,
    pub gets_nowhere: bool,
}

impl Progress {
    /// For a robot that has made progress at `now`. Times count from the start of the task.
    pub fn since(now: f64) -> Self {
        Self { made_at: now, now, ..Self::default() }
    }

    /// Lets time pass until `now`. With an `excuse`, patience lasts that many times as long, until the next progress.
    pub fn pass_time(&mut self, now: f64, excuse: Option<f64>) {
        self.excuse = excuse.or(self.excuse);
        self.patience_used += (now - std::mem::replace(&mut self.now, now)) / self.excuse.unwrap_or(1.0);
    }

    /// Takes the robot's `place`. It may wait for the `longest` time, s.
    pub fn note_place(&mut self, place: Point, longest: f64) {
        let (before, then) = self.last.replace((place, self.now)).unwrap_or((place, self.now));
        let square = [place.x, place.y].map(|part| part.floor() as i32);
        let [column, row] = square.map(|part| part.rem_euclid(self.wear.len() as i32) as usize);
        let (known, wear) = &mut self.wear[row][column];
        *wear *= f64::from(std::mem::replace(known, square) == square);
        *wear += (place - before).norm().min(1.0) / CIRCLING + (self.now - then) / (DWELLING * longest);
        self.gets_nowhere = *wear > 1.0;
    }

    /// s.
    pub fn patience_used(&self) -> f64 {
        self.patience_used
    }

    /// Takes the field's newest estimate of the time to go, for a robot that is `allowed` this share of its top speed.
    pub fn note(&mut self, now: f64, time_to_go: f64, rerouted: bool, allowed: f64) {
        if time_to_go.is_finite() && std::mem::take(&mut self.has_new_target) {
            self.least_time_to_go = Some(time_to_go);
        }
        let least = self.least_time_to_go.unwrap_or(f64::INFINITY);
        if time_to_go < least - PROGRESS {
            let lag = (self.lag + allowed * self.stalled_for(now)).min(MOST_LAG);
            self.lag = (lag - REPAID * (least - time_to_go)).max(0.0);
            (self.least_time_to_go, self.made_at) = (Some(time_to_go), now);
            (self.patience_used, self.excuse) = (0.0, None);
        } else if rerouted && time_to_go.is_finite() {
            self.least_time_to_go = Some(least.max(time_to_go));
        }
    }

    /// After a jump of the localisation or a change of way, earlier times to go mean nothing.
    pub fn note_jump(&mut self) {
        self.least_time_to_go = None;
    }

    /// Measures progress from the next time to go.
    pub fn rebase(&mut self) {
        self.has_new_target = true;
    }

    /// How long the robot has got no nearer.
    pub fn stalled_for(&self, now: f64) -> f64 {
        now - self.made_at
    }

    /// The share of the usual cost that risks within the limit cost.
    pub fn caution(&self, now: f64) -> f64 {
        (1.0 + (self.lag + self.stalled_for(now)) / HALF_CAUTION).recip().max(LEAST_CAUTION)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The caution after `segments` of (seconds, share of top speed towards the goal), with a plan each half second.
    fn caution(segments: &[(usize, f64)], allowed: f64) -> f64 {
        let (mut progress, mut now, mut time_to_go) = (Progress::default(), 0.0, 100.0);
        progress.note(now, time_to_go, false, allowed);
        for speed in segments.iter().flat_map(|&(seconds, speed)| vec![speed; 2 * seconds]) {
            (now, time_to_go) = (now + 0.5, time_to_go - 0.5 * speed);
            progress.note(now, time_to_go, false, allowed);
        }
        progress.caution(now)
    }

    #[test]
    fn caution_falls_while_the_robot_is_held_up_and_returns_as_it_drives_on() {
        assert_eq!(caution(&[(9, 1.0)], 1.0), 1.0);
        assert_eq!(caution(&[(7, 0.0)], 1.0), 1.0 / 3.0);
        assert!(caution(&[(7, 0.0), (2, 1.0)], 1.0) < 0.5);
        assert_eq!(caution(&[(60, 0.0)], 1.0), LEAST_CAUTION);
        assert_eq!(caution(&[(60, 0.0), (10, 1.0)], 1.0), 1.0);
    }

    #[test]
    fn keeping_to_a_speed_limit_is_no_delay() {
        assert!(caution(&[(30, 0.25)], 1.0) < 0.4);
        assert_eq!(caution(&[(30, 0.25)], 0.25), 1.0);
    }
}
