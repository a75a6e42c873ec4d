//! Driving near obstacles: the field's own slowness, so that edges and field agree, and a little more for the cushion
//! and for reversing.

use super::{CostTerm, Sample, Setup, Stage};
use crate::{geometry::Lanes, planner::evaluator::CUSHION};

/// The extra slowness of driving backward. It is low enough for backing out of a dead end to pay.
const REVERSING: f32 = 0.6;
/// The same among people. It is high, since backing away from someone only puts off meeting them.
const REVERSING_AMONG_PEOPLE: f32 = 3.0;
/// The extra slowness of moving at the margin, inside the cushion.
const SQUEEZE: f32 = 2.0;

#[derive(Default)]
pub struct Clearance {
    margin: f32,
    reversing: f32,
    /// At top speed, s/m.
    per_metre: f32,
}

impl CostTerm for Clearance {
    const STAGE: Stage = Stage::Step;

    fn prepare(&mut self, Setup { config, hazards, .. }: &Setup) {
        self.per_metre = 1.0 / config.robot.max_speed as f32;
        self.margin = config.safety.margin as f32;
        self.reversing = if hazards.is_empty() { REVERSING } else { REVERSING_AMONG_PEOPLE };
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let Sample { evaluator, robots, .. } = at;
        let squeeze = ((-at.gap + self.margin) * (1.0 / CUSHION) + 1.0).clamp(0.0, 2.0).squared();
        let slowness =
            evaluator.window.speed.slowness(at.clearance) - 1.0 + robots.v.below(0.0) * self.reversing;
        (slowness * robots.v.abs() + squeeze * evaluator.hull.pace(robots) * SQUEEZE) * self.per_metre
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn open_ground_is_free_and_half_the_comfort_gap_is_not() {
        Fixture::moving(0.6, 0.0).assert_score::<Clearance>(0.0, |_| ());
        // 0.5² * (1 / 0.3 - 1) * 0.6 m/s.
        Fixture::moving(0.6, 0.0).assert_score::<Clearance>(0.35, |at| at.clearance = (0.25 + 0.175).into());
        // Half way into the cushion, 0.5² * 2 * 0.6 m/s.
        Fixture::moving(0.6, 0.0).assert_score::<Clearance>(0.3, |at| at.gap = 0.055.into());
        Fixture::moving(-0.2, 0.0).assert_score::<Clearance>(0.12, |_| ());
    }
}
