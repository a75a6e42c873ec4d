//! Corrects a pose by its scan: point-to-line ICP (Censi 2008) against a key scan.

use crate::{
    geometry::{Point, Pose, bearing},
    map::Sweep,
};
use nalgebra::{Matrix3, Vector3};

/// Points are thinned to this spacing, m, and to this number.
const SPACING: f64 = 0.06;
const MAX_POINTS: usize = 300;
/// A narrower thing has no direction, and a wider gap parts two things, m.
const SMALL: f64 = 0.25;
/// The scale of the robust kernel ends at this, where it ignores people, and shrinks by this factor a round, m.
const FINEST: f64 = 0.025;
const SHRINK: f64 = 0.75;
/// What one point is trusted to, m. It is more than the noise, since the errors of neighbours go together.
const POINT_ERROR: f64 = 0.05;
/// If so many times fewer points match than usual, the pose is sought again with this doubt, m and rad. The result
/// must match so many times more, and that many times these points, lest one moving thing be taken for the scenery.
const MARKEDLY: f64 = 1.4;
const MISHAP: [f64; 2] = [0.15, 0.15];
const LEAST_MATCH: f64 = 25.0;
/// Less doubt than this means that the robot has not moved, m.
const AT_REST: f64 = 1e-4;
/// A new key scan is taken after this much travel, m, or turning, rad, and at this age, s.
const KEY_STEP: f64 = 0.3;
const KEY_AGE: f64 = 1.0;
/// Whether the robot has stood is asked once odometry claims this much since the key scan, m.
const CLAIMED: f64 = 0.1;
/// It has if so many points of surfaces that face it lie where they did, and so many times more than if it had driven.
const FACING_POINTS: f64 = 20.0;
const FAR_MORE: f64 = 3.0;

/// A point of the key scan.
struct Line {
    /// From the key scan's origin.
    bearing: f64,
    place: Point,
    /// `None` on a small thing, which is matched point to point.
    normal: Option<Point>,
}

#[derive(Default)]
pub struct Matcher {
    /// The share of the last scan's points that matched.
    pub agreement: f64,
    /// By bearing.
    key: Vec<Line>,
    key_origin: Point,
    key_pose: Pose,
    key_stamp: f64,
    points: Vec<Point>,
    /// How many points have lately matched.
    usual_match: f64,
}

impl Matcher {
    /// The transform that lays `sweep` on the key scan. Its pose has these standard deviations, m and rad.
    pub fn correction(&mut self, sweep: &Sweep, doubt: [f64; 2]) -> Pose {
        if self.key.is_empty() {
            return Pose::default();
        }
        self.thin(sweep);
        let stride = self.points.len().div_ceil(MAX_POINTS).max(1);
        let (mut correction, mut matched) = self.align(sweep.fan.origin, stride, doubt);
        // Wheels slip and stamps jitter, far beyond the usual error. But if the robot stands, it is the scene that moved.
        if doubt[0] > AT_REST && matched < self.usual_match / MARKEDLY {
            let (wide, better) = self.align(sweep.fan.origin, stride, MISHAP);
            if better > MARKEDLY * matched.max(LEAST_MATCH) {
                (correction, matched) = (wide, better);
            }
        }
        self.agreement = matched / self.points.len().max(1) as f64;
        self.usual_match += 0.3 * (matched - self.usual_match);
        correction
    }

    /// The transform that takes back all motion since the key scan, if the last scan shows that there was none.
    /// `correction` was found for that scan, whose `pose` is odometry's.
    ///
    /// The walls at the sides fit however far the wheels spin, so only the surfaces that face the robot count.
    pub fn standstill(&self, correction: &Pose, pose: &Pose) -> Option<Pose> {
        let way = (correction.transform(pose.position) - self.key_pose.position).try_normalize(CLAIMED)?;
        let stride = self.points.len().div_ceil(MAX_POINTS / 4).max(1);
        let facing = |transform: &Pose| {
            let points = self.points.iter().step_by(stride).copied().map(transform.transformer());
            let on_lines = points.filter_map(|point| {
                let line = self.nearest(point, SPACING)?;
                line.normal.filter(|normal| normal.dot(&(point - line.place)).abs() < FINEST)
            });
            on_lines.map(|normal| normal.dot(&way).powi(2)).sum::<f64>() * stride as f64
        };
        let back = self.key_pose.compose(&pose.inverse());
        let if_stood = facing(&back);
        (if_stood > FACING_POINTS && if_stood > FAR_MORE * facing(correction)).then_some(back)
    }

    /// Gauss-Newton steps about `pivot`. Also returns about how many points then lie on the key scan.
    fn align(&self, pivot: Point, stride: usize, doubt: [f64; 2]) -> (Pose, f64) {
        let doubts = Vector3::new(doubt[0], doubt[0], doubt[1]);
        let prior = Matrix3::from_diagonal(&doubts.map(|doubt| (POINT_ERROR / doubt.max(1e-9)).powi(2)));
        let about_pivot = |change: &Vector3<f64>| {
            Pose { position: pivot + change.xy(), yaw: change.z }
                .compose(&Pose { position: -pivot, yaw: 0.0 })
        };
        let widest = doubt[0] + 3.0 * doubt[1];
        let scales = std::iter::successors(Some(widest.min(0.5)), |scale| Some(scale * SHRINK));
        let (mut change, mut matched) = (Vector3::zeros(), 0.0);
        for scale in scales.take_while(|scale| *scale > FINEST).chain([FINEST; 2]) {
            let (mut hessian, mut gradient) = (prior, prior * change);
            matched = 0.0;
            for point in self.points.iter().step_by(stride).copied().map(about_pivot(&change).transformer()) {
                let Some(line) = self.nearest(point, SPACING + 2.0 * scale) else { continue };
                let offset = point - line.place;
                let normal = line.normal.unwrap_or_else(|| offset.try_normalize(1e-9).unwrap_or_default());
                let (error, slope) =
                    (normal.dot(&offset), Vector3::new(normal.x, normal.y, (point - pivot).perp(&normal)));
                let weight = (1.0 + (error / scale).powi(2)).powi(-2);
                hessian += slope * slope.transpose() * weight;
                gradient += slope * error * weight;
                matched += weight * stride as f64;
            }
            change -= hessian.try_inverse().unwrap_or_default() * gradient;
        }
        (about_pivot(&change), matched)
    }

    /// Makes `sweep`, taken from `pose`, the key scan if one is due.
    pub fn remember(&mut self, sweep: &Sweep, pose: &Pose) {
        let travel = self.key_pose.inverse().compose(pose);
        let is_near = travel.position.norm().max(travel.yaw.abs()) < KEY_STEP;
        if self.key.len() >= 10 && is_near && (sweep.stamp - self.key_stamp).abs() < KEY_AGE {
            return;
        }
        self.thin(sweep);
        (self.key_origin, self.key_pose, self.key_stamp) = (sweep.fan.origin, *pose, sweep.stamp);
        self.key.clear();
        for run in self.points.chunk_by(|a, b| (a - b).norm() < SMALL) {
            let line =
                |place: Point, normal| Line { bearing: bearing(place - sweep.fan.origin), place, normal };
            // Between parallel walls, only the small things tell how far the robot has gone.
            if run.iter().all(|point| (point - run[0]).norm() < SMALL) {
                self.key.extend(run.iter().map(|place| line(*place, None)));
                continue;
            }
            self.key.extend(run.windows(3).filter_map(|run| {
                let along = (run[2] - run[0]).try_normalize(1e-6)?;
                (along.perp(&(run[1] - run[0])).abs() < SPACING / 2.0)
                    .then(|| line(run[1], Some(Point::new(-along.y, along.x))))
            }));
        }
        self.key.sort_unstable_by(|a, b| a.bearing.total_cmp(&b.bearing));
    }

    fn thin(&mut self, sweep: &Sweep) {
        self.points.clear();
        self.points
            .extend(sweep.hits.iter().filter(|hit| !hit.is_moving && !hit.is_lone).map(|hit| hit.point));
        self.points.dedup_by(|next, kept| (*next - *kept).norm_squared() < SPACING * SPACING);
    }

    fn nearest(&self, point: Point, reach: f64) -> Option<&Line> {
        let offset = point - self.key_origin;
        let (middle, spread) = (bearing(offset), reach / offset.norm());
        let first = self.key.partition_point(|line| line.bearing < middle - spread);
        let lines = self.key[first..].iter().take_while(|line| line.bearing < middle + spread);
        let apart = lines.map(|line| ((line.place - point).norm_squared(), line));
        Some(apart.filter(|(apart, _)| *apart < reach * reach).min_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::test_scans::{scan, sweep};

    /// In a room whose walls stand at x = 4 and y = ±2.
    fn seen_from(pose: Pose) -> Sweep {
        sweep(&scan(0.0, |angle| {
            let (sin, cos) = (angle + pose.yaw).sin_cos();
            ((4.0 - pose.position.x) / cos.max(1e-9)).min((2f64.copysign(sin) - pose.position.y) / sin) as f32
        }))
    }

    #[test]
    fn a_known_error_of_the_pose_is_found() {
        let (mut matcher, truth) = (Matcher::default(), Pose::new(0.06, -0.04, 0.03));
        matcher.remember(&seen_from(Pose::default()), &Pose::default());
        let error = truth.inverse().compose(&matcher.correction(&seen_from(truth), [0.1, 0.05]));
        assert!(error.position.norm() < 0.003 && error.yaw.abs() < 0.001, "{error:?}");
    }

    #[test]
    fn odometry_is_overruled_where_the_scan_fits_far_better_elsewhere_unless_the_robot_stands() {
        for (doubt, found) in [(0.001, 0.1), (0.0, 0.0)] {
            let mut matcher = Matcher::default();
            matcher.remember(&seen_from(Pose::default()), &Pose::default());
            (0..9).for_each(|_| _ = matcher.correction(&seen_from(Pose::default()), [doubt; 2]));
            assert!(
                (matcher.correction(&seen_from(Pose::new(0.0, 0.0, 0.1)), [doubt; 2]).yaw - found).abs()
                    < 0.002
            );
        }
    }
}
