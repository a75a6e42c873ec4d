//! Passing near someone at speed.

use super::{CostTerm, Sample, Setup, Stage};
use crate::{geometry::Lanes, safety::NEAR_PASS};

/// The cost is whole up to this gap between footprint and body, and ends at [`NEAR_PASS`], m.
pub(super) const BRUSH: f32 = 0.15;
/// A pass at this speed is free, m/s.
pub(super) const GENTLE: f32 = 0.3;
/// For each m/s above that, s per s.
pub(super) const RATE: f32 = 20.0;
/// Further ahead, forecasts are too rough to say how near a pass will be, s.
const FORESIGHT: f32 = 2.5;

#[derive(Default)]
pub struct NearPass {
    /// The part of the gap that hazards count as touching, m.
    margin: f32,
}

impl CostTerm for NearPass {
    const STAGE: Stage = Stage::NearPeople;

    fn prepare(&mut self, setup: &Setup) {
        self.margin = setup.config.people.margin as f32;
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let nearness = ((-(at.danger.gap + self.margin) + NEAR_PASS) / (NEAR_PASS - BRUSH)).clamp(0.0, 1.0);
        (at.robots.v.abs() - GENTLE).max(0.0) * nearness * (RATE * (1.0 - at.time / FORESIGHT).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn a_pass_is_free_if_it_is_slow_or_wide() {
        // 0.5 m/s too fast, at half the nearness and half the foresight.
        for (speed, gap, expected) in [(0.8, 0.235, 2.5), (0.3, 0.0, 0.0), (0.8, 0.36, 0.0)] {
            Fixture::moving(speed, 0.0)
                .assert_score::<NearPass>(expected, |at| (at.danger.gap, at.time) = (gap.into(), 1.25));
        }
    }
}
