//! The window as a robot with an footprint finds it: where it fits, and what a step costs. Poses are in its own axes.

use crate::{
    config::Config,
    field::{Target, Window},
    geometry::{Lanes, Point, Pose, State, wrap_angle},
    safety::{Hull, Rollout},
};

/// No point of the footprint moves further between two checked poses, m.
pub(super) const STRIDE: f32 = 0.05;
/// Gaps are measured up to this, and a smaller one has a cost, m.
pub(super) const ROOMY: f32 = 0.3;
/// The extra slowness of moving with no gap to spare.
const SQUEEZE: f32 = 4.0;
/// A step in reverse counts for so many times what it takes, so that it is the last resort.
const REVERSING: f32 = 2.0;
/// The share of `goal.yaw_tolerance` that is aimed for. The rest is left for tracking error.
const AIM: f64 = 0.6;

#[derive(Clone, Copy)]
pub(super) struct PoseSpace<'a> {
    pub window: &'a Window,
    pub config: &'a Config,
    pub hull: &'a Hull,
    pub target: &'a Target,
    /// Whether no laser looks behind the robot.
    pub is_blind_behind: bool,
}

impl PoseSpace<'_> {
    pub fn place(&self, pose: &Pose) -> Rollout<1> {
        Rollout::new(&State::at_rest(*pose), &self.window.clearance.lattice.origin)
    }

    /// Between each footprint and the static obstacles, up to [`ROOMY`].
    #[inline(always)]
    pub fn gap<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        let clearance = &self.window.clearance;
        self.hull.gap(clearance, robots, clearance.patch(robots.x, robots.y).value(), ROOMY.into())
    }

    pub fn gap_at(&self, pose: &Pose) -> f32 {
        self.gap(&self.place(pose)).0[0]
    }

    /// The least gap for a robot that is at `start`. One that is already too near may go anywhere no nearer.
    pub fn least_gap(&self, start: &Pose) -> f32 {
        (self.gap_at(start) - 1e-3).min(self.config.safety.margin as f32)
    }

    /// Whether the footprint keeps the `least` gap all the way from one pose to another.
    pub fn is_clear(&self, from: &Pose, to: &Pose, least: f32) -> bool {
        let swept = (to.position - from.position).norm()
            + wrap_angle(to.yaw - from.yaw).abs() * f64::from(self.hull.outer_radius);
        let steps = (swept / f64::from(STRIDE)).ceil();
        (1..=steps as u32).all(|step| self.gap_at(&from.interpolate(to, f64::from(step) / steps)) >= least)
    }

    /// Whether it would do to turn on the spot at both ends, and to face down the field in between.
    pub fn is_plain(&self, start: &Pose, least: f32) -> bool {
        let mut pose = *start;
        let is_clear = self.window.way_down(start.position, 2.0 * f64::from(STRIDE)).skip(1).all(|next| {
            let yaw = (next.y - pose.position.y).atan2(next.x - pose.position.x);
            let (turned, moved) = (Pose { yaw, ..pose }, Pose { position: next, yaw });
            let from = std::mem::replace(&mut pose, moved);
            self.is_clear(&from, &turned, least) && self.is_clear(&turned, &moved, least)
        });
        // The field is flat at the target, and the robot may stop anywhere on it.
        let stops = [pose, Pose { position: self.target.position, ..pose }];
        let can_turn = |stop: &Pose| self.is_clear(stop, &self.turned_to_target(stop), least);
        is_clear && (!self.is_in_view() || stops.iter().all(can_turn))
    }

    /// `pose`, turned as little as gives it the target's heading.
    pub fn turned_to_target(&self, pose: &Pose) -> Pose {
        let slack = AIM * self.config.goal.yaw_tolerance;
        let askew = self.target.yaw.map_or(0.0, |yaw| wrap_angle(yaw - pose.yaw));
        Pose { yaw: pose.yaw + askew - askew.clamp(-slack, slack), ..*pose }
    }

    /// Whether the footprint fits anywhere on the target, with its heading. It is taken to, while out of view.
    pub fn fits_the_target(&self) -> bool {
        let Some(yaw) = self.target.yaw.filter(|_| self.is_in_view()) else { return true };
        let slack = AIM * self.config.goal.yaw_tolerance;
        let offsets = (-3..=3).flat_map(|x| (-3..=3).map(move |y| Point::new(x.into(), y.into()) / 3.0));
        offsets.filter(|offset| offset.norm() <= 1.0).any(|offset| {
            let position = self.target.position + offset * self.target.radius;
            (-2..=2).any(|share| {
                let pose = Pose { position, yaw: yaw + slack * f64::from(share) / 2.0 };
                self.gap_at(&pose) >= self.config.safety.margin as f32
            })
        })
    }

    fn is_in_view(&self) -> bool {
        self.is_inside(&self.place(&Pose { position: self.target.position, yaw: 0.0 }))
    }

    /// Whether the window holds the whole footprint.
    pub fn is_inside(&self, robot: &Rollout<1>) -> bool {
        let (place, size) = (robot.position(), self.window.clearance.lattice.size());
        place.min().min((size - place).min()) > f64::from(self.hull.outer_radius).min(size.min() / 4.0)
    }

    /// 1 where a robot that backs would enter ground that it neither sees nor has just driven.
    #[inline(always)]
    pub fn backs_blind<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        let (traversed, back) = (&self.window.traversed, self.hull.behind);
        if !self.is_blind_behind || traversed.cells.is_empty() {
            return Lanes::default();
        }
        let corner = traversed.lattice.origin.position.cast::<f32>();
        let age = traversed
            .nearest(robots.x - robots.cos * back - corner.x, robots.y - robots.sin * back - corner.y);
        robots.v.below(0.0) * Lanes::from(f32::MAX).below(age)
    }

    /// The seconds that a step counts for, which ended with `gap`. Its length and its turn are the robots' twist.
    #[inline(always)]
    pub fn cost<const N: usize>(&self, robots: &Rollout<N>, gap: Lanes<N>) -> Lanes<N> {
        let (robot, safety) = (&self.config.robot, &self.config.safety);
        let (length, turn, top) = (robots.v.abs(), robots.w.abs(), robot.max_speed as f32);
        let backing =
            robot.max_reverse_speed.min(if self.is_blind_behind { safety.unseen_speed } else { f64::MAX });
        let slowness = self.window.speed.slowness(self.window.clearance.patch(robots.x, robots.y).value());
        let lack = ((-gap + ROOMY) / (ROOMY - safety.margin as f32).max(STRIDE)).squared();
        (length / top).hypot(turn / robot.max_turn_rate as f32)
            + robots.v.below(0.0) * length * (REVERSING / backing.max(1e-3) as f32)
            + (length * (slowness - 1.0)
                + length.max(turn * self.hull.outer_radius) * lack.squared() * SQUEEZE)
                / top
    }
}
