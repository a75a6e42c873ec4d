//! When the laser last saw each place round the robot.

use super::{Grid, Lattice, Sweep};
use crate::geometry::{Footprint, Point, Pose};
use std::f64::consts::FRAC_1_SQRT_2;

/// The side of a cell, m.
const CELL: f64 = 0.1;
/// Cells along a side of the store, which wraps round as the robot travels.
const SIDE: i64 = 256;
/// Between traced beams: one cell at 6 m, rad.
const RAY_SPACING: f64 = 0.018;

/// Sweeps take turns at those beams. A prime, so that each of two lasers gets every turn.
const TURNS: usize = 3;

#[derive(Clone, Copy)]
struct Glimpse {
    /// Tells this cell from the others that share its slot.
    lap: [i16; 2],
    /// In tenths of a second. It wraps, as do the ages taken from it.
    tick: u32,
}

impl Glimpse {
    /// Its lap is one that no robot reaches.
    const NEVER: Self = Self { lap: [i16::MIN; 2], tick: 0 };
}

/// A rolling record of which cells a beam has crossed, and when.
pub struct Sight {
    seen: Vec<Glimpse>,
    /// When the robot last stood on each cell. It is kept apart, so that a beam only writes.
    traversed: Vec<Glimpse>,
    /// Of the newest sweep.
    tick: u32,
    sweeps: usize,
}

impl Default for Sight {
    fn default() -> Self {
        let seen = vec![Glimpse::NEVER; (SIDE * SIDE) as usize];
        Self { traversed: seen.clone(), seen, tick: 0, sweeps: 0 }
    }
}

impl Sight {
    /// Notes what `sweep` saw, and the cells that lie wholly under the `robot`.
    pub fn update(&mut self, sweep: &Sweep, robot: &Pose, footprint: &Footprint) {
        self.tick = (sweep.stamp * 10.0) as i64 as u32;
        self.sweeps = self.sweeps.wrapping_add(1);
        for end in sweep.rays(RAY_SPACING).skip(self.sweeps % TURNS).step_by(TURNS) {
            self.trace(sweep.fan.origin, end);
        }
        let (to_robot, reach) = (robot.inverse().transformer(), (footprint.outer_radius() / CELL) as i32);
        let own = (robot.position / CELL).map(|index| index.floor() + 0.5);
        for (column, row) in
            (-reach..=reach).flat_map(|column| (-reach..=reach).map(move |row| (column, row)))
        {
            let middle = (own + Point::new(column.into(), row.into())) * CELL;
            if footprint.gap(to_robot(middle)) < -CELL * FRAC_1_SQRT_2 {
                let (slot, lap) = locate(cell_of(middle));
                [self.seen[slot], self.traversed[slot]] = [Glimpse { lap, tick: self.tick }; 2];
            }
        }
    }

    fn trace(&mut self, from: Point, to: Point) {
        // Fixed point, since a shift is much cheaper than a floor.
        let fixed = |point: Point| [point.x, point.y].map(|coordinate| (coordinate / CELL * 65_536.0) as i64);
        let steps = ((to - from).amax() / CELL).ceil().max(1.0);
        let ([x, y], [dx, dy]) = (fixed(from), fixed((to - from) / steps));
        for step in 0..=steps as i64 {
            let (slot, lap) = locate([(x + dx * step) >> 16, (y + dy * step) >> 16]);
            self.seen[slot] = Glimpse { lap, tick: self.tick };
        }
    }

    /// How long ago `point` was seen, s; infinite if never.
    pub fn age(&self, point: Point) -> f64 {
        self.since(point, &self.seen)
    }

    /// How long ago the robot stood on `point`, s; infinite if never.
    pub fn since_traversed(&self, point: Point) -> f64 {
        self.since(point, &self.traversed)
    }

    fn since(&self, point: Point, record: &[Glimpse]) -> f64 {
        let (slot, lap) = locate(cell_of(point));
        let tick = (record[slot].lap == lap).then_some(record[slot].tick);
        tick.map_or(f64::INFINITY, |tick| f64::from(self.tick.wrapping_sub(tick) as i32) / 10.0)
    }

    /// Fills `ages` with an `age` of its own over `area`, which must not be turned. Ages past `memory` become infinite.
    pub fn copy_into(
        &self,
        age: impl Fn(&Self, Point) -> f64,
        area: &Lattice,
        memory: f64,
        ages: &mut Grid<f32>,
    ) {
        let (mut origin, cells) = (area.origin, (area.size() / CELL).map(|count| count as usize + 2));
        origin.position = (origin.position / CELL).map(f64::floor) * CELL;
        ages.reset(Lattice { origin, resolution: CELL, width: cells.x, height: cells.y }, f32::INFINITY);
        for (row, ages) in ages.cells.chunks_mut(cells.x).enumerate() {
            for (column, slot) in ages.iter_mut().enumerate() {
                let age =
                    age(self, origin.position + Point::new(column as f64 + 0.5, row as f64 + 0.5) * CELL);
                if age <= memory {
                    *slot = age as f32;
                }
            }
        }
    }
}

fn cell_of(point: Point) -> [i64; 2] {
    [point.x, point.y].map(|coordinate| (coordinate / CELL).floor() as i64)
}

fn locate(cell: [i64; 2]) -> (usize, [i16; 2]) {
    let [column, row] = cell.map(|index| index.rem_euclid(SIDE));
    ((row * SIDE + column) as usize, cell.map(|index| index.div_euclid(SIDE) as i16))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::sweep::tests::{scan, sweep};

    #[test]
    fn only_what_beams_crossed_counts_as_seen() {
        let mut sight = Sight::default();
        for (stamp, range) in [[(100.0, 3.0); TURNS], [(104.0, 1.0); TURNS]].concat() {
            sight.update(&sweep(&scan(stamp, |_| range)), &Pose::default(), &Footprint::Round(0.25));
        }
        let ages = [0.5, -0.15, 2.0, 3.5, -1.0, 26.1].map(|x| sight.age(Point::new(x, -0.05)));
        assert_eq!(ages, [0.0, 0.0, 4.0, f64::INFINITY, f64::INFINITY, f64::INFINITY]);
    }
}
