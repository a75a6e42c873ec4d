//! One plan over a whole map, with no robot attached.

use super::{Failure, cycle::check_ends};
use crate::{
    config::Config,
    field::{Target, Window},
    geometry::{Point, Pose, State},
    map::{Grid, OccupancyGrid},
    people::{Forecast, Person},
    planner::{
        self, Path, Planner, Problem,
        grid::{self, Query, Search},
    },
};
use std::time::Instant;

/// What [`plan_once`] found, in the map frame.
#[derive(Default)]
#[non_exhaustive]
pub struct SinglePlan {
    /// Why the path does not reach the goal, if it does not.
    pub failure: Option<Failure>,
    /// The way found, which may stop short.
    pub line: Vec<Point>,
    /// The same with times and speeds. It is empty for the planners that search a grid.
    pub path: Path,
    /// The two ends of each edge of the tree.
    pub tree: Vec<[Point; 2]>,
    /// Arrival time, s.
    pub field: Grid<f32>,
    /// Spent on distances, speeds and the field, or on the passable cells.
    pub field_ms: f64,
    /// Spent in the planner.
    pub search_ms: f64,
}

/// Plans from rest at `start` all the way to `goal`, among `people` who keep their velocity.
pub fn plan_once(
    config: &Config,
    map: &OccupancyGrid,
    start: Pose,
    goal: Point,
    people: &[Person],
) -> SinglePlan {
    let target = Target::within(config.goal.tolerance, goal);
    match (check_ends(map, start.position, goal, target.radius), grid::build(config)) {
        (Err(cause), _) => SinglePlan { failure: Some(cause), ..SinglePlan::default() },
        (Ok(()), Some(search)) => search_once(search, config, map, start, &target, people),
        (Ok(()), None) => plan_with(planner::build(config), config, map, start, goal, people),
    }
}

/// Solves the field over the whole map, and gives it to `planner`.
pub(crate) fn plan_with(
    mut planner: Box<dyn Planner>,
    config: &Config,
    map: &OccupancyGrid,
    start: Pose,
    goal: Point,
    people: &[Person],
) -> SinglePlan {
    let (target, mut plan) = (Target::within(config.goal.tolerance, goal), SinglePlan::default());
    let began = Instant::now();
    let mut window = Window::default();
    window.survey_map(config, map);
    let time_to_go = f64::from(window.solve(start.position, &target, None));
    plan.field_ms = began.elapsed().as_secs_f64() * 1e3;
    plan.field = window.time().clone();
    if time_to_go.is_infinite() {
        let cause = if window.excludes(&target) { Failure::GoalOccupied } else { Failure::NoRoute };
        return SinglePlan { failure: Some(cause), ..plan };
    }

    let people: Vec<_> = people.iter().map(Forecast::of).collect();
    let no_path = Path::default();
    let problem = Problem {
        people: &people,
        // Long enough for any path worth having.
        horizon: 10.0 * time_to_go + 60.0,
        ..Problem::new(&window, config, State::at_rest(start), target, &no_path)
    };
    let began = Instant::now();
    planner.plan(&problem, &mut plan.path);
    plan.search_ms = began.elapsed().as_secs_f64() * 1e3;
    plan.tree = planner.edges();
    plan.line = plan.path.states().iter().map(|(_, state)| state.pose.position).collect();
    plan.failure = (!plan.path.arrives()).then_some(Failure::NoProgress);
    plan
}

/// A search needs no field, and works on the map's own cells.
fn search_once(
    mut search: Box<dyn Search>,
    config: &Config,
    map: &OccupancyGrid,
    start: Pose,
    target: &Target,
    people: &[Person],
) -> SinglePlan {
    let (mut plan, began, to_cells) = (SinglePlan::default(), Instant::now(), map.lattice.origin.inverse());
    let passable = grid::passable_cells(config, map);
    plan.field_ms = began.elapsed().as_secs_f64() * 1e3;

    let people: Vec<_> = people.iter().map(|person| Forecast::of(person).transformed(&to_cells)).collect();
    let (goal, tolerance) = (to_cells.transform(target.position), target.radius);
    let query =
        Query { passable: &passable, start: to_cells.compose(&start), goal, tolerance, people: &people };
    let began = Instant::now();
    let found = search.search(&query, &mut plan.line);
    plan.search_ms = began.elapsed().as_secs_f64() * 1e3;

    let to_map = map.lattice.origin.transformer();
    plan.line.iter_mut().for_each(|point| *point = to_map(*point));
    plan.tree = search.edges().into_iter().map(|edge| edge.map(&to_map)).collect();
    plan.failure = (!found).then(|| match [start.position, target.position].map(|end| passable.at(end)) {
        [Some(false), _] => Failure::StartOccupied,
        [_, Some(false)] => Failure::GoalOccupied,
        _ => Failure::NoRoute,
    });
    plan
}
