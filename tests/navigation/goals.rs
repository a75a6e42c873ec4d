use super::*;
use heat_nav::sim::builtin::scenario_names;

#[test]
fn every_built_in_scenario_is_clean() {
    for name in scenario_names() {
        let (scenario, realism) = Scenario::load_with_realism(Path::new(name)).unwrap();
        let metrics =
            Runner::with_realism(&scenario, &realism, &scenario.config, 0).run(|_| ()).unwrap().metrics;
        assert!(metrics.is_clean(), "{name}: {metrics}");
    }
}

#[test]
fn the_same_seed_gives_the_same_run() {
    let scenario = builtin("crossing");
    let trace = || play(&scenario).recording.frames.iter().map(|frame| frame.state).collect::<Vec<_>>();
    assert_eq!(trace(), trace());
}

#[test]
fn open_ground_takes_little_more_than_the_limits_allow() {
    // 10 m at 1 m/s, and v/a for starting and stopping.
    let seconds = assert_clean(&room(&[], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0])).seconds;
    assert!(seconds < 1.05 * (10.0 + 1.0 / 1.5), "{seconds}");
}

#[test]
fn a_door_that_the_map_shows_open_is_given_up_for_another() {
    let mut scenario = room(&TWO_DOORS, [1.0, 1.1, 0.0], [11.0, 1.1, 0.0]);
    scenario.world.posts.push(post(6.0, 1.1, 0.3));
    assert_clean(&scenario);
}

#[test]
fn the_bug_traps_are_escaped_with_no_map() {
    let mut scenario = builtin("bug_traps");
    (scenario.config.use_map, scenario.time_limit) = (false, 300.0);
    assert_clean(&scenario);
}

#[test]
fn a_long_robot_passes_a_gap_too_narrow_to_turn_in() {
    let mut scenario =
        room(&[[5.5, 0.0, 6.5, 3.65], [5.5, 4.35, 6.5, 8.0]], [4.0, 1.5, 2.0], [8.0, 6.5, 0.0]);
    scenario.config.robot.footprint =
        [[0.5, 0.25], [0.5, -0.25], [-0.3, -0.25], [-0.3, 0.25]].map(Point::from).to_vec();
    assert_clean(&scenario);
}

#[test]
fn robots_of_other_sizes_and_strengths_arrive() {
    for (radius, speed, acceleration, delay) in
        [(0.1, 0.22, 2.5, 0.0), (0.4, 0.5, 0.2, 0.2), (0.2, 3.0, 2.0, 0.1)]
    {
        let mut scenario = room(&TWO_DOORS, [3.0, 3.0, 3.0], [9.0, 3.0, -2.0]);
        let robot = &mut scenario.config.robot;
        (robot.radius, robot.max_speed, robot.max_acceleration) = (radius, speed, acceleration);
        (robot.max_turn_acceleration, robot.latency, scenario.hardware.command_delay) =
            (2.0 * acceleration, delay, delay);
        assert_clean(&scenario);
    }
}

#[test]
fn a_base_slower_to_respond_than_configured_still_arrives() {
    let mut scenario = builtin("narrow_passage");
    scenario.hardware.command_delay = 0.15;
    assert_clean(&scenario);
}
