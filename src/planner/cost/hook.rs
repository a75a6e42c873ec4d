//! Cost terms from outside the crate.

use super::Ledger;
use crate::{
    geometry::{Lanes, Point, Pose, Twist},
    planner::evaluator::Evaluator,
    safety::Rollout,
    scene::Frame,
};
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Even a whole path at this rate costs less than touching an obstacle, s per s.
const MAX_RATE: f32 = 100.0;

/// A cost term of the user's own. It shapes the path, and can never make the robot touch an obstacle.
pub trait CostHook: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Its name in the [breakdown](super::CostBreakdown).
    fn name(&self) -> &'static str;

    /// Writes into `rates`, for each state of the `batch`, what a second spent there costs in seconds of travel.
    ///
    /// It is called thousands of times a plan, for states a quarter of a second apart. The rates start at 0, and are
    /// held between 0 and 100. A NaN counts as 100.
    fn score(&self, batch: &StateBatch, rates: &mut [f32]);
}

/// The states of up to 16 candidate paths, all at one moment.
#[non_exhaustive]
pub struct StateBatch<'a> {
    /// Since the plan's start, s.
    pub seconds_ahead: f64,
    odom_from_window: Pose,
    map_from_odom: Pose,
    position: [&'a [f32]; 2],
    heading: [&'a [f32]; 2],
    twist: [&'a [f32]; 2],
}

impl StateBatch<'_> {
    /// Where each robot is, in `frame`.
    pub fn positions(&self, frame: Frame) -> impl Iterator<Item = Point> {
        pairs(self.position).map(self.window_in(frame).transformer())
    }

    /// The unit vector straight ahead of each robot, in `frame`.
    pub fn headings(&self, frame: Frame) -> impl Iterator<Item = Point> {
        pairs(self.heading).map(Pose::new(0.0, 0.0, self.window_in(frame).yaw).transformer())
    }

    /// How each robot moves.
    pub fn twists(&self) -> impl Iterator<Item = Twist> {
        pairs(self.twist).map(|twist| Twist { v: twist.x, w: twist.y })
    }

    fn window_in(&self, frame: Frame) -> Pose {
        match frame {
            Frame::Map => self.map_from_odom.compose(&self.odom_from_window),
            Frame::Odom => self.odom_from_window,
        }
    }
}

fn pairs([first, second]: [&[f32]; 2]) -> impl Iterator<Item = Point> {
    first.iter().zip(second).map(|(first, second)| Point::new((*first).into(), (*second).into()))
}

/// What all hooks cost `robots` that are `seconds_ahead`, over a `span`. It is kept out of the vectorised kernel.
#[inline(never)]
pub fn score_hooks<const N: usize>(
    evaluator: &Evaluator,
    robots: Rollout<N>,
    seconds_ahead: f64,
    span: f32,
    ledger: &mut impl Ledger,
) -> Lanes<N> {
    let batch = StateBatch {
        seconds_ahead,
        odom_from_window: evaluator.origin,
        map_from_odom: evaluator.odom_in_map,
        position: [&robots.x.0, &robots.y.0],
        heading: [&robots.cos.0, &robots.sin.0],
        twist: [&robots.v.0, &robots.w.0],
    };
    evaluator.hooks.iter().fold(Lanes::default(), |sum, hook| {
        let mut rates = Lanes::<N>::default();
        hook.score(&batch, &mut rates.0);
        let cost = rates.min(MAX_RATE).max(0.0) * robots.live * span;
        ledger.book(|breakdown| breakdown.hook(hook.name()), cost);
        sum + cost
    })
}
