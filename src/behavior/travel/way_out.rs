//! The tactic of a robot that finds itself in a keepout zone or off the map: it first creeps to the nearest free place.

use crate::{
    field::Target,
    geometry::{Footprint, Point},
    scene::rings,
    world::World,
};

/// The robot drives this far to leave a keepout zone, if `safety.leave_keepout` lets it, m.
const WAY_OUT_OF_A_ZONE: f64 = 10.0;
/// The robot drives this far to come back onto the map. Further off, it is rather lost, m.
pub(crate) const WAY_BACK_ONTO_THE_MAP: f64 = 2.0;
/// Places are tried on rings this far apart, and lie this far inside the map, m.
const SPACING: f64 = 0.2;

/// Whether the robot is where it may not be.
pub(super) fn is_astray(world: &World) -> bool {
    world.is_in_keepout() || world.scene.is_off_the_map(world.robot.pose.position)
}

/// Where a robot that is astray may go, if anywhere.
pub(super) fn find(world: &World) -> Option<Target> {
    let World { scene, config, .. } = world;
    let reach = match world.is_in_keepout() {
        true => config.safety.leave_keepout.then_some(WAY_OUT_OF_A_ZONE)?,
        false => WAY_BACK_ONTO_THE_MAP,
    };
    let (rim, room) =
        (Footprint::Round(SPACING).outline(SPACING), world.footprint.outer_radius() + config.safety.margin);
    let is_inside = |place: Point| !rim.iter().any(|offset| scene.is_off_the_map(place + offset));
    let position = rings(world.robot.pose.position, SPACING, reach)
        .find(|place| scene.has_room(*place, room) && is_inside(*place))?;
    Some(Target {
        position,
        radius: SPACING / 2.0,
        pace: Some(config.safety.unseen_speed),
        ..Target::default()
    })
}
