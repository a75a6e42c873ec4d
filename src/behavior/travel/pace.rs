//! The tactic behind someone who cannot be passed: keep their pace, and do not surge up to them.

use super::{passage::Passage, traffic::Traffic};
use crate::world::World;

/// The robot keeps this gap to them, m.
const GAP: f64 = 1.0;
/// Its pace rises by this for each metre that the gap is larger, 1/s.
const GAIN: f64 = 0.3;
/// Passing takes this much of the way ahead of them, m.
const PASSING: f64 = 2.0;

/// The speed to keep under, if anyone sets one.
pub(super) fn behind_someone(traffic: &Traffic, passage: &Passage, world: &World) -> Option<f64> {
    let ahead =
        traffic.in_passage(passage, world).filter(|(_, station, speed)| station.along > 0.0 && *speed > 0.0);
    let paces = ahead.filter_map(|(other, station, speed)| {
        let gap = station.along - other.radius - world.footprint.outer_radius();
        let pace = (speed + GAIN * (gap - GAP)).max(speed / 2.0);
        let is_narrow = || {
            passage.between(station.along, station.along + PASSING).any(|at| !other.has_room_at(at, world))
        };
        (pace < world.config.robot.max_speed && is_narrow()).then_some(pace)
    });
    paces.reduce(f64::min)
}
