//! The point cloud topics.

use super::{faults::Faults, frames::Frames, lasers::check_age};
use crate::config::Config;
use crate::map::Cloud;
use crate::navigator::Navigator;
use crate::ros::convert::seconds;
use crate::ros::point_cloud;
use crate::ros::topic::{Inbox, NEWEST};
use anyhow::Result;
use r2r::sensor_msgs::msg::PointCloud2;

struct Source {
    topic: String,
    inbox: Inbox<PointCloud2>,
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
}

impl Clouds {
    pub(super) fn new(node: &mut r2r::Node, config: &Config) -> Result<Self> {
        let subscribe = |topic: &String| {
            Ok(Source {
                topic: topic.clone(),
                inbox: Inbox::new(node, topic, NEWEST)?,
                stamp: None,
                checksum: 0,
                count: 0,
            })
        };
        let sources = config.cloud.topics.iter().map(subscribe).collect::<Result<_>>()?;
        Ok(Self { sources, cloud: Cloud::default() })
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
