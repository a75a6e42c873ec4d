use crate::geometry::{Point, Pose};
use std::ops::Range;

/// Where a grid's cells lie. Columns run along the origin's x axis and rows along its y axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lattice {
    /// The outer corner of the first cell.
    pub origin: Pose,
    /// The side of a cell.
    pub resolution: f64,
    /// Columns.
    pub width: usize,
    /// Rows.
    pub height: usize,
}

impl Lattice {
    /// The most cells that a map may have: 16,384 by 16,384.
    pub const MAX_CELLS: usize = 1 << 28;

    /// How many cells it has.
    pub fn cell_count(&self) -> usize {
        self.width * self.height
    }

    /// Its extent along its own axes.
    pub fn size(&self) -> Point {
        Point::new(self.width as f64, self.height as f64) * self.resolution
    }

    /// The index of the cell that holds `point`, if any does.
    pub fn index_of(&self, point: Point) -> Option<usize> {
        self.index_of_local(self.origin.inverse().transform(point))
    }

    /// [`Self::index_of`] for a point given in the lattice's own axes.
    pub fn index_of_local(&self, point: Point) -> Option<usize> {
        let cell = point / self.resolution;
        let inside =
            (0.0..self.width as f64).contains(&cell.x) && (0.0..self.height as f64).contains(&cell.y);
        inside.then(|| cell.y as usize * self.width + cell.x as usize)
    }

    /// The middle of a cell.
    pub fn centre(&self, index: usize) -> Point {
        self.origin.transform(self.local_centre(index))
    }

    /// [`Self::centre`] in the lattice's own axes.
    pub fn local_centre(&self, index: usize) -> Point {
        Point::new((index % self.width) as f64 + 0.5, (index / self.width) as f64 + 0.5) * self.resolution
    }

    /// The columns and rows that meet a square about `centre`, which is given in the lattice's own axes.
    pub fn span(&self, centre: Point, reach: f64) -> [Range<usize>; 2] {
        let range = |middle: f64, count: usize| {
            let cell = |coordinate: f64| ((coordinate / self.resolution) as usize).min(count);
            cell(middle - reach)..cell(middle + reach + self.resolution)
        };
        [range(centre.x, self.width), range(centre.y, self.height)]
    }

    /// Points `spacing` apart on a fence that runs `outside` beyond its edge, within about `reach` of `centre`.
    pub(crate) fn fence(
        &self,
        centre: Point,
        outside: f64,
        reach: f64,
        spacing: f64,
    ) -> impl Iterator<Item = Point> + use<> {
        let (centre, far) = (self.origin.inverse().transform(centre), self.size().add_scalar(outside));

        let sides = [(0, -outside), (0, far.x), (1, -outside), (1, far.y)].into_iter();
        let near = sides.filter(move |(axis, at)| (centre[*axis] - at).abs() < reach);
        let points = near.flat_map(move |(axis, at)| {
            let [first, last] = [-reach, reach].map(|side| ((centre[1 - axis] + side) / spacing) as i64);
            (first..=last).map(move |step| {
                Point::from_fn(|row, _| if row == axis { at } else { step as f64 * spacing })
            })
        });
        points.map(self.origin.transformer())
    }

    /// The index of each cell of that [`Self::span`], row by row.
    pub(crate) fn cells_round(
        &self,
        centre: Point,
        reach: f64,
    ) -> impl Iterator<Item = usize> + Clone + use<> {
        let (width, [columns, rows]) = (self.width, self.span(centre, reach));
        rows.flat_map(move |row| columns.clone().map(move |column| row * width + column))
    }
}

/// A value for each cell of a lattice, row by row from the origin.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grid<T> {
    /// Where the cells lie.
    pub lattice: Lattice,
    /// One value a cell.
    pub cells: Vec<T>,
}

impl<T: Copy> Grid<T> {
    /// A grid with `value` everywhere.
    pub fn filled(lattice: Lattice, value: T) -> Self {
        Self { lattice, cells: vec![value; lattice.cell_count()] }
    }

    /// Starts again with `value` everywhere, keeping the memory.
    pub fn reset(&mut self, lattice: Lattice, value: T) {
        self.lattice = lattice;
        self.cells.clear();
        self.cells.resize(lattice.cell_count(), value);
    }

    /// The cells whose centres lie within `reach` of `centre` along both of the grid's axes, if any do.
    pub(crate) fn cropped(&self, centre: Point, reach: f64) -> Option<Self> {
        let (Lattice { origin, resolution, width, .. }, centre) =
            (self.lattice, self.lattice.origin.inverse().transform(centre));
        let [columns, rows] = self.lattice.span(centre, reach - resolution / 2.0);
        let origin = origin.compose(&Pose::new(
            columns.start as f64 * resolution,
            rows.start as f64 * resolution,
            0.0,
        ));
        let lattice = Lattice { origin, resolution, width: columns.len(), height: rows.len() };
        let cells = rows.flat_map(|row| &self.cells[row * width..][columns.clone()]).copied();
        (lattice.cell_count() > 0).then(|| Self { lattice, cells: cells.collect() })
    }

    /// The value of the cell that holds `point`, if any does.
    pub fn at(&self, point: Point) -> Option<T> {
        self.cells.get(self.lattice.index_of(point)?).copied()
    }
}

/// A map as ROS sends it: 0 to 100 percent occupied, or -1 for unknown.
pub type OccupancyGrid = Grid<i8>;

/// What a map's cell means for driving.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupancy {
    /// Known to be empty.
    Free,
    /// A wall.
    Occupied,
    /// Never seen.
    Unknown,
}

impl Occupancy {
    /// Reads a cell. Walls start at map_server's usual `occupied_thresh`, 65%.
    pub fn of(cell: i8) -> Self {
        match cell {
            ..0 => Self::Unknown,
            0..65 => Self::Free,
            65.. => Self::Occupied,
        }
    }
}

impl OccupancyGrid {
    /// A grid that has a wall wherever one of `grids` has, and is free elsewhere.
    #[cfg(any(feature = "ros", test))]
    pub(crate) fn union(grids: &[&Self]) -> anyhow::Result<Self> {
        let corners = |lattice: Lattice| {
            [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]
                .map(|corner| lattice.size().component_mul(&Point::from(corner)))
        };
        grids.iter().try_for_each(|grid| grid.validate())?;
        let finest =
            grids.iter().map(|grid| grid.lattice).min_by(|a, b| a.resolution.total_cmp(&b.resolution));
        let Lattice { origin, resolution, .. } = finest.unwrap_or_default();
        // In cells of the finest grid, whose cells so stay as they are.
        let in_cells = |lattice: Lattice| {
            let to_finest = origin.inverse().compose(&lattice.origin).transformer();
            move |point: Point| to_finest(point) / resolution
        };
        let all = grids.iter().flat_map(|grid| corners(grid.lattice).map(in_cells(grid.lattice)));
        let (low, high) =
            all.fold((Point::zeros(), Point::zeros()), |(low, high), at| (low.inf(&at), high.sup(&at)));
        let (low, high) = (low.map(f64::floor), high.map(f64::ceil));
        anyhow::ensure!(
            (high - low).product() <= Lattice::MAX_CELLS as f64,
            "together they cover over 2^28 cells"
        );
        let origin = Pose { position: origin.transform(low * resolution), ..origin };
        let (width, height) = ((high.x - low.x) as usize, (high.y - low.y) as usize);
        let whole = Lattice { origin, resolution, width, height };
        let mut union = Self::filled(whole, 0);
        for grid in grids {
            let (lattice, to_union) =
                (grid.lattice, origin.inverse().compose(&grid.lattice.origin).transformer());
            // Each wall is sampled at twice the finest resolution, so that none falls between two cells.
            let count = (2.0 * lattice.resolution / resolution).round() as usize;
            let offsets = (0..count * count).map(|index| {
                Point::new((index % count) as f64, (index / count) as f64).add_scalar(0.5) / count as f64
            });
            for row in 0..lattice.height {
                for column in grid.walls_in_row(row, 0..lattice.width) {
                    let places = offsets
                        .clone()
                        .map(|offset| (Point::new(column as f64, row as f64) + offset) * lattice.resolution);
                    places
                        .filter_map(|place| whole.index_of_local(to_union(place)))
                        .for_each(|cell| union.cells[cell] = 100);
                }
            }
        }
        Ok(union)
    }

    /// The cells that meet a square about `point`.
    pub(crate) fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = Occupancy> {
        let [columns, rows] = self.lattice.span(self.lattice.origin.inverse().transform(point), reach);
        rows.flat_map(move |row| &self.cells[row * self.lattice.width..][columns.clone()])
            .map(|cell| Occupancy::of(*cell))
    }

    pub(crate) fn has_wall_near(&self, point: Point, reach: f64) -> bool {
        self.near(point, reach).any(|cell| cell == Occupancy::Occupied)
    }

    /// Tells whether there is a wall at points of `frame`, which is given in the map's.
    pub(crate) fn wall_test(&self, frame: &Pose) -> impl Fn(Point) -> bool + use<'_> {
        let to_lattice = self.lattice.origin.inverse().compose(frame).transformer();
        move |point| {
            let cell = self.lattice.index_of_local(to_lattice(point));
            cell.is_some_and(|cell| Occupancy::of(self.cells[cell]) == Occupancy::Occupied)
        }
    }

    /// Those of `columns` that are occupied in `row`.
    pub(crate) fn walls_in_row(&self, row: usize, columns: Range<usize>) -> impl Iterator<Item = usize> {
        // Most of a map is empty, and a run of cells is tested at once.
        const RUN: usize = 32;
        let is_wall = |cell: i8| Occupancy::of(cell) == Occupancy::Occupied;
        let runs =
            (columns.start..).step_by(RUN).zip(self.cells[row * self.lattice.width..][columns].chunks(RUN));
        runs.filter(move |(_, run)| run.iter().fold(false, |any, cell| any | is_wall(*cell)))
            .flat_map(|(first, run)| (first..).zip(run))
            .filter_map(move |(column, cell)| is_wall(*cell).then_some(column))
    }

    /// The middles of the occupied cells in the square that reaches so far from `point`.
    pub(crate) fn walls_near(&self, point: Point, reach: f64) -> impl Iterator<Item = Point> {
        let (lattice, to_frame) = (&self.lattice, self.lattice.origin.transformer());
        lattice
            .cells_round(lattice.origin.inverse().transform(point), reach)
            .filter(|cell| Occupancy::of(self.cells[*cell]) == Occupancy::Occupied)
            .map(move |cell| to_frame(lattice.local_centre(cell)))
    }

    /// Checks what a message or a file could have got wrong.
    pub fn validate(&self) -> anyhow::Result<()> {
        use anyhow::ensure;
        let Lattice { origin, resolution, width, height } = self.lattice;
        let (count, limit) = (width.saturating_mul(height), Lattice::MAX_CELLS);
        ensure!(
            (1..=limit).contains(&count),
            "the map is {width} x {height}; it must have 1 to {limit} cells"
        );
        ensure!(
            count == self.cells.len(),
            "the map is {width} x {height} but has {} cells",
            self.cells.len()
        );
        ensure!(
            (0.001..=10.0).contains(&resolution),
            "the map's resolution is {resolution}, not 0.001 to 10"
        );
        ensure!(origin.is_plausible(), "the map's origin is not a finite place");
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_union_has_the_walls_of_grids_that_lie_askew_and_no_others() {
        let grid = |origin, resolution, wall: usize| {
            let mut grid = OccupancyGrid::filled(Lattice { origin, resolution, width: 10, height: 10 }, -1);
            grid.cells[wall] = 100;
            grid
        };
        let grids = [
            grid(Pose::default(), 0.05, 34),
            grid(Pose::new(-3.0, 1.0, 0.7), 0.2, 99),
            grid(Pose::new(2.0, -1.0, 2.0), 0.05, 0),
        ];
        let walls = [(0, 34), (1, 99), (2, 0)].map(|(grid, cell)| grids[grid].lattice.centre(cell));
        let union = OccupancyGrid::union(&grids.each_ref()).unwrap();
        assert!(walls.iter().all(|wall| union.at(*wall) == Some(100)));
        let mut cells = (0..union.cells.len())
            .filter(|cell| union.cells[*cell] != 0)
            .map(|cell| union.lattice.centre(cell));
        assert!(cells.all(|place| walls.iter().any(|wall| (wall - place).norm() < 0.17)));
    }

    #[test]
    fn the_yaw_of_the_origin_is_honoured() {
        let origin = Pose::new(10.0, 0.0, std::f64::consts::FRAC_PI_2);
        let lattice = Lattice { origin, resolution: 1.0, width: 3, height: 2 };
        assert_eq!(lattice.index_of(Point::new(8.5, 2.5)), Some(5));
        assert!((lattice.centre(5) - Point::new(8.5, 2.5)).norm() < 1e-12);
        assert_eq!(lattice.index_of(Point::new(10.5, 0.5)), None);
        assert_eq!(lattice.index_of(Point::new(f64::NAN, 0.5)), None);
    }
}
