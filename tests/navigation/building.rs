//! Doors, people who stand, beds and other robots, on legs and the laser alone.

use super::*;
use heat_nav::{
    behavior::{Obstruction, ObstructionKind},
    geometry::State,
    navigator::{Failure, Status},
    sim::Outcome,
};

/// A wall across the room, with a door of 1 m at y = 4.
const ONE_DOOR: [[f64; 4]; 2] = [[5.9, 0.0, 6.1, 3.5], [5.9, 4.5, 6.1, 8.0]];
const ACROSS: &str = "start: [1, 4, 0]\ngoal: [11, 4, 0]";

struct Visit {
    metrics: Metrics,
    states: Vec<State>,
    statuses: Vec<Status>,
    obstructions: Vec<Obstruction>,
}

impl Visit {
    /// Plays the `keys` of a scenario file in the [`room`] with these `walls`.
    fn of(walls: &[[f64; 4]], keys: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("visit.yaml");
        let usual =
            "version: 1\nlook: legs\nreport_people: false\nhardware: {laser: ust10, base: {lag: 0.08}}";
        std::fs::write(&file, format!("{usual}\n{keys}")).unwrap();
        let (mut scenario, realism) = Scenario::load_with_realism(&file).unwrap();
        (scenario.world.walls, scenario.config.use_map) = (room(walls, [0.0; 3], [0.0; 3]).world.walls, true);
        let (mut statuses, mut obstructions) = (Vec::new(), Vec::new());
        let runner =
            Runner::with_realism(&scenario, &realism, &scenario.config, seeds(0..1).start).recorded();
        let run = runner.run_with(|_, navigator, _| {
            statuses.push(navigator.status());
            obstructions.extend(navigator.obstruction());
        });
        let Run { metrics, recording, .. } = run.unwrap();
        Self {
            metrics,
            states: recording.frames.iter().map(|frame| frame.state).collect(),
            statuses,
            obstructions,
        }
    }

    #[track_caller]
    fn clean(walls: &[[f64; 4]], keys: &str) -> Self {
        let visit = Self::of(walls, keys);
        assert!(visit.metrics.is_clean(), "{}", visit.metrics);
        visit
    }

    /// What it told of most often, and where that was halfway through.
    fn told(&self) -> (ObstructionKind, Point) {
        let count = |kind| self.obstructions.iter().filter(|other| other.kind == kind).count();
        let kinds = [ObstructionKind::Person, ObstructionKind::Mover, ObstructionKind::Fixed];
        let kind = kinds.into_iter().max_by_key(|kind| count(*kind)).unwrap();
        let mut told = self.obstructions.iter().filter(|it| it.kind == kind);
        (kind, told.nth(count(kind) / 2).expect("it told of nothing").place)
    }

    /// rad, either way.
    fn turned(&self) -> f64 {
        self.states.windows(2).map(|pair| pair[0].pose.heading().angle(&pair[1].pose.heading())).sum()
    }
}

fn corridor(width: f64) -> [[f64; 4]; 2] {
    [[0.0, 0.0, 12.0, 4.0 - width / 2.0], [0.0, 4.0 + width / 2.0, 12.0, 8.0]]
}

fn door(keys: &str) -> String {
    format!("{ACROSS}\ndoors: [{{between: [[6, 3.5], [6, 4.5]], {keys}}}]")
}

#[test]
fn it_passes_the_two_automatic_doors_of_an_airlock() {
    let doors = "doors: [{between: [[5, 3], [5, 5]], opens_within: 1.2}, {between: [[8, 3], [8, 5]], opens_within: 1.2}]";
    let metrics = Visit::clean(&corridor(2.0), &format!("{ACROSS}\n{doors}")).metrics;
    assert!(metrics.seconds < 25.0 && metrics.distance < 11.5, "{metrics}");
}

#[test]
fn it_waits_calmly_beside_a_shut_door_and_says_where_that_is() {
    let visit = Visit::clean(&ONE_DOOR, &door("shut_until: 40"));
    let (kind, place) = visit.told();
    assert!(
        kind == ObstructionKind::Fixed && (place - Point::new(6.0, 4.0)).norm() < 0.4,
        "{kind} at {place}"
    );
    let waiting = visit.states[visit.states.len() / 2].pose.position;
    assert!((4.4..5.6).contains(&waiting.x) && (waiting.y - 4.0).abs() > 0.45, "at {waiting}");
    assert!(visit.turned() < std::f64::consts::TAU, "{} rad", visit.turned());
}

#[test]
fn a_door_that_shuts_in_front_of_it_is_waited_for() {
    assert!(Visit::clean(&ONE_DOOR, &door("shut_from: 3.5, shut_until: 15")).metrics.distance < 12.0);
}

#[test]
fn at_a_door_that_stays_shut_it_fails_after_its_patience_and_names_the_door() {
    let visit = Visit::of(
        &ONE_DOOR,
        &format!("{}\nparameters: {{goal: {{patience: 10, blockage_patience: 2}}}}", door("shut_from: 0")),
    );
    assert_eq!(
        (visit.metrics.outcome, &visit.metrics.reason),
        (Outcome::GaveUp, &Some(Failure::NoRoute.to_string()))
    );
    assert!((20.0..30.0).contains(&visit.metrics.seconds), "{}", visit.metrics);
    assert_eq!(visit.told().0, ObstructionKind::Fixed);
}

#[test]
fn it_waits_for_a_door_that_soon_opens_and_leaves_one_that_does_not() {
    // The way round the wall's far end is 10 m longer.
    let walls = [[5.9, 0.0, 6.1, 0.6], [5.9, 1.6, 6.1, 6.4], [5.9, 7.4, 6.1, 8.0]];
    let trip = |until: u32| {
        let door = format!("doors: [{{between: [[6, 0.6], [6, 1.6]], shut_until: {until}}}]");
        Visit::clean(&walls, &format!("start: [4.5, 1.1, 0]\ngoal: [7.5, 1.1, 0]\n{door}"))
    };
    let (soon, late) = (trip(3), trip(14));
    assert!(soon.metrics.distance < 5.0 && soon.statuses.contains(&Status::Obstructed), "{}", soon.metrics);
    // It does not turn back when the door opens behind it.
    assert!((11.0..16.0).contains(&late.metrics.distance) && late.metrics.seconds < 35.0, "{}", late.metrics);
}

#[test]
fn someone_in_the_door_is_told_of_and_steps_aside() {
    let person = "people: [{path: [[6, 4], [7.5, 4], [7.5, 7]], start: 12}]";
    let visit = Visit::clean(&ONE_DOOR, &format!("{ACROSS}\n{person}"));
    assert!(
        visit.told().0 == ObstructionKind::Person && visit.metrics.least_gap > Some(0.25),
        "{}",
        visit.metrics
    );
}

#[test]
fn it_goes_round_two_who_talk_though_it_would_fit_between() {
    let visit =
        Visit::clean(&[], &format!("{ACROSS}\npeople: [{{path: [[6, 3.42]]}}, {{path: [[6, 4.58]]}}]"));
    let beside = visit.states.iter().find(|state| state.pose.position.x > 6.0).unwrap();
    assert!((beside.pose.position.y - 4.0).abs() > 1.0, "{beside:?}");
}

#[test]
fn chairs_cost_no_time_where_people_would() {
    let seconds = |things: &str| Visit::clean(&corridor(2.2), &format!("{ACROSS}\n{things}")).metrics.seconds;
    let (open, chairs) = (seconds(""), seconds("chairs: [[6, 3.35, 0], [6, 4.65, 0]]"));
    assert!(chairs < 1.05 * open, "{chairs} s against {open} s");
}

#[test]
fn it_goes_back_to_its_room_for_a_bed() {
    let walls = [[3.0, 0.0, 12.0, 3.25], [3.0, 4.75, 12.0, 8.0]];
    let keys = "start: [3.5, 4, 0]\ngoal: [11, 4, 0]\nmovers: [{path: [[10.5, 4], [1.3, 4]], speed: 0.5}]";
    let visit = Visit::clean(&walls, keys);
    assert_eq!(visit.told().0, ObstructionKind::Mover);
    assert!(visit.states.iter().any(|state| state.pose.position.x < 3.0));
}

#[test]
fn it_lets_someone_through_a_corridor_for_one_and_then_drives_on_at_once() {
    let walls = [[3.0, 0.0, 9.0, 3.5], [3.0, 4.5, 9.0, 8.0]];
    for speed in [0.6, 0.8, 1.0] {
        let person = format!("people: [{{path: [[10.5, 4], [2.3, 4], [0.6, 7]], speed: {speed}}}]");
        let Visit { metrics, statuses, .. } = Visit::clean(&walls, &format!("{ACROSS}\n{person}"));
        // They need 8.2 m to come out, and the trip from there takes about 12 s.
        assert!(statuses.contains(&Status::Yielding) && metrics.seconds < 8.2 / speed + 18.0, "{metrics}");
    }
}

#[test]
fn two_robots_take_turns_in_a_corridor_for_one() {
    let walls = [[3.0, 0.0, 9.0, 3.55], [3.0, 4.45, 9.0, 8.0]];
    Visit::clean(&walls, &format!("{ACROSS}\nrobots: [{{start: [10.5, 4, 3.14], goals: [[1, 6, 0]]}}]"));
}

#[test]
fn it_waits_its_turn_for_a_goal_that_another_robot_holds() {
    let twin = "robots: [{start: [11, 4, 3.14], goals: [[11, 4, 3.14], [1, 1, 0]], pause: 40}]";
    assert!(Visit::clean(&[], &format!("{ACROSS}\n{twin}")).metrics.seconds > 40.0);
}

#[test]
fn it_keeps_the_pace_of_someone_it_cannot_pass() {
    let keys = "start: [1, 4, 0]\ngoal: [10, 4, 0]\npeople: [{path: [[2.5, 4], [11.6, 4]], speed: 0.4}]";
    let states = Visit::clean(&corridor(1.2), keys).states;
    let mut midway = states.iter().filter(|state| (3.0..8.0).contains(&state.pose.position.x));
    assert!(midway.all(|state| (state.twist.v - 0.4).abs() < 0.15 && state.pose.yaw.abs() < 0.2));
}

#[test]
fn it_follows_a_leader_in_a_straight_line() {
    let keys =
        "start: [0.6, 3.5, 0.4]\nfollow: 0\npeople: [{path: [[1.8, 4], [11.3, 4]], speed: 0.8, start: 1}]";
    let states = Visit::clean(&corridor(3.0), keys).states;
    let midway = states.iter().filter(|state| (4.0..9.0).contains(&state.pose.position.x));
    let swing = midway.map(|state| state.pose.yaw.abs()).fold(0.0, f64::max);
    assert!(swing < 0.15, "{swing} rad");
}

#[test]
fn it_drives_up_a_ramp_that_the_laser_takes_for_a_wall() {
    assert!(
        Visit::clean(&corridor(2.0), &format!("{ACROSS}\nramps: [{{foot: [4, 4, 0], length: 4}}]"))
            .metrics
            .distance
            < 11.0
    );
}

#[test]
fn it_boards_a_lift_and_leaves_it_when_the_door_opens() {
    let car = [
        [5.9, 0.0, 6.1, 3.5],
        [5.9, 4.5, 6.1, 8.0],
        [6.0, 2.9, 8.1, 3.0],
        [6.0, 5.0, 8.1, 5.1],
        [8.0, 3.0, 8.1, 5.0],
    ];
    let door = |until: u32| format!("doors: [{{between: [[6, 3.5], [6, 4.5]], shut_until: {until}}}]");
    let boarding = Visit::clean(&car, &format!("start: [2, 4, 0]\ngoal: [7.2, 4, 3.14]\n{}", door(25)));
    let leaving = Visit::clean(&car, &format!("start: [7.2, 4, 3.14]\ngoal: [2, 6, 0]\n{}", door(30)));
    assert!(
        boarding.metrics.seconds < 25.0 + 15.0 && leaving.metrics.seconds < 30.0 + 15.0,
        "{}; {}",
        boarding.metrics,
        leaving.metrics
    );
}
