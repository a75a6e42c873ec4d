//! What is wrong with each input, for the log and for diagnostics.

use anyhow::Result;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The least time between two warnings about one topic.
const THROTTLE: Duration = Duration::from_secs(5);

/// Why each topic's last message was dropped.
#[derive(Default)]
pub(super) struct Faults {
    causes: BTreeMap<&'static str, String>,
    warned: BTreeMap<&'static str, Instant>,
}

impl Faults {
    /// Notes what became of a topic's newest message.
    pub(super) fn note(&mut self, topic: &'static str, outcome: Result<()>) {
        let Err(error) = outcome else {
            self.causes.remove(topic);
            return;
        };
        if self.warned.get(topic).is_none_or(|last| last.elapsed() > THROTTLE) {
            self.warned.insert(topic, Instant::now());
            tracing::warn!("{topic}: {error:#}");
        }
        self.causes.insert(topic, format!("{error:#}"));
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.causes.iter().map(|(topic, cause)| (*topic, cause.as_str()))
    }
}
