//! The window as grid searches see it. Points are in its own axes.

use super::{
    Window,
    route::{cells_near, descend},
};
use crate::{geometry::Point, map::Grid};

impl Window {
    /// From the cell of `point` to the nearest obstacle; 0 outside the window.
    pub fn clearance_at(&self, point: Point) -> f64 {
        self.clearance.lattice.index_of_local(point).map_or(0.0, |cell| self.clearance.cells[cell].into())
    }

    /// Marks the cells with `room` round them. Near each of the `ends`, as little room as it has itself will do.
    pub fn passable(&self, room: f64, ends: [Point; 2], passable: &mut Grid<bool>) {
        let (lattice, cells) =
            (self.clearance.lattice, self.clearance.cells.iter().zip(&self.slowness().cells));
        passable.lattice = lattice;
        passable.cells.clear();
        passable
            .cells
            .extend(cells.map(|(clearance, slowness)| *clearance >= room as f32 && slowness.is_finite()));
        for end in ends {
            let least = self.clearance_at(end).min(room) as f32;
            for (cell, _) in cells_near(&lattice, end, room) {
                passable.cells[cell] |= self.clearance.cells[cell] >= least;
            }
        }
    }

    /// Where descending the field from `point` ends: at the target, or at the window's edge.
    pub fn way_out(&self, point: Point) -> Point {
        descend(self.time(), point).last().unwrap_or(point)
    }
}
