//! Among others, the robot trails on the leader's open side. Whoever overtakes then passes between it and the wall,
//! and cannot shut it in.

use crate::geometry::Point;
use std::ops::Range;

/// Walls count within this of the leader, m,
pub const RANGE: f64 = 2.5;
/// and this far ahead of them, m.
const ALONGSIDE: Range<f64> = -1.2..1.0;
/// More room than this on one side is worth nothing, m.
const OPEN: f64 = 2.0;
/// The robot aims this share of the difference in room to the side, up to this far, m.
const SHARE: f64 = 0.5;
const FURTHEST: f64 = 0.7;
/// It changes sides with this time constant, s.
const EASING: f64 = 0.15;

#[derive(Default)]
pub(super) struct Flank {
    /// From the leader to where the robot aims.
    pub offset: Point,
}

impl Flank {
    /// Lets `dt` pass, for a robot that trails along `way`. `walls` are offsets from the leader.
    pub fn update(&mut self, dt: f64, way: Point, walls: impl Iterator<Item = Point>) {
        let (left, mut room) = (Point::new(-way.y, way.x), [OPEN; 2]);
        for across in walls.filter(|wall| ALONGSIDE.contains(&wall.dot(&way))).map(|wall| wall.dot(&left)) {
            let side = &mut room[usize::from(across > 0.0)];
            *side = side.min(across.abs());
        }
        let aside = (SHARE * (room[1] - room[0])).clamp(-FURTHEST, FURTHEST);
        self.offset = (left * aside).lerp(&self.offset, (-dt / EASING).exp());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offset(walls: &[[f64; 2]]) -> Point {
        let mut flank = Flank::default();
        flank.update(1e3, Point::x(), walls.iter().map(|wall| Point::from(*wall)));
        flank.offset
    }

    #[test]
    fn the_robot_aims_away_from_a_wall_and_down_the_middle_of_a_corridor() {
        assert_eq!(offset(&[[0.0, 0.25]]), Point::new(0.0, -FURTHEST));
        assert_eq!(offset(&[[0.0, -0.25], [0.5, 0.75]]), Point::new(0.0, 0.25));
        assert_eq!(offset(&[[2.0, 0.25]]), Point::zeros());
    }
}
