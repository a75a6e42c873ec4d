//! Whether the leader lingers, and where. Their stop is foreseen, or the robot would be the next in line by then.

use super::{WALKING, situation::Situation};
use crate::geometry::Point;

/// A leader who has stood is taken to linger, as in a queue that moves up, until they are this far from there, m.
const REACH: f64 = 1.8;
/// They will stop for what is this near, m,
const LOOK_AHEAD: f64 = 1.8;
/// and within this of their line, m: someone who stands, or a wall.
const IN_THE_WAY: [f64; 2] = [0.7, 0.1];
/// They then stand this far short of it, m.
const SHORT: f64 = 0.55;
/// Below this share of their cruising speed, they will stop within the way of this time, s.
const SLOWING: f64 = 0.75;
const STOPPING: f64 = 0.5;
/// Their cruising speed is forgotten with this time constant, s.
const CRUISE_MEMORY: f64 = 5.0;
/// Lost among others, they are taken to linger on for this long, s. A station sees more than their last place would.
const SCREENED: f64 = 3.0;

#[derive(Default)]
pub(super) struct Lingering {
    /// Where they last stood, or are about to.
    stop: Option<Point>,
    is_foreseen: bool,
    /// m/s.
    cruise: f64,
    now: f64,
    /// Where to wait as of when they were last in view, and that time.
    last_wait: Option<(Point, f64)>,
}

impl Lingering {
    /// While the leader lingers, returns where to wait by them.
    pub fn update(&mut self, situation: &Situation) -> Option<Point> {
        let &Situation { now, leader, is_lost, is_in_company, .. } = situation;
        let dt = (now - std::mem::replace(&mut self.now, now)).max(0.0);
        let speed = leader.velocity.norm();
        self.cruise = speed.max(self.cruise * (-dt / CRUISE_MEMORY).exp());
        let is_coming = speed >= WALKING && !is_lost && (self.stop.is_none() || self.is_foreseen);
        let foreseen = (is_coming && is_in_company).then(|| self.foresee(situation)).flatten();
        self.is_foreseen = foreseen.is_some();
        let earlier = self.stop.filter(|stop| !is_lost && (leader.position - stop).norm() < REACH);
        self.stop = foreseen.or((speed < WALKING).then_some(leader.position)).or(earlier);
        let wait = self.stop.and(foreseen.or(Some(leader.position)));
        if !is_lost {
            self.last_wait = wait.zip(Some(now));
        }
        let screened = self.last_wait.filter(|(_, then)| is_in_company && now - then < SCREENED);
        wait.or(screened.map(|(place, _)| place))
    }

    /// Where a leader who walks is about to stop.
    fn foresee(&self, situation: &Situation) -> Option<Point> {
        let Situation { leader, world, .. } = situation;
        let (speed, way) = (leader.velocity.norm(), leader.velocity.normalize());
        let ahead = |thing: Point, width: f64| {
            let offset = thing - leader.position;
            let is_in_the_way = offset.norm() < LOOK_AHEAD && offset.perp(&way).abs() < width;
            Some(offset.dot(&way)).filter(|ahead| is_in_the_way && *ahead > 0.2)
        };
        let walls = world.walls_near(leader.position, LOOK_AHEAD);
        let nearest = (situation.bystanders().filter_map(|other| ahead(other.position, IN_THE_WAY[0])))
            .chain(walls.filter_map(|wall| ahead(wall, IN_THE_WAY[1])))
            .reduce(f64::min);
        let slowing = (speed < SLOWING * self.cruise).then_some(speed * STOPPING);
        nearest.map(|ahead| (ahead - SHORT).max(0.0)).or(slowing).map(|left| leader.position + way * left)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where to wait after each of the leader's `steps`, as (x, speed), with someone standing at `other`.
    fn waits(steps: &[(f64, f64)], other: [f64; 2]) -> Vec<Option<f64>> {
        let mut lingering = Lingering::default();
        let wait = |&(x, speed): &(f64, f64)| {
            Situation::staged(&[other], |mut situation| {
                (situation.leader.position.x, situation.leader.velocity.x) = (x, speed);
                lingering.update(&situation).map(|place| (place.x * 100.0).round() / 100.0)
            })
        };
        steps.iter().map(wait).collect()
    }

    #[test]
    fn a_stop_is_foreseen_behind_someone_who_stands_and_from_slowing_down() {
        assert_eq!(waits(&[(0.0, 1.0), (2.0, 1.0)], [3.0, 0.2]), [None, Some(2.45)]);
        assert_eq!(waits(&[(2.0, 1.0), (2.1, 0.6)], [3.0, 1.0]), [None, Some(2.4)]);
    }

    #[test]
    fn a_leader_lost_as_they_join_a_queue_is_awaited_there_for_a_while() {
        Situation::staged(&[[1.0, 0.0]], |mut situation| {
            situation.leader.velocity = Point::x();
            let mut lingering = Lingering::default();
            let stop = lingering.update(&situation).unwrap();
            let mut lost = |now| lingering.update(&Situation { now, is_lost: true, ..situation });
            assert_eq!([lost(2.0), lost(4.0)], [Some(stop), None]);
        });
    }

    #[test]
    fn moving_up_a_queue_is_lingering_and_walking_off_is_not() {
        assert_eq!(waits(&[(0.0, 0.0), (0.6, 0.8), (2.0, 0.8)], [9.0; 2]), [Some(0.0), Some(0.6), None]);
    }
}
