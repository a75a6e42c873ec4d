//! Keeps to a given path, and leaves it only to pass something.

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
use line::Line;
use pursuit::pursue;

/// The robot keeps to the path if that is clear for this long, s.
const PREVIEW: f64 = 2.0;
/// The preview is checked in steps of this, s.
const PREVIEW_STEP: f64 = 0.05;
/// From this near, pursuit finds the path, m. From further off the planner leads to it.
const NEAR: f64 = 0.3;
/// The planner leads back to a place at least this far on, m.
const REJOIN_DISTANCE: f64 = 2.0;
/// If that place is taken, the next is sought in steps of this, m.
const REJOIN_STEP: f64 = 0.25;
/// Where a path passes the robot's first place twice, as a loop does, it is begun at the earlier. So much of the way
/// between the two counts as distance off the path.
const RELUCTANCE: f64 = 0.02;

pub(super) struct FollowPath {
    /// In `frame`.
    line: Line,
    frame: Frame,
    /// How far the robot has got, m; `None` at first. It only ever rises.
    along: Option<f64>,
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
        let apart = self.advance(world, context);
        let (along, end) = (self.along.unwrap_or_default(), self.line.length());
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
            is_at_end || rejoin.is_some_and(|rejoin| rejoin >= end && end - along < REJOIN_DISTANCE);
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
            left: Some(self.line.length() - self.along.unwrap_or_default()),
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
            line: Line::new(poses.iter().map(|pose| pose.position))?,
            frame,
            along: None,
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
        world.scene.odom_from(self.frame).transform(self.line.at(along))
    }

    /// Notes how far the robot has got, and returns how far off the path it is, m.
    fn advance(&mut self, world: &World, context: &Context) -> f64 {
        let robot = world.scene.odom_from(self.frame).inverse().transform(world.robot.pose.position);
        let (along, apart) = match self.along {
            Some(along) => self.line.nearest(robot, [along, self.rejoin.unwrap_or(along) + NEAR], 0.0),
            None => self.line.nearest(robot, [0.0, f64::MAX], RELUCTANCE),
        };
        let step = |along: f64| (along / NEAR).floor();
        if self.along.replace(along).is_none_or(|before| step(before) < step(along)) {
            self.travel.note_headway(context);
        }
        apart
    }

    /// Drives on in thought, and returns the first command.
    fn preview(&mut self, world: &World) -> Twist {
        let (frame, config) = (world.scene.odom_from(self.frame), world.config);
        let mut state = State { pose: frame.inverse().compose(&world.robot.pose), ..world.robot };
        let (mut along, mut first) = (self.along.unwrap_or_default(), None);
        self.preview.clear();
        self.reached.clear();
        for step in 1..=(PREVIEW / PREVIEW_STEP) as u32 {
            let braking = config.robot.limits().braking_distance(state.twist.v);
            let limits =
                [along, along + 2.0 * braking].map(|along| world.speed_limit_at(self.place(world, along)));
            let command = pursue(
                &self.line,
                along,
                &state,
                config.robot.max_speed.min(limits[0].min(limits[1])),
                config,
            );
            first.get_or_insert(command);
            state = config.robot.limits().step(&state, command, PREVIEW_STEP);
            along = self.line.nearest(state.pose.position, [along, along + NEAR], 0.0).0;
            self.reached.push(along);
            self.preview
                .push((f64::from(step) * PREVIEW_STEP, State { pose: frame.compose(&state.pose), ..state }));
            if self.line.length() - along < config.goal.tolerance / 2.0 {
                break;
            }
        }
        first.unwrap_or_default()
    }

    /// The first place on the path that is far enough on, and has room for the robot. It moves on in steps.
    fn place_to_rejoin(&self, world: &World, context: &Context) -> f64 {
        let (along, end) = (self.along.unwrap_or_default(), self.line.length());
        let is_shut = context.is_plan_new && context.plan.failure() == Some(Failure::GoalOccupied);
        let least = along.max(self.blocked_until) + REJOIN_DISTANCE / 2.0;
        let kept = self.rejoin.filter(|rejoin| *rejoin > least);
        let mut rejoin = kept.unwrap_or(least + REJOIN_DISTANCE / 2.0) + REJOIN_STEP * f64::from(is_shut);
        // The search goes on at the next step, so that a long obstacle holds up no command.
        for _ in 0..16 {
            let place = self.place(world, rejoin);
            if rejoin >= end || world.scene.has_room(place, world.standing_room()) {
                break;
            }
            rejoin += REJOIN_STEP;
        }
        rejoin.min(end)
    }
}
