//! Makes a planner of a search: it searches the window each cycle, and the line is pursued.

use super::{Query, Search};
use crate::{
    config::Config,
    geometry::{Point, Pose},
    map::Grid,
    people::Forecast,
    planner::{Path, Planner, Problem, evaluator::Workspace, polyline},
};

/// Room beyond the margin that is asked for first, since pursuit rounds a line's corners, m.
const SPARES: [f64; 3] = [0.15, 0.05, 0.0];

pub struct Driven {
    search: Box<dyn Search>,
    workspace: Workspace,
    origin: Pose,
    passable: Grid<bool>,
    people: Vec<Forecast>,
    line: Vec<Point>,
}

impl Driven {
    pub fn new(config: &Config, search: Box<dyn Search>) -> Self {
        // Pursuit cannot weigh a risk. It stops short of anyone who would be in the way.
        let mut config = config.clone();
        (config.people.sections, config.people.time_axis) = (false, false);
        let (origin, passable) = (Pose::default(), Grid::default());
        Self {
            search,
            workspace: Workspace::new(&config),
            origin,
            passable,
            people: Vec::new(),
            line: Vec::new(),
        }
    }
}

impl Planner for Driven {
    fn plan(&mut self, problem: &Problem, path: &mut Path) {
        let (window, config) = (problem.window, &self.workspace.config);
        self.origin = window.clearance.lattice.origin;
        let to_window = self.origin.inverse();
        let (start, target) = (to_window.compose(&problem.start.pose), window.local(problem.target.position));
        self.people.clear();
        self.people.extend(problem.people.iter().map(|person| person.transformed(&to_window)));

        // A far goal is stood in for by the place where the route leaves the window.
        let exit = window.way_out(start.position);
        let is_last = (exit - target).norm() <= problem.target.radius + window.clearance.lattice.resolution;
        let room = config.robot.outer_radius() + config.safety.margin;
        let goal = if is_last && window.clearance_at(target) >= room { target } else { exit };
        let tolerance = if is_last { 0.8 * problem.target.radius } else { 0.5 };
        let found = SPARES.into_iter().any(|spare| {
            window.passable(room + spare, [start.position, goal], &mut self.passable);
            let query = Query { passable: &self.passable, start, goal, tolerance, people: &self.people };
            self.search.search(&query, &mut self.line)
        });

        let end_speed = if is_last { problem.target.speed } else { config.robot.max_speed };
        let line = if found { self.line.as_slice() } else { &[] };
        polyline::follow(&self.workspace.evaluator(problem), line, end_speed, problem.time, path);
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        self.search.edges().into_iter().map(|edge| edge.map(self.origin.transformer())).collect()
    }
}
