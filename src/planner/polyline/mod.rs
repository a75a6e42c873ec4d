//! Turns a polyline into a timed, swept path, by pure pursuit (Coulter 1992) through the evaluator.
//!
//! The robot turns on the spot where the line leads aside, and slows for bends, gaps and the end. A command is taken
//! only if the robot can brake after it without a fault, so a blocked line gives a path that stops short.

mod line;
#[cfg(test)]
mod tests;

use super::{Path, candidate::Candidate, evaluator::Evaluator};
use crate::{
    geometry::{Lanes, Point},
    safety::Rollout,
};
use line::Line;
use std::f64::consts::PI;

/// The point pursued lies this far along the line for a robot at rest, m.
const LOOKAHEAD_AT_REST: f64 = 0.3;
/// The point moves on by this much for each m/s, s.
const LOOKAHEAD_TIME: f64 = 0.5;
/// With that point further aside than this, the robot turns on the spot, rad.
const PIVOT: f64 = 0.8;
/// From heading error to turn rate at low speed, 1/s.
const TURN_GAIN: f64 = 2.0;
/// The share of each limit that is aimed for, since commands change only at knots.
const EASE: f64 = 0.6;
/// Bends are measured over this length, m.
const BEND_SPAN: f64 = 0.3;
/// The speed in the sharpest bend and the tightest gap, m/s, and the gain for each metre to spare, 1/s.
const CREEP: f64 = 0.2;
const SPEED_PER_GAP: f64 = 8.0;
/// The line's end counts as reached this near, m.
const NEAR: f64 = 0.04;

/// Writes the path from the evaluator's root, at `time`, through `points` in the window's own axes.
///
/// `end_speed` is what the robot may still have at the last point.
pub fn follow(evaluator: &Evaluator, points: &[Point], end_speed: f64, time: f64, path: &mut Path) {
    let pursuit = Pursuit { evaluator, line: Line::new(evaluator.root.position(), points), end_speed };
    let limits = evaluator.config().robot.limits();
    let patience = 3.0 * PI / limits.max_turn_rate
        + limits.max_turn_rate / limits.max_turn_acceleration
        + limits.max_speed / limits.max_acceleration;
    let (mut robot, mut candidate) = (evaluator.root, Candidate::default());
    let (mut along, mut progressed, mut is_over) = (0.0, (0.0, 0.0), false);
    for knot in 0..evaluator.knots {
        along = pursuit.line.progress(robot.position(), along, 0.3 + f64::from(robot.twist()[0].abs()) / 2.0);
        if along > progressed.1 + NEAR {
            progressed = (evaluator.time(knot), along);
        }
        is_over |= along > pursuit.line.length() - NEAR || evaluator.time(knot) > progressed.0 + patience;
        let safe = (!is_over).then(|| pursuit.safe_command(&robot, along, knot)).flatten();
        let (command, was_at_rest) = (safe.unwrap_or_default(), is_at_rest(&robot));
        evaluator.advance(&mut robot, command.map(Lanes::from), knot);
        candidate.commands.push(command);
        if !robot.is_live() || (is_over && was_at_rest) {
            break;
        }
    }
    candidate.write(evaluator, time, path);
}

struct Pursuit<'a> {
    evaluator: &'a Evaluator<'a>,
    line: Line,
    end_speed: f64,
}

impl Pursuit<'_> {
    /// The fastest pursuit after which the robot can still brake.
    fn safe_command(&self, robot: &Rollout<1>, along: f64, knot: usize) -> Option<[f32; 2]> {
        let limits = self.evaluator.config().robot.limits();
        let offset = self.carrot(robot, along) - robot.position();
        let heading = Point::new(robot.cos.0[0].into(), robot.sin.0[0].into());
        let (bearing, distance) =
            (heading.perp(&offset).atan2(heading.dot(&offset)), offset.norm().max(1e-3));
        let curvature = 2.0 * bearing.sin().abs() / distance;
        let fastest = self.speed(robot, along).min(limits.max_turn_rate / (curvature + 1e-9));
        let fastest = if bearing.abs() > PIVOT { 0.0 } else { fastest };
        let pivot =
            (TURN_GAIN * bearing.abs()).min((EASE * limits.max_turn_acceleration * bearing.abs()).sqrt());
        let command = |speed: f64| {
            let coming = speed.min(f64::from(robot.twist()[0]).max(0.0) + CREEP);
            [speed as f32, (curvature * coming).max(pivot).copysign(bearing) as f32]
        };
        let mut commands = [1.0, 0.5, 0.2, 0.0].into_iter().map(|share| command(share * fastest));
        commands.find(|command| self.can_brake_after(*robot, *command, knot))
    }

    /// The point to pursue: a nearer one where the usual one would cut a corner too close.
    fn carrot(&self, robot: &Rollout<1>, along: f64) -> Point {
        let (from, usual) =
            (robot.position(), LOOKAHEAD_AT_REST + LOOKAHEAD_TIME * f64::from(robot.twist()[0].abs()));
        let is_open = |to: &Point| {
            let least = self.spare(from).min(self.spare(*to)).min(NEAR) - 1e-3;
            (1..6).all(|sixth| self.spare(from.lerp(to, f64::from(sixth) / 6.0)) >= least)
        };
        let mut carrots = [1.0, 0.6].into_iter().map(|share| self.line.at(along + share * usual));
        carrots.find(is_open).unwrap_or_else(|| self.line.at(along + 0.35 * usual))
    }

    /// The speed from which the robot can slow in time for each bend, each gap and the end.
    fn speed(&self, robot: &Rollout<1>, along: f64) -> f64 {
        let limits = self.evaluator.config().robot.limits();
        let braking = 2.0 * EASE * limits.max_acceleration;
        // The command is reached only at the next knot, and by then the robot is further on.
        let lead = f64::from(robot.twist()[0].abs()) * super::evaluator::KNOT;
        let allowing = |speed: f64, ahead: f64| (speed * speed + braking * (ahead - lead).max(0.0)).sqrt();
        let reach = lead + limits.max_speed.powi(2) / braking;
        let ahead = (0..=16).map(|step| reach * f64::from(step) / 16.0).map(|ahead| {
            let in_bend =
                EASE * limits.max_turn_rate / (self.line.curvature(along + ahead, BEND_SPAN) + 1e-9);
            let in_gap = CREEP + SPEED_PER_GAP * self.spare(self.line.at(along + ahead)).max(0.0);
            allowing(in_bend.max(CREEP).min(in_gap), ahead)
        });
        let at_end = allowing(self.end_speed, self.line.length() - along).max(CREEP / 4.0);
        ahead.fold(at_end.min(limits.max_speed), f64::min)
    }

    /// The room beside a robot at `point`, beyond the safety margin, m.
    fn spare(&self, point: Point) -> f64 {
        let window = self.evaluator.window;
        let clearance = window.clearance.patch(Lanes([point.x as f32]), Lanes([point.y as f32])).value().0[0];
        f64::from(clearance - window.speed.radius) - self.evaluator.config().safety.margin
    }

    fn can_brake_after(&self, mut robot: Rollout<1>, mut command: [f32; 2], mut knot: usize) -> bool {
        robot.fault = Lanes::default();
        loop {
            self.evaluator.advance(&mut robot, command.map(Lanes::from), knot);
            if !robot.is_safe() || !robot.is_live() || is_at_rest(&robot) {
                return robot.is_safe();
            }
            (command, knot) = ([0.0; 2], knot + 1);
        }
    }
}

fn is_at_rest(robot: &Rollout<1>) -> bool {
    robot.twist().iter().all(|part| part.abs() < 1e-4)
}
