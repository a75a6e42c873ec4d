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
    /// How long the laser has had no sight of them, s; 0 for someone reported.
    pub hidden_for: f64,
}

impl Person {
    /// People found by the laser alone have ids from here up, or from higher up if an outside tracker uses these.
    pub const FIRST_LASER_ID: u64 = 1_000_000;
    /// The id of whom [a camera or a tag](crate::navigator::Navigator::set_beacon) has found.
    pub const BEACON_ID: u64 = Self::FIRST_LASER_ID - 1;
    /// The most people that one report may hold.
    pub const MAX_REPORTED: usize = 2000;

    /// Whether they are so slow that they occupy the place where they are.
    pub(crate) fn is_loitering(&self) -> bool {
        self.velocity.norm() < 0.2
    }

    /// One or two scans may miss someone in plain view.
    pub(crate) fn is_in_view(&self) -> bool {
        self.hidden_for < 0.12
    }

    /// Whether two sources that give these estimates mean one person.
    pub(crate) fn coincides_with(&self, other: &Self) -> bool {
        (self.position - other.position).norm() < 0.35
    }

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

    /// The estimate `dt` later, for someone whose acceleration is white noise of density `agility`, m²/s³.
    pub(crate) fn advanced(&self, dt: f64, agility: f64) -> Self {
        let per_axis = |matrix: Matrix2<f64>| matrix.kronecker(&Matrix2::identity());
        let motion = per_axis(Matrix2::new(1.0, dt, 0.0, 1.0));
        let noise = per_axis(Matrix2::new(dt * dt / 3.0, dt / 2.0, dt / 2.0, 1.0) * dt.abs() * agility);
        let covariance = motion * self.covariance * motion.transpose() + noise;
        Self { position: self.position + self.velocity * dt, covariance, ..*self }
    }

    /// Whether every number is finite and could belong to something that walks or rolls.
    pub fn is_plausible(&self) -> bool {
        Pose { position: self.position, yaw: 0.0 }.is_plausible()
            && self.velocity.norm() < 20.0
            && (0.0..5.0).contains(&self.radius)
            && self.covariance.iter().all(|entry| entry.is_finite())
    }
}
