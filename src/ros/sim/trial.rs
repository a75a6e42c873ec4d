//! One run of the scenario's task, by a navigator in another process.

use super::{requests::Requests, sketches::Sketches};
use crate::bag::{Diagnosis, Journal};
use crate::geometry::{Pose, Twist};
use crate::ros::convert::{header, seconds};
use crate::ros::topic::{Inbox, RELIABLE};
use crate::sim::{Ending, Errand, Extras, Frame, Judge, Metrics, Outcome, Recording, Scenario, Simulator};
use anyhow::{Context, Result, ensure};
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus};
use std::io::{Write, stdout};
use std::path::Path;
use std::time::{Duration, Instant};

/// How long the navigator has to start and to find every input.
const STARTUP: Duration = Duration::from_secs(30);
/// A report stamped within this many seconds of the goal may be about the task before.
const CROSSING: f64 = 0.5;
/// Seconds between lines of progress.
const PROGRESS: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    AwaitingNavigator,
    LeadIn,
    /// Holds the goal's ROS stamp.
    Running(f64),
}

/// Sends the task, follows the navigator's diagnostics, and judges by the simulator's truth.
pub(super) struct Trial {
    scenario: Scenario,
    errand: Errand,
    requests: Requests,
    diagnostics: Inbox<DiagnosticArray>,
    sketches: Option<Sketches>,
    created: Instant,
    stage: Stage,
    next_progress: f64,
    judge: Judge,
    frames: Vec<Frame>,
    journal: Journal,
    ending: Option<Ending>,
}

impl Trial {
    pub(super) fn new(node: &mut r2r::Node, scenario: &Scenario, records_plans: bool) -> Result<Self> {
        Ok(Self {
            scenario: scenario.clone(),
            errand: Errand::new(scenario),
            requests: Requests::new(node)?,
            diagnostics: Inbox::new(node, "diagnostics", RELIABLE)?,
            sketches: records_plans.then(|| Sketches::new(node)).transpose()?,
            created: Instant::now(),
            stage: Stage::AwaitingNavigator,
            next_progress: 0.0,
            judge: Judge::new(scenario),
            frames: Vec::new(),
            journal: Journal::default(),
            ending: None,
        })
    }

    pub(super) fn has_begun(&self) -> bool {
        self.stage != Stage::AwaitingNavigator
    }

    /// Takes the world after a step on this `command`, and returns whether the run has ended.
    pub(super) fn observe(&mut self, simulator: &Simulator, command: Twist, stamp: f64) -> Result<bool> {
        let report = self.newest_report();
        match self.stage {
            Stage::AwaitingNavigator => {
                if self.requests.is_heard()
                    && report.is_some_and(|(_, report)| value(&report, "awaited") == Some(""))
                {
                    self.stage = Stage::LeadIn;
                }
                ensure!(self.created.elapsed() < STARTUP, "no heat_node was ready within {STARTUP:?}");
            }
            Stage::LeadIn if simulator.time() >= self.scenario.lead_in => {
                ensure!(
                    simulator.task().is_none(),
                    "a scenario's `task` is played by `heat sim` alone; over ROS, send its action"
                );
                self.send_task(simulator, stamp);
                self.stage = Stage::Running(stamp);
            }
            Stage::LeadIn => {}
            Stage::Running(sent) => {
                let frame = Frame::of(simulator, simulator.time() - self.scenario.lead_in);
                self.journal.note_command(frame.time, command);
                if let Some((_, DiagnosticStatus { level, name, message, values, .. })) = report.clone() {
                    let values = values.into_iter().map(|entry| (entry.key, entry.value)).collect();
                    self.journal.hear(frame.time, Diagnosis { level, name, message, values });
                }
                let report = report.filter(|(stamp, _)| *stamp > sent + CROSSING).map(|(_, report)| report);
                self.judge.observe(&frame);
                self.judge.observe_bodies(simulator);
                self.ending = self.verdict(simulator, report);
                self.show_progress(simulator, &frame);
                self.frames.push(frame);
                if let Some(sketches) = &mut self.sketches {
                    sketches.collect(sent, &simulator.true_odom_in_map());
                }
            }
        }
        Ok(self.ending.is_some())
    }

    /// Prints the outcome, and writes the replay if there is a file for it.
    pub(super) fn finish(self, replay: Option<&Path>) -> Result<Metrics> {
        let (outcome, reason) = self.ending.context("interrupted before the run had ended")?;
        let metrics = self.judge.finish(outcome, reason);
        writeln!(stdout(), "{}: {metrics}", self.scenario.name)?;
        if let Some((path, sketches)) = replay.zip(self.sketches) {
            let recording =
                Recording { frames: self.frames, plans: sketches.into_plans(), sightings: Vec::new() };
            let page = crate::report::replay_with(
                &self.scenario,
                &recording,
                &metrics,
                &Extras { journal: self.journal, ..Extras::default() },
            )?;
            std::fs::write(path, page).with_context(|| format!("cannot write {}", path.display()))?;
            writeln!(stdout(), "replay: {}", std::path::absolute(path)?.display())?;
        }
        Ok(metrics)
    }

    /// Other nodes share the topic; the navigator's status is the one with its keys.
    fn newest_report(&mut self) -> Option<(f64, DiagnosticStatus)> {
        let own = |DiagnosticArray { header, status }| {
            let report = status.into_iter().find(|report| value(report, "awaited").is_some())?;
            Some((seconds(&header.stamp), report))
        };
        std::iter::from_fn(|| self.diagnostics.take()).filter_map(own).last()
    }

    fn send_task(&self, simulator: &Simulator, stamp: f64) {
        let config = &self.scenario.config;
        // A robot without a map has no localisation to rely on either.
        let (name, frame) = match config.use_map {
            true => (&config.frames.map, Pose::default()),
            false => (&config.frames.odom, simulator.odom_in_map().inverse()),
        };
        self.requests.send(&self.errand.task(simulator), &frame, header(name, stamp));
    }

    fn verdict(&mut self, simulator: &Simulator, report: Option<DiagnosticStatus>) -> Option<Ending> {
        let claim = match report.as_ref().and_then(|report| value(report, "state")) {
            _ if self.judge.has_crashed() => return Some((Outcome::Crashed, None)),
            Some("succeeded") => Some(Ok(())),
            Some("failed") => Some(Err(report?.message)),
            _ => (!self.requests.is_heard()).then(|| Err("heat_node has ended".into())),
        };
        self.errand.check(simulator, claim)
    }

    fn show_progress(&mut self, simulator: &Simulator, frame: &Frame) {
        if frame.time >= self.next_progress {
            self.next_progress += PROGRESS;
            let (distance, speed) = (self.errand.offset(simulator).norm(), frame.state.twist.v);
            let aim = if self.scenario.follow.is_some() { "person" } else { "goal" };
            tracing::info!("{:3.0} s: {distance:4.1} m from the {aim}, at {speed:.2} m/s", frame.time);
        }
    }
}

fn value<'a>(report: &'a DiagnosticStatus, key: &str) -> Option<&'a str> {
    report.values.iter().find(|entry| entry.key == key).map(|entry| entry.value.as_str())
}
