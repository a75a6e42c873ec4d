//! The footprint against the static obstacles, for a batch of poses.

use super::{Rollout, unseen::behind};
use crate::{
    geometry::{Footprint, Lanes},
    map::Grid,
};

/// A footprint as discs, each `[x, y, radius]`.
pub struct Hull {
    /// Empty for a round robot.
    discs: Vec<[f32; 3]>,
    pub outer_radius: f32,
    /// How far it reaches behind the origin.
    pub tail: f32,
    /// See [`behind`].
    pub behind: f32,
    /// The corners furthest out behind the origin, left and right; empty for a round robot.
    pub rear_corners: Vec<[f32; 2]>,
}

impl Hull {
    pub fn new(footprint: &Footprint) -> Self {
        let discs = match footprint {
            Footprint::Round(_) => Vec::new(),
            Footprint::Polygon(_) => footprint.cover(),
        };
        let rear_corner = |side: f64| {
            let Footprint::Polygon(corners) = footprint else { return None };
            let rear = corners.iter().filter(|corner| corner.x < 0.0 && corner.y * side >= 0.0);
            Some(rear.max_by(|a, b| a.norm().total_cmp(&b.norm()))?.cast().into())
        };
        Self {
            tail: footprint.tail() as f32,
            behind: behind(footprint) as f32,
            rear_corners: [1.0, -1.0].into_iter().filter_map(rear_corner).collect(),
            discs: discs
                .iter()
                .map(|disc| [disc.centre.x, disc.centre.y, disc.radius].map(|value| value as f32))
                .collect(),
            outer_radius: footprint.outer_radius() as f32,
        }
    }

    /// How far a corner lies from the centre. It is 0 for a round robot, whose turning sweeps nothing.
    pub fn swing(&self) -> f32 {
        if self.discs.is_empty() { 0.0 } else { self.outer_radius }
    }

    /// How fast the fastest part of each robot's footprint moves, m/s.
    #[inline(always)]
    pub fn pace<const N: usize>(&self, robots: &Rollout<N>) -> Lanes<N> {
        robots.v.abs().max(robots.w.abs() * self.swing())
    }

    /// The gap between each robot and the static obstacles, up to `enough`. `at_centre` is the clearance of its centre.
    #[inline(always)]
    pub fn gap<const N: usize>(
        &self,
        clearance: &Grid<f32>,
        robot: &Rollout<N>,
        at_centre: Lanes<N>,
        enough: Lanes<N>,
    ) -> Lanes<N> {
        let bound = at_centre - self.outer_radius;
        if self.discs.is_empty() || !(bound - enough).any_below(0.0) {
            return bound.min(enough);
        }
        let mut gap = enough;
        for &[x, y, radius] in &self.discs {
            let centre = (robot.x + robot.cos * x - robot.sin * y, robot.y + robot.sin * x + robot.cos * y);
            gap = gap.min(clearance.patch(centre.0, centre.1).value() - radius);
        }
        // Both are lower bounds. Taking the better also keeps a lane's result apart from its neighbours'.
        gap.max(bound.min(enough))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        geometry::{Point, Pose, State},
        map::{Clearance, Lattice},
    };
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn the_gap_of_a_rectangle_is_within_centimetres_of_the_true_one() {
        let mut rng = SmallRng::seed_from_u64(6);
        let corners = [[0.4, 0.2], [0.4, -0.2], [-0.2, -0.2], [-0.2, 0.2]];
        let footprint = Footprint::Polygon(corners.map(Point::from).to_vec());
        let (hull, mut grid) = (Hull::new(&footprint), Grid::default());
        let posts: Vec<_> = (0..12).map(|_| Point::from_fn(|_, _| rng.random_range(0.0..4.0))).collect();
        let lattice = Lattice { resolution: 0.05, width: 80, height: 80, ..Lattice::default() };
        let mut clearance = Clearance::begin(&mut grid, lattice, 1.0);
        posts.iter().for_each(|post| clearance.add(*post));
        clearance.finish();
        for _ in 0..5000 {
            let pose =
                Pose::new(rng.random_range(1.0..3.0), rng.random_range(1.0..3.0), rng.random_range(0.0..7.0));
            let robot = Rollout::new(&State::at_rest(pose), &Pose::default());
            let gap =
                f64::from(hull.gap(&grid, &robot, grid.patch(robot.x, robot.y).value(), Lanes([0.2])).0[0]);
            let truth =
                posts.iter().map(|post| footprint.gap(pose.inverse().transform(*post))).fold(0.2, f64::min);
            assert!(gap < truth.max(0.0) + 0.012 && gap > truth - 0.045, "{gap} for {truth}");
        }
    }
}
