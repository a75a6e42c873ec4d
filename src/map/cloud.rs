use anyhow::{Result, ensure};
use nalgebra::{Isometry3, Vector3};

/// One frame of a depth camera or a 3D lidar.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cloud {
    /// When it was taken.
    pub stamp: f64,
    /// Which of `cloud.topics` it came by, counting from 0.
    pub sensor: usize,
    /// The sensor's pose in the robot's frame, whose origin is on the floor.
    pub mount: Isometry3<f64>,
    /// In the sensor's frame. Those that are not finite are left out.
    pub points: Vec<Vector3<f32>>,
}

impl Cloud {
    /// The most points that a cloud may have. A driver thins a larger one.
    pub const MAX_POINTS: usize = 1 << 20;
    /// The most such sensors that a robot may have.
    pub const MAX_SENSORS: usize = 8;

    /// Checks what a driver could have got wrong.
    pub fn validate(&self) -> Result<()> {
        let count = self.points.len();
        ensure!(
            count <= Self::MAX_POINTS,
            "the cloud has {count} points, over the limit of {}",
            Self::MAX_POINTS
        );
        ensure!(self.sensor < Self::MAX_SENSORS, "there are more than {} clouds", Self::MAX_SENSORS);
        ensure!(self.stamp.is_finite(), "the cloud's stamp is not finite");
        let is_near = self.mount.translation.vector.norm() < 10.0 && self.mount.rotation.norm().is_finite();
        ensure!(is_near, "the cloud's frame is over 10 m from the robot; it must be the sensor's own");
        Ok(())
    }
}
