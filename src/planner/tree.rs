//! The tree of reachable states that HeAT and its baselines grow. Each edge is one motion held over two knots.

use super::{
    candidate::Candidate,
    child_batch::{ChildBatch, SampleBias},
    evaluator::Evaluator,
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
/// Nearly half of all extensions start from a node that has had one, so the work is kept for this many nodes.
const REMEMBERED: usize = 64;

pub struct Node {
    pub robot: Rollout<1>,
    pub knot: usize,
    parent: usize,
    /// For the two spans from the parent.
    commands: [[f32; 2]; 2],
    /// A bit for each lane of each batch that has been tried from here.
    tried: [u16; MAX_BATCHES],
}

impl Node {
    /// It works in the memory of `robots`, since a batch is large to copy.
    fn sweep(&self, evaluator: &Evaluator, motions: &Batch, robots: &mut Rollout) {
        vectorized(
            #[inline(always)]
            || *robots = self.robot.lane(0),
        );
        evaluator.advance(robots, motions.commands, self.knot);
        evaluator.advance(robots, motions.commands, self.knot + 1);
    }
}

pub struct Tree {
    pub nodes: Vec<Node>,
    pub motions: Vec<Batch>,
    origin: Pose,
    /// The nodes that may be extended, with their positions in batches for [`Self::nearest`].
    open: Vec<usize>,
    positions: Vec<[Lanes; 2]>,
    /// Nodes that were extended lately, each at its index modulo [`REMEMBERED`], and the children of each of their batches.
    remembered: [Option<usize>; REMEMBERED],
    child_batches: Vec<ChildBatch>,
}

impl Tree {
    pub const ROOT: usize = 0;

    pub fn new(config: &Config) -> Self {
        let motions = motion_set(&config.robot.limits(), config.planner.motions);
        Self {
            nodes: Vec::new(),
            remembered: [None; REMEMBERED],
            child_batches: vec![ChildBatch::default(); REMEMBERED * motions.len()],
            motions,
            origin: Pose::default(),
            open: Vec::new(),
            positions: Vec::new(),
        }
    }

    /// Starts again from the evaluator's root.
    pub fn plant(&mut self, evaluator: &Evaluator) {
        self.origin = evaluator.origin;
        self.remembered.fill(None);
        self.nodes.clear();
        self.nodes.push(Node {
            robot: evaluator.root,
            knot: 0,
            parent: Self::ROOT,
            commands: Default::default(),
            tried: Default::default(),
        });
        self.reopen(evaluator, Self::ROOT);
    }

    /// Whether a path ends at this node: at the target, the window's edge or the horizon.
    pub fn is_end(&self, evaluator: &Evaluator, node: usize) -> bool {
        !self.nodes[node].robot.is_live() || self.nodes[node].knot >= evaluator.knots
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
    pub fn try_add(
        &mut self,
        evaluator: &Evaluator,
        parent: usize,
        commands: [[f32; 2]; 2],
    ) -> Option<usize> {
        let Node { mut robot, knot, .. } = self.nodes[parent];
        for (span, command) in commands.iter().enumerate() {
            evaluator.advance(&mut robot, command.map(Lanes::from), knot + span);
        }
        (robot.is_safe() && !self.is_end(evaluator, parent)).then(|| self.add(parent, commands, robot))
    }

    /// Adds `edges` one after another from the root for as long as they are safe, and returns the last node.
    pub fn add_chain(&mut self, evaluator: &Evaluator, edges: impl Iterator<Item = [[f32; 2]; 2]>) -> usize {
        let mut node = Self::ROOT;
        for commands in edges {
            let Some(child) = self.try_add(evaluator, node, commands) else { break };
            node = child;
        }
        node
    }

    /// Adds the edge of one `lane` of a batch that [`Self::sweep`] gave.
    pub fn add_lane(&mut self, parent: usize, batch: usize, robots: &Rollout, lane: usize) -> usize {
        self.add(parent, [self.motions[batch].commands.map(|part| part.0[lane]); 2], robots.lane(lane))
    }

    /// Where each motion of a batch leads from `node` (eq. 15).
    pub fn sweep(&self, evaluator: &Evaluator, node: usize, batch: usize) -> Rollout {
        let mut robots = Rollout::default();
        self.nodes[node].sweep(evaluator, &self.motions[batch], &mut robots);
        robots
    }

    /// Extends the open node in `slot` by its best untried safe motion (eq. 17 and 18).
    ///
    /// A child's score is its `cost`, which is given the parent and must not change during a plan, and the `sample_bias`.
    /// Batches are swept in the order of an unchecked preview, and only while one could still win.
    #[inline(always)]
    pub fn extend(
        &mut self,
        evaluator: &Evaluator,
        slot: usize,
        sample_bias: &SampleBias,
        cost: impl Fn(&Node, &Rollout) -> Lanes,
    ) -> Option<usize> {
        let (parent, count) = (self.open[slot], self.motions.len());
        let (node, child_batches) =
            (&self.nodes[parent], &mut self.child_batches[parent % REMEMBERED * count..][..count]);
        let rate = |children: &mut ChildBatch, batch: usize| {
            children.rate(
                u32::from(node.tried[batch]) | u32::MAX << self.motions[batch].count,
                #[inline(always)]
                |robots| cost(node, robots),
            );
        };
        if self.remembered[parent % REMEMBERED].replace(parent) != Some(parent) {
            let start = node.robot.lane(0);
            for (children, motions) in child_batches.iter_mut().zip(&self.motions) {
                children.preview(evaluator, &start, motions, node.knot);
            }
            child_batches.iter_mut().zip(0..).for_each(|(children, batch)| rate(children, batch));
        }

        let mut hopes = Lanes::<MAX_BATCHES>::from(f32::INFINITY);
        hopes
            .0
            .iter_mut()
            .zip(&*child_batches)
            .for_each(|(hope, children)| *hope = children.scores(sample_bias).least());
        let best = loop {
            let (batch, hope) = hopes.argmin();
            let children = &mut child_batches[batch];
            if hope.is_infinite() || children.is_swept {
                break hope.is_finite().then(|| (batch, children.scores(sample_bias).argmin().0));
            }
            node.sweep(evaluator, &self.motions[batch], &mut children.robots);
            children.is_swept = true;
            rate(children, batch);
            hopes.0[batch] = children.scores(sample_bias).least();
        };
        if best.is_none() || node.tried.iter().map(|lanes| lanes.count_ones()).sum::<u32>() >= MAX_CHILDREN {
            self.positions[slot / WIDTH][0].0[slot % WIDTH] = NOWHERE;
        }
        let (batch, lane) = best?;
        self.nodes[parent].tried[batch] |= 1 << lane;
        child_batches[batch].costs.0[lane] = f32::INFINITY;
        let robot = child_batches[batch].robots.lane(lane);
        let child = self.add(parent, [self.motions[batch].commands.map(|part| part.0[lane]); 2], robot);
        self.open_up(evaluator, child);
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
    pub fn reopen(&mut self, evaluator: &Evaluator, mut node: usize) {
        self.open.clear();
        self.positions.clear();
        while node != Self::ROOT {
            self.open_up(evaluator, node);
            node = self.nodes[node].parent;
        }
        self.open_up(evaluator, Self::ROOT);
    }

    pub fn open_nodes(&self) -> impl Iterator<Item = usize> {
        self.open.iter().copied()
    }

    /// Lets `node` be extended, unless a path ends there.
    pub fn open_up(&mut self, evaluator: &Evaluator, node: usize) {
        if self.is_end(evaluator, node) {
            return;
        }
        let (slot, robot) = (self.open.len(), &self.nodes[node].robot);
        self.open.push(node);
        self.positions.resize(slot / WIDTH + 1, [NOWHERE.into(); 2]);
        let [x, y] = &mut self.positions[slot / WIDTH];
        (x.0[slot % WIDTH], y.0[slot % WIDTH]) = (robot.x.0[0], robot.y.0[0]);
    }

    /// Backtracks from `node` to the root (section 3.6).
    pub fn extract(&self, evaluator: &Evaluator, mut node: usize, candidate: &mut Candidate) {
        candidate.commands.clear();
        while node != Self::ROOT {
            candidate.commands.extend(self.nodes[node].commands.iter().rev());
            node = self.nodes[node].parent;
        }
        candidate.commands.reverse();
        candidate.evaluate(evaluator);
    }

    pub fn edges(&self) -> Vec<[Point; 2]> {
        let to_frame = self.origin.transformer();
        let edge = |node: &Node| [&self.nodes[node.parent], node].map(|end| to_frame(end.robot.position()));
        self.nodes.iter().skip(1).map(edge).collect()
    }
}
