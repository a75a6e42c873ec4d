//! Partial motion planning (Petti and Fraichard 2005), the baseline of Hebecker and Ortmeier.
//!
//! A random tree grows in state and time, among obstacles that keep their velocity. A node is kept only if it is no
//! inevitable collision state: some way of braking must be free. When the budget is spent, the best branch is driven.

use super::{
    Path, Planner, Problem,
    candidate::Candidate,
    evaluator::{Evaluator, Workspace},
};
use crate::{
    config::Config,
    geometry::{Lanes, Point, WIDTH},
    safety::Rollout,
};
use rand::{Rng, SeedableRng, rngs::SmallRng};

/// The share of draws that take the goal itself.
const GOAL_BIAS: f64 = 0.3;
/// Knots for which an edge holds its command.
const EDGE: usize = 4;
/// A branch's cost is its distance from the goal at top speed, plus this share of its duration.
const TIME_WEIGHT: f64 = 0.2;

struct Node {
    robot: Rollout<1>,
    knot: usize,
    parent: usize,
    command: [f32; 2],
    /// The turn rate of a braking trajectory that is free.
    escape: f32,
}

pub struct Pmp {
    workspace: Workspace,
    rng: SmallRng,
    edges: Vec<[Point; 2]>,
}

impl Pmp {
    pub fn new(config: &Config) -> Self {
        let mut config = config.clone();
        (config.people.sections, config.people.ics, config.people.time_axis) = (false, false, false);
        Self {
            workspace: Workspace::new(&config),
            rng: SmallRng::seed_from_u64(config.planner.seed as u64),
            edges: Vec::new(),
        }
    }
}

impl Planner for Pmp {
    fn plan(&mut self, problem: &Problem, path: &mut Path) {
        let evaluator = &self.workspace.evaluator(problem);
        let (size, goal) =
            (evaluator.window.clearance.lattice.size(), evaluator.window.local(problem.target.position));
        let cost = |node: &Node| {
            (node.robot.position() - goal).norm() / f64::from(evaluator.speeds[1])
                + TIME_WEIGHT * evaluator.time(node.knot)
        };
        let escape = escape(evaluator, &evaluator.root, 0).unwrap_or_default();
        let mut nodes = vec![Node { robot: evaluator.root, knot: 0, parent: 0, command: [0.0; 2], escape }];
        let mut best = 0;
        for _ in 0..evaluator.config().planner.max_nodes {
            let anywhere = size.map(|side| self.rng.random_range(0.0..side));
            let target = if self.rng.random_bool(GOAL_BIAS) { goal } else { anywhere };
            let Some(child) = extend(evaluator, &nodes, target) else { continue };
            let has_arrived = child.robot.has_arrived();
            if has_arrived || best == 0 || cost(&child) < cost(&nodes[best]) {
                best = nodes.len();
            }
            nodes.push(child);
            if has_arrived {
                break;
            }
        }
        let place = |node: &Node| evaluator.origin.transform(node.robot.position());
        self.edges = nodes[1..].iter().map(|node| [place(&nodes[node.parent]), place(node)]).collect();
        branch(evaluator, &nodes, best).write(evaluator, problem.time, path);
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        self.edges.clone()
    }
}

/// From the node nearest to `target`, the motion that ends nearest to it and is safe.
fn extend(evaluator: &Evaluator, nodes: &[Node], target: Point) -> Option<Node> {
    let apart = |robot: &Rollout<1>| (robot.position() - target).norm_squared();
    let open =
        nodes.iter().enumerate().filter(|(_, node)| node.robot.is_live() && node.knot < evaluator.knots);
    let (parent, from) = open.min_by(|a, b| apart(&a.1.robot).total_cmp(&apart(&b.1.robot)))?;
    // Three speeds with five turn rates each, and standing still.
    let speeds = Lanes::<WIDTH>::from_fn(|lane| [1.0, 0.5, 0.1, 0.0][lane / 5] * evaluator.speeds[1]);
    let turns = Lanes::from_fn(|lane| [0.0, 0.25, -0.25, 0.8, -0.8][lane % 5] * evaluator.turn_rate);
    let (mut robots, knot) = (from.robot.lane::<WIDTH>(0), from.knot + EDGE);
    (from.knot..knot).for_each(|knot| evaluator.advance(&mut robots, [speeds, turns], knot));
    let mut ends: Vec<_> = (0..WIDTH).map(|lane| (lane, robots.lane::<1>(lane))).collect();
    ends.sort_by(|a, b| apart(&a.1).total_cmp(&apart(&b.1)));
    let is_new = |command| !nodes[1..].iter().any(|node| node.parent == parent && node.command == command);
    ends.into_iter().filter(|(_, robot)| robot.is_safe() && can_stop_at_goal(evaluator, robot)).find_map(
        |(lane, robot)| {
            let command = Some([speeds.0[lane], turns.0[lane]]).filter(|command| is_new(*command))?;
            Some(Node { robot, knot, parent, command, escape: escape(evaluator, &robot, knot)? })
        },
    )
}

/// A branch that arrives too fast would overshoot.
fn can_stop_at_goal(evaluator: &Evaluator, robot: &Rollout<1>) -> bool {
    let config = evaluator.config();
    !robot.has_arrived()
        || f64::from(robot.twist()[0]).powi(2) <= 3.0 * config.robot.max_acceleration * config.goal.tolerance
}

/// The turn rate with which `robot` can brake to rest without a collision; `None` in an inevitable collision state.
fn escape(evaluator: &Evaluator, robot: &Rollout<1>, knot: usize) -> Option<f32> {
    let is_free = |turn: &f32| {
        let mut robot = *robot;
        brake(evaluator, &mut robot, *turn, knot, |_| ());
        robot.is_safe()
    };
    [0.0, evaluator.turn_rate, -evaluator.turn_rate].into_iter().find(is_free)
}

/// Brings `robot` to rest, turning while it still rolls, and shows `visit` each command.
fn brake(
    evaluator: &Evaluator,
    robot: &mut Rollout<1>,
    turn: f32,
    mut knot: usize,
    mut visit: impl FnMut([f32; 2]),
) {
    while robot.is_live() && robot.twist().iter().any(|part| part.abs() > 1e-4) {
        let command = [0.0, if robot.twist()[0].abs() > 1e-4 { turn } else { 0.0 }];
        evaluator.advance(robot, command.map(Lanes::from), knot);
        visit(command);
        knot += 1;
    }
}

/// The commands from the root to `end`, and on to rest.
fn branch(evaluator: &Evaluator, nodes: &[Node], end: usize) -> Candidate {
    let upward =
        std::iter::successors(Some(end), |node| Some(nodes[*node].parent)).take_while(|node| *node > 0);
    let mut commands: Vec<_> = upward.flat_map(|node| [nodes[node].command; EDGE]).collect();
    commands.reverse();
    let Node { mut robot, knot, escape, .. } = nodes[end];
    brake(evaluator, &mut robot, escape, knot, |command| commands.push(command));
    commands.push([0.0; 2]);
    Candidate { commands, ..Candidate::default() }
}
