use crate::{
    geometry::{Disc, Footprint, Point, Pose},
    sim::laser::Shape,
};

/// Contact with a polygon is judged at points this far apart round it, m.
const SPACING: f64 = 0.02;

/// Something solid that moves.
#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub footprint: Footprint,
    pub pose: Pose,
}

impl Body {
    pub(in crate::sim) fn round(disc: Disc) -> Self {
        Self { footprint: Footprint::Round(disc.radius), pose: Pose { position: disc.centre, yaw: 0.0 } }
    }

    /// A box about `pose`, whose `length` lies along its heading.
    pub(in crate::sim) fn rectangle(pose: Pose, length: f64, width: f64) -> Self {
        let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
        let corners = corners.map(|(x, y)| Point::new(x * length, y * width) / 2.0);
        Self { footprint: Footprint::Polygon(corners.to_vec()), pose }
    }

    /// Its corners, or points round it, in order.
    pub fn outline(&self) -> Vec<Point> {
        let spacing =
            if let Footprint::Round(radius) = self.footprint { radius / 2.0 } else { f64::INFINITY };
        self.footprint.outline(spacing).into_iter().map(self.pose.transformer()).collect()
    }

    /// What a laser meets of it.
    pub(in crate::sim) fn shapes(&self) -> Vec<Shape> {
        if let Footprint::Round(radius) = self.footprint {
            return vec![Shape::Disc(Disc { centre: self.pose.position, radius })];
        }
        let corners = self.outline();
        corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .map(|(from, to)| Shape::Edge([*from, *to]))
            .collect()
    }

    /// The gap to `other`, or `limit` if that is less; negative in contact.
    pub(in crate::sim) fn gap(&self, other: &Self, limit: f64) -> f64 {
        let local = self.pose.inverse().compose(&other.pose);
        let at_least = self.footprint.gap(local.position) - other.footprint.outer_radius();
        if at_least >= limit || matches!(other.footprint, Footprint::Round(_)) {
            return at_least.min(limit);
        }
        let rim = other.footprint.outline(SPACING).into_iter().map(local.transformer());
        rim.map(|point| self.footprint.gap(point)).fold(limit, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_those_of_the_true_shapes() {
        let bed = Body::rectangle(Pose::new(2.0, 0.0, std::f64::consts::FRAC_PI_2), 2.0, 1.0);
        let robot = Body::round(Disc { centre: Point::new(0.0, 0.5), radius: 0.25 });
        let cart = Body::rectangle(Pose::new(1.2, 0.0, 0.0), 0.8, 0.4);
        assert!([robot.gap(&bed, 9.0), bed.gap(&robot, 9.0)].iter().all(|gap| (gap - 1.25).abs() < 1e-3));
        assert!((cart.gap(&bed, 9.0) + 0.1).abs() < 1e-3 && robot.gap(&bed, 1.0) == 1.0);
    }
}
