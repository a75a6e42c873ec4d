//! The cost of staying in the way of someone who comes head on, in seconds per second.
//!
//! Risk alone is least if the robot dodges late. This makes it move over early, and to the side that people expect.

use super::Evaluator;
use crate::{config::Config, geometry::Lanes, planner::Problem, safety::Rollout};

/// Right in front of someone.
const PRICE: f32 = 3.0;
/// The cost fades over this length of their way, and this far beyond touching to each side, m.
const WAY: [f32; 2] = [8.0, 0.4];
/// Their way is taken to lie this far towards the side that the robot should not take, m.
const BIAS: f32 = 0.25;

/// Someone who walks against the robot's way, in the window's axes.
pub(super) struct Oncoming {
    place: [f32; 2],
    heading: [f32; 2],
    speed: f32,
    half_width: f32,
    cost: f32,
}

/// Those who walk within 60° of head on, and faster than a shuffle. A robot that holds its ground minds none.
pub(super) fn oncoming<'a>(
    config: &Config,
    problem: &Problem<'a>,
) -> impl Iterator<Item = Oncoming> + use<'a> {
    let (window, radius) = (problem.window, config.robot.outer_radius());
    let (to_window, start) =
        (window.clearance.lattice.origin.inverse(), window.local(problem.start.pose.position));
    let [x, y] = window.descent(Lanes([start.x as f32]), Lanes([start.y as f32])).1.map(|part| part.0[0]);
    let people =
        if config.people.sections && !problem.target.holds_its_ground { problem.people } else { &[] };
    people.iter().filter_map(move |person| {
        let speed = person.velocity.norm() as f32;
        let heading = to_window.rotate(person.velocity).cast::<f32>().try_normalize(1e-3)?;
        let against = -(heading.x * x + heading.y * y);
        let cost = PRICE * (2.0 * against - 1.0).max(0.0) * (2.0 * speed - 0.4).clamp(0.0, 1.0);
        let (place, half_width) =
            (window.local(person.position).cast().into(), (radius + person.radius) as f32 + WAY[1]);
        (cost > 0.0).then_some(Oncoming { place, heading: heading.into(), speed, half_width, cost })
    })
}

impl Evaluator<'_> {
    /// For robots that are `time` ahead.
    #[inline(always)]
    pub(super) fn in_the_way<const N: usize>(&self, robots: &Rollout<N>, time: f32) -> Lanes<N> {
        let (mut worst, bias) = (Lanes::default(), self.workspace.config.people.keep_to.sign() * BIAS);
        for &Oncoming { place, heading: [x, y], speed, half_width, cost } in &self.workspace.oncoming {
            let (dx, dy) = (robots.x - place[0], robots.y - place[1]);
            let (ahead, left) = (dx * x + dy * y - speed * time, dy * x - dx * y);
            let across = (-(left + bias).abs() * half_width.recip() + 1.0).max(0.0);
            let along = (ahead * 2.0).clamp(0.0, 1.0) * (-ahead * WAY[0].recip() + 1.0).max(0.0);
            worst = worst.max(across * along * cost);
        }
        worst
    }
}
