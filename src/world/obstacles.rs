//! What stands still, as points, by where the robot learnt of it.

use super::World;
use crate::{geometry::Point, map::Alignment};

/// Between the points along a wall. A square corner reaches half of this in between two, m.
const SPACING: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    /// A sensor has marked it.
    Sensor,
    /// A wall of the map, or the fence round it.
    Map,
    Keepout,
}

impl Source {
    pub const ALL: [Self; 3] = [Self::Sensor, Self::Map, Self::Keepout];
}

impl World<'_> {
    /// Replaces `points` with the obstacles of one `source` that lie within `reach` of `centre`.
    pub fn obstacles(&self, source: Source, centre: Point, reach: f64, points: &mut Vec<Point>) {
        points.clear();
        let (in_map, to_odom) =
            (self.odom_in_map.transform(centre), self.odom_in_map.inverse().transformer());
        let mut add = |point| {
            points
                .extend(Some(to_odom(point)).filter(|point| (point - centre).norm_squared() < reach * reach))
        };
        match (source, self.map, &self.masks.keepout) {
            (Source::Sensor, ..) => points.extend(self.perception.marks.within(centre, reach)),
            (Source::Map, Some(map), _) => {
                self.alignment.visit_faces(map, in_map, reach, SPACING, &mut add);
                let robot = self.odom_in_map.transform(self.robot.pose.position);
                map.lattice.fence(robot, self.footprint.outer_radius(), reach, SPACING).for_each(add);
            }
            (Source::Keepout, _, Some(mask)) => {
                Alignment::default().visit_faces(mask, in_map, reach, SPACING, add)
            }
            _ => (),
        }
    }
}
