//! A polyline, measured along its length.

use crate::geometry::Point;

pub struct Line {
    /// Each corner, after its distance from the first. Never empty.
    corners: Vec<(f64, Point)>,
}

impl Line {
    /// From `start` through `points`. Repeated points, and those that are not finite, are left out.
    pub fn new(start: Point, points: &[Point]) -> Self {
        let mut corners = vec![(0.0, start)];
        for point in points {
            let (along, last) = corners[corners.len() - 1];
            let step = (point - last).norm();
            if step.is_finite() && step > 1e-6 {
                corners.push((along + step, *point));
            }
        }
        Self { corners }
    }

    pub fn length(&self) -> f64 {
        self.corners[self.corners.len() - 1].0
    }

    /// The point so far `along`, or the nearer end.
    pub fn at(&self, along: f64) -> Point {
        let next = self.corners.partition_point(|(other, _)| *other <= along);
        let (before, from) = self.corners[next.saturating_sub(1)];
        match self.corners.get(next) {
            Some((after, to)) if next > 0 => from.lerp(to, (along - before) / (after - before)),
            _ => from,
        }
    }

    /// How far along `point` is. Looking only `reach` past `from` keeps a hairpin from being skipped.
    pub fn progress(&self, point: Point, from: f64, reach: f64) -> f64 {
        let places = (0..=40).map(|step| (from + reach * f64::from(step) / 40.0).min(self.length()));
        let apart = |along: &f64| (self.at(*along) - point).norm_squared();
        places.min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(from)
    }

    /// The curvature over `span` to each side, which a grid's stair steps hardly affect, 1/m.
    pub fn curvature(&self, along: f64, span: f64) -> f64 {
        let (before, after) =
            (self.at(along) - self.at(along - span), self.at(along + span) - self.at(along));
        before.perp(&after).abs().atan2(before.dot(&after) + 1e-12) / span
    }
}
