//! Lets a turn or a straight drive creep on to contact, as with a charger.

use super::{Answer, Behavior, Context, Discontinuity, Failure, Feedback, Motion, SafetyConstraints};
use crate::{
    geometry::{State, Twist},
    safety::{CONTACT_SPEED, Sweep},
    scene::{Scene, Source},
    world::World,
};

/// The robot creeps once it would meet something within its braking time and this, s. That is checked in steps of this, s.
const LEAD: f64 = 0.5;
const STEP: f64 = 0.04;
/// A robot that has stood for this long while it creeps has made contact, s.
const STALLED: f64 = 0.4;

/// An obstacle that seems this near is touched, m.
const TOUCHING: f64 = 0.03;

pub(super) struct Touching {
    inner: Box<dyn Behavior>,
    /// The angle or the distance that was asked for.
    amount: f64,
    is_creeping: bool,
    is_backing: bool,
    /// When it last moved while it crept.
    moved_at: Option<f64>,
    sweep: Sweep,
}

impl Touching {
    pub fn new(inner: Box<dyn Behavior>, amount: f64) -> Self {
        Self { inner, amount, is_creeping: false, is_backing: false, moved_at: None, sweep: Sweep::default() }
    }

    /// Whether no sensor sees what it backs into.
    fn is_blind(&self, world: &World) -> bool {
        self.is_backing && world.perception.rear_blindness() > 0.5
    }

    fn would_meet_something(&mut self, world: &World, command: Twist) -> bool {
        let limits = world.config.robot.limits();
        let steps = ((limits.braking_time(command) + LEAD) / STEP).ceil() as usize;
        let rolling = State { twist: command, ..world.robot };
        let way = std::iter::successors(Some(rolling), |state| Some(limits.step(state, command, STEP)));
        !self.sweep.clears_way(world, &Vec::from_iter(way.take(steps + 1)))
    }
}

/// Whether an obstacle is known to be at the footprint. An emergency stop makes the robot stand too.
fn is_in_contact(World { scene, footprint, measured, .. }: &World) -> bool {
    let (to_robot, mut is_near) = (measured.pose.inverse().transformer(), false);
    let check = |point| is_near |= footprint.gap(to_robot(point)) < TOUCHING;
    scene.visit_obstacles(
        Source::is_sensed,
        measured.pose.position,
        footprint.outer_radius() + TOUCHING,
        Scene::FINE,
        check,
    );
    is_near
}

impl Behavior for Touching {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        let (State { twist, .. }, reach) = (world.measured, world.footprint.outer_radius());
        if self.is_creeping && twist.v.abs() + twist.w.abs() * reach > CONTACT_SPEED / 4.0 {
            self.moved_at = Some(context.elapsed);
        }
        let is_stopped = context.refusal == Some(Failure::CollisionAhead) && self.is_creeping;
        if is_stopped || self.moved_at.is_some_and(|then| context.elapsed - then > STALLED) {
            // To be sure of contact, a client asks for a little more than the way there.
            let is_there = (self.amount - self.inner.feedback().done).abs() <= world.config.goal.tolerance;
            let is_touching = self.constraints(world).allows_contact(world)
                && (self.is_blind(world) || is_in_contact(world));
            return if is_there && is_touching { Ok(Answer::DONE) } else { Err(Failure::CollisionAhead) };
        }
        let answer = self.inner.step(world, context)?;
        let Motion::Velocity(command) = answer.motion else { return Ok(answer) };
        let pace = command.v.abs() + command.w.abs() * reach;
        self.is_backing |= command.v < 0.0;
        self.is_creeping =
            self.is_creeping || self.is_blind(world) || self.would_meet_something(world, command);
        let share = if self.is_creeping { (CONTACT_SPEED / pace).min(1.0) } else { 1.0 };
        Ok(Answer::velocity(command.scaled(share), answer.status))
    }

    fn constraints(&self, _: &World) -> SafetyConstraints {
        SafetyConstraints { may_touch: self.is_creeping, ..SafetyConstraints::default() }
    }

    fn feedback(&self) -> Feedback {
        self.inner.feedback()
    }

    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        self.inner.notice(discontinuity)
    }
}
