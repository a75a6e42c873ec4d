//! The tasks other than goals and following, and the paths and costmaps that clients ask for.

use super::*;
use heat_nav::{
    geometry::{State, Twist, line_length, wrap_angle},
    navigator::{Failure, Frame, SceneSnapshot, Status, Task},
    sim::{BaseModel, Crowd, Walker},
};

/// Plays `task` on a base that lags, and returns how it ended. `meddle` is called before each step.
pub fn perform(
    scenario: &Scenario,
    task: Task,
    mut meddle: impl FnMut(f64, &mut Navigator),
) -> (Status, Run) {
    let (mut realism, mut base, mut status) = (Realism::default(), BaseModel::default(), Status::Idle);
    (base.lag, base.dead_band) = (0.06, [0.01, 0.02]);
    realism.base = base;
    let runner = Runner::with_realism(scenario, &realism, &scenario.config, 0).recorded();
    let run = runner.run_with(|time, navigator, _| {
        if time == 0.0 {
            navigator.start(task.clone(), Frame::Map);
        }
        meddle(time, navigator);
        status = navigator.status();
    });
    (status, run.unwrap())
}

pub fn states(run: &Run) -> impl DoubleEndedIterator<Item = State> {
    run.recording.frames.iter().map(|frame| frame.state)
}

pub fn end(run: &Run) -> Pose {
    states(run).next_back().unwrap().pose
}

fn poses(places: impl IntoIterator<Item = [f64; 2]>) -> Vec<Pose> {
    places.into_iter().map(|[x, y]| Pose::new(x, y, 0.0)).collect()
}

/// By brute force, every millimetre.
fn gap_to(line: &[Pose], place: Point) -> f64 {
    let pieces = line.windows(2).flat_map(|pair| {
        let steps = ((pair[1].position - pair[0].position).norm() * 1e3).ceil();
        (0..=steps as u32).map(move |step| pair[0].position.lerp(&pair[1].position, f64::from(step) / steps))
    });
    pieces.map(|point| (point - place).norm()).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_spin_turns_by_its_angle_even_past_a_whole_turn() {
    for angle in [0.3, -3.5, 8.0] {
        let (status, run) = perform(&open_room(), Task::Spin(angle), |_, _| ());
        let yaws = Vec::from_iter(states(&run).map(|state| state.pose.yaw));
        let turned: f64 = yaws.windows(2).map(|pair| wrap_angle(pair[1] - pair[0])).sum();
        assert!(
            status == Status::Succeeded && (turned - angle).abs() < 0.03,
            "{turned} for {angle}: {status}"
        );
        assert!(run.metrics.seconds < angle.abs() / 1.57 + 2.0, "{}", run.metrics);
    }
}

#[test]
fn straight_motions_go_their_distance_or_say_what_stopped_them() {
    let mut scenario = room(&[], [4.0, 4.0, 0.0], [0.0; 3]);
    scenario.world.posts.push(post(7.0, 4.0, 0.25));
    let cases = [
        (1.5, 5.5, Status::Succeeded),
        (-0.25, 3.75, Status::Succeeded),
        (5.0, 6.47, Status::Failed(Failure::CollisionAhead)),
        (-1.0, 3.68, Status::Failed(Failure::Forbidden)),
    ];
    for (distance, x, expected) in cases {
        let (status, run) = perform(&scenario, Task::DriveOnHeading { distance, speed: 0.12 }, |_, _| ());
        assert!(status == expected && (end(&run).position.x - x).abs() < 0.03, "{status} at {:?}", end(&run));
        assert!(states(&run).all(|state| state.twist.v.abs() <= 0.12));
    }
}

#[test]
fn the_robot_may_back_along_the_way_that_it_has_come() {
    let mut scenario = open_room();
    scenario.time_limit = 30.0;
    let back = Task::DriveOnHeading { distance: -1.0, speed: 0.3 };
    let (status, run) =
        perform(&scenario, Task::DriveOnHeading { distance: 9.0, speed: 1.0 }, |time, navigator| match (time
            * 40.0)
            .round()
        {
            100.0 => navigator.start(Task::Wait(99.0), Frame::Odom),
            400.0 => navigator.start(back.clone(), Frame::Odom),
            _ => (),
        });
    assert_eq!(status, Status::Succeeded);
    assert!(states(&run).all(|state| state.twist.v >= -0.15));
}

#[test]
fn a_wait_lasts_its_time() {
    let (status, Run { metrics, .. }) = perform(&open_room(), Task::Wait(25.0), |_, _| ());
    assert!(
        status == Status::Succeeded && (25.0..25.2).contains(&metrics.seconds) && metrics.distance == 0.0
    );
}

#[test]
fn a_clear_path_is_kept_to_within_5_cm() {
    let steps = || (0..=1000).map(|step| f64::from(step) / 100.0);
    let arc = |along: f64| [4.0 + 2.0 * (along * 0.62).sin(), 4.0 - 2.0 * (along * 0.62).cos()];
    // Each with the least share of the top speed in the mean.
    let paths = [
        (poses(steps().map(|along| [1.0 + along, 4.0])), 0.87),
        (poses(steps().map(|along| [1.0 + along, 4.0 + 0.8 * along.sin()])), 0.8),
        (poses(steps().map(arc)), 0.8),
        (poses([[1.0, 1.0], [6.0, 1.0], [6.0, 5.0], [2.0, 2.0], [9.0, 2.0]]), 0.55),
    ];
    for (path, share) in paths {
        let mut scenario = open_room();
        (scenario.start.position, scenario.config.goal.yaw_tolerance) = (path[0].position, 3.15);
        let way = path[1].position - path[0].position;
        scenario.start.yaw = way.y.atan2(way.x);
        let (status, run) = perform(&scenario, Task::FollowPath(path.clone()), |_, _| ());
        let worst =
            states(&run).step_by(4).map(|state| gap_to(&path, state.pose.position)).fold(0.0, f64::max);
        let speed = line_length(&Vec::from_iter(path.iter().map(|pose| pose.position))) / run.metrics.seconds;
        assert!(
            status == Status::Succeeded && worst < 0.05 && (share..1.0).contains(&speed),
            "{worst} m off at {speed} m/s: {status}"
        );
    }
}

#[test]
fn a_path_is_left_only_to_pass_a_post_or_a_walker() {
    let (path, mut with_post, mut with_walker) = (poses([[1.0, 4.0], [11.0, 4.0]]), open_room(), open_room());
    with_post.world.posts.push(post(6.0, 4.0, 0.3));
    let way = vec![Point::new(11.0, 4.0), Point::new(0.5, 4.0)];
    with_walker.world.crowd =
        Crowd::Scripted(vec![Walker { path: way, speed: 0.9, start: 0.0, repeat: false, radius: 0.2 }]);
    for scenario in [with_post, with_walker] {
        let (_, run) = perform(&scenario, Task::FollowPath(path.clone()), |_, _| ());
        let mut places = states(&run).map(|state| state.pose.position);
        assert!(run.metrics.is_clean() && run.metrics.seconds < 15.0, "{}", run.metrics);
        assert!(places.all(|place| (3.0..9.0).contains(&place.x) || (place.y - 4.0).abs() < 0.05));
    }
}

#[test]
fn a_path_that_is_walled_off_fails() {
    let scenario = room(&[[6.0, 0.0, 6.2, 8.0]], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    let (status, _) = perform(&scenario, Task::FollowPath(poses([[1.0, 4.0], [11.0, 4.0]])), |_, _| ());
    assert_eq!(status, Status::Failed(Failure::NoRoute));
}

#[test]
fn waypoints_a_centimetre_apart_do_not_slow_the_robot() {
    for height in [0.0, 1.0] {
        let path = poses(
            (0..=1000)
                .map(|step| f64::from(step) / 100.0)
                .map(|x| [1.0 + x, 4.0 + height * (x * 0.628).sin()]),
        );
        let mut indices = Vec::new();
        let mut scenario = open_room();
        scenario.config.goal.yaw_tolerance = 3.15;
        let (status, run) = perform(&scenario, Task::Waypoints(path.clone()), |_, navigator| {
            indices.extend(navigator.waypoint_index())
        });
        assert!(status == Status::Succeeded && run.metrics.seconds < 11.5 + 2.0 * height, "{}", run.metrics);
        assert!(indices.is_sorted() && indices.last() > Some(&950));
        assert!(
            path.iter()
                .all(|pose| states(&run).any(|state| (state.pose.position - pose.position).norm() < 0.5))
        );
    }
}

#[test]
fn teleop_is_obeyed_but_not_into_a_wall_or_a_walker_or_after_the_joystick_falls_silent() {
    let mut scenario = room(&[], [6.0, 4.0, 0.0], [0.0; 3]);
    let way = vec![Point::new(8.5, 1.0), Point::new(8.5, 7.5)];
    scenario.world.crowd =
        Crowd::Scripted(vec![Walker { path: way, speed: 0.9, start: 0.0, repeat: false, radius: 0.2 }]);
    scenario.time_limit = 15.0;
    for (until, furthest) in [(99.0, 11.5..11.65), (1.0, 6.8..7.6)] {
        let (_, run) = perform(&scenario, Task::AssistedTeleop, |time, navigator| {
            if time < until {
                navigator.set_joystick(time + scenario.lead_in, Twist { v: 0.8, w: 0.0 }).unwrap();
            }
        });
        assert!(run.metrics.least_gap > Some(0.1) && run.metrics.least_clearance > 0.0, "{}", run.metrics);
        assert!(
            furthest.contains(&end(&run).position.x) && states(&run).any(|state| state.twist.v > 0.79),
            "{:?}",
            end(&run)
        );
    }
}

#[test]
fn a_goal_is_reached_within_a_centimetre() {
    for (x, y, yaw) in [(4.0, 5.0, 2.0), (1.06, 4.0, 0.0), (0.95, 3.97, -1.0), (7.0, 1.0, 0.0)] {
        let mut scenario = room(&[], [1.0, 4.0, 0.0], [x, y, yaw]);
        scenario.config.goal.tolerance = 0.01;
        let (_, run) = perform(&scenario, Task::Goal(scenario.goal), |_, _| ());
        assert!(
            run.metrics.is_clean() && run.metrics.seconds < run.metrics.distance + 8.0,
            "{}",
            run.metrics
        );
    }
}

#[test]
fn the_robot_may_be_allowed_to_stop_beside_a_goal_that_is_taken() {
    let (mut by_post, mut by_person) =
        (room(&[], [1.0, 4.0, 0.0], [8.0, 4.0, 0.0]), room(&[], [1.0, 4.0, 0.0], [8.0, 4.0, 0.0]));
    by_post.world.posts.push(post(8.0, 4.0, 0.3));
    let stands =
        Walker { path: vec![by_person.goal.position], speed: 1.0, start: 0.0, repeat: false, radius: 0.2 };
    (by_person.world.crowd, by_person.report_people) = (Crowd::Scripted(vec![stands]), true);
    for mut scenario in [by_post, by_person, room(&[[7.7, 3.7, 8.3, 4.3]], [1.0, 4.0, 0.0], [8.0, 4.0, 0.0])]
    {
        let mut shortfall = None;
        scenario.config.goal.fallback_distance = 1.5;
        let (status, run) =
            perform(&scenario, Task::Goal(scenario.goal), |_, navigator| shortfall = navigator.shortfall());
        let left = (end(&run).position - scenario.goal.position).norm();
        assert!(
            status == Status::Succeeded && left < 1.0 && run.metrics.seconds < 14.0,
            "{left} m: {}",
            run.metrics
        );
        assert!((shortfall.unwrap() - left).abs() <= 0.2 && run.metrics.touches.is_empty());
    }
}

fn scenery_of(scenario: &Scenario, mut meddle: impl FnMut(&mut Navigator)) -> SceneSnapshot {
    let mut scenery = None;
    perform(scenario, Task::Wait(0.5), |time, navigator| {
        meddle(navigator);
        scenery = navigator.snapshot(time + scenario.lead_in).ok();
    });
    scenery.unwrap()
}

#[test]
fn a_computed_path_goes_round_live_obstacles_and_masks_and_can_be_followed() {
    let mut scenario = room(&TWO_DOORS, [3.0, 1.1, 0.0], [9.0, 1.1, 1.0]);
    let through = |scenery: &SceneSnapshot| {
        let path = scenery.path(scenery.robot(), &[Pose::new(9.0, 1.1, 1.0)])?;
        assert!(path.windows(2).all(|pair| (pair[1].position - pair[0].position).norm() < 0.2));
        Ok((path.iter().find(|pose| pose.position.x > 6.0).unwrap().position.y.round(), path))
    };
    assert_eq!(through(&scenery_of(&scenario, |_| ())).unwrap().0, 1.0);

    scenario.world.posts.push(post(6.0, 1.1, 0.3));
    let (door, path) = through(&scenery_of(&scenario, |_| ())).unwrap();
    let (_, run) = perform(&scenario, Task::FollowPath(path), |_, _| ());
    assert!(door == 7.0 && run.metrics.is_clean() && run.metrics.seconds < 21.0, "{}", run.metrics);

    let lattice = Lattice { origin: Pose::new(5.0, 6.0, 0.0), resolution: 1.0, width: 2, height: 2 };
    let mask = Arc::new(OccupancyGrid::filled(lattice, 100));
    let scenery = scenery_of(&scenario, |navigator| navigator.set_keepout_mask(mask.clone()).unwrap());
    assert_eq!(through(&scenery).err(), Some(Failure::NoRoute));
    let failure = |x, y| scenery.path(scenery.robot(), &[Pose::new(x, y, 0.0)]).err();
    assert_eq!(
        [failure(6.0, 4.0), failure(20.0, 4.0)],
        [Some(Failure::GoalOccupied), Some(Failure::GoalOutsideMap)]
    );
    for costmap in [scenery.global_costmap(), scenery.local_costmap()] {
        let costs = [[6.0, 4.0], [5.72, 4.0], [5.55, 1.1], [4.0, 4.0]].map(|place| costmap.at(place.into()));
        assert_eq!(costs, [254, 253, 253, 0].map(Some));
    }
}

#[test]
fn clearing_forgets_what_is_out_of_sight_and_keeps_what_is_in_view() {
    let mut scenario = room(&[], [6.0, 4.0, 0.0], [0.0; 3]);
    scenario.world.posts.extend([post(8.0, 4.0, 0.2), post(4.0, 4.0, 0.2)]);
    let mut costs = Vec::new();
    perform(&scenario, Task::Spin(3.15), |time, navigator| {
        if navigator.status() == Status::Succeeded {
            for _ in 0..2 {
                let costmap = navigator.snapshot(time).unwrap().local_costmap();
                costs.push([7.7, 4.3].map(|x| costmap.at(Point::new(x, 4.0)) > Some(0)));
                navigator.clear_obstacles(|_| true);
            }
        }
    });
    assert_eq!(costs, [[true, true], [false, true]]);
}
