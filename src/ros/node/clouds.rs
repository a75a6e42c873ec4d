//! The point cloud topics.

use super::{faults::Faults, frames::Frames, lasers::check_age, silence};
use crate::config::Config;
use crate::map::Cloud;
use crate::navigator::Navigator;
use crate::ros::convert::seconds;
use crate::ros::point_cloud;
use crate::ros::topic::{Inbox, NEWEST, RELIABLE};
use anyhow::Result;
use r2r::qos::ReliabilityPolicy;
use r2r::sensor_msgs::msg::PointCloud2;
use std::time::{Duration, Instant};

/// The publishers' QoS is looked up this often.
const REVIEW: Duration = Duration::from_secs(1);

struct Source {
    topic: String,
    inbox: Inbox<PointCloud2>,
    is_reliable: bool,
    /// Of its newest sound cloud.
    stamp: Option<f64>,
    checksum: u32,
    /// How many different clouds it has given.
    count: usize,
}

/// Every topic in `cloud.topics`.
pub(super) struct Clouds {
    sources: Vec<Source>,
    cloud: Cloud,
    reviewed: Instant,
}

impl Clouds {
    pub(super) fn new(node: &mut r2r::Node, config: &Config) -> Result<Self> {
        let subscribe = |topic: &String| {
            Ok(Source {
                topic: topic.clone(),
                inbox: Inbox::new(node, topic, NEWEST)?,
                is_reliable: false,
                stamp: None,
                checksum: 0,
                count: 0,
            })
        };
        let sources = config.cloud.topics.iter().map(subscribe).collect::<Result<_>>()?;
        Ok(Self { sources, cloud: Cloud::default(), reviewed: Instant::now() })
    }

    /// A cloud travels in many pieces, and at best effort one lost piece loses it all. So this subscribes reliably
    /// wherever every publisher allows that.
    pub(super) fn match_publishers(&mut self, node: &mut r2r::Node, faults: &mut Faults) {
        if self.reviewed.elapsed() < REVIEW {
            return;
        }
        self.reviewed = Instant::now();
        for source in &mut self.sources {
            let name = silence::remapped(&node.namespace().unwrap_or_default(), &source.topic);
            let publishers = node.get_publishers_info_by_topic(&name, false).unwrap_or_default();
            let is_reliable =
                publishers.iter().all(|other| other.qos_profile.reliability == ReliabilityPolicy::Reliable);
            if !publishers.is_empty() && is_reliable != source.is_reliable {
                let inbox =
                    Inbox::new(node, &source.topic, if is_reliable { RELIABLE.keep_last(1) } else { NEWEST });
                faults.note(
                    &source.topic,
                    inbox.map(|inbox| (source.inbox, source.is_reliable) = (inbox, is_reliable)),
                );
            }
        }
    }

    /// Returns whether the navigator got a cloud.
    pub(super) fn feed(
        &mut self,
        now: f64,
        frames: &Frames,
        faults: &mut Faults,
        navigator: &mut Navigator,
    ) -> bool {
        let (cloud, mut has_cloud) = (&mut self.cloud, false);
        for (sensor, source) in self.sources.iter_mut().enumerate() {
            let Some(message) = source.inbox.take() else { continue };
            (cloud.sensor, cloud.stamp) = (sensor, seconds(&message.header.stamp));
            let outcome = check_age(now, cloud.stamp, navigator.config()).and_then(|()| {
                cloud.mount = frames.locate(&frames.names.base, &message.header.frame_id, cloud.stamp)?;
                // A frozen cloud must give the same points again, or it would not be noticed.
                let checksum = point_cloud::checksum(&message);
                source.count += usize::from(std::mem::replace(&mut source.checksum, checksum) != checksum);
                point_cloud::sample(&message, source.count, &mut cloud.points)?;
                navigator.add_cloud(cloud)
            });
            if outcome.is_ok() {
                (source.stamp, has_cloud) = (Some(cloud.stamp), true);
            }
            faults.note(&source.topic, outcome);
        }
        has_cloud
    }

    /// Each topic and its newest stamp.
    pub(super) fn stamps(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.sources.iter().map(|source| (source.topic.as_str(), source.stamp))
    }
}
