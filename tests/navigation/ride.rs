//! What a payload feels. The commands are judged as they are sent, to a base that obeys them at once.

use super::*;
use heat_nav::{
    config::Config,
    geometry::Twist,
    map::SpeedScale,
    navigator::{Frame, PlanCycle, Task},
    sim::Simulator,
};

const PERIOD: f64 = 0.05;

fn gentle() -> Config {
    let mut config = Config::default();
    (config.robot.max_speed, config.robot.max_acceleration, config.robot.max_turn_acceleration) =
        (0.8, 0.3, 0.6);
    config
}

/// Each command, with the place at which it was sent, until the robot stands with no task.
fn ride(config: Config, task: Task, mut meddle: impl FnMut(f64, &mut Navigator)) -> Vec<(Twist, Point)> {
    let mut scenario = open_room();
    (scenario.config.robot.max_acceleration, scenario.config.robot.max_turn_acceleration) = (5.0, 10.0);
    let (mut simulator, mut cycle, mut navigator) =
        (Simulator::new(&scenario, 0), PlanCycle::new(&config), Navigator::new(config));
    navigator.set_map(Arc::new(scenario.world.map().unwrap().clone())).unwrap();
    navigator.start(task, Frame::Map);
    let mut commands = vec![(Twist::ZERO, scenario.start.position)];
    while navigator.has_task() || commands[commands.len() - 1].0 != Twist::ZERO {
        let now = simulator.time();
        assert!(now < 90.0, "{}", navigator.status());
        navigator.set_localisation(now, simulator.odom_in_map()).unwrap();
        navigator.set_odometry(now, simulator.odometry()).unwrap();
        navigator.add_scan(&simulator.scan()).unwrap();
        meddle(now, &mut navigator);
        if navigator.prepare(now, &mut cycle) {
            cycle.run();
            navigator.accept(now, &cycle);
        }
        let command = navigator.command(now);
        commands.push((command, simulator.state().pose.position));
        (0..2).for_each(|_| simulator.step(command, PERIOD / 2.0));
    }
    assert!(navigator.outcome().is_none_or(|outcome| outcome.is_ok()), "{}", navigator.status());
    commands
}

fn rates(values: impl Iterator<Item = f64>) -> Vec<f64> {
    Vec::from_iter(values).windows(2).map(|pair| (pair[1] - pair[0]) / PERIOD).collect()
}

fn largest(values: Vec<f64>) -> f64 {
    values.into_iter().map(f64::abs).fold(0.0, f64::max)
}

#[test]
fn every_task_and_a_cancel_keep_to_the_limits_on_acceleration() {
    let goal = Pose::new(7.0, 6.0, -2.0);
    let tasks = [
        (Task::Goal(goal), f64::INFINITY),
        (Task::Goal(goal), 4.0),
        (Task::FollowPath(vec![Pose::new(1.0, 4.0, 0.0), Pose::new(5.0, 4.0, 0.0), goal]), f64::INFINITY),
        (Task::Spin(4.0), f64::INFINITY),
        (Task::DriveOnHeading { distance: 4.0, speed: 0.8 }, f64::INFINITY),
    ];
    for (task, cancelled_at) in tasks {
        let commands = ride(gentle(), task.clone(), |time, navigator| {
            if time > cancelled_at {
                navigator.cancel()
            }
        });
        let along = largest(rates(commands.iter().map(|(command, _)| command.v)));
        let round = largest(rates(commands.iter().map(|(command, _)| command.w)));
        assert!(along < 0.3 + 1e-6 && round < 0.6 + 1e-6, "{task:?}: {along} and {round}");
    }
}

#[test]
fn jerk_and_sideways_acceleration_can_be_limited_too() {
    let mut config = Config::default();
    (config.robot.max_jerk, config.robot.max_sideways_acceleration) = (4.0, 0.25);
    let commands =
        ride(config, Task::Waypoints(vec![Pose::new(5.0, 4.0, 0.0), Pose::new(5.0, 7.0, 1.0)]), |_, _| ());
    let jerk = largest(rates(rates(commands.iter().map(|(command, _)| command.v)).into_iter()));
    let sideways = largest(commands.iter().map(|(command, _)| command.v * command.w).collect());
    assert!(jerk < 4.0 + 1e-6 && sideways < 0.3, "{jerk} m/s³, {sideways} m/s²");
}

#[test]
fn a_gentle_robot_brakes_by_its_emergency_limit_for_a_wall_that_it_is_driven_at() {
    let mut config = gentle();
    config.robot.max_braking = 2.0;
    let commands = ride(config, Task::AssistedTeleop, |time, navigator| {
        navigator.set_joystick(time, Twist { v: 0.8, w: 0.0 }).unwrap();
        if (5.0..5.01).contains(&time) {
            // The wall comes 0.4 m ahead, where a gentle stop would take 1.07 m.
            let wall = navigator.state().unwrap().pose.position.x + 1.0 + 0.25 + 0.4;
            navigator.set_keepout_mask(mask(|x| 100 * i8::from(x > wall))).unwrap();
        }
        if time > 8.0 {
            navigator.cancel()
        }
    });
    let (before, end) = (commands[101].1.x, commands[commands.len() - 1].1.x);
    let hardest = largest(rates(commands.iter().map(|(command, _)| command.v)));
    assert!(
        end - before < 0.4 && (1.0..2.0 + 1e-6).contains(&hardest),
        "{} m at {hardest} m/s²",
        end - before
    );
}

fn mask(cell: impl Fn(f64) -> i8) -> Arc<OccupancyGrid> {
    let lattice = Lattice { resolution: 0.05, width: 240, height: 160, ..Lattice::default() };
    Arc::new(OccupancyGrid {
        lattice,
        cells: (0..lattice.cell_count()).map(|index| cell(lattice.centre(index).x)).collect(),
    })
}

#[test]
fn a_set_distance_slows_before_a_slow_zone() {
    let (zone, scale) =
        (mask(|x| 70 * i8::from(x > 5.0)), SpeedScale { base: 100.0, multiplier: -1.0, is_percentage: true });
    let commands =
        ride(Config::default(), Task::DriveOnHeading { distance: 6.0, speed: 1.0 }, |_, navigator| {
            navigator.set_speed_mask(zone.clone(), scale).unwrap()
        });
    let fastest = |side: f64| {
        largest(commands.iter().filter(|(_, at)| (at.x - 5.0) * side > 0.0).map(|(it, _)| it.v).collect())
    };
    assert!(fastest(-1.0) > 0.99 && fastest(1.0) < 0.301, "{}", fastest(1.0));
}
