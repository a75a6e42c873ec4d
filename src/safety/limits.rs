//! The speed limits that the gate enforces and the planner plans by.

use crate::{geometry::Point, people::Forecast, world::World};

/// Space seen longer ago than this counts as unseen, s.
pub const SEEN_LATELY: f64 = 3.0;
/// Whether the robot backs into unseen space is judged this far behind its tail, m.
pub const BEHIND: f64 = 0.1;
/// At close quarters the robot stays so many seconds short of this gap to anyone, m and s, but may always creep, m/s.
const CLOSE_QUARTERS: (f64, f64) = (0.08, 0.4);
const CREEP: f64 = 0.07;
/// Someone this near a wall may stop short at it, while their forecast walks on, m. They count from this near, m.
const BY_A_WALL: (f64, f64) = (1.0, 1.5);

/// The limits that a task asks for. They can only tighten the limits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SafetyConstraints {
    /// The task leads to where people press together, so the robot slows for them all, and creeps in reverse.
    pub is_among_people: bool,
    /// Nothing that the task could gain is worth backing into unseen space.
    pub never_backs_blind: bool,
}

/// How the robot may back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reversing {
    /// The top speeds, m/s.
    pub anywhere: f64,
    pub into_unseen: f64,
    /// How much further it may back into unseen space, m.
    pub unseen_distance: f64,
    /// Whether no laser looks behind it.
    pub is_blind: bool,
}

impl Reversing {
    /// For a robot that has no sensor, and so nothing unseen.
    pub const FREE: Self =
        Self { anywhere: f64::INFINITY, into_unseen: 0.0, unseen_distance: 0.0, is_blind: false };

    /// For a robot that has already `reversed` so far into unseen space, m.
    pub(super) fn new(world: &World, constraints: SafetyConstraints, reversed: f64) -> Self {
        let safety = &world.config.safety;
        let may_back_blind = reversed < safety.unseen_reverse_distance && !constraints.never_backs_blind;
        Self {
            anywhere: if constraints.is_among_people { CREEP } else { f64::INFINITY },
            into_unseen: if may_back_blind { safety.unseen_speed } else { 0.0 },
            unseen_distance: if may_back_blind { safety.unseen_reverse_distance - reversed } else { 0.0 },
            is_blind: world.perception.rear_blindness() > 0.5,
        }
    }
}

/// The top speed from which the robot drives into nobody who steps across it at close quarters.
///
/// In the open, speed is the way clear of people. Where they are hemmed in, the robot is better stopped than nimble.
pub(super) fn speed_among_people(world: &World, constraints: SafetyConstraints) -> f64 {
    let (place, heading, (gap, time)) =
        (world.robot.pose.position, world.robot.pose.heading(), CLOSE_QUARTERS);
    let is_hemmed_in = |person: &Forecast| {
        person.gap(place, 0.0) < BY_A_WALL.1
            && world.scene.walls_near(person.centre(0.0), BY_A_WALL.0).next().is_some()
    };
    let limit = |person: &Forecast, ahead| {
        let way: Point = (person.centre(ahead) - place).normalize();
        let room = person.gap(place, ahead) - world.footprint.outer_radius() - gap;
        (room / time).max(CREEP) / way.dot(&heading).max(1e-3)
    };
    let people = world.forecasts.iter().filter(|person| constraints.is_among_people || is_hemmed_in(person));
    people.flat_map(|person| [0.0, 0.3].map(|ahead| limit(person, ahead))).fold(f64::INFINITY, f64::min)
}
