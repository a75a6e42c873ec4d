//! Heading along a flow of quick walkers. Someone who overtakes from straight behind is never seen by a 270° laser, so
//! the robot drives at a slant.

use super::{CostTerm, Sample, Setup, Stage};
use crate::geometry::Lanes;

/// The sine of the angle to the flow from which someone who would overtake into the robot is in view.
const SLANT: f32 = 0.45;

#[derive(Default)]
pub struct BlindSpot {
    /// The unit vector along the flow, if there is one.
    axis: Option<[f32; 2]>,
    /// Of heading straight along it, s per s.
    rate: f32,
}

impl CostTerm for BlindSpot {
    const STAGE: Stage = Stage::Knot;

    fn prepare(&mut self, Setup { config, problem, .. }: &Setup) {
        let to_window = problem.window.clearance.lattice.origin.inverse();
        self.axis = problem.flow.map(|flow| to_window.rotate(flow.axis).cast().into());
        self.rate = problem.flow.map_or(0.0, |flow| flow.belief as f32 * config.people.flow_weight as f32);
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let Some([x, y]) = self.axis else { return Lanes::default() };
        let across = (at.robots.cos * y - at.robots.sin * x) * (1.0 / SLANT);
        (-across.squared() + 1.0).max(0.0) * self.rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;
    use crate::{geometry::Point, people::Flow};

    #[test]
    fn the_cost_falls_to_nothing_at_the_slant() {
        // A belief of 0.5 times 0.7, and then three quarters of that at half the slant.
        for (sine, expected) in [(0.0_f64, 0.35), (0.225, 0.2625), (-0.45, 0.0)] {
            let mut fixture = Fixture::moving(1.0, 0.0);
            (fixture.flow, fixture.robot.pose.yaw) =
                (Some(Flow { axis: -Point::x(), belief: 0.5 }), sine.asin());
            fixture.assert_score::<BlindSpot>(expected, |_| ());
        }
    }
}
