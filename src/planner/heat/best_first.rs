//! The best-first shortcut (Ardiyanto and Miura 2011, eq. 9 to 11): take the best motion, again and again.
//!
//! The paper gives up at the first dead end. This keeps the runners-up, and goes back to the best of them.

use crate::{
    planner::{evaluator::Evaluator, tree::Tree},
    safety::Rollout,
};
use rustc_hash::FxHashSet;
use std::{cmp::Reverse, collections::BinaryHeap};

/// The weight of the time to go against the cost so far. Above 1 the search dives, and above 2 it is blind to cost.
const GREED: f32 = 1.4;
/// Expansions allowed for each edge between the start and the horizon.
const EFFORT: usize = 12;
/// A bound for horizons that span whole maps.
const MAX_EXPANSIONS: usize = 300_000;

#[derive(Default)]
pub struct BestFirst {
    /// Nodes by priority. The bits of a positive float sort as the float does.
    frontier: BinaryHeap<Reverse<(u32, usize)>>,
    expanded: FxHashSet<[i32; 5]>,
}

impl BestFirst {
    /// Returns the end of the first whole path from `start`, or failing that, the node that got furthest.
    pub fn search(&mut self, tree: &mut Tree, evaluator: &Evaluator, start: usize) -> usize {
        self.frontier.clear();
        self.expanded.clear();
        self.frontier.push(Reverse((0, start)));
        let budget = (EFFORT * (2 + (evaluator.knots - tree.nodes[start].knot) / 2)).min(MAX_EXPANSIONS);
        let mut furthest = (f32::INFINITY, start);
        while let Some(Reverse((_, node))) = self.frontier.pop() {
            if tree.is_end(evaluator, node) {
                return node;
            }
            if self.expanded.len() >= budget {
                let ends = self.frontier.iter().filter(|Reverse((_, node))| tree.is_end(evaluator, *node));
                return ends.max().map_or(furthest.1, |Reverse((_, end))| *end);
            }
            if !self.expanded.insert(likeness(evaluator, &tree.nodes[node].robot, tree.nodes[node].knot)) {
                continue;
            }
            for batch in 0..tree.motions.len() {
                let (robots, count) = (tree.sweep(evaluator, node, batch), tree.motions[batch].count);
                let to_go = evaluator.to_go(&robots, tree.nodes[node].knot + 2);
                let priority = robots.cost + to_go * GREED;
                // The best of the right turns, of the straighter motions, and of the left turns.
                for lanes in [0..count / 3, count / 3..count - count / 3, count - count / 3..count] {
                    let safe = lanes.filter(|lane| robots.fault.0[*lane] == 0.0);
                    let Some(lane) = safe.min_by(|a, b| priority.0[*a].total_cmp(&priority.0[*b])) else {
                        continue;
                    };
                    let child = tree.add_lane(node, batch, &robots, lane);
                    self.frontier.push(Reverse((priority.0[lane].max(0.0).to_bits(), child)));
                    if to_go.0[lane] < furthest.0 {
                        furthest = (to_go.0[lane], child);
                    }
                }
            }
        }
        furthest.1
    }
}

/// States with the same key are too alike to be worth expanding twice.
fn likeness(evaluator: &Evaluator, robot: &Rollout<1>, knot: usize) -> [i32; 5] {
    let cell = 0.1 * evaluator.speeds[1].min(1.0);
    let heading = robot.sin.0[0].atan2(robot.cos.0[0]) + 0.25 * robot.w.0[0];
    let [x, y, heading, speed] =
        [robot.x.0[0] / cell, robot.y.0[0] / cell, heading / 0.25, 4.0 * robot.v.0[0] / evaluator.speeds[1]];
    let people_are_predicted =
        evaluator.has_people() && evaluator.time(knot) <= evaluator.config().people.horizon;
    [x, y, heading, speed, if people_are_predicted { knot as f32 } else { -1.0 }]
        .map(|value| value.round() as i32)
}
