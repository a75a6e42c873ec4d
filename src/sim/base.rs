use super::BaseModel;
use crate::geometry::{Limits, Pose, State, Twist};
use std::collections::VecDeque;

/// The motors' control loop runs at least this often, s.
const TICK: f64 = 0.005;

/// A differential drive that obeys late, within its limits, and keeps its last command for ever.
pub(super) struct Base {
    pub state: State,
    limits: Limits,
    delay: f64,
    model: BaseModel,
    obeyed: Twist,
    /// Commands on their way, each with the time at which it arrives.
    pending: VecDeque<(f64, Twist)>,
}

impl Base {
    pub fn new(pose: Pose, limits: Limits, delay: f64, model: BaseModel) -> Self {
        let (state, pending) = (State::at_rest(pose), VecDeque::new());
        Self { state, limits, delay, model, obeyed: Twist::ZERO, pending }
    }

    /// Takes `command` at `time`, and drives on for `dt`.
    pub fn drive(&mut self, command: Twist, mut time: f64, dt: f64) {
        let finite = |part: f64| if part.is_finite() { part } else { 0.0 };
        self.pending.push_back((time + self.delay, Twist { v: finite(command.v), w: finite(command.w) }));
        let end = time + dt;
        while let Some((arrival, next)) = self.pending.front().copied().filter(|(arrival, _)| *arrival < end)
        {
            self.obey((arrival - time).max(0.0));
            (time, self.obeyed) = (arrival.max(time), next);
            self.pending.pop_front();
        }
        self.obey(end - time);
    }

    /// Only an ideal base moves by the navigator's own model.
    fn obey(&mut self, span: f64) {
        if self.model == BaseModel::default() {
            self.state = self.limits.step(&self.state, self.obeyed, span);
            return;
        }
        let (BaseModel { lag, dead_band, reserve }, limits) = (self.model, &self.limits);
        let is_dead = self.obeyed.v.abs() < dead_band[0] && self.obeyed.w.abs() < dead_band[1];
        let wanted = if is_dead { Twist::ZERO } else { limits.clamp(self.obeyed) };
        let ticks = (span / TICK).ceil();
        let (dt, State { pose, twist }) = (span / ticks, &mut self.state);
        let approach = |from: f64, to: f64, rate: f64| {
            let most = rate * (1.0 + reserve) * dt;
            from + ((to - from) * (1.0 - (-dt / lag).exp())).max(-most).min(most)
        };
        for _ in 0..ticks as u32 {
            twist.v = approach(twist.v, wanted.v, limits.max_acceleration);
            twist.w = approach(twist.w, wanted.w, limits.max_turn_acceleration);
            *pose = pose.compose(&Pose::new(twist.v * dt, 0.0, twist.w * dt));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    #[test]
    fn a_lagging_base_nears_its_command_exponentially_and_ignores_a_small_one() {
        let speed_after = |v: f64| {
            let model = BaseModel { lag: 0.1, dead_band: [0.02, 0.04], reserve: 0.0 };
            let mut base = Base::new(Pose::default(), Config::default().robot.limits(), 0.05, model);
            (0..10).for_each(|step| base.drive(Twist { v, w: 0.0 }, f64::from(step) * 0.025, 0.025));
            base.state.twist.v
        };
        assert!((speed_after(0.1) - 0.1 * (1.0 - (-2f64).exp())).abs() < 1e-9);
        assert_eq!(speed_after(0.019), 0.0);
    }

    #[test]
    fn it_starts_late_and_then_covers_half_a_t_squared() {
        let mut base =
            Base::new(Pose::default(), Config::default().robot.limits(), 0.06, BaseModel::default());
        for step in 0..20 {
            base.drive(Twist { v: 9.0, w: f64::NAN }, f64::from(step) * 0.025, 0.025);
        }
        assert!((base.state.twist.v - 1.5 * 0.44).abs() < 1e-9);
        assert!((base.state.pose.position.x - 0.75 * 0.44 * 0.44).abs() < 1e-9);
    }
}
