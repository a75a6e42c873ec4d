//! One snapshot of all that stands still round the robot, in layers that each know their source.
//!
//! The planner, the safety gate, the path service and the costmaps all read it. Places are in the odometry frame.

mod bystanders;
mod external;
mod frame;
mod free_place;
mod obstacles;
#[cfg(test)]
mod tests;

pub use external::ObstacleSource;
pub use frame::Frame;
pub(crate) use {bystanders::Bystander, external::ExternalSources, free_place::rings};

use crate::{
    geometry::{Point, Pose},
    map::{Alignment, Masks, Occupancy, OccupancyGrid},
};
use std::sync::Arc;

/// Where the robot learnt of an obstacle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// A wall of the map, or the fence round the map.
    Map,
    /// The keepout mask.
    Keepout,
    /// The laser of this number saw it last.
    Laser(usize),
    /// The point cloud of this number showed it last.
    Cloud(usize),
    /// The [`ObstacleSource`] of this number, in the order in which they were added.
    External(usize),
    /// The bodies of people who stand, which are wider than their legs, and the space between those who stand together.
    People,
    /// Nothing is there. A behavior or the planner has shut this place for one plan.
    Virtual,
    /// The sonar or infrared sensor of this number heard an echo at this range.
    Range(usize),
}

impl Source {
    /// Whether it is a sensor's word or an outside source's, and so may be gone by the next look.
    pub fn is_sensed(self) -> bool {
        matches!(self, Self::Laser(_) | Self::Cloud(_) | Self::Range(_) | Self::External(_))
    }

    /// Whether it is the map or a mask.
    pub fn is_mapped(self) -> bool {
        matches!(self, Self::Map | Self::Keepout)
    }
}

/// The obstacle points of one source.
struct Layer {
    source: Source,
    points: Vec<Point>,
}

/// The map, the masks, each sensor's obstacle points and the people who stand, at one moment.
#[derive(Default)]
#[non_exhaustive]
pub struct Scene {
    /// `None` if no map is in use.
    pub(crate) map: Option<Arc<OccupancyGrid>>,
    pub(crate) alignment: Alignment,
    pub(crate) masks: Masks,
    pub(crate) odom_in_map: Pose,
    /// How far beyond the map's edge the fence runs, m. There is none for a robot that must come back onto the map.
    pub(crate) fence: Option<f64>,
    /// Whether the map's unknown cells count as walls.
    pub(crate) forbids_unknown: bool,
    /// Whatever stands and may be a person.
    pub(crate) bystanders: Vec<Bystander>,
    layers: Vec<Layer>,
}

impl Scene {
    /// Shuts `place` for the planner, though nothing may be there.
    pub fn add_virtual_obstacle(&mut self, place: Point) {
        self.layer(Source::Virtual).push(place);
    }

    /// The pose of `frame` in the odometry frame.
    pub fn odom_from(&self, frame: Frame) -> Pose {
        match frame {
            Frame::Map => self.odom_in_map.inverse(),
            Frame::Odom => Pose::default(),
        }
    }

    /// Whether the map and the keepout mask let the robot's centre be at `place`.
    pub fn allows(&self, place: Point) -> bool {
        let place = self.odom_in_map.transform(place);
        !self.masks.forbid(place, 0.0)
            && self.map.as_ref().is_none_or(|map| match map.at(place).map(Occupancy::of) {
                Some(Occupancy::Free) => true,
                Some(Occupancy::Unknown) => !self.forbids_unknown,
                Some(Occupancy::Occupied) | None => false,
            })
    }

    /// Whether there is a map, and `place` lies outside it.
    pub(crate) fn is_off_the_map(&self, place: Point) -> bool {
        self.map.as_ref().is_some_and(|map| map.at(self.odom_in_map.transform(place)).is_none())
    }

    /// Whether a robot at `place` is in a keepout zone, and not only touching one, for a field of this `resolution`.
    pub(crate) fn is_kept_out(&self, place: Point, resolution: f64) -> bool {
        self.masks.hold(self.odom_in_map.transform(place), resolution)
    }

    /// The points of `source`, to change.
    pub(crate) fn layer(&mut self, source: Source) -> &mut Vec<Point> {
        let index = self.layers.iter().position(|layer| layer.source == source).unwrap_or_else(|| {
            self.layers.push(Layer { source, points: Vec::new() });
            self.layers.len() - 1
        });
        &mut self.layers[index].points
    }

    /// Empties the layers of the sources that are `chosen`, and keeps their memory.
    pub(crate) fn clear(&mut self, chosen: impl Fn(Source) -> bool) {
        self.layers.iter_mut().filter(|layer| chosen(layer.source)).for_each(|layer| layer.points.clear());
    }

    /// Like `clone_from`, which when derived would allocate.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        let Self { map, alignment, masks, odom_in_map, fence, forbids_unknown, bystanders, layers } = other;
        (self.map, self.masks) = (map.clone(), masks.clone());
        (self.odom_in_map, self.fence, self.forbids_unknown) = (*odom_in_map, *fence, *forbids_unknown);
        self.alignment.copy_from(alignment);
        self.bystanders.clone_from(bystanders);
        self.clear(|_| true);
        layers.iter().for_each(|layer| self.layer(layer.source).clone_from(&layer.points));
    }

    /// The map and the masks alone, as they were given, with the map's frame in place of the odometry's.
    pub(crate) fn as_mapped(&self) -> Self {
        let (map, masks) = (self.map.clone(), self.masks.clone());
        Self { map, masks, forbids_unknown: self.forbids_unknown, ..Self::default() }
    }
}
