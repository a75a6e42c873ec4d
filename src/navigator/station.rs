//! Where to wait by a leader who stands.
//!
//! Straight behind them is often the next place in a queue, which then closes round the robot. So it waits where
//! there is room, and a clear view of them.

use super::inputs::Inputs;
use crate::{
    config::Config,
    geometry::{Disc, Point, Pose},
    people::Person,
};
use std::f64::consts::TAU;

/// Places tried round the leader.
const PLACES: u32 = 24;
/// The choice is reviewed this often, s.
const PERIOD: f64 = 0.3;
/// More room than this round the robot's outline is worth nothing, m.
const ROOMY: f64 = 1.2;
/// The room that each of these is worth, m: a metre less to drive, and a view of the leader;
const PER_METRE: f64 = 0.02;
const VIEW: f64 = 0.6;
/// keeping to the last choice, and not moving at all;
const LOYALTY: [f64; 2] = [0.15, 0.2];
/// and not going so far round that the robot turns its back on the leader. That is past an angle with this cosine.
const NEAR_SIDE: f64 = 0.3;
const FAR_ROUND: f64 = 0.4;
/// Once the leader has stood for this long, not moving is worth a metre more each second, s.
const SETTLING: f64 = 4.0;
/// A place serves while it is within this of the set distance, m.
const SLACK: f64 = 0.35;
/// Marks this near the leader's outline are their own, m.
const OWN: f64 = 0.15;
/// Someone faster will be gone by the time that the robot is there, m/s.
const PASSING: f64 = 0.3;

#[derive(Default)]
pub(super) struct Station {
    place: Option<Point>,
    reviewed_at: Option<f64>,
    /// Where the leader came to stand, and when.
    settled: Option<(Point, f64)>,
    /// What stands near the leader.
    things: Vec<Disc>,
}

impl Station {
    pub fn place(&self) -> Option<Point> {
        self.place
    }

    pub fn leave(&mut self) {
        (self.place, self.reviewed_at, self.settled) = (None, None, None);
    }

    /// Chooses a place at `distance` from `leader`, unless the last choice is recent. There may be none.
    pub fn review(
        &mut self,
        now: f64,
        robot: Point,
        leader: &Person,
        distance: f64,
        inputs: &Inputs,
        config: &Config,
    ) {
        if self.reviewed_at.is_some_and(|time| now - time < PERIOD) {
            return;
        }
        self.reviewed_at = Some(now);
        self.settled.take_if(|(place, _)| (*place - leader.position).norm() > SLACK);
        let (_, since) = *self.settled.get_or_insert((leader.position, now));
        let inertia = LOYALTY[1] + (now - since - SETTLING).max(0.0);
        let radius = config.robot.outer_radius();
        self.gather(leader, distance + SLACK + radius + ROOMY, inputs, config);
        let worth = |place: Point| {
            let gaps = self.things.iter().map(|thing| (thing.centre - place).norm() - thing.radius - radius);
            let room = gaps.fold(ROOMY, f64::min);
            let is_hidden = self.things.iter().any(|thing| hides(thing, place, leader.position));
            (room > config.safety.margin)
                .then(|| room - PER_METRE * (place - robot).norm() - VIEW * f64::from(is_hidden))
        };
        let ring = (0..PLACES)
            .map(|index| Pose::new(0.0, 0.0, TAU * f64::from(index) / f64::from(PLACES)).heading());
        let side = (robot - leader.position).normalize();
        let ring = ring.map(|way| {
            (leader.position + way * distance, -NEAR_SIDE * f64::from(way.dot(&side) < FAR_ROUND))
        });
        let serves = |place: &Point| ((place - leader.position).norm() - distance).abs() < SLACK;
        let last = self.place.filter(serves).map(|place| (place, LOYALTY[0]));
        let here = Some(robot).filter(serves).map(|place| (place, inertia));
        let places = ring.chain(last).chain(here);
        let rated = places.filter_map(|(place, bonus)| Some((place, worth(place)? + bonus)));
        self.place = rated.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place);
    }

    fn gather(&mut self, leader: &Person, reach: f64, inputs: &Inputs, config: &Config) {
        let is_near =
            |point: &Point| (leader.radius + OWN..reach).contains(&(point - leader.position).norm());
        let scenery = inputs.marks.points().chain(inputs.walls_near(leader.position, reach, config));
        let others =
            inputs.people.iter().filter(|other| other.velocity.norm() < PASSING && is_near(&other.position));
        self.things.clear();
        self.things.extend(scenery.filter(is_near).map(|centre| Disc { centre, radius: 0.03 }));
        self.things.extend(others.map(|other| Disc { centre: other.position, radius: other.radius }));
    }
}

fn hides(thing: &Disc, from: Point, to: Point) -> bool {
    let share = (thing.centre - from).dot(&(to - from)) / (to - from).norm_squared();
    (0.0..1.0).contains(&share) && (from.lerp(&to, share) - thing.centre).norm() < thing.radius + 0.1
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The station by a leader at the origin, for a robot at (0, -1.2), with `others` standing about.
    fn station(others: &[[f64; 2]]) -> Point {
        let person =
            |place: &[f64; 2]| Person { position: (*place).into(), radius: 0.2, ..Person::default() };
        let (mut station, mut inputs) = (Station::default(), Inputs::default());
        inputs.people.extend(others.iter().map(person));
        station.review(0.0, Point::new(0.0, -1.2), &person(&[0.0; 2]), 1.2, &inputs, &Config::default());
        station.place().unwrap()
    }

    #[test]
    fn the_robot_stays_put_in_the_open_and_steps_out_of_a_queue() {
        assert_eq!(station(&[]), Point::new(0.0, -1.2));
        let beside = station(&[[0.0, 0.7], [0.0, -0.6], [0.0, -1.9]]);
        assert!(beside.x.abs() > 1.0 && (beside.norm() - 1.2).abs() < 1e-9, "{beside}");
    }
}
