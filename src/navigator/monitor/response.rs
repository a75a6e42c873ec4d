//! How late the base answers, learnt from commands and odometry.
//!
//! A bank of models, each a delay and a first-order lag, is run on the commands. The one nearest to odometry wins.

use crate::geometry::{Limits, Twist};

/// The delays that are tried: so many, this far apart, s.
const DELAYS: usize = 41;
const DELAY_STEP: f64 = 0.0125;
/// The time constants that are tried, s.
const LAGS: [f64; 9] = [0.0, 0.03, 0.06, 0.09, 0.12, 0.15, 0.18, 0.21, 0.25];
/// Models are drawn back to the measured twist with this time constant, so that no old error lasts, s.
const ANCHOR: f64 = 0.3;
/// A model's errors count for this many seconds of manoeuvring.
const MEMORY: f64 = 30.0;
/// The estimate moves to the best model with this time constant, s.
const SETTLING: f64 = 0.5;
/// Errors are in seconds at full acceleration. None counts for more than this, since a bump says nothing of latency.
const OUTLIER: f64 = 0.15;
/// The first guess counts as much as this many seconds at full acceleration.
const TRUST: f64 = 0.005;

#[derive(Clone, Copy, Default)]
struct Model {
    twist: Twist,
    misfit: f64,
}

pub(in crate::navigator) struct Response {
    models: [[Model; LAGS.len()]; DELAYS],
    /// The delay and the lag, s; `None` until the robot has moved.
    learnt: Option<[f64; 2]>,
}

impl Default for Response {
    fn default() -> Self {
        Self { models: [Default::default(); DELAYS], learnt: None }
    }
}

impl Response {
    /// The delay and the lag, s. Until they are learnt, the first is this `guess`.
    pub fn estimate(&self, guess: f64) -> [f64; 2] {
        self.learnt.unwrap_or([guess, 0.0])
    }

    /// Takes the twist that was `measured` at the end of `span`. `sent` gives the command that stood at a time.
    pub fn learn(
        &mut self,
        [from, to]: [f64; 2],
        (measured, is_obeying): (Twist, bool),
        sent: impl Fn(f64) -> Twist,
        limits: &Limits,
        guess: f64,
    ) {
        let (span, rates) = (to - from, [limits.max_acceleration, limits.max_turn_acceleration]);
        // A base that is held or slowed, or that someone else drives, says nothing.
        let is_telling =
            is_obeying && !measured.is_at_rest() && sent(to) != sent(to - ANCHOR) && span < ANCHOR;
        if !is_telling {
            self.models.as_flattened_mut().iter_mut().for_each(|model| model.twist = measured);
            return;
        }
        let steps = (span / DELAY_STEP).round().max(1.0);
        let (dt, kept) = (span / steps, (-span / MEMORY).exp());
        let shares = LAGS.map(|lag| 1.0 - (-dt / lag).exp());
        let mut best = (f64::INFINITY, [guess, 0.0]);
        for (index, models) in self.models.iter_mut().enumerate() {
            let delay = index as f64 * DELAY_STEP;
            for step in 0..steps as u32 {
                let command = sent(from + (f64::from(step) + 0.5) * dt - delay);
                for (Model { twist, .. }, share) in models.iter_mut().zip(shares) {
                    *twist = limits.accelerate(*twist, between(*twist, command, share), dt);
                }
            }
            for (Model { twist, misfit }, lag) in models.iter_mut().zip(LAGS) {
                let error = ((twist.v - measured.v) / rates[0]).hypot((twist.w - measured.w) / rates[1]);
                *misfit = kept * *misfit + error.min(OUTLIER).powi(2) * span;
                *twist = between(*twist, measured, span / ANCHOR);
                let cost = *misfit + TRUST * (delay + lag - guess).powi(2);
                if cost < best.0 {
                    best = (cost, [delay, lag]);
                }
            }
        }
        let old = self.estimate(guess);
        self.learnt = Some([0, 1].map(|part| old[part] + (best.1[part] - old[part]) * span / SETTLING));
    }
}

fn between(from: Twist, to: Twist, share: f64) -> Twist {
    Twist { v: from.v + (to.v - from.v) * share, w: from.w + (to.w - from.w) * share }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    /// The steady answer of a delayed first-order lag to two sines, in closed form.
    #[test]
    fn a_known_delay_and_lag_are_found() {
        let (limits, waves) = (Config::default().robot.limits(), [(0.5, 1.3), (0.15, 8.0)]);
        for (delay, lag) in [(0.0, 0.0), (0.1, 0.09), (0.3, 0.03), (0.05, 0.18)] {
            let wave = |time: f64, delay: f64, lag: f64| {
                let one = |(size, rate): (f64, f64)| {
                    size / (rate * lag).hypot(1.0) * (rate * (time - delay) - (rate * lag).atan()).sin()
                };
                Twist { v: 0.5, w: waves.map(one).iter().sum() }
            };
            let mut response = Response::default();
            for step in 0..400 {
                let span = [step, step + 1].map(|step| f64::from(step) * 0.025);
                response.learn(
                    span,
                    (wave(span[1], delay, lag), true),
                    |time| wave(time, 0.0, 0.0),
                    &limits,
                    0.05,
                );
            }
            let found = response.estimate(0.05);
            assert!(
                (found[0] + found[1] - delay - lag).abs() < 0.02 && (found[1] - lag).abs() < 0.04,
                "{found:?} for {delay}, {lag}"
            );
        }
    }
}
