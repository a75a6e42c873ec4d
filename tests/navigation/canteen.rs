use super::*;
use heat_nav::{
    geometry::{Footprint, Twist},
    sim::{Pedestrian, Simulator},
};
use std::collections::BTreeMap;

/// Everyone at each tenth of a second, round a robot that stands.
fn watch(scenario: &Scenario, seed: u64, seconds: usize) -> Vec<Vec<Pedestrian>> {
    let mut simulator = Simulator::with_realism(scenario, &legs(), seed);
    let step = |_| {
        simulator.step(Twist::ZERO, 0.1);
        simulator.people().to_vec()
    };
    (0..10 * seconds).map(step).collect()
}

#[test]
fn diners_go_through_the_routine_in_order_and_keep_out_of_walls_and_each_other() {
    let scenario = builtin("canteen_waypoints");
    let (frames, canteen) = (watch(&scenario, 1, 400), scenario.world.venue.canteen.as_ref().unwrap());
    let one = std::slice::from_ref;
    let stages = [
        one(&canteen.entrance),
        &canteen.queue[..1],
        &canteen.counter[2..],
        &canteen.seats,
        one(&canteen.tray_return),
        one(&canteen.exit),
    ];
    let mut done = BTreeMap::<u64, usize>::new();
    for people in &frames {
        for (index, Pedestrian { id, body, .. }) in people.iter().enumerate() {
            let pose = Pose { position: body.centre, yaw: 0.0 };
            assert!(scenario.world.gap(&Footprint::Round(body.radius), &pose, 0.1) > 0.0);
            // Shoulders may brush.
            assert!(people[..index].iter().all(|other| (other.body.centre - body.centre).norm() > 0.25));
            let stage = done.entry(*id).or_default();
            let places = stages.get(*stage).copied().unwrap_or_default();
            *stage += usize::from(places.iter().any(|place| (place.position - body.centre).norm() < 0.8));
        }
    }
    // Ten come each minute, and a visit takes under three.
    assert!(done.values().filter(|stage| **stage == stages.len()).count() > 25, "{done:?}");
    assert!(
        frames[1000].iter().all(|early| frames[3999].iter().all(|late| late.id != early.id)),
        "someone is stuck"
    );
}

#[test]
fn a_seed_picks_the_crowd() {
    let scenario = builtin("canteen_follow");
    assert_eq!(watch(&scenario, 3, 5), watch(&scenario, 3, 5));
    assert_ne!(watch(&scenario, 3, 5), watch(&scenario, 4, 5));
}

#[test]
fn only_someone_who_reacts_walks_round_the_robot() {
    for reacts in [true, false] {
        let file = tempfile::Builder::new().suffix(".yaml").tempfile().unwrap();
        let people = format!("people: [{{path: [[4, 0], [-4, 0]], reacts: {reacts}}}]");
        std::fs::write(&file, format!("version: 1\nstart: [0, 0, 0]\ngoal: [1, 0, 0]\n{people}")).unwrap();
        let frames = watch(&Scenario::load(file.path()).unwrap(), 0, 15);
        assert_eq!(frames.iter().all(|people| people[0].body.centre.norm() > 0.45), reacts);
        assert!((frames[149][0].body.centre - Point::new(-4.0, 0.0)).norm() < 0.1);
    }
}

/// A full queue can still shake the robot off; docs/benchmarks.md gives the rate.
#[test]
fn most_diners_are_followed_to_their_seat_and_nobody_is_driven_into() {
    let scenario = builtin("canteen_follow");
    let play = |seed| Runner::new(&scenario, &scenario.config, seed).run(|_| ()).unwrap().metrics;
    let runs: Vec<_> = (0..16).map(play).collect();
    assert!(runs.iter().all(|metrics| metrics.drove_into() == 0));
    assert!(runs.iter().filter(|metrics| metrics.is_clean()).count() >= 14);
}

#[test]
fn on_legs_too_most_diners_are_followed_and_nobody_is_driven_into() {
    let scenario = builtin("canteen_follow");
    let play =
        |seed| Runner::with_realism(&scenario, &legs(), &scenario.config, seed).run(|_| ()).unwrap().metrics;
    let runs: Vec<_> = (0..9).map(play).collect();
    assert!(runs.iter().all(|metrics| metrics.drove_into() == 0));
    assert!(2 * runs.iter().filter(|metrics| metrics.is_clean()).count() > runs.len());
}

/// Their forecast walks on through the wall, and so leaves the robot's way clear. They do not.
#[test]
fn someone_who_stops_short_at_a_wall_is_not_driven_into() {
    let corridor = room(&[[0.0, 4.6, 12.0, 8.0], [0.0, 0.0, 12.0, 2.0]], [1.0, 4.1, 0.0], [11.0, 4.1, 0.0]);
    let mut close_calls = 0;
    for start in [1.5, 2.0, 2.5, 3.0] {
        let stepping_aside = super::people::walker([6.0, 2.3], [6.0, 4.35], 1.0, start);
        let Run { metrics, recording, .. } =
            play_on_legs(&super::people::among(corridor.clone(), vec![stepping_aside]));
        assert_eq!(metrics.drove_into(), 0, "from {start} s: {metrics}");
        let stop = recording.frames.iter().find(|frame| frame.time > start + 2.05).unwrap();
        close_calls +=
            usize::from((0.0..2.0).contains(&(6.0 - stop.state.pose.position.x)) && stop.state.twist.v > 0.1);
    }
    assert!(close_calls >= 2, "they must stop just ahead of a robot that drives");
}
