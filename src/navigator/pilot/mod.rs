//! The navigator itself: its state, its tasks, and what can be asked of it.

mod control;
mod extensions;
mod feed;
mod planning;

pub(super) use feed::JUMP_ANGLE;

use super::{
    SceneSnapshot, SensorFault, inputs::Inputs, monitor::Fitness, run::Run, schedule::Schedule,
    smoother::Smoother,
};
use crate::{
    behavior::{
        Behavior, Discontinuity, Failure, Feedback, Input, Obstruction, OwnLimit, PlanResult, Route, Status,
        Task,
    },
    config::Config,
    geometry::{Footprint, Limits, Pose, State},
    people::{Forecast, Person},
    planner::{CostHook, Path},
    safety::Gate,
    scene::Frame,
};
use std::{ops::RangeInclusive, sync::Arc};

/// Holds the task and all that is known, and turns them into commands. The module's page shows the calls.
pub struct Navigator {
    config: Arc<Config>,
    /// The same, with the limits that the base has proved to have. Behaviors, planner and gate go by it.
    fitted: Arc<Config>,
    fitness: Fitness,
    smoother: Smoother,
    footprint: Footprint,
    /// The same with `safety.stop_zone`. Behaviors and the planner keep this one clear.
    kept_clear: Footprint,
    /// Of the present or the last task, and the limits on `cmd_vel` that follow.
    own_limit: Option<OwnLimit>,
    limits: Limits,
    inputs: Inputs,
    gate: Gate,
    cost_hooks: Vec<Arc<dyn CostHook>>,
    run: Option<Run>,
    /// For people to read.
    status: Status,
    /// How the last task ended, unless it was cancelled.
    outcome: Option<Result<(), Failure>>,
    /// Of the present or the last task.
    feedback: Feedback,
    path: Path,
    /// Rises with each task and each segment, so that a plan for an earlier one is not driven.
    segment: u64,
    schedule: Schedule,
    clock: f64,
    /// With its stamp. It is kept when the clock is set, since a simulator's reset does both.
    last_odometry: Option<(f64, State)>,
}

impl Navigator {
    /// A clock that moves by any other amount between two calls has been set, s.
    pub(crate) const CLOCK_STEPS: RangeInclusive<f64> = -0.2..=5.0;

    /// An idle navigator that knows nothing yet.
    pub fn new(config: Config) -> Self {
        let mut navigator = Self {
            footprint: config.robot.outline(),
            kept_clear: config.robot.outline(),
            own_limit: None,
            limits: config.robot.limits(),
            gate: Gate::new(&config.robot.outline()),
            fitted: Arc::new(config.clone()),
            fitness: Fitness::default(),
            smoother: Smoother::default(),
            config: Arc::new(config),
            inputs: Inputs::default(),
            cost_hooks: Vec::new(),
            run: None,
            status: Status::Idle,
            outcome: None,
            feedback: Feedback::default(),
            path: Path::default(),
            segment: 0,
            schedule: Schedule::default(),
            clock: f64::NEG_INFINITY,
            last_odometry: None,
        };
        navigator.fit_to_the_base();
        navigator
    }

    /// Changes the parameters, and plans afresh under them. [`Config::needs_restart`] names those that must not change.
    pub fn reconfigure(&mut self, config: Config) {
        self.footprint = config.robot.outline();
        self.gate.reshape(&self.footprint);
        self.inputs.configure(&config);
        self.config = Arc::new(config);
        self.fit_to_the_base();
        self.start_segment();
    }

    /// Starts a task, in place of any other.
    pub fn start(&mut self, task: Task, frame: Frame) {
        let own_limit = task.own_limit();
        let end =
            if let Task::FollowPath(poses) = &task { poses.last().map(|end| end.position) } else { None };
        match task.behavior(frame) {
            Some(behavior) => self.begin(Run::new(behavior, frame, end), own_limit),
            None => {
                self.feedback = Feedback::default();
                self.finish(Some(Err(Failure::InvalidTask)));
            }
        }
    }

    /// Starts a behavior of your own, in place of any other task. With `Frame::Map` it waits for a localisation.
    pub fn start_behavior(&mut self, behavior: Box<dyn Behavior>, frame: Frame) {
        self.begin(Run::new(behavior, frame, None), None);
    }

    fn begin(&mut self, mut run: Run, own_limit: Option<OwnLimit>) {
        let own_limit = own_limit.filter(|task| self.limit_of(*task) > 0.0);
        if std::mem::replace(&mut self.own_limit, own_limit) != own_limit {
            self.fit_to_the_base();
        }
        (self.feedback, self.status, self.outcome) = (run.behavior.feedback(), Status::Planning, None);
        // A stream of tasks must not hide a fault, but one that has ended a task gets another chance.
        run.slipped_before = self.inputs.localisation.slipped.max(0.0);
        if let Some(last) = &self.run {
            run.carry_on_from(last);
        } else {
            self.inputs.monitor.trust_again();
            // Odometry that has died may still show the speed of its last moment.
            let state = self.state().filter(|_| self.awaited(self.clock).is_none());
            self.smoother.take_over(self.clock, state.unwrap_or_default().twist);
        }
        self.run = Some(run);
        self.start_segment();
    }

    /// Drops the task. The next commands slow the robot to a stop, within its limits.
    pub fn cancel(&mut self) {
        self.finish(None);
    }

    /// Drops the task. The next command is zero.
    pub fn halt(&mut self) {
        self.cancel();
        self.smoother = Smoother::default();
    }

    /// Whether a task is under way.
    pub fn has_task(&self) -> bool {
        self.run.is_some()
    }

    /// How the last task ended; `None` while it runs, or if it was cancelled.
    pub fn outcome(&self) -> Option<Result<(), Failure>> {
        self.outcome
    }

    /// What the robot is doing, as of the last command.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The first input that is missing, stale or faulty, with or without a task.
    pub fn awaited(&self, now: f64) -> Option<Input> {
        let in_map = self.run.as_ref().is_some_and(|run| run.frame == Frame::Map);
        self.inputs.awaited(now, in_map, &self.config)
    }

    /// The fault of a sensor although its stamps are fresh, if it has one.
    pub fn sensor_fault(&self) -> Option<SensorFault> {
        self.inputs.fault()
    }

    /// The number of the first laser that has a fault, if one has.
    pub fn faulty_laser(&self) -> Option<usize> {
        Some(self.inputs.perception.fault()?.0)
    }

    /// The number of the first sensor whose clouds are frozen, if there is one.
    pub fn frozen_cloud(&self) -> Option<usize> {
        self.inputs.perception.frozen_cloud()
    }

    /// How well the scans fit the map, from 0 to 1. Things that the map lacks do not lower it.
    pub fn map_fit(&self) -> Option<f64> {
        self.inputs.localisation.fit()
    }

    /// Whether the scans contradict the map. The robot then drives slowly, and no task in the map's frame succeeds.
    pub fn is_lost(&self) -> bool {
        self.config.use_map && self.inputs.localisation.is_lost
    }

    /// The stamp of an input's newest message. Maps have none.
    pub fn stamp(&self, input: Input) -> Option<f64> {
        self.inputs.stamp(input)
    }

    /// The path being driven; empty if there is none.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Everyone known.
    pub fn people(&self) -> &[Person] {
        &self.inputs.people[..self.inputs.confirmed]
    }

    /// Where each of [`Self::people`] will be. The sections are widened where recent forecasts have missed.
    pub fn forecasts(&self) -> &[Forecast] {
        &self.inputs.forecasts[..self.inputs.confirmed]
    }

    /// The moment that [`Self::people`] describes.
    pub fn people_time(&self) -> f64 {
        self.inputs.people_time
    }

    /// The field's estimate of the time to the next waypoint or the goal, s.
    pub fn time_to_go(&self) -> Option<f64> {
        Some(self.route()?.time_to_go)
    }

    /// Metres along the route to the next waypoint, and from there straight through the rest.
    pub fn distance_to_go(&self) -> Option<f64> {
        self.run.as_ref()?;
        self.feedback.left.or(self.route().map(|route| route.length + self.feedback.beyond_target))
    }

    /// How many recoveries the present or the last task has tried.
    pub fn recoveries(&self) -> usize {
        self.feedback.recoveries
    }

    /// Of the turn, distance or time that the present or the last task set: how much is done, rad, m or s.
    pub fn amount_done(&self) -> f64 {
        self.feedback.done
    }

    /// If the goal of the present or the last task was taken: how far from it the robot chose to stop, m.
    pub fn shortfall(&self) -> Option<f64> {
        self.feedback.shortfall
    }

    /// The robot's newest state, as odometry gave it.
    pub fn state(&self) -> Option<State> {
        Some(self.inputs.odometry.latest()?.1)
    }

    /// A copy of the scene, for paths and costmaps that do not disturb the task.
    pub fn snapshot(&self, now: f64) -> Result<SceneSnapshot, Failure> {
        let world = self.inputs.world(now, now, &self.config, &self.footprint);
        let (world, is_located) =
            (world.ok_or(Failure::Missing(Input::Odometry))?, self.inputs.localisation.stamp.is_some());
        let snapshot = SceneSnapshot::new(self.config.clone(), &world, is_located);
        match (
            self.config.use_map && world.scene.map.is_none(),
            snapshot.frame() == Frame::Map && !is_located,
        ) {
            (true, _) => Err(Failure::Missing(Input::Map)),
            (_, true) => Err(Failure::Missing(Input::Localisation)),
            _ => Ok(snapshot),
        }
    }

    /// What the robot is coming up to, waiting at or giving way to. After a failure, it is what the task failed at.
    ///
    /// Its place is in the map's frame if a map is used.
    pub fn obstruction(&self) -> Option<Obstruction> {
        let it =
            self.feedback.obstruction.filter(|_| self.has_task() || matches!(self.outcome, Some(Err(_))))?;
        let frame = if self.config.use_map { self.inputs.scene.odom_in_map } else { Pose::default() };
        Some(Obstruction { place: frame.transform(it.place), ..it })
    }

    /// Which waypoint is next, while the task has any.
    pub fn waypoint_index(&self) -> Option<usize> {
        self.run.as_ref().and(self.feedback.waypoint)
    }

    /// The person being followed, as last seen.
    pub fn leader(&self) -> Option<Person> {
        Some(self.run.as_ref().and(self.feedback.leader)?.0)
    }

    /// Whether someone is being followed, and is in view.
    pub fn sees_leader(&self) -> bool {
        self.run.as_ref().and(self.feedback.leader).is_some_and(|(_, is_in_view)| is_in_view)
    }

    /// The index of each waypoint that the present or the last [`Task::Visit`] gave up, with the cause.
    pub fn missed_waypoints(&self) -> &[(usize, Failure)] {
        self.feedback.missed.as_deref().map_or(&[], Vec::as_slice)
    }

    /// The base's delay and its first-order lag, s, as learnt so far. `robot.latency` is the first guess at the delay.
    pub fn base_response(&self) -> [f64; 2] {
        self.inputs.odometry.response.estimate(self.config.robot.latency)
    }

    /// The least speed and turn rate that the base obeys, as learnt so far; 0 where it has ignored no command.
    pub fn dead_band(&self) -> [f64; 2] {
        self.inputs.monitor.dead_band()
    }

    /// The shares of its commanded speed and turn rate that the base makes, as learnt so far.
    pub fn base_gain(&self) -> [f64; 2] {
        self.inputs.monitor.gains()
    }

    /// The share of the quarter turn behind the robot that no laser sees.
    pub fn rear_blindness(&self) -> f64 {
        self.inputs.perception.rear_blindness()
    }

    /// The parameters in force.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// From a command being wanted until it takes effect, s. A limit on jerk holds a change back as a delay does.
    fn lead(&self) -> f64 {
        self.inputs.odometry.latency(&self.config.robot) + self.config.robot.ramp_time() / 2.0
    }

    fn route(&self) -> Option<Route> {
        self.run.as_ref()?.context.plan.route()
    }

    /// The old path is driven, under the gate, for the moment that the new one takes.
    fn start_segment(&mut self) {
        self.segment += 1;
        self.inputs.way.clear();
        if let Some(run) = &mut self.run {
            (run.context.plan, run.context.is_plan_new) = (PlanResult::Pending, false);
        }
        self.schedule.restart();
        self.path.cut_at(self.clock + self.config.planner.period);
    }

    fn finish(&mut self, outcome: Option<Result<(), Failure>>) {
        (self.run, self.outcome) = (None, outcome);
        self.status = outcome
            .map_or(Status::Idle, |outcome| outcome.map_or_else(Status::Failed, |()| Status::Succeeded));
        self.path.clear();
    }

    /// Follows the clock, and brings the scene to it.
    fn catch_up(&mut self, now: f64) {
        // A simulator's reset or a looping bag sets the clock back, and a time server may step it on.
        // The task carries on from fresh inputs.
        if self.clock.is_finite() && !Self::CLOCK_STEPS.contains(&(now - self.clock)) {
            self.inputs.localisation.stamp = None;
            self.forget_the_past(&Pose::default(), None);
            self.suffer(Discontinuity::ClockSet);
        }
        self.clock = now;
        if self.fitness != self.inputs.monitor.fitness {
            self.fit_to_the_base();
            self.schedule.restart();
        }
        self.inputs.update_scene(now, &self.footprint);
    }

    /// 0 if the task keeps to the robot's usual limit.
    fn limit_of(&self, task: OwnLimit) -> f64 {
        match task {
            OwnLimit::Backup => self.config.behaviors.backup_speed,
            OwnLimit::Spin => self.config.behaviors.spin_rate,
        }
    }

    fn fit_to_the_base(&mut self) {
        self.fitness = self.inputs.monitor.fitness;
        let (mut config, Fitness { gains, refuses_backing, skids }) = ((*self.config).clone(), self.fitness);
        match self.own_limit.map(|task| (task, self.limit_of(task))).filter(|(_, limit)| *limit > 0.0) {
            Some((OwnLimit::Backup, limit)) => config.robot.max_reverse_speed = limit,
            Some((OwnLimit::Spin, limit)) => config.robot.max_turn_rate = limit,
            None => (),
        }
        config.robot.include(&self.config.safety.stop_zone);
        // The walls of further maps are a part of the keepout mask, which leaving a zone would open.
        config.safety.leave_keepout &= config.maps.extra_topics.is_empty();
        (self.limits, self.kept_clear) = (config.robot.limits(), config.robot.outline());
        // Commands are divided by the gain, and must still keep to the parameters.
        let (robot, share) = (&mut config.robot, gains[1].min(1.0));
        robot.max_turn_rate *= share / if skids { 2.0 } else { 1.0 };
        robot.max_turn_acceleration *= share;
        robot.max_reverse_speed *= f64::from(!refuses_backing);
        self.fitted = Arc::new(config);
    }

    /// `moved` is the pose of the odometry frame from now on, in the one so far. A reset has its stamp.
    fn forget_the_past(&mut self, moved: &Pose, reset_at: Option<f64>) {
        self.inputs.monitor.restart(reset_at, self.run.is_some());
        self.inputs.forget_the_past(moved, &self.footprint);
        self.path.clear();
    }

    /// Plans afresh, and lets the task say whether it can go on.
    fn suffer(&mut self, discontinuity: Discontinuity) {
        self.start_segment();
        let Some(run) = &mut self.run else { return };
        run.last_time = None;
        if let Err(cause) = run.behavior.notice(discontinuity) {
            self.finish(Some(Err(cause)));
        }
    }
}
