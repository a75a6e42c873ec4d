//! The subscriptions, and how each message reaches the navigator.

use super::{
    beacon::Beacon, clouds::Clouds, faults::Faults, frames::Frames, lasers::Lasers, maps::Maps,
    rangers::Rangers, side, tasks::Tasks, trackers::Trackers,
};
use crate::config::Config;
use crate::navigator::Navigator;
use crate::ros::desk::Request;
use crate::ros::topic::{Inbox, LATCHED, NEWEST, SENSOR};
use crate::tf::TfError;
use anyhow::Result;
use r2r::nav_msgs::msg::Odometry;
use r2r::tf2_msgs::msg::TFMessage;

/// Many nodes share tf, and each message may be the only one of its link.
const TF_DEPTH: usize = 100;
/// How far ahead a localiser may date its transform, s.
const MAX_POSTDATING: f64 = 60.0;

/// Every topic that the node reads.
pub(super) struct Inputs {
    tf: Inbox<TFMessage>,
    tf_static: Inbox<TFMessage>,
    odom: Inbox<Odometry>,
    trackers: Trackers,
    lasers: Lasers,
    clouds: Clouds,
    rangers: Rangers,
    #[cfg(has_nav2_msgs)]
    speed_limit: super::speed_limit::SpeedLimit,
    #[cfg(has_monitor_state)]
    monitor: super::collision_monitor::CollisionMonitor,
    beacon: Beacon,
    tasks: Tasks,
    frames: Frames,
    faults: Faults,
    odometry: Option<Odometry>,
    last_time: f64,
    maps: Maps,
}

impl Inputs {
    /// Subscribes the sensors' `node`. Large messages get further nodes beside the `main` one.
    pub(super) fn new(node: &mut r2r::Node, main: &r2r::Node, tasks: Tasks, config: &Config) -> Result<Self> {
        Ok(Self {
            tf: side::inbox(node, "tf", SENSOR.keep_last(TF_DEPTH))?,
            tf_static: side::inbox(node, "tf_static", LATCHED.keep_last(TF_DEPTH))?,
            odom: side::inbox(node, "odom", NEWEST)?,
            clouds: Clouds::start(main, config)?,
            rangers: Rangers::new(node, config)?,
            trackers: Trackers::new(node)?,
            lasers: Lasers::new(node, config)?,
            #[cfg(has_nav2_msgs)]
            speed_limit: super::speed_limit::SpeedLimit::new(node)?,
            #[cfg(has_monitor_state)]
            monitor: super::collision_monitor::CollisionMonitor::new(node)?,
            beacon: Beacon::default(),
            tasks,
            frames: Frames::new(config.frames.clone()),
            faults: Faults::default(),
            odometry: None,
            last_time: 0.0,
            maps: Maps::start(main, config)?,
        })
    }

    /// Passes on what one spin delivered, and the `requests`. Returns whether a scan or a task calls for a command at once.
    pub(super) fn feed(
        &mut self,
        now: f64,
        node: &mut r2r::Node,
        requests: impl Iterator<Item = Request>,
        navigator: &mut Navigator,
    ) -> bool {
        if now - std::mem::replace(&mut self.last_time, now) < *Navigator::CLOCK_STEPS.start() {
            tracing::warn!("the clock jumped back, so transforms and the plan are dropped");
            self.frames.forget_motion();
            self.lasers.forget_the_past();
            self.odometry = None;
        }
        self.feed_motion(now, navigator);
        self.maps.feed(now, &mut self.faults, navigator);
        #[cfg(has_nav2_msgs)]
        self.speed_limit.feed(&mut self.faults, navigator);
        self.trackers.feed(&self.frames, &mut self.faults, navigator);
        let has_task = self.tasks.feed(now, requests, (&self.frames, &mut self.faults), navigator);
        self.beacon.feed((self.tasks.beacon(), node), (&self.frames, &mut self.faults), navigator);
        #[cfg(has_monitor_state)]
        self.monitor.feed(navigator);
        self.rangers.feed(now, &self.frames, &mut self.faults, navigator);
        // Beside a laser, clouds wait for its next scan, which keeps the beat of commands steady.
        let has_cloud = self.clouds.feed(now, &self.frames, &mut self.faults, navigator);
        let is_pace_setter = navigator.config().laser.topics.is_empty();
        self.lasers.feed(now, &self.frames, &mut self.faults, navigator)
            || has_task
            || has_cloud && is_pace_setter
    }

    pub(super) fn faults(&self) -> &Faults {
        &self.faults
    }

    /// Each scan topic and its newest stamp.
    pub(super) fn laser_stamps(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.lasers.stamps()
    }

    /// Each cloud topic and its newest stamp.
    pub(super) fn cloud_stamps(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.clouds.stamps()
    }

    /// Each topic of a range sensor and its newest stamp.
    pub(super) fn range_stamps(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.rangers.stamps()
    }

    /// With no laser, clouds serve as scans, and this is the topic of one of those.
    pub(super) fn laser_topic(&self, laser: usize) -> Option<&str> {
        self.lasers.topic(laser).or(self.clouds.stamps().nth(laser).map(|(topic, _)| topic))
    }

    /// The zone by which a collision monitor now slows or stops the robot.
    pub(super) fn monitor_zone(&self) -> Option<&str> {
        #[cfg(has_monitor_state)]
        return self.monitor.zone.as_deref();
        #[cfg(not(has_monitor_state))]
        None
    }

    pub(super) fn map_time(&self) -> Option<f64> {
        self.maps.map_time
    }

    /// Why tf does not link the map to odom, if it does not.
    pub(super) fn missing_link(&self) -> Option<TfError> {
        self.frames.localisation().err()
    }

    fn feed_motion(&mut self, now: f64, navigator: &mut Navigator) {
        let mut has_moved = false;
        for (topic, inbox, is_static) in
            [("tf_static", &mut self.tf_static, true), ("tf", &mut self.tf, false)]
        {
            let Some(message) = inbox.take() else { continue };
            // One bad transform must not cost the others in its message.
            let errors =
                message.transforms.iter().filter_map(|link| self.frames.insert(link, is_static).err());
            self.faults.note(topic, errors.last().map_or(Ok(()), Err));
            has_moved = true;
        }
        if let Some(message) = self.odom.take() {
            (self.odometry, has_moved) = (Some(message), true);
        }
        if !has_moved {
            return;
        }
        if let Some(message) = &self.odometry {
            let robot = self.frames.robot(message);
            self.faults.note("odom", robot.and_then(|(stamp, state)| navigator.set_odometry(stamp, state)));
        }
        if let Ok((known_until, pose)) = self.frames.localisation() {
            // AMCL dates its transform ahead. One from another clock must not count as fresh for ever.
            let is_foreign = known_until.is_finite() && known_until > now + MAX_POSTDATING;
            let stamp = if is_foreign { known_until } else { known_until.min(now) };
            self.faults.note("localisation", navigator.set_localisation(stamp, pose));
        }
    }
}
