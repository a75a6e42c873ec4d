//! The obstacles that the laser has found round the robot.

use super::Sweep;
use crate::geometry::Point;
use rustc_hash::FxHashMap;

/// At most one mark is kept in each square of this side, m.
const SPACING: f64 = 0.03;
/// A beam must pass this far beyond a mark to clear it, m.
const SLACK: f64 = 0.02;
/// A mark this near the laser does not age: the robot may be standing with its blind side to it, m.
const BESIDE: f64 = 0.8;

struct Mark {
    point: Point,
    seen_at: f64,
}

/// Laser returns that no later beam has passed through.
#[derive(Default)]
pub struct Marks {
    cells: FxHashMap<[i64; 2], Mark>,
}

impl Marks {
    /// Clears what `sweep` sees through, what is older than `memory` and what `is_person`, then adds the rest of its hits.
    pub fn update(&mut self, sweep: &Sweep, is_person: impl Fn(Point) -> bool, memory: f64) {
        self.cells.retain(|_, mark| {
            let distance = (mark.point - sweep.origin).norm();
            distance < sweep.range + BESIDE
                && (distance < BESIDE || sweep.stamp - mark.seen_at < memory)
                && sweep.sees_past(mark.point).is_none_or(|beyond| beyond < SLACK)
                && !is_person(mark.point)
        });
        for point in sweep.hits.iter().map(|hit| hit.point).filter(|point| !is_person(*point)) {
            let cell = [point.x, point.y].map(|coordinate| (coordinate / SPACING).floor() as i64);
            let mark = self.cells.entry(cell).or_insert(Mark { point, seen_at: sweep.stamp });
            *mark = Mark { point: mark.point.lerp(&point, 0.5), seen_at: sweep.stamp };
        }
    }

    /// Drops what has been out of sight for a second, unless it is right beside the `robot`.
    pub fn forget_unseen(&mut self, now: f64, robot: Point) {
        self.cells.retain(|_, mark| now - mark.seen_at < 1.0 || (mark.point - robot).norm() < BESIDE);
    }

    /// Where the marks are.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.cells.values().map(|mark| mark.point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::sweep::tests::{scan, sweep};

    fn left_after(stamp: f64, range: f32) -> usize {
        let mut marks = Marks::default();
        marks.update(&sweep(&scan(0.0, |angle| if angle.abs() < 0.1 { 2.0 } else { 5.0 })), |_| false, 30.0);
        marks.update(&sweep(&scan(stamp, |_| range)), |_| false, 30.0);
        marks.points().filter(|point| (point.norm() - 2.0).abs() < 0.1).count()
    }

    #[test]
    fn a_beam_that_hits_nothing_clears() {
        assert_eq!(left_after(1.0, f32::INFINITY), 0);
    }

    #[test]
    fn a_mark_out_of_sight_stays_and_then_ages_out() {
        assert_eq!(left_after(29.0, 1.0), 11);
        assert_eq!(left_after(31.0, 1.0), 0);
    }
}
