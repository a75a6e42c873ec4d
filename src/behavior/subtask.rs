//! One task as a part of a larger behavior.

use super::{
    Answer, Behavior, Context, Discontinuity, Failure, Feedback, PlanRequest, SafetyConstraints, Task, World,
};
use crate::scene::{Frame, Scene};

/// Runs a built-in task inside another behavior, which passes its own calls on. The task's clocks start at its first step.
pub struct Subtask {
    behavior: Box<dyn Behavior>,
    /// The outer behavior's context at that step.
    began: Option<Context>,
}

impl Subtask {
    /// It is an error if the task holds a NaN or absurd value.
    pub fn new(task: Task, frame: Frame) -> Result<Self, Failure> {
        Ok(Self { behavior: task.behavior(frame).ok_or(Failure::InvalidTask)?, began: None })
    }

    fn own_context(&self, outer: &Context) -> Context {
        let Some(began) = self.began else {
            return Context { tracking: outer.tracking, ..Context::default() };
        };
        Context {
            elapsed: outer.elapsed - began.elapsed,
            free_time: outer.free_time - began.free_time,
            ..*outer
        }
    }
}

impl Behavior for Subtask {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        let (own, is_first) = (self.own_context(context), self.began.is_none());
        self.began.get_or_insert(*context);
        let answer = self.behavior.step(world, &own)?;
        Ok(if is_first { answer.with_new_segment() } else { answer })
    }

    fn request(&self, world: &World, context: &Context) -> Option<PlanRequest> {
        self.began.and_then(|_| self.behavior.request(world, &self.own_context(context)))
    }

    fn edit_scene(&self, world: &World, scene: &mut Scene) {
        self.behavior.edit_scene(world, scene);
    }

    fn constraints(&self, world: &World) -> SafetyConstraints {
        self.behavior.constraints(world)
    }

    fn feedback(&self) -> Feedback {
        self.behavior.feedback()
    }

    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        self.behavior.notice(discontinuity)
    }
}
