//! The two ends of a topic, and the qualities of service that Nav2's users expect.

use anyhow::{Context, Result};
use futures::{FutureExt, StreamExt, stream::BoxStream};
use r2r::{Node, Publisher, QosProfile, WrappedTypesupport};
use std::time::{Duration, Instant};

/// Matches every publisher, and keeps only the newest message.
pub(super) const NEWEST: QosProfile = QosProfile::sensor_data().keep_last(1);
/// Matches every publisher, and keeps the last few messages.
pub(super) const SENSOR: QosProfile = QosProfile::sensor_data();
/// ROS 2's default.
pub(super) const RELIABLE: QosProfile = QosProfile::default();
/// For what is sent once, and must reach those who subscribe later.
pub(super) const LATCHED: QosProfile = QosProfile::default().keep_last(1).transient_local();

/// So many messages in so short a time are a flood.
const FLOOD: (u32, Duration) = (10_000, Duration::from_secs(5));

/// A subscription, read on the spinning thread so that a message wakes no other.
pub(super) struct Inbox<T> {
    stream: BoxStream<'static, T>,
    topic: String,
    /// How many messages have come since when.
    tally: (u32, Instant),
}

impl<T: WrappedTypesupport + Send + 'static> Inbox<T> {
    pub(super) fn new(node: &mut Node, topic: &str, qos: QosProfile) -> Result<Self> {
        let stream = node.subscribe(topic, qos).with_context(|| format!("cannot subscribe to {topic}"))?;
        Ok(Self { stream: stream.boxed(), topic: topic.into(), tally: (0, Instant::now()) })
    }

    /// The oldest message that spinning has delivered and nobody has read.
    pub(super) fn take(&mut self) -> Option<T> {
        let message = self.stream.next().now_or_never().flatten()?;
        if self.tally.1.elapsed() > FLOOD.1 {
            self.tally = (0, Instant::now());
        }
        self.tally.0 += 1;
        if self.tally.0 == FLOOD.0 {
            tracing::warn!(
                "{}: a flood of over 2,000 messages a second; the oldest may be dropped",
                self.topic
            );
        }
        Some(message)
    }

    /// The newest such message. Older ones are dropped.
    pub(super) fn take_newest(&mut self) -> Option<T> {
        std::iter::from_fn(|| self.take()).last()
    }
}

/// A publisher whose failures are logged, since a caller could only carry on.
#[derive(Clone)]
pub(super) struct Outbox<T: WrappedTypesupport> {
    publisher: Publisher<T>,
    topic: String,
}

impl<T: WrappedTypesupport + 'static> Outbox<T> {
    pub(super) fn new(node: &mut Node, topic: &str, qos: QosProfile) -> Result<Self> {
        let publisher =
            node.create_publisher(topic, qos).with_context(|| format!("cannot advertise {topic}"))?;
        Ok(Self { publisher, topic: topic.into() })
    }

    pub(super) fn send(&self, message: &T) {
        if let Err(error) = self.publisher.publish(message) {
            tracing::error!("cannot publish on {}: {error}", self.topic);
        }
    }

    pub(super) fn is_heard(&self) -> bool {
        self.publisher.get_inter_process_subscription_count().is_ok_and(|count| count > 0)
    }

    /// Builds and sends a message only if someone listens.
    pub(super) fn offer(&self, build: impl FnOnce() -> T) {
        if self.is_heard() {
            self.send(&build());
        }
    }
}
