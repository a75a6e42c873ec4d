//! People who stand and shuffle on, as in a queue. The gaps that open among them close before a robot is through.

use crate::{
    geometry::{Footprint, Point},
    people::Person,
};

/// Someone slower is standing, m/s.
const STANDING: f64 = 0.25;
/// Only those count who are this near the robot, m.
const RANGE: f64 = 4.0;
/// Two who stand this far apart are in line, m.
const IN_LINE: std::ops::Range<f64> = 0.1..0.9;
/// A place stays taken this long after someone stood there alone, and in line, s.
const KEPT: [f64; 2] = [1.2, 3.0];
/// The radius of a place, m.
const PLACE: f64 = 0.15;
/// Someone within this of a place is standing on it, m.
const SAME: f64 = 0.2;

#[derive(Default)]
pub(super) struct Queue {
    /// Where someone stood, and until when the place counts as taken.
    places: Vec<(Point, f64)>,
}

impl Queue {
    pub fn update(&mut self, now: f64, robot: Point, leader: &Person, people: &[Person]) {
        let is_standing = |person: &&Person| {
            person.is_in_view()
                && person.velocity.norm() < STANDING
                && (person.position - robot).norm() < RANGE
        };
        let standing = || people.iter().filter(is_standing);
        for &Person { id, position, .. } in standing() {
            let is_in_line = standing().any(|other| IN_LINE.contains(&(other.position - position).norm()));
            // The robot must be free to drive where a lone leader stood.
            let until = now + if is_in_line || id != leader.id { KEPT[usize::from(is_in_line)] } else { 0.0 };
            match self.places.iter_mut().find(|(place, _)| (place - position).norm() < SAME) {
                Some(known) => *known = (position, until.max(known.1)),
                None => self.places.push((position, until)),
            }
        }
        self.places.retain(|(_, until)| now < *until);
    }

    /// The outlines of the places that are taken, but for any that a robot of this `radius` is already on.
    pub fn marks(&self, robot: Point, radius: f64) -> impl Iterator<Item = Point> {
        let outline = Footprint::Round(PLACE).outline(0.1);
        let places =
            self.places.iter().filter(move |(place, _)| (place - robot).norm() > radius + PLACE + 0.02);
        places.flat_map(move |(place, _)| outline.clone().into_iter().map(move |offset| place + offset))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the origin is still taken `later`, after the first of `people` stood there. The leader has id 0.
    fn is_kept(people: &[(u64, f64)], later: f64) -> bool {
        let standing =
            |&(id, x): &(u64, f64)| Person { id, position: Point::new(x, 0.0), ..Person::default() };
        let (mut queue, robot) = (Queue::default(), Point::y());
        queue.update(0.0, robot, &Person::default(), &people.iter().map(standing).collect::<Vec<_>>());
        queue.update(later, robot, &Person::default(), &[]);
        assert!(queue.marks(Point::zeros(), 0.25).all(|mark| mark.norm() > 0.25));
        queue.marks(robot, 0.25).any(|mark| mark.norm() < 0.2)
    }

    #[test]
    fn a_place_in_line_is_kept_longest_and_a_lone_leaders_not_at_all() {
        assert!(is_kept(&[(0, 0.0), (1, 0.6)], 2.5) && !is_kept(&[(0, 0.0), (1, 0.6)], 3.5));
        assert!(is_kept(&[(1, 0.0)], 1.0) && !is_kept(&[(1, 0.0), (2, 2.0)], 1.5));
        assert!(!is_kept(&[(0, 0.0)], 0.1));
    }
}
