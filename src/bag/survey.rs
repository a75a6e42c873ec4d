//! A first pass through a bag: which topics it has, and what is wrong with it.

use super::{
    message::{Message, Transform},
    storage,
};
use crate::tf::bare;
use anyhow::{Context, Result, bail};
use rustc_hash::FxHashSet;
use std::{collections::BTreeMap, path::PathBuf};

#[derive(Default)]
pub struct Survey {
    /// Sound scans on each topic.
    scans: BTreeMap<String, usize>,
    /// The first odometry message, with its topic.
    pub odometry: Option<(String, Transform)>,
    /// Frames whose pose tf gives, and those that it gives them in.
    pub in_tf: FxHashSet<String>,
    pub parents: FxHashSet<String>,
    pub warnings: Vec<String>,
}

impl Survey {
    pub fn of(files: &[PathBuf]) -> Self {
        let (mut survey, mut damaged) = (Self::default(), 0);
        for file in files {
            let result = storage::read(file, &mut |topic, kind, _, bytes| match kind.decode(bytes) {
                Some(Message::Scan(_)) => *survey.scans.entry(topic.into()).or_default() += 1,
                Some(Message::Odometry(pose)) => drop(survey.odometry.get_or_insert((topic.into(), pose))),
                Some(Message::Transforms(links)) => {
                    for link in links {
                        survey.in_tf.insert(link.child);
                        survey.parents.insert(link.parent);
                    }
                }
                Some(Message::Other) => (),
                None => damaged += 1,
            });
            survey.warnings.extend(result.err().map(|error| format!("{}: {error:#}", file.display())));
        }
        survey.warnings.extend((damaged > 0).then(|| format!("{damaged} damaged messages were left out")));
        survey
    }

    /// The `wanted` topic, or else `scan`, or else the laser with the most scans; and how many it has.
    pub fn scan_topic(&self, wanted: Option<&str>) -> Result<(String, usize)> {
        let Some(fullest) = self.scans.iter().max_by_key(|(_, count)| **count) else {
            bail!(self.warnings.first().map_or("it holds no sensor_msgs/LaserScan".into(), String::clone));
        };
        let named = self.scans.iter().find(|(topic, _)| bare(topic) == bare(wanted.unwrap_or("scan")));
        let (topic, count) = named.or(wanted.is_none().then_some(fullest)).with_context(|| {
            let topics: Vec<_> = self.scans.keys().map(String::as_str).collect();
            format!("it has no scans on '{}', only on {}", wanted.unwrap_or_default(), topics.join(", "))
        })?;
        Ok((topic.clone(), *count))
    }
}
