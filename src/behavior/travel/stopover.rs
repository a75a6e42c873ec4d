//! A place at which the robot stands for a while, and what it faces there.

use crate::{
    behavior::{Answer, Context, Motion, Status, spin::turn_towards},
    field::Target,
    geometry::{Point, Twist, wrap_angle},
    world::World,
};

/// The planner leads this near to the place, m.
const AIM: f64 = 0.1;
/// The robot is there once it is this near, m.
const THERE: f64 = 0.2;
/// A robot that has got no nearer for this long stands where it is, s.
const STUCK: f64 = 3.0;
/// Getting nearer by less is no progress, m.
const NEARER: f64 = 0.1;
/// The robot turns until what it watches is within this of its heading, rad. A camera then has it in view.
const FACING: f64 = 0.2;

pub(super) struct Stopover {
    pub place: Point,
    pub watched: Point,
    /// On the clock of the context's free time.
    pub arrived_at: Option<f64>,
    /// The least distance so far, and when the robot came so near.
    nearest: (f64, f64),
    may_turn: bool,
}

impl Stopover {
    pub fn new(place: Point, watched: Point, context: &Context) -> Self {
        Self { place, watched, arrived_at: None, nearest: (f64::INFINITY, context.free_time), may_turn: true }
    }

    pub fn target(&self) -> Target {
        Target { position: self.place, radius: AIM, ..Target::default() }
    }

    /// How long the robot has stood there, s.
    pub fn waited(&self, context: &Context) -> f64 {
        self.arrived_at.map_or(0.0, |then| context.free_time - then)
    }

    /// Drives there with the status `under_way`, and then turns once and stands. `left` is the way still to go, m.
    pub fn step(
        &mut self,
        world: &World,
        context: &Context,
        left: f64,
        [under_way, there]: [Status; 2],
    ) -> Answer {
        let (robot, now) = (&world.robot, context.free_time);
        if left < self.nearest.0 - NEARER {
            self.nearest = (left, now);
        }
        let is_stuck =
            now - self.nearest.1 > if world.measured.twist.is_at_rest() { STUCK } else { 3.0 * STUCK };
        if left < THERE || is_stuck {
            self.arrived_at.get_or_insert(now);
        }
        if self.arrived_at.is_none() {
            return Answer::planned(under_way);
        }
        let offset = self.watched - robot.pose.position;
        let bearing = offset.y.atan2(offset.x);
        self.may_turn &= wrap_angle(bearing - robot.pose.yaw).abs() > FACING && context.refusal.is_none();
        let command = if self.may_turn { turn_towards(bearing, robot, world.config) } else { Twist::ZERO };
        Answer::new(Motion::Velocity(command), there)
    }
}
