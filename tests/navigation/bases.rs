//! Bases that skid, slip, refuse a motion, drift and reboot, and localisers that are wrong.

use super::*;
use heat_nav::{
    navigator::{Failure, Frame, SensorFault, Status, Task},
    sim::{Crowd, LaserModel, Outcome, Walker},
};

const HELD: [f64; 2] = [f64::INFINITY; 2];

/// Plays on a lidar that sees all round.
fn drive(scenario: &Scenario, meddle: impl FnMut(f64, &mut Navigator, &mut Faults)) -> Run {
    let mut realism = legs();
    realism.laser = LaserModel::preset("rplidar").unwrap();
    Runner::with_realism(scenario, &realism, &scenario.config, 0).recorded().run_with(meddle).unwrap()
}

/// A cart in corridors of 1.1 m, with two bends.
fn bends() -> Scenario {
    let mut scenario = room(
        &[[0.0, 1.2, 4.0, 8.0], [5.1, 0.0, 12.0, 3.9], [0.0, 5.0, 12.0, 8.0]],
        [0.7, 0.65, 0.0],
        [8.0, 4.45, 0.0],
    );
    scenario.config.robot.footprint =
        [[0.3, 0.27], [0.3, -0.27], [-0.3, -0.27], [-0.3, 0.27]].map(Point::from).into();
    scenario
}

#[test]
fn a_base_that_turns_half_of_what_it_is_told_is_learnt_and_unlearnt() {
    let mut scenario = bends();
    scenario.waypoints = [[8.0, 4.45], [0.7, 0.65], [8.0, 4.45], [0.7, 0.65]].map(Point::from).into();
    scenario.time_limit = 200.0;
    let mut gains = Vec::new();
    let run = drive(&scenario, |time, navigator, faults| {
        faults.loss = [0.0, if time < 20.0 { 0.5 } else { 0.0 }];
        gains.push(navigator.base_gain()[1]);
    });
    assert!(run.metrics.is_clean(), "{}", run.metrics);
    let [weak, sound] = [gains[790], gains[gains.len() - 1]];
    assert!((weak - 0.5).abs() < 0.1 && sound > 0.85, "{weak}, then {sound}");
}

#[test]
fn a_base_that_skids_unknown_to_its_odometry_touches_nothing() {
    let run = drive(&bends(), |_, _, faults| (faults.loss, faults.wheels_slide) = ([0.0, 0.45], true));
    assert!(matches!(run.metrics.outcome, Outcome::Reached | Outcome::GaveUp), "{}", run.metrics);
}

#[test]
fn wheels_that_spin_stop_the_robot_which_fails_unless_they_grip_again() {
    for (speed, lasts) in [(1.0, 99.0), (0.3, 99.0), (1.0, 3.0)] {
        let (mut scenario, mut said) = (open_room(), None);
        scenario.config.robot.max_speed = speed;
        let run = drive(&scenario, |time, navigator, faults| {
            faults.sensor = (3.0..3.0 + lasts).contains(&time).then_some(SensorFault::WheelSlip);
            said = said.or(navigator.sensor_fault().map(|fault| (fault, speed * (time - 3.0))));
        });
        assert!(matches!(said, Some((SensorFault::WheelSlip, ..1.5))), "{said:?}");
        assert_eq!(run.metrics.reason, (lasts > 30.0).then(|| Failure::WheelSlip.to_string()));
    }
}

#[test]
fn a_base_that_will_not_reverse_turns_round_and_fails_a_task_that_must() {
    let scenario = room(&[], [5.0, 4.0, 0.0], [4.4, 4.0, 0.0]);
    let run = drive(&scenario, |_, _, faults| faults.refuses_backing = true);
    assert!(run.metrics.is_clean() && run.metrics.seconds < 20.0, "{}", run.metrics);
    let run = drive(&scenario, |time, navigator, faults| {
        faults.refuses_backing = true;
        if time == 0.0 {
            navigator.start(Task::DriveOnHeading { distance: -0.6, speed: 0.2 }, Frame::Odom);
        }
    });
    assert_eq!(run.metrics.reason, Some(Failure::Forbidden.to_string()));
}

#[test]
fn a_base_that_turns_only_while_it_rolls_gets_to_a_goal_behind_it() {
    let mut scenario = room(&[], [6.0, 4.0, 0.0], [3.0, 4.0, 3.1]);
    scenario.config.robot.max_reverse_speed = 0.0;
    let run = drive(&scenario, |_, _, faults| faults.least_speed_to_turn = 0.04);
    assert!(run.metrics.is_clean(), "{}", run.metrics);
}

#[test]
fn an_emergency_stop_is_waited_for_whatever_the_motion_and_however_the_gyro_drifts() {
    for (goal, bias) in [([11.0, 4.0, 0.0], 0.025), ([11.0, 4.0, 0.0], -0.025), ([1.0, 4.0, 3.0], 0.025)] {
        let mut scenario = room(&[], [1.0, 4.0, 0.0], goal);
        scenario.config.goal.patience = 5.0;
        let run = drive(&scenario, |time, navigator, faults| {
            (faults.dead_band, faults.gyro_bias) =
                (if (1.0..25.0).contains(&time) { HELD } else { [0.0; 2] }, bias);
            assert!(
                !(4.5..25.0).contains(&time) || navigator.status() == Status::Held,
                "{time}: {}",
                navigator.status()
            );
        });
        assert!(run.metrics.is_clean(), "{}", run.metrics);
    }
}

#[test]
fn short_holds_and_a_slowdown_teach_nothing_that_lasts() {
    let mut learnt = [0.0; 2];
    let run = drive(&open_room(), |time, navigator, faults| {
        navigator.set_speed_limit((time < 25.0).then_some(0.1)).unwrap();
        faults.dead_band = if time < 20.0 && time % 5.0 < 0.5 + time / 10.0 { HELD } else { [0.0; 2] };
        faults.loss = [if (26.0..30.0).contains(&time) { 0.6 } else { 0.0 }; 2];
        assert_eq!(navigator.dead_band(), [0.0; 2], "at {time} s");
        learnt = navigator.base_response();
    });
    assert!(run.metrics.is_clean() && learnt[0] + learnt[1] < 0.15, "{learnt:?}: {}", run.metrics);
}

#[test]
fn wheels_that_are_read_five_times_a_second_raise_no_alarm() {
    let run = drive(&bends(), |time, navigator, faults| {
        faults.reading_period = 0.2;
        assert!(
            time < 0.3 || !matches!(navigator.status(), Status::Awaiting(_) | Status::Held),
            "at {time} s"
        );
    });
    assert!(run.metrics.is_clean(), "{}", run.metrics);
}

#[test]
fn two_sources_of_odometry_are_named_until_one_stops() {
    let run = drive(&open_room(), |time, navigator, faults| {
        faults.sensor = (2.0..6.0).contains(&time).then_some(SensorFault::LeapingOdometry);
        assert!(!(2.2..6.0).contains(&time) || navigator.sensor_fault() == faults.sensor, "at {time} s");
    });
    assert!(run.metrics.is_clean(), "{}", run.metrics);
}

#[test]
fn after_a_reset_the_robot_keeps_its_place_on_the_map_however_late_the_localiser_is() {
    for late_by in [0.0, 1.0, 99.0] {
        let run = drive(&open_room(), |time, _, faults| {
            faults.odometry_offset = if time < 8.0 { Pose::default() } else { Pose::new(-7.0, 0.5, 1.0) };
            faults.localiser_is_late = time < 8.0 + late_by;
        });
        assert!(run.metrics.is_clean() && run.metrics.distance < 10.5, "{late_by}: {}", run.metrics);
    }
}

#[test]
fn a_robot_that_is_lost_is_slow_and_does_not_succeed_until_it_is_found() {
    let scenario = room(&[[3.0, 6.0, 5.0, 8.0], [8.0, 0.0, 9.0, 1.5]], [1.5, 2.0, 0.0], [9.5, 4.5, 0.0]);
    for found_at in [f64::INFINITY, 7.0] {
        let run = drive(&scenario, |time, _, faults| {
            faults.localisation_error =
                if time < found_at { Pose::new(3.0, 1.8, 0.0) } else { Pose::default() };
        });
        let mut lost = run.recording.frames.iter().filter(|frame| (5.0..found_at).contains(&frame.time));
        assert!(lost.all(|frame| frame.state.twist.v < 0.31));
        assert_eq!(run.metrics.reason, found_at.is_infinite().then(|| Failure::Lost.to_string()));
    }
}

#[test]
fn furniture_and_a_crowd_that_hide_most_walls_do_not_lower_the_fit() {
    let mut scenario = open_room();
    scenario
        .world
        .posts
        .extend((0..22).flat_map(|x| [2.6, 5.4].map(|y| post(0.7 + 0.5 * f64::from(x), y, 0.22))));
    let stander = |x: f64| Walker {
        path: vec![Point::new(x, 4.9)],
        speed: 1.0,
        start: 0.0,
        repeat: false,
        radius: 0.2,
    };
    scenario.world.crowd = Crowd::Scripted([3.0, 5.0, 7.0, 9.0].map(stander).into());
    let run = drive(&scenario, |time, navigator, _| {
        assert!(time < 0.3 || navigator.map_fit() > Some(0.9), "at {time} s")
    });
    assert!(run.metrics.is_clean(), "{}", run.metrics);
}

#[test]
fn a_new_task_sends_nothing_on_the_last_word_of_odometry_that_has_died() {
    let mut scenario = open_room();
    scenario.config.robot.max_braking = 2.0;
    let run = drive(&scenario, |time, navigator, faults| {
        faults.silent = (time > 3.0).then_some(heat_nav::navigator::Input::Odometry);
        if (time - 6.0).abs() < 0.01 {
            navigator.cancel();
            navigator.start(Task::Goal(scenario.goal), Frame::Map);
        }
    });
    assert!(run.recording.frames.iter().all(|frame| frame.time < 5.5 || frame.state.twist.is_at_rest()));
}
