//! What the robot is doing and why it is not moving, in the log and on `diagnostics`.

use super::faults::Faults;
use crate::navigator::{Input, Navigator, Status};
use crate::ros::convert::header;
use crate::ros::topic::{Outbox, RELIABLE};
use anyhow::Result;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use std::time::{Duration, Instant};

/// Between reports while nothing changes.
const PERIOD: Duration = Duration::from_secs(1);
/// Between log lines about a missing input.
const REMINDER: Duration = Duration::from_secs(5);
const STAMPED: [(&str, Input); 3] =
    [("age.odom", Input::Odometry), ("age.scan", Input::Scan), ("age.localisation", Input::Localisation)];

/// The `diagnostics` topic, and what was last said.
pub(super) struct Diagnostics {
    topic: Outbox<DiagnosticArray>,
    name: String,
    last: (Status, Option<Input>),
    reported: Instant,
    reminded: Instant,
}

impl Diagnostics {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self {
            topic: Outbox::new(node, "diagnostics", RELIABLE)?,
            name: format!("{}: navigation", node.name()?),
            last: (Status::Idle, None),
            reported: Instant::now(),
            reminded: Instant::now(),
        })
    }

    /// Reports every change, and otherwise once a period.
    pub(super) fn report(&mut self, now: f64, navigator: &Navigator, faults: &Faults, plan: Duration) {
        let (status, awaited) = (navigator.status(), navigator.awaited(now));
        if (status, awaited) == self.last && self.reported.elapsed() < PERIOD {
            return;
        }
        self.log(now, status, awaited, navigator);
        (self.last, self.reported) = ((status, awaited), Instant::now());
        self.topic.offer(|| {
            let entry = |key: &str, value: String| KeyValue { key: key.into(), value };
            let mut values = vec![
                entry("state", state(status)),
                entry("awaited", awaited.map(|input| input.to_string()).unwrap_or_default()),
                entry("plan_ms", format!("{:.1}", plan.as_secs_f64() * 1e3)),
            ];
            values.extend(navigator.time_to_go().map(|time| entry("time_to_go", format!("{time:.1}"))));
            values.extend(navigator.waypoint_index().map(|index| entry("waypoint", index.to_string())));
            values.extend(navigator.leader().map(|leader| entry("leader", leader.id.to_string())));
            let age =
                |(key, input)| navigator.stamp(input).map(|stamp| entry(key, format!("{:.2}", now - stamp)));
            values.extend(STAMPED.into_iter().filter_map(age));
            values.extend(faults.iter().map(|(topic, cause)| entry(&format!("fault.{topic}"), cause.into())));
            let has_fault = awaited.is_some() || faults.iter().next().is_some();
            let level = match status {
                Status::Failed(_) => DiagnosticStatus::ERROR as u8,
                _ if has_fault || matches!(status, Status::Blocked(_)) => DiagnosticStatus::WARN as u8,
                _ => DiagnosticStatus::OK as u8,
            };
            let (name, message, hardware_id) = (self.name.clone(), status.to_string(), String::new());
            let status = DiagnosticStatus { level, name, message, hardware_id, values };
            DiagnosticArray { header: header("", now), status: vec![status] }
        });
    }

    fn log(&mut self, now: f64, status: Status, awaited: Option<Input>, navigator: &Navigator) {
        match status {
            _ if status == self.last.0 => {}
            Status::Succeeded => tracing::info!("reached the goal"),
            Status::Awaiting(_) | Status::Blocked(_) | Status::Failed(_) => tracing::warn!("{status}"),
            _ => {}
        }
        if let Some(input) = awaited.filter(|_| self.reminded.elapsed() > REMINDER) {
            self.reminded = Instant::now();
            match navigator.stamp(input).map(|stamp| now - stamp) {
                Some(age) => {
                    tracing::warn!("the newest {input} is {age:.1} s old; check its source and use_sim_time")
                }
                None => tracing::warn!("no {input} has arrived; check its topic, QoS and frame"),
            }
        }
    }
}

/// One word for programs to read: the variant's name.
fn state(status: Status) -> String {
    format!("{status:?}").chars().take_while(char::is_ascii_alphabetic).collect::<String>().to_lowercase()
}
