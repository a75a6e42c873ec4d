use anyhow::{Result, ensure};
use nalgebra::Isometry3;

/// One sweep of a laser, as its driver reports it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scan {
    /// When it was taken.
    pub stamp: f64,
    /// Which laser took it, counting from 0.
    pub laser: usize,
    /// The laser's pose in the robot's frame. It may be upside down or face backward.
    pub mount: Isometry3<f64>,
    /// The first beam's angle about the laser's own z axis.
    pub angle_min: f64,
    /// From one beam to the next; negative if the laser counts clockwise.
    pub angle_increment: f64,
    /// A shorter range is a miss.
    pub range_min: f64,
    /// This range or a longer one is a miss.
    pub range_max: f64,
    /// One a beam.
    pub ranges: Vec<f32>,
}

impl Scan {
    /// The most beams that a scan may have.
    pub const MAX_BEAMS: usize = 100_000;
    /// The most lasers that a robot may have.
    pub const MAX_LASERS: usize = 8;

    /// Whether it goes all the way round, so that its last beam lies beside its first.
    pub(crate) fn is_ring(&self) -> bool {
        self.angle_increment.abs() * (self.ranges.len() + 2) as f64 >= std::f64::consts::TAU
    }

    /// Checks what a driver could have got wrong.
    pub fn validate(&self) -> Result<()> {
        let (beams, step) = (self.ranges.len(), self.angle_increment.abs());
        ensure!((2..=Self::MAX_BEAMS).contains(&beams), "the scan has {beams} beams, not 2 to 100,000");
        ensure!(self.laser < Self::MAX_LASERS, "there are more than {} lasers", Self::MAX_LASERS);
        ensure!(self.stamp.is_finite(), "the scan's stamp is not finite");
        ensure!(
            self.angle_min.abs() < 100.0 && step > 1e-6 && step * (beams - 1) as f64 <= 7.0,
            "the scan's angles are absurd: {beams} beams from {} in steps of {}",
            self.angle_min,
            self.angle_increment
        );
        let (min, max) = (self.range_min, self.range_max);
        ensure!(min >= 0.0 && max > min, "the scan's range limits are absurd: {min} to {max}");
        let is_level = (self.mount.rotation * nalgebra::Vector3::z()).z.abs() > 0.5;
        ensure!(
            is_level && self.mount.translation.vector.norm() < 10.0,
            "the laser's mount is tilted over 60 degrees, or over 10 m from the robot"
        );
        Ok(())
    }
}
