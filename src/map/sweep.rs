//! A scan laid on the floor: where its beams ended, and how far each saw clear.

use super::Scan;
use crate::geometry::{Footprint, Point, Pose};
use nalgebra::{Matrix2, Rotation2};
use std::f64::consts::TAU;

/// Neighbouring ranges this close lie on one surface, m.
const SAME_SURFACE: f32 = 0.05;

/// Where a beam met something.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub point: Point,
    pub range: f64,
    beam: usize,
}

/// A scan in the odometry frame.
#[derive(Default)]
pub struct Sweep {
    pub stamp: f64,
    /// Where the laser was.
    pub origin: Point,
    /// Beyond this, returns are left out.
    pub range: f64,
    /// In the order of the beams.
    pub hits: Vec<Hit>,
    /// How far each beam saw clear.
    reach: Vec<f32>,
    /// Each beam's direction in the laser's plane, kept while the angles stay the same.
    directions: Vec<Point>,
    angles: (f64, f64),
    /// Between the laser's plane and the floor. They mirror if the laser is upside down, and shorten if it is tilted.
    to_floor: Matrix2<f64>,
    to_laser: Matrix2<f64>,
}

impl Sweep {
    /// Takes a valid `scan`, made with the robot at `pose`.
    pub fn project(&mut self, scan: &Scan, pose: &Pose, footprint: &Footprint, range: f64) {
        if self.angles != (scan.angle_min, scan.angle_increment) || self.directions.len() != scan.ranges.len()
        {
            self.angles = (scan.angle_min, scan.angle_increment);
            let angles =
                (0..scan.ranges.len()).map(|beam| scan.angle_min + beam as f64 * scan.angle_increment);
            self.directions.clear();
            self.directions.extend(angles.map(|angle| Point::new(angle.cos(), angle.sin())));
        }
        let to_base = scan.mount.rotation.to_rotation_matrix().matrix().fixed_view::<2, 2>(0, 0).into_owned();
        let mount = scan.mount.translation.vector.xy();
        self.to_floor = Rotation2::new(pose.yaw).matrix() * to_base;
        self.to_laser = self.to_floor.try_inverse().unwrap_or_default();
        (self.stamp, self.origin, self.range) =
            (scan.stamp, pose.transform(mount), range.min(scan.range_max));

        self.hits.clear();
        self.reach.clear();
        let body = footprint.outer_radius() + mount.norm();
        for (beam, direction) in self.directions.iter().enumerate() {
            let reach = match measure(scan, beam) {
                Beam::Hit(at) if at < body && footprint.gap(mount + to_base * direction * at) < 0.0 => 0.0,
                Beam::Hit(at) if at < self.range => {
                    self.hits.push(Hit {
                        point: self.origin + self.to_floor * direction * at,
                        range: at,
                        beam,
                    });
                    at
                }
                Beam::Hit(_) | Beam::Clear => self.range,
                Beam::Blind => 0.0,
            };
            self.reach.push(reach as f32);
        }
    }

    /// How far beyond `point` the beams on both sides of it saw clear; `None` outside the field of view.
    pub fn sees_past(&self, point: Point) -> Option<f64> {
        self.sees_round(point, 0.0)
    }

    /// [`Self::sees_past`], by every beam that passes within `radius` of `point`.
    pub fn sees_round(&self, point: Point, radius: f64) -> Option<f64> {
        let (offset, (first, step)) = (self.to_laser * (point - self.origin), self.angles);
        let bearing = f64::from((offset.y as f32).atan2(offset.x as f32));
        let turned = (bearing - first) * step.signum();
        let beam = ((turned - TAU * (turned / TAU).floor()) / step.abs()) as usize;
        let distance = offset.norm();
        let more = (radius / (distance.max(radius) * step.abs())) as usize;
        let reaches = self.reach.get(beam.checked_sub(more)?..=beam.checked_add(1 + more)?)?;
        Some(f64::from(reaches.iter().copied().fold(f32::INFINITY, f32::min)) - distance)
    }

    /// How far the beams just past `hit`, in the direction `outward`, saw clear; 0 if there are none.
    pub fn reach_beside(&self, hit: &Hit, outward: isize) -> f64 {
        // The very next beam may be blind only for being a miss beside a hit.
        let beside =
            (1..=2).filter_map(|beams| self.reach.get(hit.beam.wrapping_add_signed(beams * outward)));
        beside.copied().find(|reach| *reach > 0.0).unwrap_or_default().into()
    }

    /// The angle between two beams.
    pub fn beam_spacing(&self) -> f64 {
        self.angles.1.abs()
    }

    /// Copies as much of `other` as [`Self::sees_round`] needs.
    pub fn copy_reach_from(&mut self, other: &Self) {
        self.reach.clone_from(&other.reach);
        (self.stamp, self.origin, self.angles, self.to_laser) =
            (other.stamp, other.origin, other.angles, other.to_laser);
    }

    /// The end of the clear part of beams about `spacing` radians apart.
    pub fn rays(&self, spacing: f64) -> impl Iterator<Item = Point> {
        let stride = ((spacing / self.angles.1.abs()) as usize).max(1);
        let beams = self.directions.iter().zip(&self.reach).step_by(stride);
        beams.map(|(direction, reach)| self.origin + self.to_floor * direction * f64::from(*reach))
    }
}

enum Beam {
    Hit(f64),
    Clear,
    /// It says nothing either way.
    Blind,
}

fn measure(scan: &Scan, beam: usize) -> Beam {
    // Drivers report a miss as infinity, NaN, 0, a tiny error code, or `range_max` itself.
    let is_hit = |range: f32| range > 0.0 && range >= scan.range_min as f32 && range < scan.range_max as f32;
    let range = scan.ranges[beam];
    let neighbours =
        [beam.wrapping_sub(1), beam + 1].map(|other| scan.ranges.get(other).copied().unwrap_or(f32::NAN));
    if is_hit(range) {
        // Averaging along a surface keeps noise from growing every obstacle by its worst sample.
        let is_smooth = neighbours.iter().all(|other| is_hit(*other) && (other - range).abs() < SAME_SURFACE);
        return Beam::Hit(
            if is_smooth { (range + neighbours[0] + neighbours[1]) / 3.0 } else { range }.into(),
        );
    }
    // Minus infinity means too near to measure (REP 117), and a miss beside a hit may be a dropout.
    if range == f32::NEG_INFINITY || neighbours.into_iter().any(is_hit) { Beam::Blind } else { Beam::Clear }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use nalgebra::{Isometry3, Vector3};
    use std::f64::consts::PI;

    /// A half circle of one-degree beams from a laser at the robot's centre.
    pub fn scan(stamp: f64, range_at: impl Fn(f64) -> f32) -> Scan {
        let ranges = (-90..=90).map(|degrees| range_at(f64::from(degrees).to_radians())).collect();
        let (angle_min, angle_increment) = (-PI / 2.0, PI / 180.0);
        Scan {
            stamp,
            angle_min,
            angle_increment,
            range_min: 0.06,
            range_max: 30.0,
            ranges,
            ..Scan::default()
        }
    }

    pub fn sweep(scan: &Scan) -> Sweep {
        let mut sweep = Sweep::default();
        sweep.project(scan, &Pose::default(), &Footprint::Round(0.25), 8.0);
        sweep
    }

    #[test]
    fn no_kind_of_miss_marks_an_obstacle() {
        for miss in [f32::INFINITY, f32::NAN, 0.0, 0.01, 5.6, -1.0] {
            let sweep = sweep(&Scan { range_max: 5.6f32.into(), ..scan(0.0, |_| miss) });
            assert!(sweep.hits.is_empty());
            assert!(sweep.sees_past(Point::new(2.0, 0.0)).unwrap() > 3.0);
        }
    }

    #[test]
    fn returns_from_the_robots_own_body_are_dropped() {
        let sweep = sweep(&scan(0.0, |_| 0.2));
        assert!(sweep.hits.is_empty() && sweep.sees_past(Point::new(1.0, 0.0)).unwrap() < 0.0);
    }

    #[test]
    fn the_mount_and_the_sign_of_the_increment_are_honoured() {
        let post = scan(0.0, |angle| if (angle - PI / 6.0).abs() < 1e-6 { 2.0 } else { f32::INFINITY });
        let turned = |axis: Vector3<f64>| Scan { mount: Isometry3::rotation(axis * PI), ..post.clone() };
        let clockwise = Scan { angle_min: PI / 2.0, angle_increment: -post.angle_increment, ..post.clone() };
        let (x, y) = (3f64.sqrt(), 1.0);
        for (scan, truth) in
            [(turned(Vector3::x()), [x, -y]), (turned(Vector3::z()), [-x, -y]), (clockwise, [x, -y])]
        {
            let sweep = sweep(&scan);
            assert!((sweep.hits[0].point - Point::from(truth)).norm() < 1e-6);
            assert!(sweep.sees_past(Point::from(truth) * 1.5).unwrap() < 0.0);
            assert_eq!(sweep.sees_past(-Point::from(truth)), None);
        }
    }
}
