//! The subscriptions, and how each message reaches the navigator.

use super::{faults::Faults, frames::Frames, tasks::Tasks, trackers::Trackers};
use crate::config::Config;
use crate::map::Scan;
use crate::navigator::Navigator;
use crate::ros::convert::{self, seconds};
use crate::ros::topic::{Inbox, LATCHED, NEWEST, SENSOR};
use crate::tf::bare;
use anyhow::{Result, ensure};
use r2r::nav_msgs::msg::{OccupancyGrid, Odometry};
use r2r::sensor_msgs::msg::LaserScan;
use r2r::tf2_msgs::msg::TFMessage;
use std::sync::Arc;

/// Many nodes share tf, and each message may be the only one of its link.
const TF_DEPTH: usize = 100;
/// A clock that goes back by more than this has been reset, s.
const CLOCK_JUMP: f64 = 0.2;

/// Every topic that the node reads.
pub(super) struct Inputs {
    tf: Inbox<TFMessage>,
    tf_static: Inbox<TFMessage>,
    odom: Inbox<Odometry>,
    map: Option<Inbox<OccupancyGrid>>,
    trackers: Trackers,
    scan: Inbox<LaserScan>,
    tasks: Tasks,
    frames: Frames,
    faults: Faults,
    odometry: Option<Odometry>,
    /// The frame of each laser, in the order that they were first heard.
    lasers: Vec<String>,
    last_time: f64,
}

impl Inputs {
    pub(super) fn new(node: &mut r2r::Node, config: &Config) -> Result<Self> {
        Ok(Self {
            tf: Inbox::new(node, "tf", SENSOR.keep_last(TF_DEPTH))?,
            tf_static: Inbox::new(node, "tf_static", LATCHED.keep_last(TF_DEPTH))?,
            odom: Inbox::new(node, "odom", NEWEST)?,
            map: config.use_map.then(|| Inbox::new(node, "map", LATCHED)).transpose()?,
            trackers: Trackers::new(node)?,
            scan: Inbox::new(node, "scan", SENSOR)?,
            tasks: Tasks::new(node)?,
            frames: Frames::new(config.frames.clone()),
            faults: Faults::default(),
            odometry: None,
            lasers: Vec::new(),
            last_time: 0.0,
        })
    }

    /// Passes on what one spin delivered. Returns whether a scan or a task calls for a command at once.
    pub(super) fn feed(&mut self, now: f64, navigator: &mut Navigator) -> bool {
        if now < std::mem::replace(&mut self.last_time, now) - CLOCK_JUMP {
            tracing::warn!("the clock jumped back, so transforms and the plan are dropped");
            self.frames.forget_motion();
            self.odometry = None;
        }
        self.feed_motion(now, navigator);
        if let Some(message) = self.map.as_mut().and_then(Inbox::take) {
            self.faults.note("map", self.feed_map(message, navigator));
        }
        self.trackers.feed(&self.frames, &mut self.faults, navigator);
        let has_task = self.tasks.feed(&self.frames, &mut self.faults, navigator);
        let Some(message) = self.scan.take() else { return has_task };
        let outcome = self.feed_scan(message, navigator);
        self.faults.note("scan", outcome);
        true
    }

    pub(super) fn faults(&self) -> &Faults {
        &self.faults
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
            self.faults.note("localisation", navigator.set_localisation(known_until.min(now), pose));
        }
    }

    fn feed_map(&self, message: OccupancyGrid, navigator: &mut Navigator) -> Result<()> {
        let (frame, expected) = (bare(&message.header.frame_id), bare(&self.frames.names.map));
        ensure!(
            frame.is_empty() || frame == expected,
            "its frame is '{frame}', but frames.map is '{expected}'"
        );
        navigator.set_map(Arc::new(convert::grid(message)))
    }

    fn feed_scan(&mut self, message: LaserScan, navigator: &mut Navigator) -> Result<()> {
        let frame = &message.header.frame_id;
        let mount = self.frames.locate(&self.frames.names.base, frame, seconds(&message.header.stamp))?;
        let laser = self.lasers.iter().position(|known| known == frame).unwrap_or(self.lasers.len());
        if laser == self.lasers.len() && laser < Scan::MAX_LASERS {
            self.lasers.push(frame.clone());
        }
        navigator.add_scan(&convert::scan(message, laser, mount))
    }
}
