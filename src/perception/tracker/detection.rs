//! Reads segments as one leg, two legs or a body, and finds their middles.

use super::{filter::Measurement, segments::Segment};
use crate::{geometry::Point, map::Sweep};
use nalgebra::Matrix2;
use std::f64::consts::FRAC_PI_4;

/// The longest step, m.
pub const STRIDE: f64 = 0.7;
/// The radius of a shin, m.
const SHIN: f64 = 0.06;
/// No middle is known better than this, m.
const LEAST_NOISE: f64 = 0.015;
/// A circle is fitted to at most this many returns.
const FITTED: usize = 16;

/// What a track may have been seen as. Each part is a segment's index, and the middle that it gives.
#[derive(Clone, Copy, Debug)]
pub enum Detection {
    Leg((usize, Measurement)),
    Legs([(usize, Measurement); 2]),
    /// With the radius that it shows.
    Body((usize, Measurement), f64),
}

impl Detection {
    /// For a segment that no track took. A leg is paired with the nearest other such leg.
    pub fn first(sweep: &Sweep, segments: &[Segment], index: usize, radius: f64) -> Self {
        let segment = &segments[index];
        if !segment.is_narrow() {
            return Self::body(sweep, segments, index, (radius, None));
        }
        let apart = |other: &usize| (segments[*other].mean - segment.mean).norm();
        let free = (index + 1..segments.len())
            .filter(|other| !segments[*other].is_taken && segments[*other].is_narrow());
        let partners = free.filter(|other| apart(other) < STRIDE && may_pair(segment, &segments[*other]));
        let one = (index, leg(sweep, segment, 1.0));
        match partners.min_by(|a, b| apart(a).total_cmp(&apart(b))) {
            Some(other) => Self::Legs([one, (other, leg(sweep, &segments[other], -1.0))]),
            None => Self::Leg(one),
        }
    }

    /// Fits a circle, given the `expected` radius, and the place too if that body is known.
    pub fn body(sweep: &Sweep, segments: &[Segment], index: usize, expected: (f64, Option<Point>)) -> Self {
        let (segment, origin) = (&segments[index], sweep.fan.origin);
        let (hits, apparent) = (segment.hits(sweep), segment.width / 2.0);
        let points = hits.iter().step_by(hits.len().div_ceil(FITTED)).map(|hit| hit.point);
        let misfit = |centre: Point, radius: f64| {
            let squares = points.clone().map(|point| ((point - centre).norm() - radius).powi(2));
            (squares.sum::<f64>() / points.len() as f64).sqrt()
        };
        let (point, radius, noise) = if segment.is_whole() {
            // The ends give the bearing and the size, and the returns lie a quarter of pi radii in front of the centre.
            let [a, b] = [hits[0], hits[hits.len() - 1]].map(|hit| (hit.point - origin).normalize());
            let along = (a + b).try_normalize(1e-6).unwrap_or(a);
            let sine = ((a - b).norm() + sweep.fan.spacing()).min(1.9) / 2.0;
            let radius =
                (segment.range * sine / (1.0 - FRAC_PI_4 * sine)).min(1.3 * apparent).max(0.9 * apparent);
            let depth = |offset: Point| {
                offset.dot(&along) + (radius * radius - offset.perp(&along).powi(2)).max(0.0).sqrt()
            };
            let centre = origin
                + along
                    * (points.clone().map(|point| depth(point - origin)).sum::<f64>() / points.len() as f64);
            // What is not round shows another size from each side, and its middle is that much less sure.
            let change = expected.1.map_or(0.0, |_| expected.0 - radius);
            let noise = misfit(centre, radius) + (sweep.fan.spacing() * segment.range + change.abs()) / 2.0;
            (centre + along * change.max(0.0) * FRAC_PI_4, radius, noise)
        } else {
            let radius = expected.0.max(apparent);
            let behind = segment.mean + (segment.mean - origin) * (FRAC_PI_4 * radius / segment.range);
            let centre = fit_circle(
                points.clone(),
                radius,
                expected.1.map_or(behind, |place| place.lerp(&behind, 0.3)),
            );
            (centre, apparent, misfit(centre, radius).max(LEAST_NOISE) * radius / apparent)
        };
        let delay = sweep.delay_of(&hits[hits.len() / 2]);
        Self::Body((index, Measurement { point, noise: noise.hypot(LEAST_NOISE), delay, side: 0.0 }), radius)
    }

    pub fn parts(&self) -> &[(usize, Measurement)] {
        match self {
            Self::Leg(part) | Self::Body(part, _) => std::slice::from_ref(part),
            Self::Legs(parts) => parts,
        }
    }

    pub fn segments(&self) -> impl Iterator<Item = usize> {
        self.parts().iter().map(|(index, _)| *index)
    }
}

/// The middle of a leg.
pub fn leg(sweep: &Sweep, segment: &Segment, side: f64) -> Measurement {
    let radius = if segment.is_whole() { segment.width / 2.0 } else { SHIN };
    let hidden = (radius - segment.width / 2.0).max(0.0);
    Measurement {
        point: segment.mean + (segment.mean - sweep.fan.origin) * (FRAC_PI_4 * radius / segment.range),
        noise: SHIN / 2.0 + hidden + sweep.fan.spacing() * segment.range / 4.0,
        delay: sweep.delay_of(&sweep.hits[segment.first]),
        side,
    }
}

/// A leg that has just come does not belong with one that has long stood there.
pub fn may_pair(one: &Segment, other: &Segment) -> bool {
    (one.past.lingering - other.past.lingering).abs() < 0.6
}

/// The centre of a circle of `radius` through `points`, by Gauss-Newton steps from `guess`.
fn fit_circle(points: impl Iterator<Item = Point> + Clone, radius: f64, guess: Point) -> Point {
    (0..4).fold(guess, |centre, _| {
        // The damping keeps the guess along an arc that is too short to tell.
        let (mut hessian, mut gradient) = (Matrix2::identity() * 0.05, (centre - guess) * 0.05);
        for offset in points.clone().map(|point| centre - point) {
            let normal = offset.try_normalize(1e-9).unwrap_or_default();
            hessian += normal * normal.transpose();
            gradient += normal * (offset.norm() - radius);
        }
        centre - (hessian.try_inverse().unwrap_or_default() * gradient).cap_magnitude(radius)
    })
}
