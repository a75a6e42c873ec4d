//! A laser's motion from its scans alone: point-to-line ICP (Censi 2008) against a key scan.

use crate::geometry::{Point, Pose};
use nalgebra::{Matrix3, Vector3};

/// Points are thinned to this spacing, m, and to this number.
const SPACING: f64 = 0.06;
const MAX_POINTS: usize = 600;
/// The scale of the robust kernel in each round, m. A wide one finds the fit, and a narrow one ignores people.
const SCALES: [f64; 12] = [0.4, 0.3, 0.2, 0.15, 0.1, 0.07, 0.05, 0.04, 0.03, 0.02, 0.02, 0.02];
/// A new key scan is taken after this much travel, m, or turning, rad.
const KEY_STEP: f64 = 0.2;

#[derive(Default)]
pub struct Matcher {
    pose: Pose,
    last_step: Pose,
    key_pose: Pose,
    /// Points on the key scan's straight stretches, with their normals.
    key: Vec<(Point, Point)>,
}

impl Matcher {
    /// The pose from which `returns`, in the robot's frame and the order of the beams, were seen.
    pub fn locate(&mut self, returns: impl Iterator<Item = Point>) -> Pose {
        let mut points: Vec<_> = returns.collect();
        points.dedup_by(|next, kept| (*next - *kept).norm() < SPACING);
        let points: Vec<_> =
            points.iter().copied().step_by(points.len().div_ceil(MAX_POINTS).max(1)).collect();
        let guess = self.pose.compose(&self.last_step);
        let pose = SCALES.iter().fold(guess, |pose, scale| self.improve(pose, &points, *scale));
        (self.last_step, self.pose) = (self.pose.inverse().compose(&pose), pose);

        let travel = self.key_pose.inverse().compose(&pose);
        if self.key.len() < 10 || travel.position.norm().max(travel.yaw.abs()) > KEY_STEP {
            let line = |run: &[Point]| {
                let along = (run[2] - run[0]).try_normalize(1e-6)?;
                let is_straight =
                    along.perp(&(run[1] - run[0])).abs() < 0.03 && (run[2] - run[0]).norm() < 0.5;
                is_straight.then(|| (pose.transform(run[1]), pose.rotate(Point::new(-along.y, along.x))))
            };
            (self.key_pose, self.key) = (pose, points.windows(3).filter_map(line).collect());
        }
        pose
    }

    /// One Gauss-Newton step. The damping keeps the guess along a bare corridor.
    fn improve(&self, pose: Pose, points: &[Point], scale: f64) -> Pose {
        let (mut hessian, mut gradient) = (Matrix3::identity() * 0.5, Vector3::zeros());
        for point in points.iter().copied().map(pose.transformer()) {
            let apart = self.key.iter().map(|line| ((line.0 - point).norm_squared(), line));
            let nearest = apart
                .filter(|(apart, _)| *apart < (0.1 + 2.0 * scale).powi(2))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, (place, normal))) = nearest else { continue };
            let error = normal.dot(&(point - place));
            let slope = Vector3::new(normal.x, normal.y, (point - pose.position).perp(normal));
            let weight = (1.0 + (error / scale).powi(2)).powi(-2);
            hessian += slope * slope.transpose() * weight;
            gradient += slope * error * weight;
        }
        let step = -hessian.try_inverse().unwrap_or_default() * gradient;
        Pose { position: pose.position + step.xy(), yaw: pose.yaw + step.z }
    }
}
