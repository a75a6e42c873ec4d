use super::*;
use crate::{
    config::Config,
    geometry::{Point, Pose},
    map::{
        Lattice, OccupancyGrid,
        test_scans::{scan, sweep},
    },
    people::{Forecast, Person},
    scene::Source,
    world::Stage,
};
use std::sync::Arc;

const AHEAD: Twist = Twist { v: 1.0, w: 0.0 };
const LEFT: Twist = Twist { v: 0.0, w: 1.5 };

/// A round robot, or one with a `tail`, which has seen all round it if it `has_seen`.
fn stage(tail: Option<f64>, has_seen: bool) -> Stage {
    let mut config = Config::default();
    let corners = |tail: f64| [[0.2, 0.25], [0.2, -0.25], [-tail, -0.25], [-tail, 0.25]].map(Point::from);
    config.robot.footprint = tail.into_iter().flat_map(corners).collect();
    let mut stage = Stage::new(config);
    for yaw in [0.0, 3.0, 4.5].repeat(if has_seen { 4 } else { 0 }) {
        let mut open = sweep(&scan(0.0, |_| 0.0));
        open.transform(&Pose::new(0.0, 0.0, yaw));
        (0..3).for_each(|_| stage.sight.update(&open, &Pose::default(), &stage.footprint));
    }
    stage
}

/// Every state of a robot that asks for `command` for 10 s.
fn insist(world: World, command: Twist) -> Vec<State> {
    let (mut gate, mut robot) = (Gate::new(world.footprint), State::default());
    let step = |_| {
        let request = Request { command, path: &[], constraints: SafetyConstraints::default() };
        let (Verdict::Pass(command) | Verdict::Forbid(command) | Verdict::Brake(command)) =
            gate.pass(&World { robot, ..world }, &request, |command| command);
        gate.reshape(world.footprint);
        robot = world.config.robot.limits().step(&robot, command, 0.05);
        robot
    };
    (0..200).map(step).collect()
}

fn most(states: &[State], measure: impl Fn(&State) -> f64) -> f64 {
    states.iter().map(measure).fold(f64::MIN, f64::max)
}

/// From -3 to 3 m each way.
fn grid(is_wall: impl Fn(Point) -> bool) -> Arc<OccupancyGrid> {
    let lattice = Lattice { origin: Pose::new(-3.0, -3.0, 0.0), resolution: 0.05, width: 120, height: 120 };
    let cells = (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(lattice.centre(cell))));
    Arc::new(OccupancyGrid { lattice, cells: cells.collect() })
}

fn see(stage: &mut Stage, range: impl Fn(f64) -> f32) {
    stage.scene.layer(Source::Laser(0)).extend(sweep(&scan(0.0, range)).hits.iter().map(|hit| hit.point));
}

fn mark_wall(stage: &mut Stage, x: f64) {
    see(stage, |angle| (x / angle.cos()) as f32);
}

#[test]
fn full_speed_ends_just_short_of_a_wall_whether_it_is_marked_mapped_or_masked() {
    let (mut marked, mut masked, mut mapped) = (stage(None, true), stage(None, true), stage(None, true));
    let wall = grid(|place| place.x > 2.0);
    mark_wall(&mut marked, 2.0);
    (masked.scene.masks.keepout, mapped.scene.map) = (Some(wall.clone()), Some(wall));
    for world in [marked.world(), masked.world(), mapped.world()] {
        let states = insist(world, AHEAD);
        assert_eq!(most(&states, |state| state.twist.v), 1.0);
        assert!((1.7..1.745).contains(&most(&states, |state| state.pose.position.x)));
    }
}

#[test]
fn the_robot_is_kept_on_the_map() {
    let mut stage = stage(None, true);
    (stage.scene.map, stage.scene.fence) = (Some(grid(|_| false)), Some(0.25));
    let states = insist(stage.world(), AHEAD);
    assert!((2.9..3.0).contains(&most(&states, |state| state.pose.position.x)));
}

#[test]
fn a_robot_that_is_too_near_may_only_move_away() {
    let mut stage = stage(None, true);
    mark_wall(&mut stage, 0.255);
    assert_eq!(most(&insist(stage.world(), AHEAD), |state| state.pose.position.x), 0.0);
    assert!(most(&insist(stage.world(), AHEAD.scaled(-0.1)), |state| -state.pose.position.x) > 0.9);
}

#[test]
fn a_turn_stops_before_the_tail_meets_a_mapped_wall_or_a_person() {
    let mut stage = stage(Some(1.0), true);
    stage.scene.map = Some(grid(|place| place.y < -0.8));
    let turned = most(&insist(stage.world(), LEFT), |state| state.pose.yaw);
    assert!((0.74..0.8).contains(&(turned.sin() + 0.25 * turned.cos())), "{turned}");

    stage.scene.map = None;
    let person = Person { position: Point::new(0.0, -0.8), radius: 0.2, ..Person::default() };
    let states = insist(World { forecasts: &[Forecast::of(&person)], ..stage.world() }, LEFT);
    let turned = most(&states, |state| state.pose.yaw);
    assert!((0.45..0.52).contains(&(0.8 * turned.cos())), "{turned}");
}

#[test]
fn the_fastest_point_of_a_tail_enters_unseen_space_at_the_unseen_speed() {
    let fastest = |tail, has_seen| most(&insist(stage(tail, has_seen).world(), LEFT), |state| state.twist.w);
    assert!((fastest(Some(1.0), false) * 1f64.hypot(0.25) - 0.15).abs() < 1e-9);
    assert_eq!([fastest(Some(1.0), true), fastest(None, false)], [1.5; 2]);
}

#[test]
fn unseen_space_is_entered_slowly_and_backed_into_only_a_little() {
    let stage = stage(None, false);
    assert!(most(&insist(stage.world(), AHEAD), |state| state.twist.v) < 0.16);
    let states = insist(stage.world(), AHEAD.scaled(-0.3));
    assert!(most(&states, |state| -state.twist.v) <= 0.15);
    assert!((0.3..0.33).contains(&most(&states, |state| -state.pose.position.x)));
}

#[test]
fn a_robot_in_a_keepout_zone_creeps_only_if_it_may_leave_and_only_on_a_planned_path() {
    let mut stage = stage(None, true);
    stage.scene.masks.keepout = Some(grid(|place| place.x < 2.0));
    assert_eq!(most(&insist(stage.world(), AHEAD), |state| state.twist.v), 0.0);
    stage.config.safety.leave_keepout = true;
    assert_eq!(most(&insist(stage.world(), AHEAD), |state| state.twist.v), 0.0);
    let planned =
        Request { command: AHEAD, path: &[Default::default()], constraints: SafetyConstraints::default() };
    let verdict = Gate::new(&stage.footprint).pass(&stage.world(), &planned, |command| command);
    assert_eq!(verdict, Verdict::Pass(AHEAD.scaled(0.15)));
}

#[test]
fn a_stale_mark_under_the_robot_does_not_let_it_into_a_wall() {
    let mut stage = stage(None, true);
    let range = |angle: f64| if angle > 1.56 { 0.1 } else { (0.3 / angle.cos()) as f32 };
    see(&mut stage, range);
    assert!((0.02..0.05).contains(&most(&insist(stage.world(), AHEAD), |state| state.pose.position.x)));
}
