//! Drawn meetings of two to four robots at a corridor, a door or a crossing.

use super::{
    Effect, LaserModel, Realism, Scenario, Walls,
    building::{Building, Peer},
    episode::room,
};
use crate::{
    config::Config,
    geometry::{Point, Pose},
};
use anyhow::Result;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::SliceRandom};
use std::{
    f64::consts::{FRAC_PI_2, PI},
    sync::Arc,
};

/// The side of the room at each end of a passage, m.
const ROOM: f64 = 4.0;
/// Each robot starts and ends at a place of its own in a room: so far from the middle along the passage and across, m.
const PLACES: [[f64; 2]; 6] = [[-0.5, 0.0], [1.0, 0.0], [1.2, 1.2], [1.2, -1.2], [-0.2, 1.3], [-0.2, -1.3]];
const TIME_LIMIT: f64 = 180.0;

/// Round robots on real hardware, in rooms that one narrow place joins. The map lies at any angle to the compass.
pub fn draw_meeting(seed: u32) -> Result<(Scenario, Realism)> {
    let rng = &mut SmallRng::seed_from_u64(seed.into());
    // From the middle of the passage to a room, and the passage's width.
    let (name, arms, reach, width): (_, usize, f64, f64) = match seed % 3 {
        0 => ("corridor", 2, rng.random_range(1.5..5.0), rng.random_range(0.8..1.8)),
        1 => ("door", 2, rng.random_range(0.05..0.2), rng.random_range(0.8..1.3)),
        _ => ("crossing", 4, rng.random_range(2.5..5.0), rng.random_range(0.9..1.8)),
    };
    let north = Pose::new(0.0, 0.0, rng.random_range(-PI..PI));
    let arm = |index: usize| Pose::new(0.0, 0.0, FRAC_PI_2 * (index * 4 / arms) as f64);
    let mut map = room(Point::repeat(-reach - ROOM - 0.2), Point::repeat(reach + ROOM + 0.2))?;
    for (index, cell) in map.cells.iter_mut().enumerate() {
        let mut places = (0..arms).map(|number| arm(number).inverse().transform(map.lattice.centre(index)));
        let is_free = places.any(|at| {
            (-width / 2.0..reach + ROOM).contains(&at.x)
                && at.y.abs() < if at.x > reach { ROOM } else { width } / 2.0
        });
        *cell = 100 * i8::from(!is_free);
    }
    map.lattice.origin = north.compose(&map.lattice.origin);

    let mut free_places = Vec::from_iter((0..arms).map(|_| {
        let mut places = PLACES.to_vec();
        places.shuffle(rng);
        places
    }));
    let mut place = |room: usize, yaw: f64| {
        let [x, y] = free_places[room].pop().unwrap_or_default();
        north.compose(&arm(room)).compose(&Pose::new(reach + ROOM / 2.0 + x, y, yaw))
    };
    let mut robots = Vec::from_iter((0..rng.random_range(2..=4)).map(|robot: usize| {
        let (from, to) = (robot % arms, (robot + rng.random_range(1..arms)) % arms);
        Peer { start: place(from, PI), goals: vec![place(to, 0.0)], pause: 0.0 }
    }));
    let first = robots.remove(0);

    let mut scenario = Scenario::load("no_map".as_ref())?;
    (scenario.name, scenario.config, scenario.world.walls) =
        (name.into(), Config::default(), Some(Arc::new(Walls::new(map))));
    (scenario.start, scenario.goal) = (first.start, first.goals[0]);
    (scenario.report_people, scenario.time_limit) = (false, TIME_LIMIT);
    let laser = LaserModel::preset(["utm30", "ust10", "rplidar"][rng.random_range(0..3)])?;
    let effects = [Effect::Flaws, Effect::Sweep, Effect::Drift, Effect::Lag];
    let realism = Realism::draw(laser, &effects, &mut scenario.hardware.command_delay, rng);
    Ok((scenario, Realism { building: Building { robots, ..Building::default() }, ..realism }))
}
