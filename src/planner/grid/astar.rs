//! The extended A* (Suzuki 2010): eight directions, of which a cell tries the five within a right angle of the one
//! that it was entered by. A sharper turn is never shortest, so the path is still optimal. No corner is cut.

use super::{Query, Search, open_cell};
use crate::{geometry::Point, map::Lattice};
use std::{cmp::Reverse, collections::BinaryHeap};

/// Anticlockwise from east, so the odd ones are diagonal.
const STEPS: [[isize; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
/// Whole costs make ties exact. The ratio of these two is √2 to eight digits.
const STRAIGHT: u64 = 5741;
const DIAGONAL: u64 = 8119;
/// The direction that the start was entered by.
const NONE: u8 = 8;

#[derive(Clone, Copy, Default)]
struct Visit {
    cost: u64,
    /// The search that wrote this. Older entries count as blank, so nothing is cleared between searches.
    search: u32,
    entered_by: u8,
    is_closed: bool,
}

#[derive(Default)]
pub struct AStar {
    lattice: Lattice,
    visits: Vec<Visit>,
    search: u32,
    /// Cells by their estimate of the whole path.
    open: BinaryHeap<Reverse<(u64, [u32; 2])>>,
    /// Those whose estimate is the least already. They skip the heap, and the newest, nearest the goal, goes first.
    level: Vec<[u32; 2]>,
}

impl Search for AStar {
    fn search(&mut self, query: &Query, line: &mut Vec<Point>) -> bool {
        let lattice = query.passable.lattice;
        let cell_of = |point| open_cell(query.passable, point);
        self.lattice = lattice;
        self.search = self.search.wrapping_add(1).max(1);
        if self.visits.len() != lattice.cell_count() || self.search == 1 {
            self.visits = vec![Visit::default(); lattice.cell_count()];
        }
        line.clear();
        let Some((start, goal)) = cell_of(query.start.position).zip(cell_of(query.goal)) else {
            return false;
        };
        if !self.expand(&query.passable.cells, start, goal) {
            return false;
        }
        // The ends stand in for their own cells' centres.
        let between =
            std::iter::successors(self.parent(goal), |cell| self.parent(*cell)).filter(|cell| *cell != start);
        line.push(query.goal);
        line.extend(between.map(|cell| lattice.local_centre(cell)));
        line.push(query.start.position);
        line.reverse();
        true
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        let closed = (0..self.visits.len())
            .filter(|cell| self.visits[*cell].search == self.search && self.visits[*cell].is_closed);
        closed
            .filter_map(|cell| Some([self.parent(cell)?, cell].map(|cell| self.lattice.local_centre(cell))))
            .collect()
    }
}

impl AStar {
    /// Returns whether the goal was reached.
    fn expand(&mut self, passable: &[bool], start: usize, goal: usize) -> bool {
        let (Lattice { width, height, .. }, search) = (self.lattice, self.search);
        let is_open = |x: usize, y: usize| x < width && y < height && passable[y * width + x];
        let (goal_x, goal_y) = (goal % width, goal / width);
        let octile = |x: usize, y: usize| {
            let (dx, dy) = (x.abs_diff(goal_x) as u64, y.abs_diff(goal_y) as u64);
            dx.max(dy) * STRAIGHT + dx.min(dy) * (DIAGONAL - STRAIGHT)
        };
        self.open.clear();
        self.level.clear();
        self.level.push([start % width, start / width].map(|part| part as u32));
        self.visits[start] = Visit { cost: 0, search, entered_by: NONE, is_closed: false };

        while let Some(place) = self.level.pop().or_else(|| self.open.pop().map(|Reverse((_, place))| place))
        {
            let [x, y] = place.map(|part| part as usize);
            let Visit { cost, entered_by, is_closed, .. } = self.visits[y * width + x];
            if is_closed {
                continue;
            }
            self.visits[y * width + x].is_closed = true;
            if y * width + x == goal {
                return true;
            }
            let least = cost + octile(x, y);
            let turns = if entered_by == NONE { 0..8 } else { 6..11 };
            for direction in turns.map(|turn| (entered_by + turn) % 8) {
                let [dx, dy] = STEPS[usize::from(direction)];
                let (to_x, to_y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
                if !is_open(to_x, to_y) || direction % 2 == 1 && !(is_open(to_x, y) && is_open(x, to_y)) {
                    continue;
                }
                let (visit, cost) = (
                    &mut self.visits[to_y * width + to_x],
                    cost + if direction % 2 == 0 { STRAIGHT } else { DIAGONAL },
                );
                if visit.search != search || cost < visit.cost {
                    *visit = Visit { cost, search, entered_by: direction, is_closed: false };
                    match cost + octile(to_x, to_y) {
                        estimate if estimate == least => self.level.push([to_x as u32, to_y as u32]),
                        estimate => self.open.push(Reverse((estimate, [to_x as u32, to_y as u32]))),
                    }
                }
            }
        }
        false
    }

    fn parent(&self, cell: usize) -> Option<usize> {
        let [dx, dy] = STEPS.get(usize::from(self.visits[cell].entered_by))?;
        cell.checked_add_signed(-dx - dy * self.lattice.width as isize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{geometry::Pose, map::Grid};
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    const SIDE: isize = 24;

    /// Relaxes all eight moves of every cell until nothing changes.
    fn brute_force(passable: &[bool]) -> Vec<f64> {
        let is_open =
            |x, y| (0..SIDE).contains(&x) && (0..SIDE).contains(&y) && passable[(y * SIDE + x) as usize];
        let mut lengths = vec![f64::INFINITY; passable.len()];
        lengths[0] = 0.0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (cell, [dx, dy]) in (0..SIDE * SIDE).flat_map(|cell| STEPS.map(|step| (cell, step))) {
                let (x, y, length) =
                    (cell % SIDE, cell / SIDE, lengths[cell as usize] + (dx as f64).hypot(dy as f64));
                if is_open(x + dx, y + dy) && is_open(x + dx, y) && is_open(x, y + dy) {
                    let next = &mut lengths[(cell + dx + dy * SIDE) as usize];
                    changed |= length < *next;
                    *next = next.min(length);
                }
            }
        }
        lengths
    }

    #[test]
    fn five_neighbours_find_what_eight_do() {
        let (mut rng, mut astar, mut line) = (SmallRng::seed_from_u64(8), AStar::default(), Vec::new());
        let lattice =
            Lattice { resolution: 1.0, width: SIDE as usize, height: SIDE as usize, ..Lattice::default() };
        for rate in [0.05, 0.1, 0.2, 0.25, 0.3, 0.35].repeat(3) {
            let cells = (0..lattice.cell_count()).map(|cell| cell == 0 || !rng.random_bool(rate)).collect();
            let passable = Grid { lattice, cells };
            for (goal, truth) in brute_force(&passable.cells).into_iter().enumerate() {
                let (start, goal) = (Pose::new(0.5, 0.5, 0.0), lattice.local_centre(goal));
                let query = Query { passable: &passable, start, goal, tolerance: 0.0, people: &[] };
                assert_eq!(astar.search(&query, &mut line), truth.is_finite());
                assert!(truth.is_infinite() || (crate::geometry::line_length(&line) - truth).abs() < 1e-9);
            }
        }
    }
}
