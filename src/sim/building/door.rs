use super::Body;
use crate::geometry::{Point, Pose};
use std::ops::Range;

/// A leaf slides all the way in this time, s.
const SLIDING: f64 = 1.0;
/// Of a leaf, m.
const THICKNESS: f64 = 0.04;
/// A door does not shut while anything is this near to its threshold, m.
const GUARD: f64 = 0.4;

/// A sliding door, which the map shows open.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Door {
    /// The leaf slides into the first.
    pub ends: [Point; 2],
    /// When it is shut, s.
    pub shut: Range<f64>,
    /// It opens all the same for whatever comes within this gap of its middle, m.
    pub opens_within: Option<f64>,
}

impl Door {
    pub(super) fn is_meant_open<'a>(&self, time: f64, mut visitors: impl Iterator<Item = &'a Body>) -> bool {
        let middle = self.ends[0].lerp(&self.ends[1], 0.5);
        let gap = |visitor: &Body| visitor.footprint.gap(visitor.pose.inverse().transform(middle));
        !self.shut.contains(&time)
            || self.opens_within.is_some_and(|reach| visitors.any(|visitor| gap(visitor) < reach))
    }

    /// How far open it is after `dt` more.
    pub(super) fn slide(&self, opening: f64, time: f64, visitors: &[Body], dt: f64) -> f64 {
        let is_in_the_way =
            |visitor| self.leaf(0.0).is_some_and(|threshold| threshold.gap(visitor, GUARD) < GUARD);
        let opens =
            self.is_meant_open(time, visitors.iter()) || opening > 0.0 && visitors.iter().any(is_in_the_way);
        (opening + if opens { dt } else { -dt } / SLIDING).clamp(0.0, 1.0)
    }

    /// `None` when it is wide open.
    pub(in crate::sim) fn leaf(&self, opening: f64) -> Option<Body> {
        let span = (self.ends[1] - self.ends[0]) * (1.0 - opening);
        let pose = Pose { position: self.ends[0] + span / 2.0, yaw: span.y.atan2(span.x) };
        (opening < 1.0).then(|| Body::rectangle(pose, span.norm(), THICKNESS))
    }
}
