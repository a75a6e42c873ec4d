//! ROS messages to and from the library's types.

use crate::geometry::{Point, Pose, Twist};
use crate::map::{Lattice, OccupancyGrid, Scan};
use crate::people::Person;
use crate::tf::bare;
use anyhow::{Result, ensure};
use nalgebra::{Isometry3, Matrix4, Quaternion, Translation3, UnitQuaternion, Vector3};
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg as geometry;
use r2r::heat_nav::msg::TrackedPerson;
use r2r::nav_msgs::msg as nav;
use r2r::sensor_msgs::msg::LaserScan;
use r2r::std_msgs::msg::Header;

pub(super) fn seconds(stamp: &Time) -> f64 {
    f64::from(stamp.sec) + f64::from(stamp.nanosec) * 1e-9
}

pub(super) fn time_message(seconds: f64) -> Time {
    Time { sec: seconds as i32, nanosec: (seconds.fract() * 1e9) as u32 }
}

#[cfg(has_nav2_msgs)]
pub(super) fn duration_seconds(duration: &r2r::builtin_interfaces::msg::Duration) -> f64 {
    seconds(&Time { sec: duration.sec, nanosec: duration.nanosec })
}

#[cfg(has_nav2_msgs)]
pub(super) fn duration_message(seconds: f64) -> r2r::builtin_interfaces::msg::Duration {
    let Time { sec, nanosec } = time_message(seconds.max(0.0));
    r2r::builtin_interfaces::msg::Duration { sec, nanosec }
}

pub(super) fn header(frame: &str, seconds: f64) -> Header {
    Header { stamp: time_message(seconds), frame_id: frame.into() }
}

/// A rotation. The all-zero quaternion of a message that was never filled in means none.
fn rotation(q: &geometry::Quaternion) -> UnitQuaternion<f64> {
    let quaternion = Quaternion::new(q.w, q.x, q.y, q.z);
    if quaternion.norm() < 1e-6 {
        UnitQuaternion::identity()
    } else if quaternion.norm().is_infinite() {
        // Dividing by that norm would give zeros, which pass for a number.
        UnitQuaternion::new_unchecked(quaternion * f64::NAN)
    } else {
        UnitQuaternion::new_normalize(quaternion)
    }
}

/// A transform, unless it holds a number that is not finite.
pub(super) fn isometry(message: &geometry::Transform) -> Option<Isometry3<f64>> {
    let geometry::Vector3 { x, y, z } = message.translation;
    let rotation = rotation(&message.rotation);
    let is_finite = [x, y, z].iter().chain(&rotation.coords).all(|number| number.is_finite());
    is_finite.then(|| Isometry3::from_parts(Translation3::new(x, y, z), rotation))
}

pub(super) fn transform_message(transform: &Isometry3<f64>) -> geometry::Transform {
    let (place, q) = (transform.translation, transform.rotation);
    geometry::Transform {
        translation: geometry::Vector3 { x: place.x, y: place.y, z: place.z },
        rotation: geometry::Quaternion { x: q.i, y: q.j, z: q.k, w: q.w },
    }
}

/// A transform's shadow on the ground.
pub(super) fn planar(transform: &Isometry3<f64>) -> Pose {
    let ahead = transform.rotation * Vector3::x();
    Pose::new(transform.translation.x, transform.translation.y, ahead.y.atan2(ahead.x))
}

pub(super) fn spatial(pose: &Pose) -> Isometry3<f64> {
    Isometry3::new(pose.position.push(0.0), Vector3::z() * pose.yaw)
}

/// A pose in space, which may be implausible.
pub(super) fn placement(message: &geometry::Pose) -> Isometry3<f64> {
    let geometry::Point { x, y, z } = message.position;
    Isometry3::from_parts(Translation3::new(x, y, z), rotation(&message.orientation))
}

pub(super) fn pose(message: &geometry::Pose) -> Pose {
    planar(&placement(message))
}

pub(super) fn pose_message(pose: &Pose) -> geometry::Pose {
    geometry::Pose {
        position: point_message(pose.position),
        orientation: transform_message(&spatial(pose)).rotation,
    }
}

pub(super) fn point_message(point: Point) -> geometry::Point {
    geometry::Point { x: point.x, y: point.y, z: 0.0 }
}

/// A point as a pose that is not turned, so that it can be placed as goals are.
pub(super) fn point_as_pose(message: geometry::PointStamped) -> geometry::PoseStamped {
    let pose = geometry::Pose { position: message.point, ..Default::default() };
    geometry::PoseStamped { header: message.header, pose }
}

pub(super) fn twist(message: &geometry::Twist) -> Twist {
    Twist { v: message.linear.x, w: message.angular.z }
}

pub(super) fn twist_message(twist: Twist) -> geometry::Twist {
    let mut message = geometry::Twist::default();
    (message.linear.x, message.angular.z) = (twist.v, twist.w);
    message
}

pub(super) fn grid(message: nav::OccupancyGrid) -> OccupancyGrid {
    let info = message.info;
    let lattice = Lattice {
        origin: pose(&info.origin),
        resolution: info.resolution.into(),
        width: info.width as usize,
        height: info.height as usize,
    };
    OccupancyGrid { lattice, cells: message.data }
}

/// A map or a mask, which must be in the map's frame or name none.
pub(super) fn grid_in(map_frame: &str, message: nav::OccupancyGrid) -> Result<OccupancyGrid> {
    let (frame, expected) = (bare(&message.header.frame_id), bare(map_frame));
    ensure!(frame.is_empty() || frame == expected, "its frame is '{frame}', but frames.map is '{expected}'");
    Ok(grid(message))
}

pub(super) fn grid_message(header: Header, grid: OccupancyGrid) -> nav::OccupancyGrid {
    let Lattice { origin, resolution, width, height } = grid.lattice;
    let info = nav::MapMetaData {
        map_load_time: header.stamp.clone(),
        resolution: resolution as f32,
        width: width as u32,
        height: height as u32,
        origin: pose_message(&origin),
    };
    nav::OccupancyGrid { header, info, data: grid.cells }
}

pub(super) fn scan(message: LaserScan, laser: usize, mount: Isometry3<f64>) -> Scan {
    Scan {
        stamp: seconds(&message.header.stamp),
        laser,
        mount,
        angle_min: message.angle_min.into(),
        angle_increment: message.angle_increment.into(),
        range_min: message.range_min.into(),
        range_max: message.range_max.into(),
        ranges: message.ranges,
    }
}

pub(super) fn scan_message(header: Header, scan: &Scan) -> LaserScan {
    let sweep = scan.angle_increment * scan.ranges.len().saturating_sub(1) as f64;
    LaserScan {
        header,
        angle_min: scan.angle_min as f32,
        angle_max: (scan.angle_min + sweep) as f32,
        angle_increment: scan.angle_increment as f32,
        range_min: scan.range_min as f32,
        range_max: scan.range_max as f32,
        ranges: scan.ranges.clone(),
        ..Default::default()
    }
}

pub(super) fn person(message: &TrackedPerson) -> Person {
    let entry =
        |row: usize, column: usize| message.covariance.get(4 * row + column).copied().unwrap_or_default();
    Person {
        id: message.id,
        position: Point::new(message.position.x, message.position.y),
        velocity: Point::new(message.velocity.x, message.velocity.y),
        radius: message.radius,
        covariance: Matrix4::from_fn(entry),
        hidden_for: 0.0,
    }
}

pub(super) fn person_message(person: &Person) -> TrackedPerson {
    TrackedPerson {
        id: person.id,
        position: point_message(person.position),
        velocity: geometry::Vector3 { x: person.velocity.x, y: person.velocity.y, z: 0.0 },
        radius: person.radius,
        covariance: person.covariance.transpose().as_slice().to_vec(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quaternion_is_normalised_and_an_empty_one_is_no_turn() {
        let turned = |z, w| {
            let orientation = geometry::Quaternion { x: 0.0, y: 0.0, z, w };
            pose(&geometry::Pose { orientation, ..Default::default() })
        };
        assert!((turned(3.0, 3.0).yaw - std::f64::consts::FRAC_PI_2).abs() < 1e-12);
        assert_eq!(turned(0.0, 0.0).yaw, 0.0);
        assert!(!turned(f64::NAN, 1.0).is_plausible() && !turned(1e200, 1.0).is_plausible());
    }

    #[test]
    fn a_transform_that_is_not_finite_is_refused() {
        let mut message = transform_message(&spatial(&Pose::new(1.0, 2.0, 3.0)));
        assert!((planar(&isometry(&message).unwrap()).yaw - 3.0).abs() < 1e-12);
        message.rotation.x = f64::INFINITY;
        assert_eq!(isometry(&message), None);
    }

    #[test]
    fn covariance_travels_row_by_row() {
        let message = TrackedPerson { covariance: (0..16).map(f64::from).collect(), ..Default::default() };
        assert_eq!(person(&message).covariance[(0, 1)], 1.0);
        assert_eq!(person_message(&person(&message)), message);
    }
}
