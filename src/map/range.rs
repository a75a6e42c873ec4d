use anyhow::{Result, ensure};
use nalgebra::Isometry3;

/// One reading of a sonar or an infrared sensor.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// When it was taken.
    pub stamp: f64,
    /// Which of `range.topics` it came by, counting from 0.
    pub sensor: usize,
    /// The sensor's pose in the robot's frame. It looks along its x axis.
    pub mount: Isometry3<f64>,
    /// The full angle of its cone, rad.
    pub field_of_view: f64,
    /// The least range that it measures, m.
    pub min_range: f64,
    /// This range or a longer one is a miss, m.
    pub max_range: f64,
    /// m. Minus infinity is something too near to measure (REP 117).
    pub range: f64,
}

impl Range {
    /// The most such sensors that a robot may have.
    pub const MAX_SENSORS: usize = 32;

    /// Checks what a driver could have got wrong.
    pub fn validate(&self) -> Result<()> {
        let Self { field_of_view, min_range: min, max_range: max, .. } = *self;
        ensure!(self.sensor < Self::MAX_SENSORS, "there are more than {} range sensors", Self::MAX_SENSORS);
        ensure!(self.stamp.is_finite(), "the range's stamp is not finite");
        ensure!(
            (0.0..=3.2).contains(&field_of_view),
            "the field of view is {field_of_view}, not 0 to 3.2 rad"
        );
        ensure!(0.0 <= min && min <= max && min < 100.0, "the range's limits are absurd: {min} to {max}");
        let is_level = (self.mount.rotation * nalgebra::Vector3::x()).z.abs() < 0.5;
        ensure!(
            is_level && self.mount.translation.vector.norm() < 10.0,
            "the sensor is tilted over 30 degrees, as one for cliffs is, or over 10 m from the robot"
        );
        Ok(())
    }
}
