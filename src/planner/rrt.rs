//! The baselines of the HeAT papers: RRT (LaValle and Kuffner 1999) and hRRT (Urmson and Simmons 2003).
//!
//! They have HeAT's motions, limits, collision checks and budget, and no field.

use super::{
    Path, Planner, Problem,
    candidate::Candidate,
    child_batch::SampleBias,
    evaluator::Workspace,
    tree::{Node, Tree},
};
use crate::{
    config::Config,
    geometry::{Lanes, Point},
};
use rand::{Rng, SeedableRng, rngs::SmallRng};

/// The share of draws that take the goal itself.
const GOAL_BIAS: f64 = 0.05;
/// hRRT extends even its worst node with this chance, so that it still explores.
const QUALITY_FLOOR: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub enum Bias {
    /// Every draw is used.
    None,
    /// A draw is used with a chance that falls with the cost of a path through its nearest node.
    Quality,
}

pub struct Rrt {
    workspace: Workspace,
    rng: SmallRng,
    tree: Tree,
    best: Candidate,
    bias: Bias,
}

impl Rrt {
    pub fn new(config: &Config, bias: Bias) -> Self {
        let rng = SmallRng::seed_from_u64(config.planner.seed as u64);
        Self {
            workspace: Workspace::new(config),
            rng,
            tree: Tree::new(config),
            best: Candidate::default(),
            bias,
        }
    }
}

impl Planner for Rrt {
    fn plan(&mut self, problem: &Problem, path: &mut Path) {
        let Self { workspace, rng, tree, best, bias } = self;
        let evaluator = &workspace.evaluator(problem);
        let (size, goal) = (
            evaluator.window.clearance.lattice.size(),
            Point::new(evaluator.goal[0].into(), evaluator.goal[1].into()),
        );
        let to_goal = |node: &Node| (node.robot.position() - goal).norm();
        let estimate =
            |node: &Node| evaluator.time(node.knot) + to_goal(node) / f64::from(evaluator.speeds[1]);
        tree.plant(evaluator);
        let (least, mut nearest_to_goal) = (estimate(&tree.nodes[Tree::ROOT]), Tree::ROOT);
        let (mut most, mut attempts) = (least + 1e-6, 0);

        while attempts < evaluator.config().planner.max_nodes
            && !tree.nodes[nearest_to_goal].robot.has_arrived()
        {
            let anywhere = [size.x, size.y].map(|side| rng.random_range(0.0..side as f32));
            let target = if rng.random_bool(GOAL_BIAS) { evaluator.goal } else { anywhere };
            let Some(nearest) = tree.nearest(target) else { break };
            let quality = 1.0 - (estimate(tree.node_in(nearest)) - least) / (most - least);
            if *bias == Bias::Quality && rng.random::<f64>() > quality.max(QUALITY_FLOOR) {
                continue;
            }
            attempts += 1;
            let child =
                tree.extend(evaluator, nearest, &SampleBias { target, weight: 1.0 }, |_, _| Lanes::default());
            let Some(child) = child else { continue };
            most = most.max(estimate(&tree.nodes[child]));
            if to_goal(&tree.nodes[child]) < to_goal(&tree.nodes[nearest_to_goal]) {
                nearest_to_goal = child;
            }
        }
        tree.extract(evaluator, nearest_to_goal, best);
        best.write(evaluator, problem.time, path);
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        self.tree.edges()
    }
}
