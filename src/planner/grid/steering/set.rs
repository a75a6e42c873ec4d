//! Straight and arc branches that join tangentially (Suzuki 2010, 5.1.1).

use crate::{
    config::Config,
    geometry::{Point, Pose},
};
use std::f64::consts::TAU;

/// An arc is drawn as chords that each turn at most this, well under what ADCP counts as a corner, rad.
const CHORD_TURN: f64 = 0.08;

/// A straight line or a circular arc, which leaves a pose along its heading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Branch {
    /// Along the curve, m.
    pub length: f64,
    /// Counter-clockwise, rad.
    pub turn: f64,
}

impl Branch {
    /// The one branch from `from` that ends at `to`, if `to` lies ahead.
    pub fn between(from: &Pose, to: Point) -> Option<Self> {
        let chord = from.inverse().transform(to);
        let bearing = chord.y.atan2(chord.x);
        (chord.x > 0.0).then(|| Self { length: chord.norm() / sinc(bearing), turn: 2.0 * bearing })
    }

    /// The pose a `share` of the way along, seen from the branch's start.
    pub fn at(&self, share: f64) -> Pose {
        let half = self.turn * share / 2.0;
        let chord = self.length * share * sinc(half);
        Pose::new(chord * half.cos(), chord * half.sin(), 2.0 * half)
    }

    /// Points at most `spacing` apart, after the start and up to the end, seen from the start.
    pub fn points(self, spacing: f64) -> impl Iterator<Item = Point> {
        let count = (self.length / spacing).max(self.turn.abs() / CHORD_TURN).ceil().clamp(1.0, 1e5) as u32;
        (1..=count).map(move |step| self.at(f64::from(step) / f64::from(count)).position)
    }
}

fn sinc(angle: f64) -> f64 {
    if angle.abs() < 1e-9 { 1.0 } else { angle.sin() / angle }
}

/// One straight branch and pairs of arcs, all of one length, whose turns are whole steps of heading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SteeringSet {
    /// Of every branch, m.
    pub length: f64,
    /// Steps of heading in a full turn.
    pub headings: usize,
    /// Arcs to each side.
    pairs: usize,
}

impl SteeringSet {
    /// `angle`, the sharpest turn, is rounded so that headings repeat after a full turn.
    pub fn new(pairs: usize, angle: f64, length: f64) -> Self {
        Self { length, headings: (TAU * pairs as f64 / angle).round().clamp(4.0, 1024.0) as usize, pairs }
    }

    /// The set that the `steering` parameters describe.
    pub fn of(config: &Config) -> Self {
        Self::new(config.steering.arcs, config.steering.angle, config.steering.length)
    }

    /// The angle of so many steps of heading, rad.
    pub fn angle(&self, steps: usize) -> f64 {
        TAU * steps as f64 / self.headings as f64
    }

    /// Of the sharpest arc, 1/m.
    pub fn curvature(&self) -> f64 {
        self.angle(self.pairs) / self.length
    }

    /// Each branch, the straight one first, after the steps that it adds to the heading modulo `headings`.
    pub fn branches(self) -> impl Iterator<Item = (usize, Branch)> {
        let branch = move |turn| Branch { length: self.length, turn };
        let arcs = (1..=self.pairs).flat_map(move |steps| {
            [(steps, branch(self.angle(steps))), (self.headings - steps, branch(-self.angle(steps)))]
        });
        std::iter::once((0, branch(0.0))).chain(arcs)
    }
}
