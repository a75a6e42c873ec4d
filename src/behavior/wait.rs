//! Stands still for a time.

use super::{Answer, Behavior, Failure, Feedback, Outlook, Status};
use crate::{geometry::Twist, world::World};

pub(super) struct Wait {
    pub seconds: f64,
    pub waited: f64,
}

impl Behavior for Wait {
    fn step(&mut self, _: &World, outlook: &Outlook) -> Result<Answer, Failure> {
        self.waited = outlook.elapsed;
        let is_over = self.waited >= self.seconds;
        Ok(if is_over { Answer::DONE } else { Answer::velocity(Twist::ZERO, Status::Pausing) })
    }

    fn feedback(&self) -> Feedback {
        Feedback { done: self.waited, ..Feedback::default() }
    }
}
