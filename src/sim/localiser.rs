//! What the robot believes of its own pose.

use super::Drift;
use crate::geometry::{Point, Pose, State, Twist};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use rand_distr::StandardNormal;

/// The localiser corrects after this much travel or turning, as AMCL does by default, m and rad.
const UPDATE: [f64; 2] = [0.25, 0.2];
/// The share of its error that one correction passes on to the next.
const PERSISTENCE: f64 = 0.9;

/// Wheel odometry that drifts, and a localiser that corrects it in steps.
pub(super) struct Localiser {
    pub odometry: State,
    pub odom_in_map: Pose,
    drift: Drift,
    rng: SmallRng,
    truth: Pose,
    corrected_at: Pose,
    error: [f64; 3],
}

impl Localiser {
    pub fn new(start: Pose, drift: Drift, seed: u64) -> Self {
        Self {
            odometry: State::default(),
            odom_in_map: start,
            drift,
            rng: SmallRng::seed_from_u64(!seed),
            truth: start,
            corrected_at: Pose::default(),
            error: [0.0; 3],
        }
    }

    /// Takes the true `state`, `dt` after the last.
    pub fn follow(&mut self, state: &State, dt: f64) {
        let Drift { scale, veer, noise, localiser } = self.drift;
        let mut normal = |deviation: f64| deviation * self.rng.sample::<f64, _>(StandardNormal);
        let noise = noise * (5.0 * state.twist.v.abs().max(state.twist.w.abs())).min(1.0);
        let (slip, step) =
            ([normal(noise), normal(noise)], std::mem::replace(&mut self.truth, state.pose).inverse());
        let measure = |ahead: f64, turn: f64, dt: f64| {
            (ahead * (1.0 + scale[0]) + slip[0] * dt, turn * (1.0 + scale[1]) + veer * ahead + slip[1] * dt)
        };
        let step = step.compose(&state.pose);
        let ((ahead, turn), (v, w)) =
            (measure(step.position.x, step.yaw, dt), measure(state.twist.v, state.twist.w, 1.0));
        let pose = self.odometry.pose.compose(&Pose::new(ahead, step.position.y, turn));
        self.odometry = State { pose, twist: Twist { v, w } };

        let moved = self.corrected_at.inverse().compose(&pose);
        if moved.position.norm() > UPDATE[0] || moved.yaw.abs() > UPDATE[1] {
            for (error, deviation) in self.error.iter_mut().zip([localiser[0], localiser[0], localiser[1]]) {
                *error = PERSISTENCE * *error + normal(deviation * (1.0 - PERSISTENCE.powi(2)).sqrt());
            }
            let [x, y, yaw] = self.error;
            let believed =
                Pose { position: state.pose.position + Point::new(x, y), yaw: state.pose.yaw + yaw };
            (self.odom_in_map, self.corrected_at) = (believed.compose(&pose.inverse()), pose);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odometry_runs_off_by_its_scale_and_the_localiser_keeps_its_stated_error() {
        let drift = Drift { scale: [0.02, 0.0], localiser: [0.04, 0.0], ..Drift::default() };
        let mut localiser = Localiser::new(Pose::default(), drift, 1);
        let squares = (1..=80_000).map(|step| {
            let pose = Pose::new(f64::from(step) * 0.025, 0.0, 0.0);
            localiser.follow(&State { pose, twist: Twist { v: 1.0, w: 0.0 } }, 0.025);
            localiser.odom_in_map.compose(&localiser.odometry.pose).position.y.powi(2)
        });
        assert!(((squares.sum::<f64>() / 80_000.0).sqrt() - 0.04).abs() < 0.005);
        assert!((localiser.odometry.pose.position.x - 2040.0).abs() < 1e-6);
    }
}
