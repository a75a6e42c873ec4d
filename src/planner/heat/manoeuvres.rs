//! Ways out of people's way.
//!
//! A differential drive must turn before it can step aside, and both take it no nearer the goal. Neither the field
//! nor the tree's sampling region leads there, so whole manoeuvres are drawn and tried outright.

use crate::{
    geometry::{Lanes, WIDTH, vectorized},
    planner::{candidate::Candidate, evaluator::Evaluator},
    safety::Rollout,
};
use rand::{Rng, rngs::SmallRng, seq::IndexedRandom};
use std::f32::consts::PI;

/// The turn rate for each radian off course, 1/s.
const TURN_GAIN: f32 = 2.2;
/// A turn under way counts as made for this long, which damps the steering, s.
const LEAD: f32 = 0.15;
/// The speeds of a phase, as shares of the top speed.
const SPEEDS: [f32; 7] = [1.0, 1.0, 1.0, 1.0, 0.5, 0.0, -1.0];

/// Part of each lane's manoeuvre.
struct Phase {
    /// The knot at which it ends.
    until: Lanes,
    /// From the way that the field leads, rad.
    angle: Lanes,
    speed: Lanes,
}

impl Phase {
    fn draw(evaluator: &Evaluator, from: Lanes, knots: [u8; 2], rng: &mut SmallRng) -> Self {
        Self {
            until: from + Lanes::from_fn(|_| rng.random_range(knots[0]..=knots[1]).into()),
            angle: Lanes::from_fn(|_| {
                let share = rng.random_range(-1.0f32..1.0);
                PI * share * (0.3 + 0.7 * share.abs())
            }),
            speed: Lanes::from_fn(|_| SPEEDS.choose(rng).map_or(0.0, |share| share * evaluator.speeds[1])),
        }
    }
}

/// The command at `knot` of robots that drive their `phases`, and then follow the field.
#[inline(always)]
fn command(evaluator: &Evaluator, phases: &[Phase; 2], knot: usize, robots: &Rollout) -> [Lanes; 2] {
    let bearing = evaluator.bearing(robots).1;
    // Following the field, the robot slows to turn once it is over 1 rad off.
    let (mut angle, mut speed) =
        (Lanes::default(), (-bearing.abs() + 2.0).clamp(0.0, 1.0) * evaluator.speeds[1]);
    for phase in phases.iter().rev() {
        let is_on = Lanes::from(knot as f32).below(phase.until);
        angle += (phase.angle - angle) * is_on;
        speed += (phase.speed - speed) * is_on;
    }
    let off_course = bearing + angle;
    let off_course = off_course - (Lanes::from(PI).below(off_course.abs()) * (2.0 * PI)).copysign(off_course);
    [speed, (off_course - robots.w * LEAD) * TURN_GAIN]
}

#[derive(Default)]
pub struct Manoeuvres {
    /// The twists of the batch under way, at each knot.
    trail: Vec<[Lanes; 2]>,
}

impl Manoeuvres {
    /// Makes `candidate` the cheapest of the manoeuvres drawn, if that is cheaper.
    pub fn improve(
        &mut self,
        evaluator: &Evaluator,
        candidate: &mut Candidate,
        rounds: usize,
        rng: &mut SmallRng,
    ) {
        for _ in 0..rounds {
            let first = Phase::draw(evaluator, Lanes::default(), [1, 8], rng);
            let second = Phase::draw(evaluator, first.until, [0, 8], rng);
            self.try_batch(evaluator, candidate, &[first, second]);
        }
    }

    fn try_batch(&mut self, evaluator: &Evaluator, candidate: &mut Candidate, phases: &[Phase; 2]) {
        let mut robots = evaluator.root.lane::<WIDTH>(0);
        self.trail.clear();
        for knot in 0..evaluator.knots {
            if robots.any_is_live() {
                let command = vectorized(
                    #[inline(always)]
                    || command(evaluator, phases, knot, &robots),
                );
                evaluator.advance(&mut robots, command, knot);
            }
            if !Evaluator::could_beat(&robots, candidate.total) {
                return;
            }
            self.trail.push([robots.v, robots.w]);
        }
        let (lane, total) = evaluator.total(&robots, evaluator.knots).argmin();
        if total < candidate.total {
            candidate.commands.clear();
            candidate.commands.extend(self.trail.iter().map(|twist| twist.map(|part| part.0[lane])));
            candidate.evaluate(evaluator);
        }
    }
}
