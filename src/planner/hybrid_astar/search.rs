//! Hybrid A* over position and heading (Dolgov et al. 2010), with the arrival time field as its heuristic.
//!
//! Its motions are a steering set (Suzuki 2010) with turns on the spot and reversing added. Steps and cells shrink
//! near static obstacles, so that open ground is crossed quickly and no gap is missed.

use super::{
    Step,
    pose_space::{PoseSpace, ROOMY, STRIDE},
};
use crate::{
    field::FAR,
    geometry::{Lanes, Pose, WIDTH, vectorized},
    safety::{Rollout, reversed_after},
};
use rustc_hash::FxHashMap;
use std::{cmp::Reverse, collections::BinaryHeap};

/// How far each motion turns from straight ahead towards a turn on the spot, in right angles. 2 is straight back.
const MOTIONS: [f32; WIDTH] =
    [0.0, 0.12, -0.12, 0.3, -0.3, 0.55, -0.55, 1.0, -1.0, 2.0, 1.88, -1.88, 1.7, -1.7, 1.45, -1.45];
/// The weight of the time to go against the cost so far.
const GREED: f32 = 1.6;
/// The cost of changing from one motion to its opposite, s.
const CUSP: f32 = 1.0;
/// A search gives up with so many nodes, which take about 20 MB.
const MAX_NODES: usize = 300_000;

/// Why a search found no way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Miss {
    /// None exists within the window.
    Blocked {
        /// Of the poses that can be reached, the one that has least far to go.
        furthest: Pose,
        /// Whether the window's edge is out of reach too.
        is_shut_in: bool,
    },
    OutOfNodes,
}

#[derive(Clone, Copy)]
struct Node {
    /// Its twist is the length and the turn of the step that led here.
    robot: Rollout<1>,
    gap: f32,
    /// How far it has backed into unseen space, m.
    reversed: f32,
    motion: Option<u8>,
    parent: u32,
}

#[derive(Default)]
pub(super) struct Search {
    nodes: Vec<Node>,
    /// Nodes by priority. The bits of a positive float sort as the float does.
    open: BinaryHeap<Reverse<(u32, u32)>>,
    /// The cheapest node of each cell; `None` once it has been expanded.
    cells: FxHashMap<[u16; 4], Option<u32>>,
}

impl Search {
    /// Writes the way from `start` to the target, or to the window's edge. The robot has `reversed` blind so far, m.
    pub fn run(
        &mut self,
        space: &PoseSpace,
        start: &Pose,
        reversed: f64,
        steps: &mut Vec<Step>,
    ) -> Result<(), Miss> {
        let (root, least) = (space.place(start), space.least_gap(start));
        let time_at = |robot: &Rollout<1>| space.window.descent(robot.x, robot.y).0.0[0];
        self.nodes.clear();
        self.open.clear();
        self.cells.clear();
        self.add(
            space,
            Node {
                robot: root,
                gap: space.gap_at(start),
                reversed: reversed as f32,
                motion: None,
                parent: 0,
            },
            0.0,
        );

        let (mut furthest, mut is_shut_in) = ((time_at(&root), *start), true);
        while let Some(Reverse((_, index))) = self.open.pop() {
            let node = self.nodes[index as usize];
            if self
                .cells
                .get_mut(&cell_of(space, &node))
                .and_then(|best| best.take_if(|best| *best == index))
                .is_none()
            {
                continue;
            }
            let (pose, time) = (pose_of(space, &node), time_at(&node.robot));
            let is_on_target = (pose.position - space.target.position).norm() <= space.target.radius;
            let turned = space.turned_to_target(&pose);
            if is_on_target
                && (turned.yaw - pose.yaw).abs() < f64::from(stride(node.gap) / lever(space))
                && space.is_clear(&pose, &turned, least)
            {
                self.write(space, index, 0.0, steps);
                steps.push(Step { pose: turned, ..steps[steps.len() - 1] });
                return Ok(());
            }
            if !space.is_inside(&node.robot) {
                if time < time_at(&root) {
                    self.write(space, index, time, steps);
                    return Ok(());
                }
                is_shut_in = false;
                continue;
            }
            if self.nodes.len() > MAX_NODES {
                return Err(Miss::OutOfNodes);
            }
            furthest = if time < furthest.0 { (time, pose) } else { furthest };
            self.expand(space, index, least);
        }
        Err(Miss::Blocked { furthest: furthest.1, is_shut_in })
    }

    fn expand(&mut self, space: &PoseSpace, parent: u32, least: f32) {
        let node = self.nodes[parent as usize];
        let (stride, robot) = (stride(node.gap), &space.config.robot);
        let (robots, gap, blind, priority) = vectorized(
            #[inline(always)]
            || {
                let (mut robots, [along, round]) = (node.robot.lane::<WIDTH>(0), shares(Lanes(MOTIONS)));
                (robots.v, robots.w) = (along * stride, round * (stride / lever(space)));
                robots.step(Lanes::default(), Lanes::default(), 1.0);
                let gap = space.gap(&robots);
                robots.cost += space.cost(&robots, gap);
                if let Some(last) = node.motion {
                    let [last_along, last_round] = shares(MOTIONS[usize::from(last)].into());
                    robots.cost += (along - last_along).hypot(round - last_round) * (CUSP / 2.0);
                }
                let (time, [x, y]) = space.window.descent(robots.x, robots.y);
                let turning = (robots.cos * x + robots.sin * y).acos() * (0.5 / robot.max_turn_rate as f32);
                (
                    robots,
                    gap,
                    space.backs_blind(&robots),
                    robots.cost + (time + turning * time.min(1.0)) * GREED,
                )
            },
        );
        for lane in 0..WIDTH {
            let (length, gap) = (robots.v.0[lane], gap.0[lane]);
            let is_blind = blind.0[lane] > 0.0;
            let reversed = reversed_after(node.reversed.into(), length.into(), is_blind) as f32;
            let may_back = !is_blind || reversed <= space.config.safety.unseen_reverse_distance as f32;
            let may_move = length >= 0.0 || robot.max_reverse_speed > 0.0 && may_back;
            if gap >= least && may_move && priority.0[lane] < FAR {
                let child =
                    Node { robot: robots.lane(lane), gap, reversed, motion: Some(lane as u8), parent };
                self.add(space, child, priority.0[lane]);
            }
        }
    }

    fn add(&mut self, space: &PoseSpace, node: Node, priority: f32) {
        let index = self.nodes.len() as u32;
        let best = self.cells.entry(cell_of(space, &node)).or_insert(Some(index));
        if best.is_some_and(|best| {
            best == index || node.robot.cost.0[0] < self.nodes[best as usize].robot.cost.0[0]
        }) {
            *best = Some(index);
            self.nodes.push(node);
            self.open.push(Reverse((priority.to_bits(), index)));
        }
    }

    /// Backtracks from the node at `end`, which has `beyond` still to go, s.
    fn write(&self, space: &PoseSpace, end: u32, beyond: f32, steps: &mut Vec<Step>) {
        let end = &self.nodes[end as usize];
        let chain =
            std::iter::successors(Some(end), |node| node.motion.map(|_| &self.nodes[node.parent as usize]));
        steps.extend(chain.map(|node| Step {
            pose: pose_of(space, node),
            to_go: beyond + (end.robot.cost - node.robot.cost).0[0],
            gap: node.gap,
        }));
        steps.reverse();
    }
}

/// How much of each of these [`MOTIONS`] is driving, and how much is turning.
#[inline(always)]
fn shares(motions: Lanes) -> [Lanes; 2] {
    let along = -motions.abs() + 1.0;
    let round = (-along.abs() + 1.0).copysign(motions);
    let length = along.hypot(round);
    [along / length, round / length]
}

/// A step from a pose with this `gap` may be so long, m. It is one of three lengths.
fn stride(gap: f32) -> f32 {
    STRIDE * [4.0, 2.0].into_iter().find(|times| gap >= times * ROOMY / 5.0).unwrap_or(1.0)
}

/// Turns an angle into the length that it counts for. A small robot still needs headings that are close together.
fn lever(space: &PoseSpace) -> f32 {
    space.hull.outer_radius.max(0.5)
}

fn pose_of(space: &PoseSpace, node: &Node) -> Pose {
    node.robot.state(&space.window.clearance.lattice.origin).pose
}

/// Cells are small enough for each step to leave its own.
fn cell_of(space: &PoseSpace, Node { robot, gap, .. }: &Node) -> [u16; 4] {
    let (side, yaw) = (0.7 * stride(*gap), robot.sin.0[0].atan2(robot.cos.0[0]) + std::f32::consts::PI);
    [robot.x.0[0] / side, robot.y.0[0] / side, yaw * lever(space) / side, 100.0 * side]
        .map(|index| index as u16)
}
