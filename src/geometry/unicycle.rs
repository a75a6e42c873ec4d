use super::{Point, Pose, wrap_angle};

/// The velocity of a differential drive, or a command to it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Twist {
    /// Forward speed, m/s.
    pub v: f64,
    /// Turn rate, rad/s, counter-clockwise.
    pub w: f64,
}

impl Twist {
    /// Standing still.
    pub const ZERO: Self = Self { v: 0.0, w: 0.0 };

    /// Whether it is slow enough to count as standing, given the noise of real odometry.
    pub fn is_at_rest(&self) -> bool {
        self.v.abs() < 0.03 && self.w.abs() < 0.08
    }

    /// The same curve at a `share` of the speed.
    pub(crate) fn scaled(&self, share: f64) -> Self {
        Self { v: self.v * share, w: self.w * share }
    }
}

/// Where the robot is and how it moves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    /// Of the point that the robot turns about.
    pub pose: Pose,
    /// In the robot's own frame.
    pub twist: Twist,
}

impl State {
    /// Standing still at `pose`.
    pub fn at_rest(pose: Pose) -> Self {
        Self { pose, twist: Twist::ZERO }
    }
}

/// What the base can do (Ardiyanto and Miura 2012, eq. 16, with absolute values).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// m/s.
    pub max_speed: f64,
    /// m/s, as a positive number.
    pub max_reverse_speed: f64,
    /// rad/s.
    pub max_turn_rate: f64,
    /// m/s², speeding up and braking.
    pub max_acceleration: f64,
    /// rad/s².
    pub max_turn_acceleration: f64,
}

impl Limits {
    /// The nearest twist within the speed limits.
    pub fn clamp(&self, twist: Twist) -> Twist {
        Twist {
            v: twist.v.clamp(-self.max_reverse_speed, self.max_speed),
            w: twist.w.clamp(-self.max_turn_rate, self.max_turn_rate),
        }
    }

    /// The twist after `dt` of accelerating as hard as allowed from `twist` towards `command`.
    pub fn accelerate(&self, twist: Twist, command: Twist, dt: f64) -> Twist {
        let command = self.clamp(command);
        let approach = |from: f64, to: f64, rate: f64| to.max(from - rate * dt).min(from + rate * dt);
        Twist {
            v: approach(twist.v, command.v, self.max_acceleration),
            w: approach(twist.w, command.w, self.max_turn_acceleration),
        }
    }

    /// The state after obeying `command` for a short `dt`.
    ///
    /// This is eq. 11 as a chord along the mean heading, which needs no division by the turn rate.
    pub fn step(&self, state: &State, command: Twist, dt: f64) -> State {
        let twist = self.accelerate(state.twist, command, dt);
        let (distance, turn) = ((state.twist.v + twist.v) / 2.0 * dt, (state.twist.w + twist.w) / 2.0 * dt);
        let (sin, cos) = (state.pose.yaw + turn / 2.0).sin_cos();
        let position = state.pose.position + Point::new(cos, sin) * distance;
        State { pose: Pose { position, yaw: wrap_angle(state.pose.yaw + turn) }, twist }
    }

    /// How long it takes to stop both driving and turning.
    pub fn braking_time(&self, twist: Twist) -> f64 {
        (twist.v.abs() / self.max_acceleration).max(twist.w.abs() / self.max_turn_acceleration)
    }

    /// How far the robot rolls while it brakes from `speed`; negative in reverse.
    pub(crate) fn braking_distance(&self, speed: f64) -> f64 {
        speed * speed.abs() / (2.0 * self.max_acceleration)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: Limits = Limits {
        max_speed: 1.0,
        max_reverse_speed: 0.3,
        max_turn_rate: 1.5,
        max_acceleration: 2.0,
        max_turn_acceleration: 3.0,
    };

    fn drive(twist: Twist, command: Twist, steps: usize) -> State {
        (0..steps).fold(State { pose: Pose::default(), twist }, |state, _| LIMITS.step(&state, command, 0.05))
    }

    #[test]
    fn a_steady_turn_follows_the_circle_of_equation_11() {
        let twist = Twist { v: 1.0, w: 0.5 };
        let end = drive(twist, twist, 40).pose;
        assert!((end.position - Point::new(2.0 * 1f64.sin(), 2.0 - 2.0 * 1f64.cos())).norm() < 1e-4);
    }

    #[test]
    fn braking_takes_v_squared_over_2a() {
        let end = drive(Twist { v: 1.0, w: 0.0 }, Twist::ZERO, 20);
        assert!((end.pose.position.x - 0.25).abs() < 1e-9);
        assert_eq!(end.twist, Twist::ZERO);
    }

    #[test]
    fn commands_beyond_the_limits_saturate() {
        assert_eq!(drive(Twist::ZERO, Twist { v: -9.0, w: 9.0 }, 40).twist, Twist { v: -0.3, w: 1.5 });
    }
}
