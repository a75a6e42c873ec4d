//! The two topics that take a path of waypoints.
//!
//! Nav2's RViz panel puts markers on `waypoints`, and ROS tools refuse a topic of two types. So the node leaves that
//! name while only markers are published there. `waypoint_path` is always read.

use super::side::{self, Spinner};
use super::silence;
use crate::ros::topic::{Inbox, RELIABLE};
use anyhow::Result;
use r2r::nav_msgs::msg::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

const OWN: &str = "waypoint_path";
const SHARED: &str = "waypoints";
/// The publishers are looked up this often.
const REVIEW: Duration = Duration::from_millis(500);

/// The end that the commanding thread reads.
pub(super) struct Waypoints {
    own: Inbox<Path>,
    shared: Receiver<Path>,
}

/// The subscription to the shared name. r2r ends one only with its node, so it has a node of its own.
pub(super) struct SharedName {
    main: String,
    topic: String,
    paths: SyncSender<Path>,
    reader: Option<Spinner>,
    reviewed: Instant,
}

impl Waypoints {
    pub(super) fn new(main: &mut r2r::Node) -> Result<(Self, SharedName)> {
        let ((paths, shared), topic) = (sync_channel(1), silence::remapped(&main.namespace()?, SHARED));
        let mut name =
            SharedName { main: main.name()?, topic, paths, reader: None, reviewed: Instant::now() };
        name.subscribe(main)?;
        Ok((Self { own: Inbox::new(main, OWN, RELIABLE.keep_last(1))?, shared }, name))
    }

    /// A path, and the topic that it came by.
    pub(super) fn take(&mut self) -> Option<(&'static str, Path)> {
        self.own.take().map(|path| (OWN, path)).or_else(|| Some((SHARED, self.shared.try_recv().ok()?)))
    }
}

impl SharedName {
    /// It may wait for a thread, so it is not for the one that commands.
    pub(super) fn review(&mut self, node: &r2r::Node) {
        if self.reviewed.elapsed() < REVIEW {
            return;
        }
        self.reviewed = Instant::now();
        let others = node.get_publishers_info_by_topic(&self.topic, false).unwrap_or_default();
        let is_ours = others.is_empty() || others.iter().any(|other| other.topic_type == "nav_msgs/msg/Path");
        if !is_ours && self.reader.take().is_some() {
            tracing::info!("{} carries another type, as from Nav2's panel; send paths on {OWN}", self.topic);
        } else if is_ours && self.reader.is_none() {
            self.subscribe(node).unwrap_or_else(|error| tracing::warn!("{error:#}"));
        }
    }

    fn subscribe(&mut self, beside: &r2r::Node) -> Result<()> {
        let (mut node, paths) =
            (side::node(beside, &format!("_{}_waypoints", self.main))?, self.paths.clone());
        let (mut inbox, mut newest) = (Inbox::new(&mut node, &self.topic, RELIABLE.keep_last(1))?, None);
        let forward = move |_: &mut r2r::Node| {
            let path = inbox.take_newest().or(newest.take());
            if let Some(Err(std::sync::mpsc::TrySendError::Full(path))) =
                path.map(|path| paths.try_send(path))
            {
                newest = Some(path);
            }
        };
        self.reader = Some(Spinner::start("waypoints", node, forward)?);
        Ok(())
    }
}
