//! HeAT-RT: a kinodynamic random tree, biased by the arrival time field (Ardiyanto and Miura 2011 and 2012).
//!
//! Section and equation numbers are those of the 2012 paper.

mod best_first;
mod growth;
mod manoeuvres;
mod polish;
mod scalar;

use super::{
    Effort, Path, Planner, Problem,
    candidate::Candidate,
    evaluator::{Evaluator, Workspace},
    grid::{Auto, Driven},
    tree::Tree,
};
use crate::{config::Config, geometry::Point};
use best_first::BestFirst;
use manoeuvres::Manoeuvres;
use polish::Polish;
use rand::{SeedableRng, rngs::SmallRng};

/// A path within this of the field's own estimate leaves the random tree nothing to find, s.
const GOOD_ENOUGH: f32 = 0.15;

/// A last path that has come to cost this much more calls for the most effort, s.
const SETBACK: f32 = 6.0;

pub struct Heat {
    workspace: Workspace,
    rng: SmallRng,
    tree: Tree,
    extend: growth::Extend,
    best_first: BestFirst,
    manoeuvres: Manoeuvres,
    polish: Polish,
    /// The last path carried on, and the best new one.
    kept: Candidate,
    fresh: Candidate,
    /// The cost of the last path, plus the time of its start, s.
    promised: f64,
    /// Offers a first path when there is no last one (Suzuki 2010).
    precomputed: Option<(Driven, Path)>,
}

impl Heat {
    pub fn new(config: &Config) -> Self {
        Self {
            workspace: Workspace::new(config),
            rng: SmallRng::seed_from_u64(config.planner.seed as u64),
            tree: Tree::new(config),
            extend: growth::extend,
            best_first: BestFirst::default(),
            manoeuvres: Manoeuvres::default(),
            polish: Polish::default(),
            kept: Candidate::default(),
            fresh: Candidate::default(),
            promised: 0.0,
            precomputed: config
                .heat
                .precomputed_first
                .then(|| (Driven::new(config, Box::new(Auto::tree_only(config))), Path::default())),
        }
    }

    pub fn scalar(config: &Config) -> Self {
        Self { extend: scalar::extend, ..Self::new(config) }
    }
}

impl Planner for Heat {
    fn plan(&mut self, problem: &Problem, path: &mut Path) {
        let Self {
            workspace,
            rng,
            tree,
            extend,
            best_first,
            manoeuvres,
            polish,
            kept,
            fresh,
            promised,
            precomputed,
        } = self;
        let evaluator = &workspace.evaluator(problem);
        let (config, options) = (evaluator.config(), &evaluator.config().heat);
        tree.plant(evaluator);

        // Seed the tree with what is still safe of the last path, and carry it on to the horizon (3.7).
        let last_path = match precomputed.as_mut().filter(|_| problem.last_path.states().is_empty()) {
            Some((planner, first)) => {
                planner.plan(problem, first);
                first
            }
            None => problem.last_path,
        };
        kept.track(evaluator, last_path, problem.time);
        let is_reused = options.reuse_path && kept.commands.len() >= 2;
        let seed = if is_reused {
            tree.add_chain(evaluator, kept.commands.as_chunks().0.iter().copied())
        } else {
            Tree::ROOT
        };
        if is_reused {
            let end = if options.best_first { best_first.search(tree, evaluator, seed) } else { seed };
            tree.extract(evaluator, end, kept);
        }

        // Search harder the more the last path has suffered since it was chosen.
        let setback = if is_reused { kept.total + (problem.time - *promised) as f32 } else { SETBACK };
        let Effort { least, most } = problem.effort;
        let effort = least + (most - least) * (setback / SETBACK).clamp(0.0, 1.0);
        let share_of = |budget: usize| (budget as f32 * effort).ceil() as usize;

        // Turn first if the way leads behind the robot (3.5).
        let turns_first = options.initial_heading && !evaluator.has_hybrid_path();
        let turned = if turns_first { turn_to_the_field(tree, evaluator) } else { Tree::ROOT };

        // In a simple situation, descending the field is enough (2011, III.E).
        let mut best = if options.best_first { best_first.search(tree, evaluator, turned) } else { turned };
        let falls_short =
            growth::cost(tree, evaluator, best) - evaluator.total(&evaluator.root, 0).0[0] > GOOD_ENOUGH;

        // Grow the random tree, with restarts, and take its fastest and smoothest path (3.3, 3.4, 3.6).
        if falls_short {
            let budget = [config.planner.max_nodes, config.planner.patience].map(share_of);
            best = growth::grow(tree, evaluator, [seed, turned], best, budget, *extend, rng);
        }
        tree.extract(evaluator, best, fresh);

        // Where people are in the way, try stepping aside, waiting or giving way.
        if falls_short && evaluator.has_people() {
            manoeuvres.improve(evaluator, fresh, share_of(options.manoeuvre_rounds), rng);
        }

        // The motion set is coarse, so let local search finish both paths.
        polish.improve(evaluator, fresh, share_of(options.polish_rounds), rng);
        if is_reused {
            polish.improve(evaluator, kept, share_of(options.polish_rounds), rng);
        }

        // Change course only for a clear gain, or the robot would flip between passing left and right.
        let keeps = is_reused && kept.total < fresh.total + options.switch_gain as f32;
        let chosen = if keeps { kept } else { fresh };
        *promised = problem.time + f64::from(chosen.total);
        chosen.write(evaluator, problem.time, path);
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        self.tree.edges()
    }
}

/// If the field falls away in the quarter behind the robot, adds a turn on the spot out of that quarter.
fn turn_to_the_field(tree: &mut Tree, evaluator: &Evaluator) -> usize {
    let mut node = Tree::ROOT;
    loop {
        let robot = tree.nodes[node].robot;
        let (_, [x, y]) = evaluator.window.descent(robot.x, robot.y);
        let (ahead, left) = ((robot.cos * x + robot.sin * y).0[0], (robot.cos * y - robot.sin * x).0[0]);
        let turn = [0.0, evaluator.turn_rate.copysign(left)];
        match (ahead < -left.abs()).then(|| tree.try_add(evaluator, node, [turn; 2])).flatten() {
            Some(child) => node = child,
            None => return node,
        }
    }
}
