//! The field over the whole map, or with no map, over all that the laser has shown. It is coarser than the window.

use super::{SpeedFunction, Target, marcher::Marcher, speed::lattice_over};
use crate::{
    config::Config,
    geometry::{Lanes, Point, Pose},
    map::{Grid, Lattice, OccupancyGrid},
    scene::Scene,
};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Cells are coarsened to keep within this many.
const MAX_CELLS: f64 = 6e6;
/// The front goes this far past the robot, to cover each way out of the window that is worth a look, s.
const SLACK: f32 = 6.0;
/// A goal that has moved less than this keeps its route; the window follows it exactly, m.
const GOAL_DRIFT: f64 = 0.5;
/// A smaller change of slowness is not worth a repair.
const NOTABLE: f32 = 0.3;
/// The way's length is scaled with the time to go until that has changed by this share.
const REMEASURE: f64 = 0.05;

#[derive(Default)]
pub struct Route {
    marcher: Marcher,
    /// The map and the keepout mask that the slowness was made from.
    sources: [Option<Arc<OccupancyGrid>>; 2],
    /// What the map alone gave for each cell that the laser has changed.
    mapped: FxHashMap<usize, f32>,
    /// The odometry frame, in the lattice's own axes.
    odom: Pose,
    goal: Option<Point>,
    /// The field is out of date from this time on.
    stale_from: Option<f32>,
    /// The time to go and the length of the way, when it was last walked.
    measured: Option<(f64, f64)>,
}

impl Route {
    /// Makes the field lead to `target`. Returns whether it had to start again.
    pub fn aim(
        &mut self,
        config: &Config,
        scene: &Scene,
        robot: Point,
        target: &Target,
        afresh: bool,
    ) -> bool {
        let ground_changed = match &scene.map {
            Some(map) => self.follow_map(config, map, scene, afresh),
            None => self.grow(config, robot, target.position),
        };
        let (lattice, frame) = (self.marcher.slowness.lattice, scene.map.as_ref().map(|_| scene.odom_in_map));
        self.odom = lattice.origin.inverse().compose(&frame.unwrap_or_default());
        let goal = self.odom.transform(target.position);
        if !ground_changed && !afresh && self.goal.is_some_and(|last| (last - goal).norm() < GOAL_DRIFT) {
            return false;
        }
        let speed = config.robot.max_speed;
        let seeds = cells_near(&lattice, goal, target.radius + lattice.resolution);
        self.marcher.start(speed, seeds.map(|(cell, distance)| (cell, (distance / speed) as f32)));
        (self.goal, self.stale_from, self.measured) = (Some(goal), None, None);
        true
    }

    /// What the laser taught on one segment is dropped for the next: a closed door may have opened.
    fn follow_map(&mut self, config: &Config, map: &Arc<OccupancyGrid>, scene: &Scene, afresh: bool) -> bool {
        // A map server may send the same map again and again, and comparing is far cheaper than a survey.
        let known = std::mem::replace(&mut self.sources, [Some(map.clone()), scene.masks.keepout.clone()]);
        let is_new = known.iter().zip(&self.sources).any(|(known, given)| {
            known.as_ref().map(Arc::as_ptr) != given.as_ref().map(Arc::as_ptr) && known != given
        });
        if is_new {
            let (speed, resolution) = (SpeedFunction::new(config), resolution(config, &map.lattice));
            // Half a cell of optimism keeps narrow doors open. The window shuts those that prove too narrow.
            let least = (speed.radius - resolution as f32 / 2.0).max(resolution as f32 * 0.501);
            let lattice = lattice_over(&map.lattice, resolution, 1);
            let (slowness, spare) = self.marcher.grids();
            *slowness = speed.survey(map, lattice, least, spare);
            if scene.masks.keepout.is_some() {
                speed.exclude(&scene.as_mapped(), least, slowness, spare);
            }
            self.mapped.clear();
        } else if afresh {
            self.mapped.drain().for_each(|(cell, slowness)| self.marcher.slowness.cells[cell] = slowness);
        }
        is_new || afresh
    }

    /// Keeps room round the robot and the goal, and carries over what has been learnt.
    fn grow(&mut self, config: &Config, robot: Point, goal: Point) -> bool {
        let (old, room) = (&self.marcher.slowness, Point::repeat(config.field.window));
        let (low, high) = (robot.inf(&goal) - room, robot.sup(&goal) + room);
        if old.at(low).is_some() && old.at(high).is_some() {
            return false;
        }
        self.sources = Default::default();
        // What lies far from both is forgotten, which bounds the memory.
        let kept = |side: Point, ours: Point| side.inf(&(ours + 10.0 * room)).sup(&(ours - 10.0 * room));
        let corner = if old.cells.is_empty() { low } else { old.lattice.origin.position };
        let (low, high) = (
            kept(corner, low).inf(&(low - room)),
            kept(corner + old.lattice.size(), high).sup(&(high + room)),
        );
        let (low, size) = (low.map(f64::floor), (high - low).map(|side| side as usize + 2));
        let area = Lattice {
            origin: Pose { position: low, yaw: 0.0 },
            resolution: 1.0,
            width: size.x,
            height: size.y,
        };
        let (lattice, unknown) =
            (lattice_over(&area, resolution(config, &area), 0), SpeedFunction::new(config).unknown);
        let learnt = |index| {
            let point = low + lattice.local_centre(index) - old.lattice.origin.position;
            let rim = Point::repeat(old.lattice.resolution);
            old.lattice.index_of_local(point - rim).and(old.lattice.index_of_local(point + rim))?;
            Some(old.cells[old.lattice.index_of_local(point)?])
        };
        let cells = (0..lattice.cell_count()).map(|index| learnt(index).unwrap_or(unknown)).collect();
        self.marcher.slowness = Grid { lattice, cells };
        true
    }

    /// Solves as far as the robot needs, and returns its time to go.
    pub fn solve_for(&mut self, robot: Point) -> f32 {
        let lattice = self.marcher.slowness.lattice;
        let near = cells_near(&lattice, self.odom.transform(robot), 2.0 * lattice.resolution);
        self.marcher.march_past(near.map(|(cell, _)| cell), SLACK)
    }

    /// Metres down the field from `robot`. The way is walked only now and then, so that a long one costs no more.
    pub fn length_from(&mut self, robot: Point) -> f64 {
        let (start, time) = (self.odom.transform(robot), f64::from(self.time(robot)));
        if let Some((then, length)) = self.measured.filter(|(then, _)| (time / then - 1.0).abs() < REMEASURE)
        {
            return length * time / then;
        }
        let steps = descend(self.marcher.time(), start);
        let (length, _) =
            steps.fold((0.0, start), |(length, last), next| (length + (next - last).norm(), next));
        self.measured = Some((time, length));
        length
    }

    /// The way down the field from `robot`, in the odometry frame.
    pub fn way_from(&self, robot: Point) -> impl Iterator<Item = Point> {
        descend(self.marcher.time(), self.odom.transform(robot)).map(self.odom.inverse().transformer())
    }

    /// Whether [`Self::learn`] has outdated any of the field.
    pub fn is_stale(&self) -> bool {
        self.stale_from.is_some()
    }

    /// Undoes the part of the field that [`Self::learn`] has outdated. Returns whether there was any.
    pub fn repair(&mut self) -> bool {
        self.stale_from.take().map(|time| self.marcher.rewind(time)).is_some()
    }

    /// Takes the slowness that `observed` gives at the centre of each cell within `reach` of `centre`.
    pub fn learn(&mut self, centre: Point, reach: f64, observed: impl Fn(Point) -> Option<f32>) {
        let (lattice, to_odom) = (self.marcher.slowness.lattice, self.odom.inverse().transformer());
        let [columns, rows] = lattice.span(self.odom.transform(centre), reach);
        for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            let point = to_odom(Point::new(column as f64 + 0.5, row as f64 + 0.5) * lattice.resolution);
            let cell = row * lattice.width + column;
            if let Some(slowness) =
                observed(point).filter(|new| (new - self.marcher.slowness.cells[cell]).abs() > NOTABLE)
            {
                if self.sources[0].is_some() {
                    self.mapped.entry(cell).or_insert(self.marcher.slowness.cells[cell]);
                }
                let time = self.marcher.alter(cell, slowness).min(self.stale_from.unwrap_or(f32::INFINITY));
                self.stale_from = time.is_finite().then_some(time);
            }
        }
    }

    /// Whether a point of the odometry frame lies off the map.
    pub fn is_off(&self, point: Point) -> bool {
        let point = self.marcher.slowness.lattice.origin.transform(self.odom.transform(point));
        self.sources[0].as_ref().is_some_and(|map| map.at(point).is_none())
    }

    /// Reads the slowness at points of the odometry frame.
    pub fn slowness(&self) -> impl Fn(Point) -> f32 {
        let (grid, to_lattice) = (&self.marcher.slowness, self.odom.transformer());
        move |point| {
            grid.lattice.index_of_local(to_lattice(point)).map_or(f32::INFINITY, |cell| grid.cells[cell])
        }
    }

    /// The time to go from a point of the odometry frame.
    pub fn time(&self, point: Point) -> f32 {
        let (time, point) = (self.marcher.time(), self.odom.transform(point));
        let Some(cell) = time.lattice.index_of_local(point) else { return f32::INFINITY };
        let smooth = time.patch(Lanes([point.x as f32]), Lanes([point.y as f32])).value().0[0];
        if smooth.is_finite() { smooth } else { time.cells[cell] }
    }
}

fn resolution(config: &Config, area: &Lattice) -> f64 {
    let fine = (2.0 * config.field.resolution).min(config.robot.inner_radius().max(config.field.resolution));
    fine.max((area.size().product() / MAX_CELLS).sqrt()).max(area.size().max() / MAX_CELLS * 10.0)
}

/// The cells whose centres lie within `radius` of `point`, which is in the lattice's own axes, with their distances.
pub fn cells_near(
    lattice: &Lattice,
    point: Point,
    radius: f64,
) -> impl Iterator<Item = (usize, f64)> + Clone + use<> {
    let lattice = *lattice;
    lattice
        .cells_round(point, radius)
        .map(move |cell| (cell, (lattice.local_centre(cell) - point).norm()))
        .filter(move |(_, distance)| *distance <= radius)
}

/// The centres of the cells on the steepest way down `time` from `point`, all in the lattice's own axes.
pub fn descend(time: &Grid<f32>, point: Point) -> impl Iterator<Item = Point> {
    let lattice = time.lattice;
    let lowest = move |point| {
        let near = cells_near(&lattice, point, 2.3 * lattice.resolution).map(|(cell, _)| cell);
        near.min_by(|a, b| time.cells[*a].total_cmp(&time.cells[*b]))
    };
    let lower = move |cell: &usize| {
        lowest(lattice.local_centre(*cell)).filter(|next| time.cells[*next] < time.cells[*cell])
    };
    std::iter::successors(lowest(point), lower).map(move |cell| lattice.local_centre(cell))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wall_that_was_learnt_lengthens_the_way_until_the_next_segment() {
        let lattice = Lattice { resolution: 0.05, width: 200, height: 200, ..Lattice::default() };
        let mut scene = Scene::default();
        scene.map = Some(Arc::new(Grid::filled(lattice, 0)));
        let (config, mut route) = (Config::default(), Route::default());
        let (robot, target) = (Point::new(1.0, 5.0), Target::within(0.2, Point::new(9.0, 5.0)));
        route.aim(&config, &scene, robot, &target, true);
        let direct = route.solve_for(robot);
        for slowness in [5.0, f32::INFINITY] {
            route.learn(Point::new(5.0, 5.0), 3.0, |at| ((at.x - 5.0).abs() < 0.2).then_some(slowness));
        }
        assert!(route.repair() && route.solve_for(robot) > direct + 1.5);
        route.aim(&config, &scene, robot, &target, true);
        assert!((route.solve_for(robot) - direct).abs() < 1e-3);
    }
}
