//! Forward search over a steering set (Suzuki 2010, chapter 5).
//!
//! The tree is grown best first, and keeps one node for each patch of floor, heading and time slice. The robot may turn
//! on the spot at the root only. A last arc, no sharper than the set's, ends on the goal.

mod set;
mod sweep;
#[cfg(test)]
mod tests;
mod to_go;

pub(crate) use set::{Branch, SteeringSet};
pub(crate) use sweep::CRUISE;

use super::{Query, Search};
use crate::{
    config::Config,
    geometry::{Point, Pose, wrap_angle},
};
use rustc_hash::FxHashSet;
use std::{cmp::Reverse, collections::BinaryHeap};
use sweep::Sweep;
use to_go::ToGo;

/// The branches' length is scaled by these in turn, until they fit the gaps on the way.
const SCALES: [f64; 3] = [1.0, 0.5, 0.25];
/// The side of a patch, and the reach of the last arc, in branch lengths.
const PATCH: f64 = 0.4;
const LAST_ARC: f64 = 4.0;
/// The cost of an arc's turn, so that the straighter of two like paths wins, m/rad.
const TURN_PRICE: f64 = 0.1;
/// The cost of stopping to turn on the spot, besides the time that the turn takes, m.
const STOP_PRICE: f64 = 0.5;
/// The widest spacing of checks along a branch, which keeps people from slipping between them, m.
const SPACING: f64 = 0.1;

#[derive(Clone, Copy)]
struct Node {
    position: Point,
    /// In the set's steps, from the start's heading.
    heading: usize,
    /// Its index, and the branch from it.
    parent: Option<(usize, Branch)>,
    /// Metres, or their like in time for a turn on the spot.
    driven: f64,
    cost: f64,
}

pub(crate) struct Steering {
    config: Config,
    to_go: ToGo,
    nodes: Vec<Node>,
    /// Positive floats order as their bits do.
    open: BinaryHeap<Reverse<(u64, usize)>>,
    grown: FxHashSet<[u32; 4]>,
}

impl Steering {
    pub fn new(config: &Config) -> Self {
        let (to_go, nodes, open, grown) = Default::default();
        Self { config: config.clone(), to_go, nodes, open, grown }
    }

    fn add(&mut self, query: &Query, node: Node) {
        if let Some(to_go) = self.to_go.of(query, node.position) {
            let estimate = node.cost + self.config.steering.greed * to_go;
            self.open.push(Reverse((estimate.to_bits(), self.nodes.len())));
            self.nodes.push(node);
        }
    }

    fn plant(&mut self, query: &Query, set: SteeringSet, speed: f64) {
        self.nodes.clear();
        self.open.clear();
        self.grown.clear();
        for heading in 0..set.headings {
            let driven = speed * wrap_angle(set.angle(heading)).abs() / self.config.robot.max_turn_rate;
            let cost = if heading == 0 { 0.0 } else { STOP_PRICE + driven };
            self.add(query, Node { position: query.start.position, heading, parent: None, driven, cost });
        }
    }

    fn grow(&mut self, query: &Query, set: SteeringSet, line: &mut Vec<Point>) -> bool {
        let sweep = Sweep::new(&self.config, query);
        let spacing = SPACING.min(0.7 * query.passable.lattice.resolution);
        let shapes: Vec<_> = set
            .branches()
            .map(|(steps, branch)| (steps, branch, branch.points(spacing).collect::<Vec<_>>()))
            .collect();
        let pose =
            |node: &Node| Pose { position: node.position, yaw: query.start.yaw + set.angle(node.heading) };
        let key = |node: &Node| {
            let (patch, slice) =
                (node.position / (PATCH * set.length), node.driven.min(sweep.foresight) / set.length);
            [patch.x as u32, patch.y as u32, node.heading as u32, slice as u32]
        };
        self.plant(query, set, sweep.speed);
        while let Some(Reverse((_, index))) = self.open.pop() {
            let node = self.nodes[index];
            if self.nodes.len() >= self.config.steering.max_nodes {
                break;
            } else if !self.grown.insert(key(&node)) {
                continue;
            }
            let place = pose(&node).transformer();
            let is_clear = |branch: Branch, points: &[Point]| {
                let (step, mut last) = (branch.length / points.len() as f64, node.position);
                points.iter().map(|point| place(*point)).zip(1..).all(|(to, count)| {
                    sweep.is_clear(
                        std::mem::replace(&mut last, to),
                        to,
                        node.driven + step * f64::from(count),
                    )
                })
            };
            let to_goal = (query.goal - node.position).norm();
            let last_arc = (to_goal < LAST_ARC * set.length)
                .then(|| Branch::between(&pose(&node), query.goal))
                .flatten()
                .filter(|arc| arc.turn.abs() <= set.curvature() * arc.length)
                .filter(|arc| is_clear(*arc, &arc.points(spacing).collect::<Vec<_>>()));
            if last_arc.is_some() || to_goal <= query.tolerance {
                let last = last_arc.map(|arc| (index, arc)).or(node.parent);
                let chain: Vec<_> =
                    std::iter::successors(last, |(from, _)| self.nodes[*from].parent).collect();
                line.push(query.start.position);
                for (from, branch) in chain.into_iter().rev() {
                    line.extend(branch.points(spacing).map(pose(&self.nodes[from]).transformer()));
                }
                return true;
            }
            for (steps, branch, points) in &shapes {
                let child = Node {
                    position: place(points[points.len() - 1]),
                    heading: (node.heading + steps) % set.headings,
                    parent: Some((index, *branch)),
                    driven: node.driven + branch.length,
                    cost: node.cost + branch.length + TURN_PRICE * branch.turn.abs(),
                };
                if !self.grown.contains(&key(&child)) && is_clear(*branch, points) {
                    self.add(query, child);
                }
            }
        }
        false
    }
}

impl Search for Steering {
    fn search(&mut self, query: &Query, line: &mut Vec<Point>) -> bool {
        line.clear();
        self.to_go.reset(query);
        let mut set = SteeringSet::of(&self.config);
        SCALES.iter().any(|scale| {
            set.length = scale * self.config.steering.length;
            self.grow(query, set, line)
        })
    }

    fn edges(&self) -> Vec<[Point; 2]> {
        self.nodes
            .iter()
            .filter_map(|node| Some([self.nodes[node.parent?.0].position, node.position]))
            .collect()
    }
}
