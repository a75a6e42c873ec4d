//! The field's time axis: how much people will delay a robot that is at some place at some time.
//!
//! Working back from the last slice, a point robot takes the best of the places that it can reach in one slice,
//! staying put among them. So the field knows when it pays to wait, or to pass behind someone. Only the delay beyond
//! the same choice in an empty scene is kept, which cancels the coarse grid's errors.

use super::Window;
use crate::{
    geometry::{Lanes, Point, Pose, WIDTH, vectorized},
    map::{Grid, Lattice},
};

/// Cells along a side. Top speed covers two in a slice.
const SIDE: usize = 5 * WIDTH;
/// Stands for impassable, s.
const FAR: f32 = 1e4;

#[derive(Default)]
pub struct SpaceTime {
    /// The delay in each slice, s. Only the first `slices` are in use.
    delays: Vec<Grid<f32>>,
    slices: usize,
    /// The arrival time, and its least within one slice's travel.
    time: Vec<f32>,
    unhindered: Vec<f32>,
    value: Vec<f32>,
    scratch: Vec<f32>,
}

/// The costs of standing in each cell during one slice, s.
pub struct Costs<'a> {
    cells: &'a mut [f32],
    lattice: Lattice,
}

impl Costs<'_> {
    /// Adds `cost`, a function of the offset from `centre`, to the cells within `extent` of it.
    #[inline(always)]
    pub fn add(&mut self, centre: [f32; 2], extent: f32, cost: impl Fn([Lanes; 2]) -> Lanes) {
        let (middle, cell) = (
            Point::new(centre[0].into(), centre[1].into()) - self.lattice.origin.position,
            self.lattice.resolution,
        );
        let [columns, rows] = self.lattice.span(middle, extent.into());
        let offset = |index: usize, from: f64| ((index as f64 + 0.5) * cell - from) as f32;
        for first in columns.step_by(WIDTH) {
            let start = first.min(SIDE - WIDTH);
            let dx = Lanes::from_fn(|lane| offset(start + lane, middle.x));
            let is_new = Lanes::from_fn(|lane| f32::from(start + lane >= first));
            for row in rows.clone() {
                if let Some(cells) = self.cells[row * SIDE + start..].first_chunk_mut() {
                    *cells = (Lanes(*cells) + cost([dx, offset(row, middle.y).into()]) * is_new).0;
                }
            }
        }
    }
}

impl SpaceTime {
    pub fn clear(&mut self) {
        self.slices = 0;
    }

    /// Solves `slices` slices round `robot`, which can `travel` so far in each. `cost` fills in each slice's costs.
    pub fn solve(
        &mut self,
        window: &Window,
        robot: Point,
        travel: f64,
        slices: usize,
        cost: impl Fn(usize, &mut Costs),
    ) {
        let resolution = travel / 2.0;
        let origin = Pose { position: robot.add_scalar(-resolution * SIDE as f64 / 2.0), yaw: 0.0 };
        let lattice = Lattice { origin, resolution, width: SIDE, height: SIDE };
        self.time.clear();
        for (row, first) in (0..SIDE).flat_map(|row| (0..SIDE).step_by(WIDTH).map(move |first| (row, first)))
        {
            let place = |index: usize, from: f64| (from + (index as f64 + 0.5) * resolution) as f32;
            let x = Lanes::<WIDTH>::from_fn(|lane| place(first + lane, origin.position.x));
            self.time.extend(window.descent(x, place(row, origin.position.y).into()).0.min(FAR).0);
        }
        self.unhindered.clone_from(&self.time);
        least_within_travel(&mut self.unhindered, &mut self.scratch);

        self.slices = slices;
        self.delays.resize_with(self.delays.len().max(slices + 1), Grid::default);
        self.delays[slices].reset(lattice, 0.0);
        for slice in (0..slices).rev() {
            self.value.clear();
            self.value.extend(
                self.time.iter().zip(&self.delays[slice + 1].cells).map(|(time, delay)| time + delay),
            );
            cost(slice, &mut Costs { cells: &mut self.value, lattice });
            least_within_travel(&mut self.value, &mut self.scratch);
            let delays = &mut self.delays[slice];
            delays.lattice = lattice;
            delays.cells.clear();
            // At the goal the path has ended, and nobody delays it.
            let cells = self.value.iter().zip(&self.unhindered).zip(&self.time);
            delays.cells.extend(
                cells.map(|((value, unhindered), time)| if *time > 0.0 { value - unhindered } else { 0.0 }),
            );
        }
    }

    /// The delay of robots at points of the window at the start of `slice`, s.
    #[inline(always)]
    pub fn delay<const N: usize>(&self, x: Lanes<N>, y: Lanes<N>, slice: usize) -> Lanes<N> {
        let Some(delays) = self.delays[..self.slices].get(slice) else { return Lanes::default() };
        let corner = delays.lattice.origin.position;
        delays.patch(x - corner.x as f32, y - corner.y as f32).value()
    }
}

/// Gives each cell the least value in the octagon of radius 2 about it: a cross, then a square.
fn least_within_travel(cells: &mut Vec<f32>, scratch: &mut Vec<f32>) {
    vectorized(
        #[inline(always)]
        || {
            for strides in [&[1, SIDE][..], &[1], &[SIDE]] {
                scratch.clone_from(cells);
                for &stride in strides {
                    // Along a row, the ends must not see the next row.
                    let run = if stride == 1 { SIDE } else { SIDE * SIDE };
                    for (to, from) in cells.chunks_exact_mut(run).zip(scratch.chunks_exact(run)) {
                        lower(&mut to[stride..], from);
                        lower(to, &from[stride..]);
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn lower(cells: &mut [f32], others: &[f32]) {
    for (cell, other) in cells.iter_mut().zip(others) {
        *cell = if *other < *cell { *other } else { *cell };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{config::Config, field::Target};

    #[test]
    fn a_barrier_that_lifts_delays_the_robot_by_the_wait_and_no_more() {
        let map =
            Grid::filled(Lattice { resolution: 0.05, width: 240, height: 240, ..Lattice::default() }, 0);
        let (mut window, mut field) = (Window::default(), SpaceTime::default());
        window.survey_map(&Config::default(), &map);
        let start = Point::new(3.0, 6.0);
        window.solve(
            start,
            &Target { position: Point::new(11.0, 6.0), radius: 0.1, ..Target::default() },
            None,
        );
        let robot = window.local(start);
        // From 1 m ahead, everything is barred for 3 s. At 1 m/s the robot is there after 1 s, and waits 2.
        field.solve(&window, robot, 0.25, 20, |slice, costs| {
            if slice < 12 {
                costs.add([robot.x as f32, robot.y as f32], 20.0, |[dx, _]| {
                    Lanes::from(1.0).below(dx) * 100.0
                });
            }
        });
        let delay = |slice| field.delay(Lanes([robot.x as f32]), Lanes([robot.y as f32]), slice).0[0];
        assert!((delay(0) - 2.0).abs() < 0.15 && (delay(4) - 1.0).abs() < 0.15, "{} {}", delay(0), delay(4));
        assert!(delay(12).abs() < 1e-3);
    }
}
