//! A plain stand-in for a robot's point clouds: the laser's returns at a height that marks, and the floor before them.

use crate::{
    config::Config,
    map::{Cloud, Scan},
};
use nalgebra::{Isometry3, Point3, Vector3};

/// The floor is seen this far off, or at half the range of a return that is nearer, m.
const FLOOR_RANGE: f64 = 2.0;

pub(super) fn of(scan: &Scan, sensor: usize, config: &Config) -> Cloud {
    let (origin, height) = (scan.mount.translation.vector, (config.cloud.floor + config.robot.height) / 2.0);
    let mut points = Vec::new();
    for (beam, range) in scan.ranges.iter().map(|range| f64::from(*range)).enumerate() {
        let (sin, cos) = (scan.angle_min + scan.angle_increment * beam as f64).sin_cos();
        let way = (scan.mount * Point3::new(cos, sin, 0.0)).coords - origin;
        let range = Some(range).filter(|range| (scan.range_min..scan.range_max).contains(range));
        let floor =
            way * range.map_or(FLOOR_RANGE, |range| FLOOR_RANGE.min(range / 2.0)) - Vector3::z() * height;
        points.extend(range.map(|range| way * range).into_iter().chain([floor]).map(Vector3::cast));
    }
    Cloud { stamp: scan.stamp, sensor, mount: Isometry3::translation(origin.x, origin.y, height), points }
}
