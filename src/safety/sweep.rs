//! Sweeps the exact footprint past obstacles and people. It shares nothing with the planner's checks.

use crate::{
    geometry::{Footprint, Point, Pose, State, Twist, wrap_angle},
    people::Forecast,
    scene::{Scene, Source},
    world::World,
};

/// No point of the footprint moves further between two checked poses, m.
const STRIDE: f64 = 0.04;
/// Gaps between obstacle points are filled within this of the outer circle, m.
const FILL_REACH: f64 = 0.3;
/// Obstacle points that are nearer each other than this lie on one surface, m.
const SAME_SURFACE: f64 = 0.07;
/// Slower closing on someone is no driving at them, m/s.
const CLOSING: f64 = 0.05;
/// People stray from their forecasts, so a motion that the planner has not weighed leaves this much more room, m.
const UNPLANNED_ROOM: f64 = 0.1;
/// That room grows with the time ahead, m/s.
const UNPLANNED_ROOM_GROWTH: f64 = 0.12;

/// A robot that is too near to one of these groups of layers may come no nearer to it, and keeps its margin to the rest.
const GROUPS: [fn(Source) -> bool; 4] = [
    Source::is_sensed,
    |source| source == Source::People,
    |source| source == Source::Map,
    |source| source == Source::Keepout,
];

/// The obstacles that a short motion could meet.
#[derive(Default)]
pub struct Sweep {
    /// By group, and last the sensed points inside the footprint. Each with the least gap that must be kept to it.
    near: [(Vec<Point>, f64); GROUPS.len() + 1],
    /// The gap that is kept where there is room, m.
    margin: f64,
    outer_radius: f64,
}

impl Sweep {
    /// The first step of a `motion` from the robot's state that comes too near static obstacles, or to where someone will be.
    /// Its times count from that state, and its steps must be short.
    pub fn first_conflict(&mut self, world: &World, motion: &[(f64, State)]) -> Option<usize> {
        self.gather_along(world, &world.robot, motion.iter().map(|(_, state)| state));
        let is_clear = |(ahead, state): &(f64, State)| {
            let room = world.config.people.margin + UNPLANNED_ROOM + UNPLANNED_ROOM_GROWTH * ahead;
            self.intrusion(world, state) == 0.0
                && gap_to_people(world, state, *ahead, world.forecasts, room) >= room
        };
        motion.iter().position(|step| !is_clear(step))
    }

    /// Whether a robot at `pose` could turn on the spot to `yaw`, the short way, clear of static obstacles.
    pub fn clears_turn(&mut self, world: &World, pose: &Pose, yaw: f64) -> bool {
        if matches!(world.footprint, Footprint::Round(_)) {
            return true;
        }
        self.gather(world, &State::at_rest(*pose), pose.position, 0.0);
        let steps = (wrap_angle(yaw - pose.yaw).abs() * self.outer_radius / STRIDE).ceil();
        let turned = |step| State::at_rest(pose.interpolate(&Pose { yaw, ..*pose }, f64::from(step) / steps));
        (1..=steps as u32).all(|step| self.intrusion(world, &turned(step)) == 0.0)
    }

    /// Whether a robot that starts at the first of these states, which must be close together, keeps clear of static obstacles.
    pub fn clears_way(&mut self, world: &World, way: &[State]) -> bool {
        self.intrusions(world, way).all(|intrusion| intrusion == 0.0)
    }

    /// By how much that robot is too near to them in each state, m.
    pub fn intrusions(&mut self, world: &World, way: &[State]) -> impl DoubleEndedIterator<Item = f64> {
        way.first().into_iter().for_each(|start| self.gather_along(world, start, way.iter()));
        way.iter().map(|state| self.intrusion(world, state))
    }

    /// Lets the footprint reach `depth` into what the sensors see, and `further` into the map's walls, which may lie
    /// elsewhere by that. It lasts until the next gathering.
    pub(super) fn allow_contact(&mut self, depth: f64, further: f64) {
        let [(_, sensed), _, (_, walls), _, (_, inside)] = &mut self.near;
        (*sensed, *inside) = (sensed.min(-depth), inside.min(-depth));
        *walls = walls.min(-further);
    }

    /// Takes what a robot that leaves `start` could touch in any of these `states`.
    pub(super) fn gather_along<'a>(
        &mut self,
        world: &World,
        start: &State,
        states: impl Iterator<Item = &'a State>,
    ) {
        let (low, high) = states
            .map(|state| state.pose.position)
            .fold((start.pose.position, start.pose.position), |(low, high), at| {
                (low.inf(&at), high.sup(&at))
            });
        self.gather(world, start, (low + high) / 2.0, (high - low).norm() / 2.0);
    }

    /// Takes what a robot that leaves `start`, and stays within `travel` of `centre`, could touch.
    pub(super) fn gather(&mut self, world: &World, start: &State, centre: Point, travel: f64) {
        // The planner keeps the whole margin, which leaves the rest for errors of tracking.
        (self.margin, self.outer_radius) = (world.config.safety.margin / 2.0, world.footprint.outer_radius());
        let reach = travel + self.outer_radius + self.margin + STRIDE;
        let is_in_keepout = world.is_in_keepout();
        for (group, (points, _)) in GROUPS.into_iter().zip(&mut self.near) {
            let chosen = |source| group(source) && !(is_in_keepout && source == Source::Keepout);
            points.clear();
            world.scene.visit_obstacles(chosen, centre, reach, Scene::FINE, |point| points.push(point));
        }
        // A stale point under the robot must not let it that deep into the others.
        let ([(sensed, _), .., (inside, _)], to_robot) = (&mut self.near, start.pose.inverse().transformer());
        let is_near = |point: &Point| (point - start.pose.position).norm() < self.outer_radius;
        inside.clear();
        inside.extend(
            sensed.extract_if(.., |point| is_near(point) && world.footprint.gap(to_robot(*point)) < 0.0),
        );
        if matches!(world.footprint, Footprint::Polygon(_)) {
            fill_between(sensed, |point| {
                (point - start.pose.position).norm() < self.outer_radius + FILL_REACH
            });
        }
        // A robot that is already too near may make any motion that takes it no nearer.
        for index in 0..self.near.len() {
            self.near[index].1 = self.margin.min(self.gap(world, start, &self.near[index].0) - 1e-6);
        }
    }

    /// By how much the robot in `state` is too near to static obstacles, m; 0 if it is not.
    pub(super) fn intrusion(&self, world: &World, state: &State) -> f64 {
        self.near.iter().map(|(points, least)| least - self.gap(world, state, points)).fold(0.0, f64::max)
    }

    /// The worst intrusion while the robot obeys `first` for `hold` seconds, if given, and then brakes with `swerve`.
    pub(super) fn until_rest(
        &self,
        world: &World,
        (first, hold): (Option<Twist>, f64),
        swerve: f64,
        people: &[Forecast],
    ) -> f64 {
        let (start, limits) = (world.robot, world.config.robot.braking_limits());
        let pace = start.twist.v.abs() + start.twist.w.abs() * self.outer_radius;
        let steps_held = (hold * pace.max(1.0) / STRIDE).ceil();
        let (dt, mut state, mut ahead, mut worst) = (hold / steps_held, start, 0.0, 0.0_f64);
        let mut obey = |state: &State, command| {
            let next = limits.step(state, command, dt);
            ahead += dt;
            let to_people = self.margin - gap_to_people(world, &next, ahead, people, self.margin);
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

/// Adds the middle of each two neighbouring `sensed` points that are near. A corner could else reach in between them.
fn fill_between(sensed: &mut Vec<Point>, is_near: impl Fn(Point) -> bool) {
    let count = sensed.len();
    for first in 0..count {
        for second in (first + 1..count).take(if is_near(sensed[first]) { count } else { 0 }) {
            if (SAME_SURFACE / 3.0..SAME_SURFACE).contains(&(sensed[first] - sensed[second]).norm()) {
                sensed.push(sensed[first].lerp(&sensed[second], 0.5));
            }
        }
    }
}

/// Exact up to `enough`. Only people whom some part of the footprint moves towards count: braking is no help against the rest.
pub(super) fn gap_to_people(
    world: &World,
    state: &State,
    ahead: f64,
    people: &[Forecast],
    enough: f64,
) -> f64 {
    const MOMENT: f64 = 1e-3;
    let (footprint, Twist { v, w }) = (world.footprint, state.twist);
    let reach = footprint.outer_radius() + enough;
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
    let limits = world.config.robot.braking_limits();
    limits.clamp(Twist { v: 0.0, w: bend * limits.accelerate(twist, Twist::ZERO, dt).v })
}

/// 0 for a robot that turns on the spot.
pub(super) fn curvature(twist: Twist) -> f64 {
    if twist.v.abs() < 0.02 { 0.0 } else { twist.w / twist.v }
}
