//! All that the robot knows at one moment, to be read and not changed. Places are in the odometry frame.

mod obstacles;
#[cfg(test)]
mod stage;

pub(crate) use obstacles::Source;
#[cfg(test)]
pub(crate) use stage::Stage;

use crate::{
    config::Config,
    geometry::{Footprint, Point, Pose, State, Twist},
    map::{Alignment, Masks, Occupancy, OccupancyGrid, Sight},
    people::{Forecast, Person},
    perception::Perception,
};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub(crate) struct World<'a> {
    pub config: &'a Config,
    pub footprint: &'a Footprint,
    pub now: f64,
    /// When a command sent now takes effect.
    pub time: f64,
    /// The state that the robot will have then.
    pub robot: State,
    /// The newest that odometry gave.
    pub measured: State,
    /// The marks, and the newest sweep of each laser.
    pub perception: &'a Perception,
    pub sight: &'a Sight,
    /// As of `time`. The first `reported` came from outside, and the first `proven` are surely people.
    /// The rest may be, and are given room too.
    pub people: &'a [Person],
    pub reported: usize,
    pub proven: usize,
    /// One for each of `people`.
    pub forecasts: &'a [Forecast],
    /// `None` if no map is in use.
    pub map: Option<&'a Arc<OccupancyGrid>>,
    pub alignment: &'a Alignment,
    pub masks: &'a Masks,
    pub odom_in_map: Pose,
    /// Set from outside, m/s.
    pub speed_limit: Option<f64>,
    /// The operator's newest command, and when it came.
    pub joystick: Option<(f64, Twist)>,
}

impl World<'_> {
    /// The middles of the map's occupied cells, and the keepout mask's, in the square that has this `reach`.
    pub fn walls_near(&self, centre: Point, reach: f64) -> impl Iterator<Item = Point> {
        let (maps, centre) =
            (self.map.into_iter().chain(&self.masks.keepout), self.odom_in_map.transform(centre));
        maps.flat_map(move |map| map.walls_near(centre, reach)).map(self.odom_in_map.inverse().transformer())
    }

    /// Whether the map and the keepout mask let the robot's centre be at `place`.
    pub fn allows(&self, place: Point) -> bool {
        let place = self.odom_in_map.transform(place);
        !self.masks.forbid(place, 0.0)
            && self.map.is_none_or(|map| match map.at(place).map(Occupancy::of) {
                Some(Occupancy::Free) => true,
                Some(Occupancy::Unknown) => self.config.field.allow_unknown,
                Some(Occupancy::Occupied) | None => false,
            })
    }

    /// Whether the robot is in a keepout zone, and not only touching one.
    pub fn is_in_keepout(&self) -> bool {
        self.masks.hold(self.odom_in_map.transform(self.robot.pose.position), self.config.field.resolution)
    }

    /// The lower of the limit set from outside and that of any zone that the robot is in, m/s.
    pub fn speed_limit_here(&self) -> f64 {
        self.speed_limit_at(self.robot.pose.position)
    }

    /// The same for any `place`.
    pub fn speed_limit_at(&self, place: Point) -> f64 {
        let in_zone = self.masks.speed_limit(self.odom_in_map.transform(place), self.config.robot.max_speed);
        in_zone.min(self.speed_limit.unwrap_or(f64::INFINITY))
    }
}
