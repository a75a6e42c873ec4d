//! Where the robot was, and where the commands already sent will take it.

use super::monitor::Response;
use crate::{
    config::Robot,
    geometry::{Limits, Pose, State, Twist},
};
use std::collections::VecDeque;

/// How long states and commands are remembered, s.
const HISTORY: f64 = 2.0;
/// Keeps a flood of messages from filling memory.
const MAX_ENTRIES: usize = 1024;
/// The step of the prediction, s.
const STEP: f64 = 0.02;

#[derive(Default)]
pub(super) struct Odometry {
    pub response: Response,
    /// The shares of the commanded speed and turn rate that the base is known not to make.
    pub shortfall: [f64; 2],
    states: VecDeque<(f64, State)>,
    /// The motions that were commanded, each with the time that it was sent.
    commands: VecDeque<(f64, Twist)>,
}

impl Odometry {
    pub fn add_state(&mut self, stamp: f64, state: State) {
        remember(&mut self.states, stamp, state);
    }

    pub fn add_command(&mut self, sent: f64, command: Twist) {
        remember(&mut self.commands, sent, command);
    }

    /// Takes a twist that was measured after the latest state.
    pub fn learn_response(&mut self, stamp: f64, measured: Twist, is_obeying: bool, robot: &Robot) {
        if let Some((before, _)) = self.latest().filter(|(before, _)| *before < stamp) {
            let sent = |time| command_at(&self.commands, time).unwrap_or_default();
            self.response.learn(
                [before, stamp],
                (measured, is_obeying),
                sent,
                &robot.braking_limits(),
                robot.latency,
            );
        }
    }

    /// From a command until it takes effect. A lag holds a steady change back as a delay of the same length does.
    pub fn latency(&self, robot: &Robot) -> f64 {
        // Odometry that only echoes the commands shows no latency at all, so the parameter is a floor.
        self.response.estimate(robot.latency).iter().sum::<f64>().max(robot.latency)
    }

    /// The commanded motion that should have reached the wheels by `time`.
    pub fn due(&self, time: f64, robot: &Robot) -> Twist {
        command_at(&self.commands, time - self.latency(robot)).unwrap_or_default()
    }

    pub fn latest(&self) -> Option<(f64, State)> {
        self.states.back().copied()
    }

    /// The pose at `stamp`: interpolated, or carried on at a steady twist past the newest state.
    pub fn pose_at(&self, stamp: f64, limits: &Limits) -> Option<Pose> {
        let next = self.states.partition_point(|(time, _)| *time <= stamp);
        let (before, state) = self.states.get(next.saturating_sub(1))?;
        Some(match self.states.get(next) {
            Some((after, later)) if next > 0 => {
                state.pose.interpolate(&later.pose, (stamp - before) / (after - before))
            }
            Some(_) => state.pose,
            None => limits.step(state, state.twist, (stamp - before).min(HISTORY)).pose,
        })
    }

    /// The state at `time`, once the base has obeyed the commands that are on their way.
    pub fn predict(&self, time: f64, robot: &Robot) -> Option<State> {
        Some(self.predict_from(self.latest()?, time, robot))
    }

    /// The same, for a robot that was in `state` at `stamp`.
    pub fn predict_from(&self, (stamp, state): (f64, State), time: f64, robot: &Robot) -> State {
        let (latency, limits) = (self.latency(robot), robot.braking_limits());
        let span = (time - stamp).clamp(0.0, HISTORY);
        let steps = (span / STEP - 1e-6).ceil();
        (0..steps as usize).fold(state, |state, step| {
            let middle = stamp + (step as f64 + 0.5) * span / steps;
            let made =
                |Twist { v, w }| Twist { v: v * (1.0 - self.shortfall[0]), w: w * (1.0 - self.shortfall[1]) };
            limits.step(
                &state,
                command_at(&self.commands, middle - latency).map_or(state.twist, made),
                span / steps,
            )
        })
    }
}

fn command_at(commands: &VecDeque<(f64, Twist)>, time: f64) -> Option<Twist> {
    Some(commands.iter().rev().find(|(sent, _)| *sent <= time)?.1)
}

/// Appends in time order. What is stamped later than the newcomer came from a clock that has since been set back.
fn remember<T>(history: &mut VecDeque<(f64, T)>, time: f64, value: T) {
    history.truncate(history.partition_point(|(other, _)| *other < time));
    history.push_back((time, value));
    while history.len() > MAX_ENTRIES || history.get(1).is_some_and(|(second, _)| *second < time - HISTORY) {
        history.pop_front();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    #[test]
    fn commands_count_only_once_they_reach_the_wheels() {
        let (mut odometry, robot) = (Odometry::default(), Config::default().robot);
        odometry.add_state(10.0, State { pose: Pose::default(), twist: Twist { v: 1.0, w: 0.0 } });
        odometry.add_command(10.2 - robot.latency, Twist::ZERO);
        let state = odometry.predict(10.4, &robot).unwrap();
        assert!((state.twist.v - 0.7).abs() < 1e-6 && (state.pose.position.x - 0.37).abs() < 1e-6);
    }

    #[test]
    fn a_scan_between_two_states_gets_the_pose_between() {
        let (mut odometry, limits) = (Odometry::default(), Config::default().robot.limits());
        odometry.add_state(1.0, State::at_rest(Pose::default()));
        odometry.add_state(2.0, State::at_rest(Pose::new(4.0, 0.0, 0.0)));
        assert_eq!(odometry.pose_at(1.25, &limits), Some(Pose::new(1.0, 0.0, 0.0)));
    }
}
