use crate::geometry::{Limits, Pose, State, Twist};
use std::collections::VecDeque;

/// A differential drive that obeys late, within its limits, and keeps its last command for ever.
pub(super) struct Base {
    pub state: State,
    limits: Limits,
    delay: f64,
    obeyed: Twist,
    /// Commands on their way, each with the time at which it arrives.
    pending: VecDeque<(f64, Twist)>,
}

impl Base {
    pub fn new(pose: Pose, limits: Limits, delay: f64) -> Self {
        Self { state: State::at_rest(pose), limits, delay, obeyed: Twist::ZERO, pending: VecDeque::new() }
    }

    /// Takes `command` at `time`, and drives on for `dt`.
    pub fn drive(&mut self, command: Twist, mut time: f64, dt: f64) {
        let finite = |part: f64| if part.is_finite() { part } else { 0.0 };
        self.pending.push_back((time + self.delay, Twist { v: finite(command.v), w: finite(command.w) }));
        let end = time + dt;
        while let Some((arrival, next)) = self.pending.front().copied().filter(|(arrival, _)| *arrival < end)
        {
            self.state = self.limits.step(&self.state, self.obeyed, (arrival - time).max(0.0));
            (time, self.obeyed) = (arrival.max(time), next);
            self.pending.pop_front();
        }
        self.state = self.limits.step(&self.state, self.obeyed, end - time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    #[test]
    fn it_starts_late_and_then_covers_half_a_t_squared() {
        let mut base = Base::new(Pose::default(), Config::default().robot.limits(), 0.06);
        for step in 0..20 {
            base.drive(Twist { v: 9.0, w: f64::NAN }, f64::from(step) * 0.025, 0.025);
        }
        assert!((base.state.twist.v - 1.5 * 0.44).abs() < 1e-9);
        assert!((base.state.pose.position.x - 0.75 * 0.44 * 0.44).abs() < 1e-9);
    }
}
