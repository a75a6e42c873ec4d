//! What the robot is doing and why it is not moving, in the log and on `diagnostics`.

use super::{causes, inputs::Inputs, timing::Timing};
use crate::navigator::{Input, Navigator, Status};
use crate::ros::convert::header;
use crate::ros::topic::{Outbox, RELIABLE};
use anyhow::Result;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use std::time::{Duration, Instant};

/// Between reports while nothing changes, and between warnings about a state that comes and goes.
const PERIOD: Duration = Duration::from_secs(1);
/// Between reports while the robot drives a path, whose costs change with each plan.
const DRIVING_PERIOD: Duration = Duration::from_millis(250);
/// Between log lines about a missing input.
const REMINDER: Duration = Duration::from_secs(5);
const LOST: &str = "localisation: the scan does not fit the map; set the initial pose, or check the map";
const STAMPED: [(&str, Input); 3] =
    [("odom", Input::Odometry), ("scan", Input::Scan), ("localisation", Input::Localisation)];

/// The `diagnostics` topic, and what was last said.
pub(super) struct Diagnostics {
    pub(super) timing: Timing,
    topic: Outbox<DiagnosticArray>,
    name: String,
    last: (Status, Option<Input>),
    reported: Instant,
    reminded: Instant,
    warned: Option<(Instant, bool)>,
}

impl Diagnostics {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self {
            timing: Timing::default(),
            topic: Outbox::new(node, "diagnostics", RELIABLE)?,
            name: format!("{}: navigation", node.name()?),
            last: (Status::Idle, None),
            reported: Instant::now(),
            reminded: Instant::now(),
            warned: None,
        })
    }

    /// Reports every change, and otherwise once a period.
    pub(super) fn report(
        &mut self,
        now: f64,
        clock_stands: bool,
        node: &r2r::Node,
        navigator: &Navigator,
        inputs: &Inputs,
    ) {
        let (status, awaited) = (navigator.status(), navigator.awaited(now));
        let costs = navigator.path().costs();
        let period = if costs.is_some() { DRIVING_PERIOD } else { PERIOD };
        if (status, awaited) == self.last && self.reported.elapsed() < period {
            return;
        }
        let cause = awaited.map(|input| causes::explain(input, now, node, inputs, navigator));
        let cause =
            cause.or_else(|| clock_stands.then(|| "/clock: it has stopped, and so has the robot".into()));
        let holder = inputs.monitor_zone().filter(|_| status == Status::Held);
        let cause =
            cause.or(holder.map(|zone| format!("collision_monitor: its zone '{zone}' holds the robot")));
        let cause = cause.or_else(|| navigator.is_lost().then(|| LOST.into()));
        self.log(status, cause.as_deref());
        (self.last, self.reported) = ((status, awaited), Instant::now());
        let times = self.timing.take();
        self.topic.offer(|| {
            let mut values = vec![
                entry("state", status.word()),
                entry("awaited", awaited.map(|input| input.to_string()).unwrap_or_default()),
            ];
            values.extend(cause.iter().map(|cause| entry("cause", cause)));
            let obstruction = navigator.obstruction();
            values.extend(obstruction.map(|it| entry("blockage", it)));
            values.extend(inputs.monitor_zone().map(|zone| entry("collision_monitor", zone)));
            values.extend(times.map(|(key, time)| entry(key, format!("{time:.1}"))));
            values.extend(navigator.time_to_go().map(|time| entry("time_to_go", format!("{time:.1}"))));
            values.extend(navigator.waypoint_index().map(|index| entry("waypoint", index)));
            values.extend(navigator.leader().map(|leader| entry("leader", leader.id)));
            let costs = costs.into_iter().flat_map(|costs| costs.entries());
            values.extend(costs.map(|(name, cost)| entry(&format!("cost.{name}"), format!("{cost:.3}"))));
            let [latency, lag] = navigator.base_response();
            let [least_speed, least_turn_rate] = navigator.dead_band();
            let [speed_gain, turn_gain] = navigator.base_gain();
            values.extend(navigator.map_fit().map(|fit| entry("map_fit", format!("{fit:.2}"))));
            let learnt = [
                ("speed_gain", speed_gain),
                ("turn_gain", turn_gain),
                ("latency", latency),
                ("lag", lag),
                ("least_speed", least_speed),
                ("least_turn_rate", least_turn_rate),
                ("rear_blindness", navigator.rear_blindness()),
            ];
            values.extend(learnt.map(|(key, value)| entry(key, format!("{value:.3}"))));
            values.extend(ages(now, navigator, inputs));
            values
                .extend(inputs.faults().iter().map(|(topic, cause)| entry(&format!("fault.{topic}"), cause)));
            let has_fault = cause.is_some() || inputs.faults().iter().next().is_some();
            let level = status.level().max(has_fault.into());
            let cause = cause.or(obstruction.map(|it| format!("{it} is in the way")));
            let message = cause.as_ref().map_or(status.to_string(), |cause| format!("{status} ({cause})"));
            let (name, hardware_id) = (self.name.clone(), String::new());
            let status = DiagnosticStatus { level, name, message, hardware_id, values };
            DiagnosticArray { header: header("", now), status: vec![status] }
        });
    }

    fn log(&mut self, status: Status, cause: Option<&str>) {
        // A failure is never hidden by the warning that led up to it.
        let is_failure = matches!(status, Status::Failed(_));
        let is_repeat = self
            .warned
            .is_some_and(|(then, was_failure)| then.elapsed() < PERIOD && (was_failure || !is_failure));
        match status {
            _ if status == self.last.0 => {}
            Status::Succeeded => tracing::info!("reached the goal"),
            Status::Awaiting(_) | Status::Blocked(_) | Status::Held | Status::Failed(_) if !is_repeat => {
                self.warned = Some((Instant::now(), is_failure));
                tracing::warn!("{status}");
            }
            _ => {}
        }
        if let Some(cause) = cause.filter(|_| self.reminded.elapsed() > REMINDER) {
            self.reminded = Instant::now();
            tracing::warn!("awaiting {cause}");
        }
    }
}

fn entry(key: &str, value: impl ToString) -> KeyValue {
    KeyValue { key: key.into(), value: value.to_string() }
}

fn ages(now: f64, navigator: &Navigator, inputs: &Inputs) -> impl Iterator<Item = KeyValue> {
    let own = STAMPED.map(|(name, input)| (name, navigator.stamp(input)));
    let lasers = inputs.laser_stamps().filter(|(topic, _)| *topic != "scan");
    let stamps = own
        .into_iter()
        .chain(lasers)
        .chain(inputs.cloud_stamps())
        .chain(inputs.range_stamps())
        .chain([("map", inputs.map_time())]);
    stamps
        .filter_map(move |(name, stamp)| Some(entry(&format!("age.{name}"), format!("{:.2}", now - stamp?))))
}
