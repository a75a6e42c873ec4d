//! The built-in simulator as a ROS 2 node.

fn main() -> std::process::ExitCode {
    heat_nav::ros::heat_sim()
}
