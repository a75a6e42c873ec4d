//! One thing that is followed: its filter, its shape, and how sure it is.

use super::{
    Classifier, Features,
    detection::{Detection, STRIDE, leg, may_pair},
    features::History,
    filter::{AGILITY, Filter, Measurement},
    likeness,
    segments::Segment,
};
use crate::{
    geometry::{Disc, Point},
    map::Sweep,
    people::Person,
    scene::Bystander,
};
use nalgebra::Matrix2;

/// Segments of things that have no track yet, in each square metre of a scan.
const BIRTH_DENSITY: f64 = 0.01;
/// The chance of a segment from something in plain view.
const DETECTION: f64 = 0.8;
/// From this [darkness](Sweep::darkness) on, a miss says nothing of what is there.
const BLACK: f64 = 0.25;
/// Existence starts at the second of these and is held under the third. Under the first, the track ends.
const EXISTENCE: [f64; 3] = [0.1, 0.6, 0.995];
/// Beliefs that it is a person or a mover. From the first it is given room among people, and from the second anywhere.
const LIKELY: [f64; 2] = [0.5, 0.85];
/// Log odds above this add up to proof, for each second seen. It is reported while it has this much.
const SURE: f64 = 2.0;
const PROOF: f64 = 0.45;
/// Out of view it is kept for this long, and for a second more for each unit of proof, s.
const GLIMPSE: f64 = 0.45;
/// A segment's likelihood falls by this factor where what moves would jump to scenery, or scenery to what has just come.
const UNLIKE: f64 = 100.0;
/// How often legs show as one, as two, and merged into one segment. Any other pairing of shapes has the last chance.
const FORMS: [f64; 4] = [0.25, 0.6, 0.15, 0.01];
/// The error of the middle of two legs that are taken for a circle, m.
const BLUR: f64 = 0.06;
/// A track weighs at most this many of the nearest legs.
const MAX_LEGS: usize = 6;

/// Someone who has stood for less has only paused, and their forecast gives them room, s.
const PAUSE: f64 = 3.0;

pub struct Track {
    /// What the newest sweep showed of it.
    pub detection: Option<Detection>,
    id: u64,
    filter: Filter,
    stamp: f64,
    seen_at: f64,
    moved_at: f64,
    existence: f64,
    /// The chance that the newest sweep has a segment of it, if it exists.
    visibility: f64,
    /// The chances that it is a person or a mover, and that it moves now.
    belief: [f64; 2],
    /// See [`PROOF`].
    proof: f64,
    /// Of its last detection.
    lingering: f64,
    /// The recent share of its detections that were one body, and the radius of that body.
    solidity: f64,
    radius: f64,
    /// Of a person, whose body is wider than their legs.
    least_radius: f64,
    history: History,
}

impl Track {
    pub fn new(id: u64, stamp: f64, detection: Detection, segments: &[Segment], least_radius: f64) -> Self {
        let place = detection.parts()[0].1.point;
        let (solidity, radius) = match detection {
            Detection::Body((index, _), radius) => {
                (0.7, if segments[index].is_whole() { radius } else { radius.max(least_radius) })
            }
            _ => (0.3, least_radius),
        };
        let mut track = Self {
            detection: None,
            id,
            filter: Filter::new(place),
            stamp,
            seen_at: stamp,
            moved_at: f64::NEG_INFINITY,
            existence: EXISTENCE[1],
            visibility: 0.0,
            belief: [0.0; 2],
            proof: 0.0,
            lingering: 0.0,
            solidity,
            radius,
            least_radius,
            history: History::new(stamp, place),
        };
        track.correct(1.0, Some(detection), segments);
        track
    }

    /// Moves on to the time of `sweep`, and finds how much of it that sweep could see.
    pub fn predict(&mut self, sweep: &Sweep) {
        if self.detection.is_none() && !self.is_moving() && self.stamp - self.seen_at > GLIMPSE {
            self.filter.halt();
        }
        self.filter.predict((sweep.stamp - self.stamp).max(0.0), self.settledness());
        self.stamp = self.stamp.max(sweep.stamp);
        let place = self.filter.position();
        let sight = (place - sweep.fan.origin).try_normalize(1e-6).unwrap_or_default();
        let aside =
            Point::new(-sight.y, sight.x) * self.filter.covariance().m11.sqrt().max(self.radius / 2.0);
        let chance = |side: f64| {
            let point = place + aside * side;
            let is_open = sweep.sees_past(point).is_some_and(|beyond| beyond > -1.2 * self.radius);
            // Where a laser that loses returns has none, it may well have lost this one.
            let is_lost = is_open && sweep.darkness > 0.0 && sweep.is_dark_at(point);
            f64::from(is_open) - f64::from(is_lost) * (sweep.darkness / BLACK).min(1.0)
        };
        self.visibility = DETECTION * [-1.0, 0.0, 1.0].map(chance).iter().sum::<f64>() / 3.0;
    }

    /// How surely it is scenery, from 0 to 1.
    fn settledness(&self) -> f64 {
        (1.0 - self.belief[0]) * self.lingering
    }

    pub fn weight_of_miss(&self) -> f64 {
        1.0 - self.existence * self.visibility
    }

    /// Gives `offer` each way in which `segments` could show it, with its likelihood over that of their being new.
    pub fn detections(&self, sweep: &Sweep, segments: &[Segment], mut offer: impl FnMut(Detection, f64)) {
        let place = self.filter.position();
        let gate = self.radius + STRIDE / 2.0 + (3.0 * self.filter.covariance().m11.sqrt()).min(1.0);
        let mut weigh = |detection: Detection| {
            let mut filter = self.filter;
            let odds = detection.parts().iter().map(|(index, measurement)| {
                let past = &segments[*index].past;
                let unlike = self.belief[1] * past.lingering.powi(2) + self.settledness() * past.often_empty;
                filter.correct(measurement) / (BIRTH_DENSITY * (1.0 + UNLIKE * unlike))
            });
            let weight = odds.product::<f64>() * self.chance_of_shape(&detection, segments);
            let weight = weight * self.existence * self.visibility.max(DETECTION / 4.0);
            if weight > 0.01 {
                offer(detection, weight);
            }
        };
        let (mut legs, mut count) = ([0; MAX_LEGS], 0);
        for (index, segment) in segments
            .iter()
            .enumerate()
            .filter(|(_, segment)| (segment.mean - place).norm_squared() < gate * gate)
        {
            if !segment.is_narrow() || self.solidity > 0.5 && !segment.is_whole() {
                weigh(Detection::body(
                    sweep,
                    segments,
                    index,
                    if self.solidity > 0.5 { (self.radius, Some(place)) } else { (self.least_radius, None) },
                ));
            }
            if segment.is_narrow() {
                let apart = |index: &usize| (segments[*index].mean - place).norm_squared();
                if count < MAX_LEGS {
                    (legs[count], count) = (index, count + 1);
                } else if let Some(worst) = legs
                    .iter_mut()
                    .max_by(|a, b| apart(a).total_cmp(&apart(b)))
                    .filter(|worst| apart(worst) > apart(&index))
                {
                    *worst = index;
                }
            }
        }
        for &one in &legs[..count] {
            let part = |index: usize, side| (index, leg(sweep, &segments[index], side));
            [1.0, -1.0].into_iter().for_each(|side| weigh(Detection::Leg(part(one, side))));
            for &other in legs[..count].iter().filter(|other| **other != one) {
                weigh(Detection::Legs([part(one, 1.0), part(other, -1.0)]));
            }
        }
    }

    /// The chance that it shows as this kind of detection, and of this size.
    fn chance_of_shape(&self, detection: &Detection, segments: &[Segment]) -> f64 {
        let [one, two, merged, odd] = FORMS;
        let [as_legs, as_body] = match *detection {
            Detection::Leg(_) => [one, odd],
            Detection::Legs(_) => [two, odd],
            Detection::Body((index, _), radius) => {
                let excess =
                    (radius / self.radius).ln().max(if segments[index].is_whole() { f64::MIN } else { 0.0 });
                [
                    if radius < STRIDE / 2.0 { merged } else { odd },
                    (-(excess / if excess > 0.0 { 0.5 } else { 0.8 }).powi(2)).exp().max(odd),
                ]
            }
        };
        as_legs + self.solidity * (as_body - as_legs)
    }

    /// Takes the result of data association: the chance that it was `missed`, and its likeliest `detection`.
    pub fn correct(&mut self, missed: f64, detection: Option<Detection>, segments: &[Segment]) {
        // As in joint integrated probabilistic data association.
        let unseen = self.existence * (1.0 - self.visibility) / self.weight_of_miss();
        self.existence = (1.0 - missed + missed * unseen).min(EXISTENCE[2]);
        self.detection = detection;
        let Some(detection) = detection else { return };
        self.seen_at = self.stamp;
        for (_, measurement) in detection.parts() {
            // Two legs in one segment are no circle.
            let blur = if measurement.side == 0.0 { BLUR * (1.0 - self.solidity) } else { 0.0 };
            self.filter.correct(&Measurement { noise: measurement.noise + blur, ..*measurement });
        }
        let is_whole = detection.segments().all(|index| segments[index].is_whole());
        match detection {
            Detection::Body((_, measurement), radius) if is_whole || radius > self.radius => {
                let may_be_legs = radius < STRIDE / 2.0 && measurement.noise > BLUR / 2.0;
                self.solidity += 0.2 * (if may_be_legs { 0.5 } else { 1.0 } - self.solidity);
                self.radius += if radius > self.radius { 0.3 } else { 0.1 } * (radius - self.radius);
            }
            Detection::Leg(_) | Detection::Legs(_) if is_whole => {
                self.solidity *= 0.7;
                self.radius += 0.3 * (self.least_radius - self.radius);
            }
            _ => (),
        }
    }

    /// Adds the newest sweep to its history, and judges that.
    pub fn classify(&mut self, classifier: &Classifier, sweep: &Sweep, segments: &[Segment]) {
        if let Some(detection) = &self.detection {
            let period = self.history.add(sweep, segments, detection, &self.filter);
            self.belief = classifier.judge(self.history.features());
            if self.is_moving() {
                self.moved_at = self.stamp;
            }
            // A cumulative sum of the log odds (Page 1954).
            let odds = (self.belief[0] / (1.0 - self.belief[0]).max(1e-3)).ln();
            let proof =
                self.proof + (odds - if self.is_confirmed() { 0.0 } else { SURE }) * period.min(PROOF / 3.0);
            self.proof = if self.belief[0] > LIKELY[0] {
                proof.max(0.0)
            } else {
                self.proof.min(2.0 * PROOF) + odds * period
            }
            .max(0.0);
            self.lingering =
                detection.segments().map(|index| segments[index].past.lingering).fold(1.0, f64::min);
        }
    }

    /// Whether a segment that no track took is just another part of this one.
    pub fn covers(&self, segment: &Segment) -> bool {
        matches!(self.detection, Some(Detection::Body(..)))
            && (self.belief[0] > LIKELY[0] || segment.past.empty == 0.0)
            && (segment.mean - self.filter.position()).norm() < self.radius + 0.05
    }

    /// Whether each has one leg of a pair, or one of them is a shadow of the other.
    pub fn is_one_body_with(&self, other: &Self, segments: &[Segment]) -> bool {
        let apart = (self.filter.position() - other.filter.position()).norm_squared();
        if apart > STRIDE * STRIDE || self.existence.min(other.existence) == 0.0 {
            return false;
        }
        let speeds = [self, other].map(|track| track.filter.velocity());
        let spread = self.filter.covariance().m22 + other.filter.covariance().m22;
        let keeps_pace = (speeds[0] - speeds[1]).norm_squared() < 4.0 * spread;
        keeps_pace
            && match (self.detection, other.detection) {
                (Some(Detection::Leg((a, _))), Some(Detection::Leg((b, _)))) => {
                    let step = STRIDE * (0.5 + 0.25 * speeds[0].norm().min(1.0));
                    (segments[a].mean - segments[b].mean).norm() < step
                        && may_pair(&segments[a], &segments[b])
                }
                (None, None) => false,
                _ => {
                    let is_alike = (self.settledness() - other.settledness()).abs() < 0.5;
                    is_alike && apart < (0.75 * self.radius.max(other.radius)).powi(2)
                }
            }
    }

    /// Ends a `younger` track of the same body. If only that one is in view, it carries on under this one's id.
    pub fn absorb(&mut self, younger: &mut Self) {
        if self.detection.is_none() || younger.belief[0] > self.belief[0] + LIKELY[0] {
            std::mem::swap(self, younger);
            if younger.is_confirmed() {
                (self.id, self.proof, self.belief) = (younger.id, younger.proof, younger.belief);
                std::mem::swap(&mut self.history, &mut younger.history);
            }
        }
        younger.existence = 0.0;
    }

    /// Whether it is still worth keeping. A person out of view is kept for `memory` seconds.
    pub fn survives(&self, memory: f64) -> bool {
        let memory = memory.min(GLIMPSE + self.proof);
        self.existence > EXISTENCE[0] && self.stamp - self.seen_at < memory
    }

    pub fn is_confirmed(&self) -> bool {
        self.proof >= PROOF
    }

    /// Where there `is_company`, less likeness will do.
    pub fn is_tentative(&self, is_company: bool) -> bool {
        // What moves leaves no marks, so it must have room.
        let is_likely = self.is_moving() || self.belief[0] > LIKELY[usize::from(!is_company)];
        is_likely && !self.is_confirmed() && self.existence > EXISTENCE[1] / 2.0
    }

    pub fn is_moving(&self) -> bool {
        self.belief[0].min(self.belief[1]) > 0.5
    }

    /// Who may stand here. There is nobody if it has moved lately, or if the newest `sweep` did not show it well enough.
    pub fn as_bystanders(
        &self,
        sweep: &Sweep,
        segments: &[Segment],
        openness: f64,
    ) -> impl Iterator<Item = Bystander> + use<> {
        let (middle, radius) = (self.filter.position(), self.radius.max(self.least_radius));
        let openness = if self.is_confirmed() { 1.0 } else { openness };
        let bystander = |detection: Detection, centre| {
            let shape = likeness::of_shape(&detection, sweep, segments);
            let probability = shape.or((self.belief[0] > LIKELY[0]).then_some(0.0))?.max(self.belief[0]);
            Some(Bystander { body: Disc { centre, radius }, probability: probability * openness })
        };
        // Someone who stands has their shins under their body. A track with a longer stride has one shin each of two people.
        let is_outside = |(_, shin): &(usize, Measurement)| (shin.point - middle).norm() > radius;
        let on_its_own = |part: (usize, Measurement)| bystander(Detection::Leg(part), part.1.point);
        let seen = match self.detection.filter(|_| self.stamp - self.moved_at > PAUSE) {
            Some(Detection::Legs(shins)) if shins.iter().any(is_outside) => shins.map(on_its_own),
            Some(Detection::Leg(shin)) if is_outside(&shin) => [on_its_own(shin), None],
            detection => [detection.and_then(|detection| bystander(detection, middle)), None],
        };
        seen.into_iter().flatten()
    }

    /// Where its returns could be.
    pub fn extent(&self) -> Disc {
        Disc { centre: self.filter.position(), radius: self.radius + STRIDE / 4.0 }
    }

    pub fn person_at(&self, time: f64) -> Person {
        let person = Person {
            id: self.id,
            position: self.filter.position(),
            velocity: self.filter.velocity() * (2.0 * self.belief[1]).min(1.0),
            radius: self.radius.max(self.least_radius),
            covariance: self.filter.covariance().kronecker(&Matrix2::identity()),
            hidden_for: self.stamp - self.seen_at,
        };
        person.advanced((time - self.stamp).max(0.0), AGILITY)
    }

    /// With the filter's own velocity; `None` if the newest sweep did not show it.
    pub fn features(&self) -> Option<(Person, Features)> {
        let person = Person { velocity: self.filter.velocity(), ..self.person_at(self.stamp) };
        self.detection.map(|_| (person, *self.history.features()))
    }
}
