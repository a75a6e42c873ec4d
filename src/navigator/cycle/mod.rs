mod footprint;

use super::way_out::way_out;
use crate::{
    behavior::{BAR, Failure, Plan},
    config::{Config, Costs},
    field::{Route, Target, Visibility, Window},
    geometry::{Disc, Footprint, Point, State},
    map::{Grid, Occupancy, OccupancyGrid, Sight},
    people::{Flow, Forecast},
    planner::{self, CostHook, Path, Planner, Problem, hybrid_astar::HybridAStar},
    safety::{Reversing, blind_corners},
    scene::{Scene, Source},
    world::World,
};
use std::sync::Arc;

/// The window may promise this much more time than the route before the route counts as blocked, s.
const DETOUR: f32 = 2.0;
/// How much further from an occupied goal the robot stops, m.
const WAITING_ROOM: f64 = 1.0;
/// How far a robot drives to leave a keepout zone, and to come back onto the map, m. Further off, it is rather lost.
const WAY_OUT: [f64; 2] = [10.0, 2.0];

/// One plan's inputs, work and results. Keep one and pass it round: it holds the fields and all buffers.
pub struct PlanCycle {
    config: Arc<Config>,
    /// Taken up at the next run, since building a planner can be slow.
    new_config: Option<Arc<Config>>,
    segment: u64,
    /// When the plan takes effect, and the robot's state then.
    start: (f64, State),
    target: Target,
    scene: Scene,
    visibility: Visibility,
    scene_is_new: bool,
    people: Vec<Forecast>,
    pub(super) weights: Costs,
    pub(super) hooks: Vec<Arc<dyn CostHook>>,
    pub(super) caution: f64,
    pub(super) flow: Option<Flow>,
    pub(super) reversing: Reversing,
    last_path: Path,
    route: Route,
    /// The segment that the route was last aimed for.
    routed_segment: u64,
    window: Window,
    hybrid: HybridAStar,
    /// Virtual obstacles that shut the ways which the footprint has proved too large for, on this segment.
    too_tight: Vec<Point>,
    planner: Box<dyn Planner>,
    path: Path,
    outcome: Result<f64, Failure>,
    /// The route's length, and where it leads just beyond the robot.
    way: (f64, Point),
    is_occupied: bool,
    is_permanent: bool,
    rerouted: bool,
}

impl PlanCycle {
    /// A cycle that has not run yet.
    pub fn new(config: &Config) -> Self {
        Self {
            config: Arc::new(config.clone()),
            new_config: None,
            way: Default::default(),
            segment: 0,
            start: Default::default(),
            target: Target::default(),
            scene: Scene::default(),
            visibility: Visibility::default(),
            scene_is_new: false,
            people: Vec::new(),
            weights: planner::usual_weights(config),
            hooks: Vec::new(),
            caution: 1.0,
            flow: None,
            reversing: Reversing::FREE,
            last_path: Path::default(),
            route: Route::default(),
            routed_segment: 0,
            window: Window::default(),
            hybrid: HybridAStar::new(&config.robot.outline()),
            too_tight: Vec::new(),
            planner: planner::build(config),
            path: Path::default(),
            outcome: Err(Failure::NoRoute),
            is_occupied: false,
            is_permanent: false,
            rerouted: false,
        }
    }

    /// Updates the field, then grows the tree and picks the path.
    pub fn run(&mut self) {
        if let Some(config) = self.new_config.take() {
            if config != self.config {
                (self.planner, self.hybrid) =
                    (planner::build(&config), HybridAStar::new(&config.robot.outline()));
            }
            // With a map, each new segment drops what the route has learnt anyway.
            if config != self.config || !config.use_map {
                self.route = Route::default();
            }
            self.config = config;
        }
        self.path.clear();
        self.rerouted = false;
        if std::mem::take(&mut self.scene_is_new) {
            self.outcome = self.check_ends().and_then(|()| self.update_field());
        }
        let (time, start) = self.start;
        // A robot that has come to wait needs no path, and one would fight its turn to face the goal.
        let is_waiting =
            self.is_occupied && (self.target.position - start.pose.position).norm() < self.target.radius;
        if self.outcome.is_ok() && !is_waiting {
            let problem = Problem {
                window: &self.window,
                hybrid_path: self.hybrid.steps(),
                people: &self.people,
                weights: self.weights.clone(),
                hooks: &self.hooks,
                odom_in_map: self.scene.odom_in_map,
                caution: self.caution,
                flow: self.flow,
                time,
                start,
                target: self.target,
                horizon: self.config.planner.horizon,
                reversing: self.reversing,
                last_path: &self.last_path,
            };
            self.planner.plan(&problem, &mut self.path);
        }
    }

    /// The arrival time over the window, s. It is infinite where the robot cannot go or has no need to.
    pub fn field(&self) -> &Grid<f32> {
        self.window.time()
    }

    /// The two ends of each edge of the tree.
    pub fn tree(&self) -> Vec<[Point; 2]> {
        if self.outcome.is_ok() { self.planner.edges() } else { Vec::new() }
    }

    /// The path that was picked; empty if there is none.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The whole way to the goal or the next waypoint, for the robot's inner circle and with no regard to people.
    /// It is empty if there is none.
    pub fn route(&self) -> Vec<Point> {
        let way = || self.route.way_from(self.start.1.pose.position).chain([self.target.position]);
        self.outcome.map(|_| way().collect()).unwrap_or_default()
    }

    /// What the map and the masks can say against the start and the target.
    fn check_ends(&mut self) -> Result<(), Failure> {
        let Scene { map, masks, odom_in_map, .. } = &self.scene;
        let [robot, goal] = [self.start.1.pose.position, self.target.position].map(odom_in_map.transformer());
        let verdict = match map {
            _ if masks.enclose(goal, self.target.radius) => Err(Failure::GoalOccupied),
            // The robot is there, so what the map has under it is not, unless it is a wall that goes on all round.
            Some(map) => check_ends(map, robot, goal, self.target.radius).or_else(|cause| {
                let mut round =
                    map.near(robot, self.config.robot.outer_radius() + self.config.field.resolution);
                let is_stale =
                    cause == Failure::StartOccupied && round.any(|cell| cell != Occupancy::Occupied);
                if is_stale { Ok(()) } else { Err(cause) }
            }),
            None => Ok(()),
        };
        self.is_permanent = matches!(verdict, Err(Failure::GoalOutsideMap | Failure::GoalOccupied));
        let is_off_the_map = verdict == Err(Failure::StartOutsideMap);
        let is_kept_out = masks.hold(robot, self.config.field.resolution);
        let (cause, reach) = match verdict {
            Ok(()) | Err(Failure::StartOutsideMap) if is_kept_out => {
                (Failure::InKeepout, if self.config.safety.leave_keepout { WAY_OUT[0] } else { 0.0 })
            }
            Err(cause) if is_off_the_map => (cause, WAY_OUT[1]),
            _ => return verdict,
        };
        let position = way_out(&self.scene, self.start.1.pose.position, reach, &self.config).ok_or(cause)?;
        let pace = Some(self.config.safety.unseen_speed);
        self.target = Target { position, radius: 0.1, pace, ..Target::default() };
        self.scene.masks.keepout.take_if(|_| is_kept_out);
        Ok(())
    }

    /// Returns the time to go from the start.
    fn update_field(&mut self) -> Result<f64, Failure> {
        let (config, robot) = (&*self.config.clone(), self.start.1.pose.position);
        let is_new_segment = std::mem::replace(&mut self.routed_segment, self.segment) != self.segment;
        if is_new_segment && self.outcome == Err(Failure::NoRoute) && self.scene.map.is_none() {
            // With no map the route keeps what it learns, until that shuts the robot in.
            self.route = Route::default();
        }

        if is_new_segment {
            self.hybrid.clear();
            self.too_tight.clear();
        }
        self.scene.layer(Source::Virtual).extend(&self.too_tight);

        // The whole-map field is kept, and solved only as far as the robot.
        self.rerouted = self.route.aim(config, &self.scene, robot, &self.target, is_new_segment);
        self.window.survey(
            Window::lattice_round(robot, config),
            config,
            &self.scene,
            |_| true,
            &self.visibility,
        );
        self.window.exchange(&mut self.route, &Disc { centre: robot, radius: config.robot.outer_radius() });
        let promised = self.route.solve_for(robot);

        // Something on the goal may yet go, so the robot waits near it and not wherever it first saw so.
        self.is_occupied = !self.fits_the_target()?
            || self.window.excludes(&self.target)
            || self.window.encloses(&self.target, robot);
        if self.is_occupied {
            (self.target.radius, self.target.yaw) = (self.target.radius + WAITING_ROOM, None);
        }

        // The window is solved afresh, from the whole-map field at its edge.
        let mut time_to_go = self.window.solve(robot, &self.target, Some(&self.route));
        if (time_to_go > promised + DETOUR || time_to_go.is_infinite()) && self.route.repair() {
            self.route.solve_for(robot);
            time_to_go = self.window.solve(robot, &self.target, Some(&self.route));
            self.rerouted = true;
        }
        if time_to_go.is_finite() {
            time_to_go = self.update_hybrid_path()?.unwrap_or(time_to_go);
        }
        let ahead = self.window.ahead_of(robot, config.robot.outer_radius() + 2.0 * BAR);
        self.way = (self.route.length_from(robot).max((self.target.position - robot).norm()), ahead);
        // The waiting room counts as still to cross, so that crossing it once the goal is free is progress.
        let unserved = if self.is_occupied { WAITING_ROOM / config.robot.max_speed } else { 0.0 };
        match time_to_go.is_finite() {
            true => Ok(f64::from(time_to_go) + unserved),
            false => Err(if self.is_occupied { Failure::GoalOccupied } else { Failure::NoRoute }),
        }
    }

    /// Asks the next run to renew the field.
    pub(super) fn load_scene(&mut self, segment: u64, config: &Arc<Config>, world: &World, target: Target) {
        (self.segment, self.target, self.scene_is_new) = (segment, target, true);
        self.new_config = (!Arc::ptr_eq(config, &self.config)).then(|| config.clone());
        let (robot, visibility) = (world.robot.pose.position, &mut self.visibility);
        self.scene.copy_from(world.scene);
        visibility.blind_corners.clear();
        visibility.blind_corners.extend(world.perception.sweeps().flat_map(blind_corners));
        let (area, memory) = (Window::lattice_round(robot, config), config.laser.memory);
        world.sight.copy_into(Sight::age, &area, memory, &mut visibility.seen);
        if matches!(world.footprint, Footprint::Polygon(_)) {
            world.sight.copy_into(Sight::since_traversed, &area, memory, &mut visibility.traversed);
        }
    }

    pub(super) fn load(&mut self, world: &World, last_path: &Path) {
        self.start = (world.time, world.robot);
        world.forecasts.clone_into(&mut self.people);
        self.last_path.copy_from(last_path);
    }

    /// The scene that has been loaded, to change for this plan alone.
    pub(super) fn scene(&mut self) -> &mut Scene {
        &mut self.scene
    }

    pub(super) fn segment(&self) -> u64 {
        self.segment
    }

    /// What the last run found.
    pub(super) fn plan(&self) -> Plan {
        Plan {
            is_new: true,
            obstacle: self.outcome.err().or(self.is_occupied.then_some(Failure::GoalOccupied)),
            is_permanent: self.is_permanent,
            time_to_go: self.outcome.ok(),
            is_rerouted: self.rerouted,
            way: self.outcome.ok().map(|_| self.way),
        }
    }
}

/// What the map alone can say against a start, and a goal with its tolerance.
pub(super) fn check_ends(map: &OccupancyGrid, start: Point, goal: Point, radius: f64) -> Result<(), Failure> {
    map.at(goal).ok_or(Failure::GoalOutsideMap)?;
    if map.near(goal, radius).all(|cell| cell == Occupancy::Occupied) {
        return Err(Failure::GoalOccupied);
    }
    match Occupancy::of(map.at(start).ok_or(Failure::StartOutsideMap)?) {
        Occupancy::Occupied => Err(Failure::StartOccupied),
        _ => Ok(()),
    }
}
