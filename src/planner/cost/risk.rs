//! The chance of touching someone, from their probability sections (Hebecker and Ortmeier 2015).

use super::{CostTerm, Sample, Setup, Stage};
use crate::{geometry::Lanes, safety::Danger};

/// Each point of risk over the limit costs this many times the usual. That is a cost and not a fault, so that with no
/// safe motion left, the cheapest path is still the one of least risk and harm.
const OVER_LIMIT: f32 = 4.0;
/// Later plans steer away from a small risk, and often cannot from a large one, such as a gap between two people.
/// So the cost of each point of risk rises by this for each whole unit.
const ENTRAPMENT: f32 = 14.0;
/// People steer round a robot that has made room, so this share of the risk is waived for one that rests by a wall.
const WAIVED: f32 = 0.7;
/// The robot is by a wall up to this gap, m.
const BY_A_WALL: f32 = 0.2;
/// The robot is in the open from this gap on, m.
const IN_THE_OPEN: f32 = 0.5;

#[derive(Default)]
pub struct Risk {
    /// The share of the usual cost that risks within the limit have.
    caution: f32,
}

impl CostTerm for Risk {
    const STAGE: Stage = Stage::NearPeople;

    fn prepare(&mut self, setup: &Setup) {
        self.caution = setup.problem.caution as f32;
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let gap = at.clearance - at.evaluator.hull.outer_radius;
        let is_aside = ((-gap + IN_THE_OPEN) / (IN_THE_OPEN - BY_A_WALL)).clamp(0.0, 1.0);
        let share_left = (at.robots.v.abs() / at.evaluator.speeds[1] - 1.0) * is_aside * WAIVED + 1.0;
        self.cost_of(&Danger { rate: at.danger.rate * share_left, ..at.danger }, at)
    }
}

impl Risk {
    /// What a `danger` costs at the time of a sample, s per s.
    #[inline(always)]
    pub fn cost_of<const N: usize>(&self, danger: &Danger<N>, at: &Sample<N>) -> Lanes<N> {
        let options = &at.evaluator.config().people;
        let mut cost = (danger.rate + danger.harm * options.harm_weight as f32)
            * (danger.risk * ENTRAPMENT + 1.0)
            * self.caution;
        if at.time <= options.risk_time as f32 {
            cost += (danger.risk - options.risk_limit as f32).max(0.0) * OVER_LIMIT;
        }
        cost * options.risk_cost(at.time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    fn meet(at: &mut Sample<1>) {
        (at.danger.risk, at.danger.rate, at.danger.harm) = (0.1.into(), 0.2.into(), 0.1.into());
    }

    #[test]
    fn risk_costs_less_later_by_a_wall_and_with_less_caution() {
        // (0.2 + 0.3 * 0.1) * (1 + 14 * 0.1) is 0.552, and the part over the limit adds 4 * 0.05.
        let mut fixture = Fixture::moving(0.0, 0.0);
        fixture.assert_score::<Risk>(11.0 * 0.752, meet);
        fixture.assert_score::<Risk>(5.5 * 0.552, |at| {
            meet(at);
            at.time = 2.2;
        });
        fixture.assert_score::<Risk>(11.0 * (0.09 * 2.4 + 0.2), |at| {
            meet(at);
            at.clearance = 0.4.into();
        });
        fixture.caution = 0.5;
        fixture.assert_score::<Risk>(11.0 * 0.476, meet);
    }
}
