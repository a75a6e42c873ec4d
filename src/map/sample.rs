//! Reading a grid at a batch of points. Points are in the lattice's own axes; those outside read its rim.

use super::Grid;
use crate::geometry::Lanes;

/// The four cells round each of a batch of points.
pub struct Patch<const N: usize> {
    /// Lower left, lower right, upper left, upper right.
    pub corners: [Lanes<N>; 4],
    /// How far across and up each point lies between their centres, 0 to 1.
    shares: [Lanes<N>; 2],
}

impl<const N: usize> Patch<N> {
    /// Bilinear interpolation.
    #[inline(always)]
    pub fn value(&self) -> Lanes<N> {
        let ([a, b, c, d], [across, up]) = (self.corners, self.shares);
        let (lower, upper) = (a + (b - a) * across, c + (d - c) * across);
        lower + (upper - lower) * up
    }

    /// The change of [`Self::value`] per cell, along x and y.
    #[inline(always)]
    pub fn slope(&self) -> [Lanes<N>; 2] {
        let ([a, b, c, d], [across, up]) = (self.corners, self.shares);
        let twist = a - b - c + d;
        [b - a + twist * up, c - a + twist * across]
    }
}

impl Grid<f32> {
    /// The cells round each point. The grid must be at least 2 by 2.
    #[inline(always)]
    pub(crate) fn patch<const N: usize>(&self, x: Lanes<N>, y: Lanes<N>) -> Patch<N> {
        let (width, height, scale) =
            (self.lattice.width, self.lattice.height, 1.0 / self.lattice.resolution as f32);
        let (x, y) = (x * scale - 0.5, y * scale - 0.5);
        let (left, columns) = (x - 0.5).clamp(0.0, (width - 2) as f32).round();
        let (bottom, rows) = (y - 0.5).clamp(0.0, (height - 2) as f32).round();
        let (mut indices, mut pairs) = ([0; N], [[0; N]; 2]);
        for lane in 0..N {
            indices[lane] = rows[lane] * width as u32 + columns[lane];
        }
        if N == 1 {
            self.fetch(&indices, &mut pairs)
        } else {
            self.fetch_apart(&indices, &mut pairs)
        }
        let corner = |row: usize, column: usize| {
            Lanes::from_fn(|lane| f32::from_bits((pairs[row][lane] >> (32 * column)) as u32))
        };
        let corners = [corner(0, 0), corner(0, 1), corner(1, 0), corner(1, 1)];
        Patch { corners, shares: [(x - left).clamp(0.0, 1.0), (y - bottom).clamp(0.0, 1.0)] }
    }

    /// Copies the two cells from each of `indices` on as one word, and likewise the two above them.
    #[inline(always)]
    fn fetch<const N: usize>(&self, indices: &[u32; N], pairs: &mut [[u64; N]; 2]) {
        let upper = &self.cells[self.lattice.width..];
        let lower = &self.cells[..upper.len()];
        let last = upper.len().checked_sub(2).expect("a grid of at least 2 by 2");
        for lane in 0..N {
            let index = (indices[lane] as usize).min(last);
            let pair =
                |row: &[f32]| u64::from(row[index].to_bits()) | u64::from(row[index + 1].to_bits()) << 32;
            (pairs[0][lane], pairs[1][lane]) = (pair(lower), pair(upper));
        }
    }

    /// Loads go lane by lane. Inlined, they lead the compiler to take the arithmetic round them apart too.
    #[inline(never)]
    fn fetch_apart<const N: usize>(&self, indices: &[u32; N], pairs: &mut [[u64; N]; 2]) {
        self.fetch(indices, pairs);
    }

    /// The cell that holds each point.
    #[inline(always)]
    pub(crate) fn nearest<const N: usize>(&self, x: Lanes<N>, y: Lanes<N>) -> Lanes<N> {
        let (width, height, scale) =
            (self.lattice.width, self.lattice.height, 1.0 / self.lattice.resolution as f32);
        let (_, columns) = (x * scale - 0.5).clamp(0.0, (width - 1) as f32).round();
        let (_, rows) = (y * scale - 0.5).clamp(0.0, (height - 1) as f32).round();
        Lanes::from_fn(
            #[inline(always)]
            |lane| self.cells[(rows[lane] * width as u32 + columns[lane]) as usize],
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Lattice;

    #[test]
    fn a_plane_is_read_back_exactly_and_no_point_is_out_of_bounds() {
        let lattice = Lattice { resolution: 0.5, width: 8, height: 6, ..Lattice::default() };
        let plane = |x: f32, y: f32| 3.0 * x - 2.0 * y;
        let cells = (0..48).map(|index| lattice.centre(index)).map(|at| plane(at.x as f32, at.y as f32));
        let grid = Grid { lattice, cells: cells.collect() };
        let (x, y) = (Lanes([0.25, 1.3, 3.75, -9.0, f32::NAN]), Lanes([0.25, 2.1, 2.75, 1e9, 0.0]));
        let patch = grid.patch(x, y);
        for lane in 0..3 {
            assert!((patch.value().0[lane] - plane(x.0[lane], y.0[lane])).abs() < 1e-5);
            assert_eq!(patch.slope().map(|slope| slope.0[lane]), [1.5, -1.0]);
        }
        assert_eq!(grid.nearest(x, y).0[3], plane(0.25, 2.75));
    }
}
