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
