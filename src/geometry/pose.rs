use std::f64::consts::{PI, TAU};

/// A point or a vector in the plane.
pub type Point = nalgebra::Vector2<f64>;

/// The same angle, within half a turn of zero.
pub fn wrap_angle(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

/// The angle of `vector`, within 2e-5 rad, at a quarter of the cost of `atan2` (Abramowitz and Stegun 1964, 4.4.47).
#[inline]
pub fn bearing(vector: Point) -> f64 {
    let size = vector.abs();
    let ratio = size.x.min(size.y) / size.x.max(size.y).max(f64::MIN_POSITIVE);
    let terms = [0.0208351, -0.0851330, 0.1801410, -0.3302995, 0.9998660];
    let angle = ratio * terms.iter().fold(0.0, |sum, term| sum * ratio * ratio + term);
    let angle = if size.y > size.x { PI / 2.0 - angle } else { angle };
    if vector.x < 0.0 { PI - angle } else { angle }.copysign(vector.y)
}

/// The length of the line through `points`.
pub fn line_length(points: &[Point]) -> f64 {
    points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
}

/// A position and a heading, which is also the transform from the frame so placed to its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// Where the frame's origin is.
    pub position: Point,
    /// Counter-clockwise from the parent's x axis.
    pub yaw: f64,
}

impl Pose {
    /// A pose from its three numbers.
    pub fn new(x: f64, y: f64, yaw: f64) -> Self {
        Self { position: Point::new(x, y), yaw }
    }

    /// The unit vector straight ahead.
    pub fn heading(&self) -> Point {
        let (sin, cos) = self.yaw.sin_cos();
        Point::new(cos, sin)
    }

    /// Turns a vector of this frame into the parent's axes.
    pub fn rotate(&self, vector: Point) -> Point {
        rotate(self.heading(), vector)
    }

    /// Carries a point of this frame into the parent.
    pub fn transform(&self, point: Point) -> Point {
        self.transformer()(point)
    }

    /// [`Self::transform`] for many points, with the trigonometry done once.
    pub fn transformer(&self) -> impl Fn(Point) -> Point + use<> {
        let (position, heading) = (self.position, self.heading());
        move |point| position + rotate(heading, point)
    }

    /// Carries a pose of this frame into the parent.
    pub fn compose(&self, local: &Self) -> Self {
        Self { position: self.transform(local.position), yaw: wrap_angle(self.yaw + local.yaw) }
    }

    /// The parent, seen from this frame.
    pub fn inverse(&self) -> Self {
        let back = Self::new(0.0, 0.0, -self.yaw);
        Self { position: -back.rotate(self.position), ..back }
    }

    /// The pose a `share` of the way to `other`, turning the short way round.
    pub fn interpolate(&self, other: &Self, share: f64) -> Self {
        Self {
            position: self.position.lerp(&other.position, share),
            yaw: wrap_angle(self.yaw + share * wrap_angle(other.yaw - self.yaw)),
        }
    }

    /// Whether it could be a real place: finite, and no further out than UTM coordinates go.
    pub fn is_plausible(&self) -> bool {
        self.position.iter().all(|coordinate| coordinate.abs() < 1e8) && self.yaw.is_finite()
    }
}

fn rotate(heading: Point, vector: Point) -> Point {
    Point::new(heading.x * vector.x - heading.y * vector.y, heading.y * vector.x + heading.x * vector.y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn agrees_with_nalgebra_isometries() {
        let mut rng = SmallRng::seed_from_u64(1);
        let mut draw = || Pose::new(rng.random_range(-9.0..9.0), rng.random(), rng.random_range(-7.0..7.0));
        let isometry = |pose: Pose| nalgebra::Isometry2::new(pose.position, pose.yaw);
        for _ in 0..200 {
            let (a, b) = (draw(), draw());
            let (ours, truth) = (a.inverse().compose(&b), isometry(a).inverse() * isometry(b));
            assert!((ours.position - truth.translation.vector).norm() < 1e-9);
            assert!((ours.yaw - truth.rotation.angle()).abs() < 1e-9);
        }
    }

    #[test]
    fn the_quick_bearing_agrees_with_atan2_all_round() {
        for angle in (-3141..=3141).map(|step| f64::from(step) / 1e3) {
            assert!((bearing(Pose::new(0.0, 0.0, angle).heading() * 3.0) - angle).abs() < 2e-5);
        }
    }

    #[test]
    fn interpolates_across_the_half_turn() {
        let middle = Pose::new(0.0, 0.0, 3.0).interpolate(&Pose::new(2.0, 0.0, -3.0), 0.5);
        assert!((middle.yaw.abs() - PI).abs() < 1e-9);
        assert_eq!(middle.position, Point::new(1.0, 0.0));
    }
}
