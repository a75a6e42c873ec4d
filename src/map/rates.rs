use super::{Occupancy, OccupancyGrid};

/// How cluttered a map is (Suzuki 2010, section 2.1), as fractions from 0 to 1. Unknown cells count as empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ObstacleRates {
    /// GR: occupied cells over all cells.
    pub grid: f64,
    /// ER: the obstacles' perimeter over four edges for every cell. It equals GR when no two obstacles touch.
    pub edge: f64,
}

impl ObstacleRates {
    /// The rates of a whole map.
    pub fn of(map: &OccupancyGrid) -> Self {
        let rows = map.cells.chunks(map.lattice.width.max(1));
        let above = rows.clone().skip(1).chain([&[][..]]);
        Self::of_rows(rows.zip(above), |cell| Occupancy::of(cell) == Occupancy::Occupied)
    }

    /// The rates of some rows, none empty. Each comes with the row above it, which is empty at the top.
    pub(crate) fn of_rows<'a, T: Copy + 'a>(
        rows: impl Iterator<Item = (&'a [T], &'a [T])>,
        is_wall: impl Fn(T) -> bool,
    ) -> Self {
        let both = |a: &[T], b: &[T]| {
            f64::from(a.iter().zip(b).map(|(a, b)| u32::from(is_wall(*a) & is_wall(*b))).sum::<u32>())
        };
        let (mut cells, mut walls, mut joints) = (0, 0.0, 0.0);
        for (row, above) in rows {
            cells += row.len();
            walls += both(row, row);
            joints += both(row, &row[1..]) + both(row, above);
        }
        // A joint hides two of the walls' edges, and a cell has four.
        let cells = cells.max(1) as f64;
        Self { grid: walls / cells, edge: (walls - 0.5 * joints) / cells }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Lattice;

    #[test]
    fn four_cells_have_sixteen_edges_apart_and_ten_in_a_line_as_in_figure_6() {
        for (walls, edges) in [([4, 5, 12, 18], 16.0), ([5, 6, 7, 8], 10.0), ([2, 7, 12, 17], 10.0)] {
            let mut map = OccupancyGrid::filled(Lattice { width: 5, height: 5, ..Lattice::default() }, -1);
            walls.into_iter().for_each(|index| map.cells[index] = 100);
            assert_eq!(ObstacleRates::of(&map), ObstacleRates { grid: 4.0 / 25.0, edge: edges / 100.0 });
        }
    }
}
