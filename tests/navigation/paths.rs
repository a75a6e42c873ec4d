//! Given paths, driven as given.

use super::{
    behaviors::{perform, states},
    *,
};
use heat_nav::{
    navigator::{Failure, Frame, Input, Status, Task},
    sim::LaserModel,
};
use std::f64::consts::{FRAC_PI_2, TAU};

/// Through `corners`, 5 cm apart. The headings run along it, or against it.
fn line(corners: &[[f64; 2]], is_backward: bool) -> Vec<Pose> {
    let piece = |pair: &[[f64; 2]]| {
        let (from, to) = (Point::from(pair[0]), Point::from(pair[1]));
        let (steps, way) =
            (((to - from).norm() / 0.05).ceil(), if is_backward { from - to } else { to - from });
        (0..=steps as u32).map(move |step| Pose {
            position: from.lerp(&to, f64::from(step) / steps),
            yaw: way.y.atan2(way.x),
        })
    };
    corners.windows(2).flat_map(piece).collect()
}

fn lanes() -> Vec<Pose> {
    let ends =
        |lane: u32| [[2.0, 7.0], [7.0, 2.0]][lane as usize % 2].map(|x| [x, 2.0 + 0.4 * f64::from(lane)]);
    line(&Vec::from_iter((0..5).flat_map(ends)), false)
}

/// The share of `path` that the robot never came within 15 cm of, leaving out what lies within 1 m of a post.
fn missed(path: &[Pose], scenario: &Scenario) -> f64 {
    let (status, run) = perform(scenario, Task::FollowPath(path.into()), |_, _| ());
    assert_eq!(status, Status::Succeeded, "{}", run.metrics);
    let is_due = |pose: &&Pose| {
        scenario.world.posts.iter().all(|post| (post.centre - pose.position).norm() > post.radius + 1.0)
    };
    let is_missed =
        |pose: &&Pose| states(&run).all(|state| (state.pose.position - pose.position).norm() > 0.15);
    path.iter().filter(is_due).filter(is_missed).count() as f64 / path.len() as f64
}

#[test]
fn every_lane_is_swept_but_for_the_way_round_a_bin_wherever_the_robot_starts() {
    for (start, bins) in [
        ([2.0, 2.0, 0.0], vec![[4.5, 2.4]]),
        ([2.0, 2.0, 0.0], vec![[7.0, 2.2], [3.0, 3.2]]),
        ([4.0, 3.2, 3.1], vec![]),
    ] {
        let mut scenario = room(&[], start, [7.0, 3.6, 0.0]);
        (scenario.config.robot.max_speed, scenario.time_limit) = (0.5, 200.0);
        scenario.world.posts.extend(bins.iter().map(|&[x, y]| post(x, y, 0.15)));
        let share = missed(&lanes(), &scenario);
        assert!(share < 0.05, "from {start:?} with {bins:?}: {share}");
    }
}

#[test]
fn a_loop_a_figure_of_eight_and_a_way_out_and_back_are_driven_whole() {
    let curve = |place: fn(f64) -> [f64; 2]| {
        line(&Vec::from_iter((0..=120).map(|step| place(f64::from(step) * TAU / 120.0))), false)
    };
    let paths = [
        curve(|angle| [6.0 + angle.sin(), 5.0 - angle.cos()]),
        curve(|angle| [6.0 + 2.0 * angle.sin(), 4.0 + (2.0 * angle).sin()]),
        line(&[[6.0, 4.0], [9.0, 4.0], [6.0, 4.0]], false),
    ];
    for path in paths {
        assert_eq!(missed(&path, &room(&[], [5.85, 4.01, 0.0], [6.0, 4.0, 0.0])), 0.0);
    }
}

#[test]
fn a_cart_backs_into_a_bay_as_drawn_and_a_robot_that_may_not_back_drives_in_forward() {
    let arc = (0..=30)
        .map(|step| f64::from(step) * FRAC_PI_2 / 30.0)
        .map(|angle| Pose::new(5.0 - angle.sin(), 1.8 + angle.cos(), angle));
    let path = [line(&[[1.0, 2.8], [5.0, 2.8]], false), arc.collect(), line(&[[4.0, 1.8], [4.0, 0.7]], true)]
        .concat();
    let mut scenario =
        room(&[[3.4, 0.0, 3.5, 1.3], [4.5, 0.0, 4.6, 1.3]], [1.0, 2.8, 0.0], [4.0, 0.7, FRAC_PI_2]);
    let mut round = scenario.clone();
    scenario.config.robot.footprint =
        [[0.45, 0.3], [0.45, -0.3], [-0.45, -0.3], [-0.45, 0.3]].map(Point::from).into();
    let mut realism = Realism::default();
    realism.laser = LaserModel::preset("rplidar").unwrap();
    let run = Runner::with_realism(&scenario, &realism, &scenario.config, 0).recorded().run_with(
        |time, navigator, _| {
            if time == 0.0 {
                navigator.start(Task::FollowPath(path.clone()), Frame::Map);
            }
        },
    );
    let run = run.unwrap();
    let turned: f64 = states(&run).map(|state| state.twist.w.abs() / 40.0).sum();
    assert!(run.metrics.is_clean() && turned < 1.3 * FRAC_PI_2, "turned {turned}: {}", run.metrics);
    round.config.robot.max_reverse_speed = 0.0;
    assert_eq!(missed(&path, &round), 0.0);
}

#[test]
fn a_loop_that_has_no_room_for_most_of_its_way_fails() {
    let scenario = room(&[[3.0, 0.0, 12.0, 8.0]], [1.0, 3.0, 0.0], [1.0, 3.6, 0.0]);
    let path = line(&[[1.0, 3.0], [2.9, 3.0], [2.9, 7.0], [2.9, 1.0], [2.9, 3.6], [1.0, 3.6]], false);
    assert_eq!(perform(&scenario, Task::FollowPath(path), |_, _| ()).0, Status::Failed(Failure::PathBlocked));
}

#[test]
fn a_path_that_is_sent_again_every_second_still_fails_at_a_wall_or_on_a_dead_laser() {
    let task = Task::FollowPath(line(&[[1.0, 4.0], [11.0, 4.0]], false));
    for (silent, failure) in [(None, Failure::NoProgress), (Some(Input::Scan), Failure::Missing(Input::Scan))]
    {
        let mut scenario = open_room();
        scenario.world.posts.extend((0..27).map(|index| post(3.0, 0.3 * f64::from(index), 0.15)));
        scenario.config.goal.patience = 5.0;
        let run = play_with(&scenario, |time, navigator, faults| {
            faults.silent = silent;
            if (time * 40.0).round() % 40.0 == 0.0 {
                navigator.start(task.clone(), Frame::Map);
            }
        });
        assert_eq!(run.metrics.reason, Some(failure.to_string()), "{}", run.metrics);
    }
}
