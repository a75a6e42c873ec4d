//! The random growth of the tree (algorithms 1 to 3).

use crate::{
    geometry::Lanes,
    planner::{
        brood::Pull,
        course::Course,
        tree::{Node, Tree},
    },
    safety::Rollout,
};
use rand::{Rng, rngs::SmallRng};

/// A smaller gain does not count as the path still improving, s.
const GAIN: f32 = 0.02;

/// Adds one node, if it can, and returns it.
pub type Extend = fn(&mut Tree, &Course, &Pull) -> Option<usize>;

/// Eq. 19 in seconds for children of `parent`, less the [`Pull`]. The arrival time counts the price so far, too.
#[inline(always)]
pub fn bias<const N: usize>(course: &Course, parent: &Node, robots: &Rollout<N>) -> Lanes<N> {
    let weights = &course.config().heat;
    let to_go = course.to_go(robots, parent.knot + 2);
    let turn = (robots.sin * parent.robot.cos.0[0] - robots.cos * parent.robot.sin.0[0]).abs();
    (robots.cost + to_go) * weights.arrival_weight as f32 + turn * weights.heading_weight as f32
}

/// Algorithms 2 and 3: extends the node nearest to the target by its best motion.
pub fn extend(tree: &mut Tree, course: &Course, pull: &Pull) -> Option<usize> {
    let Some(nearest) = tree.nearest(pull.target) else {
        tree.reopen(course, Tree::ROOT);
        return None;
    };
    tree.extend(
        course,
        nearest,
        pull,
        #[inline(always)]
        |parent, robots| bias(course, parent, robots),
    )
}

/// The price of the path that ends at `node`. Paths that stop short rank after whole ones, by how far they get.
pub fn price(tree: &Tree, course: &Course, node: usize) -> f32 {
    let Node { robot, knot, .. } = &tree.nodes[node];
    match tree.is_end(course, node) {
        true => course.total(robot, *knot).0[0],
        false => course.time(course.knots) as f32 + 100.0 + course.to_go(robot, *knot).0[0],
    }
}

/// Grows until the budget is spent or the path stops improving, and returns the best end, starting with `best`.
///
/// The first pass grows from the path to `seed`, and each restart from the path to `turned`. In the paper a restart
/// grows from every node so far, which mostly redraws the tail of the first path.
pub fn grow(
    tree: &mut Tree,
    course: &Course,
    [seed, turned]: [usize; 2],
    mut best: usize,
    extend: Extend,
    rng: &mut SmallRng,
) -> usize {
    let (options, budget) = (&course.config().heat, &course.config().planner);
    let arrival = |robot: &Rollout<1>| course.window.descent(robot.x, robot.y).0.0[0];
    let (initial, lattice) = (arrival(&course.root), &course.window.time().lattice);
    let (mut furthest, mut least, mut improved_at) = (initial, price(tree, course, best), 0);
    tree.reopen(course, seed);

    for attempt in 0..budget.max_nodes {
        if tree.is_end(course, best) && attempt - improved_at > budget.patience {
            break;
        }
        // Eq. 14.
        let threshold = initial + options.threshold_gain as f32 * (furthest - initial);
        let target = match course.window.draw_within(threshold, rng) {
            Some(cell) if !rng.random_ratio(1, 20) => lattice.local_centre(cell).cast().into(),
            _ => course.goal,
        };
        let child =
            extend(tree, course, &Pull { target, weight: options.target_weight as f32 / course.speeds[1] });
        let Some(child) = child else { continue };
        furthest = furthest.min(arrival(&tree.nodes[child].robot));
        if tree.is_end(course, child) || !tree.is_end(course, best) {
            let price = price(tree, course, child);
            improved_at = if price < least - GAIN { attempt } else { improved_at };
            (best, least) = if price < least { (child, price) } else { (best, least) };
        }
        if tree.is_end(course, child) {
            furthest = initial;
            tree.reopen(course, if rng.random() { turned } else { Tree::ROOT });
        }
    }
    best
}
