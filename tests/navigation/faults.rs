//! Kinds of fault that the users of navigation nodes have reported, and recovery.

use super::*;
use heat_nav::{
    geometry::Twist,
    navigator::{Failure, Frame, Input, Status, Task},
    sim::{Crowd, Outcome, Walker},
};

fn is_moment(time: f64, moment: f64) -> bool {
    (time - moment).abs() < 0.01
}

fn twists(run: &Run, from: f64, to: f64) -> impl Iterator<Item = Twist> {
    run.recording
        .frames
        .iter()
        .filter(move |frame| (from..to).contains(&frame.time))
        .map(|frame| frame.state.twist)
}

#[test]
fn a_robot_that_starts_too_near_a_wall_creeps_out() {
    for yaw in [0.0, -1.57, 1.57] {
        let metrics = assert_clean(&room(&[], [3.0, 0.36, yaw], [6.0, 4.0, 0.0]));
        assert!(metrics.least_clearance > 0.008, "{metrics}");
    }
}

#[test]
fn a_goal_in_an_obstacle_fails_with_its_cause() {
    let mut unmapped = open_room();
    unmapped.world.posts.push(post(11.0, 4.0, 0.2));
    for scenario in [room(&[[10.0, 3.0, 12.0, 5.0]], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]), unmapped] {
        let metrics = play(&scenario).metrics;
        assert_eq!(metrics.reason, Some(Failure::GoalOccupied.to_string()), "{metrics}");
    }
}

#[test]
fn a_robot_that_waits_at_an_occupied_goal_faces_it() {
    let mut scenario = room(&[], [6.0, 4.0, 1.9], [7.0, 4.0, 0.0]);
    scenario.world.posts.push(post(7.0, 4.0, 0.04));
    let run = play(&scenario);
    let pose = run.recording.frames.iter().find(|frame| frame.time > 3.0).unwrap().state.pose;
    assert!((scenario.goal.position - pose.position).normalize().dot(&pose.heading()) > 0.45, "{pose:?}");
}

#[test]
fn a_cancel_or_a_bad_new_goal_slows_the_robot_at_its_limit() {
    let tasks = [None, Some(Pose::new(99.0, 0.0, 0.0)), Some(Pose::new(f64::NAN, 0.0, 0.0))];
    for goal in tasks {
        let mut commands = Vec::new();
        play_with(&open_room(), |time, navigator, _| {
            match goal {
                _ if !is_moment(time, 3.0) => (),
                Some(goal) => navigator.start(Task::Goal(goal), Frame::Map),
                None => navigator.cancel(),
            }
            if !navigator.status().is_active() && commands.is_empty() {
                // The run ends with the task, so the next commands are asked for here.
                commands.extend((1..=7).map(|tick| navigator.command(time + 0.05 * f64::from(tick)).v));

                assert!(time < 3.1);
            }
        });
        let is_ramp = commands.windows(2).all(|pair| (pair[0] - pair[1] - 0.075).abs() < 1e-6);
        assert!(is_ramp && commands[6] < 0.5, "{commands:?}");
    }
}

#[test]
fn a_weak_base_neither_overshoots_nor_dithers_at_the_goal() {
    let mut scenario = room(&[], [1.0, 4.0, 0.0], [8.0, 4.0, 2.5]);
    (scenario.config.robot.max_acceleration, scenario.config.robot.max_turn_acceleration) = (0.15, 0.4);
    let run = play(&scenario);
    assert!(run.metrics.is_clean() && run.metrics.distance < 7.1, "{}", run.metrics);
    assert!(twists(&run, 0.0, f64::MAX).all(|twist| twist.v > -0.01 && twist.w > -0.1));
}

#[test]
fn a_forward_only_robot_turns_round_in_a_corridor() {
    let mut scenario =
        room(&[[0.0, 0.0, 12.0, 3.65], [0.0, 4.35, 12.0, 8.0]], [8.0, 4.0, 0.0], [3.0, 4.0, 3.0]);
    scenario.config.robot.max_reverse_speed = 0.0;
    assert!(assert_clean(&scenario).distance < 5.1);
}

#[test]
fn an_obstacle_dead_ahead_is_passed_on_one_side_without_flipping() {
    let mut scenario = open_room();
    scenario.world.posts.push(post(6.0, 4.0, 0.5));
    let offsets: Vec<_> =
        play(&scenario).recording.frames.iter().map(|frame| frame.state.pose.position.y - 4.0).collect();
    let sway: f64 = offsets.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
    assert!(sway < 2.1 * offsets.iter().fold(0.0, |most, offset| offset.abs().max(most)), "{sway}");
}

#[test]
fn a_slow_walker_alongside_does_not_drag_the_robot_along() {
    let mut scenario = room(&[], [1.0, 2.0, 0.0], [6.0, 6.0, 0.0]);
    let path = vec![Point::new(1.0, 3.0), Point::new(11.5, 3.0)];
    scenario.world.crowd =
        Crowd::Scripted(vec![Walker { path, speed: 0.8, start: 0.0, repeat: false, radius: 0.2 }]);
    assert!(assert_clean(&scenario).distance < 7.5);
}

#[test]
fn something_sudden_is_stopped_for_within_the_latency_and_the_braking_distance() {
    // It darts into the corridor and stands, 0.6 m ahead of a robot that needs 0.33 m to brake and 0.15 m to react.
    let mut scenario =
        room(&[[0.0, 0.0, 12.0, 3.5], [0.0, 4.5, 12.0, 8.0]], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    (scenario.config.robot.latency, scenario.hardware.command_delay, scenario.time_limit) = (0.1, 0.1, 6.0);
    (scenario.config.planner.replan_early, scenario.config.people.track, scenario.report_people) =
        (false, false, false);
    let frames = play(&scenario).recording.frames;
    let when = frames.iter().find(|frame| frame.state.pose.position.x > 4.0).unwrap().time;
    let path = vec![Point::new(5.05, 3.0), Point::new(5.05, 4.0)];
    scenario.world.crowd =
        Crowd::Scripted(vec![Walker { path, speed: 100.0, start: when - 0.01, repeat: false, radius: 0.2 }]);
    let metrics = play(&scenario).metrics;
    assert!(metrics.touches.is_empty() && metrics.least_gap.unwrap() < 0.2, "{metrics}");
}

#[test]
fn a_stale_input_stops_the_robot_and_is_named_until_it_returns() {
    for input in [Input::Scan, Input::Odometry, Input::Localisation] {
        let mut scenario = open_room();
        scenario.config.safety.localisation_timeout = 0.5;
        let run = play_with(&scenario, |time, navigator, faults| {
            faults.silent = (2.0..5.0).contains(&time).then_some(input);
            assert!(!(2.7..5.0).contains(&time) || navigator.status() == Status::Awaiting(input));
        });
        assert!(
            run.metrics.is_clean() && twists(&run, 3.4, 5.0).all(|twist| twist == Twist::ZERO),
            "{input}"
        );
    }
}

#[test]
fn the_task_carries_on_after_the_clock_jumps_either_way() {
    for later in [0.0, 1000.0] {
        let run = play_with(&open_room(), |time, _, faults| {
            faults.clock_offset = if time < 3.0 { 500.0 } else { later }
        });
        assert!(run.metrics.is_clean() && run.metrics.seconds < 13.0, "{}", run.metrics);
    }
}

#[test]
fn a_jump_of_the_localisation_moves_the_goal_and_hits_nothing() {
    let run = play_with(&room(&TWO_DOORS, [2.0, 3.0, 0.0], [10.0, 3.0, 0.0]), |time, _, faults| {
        faults.localisation_error = if time < 3.0 { Pose::new(0.5, 1.5, 0.1) } else { Pose::default() };
    });
    assert!(run.metrics.is_clean(), "{}", run.metrics);
}

#[test]
fn a_map_that_grows_is_taken_up_on_the_way() {
    let scenario = room(&TWO_DOORS, [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    let run = play_with(&scenario, |time, navigator, _| {
        let mut map = scenario.world.map().unwrap().clone();
        map.lattice.height = (100 + (time * 10.0) as usize).min(160);
        map.cells.truncate(map.lattice.cell_count());
        map.cells.chunks_mut(240).for_each(|row| row[(60 + (time * 20.0) as usize).min(240)..].fill(-1));
        if is_moment(time, time.round()) {
            navigator.set_map(Arc::new(map)).unwrap();
        }
    });
    assert!(run.metrics.is_clean(), "{}", run.metrics);
}

#[test]
fn a_new_top_speed_takes_effect_on_the_way() {
    let run = play_with(&open_room(), |time, navigator, _| {
        if is_moment(time, 3.0) {
            let mut config = navigator.config().clone();
            config.robot.max_speed = 0.5;
            navigator.reconfigure(config);
        }
    });
    assert!(run.metrics.is_clean() && twists(&run, 3.5, 12.0).all(|twist| (0.45..=0.5).contains(&twist.v)));
}

#[test]
fn a_robot_that_is_shut_in_tries_each_door_and_fails_with_the_cause() {
    let mut scenario = room(&TWO_DOORS[..2], [3.0, 1.1, 0.0], [11.0, 1.1, 0.0]);
    scenario.world.posts.extend([post(6.0, 1.1, 0.3), post(6.0, 7.15, 0.5)]);
    scenario.time_limit = 400.0;
    let mut places = Vec::new();
    let metrics =
        play_with(&scenario, |_, navigator, _| places.extend(navigator.obstruction().map(|it| it.place)))
            .metrics;
    assert_eq!((metrics.outcome, metrics.reason), (Outcome::GaveUp, Some(Failure::NoRoute.to_string())));
    assert!(places.iter().any(|place| (place - Point::new(6.0, 7.15)).norm() < 1.0));
}

#[test]
fn a_bend_that_a_long_robot_cannot_take_is_given_up_for_another_route() {
    // A dog-leg 0.7 m wide joins the two halves, and so does a wide door further off.
    let walls = [[5.0, 0.0, 7.1, 1.0], [6.4, 1.0, 7.1, 2.3], [5.0, 1.7, 5.7, 6.0], [5.7, 3.0, 7.1, 6.0]];
    let mut scenario = room(&walls, [3.0, 1.35, 0.0], [9.0, 2.65, 0.0]);
    scenario.config.robot.footprint =
        [[0.6, 0.2], [0.6, -0.2], [-0.6, -0.2], [-0.6, 0.2]].map(Point::from).to_vec();
    (scenario.config.safety.unseen_reverse_distance, scenario.config.field.wall_speed) = (2.0, 0.6);
    assert!(assert_clean(&scenario).distance > 12.0);
}
