//! The `canteen` section of a scenario.

use super::{
    Canteen, Pedestrian, Place, World,
    numbers::{points, within},
};
use crate::geometry::{Footprint, Pose};
use anyhow::{Result, ensure};
use serde::Deserialize;

/// Each place holds a field over the whole map, so places times cells are bounded.
const MAX_FIELD_CELLS: usize = 1 << 28;
const MAX_PLACES: usize = 500;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CanteenEntry {
    entrance: [f64; 2],
    queue: Vec<[f64; 2]>,
    counter: Vec<[f64; 2]>,
    seats: Vec<[f64; 2]>,
    tray_return: [f64; 2],
    exit: [f64; 2],
    diners_a_minute: f64,
    open_for: f64,
}

impl CanteenEntry {
    pub fn canteen(&self, world: &World) -> Result<Canteen> {
        let one = |key, row| anyhow::Ok(places(key, &[row], world)?.remove(0));
        Ok(Canteen {
            entrance: one("entrance", self.entrance)?,
            queue: places("queue", &self.queue, world)?,
            counter: places("counter", &self.counter, world)?,
            seats: places("seats", &self.seats, world)?,
            tray_return: one("tray_return", self.tray_return)?,
            exit: one("exit", self.exit)?,
            diners_a_minute: within("diners_a_minute", self.diners_a_minute, 0.1..=60.0)?,
            open_for: within("open_for", self.open_for, 0.0..=600.0)?,
        })
    }

    pub fn place_count(&self) -> usize {
        self.queue.len() + self.counter.len() + self.seats.len() + 3
    }
}

/// At least one place, each with room to stand.
pub(super) fn places(key: &str, rows: &[[f64; 2]], world: &World) -> Result<Vec<Place>> {
    ensure!(!rows.is_empty(), "`{key}` needs at least one point");
    let place = |position| {
        let gap = world.gap(&Footprint::Round(Pedestrian::RADIUS), &Pose { position, yaw: 0.0 }, 0.1);
        ensure!(gap > 0.0, "`{key}`: nobody fits at [{}, {}]", position.x, position.y);
        Ok(Place::new(position))
    };
    points(key, rows)?.into_iter().map(place).collect()
}

pub(super) fn check_place_count(count: usize, world: &World) -> Result<()> {
    let most = MAX_PLACES.min(MAX_FIELD_CELLS / world.map().map_or(1, |map| map.cells.len().max(1)));
    ensure!(count <= most, "people who react have {count} places to go, over this map's limit of {most}");
    Ok(())
}
