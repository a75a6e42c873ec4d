use super::*;
use heat_nav::sim::{Crowd, Followed, Outcome, Walker};

fn walker(path: &[[f64; 2]], speed: f64) -> Walker {
    Walker {
        path: path.iter().copied().map(Point::from).collect(),
        speed,
        start: 0.0,
        repeat: false,
        radius: 0.2,
    }
}

/// The robot starts behind the first of `walkers`, and follows them on the laser alone.
fn behind(walls: &[[f64; 4]], walkers: Vec<Walker>) -> Scenario {
    let (first, last) = (walkers[0].path[0], *walkers[0].path.last().unwrap());
    let mut scenario = room(walls, [first.x - 1.2, first.y, 0.0], [0.0; 3]);
    (scenario.follow, scenario.report_people) = (Some(Followed::Walker(0, last)), false);
    scenario.world.crowd = Crowd::Scripted(walkers);
    scenario
}

#[test]
fn the_distance_is_kept_at_a_steady_speed_from_either_source() {
    for (report_people, distance) in [(false, 1.2), (true, 1.2), (false, 2.0)] {
        let mut scenario = behind(&[], vec![walker(&[[2.2, 4.0], [11.0, 4.0]], 0.6)]);
        (scenario.report_people, scenario.config.follow.distance) = (report_people, distance);
        let Run { metrics, recording, .. } = play(&scenario);
        assert!(metrics.is_clean(), "{metrics}");
        for frame in recording.frames.iter().filter(|frame| (6.0..14.0).contains(&frame.time)) {
            let gap = (frame.people[0].body.centre - frame.state.pose.position).norm();
            assert!((gap - distance).abs() < 0.2 && (frame.state.twist.v - 0.6).abs() < 0.15, "{frame:?}");
        }
    }
}

#[test]
fn someone_who_crosses_in_between_is_not_followed() {
    let crossing = walker(&[[5.0, 0.6], [5.0, 7.4]], 0.7);
    assert_clean(&behind(&[], vec![walker(&[[2.2, 4.0], [11.0, 4.0]], 0.7), crossing]));
}

#[test]
fn a_person_whose_track_ends_round_a_corner_is_found_again() {
    let mut scenario =
        behind(&[[0.0, 2.0, 7.0, 8.0]], vec![walker(&[[2.2, 1.2], [7.4, 1.6], [7.4, 7.0]], 0.9)]);
    (scenario.config.people.memory, scenario.config.robot.max_speed) = (0.3, 0.7);
    let Run { metrics, recording, .. } = play(&scenario);
    assert!(metrics.is_clean(), "{metrics}");
    let mut ids = recording.sightings.iter().flat_map(|sighting| &sighting.tracks).map(|track| track.id);
    let first = ids.next();
    assert!(ids.next_back() != first, "the track never broke");
}

#[test]
fn a_person_who_leaves_through_a_wall_is_sought_there_and_then_given_up() {
    let mut scenario = behind(&[[6.0, 0.0, 6.3, 8.0]], vec![walker(&[[2.2, 4.0], [8.0, 4.0]], 0.8)]);
    scenario.config.follow.patience = 5.0;
    let Run { metrics, recording, .. } = play(&scenario);
    assert_eq!(metrics.outcome, Outcome::GaveUp);
    assert!(metrics.reason.as_ref().unwrap().contains("lost from view"), "{metrics}");
    assert!(recording.frames.last().unwrap().state.pose.position.x > 5.0);
}
