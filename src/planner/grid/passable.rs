use crate::{
    config::Config,
    field::SpeedFunction,
    geometry::Point,
    map::{Grid, Occupancy, OccupancyGrid},
};

/// The cells of `map` at whose centre the robot can turn all the way round, with its margin.
pub fn passable_cells(config: &Config, map: &OccupancyGrid) -> Grid<bool> {
    let (speed, room) = (SpeedFunction::new(config), config.robot.outer_radius() + config.safety.margin);
    let cells = if room <= map.lattice.resolution / 2.0 {
        // The robot fits inside one cell, so the neighbours do not matter.
        let is_open = |cell: Occupancy| {
            cell == Occupancy::Free || cell == Occupancy::Unknown && speed.unknown.is_finite()
        };
        map.cells.iter().map(|cell| is_open(Occupancy::of(*cell))).collect()
    } else {
        let slowness = speed.survey(map, map.lattice, room as f32, &mut Grid::default());
        slowness.cells.into_iter().map(f32::is_finite).collect()
    };
    Grid { lattice: map.lattice, cells }
}

/// The cell that holds `point`, in the lattice's own axes, if it is passable.
#[inline]
pub(super) fn open_cell(passable: &Grid<bool>, point: Point) -> Option<usize> {
    passable.lattice.index_of_local(point).filter(|cell| passable.cells[*cell])
}
