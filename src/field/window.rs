//! The square round the robot that is surveyed and solved afresh each cycle.

use super::{
    Route, SpeedFunction, Target,
    marcher::Marcher,
    route::{cells_near, descend},
    speed::lattice_over,
};
use crate::{
    config::Config,
    geometry::{Disc, Lanes, Point, Pose, vectorized},
    map::{Grid, Lattice, OccupancyGrid},
    scene::{Scene, Source},
};

/// The front goes this far past the robot, so that paths which first back away still have times, s.
const SLACK: f32 = 4.0;
/// The slowness of cells that are passable only because the robot already stands among them.
const CREEP: f32 = 8.0;
/// A whole map is coarsened to keep within this many cells.
const MAX_CELLS: f64 = 12e6;
/// The most room for the robot's centre that counts as the inside of a thing, m².
const POCKET: f64 = 0.5;
/// Stands for an infinite time where arithmetic must go on, s.
pub const FAR: f32 = 1e5;

/// What the sensors have and have not seen round the robot.
#[derive(Default)]
pub struct Visibility {
    pub blind_corners: Vec<Point>,
    /// How long ago the laser saw each place, s; infinite if not within its memory. Empty with no laser.
    pub seen: Grid<f32>,
    /// The same for when the robot last stood there. Empty for a round robot, which can always turn round.
    pub traversed: Grid<f32>,
}

#[derive(Default)]
pub struct Window {
    /// From each cell to the nearest obstacle, m.
    pub clearance: Grid<f32>,
    /// Copies of those in [`Visibility`], in the window's own axes.
    pub seen: Grid<f32>,
    pub traversed: Grid<f32>,
    /// In the window's own axes.
    pub blind_corners: Vec<[f32; 2]>,
    /// In the window's own axes, m/s. Empty with no speed mask.
    pub speed_limits: Grid<f32>,
    pub speed: SpeedFunction,
    marcher: Marcher,
    /// The cells that [`Self::encloses`] has reached.
    pocket: Vec<usize>,
    top_speed: f64,
    /// Cells with less clearance are impassable.
    least: f32,
}

impl Window {
    /// Corners snap to whole cells, so that the obstacles do not shimmer from one cycle to the next.
    pub fn lattice_round(robot: Point, config: &Config) -> Lattice {
        let resolution = config.field.resolution;
        let side = (config.field.window / resolution).round() as usize;
        let position = robot.map(|middle| {
            ((middle - config.field.window / 2.0) / (2.0 * resolution)).round() * 2.0 * resolution
        });
        Lattice { origin: Pose { position, yaw: 0.0 }, resolution, width: side, height: side }
    }

    fn configure(&mut self, config: &Config, resolution: f64) {
        (self.speed, self.top_speed) = (SpeedFunction::new(config), config.robot.max_speed);
        // The middle of a passage can lie half a cell from the nearest centre.
        let least = f64::from(self.speed.radius) + (config.safety.margin - resolution / 2.0).max(0.0);
        self.least = least.max(0.501 * resolution) as f32;
    }

    /// Finds clearance and slowness over `lattice`, from the layers of the `scene` that are `chosen`.
    pub fn survey(
        &mut self,
        lattice: Lattice,
        config: &Config,
        scene: &Scene,
        chosen: impl Fn(Source) -> bool,
        visibility: &Visibility,
    ) {
        self.configure(config, lattice.resolution);
        scene.distance_transform(chosen, lattice, self.speed.cap, lattice.resolution, &mut self.clearance);

        self.marcher.slowness.reset(lattice, 1.0);
        vectorized(
            #[inline(always)]
            || {
                for (slowness, clearance) in self.marcher.slowness.cells.iter_mut().zip(&self.clearance.cells)
                {
                    *slowness = self.speed.slowness_from(self.least, *clearance);
                }
            },
        );
        scene.masks.speed_limits(&lattice, &scene.odom_in_map, self.top_speed, &mut self.speed_limits);
        self.blind_corners.clear();
        self.blind_corners.extend(
            visibility
                .blind_corners
                .iter()
                .map(|corner| <[f32; 2]>::from((corner - lattice.origin.position).cast())),
        );
        for (own, given) in [(&mut self.seen, &visibility.seen), (&mut self.traversed, &visibility.traversed)]
        {
            own.lattice = given.lattice;
            own.lattice.origin.position -= lattice.origin.position;
            own.cells.clone_from(&given.cells);
        }
    }

    /// Makes the window a whole map.
    pub fn survey_map(&mut self, config: &Config, map: &OccupancyGrid) {
        let resolution = config.field.resolution.max((map.lattice.size().product() / MAX_CELLS).sqrt());
        self.configure(config, resolution);
        // The border lets paths reach the map's very edge without counting as having left the window.
        let lattice = lattice_over(&map.lattice, resolution, 8);
        self.marcher.slowness = self.speed.survey(map, lattice, self.least, &mut self.clearance);
    }

    /// Adds all but the map of a `scene` in the map frame to a window that is a whole map.
    pub fn exclude(&mut self, scene: &Scene) {
        let mut clearance = Grid::default();
        self.speed.exclude(scene, self.least, &mut self.marcher.slowness, &mut clearance);
        self.clearance.cells.iter_mut().zip(clearance.cells).for_each(|(own, other)| *own = own.min(other));
    }

    /// Points about `step` apart, down the field from `start` to the target.
    pub fn way_down(&self, start: Point, step: f64) -> impl Iterator<Item = Point> {
        let slope = move |point: Point| {
            let (time, [x, y]) = self.descent(Lanes([point.x as f32]), Lanes([point.y as f32]));
            (time.0[0], Point::new(x.0[0].into(), y.0[0].into()))
        };
        // Heun's method keeps to the floor of a valley. Where it fails, as on a ridge, the lowest cell near serves.
        let next = move |point: &Point| {
            let (time, first) = slope(*point);
            let smooth =
                point + (first + slope(point + first * step).1).try_normalize(1e-6).unwrap_or(first) * step;
            let cells = descend(self.time(), *point).map(|place| (place, 0.0));
            let mut steps = std::iter::once((smooth, 0.2 * step / self.top_speed)).chain(cells);
            steps.find(|(place, gain)| slope(*place).0 < time - *gain as f32).map(|(place, _)| place)
        };
        std::iter::successors(Some(self.local(start)), next).map(self.clearance.lattice.origin.transformer())
    }

    /// The route learns what the laser has seen lately and what is under the `robot`, and tells the window the rest.
    pub fn exchange(&mut self, route: &mut Route, robot: &Disc) {
        let (slowness, seen) = (&mut self.marcher.slowness, &self.seen);
        let (lattice, corner) = (slowness.lattice, slowness.lattice.origin.position);
        let is_seen = |local: Point| {
            seen.lattice
                .index_of_local(local - seen.lattice.origin.position)
                .is_some_and(|cell| seen.cells[cell].is_finite())
                || robot.holds(corner + local)
        };
        route.learn(corner + lattice.size() / 2.0, lattice.size().norm() / 2.0, |point| {
            let cell = lattice.index_of_local(point - corner)?;
            is_seen(point - corner).then(|| slowness.cells[cell])
        });
        let known = route.slowness();
        // The route knows nothing of a robot that is off the map, and must not bar its way back.
        if route.is_off(robot.centre) {
            return;
        }
        for (row, cells) in slowness.cells.chunks_mut(lattice.width).enumerate() {
            for (column, slowness) in cells.iter_mut().enumerate() {
                let local = Point::new(column as f64 + 0.5, row as f64 + 0.5) * lattice.resolution;
                if slowness.is_finite() && !is_seen(local) {
                    *slowness = slowness.max(known(corner + local));
                }
            }
        }
    }

    /// Solves from the target, and from `route` along the edge, as far as the robot. Returns its time to go.
    pub fn solve(&mut self, robot: Point, target: &Target, route: Option<&Route>) -> f32 {
        let lattice @ Lattice { width, height, resolution, .. } = self.clearance.lattice;
        let (robot, goal) = (self.local(robot), self.local(target.position));
        self.open_a_way_out(robot);
        let speed = self.top_speed;
        let at_goal = cells_near(&lattice, goal, target.radius.max(0.75 * resolution));
        let at_goal =
            at_goal.map(|(cell, distance)| (cell, ((distance - target.radius).max(0.0) / speed) as f32));
        let edge = (1..width - 1).flat_map(|column| [width + column, (height - 2) * width + column]);
        let edge = edge.chain((2..height - 2).flat_map(|row| [row * width + 1, row * width + width - 2]));
        self.marcher.start(
            speed,
            at_goal.chain(edge.filter_map(|cell| Some((cell, route?.time(lattice.centre(cell)))))),
        );
        self.marcher.march_past(cells_near(&lattice, robot, resolution).map(|(cell, _)| cell), SLACK)
    }

    /// Takes the front that [`Self::solve`] left on, over the whole window.
    pub fn solve_all(&mut self) {
        self.marcher.march_past(0..0, 0.0);
    }

    /// A robot that starts too near something may creep out, through cells with no less room than its own.
    fn open_a_way_out(&mut self, robot: Point) {
        let lattice = self.clearance.lattice;
        let Some(own) =
            lattice.index_of_local(robot).filter(|cell| self.marcher.slowness.cells[*cell].is_infinite())
        else {
            return;
        };
        let least = self.clearance.cells[own].min(self.least).max(lattice.resolution as f32);
        for (cell, _) in cells_near(&lattice, robot, f64::from(self.least) + 2.0 * lattice.resolution) {
            if self.clearance.cells[cell] >= least {
                self.marcher.slowness.cells[cell] = self.marcher.slowness.cells[cell].min(CREEP);
            }
        }
    }

    /// Whether the target is in the window and the robot fits nowhere within it.
    pub fn excludes(&self, target: &Target) -> bool {
        let lattice = self.clearance.lattice;
        let mut cells =
            cells_near(&lattice, self.local(target.position), target.radius.max(lattice.resolution))
                .peekable();
        cells.peek().is_some() && cells.all(|(cell, _)| self.clearance.cells[cell] < self.least)
    }

    /// Whether the target lies in a small pocket that the `robot` is not in. To a laser, a large thing is hollow.
    pub fn encloses(&mut self, target: &Target, robot: Point) -> bool {
        let (lattice, goal) = (self.clearance.lattice, self.local(target.position));
        let is_open = |cell: &usize| self.clearance.cells[*cell] >= self.least;
        self.pocket.clear();
        self.pocket.extend(
            cells_near(&lattice, goal, target.radius.max(lattice.resolution))
                .map(|(cell, _)| cell)
                .filter(is_open),
        );
        let (mut next, width) = (0, lattice.width);
        while let Some(&cell) =
            self.pocket.get(next).filter(|_| self.pocket.len() as f64 * lattice.resolution.powi(2) < POCKET)
        {
            let beside = [cell.wrapping_sub(1), cell + 1, cell.wrapping_sub(width), cell + width];
            if beside.iter().any(|cell| *cell >= lattice.cell_count()) || (cell + 1) % width < 2 {
                return false;
            }
            for cell in beside.into_iter().filter(is_open) {
                if !self.pocket.contains(&cell) {
                    self.pocket.push(cell);
                }
            }
            next += 1;
        }
        let is_by_the_robot = |cell: &usize| (lattice.centre(*cell) - robot).norm() < f64::from(self.least);
        next > 0 && next == self.pocket.len() && !self.pocket.iter().any(is_by_the_robot)
    }

    /// Carries a point into the window's own axes, in which plans are made.
    pub fn local(&self, point: Point) -> Point {
        self.clearance.lattice.origin.inverse().transform(point)
    }

    pub(super) fn slowness(&self) -> &Grid<f32> {
        &self.marcher.slowness
    }

    /// Seconds to the goal from each cell.
    pub fn time(&self) -> &Grid<f32> {
        self.marcher.time()
    }

    /// A random cell with less than `time` to go: the sampling region of eq. 14.
    pub fn draw_within(&self, time: f32, rng: &mut rand::rngs::SmallRng) -> Option<usize> {
        self.marcher.draw_before(time, rng)
    }

    /// The middles of the cells on the steepest way down the field from `point`.
    pub fn cells_down(&self, point: Point) -> impl Iterator<Item = Point> {
        descend(self.time(), self.local(point)).map(self.clearance.lattice.origin.transformer())
    }

    /// The first place down the field that is `distance` from `point`, or where the field ends before that.
    pub fn ahead_of(&self, point: Point, distance: f64) -> Point {
        self.cells_down(point).take_while(|place| (place - point).norm() <= distance).last().unwrap_or(point)
    }

    /// The time to go at each point, and the unit vector down the field.
    #[inline(always)]
    pub fn descent<const N: usize>(&self, x: Lanes<N>, y: Lanes<N>) -> (Lanes<N>, [Lanes<N>; 2]) {
        let mut patch = self.time().patch(x, y);
        // An impassable corner counts as a little later than the earliest, so that the rim of a passage has times.
        let [a, b, c, d] = patch.corners;
        let latest = a.min(b).min(c.min(d)).min(FAR)
            + CREEP * (self.clearance.lattice.resolution / self.top_speed) as f32;
        patch.corners = [a.min(latest), b.min(latest), c.min(latest), d.min(latest)];
        let [dx, dy] = patch.slope();
        let scale = Lanes::from(-1.0) / (dx.hypot(dy) + 1e-9);
        (patch.value(), [dx * scale, dy * scale])
    }
}
