//! `heat_sim`: the simulator in real time, on a robot's topics.

mod drivers;
mod requests;
mod sketches;
mod trial;

use super::topic::{Outbox, RELIABLE};
use super::{clock::Clock, convert::time_message, parameters, process, process::Shutdown};
use crate::geometry::Twist;
use crate::sim::{Realism, Scenario, Simulator, builtin};
use anyhow::{Result, ensure};
use clap::Parser;
use drivers::Drivers;
use r2r::rosgraph_msgs::msg::Clock as ClockMessage;
use std::io::{Write, stdout};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use trial::Trial;

/// Plays a robot, its laser, its map server and the people round it, on ROS 2 topics.
///
/// ROS arguments follow --ros-args. Parameters are those of heat_node, and overrule the scenario's.
#[derive(Parser)]
#[command(name = "heat_sim", version)]
struct Arguments {
    /// A scenario file, or the name of a built-in one
    #[arg(default_value = builtin::DEFAULT_SCENARIO)]
    scenario: PathBuf,
    /// Send the scenario's goal, waypoints or person to follow once a navigator is ready, and end with the outcome
    #[arg(long)]
    send_goal: bool,
    /// Write an HTML replay of that run
    #[arg(long, value_name = "FILE", requires = "send_goal")]
    replay: Option<PathBuf>,
    /// Picks the laser's noise and the diners
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Print the parameters that heat_node needs for this scenario, and end
    #[arg(long)]
    print_params: bool,
}

pub(super) fn run() -> Result<()> {
    let arguments = Arguments::parse_from(std::env::args_os().take_while(|word| word != "--ros-args"));
    let (mut scenario, realism) = Scenario::load_with_realism(&arguments.scenario)?;
    let overrides = parameters::read()?;
    let mut node = process::create_node("heat_sim")?;
    scenario.config = parameters::apply(&overrides, &node, true, scenario.config)?;
    if arguments.print_params {
        return Ok(stdout().write_all(parameters::to_file(&scenario.config).as_bytes())?);
    }
    let trial = arguments.send_goal.then(|| Trial::new(&mut node, &scenario, arguments.replay.is_some()));
    let mut trial = trial.transpose()?;
    play(&mut node, &scenario, &realism, arguments.seed, trial.as_mut())?;
    let Some(trial) = trial else { return Ok(()) };
    let metrics = trial.finish(arguments.replay.as_deref())?;
    ensure!(metrics.is_clean(), "the run was not clean");
    Ok(())
}

/// Steps the simulator by the wall clock, until a signal or the end of the trial.
fn play(
    node: &mut r2r::Node,
    scenario: &Scenario,
    realism: &Realism,
    seed: u64,
    mut trial: Option<&mut Trial>,
) -> Result<()> {
    let shutdown = Shutdown::on_signal(|| {})?;
    let mut simulator = Simulator::with_realism(scenario, realism, seed);
    let mut drivers = Drivers::new(node, scenario, &simulator.scan().mount)?;
    let wall = Clock::new(node, false)?;
    let sim_time = scenario.config.use_sim_time.then(|| Outbox::new(node, "/clock", RELIABLE)).transpose()?;
    let (began, mut command) = (Instant::now(), Twist::ZERO);
    for step in (1u64..).take_while(|_| !shutdown.is_requested()) {
        let uptime = step as f64 * Simulator::STEP;
        let due = began + Duration::from_secs_f64(uptime);
        loop {
            node.spin_once(due.saturating_duration_since(Instant::now()));
            command = drivers.take_command().unwrap_or(command);
            if Instant::now() >= due {
                break;
            }
        }
        // The world waits for the navigator, so that a scenario meets the same people in every run.
        if trial.as_ref().is_none_or(|trial| trial.has_begun()) {
            simulator.step(command, Simulator::STEP);
        }
        let stamp = if let Some(topic) = &sim_time {
            topic.send(&ClockMessage { clock: time_message(uptime) });
            uptime
        } else {
            wall.now() - due.elapsed().as_secs_f64()
        };
        drivers.send_motion(&simulator, stamp);
        if step.is_multiple_of(realism.laser.steps()) {
            drivers.send_sight(&mut simulator, stamp);
        }
        if let Some(trial) = &mut trial
            && trial.observe(&simulator, command, stamp)?
        {
            break;
        }
    }
    Ok(())
}
