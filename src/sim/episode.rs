//! Episode files: benchmark runs on public maps, recorded crowds and BARN worlds, one JSON object a line.

use super::{
    Crowd, Effect, Hardware, LaserModel, Pedestrian, Place, Realism, RecordedCrowd, Scenario, Venue, Walker,
    Walls, World,
    numbers::{number_rows, points, pose, posts, within},
    throng::Throng,
};
use crate::{
    config::Config,
    geometry::{Disc, Point, Pose},
    input,
    map::{self, Lattice, OccupancyGrid},
};
use anyhow::{Context, Result, bail, ensure};
use rand::{SeedableRng, rngs::SmallRng};
use serde::Deserialize;
use std::{
    collections::{HashMap, hash_map::Entry},
    path::Path,
    sync::Arc,
};

const MAX_BYTES: u64 = 1 << 26;
/// People walk for this many seconds before the goal is sent, so that a tracker can settle.
const LEAD_IN: f64 = 2.0;
/// Everyone heeds everyone, so the work grows with the square of their number.
const MAX_WALKERS: usize = 200;

/// One benchmark run.
#[derive(Clone, Debug)]
pub struct Episode {
    /// Its parameters hold the episode's robot.
    pub scenario: Scenario,
    /// The time of an ideal run.
    pub best_seconds: f64,
    /// Whether it is a BARN world, which has a score of its own.
    pub is_barn: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    name: String,
    robot: RobotKind,
    map: Option<String>,
    crowd: Option<String>,
    #[serde(default)]
    time: f64,
    barn: Option<u32>,
    #[serde(default)]
    mirrored: bool,
    #[serde(default)]
    unmapped: Vec<[f64; 3]>,
    start: [f64; 3],
    goal: [f64; 3],
    tolerance: f64,
    limit: f64,
    best_seconds: f64,
    dynabarn: Option<u32>,
    #[serde(default)]
    walkers: Vec<WalkerEntry>,
    laser: Option<String>,
    #[serde(default)]
    real: Vec<Effect>,
    #[serde(default)]
    told: bool,
}

/// Someone who walks a route to and fro, and makes way for a robot that they notice.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WalkerEntry {
    route: Vec<[f64; 2]>,
    speed: f64,
    notices: f64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum RobotKind {
    Service,
    Jackal,
}

/// Episodes share their maps and recordings.
struct DataFolder<'a> {
    path: &'a Path,
    maps: HashMap<String, Arc<Walls>>,
    crowds: HashMap<String, (Arc<RecordedCrowd>, Arc<Walls>)>,
    /// That of every DynaBARN world.
    hall: Option<Arc<Walls>>,
}

impl Episode {
    /// Loads the episodes whose name contains `only`. `data` holds `maps/`, `crowds/` and `barn/`.
    ///
    /// It leaves out how their hardware differs from the ideal, which [`Self::load_with_realism`] gives.
    pub fn load_all(path: &Path, data: &Path, only: &str, config: &Config) -> Result<Vec<Self>> {
        Ok(Self::load_with_realism(path, data, only, config)?
            .into_iter()
            .map(|(episode, _)| episode)
            .collect())
    }

    /// The same, each with its hardware, which is drawn by the episode's name.
    pub fn load_with_realism(
        path: &Path,
        data: &Path,
        only: &str,
        config: &Config,
    ) -> Result<Vec<(Self, Realism)>> {
        let text = input::read_text(path, MAX_BYTES)?;
        let mut data = DataFolder { path: data, maps: HashMap::new(), crowds: HashMap::new(), hall: None };
        let mut episodes = Vec::new();
        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
            let place = || format!("{}, line {number}", path.display());
            let line: Line = serde_json::from_str(line).with_context(place)?;
            if line.name.contains(only) {
                episodes.push(line.episode(&mut data, config.clone()).with_context(place)?);
            }
        }
        ensure!(!episodes.is_empty(), "{} has no episode whose name contains {only:?}", path.display());
        Ok(episodes)
    }
}

impl Line {
    fn episode(self, data: &mut DataFolder, mut config: Config) -> Result<(Episode, Realism)> {
        let world = self.world(data)?;
        config.use_map = world.walls.is_some();
        let mut hardware = self.robot.fit(&mut config);
        let laser = LaserModel::preset(self.laser.as_deref().unwrap_or("utm30")).context("`laser`")?;
        let mut rng = SmallRng::seed_from_u64(crc32fast::hash(self.name.as_bytes()).into());
        let mut realism = Realism::draw(laser, &self.real, &mut hardware.command_delay, &mut rng);
        for (id, walker) in (Throng::FIRST_ID..).zip(&self.walkers) {
            realism.notices.insert(id, within("walkers.notices", walker.notices, 0.0..=100.0)?);
        }
        let scenario = Scenario {
            name: self.name,
            config,
            hardware,
            world,
            start: pose("start", self.start)?,
            waypoints: Vec::new(),
            goal: pose("goal", self.goal)?,
            follow: None,
            finish_radius: Some(within("tolerance", self.tolerance, 0.01..=100.0)?),
            lead_in: LEAD_IN,
            time_limit: within("limit", self.limit, 0.1..=3600.0)?,
            report_people: self.told,
        };
        let best_seconds = within("best_seconds", self.best_seconds, 0.01..=3600.0)?;
        Ok((Episode { scenario, best_seconds, is_barn: self.barn.is_some() }, realism))
    }

    fn world(&self, data: &mut DataFolder) -> Result<World> {
        let posts = posts("unmapped", &self.unmapped)?;
        ensure!(self.walkers.len() <= MAX_WALKERS, "`walkers` holds over {MAX_WALKERS}");
        let roamers = self.walkers.iter().map(WalkerEntry::roamer).collect::<Result<_>>()?;
        let venue = Arc::new(Venue { roamers, canteen: None });
        let mut world = World { walls: None, posts, crowd: Crowd::Scripted(Vec::new()), venue };
        let start = self.time - LEAD_IN;
        match (&self.map, &self.crowd, self.barn, self.dynabarn) {
            (Some(name), None, None, None) => world.walls = Some(data.map(name)?),
            (None, Some(scene), None, None) => {
                let (recording, room) = data.crowd(scene)?;
                (world.walls, world.crowd) = (Some(room), Crowd::Recorded { recording, start });
            }
            (None, None, Some(number), None) => world.posts.extend(data.barn(number, self.mirrored)?),
            (None, None, None, Some(number)) => {
                let until =
                    within("time", self.time, 0.0..=3600.0)? + within("limit", self.limit, 0.1..=3600.0)?;
                let recording = Arc::new(RecordedCrowd::of_dynabarn(data.path, number, until)?);
                if data.hall.is_none() {
                    data.hall =
                        Some(Arc::new(Walls::new(room(Point::new(-10.0, -10.0), Point::new(13.0, 10.0))?)));
                }
                (world.walls, world.crowd) = (data.hall.clone(), Crowd::Recorded { recording, start });
            }
            _ => bail!("an episode needs exactly one of `map`, `crowd`, `barn` and `dynabarn`"),
        }
        Ok(world)
    }
}

impl WalkerEntry {
    fn roamer(&self) -> Result<(Walker, Vec<Place>)> {
        let (route, speed) =
            (points("walkers.route", &self.route)?, within("walkers.speed", self.speed, 0.0..=10.0)?);
        ensure!(!route.is_empty(), "`walkers.route` needs at least one point");
        let path: Vec<_> = route.iter().chain(route[1..].iter().rev().skip(1)).copied().collect();
        let places = path.iter().copied().map(Place::on_the_way).collect();
        Ok((Walker { path, speed, start: 0.0, repeat: true, radius: Pedestrian::RADIUS }, places))
    }
}

impl RobotKind {
    /// Writes this robot's shape and limits into `config`.
    fn fit(self, config: &mut Config) -> Hardware {
        let rectangle = [(0.23, 0.21), (0.23, -0.21), (-0.23, -0.21), (-0.23, 0.21)];
        let (corners, limits, laser_offset): (&[_], _, _) = match self {
            Self::Service => (&[], [1.0, 0.3, 1.57, 1.5, 3.0], 0.1),
            Self::Jackal => (&rectangle, [2.0, 0.5, 2.5, 3.0, 6.0], 0.055),
        };
        let robot = &mut config.robot;
        robot.radius = 0.25;
        robot.footprint = corners.iter().map(|&(x, y)| Point::new(x, y)).collect();
        [
            robot.max_speed,
            robot.max_reverse_speed,
            robot.max_turn_rate,
            robot.max_acceleration,
            robot.max_turn_acceleration,
        ] = limits;
        Hardware { laser_offset, ..Hardware::default() }
    }
}

impl DataFolder<'_> {
    fn map(&mut self, name: &str) -> Result<Arc<Walls>> {
        Ok(match self.maps.entry(name.to_owned()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(slot) => {
                slot.insert(Arc::new(Walls::new(map::load(&self.path.join("maps").join(name))?.grid))).clone()
            }
        })
    }

    fn crowd(&mut self, scene: &str) -> Result<(Arc<RecordedCrowd>, Arc<Walls>)> {
        Ok(match self.crowds.entry(scene.to_owned()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(slot) => {
                let crowd = RecordedCrowd::of_scene(self.path, scene)?;
                let (low, high) = crowd.bounds();
                let room =
                    room(low.add_scalar(-1.0), high.add_scalar(1.0)).with_context(|| scene.to_owned())?;
                slot.insert((Arc::new(crowd), Arc::new(Walls::new(room)))).clone()
            }
        })
    }

    /// The cylinders of a BARN world (Perille et al. 2020), whose field is 4.5 m wide.
    fn barn(&self, number: u32, mirrored: bool) -> Result<Vec<Disc>> {
        let path = self.path.join(format!("barn/worlds/world_{number}.csv"));
        let rows =
            number_rows(&input::read_text(&path, MAX_BYTES)?).with_context(|| path.display().to_string())?;
        let cylinder = |[x, y]: [f64; 2]| Disc {
            centre: Point::new(if mirrored { -4.5 - x } else { x }, y),
            radius: 0.075,
        };
        Ok(rows.into_iter().map(cylinder).collect())
    }
}

/// An empty room between two corners, walls included.
pub(super) fn room(low: Point, high: Point) -> Result<OccupancyGrid> {
    const RESOLUTION: f64 = 0.05;
    const WALL_CELLS: usize = 2;
    ensure!((high - low).max() < 500.0, "the people are spread over more than 500 m");
    let [width, height] = (high - low).map(|side| (side / RESOLUTION).ceil() as usize).into();
    let origin = Pose { position: low, yaw: 0.0 };
    let mut room = OccupancyGrid::filled(Lattice { origin, resolution: RESOLUTION, width, height }, 100);
    for row in room.cells.chunks_mut(width).take(height - WALL_CELLS).skip(WALL_CELLS) {
        row[WALL_CELLS..width - WALL_CELLS].fill(0);
    }
    Ok(room)
}
