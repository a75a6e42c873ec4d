//! What can be seen from the grid's middle. Hidden space counts as a potential obstacle (II.B).

use super::wedges::Obstacle;
use crate::{
    geometry::{Lanes, Point},
    map::Grid,
};
use std::f64::consts::TAU;

const RAYS: usize = 360;

pub struct View<'a> {
    pub origin: Point,
    clearance: &'a Grid<f32>,
    /// How far each ray gets, m.
    depths: Vec<f64>,
}

impl<'a> View<'a> {
    pub fn new(origin: Point, range: f64, clearance: &'a Grid<f32>, obstacles: &[Obstacle]) -> Self {
        let mut view = Self { origin, clearance, depths: Vec::new() };
        view.depths =
            (0..RAYS).map(|ray| view.cast(TAU * ray as f64 / RAYS as f64, range, obstacles)).collect();
        view
    }

    /// Steps along a ray by the distance to the nearest thing, which cannot overshoot.
    fn cast(&self, angle: f64, range: f64, obstacles: &[Obstacle]) -> f64 {
        let (direction, mut depth) = (Point::new(angle.cos(), angle.sin()), 0.0);
        while depth < range {
            let point = self.origin + direction * depth;
            let gaps =
                obstacles.iter().map(|obstacle| (point - obstacle.pose.position).norm() - obstacle.radius);
            let room = gaps.fold(self.clearance(point), f64::min);
            if room < self.clearance.lattice.resolution {
                break;
            }
            depth += room;
        }
        depth.min(range)
    }

    /// From `point` to the nearest static obstacle, m; 0 off the window.
    pub fn clearance(&self, point: Point) -> f64 {
        let inside = self.clearance.lattice.index_of_local(point);
        inside.map_or(0.0, |_| {
            self.clearance.patch(Lanes([point.x as f32]), Lanes([point.y as f32])).value().0[0].into()
        })
    }

    /// Whether `point` is in view, with `margin` to spare before the view ends behind it.
    pub fn shows(&self, point: Point, margin: f64) -> bool {
        let offset = point - self.origin;
        let ray = (offset.y.atan2(offset.x).rem_euclid(TAU) / TAU * RAYS as f64).round() as usize % RAYS;
        offset.norm() + margin <= self.depths[ray] + self.clearance.lattice.resolution
    }
}
