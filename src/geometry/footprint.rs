use super::Point;

/// A filled circle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Disc {
    /// Its middle.
    pub centre: Point,
    /// Its radius.
    pub radius: f64,
}

impl Disc {
    /// Whether `point` is inside or on it.
    pub fn holds(&self, point: Point) -> bool {
        (point - self.centre).norm_squared() <= self.radius * self.radius
    }
}

/// The robot's outline, in the frame of the point that it turns about.
#[derive(Clone, Debug, PartialEq)]
pub enum Footprint {
    /// A circle of this radius.
    Round(f64),
    /// These corners in order, either way round. It may be concave.
    Polygon(Vec<Point>),
}

impl Footprint {
    /// How far a polygon may stick out of the discs of [`Self::cover`].
    pub const COVER_TOLERANCE: f64 = 0.012;

    /// The distance from the outline to `point`; negative inside.
    pub fn gap(&self, point: Point) -> f64 {
        match self {
            Self::Round(radius) => point.norm() - radius,
            Self::Polygon(corners) => polygon_gap(corners, point),
        }
    }

    /// The radius of the largest circle about the origin that fits inside.
    pub fn inner_radius(&self) -> f64 {
        -self.gap(Point::zeros())
    }

    /// The radius of the smallest circle about the origin that holds it.
    pub fn outer_radius(&self) -> f64 {
        match self {
            Self::Round(radius) => *radius,
            Self::Polygon(corners) => corners.iter().map(Point::norm).fold(0.0, f64::max),
        }
    }

    /// How far it reaches behind the origin.
    pub(crate) fn tail(&self) -> f64 {
        match self {
            Self::Round(radius) => *radius,
            Self::Polygon(corners) => corners.iter().map(|corner| -corner.x).fold(0.0, f64::max),
        }
    }

    /// Points round the outline, at most `spacing` apart.
    pub fn outline(&self, spacing: f64) -> Vec<Point> {
        let pieces = |length: f64| (length / spacing).ceil().max(1.0) as u32;
        match self {
            Self::Round(radius) => {
                let count = pieces(std::f64::consts::TAU * radius);
                let angles = (0..count).map(|i| std::f64::consts::TAU * f64::from(i) / f64::from(count));
                angles.map(|angle| Point::new(angle.cos(), angle.sin()) * *radius).collect()
            }
            Self::Polygon(corners) => edges(corners)
                .flat_map(|(a, b)| {
                    let count = pieces((b - a).norm());
                    (0..count).map(move |i| a.lerp(&b, f64::from(i) / f64::from(count)))
                })
                .collect(),
        }
    }

    /// A few discs that hold the whole outline, so that a distance field can check it.
    ///
    /// They are inscribed discs, grown by [`Self::COVER_TOLERANCE`] and picked by greedy set cover.
    pub fn cover(&self) -> Vec<Disc> {
        const STEPS: i32 = 46;
        if let Self::Round(radius) = self {
            return vec![Disc { centre: Point::zeros(), radius: *radius }];
        }
        let spacing = self.outer_radius() / f64::from(STEPS);
        let mut bare = self.outline(spacing);
        let lattice = (-STEPS..=STEPS)
            .flat_map(|i| (-STEPS..=STEPS).map(move |j| Point::new(i.into(), j.into()) * spacing));
        let candidates: Vec<Disc> = lattice
            .chain(bare.iter().copied())
            .map(|centre| Disc { centre, radius: Self::COVER_TOLERANCE - self.gap(centre) })
            .filter(|disc| disc.radius > Self::COVER_TOLERANCE / 2.0)
            .collect();
        let mut cover = Vec::new();
        // Serving the outermost bare point first spends one disc on each corner, and leaves no crumbs.
        while let Some(outermost) = bare.iter().copied().max_by(|a, b| a.norm().total_cmp(&b.norm())) {
            let useful = candidates.iter().filter(|disc| disc.holds(outermost));
            let Some(best) =
                useful.max_by_key(|disc| bare.iter().filter(|point| disc.holds(**point)).count())
            else {
                break;
            };
            bare.retain(|point| !best.holds(*point));
            cover.push(*best);
        }
        cover
    }
}

/// The distance from a polygon to `point`; negative inside.
pub(crate) fn polygon_gap(corners: &[Point], point: Point) -> f64 {
    let (mut nearest, mut inside) = (f64::INFINITY, false);
    for (a, b) in edges(corners) {
        let (edge, offset) = (b - a, point - a);
        nearest = nearest.min(from_segment([a, b], point).norm_squared());
        inside ^= (a.y > point.y) != (b.y > point.y) && (edge.perp(&offset) > 0.0) == (edge.y > 0.0);
    }
    if inside { -nearest.sqrt() } else { nearest.sqrt() }
}

/// The corners of the convex hull of `points`, counter-clockwise (Andrew 1979).
pub(crate) fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull = Vec::<Point>::new();
    for _ in ["lower half", "upper half"] {
        let first = hull.len();
        for &point in &points {
            while matches!(hull[first..], [.., a, b] if Point::perp(&(b - a), &(point - a)) <= 0.0) {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

/// The distance from the segment between two ends to `point`.
pub(crate) fn segment_gap(ends: [Point; 2], point: Point) -> f64 {
    from_segment(ends, point).norm()
}

fn from_segment([a, b]: [Point; 2], point: Point) -> Point {
    let (edge, offset) = (b - a, point - a);
    offset - edge * (offset.dot(&edge) / edge.norm_squared().max(1e-18)).clamp(0.0, 1.0)
}

fn edges(corners: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    corners.iter().copied().zip(corners.iter().skip(1).chain(corners.first()).copied())
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn a_hull_is_made_of_its_points_and_has_them_all_to_the_left_of_each_edge() {
        let rng = &mut SmallRng::seed_from_u64(1);
        for count in 3..60 {
            let points =
                Vec::from_iter((0..count).map(|_| Point::from_fn(|_, _| rng.random_range(-1.0..1.0))));
            let hull = convex_hull(points.clone());
            assert!(hull.len() >= 3 && hull.iter().all(|corner| points.contains(corner)));
            assert!(
                edges(&hull).all(|(a, b)| points.iter().all(|point| (b - a).perp(&(point - a)) > -1e-12))
            );
        }
    }

    fn rectangle(x: f64, y: f64) -> Footprint {
        Footprint::Polygon(vec![Point::new(x, y), Point::new(x, -y), Point::new(-x, -y), Point::new(-x, y)])
    }

    #[test]
    fn gap_to_a_rectangle_is_the_analytic_box_distance() {
        let mut rng = SmallRng::seed_from_u64(2);
        for _ in 0..1000 {
            let point = Point::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
            let beyond = point.abs() - Point::new(0.4, 0.2);
            let truth = beyond.sup(&Point::zeros()).norm() + beyond.max().min(0.0);
            assert!((rectangle(0.4, 0.2).gap(point) - truth).abs() < 1e-12);
        }
    }

    #[test]
    fn the_cover_holds_the_outline_and_little_more() {
        let notched = [(0.5, 0.3), (0.5, 0.1), (0.2, 0.0), (0.5, -0.3), (-0.2, -0.3), (-0.2, 0.3)];
        let notched = Footprint::Polygon(notched.map(|(x, y)| Point::new(x, y)).to_vec());
        for (footprint, most_discs) in [(rectangle(0.23, 0.21), 16), (rectangle(0.6, 0.3), 32), (notched, 40)]
        {
            let cover = footprint.cover();
            assert!(cover.len() <= most_discs, "{} discs", cover.len());
            for point in footprint.outline(0.001) {
                assert!(cover.iter().any(|disc| (point - disc.centre).norm() < disc.radius + 0.003));
            }
            for disc in cover {
                assert!(footprint.gap(disc.centre) + disc.radius <= Footprint::COVER_TOLERANCE + 1e-9);
            }
        }
    }
}
