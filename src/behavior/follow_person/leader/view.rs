//! What the lasers and the map say of where someone hidden can be.

use super::whereabouts::Visibility;
use crate::{geometry::Point, world::World};

/// Someone would be seen if every beam within this of their middle passed it, m.
const CORE: f64 = 0.08;

struct View<'a, F> {
    world: &'a World<'a>,
    has_wall: Option<F>,
}

pub fn view<'a>(world: &'a World) -> impl Visibility + 'a {
    View { world, has_wall: world.scene.map.as_ref().map(|map| map.wall_test(&world.scene.odom_in_map)) }
}

impl<F: Fn(Point) -> bool> Visibility for View<'_, F> {
    fn is_exposed(&self, place: Point) -> bool {
        let mut sweeps = self.world.perception.sweeps();
        sweeps.any(|sweep| sweep.sees_round(place, CORE).is_some_and(|beyond| beyond > 0.0))
    }

    fn is_wall(&self, place: Point) -> bool {
        self.has_wall.as_ref().is_some_and(|has_wall| has_wall(place))
    }

    fn is_reported(&self, id: u64) -> bool {
        self.world.people[..self.world.reported].iter().any(|person| person.id == id)
    }
}
