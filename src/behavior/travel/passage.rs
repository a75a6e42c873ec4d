//! The passage that the robot is in: the line along which it has come and means to go, and the room to each side.

use crate::{geometry::Point, scene::Source, world::World};
use std::collections::VecDeque;

/// Between the places of the trail, m.
pub(super) const SPACING: f64 = 0.2;
/// The trail has at most so many places, which is as far as the robot goes back for someone.
const TRAIL: usize = 150;
/// It is carried on by at most so many.
const BEHIND: usize = 30;
/// A wall is sought in strides of up to this, m.
const STRIDE: f64 = 0.3;
/// A wall has been found once it is this near, m.
const AT_THE_WALL: f64 = 0.04;

/// Where the robot has been. A loop is cut out, so the trail is a short way back.
pub(super) struct Trail(VecDeque<Point>);

impl Default for Trail {
    fn default() -> Self {
        Self(VecDeque::with_capacity(TRAIL))
    }
}

impl Trail {
    pub fn note(&mut self, robot: Point) {
        if let Some(near) = self.0.iter().position(|place| (place - robot).norm() < SPACING) {
            self.0.truncate(near + 1);
            return;
        }
        if self.0.len() == TRAIL {
            self.0.pop_front();
        }
        self.0.push_back(robot);
    }
}

/// One place of a passage.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub place: Point,
    /// From the robot's own station; negative behind it, m.
    pub along: f64,
    /// The unit vector onward.
    pub onward: Point,
}

impl Station {
    pub fn left(&self) -> Point {
        Point::new(-self.onward.y, self.onward.x)
    }

    /// From here to the wall on the left and on the right, up to `reach`. With a map, things that it lacks do not count.
    pub fn sides(&self, world: &World, reach: f64) -> [f64; 2] {
        let is_wall = if world.scene.map.is_some() { Source::is_mapped } else { Source::is_sensed };
        [self.left(), -self.left()].map(|outward| {
            let mut distance = 0.0;
            loop {
                let free = world.scene.clearance_of(is_wall, self.place + outward * distance, STRIDE);
                distance += free;
                if free < AT_THE_WALL || distance >= reach {
                    break distance.min(reach);
                }
            }
        })
    }
}

/// The trail and the way ahead, as one line.
#[derive(Clone)]
pub(super) struct Passage {
    pub stations: Vec<Station>,
}

impl Default for Passage {
    fn default() -> Self {
        Self { stations: Vec::with_capacity(2 * TRAIL) }
    }
}

impl Passage {
    pub fn lay(&mut self, trail: &Trail, world: &World) {
        let robot = world.robot.pose.position;
        let apart = |place: &Point| (place - robot).norm();
        let joins =
            (0..world.way.len()).min_by(|a, b| apart(&world.way[*a]).total_cmp(&apart(&world.way[*b])));
        let (ahead, behind) = (&world.way[joins.unwrap_or_default()..], trail.0.len().saturating_sub(1));
        let places = trail.0.iter().take(behind).chain(ahead);
        self.stations.clear();
        self.stations.extend(places.map(|place| Station { place: *place, along: 0.0, onward: Point::x() }));
        let (count, mut along) = (self.stations.len(), 0.0);
        for index in 0..count {
            let place = |index: usize| self.stations[index.min(count - 1)].place;
            along += (place(index) - place(index.saturating_sub(1))).norm();
            let onward = (place(index + 2) - place(index.saturating_sub(2))).try_normalize(1e-6);
            self.stations[index] = Station {
                along,
                onward: onward.unwrap_or(world.robot.pose.heading()),
                ..self.stations[index]
            };
        }
        let own = self.stations.get(behind).map_or(along, |station| station.along);
        self.stations.iter_mut().for_each(|station| station.along -= own);
    }

    /// The same, carried straight on behind its first station, since a robot that has just set off has no trail.
    pub fn carried_back(&self, world: &World) -> Self {
        let behind = self.stations.first().into_iter().flat_map(|first| {
            let back = (1..=TRAIL.saturating_sub(self.between(f64::MIN, 0.0).count()).min(BEHIND))
                .map(|step| step as f64 * SPACING);
            back.map(|back| Station {
                place: first.place - first.onward * back,
                along: first.along - back,
                ..*first
            })
        });
        let mut stations = Vec::from_iter(
            behind.take_while(|station| world.scene.has_room(station.place, world.footprint.inner_radius())),
        );
        stations.reverse();
        stations.extend(&self.stations);
        Self { stations }
    }

    /// The station nearest to `place`, and how near that is.
    pub fn locate(&self, place: Point) -> Option<(Station, f64)> {
        let apart = self.stations.iter().map(|station| (*station, (station.place - place).norm()));
        apart.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The stations from one distance along it to another.
    pub fn between(&self, from: f64, to: f64) -> impl DoubleEndedIterator<Item = &Station> + Clone {
        self.stations.iter().filter(move |station| (from..=to).contains(&station.along))
    }
}
