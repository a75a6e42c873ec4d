//! Finds and follows people, and whatever else moves.
//!
//! Every segment of a scan that could be a leg or a body belongs to a track, furniture included. A track has a
//! probability that it exists, which data association gives, and probabilities that it is a person or a mover and that
//! it moves now, which a small classifier gives from the track's history.

mod association;
mod background;
mod classifier;
mod detection;
mod features;
mod filter;
mod likeness;
mod segments;
mod track;

pub use classifier::{Classifier, Example};
pub use features::Features;

use crate::{
    config::People,
    geometry::{Disc, Point},
    map::Sweep,
    people::Person,
    scene::Bystander,
};
use association::Association;
use background::Background;
use detection::Detection;
use likeness::Thicket;
use segments::Segment;
use std::sync::Arc;
use track::Track;

/// Bounds the work that a scan full of clutter can cause. The nearest segments are kept.
const MAX_SEGMENTS: usize = 250;
const MAX_TRACKS: usize = 600;
/// A place counts as having people in it for this long after the last was seen, s.
const COMPANY: f64 = 60.0;

pub struct Tracker {
    classifier: Arc<Classifier>,
    background: Background,
    segments: Vec<Segment>,
    thicket: Thicket,
    tracks: Vec<Track>,
    association: Association<Detection>,
    /// Where the things that move in view are.
    movers: Vec<Disc>,
    next_id: u64,
    /// When something confirmed last moved in view.
    company_at: f64,
}

impl Default for Tracker {
    fn default() -> Self {
        Self::new(Classifier::built_in())
    }
}

impl Tracker {
    pub fn new(classifier: Arc<Classifier>) -> Self {
        Self {
            classifier,
            background: Background::default(),
            segments: Vec::new(),
            thicket: Thicket::default(),
            tracks: Vec::new(),
            association: Association::default(),
            movers: Vec::new(),
            next_id: 0,
            company_at: f64::NEG_INFINITY,
        }
    }

    /// Takes the newest sweep of a `laser`, and flags its hits that move. What `is_mapped` is not tracked.
    pub fn update(
        &mut self,
        laser: usize,
        sweep: &mut Sweep,
        is_mapped: impl Fn(Point) -> bool,
        options: &People,
    ) {
        sweep.darkness = self.background.darkness(laser);
        segments::find(sweep, &mut self.segments);
        self.segments.retain(|segment| !is_mapped(segment.samples[1]));
        self.add_advancing_tips(sweep);
        self.segments.retain(|segment| !segment.is_wall());
        self.segments.sort_unstable_by(|a, b| a.range.total_cmp(&b.range));
        self.segments.truncate(MAX_SEGMENTS);
        self.thicket.update(sweep.stamp, &self.segments);
        self.segments
            .iter_mut()
            .for_each(|segment| segment.past = self.background.past_of(&segment.samples, sweep));

        self.tracks.iter_mut().for_each(|track| track.predict(sweep));
        self.associate(sweep);
        self.start_tracks(sweep, options);
        self.drop_duplicates();
        self.tracks.retain(|track| track.survives(options.memory));

        self.movers.clear();
        for track in &mut self.tracks {
            track.classify(&self.classifier, sweep, &self.segments);
            if let Some(detection) = track.detection.filter(|_| track.is_moving()) {
                if track.is_confirmed() {
                    self.company_at = sweep.stamp;
                }
                self.movers.push(track.extent());
                for segment in detection.segments().map(|index| &self.segments[index]) {
                    sweep.hits[segment.first..=segment.last].iter_mut().for_each(|hit| hit.is_moving = true);
                }
            }
        }
        self.background.update(laser, sweep);
    }

    /// The side of a bed that rolls by looks like a wall. Only its front end enters empty space, so that is tracked too.
    fn add_advancing_tips(&mut self, sweep: &Sweep) {
        for index in 0..self.segments.len() {
            let tips = self.segments[index].tips(sweep);
            self.segments
                .extend(tips.filter(|tip| self.background.past_of(&tip.samples, sweep).surely_empty > 0.5));
        }
    }

    /// Weighs every way to share out the segments, and corrects each track by its likeliest share.
    fn associate(&mut self, sweep: &Sweep) {
        self.association.clear();
        for track in &self.tracks {
            self.association.add_track(track.weight_of_miss());
            track.detections(sweep, &self.segments, |detection, weight| {
                self.association.add_option(detection.segments(), weight, detection);
            });
        }
        self.association.solve(self.segments.len());
        for (track, (missed, detection)) in self.tracks.iter_mut().zip(self.association.results()) {
            track.correct(missed, detection, &self.segments);
            for index in detection.iter().flat_map(Detection::segments) {
                self.segments[index].is_taken = true;
            }
        }
    }

    fn start_tracks(&mut self, sweep: &Sweep, options: &People) {
        for index in 0..self.segments.len() {
            let segment = &self.segments[index];
            if segment.is_taken
                || self.tracks.len() >= MAX_TRACKS
                || self.tracks.iter().any(|track| track.covers(segment))
            {
                continue;
            }
            let detection = Detection::first(sweep, &self.segments, index, options.radius);
            detection.segments().for_each(|index| self.segments[index].is_taken = true);
            self.next_id += 1;
            self.tracks.push(Track::new(
                self.next_id,
                sweep.stamp,
                detection,
                &self.segments,
                options.radius,
            ));
        }
    }

    /// Of two tracks on one body, the older stays.
    fn drop_duplicates(&mut self) {
        for index in 1..self.tracks.len() {
            let (older, rest) = self.tracks.split_at_mut(index);
            if let Some(twin) =
                older.iter_mut().find(|other| other.is_one_body_with(&rest[0], &self.segments))
            {
                twin.absorb(&mut rest[0]);
            }
        }
    }

    /// Whatever is taken for a person or seen to move, as of `time`.
    pub fn confirmed(&self, time: f64) -> impl Iterator<Item = Person> {
        self.tracks.iter().filter(|track| track.is_confirmed()).map(move |track| track.person_at(time))
    }

    /// What is likely enough to be given room, and not yet to be reported.
    pub fn tentative(&self, time: f64) -> impl Iterator<Item = Person> {
        let is_company = time - self.company_at < COMPANY;
        self.tracks
            .iter()
            .filter(move |track| track.is_tentative(is_company))
            .map(move |track| track.person_at(time))
    }

    /// What the newest `sweep` showed that stands, each with the belief that it is a person.
    pub fn standing(&self, sweep: &Sweep) -> impl Iterator<Item = Bystander> {
        self.tracks
            .iter()
            .flat_map(|track| track.as_bystanders(sweep, &self.segments, self.thicket.openness()))
    }

    /// Whether something that moves is at `point`.
    pub fn is_swept(&self, point: Point) -> bool {
        self.movers.iter().any(|mover| mover.holds(point))
    }

    /// What the classifier was last shown of each track in view.
    pub fn features(&self) -> impl Iterator<Item = (Person, Features)> {
        self.tracks.iter().filter_map(Track::features)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        config::Config,
        map::test_scans::{scan, sweep},
    };

    /// Who stands, where the laser sees two shins that are so far `apart`, m.
    fn bodies(apart: f64) -> Vec<Disc> {
        let to_shin = |angle: f64| {
            let (along, aside) = (
                angle.cos() + apart / 2.0 * angle.abs().sin(),
                angle.abs().sin() - apart / 2.0 * angle.cos(),
            );
            (aside.abs() < 0.06).then(|| along - (0.06 * 0.06 - aside * aside).sqrt())
        };
        let (mut tracker, mut standing) = (Tracker::default(), Vec::new());
        for stamp in (0..20).map(|count| 0.1 * f64::from(count)) {
            let mut sweep = sweep(&scan(stamp, |angle| to_shin(angle).unwrap_or(20.0) as f32));
            tracker.update(0, &mut sweep, |_| false, &Config::default().people);
            standing = tracker.standing(&sweep).map(|one| one.body).collect();
        }
        standing
    }

    #[test]
    fn each_shin_of_someone_who_stands_lies_under_a_body() {
        for (apart, people) in [(0.25, 1), (0.6, 2)] {
            let bodies = bodies(apart);
            let is_covered = |y: f64| bodies.iter().any(|body| body.holds(Point::new(1.0, y)));
            assert!(
                bodies.len() == people && is_covered(apart / 2.0) && is_covered(-apart / 2.0),
                "{bodies:?}"
            );
        }
    }

    #[test]
    fn the_front_of_a_long_thing_that_slides_along_itself_is_seen_to_move() {
        // Its side is 2.5 m long, and lies along x = 2, before a wall at x = 4.
        let (mut tracker, speed) = (Tracker::default(), 0.6);
        let front = |time: f64| speed * time - 0.5;
        for stamp in (0..=60).map(|count| 0.05 * f64::from(count)) {
            let is_on_it = |angle: f64| (front(stamp) - 2.5..front(stamp)).contains(&(2.0 * angle.tan()));
            let range = |angle: f64| (if is_on_it(angle) { 2.0 } else { 4.0 } / angle.cos()).min(20.0) as f32;
            tracker.update(
                0,
                &mut sweep(&scan(stamp, range)),
                |point| point.x > 3.9,
                &Config::default().people,
            );
        }
        let known = Vec::from_iter(tracker.confirmed(3.0).chain(tracker.tentative(3.0)));
        let is_the_front = |one: &Person| {
            (one.position - Point::new(2.0, front(3.0))).norm() < 0.5
                && (one.velocity.y - speed).abs() < speed / 2.0
        };
        assert!(known.iter().any(is_the_front), "{known:?}");
    }
}
