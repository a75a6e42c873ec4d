//! The messages that a bag would hold now, within a span of time and a number of bytes.

use anyhow::Result;
use mcap::records::MessageHeader;
use std::collections::{BTreeMap, VecDeque};
use std::io::Cursor;

/// What a message takes beyond its own bytes, in memory and in a bag.
const OVERHEAD: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    /// Those of the last seconds.
    Recent,
    /// The newest, however old.
    Last,
    /// Each different one, however old.
    Distinct,
}

impl Keep {
    /// The quality of service that `ros2 bag play` then offers. The policies are numbers, which every distribution reads.
    fn qos(self) -> String {
        const KEEP_LAST: u8 = 1;
        const RELIABLE: u8 = 1;
        const TRANSIENT_LOCAL: u8 = 1;
        const VOLATILE: u8 = 2;
        const AUTOMATIC: u8 = 1;
        let (never, durability) =
            ("{sec: 0, nsec: 0}", if self == Self::Recent { VOLATILE } else { TRANSIENT_LOCAL });
        format!(
            "- {{history: {KEEP_LAST}, depth: 100, reliability: {RELIABLE}, durability: {durability}, deadline: {never}, \
             lifespan: {never}, liveliness: {AUTOMATIC}, liveliness_lease_duration: {never}, \
             avoid_ros_namespace_conventions: false}}"
        )
    }
}

struct Topic {
    name: String,
    kind: &'static str,
    keep: Keep,
    /// With their times of arrival.
    messages: VecDeque<(f64, Vec<u8>)>,
    bytes: usize,
}

impl Topic {
    fn drop_oldest(&mut self) {
        self.bytes -= self.messages.pop_front().map_or(0, |(_, bytes)| bytes.len() + OVERHEAD);
    }
}

pub(super) struct Ring {
    topics: Vec<Topic>,
    seconds: f64,
    max_bytes: usize,
}

impl Ring {
    pub(super) fn new(seconds: f64, max_bytes: usize) -> Self {
        Self { topics: Vec::new(), seconds, max_bytes }
    }

    /// Topics are numbered in this order.
    pub(super) fn add_topic(&mut self, name: String, kind: &'static str, keep: Keep) {
        self.topics.push(Topic { name, kind, keep, messages: VecDeque::new(), bytes: 0 });
    }

    pub(super) fn push(&mut self, topic: usize, now: f64, bytes: Vec<u8>) {
        let topic = &mut self.topics[topic];
        if topic.keep == Keep::Distinct && topic.messages.iter().any(|(_, old)| *old == bytes) {
            return;
        }
        // After the clock has been set back, what came before lies in the future.
        let is_outdated = |(time, _): &(f64, _)| !(now - self.seconds..=now).contains(time);
        while match topic.keep {
            Keep::Recent => topic.messages.front().is_some_and(is_outdated),
            Keep::Last => !topic.messages.is_empty(),
            Keep::Distinct => false,
        } {
            topic.drop_oldest();
        }
        topic.bytes += bytes.len() + OVERHEAD;
        topic.messages.push_back((now, bytes));
        // The largest topic gives way, so that a camera does not crowd out the rest.
        while self.topics.iter().map(|topic| topic.bytes).sum::<usize>() > self.max_bytes {
            self.topics.iter_mut().max_by_key(|topic| topic.bytes).map(Topic::drop_oldest);
        }
    }

    /// In order of time. What is kept however old comes first.
    fn messages(&self, now: f64) -> Vec<(f64, usize, &[u8])> {
        let of_kind = |is_recent: bool| {
            let topics =
                self.topics.iter().enumerate().filter(move |(_, it)| (it.keep == Keep::Recent) == is_recent);
            topics.flat_map(|(index, it)| {
                it.messages.iter().map(move |(time, bytes)| (*time, index, &bytes[..]))
            })
        };
        let mut recent =
            Vec::from_iter(of_kind(true).filter(|(time, ..)| (now - self.seconds..=now).contains(time)));
        recent.sort_by(|a, b| a.0.total_cmp(&b.0));
        let start = recent.first().map_or(now, |first| first.0);
        of_kind(false).map(|(_, topic, bytes)| (start, topic, bytes)).chain(recent).collect()
    }

    /// `definition` gives the text that describes a type.
    pub(super) fn to_mcap(&self, now: f64, definition: impl Fn(&str) -> String) -> Result<Vec<u8>> {
        let mut bag = Cursor::new(Vec::new());
        let options = mcap::WriteOptions::new()
            .profile("ros2")
            .library(concat!("heat_nav ", env!("CARGO_PKG_VERSION")));
        let (mut writer, mut channels) = (options.create(&mut bag)?, BTreeMap::new());
        for (sequence, (time, index, bytes)) in (0..).zip(self.messages(now)) {
            let Topic { name, kind, keep, .. } = &self.topics[index];
            let channel_id = match channels.get(&index) {
                Some(id) => *id,
                None => {
                    let schema = writer.add_schema(kind, "ros2msg", definition(kind).as_bytes())?;
                    let profiles = BTreeMap::from([("offered_qos_profiles".into(), keep.qos())]);
                    *channels.entry(index).or_insert(writer.add_channel(schema, name, "cdr", &profiles)?)
                }
            };
            let log_time = (time * 1e9) as u64;
            writer.write_to_known_channel(
                &MessageHeader { channel_id, sequence, log_time, publish_time: log_time },
                bytes,
            )?;
        }
        writer.finish()?;
        drop(writer);
        Ok(bag.into_inner())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(max_bytes: usize) -> Ring {
        let mut ring = Ring::new(30.0, max_bytes);
        for keep in [Keep::Recent, Keep::Recent, Keep::Last, Keep::Distinct] {
            ring.add_topic(String::new(), "", keep);
        }
        ring
    }

    fn times(ring: &Ring, topic: usize, now: f64) -> Vec<f64> {
        ring.messages(now).iter().filter(|message| message.1 == topic).map(|message| message.0).collect()
    }

    #[test]
    fn it_holds_the_last_seconds_and_what_is_latched() {
        let mut ring = ring(1 << 20);
        [(2, 1), (2, 2), (3, 1), (3, 2), (3, 1), (1, 0)]
            .into_iter()
            .for_each(|(topic, byte)| ring.push(topic, 0.0, vec![byte]));
        (0..=10).for_each(|step| ring.push(0, 10.0 * f64::from(step), vec![0]));
        let expected = [vec![70.0, 80.0, 90.0, 100.0], vec![], vec![70.0], vec![70.0, 70.0]];
        assert_eq!([0, 1, 2, 3].map(|topic| times(&ring, topic, 100.0)), expected);
        ring.push(0, 5.0, vec![0]);
        assert_eq!(times(&ring, 0, 5.0), [5.0]);
    }

    #[test]
    fn the_largest_topic_gives_way() {
        let mut ring = ring(35_000);
        for step in 0..20 {
            ring.push(0, step.into(), vec![0; 10]);
            ring.push(1, step.into(), vec![0; 10_000]);
        }
        assert_eq!((times(&ring, 0, 19.0).len(), times(&ring, 1, 19.0)), (20, vec![17.0, 18.0, 19.0]));
    }
}
