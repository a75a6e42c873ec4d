//! The room that people who stand are given, by how likely each is to be a person.

use super::{Scene, Source};
use crate::geometry::{Disc, Point, segment_gap};
use std::f64::consts::TAU;

/// From this probability on, something is given room beyond what the sensors see of it.
const DOUBTFUL: f64 = 0.2;
/// From this probability on, that room is a whole body's.
const LIKELY: f64 = 0.6;
/// Something wider is no pair of legs, and the sensors see all of it, m.
const WIDEST: f64 = 0.32;
/// Two people whose middles are nearer than this stand together: the edge of personal distance (Hall 1966), m.
const TOGETHER: f64 = 1.25;
/// Between the points of the layer, m.
const SPACING: f64 = 0.04;

/// Something that stands, and may be a person.
#[derive(Clone, Copy, Debug)]
pub struct Bystander {
    pub body: Disc,
    pub probability: f64,
}

impl Bystander {
    /// How far it counts as a person, from 0 to 1.
    pub fn weight(&self) -> f64 {
        ((self.probability - DOUBTFUL) / (LIKELY - DOUBTFUL)).clamp(0.0, 1.0)
    }

    pub fn is_likely(&self) -> bool {
        self.weight() > 0.5
    }
}

impl Scene {
    /// Renews the layer [`Source::People`] from the bystanders: each body with this `margin`, and the space between any
    /// two who stand together. A `robot` that is in such a space already is not shut in by it.
    pub(crate) fn make_room_for_bystanders(&mut self, margin: f64, robot: &Disc) {
        let mut points = std::mem::take(self.layer(Source::People));
        points.clear();

        let people = self.bystanders.iter().filter(|one| one.body.radius < WIDEST && one.weight() > 0.0);
        for (index, one) in people.clone().enumerate() {
            let (centre, radius) = (one.body.centre, (one.body.radius + margin) * one.weight());
            let count = (TAU * radius / SPACING).ceil();
            let angles = (0..count as u32).map(|step| TAU * f64::from(step) / count);
            points.extend(angles.map(|angle| centre + Point::new(angle.cos(), angle.sin()) * radius));
            for other in people.clone().take(index).filter(|other| one.is_likely() && other.is_likely()) {
                let (ends, apart) = ([centre, other.body.centre], (other.body.centre - centre).norm());
                if apart < TOGETHER && segment_gap(ends, robot.centre) > robot.radius {
                    let count = (apart / SPACING).ceil();
                    points
                        .extend((1..count as u32).map(|step| centre.lerp(&ends[1], f64::from(step) / count)));
                }
            }
        }
        *self.layer(Source::People) = points;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The gap from the origin to two people who stand so far to each side, for a robot at `x`.
    fn gap(aside: f64, probability: f64, x: f64) -> f64 {
        let mut scene = Scene::default();
        let body = |y| Disc { centre: Point::new(0.0, y), radius: 0.2 };
        scene.bystanders.extend([aside, -aside].map(|y| Bystander { body: body(y), probability }));
        scene.make_room_for_bystanders(0.04, &Disc { centre: Point::new(x, 0.0), radius: 0.25 });
        scene.clearance(Point::zeros(), 2.0)
    }

    #[test]
    fn the_room_grows_with_the_chance_of_a_person() {
        for (probability, expected) in [(0.1, 2.0), (0.3, 0.94), (0.4, 0.88), (0.6, 0.76), (1.0, 0.76)] {
            assert!((gap(1.0, probability, -3.0) - expected).abs() < 0.005, "{probability}");
        }
    }

    #[test]
    fn no_way_leads_between_two_who_stand_together_unless_the_robot_is_there_already() {
        assert!(gap(0.6, 0.9, -3.0) < SPACING);
        assert!((gap(0.6, 0.9, 0.1) - 0.36).abs() < 0.005);
        assert!((gap(0.7, 0.9, -3.0) - 0.46).abs() < 0.005);
    }
}
