//! What earlier scans showed of a place.

use crate::{
    geometry::Point,
    map::{Scan, Sweep},
};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Past sweeps are kept this far apart, and for this long, s.
const SPACING: f64 = 0.12;
const SPAN: f64 = 1.1;
/// Beams must pass this far beyond a place, and this far to each side, to show it empty, m.
const BEYOND: f64 = 0.1;
const BESIDE: f64 = 0.04;
/// The side of a cell, m.
const CELL: f64 = 0.1;
/// Returns in a cell are counted up to this, s, and the count fades with this time constant, s.
const LINGER: f64 = 1.5;
const FADE: f64 = 10.0;

/// So many returns of a sweep are looked up to judge its darkness, and each sweep keeps this share of the earlier counts.
const PROBES: usize = 32;
const KEPT: f64 = 0.9;

/// What sweeps show of some points. Each is a share, from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    /// Of the points: some sweep saw through it,
    pub empty: f64,
    /// and met something beyond. A miss is weaker, since dark and shiny things give misses too.
    pub surely_empty: f64,
    /// Of the points and sweeps together: it saw through the point,
    pub often_empty: f64,
    /// or had a return there.
    pub occupied: f64,
    /// Of [`LINGER`]: how long returns have been there.
    pub lingering: f64,
}

impl Evidence {
    /// The `sweeps` are of so many `lasers`, which seldom see the same place.
    pub fn of<'a>(points: &[Point], sweeps: impl Iterator<Item = &'a Sweep> + Clone, lasers: usize) -> Self {
        let (mut evidence, share) = (Self::default(), 1.0 / points.len().max(1) as f64);
        let pair_share = share * lasers as f64 / sweeps.clone().count().max(1) as f64;
        for point in points {
            let (mut is_empty, mut is_surely_empty) = (false, false);
            for sweep in sweeps.clone() {
                let Some((range, reaches)) = sweep.beams_round(*point, BESIDE) else { continue };
                let (nearest, closest) = reaches
                    .fold((f64::INFINITY, f64::INFINITY), |(nearest, closest), reach| {
                        (nearest.min(reach), closest.min((reach - range).abs()))
                    });
                if nearest.min(sweep.range) > range + BEYOND {
                    (is_empty, is_surely_empty) = (true, is_surely_empty || nearest.is_finite());
                    evidence.often_empty += pair_share;
                }
                evidence.occupied += pair_share * f64::from(closest < BESIDE);
            }
            evidence.empty += share * f64::from(is_empty);
            evidence.surely_empty += share * f64::from(is_surely_empty);
        }
        Self { often_empty: evidence.often_empty.min(1.0), occupied: evidence.occupied.min(1.0), ..evidence }
    }
}

#[derive(Default)]
pub struct Background {
    /// Oldest first, each with its laser.
    sweeps: VecDeque<(usize, Sweep)>,
    /// The stamp of each cell's last return, and the seconds for which it had had them by then.
    cells: FxHashMap<[i32; 2], (f64, f64)>,
    stamp: f64,
    /// The newest of each laser.
    stamps: [Option<f64>; Scan::MAX_LASERS],
    swept_at: f64,
    /// For each laser, of places that had a return before and after a sweep: how many had none in it, and how many there were.
    flicker: [[f64; 2]; Scan::MAX_LASERS],
}

impl Background {
    /// What was at `points` before, at the height of `sweep`.
    pub fn past_of(&self, points: &[Point; 3], sweep: &Sweep) -> Evidence {
        let [x, y] = cell_of(points[1].add_scalar(-CELL / 2.0));
        let round = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[dx, dy]| [x.wrapping_add(dx), y.wrapping_add(dy)]);
        let seconds =
            round.iter().filter_map(|cell| self.cells.get(cell)).map(|entry| faded(*entry, self.stamp));
        let lingering = seconds.fold(0.0, f64::max) / LINGER;
        let level = self.sweeps.iter().filter(|(_, past)| past.is_level_with(sweep.height));
        let lasers = level.clone().fold(0_u32, |bits, (laser, _)| bits | 1 << laser).count_ones() as usize;
        Evidence { lingering, ..Evidence::of(points, level.map(|(_, past)| past), lasers) }
    }

    /// See [`Sweep::darkness`].
    pub fn darkness(&self, laser: usize) -> f64 {
        let [lost, all] = self.flicker[laser];
        lost / (all + 1.0)
    }

    pub fn update(&mut self, laser: usize, sweep: &Sweep) {
        let last = self.stamps[laser].replace(sweep.stamp);
        self.count(sweep, (sweep.stamp - last.unwrap_or(0.0)).clamp(0.0, 0.2));
        if self
            .sweeps
            .iter()
            .any(|(other, past)| *other == laser && (sweep.stamp - past.stamp).abs() < SPACING)
        {
            return;
        }
        self.count_flicker(laser, sweep);
        let mut copy = Sweep::default();
        while self.sweeps.front().is_some_and(|(_, past)| (sweep.stamp - past.stamp).abs() > SPAN) {
            copy = self.sweeps.pop_front().unwrap_or_default().1;
        }
        copy.copy_reach_from(sweep);
        self.sweeps.push_back((laser, copy));
    }

    fn count_flicker(&mut self, laser: usize, sweep: &Sweep) {
        let own = || self.sweeps.iter().filter(|(other, _)| *other == laser).map(|(_, past)| past);
        let Some((oldest, between)) = own().next().zip(own().nth(own().count().div_ceil(2))) else { return };
        let was_there = |point: &Point| oldest.sees_past(*point).is_some_and(|beyond| beyond.abs() < BEYOND);
        let probes = sweep.hits.iter().step_by(sweep.hits.len().div_ceil(PROBES).max(1));
        let [lost, all] = &mut self.flicker[laser];
        (*lost, *all) = (*lost * KEPT, *all * KEPT);
        for point in probes.map(|hit| hit.point).filter(was_there) {
            (*lost, *all) = (*lost + f64::from(between.is_dark_at(point)), *all + 1.0);
        }
    }

    fn count(&mut self, sweep: &Sweep, period: f64) {
        self.stamp = sweep.stamp;
        let mut last = None;
        for cell in sweep.hits.iter().map(|hit| cell_of(hit.point)) {
            if last.replace(cell) != Some(cell) {
                let entry = self.cells.entry(cell).or_insert((f64::NEG_INFINITY, 0.0));
                let since = period.min((sweep.stamp - entry.0).abs());
                *entry = (sweep.stamp, (faded(*entry, sweep.stamp) + since).min(LINGER));
            }
        }
        if (sweep.stamp - self.swept_at).abs() > FADE {
            self.cells.retain(|_, entry| faded(*entry, sweep.stamp) > 0.02 * LINGER);
            self.swept_at = sweep.stamp;
        }
    }
}

fn cell_of(point: Point) -> [i32; 2] {
    [point.x, point.y].map(|part| (part / CELL).floor() as i32)
}

fn faded((stamp, seconds): (f64, f64), now: f64) -> f64 {
    seconds * (-(now - stamp).abs() / FADE).exp()
}
