//! One constant-velocity Kalman filter, and the evidence that what it follows moves.

use super::detection::{Detection, STRIDE};
use crate::{
    geometry::{Disc, Point},
    map::Sweep,
    people::Person,
};
use nalgebra::{Matrix2, Matrix4, Vector4};

/// The spectral density of a walker's acceleration, m²/s³. A clear body is measured well enough to be followed
/// through every swerve; with legs and clutter, the same would turn noise into motion.
const AGILITY: f64 = 0.15;
const AGILITY_OF_A_BODY: f64 = 0.8;
/// What is no clear body is less surely a person, and is remembered for this share of the time.
const DOUBTFUL: f64 = 0.75;
/// The spread of the velocity of someone just seen, m/s.
const FIRST_SPEED: f64 = 1.0;
/// No detection further than this from a track can be its own, m.
const GATE: f64 = 1.0;
/// Nor one with a larger squared Mahalanobis distance.
const GATE_MAHALANOBIS: f64 = 25.0;
/// Beams must pass this far beyond a return, and this far to each side, to show that it has moved, m.
const CLEAR_BEYOND: f64 = 0.1;
const CLEAR_BESIDE: f64 = 0.05;
/// This many scans' worth of evidence make a person of something round. Other shapes need twice as many.
const PROOF: f64 = 2.0;
/// Evidence is counted up to this, so that it soon runs out when the motion ends.
const MAX_EVIDENCE: f64 = 8.0;
/// Travel that makes a person for now, and for good, m; each is longer by this share of the range.
const STEP: f64 = 0.3;
const WALK: f64 = 0.8;
const SLIDE: f64 = 0.06;
/// Someone who has kept within [`SHUFFLE`] metres for this long is standing, s.
const STANDING: f64 = 1.5;
const SHUFFLE: f64 = 0.15;
/// A broader thing that has never moved is a pillar, m.
const BROADEST: f64 = 0.28;
/// A track is dropped once the laser has seen through its place for this long, s.
const ABSENCE: f64 = 0.3;

/// How sure it is that a track is a person.
#[derive(Clone, Copy, PartialEq)]
enum Proof {
    None,
    /// It has gone a [`STEP`].
    Step,
    /// It is round and has moved.
    Shape,
    /// It has gone a [`WALK`]. Only this proof lasts once it stops.
    Walk,
}

pub struct Track {
    /// Whether the newest sweep had a detection for it.
    pub is_matched: bool,
    /// As of `stamp`.
    estimate: Person,
    stamp: f64,
    seen_at: f64,
    /// When the laser last had no view through its place.
    possible_at: f64,
    is_legs: bool,
    evidence: f64,
    /// The part of the evidence that came with a round shape.
    rounds: f64,
    /// Where it was when the evidence began.
    origin: Point,
    proof: Proof,
    /// The recent share of its detections that were [`Detection::is_round`].
    roundness: f64,
    /// Whether it has ever shown a clear, round body, though it may be half hidden now.
    is_body: bool,
    /// Returns from a moment ago, and their stamp.
    old_surface: (f64, [Point; 3]),
    /// Where it last came to be, and when.
    anchor: (f64, Point),
}

impl Track {
    pub fn new(id: u64, stamp: f64, detection: &Detection) -> Self {
        let mut covariance = Matrix4::identity() * FIRST_SPEED.powi(2);
        covariance.fixed_view_mut::<2, 2>(0, 0).copy_from(&detection.covariance);
        Self {
            is_matched: true,
            estimate: Person {
                id,
                position: detection.centre,
                velocity: Point::zeros(),
                radius: detection.radius,
                covariance,
                hidden_for: 0.0,
            },
            stamp,
            seen_at: stamp,
            possible_at: stamp,
            is_legs: detection.is_legs,
            evidence: 0.0,
            rounds: 0.0,
            origin: detection.centre,
            proof: Proof::None,
            roundness: 0.0,
            is_body: false,
            old_surface: (stamp, detection.surface),
            anchor: (stamp, detection.centre),
        }
    }

    pub fn is_person(&self) -> bool {
        self.proof != Proof::None
    }

    /// Where its returns could be.
    pub fn extent(&self) -> Disc {
        Disc { centre: self.estimate.position, radius: self.estimate.radius + 0.15 }
    }

    /// Whether it has long looked like a body, though it may never have moved.
    pub fn is_bystander(&self) -> bool {
        self.roundness > 0.5 && self.estimate.radius < BROADEST
    }

    pub fn is_standing(&self) -> bool {
        self.stamp - self.anchor.0 > STANDING
    }

    pub fn person_at(&self, time: f64) -> Person {
        let agility = if self.is_body { AGILITY_OF_A_BODY } else { AGILITY };
        Person {
            hidden_for: self.stamp - self.seen_at,
            ..self.estimate.advanced((time - self.stamp).max(0.0), agility)
        }
    }

    pub fn predict(&mut self, stamp: f64) {
        (self.estimate, self.stamp, self.is_matched) = (self.person_at(stamp), stamp.max(self.stamp), false);
    }

    fn innovation(&self, detection: &Detection) -> (Point, Matrix2<f64>) {
        (
            detection.centre - self.estimate.position,
            self.estimate.covariance.fixed_view::<2, 2>(0, 0) + detection.covariance,
        )
    }

    /// Twice the negative log likelihood of `detection`; `None` outside the gate.
    pub fn cost_of(&self, detection: &Detection) -> Option<f64> {
        if (detection.centre - self.estimate.position).norm_squared() > GATE * GATE {
            return None;
        }
        // Else a track whose person is hidden would jump to the furniture beside them.
        if detection.is_background
            && !(self.proof == Proof::Walk && self.extent().holds(detection.surface[1]))
        {
            return None;
        }
        // People turn sharply now and then, so the gate is wider than the filter's own spread.
        let (offset, spread) = self.innovation(detection);
        let spread = spread + Matrix2::identity() * 0.04f64.powi(2);
        let distance = offset.dot(&(spread.try_inverse()? * offset));
        (distance < GATE_MAHALANOBIS).then(|| distance + spread.determinant().ln())
    }

    /// Whether a detection that no track took is just another part of this one.
    pub fn owns(&self, detection: &Detection) -> bool {
        let reach = if self.is_legs || detection.is_legs { 0.7 * STRIDE } else { self.estimate.radius };
        self.is_matched && (detection.centre - self.estimate.position).norm_squared() < reach * reach
    }

    pub fn correct<'a>(
        &mut self,
        detection: &Detection,
        sweep: &Sweep,
        past: impl Iterator<Item = &'a Sweep>,
    ) {
        let (offset, spread) = self.innovation(detection);
        let Person { position, velocity, radius, covariance, .. } = &mut self.estimate;
        let gain = covariance.fixed_view::<4, 2>(0, 0) * spread.try_inverse().unwrap_or_default();
        let change: Vector4<f64> = gain * offset;
        *position += change.xy();
        *velocity = (*velocity + Point::new(change.z, change.w)).cap_magnitude(4.0);
        *covariance -= gain * spread * gain.transpose();
        *radius += 0.2 * (detection.radius - *radius);
        if (*position - self.anchor.1).norm() > SHUFFLE {
            self.anchor = (self.stamp, *position);
        }
        (self.is_matched, self.is_legs, self.seen_at, self.possible_at) =
            (true, detection.is_legs, self.stamp, self.stamp);
        self.roundness += 0.2 * (f64::from(detection.is_round) - self.roundness);
        if self.proof != Proof::Walk {
            self.weigh(detection, sweep, past);
        }
        self.is_body |= self.proof == Proof::Shape || self.is_bystander();
    }

    fn weigh<'a>(&mut self, detection: &Detection, sweep: &Sweep, mut past: impl Iterator<Item = &'a Sweep>) {
        let shows_empty = |sweep: &Sweep, points: &[Point; 3]| {
            points.iter().any(|point| {
                sweep.sees_round(*point, CLEAR_BESIDE).is_some_and(|beyond| beyond > CLEAR_BEYOND)
            })
        };
        let has_left = shows_empty(sweep, &self.old_surface.1);
        let has_entered = past.any(|past| shows_empty(past, &detection.surface));
        // A thin post that beams sometimes miss comes and goes too, but goes nowhere.
        let is_under_way = self.estimate.velocity.norm() > 0.2;
        let has_moved = is_under_way && (has_left || has_entered);
        let tally = |sum: f64, counts: bool| (sum + if counts { 1.0 } else { -0.5 }).clamp(0.0, MAX_EVIDENCE);
        (self.evidence, self.rounds) =
            (tally(self.evidence, has_moved), tally(self.rounds, has_moved && detection.is_round));
        // Far returns slide about as the robot rocks.
        let slack = SLIDE * (detection.centre - sweep.origin).norm();
        let travel =
            (self.estimate.position - self.origin).norm() - if detection.is_round { 0.0 } else { slack };
        if self.evidence == 0.0 {
            (self.origin, self.proof) = (self.estimate.position, Proof::None);
        } else if self.evidence >= MAX_EVIDENCE && travel > WALK {
            self.proof = Proof::Walk;
        } else if self.rounds >= PROOF {
            self.proof = Proof::Shape;
        } else if self.proof == Proof::None && self.evidence >= 2.0 * PROOF && travel > STEP {
            self.proof = Proof::Step;
        }
        if !has_left && self.stamp - self.old_surface.0 > 1.0 {
            self.old_surface = (self.stamp, detection.surface);
        }
    }

    /// Whether it is still worth keeping. A person out of view is kept for `memory` seconds.
    pub fn survives(&mut self, sweep: &Sweep, memory: f64) -> bool {
        if !self.is_matched && sweep.sees_round(self.estimate.position, 0.1).is_none_or(|beyond| beyond < 0.1)
        {
            self.possible_at = self.stamp;
        }
        let memory = if self.is_body { memory } else { DOUBTFUL * memory };
        self.stamp - self.possible_at < ABSENCE
            && self.stamp - self.seen_at
                < if matches!(self.proof, Proof::Shape | Proof::Walk) { memory } else { ABSENCE }
    }
}
