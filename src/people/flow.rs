//! The axis along which quick walkers pass.

use super::Person;
use crate::geometry::{Point, Pose};

/// What was seen fades with this time constant, s.
const MEMORY: f64 = 20.0;
/// With this many seconds of quick walking seen, the axis is half believed.
const DOUBT: f64 = 2.0;

/// Walkers who keep to an axis less closely than the first have no lane; from the second on it is sure.
const COHERENCE: [f64; 2] = [0.4, 0.73];
/// Scenery within this on both sides makes a corridor, m.
const HALF_WIDTH: f64 = 2.0;

/// A way across open ground that quick walkers keep to, in either direction.
#[derive(Clone, Copy)]
pub struct Flow {
    /// A unit vector.
    pub axis: Point,
    /// From 0 to 1.
    pub belief: f64,
}

/// The mean of walkers' doubled headings, so that a lane and its opposite agree.
#[derive(Default)]
pub struct FlowEstimator {
    sum: Point,
    seconds: f64,
    stamp: f64,
}

impl FlowEstimator {
    /// Counts those of `people` who could overtake a robot with this `top_speed`.
    pub fn update(&mut self, stamp: f64, people: &[Person], top_speed: f64) {
        let dt = (stamp - std::mem::replace(&mut self.stamp, stamp)).max(0.0);
        let kept = (-dt / MEMORY).exp();
        (self.sum, self.seconds) = (self.sum * kept, self.seconds * kept);
        for velocity in people.iter().map(|person| person.velocity).filter(|v| v.norm() > top_speed) {
            let (way, weight) = (velocity.normalize(), dt.min(0.2));
            self.sum += Point::new(way.x * way.x - way.y * way.y, 2.0 * way.x * way.y) * weight;
            self.seconds += weight;
        }
    }

    /// `None` if walkers go every way, or if `scenery` leaves a `robot` no choice of heading.
    pub fn flow(&self, robot: Point, scenery: impl Iterator<Item = Point>) -> Option<Flow> {
        let coherence =
            Some(self.sum.norm() / (self.seconds + DOUBT)).filter(|value| *value > COHERENCE[0])?;
        let frame = Pose { position: robot, yaw: self.sum.y.atan2(self.sum.x) / 2.0 };
        let beside = scenery
            .map(frame.inverse().transformer())
            .filter(|at| at.x.abs() < 1.0 && at.y.abs() < HALF_WIDTH);
        let sides = beside.fold([false; 2], |[left, right], at| [left || at.y > 0.0, right || at.y < 0.0]);
        let belief = ((coherence - COHERENCE[0]) / (COHERENCE[1] - COHERENCE[0])).min(1.0);
        (sides != [true; 2]).then(|| Flow { axis: frame.heading(), belief })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lane_after(velocities: &[[f64; 2]], scenery: &[[f64; 2]]) -> Option<Flow> {
        let walker = |velocity: &[f64; 2]| Person { velocity: Point::from(*velocity), ..Person::default() };
        let (mut flow, people) = (FlowEstimator::default(), Vec::from_iter(velocities.iter().map(walker)));
        (0..100).for_each(|scan| flow.update(f64::from(scan) * 0.05, &people, 1.0));
        flow.flow(Point::zeros(), scenery.iter().copied().map(Point::from))
    }

    #[test]
    fn opposite_streams_make_one_lane_beside_one_wall() {
        let lane = lane_after(&[[1.0, 1.0], [-1.2, -1.2]], &[[-1.0, 1.0]]).unwrap();
        assert!(lane.axis.perp(&Point::new(1.0, 1.0)).abs() < 1e-9 && lane.belief == 1.0);
    }

    #[test]
    fn crossing_streams_slow_walkers_and_corridors_make_none() {
        assert!(lane_after(&[[1.4, 0.0], [0.0, 1.4]], &[]).is_none());
        assert!(lane_after(&[[0.9, 0.0], [0.8, 0.0]], &[]).is_none());
        assert!(lane_after(&[[1.4, 0.0], [1.3, 0.0]], &[[0.0, 1.0], [0.0, -1.0]]).is_none());
    }
}
