//! Backing into unseen space once the safety gate allows no more of it.
//!
//! By overspeed alone a slow creep would still pay, and the robot would then stand at the gate and never turn round.

use super::{CostTerm, Sample, Setup, Stage};
use crate::geometry::Lanes;

/// The gate refuses such a motion, so even a moment of it must cost more than turning round.
const RATE: f32 = 100.0;

#[derive(Default)]
pub struct BlindReverse {
    is_forbidden: bool,
}

impl CostTerm for BlindReverse {
    const STAGE: Stage = Stage::Step;

    fn prepare(&mut self, Setup { problem, .. }: &Setup) {
        self.is_forbidden = problem.reversing.into_unseen == 0.0;
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        if self.is_forbidden {
            at.evaluator.speed_rules.backs_blind(at.robots) * RATE
        } else {
            Lanes::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn the_least_creep_costs_in_full_but_only_where_it_is_forbidden() {
        for (speed, allowed, expected) in [(-0.01, 0.0, 100.0), (0.01, 0.0, 0.0), (-0.01, 0.15, 0.0)] {
            let mut fixture = Fixture::moving(speed, 0.0);
            (fixture.is_blind, fixture.reversing.into_unseen) = (true, allowed);
            fixture.assert_score::<BlindReverse>(expected, |_| ());
        }
    }
}
