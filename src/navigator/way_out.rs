//! Where a robot goes first that finds itself where it may not be.

use crate::{
    config::Config,
    geometry::{Footprint, Point},
    map::{Masks, OccupancyGrid},
};

/// Places are tried on rings this far apart, m.
const RINGS: f64 = 0.2;

/// The nearest place within `reach` of a `robot` that is on the map, and clear of its walls and of keepout zones.
pub(super) fn way_out(
    masks: &Masks,
    map: Option<&OccupancyGrid>,
    robot: Point,
    reach: f64,
    config: &Config,
) -> Option<Point> {
    let room = config.robot.outer_radius() + config.safety.margin;
    let is_on = |map: &OccupancyGrid, place: Point| {
        Footprint::Round(RINGS).outline(RINGS).iter().all(|offset| map.at(place + offset).is_some())
    };
    let is_clear = |place: &Point| {
        !masks.forbid(*place, room)
            && map.is_none_or(|map| is_on(map, *place) && !map.has_wall_near(*place, room))
    };
    let radii = (1..=(reach / RINGS) as u32).map(|ring| RINGS * f64::from(ring));
    radii
        .flat_map(|radius| Footprint::Round(radius).outline(RINGS))
        .map(|offset| robot + offset)
        .find(is_clear)
}
