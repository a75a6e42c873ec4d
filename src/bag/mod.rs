//! Reads a ROS 2 bag with no ROS, and runs the people tracker on it. Bags of any size are read as a stream.

mod cdr;
mod journal;
mod message;
mod outputs;
#[cfg(feature = "sqlite")]
mod sqlite;
mod storage;
mod story;
mod survey;
#[cfg(all(test, feature = "sqlite"))]
mod tests;
mod tracking;

use crate::{
    config::Config,
    geometry::{Point, Pose},
    people::Person,
    perception::{Classifier, Tracker},
};
use anyhow::{Context, Result};
use message::{Kind, Message, ScanMessage};
#[cfg(feature = "ros")]
pub(crate) use outputs::Diagnosis;
use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
    sync::Arc,
};
use survey::Survey;
use tracking::Tracking;
pub(crate) use {
    journal::{Event, Journal, Series},
    story::Story,
};

/// At most this many scans wait for the transforms of their time.
const MAX_WAITING: usize = 20;

/// Where the laser's pose comes from.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Motion {
    /// The bag's tf or odometry.
    Odometry,
    /// It is taken to stand still.
    Standing,
    /// Each scan is matched to an earlier one.
    Matched,
}

/// What the tracker knew after one scan, in the odometry frame.
pub struct Snapshot {
    /// Seconds since the first scan.
    pub time: f64,
    /// The robot.
    pub pose: Pose,
    /// Where the beams ended.
    pub returns: Vec<Point>,
    /// Everyone tracked.
    pub people: Vec<Person>,
}

/// A bag that holds scans.
#[non_exhaustive]
pub struct Bag {
    /// The topic that is tracked.
    pub topic: String,
    /// How many sound scans it has.
    pub scans: usize,
    files: Vec<PathBuf>,
    survey: Survey,
}

impl Bag {
    /// Opens a bag's folder, or one `.mcap` or `.db3` file. With no `topic`, `scan` is preferred.
    pub fn open(path: &Path, topic: Option<&str>) -> Result<Self> {
        let open = || {
            let files = storage::files(path)?;
            let survey = Survey::of(&files);
            let (topic, scans) = survey.scan_topic(topic)?;
            anyhow::Ok(Self { topic, scans, files, survey })
        };
        open().with_context(|| format!("cannot replay {}", path.display()))
    }

    /// The best source of poses that the bag itself holds.
    pub fn motion(&self, config: &Config) -> Motion {
        let in_tf = self.survey.in_tf.contains(&config.frames.base)
            && self.survey.parents.contains(&config.frames.odom);
        if in_tf || self.survey.odometry.is_some() { Motion::Odometry } else { Motion::Standing }
    }

    /// Shows `visit` the tracks after each scan. Returns what was wrong with the bag.
    pub fn track(&self, config: &Config, motion: Motion, mut visit: impl FnMut(Snapshot)) -> Vec<String> {
        self.track_with(config, motion, Classifier::built_in(), |snapshot, _, _| visit(snapshot))
    }

    /// For `fuzz/`.
    #[cfg(fuzzing)]
    pub fn fuzz_story(path: &Path, config: &Config) {
        let _ = Story::read(path, config);
    }

    /// The same with another `classifier`, showing `visit` the time of recording and the tracker too.
    pub(crate) fn track_with(
        &self,
        config: &Config,
        motion: Motion,
        classifier: Arc<Classifier>,
        mut visit: impl FnMut(Snapshot, f64, &Tracker),
    ) -> Vec<String> {
        let odometry = self.survey.odometry.as_ref();
        let frames = odometry
            .map_or([&config.frames.odom, &config.frames.base], |(_, pose)| [&pose.parent, &pose.child]);
        // As in the node, tf's pose wins over the message's.
        let odometry = odometry
            .filter(|(_, pose)| !self.survey.in_tf.contains(&pose.child))
            .map(|(topic, _)| topic.as_str());
        let (mut tracking, mut waiting) =
            (Tracking::new(config, frames.map(String::clone), motion, classifier), VecDeque::new());
        let mut take = |topic: &str, kind: Kind, logged: f64, bytes: &[u8]| {
            let links = match kind.decode(bytes) {
                Some(Message::Scan(message)) if topic == self.topic => {
                    waiting.push_back(ScanMessage { logged, ..message });
                    Vec::new()
                }
                Some(Message::Odometry(link)) if Some(topic) == odometry => vec![link],
                Some(Message::Transforms(links)) => links,
                _ => return,
            };
            for link in links {
                let stamp = (!topic.ends_with("tf_static")).then_some(link.stamp);
                // A link that is refused shows later, as a scan that cannot be placed.
                let _ = tracking.tf.insert(&link.parent, &link.child, stamp, link.pose);
            }
            while waiting
                .front()
                .is_some_and(|message| waiting.len() > MAX_WAITING || tracking.is_ready_for(message))
            {
                waiting.pop_front().and_then(|message| tracking.add(message, &mut visit));
            }
        };
        for file in &self.files {
            // The survey has met the same error, and made it a warning.
            let _ = storage::read(file, &mut take);
        }
        for message in waiting {
            tracking.add(message, &mut visit);
        }
        [self.survey.warnings.clone(), tracking.warnings].concat()
    }
}
