//! Inevitable collision states (Hebecker and Ortmeier 2015, II.C.3): braking straight on, hard left and hard right all
//! exceed the risk limit before the robot stops.

use super::{CostTerm, Sample, Stage};
use crate::{geometry::Lanes, planner::evaluator::KNOT};

/// A slower robot has stopped, m/s.
const STOPPED: f32 = 1e-3;

#[derive(Default)]
pub struct InevitableCollision;

impl CostTerm for InevitableCollision {
    const STAGE: Stage = Stage::Commitment;

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let (evaluator, options) = (at.evaluator, &at.evaluator.config().people);
        let (steps, limit) = (evaluator.clock.steps, options.risk_limit as f32);
        let dt = KNOT as f32 / steps as f32;
        let mut least = Lanes::from(f32::MAX);
        for turn in [0.0, evaluator.turn_rate, -evaluator.turn_rate] {
            let (mut braking, mut worst, mut slice) = (*at.robots, Lanes::default(), at.knot * steps);
            while (-braking.v.abs() * braking.live).any_below(-STOPPED)
                && !evaluator.hazards.in_slice(slice).is_empty()
            {
                let is_moving = Lanes::from(STOPPED).below(braking.v.abs());
                let [dv, dw] = evaluator.change(&braking, [0.0.into(), turn.into()], dt);
                braking.step(dv, dw, dt);
                worst = worst.max(evaluator.hazards.danger(slice, &braking).risk * is_moving);
                slice += 1;
            }
            least = least.min(worst);
            if !(-least).any_below(-limit) {
                return Lanes::default();
            }
        }
        (least - limit).max(0.0) * options.risk_cost(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn only_a_robot_that_cannot_brake_short_of_someone_pays() {
        // From 1 m/s it rolls 0.35 m, and touches from 0.49 m off. A sure touch costs (1 - 0.05) * 11.
        let score = |speed, x| {
            Fixture::moving(speed, 0.0).with_person([x, 0.0], [0.0, 0.0]).score::<InevitableCollision>(|_| ())
        };
        assert!((score(1.0, 0.55) - 10.45).abs() < 0.05, "{}", score(1.0, 0.55));
        assert_eq!([score(1.0, 1.2), score(0.0, 0.55)], [0.0; 2]);
    }
}
