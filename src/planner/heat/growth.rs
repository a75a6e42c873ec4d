//! The random growth of the tree (algorithms 1 to 3).

use crate::{
    geometry::Lanes,
    planner::{
        child_batch::SampleBias,
        evaluator::Evaluator,
        tree::{Node, Tree},
    },
    safety::Rollout,
};
use rand::{Rng, rngs::SmallRng};

/// A smaller gain does not count as the path still improving, s.
const GAIN: f32 = 0.02;

/// Adds one node, if it can, and returns it.
pub type Extend = fn(&mut Tree, &Evaluator, &SampleBias) -> Option<usize>;

/// Eq. 19 in seconds for children of `parent`, less the [`SampleBias`]. The arrival time counts the cost so far, too.
#[inline(always)]
pub fn bias<const N: usize>(evaluator: &Evaluator, parent: &Node, robots: &Rollout<N>) -> Lanes<N> {
    let weights = &evaluator.config().heat;
    let to_go = evaluator.to_go(robots, parent.knot + 2);
    let turn = (robots.sin * parent.robot.cos.0[0] - robots.cos * parent.robot.sin.0[0]).abs();
    (robots.cost + to_go) * weights.arrival_weight as f32 + turn * weights.heading_weight as f32
}

/// Algorithms 2 and 3: extends the node nearest to the target by its best motion.
pub fn extend(tree: &mut Tree, evaluator: &Evaluator, sample_bias: &SampleBias) -> Option<usize> {
    let Some(nearest) = tree.nearest(sample_bias.target) else {
        tree.reopen(evaluator, Tree::ROOT);
        return None;
    };
    tree.extend(
        evaluator,
        nearest,
        sample_bias,
        #[inline(always)]
        |parent, robots| bias(evaluator, parent, robots),
    )
}

/// The cost of the path that ends at `node`. Paths that stop short rank after whole ones, by how far they get.
pub fn cost(tree: &Tree, evaluator: &Evaluator, node: usize) -> f32 {
    let Node { robot, knot, .. } = &tree.nodes[node];
    match tree.is_end(evaluator, node) {
        true => evaluator.total(robot, *knot).0[0],
        false => evaluator.time(evaluator.knots) as f32 + 100.0 + evaluator.to_go(robot, *knot).0[0],
    }
}

/// Grows until the budget is spent or the path stops improving, and returns the best end, starting with `best`.
///
/// The first pass grows from the path to `seed`, and each restart from the path to `turned`. In the paper a restart
/// grows from every node so far, which mostly redraws the tail of the first path.
pub fn grow(
    tree: &mut Tree,
    evaluator: &Evaluator,
    [seed, turned]: [usize; 2],
    mut best: usize,
    [max_nodes, patience]: [usize; 2],
    extend: Extend,
    rng: &mut SmallRng,
) -> usize {
    let options = &evaluator.config().heat;
    let arrival = |robot: &Rollout<1>| evaluator.window.descent(robot.x, robot.y).0.0[0];
    let (initial, lattice) = (arrival(&evaluator.root), &evaluator.window.time().lattice);
    let (mut furthest, mut least, mut improved_at) = (initial, cost(tree, evaluator, best), 0);
    tree.reopen(evaluator, seed);

    for attempt in 0..max_nodes {
        if tree.is_end(evaluator, best) && attempt - improved_at > patience {
            break;
        }
        // Eq. 14.
        let threshold = initial + options.threshold_gain as f32 * (furthest - initial);
        let target = match evaluator.window.draw_within(threshold, rng) {
            Some(cell) if !rng.random_ratio(1, 20) => lattice.local_centre(cell).cast().into(),
            _ => evaluator.goal,
        };
        let child = extend(
            tree,
            evaluator,
            &SampleBias { target, weight: options.target_weight as f32 / evaluator.speeds[1] },
        );
        let Some(child) = child else { continue };
        furthest = furthest.min(arrival(&tree.nodes[child].robot));
        if tree.is_end(evaluator, child) || !tree.is_end(evaluator, best) {
            let cost = cost(tree, evaluator, child);
            improved_at = if cost < least - GAIN { attempt } else { improved_at };
            (best, least) = if cost < least { (child, cost) } else { (best, least) };
        }
        if tree.is_end(evaluator, child) {
            furthest = initial;
            tree.reopen(evaluator, if rng.random() { turned } else { Tree::ROOT });
        }
    }
    best
}
