use super::{Hardware, Walls, walls::Ray};
use crate::{
    geometry::{Disc, Point, Pose},
    map::Scan,
};
use nalgebra::Isometry3;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use rand_distr::StandardNormal;
use std::f64::consts::{PI, TAU};

const BEAMS: usize = 1081;
const ANGLE_MIN: f64 = -0.75 * PI;
const INCREMENT: f64 = 1.5 * PI / (BEAMS - 1) as f64;
const RANGE_MIN: f64 = 0.06;
const RANGE_MAX: f64 = 30.0;

/// A Hokuyo UTM-30LX: 270 degrees in quarter-degree steps, out to 30 m.
pub(super) struct Laser {
    offset: f64,
    noise: f64,
    rng: SmallRng,
    directions: Vec<Point>,
    ranges: Vec<f64>,
    rays: Vec<Ray>,
}

impl Laser {
    pub fn new(hardware: &Hardware, seed: u64) -> Self {
        let direction = |beam| Pose::new(0.0, 0.0, ANGLE_MIN + beam as f64 * INCREMENT).heading();
        Self {
            offset: hardware.laser_offset,
            noise: hardware.laser_noise,
            rng: SmallRng::seed_from_u64(seed),
            directions: (0..BEAMS).map(direction).collect(),
            ranges: vec![RANGE_MAX; BEAMS],
            rays: Vec::with_capacity(BEAMS),
        }
    }

    /// One sweep from a robot at `pose`. A beam that hits nothing reads infinity.
    pub fn scan(
        &mut self,
        stamp: f64,
        pose: &Pose,
        walls: Option<&Walls>,
        discs: impl Iterator<Item = Disc>,
    ) -> Scan {
        let laser = pose.compose(&Pose::new(self.offset, 0.0, 0.0));
        let to_laser = laser.inverse().transformer();
        self.ranges.fill(RANGE_MAX);
        discs.for_each(|disc| self.shade(to_laser(disc.centre), disc.radius));
        if let Some(walls) = walls {
            walls.cast(&laser, &self.directions, &mut self.ranges, &mut self.rays);
        }
        let measure = |range: &f64| match *range < RANGE_MAX {
            true => (range + self.noise * self.rng.sample::<f64, _>(StandardNormal)) as f32,
            false => f32::INFINITY,
        };
        Scan {
            stamp,
            mount: Isometry3::translation(self.offset, 0.0, 0.0),
            angle_min: ANGLE_MIN,
            angle_increment: INCREMENT,
            range_min: RANGE_MIN,
            range_max: RANGE_MAX,
            ranges: self.ranges.iter().map(measure).collect(),
            ..Scan::default()
        }
    }

    /// Shortens the beams that meet a disc, which is given in the laser's frame.
    fn shade(&mut self, centre: Point, radius: f64) {
        let tangent_squared = centre.norm_squared() - radius * radius;
        if tangent_squared <= 0.0 {
            return;
        }
        // The tangent of the half angle is cheap, and never less than the angle.
        let (bearing, spread) = (centre.y.atan2(centre.x), (radius / tangent_squared.sqrt()).min(PI / 2.0));
        let beam = |angle: f64| (((angle - ANGLE_MIN) / INCREMENT + 1.0) as usize).min(BEAMS);
        // A disc close behind shows at both ends of the sweep.
        for bearing in [bearing, bearing - TAU.copysign(bearing)] {
            let beams = beam(bearing - spread)..beam(bearing + spread);
            for (range, direction) in self.ranges[beams.clone()].iter_mut().zip(&self.directions[beams]) {
                let along = centre.dot(direction);
                let half_chord_squared = along * along - tangent_squared;
                if half_chord_squared >= 0.0 {
                    *range = range.min(along - half_chord_squared.sqrt());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sweep(noise: f64, discs: &[(f64, f64, f64)]) -> Vec<f32> {
        let hardware = Hardware { laser_offset: 0.1, laser_noise: noise, ..Hardware::default() };
        let discs = discs.iter().map(|&(x, y, radius)| Disc { centre: Point::new(x, y), radius });
        Laser::new(&hardware, 1).scan(0.0, &Pose::new(0.0, -0.1, PI / 2.0), None, discs).ranges
    }

    #[test]
    fn a_near_disc_hides_a_far_one_and_covers_its_analytic_angle() {
        let ranges = sweep(0.0, &[(0.0, 6.0, 0.2), (0.0, 2.0, 0.2)]);
        assert!((ranges[540] - 1.8).abs() < 1e-6);
        // asin(0.1) is 5.74 degrees, which holds 22 beams each side.
        assert_eq!(ranges.iter().filter(|range| range.is_finite()).count(), 45);
        assert!(ranges.iter().all(|range| *range < 2.0 || range.is_infinite()));
    }

    #[test]
    fn a_disc_close_behind_shows_at_both_ends() {
        let ranges = sweep(0.0, &[(0.0, -0.5, 0.45)]);
        assert!(ranges[0].is_finite() && ranges[1080].is_finite() && ranges[540].is_infinite());
    }

    #[test]
    fn noise_has_the_stated_deviation() {
        let disc = [(0.0, 1.1, 1.0)];
        let pairs = sweep(0.01, &disc).into_iter().zip(sweep(0.0, &disc));
        let squares: Vec<f32> = pairs.map(|(a, b)| (a - b).powi(2)).filter(|e| e.is_finite()).collect();
        assert!(((squares.iter().sum::<f32>() / squares.len() as f32).sqrt() - 0.01).abs() < 0.001);
    }
}
