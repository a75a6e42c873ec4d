//! Cuts a sweep into convex pieces: a leg, a body, or a stretch of wall.

use super::background::Evidence;
use crate::{
    geometry::Point,
    map::{Hit, Sweep},
};

/// Returns further apart than this, plus three beam spacings, lie on different things, m.
const JUMP: f64 = 0.07;
/// A notch this deep, over [`NOTCH_SPAN`] to each side, parts two things that touch, m.
const NOTCH: f64 = 0.035;
const NOTCH_SPAN: f64 = 0.1;
/// A narrower segment may be one leg, and a wider one is a wall, m.
const WIDTHS: [f64; 2] = [0.22, 2.2];
/// A wider segment fits no circle well, m.
const LONG: f64 = 1.2;
/// So much of each end of it is its tip, m.
const TIP: f64 = 0.4;
/// A single return may be a leg only where beams are further apart than this, m.
const SPARSE: f64 = 0.04;

/// A segment whose ends are both this near to other segments is in a row, which a shin is not, m.
const ROW: f64 = 0.15;

/// A run of [`Sweep::hits`].
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub first: usize,
    pub last: usize,
    /// Whether something nearer, or the end of the scan, may hide more of it past each end.
    pub is_cut: [bool; 2],
    /// The mean of its returns, and the range of that.
    pub mean: Point,
    pub range: f64,
    pub width: f64,
    /// Returns near each end, and in the middle.
    pub samples: [Point; 3],
    pub past: Evidence,
    /// Whether it is one of a close row, as in a railing.
    pub is_in_a_row: bool,
    pub is_taken: bool,
}

impl Segment {
    fn new(sweep: &Sweep, first: usize, last: usize, is_cut: [bool; 2]) -> Option<Self> {
        let hits = sweep.hits.get(first..=last).filter(|hits| !hits.is_empty())?;
        let mean = hits.iter().map(|hit| hit.point).sum::<Point>() / hits.len() as f64;
        let (range, chord) =
            ((mean - sweep.fan.origin).norm(), (hits[hits.len() - 1].point - hits[0].point).norm());
        let (gap, samples) =
            (sweep.fan.spacing() * range, [1, 4, 7].map(|eighth| hits[hits.len() * eighth / 8].point));
        let (width, past) = (chord + gap, Evidence::default());
        ((hits.len() > 1 || gap > SPARSE) && range > 1e-3).then_some(Self {
            first,
            last,
            is_cut,
            mean,
            range,
            width,
            samples,
            past,
            is_in_a_row: false,
            is_taken: false,
        })
    }

    pub fn hits<'a>(&self, sweep: &'a Sweep) -> &'a [Hit] {
        &sweep.hits[self.first..=self.last]
    }

    /// The two ends of a long segment, each as a segment of its own.
    pub fn tips(self, sweep: &Sweep) -> impl Iterator<Item = Self> {
        let hits = if self.width > LONG { self.hits(sweep) } else { &[] };
        let is_near = |end: usize| move |hit: &&Hit| (hit.point - sweep.hits[end].point).norm() < TIP;
        let head = hits.iter().take_while(is_near(self.first)).count().checked_sub(1);
        let tail = hits.iter().rev().take_while(is_near(self.last)).count().checked_sub(1);
        let head = head.and_then(|more| Self::new(sweep, self.first, self.first + more, [false; 2]));
        head.into_iter()
            .chain(tail.and_then(|more| Self::new(sweep, self.last - more, self.last, [false; 2])))
    }

    pub fn is_whole(&self) -> bool {
        self.is_cut == [false; 2]
    }

    pub fn is_wall(&self) -> bool {
        self.width >= WIDTHS[1]
    }

    pub fn is_narrow(&self) -> bool {
        self.width < WIDTHS[0]
    }
}

pub fn find(sweep: &Sweep, segments: &mut Vec<Segment>) {
    let hits = &sweep.hits;
    let mut first = 0;
    segments.clear();
    for last in 0..hits.len() {
        let jump = JUMP + 3.0 * sweep.fan.spacing() * hits[last].range;
        if hits.get(last + 1).is_none_or(|next| (next.point - hits[last].point).norm_squared() > jump * jump)
        {
            split_at_notches(sweep, first, last, segments);
            first = last + 1;
        }
    }
    for index in 1..segments.len().saturating_sub(1) {
        let joins = |next: usize| {
            let [before, after] = [segments[next - 1], segments[next]];
            !before.is_wall()
                && !after.is_wall()
                && (hits[before.last].point - hits[after.first].point).norm() < ROW
        };
        segments[index].is_in_a_row = joins(index) && joins(index + 1);
    }
}

fn split_at_notches(sweep: &Sweep, first: usize, last: usize, segments: &mut Vec<Segment>) {
    let hits = &sweep.hits;
    let depth = |index: usize| {
        let span = ((NOTCH_SPAN / (sweep.fan.spacing() * hits[index].range)) as usize).max(2);
        let (a, b) = (
            hits[index.saturating_sub(span).max(first)].point,
            hits[index.saturating_add(span).min(last)].point,
        );
        let side = |point: Point| (b - a).perp(&(point - a)) / (b - a).norm().max(1e-6);
        -side(hits[index].point) * side(sweep.fan.origin).signum()
    };
    let is_cut = |end: usize, outward: isize| sweep.reach_beside(&hits[end], outward) < hits[end].range;
    let (mut start, mut start_is_cut, mut deepest) = (first, is_cut(first, -1), None);
    for index in first + 1..=last {
        let depth = depth(index);
        if depth > deepest.map_or(NOTCH, |(_, depth)| depth) {
            deepest = Some((index, depth));
        } else if let Some((notch, _)) = deepest.take_if(|_| depth < NOTCH / 2.0) {
            // The piece that runs away from the laser into the notch is the one in front, and is whole.
            let slope = |from: usize| hits[notch].range - hits[from.clamp(first, last)].range;
            let (before, after) = (slope(notch.saturating_sub(3)), slope(notch + 3));
            segments.extend(Segment::new(sweep, start, notch - 1, [start_is_cut, before < 0.5 * after]));
            (start, start_is_cut) = (notch + 1, after < 0.5 * before);
        }
    }
    segments.extend(Segment::new(sweep, start, last, [start_is_cut, is_cut(last, 1)]));
}
