//! A copy of the scene, for questions that take too long to ask of the navigator itself.

use super::{Failure, Frame, cycle::check_ends};
use crate::{
    config::Config,
    field::{Target, Window},
    geometry::{Point, Pose},
    map::{Grid, Lattice, Occupancy, OccupancyGrid},
    scene::{Scene, Source, rings},
    world::World,
};
use std::sync::Arc;

/// Between the poses of a path, m.
const STEP: f64 = 0.05;
/// A path may be this long, m.
const MAX_LENGTH: f64 = 5000.0;
/// A path may lead through this many goals.
const MAX_GOALS: usize = 1000;
/// Without a map, a path may stray this far from its poses, m.
const UNMAPPED_ROOM: f64 = 10.0;
/// The area that it is then planned in has at most this many cells a side.
const UNMAPPED_CELLS: f64 = 2000.0;

/// Nav2's cost of an obstacle.
const LETHAL: u8 = 254;
/// Nav2's cost of a place that is too near an obstacle for the robot's centre.
const INSCRIBED: u8 = 253;
/// Nav2's cost of unknown space.
const UNKNOWN: u8 = 255;

/// The map, the keepout mask, the obstacle points and whoever stands, at one moment. It may go to another thread.
///
/// Places are in its [`frame`](Self::frame).
pub struct SceneSnapshot {
    config: Arc<Config>,
    frame: Frame,
    /// In `frame`.
    scene: Scene,
    robot: Pose,
    odom_in_map: Option<Pose>,
}

impl SceneSnapshot {
    pub(super) fn new(config: Arc<Config>, world: &World, is_located: bool) -> Self {
        let mut scene = world.scene.as_mapped();
        let (frame, odom) = match scene.grids().next() {
            Some(_) => (Frame::Map, world.scene.odom_in_map),
            None => (Frame::Odom, Pose::default()),
        };

        // A snapshot's readers only tell what is sensed from what is not.
        scene
            .layer(Source::External(0))
            .extend(world.scene.points(Source::is_sensed).map(odom.transformer()));
        scene
            .layer(Source::Virtual)
            .extend(world.scene.points(|source| !source.is_sensed()).map(odom.transformer()));
        Self {
            config,
            frame,
            scene,
            robot: odom.compose(&world.measured.pose),
            odom_in_map: is_located.then_some(world.scene.odom_in_map),
        }
    }

    /// The map's, if there is a map or a mask.
    pub fn frame(&self) -> Frame {
        self.frame
    }

    /// Carries a pose from `frame` into its own; `None` if that takes a localisation and there was none.
    pub fn adopt(&self, pose: Pose, frame: Frame) -> Option<Pose> {
        Some(match (frame, self.frame) {
            (Frame::Odom, Frame::Map) => self.odom_in_map?.compose(&pose),
            (Frame::Map, Frame::Odom) => self.odom_in_map?.inverse().compose(&pose),
            _ => pose,
        })
    }

    /// Where the robot was.
    pub fn robot(&self) -> Pose {
        self.robot
    }

    /// The quickest way from `start` through each of `goals`, as poses 5 cm apart. Each segment ends with its goal.
    pub fn path(&self, start: Pose, goals: &[Pose]) -> Result<Vec<Pose>, Failure> {
        let ends = || std::iter::once(&start).chain(goals);
        (!goals.is_empty() && ends().all(Pose::is_plausible)).then_some(()).ok_or(Failure::InvalidTask)?;
        let length: f64 = ends().zip(goals).map(|(from, to)| (to.position - from.position).norm()).sum();

        if length > MAX_LENGTH || goals.len() > MAX_GOALS {
            return Err(if goals.iter().any(|goal| self.scene.is_off_the_map(goal.position)) {
                Failure::GoalOutsideMap
            } else {
                Failure::TooLong
            });
        }
        let map =
            self.scene.map.clone().unwrap_or_else(|| Arc::new(open_ground(ends().map(|pose| pose.position))));
        let (config, mut window, mut path) = (&*self.config, Window::default(), vec![start]);
        window.survey_map(config, &map);
        window.exclude(&self.scene);
        for goal in goals {
            let from = path[path.len() - 1].position;
            let reach = config.goal.tolerance.max(config.goal.fallback_distance).max(2.0 * STEP);
            check_ends(&map, from, goal.position, reach)?;
            let is_kept_out = self.scene.masks.forbid(from, 0.0);
            (!is_kept_out).then_some(()).ok_or(Failure::InKeepout)?;
            let mut near = std::iter::once(goal.position).chain(rings(goal.position, STEP, reach));
            let room = config.robot.inner_radius() + config.safety.margin;
            let end = near.find(|place| self.scene.has_room(*place, room)).ok_or(Failure::GoalOccupied)?;
            let time = window.solve(from, &Target { position: end, radius: STEP, ..Target::default() }, None);
            time.is_finite().then_some(()).ok_or(Failure::NoRoute)?;
            let line = Vec::from_iter(window.way_down(from, STEP));
            let facing = |pair: &[Point]| Pose {
                position: pair[0],
                yaw: (pair[1].y - pair[0].y).atan2(pair[1].x - pair[0].x),
            };
            path.extend(line.windows(2).skip(1).map(facing));
            path.push(Pose { position: end, yaw: goal.yaw });
        }
        Ok(path)
    }

    /// The whole map, or with none the [local one](Self::local_costmap), in the costs of Nav2: 254 is an obstacle,
    /// 253 is too near one for the robot's centre, 255 is unknown and 0 is free.
    pub fn global_costmap(&self) -> Grid<u8> {
        self.scene
            .map
            .as_ref()
            .map_or_else(|| self.local_costmap(), |map| self.costmap(map.lattice, |_| true))
    }

    /// The same for the square of `field.window` round the robot.
    pub fn local_costmap(&self) -> Grid<u8> {
        self.costmap(Window::lattice_round(self.robot.position, &self.config), |_| true)
    }

    /// The cost at a `place`, as [`Self::global_costmap`] would have it.
    #[cfg(has_nav2_msgs)]
    pub(crate) fn cost_at(&self, place: Point) -> u8 {
        let (radius, cell) = (self.config.robot.inner_radius(), self.config.field.resolution);
        match self.scene.clearance(place, radius + cell) {
            _ if self.scene.grids().any(|grid| grid.has_wall_near(place, 0.0)) => LETHAL,
            clearance if clearance < cell / 2.0 => LETHAL,
            clearance if clearance < radius => INSCRIBED,
            _ if self.scene.map.as_ref().is_some_and(|map| map.at(place).is_none_or(|cell| cell < 0)) => {
                UNKNOWN
            }
            _ => 0,
        }
    }

    /// The highest such cost along the footprint of a robot at `pose`.
    #[cfg(has_get_cost)]
    pub(crate) fn footprint_cost(&self, pose: &Pose) -> u8 {
        let outline = self.config.robot.outline().outline(self.config.field.resolution);
        let costs = outline.into_iter().map(|point| self.cost_at(pose.transform(point)));
        costs.max_by_key(|cost| (*cost == LETHAL, *cost)).unwrap_or_default()
    }

    /// The indices of those `places`, from the one nearest to the robot on, that it cannot pass.
    #[cfg(has_nav2_msgs)]
    pub(crate) fn blocked(&self, places: &[Point]) -> impl Iterator<Item = usize> {
        let apart = |index: &usize| (places[*index] - self.robot.position).norm();
        let first = (0..places.len()).min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or_default();
        (first..places.len()).filter(|index| [LETHAL, INSCRIBED].contains(&self.cost_at(places[*index])))
    }

    /// The name of its [`frame`](Self::frame).
    #[cfg(feature = "ros")]
    pub(crate) fn frame_name(&self) -> &str {
        self.frame.name(&self.config)
    }

    /// What the sensors see round the robot, along the axes of the odometry frame, with that frame's name.
    ///
    /// It has no map in it, like Nav2's local costmap, so that an error of the localisation does not upset docking.
    #[cfg(feature = "ros")]
    pub(crate) fn costmap_in_odom(&self) -> (&str, Grid<u8>) {
        let odom = self.adopt(Pose::default(), Frame::Odom).unwrap_or_default();
        let lattice = Window::lattice_round(odom.inverse().transform(self.robot.position), &self.config);
        let cells = self
            .costmap(Lattice { origin: odom.compose(&lattice.origin), ..lattice }, Source::is_sensed)
            .cells;
        (&self.config.frames.odom, Grid { lattice, cells })
    }

    fn costmap(&self, lattice: Lattice, chosen: fn(Source) -> bool) -> Grid<u8> {
        let (radius, mut clearance) = (self.config.robot.inner_radius(), Grid::default());
        self.scene.distance_transform(
            chosen,
            lattice,
            radius + lattice.resolution,
            lattice.resolution,
            &mut clearance,
        );
        let grids = self.scene.grids().filter(|_| chosen(Source::Map));
        let walls = Vec::from_iter(grids.map(|grid| grid.wall_test(&lattice.origin)));
        let is_unknown = |cell| {
            self.scene.map.as_ref().filter(|_| chosen(Source::Map)).is_some_and(|map| {
                map.at(lattice.centre(cell)).map(Occupancy::of) == Some(Occupancy::Unknown)
            })
        };
        let cost = |(cell, clearance): (usize, &f32)| match f64::from(*clearance) {
            _ if walls.iter().any(|has_wall| has_wall(lattice.local_centre(cell))) => LETHAL,
            clearance if clearance < radius => INSCRIBED,
            _ if is_unknown(cell) => UNKNOWN,
            _ => 0,
        };
        let mut costs = Grid { lattice, cells: clearance.cells.iter().enumerate().map(cost).collect() };
        self.scene
            .points(chosen)
            .filter_map(|point| lattice.index_of(point))
            .for_each(|cell| costs.cells[cell] = LETHAL);
        costs
    }
}

/// A free map with room round all `places`.
fn open_ground(places: impl Iterator<Item = Point>) -> OccupancyGrid {
    let far = Point::repeat(f64::MAX);
    let (low, high) = places.fold((far, -far), |(low, high), place| (low.inf(&place), high.sup(&place)));
    let size = (high - low).add_scalar(2.0 * UNMAPPED_ROOM);
    let (origin, resolution) =
        (Pose { position: low.add_scalar(-UNMAPPED_ROOM), yaw: 0.0 }, STEP.max(size.max() / UNMAPPED_CELLS));
    let cells = (size / resolution).map(|count| count.ceil() as usize);
    Grid::filled(Lattice { origin, resolution, width: cells.x, height: cells.y }, 0)
}
