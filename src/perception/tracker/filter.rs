//! A Kalman filter for a body that keeps its velocity, and two legs that swing about it.
//!
//! The legs are at the body's position plus and minus an offset, which is a damped oscillator. So one leg alone still
//! says where the body is, and its swing is not taken for the body's speed. x and y share one covariance.

use crate::geometry::Point;
use nalgebra::{Matrix2, Matrix4, Matrix4x2, RowVector4};
use std::f64::consts::TAU;

/// The spectral density of a walker's acceleration, m²/s³.
pub const AGILITY: f64 = 0.4;
/// The spread of the velocity of something just seen, m/s.
const FIRST_SPEED: f64 = 0.9;
/// The rate at which the velocity of scenery dies away, 1/s.
const SETTLING: f64 = 5.0;
/// Below this speed the way that it faces is less and less sure, m/s.
const SLOW: f64 = 0.2;
/// Nothing indoors is faster, m/s.
const TOP_SPEED: f64 = 4.0;
/// The spread of a leg's offset when standing, and what walking adds to it, m.
const STANCE: f64 = 0.09;
const SWING: f64 = 0.11;
/// At 1 m/s: strides a second, and how fast the phase is forgotten, 1/s.
const CADENCE: f64 = 0.85;
const DAMPING: f64 = 1.2;

/// One measured point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measurement {
    pub point: Point,
    /// Its standard deviation, m.
    pub noise: f64,
    /// Seconds after the filter's time.
    pub delay: f64,
    /// 1 or -1 for a leg, and 0 for the body's middle.
    pub side: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Filter {
    /// Rows: position, velocity, the legs' offset, and that offset a quarter of a stride on.
    state: Matrix4x2<f64>,
    covariance: Matrix4<f64>,
}

impl Filter {
    /// Of something that is somewhere round `place`.
    pub fn new(place: Point) -> Self {
        let (mut state, offset) = (Matrix4x2::zeros(), STANCE.hypot(SWING));
        state.set_row(0, &place.transpose());
        Self {
            state,
            covariance: Matrix4::from_diagonal(
                &[1.0, FIRST_SPEED, offset, offset].map(|spread| spread * spread).into(),
            ),
        }
    }

    pub fn position(&self) -> Point {
        self.state.row(0).transpose()
    }

    pub fn velocity(&self) -> Point {
        self.state.row(1).transpose()
    }

    /// Of position and velocity, along one axis.
    pub fn covariance(&self) -> Matrix2<f64> {
        self.covariance.fixed_view::<2, 2>(0, 0).into_owned()
    }

    pub fn halt(&mut self) {
        self.state.row_mut(1).fill(0.0);
    }

    /// The more `settled` it is, from 0 to 1, the sooner it comes to rest.
    pub fn predict(&mut self, dt: f64, settled: f64) {
        let pace = (self.velocity().norm_squared() + self.covariance.m22).sqrt().min(1.5);
        let (kept, (sin, cos)) = ((-DAMPING * pace * dt).exp(), (TAU * CADENCE * pace.sqrt() * dt).sin_cos());
        let (mut motion, mut noise) = (Matrix4::identity(), Matrix4::zeros());
        (motion.m12, motion.m22) = (dt, (-SETTLING * settled * dt).exp());
        motion.fixed_view_mut::<2, 2>(2, 2).copy_from(&(Matrix2::new(cos, sin, -sin, cos) * kept));
        noise
            .fixed_view_mut::<2, 2>(0, 0)
            .copy_from(&(Matrix2::new(dt * dt / 3.0, dt / 2.0, dt / 2.0, 1.0) * dt * AGILITY));
        noise.m33 = (STANCE.powi(2) + (SWING * pace).powi(2)) * (1.0 - kept * kept);
        noise.m44 = noise.m33;
        // Legs swing along the way, and keep their places across it. The covariance does not tell the two apart.
        let way = self.velocity() / self.velocity().norm().max(SLOW);
        let across = self.state * (Matrix2::identity() - way * way.transpose());
        self.state = motion * (self.state - across);
        let mut steady = motion;
        steady.fixed_view_mut::<2, 2>(2, 2).copy_from(&Matrix2::new(1.0, 0.0, 0.0, 0.0));
        self.state += steady * across;
        self.covariance = motion * self.covariance * motion.transpose() + noise;
    }

    /// Takes `measurement`, and returns the density that it had, 1/m².
    pub fn correct(&mut self, measurement: &Measurement) -> f64 {
        let model = RowVector4::new(1.0, measurement.delay, measurement.side, 0.0);
        let (offset, shared) =
            (measurement.point.transpose() - model * self.state, self.covariance * model.transpose());
        let spread = (model * shared).x + measurement.noise.powi(2);
        self.state += shared * offset / spread;
        self.covariance -= shared * shared.transpose() / spread;
        self.state.set_row(1, &self.velocity().cap_magnitude(TOP_SPEED).transpose());
        // Student's t with 6 degrees of freedom, since people turn sharply now and then.
        (1.0 + offset.norm_squared() / (6.0 * spread)).powi(-4) / (TAU * spread)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_swinging_leg_gives_the_bodys_velocity() {
        let mut filter = Filter::new(Point::zeros());
        for step in 0..120 {
            // The leg's own speed swings between 0 and 2.4 m/s.
            let time = f64::from(step) * 0.05;
            let point = Point::new(1.2 * time + 0.21 * (5.7 * time).sin(), 0.0);
            filter.predict(0.05, 0.0);
            filter.correct(&Measurement { point, noise: 0.025, delay: 0.0, side: 1.0 });
            assert!(time < 2.0 || (filter.velocity().x - 1.2).abs() < 0.2, "{filter:?} at {time} s");
        }
    }
}
