//! Suzuki's (2010) planners. Each searches a grid of passable cells for a line, which is then driven.

mod astar;
mod auto;
mod driven;
#[cfg(test)]
mod movingai;
mod passable;
mod precomputed;
pub(crate) mod steering;

pub(crate) use astar::AStar;
pub(crate) use auto::Auto;
pub(super) use driven::Driven;
pub(crate) use passable::passable_cells;
pub(crate) use precomputed::Precomputed;

use crate::{
    config::{Config, PlannerKind},
    geometry::{Point, Pose},
    map::Grid,
    people::Forecast,
};
use passable::open_cell;

/// What a search is asked. Everything is in the lattice's own axes.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    /// Whether the robot's centre may be in each cell.
    pub passable: &'a Grid<bool>,
    pub start: Pose,
    pub goal: Point,
    /// A search whose branches cannot end on the goal itself may end this near, m.
    pub tolerance: f64,
    pub people: &'a [Forecast],
}

pub(crate) trait Search: Send {
    /// Replaces `line` with a way from the start to the goal. Returns whether there is one.
    fn search(&mut self, query: &Query, line: &mut Vec<Point>) -> bool;

    /// What the last search tried, for drawing: the two ends of each edge.
    fn edges(&self) -> Vec<[Point; 2]>;
}

/// The search that `planner.name` asks for, if it is one of these.
pub(crate) fn build(config: &Config) -> Option<Box<dyn Search>> {
    match config.planner.name {
        PlannerKind::Auto => Some(Box::new(Auto::new(config))),
        PlannerKind::Precomputed => Some(Box::new(Precomputed::new(config))),
        PlannerKind::AStar => Some(Box::new(AStar::default())),
        PlannerKind::Steering => Some(Box::new(steering::Steering::new(config))),
        _ => None,
    }
}
