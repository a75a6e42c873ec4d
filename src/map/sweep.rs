//! A scan laid on the floor: where its beams ended, and how far each saw clear.

use super::Fan;
use crate::geometry::{Point, Pose};

/// No cluster bridges a gap this wide, so a ring of returns may be opened there, m.
const OPENING: f64 = 0.3;
/// Lasers whose heights differ by less than this see the same things, m.
const SAME_LEVEL: f64 = 0.03;

/// What one beam says, once the scan has been cleaned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Beam {
    /// It met a surface at this range.
    Hit(f32),
    /// It met something that at most one beam beside it met: a thin leg, or nothing real.
    Lone(f32),
    /// It met nothing up to this range, and says nothing of what lies beyond. A miss is infinite.
    Clear(f32),
}

impl Beam {
    /// It says nothing either way.
    pub const BLIND: Self = Self::Clear(0.0);

    /// How far it saw clear.
    pub fn reach(self) -> f32 {
        let (Self::Hit(reach) | Self::Lone(reach) | Self::Clear(reach)) = self;
        reach
    }
}

/// Where a beam met something.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub point: Point,
    pub range: f64,
    pub beam: usize,
    /// See [`Beam::Lone`].
    pub is_lone: bool,
    /// Whether the tracker has found it to be of something that moves.
    pub is_moving: bool,
}

/// A cleaned scan in a frame that is fixed to the floor.
#[derive(Default)]
pub struct Sweep {
    /// The number of the laser that made it.
    pub laser: usize,
    /// The time of the middle beam.
    pub stamp: f64,
    /// From one beam to the next, s; negative if the last was measured first.
    pub tick: f64,
    pub fan: Fan,
    /// The share of its returns that lie on those of an earlier scan. It is low where its pose is wrong.
    pub agreement: f64,
    /// The share of the returns from scenery that its laser has lately been losing. The tracker sets it.
    pub darkness: f64,
    /// Whether it shows the robot to have stood while odometry ran on.
    pub has_stood: bool,
    /// Of the laser, above the robot's origin, m.
    pub height: f64,
    /// Beyond this, returns are left out.
    pub range: f64,
    /// In the order of the beams. Those of a ring start at a gap, so that the seam parts nothing.
    pub hits: Vec<Hit>,
    /// How far each beam saw clear.
    reach: Vec<f32>,
}

impl Sweep {
    /// Lays `beams` along `fan`.
    pub fn project(&mut self, beams: &[Beam], fan: Fan, range: f64) {
        (self.fan, self.range) = (fan, range);
        self.reach.clear();
        self.reach.extend(beams.iter().map(|beam| beam.reach()));
        self.hits.clear();
        for ((beam, origin, direction), kind) in fan.rays(1).zip(beams) {
            let (at, is_lone) = (f64::from(kind.reach()), matches!(kind, Beam::Lone(_)));
            if at < range && !matches!(kind, Beam::Clear(_)) {
                self.hits.push(Hit {
                    point: origin + direction * at,
                    range: at,
                    beam,
                    is_lone,
                    is_moving: false,
                });
            }
        }
        let is_gap = |pair: &[Hit]| (pair[0].point - pair[1].point).norm() > OPENING;
        if fan.is_ring
            && let Some(gap) = self.hits.windows(2).position(is_gap)
        {
            self.hits.rotate_left(gap + 1);
        }
    }

    /// Whether its laser would meet what one at `height` does.
    pub fn is_level_with(&self, height: f64) -> bool {
        (self.height - height).abs() < SAME_LEVEL
    }

    /// Carries it from `frame` into its parent.
    pub fn transform(&mut self, frame: &Pose) {
        let carry = frame.transformer();
        self.hits.iter_mut().for_each(|hit| hit.point = carry(hit.point));
        self.fan = self.fan.transformed(frame);
    }

    /// How far beyond `point` the beams on both sides of it saw clear; `None` outside the field of view.
    pub fn sees_past(&self, point: Point) -> Option<f64> {
        let (beam, distance) = self.fan.locate(point);
        let first = (beam < self.fan.beams as f64).then_some(beam as usize)?;
        let reach = self.reach[first].min(self.reach[self.fan.beside(first, 1)?]);
        Some(self.range.min(reach.into()) - distance)
    }

    /// [`Self::sees_past`], by every beam that passes within `radius` of `point`.
    pub fn sees_round(&self, point: Point, radius: f64) -> Option<f64> {
        let (distance, reaches) = self.beams_round(point, radius)?;
        Some(reaches.fold(self.range, f64::min) - distance)
    }

    /// Whether the beams on both sides of `point` gave no return.
    pub fn is_dark_at(&self, point: Point) -> bool {
        self.beams_round(point, 0.0).is_some_and(|(_, mut reaches)| reaches.all(f64::is_infinite))
    }

    /// The range of `point`, and the reach of the beams beside it or within `radius` of it. A miss is infinite.
    #[inline]
    pub fn beams_round(&self, point: Point, radius: f64) -> Option<(f64, impl Iterator<Item = f64>)> {
        let (beam, distance) = self.fan.locate(point);
        let more = (radius / (distance.max(radius) * self.fan.spacing())) as isize;
        let beside = move |places| self.fan.beside(beam as usize, places);
        (beam < self.fan.beams as f64).then_some(()).and(beside(-more)).and(beside(1 + more))?;
        Some((distance, (-more..=1 + more).filter_map(beside).map(|beam| f64::from(self.reach[beam]))))
    }

    /// How far the beams just past `hit`, in the direction `outward`, saw clear; 0 if there are none.
    pub fn reach_beside(&self, hit: &Hit, outward: isize) -> f64 {
        // The very next beam may have been cut back to this hit's range, for being a dropout or veiled.
        let beside = (1..=3).filter_map(|places| self.fan.beside(hit.beam, places * outward));
        let mut reaches = beside.map(|beam| f64::from(self.reach[beam]));
        reaches.find(|reach| (reach - hit.range).abs() > 1e-6).unwrap_or_default().min(self.range)
    }

    /// When `hit` was measured, in seconds after the stamp.
    pub fn delay_of(&self, hit: &Hit) -> f64 {
        (hit.beam as f64 - self.fan.beams as f64 / 2.0) * self.tick
    }

    /// Copies as much of `other` as [`Self::sees_round`] needs.
    pub fn copy_reach_from(&mut self, other: &Self) {
        self.reach.clone_from(&other.reach);
        (self.stamp, self.fan, self.range, self.height) = (other.stamp, other.fan, other.range, other.height);
    }

    /// For about `count` beams, if they met something at any range: the origin, the direction and that range.
    pub fn returns(&self, count: usize) -> impl Iterator<Item = (Point, Point, f64)> {
        let rays = self.fan.rays(self.reach.len().div_ceil(count).max(1));
        rays.map(|(beam, origin, way)| (origin, way, f64::from(self.reach[beam])))
            .filter(|ray| ray.2.is_normal())
    }

    /// The end of the clear part of beams about `spacing` radians apart.
    pub fn rays(&self, spacing: f64) -> impl Iterator<Item = Point> {
        let rays = self.fan.rays(((spacing / self.fan.spacing()) as usize).max(1));
        rays.map(|(beam, origin, direction)| origin + direction * self.range.min(self.reach[beam].into()))
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::map::Scan;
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

    /// Takes every range as true.
    pub fn sweep(scan: &Scan) -> Sweep {
        let beam = |range: &f32| if *range > 0.0 { Beam::Hit(*range) } else { Beam::Clear(f32::INFINITY) };
        let mut sweep = Sweep { stamp: scan.stamp, ..Sweep::default() };
        sweep.project(
            &Vec::from_iter(scan.ranges.iter().map(beam)),
            Fan::new(scan, [Pose::default(); 3]),
            8.0,
        );
        sweep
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

    #[test]
    fn the_seam_of_a_ring_parts_nothing_and_hides_nothing() {
        let ranges = (0..360).map(|beam| if (5..355).contains(&beam) { 5.0 } else { 2.0 }).collect();
        let sweep = sweep(&Scan { angle_min: 0.0, ranges, ..scan(0.0, |_| 0.0) });
        assert!(sweep.hits[350..].iter().all(|hit| hit.range == 2.0));
        assert!((sweep.sees_round(Point::new(1.0, -0.005), 0.05).unwrap() - 1.0).abs() < 1e-3);
    }
}
