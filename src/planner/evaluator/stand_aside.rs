//! The discount on risk for a robot that stands by a wall, as beside a door or at the edge of a corridor.
//!
//! People steer round a robot that has made room. Without this it would back away from them, which only puts off meeting.

use super::Evaluator;
use crate::{geometry::Lanes, safety::Rollout};

/// The share of the risk that is waived at rest.
const WAIVED: f32 = 0.7;
/// That holds up to the first gap to static obstacles, and none of it from the second on, m.
const BY_A_WALL: [f32; 2] = [0.2, 0.5];

impl Evaluator<'_> {
    /// The share of the risk that is left, for robots whose centres have this `clearance`.
    #[inline(always)]
    pub(super) fn risk_left_aside<const N: usize>(
        &self,
        robots: &Rollout<N>,
        clearance: Lanes<N>,
    ) -> Lanes<N> {
        let gap = clearance - self.workspace.hull.outer_radius;
        let is_aside = ((-gap + BY_A_WALL[1]) / (BY_A_WALL[1] - BY_A_WALL[0])).clamp(0.0, 1.0);
        (robots.v.abs() / self.speeds[1] - 1.0) * is_aside * WAIVED + 1.0
    }
}
