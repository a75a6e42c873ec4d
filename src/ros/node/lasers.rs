//! The scan topics, and which laser each scan came from.

use super::{faults::Faults, frames::Frames, side};
use crate::config::Config;
use crate::map::Scan;
use crate::navigator::{Input, Navigator};
use crate::ros::convert::{self, seconds};
use crate::ros::topic::{Inbox, SENSOR};
use anyhow::{Result, ensure};
use nalgebra::Isometry3;
use r2r::sensor_msgs::msg::LaserScan;

/// A scan older than this was stamped by another clock, s.
const MAX_AGE: f64 = 10.0;
/// No two lasers are mounted this near each other, m and rad.
const SAME_PLACE: f64 = 0.05;

struct Source {
    topic: String,
    inbox: Inbox<LaserScan>,
    /// Its newest sound scan and that scan's `time_increment`, while the navigator does not have it.
    held: Option<(Scan, f64)>,
}

/// One frame on one topic.
struct Laser {
    source: usize,
    frame: String,
    mount: Isometry3<f64>,
    stamp: f64,
}

/// Every topic in `laser.topics`.
pub(super) struct Lasers {
    sources: Vec<Source>,
    /// In the order that they were first heard, which gives each its number.
    heard: Vec<Laser>,
}

impl Lasers {
    pub(super) fn new(node: &mut r2r::Node, config: &Config) -> Result<Self> {
        let subscribe = |topic: &String| {
            Ok(Source { topic: topic.clone(), inbox: side::inbox(node, topic, SENSOR)?, held: None })
        };
        Ok(Self {
            sources: config.laser.topics.iter().map(subscribe).collect::<Result<_>>()?,
            heard: Vec::new(),
        })
    }

    /// Returns whether the navigator got a scan.
    pub(super) fn feed(
        &mut self,
        now: f64,
        frames: &Frames,
        faults: &mut Faults,
        navigator: &mut Navigator,
    ) -> bool {
        for index in 0..self.sources.len() {
            let Some(message) = self.sources[index].inbox.take() else { continue };
            let time_increment = message.time_increment.into();
            match self.read(index, message, now, frames, navigator.config()) {
                Ok(scan) => self.sources[index].held = Some((scan, time_increment)),
                Err(error) => faults.note(&self.sources[index].topic, Err(error)),
            }
        }
        // The navigator awaits only lasers that it has heard, so it hears none until all have reported.
        if navigator.stamp(Input::Scan).is_none() && self.sources.iter().any(|source| source.held.is_none()) {
            return false;
        }
        let mut has_scan = false;
        for source in &mut self.sources {
            let Some((scan, time_increment)) = source.held.take() else { continue };
            faults.note(&source.topic, navigator.add_timed_scan(&scan, time_increment));
            has_scan = true;
        }
        has_scan
    }

    pub(super) fn forget_the_past(&mut self) {
        self.heard.clear();
        self.sources.iter_mut().for_each(|source| source.held = None);
    }

    pub(super) fn topic(&self, laser: usize) -> Option<&str> {
        Some(&self.sources[self.heard.get(laser)?.source].topic)
    }

    /// Each topic, and the newest stamp of its laser that was heard least lately.
    pub(super) fn stamps(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.sources.iter().enumerate().map(|(index, source)| {
            let own = self.heard.iter().filter(|laser| laser.source == index);
            (source.topic.as_str(), own.map(|laser| laser.stamp).reduce(f64::min))
        })
    }

    fn read(
        &mut self,
        source: usize,
        message: LaserScan,
        now: f64,
        frames: &Frames,
        config: &Config,
    ) -> Result<Scan> {
        let (frame, stamp) = (message.header.frame_id.clone(), seconds(&message.header.stamp));
        check_age(now, stamp, config)?;
        let mount = frames.locate(&frames.names.base, &frame, stamp)?;
        let known = self.heard.iter().position(|laser| laser.source == source && laser.frame == frame);
        // A driver that restarts under another frame is still the same laser. Its place must be the
        // same, or a second laser that starts late could hide that the first has died.
        let is_former_self = |laser: &Laser| {
            let moved = laser.mount.inverse() * mount;
            laser.source == source && moved.translation.vector.norm().max(moved.rotation.angle()) < SAME_PLACE
        };
        let known = known.or_else(|| self.heard.iter().position(is_former_self));
        let scan = convert::scan(message, known.unwrap_or(self.heard.len()), mount);
        scan.validate()?;
        let laser = Laser { source, frame, mount, stamp };
        match known {
            Some(number) => self.heard[number] = laser,
            None => self.heard.push(laser),
        }
        Ok(scan)
    }
}

/// A stamp from the future would age every mark, and hide that its sensor has died.
pub(super) fn check_age(now: f64, stamp: f64, config: &Config) -> Result<()> {
    ensure!(
        (-config.safety.scan_timeout..=MAX_AGE).contains(&(now - stamp)),
        "its stamp is {:+.1} s from the node's clock; check use_sim_time and the computers' clocks",
        stamp - now
    );
    Ok(())
}
