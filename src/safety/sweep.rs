//! Sweeps the exact outline past obstacles and people. It shares nothing with the planner's checks.

use crate::{
    geometry::{Point, State, Twist},
    people::Forecast,
    world::{Source, World},
};

/// No point of the outline moves further between two checked poses, m.
const STRIDE: f64 = 0.04;
/// Slower closing on someone is no driving at them, m/s.
const CLOSING: f64 = 0.05;

/// The obstacles that a short motion could meet.
#[derive(Default)]
pub(super) struct Sweep {
    /// By source, each with the least gap that must be kept to it.
    near: [(Vec<Point>, f64); Source::ALL.len()],
    /// The gap that is kept where there is room, m.
    margin: f64,
    outer_radius: f64,
}

impl Sweep {
    /// Takes what a robot that leaves `start`, and stays within `travel` of `centre`, could touch.
    pub fn gather(&mut self, world: &World, start: &State, centre: Point, travel: f64) {
        // The planner keeps the whole margin, which leaves the rest for errors of tracking.
        (self.margin, self.outer_radius) = (world.config.safety.margin / 2.0, world.footprint.outer_radius());
        let reach = travel + self.outer_radius + self.margin + STRIDE;
        for (index, source) in Source::ALL.into_iter().enumerate() {
            world.obstacles(source, centre, reach, &mut self.near[index].0);
            if source == Source::Keepout && world.is_in_keepout() {
                self.near[index].0.clear();
            }
            // A robot that is already too near may make any motion that takes it no nearer.
            self.near[index].1 = self.margin.min(self.gap(world, start, &self.near[index].0) - 1e-6);
        }
    }

    /// By how much the robot in `state` is too near to scenery, m; 0 if it is not.
    pub fn intrusion(&self, world: &World, state: &State) -> f64 {
        self.near.iter().map(|(points, least)| least - self.gap(world, state, points)).fold(0.0, f64::max)
    }

    /// The worst intrusion while the robot obeys `first` for `hold` seconds, if given, and then brakes with `swerve`.
    pub fn until_rest(
        &self,
        world: &World,
        (first, hold): (Option<Twist>, f64),
        swerve: f64,
        people: &[Forecast],
    ) -> f64 {
        let (start, limits) = (world.robot, world.config.robot.limits());
        let pace = start.twist.v.abs() + start.twist.w.abs() * self.outer_radius;
        let steps_held = (hold * pace.max(1.0) / STRIDE).ceil();
        let (dt, mut state, mut ahead, mut worst) = (hold / steps_held, start, 0.0, 0.0_f64);
        let mut obey = |state: &State, command| {
            let next = limits.step(state, command, dt);
            ahead += dt;
            let to_people = self.margin - gap_to_people(world, &next, ahead, people);
            worst = worst.max(self.intrusion(world, &next)).max(to_people);
            next
        };
        if let Some(command) = first {
            state = (0..steps_held as u32).fold(state, |state, _| obey(&state, command));
        }
        let bend = curvature(state.twist) + swerve;
        while state.twist != Twist::ZERO {
            state = obey(&state, braking(world, state.twist, bend, dt));
        }
        worst
    }

    /// Exact up to the margin.
    fn gap(&self, world: &World, state: &State, points: &[Point]) -> f64 {
        let (to_robot, reach) = (state.pose.inverse().transformer(), self.outer_radius + self.margin);
        let near =
            points.iter().filter(|point| (*point - state.pose.position).norm_squared() < reach * reach);
        near.map(|point| world.footprint.gap(to_robot(*point))).fold(f64::INFINITY, f64::min)
    }
}

/// Only people whom some part of the outline moves towards count: braking is no help against the rest.
pub(super) fn gap_to_people(world: &World, state: &State, ahead: f64, people: &[Forecast]) -> f64 {
    const MOMENT: f64 = 1e-3;
    let (footprint, Twist { v, w }) = (world.footprint, state.twist);
    let reach = footprint.outer_radius() + world.config.safety.margin;
    let near = people.iter().filter(|person| person.gap(state.pose.position, ahead) < reach);
    let gaps = near.filter_map(|person| {
        let centre = state.pose.inverse().transform(person.centre(ahead));
        let (gap, drift) = (footprint.gap(centre), Point::new(w * centre.y - v, -w * centre.x));
        (gap - footprint.gap(centre + drift * MOMENT) > CLOSING * MOMENT).then_some(gap - person.radius)
    });
    gaps.fold(f64::INFINITY, f64::min)
}

/// The command that brakes from `twist` as hard as possible for `dt`, along an arc of curvature `bend`.
pub(super) fn braking(world: &World, twist: Twist, bend: f64, dt: f64) -> Twist {
    let limits = world.config.robot.limits();
    limits.clamp(Twist { v: 0.0, w: bend * limits.accelerate(twist, Twist::ZERO, dt).v })
}

/// 0 for a robot that turns on the spot.
pub(super) fn curvature(twist: Twist) -> f64 {
    if twist.v.abs() < 0.02 { 0.0 } else { twist.w / twist.v }
}
