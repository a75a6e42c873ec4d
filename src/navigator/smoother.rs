//! Keeps the commands within the limits on acceleration and jerk.

use crate::{config::Config, geometry::Twist};

/// Where no braking limit is given, an emergency command falls so many times faster than is planned with.
/// That gets a base with a lag to brake in full.
const URGENCY: f64 = 2.0;
/// A late command may change by so many periods' worth. More would leave the base behind.
const LONGEST: f64 = 1.25;
/// After this long without a command, someone else may be driving, s.
const IDLE: f64 = 0.5;

#[derive(Clone, Copy, Default)]
pub(super) struct Smoother {
    pub last: Twist,
    /// Of the last command, along and round.
    acceleration: [f64; 2],
    /// When the last command was made, and the last one that was no stop.
    time: Option<f64>,
    drove_at: Option<f64>,
}

impl Smoother {
    /// The time that a command at `now` may use for its change, s.
    pub fn interval(&self, now: f64, config: &Config) -> f64 {
        let period = config.control.rate.recip();
        self.time.map_or(period, |then| {
            (now - then).clamp(0.0, if self.last == Twist::ZERO { period } else { LONGEST * period })
        })
    }

    /// Starts from the `measured` velocity if that is someone else's doing.
    pub fn take_over(&mut self, now: f64, measured: Twist) {
        if self.drove_at.is_none_or(|then| (now - then).abs() > IDLE) && !measured.is_at_rest() {
            self.last = measured;
        }
    }

    /// The next command on the way to `wanted`.
    pub fn smooth(&mut self, now: f64, wanted: Twist, config: &Config) -> Twist {
        let (dt, robot) = (self.interval(now, config), &config.robot);
        let limits = [robot.max_acceleration, robot.max_turn_acceleration];
        // The jerk of turning is limited in proportion, so that both axes take as long to reach full acceleration.
        let jerks = limits.map(|limit| robot.max_jerk * limit / robot.max_acceleration);
        let (last, wanted) = ([self.last.v, self.last.w], [wanted.v, wanted.w]);
        let [v, w] = [0, 1].map(|axis| {
            let (error, before, jerk) = (wanted[axis] - last[axis], self.acceleration[axis], jerks[axis]);
            if jerk == 0.0 {
                return wanted[axis].clamp(last[axis] - limits[axis] * dt, last[axis] + limits[axis] * dt);
            }
            // From this acceleration, the jerk just brings the command to rest at what is wanted.
            let landing = ((jerk * dt / 2.0).powi(2) + 2.0 * jerk * error.abs()).sqrt() - jerk * dt / 2.0;
            let rate = landing.min(limits[axis]).min(error.abs() / dt).copysign(error);
            let next = last[axis] + rate.clamp(before - jerk * dt, before + jerk * dt) * dt;
            if (next - wanted[axis]).abs() < 1e-9 { wanted[axis] } else { next }
        });
        self.note(now, robot.limits().clamp(Twist { v, w }), dt)
    }

    /// The next command on the way to the gate's `emergency` command, for a robot that has this `velocity`.
    pub fn brake(&mut self, now: f64, emergency: Twist, velocity: Twist, config: &Config) -> Twist {
        let (dt, mut limits) = (self.interval(now, config), config.robot.braking_limits());
        if config.robot.max_braking == 0.0 {
            limits.max_acceleration *= URGENCY;
            limits.max_turn_acceleration *= URGENCY;
        }
        // A command that was ahead of the base would first have to come down to it.
        let from = Twist {
            v: if self.last.v.abs() > velocity.v.abs() { velocity.v } else { self.last.v },
            ..self.last
        };
        let command = self.note(now, limits.accelerate(from, emergency, dt), dt);
        self.acceleration = [0.0; 2];
        command
    }

    /// The next command of a robot that cannot trust its inputs. With no braking limit of its own, that is zero.
    pub fn stop(&mut self, now: f64, config: &Config) -> Twist {
        if config.robot.max_braking == 0.0 {
            *self = Self { time: Some(now), drove_at: self.drove_at, ..Self::default() };
        }
        self.brake(now, Twist::ZERO, self.last, config)
    }

    fn note(&mut self, now: f64, command: Twist, dt: f64) -> Twist {
        if dt > 0.0 {
            self.acceleration = [command.v - self.last.v, command.w - self.last.w].map(|change| change / dt);
        }
        (self.last, self.time) = (command, Some(now));
        self.drove_at = (command != Twist::ZERO).then_some(now).or(self.drove_at);
        command
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn any_wishes_at_any_times_give_commands_within_both_limits_that_end_at_the_last_wish() {
        let (mut config, rng) = (Config::default(), &mut SmallRng::seed_from_u64(1));
        (config.robot.max_acceleration, config.robot.max_jerk) = (0.5, 1.0);
        let (mut smoother, mut now, mut wanted, mut before) = (Smoother::default(), 0.0, Twist::ZERO, 0.0);
        smoother.smooth(now, wanted, &config);
        for step in 0..2000 {
            if step < 1800 && rng.random_bool(0.05) {
                wanted = Twist { v: rng.random_range(0.0..0.8), w: 0.0 };
            }
            let (dt, last) = (rng.random_range(0.02..0.06), smoother.last.v);
            now += dt;
            let acceleration = (smoother.smooth(now, wanted, &config).v - last) / dt;
            assert!(acceleration.abs() < 0.5 + 1e-6 && (acceleration - before).abs() / dt < 1.0 + 1e-6);
            before = acceleration;
        }
        assert_eq!(smoother.last, wanted);
    }
}
