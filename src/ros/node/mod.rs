//! `heat_node`: feeds the navigator from topics, and publishes what it answers.
//!
//! One thread spins, reads and commands, so a scan reaches `cmd_vel` with no hand-over. Another plans and draws,
//! and others take in maps, clouds and requests.

mod base;
mod blockage;
mod causes;
mod clouds;
mod costmap_topics;
#[cfg(has_nav2_msgs)]
mod costmaps;
mod diagnostics;
mod drawing;
mod faults;
mod frames;
mod inputs;
mod joystick;
mod lasers;
mod maps;
mod masks;
mod pacing;
mod planning;
mod recorder;
mod side;
mod silence;
#[cfg(has_nav2_msgs)]
mod speed_limit;
mod tasks;
mod timing;
mod trackers;
mod tracks;
mod tuning;
mod waypoints;

use super::{clock::Clock, parameters, process, process::Shutdown};
use crate::{config::Config, geometry::Twist, navigator::Navigator};
use anyhow::{Result, ensure};
use base::Base;
use blockage::BlockageTopic;
use costmap_topics::CostmapTopics;
use diagnostics::Diagnostics;
use drawing::Drawing;
use inputs::Inputs;
use pacing::Pacing;
use planning::Planning;
use recorder::Recorder;
use std::time::Instant;
use tracks::Tracks;
use tuning::Tuning;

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

    let overrides = parameters::read()?;
    let mut node = process::create_node("heat_node")?;
    let config = parameters::apply(&overrides, &node, false, Config::default())?;
    ensure!(
        !config.laser.topics.is_empty() || !config.cloud.topics.is_empty(),
        "`laser.topics` and `cloud.topics` are both empty, so the robot would have no sensor"
    );
    parameters::log_robot(&config);
    let clock = Clock::new(&mut node, config.use_sim_time)?;
    let mut base = Base::new(&mut node, &config, clock.clone())?;
    base.halt_on_panic();
    let brake = base.clone();
    let shutdown = Shutdown::on_signal(move || brake.halt())?;
    let mut planning = Planning::start(&config, Drawing::new(&mut node, &config)?, clock.clone())?;
    let mut diagnostics = Diagnostics::new(&mut node)?;
    let mut inputs = Inputs::new(&mut node, &config)?;
    let mut tracks = Tracks::new(&mut node, &config)?;
    let mut blockage = BlockageTopic::new(&mut node)?;
    let mut tuning = Tuning::new(&mut node, &config)?;
    let mut costmaps = CostmapTopics::new(&mut node)?;
    let mut recorder = Recorder::start(&node, &config, clock.clone())?;
    let mut pacing = Pacing::new(config.control.rate, Instant::now());
    let mut navigator = Navigator::new(config);

    while !shutdown.is_requested() {
        let wall = Instant::now();
        if let Some(lull) = pacing.lull(wall) {
            planning.sleep(lull);
        } else {
            node.spin_once(planning.patience().min(pacing.patience(wall)));
            pacing.note_spin(wall.elapsed());
        }
        let began = Instant::now();
        tuning.serve(&mut navigator);
        let now = clock.now();
        let is_urgent = inputs.feed(now, &mut navigator);
        let has_new_path = planning.collect(now, &mut navigator);
        if pacing.beat(now, began, is_urgent) || has_new_path {
            planning.begin_if_due(now, &mut navigator);
            let command = navigator.command(now);
            // No input grows stale by a clock that stands, so the navigator cannot tell.
            let clock_stands = pacing.clock_stands(began);
            base.drive(navigator.has_task().then_some(if clock_stands { Twist::ZERO } else { command }));
            diagnostics.timing.note(began, planning.last_duration());
            diagnostics.report(now, clock_stands, &node, &navigator, &inputs);
            blockage.publish(now, &navigator);
            recorder.iter_mut().for_each(|recorder| recorder.watch(&navigator));
            costmaps.publish(now, &navigator);
            if is_urgent {
                tracks.publish(&navigator);
            }
        }
    }
    planning.finish();
    Ok(())
}
