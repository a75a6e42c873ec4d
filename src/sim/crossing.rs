//! Draws crossings of a recorded crowd that are hard but fair.

use super::{Pedestrian, RecordedCrowd, metrics::NEWCOMER};
use crate::geometry::{Point, Pose};
use rand::Rng;

/// Of the robot that crosses, m and m/s.
const RADIUS: f64 = 0.25;
const TOP_SPEED: f64 = 1.0;
/// A fair crossing can be made at this speed, with this much room to spare, by a point that knows the future.
const SLOW_SPEED: f64 = 0.4;
const SPARE: f64 = 0.15;
/// The grid of that search, m and s. A row of cells is one `u128`.
const CELL: f64 = 0.05;
const TICK: f64 = 0.25;
/// Crossings are about this long, and their ends vary by up to [`JITTER`], m.
const LENGTH: f64 = 11.0;
const JITTER: f64 = 0.45;

/// A way across a crowd.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    /// The recording's time when the robot sets off.
    pub time: f64,
    /// Facing the goal.
    pub start: Pose,
    /// Straight ahead of the start.
    pub goal: Pose,
    /// The time that a point which knows the future needs at top speed.
    pub best_seconds: f64,
}

impl Crossing {
    /// The robot has arrived this near the goal, m.
    pub const TOLERANCE: f64 = 0.3;
    /// Seconds allowed.
    pub const LIMIT: f64 = 40.0;

    /// Tries a random time and way through the middle of `crowd`, along or across its main flow.
    ///
    /// `None` unless driving straight would touch someone, and a slow point that knew the future would not.
    pub fn draw(crowd: &RecordedCrowd, rng: &mut impl Rng) -> Option<Self> {
        let (middle, (low, high), (first, last)) = (crowd.main_flow(), crowd.bounds(), crowd.span());
        let way = Pose {
            yaw: middle.yaw + f64::from(rng.random_range(0..4)) * std::f64::consts::FRAC_PI_2,
            ..middle
        };
        let [from, to] = [-0.5, 0.5].map(|side| {
            let jitter = Point::from_fn(|_, _| rng.random_range(-JITTER..JITTER));
            (way.transform(Point::new(side * LENGTH, 0.0)) + jitter).sup(&low).inf(&high)
        });
        let yaw = (to - from).y.atan2((to - from).x);
        let time = first + rng.random::<f64>() * (last - first - Self::LIMIT / 2.0).max(0.0);
        let crossing = Self {
            time,
            start: Pose { position: from, yaw },
            goal: Pose { position: to, yaw },
            best_seconds: 0.0,
        };
        (crossing.is_blocked(crowd) && crossing.earliest_arrival(crowd, SLOW_SPEED).is_some())
            .then_some(())?;
        Some(Self { best_seconds: crossing.earliest_arrival(crowd, TOP_SPEED)?, ..crossing })
    }

    fn length(&self) -> f64 {
        (self.goal.position - self.start.position).norm()
    }

    /// Those who could be touched `elapsed` seconds in, in the frame of the start.
    fn people(&self, crowd: &RecordedCrowd, elapsed: f64) -> impl Iterator<Item = Point> {
        let to_start = self.start.inverse().transformer();
        crowd
            .at(self.time + elapsed)
            .filter(|person| person.age > NEWCOMER)
            .map(move |person| to_start(person.body.centre))
    }

    fn is_blocked(&self, crowd: &RecordedCrowd) -> bool {
        (0..(self.length() / CELL) as u32).map(|cell| f64::from(cell) * CELL).any(|driven| {
            let mut people = self.people(crowd, driven / TOP_SPEED);
            people.any(|person| (person - Point::new(driven, 0.0)).norm() < RADIUS + Pedestrian::RADIUS)
        })
    }

    /// Grows the set of places that a point could have reached, tick by tick, and cuts people out of it.
    fn earliest_arrival(&self, crowd: &RecordedCrowd, speed: f64) -> Option<f64> {
        const BEHIND: f64 = 1.0;
        const BERTH: f64 = RADIUS + Pedestrian::RADIUS + SPARE;
        if self.people(crowd, 0.0).any(|person| person.norm() < BERTH) {
            return None;
        }
        let mut reached = vec![0u128; ((self.length() + 2.0 * BEHIND) / CELL) as usize];
        let disc = |centre: Point, radius: f64, row: usize| {
            let half = (radius * radius - (row as f64 * CELL - BEHIND - centre.x).powi(2)).sqrt();
            let bits_below =
                |y: f64| u128::MAX.checked_shr((64.0 - y / CELL).round().max(0.0) as u32).unwrap_or(0);
            if half.is_nan() { 0 } else { bits_below(centre.y + half) & !bits_below(centre.y - half) }
        };
        let stride = (speed * TICK / CELL).round() as usize;
        reached[(BEHIND / CELL) as usize] = 1 << 64;
        (1..=(Self::LIMIT / TICK) as u32).map(|tick| f64::from(tick) * TICK).find(|elapsed| {
            let before = reached.clone();
            for (row, cells) in reached.iter_mut().enumerate() {
                for (other, from) in
                    before.iter().enumerate().take(row + stride + 1).skip(row.saturating_sub(stride))
                {
                    let aside = (stride * stride + stride / 2 - other.abs_diff(row).pow(2)).isqrt();
                    *cells |= (0..=aside).fold(0, |cells, shift| cells | from << shift | from >> shift);
                }
            }
            for person in [-0.5, 0.0].into_iter().flat_map(|part| self.people(crowd, elapsed + part * TICK)) {
                for (row, cells) in reached.iter_mut().enumerate() {
                    *cells &= !disc(person, BERTH, row);
                }
            }
            let goal = Point::new(self.length(), 0.0);
            reached.iter().enumerate().any(|(row, cells)| cells & disc(goal, Self::TOLERANCE, row) != 0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ten_metres() -> Crossing {
        Crossing { time: 2.0, start: Pose::default(), goal: Pose::new(10.0, 0.0, 0.0), best_seconds: 0.0 }
    }

    #[test]
    fn a_start_that_touches_someone_is_unfair_even_if_they_are_leaving() {
        let leaving_from =
            |y: f64| RecordedCrowd::parse(&format!("0 1 0 {}\n4 1 0 {}", y - 4.0, y + 4.0), 1.0);
        assert_eq!(ten_metres().earliest_arrival(&leaving_from(0.4).unwrap(), 1.0), None);
        assert_eq!(ten_metres().earliest_arrival(&leaving_from(0.7).unwrap(), 1.0), Some(9.75));
    }

    #[test]
    fn the_best_time_is_the_distance_plus_any_wait() {
        let crossing = ten_metres();
        let aside = RecordedCrowd::parse("0 1 5 2\n99 1 5 2", 1.0).unwrap();
        assert!(!crossing.is_blocked(&aside));
        assert_eq!(crossing.earliest_arrival(&aside, 1.0), Some(9.75));
        // A row of people bars the way at 2 m until 6 s in. From 0.6 m before them, 8.3 m are left.
        let row: String =
            (-8..=8).map(|id| format!("0 {0} 2 {1}\n8 {0} 2 {1}\n", id + 8, f64::from(id) / 2.0)).collect();
        let row = RecordedCrowd::parse(&row, 1.0).unwrap();
        assert!(crossing.is_blocked(&row));
        assert!((crossing.earliest_arrival(&row, 1.0).unwrap() - 14.3).abs() <= TICK);
    }
}
