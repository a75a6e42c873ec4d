//! Fast marching (eq. 6 to 8) that can pause, go on, and step back.
//!
//! A ring of buckets takes the place of the heap (Yatziv, Bartesaghi and Sapiro 2006), so each cell costs the same
//! whatever the size of the front. Buckets are narrow enough for the order within one not to matter.

use crate::map::{Grid, Lattice};

/// The slowest passable cell. It bounds how far ahead of the front a time can lie.
pub const MAX_SLOWNESS: f32 = 30.0;
const BUCKETS_PER_STEP: f32 = 4.0;
const RING: usize = 128;

#[derive(Default)]
pub struct Marcher {
    /// From 1 to [`MAX_SLOWNESS`], or infinite. The rim is never entered, which spares checks for the edge.
    pub slowness: Grid<f32>,
    time: Grid<f32>,
    /// Passable and not yet settled.
    is_open: Vec<bool>,
    /// The settled cells, earliest first.
    order: Vec<u32>,
    /// Latest first; those from `unsown` on have joined the front.
    seeds: Vec<(f32, u32)>,
    unsown: usize,
    ring: Vec<Vec<u32>>,
    queued: usize,
    bucket: usize,
    /// The time to cross a cell at top speed.
    step: f32,
}

impl Marcher {
    /// Starts again over `slowness` from `seeds`, each a cell and its time. Returns whether any is passable.
    pub fn start(&mut self, top_speed: f64, seeds: impl IntoIterator<Item = (usize, f32)>) -> bool {
        let lattice @ Lattice { width, height, .. } = self.slowness.lattice;
        for row in 0..height {
            let cells = &mut self.slowness.cells[row * width..][..width];
            if row == 0 || row + 1 == height {
                cells.fill(f32::INFINITY);
            }
            (cells[0], cells[width - 1]) = (f32::INFINITY, f32::INFINITY);
        }
        self.time.reset(lattice, f32::INFINITY);
        self.is_open.clear();
        self.is_open.extend(self.slowness.cells.iter().map(|slowness| slowness.is_finite()));
        self.order.clear();
        self.ring.resize_with(RING, Vec::new);
        self.ring.iter_mut().for_each(Vec::clear);
        self.seeds.clear();
        self.seeds.extend(
            seeds.into_iter().filter(|seed| seed.1.is_finite()).map(|(cell, time)| (time, cell as u32)),
        );
        self.seeds.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        (self.unsown, self.queued, self.bucket) = (self.seeds.len(), 0, 0);
        self.step = (lattice.resolution / top_speed) as f32;
        self.seeds.iter().any(|(_, cell)| self.is_open[*cell as usize])
    }

    /// Seconds to the goal. Infinite ahead of the front, and an upper bound on it.
    pub fn time(&self) -> &Grid<f32> {
        &self.time
    }

    /// The settled cells, sorted by time to within a quarter of a step.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// Marches until the front is `slack` seconds past the earliest of `cells`, and returns that cell's time.
    pub fn march_past(&mut self, cells: impl Iterator<Item = usize> + Clone, slack: f32) -> f32 {
        loop {
            let earliest = cells.clone().map(|cell| self.time.cells[cell]).fold(f32::INFINITY, f32::min);
            if self.bucket as f32 * self.step / BUCKETS_PER_STEP > earliest + slack || !self.settle_bucket() {
                return earliest;
            }
        }
    }

    /// Gives a cell another slowness, and returns the time from which the field is then out of date.
    pub fn alter(&mut self, cell: usize, slowness: f32) -> f32 {
        let Lattice { width, height, .. } = self.slowness.lattice;
        if !(1..width - 1).contains(&(cell % width)) || !(1..height - 1).contains(&(cell / width)) {
            return f32::INFINITY;
        }
        self.slowness.cells[cell] = slowness;
        if self.time.cells[cell].is_infinite() {
            self.is_open[cell] = slowness.is_finite();
        }
        [cell, cell - 1, cell + 1, cell - width, cell + width]
            .map(|cell| self.time.cells[cell])
            .into_iter()
            .fold(f32::INFINITY, f32::min)
    }

    /// Takes the front back to just before `time`. No earlier cell depends on a later one, so those all stand.
    pub fn rewind(&mut self, time: f32) {
        self.bucket = self.bucket.min(self.bucket_of(time).saturating_sub(1));
        let kept =
            self.order.partition_point(|cell| self.bucket_of(self.time.cells[*cell as usize]) < self.bucket);
        for cell in self.order.drain(kept..).chain(self.ring.iter_mut().flat_map(|bucket| bucket.drain(..))) {
            // A cell that moved to an earlier bucket left a stale entry behind, and may be among those kept.
            let (cell, front) = (cell as usize, self.bucket as f32 * self.step / BUCKETS_PER_STEP);
            if self.time.cells[cell] >= front - self.step * 1e-2 {
                self.time.cells[cell] = f32::INFINITY;
                self.is_open[cell] = self.slowness.cells[cell].is_finite();
            }
        }
        self.queued = 0;
        self.unsown = self.seeds.partition_point(|(time, _)| self.bucket_of(*time) + RING >= self.bucket);
        for index in (0..kept).rev() {
            let cell = self.order[index] as usize;
            if self.time.cells[cell].is_finite() && self.bucket_of(self.time.cells[cell]) + RING < self.bucket
            {
                break;
            }
            self.update_neighbours(cell);
        }
    }

    /// Settles the earliest bucket. Returns `false` once the front has run out.
    fn settle_bucket(&mut self) -> bool {
        if self.queued == 0 {
            let Some((time, _)) = self.seeds[..self.unsown].last() else { return false };
            self.bucket = self.bucket.max(self.bucket_of(*time));
        }
        while let Some(&(time, cell)) =
            self.seeds[..self.unsown].last().filter(|seed| self.bucket_of(seed.0) <= self.bucket)
        {
            self.unsown -= 1;
            if self.is_open[cell as usize] {
                self.offer(cell as usize, time);
            }
        }
        let (slot, mut next) = (self.bucket % RING, 0);
        while let Some(&cell) = self.ring[slot].get(next) {
            next += 1;
            if std::mem::take(&mut self.is_open[cell as usize]) {
                self.order.push(cell);
                self.update_neighbours(cell as usize);
            }
        }
        self.ring[slot].clear();
        self.queued -= next;
        self.bucket += 1;
        true
    }

    #[inline(always)]
    fn update_neighbours(&mut self, cell: usize) {
        let width = self.time.lattice.width;
        for cell in [cell - 1, cell + 1, cell - width, cell + width] {
            if self.is_open[cell] {
                let around = &self.time.cells[cell - width..=cell + width];
                let (across, up) =
                    (least(around[width - 1], around[width + 1]), least(around[0], around[2 * width]));
                self.offer(cell, upwind(across, up, self.slowness.cells[cell] * self.step));
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, cell: usize, time: f32) {
        let before = self.time.cells[cell];
        if time < before {
            self.time.cells[cell] = time;
            let bucket = self.bucket_of(time);
            if bucket != self.bucket_of(before) {
                self.ring[bucket.clamp(self.bucket, self.bucket + RING - 1) % RING].push(cell as u32);
                self.queued += 1;
            }
        }
    }

    #[inline(always)]
    fn bucket_of(&self, time: f32) -> usize {
        (time * (BUCKETS_PER_STEP / self.step)) as u32 as usize
    }
}

#[inline(always)]
fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Eq. 8: the time at a cell that takes `cost` to cross, from its earliest neighbours along each axis.
#[inline(always)]
fn upwind(across: f32, up: f32, cost: f32) -> f32 {
    // Capping the lag at `cost` makes the quadratic give the one-sided cases too.
    let lag = least((across - up).abs(), cost);
    least(across, up) + 0.5 * (lag + (2.0 * cost * cost - lag * lag).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    const SIDE: usize = 61;
    const MIDDLE: usize = SIDE * SIDE / 2;

    fn solved(slowness: Vec<f32>, seeds: impl IntoIterator<Item = (usize, f32)>) -> Marcher {
        let lattice = Lattice { resolution: 0.1, width: SIDE, height: SIDE, ..Lattice::default() };
        let mut marcher = Marcher { slowness: Grid { lattice, cells: slowness }, ..Marcher::default() };
        marcher.start(0.5, seeds);
        marcher.march_past(0..0, 0.0);
        marcher
    }

    fn rough(rng: &mut SmallRng) -> f32 {
        if rng.random_bool(0.2) { f32::INFINITY } else { rng.random_range(1.0f32..5.4).powi(2) }
    }

    /// Applies eq. 6, solved by bisection, to every cell until nothing changes.
    fn brute_force(slowness: &[f32]) -> Vec<f64> {
        let mut time = vec![f64::INFINITY; SIDE * SIDE];
        time[MIDDLE] = 0.0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for cell in
                (0..time.len()).chain((0..time.len()).rev()).filter(|cell| slowness[*cell].is_finite())
            {
                let (a, b) = (time[cell - 1].min(time[cell + 1]), time[cell - SIDE].min(time[cell + SIDE]));
                let cost = 0.2 * f64::from(slowness[cell]);
                let (mut low, mut high) = (a.min(b), a.min(b) + cost);
                while high - low > 1e-7 {
                    let t = (low + high) / 2.0;
                    *if (t - a).max(0.0).hypot((t - b).max(0.0)) < cost { &mut low } else { &mut high } = t;
                }
                if high < time[cell] - 1e-6 {
                    (time[cell], changed) = (high, true);
                }
            }
        }
        time
    }

    fn assert_agrees(marcher: &Marcher) {
        for (ours, truth) in marcher.time.cells.iter().zip(brute_force(&marcher.slowness.cells)) {
            let ours = f64::from(*ours);
            assert!(ours == truth || (ours - truth).abs() < 1e-3 * truth, "{ours} for {truth}");
        }
    }

    #[test]
    fn a_plane_wave_takes_distance_over_speed() {
        let marcher = solved(vec![2.0; SIDE * SIDE], (SIDE..2 * SIDE).map(|cell| (cell, 7.0)));
        assert!((marcher.time.cells[MIDDLE] - (7.0 + 2.9 / 0.25)).abs() < 1e-4);
    }

    #[test]
    fn a_point_source_gives_a_cone_to_first_order() {
        let marcher = solved(vec![1.0; SIDE * SIDE], [(MIDDLE, 0.0)]);
        let lattice = marcher.time.lattice;
        for cell in marcher.order().iter().map(|cell| *cell as usize) {
            let truth = (lattice.centre(cell) - lattice.centre(MIDDLE)).norm() / 0.5;
            assert!((-1e-4..0.25).contains(&(f64::from(marcher.time.cells[cell]) - truth)));
        }
        assert_eq!(marcher.order().len(), 59 * 59);
    }

    #[test]
    fn rough_ground_matches_brute_force_before_and_after_repairs() {
        for seed in 0..4 {
            let mut rng = SmallRng::seed_from_u64(seed);
            let slowness = (0..SIDE * SIDE).map(|cell| if cell == MIDDLE { 1.0 } else { rough(&mut rng) });
            let mut marcher = solved(slowness.collect(), [(MIDDLE, 0.0)]);
            assert_agrees(&marcher);
            for _ in 0..3 {
                let first = rng.random_range(0..MIDDLE - 200);
                let since = (first..first + 150)
                    .map(|cell| marcher.alter(cell, rough(&mut rng)))
                    .fold(f32::INFINITY, f32::min);
                marcher.rewind(since);
                marcher.march_past([first].into_iter(), 1.0);
            }
            marcher.march_past(0..0, 0.0);
            assert_agrees(&marcher);
        }
    }
}
