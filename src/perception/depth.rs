//! What a depth camera or a 3D lidar sees: how far, by direction about the sensor in the robot's axes.

use super::{cadence::Cadence, repeats::Repeats};
use crate::{
    config::Config,
    geometry::{Footprint, Point, Pose, bearing},
    map::{Cloud, Scan},
};
use nalgebra::{Isometry3, Vector3};
use std::f64::consts::{PI, TAU};

/// Directions are gathered in bins, so many round and half as many up.
const BINS: usize = 360;
/// A ray sees past a mark if it passes within the first of it, and goes on for the second, m.
const PAST: (f64, f64) = (0.01, 0.1);
/// Nearer than this, a ray with no return may have met something too near to measure, m.
const TOO_NEAR: f64 = 1.0;
/// The floor seems to rise by up to this much a metre, as the robot pitches.
const PITCH: f64 = 0.015;
/// A robot that has strayed less than this has driven straight, m and rad together.
const STRAIGHT: f64 = 0.02;

/// A lower point shows that the floor has not been filtered out, m.
const FLOOR: f64 = 0.01;
/// Any camera sees at least this far to each side of its axis, rad.
const NARROWEST_VIEW: f64 = 0.4;
/// A cloud of obstacles alone is thinned, so its points count for so many bins to each side.
const THINNED: usize = 2;

/// What is known of a sensor whose clouds hold obstacles alone, as RTAB-Map's do. There, no point means free space.
struct Filtered {
    /// For each bearing: whether it is known to look there, and the range of the newest cloud's nearest point.
    view: [bool; BINS],
    nearest: [f64; BINS],
    /// The lowest and the highest of all its points so far, rad, and the least range, m.
    elevations: [f64; 2],
    least_range: f64,
}

#[derive(Clone, Copy)]
struct Bin {
    /// The least, over the ground, of the newest cloud's rays; infinite if none gave a return.
    range: f32,
    /// The lowest and the highest of the last rays that gave one, rad.
    elevations: [f32; 2],
}

/// Of one sensor.
pub struct Depth {
    pub cadence: Cadence,
    pub repeats: Repeats,
    /// The newest cloud's points that the robot could hit, in the robot's frame, each with its range.
    pub obstacles: Vec<(Vector3<f64>, f64)>,
    origin: Vector3<f64>,
    bins: Vec<Bin>,
    /// For each bearing: whether the newest cloud has a return there, if only of the floor. If not, it may be covered.
    is_in_view: [bool; BINS],
    /// `None` once a cloud has shown the floor, or a miss.
    filtered: Option<Filtered>,
}

impl Default for Depth {
    fn default() -> Self {
        let unseen = Bin { range: f32::INFINITY, elevations: [f32::INFINITY, f32::NEG_INFINITY] };
        let (bins, is_in_view) = (vec![unseen; BINS * BINS / 2], [false; BINS]);
        Self {
            cadence: Cadence::default(),
            repeats: Repeats::default(),
            obstacles: Vec::new(),
            origin: Vector3::zeros(),
            bins,
            is_in_view,
            filtered: Some(Filtered {
                view: is_in_view,
                nearest: [0.0; BINS],
                elevations: [0.0; 2],
                least_range: TOO_NEAR,
            }),
        }
    }
}

impl Depth {
    /// Takes a `cloud` of a robot at `pose`.
    pub fn update(&mut self, cloud: &Cloud, pose: &Pose, footprint: &Footprint, config: &Config) {
        self.cadence.note(cloud.stamp);
        // With no noise, only a straight drive past bare walls, or over bare floor, leaves a cloud the same.
        let should_differ = |first: &Pose| {
            let motion = first.inverse().compose(pose);
            let is_straight = motion.position.y.abs() + motion.yaw.abs() < STRAIGHT;
            self.obstacles.iter().any(|(point, _)| !is_straight || point.y.abs() < footprint.inner_radius())
        };
        self.repeats.judge(cloud.points.iter().map(|point| point.norm()), pose, should_differ);
        self.origin = cloud.mount.translation.vector;
        self.obstacles.clear();
        self.is_in_view.fill(false);
        self.bins.iter_mut().for_each(|bin| bin.range = f32::INFINITY);
        let (rotation, body) = (cloud.mount.rotation.to_rotation_matrix(), footprint.outer_radius());
        // Some drivers give a miss as the sensor's own place.
        let is_return = |point: &&Vector3<f32>| (1e-4..1e8).contains(&point.norm_squared());
        self.filtered.take_if(|_| !cloud.points.iter().all(|point| is_return(&point)));
        self.filtered.iter_mut().for_each(|filtered| filtered.begin(&cloud.mount));
        for ray in cloud.points.iter().filter(is_return) {
            let ray = rotation * ray.cast();
            let (point, (index, range, elevation)) = (self.origin + ray, locate(ray));
            self.filtered.take_if(|_| point.z < config.cloud.floor.min(FLOOR));
            self.filtered.iter_mut().for_each(|filtered| filtered.add(index % BINS, range, elevation));
            let (bin, elevation) = (&mut self.bins[index], elevation as f32);
            let [low, high] = if bin.range.is_finite() { bin.elevations } else { [elevation; 2] };
            *bin = Bin {
                range: bin.range.min(range as f32),
                elevations: [low.min(elevation), high.max(elevation)],
            };
            self.is_in_view[index % BINS] = true;
            let is_in_the_way = (config.cloud.floor + PITCH * range..config.robot.height).contains(&point.z);
            let is_body = || point.xy().norm() < body && footprint.gap(point.xy()) < 0.0;
            if is_in_the_way && range < config.cloud.range && !is_body() {
                self.obstacles.push((point, range));
            }
        }
        self.is_in_view = self.filtered.as_ref().map_or(self.is_in_view, |filtered| filtered.view);
    }

    /// Whether the newest cloud shows that nothing is at `point` of the robot's frame.
    ///
    /// Rays must have passed at its very height: those of a lidar go over and under a table top.
    pub fn sees_past(&self, point: Vector3<f64>) -> bool {
        let (index, range, elevation) = locate(point - self.origin);
        if let Some(filtered) = &self.filtered {
            return filtered.sees_past(index % BINS, range, elevation);
        }
        let slack = PAST.0 / range;
        // The nearest ray may lie in the bin above or below.
        let column = [index.wrapping_sub(BINS), index, index + BINS]
            .into_iter()
            .filter_map(|index| self.bins.get(index));
        let passing = column.filter(|Bin { elevations: [low, high], .. }| {
            (f64::from(*low) - slack..=f64::from(*high) + slack).contains(&elevation)
        });
        passing.map(|bin| bin.range).reduce(f32::min).is_some_and(|reach| {
            f64::from(reach) > range + PAST.1
                && (reach.is_finite() || range > TOO_NEAR && self.is_in_view[index % BINS])
        })
    }

    /// Fills `scan` with what a laser in the sensor's place would give, if it met obstacles at any height.
    pub fn flatten(&self, config: &Config, scan: &mut Scan) {
        let step = TAU / BINS as f64;
        (scan.stamp, scan.mount) =
            (self.cadence.stamp, Isometry3::translation(self.origin.x, self.origin.y, 0.0));
        (scan.angle_min, scan.angle_increment, scan.range_max) = (step / 2.0 - PI, step, config.cloud.range);
        scan.ranges.clear();
        scan.ranges.extend(
            self.is_in_view.map(|is_in_view| if is_in_view { f32::INFINITY } else { f32::NEG_INFINITY }),
        );
        for (point, range) in &self.obstacles {
            let nearest = &mut scan.ranges[locate(point - self.origin).0 % BINS];
            *nearest = nearest.abs().min(*range as f32);
        }
    }
}

impl Filtered {
    /// Takes the `mount` of a new cloud. A camera looks along z of its optical frame, and anything else along x.
    fn begin(&mut self, mount: &Isometry3<f64>) {
        let optical = mount.rotation * Vector3::z();
        let axis =
            if optical.z.abs() < optical.xy().norm() { optical } else { mount.rotation * Vector3::x() };
        let (middle, half) = (locate(axis).0 % BINS, (NARROWEST_VIEW / TAU * BINS as f64) as usize);
        round(middle, half).for_each(|bearing| self.view[bearing] = true);
        self.nearest.fill(f64::INFINITY);
    }

    fn add(&mut self, bearing: usize, range: f64, elevation: f64) {
        round(bearing, THINNED).for_each(|bearing| self.nearest[bearing] = self.nearest[bearing].min(range));
        self.elevations = [self.elevations[0].min(elevation), self.elevations[1].max(elevation)];
        (self.view[bearing], self.least_range) = (true, self.least_range.min(range));
    }

    fn sees_past(&self, bearing: usize, range: f64, elevation: f64) -> bool {
        self.view[bearing]
            && (self.elevations[0]..=self.elevations[1]).contains(&elevation)
            && (self.least_range..self.nearest[bearing] - PAST.1).contains(&range)
    }
}

/// The bearings within so many bins of `middle`.
fn round(middle: usize, reach: usize) -> impl Iterator<Item = usize> {
    (middle + BINS - reach..=middle + BINS + reach).map(|bearing| bearing % BINS)
}

/// The bin of a `ray`, its length over the ground, and its elevation.
fn locate(ray: Vector3<f64>) -> (usize, f64, f64) {
    let (range, bin) =
        (ray.xy().norm(), |angle: f64, count: usize| ((angle / TAU * BINS as f64) as usize).min(count - 1));
    let elevation = bearing(Point::new(range, ray.z));
    (bin(elevation + PI / 2.0, BINS / 2) * BINS + bin(bearing(ray.xy()) + PI, BINS), range, elevation)
}
