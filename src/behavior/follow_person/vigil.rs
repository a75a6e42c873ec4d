//! When the robot must keep the leader in its laser's view, and when it may turn its back.

use super::WALKING;
use crate::{
    field::Watch,
    geometry::{Point, State, wrap_angle},
    people::Person,
};

/// The price of turning its back, s per s.
const UNWATCHED: f64 = 10.0;
/// A robot that ought to move is held up below this speed, m/s.
const HELD_UP: f64 = 0.25;
/// Held up for this long, it is stuck, s.
const STUCK: f64 = 1.0;
/// It is then free to turn for this long, s.
const FREE: f64 = 1.5;
/// Within this, the leader can be round the robot and out of view in a stride or two, m.
const CLOSE: f64 = 1.3;
/// It stops and turns if in this time, s, they will be past the first bearing, and until they are within the second.
const SOON: f64 = 0.4;
const ASTERN: [f64; 2] = [1.8, 1.3];

#[derive(Default)]
pub(super) struct Vigil {
    moved_at: f64,
    free_until: f64,
    /// While the robot must stop and turn, the offset to face.
    pub turn_to: Option<Point>,
}

impl Vigil {
    /// Takes the `leader`, unless they are lost.
    pub fn keep_ahead(&mut self, robot: &State, leader: Option<&Person>) {
        let was_turning = self.turn_to.is_some();
        self.turn_to = leader.and_then(|leader| {
            let offset = leader.position - robot.pose.position;
            let soon = offset + (leader.velocity - robot.pose.heading() * robot.twist.v) * SOON;
            let is_astern =
                wrap_angle(soon.y.atan2(soon.x) - robot.pose.yaw).abs() > ASTERN[usize::from(was_turning)];
            (is_astern && offset.norm() < CLOSE && (was_turning || leader.velocity.norm() > WALKING))
                .then_some(soon)
        });
    }

    /// Takes the robot's `speed`, or `None` if it has no need to move, and how far `apart` it is from the leader.
    pub fn update(&mut self, now: f64, speed: Option<f64>, apart: f64, is_by_a_queue: bool) {
        if apart < CLOSE || speed.is_none_or(|speed| speed > HELD_UP) {
            self.moved_at = now;
        }
        // A queue moves up while the robot looks away, and then nobody can tell who is who.
        if now - self.moved_at > STUCK && !is_by_a_queue {
            self.free_until = now + FREE;
        }
    }

    /// The watch to keep on a leader at `place`, if any.
    pub fn watch(&self, now: f64, place: Point) -> Option<Watch> {
        (now >= self.free_until).then_some(Watch { place, price: UNWATCHED })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_robot_turns_after_a_leader_who_is_about_to_pass_behind_it() {
        let turns = |position: [f64; 2], speed: f64| {
            let leader =
                Person { position: position.into(), velocity: Point::x() * speed, ..Person::default() };
            let mut vigil = Vigil::default();
            vigil.keep_ahead(&State::default(), Some(&leader));
            vigil.turn_to.is_some()
        };
        assert!(turns([0.0, 0.7], -0.8));
        assert!(!turns([0.0, 0.7], 0.8) && !turns([-0.3, 0.7], 0.0) && !turns([-1.0, 2.0], -0.8));
    }

    #[test]
    fn a_stuck_robot_may_look_away_unless_it_is_close_or_by_a_queue() {
        let is_free = |apart, is_by_a_queue| {
            let mut vigil = Vigil::default();
            vigil.update(2.0, Some(0.0), apart, is_by_a_queue);
            vigil.watch(2.0, Point::x()).is_none()
        };
        assert!(is_free(2.0, false) && !is_free(1.0, false) && !is_free(2.0, true));
    }
}
