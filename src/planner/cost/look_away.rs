//! Turning the laser's blind sector on a place that the behavior watches.

use super::{CostTerm, Sample, Setup, Stage};
use crate::geometry::Lanes;

/// The cosine of the bearing beyond which the place nears the edge of a 270° view.
const ABEAM: f32 = -0.2;
/// The cost is whole once that cosine has fallen by this much more.
const FADE: f32 = 0.5;

#[derive(Default)]
pub struct LookAway {
    place: Option<[f32; 2]>,
    /// With the place straight behind, s per s.
    rate: f32,
}

impl CostTerm for LookAway {
    const STAGE: Stage = Stage::Knot;

    fn prepare(&mut self, Setup { problem, .. }: &Setup) {
        self.place = problem.target.watch.map(|watch| problem.window.local(watch.place).cast().into());
        self.rate = problem.target.watch.map_or(0.0, |watch| watch.cost as f32);
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let Some([x, y]) = self.place else { return Lanes::default() };
        let (dx, dy) = (-at.robots.x + x, -at.robots.y + y);
        let ahead = (at.robots.cos * dx + at.robots.sin * dy) / (dx.hypot(dy) + 1e-3);
        ((-ahead + ABEAM) * (1.0 / FADE)).clamp(0.0, 1.0) * self.rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Watch;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn a_place_costs_more_the_further_behind_it_is() {
        // At a cosine of -0.6, (0.6 - 0.2) / 0.5 of the rate.
        for (place, expected) in [([0.0, 50.0], 0.0), ([-30.0, 40.0], 8.0), ([-50.0, 0.0], 10.0)] {
            let mut fixture = Fixture::moving(0.0, 0.0);
            fixture.target.watch = Some(Watch { place: place.into(), cost: 10.0 });
            fixture.assert_score::<LookAway>(expected, |_| ());
        }
    }
}
