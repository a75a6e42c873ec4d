//! Examples for the tracker's classifier: what it was shown of each track, and what that track really was.

mod recordings;
mod scenes;

use crate::perception::{Classifier, Example};
use anyhow::Result;
use std::{path::PathBuf, sync::Arc};

/// Something faster than this moves, m/s.
const MOVING: f64 = 0.2;

pub enum Source {
    /// A simulated one, drawn by this seed.
    Scene(u64),
    /// A bag of a laser that moves, with nobody about.
    EmptyRooms(PathBuf),
    /// The same with odometry, where people seldom pass.
    QuietRooms(PathBuf),
    /// A bag of a laser that stands.
    PassersBy(PathBuf),
}

/// Runs the tracker on `source`, with `classifier`.
pub fn examples(source: &Source, classifier: &Arc<Classifier>) -> Result<Vec<Example>> {
    match source {
        Source::Scene(seed) => scenes::examples(*seed, classifier),
        Source::EmptyRooms(bag) => recordings::of_empty_rooms(bag, classifier),
        Source::QuietRooms(bag) => recordings::of_quiet_rooms(bag, classifier),
        Source::PassersBy(bag) => recordings::of_passers_by(bag, classifier),
    }
}
