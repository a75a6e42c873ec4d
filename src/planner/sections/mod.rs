//! Local path planning with obstacle probability sections (Hebecker and Ortmeier 2015), as published.
//!
//! Section and equation numbers are the paper's. `docs/planners.md` gives the choices that it leaves open.

mod descent;
mod grid;
mod view;
mod waypoints;
mod wedges;

use super::{Path, Planner, Problem, evaluator::Workspace, polyline};
use crate::{
    config::Config,
    geometry::{Point, Pose},
};
use grid::{INVALID, PolarGrid};
use view::View;
use waypoints::Criteria;
use wedges::{Obstacle, Wedges};

/// Only so many of the nearest obstacles get sections, since the conditional update takes every pair.
const MAX_OBSTACLES: usize = 48;
/// The most local paths that are joined into one.
const MAX_SEGMENTS: usize = 2000;

/// The wedges of this time frame are drawn with the search, s.
const DRAWN_FRAME: f64 = 1.5;

pub struct Sections {
    workspace: Workspace,
    edges: Vec<[Point; 2]>,
}

impl Sections {
    pub fn new(config: &Config) -> Self {
        Self { workspace: Workspace::new(config), edges: Vec::new() }
    }

    /// Algorithm 1, for a robot that is at `start` with `speed`, `elapsed` seconds after the obstacles were detected.
    fn local_path(
        &mut self,
        problem: &Problem,
        obstacles: &[Obstacle],
        start: Pose,
        speed: f64,
        elapsed: f64,
    ) -> Vec<Pose> {
        let (config, goal) = (&self.workspace.config, problem.window.local(problem.target.position));
        let range = config.sections.range.min(config.laser.range);

        // Cells, and the risk area.
        let grid =
            PolarGrid::new(start.position, goal, range, config.sections.ring_width, config.sections.sectors);
        let view = View::new(start.position, range, &problem.window.clearance, obstacles);
        let criteria = Criteria::new(config, view, obstacles, speed, elapsed);
        let is_free: Vec<_> = grid.centres.iter().map(|centre| criteria.is_free(*centre)).collect();

        // The local goal: of the cells that free ones lead to, the safe one nearest to the global goal.
        let from_robot = grid.wavefront(grid.first_ring(), &is_free);
        let mut cells: Vec<_> = (0..is_free.len()).filter(|cell| from_robot[*cell] != INVALID).collect();
        cells.sort_by(|a, b| (grid.centres[*a] - goal).norm().total_cmp(&(grid.centres[*b] - goal).norm()));
        let local_goal = cells.into_iter().find(|cell| {
            let (position, outward) = (grid.centres[*cell], grid.centres[*cell] - start.position);
            criteria.keeps_distance(&Pose { position, yaw: outward.y.atan2(outward.x) })
        });

        // The modified wavefront, and the way down it.
        let costs = grid.wavefront(local_goal, &is_free);
        descent::descend(&grid, &costs, &criteria, start, goal, &mut self.edges)
    }
}

impl Planner for Sections {
    fn plan(&mut self, problem: &Problem, path: &mut Path) {
        let (origin, obstacles) = (problem.window.clearance.lattice.origin, obstacles(problem));
        let (goal, config) = (problem.window.local(problem.target.position), &self.workspace.config);
        // A plan over a whole map has no later cycles, so each local path starts where the last one ends.
        let segments = if problem.horizon > config.planner.horizon { MAX_SEGMENTS } else { 1 };
        let bound = config.sections.reach_share * config.robot.max_speed;
        let (mut start, mut speed) =
            (origin.inverse().compose(&problem.start.pose), problem.start.twist.v.max(0.0));
        let (mut points, mut elapsed) = (Vec::new(), 0.0);
        self.edges.clear();
        for _ in 0..segments {
            let waypoints = self.local_path(problem, &obstacles, start, speed, elapsed);
            points.extend(waypoints.iter().map(|waypoint| waypoint.position));
            let Some(end) = waypoints.last().filter(|end| end.position != goal) else { break };
            elapsed += (end.position - start.position).norm() / bound;
            (start, speed) = (*end, 0.0);
        }
        let wedges = Wedges::of_all(&obstacles, &self.workspace.config.robot.limits(), DRAWN_FRAME);
        self.edges.extend(wedges.iter().flat_map(Wedges::outline));
        self.edges.iter_mut().for_each(|edge| *edge = edge.map(origin.transformer()));

        // The waypoints have dealt with moving obstacles, so the evaluator checks static obstacles alone.
        let end_speed = if points.last() == Some(&goal) { problem.target.speed } else { 0.0 };
        let evaluator = self.workspace.evaluator(&Problem { people: &[], ..problem.clone() });
        polyline::follow(&evaluator, &points, end_speed, problem.time, path);
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        self.edges.clone()
    }
}

/// The nearest people, in the window's own axes.
fn obstacles(problem: &Problem) -> Vec<Obstacle> {
    let (mut people, robot) = (problem.people.to_vec(), problem.start.pose.position);
    people.sort_by(|a, b| a.gap(robot, 0.0).total_cmp(&b.gap(robot, 0.0)));
    let to_window = problem.window.clearance.lattice.origin.inverse();
    let nearest = people.iter().take(MAX_OBSTACLES).map(|person| {
        let pose = Pose { position: person.position, yaw: person.velocity.y.atan2(person.velocity.x) };
        Obstacle { pose: to_window.compose(&pose), speed: person.velocity.norm(), radius: person.radius }
    });
    nearest.collect()
}
