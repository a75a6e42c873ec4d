//! The tree laid on a map, with its root at one pose.

use super::{branches::Branches, tree::Junction};
use crate::{
    geometry::{Point, Pose},
    map::Grid,
    planner::grid::open_cell,
};

pub(super) struct Placement<'a> {
    passable: &'a Grid<bool>,
    branches: &'a Branches,
    origin: Point,
    /// The tree's x axis on the map, as long as its unit.
    axis: Point,
    /// The root's column and row.
    cell: [i64; 2],
}

impl<'a> Placement<'a> {
    /// A grid tree keeps the map's axes and is rooted at a cell's middle.
    pub fn new(passable: &'a Grid<bool>, branches: &'a Branches, root: Pose) -> Self {
        let side = passable.lattice.resolution;
        let cell = root.position.map(|coordinate| (coordinate / side) as u32);
        let (origin, axis) = match branches {
            Branches::Grid => (cell.cast::<f64>().add_scalar(0.5) * side, Point::new(side, 0.0)),
            Branches::Steering(_) => (root.position, root.heading()),
        };
        Self { passable, branches, origin, axis, cell: [cell.x.into(), cell.y.into()] }
    }

    /// The tree's unit, m.
    pub fn unit(&self) -> f64 {
        self.axis.norm()
    }

    pub fn on_map(&self, point: Point) -> Point {
        self.origin + turn(self.axis, point)
    }

    /// On the grid, the middle of the point's cell.
    pub fn in_tree(&self, point: Point) -> Point {
        match self.branches {
            Branches::Grid => {
                let root = Point::new(self.cell[0] as f64, self.cell[1] as f64);
                (point / self.axis.x).map(f64::floor) - root
            }
            Branches::Steering(_) => turn(Point::new(self.axis.x, -self.axis.y), point - self.origin),
        }
    }

    pub fn pose_of(&self, junction: &Junction) -> Pose {
        let heading = self.heading_of(junction);
        Pose { position: self.on_map(junction.position()), yaw: heading.y.atan2(heading.x) }
    }

    pub fn holds(&self, junction: &Junction) -> bool {
        match self.branches {
            Branches::Grid => self.is_free(junction.place[0], junction.place[1]),
            Branches::Steering(_) => open_cell(self.passable, self.on_map(junction.position())).is_some(),
        }
    }

    /// Whether the branch between two junctions is clear, given that `to` is. No corner may be cut.
    #[inline]
    pub fn is_clear(&self, from: &Junction, to: &Junction, branch: u8) -> bool {
        match self.branches {
            Branches::Grid => {
                let ([x, y, ..], [to_x, to_y, ..]) = (from.place, to.place);
                self.is_free(x, y)
                    && (branch.is_multiple_of(2) || self.is_free(x, to_y) && self.is_free(to_x, y))
            }
            Branches::Steering(_) => {
                let mut last = self.on_map(from.position());
                self.points(from, branch)
                    .all(|next| self.crosses_free(std::mem::replace(&mut last, next), next))
            }
        }
    }

    /// Adds a branch's points, without its start, to `line`.
    pub fn draw(&self, from: &Junction, to: &Junction, branch: u8, line: &mut Vec<Point>) {
        match self.branches {
            Branches::Grid => line.push(self.on_map(to.position())),
            Branches::Steering(_) => line.extend(self.points(from, branch)),
        }
    }

    fn heading_of(&self, junction: &Junction) -> Point {
        turn(self.axis, Point::new(junction.place[2].into(), junction.place[3].into()))
    }

    fn points(&self, from: &Junction, branch: u8) -> impl Iterator<Item = Point> {
        let (start, heading) = (self.on_map(from.position()), self.heading_of(from));
        let points = match self.branches {
            Branches::Grid => &[][..],
            Branches::Steering(curves) => &curves[usize::from(branch)].points,
        };
        points.iter().map(move |point| start + turn(heading, *point))
    }

    /// For a cell given by its offset from the root's.
    fn is_free(&self, x: f32, y: f32) -> bool {
        self.is_free_cell(self.cell[0] + x as i64, self.cell[1] + y as i64)
    }

    fn is_free_cell(&self, column: i64, row: i64) -> bool {
        let (column, row, lattice) = (column as usize, row as usize, &self.passable.lattice);
        column < lattice.width && row < lattice.height && self.passable.cells[row * lattice.width + column]
    }

    /// Whether every cell of the box round a short chord is passable.
    fn crosses_free(&self, a: Point, b: Point) -> bool {
        let scale = self.passable.lattice.resolution.recip();
        let (low, high) = (a.inf(&b) * scale, a.sup(&b) * scale);
        low.min() >= 0.0
            && (low.y as i64..=high.y as i64)
                .all(|row| (low.x as i64..=high.x as i64).all(|column| self.is_free_cell(column, row)))
    }
}

fn turn(by: Point, point: Point) -> Point {
    Point::new(by.x * point.x - by.y * point.y, by.y * point.x + by.x * point.y)
}
