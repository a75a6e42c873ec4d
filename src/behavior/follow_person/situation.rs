//! What the follower knows at one moment.

use crate::{config::Config, geometry::Point, people::Person, world::World};

#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    pub now: f64,
    /// Where the robot would come to rest.
    pub robot: Point,
    pub leader: Person,
    pub is_lost: bool,
    /// Whether others have been about lately. Without them there is no queue to keep out of.
    pub is_in_company: bool,
    /// The distance to keep, m.
    pub distance: f64,
    pub world: &'a World<'a>,
    pub config: &'a Config,
}

impl<'a> Situation<'a> {
    /// The direction from the leader to `place`, or zero.
    pub fn bearing(&self, place: Point) -> Point {
        (place - self.leader.position).try_normalize(1e-6).unwrap_or_default()
    }

    /// Everyone but the leader who stands.
    pub fn bystanders(&self) -> impl Iterator<Item = &'a Person> {
        let is_standing = |other: &&Person| other.velocity.norm() < super::WALKING;
        self.world.people.iter().filter(|other| other.id != self.leader.id).filter(is_standing)
    }

    /// The leader at the origin, and the robot 1.2 m off along -y, with `others` standing about.
    #[cfg(test)]
    pub fn staged<T>(others: &[[f64; 2]], test: impl FnOnce(Situation) -> T) -> T {
        let person =
            |id, place: [f64; 2]| Person { id, position: place.into(), radius: 0.2, ..Person::default() };
        let stage = crate::world::Stage::new(Config::default());
        let people = Vec::from_iter((1..).zip(others).map(|(id, place)| person(id, *place)));
        test(Situation {
            now: 0.0,
            robot: Point::new(0.0, -1.2),
            leader: person(0, [0.0; 2]),
            is_lost: false,
            is_in_company: !others.is_empty(),
            distance: 1.2,
            world: &World { people: &people, ..stage.world() },
            config: &stage.config,
        })
    }
}
