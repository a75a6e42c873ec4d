//! Inputs that lie, bases that do not obey, and plans that come late.

use super::*;
use heat_nav::{
    geometry::Twist,
    navigator::{Failure, Frame, Input, SensorFault, Status, Task},
    people::Person,
    sim::{Crowd, LaserModel, Walker},
};

const HELD: [f64; 2] = [f64::INFINITY; 2];

fn place_at(run: &Run, time: f64) -> Point {
    run.recording.frames.iter().rfind(|frame| frame.time <= time).unwrap().state.pose.position
}

fn on_laser(scenario: &Scenario, laser: &str, meddle: impl FnMut(f64, &mut Navigator, &mut Faults)) -> Run {
    let mut realism = Realism::default();
    realism.laser = LaserModel::preset(laser).unwrap();
    Runner::with_realism(scenario, &realism, &scenario.config, 0).recorded().run_with(meddle).unwrap()
}

#[test]
fn a_sensor_that_lies_stops_the_robot_soon_and_is_named() {
    let faults = [SensorFault::FrozenScan, SensorFault::CoveredLaser, SensorFault::FrozenOdometry];
    for (fault, input) in faults.into_iter().zip([Input::Scan, Input::Scan, Input::Odometry]) {
        for (laser, from) in [("utm30", 0.0), ("utm30", 3.0), ("rplidar", 3.0)] {
            let mut last = None;
            let run = on_laser(&open_room(), laser, |time, navigator, faults| {
                faults.sensor = (time >= from).then_some(fault);
                last = navigator.sensor_fault();
            });
            let rolled = (place_at(&run, 99.0) - place_at(&run, from)).norm();
            assert!(
                rolled < 1.5 && last == Some(fault),
                "{fault:?} on {laser} from {from}: {rolled} m, {last:?}"
            );
            assert_eq!(run.metrics.reason, Some(Failure::Missing(input).to_string()));
        }
    }
}

#[test]
fn the_task_goes_on_when_the_laser_recovers() {
    for fault in [SensorFault::FrozenScan, SensorFault::CoveredLaser] {
        let run = play_with(&open_room(), |time, _, faults| {
            faults.sensor = (3.0..6.0).contains(&time).then_some(fault)
        });
        assert!(run.metrics.is_clean() && place_at(&run, 4.5) == place_at(&run, 6.0), "{}", run.metrics);
    }
}

#[test]
fn a_noiseless_laser_raises_no_alarm_in_a_bare_corridor_or_on_leaving_a_wall_for_an_open_field() {
    let lattice = Lattice { resolution: 0.1, width: 400, height: 200, ..Lattice::default() };
    let corridor: fn(Point) -> bool = |place| (1.0..1.2).contains(&(place.y - 10.0).abs());
    for is_wall in [corridor, |place| place.x < 11.0 && (place.y - 10.0).abs() > 1.0] {
        let cells =
            (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(lattice.centre(cell)))).collect();
        let mut scenario = room(&[], [8.0, 10.0, 0.0], [30.0, 10.0, 0.0]);
        scenario.world.walls = Some(Arc::new(Walls::new(OccupancyGrid { lattice, cells })));
        scenario.hardware.laser_noise = 0.0;
        let mut realism = Realism::default();
        realism.laser.range[1] = 6.0;
        let runner = Runner::with_realism(&scenario, &realism, &scenario.config, 0);
        let run =
            runner.run_with(|time, navigator, _| assert_eq!(navigator.sensor_fault(), None, "at {time} s"));
        assert!(run.unwrap().metrics.is_clean());
    }
}

#[test]
fn a_held_base_is_waited_for_past_all_patience_with_people_about() {
    let mut scenario = open_room();
    let path = vec![Point::new(1.0, 6.0), Point::new(11.0, 6.0)];
    scenario.world.crowd =
        Crowd::Scripted(vec![Walker { path, speed: 1.0, start: 0.0, repeat: true, radius: 0.2 }]);
    (scenario.config.goal.patience, scenario.report_people) = (10.0, false);
    let run = play_with(&scenario, |time, navigator, faults| {
        faults.dead_band = if (3.0..20.0).contains(&time) { HELD } else { [0.0; 2] };
        assert!(
            !(6.0..20.0).contains(&time) || navigator.status() == Status::Held,
            "{time}: {}",
            navigator.status()
        );
        assert_eq!(navigator.dead_band(), [0.0; 2]);
    });
    assert!(run.metrics.is_clean() && run.metrics.seconds < 31.0, "{}", run.metrics);
}

#[test]
fn frozen_odometry_that_no_scenery_gives_away_lets_the_robot_get_little_way() {
    let mut scenario = open_room();
    (scenario.world.walls, scenario.config.use_map, scenario.time_limit) = (None, false, 120.0);
    let run = play_with(&scenario, |time, _, faults| {
        faults.sensor = (time > 2.0).then_some(SensorFault::FrozenOdometry)
    });
    let rolled = (place_at(&run, 999.0) - place_at(&run, 2.0)).norm();
    assert!(rolled < 2.0, "{rolled} m: {}", run.metrics);
}

#[test]
fn a_dead_band_is_learnt_and_driven_through() {
    for band in [[0.05, 0.5], [0.13, 0.85]] {
        for goal in [[3.0, 1.5, 2.0], [9.0, 6.5, -1.0]] {
            let mut scenario = room(&TWO_DOORS, [1.0, 1.0, 1.0], goal);
            scenario.config.robot.max_speed = 0.5;
            let run = play_with(&scenario, |_, _, faults| faults.dead_band = band);
            let direct = play(&scenario).metrics.seconds;
            assert!(
                run.metrics.is_clean() && run.metrics.seconds < direct + 10.0,
                "{band:?}: {}",
                run.metrics
            );
        }
        // A slow turn shows the band twice, and so proves it.
        let (mut scenario, mut learnt) = (open_room(), [0.0; 2]);
        scenario.time_limit = 10.0;
        play_with(&scenario, |time, navigator, faults| {
            if time == 0.0 {
                navigator.start(Task::AssistedTeleop, Frame::Odom);
            }
            navigator.set_joystick(time + scenario.lead_in, Twist { v: 0.0, w: 0.2 }).unwrap();
            (faults.dead_band, learnt) = (band, navigator.dead_band());
        });
        assert!((band[1]..1.5 * band[1]).contains(&learnt[1]), "{learnt:?} for {band:?}");
    }
}

#[test]
fn a_slow_laser_may_drop_one_scan_and_not_three() {
    for (silence, stops) in [(0.2, false), (0.6, true)] {
        let mut has_stopped = false;
        on_laser(&open_room(), "lds01", |time, navigator, faults| {
            faults.silent = (3.01..3.01 + silence).contains(&time).then_some(Input::Scan);
            has_stopped |= time > 2.0 && navigator.status() == Status::Awaiting(Input::Scan);
        });
        assert_eq!(has_stopped, stops);
    }
}

#[test]
fn an_odometry_reset_ends_a_task_in_its_frame_and_not_one_in_the_map() {
    for (frame, gap) in [(Frame::Odom, 0.0), (Frame::Odom, 2.0), (Frame::Map, 0.0)] {
        let run = play_with(&open_room(), |time, navigator, faults| {
            if time == 0.0 && frame == Frame::Odom {
                navigator.start(Task::Goal(Pose::new(10.0, 0.0, 0.0)), frame);
            }
            faults.silent = (5.0..5.0 + gap).contains(&time).then_some(Input::Odometry);
            faults.odometry_offset = Pose::new(if time < 5.0 + gap { 0.0 } else { -4.3 }, 0.0, 0.0);
        });
        let expected = (frame == Frame::Odom).then(|| Failure::OdometryReset.to_string());
        assert_eq!((run.metrics.is_clean(), run.metrics.reason), (frame == Frame::Map, expected));
    }
}

#[test]
fn a_robot_stays_on_the_map_and_comes_back_onto_it() {
    let lattice = Lattice { resolution: 0.05, width: 160, height: 60, ..Lattice::default() };
    for start in [[1.0, 2.7, 0.0], [1.0, 3.6, 1.0]] {
        let mut scenario = room(&[], start, [7.0, 2.7, 0.0]);
        scenario.world.walls = Some(Arc::new(Walls::new(OccupancyGrid::filled(lattice, 0))));
        scenario.world.posts.extend((9..28).map(|step| post(4.0, 0.1 * f64::from(step), 0.06)));
        let run = play(&scenario);
        let mut places = run.recording.frames.iter().map(|frame| frame.state.pose.position);
        assert!(
            run.metrics.is_clean() && places.all(|place| place.y < 3.0 || place.x < 2.5),
            "{}",
            run.metrics
        );
    }
}

#[test]
fn outside_ids_never_collide_with_the_lasers() {
    let mut scenario = open_room();
    let path = vec![Point::new(9.0, 5.5), Point::new(1.0, 5.5)];
    scenario.world.crowd =
        Crowd::Scripted(vec![Walker { path, speed: 0.7, start: 0.0, repeat: true, radius: 0.2 }]);
    scenario.report_people = false;
    let far_off = |index: u32| Person {
        id: Person::FIRST_LASER_ID + u64::from(index),
        position: Point::new(f64::from(index), 30.0),
        ..Person::default()
    };
    let (reported, mut most) = (Vec::from_iter((0..100).map(far_off)), 0);
    play_with(&scenario, |time, navigator, _| {
        navigator.set_people(time + scenario.lead_in, &reported).unwrap();
        let ids: std::collections::BTreeSet<_> = navigator.people().iter().map(|person| person.id).collect();
        assert_eq!(ids.len(), navigator.people().len());
        most = ids.len().max(most);
    });
    assert_eq!(most, 101);
}

#[test]
fn a_narrow_sensor_that_faces_something_too_near_to_measure_is_not_taken_for_covered() {
    let mut scenario = room(&[], [1.0, 4.0, 0.0], [4.4, 4.0, 0.0]);
    scenario.world.posts.push(post(5.7, 4.0, 1.0));
    let mut realism = Realism::default();
    (realism.laser.field_of_view, realism.laser.beams, realism.laser.range[0]) = (1.0, 320, 0.6);
    let runner = Runner::with_realism(&scenario, &realism, &scenario.config, 0);
    let run = runner.run_with(|time, navigator, _| assert_eq!(navigator.sensor_fault(), None, "at {time} s"));
    assert!(run.unwrap().metrics.is_clean());
}

#[test]
fn a_frozen_laser_is_noticed_in_a_bare_corridor_however_little_its_noise() {
    let lattice = Lattice { resolution: 0.1, width: 600, height: 40, ..Lattice::default() };
    let is_wall = |cell| (1.0..1.2).contains(&(lattice.centre(cell).y - 2.0).abs());
    let cells = (0..lattice.cell_count()).map(|cell| 100 * i8::from(is_wall(cell))).collect();
    let mut scenario = room(&[], [20.0, 2.0, 0.0], [40.0, 2.0, 0.0]);
    scenario.world.walls = Some(Arc::new(Walls::new(OccupancyGrid { lattice, cells })));
    (scenario.hardware.laser_noise, scenario.time_limit) = (0.001, 8.0);
    let run = play_with(&scenario, |time, _, faults| {
        faults.sensor = (time > 3.0).then_some(SensorFault::FrozenScan)
    });
    assert!((place_at(&run, 8.0) - place_at(&run, 3.0)).norm() < 1.0);
}

#[test]
fn of_too_many_people_the_nearest_are_kept() {
    let mut navigator = Navigator::new(Default::default());
    let person = |id: u32| Person {
        id: id.into(),
        position: Point::new(3000.0 - f64::from(id), 0.0),
        ..Person::default()
    };
    navigator.set_odometry(0.0, Default::default()).unwrap();
    navigator.set_people(0.0, &Vec::from_iter((0..2500).map(person))).unwrap();
    navigator.add_scan(&heat_nav::sim::Simulator::new(&open_room(), 0).scan()).unwrap();
    assert!(navigator.people().len() == 2000 && navigator.people().iter().all(|person| person.id >= 500));
}
