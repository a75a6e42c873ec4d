//! Staying in the way of someone who comes head on.
//!
//! Risk alone is least if the robot dodges late. This term moves it over early, and to the side that people expect.

use super::{CostTerm, Sample, Setup, Stage};
use crate::geometry::Lanes;

/// Right in front of someone, s per s.
const RATE: f32 = 3.0;
/// The cost fades over this length of the person's way, m.
const LENGTH: f32 = 8.0;
/// The cost fades this far beyond touching, to each side, m.
const BERTH: f32 = 0.4;
/// The person's way is taken to lie this far towards the side that the robot should not take, m.
const BIAS: f32 = 0.25;

/// Someone who walks within 60° of against the robot's way, and faster than a shuffle.
struct Oncoming {
    place: [f32; 2],
    heading: [f32; 2],
    speed: f32,
    half_width: f32,
    rate: f32,
}

#[derive(Default)]
pub struct KeepSide {
    oncoming: Vec<Oncoming>,
    /// [`BIAS`], signed for the side.
    bias: f32,
}

impl CostTerm for KeepSide {
    const STAGE: Stage = Stage::Knot;

    fn prepare(&mut self, Setup { config, problem, .. }: &Setup) {
        let (window, radius) = (problem.window, config.robot.outer_radius());
        let (to_window, start) =
            (window.clearance.lattice.origin.inverse(), window.local(problem.start.pose.position));
        let [x, y] = window.descent(Lanes([start.x as f32]), Lanes([start.y as f32])).1.map(|part| part.0[0]);
        let people = if config.people.sections { problem.people } else { &[] };
        self.bias = config.people.keep_to.sign() * BIAS;
        self.oncoming.clear();
        self.oncoming.extend(people.iter().filter_map(|person| {
            let speed = person.velocity.norm() as f32;
            let heading = to_window.rotate(person.velocity).cast::<f32>().try_normalize(1e-3)?;
            let against = -(heading.x * x + heading.y * y);
            let rate = RATE * (2.0 * against - 1.0).max(0.0) * (2.0 * speed - 0.4).clamp(0.0, 1.0);
            let (place, half_width) =
                (window.local(person.position).cast().into(), (radius + person.radius) as f32 + BERTH);
            (rate > 0.0).then_some(Oncoming { place, heading: heading.into(), speed, half_width, rate })
        }));
    }

    #[inline(always)]
    fn score<const N: usize>(&self, at: &Sample<N>) -> Lanes<N> {
        let mut worst = Lanes::default();
        for &Oncoming { place, heading: [x, y], speed, half_width, rate } in &self.oncoming {
            let (dx, dy) = (at.robots.x - place[0], at.robots.y - place[1]);
            let (ahead, left) = (dx * x + dy * y - speed * at.time, dy * x - dx * y);
            let across = (-(left + self.bias).abs() * half_width.recip() + 1.0).max(0.0);
            let along = (ahead * 2.0).clamp(0.0, 1.0) * (-ahead * LENGTH.recip() + 1.0).max(0.0);
            worst = worst.max(across * along * rate);
        }
        worst
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::cost::fixture::Fixture;

    #[test]
    fn the_wrong_side_of_someone_who_comes_costs_most() {
        let meeting = |y| Fixture::moving(1.0, 0.0).with_person([5.0, y], [-1.0, 0.0]);
        // After 1 s they are 4 m off, which halves the rate. On the right side, 0.5 of the half width of 0.85 m is left.
        meeting(-0.25).assert_score::<KeepSide>(1.5, |at| at.time = 1.0);
        meeting(0.1).assert_score::<KeepSide>(1.5 * 0.5 / 0.85, |at| at.time = 1.0);
        Fixture::moving(1.0, 0.0).with_person([4.0, 0.0], [1.0, 0.0]).assert_score::<KeepSide>(0.0, |_| ());
    }
}
