//! Changes of turn rate (MW, eq. 23 of Ardiyanto and Miura 2012), and their like for speed.

use super::{CostTerm, Sample, Setup, Stage};
use crate::geometry::Lanes;

/// A change from rest to top speed counts as much as this change of turn rate, rad/s.
const FULL_THROTTLE: f32 = 0.5;

#[derive(Default)]
pub struct SteeringEffort {
    /// For each rad/s, s.
    seconds: f32,
    /// rad/s for each m/s.
    per_speed: f32,
}

impl CostTerm for SteeringEffort {
    const STAGE: Stage = Stage::Change;

    fn prepare(&mut self, Setup { config, .. }: &Setup) {
        (self.seconds, self.per_speed) =
            (config.heat.work_weight as f32, FULL_THROTTLE / config.robot.max_speed as f32);
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let [dv, dw] = at.change;
        (dw.abs() + dv.abs() * self.per_speed) * self.seconds
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn changes_either_way_add_up() {
        // (1 + 0.4 * 0.5) * 0.3.
        Fixture::moving(0.0, 0.0)
            .assert_score::<SteeringEffort>(0.36, |at| at.change = [0.4.into(), (-1.0).into()]);
    }
}
