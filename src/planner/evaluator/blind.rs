//! The cost of turning the laser's blind sector on what matters. Costs are seconds per second.

use super::Evaluator;
use crate::{geometry::Lanes, safety::Rollout};

/// The sine of the angle to a lane from which someone who would overtake into the robot is in a 270° view.
const SLANT: f32 = 0.45;
/// The cosine of the bearing beyond which a watched place nears the edge of that view.
const ABEAM: f32 = -0.2;

impl Evaluator<'_> {
    /// Someone who overtakes from straight behind is never seen, so open lanes are driven at a slant.
    #[inline(always)]
    pub(super) fn back_to_the_flow<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        let Some(([x, y], belief)) = self.lane else { return Lanes::default() };
        let across = (robots.cos * y - robots.sin * x) * (1.0 / SLANT);
        (-across.squared() + 1.0).max(0.0) * (belief * self.workspace.config.people.flow_weight as f32)
    }

    #[inline(always)]
    pub(super) fn back_to_the_watched<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        let Some(([x, y], cost)) = self.watch else { return Lanes::default() };
        let (dx, dy) = (-robots.x + x, -robots.y + y);
        let ahead = (robots.cos * dx + robots.sin * dy) / (dx.hypot(dy) + 1e-3);
        ((-ahead + ABEAM) * 2.0).clamp(0.0, 1.0) * cost
    }
}
