//! The navigator and the simulator as ROS 2 nodes. `docs/interfaces.md` lists their topics.

mod actions;
mod clock;
mod convert;
mod desk;
mod log;
mod node;
mod parameters;
mod point_cloud;
mod process;
#[cfg(has_nav2_msgs)]
mod recast;
mod service;
mod sim;
mod topic;

use std::process::ExitCode;

/// The whole of the program `heat_node`.
pub fn heat_node() -> ExitCode {
    process::main(node::run)
}

/// The whole of the program `heat_sim`.
pub fn heat_sim() -> ExitCode {
    process::main(sim::run)
}
