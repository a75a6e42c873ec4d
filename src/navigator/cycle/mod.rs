//! One plan, from its inputs to its answer. The cycle only answers: what to do about it is for the behavior.

mod field;
mod hybrid_path;

pub(super) use field::check_ends;

use crate::{
    behavior::{Blockage, PlanRequest, PlanResult, Route as Summary},
    config::{Config, Costs},
    field::{Route, Target, Visibility, Way, Window},
    geometry::{Footprint, Point, State},
    map::{Grid, Sight},
    people::{Flow, Forecast},
    planner::{self, CostHook, Effort, Path, Planner, Problem, hybrid_astar::HybridAStar},
    safety::{Reversing, blind_corners},
    scene::Scene,
    world::World,
};
use std::sync::Arc;

/// One plan's inputs, work and results. Keep one and pass it round: it holds the fields and all buffers.
pub struct PlanCycle {
    config: Arc<Config>,
    /// Taken up at the next run, since building a planner can be slow.
    new_config: Option<Arc<Config>>,
    segment: u64,
    /// When the plan takes effect, and the robot's state then.
    time: f64,
    start: State,
    target: Target,
    waiting_area: Option<Target>,
    stopover: Option<Target>,
    /// Where the window's field leads, if anywhere.
    aim: Option<Target>,
    scene: Scene,
    visibility: Visibility,
    scene_is_new: bool,
    people: Vec<Forecast>,
    weights: Costs,
    caution: f64,
    pub(super) hooks: Vec<Arc<dyn CostHook>>,
    pub(super) effort: Effort,
    pub(super) flow: Option<Flow>,
    pub(super) reversing: Reversing,
    last_path: Path,
    route: Route,
    /// The segment that the route was last aimed for.
    routed_segment: u64,
    way: Way,
    /// How much longer the field's way takes than `way`, while that is shut, s.
    delay: f64,
    window: Window,
    hybrid: HybridAStar,
    /// Virtual obstacles that shut the ways which the footprint has proved too large for, on this segment.
    too_tight: Vec<Point>,
    planner: Box<dyn Planner>,
    path: Path,
    result: PlanResult,
    /// Whether the last run changed the route.
    has_rerouted: bool,
}

impl PlanCycle {
    /// A cycle that has not run yet.
    pub fn new(config: &Config) -> Self {
        Self {
            config: Arc::new(config.clone()),
            new_config: None,
            segment: 0,
            time: 0.0,
            start: State::default(),
            target: Target::default(),
            waiting_area: None,
            stopover: None,
            aim: None,
            scene: Scene::default(),
            visibility: Visibility::default(),
            scene_is_new: false,
            people: Vec::new(),
            weights: planner::usual_weights(config),
            caution: 1.0,
            hooks: Vec::new(),
            effort: Effort::FULL,
            flow: None,
            reversing: Reversing::FREE,
            last_path: Path::default(),
            route: Route::default(),
            routed_segment: 0,
            way: Way::default(),
            delay: 0.0,
            window: Window::default(),
            hybrid: HybridAStar::new(&config.robot.outline()),
            too_tight: Vec::new(),
            planner: planner::build(config),
            path: Path::default(),
            result: PlanResult::Pending,
            has_rerouted: false,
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
        self.has_rerouted = false;
        if std::mem::take(&mut self.scene_is_new) {
            self.result = self.update_field().unwrap_or_else(PlanResult::from);
        }
        // A robot that has come to wait needs no path, and one would fight the behavior's turn on the spot.
        let is_needed = |aim: &Target| {
            *aim == self.target || (aim.position - self.start.pose.position).norm() >= aim.radius
        };
        let Some(target) = self.aim.filter(is_needed) else { return };
        let problem = Problem {
            window: &self.window,
            hybrid_path: self.hybrid.steps(),
            people: &self.people,
            bystanders: &self.scene.bystanders,
            flow: self.flow,
            weights: self.weights.clone(),
            hooks: &self.hooks,
            odom_in_map: self.scene.odom_in_map,
            caution: self.caution,
            effort: self.effort,
            time: self.time,
            start: self.start,
            target,
            horizon: self.config.planner.horizon,
            reversing: self.reversing,
            last_path: &self.last_path,
        };
        self.planner.plan(&problem, &mut self.path);
    }

    /// The arrival time over the window, s. It is infinite where the robot cannot go or has no need to.
    pub fn field(&self) -> &Grid<f32> {
        self.window.time()
    }

    /// The two ends of each edge of the tree.
    pub fn tree(&self) -> Vec<[Point; 2]> {
        self.aim.map(|_| self.planner.edges()).unwrap_or_default()
    }

    /// The path that was picked; empty if there is none.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The whole way to the goal or the next waypoint, for the robot's inner circle and with no regard to people.
    /// It is empty if there is none.
    pub fn route(&self) -> Vec<Point> {
        let way = || self.route.way_from(self.start.pose.position).chain([self.target.position]);
        self.result.route().map(|_| way().collect()).unwrap_or_default()
    }

    /// The way towards the target for some metres, through any obstruction.
    pub(super) fn way(&self) -> impl Iterator<Item = Point> {
        self.way.places()
    }

    /// Asks the next run to renew the field. Returns the scene, to change for this plan alone.
    pub(super) fn load_scene(
        &mut self,
        segment: u64,
        config: &Arc<Config>,
        world: &World,
        request: &PlanRequest,
    ) -> &mut Scene {
        (self.segment, self.scene_is_new) = (segment, true);
        (self.target, self.waiting_area, self.stopover) =
            (request.target, request.waiting_area, request.stopover);
        self.new_config = (!Arc::ptr_eq(config, &self.config)).then(|| config.clone());
        let Visibility { blind_corners: corners, seen, traversed } = &mut self.visibility;
        corners.clear();
        corners.extend(world.perception.sweeps().flat_map(blind_corners));
        let (area, memory) = (Window::lattice_round(world.robot.pose.position, config), config.laser.memory);
        world.sight.copy_into(Sight::age, &area, memory, seen);
        if matches!(world.footprint, Footprint::Polygon(_)) {
            world.sight.copy_into(Sight::since_traversed, &area, memory, traversed);
        }
        self.scene.copy_from(world.scene);
        &mut self.scene
    }

    /// Takes what changes from one plan to the next, even on the same field.
    pub(super) fn load(&mut self, world: &World, request: PlanRequest, last_path: &Path) {
        (self.time, self.start) = (world.time, world.robot);
        (self.weights, self.caution) = (request.weights, request.caution);
        world.forecasts.clone_into(&mut self.people);
        self.last_path.copy_from(last_path);
    }

    pub(super) fn segment(&self) -> u64 {
        self.segment
    }

    /// What the last run found.
    pub(super) fn result(&self) -> PlanResult {
        let mut result = self.result;
        if let PlanResult::Found(Summary { has_changed, .. })
        | PlanResult::Blocked(Blockage { approach: Some(Summary { has_changed, .. }), .. }) = &mut result
        {
            *has_changed = self.has_rerouted;
        }
        result
    }
}
