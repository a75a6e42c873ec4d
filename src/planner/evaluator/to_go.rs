//! The time still to go from a state: the field, which assumes a robot at speed and facing the right way, and
//! what this one loses by being neither.

use super::Evaluator;
use crate::{
    geometry::{Lanes, vectorized},
    safety::Rollout,
};

/// Time beyond the horizon weighs more than time within it, or hard places and crowds would be put off for ever.
const URGENCY: f32 = 1.5;

impl Evaluator<'_> {
    /// The field's time, and the angle from each robot's heading to the way that it leads, with that angle's cosine.
    #[inline(always)]
    pub fn bearing<const N: usize>(&self, robots: &Rollout<N>) -> (Lanes<N>, Lanes<N>, Lanes<N>) {
        let (time, [down_x, down_y]) = self.window.descent(robots.x, robots.y);
        let ahead = robots.cos * down_x + robots.sin * down_y;
        (time, ahead.acos().copysign(robots.cos * down_y - robots.sin * down_x), ahead)
    }

    pub fn to_go<const N: usize>(&self, robots: &Rollout<N>, knot: usize) -> Lanes<N> {
        vectorized(
            #[inline(always)]
            || {
                let (time, bearing, ahead) = self.bearing(robots);
                let is_left = -robots.arrived + 1.0;
                if self.has_hybrid_path() {
                    return self.workspace.guided.to_go(robots, time) * URGENCY * is_left;
                }
                // A turn under way cannot stop at once, so it counts as partly made.
                let carried = robots.w * (robots.w.abs() * (0.5 / self.accelerations[1]) + 0.1);
                let angle = (bearing - carried).abs();
                // A small turn is made on the move for almost nothing; a large one costs its whole time.
                let turning = angle.squared() / (angle + 1.0) * (0.85 / self.turn_rate);
                let top = self.speeds[1];
                let speeding_up = (-robots.v * ahead + top).squared() * (0.5 / (self.accelerations[0] * top));
                let delay = self.workspace.space_time.delay(robots.x, robots.y, knot) * robots.live;
                (time * URGENCY + delay + turning + speeding_up * time.min(1.0)) * is_left
            },
        )
    }
}
