use crate::geometry::{Point, Pose};
use nalgebra::{Matrix2, Matrix4};

/// Someone's estimated state at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Person {
    /// The same for as long as they are tracked.
    pub id: u64,
    /// Of their middle.
    pub position: Point,
    /// m/s.
    pub velocity: Point,
    /// 0 if not known.
    pub radius: f64,
    /// Of (x, y, vx, vy); all zero if not known.
    pub covariance: Matrix4<f64>,
}

impl Person {
    /// The same person, carried from `frame` into its parent.
    pub fn transformed(&self, frame: &Pose) -> Self {
        let rotation = Matrix2::identity().kronecker(nalgebra::Rotation2::new(frame.yaw).matrix());
        Self {
            position: frame.transform(self.position),
            velocity: frame.rotate(self.velocity),
            covariance: rotation * self.covariance * rotation.transpose(),
            ..*self
        }
    }

    /// Whether every number is finite and could belong to something that walks or rolls.
    pub fn is_plausible(&self) -> bool {
        Pose { position: self.position, yaw: 0.0 }.is_plausible()
            && self.velocity.norm() < 20.0
            && (0.0..5.0).contains(&self.radius)
            && self.covariance.iter().all(|entry| entry.is_finite())
    }
}
