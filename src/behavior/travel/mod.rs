//! Driving on the planner's paths: what the behaviors that travel have in common.

mod progress;
mod recovery;
mod way_out;

pub(crate) use {recovery::VIRTUAL_OBSTACLE_RADIUS, way_out::WAY_BACK_ONTO_THE_MAP};

use super::{
    Answer, Context, Discontinuity, Failure, Motion, PlanRequest, Recovery, Replan, Route, Status,
    spin::turn_towards,
};
use crate::{field::Target, geometry::Point, people::Forecast, scene::Scene, world::World};
use progress::Progress;
use recovery::Ladder;

/// The robot makes no recovery manoeuvre this near to a walker, and shuts no way this near to its goal, m.
const ELBOW_ROOM: f64 = 1.5;
/// The robot waits this much further from a target that is occupied, m.
const WAITING_ROOM: f64 = 1.0;

#[derive(Default)]
pub(super) struct Travel {
    progress: Progress,
    recovery: Ladder,
    /// Where the robot goes first, while it is where it may not be.
    way_out: Option<Target>,
}

impl Travel {
    /// Takes the newest plan. It fails once the robot has got no nearer for `goal.patience`.
    pub fn review(
        &mut self,
        world: &World,
        Context { free_time, plan, is_plan_new, .. }: &Context,
    ) -> Result<(), Failure> {
        if *is_plan_new {
            let top_speed = world.config.robot.max_speed;
            let has_changed = std::mem::take(&mut self.recovery.has_barred)
                || plan.route().is_some_and(|route| route.has_changed);
            // The waiting room counts as still to cross, so that crossing it once the target is free is progress.
            let unserved = plan.failure().map_or(0.0, |_| WAITING_ROOM / top_speed);
            let time_to_go = plan.route().map_or(f64::INFINITY, |route| route.time_to_go + unserved);
            self.progress.note(
                *free_time,
                time_to_go,
                has_changed,
                (world.speed_limit_here() / top_speed).min(1.0),
            );
            self.way_out = way_out::is_astray(world).then(|| way_out::find(world)).flatten();
        }
        let has_patience = self.progress.stalled_for(*free_time) <= world.config.goal.patience;
        has_patience.then_some(()).ok_or(plan.failure().unwrap_or(Failure::NoProgress))
    }

    /// Counts as progress what the time to go does not show.
    pub fn note_headway(&mut self, context: &Context) {
        self.progress = Progress::since(context.free_time);
    }

    /// Sets off for a new target. The old path is driven for the moment that the new one takes.
    pub fn start_segment(&mut self, world: &World, context: &Context) -> Answer {
        self.recovery.start_segment();
        let status = status(world, &Context { plan: Default::default(), ..*context });
        Answer::planned(status).with_new_segment()
    }

    /// Tracks the path to `target`, or applies the recovery that is due. It turns and backs only if it `may_manoeuvre`.
    pub fn drive(&mut self, world: &World, context: &Context, target: Point, may_manoeuvre: bool) -> Answer {
        let (robot, plan) = (&world.robot, &context.plan);
        let is_near = |person: &Forecast| {
            person.gap(robot.pose.position, 0.0) < ELBOW_ROOM && person.velocity.norm() > 0.2
        };
        let is_waiting = plan.failure() == Some(Failure::GoalOccupied);
        let is_lost = matches!(
            plan.failure(),
            Some(Failure::InKeepout | Failure::StartOccupied | Failure::StartOutsideMap)
        );
        let must_keep_still = !may_manoeuvre || is_waiting || is_lost || world.forecasts.iter().any(is_near);
        let stalled_share = self.progress.stalled_for(context.free_time) / world.config.goal.patience;

        let mut answer = Answer::planned(status(world, context));
        match (self.recovery.advance(stalled_share, &robot.pose, must_keep_still, world.config), plan.route())
        {
            (Some(Recovery::Forget), _) => {
                (answer.forgets_unseen, answer.replan) = (true, plan.failure().map(|_| Replan::NewSegment));
            }
            (Some(Recovery::Reroute), Some(Route { length, ahead, .. }))
                if !is_waiting && length > ELBOW_ROOM =>
            {
                self.recovery.bar(ahead);
                answer.replan = Some(Replan::Now);
            }
            // With no other route, the hard one is worth trying again.
            _ if context.is_plan_new
                && plan.failure() == Some(Failure::NoRoute)
                && !self.recovery.barred.is_empty() =>
            {
                self.recovery.barred.clear();
                answer.replan = Some(Replan::NewSegment);
            }
            _ => (),
        }
        if let Some((recovery, motion)) = self.recovery.steer(world, context) {
            return Answer { motion, status: Status::Recovering(recovery), ..answer };
        }
        // A robot that waited with its back to an occupied goal would never see it come free.
        let offset = target - robot.pose.position;
        if is_waiting && is_standing(context) && offset.dot(&robot.pose.heading()) < 0.5 * offset.norm() {
            answer.motion = Motion::Velocity(turn_towards(offset.y.atan2(offset.x), robot, world.config));
        }
        answer
    }

    pub fn request(&self, world: &World, target: Target, context: &Context) -> PlanRequest {
        let target = self.way_out.unwrap_or(target);
        // Something on the target may yet go, so the robot waits near it and not wherever it first saw so.
        let waiting_area = Some(Target { radius: target.radius + WAITING_ROOM, yaw: None, ..target });
        PlanRequest {
            waiting_area,
            caution: self.progress.caution(context.free_time),
            ..PlanRequest::new(world, target)
        }
    }

    /// Shuts the places that the field leads through and the robot could not pass, and opens a zone that it must leave.
    pub fn edit_scene(&self, world: &World, scene: &mut Scene) {
        scene.masks.keepout.take_if(|_| self.way_out.is_some() && world.is_in_keepout());
        self.recovery.barred.iter().for_each(|place| scene.add_virtual_obstacle(*place));
    }

    /// How many recoveries it has tried.
    pub fn recoveries(&self) -> usize {
        self.recovery.attempts
    }

    pub fn notice(&mut self, discontinuity: Discontinuity) {
        self.progress.note_jump();
        self.way_out = None;
        if discontinuity != Discontinuity::LocalisationJump {
            self.recovery.start_segment();
        }
    }
}

fn is_standing(context: &Context) -> bool {
    context.tracking.is_none_or(|command| command.is_at_rest())
}

fn status(world: &World, context: &Context) -> Status {
    match (context.tracking, context.plan.failure()) {
        (_, Some(cause)) if is_standing(context) => Status::Blocked(cause),
        (None, _) => Status::Planning,
        _ if is_standing(context) && world.robot.twist.is_at_rest() => Status::Yielding,
        _ => Status::Driving,
    }
}
