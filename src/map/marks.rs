//! The obstacles that the sensors have found round the robot.

use super::{Hit, Scan, Sweep, columns::Columns};
use crate::geometry::{Point, Pose};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// At most one mark is kept in each square of this side, m.
const SPACING: f64 = 0.03;
/// A beam must pass this far beyond a mark to clear it, m.
const SLACK: f64 = 0.02;
/// A mark this near the robot does not age: it may be standing with its blind side to it, m.
const BESIDE: f64 = 0.45;
/// A mark younger than this may be of a walker who had not been recognised yet, s.
const YOUNG: f64 = 1.0;
/// A lone return counts if one of so many earlier scans had one in the same place.
const RECALL: u64 = 4;
/// With more than one stray return a scan within this of the laser, two of those scans must agree, m.
const SUNLIT: f64 = 1.5;
/// The thinnest leg that is to stay marked while beams pass on both sides of it, m.
const THINNEST: f64 = 0.016;
/// No laser leaves this long between two scans, s.
const SILENCE: f64 = 2.0;
/// Bounds the work that a scan of pure noise can cause.
const MAX_LONE: usize = 1000;

struct Mark {
    point: Point,
    /// The number of the laser that saw it last.
    laser: usize,
    /// A bit for each laser that has seen it.
    seen_by: u8,
    born_at: f64,
    seen_at: f64,
    /// How many more scans may see past it. A thin thing often falls between two beams.
    grace: u8,
}

/// Laser returns that no later beam has passed through.
#[derive(Default)]
pub struct Marks {
    /// The frame of the sweeps, in that in which marks are read.
    pub frame: Pose,
    /// How far from a laser the outline reaches, or its least range if that is more, m.
    pub blind_reach: f64,
    /// What point clouds have found. No laser clears it.
    pub columns: Columns,
    cells: FxHashMap<[i64; 2], Mark>,
    /// Recent lone returns, each with the number of its scan.
    lone: VecDeque<(u64, Point)>,
    scans: u64,
    /// Of each laser.
    heights: [f64; Scan::MAX_LASERS],
    /// Of the last sweep.
    stamp: f64,
    /// Lone returns near the laser that were not repeated, as a mean over recent scans.
    strays: f64,
}

impl Marks {
    /// Clears what `sweep` sees through, what is older than `memory` and what a mover has just left where it `is_swept`.
    /// Then adds the hits that do not move. The robot has so many `lasers`.
    pub fn update(&mut self, sweep: &Sweep, is_swept: impl Fn(Point) -> bool, memory: f64, lasers: usize) {
        // Marks do not age while the laser is silent, or when the clock is set.
        let gap = sweep.stamp - std::mem::replace(&mut self.stamp, sweep.stamp);
        let skipped = if gap.abs() > SILENCE { gap } else { 0.0 };
        self.columns.shift(skipped);
        let beside = self.blind_reach + BESIDE;
        // A laser clears only what was seen at its own height. It may pass over or under the rest.
        self.heights[sweep.laser] = sweep.height;
        let level = (0..)
            .zip(self.heights)
            .fold(0, |bits, (laser, height)| bits | u8::from(sweep.is_level_with(height)) << laser);
        self.cells.retain(|_, mark| {
            (mark.born_at, mark.seen_at) = (mark.born_at + skipped, mark.seen_at + skipped);
            let distance = (mark.point - sweep.fan.origin).norm();
            let is_passed = mark.seen_by & level != 0
                && sweep.sees_past(mark.point).is_some_and(|beyond| beyond >= SLACK);
            let is_gone = is_passed && mark.grace == 0;
            mark.grace = mark.grace.saturating_sub(is_passed.into());
            distance < sweep.range + beside
                && (distance < beside || sweep.stamp - mark.seen_at < memory)
                && !is_gone
                && !(sweep.stamp - mark.born_at < YOUNG && is_swept(mark.point))
        });
        (self.scans, self.strays) = (self.scans + 1, 0.9 * self.strays);
        while self.lone.front().is_some_and(|(scan, _)| scan + RECALL * (lasers as u64) < self.scans) {
            self.lone.pop_front();
        }
        for hit in sweep.hits.iter().filter(|hit| !hit.is_moving) {
            let gap = hit.range * sweep.fan.spacing();
            if !hit.is_lone || self.is_repeated(hit, gap) {
                let (point, grace) =
                    (hit.point, if hit.is_lone { (gap / THINNEST * 1.5).min(4.0) as u8 } else { 0 });
                let cell = [point.x, point.y].map(|coordinate| (coordinate / SPACING).floor() as i64);
                let fresh = Mark {
                    point,
                    laser: sweep.laser,
                    seen_by: 0,
                    born_at: sweep.stamp,
                    seen_at: sweep.stamp,
                    grace,
                };
                let mark = self.cells.entry(cell).or_insert(fresh);
                (mark.point, mark.seen_at, mark.grace) = (mark.point.lerp(&point, 0.5), sweep.stamp, grace);
                (mark.laser, mark.seen_by) = (sweep.laser, mark.seen_by | 1 << sweep.laser);
            }
        }
    }

    /// Sunlight gives lone returns too, but seldom twice in one place. Beams are `gap` metres apart there.
    fn is_repeated(&mut self, hit: &Hit, gap: f64) -> bool {
        let reach = SPACING + gap / 2.0;
        let is_twin = |(scan, point): &(u64, Point)| {
            *scan < self.scans && (point - hit.point).norm_squared() < reach * reach
        };
        let twins = self.lone.iter().filter(|lone| is_twin(lone)).count();
        self.strays += 0.1 * f64::from(twins == 0 && hit.range < SUNLIT);
        if self.lone.len() < MAX_LONE {
            self.lone.push_back((self.scans, hit.point));
        }
        twins > usize::from(self.strays > 1.0)
    }

    /// Drops the columns that [`Self::update`] would drop of a laser's marks, for a robot at `robot`.
    pub fn age_columns(&mut self, now: f64, robot: Point, is_swept: impl Fn(Point) -> bool, memory: f64) {
        let beside = self.blind_reach + BESIDE;
        self.columns.retain(|point, [born_at, seen_at]| {
            ((point - robot).norm() < beside || now - seen_at < memory)
                && !(now - born_at < YOUNG && is_swept(point))
        });
    }

    /// Drops what the lasers have not seen for a second, unless it is right beside the `robot`.
    ///
    /// Columns stay: a camera loses a table top from view as it nears, and the laser shows its place as free.
    pub fn forget_unseen(&mut self, now: f64, robot: Point) {
        let (robot, beside) = (self.frame.inverse().transform(robot), self.blind_reach + BESIDE);
        self.cells.retain(|_, mark| now - mark.seen_at < 1.0 || (mark.point - robot).norm() < beside);
    }

    /// Drops the marks that were last seen `before` a time, where it `is_cleared`.
    pub fn forget(&mut self, before: f64, is_cleared: impl Fn(Point) -> bool) {
        let outward = self.frame.transformer();
        let is_kept = |point, seen_at| seen_at > before || !is_cleared(outward(point));
        self.cells.retain(|_, mark| is_kept(mark.point, mark.seen_at));
        self.columns.retain(|point, [_, seen_at]| is_kept(point, seen_at));
    }

    /// The lasers' marks in the frame of the sweeps, each with the number of the laser that saw it last.
    pub fn of_lasers(&self) -> impl Iterator<Item = (usize, Point)> {
        self.cells.values().map(|mark| (mark.laser, mark.point))
    }

    /// Those that are within `reach` of `centre`.
    pub fn within(&self, centre: Point, reach: f64) -> impl Iterator<Item = Point> {
        let centre = self.frame.inverse().transform(centre);
        let near = self.own_points().filter(move |mark| (mark - centre).norm_squared() < reach * reach);
        near.map(self.frame.transformer())
    }

    fn own_points(&self) -> impl Iterator<Item = Point> {
        self.of_lasers().chain(self.columns.points()).map(|(_, point)| point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::sweep::tests::{scan, sweep};

    fn left_after(stamp: f64, range: f32) -> usize {
        let mut marks = Marks::default();
        marks.update(
            &sweep(&scan(0.0, |angle| if angle.abs() < 0.1 { 2.0 } else { 5.0 })),
            |_| false,
            30.0,
            1,
        );
        (1..=stamp as u32)
            .for_each(|time| marks.update(&sweep(&scan(time.into(), |_| range)), |_| false, 30.0, 1));
        marks.own_points().filter(|point| (point.norm() - 2.0).abs() < 0.1).count()
    }

    #[test]
    fn a_beam_that_hits_nothing_clears() {
        assert_eq!(left_after(1.0, f32::INFINITY), 0);
    }

    #[test]
    fn a_lone_return_marks_only_when_it_comes_again_and_then_outlasts_a_miss() {
        let mut marks = Marks::default();
        let counts = [1.0, 1.5, 1.01, f32::NAN, f32::NAN].map(|range| {
            let mut sweep = sweep(&scan(0.0, |angle| if angle == 0.0 { range } else { f32::NAN }));
            sweep.hits.iter_mut().for_each(|hit| hit.is_lone = true);
            marks.update(&sweep, |_| false, 30.0, 1);
            marks.own_points().count()
        });
        assert_eq!(counts, [0, 0, 1, 1, 0]);
    }

    #[test]
    fn a_mark_out_of_sight_stays_and_then_ages_out() {
        assert_eq!(left_after(29.0, 1.0), 11);
        assert_eq!(left_after(31.0, 1.0), 0);
    }
}
