//! The tactic for a robot that is stuck and sees no cause: a short motion off its path, where nobody is in the way of it.

use crate::{
    behavior::{Answer, Behavior, Context, Recovery, Status, drive_on_heading::DriveOnHeading, spin::Spin},
    geometry::Point,
    world::World,
};

/// Enough to show a 270 degree laser what was behind it, rad.
const LOOK_ROUND: f64 = 1.0;
/// m.
const BACK_OFF: f64 = 0.25;
/// The robot does not turn this near to anyone, or back towards them, m.
const ELBOW_ROOM: f64 = 1.5;

pub(super) struct Manoeuvre {
    recovery: Recovery,
    /// The next one is last.
    steps: Vec<Box<dyn Behavior>>,
    is_under_way: bool,
}

impl Manoeuvre {
    /// Turns to each side, so that the space behind is seen and may be backed into.
    pub fn look_round(world: &World) -> Option<Self> {
        let steps = [1.0, -2.0, 1.0].map(|share| Box::new(Spin::new(share * LOOK_ROUND)) as _);
        Self::begin(Recovery::Turn, steps.into(), |_| true, world)
    }

    pub fn back_off(world: &World) -> Option<Self> {
        let step = Box::new(DriveOnHeading::new(-BACK_OFF, world.config.safety.unseen_speed));
        Self::begin(
            Recovery::BackOff,
            vec![step],
            |offset| offset.dot(&world.robot.pose.heading()) < 0.0,
            world,
        )
    }

    /// `None` while the robot drives, or if anyone near is at an offset that it `bothers`.
    fn begin(
        recovery: Recovery,
        steps: Vec<Box<dyn Behavior>>,
        bothers: impl Fn(Point) -> bool,
        world: &World,
    ) -> Option<Self> {
        let standing = world.scene.bystanders.iter().filter(|one| one.is_likely()).map(|one| one.body.centre);
        let mut offsets = world
            .people
            .iter()
            .map(|person| person.position)
            .chain(standing)
            .map(|place| place - world.robot.pose.position);
        let is_free = world.robot.twist.v <= world.config.safety.unseen_speed
            && !offsets.any(|offset| offset.norm() < ELBOW_ROOM && bothers(offset));
        is_free.then_some(Self { recovery, steps, is_under_way: false })
    }

    /// `None` once it is done, or the gate has refused it.
    pub fn step(&mut self, world: &World, context: &Context) -> Option<Answer> {
        let was_under_way = std::mem::replace(&mut self.is_under_way, true);
        let context = Context { refusal: context.refusal.filter(|_| was_under_way), ..*context };
        loop {
            let answer = self.steps.last_mut()?.step(world, &context).ok()?;
            if !answer.is_done() {
                return Some(Answer { status: Status::Recovering(self.recovery), ..answer });
            }
            self.steps.pop();
        }
    }
}
