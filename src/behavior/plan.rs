//! What a behavior asks of the planner, and what the planner answers.

use super::Failure;
use crate::{config::Costs, field::Target, geometry::Point, planner::usual_weights, world::World};

/// What the planner should work on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanRequest {
    /// Where to lead.
    pub target: Target,
    /// Of the cost terms. They start as the parameters `costs.NAME`, with none on `following_risk`.
    pub weights: Costs,
    /// Where to lead instead while something is on the target.
    pub(crate) waiting_area: Option<Target>,
    /// Where to lead for now, whatever the way to the target is like. It must lie in the window.
    pub(crate) stopover: Option<Target>,
    /// Plans come at least this often, whatever `planner.period` says, s.
    pub(crate) period: f64,
    /// The share of the usual cost that risks within the limit have.
    pub(crate) caution: f64,
}

impl PlanRequest {
    /// With the usual weights.
    pub fn new(world: &World, target: Target) -> Self {
        Self {
            target,
            weights: usual_weights(world.config),
            waiting_area: None,
            stopover: None,
            period: f64::INFINITY,
            caution: 1.0,
        }
    }

    /// Whether every number is one that the planner can work with.
    pub(crate) fn is_plausible(&self) -> bool {
        self.target.is_plausible() && self.weights.entries().all(|(_, weight)| (0.0..=1e4).contains(&weight))
    }
}

/// What the planner found.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum PlanResult {
    /// It has not answered yet.
    #[default]
    Pending,
    /// A way leads to the target.
    Found(Route),
    /// None does for now.
    Blocked(Blockage),
    /// The map itself rules the target out, so waiting cannot help.
    Impossible(Failure),
}

/// A way down the arrival time field.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Route {
    /// s.
    pub time_to_go: f64,
    /// m.
    pub length: f64,
    /// Whether it has changed, so that its time cannot be compared with earlier ones.
    pub has_changed: bool,
    /// Where it leads just beyond the robot.
    pub(crate) ahead: Point,
    /// What it has to go round.
    pub(crate) shut: Option<ShutWay>,
}

/// Why no way leads to the target for now.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Blockage {
    /// The failure that it becomes if it lasts.
    pub cause: Failure,
    /// The way to the waiting area, if there is one.
    pub(crate) approach: Option<Route>,
    /// What shuts the only way.
    pub(crate) shut: Option<ShutWay>,
}

/// A way that was open, until a sensor showed something in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShutWay {
    /// Where the way meets it.
    pub place: Point,
    /// What the time to go would be without it, s.
    pub time_if_open: f64,
    /// How much longer the way round takes, s; infinite if there is none.
    pub delay: f64,
}

impl PlanResult {
    /// What has shut the quickest way, if anything has.
    pub(crate) fn shut_way(&self) -> Option<ShutWay> {
        match self {
            Self::Found(Route { shut, .. }) | Self::Blocked(Blockage { shut, .. }) => *shut,
            Self::Pending | Self::Impossible(_) => None,
        }
    }

    /// The way that the path follows, to the target or to where the robot waits.
    pub fn route(&self) -> Option<Route> {
        match self {
            Self::Found(route) => Some(*route),
            Self::Blocked(blockage) => blockage.approach,
            Self::Pending | Self::Impossible(_) => None,
        }
    }

    /// Why no way leads all the way.
    pub fn failure(&self) -> Option<Failure> {
        match self {
            Self::Blocked(Blockage { cause, .. }) | Self::Impossible(cause) => Some(*cause),
            Self::Pending | Self::Found(_) => None,
        }
    }

    /// Whether waiting cannot help.
    pub fn is_permanent(&self) -> bool {
        matches!(self, Self::Impossible(_))
    }
}
