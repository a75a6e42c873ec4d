//! Checks a branch against the static obstacles, and against pedestrians in time slices (Suzuki 2010, 5.3.1).

use crate::{
    config::Config,
    geometry::Point,
    planner::grid::{Query, open_cell},
};

/// The share of its top speed that the robot is taken to keep, given its starts and bends.
pub const CRUISE: f64 = 0.8;

pub struct Sweep<'a> {
    query: &'a Query<'a>,
    /// m/s.
    pub speed: f64,
    /// How far the robot has driven when people are no longer predicted, m.
    pub foresight: f64,
    /// From the robot's centre to each person's footprint, m.
    berths: Vec<f64>,
}

impl<'a> Sweep<'a> {
    pub fn new(config: &Config, query: &'a Query<'a>) -> Self {
        let speed = CRUISE * config.robot.max_speed;
        let berth = config.robot.outer_radius() + config.steering.berth;
        // Whoever is too near already must come no nearer, or the robot could never leave them.
        let berths =
            query.people.iter().map(|person| berth.min(person.gap(query.start.position, 0.0) - 1e-6));
        let foresight = if query.people.is_empty() { 0.0 } else { speed * config.people.horizon };
        Self { query, speed, foresight, berths: berths.collect() }
    }

    /// Whether the robot can go on from `from` to `to`, under a cell away, and be there after `driven` metres.
    pub fn is_clear(&self, from: Point, to: Point, driven: f64) -> bool {
        let is_open = |point| open_cell(self.query.passable, point).is_some();
        // So short a step stays in the cells of its bounding box's corners.
        is_open(to)
            && is_open(Point::new(from.x, to.y))
            && is_open(Point::new(to.x, from.y))
            && (driven >= self.foresight || self.misses_people(to, driven / self.speed))
    }

    fn misses_people(&self, point: Point, time: f64) -> bool {
        self.query.people.iter().zip(&self.berths).all(|(person, berth)| person.gap(point, time) >= *berth)
    }
}
