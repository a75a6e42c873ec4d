//! The risk for a robot that follows someone. It minds driving at people more than their coming near, since a follower
//! that fled from every queue would lose its leader.

use super::{CostTerm, Sample, Setup, Stage};
use crate::{geometry::Lanes, safety::Danger};

/// The share of a risk that counts although the robot does not drive at the person.
const PASSIVE: f32 = 0.06;
/// The share that is added for each m/s of driving at the person.
const ACTIVE: f32 = 2.0;

#[derive(Default)]
pub struct FollowingRisk(super::risk::Risk);

impl CostTerm for FollowingRisk {
    const STAGE: Stage = Stage::NearPeople;

    fn prepare(&mut self, setup: &Setup) {
        self.0.prepare(setup);
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let (Danger { risk, rate, .. }, active) = (at.danger, at.danger.harm * ACTIVE);
        self.0.cost_of(
            &Danger { risk: risk * PASSIVE + active, rate: rate * PASSIVE + active, ..at.danger },
            at,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn driving_at_someone_costs_far_more_than_their_coming_near() {
        // With no harm, 11 * 0.03 * (1 + 14 * 0.03). With 0.1, 11 * ((0.23 + 0.03) * (1 + 14 * 0.23) + 4 * 0.18).
        for (harm, expected) in [(0.0, 0.4686), (0.1, 19.9892)] {
            Fixture::moving(0.0, 0.0).assert_score::<FollowingRisk>(expected, |at| {
                (at.danger.risk, at.danger.rate, at.danger.harm) = (0.5.into(), 0.5.into(), harm.into());
            });
        }
    }
}
