//! What a building puts in the way of one goal.

use super::way::{STEP, Station, Way, Ways};
use crate::{
    geometry::{Disc, Footprint, Point, Pose},
    sim::{
        Look, Pedestrian, Place, Realism, Scenario, Venue, Walker,
        building::{Cue, Door, Mover, Peer, Ramp},
        scenario_file::chair_legs,
        throng::Throng,
    },
};
use rand::{Rng, rngs::SmallRng, seq::IndexedRandom};
use std::{f64::consts::TAU, ops::Range, sync::Arc};

/// No trouble is placed within so many stations of the start, or of the goal.
const CLEAR_OF_START: usize = (6.0 / STEP) as usize;
const CLEAR_OF_GOAL: usize = (3.0 / STEP) as usize;
/// A door may span this, m.
const DOOR_WIDTHS: Range<f64> = 0.7..2.7;
/// A group stands where the way is this wide, m.
const GROUP_WIDTHS: Range<f64> = 1.6..3.2;
/// So many places are drawn for a door or a group, until one has no detour as short as this, s.
const DRAWS: usize = 4;
const SHORT_DETOUR: f32 = 10.0;
/// A door or a group stays this long after the robot could have come to it, s.
const STAYS: Range<f64> = 3.0..60.0;
/// Those who leave walk for so many stations, and are gone.
const EXIT: usize = (5.0 / STEP) as usize;
/// A bed needs a way of this width, m, for so many stations.
const BED_WAY: f64 = 1.4;
const BED_RUN: usize = (6.0 / STEP) as usize;

type Trouble = fn(&mut Stage, &mut SmallRng) -> Option<()>;

/// Each with its name and its share of the draws. One that fits nowhere on the way leaves it open.
const TROUBLES: [(&str, u32, Trouble); 9] = [
    ("open", 2, |_, _| Some(())),
    ("automatic_door", 3, |stage, rng| {
        stage.door(rng, |rng, _| (f64::INFINITY, Some(rng.random_range(1.2..2.5))))
    }),
    ("timed_door", 2, |stage, rng| stage.door(rng, |rng, due| (due + rng.random_range(STAYS), None))),
    ("locked_door", 2, |stage, rng| stage.door(rng, |_, _| (f64::INFINITY, None))),
    ("group", 4, |stage, rng| stage.group(rng)),
    ("doorway", 2, |stage, rng| stage.someone_in_a_doorway(rng)),
    ("bed", 2, |stage, rng| stage.bed(rng)),
    ("ramp", 1, |stage, rng| stage.ramp(rng)),
    ("robot", 2, |stage, rng| stage.robot(rng)),
];

/// One goal's scenario, while it is drawn.
pub struct Stage<'a> {
    pub scenario: Scenario,
    pub realism: Realism,
    ways: &'a Ways<'a>,
    way: &'a [Station],
    roamers: Vec<(Walker, Vec<Place>)>,
}

impl<'a> Stage<'a> {
    pub fn new(scenario: Scenario, realism: Realism, ways: &'a Ways, way: &'a Way) -> Self {
        Self { scenario, realism, ways, way: &way.0, roamers: Vec::new() }
    }

    /// Adds one trouble, and some walkers and chairs. Returns the trouble's name.
    pub fn draw(&mut self, rng: &mut SmallRng) -> &'static str {
        let drawn = TROUBLES.choose_weighted(rng, |(_, share, _)| *share).ok();
        let name = drawn.and_then(|(name, _, place)| place(self, rng).map(|()| *name));
        for _ in 0..rng.random_range(0..4) {
            self.walker(rng);
        }
        // A bed's porter does not reckon with chairs.
        for _ in 0..rng.random_range(0..3) * u32::from(name != Some("bed")) {
            self.chair(rng);
        }
        self.realism.building.cued_people_leave = true;
        self.scenario.world.venue =
            Arc::new(Venue { roamers: std::mem::take(&mut self.roamers), canteen: None });
        name.unwrap_or("open")
    }

    /// A random station of this width, clear of both ends of the way.
    fn station(&self, widths: Range<f64>, rng: &mut SmallRng) -> Option<usize> {
        let ends = [self.scenario.start, self.scenario.goal].map(|end| end.position);
        let is_fit = |index: &usize| {
            let station = &self.way[*index];
            widths.contains(&station.width())
                && ends.iter().all(|end| (end - station.pose.position).norm() > 2.5)
        };
        Vec::from_iter((CLEAR_OF_START..self.way.len().saturating_sub(CLEAR_OF_GOAL)).filter(is_fit))
            .choose(rng)
            .copied()
    }

    /// The narrowest station near a random one that a door could span.
    fn doorway(&self, rng: &mut SmallRng) -> Option<usize> {
        self.bottleneck(|| {
            let near = self.station(DOOR_WIDTHS, rng)?;
            (near - 4..=near + 4).min_by(|a, b| self.way[*a].width().total_cmp(&self.way[*b].width()))
        })
    }

    /// Of a few stations that `draw` gives, the first that has no short way round it, or else the last.
    fn bottleneck(&self, draw: impl FnMut() -> Option<usize>) -> Option<usize> {
        let time = |doors: &[[Point; 2]]| {
            self.ways.time(self.scenario.start.position, self.scenario.goal.position, doors)
        };
        let (open, drawn) = (time(&[]), Vec::from_iter(std::iter::from_fn(draw).take(DRAWS)));
        let (last, others) = drawn.split_last()?;
        Some(
            *others
                .iter()
                .find(|index| time(&[self.way[**index].span()]) > open + SHORT_DETOUR)
                .unwrap_or(last),
        )
    }

    /// When the robot could be at a station, s.
    fn due(&self, station: usize) -> f64 {
        station as f64 * STEP / self.scenario.config.robot.max_speed
    }

    /// `kind` is given when the robot is due, and draws until when the door is shut and from where it opens.
    fn door(&mut self, rng: &mut SmallRng, kind: fn(&mut SmallRng, f64) -> (f64, Option<f64>)) -> Option<()> {
        let index = self.doorway(rng)?;
        let (station, (until, opens_within)) = (self.way[index], kind(rng, self.due(index)));
        self.realism.building.doors.push(Door { ends: station.span(), shut: 0.0..until, opens_within });
        Some(())
    }

    fn group(&mut self, rng: &mut SmallRng) -> Option<()> {
        let index = self.bottleneck(|| self.station(GROUP_WIDTHS, rng))?;
        let (radius, count) = (rng.random_range(0.42..0.6), rng.random_range(2..=4));
        let station = self.way[index];
        let slack = (station.width() / 2.0 - radius - 0.25).max(0.01);
        let middle = station.beside((station.left - station.right) / 2.0 + rng.random_range(-slack..slack));
        let (first, cue, onward) =
            (rng.random_range(0.0..TAU), Cue::Time(self.due(index) + rng.random_range(STAYS)), rng.random());
        for member in 0..count {
            let place = middle
                + Pose::new(0.0, 0.0, first + TAU * f64::from(member) / f64::from(count)).heading() * radius;
            self.stander(place, index, onward, cue, rng);
        }
        Some(())
    }

    fn someone_in_a_doorway(&mut self, rng: &mut SmallRng) -> Option<()> {
        let index = self.doorway(rng)?;
        self.stander(
            self.way[index].middle(),
            index,
            rng.random(),
            Cue::Asked(rng.random_range(1.5..2.5)),
            rng,
        )
    }

    /// Someone who stands at `place` by a station until their `cue`, and then leaves, `onward` along the way or back.
    fn stander(
        &mut self,
        place: Point,
        station: usize,
        onward: bool,
        cue: Cue,
        rng: &mut SmallRng,
    ) -> Option<()> {
        (self.gap(place, Pedestrian::RADIUS) > 0.02).then_some(())?;
        let exit = (1..=EXIT).filter_map(|step| {
            self.way.get(if onward { station + step } else { station.checked_sub(step)? })
        });
        let id = self.add_person([place].into_iter().chain(exit.map(Station::middle)).collect(), false, rng);
        self.realism.building.cues.insert(id, cue);
        self.realism.looks.insert(id, Look::Legs);
        Some(())
    }

    /// Someone who walks part of the way, with the robot or against it, and is then gone.
    fn walker(&mut self, rng: &mut SmallRng) -> Option<()> {
        let from = self.station(0.0..f64::INFINITY, rng)?;
        let (ahead, behind) = (self.way[from..].iter(), self.way[..=from].iter().rev());
        let stations: Vec<_> = if rng.random() { ahead.collect() } else { behind.collect() };
        // Nobody walks through a door that is shut.
        let doors = Vec::from_iter(
            self.realism.building.doors.iter().map(|door| door.ends[0].lerp(&door.ends[1], 0.5)),
        );
        let places = stations.into_iter().map(Station::middle);
        let path =
            Vec::from_iter(places.take_while(|place| doors.iter().all(|door| (door - place).norm() > 1.5)));
        let first = *path.first()?;
        let is_apart = self.roamers.iter().all(|(other, _)| (other.path[0] - first).norm() > 1.5);
        (is_apart && self.gap(first, Pedestrian::RADIUS) > 0.02).then_some(())?;
        let (id, sets_off) =
            (self.add_person(path, true, rng), rng.random_range(0.0..(self.due(from) - 3.0).max(0.1)));
        self.realism.building.cues.insert(id, Cue::Time(sets_off));
        Some(())
    }

    /// Returns their id. Someone who `is_absent_minded` notices the robot late.
    fn add_person(&mut self, path: Vec<Point>, is_absent_minded: bool, rng: &mut SmallRng) -> u64 {
        let (id, places) = (
            Throng::FIRST_ID + self.roamers.len() as u64,
            path.iter().copied().map(Place::on_the_way).collect(),
        );
        let walker = Walker {
            path,
            speed: rng.random_range(0.6..1.4),
            start: 0.0,
            repeat: false,
            radius: Pedestrian::RADIUS,
        };
        self.roamers.push((walker, places));
        self.realism
            .notices
            .insert(id, if is_absent_minded { rng.random_range(1.0..4.0) } else { f64::INFINITY });
        id
    }

    /// It comes against the robot along the wide stretch round a random station.
    fn bed(&mut self, rng: &mut SmallRng) -> Option<()> {
        let (middle, is_wide) =
            (self.station(BED_WAY..2.6, rng)?, |index: &usize| self.way[*index].width() >= BED_WAY);
        let first = (middle..self.way.len() - CLEAR_OF_GOAL).take_while(is_wide).last()?;
        let path = Vec::from_iter(
            (CLEAR_OF_START / 2..=first).rev().take_while(is_wide).map(|index| self.way[index].middle()),
        );
        // Means over 2 m keep a door at the side from swinging it about.
        let path = Vec::from_iter(path.windows(8).map(|near| near.iter().sum::<Point>() / 8.0));
        (path.len() > BED_RUN && (path[0] - self.scenario.start.position).norm() > 4.0).then_some(())?;
        let start = (self.due(first - path.len()) - 4.0).max(0.0) * rng.random::<f64>();
        let (length, width, speed) = (2.1, rng.random_range(0.8..1.0), rng.random_range(0.4..0.9));
        self.realism.building.movers.push(Mover { path, length, width, speed, start });
        Some(())
    }

    fn ramp(&mut self, rng: &mut SmallRng) -> Option<()> {
        let (pose, length) = (self.way[self.station(1.2..4.0, rng)?].pose, rng.random_range(3.0..6.0));
        let foot = if rng.random() { pose } else { pose.compose(&Pose::new(length, 0.0, TAU / 2.0)) };
        self.realism.building.ramps.push(Ramp {
            foot,
            length,
            width: 4.0,
            slope: rng.random_range(0.06..0.1),
        });
        Some(())
    }

    /// A twin that holds the robot's goal for a while, and then drives to where the robot started.
    fn robot(&mut self, rng: &mut SmallRng) -> Option<()> {
        let (Scenario { start, goal, .. }, due) = (&self.scenario, self.due(self.way.len()));
        let pause = rng.random_range(0.0..1.3 * due);
        self.realism.building.robots.push(Peer { start: *goal, goals: vec![*goal, *start], pause });
        Some(())
    }

    /// By a wall, where it leaves the robot room to turn.
    fn chair(&mut self, rng: &mut SmallRng) -> Option<()> {
        let room = 2.0 * self.scenario.config.robot.outer_radius() + 1.2;
        let station = self.way[self.station(room..4.5, rng)?];
        let position = station.beside(if station.left > station.right {
            station.left - 0.4
        } else {
            0.4 - station.right
        });
        let is_apart = self
            .roamers
            .iter()
            .flat_map(|(walker, _)| &walker.path)
            .all(|place| (place - position).norm() > 0.7);
        let leaves_the_way =
            self.way.iter().all(|other| (other.pose.position - position).norm() > room / 2.0 - 0.2);
        let legs: [Disc; 4] = chair_legs(&Pose { position, yaw: rng.random_range(0.0..TAU) });
        (is_apart && leaves_the_way).then(|| self.scenario.world.posts.extend(legs))
    }

    fn gap(&self, position: Point, radius: f64) -> f64 {
        self.scenario.world.gap(&Footprint::Round(radius), &Pose { position, yaw: 0.0 }, 0.1)
    }
}
