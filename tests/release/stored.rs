//! Files of version 1 open whole, and mean what they meant.

use heat_nav::{
    config::{Config, Value},
    geometry::Pose,
    input,
    sim::{Followed, Hardware, LaserModel, Look, Scenario, Simulator},
};
use serde_json::Value as Tree;
use std::path::{Path, PathBuf};

pub fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release").join(name)
}

#[test]
fn every_parameter_is_taken_at_the_value_that_the_file_gives() {
    for (name, count) in
        [("v1/heat.yaml", 99), ("v1/paper.yaml", 15), ("7f71df8/heat.yaml", 111), ("7f71df8/paper.yaml", 15)]
    {
        let (tree, mut config) = (input::read_yaml::<Tree>(&stored(name)).unwrap(), Config::default());
        config.apply(&tree).unwrap();
        let file = &tree["/**"]["ros__parameters"];
        let given = config.entries().into_iter().filter_map(|(name, value)| {
            let written = file.pointer(&format!("/{}", name.replace('.', "/")))?;
            let written = written.as_str().map_or_else(|| written.to_string(), String::from);
            assert_eq!(value, Value::parse(&written), "{name}");
            Some(())
        });
        assert_eq!(given.count(), count, "{name}");
    }
}

#[test]
fn a_scenario_is_still_an_exact_robot_among_reported_discs() {
    let (scenario, realism) = Scenario::load_with_realism(&stored("v1/canteen.yaml")).unwrap();
    assert_eq!(realism, Default::default());
    assert_eq!(scenario.hardware, Hardware { command_delay: 0.05, laser_offset: 0.1, laser_noise: 0.01 });
    assert_eq!((scenario.start, scenario.report_people), (Pose::new(1.2, 1.5, 0.0), true));
    assert_eq!((scenario.world.posts.len(), scenario.world.crowd.at(0.0).len()), (1, 6));
    // Someone of radius 0.2 stands 0.9 m ahead of this laser.
    let start = Pose::new(1.6, 4.0, std::f64::consts::FRAC_PI_2);
    let scan = Simulator::new(&Scenario { start, ..scenario }, 0).scan();
    assert_eq!((scan.ranges.len(), scan.range_max, scan.stamp), (1081, 30.0, 0.0));
    assert!((scan.ranges[540] - 0.7).abs() < 0.04);

    assert_eq!(Scenario::load(&stored("v1/canteen_follow.yaml")).unwrap().follow, Some(Followed::Diner));
    assert!(!Scenario::load(&stored("v1/no_map.yaml")).unwrap().config.use_map);
}

#[test]
fn a_scenario_keeps_its_hardware_its_people_and_its_task() {
    let load = |name| Scenario::load_with_realism(&stored(&format!("7f71df8/{name}.yaml"))).unwrap();
    let (scenario, realism) = load("canteen");
    assert_eq!((realism.look, realism.laser), (Look::Legs, LaserModel::preset("ust10").unwrap()));
    assert_eq!((scenario.hardware.command_delay, scenario.report_people), (0.08, false));
    assert_eq!((realism.base.lag, realism.base.dead_band), (0.08, [0.02, 0.04]));
    assert_eq!((realism.drift.scale, realism.drift.localiser), ([0.01, -0.03], [0.02, 0.01]));

    let counts = |name| {
        let (Scenario { waypoints, world, .. }, _) = load(name);
        let seats = world.venue.canteen.as_ref().map_or(0, |canteen| canteen.seats.len());
        [waypoints.len(), world.crowd.at(0.0).len(), seats]
    };
    assert_eq!(counts("canteen_waypoints"), [6, 0, 36]);
    assert_eq!([counts("corridors"), counts("crossing")], [[3, 6, 0], [0, 3, 0]]);
    assert_eq!(load("canteen_follow").0.follow, Some(Followed::Diner));
    assert_eq!(load("no_map").0.config.robot.footprint.len(), 4);
    assert_eq!(load("bug_traps").0.start, Pose::new(3.2, 5.0, 0.0));
    assert_eq!(load("narrow_passage").0.goal, Pose::new(8.2, 5.5, 0.0));
}
