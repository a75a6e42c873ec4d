//! A behavior of your own: drive to each inspection point, and turn once round there.

mod common;

use anyhow::{Result, ensure};
use heat_nav::{
    behavior::{Answer, Behavior, Context, Failure, PlanRequest, Status, Subtask, Task, World},
    geometry::{Pose, Twist},
    scene::{Frame, Scene},
};
use std::{collections::VecDeque, f64::consts::TAU};

struct Inspect {
    /// The first is under way.
    steps: VecDeque<Subtask>,
}

impl Behavior for Inspect {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        let Some(step) = self.steps.front_mut() else { return Ok(Answer::DONE) };
        let answer = step.step(world, context)?;
        if !answer.is_done() {
            return Ok(answer);
        }
        self.steps.pop_front();
        Ok(Answer::velocity(Twist::ZERO, Status::Pausing))
    }

    fn request(&self, world: &World, context: &Context) -> Option<PlanRequest> {
        let mut request = self.steps.front()?.request(world, context)?;
        // The camera wants a smooth ride.
        request.weights.steering_effort *= 2.0;
        Some(request)
    }

    fn edit_scene(&self, world: &World, scene: &mut Scene) {
        self.steps.iter().take(1).for_each(|step| step.edit_scene(world, scene));
    }
}

fn main() -> Result<()> {
    let (mut robot, mut navigator) = common::robot_among(Vec::new())?;
    let points = [Pose::new(3.0, 0.0, 0.0), Pose::new(3.0, 2.0, 1.5)];
    let tasks = points.into_iter().flat_map(|point| [Task::Goal(point), Task::Spin(TAU)]);
    let steps = tasks.map(|task| Subtask::new(task, Frame::Odom)).collect::<Result<_, _>>()?;
    navigator.start_behavior(Box::new(Inspect { steps }), Frame::Odom);

    let mut spun = 0.0_f64;
    let trace = common::drive(&mut robot, &mut navigator, |navigator| {
        let twist = navigator.state().unwrap_or_default().twist;
        spun += if twist.v.abs() < 0.01 { twist.w.abs() * 0.05 } else { 0.0 };
    })?;
    println!(
        "inspected {} points in {:.1} s, and turned {spun:.1} rad on the spot",
        points.len(),
        robot.time()
    );
    ensure!(points.iter().all(|point| trace.iter().any(|place| (place - point.position).norm() < 0.2)));
    ensure!(spun > 1.9 * TAU);
    Ok(())
}
