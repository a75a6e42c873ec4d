//! Precise stops, contact with a charger, and the stop zones of a collision monitor.

use super::{
    behaviors::{end, perform, states},
    *,
};
use heat_nav::{
    geometry::{Footprint, wrap_angle},
    navigator::{Failure, Status, Task},
    sim::{Crowd, LaserModel, Walker},
};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
use std::f64::consts::{FRAC_PI_2, PI};

fn rectangle(front: f64, back: f64, half: f64) -> Vec<Point> {
    [[front, half], [front, -half], [-back, -half], [-back, half]].map(Point::from).into()
}

/// A cart stops beside a conveyor, nose or tail to it, or in a slot, with 5 to 15 cm to spare. Says what went wrong.
fn station(seed: u32) -> Result<(), String> {
    let rng = &mut SmallRng::seed_from_u64(seed.into());
    let (front, back, half) =
        (rng.random_range(0.25..0.6), rng.random_range(0.25..0.6), rng.random_range(0.2..0.35));
    let (spare, x, kind) =
        (rng.random_range(0.05..0.15), 0.05 * f64::from(rng.random_range(100..140)), rng.random_range(0..5));
    let length = 0.05 * f64::from(rng.random_range(15..50));
    let mut walls = vec![[x - length, 0.0, x + length, 1.0]];
    let goal = match kind {
        0 | 1 => [x, 1.0 + half + spare, PI * f64::from(kind)],
        2 | 3 => [x, 1.0 + front + spare, -FRAC_PI_2],
        _ => [x, 1.0 + back + spare, FRAC_PI_2],
    };
    if kind == 3 {
        let side = ((half + spare) / 0.05).ceil() * 0.05;
        walls.extend([[x - side - 0.3, 1.0, x - side, 2.0], [x + side, 1.0, x + side + 0.3, 2.0]]);
    }
    let start = [rng.random_range(1.5..10.5), rng.random_range(3.5..6.5), rng.random_range(-PI..PI)];
    let (mut scenario, mut realism) = (room(&walls, start, goal), Realism::default());
    // Only a robot that sees behind may back in.
    let lasers = if kind == 4 { &["rplidar"][..] } else { &["utm30", "ust10", "rplidar"] };
    realism.laser = LaserModel::preset(lasers.choose(rng).unwrap()).unwrap();
    (realism.base.lag, scenario.time_limit) = (rng.random_range(0.0..0.1), 120.0);
    let config = &mut scenario.config;
    (config.robot.footprint, config.robot.max_speed) =
        (rectangle(front, back, half), rng.random_range(0.4..1.0));
    (config.goal.tolerance, config.goal.yaw_tolerance) = (0.02, 2f64.to_radians());
    let run =
        Runner::with_realism(&scenario, &realism, &scenario.config, seed).recorded().run(|_| ()).unwrap();
    let (off, askew) = (
        (end(&run).position - scenario.goal.position).norm(),
        wrap_angle(end(&run).yaw - goal[2]).to_degrees(),
    );
    let is_right = run.metrics.is_clean() && off <= 0.02 && askew.abs() <= 2.0;
    is_right.then_some(()).ok_or(format!(
        "seed {seed}, kind {kind}, {spare:.2} m to spare: {off:.3} m and {askew:.1}° off; {}",
        run.metrics
    ))
}

#[test]
fn carts_stop_within_2_cm_and_2_degrees_where_they_cannot_turn() {
    let faults = Vec::from_iter(seeds(0..15).filter_map(|seed| station(seed).err()));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn straight(distance: f64) -> Task {
    Task::DriveOnHeading { distance, speed: 0.2 }
}

#[test]
fn backup_and_spin_keep_to_limits_of_their_own() {
    let mut scenario = room(&[], [5.0, 4.0, 0.0], [0.0; 3]);
    (scenario.config.robot.max_reverse_speed, scenario.config.behaviors.backup_speed) = (0.0, 0.1);
    let (status, run) = perform(&scenario, straight(-0.3), |_, _| ());
    assert!(status == Status::Succeeded && states(&run).all(|state| state.twist.v > -0.101), "{status}");
    assert!((end(&run).position.x - 4.7).abs() < 0.02);
    for rate in [0.5, 2.0] {
        scenario.config.behaviors.spin_rate = rate;
        let (_, run) = perform(&scenario, Task::Spin(6.0), |_, _| ());
        assert!((states(&run).map(|state| state.twist.w).fold(0.0, f64::max) - rate).abs() < 0.01);
    }
}

#[test]
fn a_robot_creeps_to_contact_with_a_charger_only_if_asked_and_never_with_a_person() {
    // Its front is 0.75 m from the charger.
    let charger = room(&[[6.0, 3.7, 6.3, 4.3]], [5.0, 4.0, 0.0], [0.0; 3]);
    assert_eq!(perform(&charger, straight(0.748), |_, _| ()).0, Status::Failed(Failure::CollisionAhead));
    let (status, run) = perform(&charger, Task::Touching(straight(0.748).into()), |_, _| ());
    assert!(status == Status::Succeeded && end(&run).position.x > 5.74, "{status}: {}", run.metrics);
    assert!(states(&run).all(|state| state.pose.position.x < 5.7 || state.twist.v < 0.055));
    assert!(run.metrics.seconds < 8.0, "{}", run.metrics);

    for report_people in [false, true] {
        let mut scenario = Scenario { report_people, ..room(&[], [5.0, 4.0, 0.0], [0.0; 3]) };
        let person =
            Walker { path: vec![Point::new(6.2, 4.0)], speed: 1.0, start: 0.0, repeat: false, radius: 0.2 };
        scenario.world.crowd = Crowd::Scripted(vec![person]);
        let (status, run) = perform(&scenario, Task::Touching(straight(0.8).into()), |_, _| ());
        assert!(
            status == Status::Failed(Failure::CollisionAhead) && run.metrics.touches.is_empty(),
            "{status}: {}",
            run.metrics
        );
    }
}

#[test]
fn a_stop_zone_is_kept_clear_though_a_narrower_door_is_nearer() {
    let zone = rectangle(0.55, 0.1, 0.45);
    let mut scenario = room(
        &[[5.9, 0.0, 6.1, 3.6], [5.9, 4.4, 6.1, 6.0], [5.9, 7.3, 6.1, 8.0]],
        [1.0, 4.0, 0.0],
        [11.0, 4.0, 0.0],
    );
    (scenario.config.safety.stop_zone, scenario.world.posts) = (zone.clone(), vec![post(8.5, 5.2, 0.2)]);
    let (run, zone) = (play(&scenario), Footprint::Polygon(zone));
    assert!(run.metrics.is_clean(), "{}", run.metrics);
    assert!(states(&run).all(|state| scenario.world.gap(&zone, &state.pose, 0.1) > 0.0));
}

#[test]
fn a_robot_that_the_monitor_stops_backs_out_if_it_may_and_fails_if_it_may_not() {
    for may_back in [false, true] {
        let (mut scenario, mut stopped_at) = (open_room(), None);
        scenario.config.goal.patience = 10.0;
        let run = play_with(&scenario, |time, navigator, faults| {
            let Some(state) = navigator.state().filter(|_| time > 3.0) else { return };
            if state.twist.is_at_rest() {
                stopped_at.get_or_insert(state.pose.position.x);
            }
            let is_clear = stopped_at.is_some_and(|x| state.pose.position.x < x - 0.02);
            stopped_at = if is_clear { Some(f64::INFINITY) } else { stopped_at };
            navigator.set_stopped_by_monitor(!is_clear);
            faults.dead_band = [if is_clear || may_back { 0.0 } else { f64::INFINITY }; 2];
            faults.only_backs = !is_clear;
        });
        assert_eq!(run.metrics.reason, (!may_back).then(|| Failure::StopZone.to_string()), "{}", run.metrics);
    }
}
