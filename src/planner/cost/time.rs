//! Each second of a path costs a second. All other terms are measured against this one.

use super::{CostTerm, Sample, Stage};
use crate::geometry::Lanes;

#[derive(Default)]
pub struct Time;

impl CostTerm for Time {
    const STAGE: Stage = Stage::Step;

    #[inline(always)]
    fn score<const N: usize>(&self, _: &Sample<N>) -> Lanes<N> {
        1.0.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn standing_costs_as_much_as_driving() {
        for speed in [0.0, 1.0] {
            Fixture::moving(speed, 0.0).assert_score::<Time>(1.0, |_| ());
        }
    }
}
