//! Passing near someone who stands, at speed. The likelier something is to be a person, the slower the pass.

use super::{
    CostTerm, Sample, Setup, Stage,
    near_pass::{BRUSH, GENTLE, RATE},
};
use crate::{geometry::Lanes, safety::NEAR_PASS};

/// In the window's axes.
struct Body {
    centre: [f32; 2],
    /// A robot whose centre is this near touches it, m.
    reach: f32,
    weight: f32,
}

#[derive(Default)]
pub struct Bystander {
    bodies: Vec<Body>,
}

impl CostTerm for Bystander {
    const STAGE: Stage = Stage::Knot;

    fn prepare(&mut self, Setup { config, problem, .. }: &Setup) {
        let within = config.robot.max_speed * problem.horizon;
        let near = problem.bystanders.iter().filter(|one| {
            one.weight() > 0.0 && (one.body.centre - problem.start.pose.position).norm() < within
        });
        self.bodies.clear();
        self.bodies.extend(near.map(|one| Body {
            centre: problem.window.local(one.body.centre).cast().into(),
            reach: (one.body.radius + config.robot.inner_radius()) as f32,
            weight: one.weight() as f32,
        }));
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let mut nearness = Lanes::default();
        for &Body { centre: [x, y], reach, weight } in &self.bodies {
            let gap = (at.robots.x - x).hypot(at.robots.y - y) - reach;
            nearness = nearness.max(((-gap + NEAR_PASS) * (1.0 / (NEAR_PASS - BRUSH))).min(1.0) * weight);
        }
        (at.evaluator.hull.pace(at.robots) * nearness - GENTLE).max(0.0) * RATE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        geometry::{Disc, Point},
        planner::cost::fixture::Fixture,
        scene,
    };

    #[test]
    fn the_free_speed_falls_with_the_gap_and_with_the_chance_of_a_person() {
        // At 1 m/s, 20 * (nearness * weight - 0.3). A gap of 0.275 m halves the first, and a chance of 0.4 the second.
        for (gap, probability, expected) in
            [(0.1, 0.9, 14.0), (0.275, 0.9, 4.0), (0.1, 0.4, 4.0), (0.275, 0.4, 0.0)]
        {
            let mut fixture = Fixture::moving(1.0, 0.0);
            let body = Disc { centre: Point::new(0.0, 0.45 + gap), radius: 0.2 };
            fixture.bystanders.push(scene::Bystander { body, probability });
            fixture.assert_score::<Bystander>(expected, |_| ());
        }
    }
}
