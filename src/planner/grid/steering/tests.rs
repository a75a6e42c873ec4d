use super::{Branch, Query, Search, Steering, SteeringSet};
use crate::{
    config::Config,
    geometry::{Point, Pose},
    map::{Grid, Lattice},
    people::{Forecast, Person},
};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::f64::consts::FRAC_PI_2;

fn floor(resolution: f64, side: usize) -> Grid<bool> {
    Grid::filled(Lattice { resolution, width: side, height: side, ..Lattice::default() }, true)
}

fn search(passable: &Grid<bool>, start: Pose, goal: Point, people: &[Forecast]) -> Option<Vec<Point>> {
    let (query, mut line) = (Query { passable, start, goal, tolerance: 0.15, people }, Vec::new());
    Steering::new(&Config::default()).search(&query, &mut line).then_some(line)
}

#[test]
fn a_quadrant_ends_on_its_circle() {
    let set = SteeringSet::new(1, 1.57, FRAC_PI_2);
    let ends = [[FRAC_PI_2, 0.0], [1.0, 1.0], [1.0, -1.0]].map(Point::from);
    assert_eq!(set.branches().map(|(steps, _)| steps).collect::<Vec<_>>(), [0, 1, 3]);
    for ((_, branch), end) in set.branches().zip(ends) {
        let found = Branch::between(&Pose::default(), end).unwrap();
        assert!((branch.at(1.0).position - end).norm() < 1e-9);
        assert!((found.turn - branch.turn).abs() + (found.length - branch.length).abs() < 1e-9);
    }
}

#[test]
fn lines_among_random_posts_are_smooth_and_clear_on_fine_and_coarse_cells() {
    let mut rng = SmallRng::seed_from_u64(1);
    for resolution in [0.1, 1.0].repeat(20) {
        // Posts stand on odd rows and columns alone, so there is always a way.
        let mut passable = floor(resolution, 41);
        for _ in 0..80 {
            passable.cells[(2 * rng.random_range(1..19) + 1) * 41 + 2 * rng.random_range(1..19) + 1] = false;
        }
        let start = Pose::new(2.5 * resolution, 2.5 * resolution, rng.random_range(-3.1..3.1));
        let goal = Point::new(38.5, rng.random_range(2.0..39.0)) * resolution;
        let line = search(&passable, start, goal, &[]).unwrap();
        assert!(line[0] == start.position && (line[line.len() - 1] - goal).norm() <= 0.15);
        for three in line.windows(3) {
            assert!((three[1] - three[0]).angle(&(three[2] - three[1])) < 0.1);
            assert!(
                (0..=20).all(|step| passable.at(three[1].lerp(&three[2], f64::from(step) / 20.0)).unwrap())
            );
        }
    }
}

#[test]
fn a_diagonal_wall_one_cell_thick_is_not_crossed() {
    let mut passable = floor(0.1, 40);
    (0..40).for_each(|cell| passable.cells[cell * 41] = false);
    assert_eq!(search(&passable, Pose::new(3.0, 1.0, 2.3), Point::new(1.0, 3.0), &[]), None);
}

#[test]
fn a_pedestrian_is_avoided_where_they_will_be_and_not_where_they_are() {
    let (passable, start, goal) = (floor(0.1, 80), Pose::new(1.0, 4.0, 0.0), Point::new(7.0, 4.0));
    let walker = |y| {
        let (position, velocity) = (Point::new(3.4, y), Point::new(0.0, 1.0));
        Forecast::of(&Person { position, velocity, radius: 0.2, ..Person::default() })
    };
    let leaving = search(&passable, start, goal, &[walker(4.0)]).unwrap();
    assert!(leaving.iter().all(|point| (point.y - 4.0).abs() < 1e-6));
    // At 0.8 m/s, the straight line meets this one after 3 s.
    let (line, mut time) = (search(&passable, start, goal, &[walker(1.0)]).unwrap(), 0.0);
    for pair in line.windows(2) {
        time += (pair[1] - pair[0]).norm() / 0.8;
        assert!((pair[1] - Point::new(3.4, 1.0 + time)).norm() > 0.45);
    }
}
