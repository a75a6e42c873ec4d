//! Lets a turn or a straight drive creep on to contact, as with a charger.

use super::{Answer, Behavior, Context, Discontinuity, Failure, Feedback, Motion, SafetyConstraints};
use crate::{
    geometry::{State, Twist},
    safety::{CONTACT_SPEED, Sweep},
    world::World,
};

/// The robot creeps once it would meet something within its braking time and this, s. That is checked in steps of this, s.
const LEAD: f64 = 0.5;
const STEP: f64 = 0.04;
/// A robot that has stood for this long while it creeps has made contact, s.
const STALLED: f64 = 0.4;

pub(super) struct Touching {
    inner: Box<dyn Behavior>,
    /// The angle or the distance that was asked for.
    amount: f64,
    is_creeping: bool,
    /// When it last moved while it crept.
    moved_at: Option<f64>,
    sweep: Sweep,
}

impl Touching {
    pub fn new(inner: Box<dyn Behavior>, amount: f64) -> Self {
        Self { inner, amount, is_creeping: false, moved_at: None, sweep: Sweep::default() }
    }

    fn would_meet_something(&mut self, world: &World, command: Twist) -> bool {
        let limits = world.config.robot.limits();
        let steps = ((limits.braking_time(command) + LEAD) / STEP).ceil() as usize;
        let rolling = State { twist: command, ..world.robot };
        let way = std::iter::successors(Some(rolling), |state| Some(limits.step(state, command, STEP)));
        !self.sweep.clears_way(world, &Vec::from_iter(way.take(steps + 1)))
    }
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
            let is_touching = !is_stopped || self.constraints(world).allows_contact(world);
            return if is_there && is_touching { Ok(Answer::DONE) } else { Err(Failure::CollisionAhead) };
        }
        let answer = self.inner.step(world, context)?;
        let Motion::Velocity(command) = answer.motion else { return Ok(answer) };
        let pace = command.v.abs() + command.w.abs() * reach;
        self.is_creeping = self.is_creeping || self.would_meet_something(world, command);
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
