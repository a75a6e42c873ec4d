//! What someone who meets the robot sees it do.

use super::{
    people::{among, walker},
    *,
};
use heat_nav::{config::Side, sim::Frame};

fn frames(scenario: &Scenario) -> Vec<Frame> {
    let run = play_on_legs(scenario);
    assert!(run.metrics.is_clean(), "{}", run.metrics);
    run.recording.frames
}

/// The first frame in which the person is less than `distance` further along x.
fn meeting(frames: &[Frame], distance: f64) -> &Frame {
    let is_near = |frame: &&Frame| frame.people[0].body.centre.x - frame.state.pose.position.x < distance;
    frames.iter().find(is_near).unwrap()
}

#[test]
fn it_moves_over_early_to_the_side_that_it_is_told() {
    let corridor = room(&[[0.0, 0.0, 12.0, 2.8], [0.0, 5.2, 12.0, 8.0]], [1.0, 4.0, 0.0], [10.0, 4.0, 0.0]);
    let mut scenario = among(corridor, vec![walker([11.5, 4.0], [0.3, 4.0], 1.0, 0.0)]);
    for (side, leftward) in [(Side::Right, -1.0), (Side::Left, 1.0)] {
        scenario.config.people.keep_to = side;
        let moved = (meeting(&frames(&scenario), 3.0).state.pose.position.y - 4.0) * leftward;
        assert!(moved > 0.4, "{moved} m to the {side:?}");
    }
}

#[test]
fn in_a_narrow_corridor_it_makes_room_and_slows_and_does_not_reverse() {
    let corridor = room(&[[0.0, 0.0, 12.0, 3.25], [0.0, 4.75, 12.0, 8.0]], [1.0, 4.0, 0.0], [10.0, 4.0, 0.0]);
    let frames = frames(&among(corridor, vec![walker([11.5, 4.25], [0.3, 4.25], 1.0, 0.0)]));
    assert!(meeting(&frames, 4.5).state.twist.v > 0.5 && meeting(&frames, 3.0).state.pose.position.y < 3.8);
    assert!(meeting(&frames, 0.0).state.twist.v < 0.5);
    assert!(frames.iter().all(|frame| frame.state.twist.v > -0.05));
}

#[test]
fn it_is_beside_a_door_while_someone_comes_through() {
    let door = room(&[[5.5, 0.0, 6.5, 3.55], [5.5, 4.45, 6.5, 8.0]], [2.5, 4.0, 0.0], [9.0, 4.0, 0.0]);
    let run = play_on_legs(&among(door, vec![walker([9.0, 4.0], [0.5, 4.0], 0.9, 0.0)]));
    assert!(run.metrics.is_clean(), "{}", run.metrics);
    let frames = run.recording.frames;
    let robot = frames.iter().find(|frame| frame.people[0].body.centre.x < 5.5).unwrap().state.pose.position;
    assert!((3.5..5.3).contains(&robot.x) && (robot.y - 4.0).abs() > 0.5, "at {robot:?}");
}
