use crate::geometry::{Point, Pose};

/// Above the floor, m.
const LASER_HEIGHT: f64 = 0.2;
/// The robot tilts as the floor does between its wheels, which lie this far before and behind its origin, m.
const WHEELS: f64 = 0.15;

/// A stretch of floor that rises, so that a level laser meets it as a wall.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ramp {
    /// The middle of its lower edge, facing uphill.
    pub foot: Pose,
    pub length: f64,
    /// It counts only for a robot within this width about its axis.
    pub width: f64,
    /// Rise over run.
    pub slope: f64,
}

impl Ramp {
    /// How far a beam from a `laser`, along a unit `direction` of that laser's frame, gets before it meets the floor.
    pub(in crate::sim) fn range(&self, laser: &Pose) -> impl Fn(Point) -> Option<f64> {
        let local = self.foot.inverse().compose(laser);
        let (floor, x) = (|x: f64| x.clamp(0.0, self.length) * self.slope, local.position.x);
        let (tilt, heading) = ((floor(x + WHEELS) - floor(x - WHEELS)) / (2.0 * WHEELS), local.heading());
        move |direction| {
            (local.position.y.abs() < self.width / 2.0).then_some(())?;
            // The beam's height over the floor is linear in the distance uphill, between the ramp's two edges.
            let uphill = heading.x * direction.x - heading.y * direction.y;
            let height =
                |range: f64| floor(x) + LASER_HEIGHT + tilt * uphill * range - floor(x + uphill * range);
            let [first, second] =
                [-x / uphill, (self.length - x) / uphill].map(|range| range.clamp(0.0, FAR));
            let knees = [0.0, first.min(second), first.max(second), FAR];
            let [from, to] =
                knees.windows(2).map(|pair| [pair[0], pair[1]]).find(|[_, to]| height(*to) < 0.0)?;
            Some(from + (to - from) * height(from) / (height(from) - height(to)))
        }
    }
}

/// No laser reaches further, m.
const FAR: f64 = 1e3;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_floor_is_a_wall_from_below_and_on_the_way_down() {
        let ramp = Ramp { foot: Pose::new(4.0, 0.0, 0.0), length: 4.0, width: 2.0, slope: 1.0 / 12.0 };
        let range =
            |x, yaw| ramp.range(&Pose::new(x, 0.0, yaw))(Point::x()).map(|range| (range * 1e3).round() / 1e3);
        // The floor has risen by 0.2 m after 2.4 m.
        assert_eq!([range(1.0, 0.0), range(5.0, std::f64::consts::PI)], [Some(5.4), Some(3.4)]);
        assert_eq!([range(5.0, 0.0), range(1.0, 3.0), range(9.0, 3.0)], [None; 3]);
    }
}
