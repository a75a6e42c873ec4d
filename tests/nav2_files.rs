//! `heat import` on real robots' files. Set `HEAT_DATA` to the data folder of `docs/simulator.md`, and pass `--ignored`.

use heat_nav::{
    config::Config,
    input::parse_yaml,
    sim::{Runner, Scenario},
};
use std::{path::Path, process::Command};

/// Read from each file: the outer radius, then speed, reverse speed, turn rate, acceleration and turn acceleration.
const ROBOTS: [(&str, f64, [f64; 5]); 8] = [
    ("husky", 0.711, [1.0, 0.0, 1.0, 0.5, 0.5]),
    ("linorobot2", 0.22, [0.4, 0.0, 0.75, 2.5, 3.2]),
    ("mir100", 0.559, [0.26, 0.0, 1.0, 2.5, 3.2]),
    ("nav2_jazzy", 0.22, [0.5, 0.35, 1.9, 2.5, 3.2]),
    // Its controller allows 4 rad/s². The file has no velocity smoother, so that node's default holds.
    ("panther", 0.651, [0.5, 0.0, 1.5, 1.0, 3.2]),
    ("rosbot", 0.156, [0.3, 0.2, 0.7, 1.0, 3.2]),
    ("turtlebot3_burger", 0.1, [0.3, 0.0, 1.0, 2.5, 3.2]),
    ("turtlebot4", 0.175, [0.26, 0.0, 1.0, 2.5, 3.2]),
];

#[test]
#[ignore = "needs HEAT_DATA"]
fn each_robot_imports_and_crosses_the_canteen_within_the_limits_of_nav2() {
    let folder = Path::new(&std::env::var_os("HEAT_DATA").unwrap()).join("nav2_params");
    let canteen = Path::new("canteen");
    for (name, radius, limits @ [speed, reverse, turn, ..]) in ROBOTS {
        let file = folder.join(format!("{name}.yaml"));
        let output = Command::new(env!("CARGO_BIN_EXE_heat")).arg("import").arg(file).output().unwrap();
        assert!(output.status.success(), "{name}: {output:?}");
        let mut config = Config::default();
        config.apply(&parse_yaml(str::from_utf8(&output.stdout).unwrap()).unwrap()).unwrap();
        let robot = &config.robot;
        assert!((robot.outer_radius() - radius).abs() < 1e-3, "{name}");
        let carried = [
            robot.max_speed,
            robot.max_reverse_speed,
            robot.max_turn_rate,
            robot.max_acceleration,
            robot.max_turn_acceleration,
        ];
        assert_eq!(carried, limits, "{name}");

        let (mut scenario, realism) = Scenario::load_with_realism(canteen).unwrap();
        // The scenario's limit is for a robot of 1 m/s.
        (scenario.config, scenario.time_limit) = (config, scenario.time_limit / speed);
        let run = Runner::with_realism(&scenario, &realism, &scenario.config, 0)
            .with_clouds()
            .recorded()
            .run(|_| ())
            .unwrap();
        assert!(run.metrics.is_clean(), "{name}: {}", run.metrics);
        for twist in run.recording.frames.iter().map(|frame| frame.state.twist) {
            assert!(
                twist.v <= speed + 1e-6 && -twist.v <= reverse + 1e-6 && twist.w.abs() <= turn + 1e-6,
                "{name}: {twist:?}"
            );
        }
    }
}
