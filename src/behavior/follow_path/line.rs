//! A polyline that is read by the distance along it.

use crate::geometry::Point;

pub(super) struct Line {
    /// Never empty. Each with its distance from the first, which rises strictly.
    points: Vec<(f64, Point)>,
}

impl Line {
    /// `None` if there is no point.
    pub fn new(mut places: impl Iterator<Item = Point>) -> Option<Self> {
        let mut points = vec![(0.0, places.next()?)];
        for place in places {
            let (along, last) = points[points.len() - 1];
            points.extend(
                Some((along + (place - last).norm(), place)).filter(|(next, _)| *next > along + 1e-4),
            );
        }
        Some(Self { points })
    }

    pub fn length(&self) -> f64 {
        self.points[self.points.len() - 1].0
    }

    /// Past either end it is that end.
    pub fn at(&self, along: f64) -> Point {
        let next = self.points.partition_point(|(other, _)| *other <= along);
        let (before, from) = self.points[next.saturating_sub(1)];
        let to = self.points.get(next).filter(|_| next > 0);
        to.map_or(from, |(after, to)| from.lerp(to, (along - before) / (after - before)))
    }

    /// The distance along the line, from `from` to `to`, of the point nearest to `place`, and how near that is.
    pub fn nearest(&self, place: Point, [from, to]: [f64; 2]) -> (f64, f64) {
        let all = std::iter::once(from).chain(self.feet(place, [from, to]));
        let rated = all.map(|along| (along, (self.at(along) - place).norm()));
        rated.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// The distance along the line at which it first comes within `reach` of `place`, to the nearest piece.
    pub fn first_within(&self, place: Point, reach: f64) -> Option<f64> {
        self.feet(place, [0.0, f64::MAX]).find(|along| (self.at(*along) - place).norm() < reach)
    }

    /// For each piece between two distances: where it is nearest to `place`.
    fn feet(&self, place: Point, [from, to]: [f64; 2]) -> impl Iterator<Item = f64> {
        let first = self.points.partition_point(|(along, _)| *along <= from).saturating_sub(1);
        self.points[first..].windows(2).take_while(move |piece| piece[0].0 <= to).map(move |piece| {
            let [(start, a), (end, b)] = [piece[0], piece[1]];
            (start + (place - a).dot(&(b - a)) / (end - start)).clamp(start, end).min(to).max(from)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_on_a_loop_is_found_in_the_stretch_asked_for() {
        let corners = [[0.0, 0.0], [0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0], [0.0, 0.0]];
        let line = Line::new(corners.into_iter().map(Point::from)).unwrap();
        assert_eq!((line.length(), line.at(3.0), line.at(9.0)), (8.0, Point::new(2.0, 1.0), Point::zeros()));
        let place = Point::new(0.0, 0.05);
        assert_eq!(line.first_within(place, 0.1), Some(0.0));
        assert_eq!(line.nearest(place, [7.0, 8.0]).0, 7.95);
    }
}
