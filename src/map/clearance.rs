//! The exact Euclidean distance transform, up to a cap.
//!
//! Each obstacle point lowers the cells within the cap of it. Points need not lie on the lattice, so laser
//! returns keep their precision, and a map's walls can be turned into any frame.

use super::{Alignment, Grid, Lattice, OccupancyGrid};
use crate::geometry::{Lanes, Point, Pose, WIDTH, vectorized};

/// A distance transform being built.
pub struct Clearance<'a> {
    /// Squared until [`Self::finish`].
    grid: &'a mut Grid<f32>,
    cap: f64,
}

impl<'a> Clearance<'a> {
    /// Starts with no obstacle, in the memory of `grid`.
    pub fn begin(grid: &'a mut Grid<f32>, lattice: Lattice, cap: f64) -> Self {
        grid.reset(lattice, (cap * cap) as f32);
        Self { grid, cap }
    }

    /// Adds an obstacle at `point`, given in the lattice's own axes.
    pub fn add(&mut self, point: Point) {
        match self.grid.lattice.width {
            WIDTH.. => vectorized(
                #[inline(always)]
                || self.lower::<WIDTH>(point),
            ),
            _ => self.lower::<1>(point),
        }
    }

    #[inline(always)]
    fn lower<const N: usize>(&mut self, point: Point) {
        let Lattice { resolution, width, .. } = self.grid.lattice;
        let [columns, rows] = self.grid.lattice.span(point, self.cap);
        let offset = |cell: usize, from: f64| ((cell as f64 + 0.5) * resolution - from) as f32;
        let (cells, step) = (&mut self.grid.cells[..], resolution as f32);
        for first in columns.step_by(N) {
            let first = first.min(width - N);
            let across = (Lanes::<N>::from_fn(|lane| lane as f32) * step + offset(first, point.x)).squared();
            let mut up = offset(rows.start, point.y);
            for row in rows.clone() {
                if let Some(cells) = cells[row * width + first..].first_chunk_mut::<N>() {
                    *cells = (across + up * up).min(Lanes(*cells)).0;
                }
                up += step;
            }
        }
    }

    /// Adds the faces of a map's walls, as points at most `spacing` apart. `frame` is the lattice's parent, in the map.
    pub fn add_walls(&mut self, map: &OccupancyGrid, frame: &Pose, spacing: f64) {
        let lattice = self.grid.lattice;
        let in_map = frame.compose(&lattice.origin);
        let (middle, to_lattice) = (in_map.transform(lattice.size() / 2.0), in_map.inverse().transformer());
        let reach = lattice.size().norm() / 2.0 + self.cap;
        Alignment::default().visit_faces(map, middle, reach, spacing, |point| self.add(to_lattice(point)));
    }

    /// Leaves in the grid each cell centre's distance to the nearest obstacle, or the cap.
    pub fn finish(self) {
        vectorized(
            #[inline(always)]
            || self.grid.cells.iter_mut().for_each(|cell| *cell = cell.sqrt()),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn distances_to_points_match_brute_force() {
        let mut rng = SmallRng::seed_from_u64(3);
        for width in [5, 16, 41] {
            let lattice = Lattice { resolution: 0.1, width, height: 30, ..Lattice::default() };
            let points: Vec<_> =
                (0..25).map(|_| Point::from_fn(|_, _| rng.random_range(-1.0..5.0))).collect();
            let mut grid = Grid::default();
            let mut clearance = Clearance::begin(&mut grid, lattice, 0.7);
            points.iter().for_each(|point| clearance.add(*point));
            clearance.finish();
            for (index, distance) in grid.cells.iter().enumerate() {
                let truth =
                    points.iter().map(|point| (point - lattice.centre(index)).norm()).fold(0.7, f64::min);
                assert!((f64::from(*distance) - truth).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn distances_to_a_turned_map_match_brute_force() {
        let mut rng = SmallRng::seed_from_u64(4);
        let cells = Lattice { origin: Pose::new(1.0, -1.0, 0.6), resolution: 0.25, width: 20, height: 20 };
        let mut map = Grid::filled(cells, 0);
        (0..40).for_each(|_| map.cells[rng.random_range(1..19) * 20 + rng.random_range(1..19)] = 100);
        let (lattice, frame) = (
            Lattice { resolution: 0.1, width: 30, height: 30, ..Lattice::default() },
            Pose::new(0.5, 0.0, -0.2),
        );
        let mut grid = Grid::default();
        let mut clearance = Clearance::begin(&mut grid, lattice, 1.0);
        clearance.add_walls(&map, &frame, 0.01);
        clearance.finish();
        for (index, distance) in grid.cells.iter().enumerate() {
            let point = cells.origin.inverse().transform(frame.transform(lattice.centre(index)));
            let to_square = |wall| {
                ((point - cells.local_centre(wall)).abs().add_scalar(-0.125)).sup(&Point::zeros()).norm()
            };
            let truth = (0..400).filter(|cell| map.cells[*cell] == 100).map(to_square).fold(1.0, f64::min);
            assert!(truth == 0.0 || (f64::from(*distance) - truth).abs() < 0.006);
        }
    }
}
