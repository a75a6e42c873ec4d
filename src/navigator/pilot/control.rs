//! The control loop: asks the behavior, and passes its command through the gate. It does not know which behavior runs.

use super::Navigator;
use crate::{
    behavior::{Answer, Failure, Motion, Replan, Status},
    geometry::{Footprint, Pose, State, Twist},
    navigator::{monitor::Monitor, smoother::Smoother},
    safety::{Gate, Request, Verdict},
    scene::{Frame, Scene},
    world::World,
};

impl Navigator {
    /// The command to send now. With no task it comes down to zero. It is a stop while an input is stale or faulty.
    pub fn command(&mut self, now: f64) -> Twist {
        self.catch_up(now);
        let motion = self.steer(now).or_else(|| self.wind_down(now));
        let motion = motion.unwrap_or_else(|| self.smoother.stop(now, &self.fitted));
        self.inputs.odometry.add_command(now, motion);
        self.limits.clamp(self.inputs.as_sent(motion))
    }

    /// `None` if there is no task, or the robot must stop for an input.
    fn steer(&mut self, now: f64) -> Option<Twist> {
        let (awaited, takes_effect) = (self.awaited(now), now + self.lead());
        let run = self.run.as_mut()?;
        let trouble = self.inputs.monitor.trouble().or(awaited.map(Failure::Missing));
        run.pass_time(now, trouble.is_some(), awaited.is_some() || self.inputs.monitor.is_held());
        let goal = &self.config.goal;
        let patience =
            goal.patience * if trouble == Some(Failure::StopZone) { goal.blockage_patience } else { 1.0 };
        if let Some(cause) = trouble.filter(|_| run.awaited_for > patience) {
            self.finish(Some(Err(cause)));
            return None;
        }
        if let Some(input) = awaited {
            self.status = Status::Awaiting(input);
            self.path.clear();
            return None;
        }

        // Ask the behavior.
        self.inputs.update_people(takes_effect, &self.config);
        let world = self.inputs.world(now, takes_effect, &self.fitted, &self.kept_clear)?;
        run.context.tracking =
            self.path.command(takes_effect, &world.robot, self.config.control.rate.recip());
        let answer = run.step(&world);
        self.feedback = run.behavior.feedback();
        let (command, path, answer) = match answer {
            Ok(answer @ Answer { motion: Motion::Planned, .. }) => {
                (run.context.tracking.unwrap_or_default(), self.path.states(), answer)
            }
            Ok(answer @ Answer { motion: Motion::Velocity(command), .. }) => (command, &[][..], answer),
            ending => {
                let (frame, slipped) = (run.frame, run.slipped_before);
                self.finish(Some(ending.and_then(|_| self.vouch_for_success(frame, slipped))));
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
        let (mut monitor, unreported) =
            (self.inputs.monitor, self.inputs.if_unreported(takes_effect, &self.fitted));
        let (command, refusal) = pass(
            &guarded(&world, &self.footprint),
            unreported,
            request,
            (&mut monitor, &mut self.smoother, &mut self.gate),
        );
        let robot = world.robot.pose.position;
        (run.context.refusal, self.inputs.monitor) = (refusal, monitor);
        self.schedule.path_is_unsafe |= refusal == Some(Failure::CollisionAhead);
        self.schedule.path_is_unused = !matches!(answer.motion, Motion::Planned);
        self.status = match refusal {
            _ if monitor.is_held() => Status::Held,
            Some(Failure::CollisionAhead) => Status::Braking,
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

    /// The next command of a robot whose task has ended on the move; `None` if it stands, or must stop for an input.
    fn wind_down(&mut self, now: f64) -> Option<Twist> {
        (self.smoother.last != Twist::ZERO && self.awaited(now).is_none()).then_some(())?;
        let takes_effect = now + self.lead();
        self.inputs.update_people(takes_effect, &self.config);
        let world = self.inputs.world(now, takes_effect, &self.fitted, &self.kept_clear)?;
        let request = Request { command: Twist::ZERO, path: &[], constraints: Default::default() };
        let world = guarded(&world, &self.footprint);
        Some(
            pass(&world, None, request, (&mut { self.inputs.monitor }, &mut self.smoother, &mut self.gate)).0,
        )
    }

    /// Refuses a success that rests on a pose which the scans or the localiser contradict.
    fn vouch_for_success(&self, frame: Frame, slipped_before: f64) -> Result<(), Failure> {
        // A task in the odometry frame is measured from where it began.
        let slipped =
            self.inputs.localisation.slipped - if frame == Frame::Odom { slipped_before } else { 0.0 };
        match frame {
            Frame::Map if self.is_lost() || self.inputs.localisation.is_a_guess() => Err(Failure::Lost),
            _ if slipped > self.config.goal.tolerance => Err(Failure::WheelSlip),
            _ => Ok(()),
        }
    }
}

/// The world for the gate. That keeps the stop zone clear too, until something is in it. Then it guards the true `footprint`.
fn guarded<'a>(world: &World<'a>, footprint: &'a Footprint) -> World<'a> {
    let (Pose { position, .. }, mut is_clear) = (world.robot.pose, true);
    if world.footprint != footprint {
        let (to_robot, reach) = (world.robot.pose.inverse().transformer(), world.footprint.outer_radius());
        let check = |point| is_clear &= world.footprint.gap(to_robot(point)) >= 0.0;
        world.scene.visit_obstacles(|_| true, position, reach, Scene::FINE, check);
    }
    World { footprint: if is_clear { world.footprint } else { footprint }, ..*world }
}

/// Fits a command to the base, smooths it, and lets the gate judge what comes of that. Also returns why it was refused.
///
/// While odometry stands under commands, the gate takes the robot to be in the `unreported` state.
fn pass(
    world: &World,
    unreported: Option<State>,
    mut request: Request,
    (monitor, smoother, gate): (&mut Monitor, &mut Smoother, &mut Gate),
) -> (Twist, Option<Failure>) {
    let (World { now, config, .. }, mut smoothed) = (*world, *smoother);
    request.command = monitor.restrain(now, request.command, &config.robot.limits());
    let adapt = |allowed| {
        let command = smoothed.smooth(now, allowed, config);
        monitor.pulse(command, [world.measured.twist, world.robot.twist], smoother.interval(now, config))
    };
    let robot = unreported.unwrap_or(world.robot);
    let (command, refusal) = match gate.pass(&World { robot, ..*world }, &request, adapt) {
        Verdict::Pass(command) => (command, None),
        Verdict::Forbid(command) => (command, Some(Failure::Forbidden)),
        Verdict::Brake(command) => {
            smoothed = *smoother;
            (smoothed.brake(now, command, robot.twist, config), Some(Failure::CollisionAhead))
        }
    };
    *smoother = smoothed;
    // A probe is not the behavior's command, so its fate is not the behavior's concern.
    (command, refusal.filter(|_| !monitor.is_held()))
}
