//! Whether the base follows its commands, and what to send when it does not.
//!
//! A base that ignores a small command has a dead band, and gets pulses of the least command that it obeys. One that
//! ignores a large command is held, as by an emergency stop, and gets a short probe now and then until it moves.

use crate::geometry::{Limits, Pose, Twist};

/// The numbers that differ between driving (m, m/s) and turning (rad, rad/s).
struct AxisScale {
    /// An axis that has got less far than this has stood.
    stood: f64,
    /// A base that ignores a command of this size is held.
    widest_band: f64,
    /// A probe is no faster than this, unless the dead band needs it.
    probe_speed: f64,
}

const SCALES: [AxisScale; 2] = [
    AxisScale { stood: 0.005, widest_band: 0.2, probe_speed: 0.2 },
    AxisScale { stood: 0.015, widest_band: 1.0, probe_speed: 0.4 },
];
/// An axis has been asked to move once its commands add up to so many times [`AxisScale::stood`].
const ASKED: f64 = 4.0;
/// Odometry is suspect once a command has gone unanswered for this long, on top of the latency, s.
const SUSPECT_AFTER: f64 = 0.2;
/// A command has been ignored after this long, on top of the latency, s.
const IGNORED_AFTER: f64 = 0.5;
/// The next command to try is this many times the one that was ignored.
const STEP_UP: f64 = 1.4;
/// Pulses make up for what the base has fallen behind within this time, s.
const CATCH_UP: f64 = 0.2;
/// A probe is short, so that the robot gets little way should odometry be frozen unnoticed, s.
const PROBE_DURATION: f64 = 0.3;
const PROBE_PERIOD: f64 = 1.5;

#[derive(Clone, Copy, Default)]
struct Axis {
    /// The least command that moves it, as far as is known.
    band: f64,
    /// The same as of its last motion. What is learnt from a base that turns out to be held is taken back.
    proven_band: f64,
    /// How far it has moved, m or rad. It starts from 0 each time that it passes [`AxisScale::stood`].
    moved: f64,
    /// Of the commands in one direction since it last moved: for how long, their sum over time, and the least.
    waited: f64,
    asked: f64,
    least: f64,
    /// How far the pulses have left it behind, m or rad.
    debt: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Drive {
    axes: [Axis; 2],
    /// The last command that was noted, with its time and the measured pose.
    last: Option<(f64, Twist, Pose)>,
    /// The time from the command before that, s.
    period: f64,
    held_since: Option<f64>,
    is_suspect: bool,
}

impl Drive {
    /// Whether the base has stood through commands that any base obeys.
    pub fn is_held(&self) -> bool {
        self.held_since.is_some()
    }

    /// Whether odometry stands although the robot ought to move, so that it may be frozen.
    pub fn is_suspect(&self) -> bool {
        self.is_suspect
    }

    /// Takes odometry for suspect until it moves.
    pub fn suspect(&mut self) {
        self.is_suspect = true;
    }

    /// The least speed and turn rate that the base is known to obey; 0 if it has ignored none.
    pub fn dead_band(&self) -> [f64; 2] {
        self.axes.map(|axis| axis.proven_band)
    }

    /// Keeps only the dead band, and that a step lower. A short hold looks like one, and must not count for ever.
    pub fn restart(&mut self) {
        let axes = self.dead_band().map(|band| band / STEP_UP).map(|band| Axis {
            band,
            proven_band: band,
            ..Axis::default()
        });
        *self = Self { axes, ..Self::default() };
    }

    /// Takes each command as it is sent, with the newest `pose` of odometry.
    pub fn note(&mut self, now: f64, command: Twist, pose: Pose, latency: f64) {
        let Some((then, sent, before)) = self.last.replace((now, command, pose)) else { return };
        let (dt, step) = (now - then, before.inverse().compose(&pose));
        self.period = dt;
        let mut has_moved = [false; 2];
        for (index, axis) in self.axes.iter_mut().enumerate() {
            let sent = [sent.v, sent.w][index];
            axis.moved += [step.position.x, step.yaw][index];
            has_moved[index] = axis.moved.abs() > SCALES[index].stood;
            if has_moved[index] {
                (axis.moved, axis.proven_band) = (0.0, axis.band);
            }
            if has_moved[index] || sent * axis.asked <= 0.0 {
                (axis.waited, axis.asked, axis.least) = (0.0, 0.0, f64::INFINITY);
            }
            (axis.waited, axis.asked) = (axis.waited + dt, axis.asked + sent * dt);
            axis.least = axis.least.min(sent.abs());
        }
        if has_moved.contains(&true) {
            self.held_since = None;
        }
        let is_unanswered = |wait: f64| {
            [0, 1].map(|index| {
                let Axis { waited, asked, .. } = self.axes[index];
                waited > latency + wait && asked.abs() > ASKED * SCALES[index].stood
            })
        };
        let (is_late, is_ignored) = (is_unanswered(SUSPECT_AFTER), is_unanswered(IGNORED_AFTER));
        self.is_suspect = !has_moved[0] && (self.is_suspect && !has_moved[1] || is_late.contains(&true));
        for index in (0..2).filter(|index| is_ignored[*index]) {
            self.step_up(index, now);
        }
    }

    fn step_up(&mut self, index: usize, now: f64) {
        let axis = &mut self.axes[index];
        (axis.band, axis.asked) = (axis.band.max(STEP_UP * axis.least).min(SCALES[index].widest_band), 0.0);
        if axis.least >= SCALES[index].widest_band && self.is_suspect {
            self.held_since.get_or_insert(now);
        }
        if self.is_held() {
            self.axes.iter_mut().for_each(|axis| axis.band = axis.proven_band);
        }
    }

    /// What to send for the `wanted` velocity, to a base that will by then have the `coming` one.
    pub fn adapt(
        &mut self,
        now: f64,
        wanted: Twist,
        [measured, coming]: [Twist; 2],
        limits: &Limits,
    ) -> Twist {
        let [wanted, measured, coming] = [wanted, measured, coming].map(|twist| [twist.v, twist.w]);
        let [v, w] = [0, 1].map(|index| {
            let (axis, wanted) = (&mut self.axes[index], wanted[index]);
            if let Some(since) = self.held_since {
                let most = SCALES[index].probe_speed.max(axis.band);
                return wanted.clamp(-most, most) * f64::from((now - since) % PROBE_PERIOD < PROBE_DURATION);
            }
            if wanted == 0.0 || wanted.abs() >= axis.band {
                // A base that does not answer needs no more, and the robot may be moving blind.
                let most = if self.is_suspect { SCALES[index].widest_band } else { f64::INFINITY };
                axis.debt = 0.0;
                return wanted.clamp(-most, most);
            }
            // The base's own inertia smooths the pulses to their mean.
            let most = axis.band * CATCH_UP;
            axis.debt = (axis.debt + (wanted - measured[index]) * self.period).clamp(-most, most);
            let is_short = (wanted - coming[index] + axis.debt / CATCH_UP) * wanted.signum() > 0.0;
            axis.band.copysign(wanted) * f64::from(is_short)
        });
        limits.clamp(Twist { v, w })
    }
}
