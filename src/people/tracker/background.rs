//! Where returns have lingered. Dark, shiny and grazing surfaces come and go as walkers do, but always in one place.

use crate::{geometry::Point, map::Sweep};
use rustc_hash::FxHashMap;

/// The side of a cell, m.
const CELL: f64 = 0.1;
/// Returns for this long make a cell background, s.
const LINGER: f64 = 0.3;
/// The count fades with this time constant, s.
const FADE: f64 = 10.0;

#[derive(Default)]
pub struct Background {
    /// The stamp of each cell's last return, and the seconds for which it had had them by then.
    cells: FxHashMap<[i32; 2], (f64, f64)>,
    stamp: f64,
    swept_at: f64,
}

impl Background {
    /// Counts the returns of `sweep`, but for those that are known to be of a person.
    pub fn update(&mut self, sweep: &Sweep, is_person: impl Fn(Point) -> bool) {
        let period = (sweep.stamp - self.stamp).clamp(0.0, 0.15);
        self.stamp = sweep.stamp;
        let mut last = None;
        for hit in &sweep.hits {
            let cell = cell_of(hit.point);
            if last.replace(cell) != Some(cell) && !is_person(hit.point) {
                let entry = self.cells.entry(cell).or_insert((f64::NEG_INFINITY, 0.0));
                if entry.0 != sweep.stamp {
                    *entry = (sweep.stamp, (faded(*entry, sweep.stamp) + period).min(4.0 * LINGER));
                }
            }
        }
        if (sweep.stamp - self.swept_at).abs() > FADE {
            self.cells.retain(|_, entry| faded(*entry, sweep.stamp) > 0.1 * LINGER);
            self.swept_at = sweep.stamp;
        }
    }

    /// Whether one of the four cells round `point` is background.
    pub fn holds(&self, point: Point) -> bool {
        let [x, y] = cell_of(point.add_scalar(-CELL / 2.0));
        let round = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[dx, dy]| [x.wrapping_add(dx), y.wrapping_add(dy)]);
        round.iter().filter_map(|cell| self.cells.get(cell)).any(|entry| faded(*entry, self.stamp) > LINGER)
    }
}

fn cell_of(point: Point) -> [i32; 2] {
    [point.x, point.y].map(|part| (part / CELL).floor() as i32)
}

fn faded((stamp, seconds): (f64, f64), now: f64) -> f64 {
    seconds * (-(now - stamp).abs() / FADE).exp()
}
