//! The point cloud topics. A thread of their own unpacks and thins each cloud.

use super::side::{self, Spinner};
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
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

/// The publishers' QoS is looked up this often.
const REVIEW: Duration = Duration::from_secs(1);
/// Between two spins. Fast DDS ends every wait at once while the pieces of a cloud are still coming in.
const PAUSE: Duration = Duration::from_millis(5);

/// A sensor's number, and its thinned cloud with the name of its frame.
type News = (usize, Result<(String, Cloud)>);

/// One topic, on the clouds' own thread.
struct Source {
    name: String,
    inbox: Inbox<PointCloud2>,
    is_reliable: bool,
    checksum: u32,
    /// How many different clouds it has given.
    count: usize,
}

impl Source {
    fn new(node: &mut r2r::Node, name: String, is_reliable: bool) -> Result<Self> {
        let inbox = Inbox::new(node, &name, if is_reliable { RELIABLE.keep_last(1) } else { NEWEST })?;
        Ok(Self { name, inbox, is_reliable, checksum: 0, count: 0 })
    }

    /// At best effort one lost piece loses a whole cloud. So this subscribes reliably if every publisher allows that.
    fn match_publishers(&mut self, node: &mut r2r::Node) -> Result<()> {
        let publishers = node.get_publishers_info_by_topic(&self.name, false).unwrap_or_default();
        let is_reliable =
            publishers.iter().all(|other| other.qos_profile.reliability == ReliabilityPolicy::Reliable);
        if !publishers.is_empty() && is_reliable != self.is_reliable {
            *self = Self::new(node, self.name.clone(), is_reliable)?;
        }
        Ok(())
    }

    fn take(&mut self, sensor: usize) -> Option<Result<(String, Cloud)>> {
        let message = self.inbox.take_newest()?;
        // A frozen cloud must give the same points again, or it would not be noticed.
        let checksum = point_cloud::checksum(&message);
        self.count += usize::from(std::mem::replace(&mut self.checksum, checksum) != checksum);
        let mut cloud = Cloud { sensor, stamp: seconds(&message.header.stamp), ..Cloud::default() };
        Some(
            point_cloud::sample(&message, self.count, &mut cloud.points)
                .map(|()| (message.header.frame_id, cloud)),
        )
    }
}

/// Every topic in `cloud.topics`.
pub(super) struct Clouds {
    /// Each with the stamp of its newest sound cloud.
    topics: Vec<(String, Option<f64>)>,
    news: Receiver<News>,
    _spinner: Option<Spinner>,
}

impl Clouds {
    pub(super) fn start(main: &r2r::Node, config: &Config) -> Result<Self> {
        let (topics, (sender, news)) = (&config.cloud.topics, sync_channel(2 * Cloud::MAX_SENSORS));
        let start = || {
            let (mut node, namespace) = (side::node(main, "_{}_clouds")?, main.namespace()?);
            let open = |topic: &String| Source::new(&mut node, silence::remapped(&namespace, topic), false);
            let (mut sources, mut reviewed) =
                (topics.iter().map(open).collect::<Result<Vec<_>>>()?, Instant::now());
            Spinner::start("clouds", node, move |node| {
                let is_due = reviewed.elapsed() > REVIEW;
                reviewed = if is_due { Instant::now() } else { reviewed };
                for (sensor, source) in sources.iter_mut().enumerate() {
                    let error = is_due.then(|| source.match_publishers(node).err()).flatten();
                    if let Some(outcome) = error.map(Err).or_else(|| source.take(sensor)) {
                        sender.try_send((sensor, outcome)).ok();
                    }
                }
                std::thread::sleep(PAUSE);
            })
        };
        let _spinner = (!topics.is_empty()).then(start).transpose()?;
        Ok(Self { topics: topics.iter().map(|topic| (topic.clone(), None)).collect(), news, _spinner })
    }

    /// Returns whether the navigator got a cloud.
    pub(super) fn feed(
        &mut self,
        now: f64,
        frames: &Frames,
        faults: &mut Faults,
        navigator: &mut Navigator,
    ) -> bool {
        let mut has_cloud = false;
        for (sensor, outcome) in self.news.try_iter() {
            let (topic, stamp) = &mut self.topics[sensor];
            let outcome = outcome.and_then(|(frame, mut cloud)| {
                check_age(now, cloud.stamp, navigator.config())?;
                cloud.mount = frames.locate(&frames.names.base, &frame, cloud.stamp)?;
                navigator.add_cloud(&cloud).map(|()| (*stamp, has_cloud) = (Some(cloud.stamp), true))
            });
            faults.note(topic, outcome);
        }
        has_cloud
    }

    /// Each topic and its newest stamp.
    pub(super) fn stamps(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.topics.iter().map(|(topic, stamp)| (topic.as_str(), *stamp))
    }
}
