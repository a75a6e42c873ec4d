//! Where each beam of a scan lay, for a laser that moved steadily while it swept.

use super::Scan;
use crate::geometry::{Point, Pose, bearing, wrap_angle};
use nalgebra::{Matrix2, Rotation2};
use std::f64::consts::{PI, TAU};

/// A change of bearing under this is taken to first order, which errs by under 0.001 rad.
const SMALL_ANGLE: f64 = 0.04;

/// The beams of one scan, seen from above.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fan {
    /// Where the laser was at the middle beam.
    pub origin: Point,
    /// Whether the last beam lies beside the first.
    pub is_ring: bool,
    pub beams: usize,
    /// How far the laser moved from one beam to the next.
    travel: Point,
    /// The first beam's angle and the step to the next, as the robot's turning has stretched them.
    first: f64,
    step: f64,
    /// Between the laser's plane and the floor. They mirror if the laser is upside down, and shorten if it is tilted.
    to_floor: Matrix2<f64>,
    to_laser: Matrix2<f64>,
}

impl Fan {
    /// Takes a valid `scan`, and the robot's poses at its first, middle and last beam.
    pub fn new(scan: &Scan, [start, middle, end]: [Pose; 3]) -> Self {
        let to_base = scan.mount.rotation.to_rotation_matrix().matrix().fixed_view::<2, 2>(0, 0).into_owned();
        let (mount, steps) = (scan.mount.translation.vector.xy(), (scan.ranges.len() - 1) as f64);
        let [before, after] = [start, end].map(|pose| wrap_angle(pose.yaw - middle.yaw));
        // Simpson's rule gives the mean heading, which fits a changing turn rate best.
        let to_floor = Rotation2::new(middle.yaw + (before + after) / 6.0).matrix() * to_base;
        let most = (scan.angle_increment * steps).abs() / 2.0;
        let turn = ((after - before) * to_base.determinant().signum()).clamp(-most, most);
        Self {
            origin: middle.transform(mount),
            is_ring: scan.is_ring(),
            beams: scan.ranges.len(),
            travel: (end.transform(mount) - start.transform(mount)) / steps,
            first: wrap_angle(scan.angle_min - turn / 2.0),
            step: scan.angle_increment + turn / steps,
            to_floor,
            to_laser: to_floor.try_inverse().unwrap_or_default(),
        }
    }

    /// The same, carried from `frame` into its parent.
    pub fn transformed(&self, frame: &Pose) -> Self {
        let rotation = *Rotation2::new(frame.yaw).matrix();
        Self {
            origin: frame.transform(self.origin),
            travel: rotation * self.travel,
            to_floor: rotation * self.to_floor,
            to_laser: self.to_laser * rotation.transpose(),
            ..*self
        }
    }

    /// The angle between two beams.
    pub fn spacing(&self) -> f64 {
        self.step.abs()
    }

    /// Every `stride`-th beam: its number, its start, and its step for each metre of range.
    pub fn rays(&self, stride: usize) -> impl Iterator<Item = (usize, Point, Point)> + use<> {
        let (fan, turn) = (*self, Rotation2::new(self.step * stride as f64));
        let mut next = Rotation2::new(self.first) * Point::x();
        (0..self.beams).step_by(stride).map(move |beam| {
            let direction = next;
            next = turn * next;
            (beam, fan.origin_of(beam as f64), fan.to_floor * direction)
        })
    }

    /// The beam through `point`, with a fraction, and the range along it. Outside the fan the beam is too high.
    #[inline]
    pub fn locate(&self, point: Point) -> (f64, f64) {
        let (per_radian, offset) = (self.step.recip(), self.to_laser * (point - self.origin));
        let beam_at = |angle: f64| {
            let beam = (angle - self.first) * per_radian;
            if beam < 0.0 { beam + TAU * per_radian.abs() } else { beam }
        };
        let (angle, squared) = (bearing(offset), offset.norm_squared());
        let beam = beam_at(angle);
        // Just before the first beam, the number has wrapped round.
        let is_before = beam > (self.beams as f64).midpoint(TAU * per_radian.abs());
        let origin = self.origin_of(if is_before { 0.0 } else { beam.min(self.beams as f64) });
        let moved = self.to_laser * (point - origin);
        // Mostly the laser has moved so little that the change of bearing is its own sine.
        let is_small = (moved - offset).norm_squared() < SMALL_ANGLE * SMALL_ANGLE * squared;
        let angle = if is_small && angle.abs() < PI - 2.0 * SMALL_ANGLE {
            angle + offset.perp(&moved) / squared
        } else {
            bearing(moved)
        };
        (beam_at(angle), moved.norm())
    }

    /// The beam so many places on from `beam`, across the seam of a ring.
    pub fn beside(&self, beam: usize, places: isize) -> Option<usize> {
        let other = beam as isize + places;
        match (0..self.beams as isize).contains(&other) {
            true => Some(other as usize),
            false => self.is_ring.then(|| other.rem_euclid(self.beams as isize) as usize),
        }
    }

    fn origin_of(&self, beam: f64) -> Point {
        self.origin + self.travel * (beam - (self.beams as f64 - 1.0) / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::test_scans::scan;
    use nalgebra::{Isometry3, Vector3};
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn beams_lie_where_each_ones_own_pose_puts_them_and_are_found_again() {
        let mut rng = SmallRng::seed_from_u64(8);
        for _ in 0..50 {
            let roll = if rng.random() { std::f64::consts::PI } else { 0.0 };
            let mount =
                Isometry3::new(Vector3::new(0.1, 0.05, 0.2), Vector3::z() * rng.random_range(-3.0..3.0))
                    * Isometry3::rotation(Vector3::x() * roll);
            let (scan, turn) = (Scan { mount, ..scan(0.0, |_| 2.0) }, rng.random_range(-0.2..0.2));
            let pose = |share: f64| Pose::new(3.0 + 0.1 * share, 1.0, 3.1 + turn * share);
            let fan = Fan::new(&scan, [0.0, 0.5, 1.0].map(pose));
            for (beam, origin, direction) in fan.rays(7).skip(1) {
                let angle = scan.angle_min + beam as f64 * scan.angle_increment;
                let local = mount * nalgebra::Point3::new(2.0 * angle.cos(), 2.0 * angle.sin(), 0.0);
                let truth = pose(beam as f64 / 180.0).transform(local.coords.xy());
                assert!((origin + direction * 2.0 - truth).norm() < 2e-3);
                let (found, range) = fan.locate(truth);
                assert!((found - beam as f64).abs() < 0.3 && (range - 2.0).abs() < 5e-3);
            }
        }
    }
}
