//! The control loop: asks the behavior, and passes its command through the gate. It does not know which behavior runs.

use super::Navigator;
use crate::{
    behavior::{Answer, Failure, Input, Motion, Replan, Status},
    geometry::Twist,
    safety::{Request, Verdict},
};

impl Navigator {
    /// The command to send now. It is a stop whenever there is no task, or an input is stale or faulty.
    pub fn command(&mut self, now: f64) -> Twist {
        self.catch_up(now);
        let command = self.steer(now).unwrap_or(Twist::ZERO);
        self.inputs.note_command(now, command, &self.config);
        command
    }

    /// `None` stands for a stop.
    fn steer(&mut self, now: f64) -> Option<Twist> {
        let awaited = self.awaited(now);
        let run = self.run.as_mut()?;
        // A base that seems held is waited for as long as the scans show that the robot does stand.
        let is_held = self.inputs.drive.is_held();
        let suspect =
            awaited.or((is_held && !self.inputs.odometry_health.is_witnessed).then_some(Input::Odometry));
        run.pass_time(now, suspect.is_some(), is_held);
        if let Some(input) = suspect.filter(|_| run.awaited_for > self.config.goal.patience) {
            self.finish(Some(Err(Failure::Missing(input))));
            return None;
        }
        if let Some(input) = awaited {
            self.status = Status::Awaiting(input);
            self.path.clear();
            return None;
        }

        // Ask the behavior.
        let takes_effect = now + self.inputs.odometry.latency(&self.config.robot);
        self.inputs.update_people(takes_effect, &self.config);
        let (mut drive, period) = (self.inputs.drive, self.config.control.rate.recip());
        let world = self.inputs.world(now, takes_effect, &self.config, &self.footprint)?;
        run.context.tracking = self.path.command(takes_effect, &world.robot, period);
        let answer = run.step(&world);
        self.feedback = run.behavior.feedback();
        let (command, path, answer) = match answer {
            Ok(answer @ Answer { motion: Motion::Planned, .. }) => {
                (run.context.tracking.unwrap_or_default(), self.path.states(), answer)
            }
            Ok(answer @ Answer { motion: Motion::Velocity(command), .. }) => (command, &[][..], answer),
            ending => {
                self.finish(Some(ending.map(drop)));
                return None;
            }
        };

        let plan_request = run.behavior.request(&world, &run.context);
        if plan_request.as_ref().is_some_and(|request| !request.is_plausible()) {
            self.finish(Some(Err(Failure::InvalidTask)));
            return None;
        }

        // Give the gate the last word.
        let request = Request { command, path, constraints: run.behavior.constraints(&world) };
        let adapt = |command| {
            drive.adapt(now, command, [world.measured.twist, world.robot.twist], &world.config.robot.limits())
        };
        let (command, refusal) = match self.gate.pass(&world, &request, adapt) {
            Verdict::Pass(command) => (command, None),
            Verdict::Forbid(command) => (command, Some(Failure::Forbidden)),
            Verdict::Brake(command) => (command, Some(Failure::CollisionAhead)),
        };
        let robot = world.robot.pose.position;
        (run.context.refusal, self.inputs.drive) = (refusal, drive);
        self.schedule.path_is_unsafe |= refusal == Some(Failure::CollisionAhead);
        self.schedule.path_is_unused = !matches!(answer.motion, Motion::Planned);
        self.status = match refusal {
            Some(Failure::CollisionAhead) => Status::Braking,
            _ if drive.is_held() => Status::Held,
            // A task that runs on cannot say that it has ended.
            _ => Some(answer.status).filter(Status::is_active).unwrap_or(Status::Driving),
        };

        if plan_request.is_none() {
            self.path.clear();
        }
        if answer.forgets_unseen {
            self.inputs.forget_unseen(now, robot);
        }
        match answer.replan {
            Some(Replan::Now) => self.schedule.restart(),
            Some(Replan::NewSegment) => self.start_segment(),
            None => (),
        }
        Some(command)
    }
}
