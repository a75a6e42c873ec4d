//! Robots that are not round. `HEAT_SEEDS=1000..1400` plays other random trips, and `HEAT_PICTURES=DIR` draws failures.

use super::*;
use heat_nav::{
    geometry::wrap_angle,
    navigator::Failure,
    report::draw_run,
    sim::{LaserModel, Outcome},
};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashSet},
    f64::consts::PI,
};

/// `[left, bottom, right, top]`.
type Wall = [f64; 4];
/// The reach of a rectangle: `[behind, ahead, to each side]`.
type Shape = [f64; 3];

const OUTER_WALLS: [Wall; 4] =
    [[0.0, 0.0, 12.0, 0.1], [0.0, 7.9, 12.0, 8.0], [0.0, 0.0, 0.1, 8.0], [11.9, 0.0, 12.0, 8.0]];
const CART: Shape = [0.45, 0.45, 0.25];

fn corners([behind, ahead, side]: Shape) -> [Point; 4] {
    [[ahead, side], [ahead, -side], [-behind, -side], [-behind, side]].map(Point::from)
}

fn trip(shape: Shape, walls: &[Wall], start: [f64; 3], goal: [f64; 3]) -> Scenario {
    let mut scenario = room(walls, start, goal);
    (scenario.config.robot.footprint, scenario.config.robot.max_speed) = (corners(shape).to_vec(), 0.6);
    scenario
}

/// The exact gap between a rectangle and the nearest wall; 0 if they overlap.
fn gap(shape: Shape, pose: &Pose, walls: &[Wall]) -> f64 {
    let outside = |points: [Point; 4], [left, bottom, right, top]: Wall| {
        points.map(|point| [left - point.x, bottom - point.y, point.x - right, point.y - top])
    };
    let (robot, to_robot) = (corners(shape).map(pose.transformer()), pose.inverse().transformer());
    let to_wall = |wall @ [left, bottom, right, top]: Wall| {
        let posts =
            [[left, bottom], [left, top], [right, top], [right, bottom]].map(|at| to_robot(at.into()));
        let both = [outside(robot, wall), outside(posts, [-shape[0], -shape[2], shape[1], shape[2]])];
        let is_apart = both.iter().any(|all| (0..4).any(|side| all.iter().all(|by| by[side] > 0.0)));
        let distances =
            both.into_iter().flatten().map(|[a, b, c, d]| a.max(c).max(0.0).hypot(b.max(d).max(0.0)));
        if is_apart { distances.fold(f64::MAX, f64::min) } else { 0.0 }
    };
    walls.iter().copied().map(to_wall).fold(f64::MAX, f64::min)
}

/// Whether steps of 5 cm, either way, and turns of 0.05 rad lead to the goal with 5 cm to spare.
fn is_possible(shape: Shape, walls: &[Wall], start: Pose, goal: Pose) -> bool {
    let (mut poses, mut open, mut seen) = (vec![start], BinaryHeap::from([(Reverse(0), 0)]), HashSet::new());
    while let Some((_, index)) = open.pop() {
        for step in [[0.05, 0.0], [-0.05, 0.0], [0.0, 0.05], [0.0, -0.05]] {
            let pose = poses[index].compose(&Pose::new(step[0], 0.0, step[1]));
            let cell = [pose.position.x, pose.position.y, wrap_angle(pose.yaw)]
                .map(|at| (at / 0.035).floor() as i16);
            if seen.contains(&cell) || gap(shape, &pose, walls) < 0.05 {
                continue;
            }
            let (off, askew) =
                ((pose.position - goal.position).norm(), wrap_angle(pose.yaw - goal.yaw).abs());
            if off < 0.05 && askew < 0.05 {
                return true;
            }
            seen.insert(cell);
            open.push((Reverse((100.0 * off + 20.0 * askew) as u32), poses.len()));
            poses.push(pose);
        }
    }
    false
}

/// Part of the room, with a wall that has a door, and some furniture. The ends are often near something.
fn draw_trip(rng: &mut SmallRng) -> (Shape, Vec<Wall>, [Pose; 2]) {
    let shape = [rng.random_range(0.12..0.55), rng.random_range(0.25..0.9), rng.random_range(0.17..0.35)];
    let (y, x, door) = (rng.random_range(1.3..3.0), rng.random_range(1.0..5.0), rng.random_range(0.15..0.6));
    let mut walls = vec![[7.0, 0.0, 12.0, 8.0], [0.0, 6.0, 7.0, 8.0]];
    walls.extend([[0.0, y, x, y + 0.15], [x + 2.0 * shape[2] + door, y, 7.0, y + 0.15]]);
    for _ in 0..rng.random_range(1..5) {
        let (x, y) = (rng.random_range(0.0..6.5), rng.random_range(0.0..5.5));
        walls.push([x, y, x + rng.random_range(0.2..1.5), y + rng.random_range(0.2..1.5)]);
    }
    walls.extend(OUTER_WALLS);
    walls.iter_mut().flatten().for_each(|edge| *edge = (*edge * 20.0).round() / 20.0);
    let mut pose = || loop {
        let pose =
            Pose::new(rng.random_range(0.0..7.0), rng.random_range(0.0..6.0), rng.random_range(-PI..PI));
        let gap = gap(shape, &pose, &walls);
        if gap >= 0.05 && (gap < 0.25 || rng.random_bool(0.5)) {
            return pose;
        }
    };
    let ends = [pose(), pose()];
    (shape, walls, ends)
}

/// `None` if the trip is not possible.
fn random_trip(seed: u32) -> Option<Metrics> {
    let rng = &mut SmallRng::seed_from_u64(seed.into());
    let (shape, walls, [start, goal]) = draw_trip(rng);
    is_possible(shape, &walls, start, goal).then_some(())?;
    let (mut scenario, mut realism) = (trip(shape, &walls, [0.0; 3], [0.0; 3]), Realism::default());
    (scenario.start, scenario.goal, scenario.time_limit) = (start, goal, 120.0);
    let robot = &mut scenario.config.robot;
    (robot.max_speed, robot.max_turn_rate) = (rng.random_range(0.4..1.0), rng.random_range(0.7..1.6));
    let sees_behind = rng.random_bool(0.3);
    scenario.hardware.laser_offset = if sees_behind { 0.0 } else { shape[1] - 0.1 };
    if sees_behind {
        realism.laser = LaserModel::preset("rplidar").unwrap();
    }
    let run =
        Runner::with_realism(&scenario, &realism, &scenario.config, seed).recorded().run(|_| ()).unwrap();
    if !run.metrics.is_clean() {
        println!("seed {seed}, {shape:.2?}, sees behind: {sees_behind}: {}", run.metrics);
        if let Ok(folder) = std::env::var("HEAT_PICTURES") {
            let picture = draw_run(&scenario, &run.recording, &run.metrics).unwrap();
            std::fs::write(format!("{folder}/{seed}.png"), picture).unwrap();
        }
    }
    Some(run.metrics)
}

#[test]
fn of_the_random_trips_that_are_possible_98_in_100_arrive_and_none_touches() {
    let runs = Vec::from_iter(seeds(0..16).filter_map(random_trip));
    let arrived = Vec::from_iter(runs.iter().filter(|run| run.is_clean()).map(|run| run.seconds));
    let mean = arrived.iter().sum::<f64>() / arrived.len() as f64;
    println!("{} of {} arrived, in a mean of {mean:.1} s", arrived.len(), runs.len());
    assert!(runs.iter().all(|run| run.outcome != Outcome::Crashed));
    assert!(!runs.is_empty() && 100 * arrived.len() >= 98 * runs.len());
}

/// In this trip the goal lies a little further behind than the robot may back unseen.
#[test]
fn a_robot_that_may_back_no_further_turns_round() {
    assert!(random_trip(2002).unwrap().is_clean());
}

#[test]
fn a_cart_parks_by_a_wall_and_leaves_it() {
    for start in [[4.0, 3.0, -1.57], [1.0, 2.0, 0.0], [7.0, 2.0, PI]] {
        assert!(assert_clean(&trip(CART, &[], start, [5.0, 0.45, 0.0])).seconds < 30.0);
    }
    assert!(assert_clean(&trip(CART, &[], [4.0, 0.45, 0.0], [1.5, 2.0, PI])).seconds < 18.0);
}

#[test]
fn a_long_nose_lines_up_for_a_door_off_a_corridor() {
    for (shape, corridor, door) in [([0.14, 0.7, 0.21], 1.6, 0.7), ([0.2, 1.0, 0.35], 1.9, 1.0)] {
        let walls = [[0.0, corridor, 4.0, corridor + 0.15], [4.0 + door, corridor, 12.0, corridor + 0.15]];
        let mut scenario = trip(shape, &walls, [1.0, corridor / 2.0, 0.0], [2.5, 4.2, PI]);
        (scenario.hardware.laser_offset, scenario.config.robot.max_turn_rate) = (shape[1] - 0.1, 0.8);
        assert!(assert_clean(&scenario).seconds < 40.0);
    }
}

#[test]
fn a_dead_end_is_left_backward_only_along_ground_just_driven() {
    let (aisle, end) = ([[9.0, 0.0, 12.0, 2.0], [9.0, 3.0, 12.0, 8.0]], [11.1, 2.5, 0.0]);
    let mut scenario = trip([0.4, 0.5, 0.25], &aisle, [6.0, 1.5, 0.0], [6.0, 1.5, PI]);
    scenario.waypoints = vec![Point::new(end[0], end[1])];
    assert_clean(&scenario);

    let run = play(&trip([0.4, 0.5, 0.25], &aisle, end, [6.0, 1.5, PI]));
    assert!(run.metrics.distance < 0.4 && run.metrics.outcome == Outcome::GaveUp, "{}", run.metrics);
}

#[test]
fn a_bend_too_tight_is_given_up_for_another_way() {
    let bend = [[4.0, 0.0, 7.0, 3.0], [4.0, 3.7, 5.0, 6.0], [5.7, 3.0, 7.0, 5.0], [5.0, 5.7, 7.0, 6.0]];
    assert_clean(&trip([0.6, 0.6, 0.22], &bend, [2.0, 3.35, 0.0], [8.5, 5.0, 0.0]));
}

#[test]
fn where_the_map_leaves_no_motion_the_task_fails_at_once() {
    let closet = [[0.0, 1.5, 2.0, 1.6], [2.0, 0.8, 2.1, 8.0], [2.8, 0.0, 2.9, 4.0]];
    for (scenario, cause) in [
        (trip(CART, &[], [4.0, 3.0, 0.0], [5.0, 0.3, 1.57]), Failure::GoalOccupied),
        (trip([0.6, 0.6, 0.22], &closet, [1.0, 0.5, 0.0], [5.0, 5.0, 0.0]), Failure::NoRoute),
    ] {
        let run = play(&scenario);
        assert_eq!(run.metrics.reason, Some(cause.to_string()));
        assert!(run.metrics.seconds < 1.0);
    }
}
