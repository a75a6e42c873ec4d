//! Real lasers, late bases, drift, and maps that disagree with the world.

use super::*;
use heat_nav::{
    geometry::Twist,
    people::Person,
    sim::{Crowd, LaserModel, Look, Simulator, Walker},
};

fn with_laser(name: &str, change: impl FnOnce(&mut LaserModel)) -> Realism {
    let mut realism = Realism::default();
    realism.laser = LaserModel::preset(name).unwrap();
    change(&mut realism.laser);
    realism.look = Look::Legs;
    (realism.drift.scale, realism.drift.noise) = ([0.02, -0.05], 0.015);
    realism
}

/// Plays on the laser alone, showing `watch` the navigator before each step.
fn play_on(scenario: &Scenario, realism: &Realism, mut watch: impl FnMut(f64, &mut Navigator)) -> Metrics {
    let scenario = Scenario { report_people: false, ..scenario.clone() };
    let runner = Runner::with_realism(&scenario, realism, &scenario.config, 0);
    runner.run_with(|time, navigator, _| watch(time, navigator)).unwrap().metrics
}

#[track_caller]
fn assert_clean_on(scenario: &Scenario, realism: &Realism) -> Metrics {
    let metrics = play_on(scenario, realism, |_, _| ());
    assert!(metrics.is_clean(), "{metrics}");
    metrics
}

fn open_room() -> Scenario {
    room(&[], [1.0, 4.0, 0.0], [9.0, 4.0, 0.0])
}

/// Plays in `scenario`, while the navigator has the map of `mapped`.
fn play_with_map_of(scenario: &Scenario, mapped: &Scenario) -> Metrics {
    let mut map = mapped.world.map().cloned().map(Arc::new);
    play_on(scenario, &Realism::default(), |_, navigator| {
        map.take().into_iter().for_each(|map| navigator.set_map(map).unwrap())
    })
}

/// Whom a standing robot with a UST-10LX reports after each scan of the first 5 s.
fn watch(walker: Walker, look: Look) -> Vec<Vec<Person>> {
    watch_with(with_laser("ust10", |_| ()), walker, look)
}

fn watch_with(mut realism: Realism, walker: Walker, look: Look) -> Vec<Vec<Person>> {
    let mut scenario = open_room();
    (scenario.world.crowd, realism.look) = (Crowd::Scripted(vec![walker]), look);
    let mut simulator = Simulator::with_realism(&scenario, &realism, 1);
    let mut navigator = Navigator::new(scenario.config.clone());
    let scan = |_| {
        (0..2).for_each(|_| simulator.step(Twist::ZERO, Simulator::STEP));
        navigator.set_odometry(simulator.time(), simulator.state()).unwrap();
        navigator.add_scan(&simulator.scan()).unwrap();
        navigator.people().to_vec()
    };
    (0..100).map(scan).collect()
}

fn crossing(speed: f64, radius: f64) -> Walker {
    Walker {
        path: vec![Point::new(4.0, 0.8), Point::new(4.0, 7.5)],
        speed,
        start: 0.0,
        repeat: false,
        radius,
    }
}

/// The one track of each scan from 1.5 s on, which must keep its id.
fn track_of(walker: Walker, look: Look) -> Vec<Person> {
    let seen = watch(walker, look).split_off(30);
    assert!(seen.iter().all(|people| people.len() == 1 && people[0].id == seen[0][0].id), "{look:?}");
    seen.concat()
}

#[test]
fn two_legs_are_one_person_whose_velocity_does_not_swing() {
    for speed in [0.5, 1.2] {
        for person in track_of(crossing(speed, 0.2), Look::Legs) {
            // Each leg's own speed swings by as much as the person's.
            assert!(
                (person.velocity - Point::new(0.0, speed)).norm() < 0.25 && person.radius >= 0.2,
                "{person:?}"
            );
        }
    }
}

#[test]
fn shoes_one_leg_and_dark_legs_are_found_and_dark_walls_are_nobody() {
    for (look, patches) in [(Look::Shoes, 0.0), (Look::Leg, 0.0), (Look::Legs, 0.5)] {
        let seen = watch_with(with_laser("ust10", |laser| laser.patches = patches), crossing(1.0, 0.2), look);
        let is_on_the_line = |person: &Person| (person.position.x - 4.0).abs() < 0.6;
        assert!(seen.iter().flatten().all(is_on_the_line), "{look:?}");
        let found = seen[30..].iter().filter(|people| !people.is_empty()).count();
        assert!(found as f64 >= 0.7 * 70.0, "{look:?}: {found}");
    }
}

#[test]
fn what_moves_is_tracked_at_its_own_size() {
    for (radius, look) in [(0.2, Look::Coat), (0.5, Look::Disc), (0.7, Look::Disc), (0.5, Look::Cart)] {
        let track = track_of(crossing(1.0, radius), look);
        let errors = track.iter().map(|thing| (thing.velocity - Point::y()).norm());
        assert!(errors.sum::<f64>() / (track.len() as f64) < 0.2, "{look:?}");
        assert!(track.iter().all(|thing| (thing.radius - radius).abs() < 0.12), "{look:?}");
    }
}

#[test]
fn someone_who_stands_gets_room_for_the_body_above_their_legs() {
    let (mut scenario, realism) = (open_room(), with_laser("utm30", |_| ()));
    scenario.config.field.comfort = 0.05;
    let place = Point::new(5.0, 4.05);
    scenario.world.crowd = Crowd::Scripted(vec![Walker { path: vec![place], ..crossing(1.0, 0.2) }]);
    // With so little comfort the robot would pass their legs within 10 cm, which is under their body.
    let metrics = assert_clean_on(&scenario, &realism);
    assert!(metrics.least_gap.unwrap() > 0.12, "{metrics}");
}

#[test]
fn sunlight_builds_no_wall_and_a_thin_leg_is_still_avoided() {
    let mut scenario = open_room();
    let calm = assert_clean_on(&scenario, &with_laser("rplidar", |_| ()));
    let sunlit = with_laser("rplidar", |laser| (laser.speckle, laser.beams) = (0.01, 360));
    assert!(assert_clean_on(&scenario, &sunlit).seconds < 1.2 * calm.seconds);
    scenario
        .world
        .posts
        .extend([3.0, 3.4, 6.0].map(|x| [3.8, 4.15].map(|y| post(x, y, 0.008))).as_flattened());
    assert_clean_on(&scenario, &sunlit);
}

#[test]
fn veiled_edges_do_not_seal_a_door() {
    let scenario = room(
        &[[4.0, 0.0, 4.1, 4.4], [4.0, 5.2, 4.1, 8.0], [5.3, 3.0, 5.4, 8.0]],
        [3.2, 1.0, 1.5],
        [6.5, 2.0, 0.0],
    );
    let seconds = [0.0, 1.0].map(|veiling| {
        assert_clean_on(&scenario, &with_laser("utm30", |laser| laser.veiling = veiling)).seconds
    });
    assert!(seconds[1] < 1.15 * seconds[0], "{seconds:?}");
}

#[test]
fn what_is_too_near_to_measure_is_not_forgotten() {
    let mut scenario = room(&[], [2.0, 4.0, 0.0], [6.5, 4.0, 0.0]);
    (scenario.world.posts, scenario.waypoints) = (vec![post(4.5, 4.0, 0.4)], vec![Point::new(3.7, 4.0)]);
    scenario.config.goal.waypoint_tolerance = 0.1;
    assert_clean_on(&scenario, &with_laser("rplidar", |laser| laser.range[0] = 0.6));
}

#[test]
fn posts_stay_posts_however_a_slow_laser_stamps_and_orders_its_beams() {
    let mut scenario = Scenario { report_people: false, ..room(&[], [3.0, 3.0, 0.0], [4.0, 4.0, -2.0]) };
    scenario.waypoints = [[8.0, 3.0], [4.0, 5.0], [8.0, 5.0]].map(Point::from).into();
    scenario
        .world
        .posts
        .extend([2.0, 4.0, 6.0, 8.0].map(|x| [1.6, 6.4].map(|y| post(x, y, 0.11))).as_flattened());
    for (stamps_end, reversed) in [(false, false), (false, true), (true, false), (true, true)] {
        let realism = with_laser("lds01", |laser| {
            (laser.stamps_end, laser.reversed, laser.range[1]) = (stamps_end, reversed, 12.0)
        });
        let (mut steps, mut haunted) = (0, 0);
        // One false track is a sixth of a trip, so one trip cannot measure a share of 2%.
        for seed in 0..12 {
            let runner = Runner::with_realism(&scenario, &realism, &scenario.config, seed);
            let run = runner.run_with(|_, navigator, _| {
                (steps, haunted) = (steps + 1, haunted + usize::from(!navigator.people().is_empty()));
            });
            let metrics = run.unwrap().metrics;
            assert!(metrics.is_clean(), "{stamps_end}, {reversed}, seed {seed}: {metrics}");
        }
        assert!(haunted * 50 <= steps, "{stamps_end}, {reversed}: {haunted} of {steps}");
    }
}

#[test]
fn what_the_map_has_under_the_robot_is_not_there() {
    let mapped = room(&[[0.85, 3.85, 1.15, 4.15]], [0.0; 3], [0.0; 3]);
    assert!(play_with_map_of(&open_room(), &mapped).is_clean());
}

#[test]
fn a_door_that_the_map_puts_aside_is_passed_and_a_wall_that_only_the_map_has_is_not() {
    let door =
        |y: f64| room(&[[5.0, 0.0, 5.1, y], [5.0, y + 0.75, 5.1, 8.0]], [2.5, 2.0, 0.0], [8.0, 2.0, 0.0]);
    assert!(play_with_map_of(&door(3.2), &door(3.0)).is_clean());
    let glass = room(&[[5.0, 0.0, 5.1, 8.0]], [0.0; 3], [0.0; 3]);
    assert_eq!(play_with_map_of(&door(3.2), &glass).reason.as_deref(), Some("no route leads to the goal"));
}

#[test]
fn the_robot_learns_how_late_its_base_is() {
    let mut scenario = room(&TWO_DOORS, [1.0, 4.0, 3.0], [11.0, 4.0, 0.0]);
    for (delay, lag) in [(0.02, 0.0), (0.2, 0.1)] {
        let (mut realism, mut learnt) = (with_laser("utm30", |_| ()), [0.0; 2]);
        (scenario.hardware.command_delay, realism.base.lag) = (delay, lag);
        assert!(play_on(&scenario, &realism, |_, navigator| learnt = navigator.base_response()).is_clean());
        assert!(
            (learnt[0] - delay).abs() < 0.04 && (learnt[1] - lag).abs() < 0.04,
            "{learnt:?} for {delay}, {lag}"
        );
    }
}

#[test]
fn a_robot_that_sees_all_round_drives_straight_along_a_lane_unless_its_rear_is_masked() {
    let lane = [1.0, 1.6, 6.4, 7.0].map(|y| Walker {
        path: vec![Point::new(0.5, y), Point::new(11.5, y)],
        start: -y,
        repeat: true,
        ..crossing(1.5, 0.2)
    });
    let mut scenario = room(&[], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    scenario.world.crowd = Crowd::Scripted(lane.into());
    // Told where people are, it has no other cause to turn.
    (scenario.report_people, scenario.config.people.track) = (true, false);
    let realism = with_laser("rplidar", |_| ());
    // The share of the run for which the robot heads within 15° of the lane.
    let share_along = |scenario: &Scenario| {
        let runner = Runner::with_realism(scenario, &realism, &scenario.config, 0);
        let frames = runner.recorded().run(|_| ()).unwrap().recording.frames;
        frames.iter().filter(|frame| frame.state.pose.yaw.abs() < 0.26).count() as f64 / frames.len() as f64
    };
    assert!(share_along(&scenario) > 0.9, "{}", share_along(&scenario));
    scenario.config.laser.blind_sectors = vec![[2.3, -2.3]];
    assert!(share_along(&scenario) < 0.6);
}
