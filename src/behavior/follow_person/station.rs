//! Where to wait by a leader who lingers.
//!
//! Straight behind them is often the next place in a queue, which then closes round the robot. So it waits where
//! there is room, and a clear view of them.

use super::{clutter::Clutter, situation::Situation};
use crate::geometry::{Point, Pose};
use std::f64::consts::TAU;

/// Places tried round the leader.
const PLACES: u32 = 24;
/// The choice is reviewed this often, s.
const PERIOD: f64 = 0.3;
/// More room than this round the robot's outline is worth nothing, m.
const ROOMY: f64 = 1.2;
// Places are rated in metres of room, so each of the next seven is the room that something is worth.
/// A metre less to drive.
const PER_METRE: f64 = 0.02;
/// A view of the leader.
const VIEW: f64 = 0.6;
/// Keeping off the way that the leader came.
const WAKE: f64 = 0.4;
/// Keeping out from behind their back, where the next in line will stand.
const TAIL: f64 = 0.4;
/// Keeping to the last choice.
const LOYALTY: f64 = 0.15;
/// Not moving at all.
const REST: f64 = 0.2;
/// Not going round a leader who may walk on at once.
const NEAR_SIDE: f64 = 0.8;
/// Going round them begins at an angle with this cosine.
const FAR_ROUND: f64 = 0.2;
/// Once the leader has stood for this long, s, a metre less to drive is worth this much more each second.
const SETTLING: f64 = 4.0;
const SETTLED: f64 = 0.5;
/// A place serves while it is within this of the set distance, m.
const SLACK: f64 = 0.35;
/// The leader stands at what is this near them, m.
const STANDS_AT: f64 = 0.8;
/// They queue while someone stands this far ahead of them, m, and for this long after, s.
const NEXT_IN_LINE: std::ops::Range<f64> = 0.3..1.0;
const QUEUE_MEMORY: f64 = 0.5;

pub(super) struct Station {
    pub place: Option<Point>,
    /// The leader has settled so near that the way to any place leads straight away from them.
    pub is_cramped: bool,
    /// Where the robot was when the leader began to linger.
    came_from: Point,
    reviewed_at: Option<f64>,
    queued_at: Option<f64>,
    /// Where the leader came to stand, and when.
    settled: Option<(Point, f64)>,
}

impl Station {
    pub fn new(robot: Point) -> Self {
        Self {
            place: None,
            is_cramped: false,
            came_from: robot,
            reviewed_at: None,
            queued_at: None,
            settled: None,
        }
    }

    pub fn is_by_a_queue(&self) -> bool {
        self.queued_at.is_some()
    }

    /// Chooses a place at the set distance from the leader, unless the last choice is recent. There may be none.
    pub fn review(&mut self, situation: &Situation) {
        let &Situation { now, robot, leader, distance, world, config, .. } = situation;
        if self.reviewed_at.is_some_and(|time| now - time < PERIOD) {
            return;
        }
        self.reviewed_at = Some(now);
        self.note_queue(situation);
        self.settled.take_if(|(place, _)| (*place - leader.position).norm() > SLACK);
        let stood_for = now - self.settled.get_or_insert((leader.position, now)).1;
        self.is_cramped = stood_for > SETTLING && (robot - leader.position).norm() < distance - SLACK;

        let radius = config.robot.outer_radius();
        let clutter = Clutter::round(situation, distance + SLACK + radius + ROOMY);
        let per_metre = PER_METRE + SETTLED * (stood_for - SETTLING).max(0.0);
        let (wake, back) = (situation.bearing(self.came_from), clutter.leaders_back(STANDS_AT));
        let in_line = |way: Point| {
            WAKE * way.dot(&wake).max(0.0)
                + TAIL * back.map_or(0.0, |back| (2.0 * way.dot(&back) - 1.0).max(0.0))
        };
        let rate = |(place, bonus): (Point, f64)| {
            let room = (clutter.gap(place) - radius).min(ROOMY);
            let price = per_metre * (place - robot).norm()
                + VIEW * f64::from(clutter.is_screened(place))
                + in_line(situation.bearing(place)) * f64::from(situation.is_in_company);
            let is_open = world.allows(place) && !clutter.is_walled_off(place);
            (is_open && room > config.safety.margin).then_some((place, room + bonus - price))
        };
        let rated = self.candidates(situation, stood_for).filter_map(rate);
        self.place = rated.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place);
    }

    /// Places, each with what it is worth whatever stands there.
    fn candidates(&self, situation: &Situation, stood_for: f64) -> impl Iterator<Item = (Point, f64)> {
        let &Situation { robot, leader, distance, .. } = situation;
        let (centre, side, may_go_round) = (leader.position, situation.bearing(robot), self.is_by_a_queue());
        let ring = (0..PLACES).map(move |index| {
            let way = Pose::new(0.0, 0.0, TAU * f64::from(index) / f64::from(PLACES)).heading();
            let is_rash = !may_go_round && stood_for < SETTLING && way.dot(&side) < FAR_ROUND;
            (centre + way * distance, -NEAR_SIDE * f64::from(is_rash))
        });
        let serves = |place: &Point| ((place - centre).norm() - distance).abs() < SLACK;
        let last =
            self.place.filter(|place| serves(place) && (may_go_round || (place - centre).dot(&side) > 0.0));
        ring.chain(last.zip(Some(LOYALTY))).chain(Some(robot).filter(serves).zip(Some(REST)))
    }

    fn note_queue(&mut self, situation: &Situation) {
        let is_ahead = |other: Point| {
            NEXT_IN_LINE.contains(&(other - situation.leader.position).norm())
                && situation.bearing(other).dot(&situation.bearing(self.came_from)) < 0.5
        };
        let is_queuing = situation.bystanders().any(|other| is_ahead(other.position));
        let lately = self.queued_at.filter(|time| situation.now - time <= QUEUE_MEMORY);
        self.queued_at = is_queuing.then_some(situation.now).or(lately);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The station after a review at each of `times`.
    fn station(others: &[[f64; 2]], times: &[f64]) -> Station {
        Situation::staged(others, |situation| {
            let mut station = Station::new(situation.robot);
            times.iter().for_each(|&now| station.review(&Situation { now, ..situation }));
            station
        })
    }

    #[test]
    fn the_robot_steps_out_of_a_queue() {
        let station = station(&[[0.0, 0.7], [0.0, -0.6], [0.0, -1.9]], &[0.0]);
        let beside = station.place.unwrap();
        assert!(station.is_by_a_queue());
        assert!(beside.x.abs() > 1.0 && (beside.norm() - 1.2).abs() < 1e-9, "{beside}");
    }

    #[test]
    fn the_robot_is_cramped_only_once_the_leader_has_settled_too_near() {
        let is_cramped = |apart: f64, later: f64| {
            Situation::staged(&[], |situation| {
                let (robot, mut station) = (Point::y() * -apart, Station::new(situation.robot));
                [0.0, later]
                    .into_iter()
                    .for_each(|now| station.review(&Situation { now, robot, ..situation }));
                station.is_cramped
            })
        };
        assert!(is_cramped(0.8, 5.0) && !is_cramped(0.8, 2.0) && !is_cramped(1.1, 5.0));
    }

    #[test]
    fn in_the_open_it_stays_put_unless_a_queue_may_yet_form() {
        let (start, company) = (Some(Point::new(0.0, -1.2)), [[4.0, 0.0]]);
        assert_eq!(station(&[], &[0.0]).place, start);
        let aside = station(&company, &[0.0]).place.unwrap();
        assert!(aside.x.abs() > 1.0 && aside.y < 0.0, "{aside}");
        assert_eq!(station(&company, &[0.0, 6.0]).place, start);
    }
}
