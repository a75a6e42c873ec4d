//! Finds and follows people in laser scans.
//!
//! Every cluster of a person's size gets a Kalman filter. Shape cannot tell legs from chair legs, so a track counts as
//! a person only once it has provably moved: into space that beams had crossed, or out of space that they now cross.
//! Real scenery flickers and slides, so all but a clear arc must also travel, and may not start where returns linger.

mod background;
mod clusters;
mod detection;
mod track;

use super::Person;
use crate::{
    config::People,
    geometry::{Disc, Point},
    map::Sweep,
};
use background::Background;
use detection::{Detection, Detector};
use std::collections::VecDeque;
use track::Track;

/// Past sweeps are kept this far apart, and for this long, s.
const PAST_SPACING: f64 = 0.14;
const PAST_SPAN: f64 = 1.0;
/// Bounds the work that a scan full of clutter can cause. The nearest detections are kept.
const MAX_TRACKS: usize = 600;
/// A place counts as having people in it for this long after the last was seen, s.
const COMPANY: f64 = 60.0;

#[derive(Default)]
pub struct Tracker {
    background: Background,
    detector: Detector,
    detections: Vec<Detection>,
    tracks: Vec<Track>,
    /// Oldest first, each with its laser.
    past: VecDeque<(usize, Sweep)>,
    /// Cost, track and detection of each pair within the gate.
    pairs: Vec<(f64, usize, usize)>,
    in_view: Vec<Disc>,
    next_id: u64,
    person_seen_at: Option<f64>,
}

impl Tracker {
    /// Takes the newest sweep of a `laser`. What `is_mapped` cannot become a person.
    pub fn update(
        &mut self,
        laser: usize,
        sweep: &Sweep,
        is_mapped: impl Fn(Point) -> bool,
        options: &People,
    ) {
        self.detector.detect(sweep, options.radius, &mut self.detections);
        self.detections.retain(|detection| !is_mapped(detection.surface[1]));
        for detection in &mut self.detections {
            detection.is_background = !detection.is_round
                && detection.surface.iter().filter(|point| self.background.holds(**point)).count() >= 2;
        }
        self.tracks.iter_mut().for_each(|track| track.predict(sweep.stamp));
        self.associate(sweep);
        self.tracks.retain_mut(|track| track.survives(sweep, options.memory));

        self.detections.sort_unstable_by(|a, b| {
            (a.centre - sweep.origin).norm().total_cmp(&(b.centre - sweep.origin).norm())
        });
        for detection in
            self.detections.iter().filter(|detection| !detection.is_taken && !detection.is_background)
        {
            if self.tracks.len() < MAX_TRACKS && !self.tracks.iter().any(|track| track.owns(detection)) {
                self.next_id += 1;
                self.tracks.push(Track::new(self.next_id, sweep.stamp, detection));
            }
        }
        self.in_view.clear();
        self.in_view.extend(
            self.tracks.iter().filter(|track| track.is_person() && track.is_matched).map(Track::extent),
        );
        if !self.in_view.is_empty() {
            self.person_seen_at = Some(sweep.stamp);
        }
        self.background.update(sweep, |point| self.in_view.iter().any(|person| person.holds(point)));
        self.remember(laser, sweep);
    }

    /// Global nearest neighbour, taken greedily by likelihood.
    fn associate(&mut self, sweep: &Sweep) {
        self.pairs.clear();
        for (index, track) in self.tracks.iter().enumerate() {
            let costs = self.detections.iter().map(|detection| track.cost_of(detection));
            self.pairs
                .extend(costs.enumerate().filter_map(|(detection, cost)| Some((cost?, index, detection))));
        }
        self.pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, track, detection) in &self.pairs {
            let (track, detection) = (&mut self.tracks[track], &mut self.detections[detection]);
            if !track.is_matched && !detection.is_taken {
                detection.is_taken = true;
                track.correct(detection, sweep, self.past.iter().map(|(_, past)| past));
            }
        }
    }

    fn remember(&mut self, laser: usize, sweep: &Sweep) {
        if self
            .past
            .iter()
            .any(|(other, past)| *other == laser && (sweep.stamp - past.stamp).abs() < PAST_SPACING)
        {
            return;
        }
        let mut copy = Sweep::default();
        while self.past.front().is_some_and(|(_, past)| (sweep.stamp - past.stamp).abs() > PAST_SPAN) {
            copy = self.past.pop_front().unwrap_or_default().1;
        }
        copy.copy_reach_from(sweep);
        self.past.push_back((laser, copy));
    }

    /// Everyone tracked, as of `time`.
    pub fn people(&self, time: f64) -> impl Iterator<Item = Person> {
        self.tracks.iter().filter(|track| track.is_person()).map(move |track| track.person_at(time))
    }

    /// Among people, what looks like a body may be someone who has yet to move. It is given room, and not reported.
    pub fn bystanders(&self, time: f64) -> impl Iterator<Item = Person> {
        let is_crowd = self.person_seen_at.is_some_and(|seen| time - seen < COMPANY);
        let unproven =
            self.tracks.iter().filter(move |track| is_crowd && !track.is_person() && track.is_bystander());
        unproven.map(move |track| track.person_at(time))
    }

    /// Those who are in view and walking, whose returns must not be taken for scenery.
    pub fn walkers(&self, time: f64) -> impl Iterator<Item = Person> {
        let walkers =
            self.tracks.iter().filter(|track| track.is_person() && track.is_matched && !track.is_standing());
        walkers.map(move |track| track.person_at(time))
    }
}
