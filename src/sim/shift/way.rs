//! The shortest ways on a map, along which a shift's troubles are placed.

use crate::{
    config::Config,
    field::solve_map,
    geometry::{Footprint, Point, Pose},
    map::{Grid, Occupancy, OccupancyGrid},
    sim::Walls,
};
use rand::{Rng, rngs::SmallRng};
use std::ops::Range;

/// Between the stations of a way, m.
pub const STEP: f64 = 0.25;
/// A station looks this far to each side for a wall, m.
const SIDE_REACH: f64 = 3.0;
/// A goal lies this far on by the field, which counts narrow places as longer, m.
const LENGTHS: Range<f64> = 15.0..45.0;
/// A way leaves this much room round the robot's outer circle, m.
const WAY_ROOM: f64 = 0.05;
/// A goal leaves this much, m.
const GOAL_ROOM: f64 = 0.3;
const ATTEMPTS: usize = 100_000;

/// One place on a way.
#[derive(Clone, Copy)]
pub struct Station {
    /// It faces along the way.
    pub pose: Pose,
    /// To the wall on each side, up to [`SIDE_REACH`], m.
    pub left: f64,
    pub right: f64,
}

impl Station {
    pub fn width(&self) -> f64 {
        self.left + self.right
    }

    /// From the wall on the left to that on the right.
    pub fn span(&self) -> [Point; 2] {
        [self.left, -self.right].map(|offset| self.beside(offset))
    }

    /// The place that is so far to the left.
    pub fn beside(&self, offset: f64) -> Point {
        self.pose.transform(Point::new(0.0, offset))
    }

    /// Half way between the walls, of which those over 1.5 m off do not count.
    pub fn middle(&self) -> Point {
        self.beside((self.left.min(1.5) - self.right.min(1.5)) / 2.0)
    }
}

/// Never empty.
pub struct Way(pub Vec<Station>);

impl Way {
    pub fn length(&self) -> f64 {
        self.0.windows(2).map(|pair| (pair[1].pose.position - pair[0].pose.position).norm()).sum()
    }

    pub fn end(&self) -> Point {
        self.0[self.0.len() - 1].pose.position
    }
}

pub struct Ways<'a> {
    walls: &'a Walls,
    /// For a disc that holds the robot, on mapped ground, at 1 m/s.
    disc: Config,
}

impl<'a> Ways<'a> {
    pub fn new(walls: &'a Walls, config: &Config) -> Self {
        let mut disc = Config::default();
        (disc.robot.radius, disc.field.allow_unknown) = (config.robot.outer_radius() + WAY_ROOM, false);
        Self { walls, disc }
    }

    /// A place from which a goal can be drawn.
    pub fn first_place(&self, rng: &mut SmallRng) -> Option<Pose> {
        let position = (0..20).find_map(|_| self.draw(self.roomy_place(rng, |_| true)?, rng))?.end();
        Some(Pose { position, yaw: 0.0 })
    }

    /// The way from `start` to a random goal.
    pub fn draw(&self, start: Point, rng: &mut SmallRng) -> Option<Way> {
        let times = solve_map(&self.disc, self.walls.map(), start).ok()?.time;
        let goal = self.roomy_place(rng, |cell| LENGTHS.contains(&times.cells[cell].into()))?;
        let mut places = descend(&times, goal);
        places.reverse();
        let station = |index: usize| {
            let chord = places[(index + 2).min(places.len() - 1)] - places[index.saturating_sub(2)];
            let pose = Pose { position: places[index], yaw: chord.y.atan2(chord.x) };
            let mut ranges = [SIDE_REACH; 2];
            self.walls.cast(&pose, &[Point::y(), -Point::y()], &mut ranges, &mut Vec::new());
            Station { pose, left: ranges[0], right: ranges[1] }
        };
        Some(Way((0..places.len()).map(station).collect()))
    }

    /// The field's time from `start` to `goal` with these `doors` shut, s; infinite if no way is left.
    pub fn time(&self, start: Point, goal: Point, doors: &[[Point; 2]]) -> f32 {
        let mut map = self.walls.map().clone();
        for [from, to] in doors {
            let places = (0..=200).map(|step| from.lerp(to, f64::from(step) / 200.0));
            places.filter_map(|place| map.lattice.index_of(place)).for_each(|cell| map.cells[cell] = 100);
        }
        solve_map(&self.disc, &map, start).ok().and_then(|field| field.time.at(goal)).unwrap_or(f32::INFINITY)
    }

    fn roomy_place(&self, rng: &mut SmallRng, is_wanted: impl Fn(usize) -> bool) -> Option<Point> {
        let (OccupancyGrid { lattice, cells }, disc) =
            (self.walls.map(), Footprint::Round(self.disc.robot.radius));
        let drawn = (0..ATTEMPTS).map(|_| rng.random_range(0..cells.len()));
        let free = drawn.filter(|cell| is_wanted(*cell) && Occupancy::of(cells[*cell]) == Occupancy::Free);
        let has_room = |position: &Point| {
            self.walls.gap(&disc, &Pose { position: *position, yaw: 0.0 }, GOAL_ROOM) >= GOAL_ROOM
        };
        free.map(|cell| lattice.centre(cell)).find(has_room)
    }
}

/// Places [`STEP`] apart, down `times` from `from` to where they are least.
fn descend(times: &Grid<f32>, from: Point) -> Vec<Point> {
    let (ring, time) = (Footprint::Round(STEP).outline(STEP / 5.0), |place: &Point| {
        times.at(*place).unwrap_or(f32::INFINITY)
    });
    let lower = |place: &Point| {
        let lowest = ring.iter().map(|offset| place + offset).min_by(|a, b| time(a).total_cmp(&time(b)));
        lowest.filter(|next| time(next) < time(place))
    };
    std::iter::successors(Some(from), lower).collect()
}
