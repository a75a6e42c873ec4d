//! Blind corners: the ends of walls, from behind which someone could step out.

use crate::{geometry::Point, map::Sweep};

/// Returns further apart than this have room between them for a person to pass, m.
const OPENING: f64 = 0.5;
/// Returns closer than this lie on one wall, m.
const SAME_WALL: f64 = 0.12;
/// A shorter thing is furniture, and hides nobody for long, m.
const WALL_LENGTH: f64 = 1.0;
/// Corners further from the laser can wait for a later plan, m.
const RANGE: f64 = 3.0;

/// The ends of long surfaces past which the next beams run on.
pub fn blind_corners(sweep: &Sweep) -> impl Iterator<Item = Point> {
    let walls = sweep.hits.chunk_by(|a, b| (a.point - b.point).norm_squared() < SAME_WALL * SAME_WALL);
    walls
        .filter_map(|wall| Some([(wall.first()?, -1), (wall.last()?, 1)]))
        .filter(|[(first, _), (last, _)]| {
            // One that runs out of the field of view may be any length.
            let is_endless = sweep.reach_beside(first, -1).min(sweep.reach_beside(last, 1)) == 0.0;
            (first.point - last.point).norm() > if is_endless { OPENING / 2.0 } else { WALL_LENGTH }
        })
        .flatten()
        // A row of walkers has ends too, but they will not stay there.
        .filter(|(end, _)| !end.is_moving)
        .filter(|(end, outward)| end.range < RANGE && sweep.reach_beside(end, *outward) > end.range + OPENING)
        .map(|(end, _)| end.point)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::test_scans::{scan, sweep};

    #[test]
    fn the_end_of_a_wall_is_a_corner_and_a_post_is_not() {
        // A wall along y = 0.6 that ends at x = 1.2, and a post to the right.
        let ranges = |angle: f64| match angle {
            0.4636.. => (0.6 / angle.sin()) as f32,
            -0.6..-0.4 => 1.5,
            _ => f32::INFINITY,
        };
        let corners: Vec<_> = blind_corners(&sweep(&scan(0.0, ranges))).collect();
        assert!(corners.len() == 1 && (corners[0] - Point::new(1.2, 0.6)).norm() < 0.05, "{corners:?}");
    }
}
