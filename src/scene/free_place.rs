//! The one search for a place where the robot can stand.

use super::Scene;
use crate::geometry::{Footprint, Point};

impl Scene {
    /// Whether a circle of `radius` at `place` is clear of every obstacle, and of people who stand.
    pub fn has_room(&self, place: Point, radius: f64) -> bool {
        self.allows(place) && self.clearance(place, radius) >= radius
    }

    /// Of the `candidates` that have room for a circle of `radius`, the first with the least `cost`.
    ///
    /// A candidate whose cost is `None` is passed over. Put the likely ones first, since room takes long to check.
    pub(crate) fn best_free_place(
        &self,
        candidates: impl IntoIterator<Item = Point>,
        radius: f64,
        cost: impl Fn(Point) -> Option<f64>,
    ) -> Option<Point> {
        let (mut least, mut best) = (f64::INFINITY, None);
        for place in candidates {
            if let Some(cost) = cost(place).filter(|cost| *cost < least && self.has_room(place, radius)) {
                (least, best) = (cost, Some(place));
            }
        }
        best
    }
}

/// Places about `spacing` apart on rings round `centre`, from the inside out as far as `reach`.
pub fn rings(centre: Point, spacing: f64, reach: f64) -> impl Iterator<Item = Point> {
    let radii = (1..=(reach / spacing) as u32).map(move |ring| f64::from(ring) * spacing);
    radii.flat_map(move |radius| Footprint::Round(radius).outline(spacing)).map(move |offset| centre + offset)
}
