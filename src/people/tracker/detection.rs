//! Turns clusters into guesses at where a person's middle is, from a body or from a pair of legs.

use super::clusters::{Cluster, find_clusters};
use crate::{geometry::Point, map::Sweep};
use nalgebra::Matrix2;

/// A whole cluster narrower than this is a leg, m.
const LEG_WIDTH: f64 = 0.25;
/// A wider cluster is scenery, m.
const BODY_WIDTH: f64 = 0.75;
/// Returns that fit a circle this well are round, m.
const ROUND_MISFIT: f64 = 0.02;
/// The longest step, m.
pub const STRIDE: f64 = 0.65;

#[derive(Clone, Copy)]
pub struct Detection {
    pub centre: Point,
    pub covariance: Matrix2<f64>,
    pub radius: f64,
    /// Returns near each end of it, and in the middle.
    pub surface: [Point; 3],
    /// Whether it is a leg or two, whose middle swings about the person's own.
    pub is_legs: bool,
    /// Whether it is a clear arc of a body's size, as scenery seldom is.
    pub is_round: bool,
    /// Whether returns have lingered there.
    pub is_background: bool,
    pub is_taken: bool,
}

#[derive(Default)]
pub struct Detector {
    clusters: Vec<Cluster>,
    /// Narrow clusters, each with whether it is whole and whether it has found its pair.
    narrow: Vec<(Cluster, bool, bool)>,
}

impl Detector {
    /// A body that is partly hidden is taken to have this `radius`.
    pub fn detect(&mut self, sweep: &Sweep, radius: f64, detections: &mut Vec<Detection>) {
        find_clusters(sweep, &mut self.clusters);
        detections.clear();
        self.narrow.clear();
        for cluster in self.clusters.iter().filter(|cluster| cluster.last > cluster.first) {
            match width(sweep, cluster) {
                ..LEG_WIDTH => self.narrow.push((*cluster, cluster.is_cut == [false; 2], false)),
                ..BODY_WIDTH => detections.push(body(sweep, cluster, radius)),
                _ => (),
            }
        }
        for index in 0..self.narrow.len() {
            let (cluster, is_whole, is_paired) = self.narrow[index];
            let apart = |other: &Cluster| (middle(sweep, other) - middle(sweep, &cluster)).norm();
            // Legs lie next to each other in the scan, bar a glimpse of something between them.
            let others = self.narrow[index + 1..].iter_mut().take(3);
            let partners = others.filter(|(other, is_leg, is_paired)| {
                (is_whole || *is_leg) && !is_paired && apart(other) < STRIDE
            });
            match partners.min_by(|a, b| apart(&a.0).total_cmp(&apart(&b.0))) {
                _ if is_paired => (),
                Some((other, _, is_paired)) => {
                    *is_paired = true;
                    detections.push(legs(sweep, &cluster, other, 0.06, radius));
                }
                None if is_whole => detections.push(legs(sweep, &cluster, &cluster, 0.12, radius)),
                None => detections.push(body(sweep, &cluster, radius)),
            }
        }
    }
}

fn width(sweep: &Sweep, cluster: &Cluster) -> f64 {
    let (first, last) = (&sweep.hits[cluster.first], &sweep.hits[cluster.last]);
    (last.point - first.point).norm() + sweep.beam_spacing() * first.range
}

fn middle(sweep: &Sweep, cluster: &Cluster) -> Point {
    sweep.hits[cluster.first.midpoint(cluster.last)].point
}

fn legs(sweep: &Sweep, one: &Cluster, other: &Cluster, noise: f64, radius: f64) -> Detection {
    let [a, b] = [middle(sweep, one), middle(sweep, other)];
    let front = a.lerp(&b, 0.5);
    Detection {
        centre: front + (front - sweep.origin).normalize() * 0.05,
        covariance: Matrix2::identity() * noise * noise,
        radius,
        surface: [a, a, b],
        is_legs: true,
        is_round: false,
        is_background: false,
        is_taken: false,
    }
}

/// Fits a circle: across the line of sight from the ends that are whole, and along it from every return.
fn body(sweep: &Sweep, cluster: &Cluster, usual_radius: f64) -> Detection {
    let hits = &sweep.hits[cluster.first..=cluster.last];
    let (first, last) = (hits[0].point - sweep.origin, hits[hits.len() - 1].point - sweep.origin);
    let (half_beam, seen) = (sweep.beam_spacing() / 2.0, first.perp(&last).atan2(first.dot(&last)));
    let (angle, range) =
        (seen.abs() + 2.0 * half_beam, hits.iter().map(|hit| hit.range).sum::<f64>() / hits.len() as f64);
    // The returns lie on average a quarter of pi radii in front of the centre.
    let apparent = range * (angle / 2.0).sin() / (1.0 - std::f64::consts::FRAC_PI_4 * (angle / 2.0).sin());
    let radius = if cluster.is_cut == [false; 2] { apparent } else { apparent.max(usual_radius) };
    let half_angle = (radius / (range + std::f64::consts::FRAC_PI_4 * radius)).min(1.0).asin();
    let turn = match cluster.is_cut {
        [false, true] => half_angle - half_beam,
        [true, false] => seen.abs() + half_beam - half_angle,
        _ => seen.abs() / 2.0,
    };
    let along = nalgebra::Rotation2::new(turn * seen.signum()) * first.normalize();
    let depth =
        |offset: Point| offset.dot(&along) + (radius * radius - offset.perp(&along).powi(2)).max(0.0).sqrt();
    let depths = hits.iter().map(|hit| depth(hit.point - sweep.origin));
    let distance = depths.clone().sum::<f64>() / hits.len() as f64;
    let misfit = (depths.map(|depth| (depth - distance).powi(2)).sum::<f64>() / hits.len() as f64).sqrt();

    let hidden = radius - apparent;
    let noise_along = 0.01 + 0.5 * misfit + 0.2 * hidden;
    let noise_across =
        noise_along + half_beam * range + if cluster.is_cut == [true; 2] { hidden } else { 0.0 };
    let across = Point::new(-along.y, along.x);
    Detection {
        centre: sweep.origin + along * distance,
        covariance: along * along.transpose() * noise_along.powi(2)
            + across * across.transpose() * noise_across.powi(2),
        radius: radius.max(usual_radius),
        surface: [1, 4, 7].map(|eighth| hits[hits.len() * eighth / 8].point),
        is_legs: false,
        is_round: misfit < ROUND_MISFIT && hits.len() >= 4 && apparent > LEG_WIDTH / 2.0,
        is_background: false,
        is_taken: false,
    }
}
