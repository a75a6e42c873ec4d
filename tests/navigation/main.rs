//! The navigator driving the simulated robot, judged on true geometry.

mod allocation;
mod bases;
mod behaviors;
mod building;
mod canteen;
mod clouds;
mod extensions;
mod faults;
mod following;
mod goals;
mod hardware;
mod health;
mod manners;
mod masks;
mod paths;
mod people;
mod planners;
mod ranges;
mod ride;
mod safety;
mod shapes;
mod stations;
mod waypoints;

use heat_nav::{
    geometry::{Disc, Point, Pose},
    map::{Lattice, OccupancyGrid},
    navigator::Navigator,
    sim::{Faults, Look, Metrics, Realism, Run, Runner, Scenario, Walls},
};
use std::{ops::Range, path::Path, sync::Arc};

const TWO_DOORS: [[f64; 4]; 3] = [[5.9, 0.0, 6.1, 0.6], [5.9, 1.6, 6.1, 6.4], [5.9, 7.4, 6.1, 8.0]];

fn builtin(name: &str) -> Scenario {
    Scenario::load(Path::new(name)).unwrap()
}

/// A mapped room of 12 by 8 m, whose inner walls are the boxes `[left, bottom, right, top]`.
fn room(walls: &[[f64; 4]], start: [f64; 3], goal: [f64; 3]) -> Scenario {
    let lattice = Lattice { resolution: 0.05, width: 240, height: 160, ..Lattice::default() };
    let inside = |point: Point, [left, bottom, right, top]: [f64; 4]| {
        (left..right).contains(&point.x) && (bottom..top).contains(&point.y)
    };
    let is_wall =
        |point| !inside(point, [0.1, 0.1, 11.9, 7.9]) || walls.iter().any(|wall| inside(point, *wall));
    let cells = (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(lattice.centre(cell)))).collect();
    let mut scenario = builtin("no_map");
    scenario.config = Default::default();
    scenario.world.walls = Some(Arc::new(Walls::new(OccupancyGrid { lattice, cells })));
    scenario.world.posts.clear();
    scenario.world.crowd = heat_nav::sim::Crowd::Scripted(Vec::new());
    scenario.waypoints.clear();
    [scenario.start, scenario.goal] = [start, goal].map(|[x, y, yaw]| Pose::new(x, y, yaw));
    scenario
}

fn open_room() -> Scenario {
    room(&[], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0])
}

/// The `usual` seeds, or those that `HEAT_SEEDS` names.
fn seeds(usual: Range<u32>) -> Range<u32> {
    std::env::var("HEAT_SEEDS").map_or(usual, |seeds| {
        let (first, end) = seeds.split_once("..").unwrap();
        first.parse().unwrap()..end.parse().unwrap()
    })
}

fn post(x: f64, y: f64, radius: f64) -> Disc {
    Disc { centre: Point::new(x, y), radius }
}

fn play(scenario: &Scenario) -> Run {
    Runner::new(scenario, &scenario.config, 0).recorded().run(|_| ()).unwrap()
}

/// A robot that is exact, among people whom the laser sees as two shins.
fn legs() -> Realism {
    let mut realism = Realism::default();
    realism.look = Look::Legs;
    realism
}

fn play_on_legs(scenario: &Scenario) -> Run {
    Runner::with_realism(scenario, &legs(), &scenario.config, 0).recorded().run(|_| ()).unwrap()
}

#[track_caller]
fn assert_clean_on_legs(scenario: &Scenario) -> Metrics {
    let metrics = play_on_legs(scenario).metrics;
    assert!(metrics.is_clean(), "{}: {metrics}", scenario.name);
    metrics
}

/// Plays while `meddle` is given the time, the navigator and its inputs' faults before each step.
fn play_with(scenario: &Scenario, meddle: impl FnMut(f64, &mut Navigator, &mut Faults)) -> Run {
    Runner::new(scenario, &scenario.config, 0).recorded().run_with(meddle).unwrap()
}

#[track_caller]
fn assert_clean(scenario: &Scenario) -> Metrics {
    let metrics = play(scenario).metrics;
    assert!(metrics.is_clean(), "{}: {metrics}", scenario.name);
    metrics
}
