//! Driving on the planner's paths, and the tactics for when that is not enough.
//!
//! | When | Tactic |
//! |---|---|
//! | Two cannot pass | [`give_way`] |
//! | The way is shut | [`wait`] there, or take a [`detour`] |
//! | Someone slow is ahead | keep their [`pace`] |
//! | The robot is where it may not be | find a [`way_out`] |
//! | It gets no nearer, and sees no cause | a [`manoeuvre`], and then a detour |

mod detour;
mod give_way;
mod manoeuvre;
mod pace;
mod passage;
mod progress;
mod stopover;
mod traffic;
mod wait;
mod way_out;

pub(super) use pace::Pace;
pub(crate) use {detour::VIRTUAL_OBSTACLE_RADIUS, way_out::WAY_BACK_ONTO_THE_MAP};

use super::{
    Answer, Context, Discontinuity, Failure, Feedback, Obstruction, ObstructionKind, PlanRequest, PlanResult,
    Replan, SafetyConstraints, ShutWay, Status, spin::turn_towards,
};
use crate::{field::Target, geometry::Point, map::Occupancy, scene::Scene, world::World};
use detour::Detours;
use give_way::GiveWay;
use manoeuvre::Manoeuvre;
use passage::{Passage, Trail};
use progress::Progress;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::ops::Range;
use stopover::Stopover;
use traffic::Traffic;

/// The robot shuts no way this near to its target, m.
const HOME_STRETCH: f64 = 1.5;
/// At a target that is occupied, the robot leaves room for its like to turn, and this much more, m.
const WAITING_GAP: f64 = 0.5;
/// An obstruction, or the robot, is still at the same place within this, m.
const SAME_PLACE: f64 = 0.5;
/// A robot that gets no nearer tries something after each such share of `goal.patience`.
const RETRY: f64 = 0.3;
/// The last time that it does so is the third.
const LAST_RETRY: usize = 3;
/// After this long, it blames whoever stands by its way, s.
const STALLED: f64 = 3.0;
/// A shut way whose delay falls by this from one plan to the next is opening, s.
const OPENING: f64 = 1.0;
/// Two shut doors could send the robot to and fro for ever, so it goes back to a way that it has left only so often.
const MAX_RETURNS: usize = 3;
/// A robot that a mover has kept standing for so long gives way to it. The time is random, so that only one of two does, s.
const STANDOFF: Range<f64> = 3.0..8.0;
/// The mover is then within this of the robot, m.
const STANDOFF_REACH: f64 = 3.5;

#[derive(Default)]
enum Tactic {
    #[default]
    Drive,
    Wait(Stopover),
    GiveWay(GiveWay),
    Recover(Manoeuvre),
}

#[derive(Default)]
pub(super) struct Travel {
    tactic: Tactic,
    progress: Progress,
    trail: Trail,
    passage: Passage,
    traffic: Traffic,
    detours: Detours,
    obstruction: Option<Obstruction>,
    pace: Option<Pace>,
    /// What the way round cost by the last plan, if the way was shut, s.
    last_delay: f64,
    /// Where the robot goes first, while it is where it may not be.
    way_out: Option<Target>,
    /// On this task.
    recoveries: usize,
    /// Since the last progress.
    retries: usize,
    /// On this segment: how often it has gone back to a way, and left one that it got no further on.
    returns: usize,
    departures: usize,
    /// Where the robot last got on, and when it will take standing there for a standoff.
    milestone: (Point, f64),
}

impl Travel {
    /// Takes the newest plan. It fails once the robot has got no nearer for `goal.patience`, or goes in circles.
    pub fn review(&mut self, world: &World, context: &Context) -> Result<(), Failure> {
        let (Context { free_time, plan, .. }, goal) = (context, &world.config.goal);
        let is_excused = match self.tactic {
            Tactic::Wait(_) | Tactic::GiveWay(_) => true,
            _ => self.obstruction.is_some_and(|it| it.kind != ObstructionKind::Fixed),
        };
        self.progress.pass_time(*free_time, is_excused.then_some(goal.blockage_patience));
        self.trail.note(world.measured.pose.position);
        self.traffic.update(world, *free_time);
        if context.is_plan_new {
            let top_speed = world.config.robot.max_speed;
            // The waiting room counts as still to cross, so that crossing it once the target is free is progress.
            let unserved = plan.failure().map_or(0.0, |_| waiting_room(world) / top_speed);
            let waited_for =
                plan.shut_way().filter(|_| matches!(self.tactic, Tactic::Wait(_) | Tactic::GiveWay(_)));
            let time_to_go = waited_for
                .map(|shut| shut.time_if_open)
                .or(plan.route().map(|route| route.time_to_go + unserved));
            let has_changed = !is_excused && plan.route().is_some_and(|route| route.has_changed);
            let allowed = (world.speed_limit_here() / top_speed).min(1.0);
            self.progress.note(*free_time, time_to_go.unwrap_or(f64::INFINITY), has_changed, allowed);
            self.way_out = way_out::is_astray(world).then(|| way_out::find(world)).flatten();
            self.detours.drop_far_points(world);
        }
        (self.progress.patience_used() <= goal.patience && !self.progress.gets_nowhere)
            .then_some(())
            .ok_or(plan.failure().unwrap_or(Failure::NoProgress))
    }

    /// Counts as progress what the time to go does not show.
    pub fn note_headway(&mut self, context: &Context) {
        self.progress = Progress::since(context.free_time);
    }

    /// Sets off for a new target. The old path is driven for the moment that the new one takes.
    pub fn start_segment(&mut self, world: &World, context: &Context) -> Answer {
        (self.returns, self.departures) = (0, 0);
        self.start_afresh(world, context)
    }

    /// The same for a target that only stands in for the last, so that the change is no progress.
    pub fn change_target(&mut self, world: &World, context: &Context) -> Answer {
        self.progress.rebase();
        self.start_afresh(world, context)
    }

    /// Tracks the path to `target`, by whichever tactic is due.
    pub fn drive(&mut self, world: &World, context: &Context, target: Point) -> Answer {
        let (stopover, goal) = (self.stopover(world), &world.config.goal);
        let to_cross = 2.0 / world.speed_limit_here().min(world.config.robot.max_speed);
        self.progress
            .note_place(world.measured.pose.position, goal.patience * goal.blockage_patience + to_cross);
        if context.is_plan_new {
            self.passage.lay(&self.trail, world);
            self.choose_tactic(world, context, target);
        }
        let answer = match &mut self.tactic {
            Tactic::Drive => {
                // Short of the target, the planner must brake for it.
                let pace = self.pace.filter(|pace| {
                    context
                        .plan
                        .route()
                        .is_none_or(|route| route.length > (pace.ahead - world.robot.pose.position).norm())
                });
                pace.and_then(|pace| pace.command(world))
                    .map(|command| Answer::velocity(command, Status::Driving))
            }
            Tactic::Wait(stopover) => {
                let (left, cause) =
                    ((stopover.place - world.robot.pose.position).norm(), context.plan.failure());
                Some(stopover.step(
                    world,
                    context,
                    left,
                    [Status::Driving, cause.map_or(Status::Obstructed, Status::Blocked)],
                ))
            }
            Tactic::GiveWay(give_way) => give_way.step(&self.traffic, world, context),
            Tactic::Recover(manoeuvre) => manoeuvre.step(world, context),
        };
        let mut answer = answer.unwrap_or_else(|| {
            self.tactic = Tactic::Drive;
            track(world, context, target)
        });
        if self.stopover(world).is_some() != stopover.is_some() {
            answer.replan = Some(Replan::Now);
        }
        self.retry(world, context, answer, true)
    }

    /// Tracks the path to a `target` that moves, and never leaves it to wait or to give way.
    pub fn trail(&mut self, world: &World, context: &Context, target: Point) -> Answer {
        self.retry(world, context, track(world, context, target), false)
    }

    pub fn request(&self, world: &World, target: Target, context: &Context) -> PlanRequest {
        let target = self.way_out.unwrap_or(target);
        let target = Target {
            pace: target.pace.into_iter().chain(self.pace.map(|pace| pace.speed)).reduce(f64::min),
            ..target
        };
        // Something on the target may yet go, so the robot waits near it and not wherever it first saw so.
        let waiting_area = Some(Target { radius: target.radius + waiting_room(world), yaw: None, ..target });
        let (stopover, caution) = (self.stopover(world), self.progress.caution(context.free_time));
        PlanRequest { waiting_area, stopover, caution, ..PlanRequest::new(world, target) }
    }

    /// Shuts the ways that the robot has given up, and opens a zone that it must leave.
    pub fn edit_scene(&self, world: &World, scene: &mut Scene) {
        scene.masks.keepout.take_if(|_| self.way_out.is_some() && world.is_in_keepout());
        self.detours.edit_scene(scene);
    }

    /// Whoever is in the way is manoeuvring too, and does not walk on as forecast.
    pub fn constraints(&self) -> SafetyConstraints {
        SafetyConstraints { slows_for_everyone: self.obstruction.is_some(), ..SafetyConstraints::default() }
    }

    pub fn feedback(&self) -> Feedback {
        Feedback { recoveries: self.recoveries, obstruction: self.obstruction, ..Feedback::default() }
    }

    pub fn notice(&mut self, discontinuity: Discontinuity) {
        self.progress.note_jump();
        (self.way_out, self.tactic) = (None, Tactic::Drive);
        if discontinuity != Discontinuity::LocalisationJump {
            (self.trail, self.traffic, self.detours) = Default::default();
        }
    }

    fn stopover(&self, world: &World) -> Option<Target> {
        match &self.tactic {
            Tactic::Wait(stopover) => Some(stopover.target()),
            Tactic::GiveWay(give_way) => Some(give_way.target(world)),
            Tactic::Drive | Tactic::Recover(_) => None,
        }
    }

    /// Forgets the ways that were found shut.
    fn start_afresh(&mut self, world: &World, context: &Context) -> Answer {
        (self.tactic, self.detours, self.obstruction, self.pace) = Default::default();
        Answer::planned(status(world, &Context { plan: PlanResult::Pending, ..*context })).with_new_segment()
    }

    fn choose_tactic(&mut self, world: &World, context: &Context, target: Point) {
        if !matches!(self.tactic, Tactic::GiveWay(_))
            && let Some(give_way) = self.give_way(world, context)
        {
            self.tactic = Tactic::GiveWay(give_way);
        }
        let waited =
            if let Tactic::Wait(stopover) = &self.tactic { Some(stopover.waited(context)) } else { None };
        let shut = context.plan.shut_way();
        self.pace = Pace::in_passage(&self.traffic, &self.passage, world);

        // The foot that a walker stands on shuts no way.
        let shut = shut
            .filter(|shut| self.pace.is_none_or(|pace| (pace.ahead - shut.place).norm() > 2.0 * SAME_PLACE));
        // A door that has begun to open shortens the delay, and is not left for that.
        let last_delay = std::mem::replace(&mut self.last_delay, shut.map_or(0.0, |shut| shut.delay));
        let is_opening = |shut: &ShutWay| waited.is_some() && shut.delay < last_delay - OPENING;
        let awaited = shut
            .filter(|shut| is_opening(shut) || self.is_worth_waiting_for(shut, waited.unwrap_or(0.0), world));

        let is_taken = context.plan.failure() == Some(Failure::GoalOccupied);
        let is_stalled = self.progress.stalled_for(context.free_time) > STALLED;
        let beside = || is_stalled.then(|| wait::someone_by_the_way(&self.passage, world)).flatten();
        let place = awaited.map(|shut| shut.place).or(is_taken.then_some(target)).or_else(beside);
        self.obstruction = place.map(|place| self.traffic.identify(world, &self.passage, place));
        match (&mut self.tactic, awaited) {
            (Tactic::GiveWay(give_way), _) => self.obstruction = Some(give_way.obstruction()),
            (Tactic::Wait(stopover), Some(shut)) if (stopover.watched - shut.place).norm() < SAME_PLACE => {
                stopover.watched = shut.place
            }
            (Tactic::Recover(_), _) => (),
            (_, Some(shut)) => {
                self.tactic = Tactic::Wait(wait::stopover(shut.place, &self.passage, world, context))
            }
            (Tactic::Wait(_), None) => {
                self.tactic = Tactic::Drive;
                if let Some(shut) = shut {
                    self.detours.leave(shut.place, world.scene);
                }
                self.progress.note_jump();
            }
            (Tactic::Drive, None) => (),
        }
    }

    fn is_worth_waiting_for(&self, shut: &ShutWay, waited: f64, world: &World) -> bool {
        // Where no map says that the floor is free, a fixed thing is just a wall that has been found.
        let in_map = world.scene.odom_in_map.transform(shut.place);
        let was_free = world.scene.map.as_ref().and_then(|map| map.at(in_map)).map(Occupancy::of)
            == Some(Occupancy::Free);
        let may_go = was_free
            || self.traffic.identify(world, &self.passage, shut.place).kind != ObstructionKind::Fixed;
        let has_patience = self.progress.patience_used() < world.config.goal.patience * (1.0 - RETRY / 2.0);
        shut.delay.is_infinite()
            || may_go
                && has_patience
                && !self.detours.has_left(shut.place)
                && wait::beats_the_detour(shut, waited, world)
    }

    /// Begins to give way, if someone comes who cannot pass, or has long kept the robot standing.
    fn give_way(&mut self, world: &World, context: &Context) -> Option<GiveWay> {
        let (now, robot) = (context.free_time, world.measured.pose.position);
        // Two robots have the same parameters, but are never in the same place.
        let rng = &mut SmallRng::seed_from_u64(
            robot.x.to_bits() ^ robot.y.to_bits().rotate_left(32) ^ now.to_bits(),
        );
        if (robot - self.milestone.0).norm() > SAME_PLACE || self.milestone.1 == 0.0 {
            self.milestone = (robot, now + rng.random_range(STANDOFF));
        }
        let is_standoff = now > self.milestone.1 && context.plan.failure() != Some(Failure::GoalOccupied);
        let facing = self.traffic.in_passage(&self.passage, world).filter(|(other, station, speed)| {
            let is_narrow =
                || self.passage.between(0.0, station.along).any(|at| !other.has_room_at(at, world));
            is_standoff
                && other.uses(station)
                && (0.0..STANDOFF_REACH).contains(&station.along)
                && *speed <= 0.0
                && if other.is_person() {
                    *speed == 0.0 && is_narrow()
                } else {
                    context.plan.shut_way().is_some() || is_narrow()
                }
        });
        let facing = facing.map(|(other, station, _)| (other, station)).next();
        let other = facing.or_else(|| give_way::conflict(&self.traffic, &self.passage, world))?;

        let give_way = GiveWay::begin(other, facing.is_some(), &self.passage, world, context, rng)?;
        self.milestone.1 = 0.0;
        Some(give_way)
    }

    /// Adds to an `answer` what a robot tries that gets no nearer. It leaves its path only if it `may_move`.
    fn retry(&mut self, world: &World, context: &Context, mut answer: Answer, may_move: bool) -> Answer {
        let due = (self.progress.patience_used() / (RETRY * world.config.goal.patience)) as usize;
        if due <= std::mem::replace(&mut self.retries, due) {
            return answer;
        }
        // What is out of view may have gone.
        (answer.forgets_unseen, self.recoveries) = (true, self.recoveries + 1);

        let is_busy = self.traffic.has_stirred_near(
            world.robot.pose.position,
            STANDOFF_REACH,
            RETRY * world.config.goal.patience,
        );
        let is_unexplained = self.obstruction.is_none() && !is_busy;
        match (&self.tactic, context.plan) {
            // A way that was left, or that the sensors no longer see, may have opened.
            (_, PlanResult::Blocked(_)) if self.returns < MAX_RETURNS && !self.detours.is_empty() => {
                self.returns += 1;
                self.note_headway(context);
                return Answer { forgets_unseen: true, ..self.start_afresh(world, context) };
            }
            (Tactic::Drive, PlanResult::Found(route))
                if due >= LAST_RETRY
                    && !is_busy
                    && route.length > HOME_STRETCH
                    && self.returns.max(self.departures) < MAX_RETURNS =>
            {
                self.departures += 1;
                self.detours.leave(route.ahead, world.scene);
                self.progress.note_jump();
                answer.replan = Some(Replan::Now);
            }
            (Tactic::Drive, plan) if is_unexplained => {
                if may_move && matches!(plan.failure(), None | Some(Failure::NoRoute)) {
                    let manoeuvre =
                        if due == 1 { Manoeuvre::look_round(world) } else { Manoeuvre::back_off(world) };
                    self.tactic = manoeuvre.map_or(Tactic::Drive, Tactic::Recover);
                }
                answer.replan = plan.failure().map(|_| Replan::NewSegment);
            }
            (Tactic::Wait(stopover), _) if wait::is_too_near(stopover, world) => {
                if let Some(manoeuvre) = Manoeuvre::back_off(world) {
                    self.tactic = Tactic::Recover(manoeuvre);
                }
            }
            _ => (),
        }
        answer
    }
}

/// How much further from a target the robot waits while that is occupied, m.
fn waiting_room(world: &World) -> f64 {
    2.0 * world.footprint.outer_radius() + WAITING_GAP
}

/// Tracks the planner's path to `target`.
fn track(world: &World, context: &Context, target: Point) -> Answer {
    let (robot, status) = (&world.robot, status(world, context));
    // A robot that waited with its back to an occupied goal would never see it come free.
    let (offset, is_waiting) =
        (target - robot.pose.position, context.plan.failure() == Some(Failure::GoalOccupied));
    if is_waiting && is_standing(context) && offset.dot(&robot.pose.heading()) < 0.5 * offset.norm() {
        return Answer::velocity(turn_towards(offset.y.atan2(offset.x), robot, world.config), status);
    }
    Answer::planned(status)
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
