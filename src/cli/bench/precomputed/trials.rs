//! Sets searches beside a forward search, on the goals that it can reach.

use super::{super::mean, scenes::Shape};
use crate::{
    geometry::{Point, Pose, line_length},
    map::{Grid, ObstacleRates},
    planner::grid::{Query, Search},
};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde::Serialize;
use std::time::Instant;

/// The goals of a row are spread over this many maps.
const MAPS: u32 = 10;
/// Distances are grouped by this many cells.
const BAND: f64 = 5.0;

pub(super) type Contender = (&'static str, Box<dyn Search>);

/// One search on one kind of map.
#[derive(Serialize)]
pub(super) struct Row {
    pub obstacles: String,
    pub search: &'static str,
    pub goals: usize,
    /// This and the next three are in percent.
    pub grid_rate: f64,
    pub edge_rate: f64,
    pub success: f64,
    /// Of the forward search's length, over the paths found.
    pub length: f64,
    /// Failures count too.
    pub microseconds: f64,
    pub speed_up: f64,
    /// Cells from the start, and percent.
    pub success_by_distance: Vec<[f64; 2]>,
}

struct Trial {
    cells_away: f64,
    /// Over the forward search's; `None` if nothing was found.
    length: Option<f64>,
    microseconds: f64,
}

/// A row for each contender. The first is the forward search.
pub(super) fn compare(
    contenders: &mut [Contender],
    shape: Shape,
    side: i32,
    rate: f64,
    goals: u32,
) -> Vec<Row> {
    let (mut rng, mut line, mut rates) = (SmallRng::seed_from_u64(0), Vec::new(), Vec::new());
    let mut trials: Vec<Vec<Trial>> = contenders.iter().map(|_| Vec::new()).collect();
    for _ in 0..MAPS {
        let map = shape.map(side, rate, &mut rng);
        let cells = map.cells.iter().map(|free| 100 * i8::from(!free)).collect();
        rates.push(ObstacleRates::of(&Grid { lattice: map.lattice, cells }));
        let middle = map.cells.len() / 2;
        let start = Pose { position: map.lattice.local_centre(middle), yaw: 0.0 };
        let ask = |goal| Query { passable: &map, start, goal, tolerance: 0.2, people: &[] };
        let drawn = (0..20 * goals).map(|_| rng.random_range(0..map.cells.len()));
        let open = drawn.filter(|cell| map.cells[*cell]).map(|cell| map.lattice.local_centre(cell));
        let reachable: Vec<(Point, f64)> = open
            .filter(|goal| (goal - start.position).norm() > 0.25)
            .take(2 * goals.div_ceil(MAPS) as usize)
            .filter_map(|goal| {
                let found = contenders[0].1.search(&ask(goal), &mut line);
                found.then_some((goal, whole(&line, goal)))
            })
            .take(goals.div_ceil(MAPS) as usize)
            .collect();
        for ((_, search), trials) in contenders.iter_mut().zip(&mut trials) {
            let mut pass = || -> Vec<Trial> {
                let trial = |&(goal, shortest): &(Point, f64)| {
                    let began = Instant::now();
                    let found = search.search(&ask(goal), &mut line);
                    let microseconds = began.elapsed().as_secs_f64() * 1e6;
                    let cells_away = (goal - start.position).norm() / map.lattice.resolution;
                    Trial { cells_away, length: found.then(|| whole(&line, goal) / shortest), microseconds }
                };
                reachable.iter().map(trial).collect()
            };
            // The faster of two passes leaves out what other programs took.
            let faster = |(a, b): (Trial, Trial)| if a.microseconds < b.microseconds { a } else { b };
            trials.extend(pass().into_iter().zip(pass()).map(faster));
        }
    }
    let time = |trials: &[Trial]| average(trials.iter().map(|trial| trial.microseconds));
    let row = |((search, _), own): (&Contender, &Vec<Trial>)| Row {
        obstacles: shape.name(),
        search,
        goals: own.len(),
        grid_rate: average(rates.iter().map(|rates| 100.0 * rates.grid)),
        edge_rate: average(rates.iter().map(|rates| 100.0 * rates.edge)),
        success: success(own.iter()),
        length: average(own.iter().filter_map(|trial| Some(100.0 * trial.length?))),
        microseconds: time(own),
        speed_up: time(&trials[0]) / time(own),
        success_by_distance: (0..side / 7 + 1)
            .map(f64::from)
            .map(|band| {
                let within = own.iter().filter(|trial| (trial.cells_away / BAND).floor() == band);
                [(band + 0.5) * BAND, success(within)]
            })
            .filter(|[_, success]| success.is_finite())
            .collect(),
    };
    contenders.iter().zip(&trials).map(row).collect()
}

/// With what is left to the goal, so that stopping short earns nothing.
fn whole(line: &[Point], goal: Point) -> f64 {
    line_length(line) + line.last().map_or(0.0, |end| (goal - end).norm())
}

fn success<'a>(trials: impl Iterator<Item = &'a Trial>) -> f64 {
    average(trials.map(|trial| if trial.length.is_some() { 100.0 } else { 0.0 }))
}

fn average(values: impl Iterator<Item = f64>) -> f64 {
    mean(values).unwrap_or(f64::NAN)
}
