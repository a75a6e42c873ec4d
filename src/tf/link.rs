//! One frame's pose in its parent, over time.

use nalgebra::Isometry3;
use std::collections::VecDeque;

/// Seconds of the past that are kept.
const HISTORY: f64 = 5.0;
/// Bounds the past of a link that is published very fast.
const MAX_SAMPLES: usize = 2048;

/// Samples in rising time, never none. A static link has one, at an infinite time.
pub(super) struct Link {
    pub(super) parent: String,
    samples: VecDeque<(f64, Isometry3<f64>)>,
}

impl Link {
    pub(super) fn new(parent: &str, stamp: Option<f64>, transform: Isometry3<f64>) -> Self {
        Self { parent: parent.into(), samples: [(stamp.unwrap_or(f64::INFINITY), transform)].into() }
    }

    pub(super) fn insert(&mut self, stamp: Option<f64>, transform: Isometry3<f64>) {
        let stamp = stamp.unwrap_or(f64::INFINITY);
        // A sample from before the whole past means that its publisher's clock has jumped back.
        if stamp < self.known_until() - HISTORY {
            self.samples.clear();
        }
        let place = self.samples.partition_point(|sample| sample.0 < stamp);
        match self.samples.get_mut(place) {
            Some(sample) if sample.0 == stamp => sample.1 = transform,
            _ => self.samples.insert(place, (stamp, transform)),
        }
        let oldest = self.known_until() - HISTORY;
        while self.samples.len() > MAX_SAMPLES || self.samples[0].0 < oldest {
            self.samples.pop_front();
        }
    }

    pub(super) fn known_until(&self) -> f64 {
        self.samples[self.samples.len() - 1].0
    }

    /// The pose between the two samples round `time`, or else at the nearest.
    pub(super) fn at(&self, time: f64) -> Isometry3<f64> {
        let next = self.samples.partition_point(|sample| sample.0 < time);
        let (start, before) = self.samples[next.saturating_sub(1)];
        match self.samples.get(next) {
            Some((end, after)) if next > 0 => {
                before.try_lerp_slerp(after, (time - start) / (end - start), 1e-9).unwrap_or(*after)
            }
            _ => before,
        }
    }
}
