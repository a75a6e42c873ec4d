//! Keeps to a given path, and leaves it only to pass something.

mod course;
mod line;
mod pursuit;

use super::{
    Answer, Behavior, Context, Discontinuity, Failure, Feedback, Frame, Motion, PlanRequest, PlanResult,
    Status, go_to::GoTo, travel::Travel,
};
use crate::{
    field::Target,
    geometry::{Point, Pose, State, Twist},
    safety::Sweep,
    scene::Scene,
    world::World,
};
use course::{Course, Leg};
use pursuit::pursue;

/// The robot keeps to the path if that is clear for this long, s.
const PREVIEW: f64 = 2.0;
/// The preview is checked in steps of this, s.
const PREVIEW_STEP: f64 = 0.05;
/// From this near, pursuit finds the path, m. From further off the planner leads to it.
const NEAR: f64 = 0.3;
/// The planner leads back to the end of the first stretch of this length that is free, m.
const REJOIN_DISTANCE: f64 = 0.5;
/// That stretch is sought in steps of this, m. There are so many for each command, so that a long obstacle holds up none.
const REJOIN_STEP: f64 = 0.125;
const REJOIN_STEPS: usize = 32;
/// The task fails once detours have cut this share off the path.
const MOST_SKIPPED: f64 = 0.25;
/// With a detour that ends the path, the arrival takes over this near the end, m.
const HOME_STRETCH: f64 = 2.0;

pub(super) struct FollowPath {
    /// In `frame`.
    course: Course,
    frame: Frame,
    /// The robot may not back, or the gate has refused it that. It then drives every leg forward.
    is_forward_only: bool,
    /// How far the robot has got, m; `None` at first. It only ever rises.
    along: Option<f64>,
    has_joined: bool,
    /// By how much its detours have been shorter than the parts that they left out, m, and how far it has driven on this one.
    skipped: f64,
    detour: f64,
    last_place: Option<Point>,
    /// While the planner leads: where it rejoins the path.
    rejoin: Option<f64>,
    /// How far along the path something was in the way, m.
    blocked_until: f64,
    travel: Travel,
    /// Takes over for the last of the way.
    arrival: GoTo,
    is_arriving: bool,
    sweep: Sweep,
    /// The robot's next states under pursuit, with their times, and how far along each is.
    preview: Vec<(f64, State)>,
    reached: Vec<f64>,
}

impl Behavior for FollowPath {
    fn step(&mut self, world: &World, context: &Context) -> Result<Answer, Failure> {
        if self.is_arriving {
            return self.arrival.step(world, context);
        }
        self.travel.review(world, context)?;
        self.is_forward_only |= world.config.robot.max_reverse_speed == 0.0
            || self.rejoin.is_none() && context.refusal == Some(Failure::Forbidden);
        self.is_forward_only |=
            self.along.is_none() && !self.course.are_headings_meant(self.robot(world).pose.yaw);
        let apart = self.advance(world, context);
        if self.skipped > HOME_STRETCH.max(MOST_SKIPPED * self.course.line.length()) {
            return Err(Failure::PathBlocked);
        }
        let (along, end) = (self.along.unwrap_or_default(), self.course.line.length());
        let pursuit = self.preview(world);
        let conflict = self.sweep.first_conflict(world, &self.preview);
        // Once it has given way, pursuit waits until the place is passed. A slow robot's preview might not reach it.
        self.blocked_until =
            conflict.map_or(self.blocked_until, |step| self.reached[step].max(self.blocked_until));
        let is_clear = conflict.is_none() && along >= self.blocked_until && context.refusal.is_none();
        let command = (is_clear && apart < NEAR).then_some(pursuit);
        let is_at_end = end - along < world.config.goal.tolerance / 2.0;
        let rejoin = command.is_none().then(|| self.place_to_rejoin(world, context));
        let before = std::mem::replace(&mut self.rejoin, rejoin);
        self.is_arriving =
            is_at_end || rejoin.is_some_and(|rejoin| rejoin >= end && end - along < HOME_STRETCH);
        let answer = match (command, before) {
            _ if self.is_arriving => self.arrival.take_over(world, context),
            (Some(command), _) => return Ok(Answer::velocity(command, Status::Driving)),
            (None, None) => self.travel.start_segment(world, context),
            (None, Some(_)) => self.travel.drive(world, context, self.place(world, rejoin.unwrap_or(end))),
        };
        // Pursuit bridges the moment that the first plan takes, while what made it give way is still some way off.
        let is_awaiting_plan = matches!(context.plan, PlanResult::Pending);
        let has_time = conflict.is_none_or(|step| self.preview[step].0 > PREVIEW / 2.0);
        let is_bridging = is_awaiting_plan && has_time && apart < NEAR && !is_at_end;
        Ok(if is_bridging { Answer { motion: Motion::Velocity(pursuit), ..answer } } else { answer })
    }

    fn request(&self, world: &World, context: &Context) -> Option<PlanRequest> {
        if self.is_arriving {
            return self.arrival.request(world, context);
        }
        let target = Target::within(NEAR / 2.0, self.place(world, self.rejoin?));
        Some(self.travel.request(world, Target { speed: world.config.robot.max_speed, ..target }, context))
    }

    fn edit_scene(&self, world: &World, scene: &mut Scene) {
        self.travel.edit_scene(world, scene);
        self.arrival.edit_scene(world, scene);
    }

    fn feedback(&self) -> Feedback {
        let (travel, arrival) = (self.travel.feedback(), self.arrival.feedback());
        Feedback {
            waypoint: None,
            left: Some(self.course.line.length() - self.along.unwrap_or_default()),
            recoveries: travel.recoveries + arrival.recoveries,
            obstruction: if self.is_arriving {
                arrival.obstruction
            } else {
                self.rejoin.and(travel.obstruction)
            },
            ..arrival
        }
    }

    fn notice(&mut self, discontinuity: Discontinuity) -> Result<(), Failure> {
        self.travel.notice(discontinuity);
        self.arrival.notice(discontinuity)
    }
}

impl FollowPath {
    pub fn new(poses: &[Pose], frame: Frame) -> Option<Self> {
        poses.iter().all(Pose::is_plausible).then_some(())?;
        Some(Self {
            course: Course::new(poses)?,
            is_forward_only: false,
            frame,
            along: None,
            has_joined: false,
            skipped: 0.0,
            detour: 0.0,
            last_place: None,
            rejoin: None,
            blocked_until: 0.0,
            travel: Travel::default(),
            arrival: GoTo::new(vec![*poses.last()?], frame)?,
            is_arriving: false,
            sweep: Sweep::default(),
            preview: Vec::new(),
            reached: Vec::new(),
        })
    }

    fn place(&self, world: &World, along: f64) -> Point {
        world.scene.odom_from(self.frame).transform(self.course.line.at(along))
    }

    fn leg(&self, along: f64) -> Leg<'_> {
        let mut leg = self.course.leg(along);
        leg.is_backward &= !self.is_forward_only;
        leg
    }

    fn robot(&self, world: &World) -> State {
        State { pose: world.scene.odom_from(self.frame).inverse().compose(&world.robot.pose), ..world.robot }
    }

    /// Notes how far the robot has got, and returns how far off the path it is, m.
    fn advance(&mut self, world: &World, context: &Context) -> f64 {
        let robot = self.robot(world);
        let before =
            self.along.unwrap_or_else(|| self.course.entry(&robot, NEAR.max(world.config.goal.tolerance)));
        // Only a detour may leave something out, and no more than lies before its end.
        let (leg, reach) = (self.leg(before), self.rejoin.unwrap_or(before + NEAR));
        let stretch = [before.max(leg.from), if self.rejoin.is_some() { reach } else { reach.min(leg.to) }];
        let (along, apart) = self.course.line.nearest(robot.pose.position, stretch);
        // The way to the path's start drives none of it.
        self.has_joined |= apart < NEAR;
        let along = if self.has_joined { along } else { before };
        let driven = self
            .last_place
            .replace(robot.pose.position)
            .map_or(0.0, |last| (robot.pose.position - last).norm());
        self.detour = if self.rejoin.is_some() { self.detour + driven - (along - before) } else { 0.0 };
        (self.skipped, self.detour) = (self.skipped - self.detour.min(0.0), self.detour.max(0.0));
        let step = |along: f64| (along / NEAR).floor();
        if self.along.replace(along).is_none_or(|before| step(before) < step(along)) {
            self.travel.note_headway(context);
        }
        apart
    }

    /// Drives on in thought, and returns the first command.
    fn preview(&mut self, world: &World) -> Twist {
        let (frame, config) = (world.scene.odom_from(self.frame), world.config);
        let (mut state, mut along, mut first) = (self.robot(world), self.along.unwrap_or_default(), None);
        let (mut preview, mut reached) =
            (std::mem::take(&mut self.preview), std::mem::take(&mut self.reached));
        let leg = self.leg(along);
        preview.clear();
        reached.clear();
        for step in 1..=(PREVIEW / PREVIEW_STEP) as u32 {
            let braking = config.robot.limits().braking_distance(state.twist.v);
            let limits =
                [along, along + 2.0 * braking].map(|along| world.speed_limit_at(self.place(world, along)));
            let command =
                pursue(&leg, along, &state, config.robot.max_speed.min(limits[0].min(limits[1])), config);
            first.get_or_insert(command);
            state = config.robot.limits().step(&state, command, PREVIEW_STEP);
            along = self.course.line.nearest(state.pose.position, [along, leg.to.min(along + NEAR)]).0;
            reached.push(along);
            preview
                .push((f64::from(step) * PREVIEW_STEP, State { pose: frame.compose(&state.pose), ..state }));
            if leg.to - along < config.goal.tolerance / 2.0 {
                break;
            }
        }
        (self.preview, self.reached) = (preview, reached);
        first.unwrap_or_default()
    }

    /// The place on the path just past what is in the way. It stays, until that is no longer so or the robot is there.
    fn place_to_rejoin(&self, world: &World, context: &Context) -> f64 {
        let (passed, end) =
            (self.along.unwrap_or_default().max(self.blocked_until), self.course.line.length());
        let is_shut = context.is_plan_new && context.plan.failure() == Some(Failure::GoalOccupied);
        let kept = self.rejoin.filter(|rejoin| *rejoin > passed + REJOIN_DISTANCE / 2.0);
        let mut rejoin = kept.unwrap_or(passed + REJOIN_DISTANCE) + REJOIN_DISTANCE * f64::from(is_shut);
        let (mut along, room) =
            (rejoin - REJOIN_DISTANCE, world.footprint.inner_radius() + world.config.safety.margin);
        for _ in 0..REJOIN_STEPS {
            along += REJOIN_STEP;
            if along > rejoin.min(end) + REJOIN_STEP / 2.0 {
                break;
            } else if !world.scene.has_room(self.place(world, along), room) {
                rejoin = along + REJOIN_DISTANCE;
            }
        }
        rejoin.min(end)
    }
}
