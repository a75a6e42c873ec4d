//! A behavior that is running, and its clocks.

use crate::{
    behavior::{Answer, Behavior, Context, Failure},
    geometry::Point,
    scene::Frame,
    world::World,
};

/// A robot that is sent path after path to one place gets on if this much less is left of them, m.
const HEADWAY: f64 = 0.5;
/// A path that is longer by this takes another way, m.
const REROUTED: f64 = 2.0;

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
    /// Of a given path.
    end: Option<Point>,
    /// While paths to that end replace one another: the least that was left of one, m, and the free time since, s.
    stall: Option<(f64, f64)>,
}

impl Run {
    pub fn new(behavior: Box<dyn Behavior>, frame: Frame, end: Option<Point>) -> Self {
        Self {
            behavior,
            frame,
            slipped_before: 0.0,
            end,
            stall: None,
            context: Context::default(),
            awaited_for: 0.0,
            last_time: None,
        }
    }

    /// Takes over the clocks of the run that it replaces. A behavior tree sends its path again every second.
    pub fn carry_on_from(&mut self, last: &Self) {
        (self.awaited_for, self.last_time) = (last.awaited_for, last.last_time);
        let has_same_end = self.end.zip(last.end).is_some_and(|(new, old)| (new - old).norm() < HEADWAY);
        self.stall = has_same_end.then(|| last.stall.unwrap_or_default());
    }

    /// Takes the time of each command, and what keeps the robot from moving.
    pub fn pass_time(&mut self, now: f64, is_in_trouble: bool, is_held_up: bool) {
        let dt = now - self.last_time.replace(now).unwrap_or(now);
        self.context.elapsed += dt;
        self.context.free_time += if is_held_up { 0.0 } else { dt };
        self.stall.iter_mut().for_each(|(_, time)| *time += if is_held_up { 0.0 } else { dt });
        self.awaited_for = if is_in_trouble { self.awaited_for + dt } else { 0.0 };
    }

    pub fn step(&mut self, world: &World) -> Result<Answer, Failure> {
        let answer = self.behavior.step(world, &self.context);
        self.context.is_plan_new = false;
        if let Some((least, time)) = &mut self.stall {
            let (left, goal) = (self.behavior.feedback().left.unwrap_or_default(), &world.config.goal);
            if left < *least - HEADWAY {
                (*least, *time) = (left, 0.0);
            } else if left > *least + REROUTED {
                *least = left;
            }
            let to_get_on = (HEADWAY + REROUTED) / world.speed_limit_here().min(world.config.robot.max_speed);
            (*time < goal.patience * goal.blockage_patience + to_get_on)
                .then_some(())
                .ok_or(Failure::NoProgress)?;
        }
        answer
    }
}
