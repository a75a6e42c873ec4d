//! Sonar, and a second scan at another height. Both see what the laser misses.

use super::*;
use heat_nav::{
    map::{Range as Reading, Scan},
    navigator::{Input, Status},
};
use nalgebra::{Isometry3, Vector3};

/// The range from `sensor` along `bearing` to a pane at x = 6, from y = 3 to 5.
fn to_the_pane(sensor: &Pose, bearing: f64) -> f64 {
    let way = sensor.compose(&Pose::new(0.0, 0.0, bearing)).heading();
    let range = (6.0 - sensor.position.x) / way.x;
    if range > 0.0 && (3.0..5.0).contains(&(sensor.position.y + range * way.y)) {
        range
    } else {
        f64::INFINITY
    }
}

fn gap_to_the_pane(run: &Run) -> f64 {
    let places = run.recording.frames.iter().map(|frame| frame.state.pose.position);
    places.map(|place| (place - Point::new(6.0, place.y.clamp(3.0, 5.0))).norm() - 0.25).fold(9.0, f64::min)
}

/// Plays while `sense` is given the navigator, the stamp and the true pose, ten times a second.
fn cross(scenario: &Scenario, mut sense: impl FnMut(&mut Navigator, f64, Pose)) -> Run {
    play_with(scenario, |time, navigator, _| {
        if let Some(state) = navigator.state().filter(|_| (time * 40.0).round() % 4.0 == 0.0) {
            sense(navigator, time + scenario.lead_in - 0.025, scenario.start.compose(&state.pose));
        }
    })
}

/// Five sonars across the front, each of which hears the nearest thing that `range_of` finds in its cone.
fn ping(navigator: &mut Navigator, stamp: f64, robot: Pose, range_of: impl Fn(&Pose, f64) -> f64) {
    for (sensor, yaw) in [-1.0, -0.5, 0.0, 0.5, 1.0].into_iter().enumerate() {
        let mut reading = Reading::default();
        let mount = Pose { position: Pose::new(0.0, 0.0, yaw).heading() * 0.24, yaw };
        let ranges = (-5..=5).map(|step| range_of(&robot.compose(&mount), f64::from(step) * 0.05));
        (reading.stamp, reading.sensor, reading.range) =
            (stamp, sensor, ranges.fold(f64::INFINITY, f64::min));
        (reading.field_of_view, reading.min_range, reading.max_range) = (0.5, 0.03, 3.0);
        reading.mount = Isometry3::new(mount.position.push(0.2), Vector3::z() * yaw);
        navigator.add_range(&reading).unwrap();
    }
}

fn with_sonars(mut scenario: Scenario) -> Scenario {
    scenario.config.range.topics = (0..5).map(|index| format!("sonar{index}")).collect();
    scenario
}

#[test]
fn sonar_keeps_the_robot_off_glass_and_lets_it_through_once_that_slides_away() {
    let run = cross(&with_sonars(open_room()), |navigator, stamp, robot| {
        ping(navigator, stamp, robot, to_the_pane)
    });
    assert!(run.metrics.is_clean() && gap_to_the_pane(&run) > 0.0, "{}", run.metrics);
    let corridor =
        with_sonars(room(&[[0.0, 0.0, 12.0, 3.3], [0.0, 4.7, 12.0, 8.0]], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]));
    let run = cross(&corridor, |navigator, stamp, robot| {
        ping(
            navigator,
            stamp,
            robot,
            |sensor, bearing| if stamp < 12.0 { to_the_pane(sensor, bearing) } else { 9.0 },
        )
    });
    let mut early = run.recording.frames.iter().take_while(|frame| frame.time < 11.0);
    assert!(early.all(|frame| frame.state.pose.position.x < 5.75));
    assert!(run.metrics.is_clean() && run.metrics.seconds < 26.0, "{}", run.metrics);
}

#[test]
fn the_echo_of_a_door_frame_that_the_laser_sees_does_not_shut_the_door() {
    let scenario = room(&[[6.0, 0.0, 6.1, 3.6], [6.0, 4.4, 6.1, 8.0]], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    let to_the_frame = |sensor: &Pose, bearing: f64| {
        let way = sensor.compose(&Pose::new(0.0, 0.0, bearing)).heading();
        let range = (6.0 - sensor.position.x) / way.x;
        if range > 0.0 && (sensor.position.y + range * way.y - 4.0).abs() > 0.4 {
            range
        } else {
            f64::INFINITY
        }
    };
    let run = cross(&with_sonars(scenario.clone()), |navigator, stamp, robot| {
        ping(navigator, stamp, robot, to_the_frame)
    });
    assert!(
        run.metrics.is_clean() && run.metrics.seconds < 1.1 * assert_clean(&scenario).seconds,
        "{}",
        run.metrics
    );
}

#[test]
fn a_sonar_that_falls_silent_stops_the_robot() {
    let mut status = Status::Idle;
    cross(&with_sonars(open_room()), |navigator, stamp, robot| match stamp {
        ..2.0 => ping(navigator, stamp, robot, to_the_pane),
        ..5.0 => status = navigator.status(),
        _ => (),
    });
    assert_eq!(status, Status::Awaiting(Input::Range));
}

#[test]
fn a_laser_does_not_erase_what_only_a_scan_at_another_height_has_seen() {
    let run = cross(&open_room(), |navigator, stamp, robot| {
        let ranges = (-50..=50)
            .map(|beam| to_the_pane(&robot, f64::from(beam) * 0.01).min(5.5 + stamp.sin() * 0.01) as f32)
            .collect();
        let (mount, angle_min, angle_increment) = (Isometry3::translation(0.0, 0.0, 0.6), -0.5, 0.01);
        let scan = Scan {
            stamp,
            laser: 1,
            mount,
            angle_min,
            angle_increment,
            range_min: 0.2,
            range_max: 5.0,
            ranges,
        };
        navigator.add_scan(&scan).unwrap();
    });
    assert!(run.metrics.is_clean() && gap_to_the_pane(&run) > 0.0, "{}", run.metrics);
}
