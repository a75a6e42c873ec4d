//! What the classifier is shown of a track. After a change here it must be trained again: see `scripts/train`.

use super::{background::Evidence, detection::Detection, filter::Filter, segments::Segment};
use crate::{geometry::Point, map::Sweep};

/// Each scan gives this many cues. They are shown as they are, and as means over these times, s.
const CUES: usize = 22;
const SPANS: [f64; 2] = [0.3, 1.5];
/// The track's surface is noted this often, to see later whether it has left, s.
const NOTED: f64 = 0.25;
/// Segments within this of a track tell whether it stands in a thicket of things, m.
const SURROUNDINGS: f64 = 1.2;

/// Each is about 0 to 1.
pub type Features = [f32; 3 * CUES + 13];

pub struct History {
    features: Features,
    born: (f64, Point),
    stamp: f64,
    /// Returns from a moment ago and from the moment before, and when the first were noted.
    surfaces: (f64, [Option<[Point; 3]>; 2]),
    /// Between its legs, when both were last seen.
    step: f64,
    place: Point,
    /// Its recent mean.
    velocity: Point,
    /// How far it has gone into space that was empty, or out of space that now is, m. Then the same for surely empty.
    proven: [f64; 4],
}

impl History {
    pub fn new(stamp: f64, place: Point) -> Self {
        let (features, surfaces) = ([0.0; _], (f64::NEG_INFINITY, [None; 2]));
        Self {
            features,
            born: (stamp, place),
            stamp,
            surfaces,
            step: 0.0,
            place,
            velocity: Point::zeros(),
            proven: [0.0; 4],
        }
    }

    pub fn features(&self) -> &Features {
        &self.features
    }

    /// Returns the time since the last call.
    pub fn add(
        &mut self,
        sweep: &Sweep,
        segments: &[Segment],
        detection: &Detection,
        filter: &Filter,
    ) -> f64 {
        let dt = (sweep.stamp - std::mem::replace(&mut self.stamp, sweep.stamp)).max(0.0);
        let (age, speed, place) =
            ((sweep.stamp - self.born.0).max(0.0), filter.velocity().norm(), filter.position());
        let parts = detection.parts();
        let [first, last] = [0, parts.len() - 1].map(|part| &segments[parts[part].0]);
        let mean = |cue: &dyn Fn(&Segment) -> f64| cue(first).midpoint(cue(last));
        let left =
            self.surfaces.1.iter().flatten().map(|points| Evidence::of(points, [sweep].into_iter(), 1));
        let left = left
            .fold([0.0; 2], |most: [f64; 2], left| [most[0].max(left.empty), most[1].max(left.surely_empty)]);
        let step = if parts.len() == 2 { (first.mean - last.mean).norm() } else { self.step };
        let stepping = if self.step > 0.0 { (step - self.step).abs() / dt.max(0.05) } else { 0.0 };
        let cues: [f64; CUES] = [
            mean(&|segment| segment.past.empty),
            mean(&|segment| segment.past.surely_empty),
            mean(&|segment| segment.past.often_empty),
            mean(&|segment| segment.past.occupied),
            mean(&|segment| segment.past.lingering),
            left[0],
            left[1],
            speed.min(2.0),
            stepping.min(2.0),
            f64::from(parts.len() == 2),
            if parts.len() == 2 { 2.0 * step } else { 0.0 },
            mean(&|segment| (segment.width / 0.03).ln() / 3.0),
            (first.width - last.width).abs() * 10.0,
            mean(&|segment| bulge(sweep, segment)),
            mean(&|segment| segment.is_cut.map(f64::from).iter().sum::<f64>() / 2.0),
            mean(&|segment| (segment.hits(sweep).len() as f64).ln() / 4.0),
            elbow_room(sweep, [first, last]),
            segments
                .iter()
                .filter(|other| (other.mean - place).norm_squared() < SURROUNDINGS.powi(2))
                .count()
                .min(20) as f64
                / 10.0,
            sweep.agreement,
            // The seen part of a wall slides along it, as what hides the rest moves.
            mean(&|segment| (segment.samples[2] - segment.samples[0]).dot(&filter.velocity()).abs().min(1.0)),
            // A true motion keeps its direction.
            self.velocity.dot(&filter.velocity()).clamp(-1.0, 1.0),
            (parts[0].1.noise * 10.0).min(2.0),
        ];
        let (now, rest) = self.features.split_at_mut(CUES);
        let (means, whole) = rest.split_at_mut(2 * CUES);
        now.copy_from_slice(&cues.map(|cue| cue as f32));
        for (means, span) in means.chunks_mut(CUES).zip(SPANS) {
            // A young track's mean is that of its whole life.
            let gain = (1.0 - (-dt / span).exp()).max((dt + 1e-3) / (age + dt + 1e-3)) as f32;
            means.iter_mut().zip(&*now).for_each(|(mean, cue)| *mean += gain * (cue - *mean));
        }
        let travel = (place - std::mem::replace(&mut self.place, place)).norm().min(speed * dt);
        for (proven, share) in self.proven.iter_mut().zip([cues[0], left[0], cues[1], left[1]]) {
            *proven += travel * share;
        }
        let soften = |value: f64, half: f64| value / (value + half);
        let totals = [
            soften(age, 0.2),
            soften(age, 2.0),
            soften((place - self.born.1).norm(), 0.6),
            soften(self.proven[0], 0.4),
            soften(self.proven[1], 0.4),
            soften(speed, 2.0 * filter.covariance().m22.sqrt()),
            soften((dt - 0.2).max(0.0), 0.5),
            soften(first.range, 4.0),
            soften(first.range * sweep.fan.spacing(), 0.03),
            soften(self.proven[2], 0.4),
            soften(self.proven[3], 0.4),
            soften(sweep.darkness, 0.15),
            soften(dt, 0.1),
        ];
        whole.copy_from_slice(&totals.map(|total| total as f32));

        self.step = step;
        self.velocity += (filter.velocity() - self.velocity) * (1.0 - (-dt / SPANS[0]).exp());
        if sweep.stamp - self.surfaces.0 >= NOTED {
            let points = if parts.len() == 2 {
                [first.samples[1], last.samples[1], last.samples[0]]
            } else {
                first.samples
            };
            self.surfaces = (sweep.stamp, [Some(points), self.surfaces.1[0]]);
        }
        dt
    }
}

/// How far the returns stand before the line between the ends, over what those of a circle do.
pub fn bulge(sweep: &Sweep, segment: &Segment) -> f64 {
    let [a, b] = [segment.first, segment.last].map(|end| sweep.hits[end].point);
    let side = |point: Point| (b - a).perp(&(point - a)) / (b - a).norm().max(1e-6);
    (side(segment.mean) * side(sweep.fan.origin).signum() / (0.3 * segment.width)).clamp(-1.0, 2.0)
}

/// From these segments to the nearest other return beside them, up to 1 m.
fn elbow_room(sweep: &Sweep, own: [&Segment; 2]) -> f64 {
    let is_own = |index: &usize| own.iter().any(|segment| (segment.first..=segment.last).contains(index));
    let gaps = own.iter().flat_map(|segment| {
        let beside =
            (segment.first.saturating_sub(8)..segment.first).chain(segment.last + 1..segment.last + 9);
        let others = beside.filter(|index| !is_own(index)).filter_map(|index| sweep.hits.get(index));
        others.map(|hit| (hit.point - segment.mean).norm() - segment.width / 2.0)
    });
    gaps.fold(1.0, f64::min)
}
