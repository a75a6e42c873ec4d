//! The time still to go along a [hybrid A* path](crate::planner::hybrid_astar), from poses on it or near it.

use crate::{
    geometry::{Lanes, Pose},
    planner::hybrid_astar::Step,
    safety::Rollout,
};

/// The seconds that it takes to make good a metre of stray, at 1 m/s.
const STRAY: f32 = 1.0;
/// So many more seconds count for each gap's width of stray.
const STRAY_IN_GAP: f32 = 0.3;

/// From one step to the next. A pose is a point in four dimensions: its place, and its heading on a lever.
struct Segment {
    from: [f32; 4],
    along: [f32; 4],
    inverse_square: f32,
    /// At its start and its end, s.
    to_go: [f32; 2],
    /// s/m.
    stray_cost: f32,
}

#[derive(Default)]
pub struct HybridPath {
    segments: Vec<Segment>,
    lever: f32,
}

impl HybridPath {
    /// Takes the `steps` into the axes of a window at `origin`.
    pub fn lay_out(&mut self, steps: &[Step], origin: &Pose, lever: f32, top_speed: f32) {
        let embed = |step: &Step| {
            let pose = origin.inverse().compose(&step.pose);
            let nose = pose.heading() * f64::from(lever);
            [pose.position.x, pose.position.y, nose.x, nose.y].map(|part| part as f32)
        };
        self.lever = lever;
        self.segments.clear();
        self.segments.extend(steps.windows(2).map(|pair| {
            let (from, to) = (embed(&pair[0]), embed(&pair[1]));
            let along: [f32; 4] = std::array::from_fn(|axis| to[axis] - from[axis]);
            Segment {
                from,
                along,
                inverse_square: 1.0 / along.iter().fold(1e-9, |sum, part| sum + part * part),
                to_go: [pair[0].to_go, pair[1].to_go],
                stray_cost: (STRAY + STRAY_IN_GAP / pair[1].gap.max(0.05)) / top_speed,
            }
        }));
    }

    /// By the nearest point of the hybrid A* path, and not the cheapest, which could lie beyond a manoeuvre that is needed.
    /// Past an end at the window's edge, the `field` holds.
    #[inline(always)]
    pub fn to_go<const N: usize>(&self, robots: &Rollout<N>, field: Lanes<N>) -> Lanes<N> {
        let pose = [robots.x, robots.y, robots.cos * self.lever, robots.sin * self.lever];
        let (mut least, mut to_go, mut cost) = (Lanes::from(f32::MAX), Lanes::default(), Lanes::default());
        for Segment { from, along, inverse_square, to_go: [first, last], stray_cost } in &self.segments {
            let (mut square, mut ahead) = (Lanes::<N>::default(), Lanes::<N>::default());
            for axis in 0..4 {
                square += (pose[axis] - from[axis]).squared();
                ahead += (pose[axis] - from[axis]) * along[axis];
            }
            let share = (ahead * *inverse_square).clamp(0.0, 1.0);
            let square = square - share * (ahead * 2.0 - share / *inverse_square);
            let is_nearer = square.below(least);
            least = least.min(square);
            to_go += (share * (last - first) + *first - to_go) * is_nearer;
            cost += (-cost + *stray_cost) * is_nearer;
        }
        let end = self.segments.last().map_or(0.0, |last| last.to_go[1]);
        let along_path = to_go + least.max(0.0).sqrt() * cost;
        along_path + (field - along_path) * to_go.below(end + 1e-3) * f32::from(end > 0.0)
    }
}
