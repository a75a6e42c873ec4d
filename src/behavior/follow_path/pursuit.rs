//! Tracks a line by pure pursuit (Coulter 1992), at a speed that each bend ahead allows.

use super::course::Leg;
use crate::{
    behavior::spin::{approach, turn_towards},
    config::Config,
    geometry::{Point, Pose, State, Twist},
};

/// The point pursued lies this far on for a robot at rest, m.
const LOOKAHEAD_AT_REST: f64 = 0.15;
/// The point moves on by this many seconds of driving. More would cut bends more.
const LOOKAHEAD_TIME: f64 = 0.25;
/// A bend is measured between chords of this length, which is long enough to hide the steps of a grid, m.
const CHORD: f64 = 0.2;
/// The share of the limits on turning that a bend may use.
const AUTHORITY: f64 = 0.7;
/// With the pursued point further round than this, the robot turns on the spot, rad.
const ABEAM: f64 = 0.6;

/// The command for a robot in `state` that has got so far `along` its `leg`, and may go at `top` speed.
pub(super) fn pursue(leg: &Leg, along: f64, state: &State, top: f64, config: &Config) -> Twist {
    if !leg.is_backward {
        return pursue_forward(leg, along, state, top, config);
    }
    // Backing is driving forward for a robot whose front is its back.
    let pose = Pose { yaw: state.pose.yaw + std::f64::consts::PI, ..state.pose };
    let mirrored = State { pose, twist: Twist { v: -state.twist.v, ..state.twist } };
    let command = pursue_forward(leg, along, &mirrored, top.min(config.robot.max_reverse_speed), config);
    Twist { v: -command.v, ..command }
}

fn pursue_forward(leg: &Leg, along: f64, state: &State, top: f64, config: &Config) -> Twist {
    let offset =
        leg.at(along + LOOKAHEAD_AT_REST + LOOKAHEAD_TIME * state.twist.v.abs()) - state.pose.position;
    let local = state.pose.inverse().rotate(offset);
    let bearing = local.y.atan2(local.x);
    if bearing.abs() > ABEAM {
        return turn_towards(offset.y.atan2(offset.x), state, config);
    }
    let (robot, curvature) = (&config.robot, 2.0 * local.y / local.norm_squared().max(1e-6));
    // The base takes time to change its turn rate, so the speed waits for it.
    let turn_rate =
        state.twist.w * curvature.signum() + AUTHORITY * robot.max_turn_acceleration * LOOKAHEAD_TIME;
    let v = speed_for_bends(leg, along, top, config)
        .min(approach(leg.to - along, top, robot.max_acceleration, robot))
        .min(turn_rate.clamp(0.0, robot.max_turn_rate) / curvature.abs().max(1e-6));
    Twist { v, w: if v > 0.0 { v * curvature } else { 0.0 } }
}

/// The speed from which half the braking limit slows the robot enough for every bend.
fn speed_for_bends(leg: &Leg, along: f64, top: f64, Config { robot, .. }: &Config) -> f64 {
    let reach = top * top / robot.max_acceleration;
    let limit = |ahead: f64| {
        let [a, b, c]: [Point; 3] = [-CHORD, 0.0, CHORD].map(|step| leg.at(along + ahead + step));
        let bend = (b - a).perp(&(c - b)).atan2((b - a).dot(&(c - b))).abs().max(1e-6);
        // The bend must be turned at the top rate, and that rate reached within the chord.
        let speed = (AUTHORITY * robot.max_turn_rate * CHORD / bend)
            .min(2.0 * CHORD * (AUTHORITY * robot.max_turn_acceleration / bend).sqrt());
        (speed * speed + robot.max_acceleration * (ahead - CHORD).max(0.0)).sqrt()
    };
    let steps = (0..).map(|step| f64::from(step) * CHORD / 4.0).take_while(|ahead| *ahead < reach + CHORD);
    steps.map(limit).fold(top, f64::min)
}
