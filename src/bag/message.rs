//! The types of message that are read, and the three that tracking needs.

use super::cdr::Cdr;
use crate::{geometry::Pose, map::Scan, tf::bare};
use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Scan,
    Odometry,
    Transforms,
    Grid,
    Twist,
    StampedTwist,
    Path,
    Polygon,
    People,
    Diagnostics,
}

pub enum Message {
    Scan(ScanMessage),
    Odometry(Transform),
    Transforms(Vec<Transform>),
    /// Of a kind that only the story reads.
    Other,
}

/// A scan, with what else its message says.
pub struct ScanMessage {
    pub frame: String,
    pub scan: Scan,
    pub time_increment: f64,
    /// When it was recorded.
    pub logged: f64,
}

/// The pose of `child` in `parent`.
pub struct Transform {
    pub stamp: f64,
    pub parent: String,
    pub child: String,
    pub pose: Isometry3<f64>,
}

impl Kind {
    pub fn named(type_name: &str) -> Option<Self> {
        match type_name {
            "sensor_msgs/msg/LaserScan" => Some(Self::Scan),
            "nav_msgs/msg/Odometry" => Some(Self::Odometry),
            "tf2_msgs/msg/TFMessage" => Some(Self::Transforms),
            "nav_msgs/msg/OccupancyGrid" => Some(Self::Grid),
            "geometry_msgs/msg/Twist" => Some(Self::Twist),
            "geometry_msgs/msg/TwistStamped" => Some(Self::StampedTwist),
            "nav_msgs/msg/Path" => Some(Self::Path),
            "geometry_msgs/msg/PolygonStamped" => Some(Self::Polygon),
            "heat_nav/msg/TrackedPeople" => Some(Self::People),
            "diagnostic_msgs/msg/DiagnosticArray" => Some(Self::Diagnostics),
            _ => None,
        }
    }

    /// `None` if the message is damaged.
    pub fn decode(self, bytes: &[u8]) -> Option<Message> {
        let cdr = &mut Cdr::new(bytes)?;
        match self {
            Self::Scan => scan(cdr),
            // Odometry begins with the very fields of a stamped transform.
            Self::Odometry => transform(cdr).map(Message::Odometry),
            Self::Transforms => cdr.sequence(transform).map(Message::Transforms),
            _ => Some(Message::Other),
        }
    }
}

pub fn header(cdr: &mut Cdr) -> Option<(f64, String)> {
    let stamp = f64::from(cdr.u32()?) + f64::from(cdr.u32()?) * 1e-9;
    Some((stamp, bare(&cdr.string()?).into()))
}

fn scan(cdr: &mut Cdr) -> Option<Message> {
    let (stamp, frame) = header(cdr)?;
    let mut next = || cdr.f32().map(f64::from);
    let [angle_min, _, angle_increment, time_increment, _, range_min, range_max] =
        [next()?, next()?, next()?, next()?, next()?, next()?, next()?];
    let ranges = cdr.sequence(Cdr::f32)?;
    let scan = Scan { stamp, angle_min, angle_increment, range_min, range_max, ranges, ..Scan::default() };
    scan.validate().is_ok().then_some(Message::Scan(ScanMessage {
        frame,
        scan,
        time_increment,
        logged: stamp,
    }))
}

fn transform(cdr: &mut Cdr) -> Option<Transform> {
    let ((stamp, parent), child) = (header(cdr)?, bare(&cdr.string()?).into());
    Some(Transform { stamp, parent, child, pose: isometry(cdr)? })
}

pub fn isometry(cdr: &mut Cdr) -> Option<Isometry3<f64>> {
    let translation = Vector3::from(cdr.plausible::<3>()?);
    let rotation = UnitQuaternion::try_new(Quaternion::from(cdr.plausible::<4>()?), 1e-3)?;
    Some(Isometry3::from_parts(translation.into(), rotation))
}

pub fn planar(pose: &Isometry3<f64>) -> Pose {
    Pose { position: pose.translation.vector.xy(), yaw: pose.rotation.euler_angles().2 }
}
