//! Local search on a path: try a batch of small changes from one knot on, and keep the best if it is cheaper.

use crate::{
    geometry::{Lanes, WIDTH},
    planner::{
        candidate::{Candidate, steer_towards},
        evaluator::Evaluator,
    },
    safety::Rollout,
};
use rand::{Rng, rngs::SmallRng};

/// The cost of a variation that runs out of commands before it ends, s.
const UNFINISHED: f32 = 2.0;

#[derive(Default)]
pub struct Polish {
    /// The batch at each knot of the round under way.
    trail: Vec<Rollout>,
}

/// A change for each lane, over the same knots.
struct Variation {
    first: usize,
    length: usize,
    speed: Lanes,
    turn: Lanes,
    /// 1 where the turn is undone over as many knots again, which moves the path sideways.
    undone: Lanes,
    /// 1 where the robot then steers back onto the old path.
    rejoins: Lanes,
}

impl Variation {
    fn draw(evaluator: &Evaluator, knots: usize, rng: &mut SmallRng) -> Self {
        // Small changes are drawn most, and early knots, which are the ones that get driven.
        let mut change = |most: f32, chance: f64| {
            Lanes::from_fn(|_| {
                if rng.random_bool(chance) { most * rng.random_range(-1.0f32..1.0).powi(3) } else { 0.0 }
            })
        };
        let (speed, turn) = (change(0.5 * evaluator.speeds[1], 0.5), change(0.5 * evaluator.turn_rate, 0.75));
        let mut flags = |chance: f64| Lanes::from_fn(|_| f32::from(rng.random_bool(chance)));
        let (undone, rejoins) = (flags(0.4), flags(0.7));
        let first = (rng.random::<f32>().powi(2) * knots as f32) as usize;
        Self { first, length: [1, 1, 2, 2, 3, 6][rng.random_range(0..6)], speed, turn, undone, rejoins }
    }

    fn command(&self, candidate: &Candidate, knot: usize, robots: &Rollout) -> [Lanes; 2] {
        let [v, w] = candidate.commands[knot];
        let rejoin = steer_towards(&candidate.robots[knot], robots) * self.rejoins;
        match (knot - self.first) / self.length {
            // The turn rate follows the speed, so that a change of speed alone keeps the curve.
            0 => [self.speed + v, self.turn + self.speed * (w * v / (v * v + 0.05)) + w],
            1 => [v.into(), rejoin - self.turn * self.undone + w],
            _ => [v.into(), rejoin + w],
        }
    }
}

impl Polish {
    pub fn improve(
        &mut self,
        evaluator: &Evaluator,
        candidate: &mut Candidate,
        rounds: usize,
        rng: &mut SmallRng,
    ) {
        for _ in 0..rounds {
            let live = candidate.robots.partition_point(Rollout::is_live).min(candidate.commands.len());
            self.try_batch(evaluator, candidate, &Variation::draw(evaluator, live, rng));
        }
    }

    fn try_batch(&mut self, evaluator: &Evaluator, candidate: &mut Candidate, variation: &Variation) {
        let (first, knots) = (variation.first, candidate.commands.len());
        let mut robots = candidate.robots[first].lane::<WIDTH>(0);
        self.trail.clear();
        for knot in first..knots {
            if robots.any_is_live() {
                let command = variation.command(candidate, knot, &robots);
                evaluator.advance(&mut robots, command, knot);
            }
            if !Evaluator::could_beat(&robots, candidate.total) {
                return;
            }
            self.trail.push(robots);
        }
        let unfinished = robots.live * if knots < evaluator.knots { UNFINISHED } else { 0.0 };
        let (lane, total) = (evaluator.total(&robots, knots) + unfinished).argmin();
        if total < candidate.total {
            for (knot, robots) in (first..).zip(&self.trail) {
                candidate.robots[knot + 1] = robots.lane(lane);
                candidate.commands[knot] = candidate.robots[knot + 1].twist();
            }
            candidate.total = total;
        }
    }
}
