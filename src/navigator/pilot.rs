use super::{
    Failure, Frame, Input, PlanCycle, Status, Task,
    following::Following,
    inputs::Inputs,
    mission::{Mission, Phase},
};
use crate::{
    config::Config,
    geometry::{Footprint, Pose, State, Twist},
    map::{OccupancyGrid, Scan},
    people::Person,
    planner::Path,
    safety::Guard,
};
use anyhow::{Result, ensure};
use std::sync::Arc;

/// Early plans come no closer together than this, s.
const EARLY_PERIOD: f64 = 0.09;
/// A leader moves, so plans to reach them come at least this often, s.
const FOLLOWING_PERIOD: f64 = 0.25;
/// A robot this far from its path needs a new one, m.
const STRAY: f64 = 0.15;
/// A clock that goes back by more than this has been reset, s.
const CLOCK_JUMP: f64 = 0.2;

/// What a plan must renew. People change far faster than the scenery, and the field knows only scenery.
#[derive(PartialEq)]
enum Renewal {
    Path,
    FieldAndPath,
}

/// Holds the task and all that is known, and turns them into commands. The module's page shows the calls.
pub struct Navigator {
    config: Arc<Config>,
    footprint: Footprint,
    inputs: Inputs,
    guard: Guard,
    mission: Option<Mission>,
    status: Status,
    path: Path,
    /// Why the last plan gave no path.
    obstacle: Option<Failure>,
    time_to_go: Option<f64>,
    /// Rises with each task and each leg, so that a plan for an earlier one is not driven.
    leg: u64,
    planned_at: f64,
    /// When the field was last renewed.
    surveyed_at: f64,
    /// How long plans have lately taken to come back, s.
    planning_delay: f64,
    path_is_unsafe: bool,
    scan_is_new: bool,
    clock: f64,
}

impl Navigator {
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
            planned_at: f64::NEG_INFINITY,
            surveyed_at: f64::NEG_INFINITY,
            planning_delay: 0.0,
            path_is_unsafe: false,
            scan_is_new: false,
            clock: f64::NEG_INFINITY,
        }
    }

    /// Takes a map, in the map frame. After an error from this or any other input, the last good one stays.
    pub fn set_map(&mut self, map: Arc<OccupancyGrid>) -> Result<()> {
        map.validate()?;
        self.inputs.map = Some(map);
        Ok(())
    }

    /// Takes the odometry frame's pose in the map frame.
    pub fn set_localisation(&mut self, stamp: f64, odom_in_map: Pose) -> Result<()> {
        ensure!(
            stamp.is_finite() && odom_in_map.is_plausible(),
            "the localisation holds a NaN or absurd value"
        );
        self.inputs.localisation = Some((stamp, odom_in_map));
        Ok(())
    }

    /// Takes the robot's measured state.
    pub fn set_odometry(&mut self, stamp: f64, state: State) -> Result<()> {
        self.inputs.set_odometry(stamp, state)
    }

    /// Takes a scan.
    pub fn add_scan(&mut self, scan: &Scan) -> Result<()> {
        self.inputs.add_scan(scan, &self.footprint, &self.config)?;
        self.scan_is_new = true;
        Ok(())
    }

    /// Takes an outside tracker's people, in place of its last report. Those with absurd values are left out.
    pub fn set_people(&mut self, stamp: f64, people: &[Person]) -> Result<()> {
        self.inputs.report.replace(stamp, people)
    }

    /// Starts a task, in place of any other.
    pub fn start(&mut self, task: Task, frame: Frame) {
        self.mission = Mission::new(task, frame);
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

    /// If a plan is due, copies what it needs into `cycle` and returns `true`.
    pub fn prepare(&mut self, now: f64, cycle: &mut PlanCycle) -> bool {
        self.follow_clock(now);
        let target =
            self.mission.as_ref().and_then(|mission| mission.target(&self.odom_in_map(), &self.config));
        let Some(target) = target else { return false };
        let takes_effect = now + self.planning_delay + self.config.robot.latency;
        let Some(root) = self.state_at(takes_effect).filter(|_| self.awaited(now).is_none()) else {
            return false;
        };
        self.inputs.update_people(takes_effect, &self.config);
        let Some(renewal) = self.renewal_due(now, takes_effect, &root) else { return false };
        if renewal == Renewal::FieldAndPath {
            self.surveyed_at = now;
            cycle.load_scenery(self.leg, &self.inputs, root.pose.position, target);
            if let Some(following) = self.following() {
                cycle.add_marks(following.bystanders(&self.inputs.people));
            }
        }
        (self.planned_at, self.path_is_unsafe) = (now, false);
        cycle.load((takes_effect, root), &self.inputs.forecasts, &self.path);
        cycle.unseen_reverse_speed = self.guard.unseen_reverse_speed();
        true
    }

    /// Takes the result of a `cycle` that has run.
    pub fn accept(&mut self, now: f64, cycle: &PlanCycle) {
        let Some(mission) = self.mission.as_mut().filter(|_| cycle.leg() == self.leg) else { return };
        // A new route's first solve can be slow, and says little about the next cycle.
        self.planning_delay += 0.3 * ((now - self.planned_at).clamp(0.0, 0.1) - self.planning_delay);
        self.path.copy_from(cycle.path());
        self.obstacle = cycle.outcome().err();
        self.time_to_go = cycle.outcome().ok();
        mission.note_time_to_go(now, self.time_to_go.unwrap_or(f64::INFINITY), cycle.rerouted());
        if self.obstacle == Some(Failure::GoalOccupied) {
            mission.note_target_occupied();
        }
        if let Some(cause) = self.obstacle.filter(|_| cycle.is_hopeless()) {
            self.finish(Status::Failed(cause));
        }
    }

    /// The command to send now. It is a stop whenever there is no task, or an input is stale.
    pub fn command(&mut self, now: f64) -> Twist {
        self.follow_clock(now);
        let command = self.steer(now).unwrap_or(Twist::ZERO);
        self.inputs.odometry.add_command(now + self.config.robot.latency, command);
        command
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
        &self.inputs.people
    }

    /// The moment that [`Self::people`] describes.
    pub fn people_time(&self) -> f64 {
        self.inputs.people_time
    }

    /// The field's estimate of the time to the next waypoint or the goal, s.
    pub fn time_to_go(&self) -> Option<f64> {
        self.time_to_go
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

    /// The parameters in force.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// `None` stands for a stop.
    fn steer(&mut self, now: f64) -> Option<Twist> {
        let (awaited, odom_in_map) = (self.awaited(now), self.odom_in_map());
        if self.mission.as_mut()?.stalled_for(now) > self.config.goal.patience {
            let cause = awaited.map(Failure::Missing).or(self.obstacle).unwrap_or(Failure::NoProgress);
            self.finish(Status::Failed(cause));
            return None;
        }
        if let Some(input) = awaited {
            self.status = Status::Awaiting(input);
            self.path.clear();
            return None;
        }
        let takes_effect = now + self.config.robot.latency;
        let (measured, coming) = (self.inputs.odometry.latest()?.1, self.state_at(takes_effect)?);
        self.inputs.update_people(takes_effect, &self.config);
        let (mission, people) = (self.mission.as_mut()?, &self.inputs.people);
        mission.note_marks(measured.pose.position, &self.inputs.marks, &odom_in_map, &self.config);
        let wanted = match mission.advance(now, [&measured, &coming], &odom_in_map, people, &self.config) {
            Phase::Fail(cause) => {
                self.finish(Status::Failed(cause));
                return None;
            }
            Phase::Hold(turn) => {
                self.status = Status::Waiting;
                self.path.clear();
                turn
            }
            Phase::Done => {
                self.finish(Status::Succeeded);
                return None;
            }
            Phase::Arrive(turn) => {
                self.status = Status::Arriving;
                self.path.clear();
                turn
            }
            Phase::NextLeg | Phase::SetOff => {
                self.start_leg();
                self.track(takes_effect, &coming)
            }
            Phase::Travel => self.track(takes_effect, &coming),
        };
        if self.following().is_some_and(Following::is_lost) {
            self.status = Status::Searching;
        }
        let Inputs { marks, sight, forecasts, .. } = &self.inputs;
        let wanted = self.guard.restrain(&coming, self.config.robot.limits().clamp(wanted), sight);
        // A path that clears everyone is itself the way out, and braking on it could mean stopping in someone's way.
        let is_escape = !self.path.states().is_empty()
            && self.guard.clears_people(
                self.path.ahead_of(takes_effect).take_while(|(ahead, _)| *ahead < 1.0),
                forecasts,
            );
        let replacement = self.guard.check(&coming, wanted, marks, if is_escape { &[] } else { forecasts });
        if replacement.is_some() {
            (self.status, self.path_is_unsafe) = (Status::Braking, true);
        }
        replacement.or(Some(wanted))
    }

    fn track(&mut self, time: f64, state: &State) -> Twist {
        let command = self.path.command(time, state, 1.0 / self.config.control.rate);
        self.status = match (command, self.obstacle) {
            (_, Some(cause)) => Status::Blocked(cause),
            (None, None) => Status::Planning,
            (Some(command), None) if command.is_at_rest() && state.twist.is_at_rest() => Status::Yielding,
            (Some(_), None) => Status::Driving,
        };
        command.unwrap_or(Twist::ZERO)
    }

    fn renewal_due(&mut self, now: f64, takes_effect: f64, root: &State) -> Option<Renewal> {
        // Half a control tick of slack keeps jitter from stretching the period by a whole one.
        let period = self.config.planner.period.min(self.following().map_or(f64::MAX, |_| FOLLOWING_PERIOD));
        if now - self.surveyed_at + 0.5 / self.config.control.rate >= period {
            return Some(Renewal::FieldAndPath);
        }
        if !self.config.planner.replan_early
            || now - self.planned_at < EARLY_PERIOD
            || self.obstacle.is_some()
        {
            return None;
        }
        let (ahead, has_news) = (self.path.ahead_of(takes_effect), std::mem::take(&mut self.scan_is_new));
        if self.path_is_unsafe || has_news && !self.guard.clears_scenery(ahead.clone(), &self.inputs.marks) {
            return Some(Renewal::FieldAndPath);
        }
        let on_path = self.path.state_at(takes_effect);
        let strayed = on_path.is_none_or(|state| (state.pose.position - root.pose.position).norm() > STRAY);
        (strayed || self.guard.meets_people(ahead, &self.inputs.forecasts)).then_some(Renewal::Path)
    }

    fn state_at(&self, time: f64) -> Option<State> {
        self.inputs.odometry.predict(time, &self.config.robot.limits())
    }

    fn odom_in_map(&self) -> Pose {
        self.inputs.localisation.map(|(_, pose)| pose).unwrap_or_default()
    }

    /// The old path is driven, under the guard, for the moment that the new one takes.
    fn start_leg(&mut self) {
        self.leg += 1;
        (self.surveyed_at, self.obstacle, self.time_to_go) = (f64::NEG_INFINITY, None, None);
        self.path.cut_at(self.clock + self.config.planner.period);
    }

    fn finish(&mut self, status: Status) {
        (self.mission, self.status, self.time_to_go) = (None, status, None);
        self.path.clear();
    }

    /// A simulator's reset or a looping bag sets the clock back. The task carries on from fresh inputs.
    fn follow_clock(&mut self, now: f64) {
        if now < self.clock - CLOCK_JUMP {
            self.inputs.forget_the_past();
            self.path.clear();
            self.start_leg();
            self.mission.iter_mut().for_each(Mission::forget_the_past);
        }
        self.clock = now;
    }
}
