//! What a real building has beyond walls and walkers: doors, wide movers, ramps and other robots.

mod body;
mod door;
mod file;
mod mover;
mod ramp;

pub(crate) use body::Body;
pub(super) use {
    door::Door,
    file::{DoorEntry, GroupEntry, MoverEntry, RampEntry, RobotEntry, TaskEntry},
    mover::Mover,
    ramp::Ramp,
};

use super::Pedestrian;
use crate::{
    geometry::{Footprint, Point, Pose, State},
    navigator::Task,
};
use std::collections::BTreeMap;

/// The porter of each wide mover has this id plus the mover's index.
const FIRST_PORTER_ID: u64 = 30_000;

/// The plan of a building's day.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Building {
    pub doors: Vec<Door>,
    pub movers: Vec<Mover>,
    pub ramps: Vec<Ramp>,
    /// The other robots. They have the first one's parameters and hardware.
    pub robots: Vec<Peer>,
    /// By id, the people who stand rooted until their cue.
    pub cues: BTreeMap<u64, Cue>,
    /// Whether those who have had a cue are gone once their path ends, as into a room.
    pub cued_people_leave: bool,
    /// In place of driving to the scenario's goal. It must end there.
    pub task: Option<Task>,
}

/// What sets off someone who stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cue {
    /// This time, s.
    Time(f64),
    /// A robot within this gap that says that its way is blocked, m.
    Asked(f64),
}

/// Another robot, with a navigator of its own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Peer {
    pub start: Pose,
    /// It stops at each in turn. There is at least one.
    pub goals: Vec<Pose>,
    /// It stands this long at each, s.
    pub pause: f64,
}

/// A building at one moment.
#[derive(Default)]
pub(super) struct Site {
    building: Building,
    /// How far open each door is, from 0 to 1.
    openings: Vec<f64>,
    /// How far each mover has come, m, and its speed, m/s.
    journeys: Vec<(f64, f64)>,
    /// The true state of each other robot.
    pub robots: Vec<State>,
    time: f64,
}

impl Site {
    pub fn new(building: &Building) -> Self {
        Self {
            openings: building
                .doors
                .iter()
                .map(|door| f64::from(door.is_meant_open(0.0, std::iter::empty())))
                .collect(),
            journeys: vec![(0.0, 0.0); building.movers.len()],
            robots: building.robots.iter().map(|peer| State::at_rest(peer.start)).collect(),
            building: building.clone(),
            time: 0.0,
        }
    }

    /// Lets a short `dt` pass, for a first `robot` whose footprint all robots share.
    pub fn step(&mut self, robot: &Body, people: &[Pedestrian], dt: f64) {
        self.time += dt;
        let peers = self.robots.iter().map(|state| Body { pose: state.pose, ..robot.clone() });
        let robots = Vec::from_iter(peers.chain([robot.clone()]));
        for (mover, (travelled, speed)) in self.building.movers.iter().zip(&mut self.journeys) {
            *speed = if self.time >= mover.start && mover.may_move(*travelled, &robots) {
                mover.speed
            } else {
                0.0
            };
            *travelled += *speed * dt;
        }
        let walkers = people.iter().filter(|person| person.velocity != Point::zeros());
        let visitors = walkers.map(|person| Body::round(person.body)).chain(robots).collect::<Vec<_>>();
        for (door, opening) in self.building.doors.iter().zip(&mut self.openings) {
            *opening = door.slide(*opening, self.time, &visitors, dt);
        }
    }

    /// The leaves of the doors, and the movers.
    pub fn fixtures(&self) -> impl Iterator<Item = Body> {
        let leaves =
            self.building.doors.iter().zip(&self.openings).filter_map(|(door, opening)| door.leaf(*opening));
        leaves.chain(self.movers().filter_map(|(mover, travelled, _)| mover.body(travelled)))
    }

    /// Those, and the other robots, which have this `footprint`.
    pub fn bodies(&self, footprint: &Footprint) -> impl Iterator<Item = Body> {
        self.fixtures()
            .chain(self.robots.iter().map(|state| Body { footprint: footprint.clone(), pose: state.pose }))
    }

    /// Whoever pushes a mover.
    pub fn porters(&self) -> impl Iterator<Item = Pedestrian> {
        let movers = self.movers().zip(FIRST_PORTER_ID..);
        movers.filter_map(|((mover, travelled, speed), id)| mover.porter(id, travelled, speed))
    }

    /// The movers and the other robots, of this `radius`, as discs for people to walk round.
    pub fn as_pedestrians(&self, radius: f64) -> impl Iterator<Item = Pedestrian> {
        let movers = self.movers().flat_map(|(mover, travelled, speed)| mover.discs(travelled, speed));
        movers.chain(self.robots.iter().map(move |state| Pedestrian::of_robot(state, radius)))
    }

    fn movers(&self) -> impl Iterator<Item = (&Mover, f64, f64)> {
        self.building
            .movers
            .iter()
            .zip(&self.journeys)
            .map(|(mover, (travelled, speed))| (mover, *travelled, *speed))
    }
}
