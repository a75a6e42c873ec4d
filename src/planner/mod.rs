//! Planners: each turns a [`Problem`] into a timed [`Path`] within the robot's limits.

mod candidate;
mod child_batch;
mod cost;
mod evaluator;
pub(crate) mod grid;
mod heat;
pub(crate) mod hybrid_astar;
mod motions;
mod path;
mod pmp;
mod polyline;
mod rrt;
mod sections;
mod tree;

pub use cost::{CostBreakdown, CostHook, StateBatch};
pub use path::Path;

use crate::{
    config::{Config, Costs, PlannerKind},
    field::{Target, Window},
    geometry::{Point, Pose, State},
    people::{Flow, Forecast},
    safety::Reversing,
    scene::Bystander,
};
use std::sync::Arc;

/// The share of its budgets that a plan spends.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// If the last path is still as good as it was.
    pub least: f32,
    /// If it has become much worse.
    pub most: f32,
}

impl Effort {
    pub const FULL: Self = Self { least: 1.0, most: 1.0 };
}

/// What one plan is given.
#[derive(Clone)]
pub(crate) struct Problem<'a> {
    /// The static obstacles and the arrival time field.
    pub window: &'a Window,
    /// Empty while the field will do.
    pub hybrid_path: &'a [hybrid_astar::Step],
    /// As of `time`.
    pub people: &'a [Forecast],
    pub bystanders: &'a [Bystander],
    pub flow: Option<Flow>,
    /// Of the cost terms.
    pub weights: Costs,
    pub hooks: &'a [Arc<dyn CostHook>],
    pub odom_in_map: Pose,
    /// The share of the usual cost that risks within the limit have.
    pub caution: f64,
    pub effort: Effort,
    /// When the plan takes effect.
    pub time: f64,
    /// The robot's state at `time`.
    pub start: State,
    pub target: Target,
    /// How far ahead to plan, s.
    pub horizon: f64,
    /// As the gate allows it.
    pub reversing: Reversing,
    /// Empty if there is none.
    pub last_path: &'a Path,
}

impl<'a> Problem<'a> {
    /// At time 0, with the usual weights, for a robot that has nobody about and nothing unseen.
    pub fn new(
        window: &'a Window,
        config: &Config,
        start: State,
        target: Target,
        last_path: &'a Path,
    ) -> Self {
        Self {
            window,
            hybrid_path: &[],
            people: &[],
            bystanders: &[],
            flow: None,
            weights: usual_weights(config),
            hooks: &[],
            odom_in_map: Pose::default(),
            caution: 1.0,
            effort: Effort::FULL,
            time: 0.0,
            start,
            target,
            horizon: config.planner.horizon,
            reversing: Reversing::FREE,
            last_path,
        }
    }
}

/// The weights of a robot that follows nobody.
pub(crate) fn usual_weights(config: &Config) -> Costs {
    Costs { following_risk: 0.0, ..config.costs }
}

pub(crate) trait Planner: Send {
    /// Writes the best path found into `path`. With no way forward, that is a stop.
    fn plan(&mut self, problem: &Problem, path: &mut Path);

    /// What the last plan searched, for drawing: the two ends of each edge.
    fn edges(&self) -> Vec<[Point; 2]>;
}

/// The planner that `planner.name` asks for.
pub(crate) fn build(config: &Config) -> Box<dyn Planner> {
    if let Some(search) = grid::build(config) {
        return Box::new(grid::Driven::new(config, search));
    }
    match config.planner.name {
        PlannerKind::Sections => Box::new(sections::Sections::new(config)),
        PlannerKind::Pmp => Box::new(pmp::Pmp::new(config)),
        PlannerKind::Rrt => Box::new(rrt::Rrt::new(config, rrt::Bias::None)),
        PlannerKind::Hrrt => Box::new(rrt::Rrt::new(config, rrt::Bias::Quality)),
        _ => Box::new(heat::Heat::new(config)),
    }
}

/// `heat` with no batches, to measure what they save.
pub(crate) fn scalar_heat(config: &Config) -> Box<dyn Planner> {
    Box::new(heat::Heat::scalar(config))
}
