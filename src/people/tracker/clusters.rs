//! Cuts a sweep into convex pieces: a leg, a body, or a stretch of wall.

use crate::{geometry::Point, map::Sweep};

/// Returns further apart than this, plus three beam spacings, lie on different things, m.
const JUMP: f64 = 0.07;
/// A notch this deep, over [`NOTCH_SPAN`] to each side, parts two things that touch, m.
const NOTCH: f64 = 0.035;
const NOTCH_SPAN: f64 = 0.1;

/// A run of [`Sweep::hits`].
#[derive(Clone, Copy)]
pub struct Cluster {
    pub first: usize,
    pub last: usize,
    /// Whether something nearer, or the end of the scan, may hide more of it past each end.
    pub is_cut: [bool; 2],
}

pub fn find_clusters(sweep: &Sweep, clusters: &mut Vec<Cluster>) {
    let hits = &sweep.hits;
    let mut first = 0;
    clusters.clear();
    for last in 0..hits.len() {
        let jump = JUMP + 3.0 * sweep.beam_spacing() * hits[last].range;
        if hits.get(last + 1).is_none_or(|next| (next.point - hits[last].point).norm_squared() > jump * jump)
        {
            split_at_notches(sweep, first, last, clusters);
            first = last + 1;
        }
    }
}

fn split_at_notches(sweep: &Sweep, first: usize, last: usize, clusters: &mut Vec<Cluster>) {
    let hits = &sweep.hits;
    let depth = |index: usize| {
        let span = ((NOTCH_SPAN / (sweep.beam_spacing() * hits[index].range)) as usize).max(2);
        let (a, b) =
            (hits[index.saturating_sub(span).max(first)].point, hits[(index + span).min(last)].point);
        let side = |point: Point| (b - a).perp(&(point - a)) / (b - a).norm().max(1e-6);
        -side(hits[index].point) * side(sweep.origin).signum()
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
            clusters.push(Cluster {
                first: start,
                last: notch - 1,
                is_cut: [start_is_cut, before < 0.5 * after],
            });
            (start, start_is_cut) = (notch + 1, after < 0.5 * before);
        }
    }
    clusters.push(Cluster { first: start, last, is_cut: [start_is_cut, is_cut(last, 1)] });
}
