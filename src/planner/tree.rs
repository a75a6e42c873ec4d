//! The tree of reachable states that HeAT and its baselines grow. Each edge is one motion held over two knots.

use super::{
    candidate::Candidate,
    course::Course,
    motions::{Batch, motion_set},
};
use crate::{
    config::Config,
    geometry::{Lanes, Point, Pose, WIDTH, vectorized},
    safety::Rollout,
};

/// The most batches that a motion set makes.
const MAX_BATCHES: usize = 12;
/// A node that has had this many children is in a dead end, or has been explored enough.
const MAX_CHILDREN: u32 = 12;
/// Where a retired node is put, so that it is never the nearest.
const NOWHERE: f32 = 1e15;

pub struct Node {
    pub robot: Rollout<1>,
    pub knot: usize,
    parent: usize,
    /// For the two spans from the parent.
    commands: [[f32; 2]; 2],
    /// A bit for each lane of each batch that has been tried from here.
    tried: [u16; MAX_BATCHES],
}

pub struct Tree {
    pub nodes: Vec<Node>,
    pub motions: Vec<Batch>,
    origin: Pose,
    /// The nodes that may be extended, with their positions in batches for [`Self::nearest`].
    open: Vec<usize>,
    positions: Vec<[Lanes; 2]>,
}

impl Tree {
    pub const ROOT: usize = 0;

    pub fn new(config: &Config) -> Self {
        let motions = motion_set(&config.robot.limits(), config.planner.motions);
        Self { nodes: Vec::new(), motions, origin: Pose::default(), open: Vec::new(), positions: Vec::new() }
    }

    /// Starts again from the course's root.
    pub fn plant(&mut self, course: &Course) {
        self.origin = course.origin;
        self.nodes.clear();
        self.nodes.push(Node {
            robot: course.root,
            knot: 0,
            parent: Self::ROOT,
            commands: Default::default(),
            tried: Default::default(),
        });
        self.reopen(course, Self::ROOT);
    }

    /// Whether a path ends at this node: at the target, the window's edge or the horizon.
    pub fn is_end(&self, course: &Course, node: usize) -> bool {
        !self.nodes[node].robot.is_live() || self.nodes[node].knot >= course.knots
    }

    pub fn add(&mut self, parent: usize, commands: [[f32; 2]; 2], robot: Rollout<1>) -> usize {
        self.nodes.push(Node {
            robot,
            knot: self.nodes[parent].knot + 2,
            parent,
            commands,
            tried: Default::default(),
        });
        self.nodes.len() - 1
    }

    /// Adds the edge that `commands` make from `parent`, if it is safe and the path has not ended.
    pub fn try_add(&mut self, course: &Course, parent: usize, commands: [[f32; 2]; 2]) -> Option<usize> {
        let Node { mut robot, knot, .. } = self.nodes[parent];
        for (span, command) in commands.iter().enumerate() {
            course.advance(&mut robot, command.map(Lanes::from), knot + span);
        }
        (robot.is_safe() && !self.is_end(course, parent)).then(|| self.add(parent, commands, robot))
    }

    /// Adds `edges` one after another from the root for as long as they are safe, and returns the last node.
    pub fn add_chain(&mut self, course: &Course, edges: impl Iterator<Item = [[f32; 2]; 2]>) -> usize {
        let mut node = Self::ROOT;
        for commands in edges {
            let Some(child) = self.try_add(course, node, commands) else { break };
            node = child;
        }
        node
    }

    /// Adds the edge of one `lane` of a batch that [`Self::sweep`] gave.
    pub fn add_lane(&mut self, parent: usize, batch: usize, robots: &Rollout, lane: usize) -> usize {
        self.add(parent, [self.motions[batch].commands.map(|part| part.0[lane]); 2], robots.lane(lane))
    }

    /// Where each motion of a batch leads from `node` (eq. 15).
    pub fn sweep(&self, course: &Course, node: usize, batch: usize) -> Rollout {
        let (mut robots, knot) = (self.nodes[node].robot.lane(0), self.nodes[node].knot);
        course.advance(&mut robots, self.motions[batch].commands, knot);
        course.advance(&mut robots, self.motions[batch].commands, knot + 1);
        robots
    }

    /// Extends the open node nearest to `target` by its untried safe motion of least `score` (eq. 17 and 18).
    ///
    /// `score` is given the parent and a batch of its children. Batches are swept in the order of an unchecked
    /// preview, and only while one could still win.
    #[inline(always)]
    pub fn extend(
        &mut self,
        course: &Course,
        slot: usize,
        score: impl Fn(&Rollout<1>, &Rollout) -> Lanes,
    ) -> Option<usize> {
        let parent = self.open[slot];
        let Node { robot, knot, tried, .. } = self.nodes[parent];
        let barred = |batch: usize| {
            let mask = u32::from(tried[batch]) | u32::MAX << self.motions[batch].count;
            Lanes::from_fn(|lane| if mask >> lane & 1 == 1 { f32::INFINITY } else { 0.0 })
        };
        let mut hopes = Lanes::<MAX_BATCHES>::from(f32::INFINITY);
        vectorized(
            #[inline(always)]
            || {
                for (batch, motions) in self.motions.iter().enumerate() {
                    hopes.0[batch] = (score(&robot, &course.preview(robot.lane(0), motions.commands, knot))
                        + barred(batch))
                    .least();
                }
            },
        );

        let (mut best, mut least) = (None, f32::INFINITY);
        while let Some((batch, _)) = Some(hopes.argmin()).filter(|(_, hope)| *hope < least) {
            hopes.0[batch] = f32::INFINITY;
            let robots = self.sweep(course, parent, batch);
            let (lane, value) = vectorized(
                #[inline(always)]
                || (score(&robot, &robots) + barred(batch) + Course::penalty(&robots) * 1e6).argmin(),
            );
            if value < least && robots.fault.0[lane] == 0.0 {
                (best, least) = (Some((batch, lane, robots.lane::<1>(lane))), value);
            }
        }
        if best.is_none() || tried.iter().map(|lanes| lanes.count_ones()).sum::<u32>() >= MAX_CHILDREN {
            self.positions[slot / WIDTH][0].0[slot % WIDTH] = NOWHERE;
        }
        let (batch, lane, robot) = best?;
        self.nodes[parent].tried[batch] |= 1 << lane;
        let child = self.add(parent, [self.motions[batch].commands.map(|part| part.0[lane]); 2], robot);
        self.open_up(course, child);
        Some(child)
    }

    /// The slot of the open node nearest to `target`, for [`Self::extend`]; `None` once all have retired.
    pub fn nearest(&self, target: [f32; 2]) -> Option<usize> {
        vectorized(
            #[inline(always)]
            || {
                let (mut least, mut batches) = (Lanes::<WIDTH>::from(NOWHERE), Lanes::<WIDTH>::default());
                for (batch, [x, y]) in self.positions.iter().enumerate() {
                    let distance = (*x - target[0]).squared() + (*y - target[1]).squared();
                    batches = batches.max(distance.below(least) * batch as f32);
                    least = least.min(distance);
                }
                let (lane, distance) = least.argmin();
                (distance < NOWHERE).then(|| batches.0[lane] as usize * WIDTH + lane)
            },
        )
    }

    /// The node in a slot that [`Self::nearest`] gave.
    pub fn node_in(&self, slot: usize) -> &Node {
        &self.nodes[self.open[slot]]
    }

    /// Leaves only `node` and its ancestors open.
    pub fn reopen(&mut self, course: &Course, mut node: usize) {
        self.open.clear();
        self.positions.clear();
        while node != Self::ROOT {
            self.open_up(course, node);
            node = self.nodes[node].parent;
        }
        self.open_up(course, Self::ROOT);
    }

    pub fn open_nodes(&self) -> impl Iterator<Item = usize> {
        self.open.iter().copied()
    }

    /// Lets `node` be extended, unless a path ends there.
    pub fn open_up(&mut self, course: &Course, node: usize) {
        if self.is_end(course, node) {
            return;
        }
        let (slot, robot) = (self.open.len(), &self.nodes[node].robot);
        self.open.push(node);
        self.positions.resize(slot / WIDTH + 1, [NOWHERE.into(); 2]);
        let [x, y] = &mut self.positions[slot / WIDTH];
        (x.0[slot % WIDTH], y.0[slot % WIDTH]) = (robot.x.0[0], robot.y.0[0]);
    }

    /// Backtracks from `node` to the root (section 3.6).
    pub fn extract(&self, course: &Course, mut node: usize, candidate: &mut Candidate) {
        candidate.commands.clear();
        while node != Self::ROOT {
            candidate.commands.extend(self.nodes[node].commands.iter().rev());
            node = self.nodes[node].parent;
        }
        candidate.commands.reverse();
        candidate.evaluate(course);
    }

    pub fn edges(&self) -> Vec<[Point; 2]> {
        let to_frame = self.origin.transformer();
        let edge = |node: &Node| [&self.nodes[node.parent], node].map(|end| to_frame(end.robot.position()));
        self.nodes.iter().skip(1).map(edge).collect()
    }
}
