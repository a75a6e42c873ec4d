//! Stands still for a time.

use super::{Answer, Behavior, Context, Failure, Feedback, Status};
use crate::{geometry::Twist, world::World};

pub(super) struct Wait {
    pub seconds: f64,
    pub waited: f64,
}

impl Behavior for Wait {
    fn step(&mut self, _: &World, context: &Context) -> Result<Answer, Failure> {
        self.waited = context.elapsed;
        let is_over = self.waited >= self.seconds;
        Ok(if is_over { Answer::DONE } else { Answer::velocity(Twist::ZERO, Status::Pausing) })
    }

    fn feedback(&self) -> Feedback {
        Feedback { done: self.waited, ..Feedback::default() }
    }
}
