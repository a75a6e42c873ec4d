//! One run to the scenario's goal, by a navigator in another process.

use super::sketches::Sketches;
use crate::ros::convert::{header, pose_message, seconds};
use crate::ros::topic::{Inbox, Outbox, RELIABLE};
use crate::sim::{Frame, Judge, Metrics, Outcome, Recording, Scenario, Simulator};
use anyhow::{Context, Result, ensure};
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus};
use r2r::geometry_msgs::msg::PoseStamped;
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

/// Sends the goal, follows the navigator's diagnostics, and judges by the simulator's truth.
pub(super) struct Trial {
    scenario: Scenario,
    goal: Outbox<PoseStamped>,
    diagnostics: Inbox<DiagnosticArray>,
    sketches: Option<Sketches>,
    created: Instant,
    stage: Stage,
    next_progress: f64,
    judge: Judge,
    frames: Vec<Frame>,
    ending: Option<(Outcome, Option<String>)>,
}

impl Trial {
    pub(super) fn new(node: &mut r2r::Node, scenario: &Scenario, records_plans: bool) -> Result<Self> {
        if !scenario.waypoints.is_empty() {
            tracing::warn!("goal_pose carries one pose, so the scenario's waypoints are left out");
        }
        Ok(Self {
            scenario: Scenario { waypoints: Vec::new(), ..scenario.clone() },
            goal: Outbox::new(node, "goal_pose", RELIABLE)?,
            diagnostics: Inbox::new(node, "diagnostics", RELIABLE)?,
            sketches: records_plans.then(|| Sketches::new(node)).transpose()?,
            created: Instant::now(),
            stage: Stage::AwaitingNavigator,
            next_progress: 0.0,
            judge: Judge::new(scenario),
            frames: Vec::new(),
            ending: None,
        })
    }

    pub(super) fn has_begun(&self) -> bool {
        self.stage != Stage::AwaitingNavigator
    }

    /// Takes the world after a step, and returns whether the run has ended.
    pub(super) fn observe(&mut self, simulator: &Simulator, stamp: f64) -> Result<bool> {
        let report = self.newest_report();
        match self.stage {
            Stage::AwaitingNavigator => {
                if self.goal.is_heard()
                    && report.is_some_and(|(_, report)| value(&report, "awaited") == Some(""))
                {
                    self.stage = Stage::LeadIn;
                }
                ensure!(self.created.elapsed() < STARTUP, "no heat_node was ready within {STARTUP:?}");
            }
            Stage::LeadIn if simulator.time() >= self.scenario.lead_in => {
                self.send_goal(simulator, stamp);
                self.stage = Stage::Running(stamp);
            }
            Stage::LeadIn => {}
            Stage::Running(sent) => {
                let frame = Frame::of(simulator, simulator.time() - self.scenario.lead_in);
                let report = report.filter(|(stamp, _)| *stamp > sent + CROSSING).map(|(_, report)| report);
                self.judge.observe(&frame);
                self.ending = self.verdict(&frame, report);
                self.show_progress(&frame);
                self.frames.push(frame);
                if let Some(sketches) = &mut self.sketches {
                    sketches.collect(sent, &simulator.odom_in_map());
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
            let page = crate::report::replay(&self.scenario, &recording, &metrics)?;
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

    fn send_goal(&self, simulator: &Simulator, stamp: f64) {
        let (config, goal) = (&self.scenario.config, self.scenario.goal);
        // A robot without a map has no localisation to rely on either.
        let (frame, pose) = match config.use_map {
            true => (&config.frames.map, goal),
            false => (&config.frames.odom, simulator.odom_in_map().inverse().compose(&goal)),
        };
        self.goal.send(&PoseStamped { header: header(frame, stamp), pose: pose_message(&pose) });
    }

    fn verdict(&self, frame: &Frame, report: Option<DiagnosticStatus>) -> Option<(Outcome, Option<String>)> {
        let (scenario, distance) = (&self.scenario, self.distance_left(frame));
        let gave_up = |reason: String| Some((Outcome::GaveUp, Some(reason)));
        match report.as_ref().and_then(|report| value(report, "state")) {
            _ if self.judge.has_crashed() => Some((Outcome::Crashed, None)),
            _ if scenario.finish_radius.is_some_and(|radius| distance < radius) => {
                Some((Outcome::Reached, None))
            }
            Some("succeeded") if distance <= scenario.config.goal.tolerance => Some((Outcome::Reached, None)),
            Some("succeeded") => gave_up(format!("it claimed success {distance:.2} m from the goal")),
            Some("failed") => gave_up(report?.message),
            _ if !self.goal.is_heard() => gave_up("heat_node has ended".into()),
            _ => (frame.time > scenario.time_limit).then_some((Outcome::Timeout, None)),
        }
    }

    fn show_progress(&mut self, frame: &Frame) {
        if frame.time >= self.next_progress {
            self.next_progress += PROGRESS;
            let (distance, speed) = (self.distance_left(frame), frame.state.twist.v);
            tracing::info!("{:3.0} s: {distance:4.1} m from the goal, at {speed:.2} m/s", frame.time);
        }
    }

    fn distance_left(&self, frame: &Frame) -> f64 {
        (frame.state.pose.position - self.scenario.goal.position).norm()
    }
}

fn value<'a>(report: &'a DiagnosticStatus, key: &str) -> Option<&'a str> {
    report.values.iter().find(|entry| entry.key == key).map(|entry| entry.value.as_str())
}
