//! `heat_node`: feeds the navigator from topics, and publishes what it answers.
//!
//! The control loop reads the sensors and commands, so a scan reaches `cmd_vel` with no hand-over. The desk's tasks
//! answer clients. Further threads plan and draw, and take in maps and clouds.

mod base;
mod beacon;
mod blockage;
mod causes;
mod clouds;
#[cfg(has_monitor_state)]
mod collision_monitor;
mod costmap_topics;
#[cfg(has_nav2_msgs)]
mod costmaps;
mod diagnostics;
mod drawing;
mod faults;
mod footprint;
mod frames;
mod inputs;
mod lasers;
mod maps;
mod masks;
mod pacing;
mod planning;
mod rangers;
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

pub(super) use {frames::Frames, tasks::TopicTask};

use super::{clock::Clock, desk, desk::Desk, parameters, process, process::Shutdown};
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
use side::Spinner;
use std::time::Instant;
use tasks::Tasks;
use tracks::Tracks;
use waypoints::SharedName;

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
    let node = process::create_node("heat_node")?;
    let config = parameters::apply(&overrides, &node, false, Config::default())?;
    ensure!(
        !config.laser.topics.is_empty() || !config.cloud.topics.is_empty(),
        "`laser.topics` and `cloud.topics` are both empty, so the robot would have no sensor"
    );
    ensure!(config.use_map || config.maps.extra_topics.is_empty(), "`maps.extra_topics` needs `use_map`");
    parameters::log_robot(&config);
    if cfg!(not(has_people_msgs)) {
        tracing::info!("built without people_msgs, so the topic `people` is not read; `tracked_people` is");
    }
    let mut sensors = side::node(&node, "_{}_sensors")?;
    let clock = Clock::new(&mut sensors, config.use_sim_time)?;
    let (mut desk, requests) = Desk::new(node)?;
    let base = Base::new(&mut desk.node, &config, clock.clone())?;
    base.halt_on_panic();
    let brake = base.clone();
    let shutdown = Shutdown::on_signal(move || brake.halt())?;

    tuning::serve(&mut desk, &config, clock.clone())?;
    footprint::subscribe(&mut desk)?;
    #[cfg(has_nav2_msgs)]
    costmaps::serve(&mut desk)?;
    let (tasks, mut shared_name) = (Tasks::new(&mut desk, &config, clock.clone())?, SharedName::new(&desk)?);
    let node = &mut desk.node;
    let control = Control {
        planning: Planning::start(&config, Drawing::new(node, &config)?, clock.clone())?,
        diagnostics: Diagnostics::new(node)?,
        inputs: Inputs::new(&mut sensors, node, tasks, &config)?,
        tracks: Tracks::new(node, &config)?,
        blockage: BlockageTopic::new(node)?,
        costmaps: CostmapTopics::new(node)?,
        recorder: Recorder::start(node, &config, clock.clone())?,
        pacing: Pacing::new(config.control.rate, Instant::now()),
        navigator: Navigator::new(config),
        sensors,
        requests,
        base,
        clock,
    };
    let (clerk, node) = desk.open();
    let spinner = Spinner::start("requests", node, move |node| shared_name.review(node))?;
    tokio::runtime::Builder::new_current_thread().enable_time().build()?.block_on(control.run(&shutdown));
    // The last replies go out through the node.
    drop((clerk, spinner));
    Ok(())
}

struct Control {
    requests: tokio::sync::mpsc::Receiver<desk::Request>,
    inputs: Inputs,
    navigator: Navigator,
    planning: Planning,
    pacing: Pacing,
    clock: Clock,
    base: Base,
    diagnostics: Diagnostics,
    tracks: Tracks,
    blockage: BlockageTopic,
    costmaps: CostmapTopics,
    recorder: Option<Recorder>,
    /// The hidden node that subscribes to them.
    sensors: r2r::Node,
}

impl Control {
    async fn run(mut self, shutdown: &Shutdown) {
        while !shutdown.is_requested() {
            let first = self.wait().await;
            let (began, now) = (Instant::now(), self.clock.now());
            let more = std::iter::from_fn(|| self.requests.try_recv().ok()).take(desk::QUEUE);
            let is_urgent =
                self.inputs.feed(now, &mut self.sensors, first.into_iter().chain(more), &mut self.navigator);
            let has_new_path = self.planning.collect(now, &mut self.navigator);
            if self.pacing.beat(now, began, is_urgent) || has_new_path {
                self.command(now, began);
                if is_urgent {
                    self.tracks.publish(&self.navigator);
                }
            }
        }
        self.planning.finish();
    }

    /// Waits for a message, a plan, the next beat, or a request, which it returns.
    async fn wait(&mut self) -> Option<desk::Request> {
        let wall = Instant::now();
        let Some(lull) = self.pacing.lull(wall) else {
            self.sensors.spin_once(self.pacing.patience(wall));
            self.pacing.note_spin(wall.elapsed());
            return None;
        };
        tokio::select! {
            Some(request) = self.requests.recv() => Some(request),
            () = self.planning.finished() => None,
            () = tokio::time::sleep(lull) => None,
        }
    }

    /// Sends a command for the inputs that were there at `began`, and then says what there is to say.
    fn command(&mut self, now: f64, began: Instant) {
        let navigator = &mut self.navigator;
        self.planning.begin_if_due(now, navigator);
        let command = navigator.command(now);
        // No input grows stale by a clock that stands, so the navigator cannot tell.
        let clock_stands = self.pacing.clock_stands(began);
        let command = if clock_stands { Twist::ZERO } else { command };
        self.base.drive((navigator.has_task() || command != Twist::ZERO).then_some(command));
        self.diagnostics.timing.note(began, self.planning.last_duration());
        self.diagnostics.report(now, clock_stands, &self.sensors, navigator, &self.inputs);
        self.blockage.publish(now, navigator);
        self.recorder.iter_mut().for_each(|recorder| recorder.watch(navigator));
        self.costmaps.publish(now, navigator);
    }
}
