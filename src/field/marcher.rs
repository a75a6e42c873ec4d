//! The solver of eq. 6 to 8. It can pause, go on, and step back.
//!
//! The front marches tile by tile, earliest first, and not cell by cell (Chacon and Vladimirsky 2012). The times are
//! those of fast marching, but the work comes in batches, and stays in the cache.

use super::tiles::{SIDE, Tiles};
use crate::{
    geometry::WIDTH,
    map::{Grid, Lattice},
};
use rand::{Rng, rngs::SmallRng, seq::IndexedRandom};
use std::{cmp::Reverse, collections::BinaryHeap};

/// The slowest passable cell. It bounds how far apart the times of two neighbours can be.
pub const MAX_SLOWNESS: f32 = 30.0;
/// A region that so many draws miss is only a few cells round a seed.
const DRAWS: usize = 100;

#[derive(Default)]
pub struct Marcher {
    /// From 1 to [`MAX_SLOWNESS`], or infinite. The rim is never entered, which spares checks for the edge.
    pub slowness: Grid<f32>,
    time: Grid<f32>,
    seeds: Vec<(usize, f32)>,
    /// For each tile, the earliest time beside or in it that it has yet to take up.
    due: Vec<f32>,
    /// Tiles by that time. The bits of a positive float sort as the float does.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    /// Each tile that has been solved, in order, with the time of the front when it first was.
    reached: Vec<(f32, u32)>,
    is_reached: Vec<bool>,
    /// The tiles in a row.
    columns: usize,
    tiles: Box<Tiles>,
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
        (self.step, self.columns) = ((lattice.resolution / top_speed) as f32, width.div_ceil(SIDE));
        self.due.clear();
        self.due.resize(self.columns * height.div_ceil(SIDE), f32::INFINITY);
        self.is_reached.clear();
        self.is_reached.resize(self.due.len(), false);
        self.queue.clear();
        self.reached.clear();
        self.seeds.clear();
        self.seeds.extend(seeds.into_iter().filter(|seed| seed.1.is_finite()));
        self.sow();
        !self.queue.is_empty()
    }

    /// The slowness, and the memory of the times, which is spare until the next [`Self::start`].
    pub fn grids(&mut self) -> (&mut Grid<f32>, &mut Grid<f32>) {
        (&mut self.slowness, &mut self.time)
    }

    /// Seconds to the goal. Ahead of the front it is an upper bound, and soon infinite.
    pub fn time(&self) -> &Grid<f32> {
        &self.time
    }

    /// A random cell that is earlier than `time`. Only tiles that the front had reached by then can hold one.
    pub fn draw_before(&self, time: f32, rng: &mut SmallRng) -> Option<usize> {
        let tiles = &self.reached[..self.reached.partition_point(|(front, _)| *front < time)];
        let width = self.time.lattice.width;
        (0..DRAWS).find_map(|_| {
            let [column, row] =
                self.corner(tiles.choose(rng)?.1 as usize).map(|at| at + rng.random_range(1..=SIDE));
            let cell = row * width + column;
            (column < width && *self.time.cells.get(cell)? < time).then_some(cell)
        })
    }

    /// Marches until the front is `slack` seconds past the earliest of `cells`, and returns that cell's time.
    pub fn march_past(&mut self, cells: impl Iterator<Item = usize> + Clone, slack: f32) -> f32 {
        loop {
            let earliest = cells.clone().map(|cell| self.time.cells[cell]).fold(f32::INFINITY, f32::min);
            if !self.solve_batch(earliest + slack) {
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
        [cell, cell - 1, cell + 1, cell - width, cell + width]
            .map(|cell| self.time.cells[cell])
            .into_iter()
            .fold(f32::INFINITY, f32::min)
    }

    /// Takes the front back to just before `time`. No earlier cell depends on a later one, so those all stand.
    pub fn rewind(&mut self, time: f32) {
        self.queue.retain(|Reverse((due, _))| f32::from_bits(*due) < time);
        self.due.iter_mut().filter(|due| **due >= time).for_each(|due| *due = f32::INFINITY);
        // The front starts again from the kept cells that are late enough to have had a later neighbour.
        let band = time - (MAX_SLOWNESS + 1.0) * self.step;
        for cell in 0..self.time.cells.len() {
            match self.time.cells[cell] {
                late if late >= time => self.time.cells[cell] = f32::INFINITY,
                kept if kept >= band => self.wake_round(cell, kept),
                _ => (),
            }
        }
        self.sow();
    }

    /// Gives the seeds their times, where they have none as early.
    fn sow(&mut self) {
        for index in 0..self.seeds.len() {
            let (cell, time) = self.seeds[index];
            if self.slowness.cells[cell].is_finite() && time < self.time.cells[cell] {
                self.time.cells[cell] = time;
                self.wake_round(cell, time);
            }
        }
    }

    /// Solves the earliest tiles that are due by `limit`. Returns whether there were any.
    fn solve_batch(&mut self, limit: f32) -> bool {
        let (mut batch, mut count) = ([0; WIDTH], 0);
        let mut front = None;
        while count < WIDTH
            && let Some(&Reverse((due, tile))) = self.queue.peek()
            && f32::from_bits(due) <= limit
        {
            self.queue.pop();
            let (due, tile) = (f32::from_bits(due), tile as usize);
            // A tile that was woken again for an earlier time left this entry behind.
            if due != self.due[tile] {
                continue;
            }
            self.due[tile] = f32::INFINITY;
            let front = *front.get_or_insert(due);
            if !std::mem::replace(&mut self.is_reached[tile], true) {
                self.reached.push((front, tile as u32));
            }
            self.tiles.read(count, self.corner(tile), &self.time, &self.slowness);
            batch[count] = tile;
            count += 1;
        }
        if count == 0 {
            return false;
        }
        let news = self.tiles.solve(self.step);
        for (lane, &tile) in batch[..count].iter().enumerate() {
            self.tiles.write(lane, self.corner(tile), &mut self.time);
            let beside =
                [tile.wrapping_sub(1), tile + 1, tile.wrapping_sub(self.columns), tile + self.columns];
            for (tile, news) in beside.into_iter().zip(&news).filter(|(_, news)| news.0[lane].is_finite()) {
                self.wake(tile, news.0[lane]);
            }
        }
        true
    }

    /// The column and row where the ring round a tile starts. That of the first tile is the rim.
    fn corner(&self, tile: usize) -> [usize; 2] {
        [tile % self.columns * SIDE, tile / self.columns * SIDE]
    }

    /// Wakes each tile that holds `cell` or a neighbour of it.
    fn wake_round(&mut self, cell: usize, time: f32) {
        let (column, row) = (cell % self.time.lattice.width, cell / self.time.lattice.width);
        for (column, row) in [(column - 1, row), (column + 1, row), (column, row - 1), (column, row + 1)] {
            self.wake(row.saturating_sub(1) / SIDE * self.columns + column.saturating_sub(1) / SIDE, time);
        }
    }

    fn wake(&mut self, tile: usize, time: f32) {
        if time < self.due[tile] {
            self.due[tile] = time;
            self.queue.push(Reverse((time.to_bits(), tile as u32)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;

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
        for cell in (1..SIDE - 1).flat_map(|row| row * SIDE + 1..(row + 1) * SIDE - 1) {
            let truth = (lattice.centre(cell) - lattice.centre(MIDDLE)).norm() / 0.5;
            assert!((-1e-4..0.25).contains(&(f64::from(marcher.time.cells[cell]) - truth)));
        }
    }

    #[test]
    fn draws_fall_evenly_on_the_cells_before_a_time() {
        let (marcher, mut rng) =
            (solved(vec![1.0; SIDE * SIDE], [(MIDDLE, 0.0)]), SmallRng::seed_from_u64(1));
        let mut counts = vec![0; SIDE * SIDE];
        (0..200_000).for_each(|_| counts[marcher.draw_before(5.0, &mut rng).unwrap()] += 1);
        for (count, time) in counts.iter().zip(&marcher.time.cells) {
            assert!(if *time < 5.0 { (60..160).contains(count) } else { *count == 0 }, "{count} at {time}");
        }
        assert_eq!(marcher.draw_before(0.0, &mut rng), None);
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
