//! A whole path as one command for each knot, with its cost.

use super::{
    Path,
    evaluator::Evaluator,
    path::{ACROSS_GAIN, HEADING_GAIN},
};
use crate::{geometry::Lanes, safety::Rollout};

/// A path that ends early keeps this many spare commands, so that a slower variation can end too.
const SPARE: usize = 3;

#[derive(Default)]
pub struct Candidate {
    pub commands: Vec<[f32; 2]>,
    /// At the root and at each knot after it.
    pub robots: Vec<Rollout<1>>,
    pub total: f32,
}

impl Candidate {
    /// Drives and costs the commands. If they run out before the path ends, the robot brakes and stands.
    pub fn evaluate(&mut self, evaluator: &Evaluator) {
        let (mut robot, mut spare) = (evaluator.root, SPARE);
        self.robots.clear();
        self.robots.push(robot);
        for knot in 0..evaluator.knots {
            if !robot.is_live() {
                let Some(fewer) = spare.checked_sub(1) else { break };
                spare = fewer;
            }
            evaluator.advance(
                &mut robot,
                self.commands.get(knot).unwrap_or(&[0.0; 2]).map(Lanes::from),
                knot,
            );
            self.robots.push(robot);
        }
        // The twist reached does just what the command did, and a small change to it always has an effect.
        self.commands.clear();
        self.commands.extend(self.robots[1..].iter().map(Rollout::twist));
        self.total = evaluator.total(&robot, self.commands.len()).0[0];
    }

    /// Takes the commands that track what is left of `path` from the evaluator's root, which is at `time`.
    pub fn track(&mut self, evaluator: &Evaluator, path: &Path, time: f64) {
        let state_at = |knot| {
            path.state_at(time + evaluator.time(knot)).map(|state| Rollout::new(&state, &evaluator.origin))
        };
        let mut robot = evaluator.root;
        self.commands.clear();
        for knot in 0..evaluator.knots {
            let (Some(from), Some(to)) = (state_at(knot), state_at(knot + 1)) else { break };
            let command = [to.v, to.w + steer_towards(&from, &robot)];
            evaluator.advance(&mut robot, command, knot);
            self.commands.push(command.map(|part| part.0[0]));
        }
    }

    /// Writes the timed path, for a root at `time`.
    pub fn write(&self, evaluator: &Evaluator, time: f64, path: &mut Path) {
        let mut robot = evaluator.root;
        path.clear();
        path.states.push((time, robot.state(&evaluator.origin)));
        // A path that stops short would otherwise stand all the way to a distant horizon.
        let moving =
            self.commands.iter().rposition(|command| *command != [0.0; 2]).map_or(0, |knot| knot + 1);
        for (knot, command) in self.commands.iter().enumerate().take(moving + 16) {
            let mut was_live = robot.is_live();
            evaluator.trace(&mut robot, command.map(Lanes::from), knot, &mut (), |ahead, robot| {
                if std::mem::replace(&mut was_live, robot.is_live()) {
                    path.states.push((time + ahead, robot.state(&evaluator.origin)));
                }
            });
        }
        evaluator.itemise(&self.commands, &mut path.costs);
        path.arrives = robot.has_arrived() && robot.is_safe();
    }
}

/// The extra turn rate that brings `robots` back onto `reference`. It acts once a knot, so it has half the usual gains.
#[inline(always)]
pub fn steer_towards<const N: usize>(reference: &Rollout<1>, robots: &Rollout<N>) -> Lanes<N> {
    let reference: Rollout<N> = reference.lane(0);
    let (dx, dy) = (reference.x - robots.x, reference.y - robots.y);
    let (along, across) = (reference.cos * dx + reference.sin * dy, reference.cos * dy - reference.sin * dx);
    // A robot that is merely late on a bend has the right heading for where it is.
    let lateness = (along * reference.v / (reference.v.squared() + 0.01)).clamp(-0.5, 0.5);
    let heading = robots.cos * reference.sin - robots.sin * reference.cos - reference.w * lateness;
    (across * reference.v.clamp(-1.0, 1.0) * ACROSS_GAIN as f32 + heading * HEADING_GAIN as f32) * 0.5
}
