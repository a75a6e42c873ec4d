//! A behavior that is running, and its clocks.

use crate::{
    behavior::{Answer, Behavior, Context, Failure},
    scene::Frame,
    world::World,
};

pub(super) struct Run {
    pub behavior: Box<dyn Behavior>,
    pub frame: Frame,
    /// How far the wheels had slipped when it began, m.
    pub slipped_before: f64,
    pub context: Context,
    /// How long an input or the base has been at fault without a break, s.
    pub awaited_for: f64,
    /// Of the last command; `None` before the first, and after the clock has been set.
    pub last_time: Option<f64>,
}

impl Run {
    pub fn new(behavior: Box<dyn Behavior>, frame: Frame, slipped_before: f64) -> Self {
        Self {
            behavior,
            frame,
            slipped_before,
            context: Context::default(),
            awaited_for: 0.0,
            last_time: None,
        }
    }

    /// Takes the time of each command, and what keeps the robot from moving.
    pub fn pass_time(&mut self, now: f64, is_in_trouble: bool, is_held_up: bool) {
        let dt = now - self.last_time.replace(now).unwrap_or(now);
        self.context.elapsed += dt;
        self.context.free_time += if is_held_up { 0.0 } else { dt };
        self.awaited_for = if is_in_trouble { self.awaited_for + dt } else { 0.0 };
    }

    pub fn step(&mut self, world: &World) -> Result<Answer, Failure> {
        let answer = self.behavior.step(world, &self.context);
        self.context.is_plan_new = false;
        answer
    }
}
