//! The children that one batch of motions would give a node of the tree.
//!
//! Each step is vectorized on its own. Where two are joined, the compiler takes the batch apart.

use super::{evaluator::Evaluator, motions::Batch};
use crate::{
    geometry::{Lanes, vectorized},
    safety::Rollout,
};

/// The draw towards one random point.
pub struct SampleBias {
    pub target: [f32; 2],
    /// The cost of each metre from it.
    pub weight: f32,
}

impl SampleBias {
    #[inline(always)]
    pub fn on<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        (robots.x - self.target[0]).hypot(robots.y - self.target[1]) * self.weight
    }
}

/// It is aligned so that no batch of numbers lies across two cache lines.
#[derive(Clone, Default)]
#[repr(align(64))]
pub struct ChildBatch {
    pub robots: Rollout,
    /// Infinite for a motion that has been tried or is unsafe.
    pub costs: Lanes,
    /// Until it is, the robots are only a preview, and none may be driven.
    pub is_swept: bool,
}

impl ChildBatch {
    pub fn preview(&mut self, evaluator: &Evaluator, start: &Rollout, motions: &Batch, knot: usize) {
        self.is_swept = false;
        vectorized(
            #[inline(always)]
            || self.robots = evaluator.preview(*start, motions.commands, knot),
        );
    }

    /// Gives each child its `cost`, but for the lanes whose bits are set in `barred`.
    #[inline(always)]
    pub fn rate(&mut self, barred: u32, cost: impl Fn(&Rollout) -> Lanes) {
        vectorized(
            #[inline(always)]
            || {
                let costs = cost(&self.robots);
                self.costs = Lanes::from_fn(|lane| {
                    let is_open = (barred & 1 << lane == 0) & (self.robots.fault.0[lane] == 0.0);
                    if is_open { costs.0[lane] } else { f32::INFINITY }
                });
            },
        );
    }

    pub fn scores(&self, sample_bias: &SampleBias) -> Lanes {
        vectorized(
            #[inline(always)]
            || self.costs + sample_bias.on(&self.robots),
        )
    }
}
