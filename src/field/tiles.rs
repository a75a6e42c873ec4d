//! Solves a batch of small squares of the field at once, one in each lane, by fast sweeping (Zhao 2005).

use crate::{
    geometry::{Lanes, WIDTH, vectorized},
    map::{Grid, Lattice},
};

/// The cells along a tile's side.
pub const SIDE: usize = 12;
/// A tile is read with the ring of cells round it.
const RINGED: usize = SIDE + 2;
/// A smaller gain is not passed on. It is a share of the time to cross a cell at top speed.
const TOLERANCE: f32 = 0.004;

type Block = [[Lanes; RINGED]; RINGED];

#[derive(Default)]
pub struct Tiles {
    time: Block,
    slowness: Block,
}

impl Tiles {
    /// Reads the tile whose ring starts at `corner` into `lane`.
    pub fn read(&mut self, lane: usize, corner: [usize; 2], time: &Grid<f32>, slowness: &Grid<f32>) {
        read(&mut self.time, lane, corner, time);
        read(&mut self.slowness, lane, corner, slowness);
    }

    /// Writes the times of `lane` back, without the ring.
    pub fn write(&self, lane: usize, [left, bottom]: [usize; 2], time: &mut Grid<f32>) {
        let Lattice { width, height, .. } = time.lattice;
        for (row, slots) in (bottom..height).zip(&self.time[..=SIDE]).skip(1) {
            let cells = &mut time.cells[row * width..][left + 1..width];
            match cells.first_chunk_mut::<SIDE>() {
                Some(cells) => *cells = std::array::from_fn(|column| slots[column + 1].0[lane % WIDTH]),
                None => cells.iter_mut().zip(&slots[1..]).for_each(|(cell, slot)| *cell = slot.0[lane]),
            }
        }
    }

    /// Lowers the times until eq. 6 holds, where a cell takes `step` at top speed.
    ///
    /// Returns the earliest new time that matters to the tile on the left, on the right, below and above.
    pub fn solve(&mut self, step: f32) -> [Lanes; 4] {
        vectorized(
            #[inline(always)]
            || {
                let before = self.time;
                for order in SWEEPS.iter().cycle() {
                    if !self.sweep(order, step).any_below(-TOLERANCE * step) {
                        break;
                    }
                }
                let mut news = [Lanes::from(f32::INFINITY); 4];
                for along in 1..=SIDE {
                    let edges = [
                        ([along, 1], [along, 0]),
                        ([along, SIDE], [along, SIDE + 1]),
                        ([1, along], [0, along]),
                        ([SIDE, along], [SIDE + 1, along]),
                    ];
                    for (news, ([row, column], [far_row, far_column])) in news.iter_mut().zip(edges) {
                        let time = self.time[row][column];
                        let matters = (time + TOLERANCE * step)
                            .below(before[row][column].min(self.time[far_row][far_column]))
                            * self.slowness[far_row][far_column].below(f32::INFINITY);
                        // Dividing by 0 gives infinity or NaN, which `min` passes over.
                        *news = (time / matters).min(*news);
                    }
                }
                news
            },
        )
    }

    /// Updates each cell once, and returns the greatest fall, as a negative number.
    #[inline(always)]
    fn sweep(&mut self, order: &[[u8; 2]], step: f32) -> Lanes {
        let (time, mut change) = (&mut self.time, Lanes::default());
        for cell in order {
            let [row, column] = [usize::from(cell[0]) % SIDE + 1, usize::from(cell[1]) % SIDE + 1];
            let across = time[row][column - 1].min(time[row][column + 1]);
            let up = time[row - 1][column].min(time[row + 1][column]);
            let (old, new) = (time[row][column], upwind(across, up, self.slowness[row][column] * step));
            // An impassable cell gives NaN, which `min` passes over.
            (time[row][column], change) = (new.min(old), (new - old).min(change));
        }
        change
    }
}

/// The order of the cells from each corner. It goes by diagonals, whose cells need not wait for one another.
const SWEEPS: [[[u8; 2]; SIDE * SIDE]; 4] = {
    let (mut sweeps, last) = ([[[0; 2]; SIDE * SIDE]; 4], SIDE as u8 - 1);
    let (mut index, mut row, mut column) = (0, 0, 0);
    while index < SIDE * SIDE {
        sweeps[0][index] = [row, column];
        sweeps[1][index] = [row, last - column];
        sweeps[2][index] = [last - row, last - column];
        sweeps[3][index] = [last - row, column];
        (row, column) = match (row, column) {
            _ if row == last => (column + 1, last),
            (_, 0) => (0, row + 1),
            _ => (row + 1, column - 1),
        };
        index += 1;
    }
    sweeps
};

/// Cells beyond the grid read as infinite.
#[inline(always)]
fn read(block: &mut Block, lane: usize, [left, bottom]: [usize; 2], grid: &Grid<f32>) {
    // The remainder spares a check of bounds for each cell.
    let (width, lane) = (grid.lattice.width, lane % WIDTH);
    for (row, slots) in (bottom..).zip(block) {
        let cells = grid.cells.get(row * width + left..(row + 1) * width).unwrap_or_default();
        let cells = cells.first_chunk::<RINGED>().copied().unwrap_or_else(|| {
            std::array::from_fn(|column| cells.get(column).copied().unwrap_or(f32::INFINITY))
        });
        slots.iter_mut().zip(cells).for_each(|(slot, cell)| slot.0[lane] = cell);
    }
}

/// Eq. 8: the time at a cell that takes `cost` to cross, from its earliest neighbours along each axis.
#[inline(always)]
fn upwind(across: Lanes, up: Lanes, cost: Lanes) -> Lanes {
    // Capping the lag at `cost` makes the quadratic give the one-sided cases too.
    let lag = (across - up).abs().min(cost);
    across.min(up) + (lag + (cost * 2.0 * cost - lag * lag).sqrt()) * 0.5
}
