//! The cost of passing near someone at speed, in seconds per second.

use super::Evaluator;
use crate::{
    geometry::Lanes,
    safety::{NEAR_PASS, Rollout},
};

/// The cost is whole at the first gap between footprint and body, and nothing from the second on, m.
const NEAR: [f32; 2] = [0.15, NEAR_PASS];
/// A pass at this speed is free, m/s.
const GENTLE: f32 = 0.3;
/// For each m/s above that.
const PRICE: f32 = 20.0;
/// Further ahead, forecasts are too rough to say how near a pass will be, s.
const FORESIGHT: f32 = 2.5;

impl Evaluator<'_> {
    /// For robots that are `gap` from the nearest person's forecast, `time` ahead.
    #[inline(always)]
    pub(super) fn near_pass<const N: usize>(
        &self,
        robots: &Rollout<N>,
        gap: Lanes<N>,
        time: f32,
    ) -> Lanes<N> {
        let nearness = ((-gap + NEAR[1]) / (NEAR[1] - NEAR[0])).clamp(0.0, 1.0);
        (robots.v.abs() - GENTLE).max(0.0) * nearness * (PRICE * (1.0 - time / FORESIGHT).max(0.0))
    }
}
