use super::{Crowd, Venue, Walls};
use crate::{
    geometry::{Disc, Footprint, Pose},
    map::OccupancyGrid,
};
use std::sync::Arc;

/// Everything that the robot could see or touch.
#[derive(Clone, Debug)]
pub struct World {
    /// What the map shows; `None` for open ground.
    pub walls: Option<Arc<Walls>>,
    /// Round obstacles that the map lacks.
    pub posts: Vec<Disc>,
    /// The people who heed nobody.
    pub crowd: Crowd,
    /// The people who react.
    pub venue: Arc<Venue>,
}

impl World {
    /// The map of the walls, if there is one.
    pub fn map(&self) -> Option<&OccupancyGrid> {
        self.walls.as_deref().map(Walls::map)
    }

    /// The distance from the robot's outline to the nearest wall or post, up to `limit`; negative in contact.
    pub fn gap(&self, footprint: &Footprint, pose: &Pose, limit: f64) -> f64 {
        let (to_robot, reach) = (pose.inverse().transformer(), footprint.outer_radius() + limit.max(0.0));
        let to_walls = self.walls.as_ref().map_or(limit, |walls| walls.gap(footprint, pose, limit));
        let near =
            self.posts.iter().filter(|post| (post.centre - pose.position).norm() < reach + post.radius);
        near.map(|post| footprint.gap(to_robot(post.centre)) - post.radius).fold(to_walls, f64::min)
    }
}
