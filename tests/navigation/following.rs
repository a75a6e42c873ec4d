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
        let Run { metrics, recording, .. } = play_on_legs(&scenario);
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
    assert_clean_on_legs(&behind(&[], vec![walker(&[[2.2, 4.0], [11.0, 4.0]], 0.7), crossing]));
}

#[test]
fn a_person_whose_track_ends_round_a_corner_is_found_again() {
    let mut scenario =
        behind(&[[0.0, 2.0, 7.0, 8.0]], vec![walker(&[[2.2, 1.2], [7.4, 1.6], [7.4, 7.0]], 0.9)]);
    (scenario.config.people.memory, scenario.config.robot.max_speed) = (0.3, 0.7);
    let Run { metrics, recording, .. } = play_on_legs(&scenario);
    assert!(metrics.is_clean(), "{metrics}");
    let mut ids = recording.sightings.iter().flat_map(|sighting| &sighting.tracks).map(|track| track.id);
    let first = ids.next();
    assert!(ids.next_back() != first, "the track never broke");
}

#[test]
fn a_person_who_leaves_through_a_wall_is_sought_there_and_then_given_up() {
    let mut scenario = behind(&[[6.0, 0.0, 6.3, 8.0]], vec![walker(&[[2.2, 4.0], [8.0, 4.0]], 0.8)]);
    scenario.config.follow.patience = 5.0;
    let Run { metrics, recording, .. } = play_on_legs(&scenario);
    assert_eq!(metrics.outcome, Outcome::GaveUp);
    assert!(metrics.reason.as_ref().unwrap().contains("lost from view"), "{metrics}");
    assert!(recording.frames.last().unwrap().state.pose.position.x > 5.0);
}

#[test]
fn a_robot_shut_in_a_nook_by_its_leader_keeps_still_until_they_walk_on() {
    let nook = [[0.0, 0.0, 1.6, 8.0], [0.0, 0.0, 3.0, 3.55], [0.0, 4.45, 3.0, 8.0]];
    let leader = Walker { start: 25.0, ..walker(&[[2.8, 4.0], [8.0, 4.0]], 0.6) };
    let mut scenario = behind(&nook, vec![leader]);
    (scenario.start, scenario.report_people) = (Pose::new(2.0, 4.0, 0.0), true);
    assert_clean_on_legs(&scenario);
}

#[test]
fn the_robot_does_not_back_into_an_unseen_post_to_regain_its_distance() {
    for (report_people, x) in [(false, 4.6), (false, 4.65), (true, 4.6), (true, 4.65)] {
        let mut scenario = behind(&[], vec![walker(&[[5.2, 4.0], [x, 4.0]], 0.4)]);
        scenario.report_people = report_people;
        // It starts 0.1 m from the post.
        scenario.world.posts.push(post(3.55, 4.0, 0.1));
        let metrics = play_on_legs(&scenario).metrics;
        assert!(metrics.is_clean() && metrics.least_clearance > 0.05, "{metrics}");
    }
}

#[test]
fn a_leader_who_stops_by_the_open_edge_of_the_map_is_waited_for_on_it() {
    let standing = [[8.7, 0.8], [7.5, 2.3]].map(|place| walker(&[place], 1.0));
    let mut scenario = behind(&[], [&[walker(&[[2.4, 0.8], [8.0, 0.8]], 0.7)], &standing[..]].concat());
    let lattice = Lattice { resolution: 0.05, width: 240, height: 160, ..Lattice::default() };
    scenario.world.walls = Some(Arc::new(Walls::new(OccupancyGrid::filled(lattice, 0))));
    scenario.report_people = true;
    assert_clean_on_legs(&scenario);
}

#[test]
fn a_post_before_the_person_pointed_at_is_not_followed() {
    let leader = Walker { start: 2.0, ..walker(&[[4.7, 4.0], [5.2, 3.2], [10.0, 2.0]], 0.7) };
    let mut scenario = behind(&[], vec![leader, walker(&[[5.0, 6.0], [11.0, 7.0]], 0.6)]);
    scenario.start = Pose::new(2.0, 4.0, 0.0);
    scenario.world.posts.push(post(4.0, 4.0, 0.22));
    assert_clean_on_legs(&scenario);
}

#[test]
fn a_leader_who_settles_too_near_is_moved_away_from_and_not_circled() {
    for report_people in [false, true] {
        let mut scenario = behind(&[], vec![walker(&[[5.2, 4.0], [4.65, 4.0]], 0.4)]);
        scenario.report_people = report_people;
        assert!(assert_clean_on_legs(&scenario).distance < 4.0);
    }
}
