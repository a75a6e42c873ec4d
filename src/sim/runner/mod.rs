//! Drives the real navigator with the simulator, as the ROS node does with a robot.

mod faults;
mod fleet;

pub use faults::Faults;

use super::{
    Errand, Frame, Judge, Metrics, Outcome, PlanView, Realism, Recording, Scenario, Sighting, Simulator,
};
use crate::{
    bag::{Journal, Series},
    behavior::ObstructionKind,
    config::Config,
    geometry::{Point, Pose, Twist},
    map::Scan,
    navigator::{self, Input, Navigator, PlanCycle, SensorFault},
};
use anyhow::Result;
use std::{
    borrow::Cow,
    sync::Arc,
    time::{Duration, Instant},
};

/// A recording keeps no more trees and fields than this, however long the run.
const MAX_DETAILED_PLANS: f64 = 400.0;

/// A scenario being played. The same scenario, parameters and seed give the same run.
pub struct Runner<'a> {
    scenario: Cow<'a, Scenario>,
    /// The other robots.
    peers: Vec<fleet::Peer>,
    seed: u32,
    /// How many have been played.
    steps: u64,
    pub(super) simulator: Simulator,
    pub(super) navigator: Navigator,
    pub(super) faults: Faults,
    cycle: PlanCycle,
    command: Twist,
    /// A sweep that has ended, and arrives at the next step.
    late_scan: Option<Scan>,
    /// What a frozen sensor repeats.
    last_ranges: Vec<f32>,
    wheels: faults::Wheels,
    /// When the plan that is under way comes back.
    plan_due: Option<f64>,
    next_command: f64,
    busy: Duration,
    recording: Option<Recording>,
    extras: Extras,
    next_detail: f64,
    has_clouds: bool,
    is_alarmed: bool,
}

/// A finished run.
pub struct Run {
    /// Its score.
    pub metrics: Metrics,
    /// Empty unless it was asked for.
    pub recording: Recording,
    /// Real seconds spent in the navigator, for each simulated one.
    pub compute_share: f64,
}

/// What else a run gives. [`Run`] cannot gain a field.
#[derive(Default)]
pub(crate) struct Extras {
    /// How many people the robot [brushed](Judge::brushed).
    pub brushed: usize,
    /// How many people it touched while they stood.
    pub touched_standing: usize,
    /// How often the navigator began to blame a sensor, the base or the localisation.
    pub alarms: usize,
    /// Whether it ever took the base to have a dead band.
    pub has_dead_band: bool,
    /// Like `bodies`, it is empty unless a recording was asked for.
    pub journal: Journal,
    /// The outline of each door leaf, wide mover and other robot.
    pub bodies: Series<Vec<Vec<Point>>>,
}

impl<'a> Runner<'a> {
    /// The navigator gets `config`, and the robot stays the scenario's. `seed` varies noise, diners and planner.
    pub fn new(scenario: &'a Scenario, config: &Config, seed: u32) -> Self {
        Self::with_realism(scenario, &Realism::default(), config, seed)
    }

    /// The same, on hardware that has flaws.
    pub fn with_realism(scenario: &'a Scenario, realism: &Realism, config: &Config, seed: u32) -> Self {
        Self::of(Cow::Borrowed(scenario), realism, config, seed)
    }

    pub(super) fn of(scenario: Cow<'a, Scenario>, realism: &Realism, config: &Config, seed: u32) -> Self {
        let peers = fleet::Peer::all(&scenario, realism, config, seed);
        let mut config = config.clone();
        config.planner.seed ^= seed as usize;
        Self {
            simulator: Simulator::with_realism(&scenario, realism, seed.into()),
            scenario,
            peers,
            seed,
            steps: 0,
            cycle: PlanCycle::new(&config),
            navigator: Navigator::new(config),
            faults: Faults::default(),
            command: Twist::ZERO,
            late_scan: None,
            last_ranges: Vec::new(),
            wheels: Default::default(),
            plan_due: None,
            next_command: 0.0,
            busy: Duration::ZERO,
            recording: None,
            extras: Extras::default(),
            next_detail: 0.0,
            has_clouds: false,
            is_alarmed: false,
        }
    }

    /// Keeps what pictures and replays need.
    pub fn recorded(self) -> Self {
        Self { recording: Some(Recording::default()), ..self }
    }

    /// Gives the robot the sensors that its parameters name: a cloud for each of `cloud.topics`, made from the scan,
    /// and no scan if `laser.topics` is empty.
    pub fn with_clouds(self) -> Self {
        Self { has_clouds: !self.navigator.config().cloud.topics.is_empty(), ..self }
    }

    /// Plays to the end, telling `progress` the seconds since the goal was sent.
    pub fn run(self, mut progress: impl FnMut(f64)) -> Result<Run> {
        self.run_with(|time, _, _| progress(time))
    }

    /// The same, letting `meddle` at the navigator and its inputs before each step.
    pub fn run_with(self, meddle: impl FnMut(f64, &mut Navigator, &mut Faults)) -> Result<Run> {
        Ok(self.run_with_extras(meddle)?.0)
    }

    /// The same, with all that the run gives.
    pub(crate) fn run_with_extras(
        mut self,
        meddle: impl FnMut(f64, &mut Navigator, &mut Faults),
    ) -> Result<(Run, Extras)> {
        self.send_map()?;
        self.play(meddle)
    }

    /// Gives the robot, as it stands, the goal, the people and the building of a next `scenario` on the same map.
    pub(super) fn restage(&mut self, scenario: Scenario, realism: &Realism) {
        self.simulator.restage(&scenario.world, realism);
        self.peers =
            fleet::Peer::all(&scenario, realism, &scenario.config, self.seed.wrapping_add(self.steps as u32));
        self.scenario =
            Cow::Owned(Scenario { lead_in: self.simulator.time() + scenario.lead_in, ..scenario });
        self.next_detail = 0.0;
    }

    /// Plays the scenario's task to its end, and those of the other robots.
    pub(super) fn play(
        &mut self,
        mut meddle: impl FnMut(f64, &mut Navigator, &mut Faults),
    ) -> Result<(Run, Extras)> {
        let lead_in = (self.scenario.lead_in / Simulator::STEP).round() as u64;
        while self.steps < lead_in {
            self.step()?;
        }
        let (mut errand, mut judge) = (Errand::new(&self.scenario), Judge::new(&self.scenario));
        self.navigator.start(errand.task(&self.simulator), navigator::Frame::Map);
        self.peers.iter_mut().try_for_each(fleet::Peer::start)?;
        let mut own_ending = None;
        let (outcome, reason) = loop {
            let frame = Frame::of(&self.simulator, (self.steps - lead_in) as f64 * Simulator::STEP);
            judge.observe(&frame);
            judge.observe_bodies(&self.simulator);
            meddle(frame.time, &mut self.navigator, &mut self.faults);
            own_ending = own_ending.or_else(|| errand.check(&self.simulator, self.claim()));
            let ending = if judge.has_crashed() {
                Some((Outcome::Crashed, None))
            } else {
                self.ending_of_all(&own_ending, frame.time)
            };
            if let Some(recording) = &mut self.recording {
                recording.frames.push(frame);
            }
            if let Some(ending) = ending {
                break ending;
            }
            self.step()?;
        };
        let extras = Extras {
            brushed: judge.brushed(),
            touched_standing: judge.touched_standing(),
            ..std::mem::take(&mut self.extras)
        };
        let run = Run {
            metrics: judge.finish(outcome, reason),
            recording: self.recording.as_mut().map(std::mem::take).unwrap_or_default(),
            compute_share: self.busy.as_secs_f64() / self.simulator.time().max(Simulator::STEP),
        };
        Ok((run, extras))
    }

    pub(super) fn send_map(&mut self) -> Result<()> {
        let map = self.scenario.world.map().filter(|_| self.navigator.config().use_map);
        map.map_or(Ok(()), |map| self.navigator.set_map(Arc::new(map.clone())))
    }

    /// Feeds the navigator what is due, and drives one step on its command.
    pub(super) fn step(&mut self) -> Result<()> {
        self.step_peers()?;
        let step = self.steps;
        self.steps += 1;
        let odometry = self.wheels.odometry(self.simulator.time(), self.simulator.odometry(), &self.faults);
        let (now, odom_in_map) = (self.simulator.time() + self.faults.clock_offset, self.true_odom_in_map());
        let laser = *self.simulator.laser();
        let silent = self.faults.silent;
        let arrives = |input| silent != Some(input);
        let mut scan =
            (step.is_multiple_of(laser.steps()) && arrives(Input::Scan)).then(|| self.simulator.scan());
        if let Some(scan) = &mut scan {
            scan.stamp += self.faults.clock_offset;
            match self.faults.sensor {
                Some(SensorFault::FrozenScan) if !self.last_ranges.is_empty() => {
                    scan.ranges.clone_from(&self.last_ranges)
                }
                Some(SensorFault::CoveredLaser) => scan.ranges.fill(f32::INFINITY),
                _ => self.last_ranges.clone_from(&scan.ranges),
            }
        }
        if laser.sweep > 0.0 {
            std::mem::swap(&mut scan, &mut self.late_scan);
        }
        let people = (scan.is_some() && self.scenario.report_people).then(|| self.simulator.tracked_people());

        let began = Instant::now();
        if arrives(Input::Localisation) {
            let found =
                self.simulator.odom_in_map().compose(&self.wheels.known_frame(&self.faults).inverse());
            self.navigator.set_localisation(now, self.faults.localisation_error.compose(&found))?;
        }
        if arrives(Input::Odometry) {
            self.navigator.set_odometry(now, odometry)?;
        }
        if let Some(mut people) = people {
            people.iter_mut().for_each(|person| *person = person.transformed(&odom_in_map.inverse()));
            self.navigator.set_people(now, &people)?;
        }
        scan.iter().try_for_each(|scan| self.send_scan(scan, laser.time_increment()))?;
        let is_due = scan.is_some() || self.simulator.time() + 1e-6 >= self.next_command;
        if is_due && self.plan_due.is_none() && self.navigator.prepare(now, &mut self.cycle) {
            let planning = Instant::now();
            self.cycle.run();
            let steps =
                (planning.elapsed().as_secs_f64() * self.faults.plan_slowdown / Simulator::STEP).round();
            self.plan_due = Some(
                self.simulator.time() + self.faults.plan_delay + (steps - 0.5).max(0.0) * Simulator::STEP,
            );
        }
        let plans = self.plan_due.take_if(|due| *due <= self.simulator.time()).is_some();
        if plans {
            self.navigator.accept(now, &self.cycle);
        }
        if is_due {
            self.command = self.navigator.command(now);
            self.next_command = self.simulator.time() + 1.0 / self.navigator.config().control.rate;
        }
        self.busy += began.elapsed();
        self.count_alarms();

        if plans {
            self.record_plan(self.simulator.time() - self.scenario.lead_in);
        }
        let time = self.simulator.time() - self.scenario.lead_in;
        if is_due && self.recording.is_some() && time >= 0.0 {
            self.extras.journal.note_command(time, self.command);
            self.extras.journal.watch(time, &self.navigator);
            self.extras.bodies.push((time, self.simulator.bodies().map(|body| body.outline()).collect()));
        }
        if self.asks_for_way() {
            self.simulator.ask_for_way(&self.simulator.state());
        }
        if let Some(recording) = self.recording.as_mut().filter(|_| scan.is_some()) {
            let tracks =
                self.navigator.people().iter().map(|person| person.transformed(&odom_in_map)).collect();
            recording.sightings.push(Sighting { time, tracks, points: Vec::new() });
        }
        let obeyed = self.wheels.obey(self.command, &self.faults, &self.scenario.config.robot.limits());
        self.simulator.step(obeyed, Simulator::STEP);
        Ok(())
    }

    fn count_alarms(&mut self) {
        let navigator = &self.navigator;
        let is_alarmed = navigator.sensor_fault().is_some()
            || navigator.is_lost()
            || matches!(navigator.status(), navigator::Status::Held | navigator::Status::Awaiting(_));
        self.extras.alarms += usize::from(!std::mem::replace(&mut self.is_alarmed, is_alarmed) && is_alarmed);
        self.extras.has_dead_band |= navigator.dead_band() != [0.0; 2];
    }

    /// Whether the robot's application would now say "excuse me".
    fn asks_for_way(&self) -> bool {
        self.navigator.obstruction().is_some_and(|it| it.kind == ObstructionKind::Person)
            || matches!(self.navigator.status(), navigator::Status::Blocked(_))
    }

    fn send_scan(&mut self, scan: &Scan, time_increment: f64) -> Result<()> {
        for sensor in 0..self.navigator.config().cloud.topics.len() * usize::from(self.has_clouds) {
            self.navigator.add_cloud(&super::cloud::of(scan, sensor, self.navigator.config()))?;
        }
        let has_laser = !self.has_clouds || !self.navigator.config().laser.topics.is_empty();
        if has_laser { self.navigator.add_timed_scan(scan, time_increment) } else { Ok(()) }
    }

    fn true_odom_in_map(&self) -> Pose {
        self.simulator.true_odom_in_map().compose(&self.wheels.frame(&self.faults).inverse())
    }

    fn record_plan(&mut self, time: f64) {
        let odom_in_map = self.true_odom_in_map();
        let Some(recording) = &mut self.recording else { return };
        let in_map = odom_in_map.transformer();
        let path: Vec<Point> =
            self.cycle.path().states().iter().map(|(_, state)| in_map(state.pose.position)).collect();
        let mut view = PlanView { time, path, ..PlanView::default() };
        if time >= self.next_detail {
            self.next_detail = time + self.scenario.time_limit / MAX_DETAILED_PLANS;
            view.tree = self.cycle.tree().into_iter().map(|edge| edge.map(&in_map)).collect();
            let field = view.field.insert(self.cycle.field().clone());
            field.lattice.origin = odom_in_map.compose(&field.lattice.origin);
        }
        recording.plans.push(view);
    }

    fn claim(&self) -> Option<Result<(), String>> {
        Some(self.navigator.outcome()?.map_err(|cause| cause.to_string()))
    }
}
