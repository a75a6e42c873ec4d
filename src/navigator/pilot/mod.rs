//! The navigator itself: its state, its tasks, and what can be asked of it.

mod control;
mod feed;
mod planning;

use super::{
    Failure, Frame, Input, Status, Task, following::Following, inputs::Inputs, mission::Mission,
    recovery::Recovery, schedule::Schedule,
};
use crate::{
    config::Config,
    geometry::{Footprint, Point, State},
    people::{Forecast, Person},
    planner::Path,
    safety::Guard,
};
use std::{ops::RangeInclusive, sync::Arc};

/// Holds the task and all that is known, and turns them into commands. The module's page shows the calls.
pub struct Navigator {
    config: Arc<Config>,
    footprint: Footprint,
    inputs: Inputs,
    guard: Guard,
    mission: Option<Mission>,
    status: Status,
    path: Path,
    /// Why the last plan does not lead all the way.
    obstacle: Option<Failure>,
    time_to_go: Option<f64>,
    /// Rises with each task and each leg, so that a plan for an earlier one is not driven.
    leg: u64,
    schedule: Schedule,
    recovery: Recovery,
    /// From the last plan: the route's length, and where it leads just beyond the robot.
    way: Option<(f64, Point)>,
    /// Set from outside, m/s.
    speed_limit: Option<f64>,
    clock: f64,
}

impl Navigator {
    /// A clock that moves by any other amount between two calls has been set, s.
    pub(crate) const CLOCK_STEPS: RangeInclusive<f64> = -0.2..=5.0;

    /// An idle navigator that knows nothing yet.
    pub fn new(config: Config) -> Self {
        Self {
            footprint: config.robot.outline(),
            guard: Guard::new(&config),
            config: Arc::new(config),
            inputs: Inputs::default(),
            mission: None,
            status: Status::Idle,
            path: Path::default(),
            obstacle: None,
            time_to_go: None,
            leg: 0,
            schedule: Schedule::default(),
            recovery: Recovery::default(),
            way: None,
            speed_limit: None,
            clock: f64::NEG_INFINITY,
        }
    }

    /// Changes the parameters, and plans afresh under them. [`Config::needs_restart`] names those that must not change.
    pub fn reconfigure(&mut self, config: Config) {
        self.footprint = config.robot.outline();
        self.guard.reconfigure(&config);
        self.config = Arc::new(config);
        self.start_leg();
    }

    /// Starts a task, in place of any other.
    pub fn start(&mut self, task: Task, frame: Frame) {
        (self.mission, self.recovery) = (Mission::new(task, frame), Recovery::default());
        self.start_leg();
        match self.mission {
            Some(_) => self.status = Status::Planning,
            None => self.finish(Status::Failed(Failure::InvalidTask)),
        }
    }

    /// Drops the task. The next command is a stop.
    pub fn cancel(&mut self) {
        self.finish(Status::Idle);
    }

    /// What the robot is doing, as of the last command.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The first input that is missing or stale, with or without a task.
    pub fn awaited(&self, now: f64) -> Option<Input> {
        let in_map = self.mission.as_ref().is_some_and(|mission| mission.frame == Frame::Map);
        self.inputs.awaited(now, in_map, &self.config)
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
        &self.inputs.people[..self.inputs.proven]
    }

    /// Where each of [`Self::people`] will be. The sections are widened where recent forecasts have missed.
    pub fn forecasts(&self) -> &[Forecast] {
        &self.inputs.forecasts[..self.inputs.proven]
    }

    /// The moment that [`Self::people`] describes.
    pub fn people_time(&self) -> f64 {
        self.inputs.people_time
    }

    /// The field's estimate of the time to the next waypoint or the goal, s.
    pub fn time_to_go(&self) -> Option<f64> {
        self.time_to_go
    }

    /// Metres along the route to the next waypoint, and from there straight through the rest.
    pub fn distance_to_go(&self) -> Option<f64> {
        Some(self.way?.0 + self.mission.as_ref()?.length_after_this_leg())
    }

    /// How many remedies the present or the last task has tried.
    pub fn recoveries(&self) -> usize {
        self.recovery.attempts
    }

    /// Which waypoint is next, while the task has any.
    pub fn waypoint_index(&self) -> Option<usize> {
        self.mission.as_ref().and_then(Mission::waypoint_index)
    }

    /// The person being followed, as last seen.
    pub fn leader(&self) -> Option<Person> {
        self.following()?.leader()
    }

    fn following(&self) -> Option<&Following> {
        self.mission.as_ref()?.following()
    }

    /// The base's delay and its first-order lag, s, as learnt so far. `robot.latency` is the first guess at the delay.
    pub fn base_response(&self) -> [f64; 2] {
        self.inputs.odometry.response.estimate(self.config.robot.latency)
    }

    /// The share of the quarter turn behind the robot that no laser sees.
    pub fn rear_blindness(&self) -> f64 {
        self.inputs.perception.rear_blindness()
    }

    /// The parameters in force.
    pub fn config(&self) -> &Config {
        &self.config
    }

    fn state_at(&self, time: f64) -> Option<State> {
        self.inputs.odometry.predict(time, &self.config.robot)
    }

    /// The lower of the limit set from outside and that of any zone that the robot is in, m/s.
    fn speed_limit_at(&self, state: &State) -> f64 {
        let place = self.inputs.odom_in_map().transform(state.pose.position);
        let in_zone = self.inputs.masks.speed_limit(place, self.config.robot.max_speed);
        in_zone.min(self.speed_limit.unwrap_or(f64::INFINITY))
    }

    /// The old path is driven, under the guard, for the moment that the new one takes.
    fn start_leg(&mut self) {
        self.leg += 1;
        (self.obstacle, self.time_to_go, self.way) = (None, None, None);
        self.schedule.restart();
        self.path.cut_at(self.clock + self.config.planner.period);
    }

    fn finish(&mut self, status: Status) {
        (self.mission, self.status, self.time_to_go) = (None, status, None);
        self.path.clear();
    }

    /// A simulator's reset or a looping bag sets the clock back, and a time server may step it on. The task carries on from fresh inputs.
    fn follow_clock(&mut self, now: f64) {
        if self.clock.is_finite() && !Self::CLOCK_STEPS.contains(&(now - self.clock)) {
            self.forget_the_past();
        }
        self.clock = now;
    }

    fn forget_the_past(&mut self) {
        self.inputs.forget_the_past();
        self.path.clear();
        self.start_leg();
        self.recovery.start_leg();
        self.mission.iter_mut().for_each(Mission::forget_the_past);
    }
}
