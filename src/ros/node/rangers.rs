//! The topics of sonar and infrared sensors.

use super::{faults::Faults, frames::Frames, lasers::check_age, side};
use crate::config::Config;
use crate::map::Range;
use crate::navigator::Navigator;
use crate::ros::convert::seconds;
use crate::ros::topic::{Inbox, SENSOR};
use anyhow::Result;
use r2r::sensor_msgs::msg::Range as Message;

/// A ring of sensors may share one topic, and send in a burst.
const DEPTH: usize = Range::MAX_SENSORS;

struct Source {
    topic: String,
    inbox: Inbox<Message>,
    stamp: Option<f64>,
}

/// Every topic in `range.topics`.
pub(super) struct Rangers {
    sources: Vec<Source>,
    /// By number: the index of each sensor's topic, and its frame. The first sensor of each topic has that topic's number.
    sensors: Vec<(usize, Option<String>)>,
}

impl Rangers {
    pub(super) fn new(node: &mut r2r::Node, config: &Config) -> Result<Self> {
        let subscribe = |topic: &String| {
            Ok(Source {
                topic: topic.clone(),
                inbox: side::inbox(node, topic, SENSOR.keep_last(DEPTH))?,
                stamp: None,
            })
        };
        let sources = config.range.topics.iter().map(subscribe).collect::<Result<Vec<_>>>()?;
        Ok(Self { sensors: (0..sources.len()).map(|source| (source, None)).collect(), sources })
    }

    pub(super) fn feed(&mut self, now: f64, frames: &Frames, faults: &mut Faults, navigator: &mut Navigator) {
        for source in 0..self.sources.len() {
            let Some(message) = self.sources[source].inbox.take() else { continue };
            let outcome = self.read(source, message, now, frames, navigator);
            faults.note(&self.sources[source].topic, outcome);
        }
    }

    /// Each topic and its newest stamp.
    pub(super) fn stamps(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.sources.iter().map(|source| (source.topic.as_str(), source.stamp))
    }

    fn read(
        &mut self,
        source: usize,
        message: Message,
        now: f64,
        frames: &Frames,
        navigator: &mut Navigator,
    ) -> Result<()> {
        let (frame, stamp) = (message.header.frame_id, seconds(&message.header.stamp));
        check_age(now, stamp, navigator.config())?;
        let is_its_own = |(other, name): &(usize, Option<String>)| {
            *other == source && name.as_ref().is_none_or(|name| *name == frame)
        };
        let sensor = self.sensors.iter().position(is_its_own).unwrap_or(self.sensors.len());
        navigator.add_range(&Range {
            stamp,
            sensor,
            mount: frames.locate(&frames.names.base, &frame, stamp)?,
            field_of_view: message.field_of_view.into(),
            min_range: message.min_range.into(),
            max_range: message.max_range.into(),
            range: message.range.into(),
        })?;
        self.sensors.resize(self.sensors.len().max(sensor + 1), (source, None));
        (self.sensors[sensor].1, self.sources[source].stamp) = (Some(frame), Some(stamp));
        Ok(())
    }
}
