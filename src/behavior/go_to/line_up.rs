//! Precise stops where the robot has no room to turn: it lines up early, and drives the last of the way along the goal's axis.
//!
//! On that **approach** it keeps one point of its own axis on the goal's, as a trailer follows its hitch. With that point
//! ahead of the footprint, no corner comes nearer to what lies beside the goal than it will be at the end.

use super::arrival::COARSE;
use crate::{
    behavior::{
        Context,
        spin::{approach, turn_towards},
    },
    geometry::{Footprint, Point, Pose, State, Twist, wrap_angle},
    safety::Sweep,
    world::World,
};
use std::f64::consts::PI;

/// The speed of an approach, m/s.
const SPEED: f64 = 0.3;
/// The hitch lies so many times as far ahead as the footprint reaches, or, where there is room to swing, this far, m.
const LONG_HITCH: f64 = 1.3;
const SHORT_HITCH: f64 = 0.2;
/// An approach is checked with so many times its headings, since the robot lags behind them.
const OVERSTEER: f64 = 1.3;
/// With its heading this far out, the robot turns on the spot, rad.
const ASKEW: f64 = 0.15;
/// An approach ends this near to the goal, m, and is checked in steps of this, m.
const THERE: f64 = 0.003;
const STEP: f64 = 0.04;
/// Approaches may begin on a grid of this spacing along the axis and across it, m, with so many rows and columns to a side.
const SPACING: [f64; 2] = [0.3, 0.15];
const COUNT: [i32; 2] = [14, 6];
/// Seen from afar, a wall's points stray by this much, m. An approach that is chosen is kept through that.
const NOISE: f64 = 0.02;
/// So many are swept for each command.
const SWEEPS: usize = 6;
/// Backing is blind for most robots, so it counts as this much more to drive, m.
const BACKING: f64 = 20.0;
/// An approach that the gate has refused for this long is given up, and a search that found none is made again, s.
const RETRY: f64 = 3.0;
/// After so many beginnings, the planner is left to get there.
const MAX_TRIES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
struct Approach {
    is_backward: bool,
    /// m.
    hitch: f64,
}

/// What the robot should do about its goal.
pub(super) enum Advice {
    /// Arrive as anywhere else.
    None,
    /// Drive to [`LineUp::staging`]. With `true`, that has changed.
    Stage(bool),
    /// With `true`, it has got markedly nearer.
    Drive(Twist, bool),
    /// It is there.
    Settle,
}

#[derive(Default)]
pub(super) struct LineUp {
    /// Where approaches could begin, in the goal's frame. The best is last.
    candidates: Vec<(Point, Approach)>,
    searched_at: Option<f64>,
    chosen: Option<(Point, Approach)>,
    /// The approach being driven, when the gate last passed it, and the distance at its last headway.
    driven: Option<(Approach, f64, f64)>,
    tries: usize,
    is_staging: bool,
    sweep: Sweep,
}

impl LineUp {
    /// Where the planner should lead for this `goal`, and how near; `None` if to the goal itself.
    pub fn staging(&self, world: &World, goal: &Pose) -> Option<(Point, f64)> {
        let nearby = (goal.position, 4.0 * world.footprint.outer_radius());
        self.is_staging.then(|| self.chosen.map_or(nearby, |(place, _)| (goal.transform(place), COARSE)))
    }

    pub fn is_driving(&self) -> bool {
        self.driven.is_some()
    }

    pub fn step(&mut self, world: &World, context: &Context, goal: &Pose) -> Advice {
        if let Some(advice) = self.drive(world, context, goal) {
            return advice;
        }
        let before = (self.is_staging, self.chosen);
        self.is_staging =
            self.tries < MAX_TRIES && is_needed(world, goal) && self.choose(world, context, goal);
        if !self.is_staging {
            self.chosen = None;
            return if before.0 { Advice::Stage(true) } else { Advice::None };
        }
        if let Some(approach) = self.open_approach(world, goal) {
            (self.driven, self.tries) = (Some((approach, context.free_time, f64::INFINITY)), self.tries + 1);
            (self.chosen, self.is_staging) = (None, false);
            return self.drive(world, context, goal).unwrap_or(Advice::None);
        }
        Advice::Stage(before != (true, self.chosen))
    }

    /// Carries on the approach under way, if there is one.
    fn drive(&mut self, world: &World, context: &Context, goal: &Pose) -> Option<Advice> {
        let (approach, passed_at, milestone) = self.driven.take()?;
        let passed_at = if context.refusal.is_none() { context.free_time } else { passed_at };
        let left = -approach.local(goal, &world.robot.pose).position.x;
        if left < THERE {
            return Some(Advice::Settle);
        } else if context.free_time - passed_at > RETRY {
            return None;
        }
        let has_headway = left < milestone - SPACING[0];
        self.driven = Some((approach, passed_at, if has_headway { left } else { milestone }));
        Some(Advice::Drive(approach.command(world, goal), has_headway))
    }

    /// Keeps the chosen beginning if it still serves, or searches on. Tells whether there is hope of one.
    fn choose(&mut self, world: &World, context: &Context, goal: &Pose) -> bool {
        let robot = goal.inverse().transform(world.robot.pose.position);
        let has_failed = |place: Point| {
            let is_there =
                (place - robot).norm() < COARSE && world.measured.twist.is_at_rest() && context.is_plan_new;
            is_there || context.is_plan_new && context.plan.is_permanent()
        };
        let chosen = self.chosen;
        self.chosen = chosen.filter(|it| !has_failed(it.0) && self.serves(world, goal, *it, 0.0));
        let is_due = chosen.is_some() || self.searched_at.is_none_or(|then| context.free_time - then > RETRY);
        if self.chosen.is_none() && self.candidates.is_empty() && is_due {
            self.candidates = candidates(world, robot);
        }
        for _ in 0..SWEEPS {
            let Some(next) = self.chosen.is_none().then(|| self.candidates.pop()).flatten() else { break };
            self.searched_at = Some(context.free_time);
            // The robot stops only so near to where it is sent.
            let serves = world.scene.has_room(goal.transform(next.0), world.standing_room() + COARSE / 2.0)
                && [-COARSE, COARSE].into_iter().all(|aside| self.serves(world, goal, next, aside));
            (self.chosen, self.tries) = (serves.then_some(next), self.tries + usize::from(serves));
        }
        self.chosen.is_some() || !self.candidates.is_empty()
    }

    /// Whether an approach is clear from so far `aside` of where it begins.
    fn serves(
        &mut self,
        world: &World,
        goal: &Pose,
        (place, approach): (Point, Approach),
        aside: f64,
    ) -> bool {
        let way = approach.way(world, goal, goal.transform(place + Point::y() * aside));
        way.is_some_and(|way| self.is_clear(world, &way, if self.chosen.is_some() { NOISE } else { 0.0 }))
    }

    /// Whether a `way` is nowhere tighter than noise makes its end seem, but for some `slack`, m.
    fn is_clear(&mut self, world: &World, way: &[State], slack: f64) -> bool {
        let mut intrusions = self.sweep.intrusions(world, way).rev();
        intrusions
            .next()
            .is_some_and(|end| end <= NOISE + slack && intrusions.all(|other| other <= end + slack))
    }

    /// An approach that the robot could begin where it would now stop.
    fn open_approach(&mut self, world: &World, goal: &Pose) -> Option<Approach> {
        let robot = world.robot;
        let braking = robot.pose.heading() * world.config.robot.limits().braking_distance(robot.twist.v);
        let stop = Pose { position: robot.pose.position + braking, ..robot.pose };
        // Until then the planner is the better driver, since it minds people.
        let reach = self.chosen.map_or(0.0, |(place, _)| place.norm()) + SPACING[0];
        let may_back = self.chosen.is_none_or(|(_, approach)| approach.is_backward);
        ((stop.position - goal.position).norm() < reach).then_some(())?;
        approaches(world).filter(|approach| may_back || !approach.is_backward).find(|approach| {
            approach.way(world, goal, stop.position).is_some_and(|way| {
                self.sweep.clears_turn(world, &stop, way[0].pose.yaw) && self.is_clear(world, &way, 0.0)
            })
        })
    }
}

/// Whether the goal is precise, has no room for a turn, and is not yet reached.
fn is_needed(world: &World, goal: &Pose) -> bool {
    let (tolerances, error) = (&world.config.goal, goal.inverse().compose(&world.measured.pose));
    matches!(world.footprint, Footprint::Polygon(_))
        && tolerances.tolerance <= COARSE
        && tolerances.yaw_tolerance < PI / 2.0
        && (error.position.norm() > tolerances.tolerance || error.yaw.abs() > ASKEW)
        && !world.scene.has_room(goal.position, world.standing_room() + COARSE)
}

fn approaches(world: &World) -> impl Iterator<Item = Approach> + use<> {
    let front = world.config.robot.footprint.iter().map(|corner| corner.x).fold(0.0, f64::max);
    let backward = (world.config.robot.max_reverse_speed > 0.0).then_some((true, world.footprint.tail()));
    [(false, front)].into_iter().chain(backward).flat_map(|(is_backward, reach)| {
        [SHORT_HITCH.max(LONG_HITCH * reach), SHORT_HITCH].map(|hitch| Approach { is_backward, hitch })
    })
}

/// Those that end near enough, for a `robot` at this place in the goal's frame.
fn candidates(world: &World, robot: Point) -> Vec<(Point, Approach)> {
    let places =
        (1..=COUNT[0]).flat_map(|row| (-COUNT[1]..=COUNT[1]).map(move |column| [row, column].map(f64::from)));
    let all = places.flat_map(|[row, column]| {
        approaches(world).map(move |it| (Point::new(-it.sign() * row * SPACING[0], column * SPACING[1]), it))
    });
    let mut all = Vec::from_iter(all.filter(|(place, it)| {
        let end = (place.y.abs() + COARSE) * (-place.x.abs() / it.hitch).exp();
        it.is_near_enough(world, end)
    }));
    let cost = |(place, it): &(Point, Approach)| {
        let length = place.norm() * (world.config.robot.max_speed / SPEED).max(1.0);
        (place - robot).norm() + length + if it.is_backward { BACKING } else { 0.0 }
    };
    all.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    all
}

impl Approach {
    fn sign(self) -> f64 {
        if self.is_backward { -1.0 } else { 1.0 }
    }

    /// A `robot` as seen from the goal. For backing both are turned about, so that the approach always runs along x.
    fn local(self, goal: &Pose, robot: &Pose) -> Pose {
        let local = goal.inverse().compose(robot);
        Pose { position: local.position * self.sign(), yaw: wrap_angle(local.yaw) }
    }

    /// The heading, from the goal's, that puts the hitch on the axis for a robot so far `aside` of it.
    fn heading(self, aside: f64) -> f64 {
        -(aside / self.hitch).atan()
    }

    /// Whether a robot that ends so far `aside` is well within both tolerances.
    fn is_near_enough(self, world: &World, aside: f64) -> bool {
        aside.abs() < world.config.goal.tolerance / 3.0
            && self.heading(aside).abs() < world.config.goal.yaw_tolerance / 2.0
    }

    /// The poses that it leads through from `place`; `None` if they miss the goal.
    fn way(self, world: &World, goal: &Pose, place: Point) -> Option<Vec<State>> {
        let mut at = self.local(goal, &Pose { position: place, yaw: 0.0 }).position;
        let (mut way, length) = (Vec::new(), -at.x + at.y.abs());
        (at.x < 0.0).then_some(())?;
        for _ in 0..=(length / STEP) as usize + 2 {
            let pose = Pose { position: at, yaw: self.heading(at.y) };
            way.push(State::at_rest(
                goal.compose(&Pose { position: at * self.sign(), yaw: pose.yaw * OVERSTEER }),
            ));
            if at.x > -THERE {
                break;
            }
            at += pose.heading() * STEP.min(-at.x);
        }
        (at.x > -THERE && self.is_near_enough(world, at.y)).then_some(way)
    }

    fn command(self, World { robot, config, .. }: &World, goal: &Pose) -> Twist {
        let Pose { position, yaw } = self.local(goal, &robot.pose);
        let heading = self.heading(position.y);
        let share = (1.0 - wrap_angle(heading - yaw).abs() / ASKEW).max(0.0);
        let v = share
            * approach(
                -position.x,
                SPEED.min(config.robot.max_speed),
                config.robot.max_acceleration,
                &config.robot,
            );
        let bend = -yaw.sin() * self.hitch / (self.hitch.powi(2) + position.y.powi(2));
        let w = turn_towards(goal.yaw + heading, robot, config).w + bend * robot.twist.v.abs().min(v);
        Twist { v: v * self.sign(), w }
    }
}
