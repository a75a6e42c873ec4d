//! The way ahead of the robot, kept for as long as something shuts it.
//!
//! The field soon leads round an obstruction, or nowhere. Only the way from before can tell where the obstruction is,
//! what it costs, and when it has gone.

use super::{Route, Window};
use crate::geometry::Point;

/// Between the places of a way, m.
const SPACING: f64 = 0.2;
/// A way is known for so many places: beyond whoever the laser sees coming, as far as they may have to go back.
const PLACES: usize = 80;
/// An obstruction lies where the way first comes this near to having least room, m.
const NEARLY: f32 = 0.1;

#[derive(Default)]
pub struct Way {
    /// From the robot on, each with its time to go when the way was open.
    places: Vec<(Point, f32)>,
}

impl Way {
    /// Takes the way from the `robot` down the field of the `window`, if there is one, and on down the `route`.
    pub fn follow(&mut self, window: Option<&Window>, route: &Route, robot: Point) {
        self.places.clear();
        let end = window.and_then(|window| window.cells_down(robot).last()).unwrap_or(robot);
        let near = window.into_iter().flat_map(|window| {
            window.cells_down(robot).filter_map(|place| Some((place, window.time().at(place)?)))
        });
        for (place, time) in near.chain(route.way_from(end).map(|place| (place, route.time(place)))) {
            if self.places.last().is_none_or(|(last, _)| (place - last).norm() >= SPACING) {
                self.places.push((place, time));
            }
            if self.places.len() == PLACES {
                break;
            }
        }
        self.places.retain(|(_, time)| time.is_finite());
    }

    pub fn places(&self) -> impl Iterator<Item = Point> {
        self.places.iter().map(|(place, _)| *place)
    }

    /// What the time to go would be for a `robot` with this top `speed`, if the way were open.
    pub fn time_if_open(&self, robot: Point, speed: f64) -> Option<f64> {
        let (place, time) = self.places[self.nearest(robot)?];
        Some(f64::from(time) + (place - robot).norm() / speed)
    }

    /// Where the way ahead of the `robot` meets what causes this `delay`, by a `window` and a `route` that know of it.
    pub fn obstruction(&self, window: &Window, route: &Route, robot: Point, delay: f64) -> Option<Point> {
        let ahead = &self.places[self.nearest(robot)?..];
        // What shuts the only way may lie beyond the window. It is then placed at the edge, so that the robot goes to look.
        let is_cut_off = |place: Point| delay.is_infinite() && route.time(place).is_infinite();
        let is_shut =
            |place: Point| window.slowness().at(place).map_or_else(|| is_cut_off(place), f32::is_infinite);
        let is_beyond = |(place, then): &(Point, f32)| {
            f64::from(window.time().at(*place).unwrap_or_else(|| route.time(*place)) - then) < delay / 2.0
        };
        // Small things on the way there, which the robot can drive round, shut the line too. It is the last that counts.
        let last = match ahead.iter().position(is_beyond) {
            Some(beyond) => ahead[..beyond].iter().rposition(|(place, _)| is_shut(*place))?,
            None => ahead.iter().rposition(|(place, _)| is_shut(*place))?,
        };
        let first = ahead[..last].iter().rposition(|(place, _)| !is_shut(*place)).map_or(0, |open| open + 1);
        let mut rooms = ahead[first..=last]
            .iter()
            .map(|(place, _)| (*place, window.clearance.at(*place).unwrap_or_default()));
        let least = rooms.clone().map(|(_, room)| room).fold(f32::INFINITY, f32::min);
        Some(rooms.find(|(_, room)| *room <= least + NEARLY)?.0)
    }

    fn nearest(&self, robot: Point) -> Option<usize> {
        let apart = |index: &usize| (self.places[*index].0 - robot).norm_squared();
        (0..self.places.len()).min_by(|a, b| apart(a).total_cmp(&apart(b)))
    }
}
