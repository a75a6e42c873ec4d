//! Driving faster than the [speed rules](crate::safety::SpeedRules) allow, or than the robot could stop at its target from.

use super::{CostTerm, Sample, Setup, Stage};
use crate::geometry::Lanes;

/// Of exceeding the allowed speed by the whole top speed, s per s. It is steep enough that doing so never pays.
pub(super) const RATE: f32 = 10.0;
/// The share of the braking limit that is used on the way into a goal.
const GENTLE: f32 = 0.7;

#[derive(Default)]
pub struct Overspeed {
    /// What the robot may still have at the target, m/s.
    final_speed: f32,
    /// The most that the behavior wants on the way, m/s.
    pace: f32,
    /// For each m/s too fast, s per s.
    rate: f32,
}

impl CostTerm for Overspeed {
    const STAGE: Stage = Stage::Step;

    fn prepare(&mut self, Setup { config, problem, .. }: &Setup) {
        self.rate = RATE / config.robot.max_speed as f32;
        (self.final_speed, self.pace) =
            (problem.target.speed as f32, problem.target.pace.map_or(f32::MAX, |pace| pace as f32));
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let Sample { evaluator, robots, .. } = at;
        let braking = 2.0 * GENTLE * evaluator.accelerations[0];
        let to_stop = (at.to_goal * braking + self.final_speed * self.final_speed).sqrt().min(self.pace);
        let allowed = evaluator.speed_rules.allowed(robots, at.gap, at.time).min(to_stop);
        (robots.v.abs() - allowed).max(0.0) * self.rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn the_lowest_limit_counts() {
        let mut fixture = Fixture::moving(1.0, 0.0);
        fixture.assert_score::<Overspeed>(0.0, |_| ());
        // 3 cm beyond the margin allow 0.25 + 0.03 / 0.06 m/s.
        fixture.assert_score::<Overspeed>(2.5, |at| at.gap = 0.06.into());
        // Braking at 0.7 * 0.95 * 1.5 m/s² over this distance sheds 0.5 m/s.
        fixture.assert_score::<Overspeed>(5.0, |at| at.to_goal = (0.25 / 1.995).into());
        fixture.target.pace = Some(0.9);
        fixture.assert_score::<Overspeed>(1.0, |_| ());
        fixture.is_blind = true;
        fixture.assert_score::<Overspeed>(8.5, |_| ());
    }
}
