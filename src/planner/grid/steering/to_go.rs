//! The search's heuristic: the way left round the static obstacles, by reverse resumable A* (Silver 2005).

use crate::{
    geometry::Point,
    planner::grid::{Query, open_cell},
};
use std::{cmp::Reverse, collections::BinaryHeap, f32::consts::SQRT_2};

#[derive(Clone, Copy)]
struct Cell {
    /// To the goal, in cells.
    cost: f32,
    /// The next cell on the way; itself at the goal.
    next: u32,
    is_settled: bool,
}

#[derive(Default)]
pub struct ToGo {
    cells: Vec<Cell>,
    /// Positive floats order as their bits do.
    open: BinaryHeap<Reverse<(u32, u32)>>,
}

impl ToGo {
    /// Starts from every passable cell that reaches into the goal's tolerance.
    pub fn reset(&mut self, query: &Query) {
        let lattice = &query.passable.lattice;
        self.cells.clear();
        self.cells.resize(lattice.cell_count(), Cell { cost: f32::INFINITY, next: 0, is_settled: false });
        self.open.clear();
        for cell in lattice.cells_round(query.goal, query.tolerance) {
            let offset = lattice.local_centre(cell) - query.goal;
            let gap = offset.map(|part| (part.abs() - lattice.resolution / 2.0).max(0.0)).norm();
            if query.passable.cells[cell] && gap <= query.tolerance {
                self.offer(query, cell, (offset.norm() / lattice.resolution) as f32, cell);
            }
        }
    }

    /// Metres from `point` to the goal, if there is a way. Only as many cells are settled as that takes.
    pub fn of(&mut self, query: &Query, point: Point) -> Option<f64> {
        let lattice = &query.passable.lattice;
        let cell = open_cell(query.passable, point)?;
        while !self.cells[cell].is_settled {
            let Reverse((_, nearest)) = self.open.pop()?;
            self.settle(query, nearest as usize);
        }
        // Measuring to the next cell keeps a slope inside cells that are wider than a branch.
        let next = self.cells[cell].next as usize;
        let beyond = f64::from(self.cells[next].cost) * lattice.resolution;
        let (via, beyond) =
            if next == cell { (query.goal, 0.0) } else { (lattice.local_centre(next), beyond) };
        Some((via - point).norm() + beyond)
    }

    fn settle(&mut self, query: &Query, cell: usize) {
        if std::mem::replace(&mut self.cells[cell].is_settled, true) {
            return;
        }
        let (width, height) = (query.passable.lattice.width, query.passable.lattice.height);
        let (column, row, cost) = (cell % width, cell / width, self.cells[cell].cost);
        let step = |right: isize, up: isize| {
            let (column, row) = (column.wrapping_add_signed(right), row.wrapping_add_signed(up));
            (column < width && row < height)
                .then(|| row * width + column)
                .filter(|to| query.passable.cells[*to])
        };
        for (right, up) in [(1, 0), (0, 1), (-1, 0), (0, -1)] {
            let Some(side) = step(right, up) else { continue };
            self.offer(query, side, cost + 1.0, cell);
            if let Some(corner) = step(-up, right).and(step(right - up, up + right)) {
                self.offer(query, corner, cost + SQRT_2, cell);
            }
        }
    }

    fn offer(&mut self, query: &Query, cell: usize, cost: f32, next: usize) {
        if cost < self.cells[cell].cost && !self.cells[cell].is_settled {
            self.cells[cell] = Cell { cost, next: next as u32, is_settled: false };
            let lattice = &query.passable.lattice;
            let apart = ((lattice.local_centre(cell) - query.start.position) / lattice.resolution).abs();
            let octile = apart.max() as f32 + (SQRT_2 - 1.0) * apart.min() as f32;
            self.open.push(Reverse(((cost + octile).to_bits(), cell as u32)));
        }
    }
}
