//! People who make way for each other and for the robot.

mod canteen;
mod gait;
mod place;

pub use canteen::Canteen;
pub use place::Place;

use super::{Pedestrian, Realism, Walker, World, building::Cue};
use crate::geometry::{Disc, Point};
use canteen::{Diner, Service};
use rand::{SeedableRng, rngs::SmallRng};
use std::{collections::BTreeMap, sync::Arc};

/// People choose their velocity this often, s.
const DECISION: f64 = 0.1;
/// A place is reached this near, m.
const ARRIVAL: f64 = 0.25;
/// Someone who never steps into the robot stops short of it by this, m.
const SHYNESS: f64 = 0.08;

/// Who reacts in a world, and what they do there.
#[derive(Debug, Default)]
pub struct Venue {
    /// People who follow a script as far as others let them, each with the places of its path.
    pub roamers: Vec<(Walker, Vec<Place>)>,
    /// Diners come and go if there is one.
    pub canteen: Option<Canteen>,
}

enum Role {
    Roamer { script: usize, next: usize },
    Diner(Diner),
}

struct Member {
    person: Pedestrian,
    /// What they like to walk at, m/s.
    speed: f64,
    role: Role,
}

/// A venue's people at one moment.
pub(super) struct Throng {
    /// Those who heed the robot only within this gap, by id. They never step into it.
    notices: BTreeMap<u64, f64>,
    /// By id, those who stand rooted until their cue, and `None` for those who have had it.
    cues: BTreeMap<u64, Option<Cue>>,
    cued_people_leave: bool,
    venue: Arc<Venue>,
    members: Vec<Member>,
    service: Service,
    rng: SmallRng,
    time: f64,
    next_decision: f64,
}

impl Default for Throng {
    fn default() -> Self {
        Self {
            notices: BTreeMap::new(),
            cues: BTreeMap::new(),
            cued_people_leave: false,
            venue: Arc::default(),
            members: Vec::new(),
            service: Service::new(false),
            rng: SmallRng::seed_from_u64(0),
            time: 0.0,
            next_decision: 0.0,
        }
    }
}

impl Throng {
    /// Ids start here, clear of the people who do not react.
    pub const FIRST_ID: u64 = 10_000;
    /// Of the diner who is followed.
    pub const GUEST_ID: u64 = 20_000;

    /// The people at time 0, by when a canteen has been open for a while. With `has_guest`, a diner enters just then.
    pub fn new(world: &World, realism: &Realism, robot: Disc, has_guest: bool, seed: u64) -> Self {
        let venue = world.venue.clone();
        let roamer = |(script, (walker, _)): (usize, &(Walker, _))| {
            let body = Disc { centre: *walker.path.first()?, radius: walker.radius };
            let person = Pedestrian::standing(Self::FIRST_ID + script as u64, body);
            Some(Member { person, speed: walker.speed, role: Role::Roamer { script, next: 0 } })
        };
        let earliest = venue.roamers.iter().map(|(walker, _)| walker.start).fold(0.0, f64::min);
        let time = earliest.min(-venue.canteen.as_ref().map_or(0.0, |canteen| canteen.open_for));
        let mut throng = Self {
            cues: realism.building.cues.iter().map(|(id, cue)| (*id, Some(*cue))).collect(),
            cued_people_leave: realism.building.cued_people_leave,
            members: venue.roamers.iter().enumerate().filter_map(roamer).collect(),
            service: Service::new(has_guest),
            venue,
            rng: SmallRng::seed_from_u64(seed),
            time,
            next_decision: time,
            ..Self::default()
        };
        let steps = (-time / DECISION).ceil();
        (0..steps as u32).for_each(|_| throng.step(world, &[Pedestrian::standing(0, robot)], -time / steps));
        throng.time = 0.0;
        throng.decide(world, &[Pedestrian::standing(0, robot)]);
        throng.notices.clone_from(&realism.notices);
        throng
    }

    /// Lets a short `dt` pass, among `others`, of whom the robot is the last.
    pub fn step(&mut self, world: &World, others: &[Pedestrian], dt: f64) {
        if self.time + 1e-6 >= self.next_decision {
            self.decide(world, others);
        }
        for Member { person, .. } in &mut self.members {
            let is_close =
                |robot: &&Pedestrian| self.notices.contains_key(&person.id) && gap(person, robot) < SHYNESS;
            if let Some(robot) = others.last().filter(is_close) {
                let towards =
                    (robot.body.centre - person.body.centre).try_normalize(1e-9).unwrap_or_default();
                person.velocity -= towards * person.velocity.dot(&towards).max(0.0);
            }
            gait::walk(person, world, dt);
        }
        self.time += dt;
    }

    /// A `robot` says that its way is blocked.
    pub fn ask(&mut self, robot: &Pedestrian) {
        for Member { person, .. } in &self.members {
            let hears = |cue: &mut Cue| matches!(*cue, Cue::Asked(within) if gap(person, robot) < within);
            self.cues.get_mut(&person.id).and_then(|cue| cue.take_if(hears));
        }
    }

    pub fn people(&self) -> impl Iterator<Item = Pedestrian> {
        self.members.iter().map(|member| member.person)
    }

    /// Whether that diner has sat down.
    pub fn is_seated(&self, id: u64) -> bool {
        let is_seated = |member: &Member| matches!(&member.role, Role::Diner(diner) if diner.is_seated());
        self.members.iter().any(|member| member.person.id == id && is_seated(member))
    }

    fn decide(&mut self, world: &World, others: &[Pedestrian]) {
        let (venue, time) = (self.venue.clone(), self.time);
        self.next_decision = time + DECISION;
        if let Some(canteen) = &venue.canteen {
            self.service.admit(canteen, time, &mut self.members, others, &mut self.rng);
        }
        let everyone: Vec<_> = self.people().chain(others.iter().copied()).collect();
        self.members.retain_mut(|Member { person, speed, role }| {
            let here = person.body.centre;
            let is_due = |cue: &mut Cue| matches!(*cue, Cue::Time(due) if time >= due);
            self.cues.get_mut(&person.id).and_then(|cue| cue.take_if(is_due));
            let cue = self.cues.get(&person.id);
            if matches!(cue, Some(Some(_))) {
                return true;
            }
            let place = match (role, &venue.canteen) {
                (Role::Roamer { script, next }, _) => {
                    let (walker, places) = &venue.roamers[*script];
                    if time >= walker.start && places[*next].is_reached_from(here) {
                        let last = places.len() - 1;
                        if *next == last && cue.is_some() && self.cued_people_leave {
                            return false;
                        }
                        *next = if walker.repeat && *next == last { 0 } else { last.min(*next + 1) };
                    }
                    &places[*next]
                }
                (Role::Diner(diner), Some(canteen)) => {
                    let Some(place) = self.service.direct(canteen, diner, person, time, &mut self.rng) else {
                        return false;
                    };
                    if diner.is_seated() {
                        person.velocity = Point::zeros();
                        return true;
                    }
                    place
                }
                (Role::Diner(_), None) => return false,
            };
            let wish = place.heading(world, here) * speed.min(2.0 * place.distance(here));
            let notice = self.notices.get(&person.id).zip(others.last());
            let is_unaware = notice.is_some_and(|(notice, robot)| gap(person, robot) > *notice);
            let heeded = &everyone[..everyone.len() - usize::from(is_unaware)];
            person.velocity = gait::choose(person, wish, *speed, heeded, world, DECISION);
            true
        });
    }
}

fn gap(one: &Pedestrian, other: &Pedestrian) -> f64 {
    (one.body.centre - other.body.centre).norm() - one.body.radius - other.body.radius
}
