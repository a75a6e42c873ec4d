//! People seen by the laser alone.

use super::*;
use heat_nav::{
    geometry::Twist,
    navigator::Status,
    people::Person,
    sim::{Crowd, Simulator, Walker},
};

pub fn walker(from: [f64; 2], to: [f64; 2], speed: f64, start: f64) -> Walker {
    Walker { path: vec![from.into(), to.into()], speed, start, repeat: false, radius: 0.2 }
}

pub fn among(mut scenario: Scenario, walkers: Vec<Walker>) -> Scenario {
    (scenario.world.crowd, scenario.report_people) = (Crowd::Scripted(walkers), false);
    scenario
}

/// What the tracker reports on each scan, with the time, while the robot obeys `command`.
fn watch(scenario: &Scenario, realism: &Realism, command: Twist, seconds: f64) -> Vec<(f64, Vec<Person>)> {
    let (mut simulator, mut navigator) =
        (Simulator::with_realism(scenario, realism, 0), Navigator::new(scenario.config.clone()));
    let scan = |_| {
        simulator.step(command, 0.05);
        navigator.set_odometry(simulator.time(), simulator.state()).unwrap();
        navigator.add_scan(&simulator.scan()).unwrap();
        (simulator.time(), navigator.people().to_vec())
    };
    (0..(seconds / 0.05) as u32).map(scan).collect()
}

#[test]
fn a_walker_keeps_one_true_track_behind_a_pillar_and_behind_the_robot() {
    let mut scenario =
        among(room(&[], [4.0, 4.0, 0.0], [9.0, 4.0, 0.0]), vec![walker([9.0, 5.5], [0.5, 5.5], 1.2, 0.0)]);
    scenario.world.posts.push(post(4.6, 4.8, 0.32));
    for realism in [Realism::default(), legs()] {
        let seen = watch(&scenario, &realism, Twist::ZERO, 6.8);
        let id = seen[10].1[0].id;
        for (time, people) in &seen[10..] {
            // Shins that come from behind the pillar may briefly start a second track.
            assert!(people[0].id == id && (people.len() == 1 || realism.look == Look::Legs), "at {time} s");
            assert!((people[0].position - Point::new(9.0 - 1.2 * time, 5.5)).norm() < 0.25, "at {time} s");
        }
        // Shins swing, so their velocity is judged over a stride of half a second.
        for span in seen[10..].windows(if realism.look == Look::Legs { 10 } else { 1 }) {
            let velocity =
                span.iter().map(|(_, people)| people[0].velocity).sum::<Point>() / span.len() as f64;
            assert!((velocity - Point::new(-1.2, 0.0)).norm() < 0.3, "at {} s", span[0].0);
        }
    }
}

#[test]
fn posts_and_corners_that_the_robot_drives_past_are_not_people() {
    let mut scenario = room(&[[3.0, 5.5, 4.0, 8.0], [7.0, 0.0, 7.3, 2.0]], [1.0, 3.5, 0.0], [9.0, 4.0, 0.0]);
    let place = |index: u32| {
        post(
            2.0 + 0.37 * f64::from(index),
            [2.6, 5.0, 2.3][index as usize % 3],
            [0.02, 0.07, 0.2, 0.04][index as usize % 4],
        )
    };
    scenario.world.posts.extend((0..24).map(place));
    assert!(
        watch(&scenario, &legs(), Twist { v: 1.0, w: 0.02 }, 9.0).iter().all(|(_, people)| people.is_empty())
    );
}

#[test]
fn someone_who_went_ahead_through_a_door_leaves_no_wall_in_it() {
    let door = [[5.9, 0.0, 6.1, 3.5], [5.9, 4.5, 6.1, 8.0]];
    let trip = room(&door, [1.0, 4.0, 0.0], [9.0, 4.0, 0.0]);
    let scenario = among(trip, vec![walker([3.0, 4.0], [11.5, 4.0], 1.1, 0.0)]);
    let Run { metrics, recording, .. } = play_on_legs(&scenario);
    assert!(metrics.is_clean(), "{metrics}");
    // A wall, however briefly, would leave a plan with no path, or one that stops short of the door.
    let near = |frame: &&heat_nav::sim::Frame| (3.0..6.5).contains(&frame.state.pose.position.x);
    assert!(recording.frames.iter().filter(near).all(|frame| frame.state.twist.v > 0.3));
    assert!(recording.plans.iter().all(|plan| !plan.path.is_empty()));
}

#[test]
fn someone_who_stops_in_the_way_is_still_avoided() {
    let scenario =
        among(room(&[], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]), vec![walker([7.0, 6.0], [7.0, 4.0], 1.0, 0.0)]);
    assert!(assert_clean_on_legs(&scenario).least_gap.unwrap() > 0.2);
}

#[test]
fn two_people_standing_close_do_not_freeze_the_robot_in_a_corridor() {
    let corridor = [[0.0, 0.0, 12.0, 3.1], [0.0, 4.9, 12.0, 8.0]];
    let pair = vec![walker([7.0, 3.35], [6.0, 3.35], 1.0, 0.0), walker([7.0, 4.65], [6.0, 4.65], 1.0, 0.0)];
    assert_clean_on_legs(&among(room(&corridor, [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]), pair));
}

#[test]
fn the_robot_waits_before_a_door_that_someone_is_coming_through() {
    let door = [[5.5, 0.0, 6.5, 3.55], [5.5, 4.45, 6.5, 8.0]];
    let scenario =
        among(room(&door, [2.5, 4.0, 0.0], [9.0, 4.0, 0.0]), vec![walker([9.0, 4.0], [0.5, 4.0], 0.9, 0.0)]);
    assert_clean_on_legs(&scenario);
}

#[test]
fn the_check_for_inevitable_collisions_keeps_the_robot_where_it_could_brake() {
    let crossing = [3.0, 5.0, 7.0, 9.0].map(|x| walker([x, 3.0], [x, 7.5], 0.4, x - 3.4));
    let mut scenario = among(open_room(), crossing.into());
    // With no other cost on people, only this check keeps the plan out of those who step across it.
    (scenario.config.costs.risk, scenario.config.costs.near_pass, scenario.config.costs.bystander) =
        (0.0, 0.0, 0.0);
    scenario.report_people = true;
    let [without, with] = [false, true].map(|ics| {
        scenario.config.people.ics = ics;
        let mut brakings = 0;
        let run = play_with(&scenario, |_, navigator, _| {
            brakings += u32::from(navigator.status() == Status::Braking)
        });
        assert_eq!(run.metrics.drove_into(), 0, "{}", run.metrics);
        brakings
    });
    assert!(without > 20 && 4 * with < without, "the gate braked {with} times, against {without}");
}

#[test]
fn someone_who_walks_straight_at_the_robot_is_stepped_aside_from() {
    let scenario =
        among(room(&[], [3.0, 4.0, 0.0], [11.0, 4.0, 0.0]), vec![walker([6.6, 4.0], [0.5, 4.0], 1.4, 0.0)]);
    assert_clean_on_legs(&scenario);
}

#[test]
fn the_robot_slows_at_a_blind_corner() {
    // A narrow corridor opens into a hall at x = 6.
    let mut scenario = room(&[[0.0, 0.0, 6.0, 3.5], [0.0, 4.5, 6.0, 8.0]], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    let speed_at_the_mouth = |scenario: &Scenario| {
        let frames = play_on_legs(scenario).recording.frames;
        frames.iter().find(|frame| frame.state.pose.position.x > 5.8).unwrap().state.twist.v
    };
    assert!(speed_at_the_mouth(&scenario) < 0.8);
    scenario.config.safety.corner_speed = 1.0;
    assert!(speed_at_the_mouth(&scenario) > 0.95);
}

#[test]
fn the_robot_turns_its_blind_side_off_a_lane_of_quick_walkers() {
    let lane = [1.0, 1.6, 6.4, 7.0].map(|y| Walker { repeat: true, ..walker([0.5, y], [11.5, y], 1.5, -y) });
    let mut scenario = among(room(&[], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]), lane.into());
    // The share of the run for which the robot heads within 15° of the lane.
    let share_along = |scenario: &Scenario| {
        let frames = play_on_legs(scenario).recording.frames;
        frames.iter().filter(|frame| frame.state.pose.yaw.abs() < 0.26).count() as f64 / frames.len() as f64
    };
    assert!(share_along(&scenario) < 0.6);
    scenario.config.people.flow_weight = 0.0;
    assert!(share_along(&scenario) > 0.9);
}

#[test]
fn a_goal_that_someone_stood_on_is_reached_soon_after_they_leave() {
    for leaves in [9.0, 11.0, 13.0, 15.0, 17.0] {
        let loiterer = walker([5.0, 4.0], [11.0, 4.0], 1.2, leaves);
        let metrics =
            assert_clean_on_legs(&among(room(&[], [2.0, 4.0, 0.0], [5.0, 4.0, 0.0]), vec![loiterer]));
        assert!((leaves..leaves + 5.0).contains(&metrics.seconds), "{metrics}, for {leaves} s");
    }
}

#[test]
fn the_time_axis_leads_another_clean_way_past_people_who_cross() {
    let crossing = vec![walker([5.0, 0.5], [5.0, 7.5], 0.8, 0.0), walker([8.0, 7.5], [8.0, 0.5], 0.8, 3.0)];
    let mut scenario = among(room(&[], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]), crossing);
    let [without, with] = [false, true].map(|time_axis| {
        scenario.config.people.time_axis = time_axis;
        assert_clean_on_legs(&scenario)
    });
    assert_ne!(with.distance, without.distance);
    assert!(with.seconds < 1.2 * without.seconds, "{with}, against {without}");
}
