//! How fast a robot may go along a planned path, so that the safety gate has no cause to slow it.

use super::{Hull, Reversing, Rollout, unseen};
use crate::{config::Config, field::Window, geometry::Lanes};

/// The speed allowed with no gap to spare, m/s.
const CREEP: f32 = 0.25;
/// Tracking error grows by this much for each m/s, and so must the gap, s.
pub const ERROR_PER_SPEED: f32 = 0.06;
/// From a thing coming into view to the wheels braking, s.
const REACTION: f32 = 0.2;
/// Nearer than this to a blind corner the robot keeps to `safety.corner_speed`, m.
const CORNER_GAP: f32 = 0.15;
/// Beyond that the robot may go as much faster as it could shed, over that room, from about this speed, m/s.
const CORNER_SPEED_SCALE: f32 = 1.0;
/// Stands for no limit where arithmetic must go on, m/s.
const UNLIMITED: f32 = 100.0;

/// The limits of one plan, for batches of robots in the window's own axes. Speeds are in m/s.
pub struct SpeedRules<'a> {
    window: &'a Window,
    hull: &'a Hull,
    /// Where the plan starts.
    root: [f32; 2],
    /// m/s².
    braking: f32,
    margin: f32,
    top_speed: f32,
    unseen_speed: f32,
    unseen_reverse_speed: f32,
    corner_speed: f32,
    /// m/s²; 0 for none.
    sideways: f32,
}

impl<'a> SpeedRules<'a> {
    pub fn new(
        config: &Config,
        window: &'a Window,
        hull: &'a Hull,
        root: &Rollout<1>,
        braking: f32,
        reversing: &Reversing,
    ) -> Self {
        Self {
            window,
            hull,
            root: [root.x.0[0], root.y.0[0]],
            braking,
            margin: config.safety.margin as f32,
            top_speed: config.robot.max_speed as f32,
            unseen_speed: config.safety.unseen_speed as f32,
            unseen_reverse_speed: reversing.speed(false) as f32,
            corner_speed: config.safety.corner_speed as f32,
            sideways: config.robot.max_sideways_acceleration as f32,
        }
    }

    /// The lowest limit for `robots` that are `time` ahead, with this `gap` to obstacles.
    #[inline(always)]
    pub fn allowed<const N: usize>(&self, robots: &Rollout<N>, gap: Lanes<N>, time: f32) -> Lanes<N> {
        self.in_gap(robots, gap)
            .min(self.in_sight(robots, time))
            .min(self.with_blind_tail(robots))
            .min(self.at_corners(robots))
            .min(self.in_zone(robots))
            .min(self.in_bend(robots))
    }

    #[inline(always)]
    fn in_bend<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        if self.sideways == 0.0 {
            f32::MAX.into()
        } else {
            Lanes::from(self.sideways) / robots.w.abs().max(1e-3)
        }
    }

    /// 1 for each robot that backs into unseen space.
    #[inline(always)]
    pub fn backs_blind<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        if self.window.seen.cells.is_empty() {
            return Lanes::default();
        }
        robots.v.below(0.0) * (-self.is_seen(robots, [(-self.hull.behind).into(), Lanes::default()]) + 1.0)
    }

    #[inline(always)]
    fn in_gap<const N: usize>(&self, robots: &Rollout<N>, gap: Lanes<N>) -> Lanes<N> {
        (gap - self.margin).max(0.0) * (1.0 / ERROR_PER_SPEED) + CREEP
            - (self.hull.pace(robots) - robots.v.abs())
    }

    /// Unseen space `time` ahead must leave room to brake once it comes into view. Behind the robot it never does.
    #[inline(always)]
    fn in_sight<const N: usize>(&self, robots: &Rollout<N>, time: f32) -> Lanes<N> {
        let forward = self.unseen_speed + 2.0 * self.braking * (time - REACTION).max(0.0);
        if self.window.seen.cells.is_empty() || (forward >= self.top_speed && !robots.v.any_below(0.0)) {
            return f32::MAX.into();
        }
        let (front, is_backing) = (self.window.speed.radius, robots.v.below(0.0));
        let is_seen =
            self.is_seen(robots, [-is_backing * (front + self.hull.behind) + front, Lanes::default()]);
        is_seen * UNLIMITED + is_backing * (self.unseen_reverse_speed - forward) + forward
    }

    /// A turn swings the tail into space that the laser may not have seen. Further on, it will have by then.
    #[inline(always)]
    fn with_blind_tail<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        let mut allowed = Lanes::from(f32::MAX);
        if self.hull.rear_corners.is_empty() || self.window.seen.cells.is_empty() {
            return allowed;
        }
        let is_near = (robots.x - self.root[0]).hypot(robots.y - self.root[1]).below(self.hull.tail);
        if !(-is_near).any_below(0.0) {
            return allowed;
        }
        for &[x, y] in &self.hull.rear_corners {
            let excess = robots.w.abs() * x.hypot(y) - self.unseen_speed;
            let is_blind = is_near * (-self.is_seen(robots, [x.into(), y.into()]) + 1.0);
            allowed = allowed.min(robots.v.abs() - excess * is_blind);
        }
        allowed
    }

    /// 1 where a point of each robot's own frame was seen lately.
    #[inline(always)]
    fn is_seen<const N: usize>(&self, robots: &Rollout<N>, [x, y]: [Lanes<N>; 2]) -> Lanes<N> {
        let (ages, corner) = (&self.window.seen, self.window.seen.lattice.origin.position);
        unseen::is_seen(ages.nearest(
            robots.x + robots.cos * x - robots.sin * y - corner.x as f32,
            robots.y + robots.sin * x + robots.cos * y - corner.y as f32,
        ))
    }

    /// The speed mask's limit, where the robot is and where it is about to be.
    #[inline(always)]
    fn in_zone<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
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
    fn at_corners<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        /// Stands for the square of the distance to a corner that does not count, m².
        const NOWHERE: f32 = 1e6;
        if self.window.blind_corners.is_empty() {
            return f32::MAX.into();
        }
        let mut nearest = Lanes::from(NOWHERE);
        for &[x, y] in &self.window.blind_corners {
            let (dx, dy) = (-robots.x + x, -robots.y + y);
            nearest = nearest
                .min(dx.squared() + dy.squared() + (robots.cos * dx + robots.sin * dy).below(0.0) * NOWHERE);
        }
        let room = (nearest.sqrt() - self.hull.outer_radius - CORNER_GAP).max(0.0);
        room * (self.braking / CORNER_SPEED_SCALE) + self.corner_speed
    }
}
