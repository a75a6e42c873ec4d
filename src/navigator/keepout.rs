use crate::{
    config::Config,
    geometry::{Footprint, Point},
    map::{Masks, OccupancyGrid},
};

/// The nearest place within 10 m at which a `robot` in a keepout zone would be clear of it, if it may leave at all.
pub(super) fn way_out(
    masks: &Masks,
    map: Option<&OccupancyGrid>,
    robot: Point,
    config: &Config,
) -> Option<Point> {
    let room = config.robot.outer_radius() + config.safety.margin;
    let is_clear = |place: &Point| {
        !masks.forbid(*place, room)
            && map.is_none_or(|map| map.at(*place).is_some() && !map.has_wall_near(*place, room))
    };
    let rings = (1..=50).flat_map(|ring| Footprint::Round(0.2 * f64::from(ring)).outline(0.2));
    rings.filter(|_| config.safety.leave_keepout).map(|offset| robot + offset).find(is_clear)
}
