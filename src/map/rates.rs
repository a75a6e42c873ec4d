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
        let is_wall = |cell: &i8| Occupancy::of(*cell) == Occupancy::Occupied;
        let joints = |a: &[i8], b: &[i8]| a.iter().zip(b).filter(|(a, b)| is_wall(a) && is_wall(b)).count();
        let (cells, width) = (map.cells.as_slice(), map.lattice.width.max(1));
        let walls = cells.iter().filter(|cell| is_wall(cell)).count();
        let beside: usize = cells.chunks(width).map(|row| joints(row, &row[1..])).sum();
        let above = joints(cells, cells.get(width..).unwrap_or_default());
        let total = cells.len().max(1) as f64;
        Self { grid: walls as f64 / total, edge: (4 * walls - 2 * (beside + above)) as f64 / (4.0 * total) }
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
