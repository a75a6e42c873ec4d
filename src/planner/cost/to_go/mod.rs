//! The time still to go from a path's end: the field, which assumes a robot at speed and facing the right way, and what
//! this robot loses by being neither.

mod hybrid_path;
mod time_axis;

use super::{CostTerm, Sample, Setup, Stage};
use crate::{field::SpaceTime, geometry::Lanes};

/// Time beyond the horizon weighs more than time within it, or hard places and crowds would be put off for ever.
const URGENCY: f32 = 1.5;
/// A turn under way counts as made for this long, besides what it takes to brake, s.
const TURN_LEAD: f32 = 0.1;
/// The share of a large turn's time that is lost, since the robot sets off before the turn ends.
const TURN_SHARE: f32 = 0.85;

#[derive(Default)]
pub struct ToGo {
    hybrid_path: hybrid_path::HybridPath,
    /// How much people will delay the robot.
    time_axis: SpaceTime,
}

impl CostTerm for ToGo {
    const STAGE: Stage = Stage::End;

    fn prepare(&mut self, setup @ Setup { config, problem, hull, .. }: &Setup) {
        let origin = &problem.window.clearance.lattice.origin;
        self.hybrid_path.lay_out(
            problem.hybrid_path,
            origin,
            hull.outer_radius,
            config.robot.max_speed as f32,
        );
        time_axis::solve(setup, &mut self.time_axis);
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let Sample { evaluator, robots, .. } = at;
        let (time, bearing, ahead) = evaluator.bearing(robots);
        if evaluator.has_hybrid_path() {
            return self.hybrid_path.to_go(robots, time) * URGENCY;
        }
        let carried = robots.w * (robots.w.abs() * (0.5 / evaluator.accelerations[1]) + TURN_LEAD);
        let angle = (bearing - carried).abs();
        // A small turn is made on the move for almost nothing; a large one costs its whole time.
        let turning = angle.squared() / (angle + 1.0) * (TURN_SHARE / evaluator.turn_rate);
        let top = evaluator.speeds[1];
        let speeding_up = (-robots.v * ahead + top).squared() * (0.5 / (evaluator.accelerations[0] * top));
        let delay = self.time_axis.delay(robots.x, robots.y, at.knot) * robots.live;
        time * URGENCY + delay + turning + speeding_up * time.min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn a_robot_at_rest_and_askew_has_further_to_go() {
        // 4.85 m at 1 m/s. Speeding up at 1.425 m/s² loses 1 / 2.85 s, and a turn of 1 rad 0.5 * 0.85 / 1.57 s.
        for (speed, yaw, lost) in [(1.0, 0.0, 0.0), (0.0, 0.0, 0.351), (0.0, 1.0, 0.622)] {
            let mut fixture = Fixture::moving(speed, 0.0);
            fixture.robot.pose.yaw = yaw;
            let score = fixture.score::<ToGo>(|_| ());
            assert!((score - 1.5 * 4.85 - lost).abs() < 0.03, "{score} at {speed} m/s and {yaw} rad");
        }
    }
}
