//! The one gate that every command passes on its way to the base. It does not know which task asks.

mod rim;

use super::{
    Reversing,
    close_quarters::speed_among_people,
    sweep::{Sweep, braking, curvature, gap_to_people},
};
use crate::{
    geometry::{Footprint, Pose, State, Twist},
    world::World,
};
use rim::Rim;

/// Changes of curvature tried while braking, gentlest first, 1/m.
const SWERVES: [f64; 7] = [0.0, 0.5, -0.5, 1.5, -1.5, 4.0, -4.0];
/// This much of a path is checked against static obstacles, s.
const OBSTACLE_LOOKAHEAD: f64 = 1.5;
/// This much of a path is checked against people, s.
const PEOPLE_LOOKAHEAD: f64 = 1.0;
/// A command stands for up to so many control periods.
const HOLD: f64 = 1.5;
/// The margin covers a base that makes this share of its turns, and any base under this speed, m/s.
const FULL_TURN: f64 = 0.9;
const CRAWL: f64 = 0.1;
/// A slow zone ahead is sought in steps of this, m.
const ZONE_STEP: f64 = 0.05;

/// No point of the footprint touches anything faster than about this, m/s.
pub const CONTACT_SPEED: f64 = 0.05;
/// It may then reach this far into what the sensors see, for their noise, m.
const CONTACT_DEPTH: f64 = 0.03;
/// Nothing may be touched while someone is this near to the footprint, m.
const CONTACT_ROOM: f64 = 0.3;

/// The limits that a task asks for. Those that you can set only tighten the gate's own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SafetyConstraints {
    /// The task leads to where people press together, so the robot slows for them all, and creeps in reverse.
    pub is_among_people: bool,
    /// Those near by may stop or turn at any moment, so the robot slows for them all.
    pub slows_for_everyone: bool,
    /// Nothing that the task could gain is worth backing into unseen space.
    pub never_backs_blind: bool,
    pub(crate) may_touch: bool,
}

impl SafetyConstraints {
    /// Whether the task may touch a thing, and nobody is near whom it could touch instead.
    pub(crate) fn allows_contact(&self, world: &World) -> bool {
        let standing = world
            .scene
            .bystanders
            .iter()
            .filter(|one| one.weight() > 0.0)
            .map(|one| (one.body.centre, one.body.radius));
        let mut people = world.people.iter().map(|person| (person.position, person.radius)).chain(standing);
        let to_robot = world.robot.pose.inverse().transformer();
        self.may_touch
            && people.all(|(place, radius)| world.footprint.gap(to_robot(place)) > radius + CONTACT_ROOM)
    }
}

/// A command, and what the gate must know to judge it.
pub struct Request<'a> {
    pub command: Twist,
    /// The timed path that the command tracks; empty if it tracks none.
    pub path: &'a [(f64, State)],
    pub constraints: SafetyConstraints,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// The command, slowed to the speed limits.
    Pass(Twist),
    /// A limit allows no speed at all that way. This is what is left of the command.
    Forbid(Twist),
    /// It left no way to stop clear. This is the best way to brake.
    Brake(Twist),
}

pub struct Gate {
    rim: Rim,
    sweep: Sweep,
}

impl Gate {
    pub fn new(footprint: &Footprint) -> Self {
        Self { rim: Rim::new(footprint), sweep: Sweep::default() }
    }

    /// Takes a new footprint. What the robot has already backed into unseen space still counts.
    pub fn reshape(&mut self, footprint: &Footprint) {
        let Rim { reversed, last_position, .. } = std::mem::replace(&mut self.rim, Rim::new(footprint));
        (self.rim.reversed, self.rim.last_position) = (reversed, last_position);
    }

    /// Slows a command to the limits, lets `adapt` fit it to the base, and checks what comes of that.
    pub fn pass(&mut self, world: &World, request: &Request, adapt: impl FnOnce(Twist) -> Twist) -> Verdict {
        let hold = HOLD / world.config.control.rate;
        let allowed = self.restrain(world, request, hold);
        let is_forbidden =
            allowed.v == 0.0 && request.command.v != 0.0 || allowed.w == 0.0 && request.command.w != 0.0;
        let command = adapt(allowed);
        let (robot, limits) = (&world.robot, world.config.robot.braking_limits());
        let speed = robot.twist.v.abs().max(command.v.abs());
        self.sweep.gather(world, robot, robot.pose.position, speed * hold + limits.braking_distance(speed));

        let pace = speed + robot.twist.w.abs().max(command.w.abs()) * world.footprint.outer_radius();
        if pace < 2.0 * CONTACT_SPEED && request.constraints.allows_contact(world) {
            self.sweep.allow_contact(CONTACT_DEPTH, world.footprint.inner_radius() / 2.0);
        }

        // A path that clears everyone is itself the way out, and braking on it could mean stopping in someone's way.
        let people = if clears_people(world, request.path) { &[] } else { world.forecasts };
        let intrusion = |first, swerve| self.sweep.until_rest(world, (first, hold), swerve, people);
        // A base may turn less than it is told. Its measured turn rate has that in it already.
        let understeers_clear = || {
            let share = world.least_turn_share;
            let w = world.measured.twist.w + (robot.twist.w - world.measured.twist.w) * share;
            let world = World { robot: State { twist: Twist { w, ..robot.twist }, ..*robot }, ..*world };
            let (weak, bend) = (Twist { w: command.w * share, ..command }, curvature(world.robot.twist));
            let is_clear = |swerve: f64| {
                self.sweep.until_rest(&world, (Some(weak), hold), (bend + swerve) * share - bend, &[]) == 0.0
            };
            SWERVES.into_iter().any(is_clear)
        };
        if SWERVES.into_iter().any(|swerve| intrusion(Some(command), swerve) == 0.0)
            && (world.least_turn_share > FULL_TURN || speed < CRAWL || understeers_clear())
        {
            return if is_forbidden { Verdict::Forbid(command) } else { Verdict::Pass(command) };
        }
        let ways = SWERVES.into_iter().map(|swerve| (swerve, intrusion(None, swerve)));
        let (swerve, _) = ways.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        Verdict::Brake(braking(world, robot.twist, curvature(robot.twist) + swerve, hold))
    }

    /// How fast the gate lets the robot back now.
    pub fn reversing(&self, world: &World, constraints: SafetyConstraints) -> Reversing {
        Reversing::new(world, constraints, self.rim.reversed)
    }

    /// Whether the near part of a timed `path` is still clear of static obstacles.
    pub fn clears_obstacles(&mut self, world: &World, path: &[(f64, State)]) -> bool {
        let soon = ahead(world, path, OBSTACLE_LOOKAHEAD).map(|(_, state)| state);
        let Some(first) = soon.clone().next() else { return true };
        self.sweep.gather_along(world, first, soon.clone());
        soon.into_iter().all(|state| self.sweep.intrusion(world, state) < 1e-3)
    }

    /// Applies every speed limit.
    fn restrain(
        &mut self,
        world: &World,
        &Request { command, constraints, path }: &Request,
        hold: f64,
    ) -> Twist {
        let is_blind = self.rim.is_blind_behind(world);
        let reverse = self.reversing(world, constraints).speed(!is_blind);
        let v = command.v.min(speed_among_people(world, constraints)).max(-reverse);
        let command = world.config.robot.limits().clamp(Twist { v, ..command });

        // These slow the turning too, which keeps the robot on its curve.
        // Only the planner knows the way out of a keepout zone.
        let safety = &world.config.safety;
        let limit = match (world.is_in_keepout(), safety.leave_keepout && !path.is_empty()) {
            (true, false) => return Twist::ZERO,
            (true, true) => world.speed_limit_here().min(safety.unseen_speed),
            (false, _) => speed_for_zones(world, command, hold),
        };
        // Slowing along the same curve lowers the sideways acceleration by the square.
        let sideways = world.config.robot.sideways_limit() / (command.v * command.w).abs();
        let limit = limit.min(command.v.abs() * sideways.sqrt());
        let command =
            Twist { v: command.v.clamp(-limit, limit), ..command.scaled((limit / command.v.abs()).min(1.0)) };
        command.scaled(self.rim.allowed_share(world, command, hold))
    }
}

/// The speed from which the robot can slow for every zone that a `command` leads into. That stands for `hold` seconds.
fn speed_for_zones(world: &World, command: Twist, hold: f64) -> f64 {
    let (limits, speed) = (world.config.robot.limits(), world.robot.twist.v.abs().max(command.v.abs()));
    let reach = if world.scene.masks.speed.is_some() {
        2.0 * speed * hold + limits.braking_distance(speed)
    } else {
        0.0
    };
    let limit = |step: u32| {
        let along = f64::from(step) * ZONE_STEP;
        let half_turn = Pose::new(0.0, 0.0, curvature(command) * along.copysign(command.v) / 2.0);
        let place = world.robot.pose.transform(half_turn.heading() * along.copysign(command.v));
        let room = (along - ZONE_STEP - speed * hold).max(0.0);
        (world.speed_limit_at(place).powi(2) + 2.0 * limits.max_acceleration * room).sqrt()
    };
    (1..=(reach / ZONE_STEP).ceil() as u32).map(limit).fold(world.speed_limit_here(), f64::min)
}

/// The states of `path` within `span` of the moment that a command takes effect, each with how long after.
fn ahead<'a>(
    world: &World,
    path: &'a [(f64, State)],
    span: f64,
) -> impl Iterator<Item = (f64, &'a State)> + Clone + use<'a> {
    let time = world.time;
    path.iter()
        .map(move |(other, state)| (other - time, state))
        .filter(move |(ahead, _)| 0.0 < *ahead && *ahead < span)
}

/// Whether there is a path, and it soon drives into nobody.
fn clears_people(world: &World, path: &[(f64, State)]) -> bool {
    let mut soon = ahead(world, path, PEOPLE_LOOKAHEAD).peekable();
    soon.peek().is_some()
        && soon.all(|(ahead, state)| gap_to_people(world, state, ahead, world.forecasts, 0.0) >= 0.0)
}

#[cfg(test)]
mod tests;
