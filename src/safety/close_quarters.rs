//! The speed limit at close quarters to people.

use super::SafetyConstraints;
use crate::{geometry::Point, people::Forecast, world::World};

/// The robot keeps this gap to anyone, m.
const LEAST_GAP: f64 = 0.08;
/// The robot stays so many seconds short of that gap.
const HEADWAY: f64 = 0.4;
/// The robot may always creep, m/s.
pub(super) const CREEP: f64 = 0.07;
/// Someone this near a wall may stop short at it, while their forecast walks on, m.
const BY_A_WALL: f64 = 1.0;
/// Such a person counts from this near to the robot, m.
const NEAR: f64 = 1.5;

/// The top speed from which the robot drives into nobody who steps across it at close quarters.
///
/// In the open, speed is the way clear of people. Where they are hemmed in, the robot is better stopped than nimble.
pub(super) fn speed_among_people(world: &World, constraints: SafetyConstraints) -> f64 {
    let (place, heading) = (world.robot.pose.position, world.robot.pose.heading());
    let is_hemmed_in = |person: &Forecast| {
        person.gap(place, 0.0) < NEAR
            && world.scene.walls_near(person.centre(0.0), BY_A_WALL).next().is_some()
    };
    let limit = |person: &Forecast, ahead| {
        let way: Point = (person.centre(ahead) - place).normalize();
        let room = person.gap(place, ahead) - world.footprint.outer_radius() - LEAST_GAP;
        (room / HEADWAY).max(CREEP) / way.dot(&heading).max(1e-3)
    };
    let minds_all = constraints.is_among_people || constraints.slows_for_everyone;
    let people = world.forecasts.iter().filter(|person| minds_all || is_hemmed_in(person));
    people.flat_map(|person| [0.0, 0.3].map(|ahead| limit(person, ahead))).fold(f64::INFINITY, f64::min)
}
