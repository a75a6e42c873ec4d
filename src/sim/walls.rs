use crate::{
    geometry::{Footprint, Point, Pose},
    map::{Occupancy, OccupancyGrid},
};

/// A map's occupied cells as solid squares. It shares no code with the navigator, whose work it judges.
#[derive(Debug)]
pub struct Walls {
    map: OccupancyGrid,
    /// Chessboard distance from each cell to the nearest wall, in cells; 0 in a wall.
    room: Vec<u8>,
}

/// A beam under way, in cells along the map's own axes.
#[derive(Clone, Copy)]
pub(super) struct Ray {
    beam: usize,
    direction: Point,
    inverse: Point,
    travelled: f64,
    end: f64,
}

impl Walls {
    /// Unknown cells are empty.
    pub fn new(map: OccupancyGrid) -> Self {
        let is_wall = |cell: &i8| Occupancy::of(*cell) == Occupancy::Occupied;
        let mut room: Vec<u8> =
            map.cells.iter().map(|cell| if is_wall(cell) { 0 } else { u8::MAX }).collect();
        // Reversing the cells turns the map half round, so one sweep serves for both directions.
        for _ in 0..2 {
            sweep(&mut room, map.lattice.width.max(1));
            room.reverse();
        }
        Self { map, room }
    }

    /// The map that they were built from.
    pub fn map(&self) -> &OccupancyGrid {
        &self.map
    }

    /// Shortens `ranges` to where beams from `laser`, along unit `directions` of its frame, meet a wall.
    pub(super) fn cast(&self, laser: &Pose, directions: &[Point], ranges: &mut [f64], rays: &mut Vec<Ray>) {
        /// Carries a ray over the border into the next cell.
        const NUDGE: f64 = 1e-6;
        let lattice = &self.map.lattice;
        let local = lattice.origin.inverse().compose(laser);
        let (start, size) = (local.position / lattice.resolution, lattice.size() / lattice.resolution);
        let turn = Pose::new(0.0, 0.0, local.yaw).transformer();
        rays.clear();
        rays.extend(directions.iter().zip(&*ranges).enumerate().filter_map(|(beam, (direction, range))| {
            let direction = turn(*direction);
            let inverse = direction.map(|part| part.recip().clamp(-1e12, 1e12));
            let (low, high) = (-start.component_mul(&inverse), (size - start).component_mul(&inverse));
            let travelled = low.inf(&high).max().max(0.0) + NUDGE;
            let end = low.sup(&high).min().min(range / lattice.resolution) - NUDGE;
            (travelled < end).then_some(Ray { beam, direction, inverse, travelled, end })
        }));
        // All rays take one jump a round, without branches, so that their memory reads overlap.
        while !rays.is_empty() {
            let mut live = 0;
            for index in 0..rays.len() {
                let mut ray = rays[index];
                let here = start + ray.direction * ray.travelled;
                let (column, row) = (here.x as u32, here.y as u32);
                let room =
                    self.room.get(row as usize * lattice.width + column as usize).map_or(1, |room| *room);
                let range = &mut ranges[ray.beam];
                *range = if room == 0 { ray.travelled * lattice.resolution } else { *range };
                // Jump out of the empty square round this cell.
                let exit = |cell: u32, start: f64, inverse: f64| {
                    (f64::from(cell) + 0.5 + (f64::from(room) - 0.5).copysign(inverse) - start) * inverse
                };
                let next = exit(column, start.x, ray.inverse.x).min(exit(row, start.y, ray.inverse.y));
                ray.travelled = next.max(ray.travelled) + NUDGE;
                rays[live] = ray;
                live += usize::from((room != 0) & (ray.travelled < ray.end));
            }
            rays.truncate(live);
        }
    }

    /// Whether a wall stands between two points.
    pub(super) fn block(&self, from: Point, to: Point) -> bool {
        let distance = (to - from).norm();
        let (eye, mut range) = (Pose { position: from, yaw: 0.0 }, [distance]);
        self.cast(&eye, &[(to - from) / distance], &mut range, &mut Vec::new());
        range[0] < distance
    }

    /// The distance from the robot's outline to the nearest wall, or `limit` if that is less.
    pub(super) fn gap(&self, footprint: &Footprint, pose: &Pose, limit: f64) -> f64 {
        let lattice = &self.map.lattice;
        let local = lattice.origin.inverse().compose(pose);
        let (half, reach) = (lattice.resolution / 2.0, footprint.outer_radius());
        let (to_map, to_robot) = (local.transformer(), local.inverse().transformer());
        let cells = lattice.cells_round(local.position, reach + limit.max(0.0));
        cells.filter(|index| self.room[*index] == 0).fold(limit, |least, index| {
            let centre = lattice.local_centre(index);
            let to_cell = |point: Point| {
                let beyond = (point - centre).abs().add_scalar(-half);
                beyond.sup(&Point::zeros()).norm() + beyond.max().min(0.0)
            };
            let bound = to_cell(local.position) - reach;
            match footprint {
                // Two polygons are nearest at a corner of one of them.
                Footprint::Polygon(corners) if bound < least => {
                    let cell = [(-half, -half), (-half, half), (half, -half), (half, half)];
                    let theirs = cell.map(|(x, y)| footprint.gap(to_robot(centre + Point::new(x, y))));
                    corners.iter().map(|corner| to_cell(to_map(*corner))).chain(theirs).fold(least, f64::min)
                }
                _ => least.min(bound),
            }
        })
    }
}

/// Lets each cell learn from its neighbours to the left and in the row before.
fn sweep(room: &mut [u8], width: usize) {
    let mut before: &[u8] = &[];
    for row in room.chunks_mut(width) {
        let mut left = u8::MAX;
        for (column, cell) in row.iter_mut().enumerate() {
            let neighbours =
                before.get(column.saturating_sub(1)..(column + 2).min(width)).unwrap_or_default();
            *cell = neighbours.iter().copied().fold(left, u8::min).saturating_add(1).min(*cell);
            left = *cell;
        }
        before = row;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Lattice;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    fn scattered(rng: &mut SmallRng) -> Walls {
        let lattice = Lattice { origin: Pose::new(1.0, -1.0, 0.4), resolution: 0.1, width: 50, height: 40 };
        let cells = (0..2000).map(|_| if rng.random_bool(0.015) { 100 } else { 0 }).collect();
        Walls::new(OccupancyGrid { lattice, cells })
    }

    fn anywhere(rng: &mut SmallRng) -> Pose {
        Pose::new(rng.random_range(-1.0..6.0), rng.random_range(-1.0..5.0), rng.random_range(-3.0..3.0))
    }

    #[test]
    fn beams_end_where_tiny_steps_first_meet_a_wall() {
        let mut rng = SmallRng::seed_from_u64(3);
        let walls = scattered(&mut rng);
        let directions: Vec<_> = (0..20).map(|i| Pose::new(0.0, 0.0, f64::from(i) * 0.3).heading()).collect();
        for _ in 0..15 {
            let (laser, mut ranges) = (anywhere(&mut rng), [6.0; 20]);
            walls.cast(&laser, &directions, &mut ranges, &mut Vec::new());
            for (direction, range) in directions.iter().zip(ranges) {
                let is_wall = |range: &f64| walls.map.at(laser.transform(direction * *range)) == Some(100);
                let truth = (0..30_000).map(|step| f64::from(step) * 2e-4).find(is_wall).unwrap_or(6.0);
                assert!((range - truth).abs() < 3e-4, "{range} against {truth}");
            }
        }
    }

    #[test]
    fn gaps_match_the_nearest_of_many_points_on_the_walls() {
        let mut rng = SmallRng::seed_from_u64(4);
        let walls = scattered(&mut rng);
        let rectangle = |x: f64, y: f64| {
            Footprint::Polygon([(x, y), (x, -y), (-x, -y), (-x, y)].map(|(x, y)| Point::new(x, y)).to_vec())
        };
        let (lattice, square) = (walls.map.lattice, rectangle(0.05, 0.05).outline(0.002));
        let points: Vec<Point> = (0..2000)
            .filter(|index| walls.map.cells[*index] == 100)
            .flat_map(|index| {
                square.iter().map(move |p| lattice.origin.transform(lattice.local_centre(index) + p))
            })
            .collect();
        for footprint in [Footprint::Round(0.25), rectangle(0.4, 0.2)] {
            for _ in 0..100 {
                let pose = anywhere(&mut rng);
                let to_robot = pose.inverse().transformer();
                let truth = points.iter().map(|point| footprint.gap(to_robot(*point))).fold(0.5, f64::min);
                assert!((walls.gap(&footprint, &pose, 0.5).max(0.0) - truth.max(0.0)).abs() < 0.002);
            }
        }
    }
}
