//! Where a robot goes first that finds itself where it may not be.

use crate::{
    config::Config,
    geometry::{Footprint, Point},
    scene::{Scene, rings},
};

/// Places are tried on rings this far apart, and lie this far inside the map, m.
const SPACING: f64 = 0.2;

/// The nearest place within `reach` of a `robot` that is on the map, and clear of obstacles and keepout zones.
pub(super) fn way_out(scene: &Scene, robot: Point, reach: f64, config: &Config) -> Option<Point> {
    let rim = Footprint::Round(SPACING).outline(SPACING);
    let is_inside = |place: Point| !rim.iter().any(|offset| scene.is_off_the_map(place + offset));
    let mut places = rings(robot, SPACING, reach);
    places.find(|place| {
        scene.has_room(*place, config.robot.outer_radius() + config.safety.margin) && is_inside(*place)
    })
}
