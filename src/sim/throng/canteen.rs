//! The routine of Ardiyanto and Miura (2012, 4.1): enter, queue for a ticket, take a meal, find a free seat, eat,
//! return the tray, leave.

use super::{ARRIVAL, Member, Place, Role, Throng};
use crate::{geometry::Disc, sim::Pedestrian};
use rand::{Rng, rngs::SmallRng, seq::IteratorRandom};
use std::{collections::BTreeSet, ops::Range};

/// Walking speeds, m/s. The guest knows that a robot follows, and walks no faster than it can.
const SPEEDS: Range<f64> = 0.7..1.4;
const GUEST_SPEEDS: Range<f64> = 0.6..0.95;
/// Seconds spent at the ticket machine, at each stop of the counter or the tray return, and eating.
const TICKET: Range<f64> = 2.0..5.0;
const STOP: Range<f64> = 1.0..3.0;
const MEAL: Range<f64> = 30.0..90.0;
/// Nobody enters while someone is this near the entrance, m.
const DOORWAY: f64 = 1.0;
/// Nor in these last seconds before the guest, whose way in must be free.
const GUEST_GAP: f64 = 5.0;
/// A stop that others crowd is made from up to this far away, m.
const ARMS_LENGTH: f64 = 0.6;

/// Where diners do each thing, and how many come.
#[derive(Debug)]
pub struct Canteen {
    /// Where they appear.
    pub entrance: Place,
    /// From the ticket machine backwards. Nobody enters while it is full.
    pub queue: Vec<Place>,
    /// Visited in order.
    pub counter: Vec<Place>,
    /// One diner each.
    pub seats: Vec<Place>,
    /// The washing place.
    pub tray_return: Place,
    /// Where they vanish.
    pub exit: Place,
    /// The mean of a Poisson process.
    pub diners_a_minute: f64,
    /// Seconds for which it has been open when the run begins.
    pub open_for: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Queueing,
    Counter(usize),
    Seat(usize),
    TrayReturn,
    Leaving,
}

pub(super) struct Diner {
    stage: Stage,
    /// When they will be done, once they have reached the stage's place.
    until: Option<f64>,
}

impl Diner {
    pub fn is_seated(&self) -> bool {
        matches!(self.stage, Stage::Seat(_)) && self.until.is_some()
    }
}

/// What the diners share.
#[derive(Default)]
pub(super) struct Service {
    /// Ids, from the front.
    queue: Vec<u64>,
    taken_seats: BTreeSet<usize>,
    next_arrival: Option<f64>,
    admitted: u64,
    awaits_guest: bool,
}

impl Service {
    pub fn new(awaits_guest: bool) -> Self {
        Self { awaits_guest, ..Self::default() }
    }

    /// Lets in the next diner, if one is due and there is room.
    pub fn admit(
        &mut self,
        canteen: &Canteen,
        time: f64,
        members: &mut Vec<Member>,
        others: &[Pedestrian],
        rng: &mut SmallRng,
    ) {
        let is_guest = self.awaits_guest && time >= 0.0;
        if !is_guest {
            let mut interval = || -(1.0 - rng.random::<f64>()).ln() * 60.0 / canteen.diners_a_minute;
            let is_due = time >= *self.next_arrival.get_or_insert_with(|| time + interval());
            let mut everyone = members.iter().map(|member| &member.person).chain(others);
            if !is_due
                || self.queue.len() + usize::from(self.awaits_guest) >= canteen.queue.len()
                || (self.awaits_guest && time > -GUEST_GAP)
                || everyone.any(|other| canteen.entrance.distance(other.body.centre) < DOORWAY)
            {
                return;
            }
            self.next_arrival = self.next_arrival.map(|due| due + interval());
        }
        self.admitted += 1;
        self.awaits_guest &= !is_guest;
        let (id, speeds) = if is_guest {
            (Throng::GUEST_ID, GUEST_SPEEDS)
        } else {
            (Throng::GUEST_ID + self.admitted, SPEEDS)
        };
        self.queue.push(id);
        members.push(Member {
            person: Pedestrian::standing(
                id,
                Disc { centre: canteen.entrance.position, radius: Pedestrian::RADIUS },
            ),
            speed: rng.random_range(speeds),
            role: Role::Diner(Diner { stage: Stage::Queueing, until: None }),
        });
    }

    /// Moves a diner's routine on, and gives the place where they want to be; `None` once they have left.
    pub fn direct<'a>(
        &mut self,
        canteen: &'a Canteen,
        diner: &mut Diner,
        person: &Pedestrian,
        time: f64,
        rng: &mut SmallRng,
    ) -> Option<&'a Place> {
        if diner.until.is_some_and(|until| time >= until)
            && let Some(stage) = self.stage_after(canteen, diner.stage, person.id, rng)
        {
            *diner = Diner { stage, until: None };
        }
        let rank = self.queue.iter().position(|id| *id == person.id).unwrap_or(0);
        let (place, stay) = match diner.stage {
            Stage::Queueing => (canteen.queue.get(rank)?, TICKET),
            Stage::Counter(stop) => (canteen.counter.get(stop)?, STOP),
            Stage::Seat(seat) => (canteen.seats.get(seat)?, MEAL),
            Stage::TrayReturn => (&canteen.tray_return, STOP),
            Stage::Leaving => {
                return Some(&canteen.exit).filter(|exit| exit.distance(person.body.centre) > ARMS_LENGTH);
            }
        };
        let near = match diner.stage {
            Stage::Seat(_) => ARRIVAL / 2.0,
            _ if person.velocity.norm() < 0.2 => ARMS_LENGTH,
            _ => ARRIVAL,
        };
        if rank == 0 && diner.until.is_none() && place.distance(person.body.centre) < near {
            diner.until = Some(time + rng.random_range(stay));
        }
        Some(place)
    }

    /// `None` while every seat is taken.
    fn stage_after(&mut self, canteen: &Canteen, stage: Stage, id: u64, rng: &mut SmallRng) -> Option<Stage> {
        Some(match stage {
            Stage::Queueing => {
                self.queue.retain(|other| *other != id);
                Stage::Counter(0)
            }
            Stage::Counter(stop) if stop + 1 < canteen.counter.len() => Stage::Counter(stop + 1),
            Stage::Counter(_) => {
                let seat =
                    (0..canteen.seats.len()).filter(|seat| !self.taken_seats.contains(seat)).choose(rng)?;
                self.taken_seats.insert(seat);
                Stage::Seat(seat)
            }
            Stage::Seat(seat) => {
                self.taken_seats.remove(&seat);
                Stage::TrayReturn
            }
            Stage::TrayReturn | Stage::Leaving => Stage::Leaving,
        })
    }
}
