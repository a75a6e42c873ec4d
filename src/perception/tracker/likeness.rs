//! How much a detection looks like someone who stands, by its shape alone.
//!
//! The classifier goes mostly by motion, so it takes someone who has never been seen to move for furniture.

use super::{
    detection::{Detection, STRIDE},
    features::bulge,
    segments::Segment,
};
use crate::map::Sweep;

/// A segment is a chair's leg up to the first width, and a shin from the second, m.
const WIDTHS: [f64; 2] = [0.06, 0.09];
/// The chance of a person, for two shins and for one shin or one body.
const PAIR: f64 = 0.7;
const SINGLE: f64 = 0.5;
/// A body bulges by at least this share of what a circle does. A door does not.
const LEAST_BULGE: f64 = 0.3;
/// From so many segments in rows a place begins to be a thicket, and from so many it is one.
const THICKET: [f64; 2] = [2.0, 6.0];
/// They are counted within this range, m, and the count fades with this time constant, s.
const SURROUNDINGS: f64 = 4.0;
const FADING: f64 = 5.0;

/// The chance that `detection` is a person. It is `None` if too little is seen to tell.
pub fn of_shape(detection: &Detection, sweep: &Sweep, segments: &[Segment]) -> Option<f64> {
    let shin = |index: usize| {
        let segment = &segments[index];
        let likeness = ((segment.width - WIDTHS[0]) / (WIDTHS[1] - WIDTHS[0])).clamp(0.0, 1.0);
        // What is partly hidden is at least as wide as it looks.
        (segment.last > segment.first && (segment.is_whole() || likeness == 1.0)).then_some(likeness)
    };
    match *detection {
        Detection::Leg((index, _)) => {
            shin(index).filter(|_| segments[index].is_whole()).map(|shin| SINGLE * shin)
        }
        Detection::Legs([(one, _), (other, _)]) => {
            let shins = [one, other].map(shin);
            let (best, both) = (
                shins.into_iter().flatten().reduce(f64::max)?,
                shins[0].unwrap_or(0.0) * shins[1].unwrap_or(0.0),
            );
            let is_seen_whole = segments[one].is_whole() || segments[other].is_whole();
            is_seen_whole.then_some((SINGLE * best).max(PAIR * both))
        }
        Detection::Body((index, _), radius) => {
            let is_round = radius < STRIDE / 2.0 && bulge(sweep, &segments[index]) > LEAST_BULGE;
            segments[index].is_whole().then_some(if is_round { SINGLE } else { 0.0 })
        }
    }
}

/// Whether the robot is among railings or thickets of posts, where a post is far likelier than a shin.
#[derive(Default)]
pub struct Thicket {
    count: f64,
    stamp: f64,
}

impl Thicket {
    pub fn update(&mut self, stamp: f64, segments: &[Segment]) {
        let dt = (stamp - std::mem::replace(&mut self.stamp, stamp)).abs();
        let in_rows = segments.iter().filter(|segment| segment.is_in_a_row && segment.range < SURROUNDINGS);
        self.count = (self.count * (-dt / FADING).exp()).max(in_rows.count() as f64).min(2.0 * THICKET[1]);
    }

    /// From 0 in a thicket to 1 in the open.
    pub fn openness(&self) -> f64 {
        ((THICKET[1] - self.count) / (THICKET[1] - THICKET[0])).clamp(0.0, 1.0)
    }
}
