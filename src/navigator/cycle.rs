use super::{Failure, inputs::Inputs, keepout, recovery::BAR};
use crate::{
    config::Config,
    field::{Route, Surroundings, Target, Window},
    geometry::{Point, State},
    map::{Grid, Occupancy, OccupancyGrid},
    people::{Forecast, Lane},
    planner::{self, Path, Planner, Problem},
};
use std::sync::Arc;

/// The window may promise this much more time than the route before the route counts as blocked, s.
const DETOUR: f32 = 2.0;
/// How much further from an occupied goal the robot stops, m.
const WAITING_ROOM: f64 = 1.0;

/// One plan's inputs, work and results. Keep one and pass it round: it holds the fields and all buffers.
pub struct PlanCycle {
    config: Arc<Config>,
    /// Taken up at the next run, since building a planner can be slow.
    new_config: Option<Arc<Config>>,
    leg: u64,
    /// When the plan takes effect, and the robot's state then.
    start: (f64, State),
    target: Target,
    surroundings: Surroundings,
    scenery_is_new: bool,
    people: Vec<Forecast>,
    pub(super) caution: f64,
    pub(super) lane: Option<Lane>,
    pub(super) reverse_speed: f64,
    pub(super) unseen_reverse_speed: f64,
    last_path: Path,
    route: Route,
    /// The leg that the route was last aimed for.
    routed_leg: u64,
    window: Window,
    planner: Box<dyn Planner>,
    path: Path,
    outcome: Result<f64, Failure>,
    /// The route's length, and where it leads just beyond the robot.
    pub(super) way: (f64, Point),
    is_occupied: bool,
    is_hopeless: bool,
    rerouted: bool,
}

impl PlanCycle {
    /// A cycle that has not run yet.
    pub fn new(config: &Config) -> Self {
        Self {
            config: Arc::new(config.clone()),
            new_config: None,
            way: Default::default(),
            leg: 0,
            start: Default::default(),
            target: Target::default(),
            surroundings: Surroundings::default(),
            scenery_is_new: false,
            people: Vec::new(),
            caution: 1.0,
            lane: None,
            reverse_speed: f64::INFINITY,
            unseen_reverse_speed: 0.0,
            last_path: Path::default(),
            route: Route::default(),
            routed_leg: 0,
            window: Window::default(),
            planner: planner::build(config),
            path: Path::default(),
            outcome: Err(Failure::NoRoute),
            is_occupied: false,
            is_hopeless: false,
            rerouted: false,
        }
    }

    /// Updates the field, then grows the tree and picks the path.
    pub fn run(&mut self) {
        if let Some(config) = self.new_config.take() {
            (self.planner, self.route) = (planner::build(&config), Route::default());
            self.config = config;
        }
        self.path.clear();
        self.rerouted = false;
        if std::mem::take(&mut self.scenery_is_new) {
            self.outcome = self.check_ends().and_then(|()| self.update_field());
        }
        let (time, start) = self.start;
        // A robot that has come to wait needs no path, and one would fight its turn to face the goal.
        let is_waiting =
            self.is_occupied && (self.target.position - start.pose.position).norm() < self.target.radius;
        if self.outcome.is_ok() && !is_waiting {
            let problem = Problem {
                window: &self.window,
                people: &self.people,
                caution: self.caution,
                lane: self.lane,
                time,
                start,
                target: self.target,
                horizon: self.config.planner.horizon,
                reverse_speed: self.reverse_speed,
                unseen_reverse_speed: self.unseen_reverse_speed,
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

    /// What the map and the masks can say against the start and the target.
    fn check_ends(&mut self) -> Result<(), Failure> {
        let Surroundings { map, masks, odom_in_map, .. } = &mut self.surroundings;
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
        self.is_hopeless = matches!(verdict, Err(Failure::GoalOutsideMap | Failure::GoalOccupied));
        verdict?;
        // Nearer than this to its edge, the field has no cell from which to lead the robot away.
        if masks.forbid(robot, 1.5 * self.config.field.resolution) {
            let exit =
                keepout::way_out(masks, map.as_deref(), robot, &self.config).ok_or(Failure::InKeepout)?;
            let (position, pace) =
                (odom_in_map.inverse().transform(exit), Some(self.config.safety.unseen_speed));
            (self.target, masks.keepout) =
                (Target { position, radius: 0.1, pace, ..Target::default() }, None);
        }
        Ok(())
    }

    /// Returns the time to go from the start.
    fn update_field(&mut self) -> Result<f64, Failure> {
        let (config, robot) = (&*self.config, self.start.1.pose.position);
        let is_new_leg = std::mem::replace(&mut self.routed_leg, self.leg) != self.leg;
        if is_new_leg && self.outcome == Err(Failure::NoRoute) && self.surroundings.map.is_none() {
            // With no map the route keeps what it learns, until that shuts the robot in.
            self.route = Route::default();
        }

        // The whole-map field is kept, and solved only as far as the robot.
        self.rerouted = self.route.aim(config, &self.surroundings, robot, &self.target, is_new_leg);
        self.window.survey(Window::lattice_round(robot, config), config, &self.surroundings);
        self.window.exchange(&mut self.route);
        let promised = self.route.solve_for(robot);

        // Something on the goal may yet go, so the robot waits near it and not wherever it first saw so.
        self.is_occupied = self.window.excludes(&self.target);
        if self.is_occupied {
            self.target.radius += WAITING_ROOM;
        }

        // The window is solved afresh, from the whole-map field at its edge.
        let mut time_to_go = self.window.solve(robot, &self.target, Some(&self.route));
        if (time_to_go > promised + DETOUR || time_to_go.is_infinite()) && self.route.repair() {
            self.route.solve_for(robot);
            time_to_go = self.window.solve(robot, &self.target, Some(&self.route));
            self.rerouted = true;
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
    pub(super) fn load_scenery(
        &mut self,
        leg: u64,
        config: &Arc<Config>,
        inputs: &Inputs,
        robot: Point,
        target: Target,
    ) {
        (self.leg, self.target, self.scenery_is_new) = (leg, target, true);
        self.new_config = (*config != self.config).then(|| config.clone());
        let window = Window::lattice_round(robot, config);
        let surroundings = &mut self.surroundings;
        surroundings.map = inputs.map_in_use(config).cloned();
        surroundings.alignment.copy_from(&inputs.alignment);
        surroundings.odom_in_map = inputs.odom_in_map();
        surroundings.masks = inputs.masks.clone();
        surroundings.marks.clear();
        surroundings.marks.extend(inputs.perception.marks.points());
        surroundings.blind_corners.clear();
        surroundings.blind_corners.extend(inputs.blind_corners());
        inputs.sight.copy_into(&window, config.laser.memory, &mut surroundings.seen);
    }

    pub(super) fn load(&mut self, start: (f64, State), people: &[Forecast], last_path: &Path) {
        self.start = start;
        people.clone_into(&mut self.people);
        self.last_path.copy_from(last_path);
    }

    /// Adds scenery for this plan alone.
    pub(super) fn add_marks(&mut self, marks: impl Iterator<Item = Point>) {
        self.surroundings.marks.extend(marks);
    }

    pub(super) fn leg(&self) -> u64 {
        self.leg
    }

    pub(super) fn time_to_go(&self) -> Option<f64> {
        self.outcome.ok()
    }

    /// Why the path, if there is one, does not lead all the way.
    pub(super) fn obstacle(&self) -> Option<Failure> {
        self.outcome.err().or(self.is_occupied.then_some(Failure::GoalOccupied))
    }

    /// Whether the map itself rules the task out, so that waiting cannot help.
    pub(super) fn is_hopeless(&self) -> bool {
        self.is_hopeless
    }

    /// Whether the route changed, so that its times cannot be compared with earlier ones.
    pub(super) fn rerouted(&self) -> bool {
        self.rerouted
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
