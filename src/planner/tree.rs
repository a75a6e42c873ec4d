//! The tree of reachable states that HeAT and its baselines grow. Each edge is one motion held over two knots.

use super::{
    brood::{Brood, Pull},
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
    fn sweep(&self, course: &Course, motions: &Batch, robots: &mut Rollout) {
        vectorized(
            #[inline(always)]
            || *robots = self.robot.lane(0),
        );
        course.advance(robots, motions.commands, self.knot);
        course.advance(robots, motions.commands, self.knot + 1);
    }
}

pub struct Tree {
    pub nodes: Vec<Node>,
    pub motions: Vec<Batch>,
    origin: Pose,
    /// The nodes that may be extended, with their positions in batches for [`Self::nearest`].
    open: Vec<usize>,
    positions: Vec<[Lanes; 2]>,
    /// Nodes that were extended lately, each at its index modulo [`REMEMBERED`], and a brood for each of their batches.
    remembered: [Option<usize>; REMEMBERED],
    broods: Vec<Brood>,
}

impl Tree {
    pub const ROOT: usize = 0;

    pub fn new(config: &Config) -> Self {
        let motions = motion_set(&config.robot.limits(), config.planner.motions);
        Self {
            nodes: Vec::new(),
            remembered: [None; REMEMBERED],
            broods: vec![Brood::default(); REMEMBERED * motions.len()],
            motions,
            origin: Pose::default(),
            open: Vec::new(),
            positions: Vec::new(),
        }
    }

    /// Starts again from the course's root.
    pub fn plant(&mut self, course: &Course) {
        self.origin = course.origin;
        self.remembered.fill(None);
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
        let mut robots = Rollout::default();
        self.nodes[node].sweep(course, &self.motions[batch], &mut robots);
        robots
    }

    /// Extends the open node in `slot` by its best untried safe motion (eq. 17 and 18).
    ///
    /// A child's score is its `price`, which is given the parent and must not change during a plan, and the `pull`.
    /// Batches are swept in the order of an unchecked preview, and only while one could still win.
    #[inline(always)]
    pub fn extend(
        &mut self,
        course: &Course,
        slot: usize,
        pull: &Pull,
        price: impl Fn(&Node, &Rollout) -> Lanes,
    ) -> Option<usize> {
        let (parent, count) = (self.open[slot], self.motions.len());
        let (node, broods) = (&self.nodes[parent], &mut self.broods[parent % REMEMBERED * count..][..count]);
        let rate = |brood: &mut Brood, batch: usize| {
            brood.rate(
                u32::from(node.tried[batch]) | u32::MAX << self.motions[batch].count,
                #[inline(always)]
                |robots| price(node, robots),
            );
        };
        if self.remembered[parent % REMEMBERED].replace(parent) != Some(parent) {
            let start = node.robot.lane(0);
            for (brood, motions) in broods.iter_mut().zip(&self.motions) {
                brood.preview(course, &start, motions, node.knot);
            }
            broods.iter_mut().zip(0..).for_each(|(brood, batch)| rate(brood, batch));
        }

        let mut hopes = Lanes::<MAX_BATCHES>::from(f32::INFINITY);
        hopes.0.iter_mut().zip(&*broods).for_each(|(hope, brood)| *hope = brood.scores(pull).least());
        let best = loop {
            let (batch, hope) = hopes.argmin();
            let brood = &mut broods[batch];
            if hope.is_infinite() || brood.is_swept {
                break hope.is_finite().then(|| (batch, brood.scores(pull).argmin().0));
            }
            node.sweep(course, &self.motions[batch], &mut brood.robots);
            brood.is_swept = true;
            rate(brood, batch);
            hopes.0[batch] = brood.scores(pull).least();
        };
        if best.is_none() || node.tried.iter().map(|lanes| lanes.count_ones()).sum::<u32>() >= MAX_CHILDREN {
            self.positions[slot / WIDTH][0].0[slot % WIDTH] = NOWHERE;
        }
        let (batch, lane) = best?;
        self.nodes[parent].tried[batch] |= 1 << lane;
        broods[batch].prices.0[lane] = f32::INFINITY;
        let robot = broods[batch].robots.lane(lane);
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
