use super::{super::World, ARRIVAL};
use crate::{config::Config, field::solve_map, geometry::Point, map::Grid, sim::Pedestrian};
use std::sync::OnceLock;

/// Nearer than this, people walk straight at a place, m.
const IN_REACH: f64 = 0.4;
/// The slope of the field is taken over this far each way, m.
const LOOK: f64 = 0.15;
/// A place on the way is passed this near, m.
const IN_PASSING: f64 = 0.7;

/// Somewhere that people walk to, round the walls.
#[derive(Debug)]
pub struct Place {
    /// In the map's frame.
    pub position: Point,
    /// Walking times to it, solved when someone first sets out. `None` on open ground.
    times: OnceLock<Option<Grid<f32>>>,
    /// It is reached this near, m.
    reach: f64,
}

impl Place {
    /// It belongs to the one world in which it is first walked to.
    pub fn new(position: Point) -> Self {
        Self { position, times: OnceLock::new(), reach: ARRIVAL }
    }

    /// One of a close row that leads round the walls, so that people walk straight at it.
    pub(in crate::sim) fn on_the_way(position: Point) -> Self {
        Self { position, times: None.into(), reach: IN_PASSING }
    }

    pub(super) fn is_reached_from(&self, here: Point) -> bool {
        self.distance(here) < self.reach
    }

    pub(super) fn distance(&self, from: Point) -> f64 {
        (self.position - from).norm()
    }

    /// The unit vector to walk along.
    pub(super) fn heading(&self, world: &World, from: Point) -> Point {
        let straight = (self.position - from).try_normalize(1e-6).unwrap_or_default();
        if self.distance(from) < IN_REACH {
            return straight;
        }
        let solve = || {
            let mut config = Config::default();
            config.robot.radius = Pedestrian::RADIUS;
            Some(solve_map(&config, world.map()?, self.position).ok()?.time)
        };
        let Some(times) = self.times.get_or_init(solve) else { return straight };
        let ring = (0..16).map(|index| f64::from(index) * std::f64::consts::FRAC_PI_8);
        let ring = ring.map(|angle| Point::new(angle.cos(), angle.sin()));
        let ring =
            ring.filter_map(|way| Some((way, times.at(from + way * LOOK).filter(|time| time.is_finite())?)));
        // Every way nearly as good as the best has a say, which smooths over the cells.
        let best = ring.clone().map(|(_, time)| time).fold(f32::INFINITY, f32::min);
        let sum: Point = ring.map(|(way, time)| way * (0.7 * LOOK - f64::from(time - best)).max(0.0)).sum();
        sum.try_normalize(1e-6).unwrap_or(straight)
    }
}
