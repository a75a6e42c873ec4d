//! How fast the robot may go, and the cost of going near things or too fast. Costs are seconds per second.

use super::Evaluator;
use crate::{
    geometry::Lanes,
    safety::{BEHIND, Rollout, SEEN_LATELY},
};

/// The speed allowed with no gap to spare, m/s.
const CREEP: f32 = 0.25;
/// Tracking error grows by this much for each m/s, and so must the gap, s.
const ERROR_PER_SPEED: f32 = 0.06;
/// Within this of the least gap, the cost climbs steeply, so that noise seldom spoils a path, m.
const CUSHION: f32 = 0.05;
/// From a thing coming into view to the wheels braking, s.
const REACTION: f32 = 0.2;

/// Nearer than this to a blind corner the robot keeps to `safety.corner_speed`, m.
const CORNER_GAP: f32 = 0.15;
/// Beyond that it may go as much faster as it could shed, over that room, from about this speed, m/s.
const CORNER_SPEED_SCALE: f32 = 1.0;

/// The extra slowness of driving backward, alone and among people. The first is low enough for backing out of a dead
/// end to pay; the second is high, since backing away from someone only puts off meeting them.
const REVERSING: [f32; 2] = [0.6, 3.0];

impl Evaluator<'_> {
    /// How fast the fastest part of the footprint moves.
    #[inline(always)]
    fn pace<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        robots.v.abs().max(robots.w.abs() * self.workspace.hull.swing())
    }

    /// The gap beyond which neither [`Self::speed_in_gap`] nor [`Self::discomfort`] objects.
    #[inline(always)]
    pub(super) fn gap_wanted<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        (self.pace(robots) * ERROR_PER_SPEED).max(CUSHION) + self.workspace.config.safety.margin as f32
    }

    #[inline(always)]
    pub(super) fn speed_in_gap<const N: usize>(&self, robots: &Rollout<N>, gap: Lanes<N>) -> Lanes<N> {
        let spare = (gap - self.workspace.config.safety.margin as f32).max(0.0);
        spare * (1.0 / ERROR_PER_SPEED) + CREEP - (self.pace(robots) - robots.v.abs())
    }

    /// Unseen space `time` ahead must leave room to brake once it comes into view. Behind the robot it never does.
    #[inline(always)]
    pub(super) fn speed_in_sight<const N: usize>(&self, robots: &Rollout<N>, time: f32) -> Lanes<N> {
        let seen = &self.window.seen;
        let forward = self.workspace.config.safety.unseen_speed as f32
            + 2.0 * self.accelerations[0] * (time - REACTION).max(0.0);
        if seen.cells.is_empty() || (forward >= self.speeds[1] && !robots.v.any_below(0.0)) {
            return f32::MAX.into();
        }
        let (front, back) = (self.window.speed.radius, self.workspace.hull.tail + BEHIND as f32);
        let is_backing = robots.v.below(0.0);
        let is_seen = self.is_seen(robots, [-is_backing * (front + back) + front, Lanes::default()]);
        is_seen * 100.0 + is_backing * (self.unseen_reverse_speed - forward) + forward
    }

    /// A turn swings the tail into space that the laser may not have seen. Further on, it will have by then.
    #[inline(always)]
    pub(super) fn speed_with_blind_tail<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        let (hull, mut allowed) = (&self.workspace.hull, Lanes::from(f32::MAX));
        if hull.rear_corners.is_empty() || self.window.seen.cells.is_empty() {
            return allowed;
        }
        let travel = (robots.x - self.root.x.0[0]).hypot(robots.y - self.root.y.0[0]);
        let is_near = travel.below(hull.tail);
        if !(-is_near).any_below(0.0) {
            return allowed;
        }
        for &[x, y] in &hull.rear_corners {
            let excess = robots.w.abs() * x.hypot(y) - self.workspace.config.safety.unseen_speed as f32;
            let is_blind = is_near * (-self.is_seen(robots, [x.into(), y.into()]) + 1.0);
            allowed = allowed.min(robots.v.abs() - excess * is_blind);
        }
        allowed
    }

    /// 1 where a point of each robot's own frame was seen lately.
    #[inline(always)]
    fn is_seen<const N: usize>(&self, robots: &Rollout<N>, [x, y]: [Lanes<N>; 2]) -> Lanes<N> {
        let (seen, corner) = (&self.window.seen, self.window.seen.lattice.origin.position);
        let age = seen.nearest(
            robots.x + robots.cos * x - robots.sin * y - corner.x as f32,
            robots.y + robots.sin * x + robots.cos * y - corner.y as f32,
        );
        age.below(SEEN_LATELY as f32)
    }

    /// The speed mask's limit, where the robot is and where it is about to be.
    #[inline(always)]
    pub(super) fn speed_in_zone<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        let (limits, lead) = (&self.window.speed_limits, robots.v * REACTION);
        if limits.cells.is_empty() {
            return f32::MAX.into();
        }
        limits
            .nearest(robots.x, robots.y)
            .min(limits.nearest(robots.x + robots.cos * lead, robots.y + robots.sin * lead))
    }

    /// Slow beside a blind corner ahead, and faster with each metre of room, so that swinging wide serves as well.
    #[inline(always)]
    pub(super) fn speed_at_corners<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        let mut nearest = Lanes::from(1e6);
        for &[x, y] in &self.window.blind_corners {
            let (dx, dy) = (-robots.x + x, -robots.y + y);
            nearest = nearest
                .min(dx.squared() + dy.squared() + (robots.cos * dx + robots.sin * dy).below(0.0) * 1e6);
        }
        let room = (nearest.sqrt() - self.workspace.hull.outer_radius - CORNER_GAP).max(0.0);
        room * (self.accelerations[0] / CORNER_SPEED_SCALE) + self.workspace.config.safety.corner_speed as f32
    }

    /// The field's own slowness, so that edges and field agree, and a little more for the cushion and for reversing.
    #[inline(always)]
    pub(super) fn discomfort<const N: usize>(
        &self,
        robots: &Rollout<N>,
        clearance: Lanes<N>,
        gap: Lanes<N>,
    ) -> Lanes<N> {
        let squeeze = ((-gap + self.workspace.config.safety.margin as f32) * (1.0 / CUSHION) + 1.0)
            .clamp(0.0, 2.0)
            .squared();
        let slowness = self.window.speed.slowness(clearance) - 1.0
            + robots.v.below(0.0) * REVERSING[usize::from(self.has_people())];
        (slowness * robots.v.abs() + squeeze * self.pace(robots) * 2.0) * (1.0 / self.speeds[1])
    }

    /// Steep enough that exceeding the `allowed` speed never pays.
    #[inline(always)]
    pub(super) fn haste<const N: usize>(&self, robots: &Rollout<N>, allowed: Lanes<N>) -> Lanes<N> {
        (robots.v.abs() - allowed).max(0.0) * (10.0 / self.speeds[1])
    }
}
