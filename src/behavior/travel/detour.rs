//! The ways that the robot has given up, so that it keeps to its choice.

use crate::{
    geometry::{Footprint, Point},
    scene::{Scene, Source},
    world::World,
};

/// The radius of the virtual obstacle that shuts a way in which nothing is seen, m.
pub(crate) const VIRTUAL_OBSTACLE_RADIUS: f64 = 0.25;
/// What the sensors show within this of an obstruction's place belongs to it, m.
const EXTENT: f64 = 1.3;

#[derive(Default)]
pub(super) struct Detours {
    /// The place of each obstruction, and the virtual obstacles that stand for it.
    left: Vec<(Point, Vec<Point>)>,
}

impl Detours {
    /// Keeps the way at `place` shut as it is now, even if it opens behind the robot's back.
    pub fn leave(&mut self, place: Point, scene: &Scene) {
        let ring = Footprint::Round(VIRTUAL_OBSTACLE_RADIUS)
            .outline(Scene::FINE)
            .into_iter()
            .map(|offset| place + offset);
        let is_mapped = |point: &Point| scene.clearance_of(Source::is_mapped, *point, 0.15) < 0.15;
        let seen =
            scene.points(|_| true).filter(|point| (point - place).norm() < EXTENT && !is_mapped(point));
        self.left.push((place, ring.chain(seen).collect()));
    }

    pub fn has_left(&self, place: Point) -> bool {
        self.left.iter().any(|(other, _)| (other - place).norm() < EXTENT)
    }

    pub fn is_empty(&self) -> bool {
        self.left.is_empty()
    }

    /// Once a place is out of the window, the route remembers it. Odometry would soon drift from the points.
    pub fn drop_far_points(&mut self, world: &World) {
        let is_far = |place: &Point| (place - world.robot.pose.position).norm() > world.config.field.window;
        self.left.iter_mut().filter(|(place, _)| is_far(place)).for_each(|(_, points)| points.clear());
    }

    pub fn edit_scene(&self, scene: &mut Scene) {
        self.left.iter().flat_map(|(_, points)| points).for_each(|point| scene.add_virtual_obstacle(*point));
    }
}
