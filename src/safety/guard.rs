//! The braking guard. It shares nothing with the planner's checks: it uses the exact footprint and the marks themselves.

use crate::{
    config::Config,
    geometry::{Footprint, Limits, Point, State, Twist},
    map::{Marks, Sight},
    people::Forecast,
};

/// Space seen longer ago than this counts as unseen, s.
pub const SEEN_LATELY: f64 = 3.0;
/// Changes of curvature tried while braking, gentlest first, 1/m.
const SWERVES: [f64; 7] = [0.0, 0.5, -0.5, 1.5, -1.5, 4.0, -4.0];
/// How much of a path is checked on each scan, s.
const LOOKAHEAD: f64 = 1.5;
/// A pass within this time and gap is a meeting, s and m.
const MEETING: (f64, f64) = (2.5, 0.5);
/// At close quarters the robot stays so many seconds short of this gap to anyone, m and s, but may always creep, m/s.
const CLOSE_QUARTERS: (f64, f64) = (0.08, 0.4);
pub const CREEP: f64 = 0.07;
/// Between checked poses, at most, m and s.
const STRIDE: f64 = 0.04;

pub struct Guard {
    footprint: Footprint,
    limits: Limits,
    outer_radius: f64,
    margin: f64,
    /// How long a command stands before the next can replace it, s.
    hold: f64,
    unseen_speed: f64,
    unseen_reverse_distance: f64,
    /// Backed into unseen space and not yet made up by driving forward, m.
    reversed: f64,
    last_position: Option<Point>,
    near: Vec<Point>,
}

impl Guard {
    pub fn new(config: &Config) -> Self {
        Self {
            footprint: config.robot.outline(),
            limits: config.robot.limits(),
            outer_radius: config.robot.outer_radius(),
            margin: config.safety.margin / 2.0,
            hold: 1.5 / config.control.rate,
            unseen_speed: config.safety.unseen_speed,
            unseen_reverse_distance: config.safety.unseen_reverse_distance,
            reversed: 0.0,
            last_position: None,
            near: Vec::new(),
        }
    }

    /// Takes new limits. What the robot has already backed into unseen space still counts.
    pub fn reconfigure(&mut self, config: &Config) {
        *self = Self { reversed: self.reversed, last_position: self.last_position, ..Self::new(config) };
    }

    /// The top speed from which the robot drives into nobody who steps across it at close quarters.
    pub fn speed_among<'a>(&self, state: &State, people: impl Iterator<Item = &'a Forecast>) -> f64 {
        let limit = |person: &Forecast, ahead| {
            let (place, (gap, time)) = (state.pose.position, CLOSE_QUARTERS);
            let towards = (person.centre(ahead) - place).normalize().dot(&state.pose.heading());
            ((person.gap(place, ahead) - self.outer_radius - gap) / time).max(CREEP) / towards.max(1e-3)
        };
        people.flat_map(|person| [0.0, 0.3].map(|ahead| limit(person, ahead))).fold(f64::INFINITY, f64::min)
    }

    /// The top speed at which the robot may now back into unseen space.
    pub fn unseen_reverse_speed(&self) -> f64 {
        if self.reversed < self.unseen_reverse_distance { self.unseen_speed } else { 0.0 }
    }

    /// Keeps reversing into unseen space slow and short.
    pub fn restrain(&mut self, state: &State, command: Twist, sight: &Sight) -> Twist {
        let (position, heading) = (state.pose.position, state.pose.heading());
        let is_blind = sight.age(position - heading * (self.outer_radius + 0.1)) > SEEN_LATELY;
        let advance = (position - self.last_position.replace(position).unwrap_or(position)).dot(&heading);
        if is_blind || advance > 0.0 {
            self.reversed = (self.reversed - advance).clamp(0.0, 2.0 * self.unseen_reverse_distance);
        }
        if is_blind { Twist { v: command.v.max(-self.unseen_reverse_speed()), ..command } } else { command }
    }

    /// `None` if, after obeying `command`, the robot can still brake or swerve clear. Else the best way to brake now.
    pub fn check(
        &mut self,
        state: &State,
        command: Twist,
        marks: &Marks,
        people: &[Forecast],
    ) -> Option<Twist> {
        let speed = state.twist.v.abs().max(command.v.abs());
        self.gather(marks, state.pose.position, speed * self.hold + self.limits.braking_distance(speed));
        // A robot that is already too near may make any motion that takes it no nearer.
        let least = self.margin.min(self.scenery_gap(state) - 1e-6);
        if SWERVES.iter().any(|swerve| self.gap_until_rest(state, Some(command), *swerve, people) >= least) {
            return None;
        }
        let ways =
            SWERVES.map(|swerve| (swerve, self.gap_until_rest(state, None, swerve, people).min(least)));
        let (swerve, _) = ways.into_iter().reduce(|best, way| if way.1 > best.1 { way } else { best })?;
        Some(self.braking(state.twist, curvature(state.twist) + swerve, self.hold))
    }

    /// Whether the near part of a path, given as states with their times from now, is still clear.
    pub fn clears_scenery(
        &mut self,
        path: impl Iterator<Item = (f64, State)> + Clone,
        marks: &Marks,
    ) -> bool {
        let soon = path.take_while(|(ahead, _)| *ahead < LOOKAHEAD);
        let Some((_, first)) = soon.clone().next() else { return true };
        let (low, high) =
            soon.clone().fold((first.pose.position, first.pose.position), |(low, high), (_, state)| {
                (low.inf(&state.pose.position), high.sup(&state.pose.position))
            });
        self.gather(marks, (low + high) / 2.0, (high - low).norm() / 2.0);
        let least = self.margin.min(self.scenery_gap(&first) - 1e-3);
        soon.into_iter().all(|(_, state)| self.scenery_gap(&state) >= least)
    }

    /// Whether a path soon passes so near someone that their every change of course matters.
    pub fn meets_people(&self, path: impl Iterator<Item = (f64, State)>, people: &[Forecast]) -> bool {
        path.take_while(|(ahead, _)| *ahead < MEETING.0).any(|(ahead, state)| {
            people.iter().any(|person| person.gap(state.pose.position, ahead) < self.outer_radius + MEETING.1)
        })
    }

    /// Whether a path drives into nobody in the next second.
    pub fn clears_people(&self, path: impl Iterator<Item = (f64, State)>, people: &[Forecast]) -> bool {
        path.take_while(|(ahead, _)| *ahead < 1.0)
            .all(|(ahead, state)| self.people_gap(&state, ahead, people) >= 0.0)
    }

    /// Keeps the marks that a robot within `travel` of `centre` could touch.
    fn gather(&mut self, marks: &Marks, centre: Point, travel: f64) {
        let reach = travel + self.outer_radius + self.margin + STRIDE;
        self.near.clear();
        self.near.extend(marks.within(centre, reach));
    }

    /// The least gap while the robot obeys `first` for one tick, if given, and then brakes with `swerve`.
    fn gap_until_rest(&self, start: &State, first: Option<Twist>, swerve: f64, people: &[Forecast]) -> f64 {
        let pace = start.twist.v.abs() + start.twist.w.abs() * self.outer_radius;
        let steps_held = (self.hold * pace.max(1.0) / STRIDE).ceil();
        let (dt, mut state, mut ahead, mut least) = (self.hold / steps_held, *start, 0.0, f64::INFINITY);
        let mut obey = |state: &State, command| {
            let next = self.limits.step(state, command, dt);
            ahead += dt;
            least = least.min(self.scenery_gap(&next)).min(self.people_gap(&next, ahead, people));
            next
        };
        if let Some(command) = first {
            state = (0..steps_held as u32).fold(state, |state, _| obey(&state, command));
        }
        let bend = curvature(state.twist) + swerve;
        while state.twist != Twist::ZERO {
            state = obey(&state, self.braking(state.twist, bend, dt));
        }
        least
    }

    /// The command that brakes as hard as possible for `dt` along an arc of curvature `bend`.
    fn braking(&self, twist: Twist, bend: f64, dt: f64) -> Twist {
        self.limits.clamp(Twist { v: 0.0, w: bend * self.limits.accelerate(twist, Twist::ZERO, dt).v })
    }

    /// Exact up to the margin.
    fn scenery_gap(&self, state: &State) -> f64 {
        let (to_robot, reach) = (state.pose.inverse().transformer(), self.outer_radius + self.margin);
        let near =
            self.near.iter().filter(|mark| (*mark - state.pose.position).norm_squared() < reach * reach);
        near.map(|mark| self.footprint.gap(to_robot(*mark))).fold(f64::INFINITY, f64::min)
    }

    /// Only people whom the robot is moving towards count: braking is no help against the rest.
    fn people_gap(&self, state: &State, ahead: f64, people: &[Forecast]) -> f64 {
        let near = people
            .iter()
            .filter(|person| person.gap(state.pose.position, ahead) < self.outer_radius + self.margin);
        near.map(|person| (state.pose.inverse().transform(person.centre(ahead)), person.radius))
            .filter(|(centre, _)| state.twist.v * centre.x > 0.05 * centre.norm())
            .map(|(centre, radius)| self.footprint.gap(centre) - radius)
            .fold(f64::INFINITY, f64::min)
    }
}

/// 0 for a robot that turns on the spot.
fn curvature(twist: Twist) -> f64 {
    if twist.v.abs() < 0.02 { 0.0 } else { twist.w / twist.v }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        geometry::Pose,
        map::test_scans::{scan, sweep},
    };

    const AHEAD: Twist = Twist { v: 1.0, w: 0.0 };

    fn wall_at(x: f64) -> Marks {
        let mut marks = Marks::default();
        marks.update(&sweep(&scan(0.0, |angle| (x / angle.cos()) as f32)), |_| false, 30.0, 1);
        marks
    }

    #[test]
    fn full_speed_at_a_wall_ends_just_short_of_it() {
        let config = Config::default();
        let (mut guard, wall, mut state) = (Guard::new(&config), wall_at(2.0), State::default());
        for _ in 0..200 {
            let command = guard.check(&state, AHEAD, &wall, &[]).unwrap_or(AHEAD);
            state = config.robot.limits().step(&state, command, 0.05);
            assert!(state.pose.position.x < 1.745, "{state:?}");
        }
        assert!(state.pose.position.x > 1.7);
    }

    #[test]
    fn a_robot_that_is_too_near_may_only_move_away() {
        let (mut guard, wall) = (Guard::new(&Config::default()), wall_at(0.255));
        assert_eq!(guard.check(&State::default(), Twist { v: 0.1, w: 0.0 }, &wall, &[]), Some(Twist::ZERO));
        assert_eq!(guard.check(&State::default(), Twist { v: -0.1, w: 0.0 }, &wall, &[]), None);
    }

    #[test]
    fn reversing_into_unseen_space_is_slow_and_short() {
        let config = Config::default();
        let (mut guard, mut state) = (Guard::new(&config), State::at_rest(Pose::default()));
        for _ in 0..200 {
            let command = guard.restrain(&state, Twist { v: -0.3, w: 0.0 }, &Sight::default());
            assert!(command.v >= -0.15);
            guard.reconfigure(&config);
            state = config.robot.limits().step(&state, command, 0.05);
        }
        assert!((-0.33..-0.3).contains(&state.pose.position.x));
    }
}
