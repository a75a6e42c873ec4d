//! Where paths end: at the target, or at the window's edge.

use super::Evaluator;
use crate::{geometry::Lanes, safety::Rollout};

/// The share of the braking limit used on the way into a goal.
const GENTLE: f32 = 0.7;
/// A path ends this many cells inside the window, where the field still has a slope.
const EDGE_CELLS: f64 = 5.0;

impl Evaluator<'_> {
    /// The speed from which the robot can slow to the target's own by its centre, within its pace.
    #[inline(always)]
    pub(super) fn speed_to_stop<const N: usize>(&self, to_goal: Lanes<N>) -> Lanes<N> {
        (to_goal * (2.0 * GENTLE * self.accelerations[0]) + self.goal_speed * self.goal_speed)
            .sqrt()
            .min(self.goal_pace)
    }

    #[inline(always)]
    pub(super) fn end_paths<const N: usize>(&self, robots: &mut Rollout<N>, to_goal: Lanes<N>) {
        let mut arrives = robots.live * to_goal.below(self.goal_radius);
        if let Some([cos, sin, least]) = self.goal_heading {
            arrives = arrives * Lanes::from(least).below(robots.cos * cos + robots.sin * sin);
        }
        // Giving back the part of the step spent inside keeps the cost smooth.
        robots.cost += arrives * (to_goal - self.goal_radius) / robots.v.abs().max(0.5 * self.speeds[1]);
        robots.arrived += arrives;

        let lattice = &self.window.clearance.lattice;
        let (size, edge) = (lattice.size(), (EDGE_CELLS * lattice.resolution) as f32);
        let inside = robots.x.min(robots.y).min(-robots.x + size.x as f32).min(-robots.y + size.y as f32);
        robots.live = (robots.live - arrives) * Lanes::from(edge).below(inside);
    }
}
