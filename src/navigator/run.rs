//! A behavior that is running, and its clocks.

use crate::{
    behavior::{Answer, Behavior, Context, Failure},
    scene::Frame,
    world::World,
};

pub(super) struct Run {
    pub behavior: Box<dyn Behavior>,
    pub frame: Frame,
    pub context: Context,
    /// How long an input has been away, or suspect, without a break, s.
    pub awaited_for: f64,
    /// Of the last command; `None` before the first, and after the clock has been set.
    pub last_time: Option<f64>,
}

impl Run {
    pub fn new(behavior: Box<dyn Behavior>, frame: Frame) -> Self {
        Self { behavior, frame, context: Context::default(), awaited_for: 0.0, last_time: None }
    }

    /// Takes the time of each command, and what keeps the robot from moving.
    pub fn pass_time(&mut self, now: f64, is_awaiting: bool, is_held: bool) {
        let dt = now - self.last_time.replace(now).unwrap_or(now);
        self.context.elapsed += dt;
        self.context.free_time += if is_awaiting || is_held { 0.0 } else { dt };
        self.awaited_for = if is_awaiting { self.awaited_for + dt } else { 0.0 };
    }

    pub fn step(&mut self, world: &World) -> Result<Answer, Failure> {
        let answer = self.behavior.step(world, &self.context);
        self.context.is_plan_new = false;
        answer
    }
}
