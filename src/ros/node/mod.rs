//! `heat_node`: feeds the navigator from topics, and publishes what it answers.
//!
//! One thread spins, reads and commands, so a scan reaches `cmd_vel` with no hand-over. Another plans and draws.

mod base;
mod causes;
mod diagnostics;
mod drawing;
mod faults;
mod frames;
mod inputs;
mod lasers;
mod masks;
mod planning;
mod silence;
#[cfg(has_nav2_msgs)]
mod speed_limit;
mod tasks;
mod timing;
mod trackers;
mod tracks;
mod tuning;

use super::{clock::Clock, parameters, process, process::Shutdown};
use crate::{config::Config, navigator::Navigator};
use anyhow::{Result, ensure};
use base::Base;
use diagnostics::Diagnostics;
use drawing::Drawing;
use inputs::Inputs;
use planning::Planning;
use std::time::{Duration, Instant};
use tracks::Tracks;
use tuning::Tuning;

/// After a scan the timer waits this many periods, so that a laser at the control rate drives the loop alone.
const SCAN_SLACK: f64 = 1.2;

const USAGE: &str = "Usage: heat_node [--ros-args --params-file FILE -p NAME:=VALUE -r FROM:=TO ...]

Navigates a robot to a goal_pose, along waypoints, or after a person. config/heat.yaml explains the parameters.";

pub(super) fn run() -> Result<()> {
    let first = std::env::args().nth(1);
    if matches!(first.as_deref(), Some("-h" | "--help")) {
        println!("{USAGE}");
        return Ok(());
    }
    // ROS would ignore a stray --params-file, and the robot would drive on the defaults.
    ensure!(
        first.is_none_or(|argument| argument == "--ros-args"),
        "arguments must follow --ros-args\n{USAGE}"
    );

    let mut node = process::create_node("heat_node")?;
    let config = parameters::apply(&node, Config::default())?;
    let clock = Clock::new(&mut node, config.use_sim_time)?;
    let mut base = Base::new(&mut node, &config, clock.clone())?;
    base.halt_on_panic();
    let brake = base.clone();
    let shutdown = Shutdown::on_signal(move || brake.halt())?;
    let mut planning = Planning::start(&config, Drawing::new(&mut node, &config)?, clock.clone())?;
    let mut diagnostics = Diagnostics::new(&mut node)?;
    let mut inputs = Inputs::new(&mut node, &config)?;
    let mut tracks = Tracks::new(&mut node, &config)?;
    let mut tuning = Tuning::new(&mut node)?;
    let period = 1.0 / config.control.rate;
    let mut navigator = Navigator::new(config);

    // The next command is due by ROS time, which may run fast, or by the wall, should ROS time stop.
    let (mut due, mut due_by_wall) = (0.0, Instant::now());
    while !shutdown.is_requested() {
        node.spin_once(planning.patience().min(due_by_wall.saturating_duration_since(Instant::now())));
        let began = Instant::now();
        tuning.serve(&mut navigator);
        let now = clock.now();
        let is_urgent = inputs.feed(&mut node, now, &mut navigator);
        let has_new_path = planning.collect(now, &mut navigator);
        if is_urgent || has_new_path || now >= due || Instant::now() >= due_by_wall {
            let wait = if is_urgent { SCAN_SLACK * period } else { period };
            (due, due_by_wall) = (now + wait, Instant::now() + Duration::from_secs_f64(wait));
            planning.begin_if_due(now, &mut navigator);
            let command = navigator.command(now);
            base.drive(navigator.status().is_active().then_some(command));
            diagnostics.timing.note(began, planning.last_duration());
            diagnostics.report(now, &node, &navigator, &inputs);
            if is_urgent {
                tracks.publish(&navigator);
            }
        }
    }
    planning.finish();
    Ok(())
}
