//! What is wrong with each input, for the log and for diagnostics.

use anyhow::Result;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The least time between two warnings about one topic.
const THROTTLE: Duration = Duration::from_secs(5);
/// The least time between two lines about sound messages.
const NEWS_THROTTLE: Duration = Duration::from_millis(500);
/// A cause may quote a message, whose text has no limit.
const MAX_CHARACTERS: usize = 300;

/// Why each topic's last message was dropped.
#[derive(Default)]
pub(super) struct Faults {
    causes: BTreeMap<String, String>,
    warned: BTreeMap<String, Instant>,
    told: Option<Instant>,
}

impl Faults {
    /// Notes what became of a topic's newest message.
    pub(super) fn note(&mut self, topic: &str, outcome: Result<()>) {
        let Err(error) = outcome else {
            self.causes.remove(topic);
            return;
        };
        let cause: String = format!("{error:#}").chars().take(MAX_CHARACTERS).collect();
        if self.warned.get(topic).is_none_or(|last| last.elapsed() > THROTTLE) {
            self.warned.insert(topic.into(), Instant::now());
            tracing::warn!("{topic}: {cause}");
        }
        self.causes.insert(topic.into(), cause);
    }

    /// Logs a sound message, unless they come in a flood.
    pub(super) fn tell(&mut self, news: std::fmt::Arguments) {
        if self.told.is_none_or(|last| last.elapsed() > NEWS_THROTTLE) {
            self.told = Some(Instant::now());
            tracing::info!("{news}");
        }
    }

    pub(super) fn get(&self, topic: &str) -> Option<&str> {
        self.causes.get(topic).map(String::as_str)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.causes.iter().map(|(topic, cause)| (topic.as_str(), cause.as_str()))
    }
}
