//! Scenes in which the robot follows someone on its laser alone. A seed draws the people and the hardware.

use super::{
    Crossing, Crowd, Effect, Followed, LaserModel, Pedestrian, Place, Realism, RecordedCrowd, Scenario,
    Venue, Walker, Walls, episode::room, throng::Throng,
};
use crate::{
    geometry::{Point, Pose},
    map::{Lattice, OccupancyGrid},
};
use anyhow::{Context, Result};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::{path::Path, sync::Arc};

/// The office is a corridor of this width, with so many rooms of this side along each wall. Each has two such doors, m.
const CORRIDOR: f64 = 1.8;
const ROOMS: (u32, f64) = (4, 5.0);
const DOOR: f64 = 0.9;
/// Besides the leader, so many people go from room to room.
const STAFF: usize = 6;
/// Of someone who knows that a robot follows them, m/s.
const LEADING: std::ops::Range<f64> = 0.5..0.9;

pub(crate) enum Escort {
    /// A diner, through the queue and to their seat.
    Canteen,
    /// Someone who passes through two rooms of an office, and stops in a third.
    Corridors,
    /// Someone who crosses a recorded crowd.
    Crowd(Arc<RecordedCrowd>),
}

impl Escort {
    /// `canteen`, `corridors`, or a recording in the `data` folder.
    pub fn named(name: &str, data: Option<&Path>) -> Result<Self> {
        Ok(match name.to_lowercase().as_str() {
            "canteen" => Self::Canteen,
            "corridors" => Self::Corridors,
            _ => {
                let data =
                    data.with_context(|| format!("`{name}` is taken for a recording, which needs --data"))?;
                Self::Crowd(Arc::new(RecordedCrowd::of_scene(data, name)?))
            }
        })
    }

    /// People are legs, and the robot has a UTM-30LX with its flaws, drift and a late base.
    pub fn draw(&self, seed: u32) -> Result<(Scenario, Realism)> {
        let (mut scenario, rng) =
            (Scenario::load("canteen_follow".as_ref())?, &mut SmallRng::seed_from_u64(seed.into()));
        match self {
            Self::Canteen => (),
            Self::Corridors => staff_the_office(&mut scenario, rng),
            Self::Crowd(recording) => lead_across(recording, &mut scenario, rng)?,
        }
        let effects = [Effect::Legs, Effect::Flaws, Effect::Sweep, Effect::Drift, Effect::Lag];
        let realism =
            Realism::draw(LaserModel::preset("utm30")?, &effects, &mut scenario.hardware.command_delay, rng);
        Ok((scenario, realism))
    }
}

fn roamer(path: Vec<Point>, speed: f64, repeat: bool) -> (Walker, Vec<Place>) {
    let places = path.iter().copied().map(Place::new).collect();
    (Walker { path, speed, start: 0.0, repeat, radius: Pedestrian::RADIUS }, places)
}

/// The leader starts just ahead of the robot and walks past `places`, among `others`.
fn lead(scenario: &mut Scenario, places: &[Point], others: Vec<(Walker, Vec<Place>)>, rng: &mut SmallRng) {
    let path = [&[scenario.start.transform(Point::x() * 1.2)], places].concat();
    scenario.follow = places.last().map(|end| Followed::Walker(Throng::FIRST_ID, *end));
    let roamers = std::iter::once(roamer(path, rng.random_range(LEADING), false)).chain(others).collect();
    (scenario.world.venue, scenario.lead_in) = (Arc::new(Venue { roamers, canteen: None }), 0.2);
}

fn lead_across(recording: &Arc<RecordedCrowd>, scenario: &mut Scenario, rng: &mut SmallRng) -> Result<()> {
    let crossing =
        (0..2000).find_map(|_| Crossing::draw(recording, rng)).context("the recording has no crossing")?;
    let (low, high) = recording.bounds();
    scenario.world.walls = Some(Arc::new(Walls::new(room(low.add_scalar(-1.0), high.add_scalar(1.0))?)));
    scenario.world.crowd = Crowd::Recorded { recording: recording.clone(), start: crossing.time };
    scenario.start = crossing.start;
    lead(scenario, &[crossing.goal.position], Vec::new(), rng);
    Ok(())
}

fn staff_the_office(scenario: &mut Scenario, rng: &mut SmallRng) {
    let (count, side) = ROOMS;
    let mut inside = |room: u32| {
        let across =
            (CORRIDOR / 2.0 + rng.random_range(0.3..0.7) * side) * if rng.random() { 1.0 } else { -1.0 };
        Point::new((f64::from(room % count) + rng.random_range(0.35..0.65)) * side, across)
    };
    let tour = [1, 2, 3].map(&mut inside);
    let rounds =
        Vec::from_iter((0..STAFF as u32).map(|first| [first + 1, first + 3, first].map(&mut inside)));
    let staff =
        rounds.into_iter().map(|round| roamer(round.into(), rng.random_range(0.8..1.4), true)).collect();
    (scenario.world.walls, scenario.start) = (Some(Arc::new(Walls::new(office()))), Pose::new(1.0, 0.0, 0.0));
    lead(scenario, &tour, staff, rng);
}

/// The corridor runs along the x axis.
fn office() -> OccupancyGrid {
    const WALL: f64 = 0.15;
    let ((count, side), resolution) = (ROOMS, 0.05);
    let (length, half) = (f64::from(count) * side, CORRIDOR / 2.0 + side);
    let [width, height] = [length + WALL, 2.0 * half].map(|extent| (extent / resolution).round() as usize);
    let lattice = Lattice { origin: Pose::new(0.0, -half, 0.0), resolution, width, height };
    let is_wall = |place: Point| {
        let (along, depth) = (place.x % side, place.y.abs() - CORRIDOR / 2.0);
        let is_door = [0.2, 0.8].iter().any(|share| (along - share * side).abs() < DOOR / 2.0);
        let is_outer = !(WALL..length).contains(&place.x) || depth > side - WALL;
        is_outer || depth > 0.0 && (along < WALL || depth < WALL && !is_door)
    };
    let cells = (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(lattice.centre(cell))));
    OccupancyGrid { lattice, cells: cells.collect() }
}
