//! Fits the map near the robot to what the laser sees.
//!
//! A wall that the laser sees through may be glass, so it is never dropped for that. But where a small shift of the map
//! ends the contradiction, and lays more returns on walls, the map was askew there and is shifted.

use super::{Lattice, Occupancy, OccupancyGrid, Sweep};
use crate::geometry::{Footprint, Point, Pose};

/// Patches have this radius, and lie within this of the robot, m.
const PATCH: f64 = 1.0;
const REACH: f64 = 4.0;
/// Shifts are tried in steps of this, and up to so many steps, m.
const STEP: f64 = 0.05;
const STEPS: i32 = 5;
/// Beams contradict a wall if they pass this far beyond it, and this far to each side, m.
const BEYOND: f64 = 0.15;
const BESIDE: f64 = 0.03;
/// At most so many patches are fitted at a time, each by about so many walls and returns.
const FITS: usize = 2;
const SAMPLES: usize = 60;
/// Cells that the robot has stood on are walls again once it is this far from them all, m.
const VACATED: f64 = 0.5;

#[derive(Clone, Copy)]
struct Patch {
    middle: Point,
    shift: Point,
    /// Where the middle was in the odometry frame. The fit holds only while the localisation keeps it there.
    anchor: Point,
}

/// Corrections of one map. Places are in its frame.
#[derive(Clone, Default)]
pub struct Alignment {
    /// The newest last.
    patches: Vec<Patch>,
    /// The indices of walls that the robot was found standing on, in order.
    trodden: Vec<usize>,
    walls: Vec<Point>,
    returns: Vec<Point>,
}

impl Alignment {
    /// Where a `point` of the map's walls really is.
    pub fn place(&self, point: Point) -> Point {
        let patch = self.patches.iter().rfind(|patch| (patch.middle - point).norm_squared() < PATCH * PATCH);
        patch.map_or(point, |patch| point + patch.shift)
    }

    /// Shows `visit` the faces of the `map`'s walls within `reach` of `centre`, as points at most `spacing` apart.
    /// They are where the walls really are, and a cell that the robot has stood on is no wall.
    pub fn visit_faces(
        &self,
        map: &OccupancyGrid,
        centre: Point,
        reach: f64,
        spacing: f64,
        mut visit: impl FnMut(Point),
    ) {
        let Lattice { origin, resolution, width, height } = map.lattice;
        let reach = reach + if self.patches.is_empty() { 0.0 } else { STEP * f64::from(STEPS) };
        let ([columns, rows], to_map) =
            (map.lattice.span(origin.inverse().transform(centre), reach), origin.transformer());
        let is_wall = |cell: usize| {
            Occupancy::of(map.cells[cell]) == Occupancy::Occupied
                && self.trodden.binary_search(&cell).is_err()
        };
        let is_open = |column, row| column < width && row < height && !is_wall(row * width + column);
        let pieces = (resolution / spacing - 0.05).ceil().max(1.0);
        for row in rows {
            for column in
                map.walls_in_row(row, columns.clone()).filter(|column| is_wall(row * width + column))
            {
                // Going anticlockwise, each open face gives its first corner and the next face gives the other.
                let faces = [
                    (is_open(column, row.wrapping_sub(1)), [0.0, 0.0], [1.0, 0.0]),
                    (is_open(column + 1, row), [1.0, 0.0], [0.0, 1.0]),
                    (is_open(column, row + 1), [1.0, 1.0], [-1.0, 0.0]),
                    (is_open(column.wrapping_sub(1), row), [0.0, 1.0], [0.0, -1.0]),
                ];
                for (_, corner, along) in faces.into_iter().filter(|face| face.0) {
                    let corner = Point::new(column as f64, row as f64) + Point::from(corner);
                    for piece in 0..pieces as u32 {
                        let point = (corner + Point::from(along) * (f64::from(piece) / pieces)) * resolution;
                        visit(self.place(to_map(point)));
                    }
                }
            }
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.patches.clone_from(&other.patches);
        self.trodden.clone_from(&other.trodden);
    }

    /// Takes the robot's `pose` in the map, and `sweeps` in the frame that `odom` places there.
    pub fn update<'a>(
        &mut self,
        map: &OccupancyGrid,
        (footprint, pose): (&Footprint, &Pose),
        odom: &Pose,
        sweeps: impl Iterator<Item = &'a Sweep> + Clone,
    ) {
        let (robot, to_robot, to_odom) =
            (pose.position, pose.inverse().transformer(), odom.inverse().transformer());
        let gap = |cell: usize| footprint.gap(to_robot(self.place(map.lattice.centre(cell))));
        // No more are added while it leaves them, or it could eat its way through a wall.
        if self.trodden.iter().all(|cell| gap(*cell) > VACATED) {
            let near = map
                .lattice
                .cells_round(map.lattice.origin.inverse().transform(robot), footprint.outer_radius());
            self.trodden = near
                .filter(|cell| Occupancy::of(map.cells[*cell]) == Occupancy::Occupied && gap(*cell) < 0.0)
                .collect();
        }

        self.patches.retain(|Patch { middle, anchor, .. }| {
            (middle - robot).norm() < REACH + PATCH && (to_odom(*middle) - anchor).norm() < 2.0 * STEP
        });
        let is_seen_through = |wall: Point| {
            sweeps
                .clone()
                .any(|sweep| sweep.sees_round(to_odom(wall), BESIDE).is_some_and(|beyond| beyond > BEYOND))
        };
        let mut tried = [None; FITS];
        for fit in 0..FITS {
            let is_new =
                |wall: &Point| tried.iter().flatten().all(|middle: &Point| (middle - wall).norm() > PATCH);
            let contradicted = map
                .walls_near(robot, REACH)
                .filter(|wall| is_new(wall) && is_seen_through(self.place(*wall)));
            let Some(middle) = contradicted.min_by(|a, b| (a - robot).norm().total_cmp(&(b - robot).norm()))
            else {
                break;
            };
            tried[fit] = Some(middle);
            let is_inside = |point: &Point| (point - middle).norm() < PATCH;
            let hits =
                sweeps.clone().flat_map(|sweep| &sweep.hits).filter(|hit| !hit.is_moving && !hit.is_lone);
            self.returns.clear();
            self.returns.extend(hits.map(|hit| hit.point).map(odom.transformer()).filter(is_inside));
            self.returns.dedup_by(|next, kept| (*next - *kept).norm() < STEP);
            self.walls.clear();
            self.walls.extend(map.walls_near(middle, PATCH).filter(is_inside));
            let shift = self.best_shift(map, is_seen_through);
            self.patches.retain(|other| (other.middle - middle).norm() > PATCH / 2.0);
            self.patches.extend(shift.map(|shift| Patch { middle, shift, anchor: to_odom(middle) }));
        }
    }

    /// The shift that ends most contradictions and puts most returns on walls, if one does both.
    fn best_shift(&self, map: &OccupancyGrid, is_seen_through: impl Fn(Point) -> bool) -> Option<Point> {
        let stride = |points: &[Point]| points.len().div_ceil(SAMPLES).max(1);
        let to_lattice = map.lattice.origin.inverse().transformer();
        let is_on_wall = |point: Point| {
            let mut cells = map.lattice.cells_round(to_lattice(point), STEP / 2.0);
            cells.any(|cell| Occupancy::of(map.cells[cell]) == Occupancy::Occupied)
        };
        let strays = |shift: Point| {
            self.returns
                .iter()
                .step_by(stride(&self.returns))
                .filter(|point| !is_on_wall(*point - shift))
                .count()
        };
        let contradictions = |shift: Point| {
            self.walls
                .iter()
                .step_by(stride(&self.walls))
                .filter(|wall| is_seen_through(*wall + shift))
                .count()
        };
        let before = [strays(Point::zeros()), contradictions(Point::zeros())];
        let shifts = (-STEPS..=STEPS).flat_map(|x| (-STEPS..=STEPS).map(move |y| (x, y)));
        let scores = shifts.filter(|(x, y)| x * x + y * y <= STEPS * STEPS).filter_map(|(x, y)| {
            let shift = Point::new(x.into(), y.into()) * STEP;
            let strays = Some(strays(shift)).filter(|count| *count < before[0])?;
            let contradictions = Some(contradictions(shift)).filter(|count| 2 * count < before[1])?;
            Some(((strays + contradictions, x * x + y * y), shift))
        });
        Some(scores.min_by_key(|(score, _)| *score)?.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::{
        Lattice,
        test_scans::{scan, sweep},
    };

    /// How the wall at x = 2 is shifted, if the map has its opening from y = -0.4 to 0.4 and the laser sees this one.
    fn shift_for(opening: std::ops::Range<f64>) -> Point {
        let lattice =
            Lattice { origin: Pose::new(-3.0, -3.0, 0.0), resolution: 0.05, width: 120, height: 120 };
        let is_wall = |at: Point| (2.0..2.1).contains(&at.x) && at.y.abs() > 0.4;
        let cells =
            (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(lattice.centre(cell)))).collect();
        let range = |angle: f64| {
            if opening.contains(&(2.0 * angle.tan())) { 7.0 } else { (2.0 / angle.cos()) as f32 }
        };
        let (mut alignment, robot) = (Alignment::default(), (&Footprint::Round(0.25), &Pose::default()));
        alignment.update(
            &OccupancyGrid { lattice, cells },
            robot,
            &Pose::default(),
            [&sweep(&scan(0.0, range))].into_iter(),
        );
        alignment.place(Point::new(2.0, 0.4)) - Point::new(2.0, 0.4)
    }

    #[test]
    fn a_door_that_the_map_puts_aside_is_moved_and_a_pane_of_glass_beside_one_stays() {
        assert!((shift_for(-0.2..0.6) - Point::new(0.0, 0.2)).norm() < 0.051, "{}", shift_for(-0.2..0.6));
        assert_eq!(shift_for(-0.4..0.6), Point::zeros());
        assert_eq!(shift_for(-0.4..0.4), Point::zeros());
    }
}
