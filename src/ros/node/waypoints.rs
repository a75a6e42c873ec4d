//! The two topics that take a path of waypoints.
//!
//! Nav2's RViz panel puts markers on `waypoints`, and ROS tools refuse a topic of two types. So the node leaves that
//! name while only markers are published there. `waypoint_path` is always read.

use super::side::{self, Spinner};
use super::{silence, tasks::TopicTask};
use crate::ros::desk::{Desk, Queue, Request};
use crate::ros::topic::{Inbox, RELIABLE};
use anyhow::Result;
use r2r::nav_msgs::msg::Path;
use std::time::{Duration, Instant};

pub(super) const OWN: &str = "waypoint_path";
const SHARED: &str = "waypoints";
/// The publishers are looked up this often.
const REVIEW: Duration = Duration::from_millis(500);

/// The subscription to the shared name. r2r ends one only with its node, so it has a node of its own.
pub(super) struct SharedName {
    main: String,
    topic: String,
    queue: Queue,
    reader: Option<Spinner>,
    reviewed: Instant,
}

impl SharedName {
    pub(super) fn new(Desk { node, queue, .. }: &Desk) -> Result<Self> {
        let (main, topic) = (node.name()?, silence::remapped(&node.namespace()?, SHARED));
        let mut name = Self { main, topic, queue: queue.clone(), reader: None, reviewed: Instant::now() };
        name.subscribe(node)?;
        Ok(name)
    }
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
        let (mut node, queue) =
            (side::node(beside, &format!("_{}_waypoints", self.main))?, self.queue.clone());
        let mut inbox = Inbox::<Path>::new(&mut node, &self.topic, RELIABLE.keep_last(1))?;
        let forward = move |_: &mut r2r::Node| {
            if let Some(path) = inbox.take_newest() {
                queue.0.blocking_send(Request::Topic(TopicTask::Waypoints((SHARED, path)))).ok();
            }
        };
        self.reader = Some(Spinner::start("waypoints", node, forward)?);
        Ok(())
    }
}
