use super::follow;
use crate::{
    config::Config,
    field::{Target, Window},
    geometry::{Point, Pose, State, line_length},
    map::{Lattice, OccupancyGrid},
    planner::{Path, Problem, evaluator::Workspace},
};

/// Left, bottom, right and top of the one wall in a field of 8 by 8 m.
const WALL: [f64; 4] = [3.9, 0.0, 4.1, 5.0];

fn to_wall(point: Point) -> f64 {
    (point - Point::new(point.x.clamp(WALL[0], WALL[2]), point.y.clamp(WALL[1], WALL[3]))).norm()
}

/// Follows `corners` to the last, and checks the path against the true wall and the robot's limits.
fn drive(yaw: f64, corners: &[[f64; 2]]) -> Path {
    let (config, mut window, mut path) = (Config::default(), Window::default(), Path::default());
    let lattice = Lattice { resolution: 0.05, width: 160, height: 160, ..Lattice::default() };
    let cells = (0..lattice.cell_count()).map(|cell| 100 * i8::from(to_wall(lattice.centre(cell)) == 0.0));
    window.survey_map(&config, &OccupancyGrid { lattice, cells: cells.collect() });
    let start = State::at_rest(Pose::new(2.0, 1.0, yaw));
    let target = Target { position: corners[corners.len() - 1].into(), radius: 0.15, ..Target::default() };
    window.solve(start.pose.position, &target, None);
    let none = Path::default();
    let problem = Problem { horizon: 90.0, ..Problem::new(&window, &config, start, target, &none) };
    let points: Vec<_> = corners.iter().map(|corner| window.local((*corner).into())).collect();
    let mut workspace = Workspace::new(&config);
    follow(&workspace.evaluator(&problem), &points, 0.0, 0.0, &mut path);
    for pair in path.states().windows(2) {
        let [(before, from), (after, to)] = [pair[0], pair[1]];
        assert!(to_wall(to.pose.position) > config.robot.radius, "{to:?}");
        assert!((to.twist.v - from.twist.v).abs() <= config.robot.max_acceleration * (after - before));
        assert!((to.twist.w - from.twist.w).abs() <= config.robot.max_turn_acceleration * (after - before));
    }
    path
}

#[test]
fn a_hairpin_that_hugs_a_wall_is_driven_from_any_heading() {
    for yaw in [0.0, 1.5, 3.1, -2.0] {
        let path = drive(yaw, &[[3.6, 1.0], [3.6, 5.3], [3.6, 5.3], [f64::NAN, 0.0], [4.4, 5.3], [4.4, 1.0]]);
        assert!(path.arrives(), "from {yaw}: {:?}", path.states().last());
        let line: Vec<_> = path.states().iter().map(|(_, state)| state.pose.position).collect();
        assert!((9.5..11.5).contains(&line_length(&line)), "{}", line_length(&line));
    }
}

#[test]
fn a_grids_stair_steps_are_driven_at_speed() {
    let steps = (1..100).map(|step| [2.0 - 0.05 * f64::from(step / 4), 1.0 + 0.05 * f64::from(step)]);
    let path = drive(1.8, &steps.collect::<Vec<_>>());
    assert!(path.arrives() && path.states().last().unwrap().0 < 7.0, "{:?}", path.states().last());
}

#[test]
fn a_line_through_a_wall_ends_at_rest_before_it() {
    let path = drive(0.0, &[[6.0, 1.0]]);
    let end = path.states().last().unwrap().1;
    assert!(!path.arrives() && end.twist.is_at_rest() && end.pose.position.x > 3.3, "{end:?}");
}
