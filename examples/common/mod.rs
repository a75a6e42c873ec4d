//! What the examples share: a simulated robot, and the loop that a real robot's driver would run.

use anyhow::{Result, bail};
use heat_nav::{
    config::Config,
    geometry::{Point, Pose},
    navigator::{Navigator, PlanCycle},
    sim::{Crowd, Scenario, Simulator, Walker},
};

/// Between two scans, s.
const PERIOD: f64 = 0.05;
const TIME_LIMIT: f64 = 60.0;

/// A robot at the origin of open ground, with a navigator that has no map.
pub fn robot_among(walkers: Vec<Walker>) -> Result<(Simulator, Navigator)> {
    let mut scenario = Scenario::load("no_map".as_ref())?;
    (scenario.config, scenario.start) = (Config::default(), Pose::default());
    (scenario.config.use_map, scenario.world.walls) = (false, None);
    scenario.world.crowd = Crowd::Scripted(walkers);
    Ok((Simulator::new(&scenario, 0), Navigator::new(scenario.config)))
}

/// Drives until the navigator's task has ended, showing `watch` each step. Returns where the robot has been.
pub fn drive(
    robot: &mut Simulator,
    navigator: &mut Navigator,
    mut watch: impl FnMut(&Navigator),
) -> Result<Vec<Point>> {
    let (mut cycle, mut trace) = (PlanCycle::new(navigator.config()), Vec::new());
    while navigator.has_task() && robot.time() < TIME_LIMIT {
        let now = robot.time();
        navigator.set_odometry(now, robot.state())?;
        navigator.add_scan(&robot.scan())?;
        if navigator.prepare(now, &mut cycle) {
            cycle.run();
            navigator.accept(now, &cycle);
        }
        robot.step(navigator.command(now), PERIOD);
        trace.push(robot.state().pose.position);
        watch(navigator);
    }
    match navigator.outcome() {
        Some(Ok(())) => Ok(trace),
        _ => bail!("the task did not succeed: {}", navigator.status()),
    }
}
