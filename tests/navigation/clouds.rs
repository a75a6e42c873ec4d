//! Depth cameras and 3D lidars, ray cast against boxes in space.

use super::*;
use heat_nav::{
    geometry::Footprint,
    map::Cloud,
    navigator::{Input, SensorFault, Status},
};
use nalgebra::{Isometry3, Vector3};

type Block = [[f64; 3]; 2];

/// The laser passes under it.
const TABLE_TOP: Block = [[5.5, 3.2, 0.7], [6.5, 4.8, 0.74]];
/// The floor, and the walls of the room.
const ROOM: [Block; 5] = [
    [[0.0, 0.0, -1.0], [12.0, 8.0, 0.0]],
    [[0.0, 0.0, 0.0], [0.1, 8.0, 3.0]],
    [[11.9, 0.0, 0.0], [12.0, 8.0, 3.0]],
    [[0.0, 0.0, 0.0], [12.0, 0.1, 3.0]],
    [[0.0, 7.9, 0.0], [12.0, 8.0, 3.0]],
];

/// Half the field of view, round and up, rad; the rays each way; and the least range.
#[derive(Clone, Copy)]
struct Sensor([f64; 2], [u32; 2], f64);
const CAMERA: Sensor = Sensor([0.76, 0.5], [100, 90], 0.4);
const LIDAR: Sensor = Sensor([std::f64::consts::PI, 0.26], [400, 16], 0.3);

fn cloud(Sensor(view, rays, nearest): Sensor, robot: &Pose, blocks: &[Block]) -> Cloud {
    let mut cloud = Cloud::default();
    cloud.mount = Isometry3::translation(0.15, 0.0, 0.5);
    let origin = robot.transform(Point::x() * 0.15).push(0.5);
    for ray in (0..rays[0]).flat_map(|column| (0..rays[1]).map(move |row| [column, row])) {
        let [round, up] =
            [0, 1].map(|axis| view[axis] * (2.0 * f64::from(ray[axis]) / f64::from(rays[axis] - 1) - 1.0));
        let way = |round: f64| Vector3::new(up.cos() * round.cos(), up.cos() * round.sin(), up.sin());
        let meet = |block: &Block| {
            let [a, b] =
                block.map(|corner| (Vector3::from(corner) - origin).component_div(&way(round + robot.yaw)));
            Some(a.inf(&b).max()).filter(|entry| *entry > 0.0 && *entry <= a.sup(&b).min())
        };
        let range = ROOM.iter().chain(blocks).filter_map(meet).fold(f64::INFINITY, f64::min);
        cloud
            .points
            .push((way(round) * if (nearest..8.0).contains(&range) { range } else { f64::NAN }).cast());
    }
    cloud
}

/// Crosses the room. `sense` gives the cloud for a time and a true pose, ten times a second.
fn cross(scenario: &Scenario, mut sense: impl FnMut(f64, &Pose, &Navigator) -> Option<Cloud>) -> Run {
    let mut scenario = scenario.clone();
    scenario.config.cloud.topics = vec!["points".into()];
    play_with(&scenario, |time, navigator, faults| {
        faults.silent = scenario.config.laser.topics.is_empty().then_some(Input::Scan);
        let Some(state) = navigator.state().filter(|_| (time * 40.0).round() % 4.0 == 0.0) else { return };
        if let Some(mut cloud) = sense(time, &scenario.start.compose(&state.pose), navigator) {
            cloud.stamp = time + scenario.lead_in - 0.025;
            navigator.add_cloud(&cloud).unwrap();
        }
    })
}

fn without_laser() -> Scenario {
    let mut scenario = open_room();
    (scenario.config.laser.topics, scenario.lead_in) = (Vec::new(), 0.0);
    scenario
}

fn gap_to_the_table(run: &Run) -> f64 {
    let ([left, bottom, _], [right, top, _]) = TABLE_TOP.into();
    let table = Footprint::Polygon(
        [[left, bottom], [right, bottom], [right, top], [left, top]].map(Point::from).into(),
    );
    run.recording.frames.iter().map(|frame| table.gap(frame.state.pose.position) - 0.25).fold(9.0, f64::min)
}

#[test]
fn a_table_top_is_driven_round_with_or_without_a_laser_unless_the_robot_fits_under() {
    for sensor in [CAMERA, LIDAR] {
        let mut low = open_room();
        low.config.robot.height = 0.6;
        for (scenario, passes_under) in [(open_room(), false), (without_laser(), false), (low, true)] {
            let run = cross(&scenario, |_, robot, _| Some(cloud(sensor, robot, &[TABLE_TOP])));
            assert!(run.metrics.is_clean() && run.metrics.seconds < 15.0, "{}", run.metrics);
            assert_eq!(gap_to_the_table(&run) < 0.0, passes_under, "{}", gap_to_the_table(&run));
        }
    }
}

#[test]
fn what_has_gone_is_cleared_by_a_sensor_that_looks_at_its_place() {
    let mut scenario =
        room(&[[0.0, 0.0, 12.0, 3.3], [0.0, 4.7, 12.0, 8.0]], [3.0, 4.0, 0.0], [9.0, 4.0, 0.0]);
    scenario.config.goal.patience = 60.0;
    let run = cross(&scenario, |time, robot, _| {
        Some(cloud(CAMERA, robot, if time < 5.0 { &[TABLE_TOP] } else { &[] }))
    });
    let mut early = run.recording.frames.iter().take_while(|frame| frame.time < 5.0);
    assert!(early.all(|frame| frame.state.pose.position.x < 5.25));
    assert!(run.metrics.is_clean() && run.metrics.seconds < 13.0, "{}", run.metrics);
}

#[test]
fn a_cloud_that_stops_or_is_covered_stops_the_robot() {
    for is_covered in [false, true] {
        let (scenario, mut seen) = (if is_covered { without_laser() } else { open_room() }, None);
        let run = cross(&scenario, |time, robot, navigator| {
            seen = seen.or((time > 10.0).then(|| (navigator.status(), navigator.sensor_fault())));
            let mut cloud = cloud(CAMERA, robot, &[]);
            cloud.points.truncate(if time < 8.5 { usize::MAX } else { 0 });
            (time < 8.5 || is_covered).then_some(cloud)
        });
        assert_eq!(
            seen,
            Some((Status::Awaiting(Input::Cloud), is_covered.then_some(SensorFault::CoveredLaser)))
        );
        assert!(run.metrics.distance < 9.4, "{}", run.metrics);
    }
}

#[test]
fn a_frozen_camera_beside_a_laser_stops_the_robot_until_it_thaws() {
    let (mut kept, mut said) = (None, None);
    let run = cross(&open_room(), |time, robot, navigator| {
        if !(1.0..6.0).contains(&time) {
            kept = Some(cloud(CAMERA, robot, &[TABLE_TOP]));
        } else if time > 2.0 {
            said = said.or(Some((navigator.status(), navigator.sensor_fault())));
        }
        kept.clone()
    });
    assert_eq!(said, Some((Status::Awaiting(Input::Cloud), Some(SensorFault::FrozenCloud))));
    assert!(run.metrics.is_clean() && gap_to_the_table(&run) > 0.0, "{}", run.metrics);
}

#[test]
fn a_cloud_of_obstacles_alone_is_no_covered_sensor_and_clears_what_has_gone() {
    // It shuts the room for the first seconds.
    const BARRIER: Block = [[4.0, 0.0, 0.3], [4.1, 8.0, 0.6]];
    for scenario in [open_room(), without_laser()] {
        let run = cross(&scenario, |time, pose, navigator| {
            assert_eq!(navigator.sensor_fault(), None, "at {time} s");
            let mut cloud = cloud(CAMERA, pose, &[BARRIER, TABLE_TOP][usize::from(time > 1.0)..]);
            cloud.points.retain(|point| point.z > -0.4 && point.norm() < 4.0);
            Some(cloud)
        });
        assert!(run.metrics.is_clean() && gap_to_the_table(&run) > 0.0, "{}", run.metrics);
        assert!(run.metrics.seconds < 20.0, "{}", run.metrics);
    }
}
