//! Turns on the inputs whose message packages are optional.

use std::env;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(has_people_msgs)");
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_ROS").is_none() {
        return;
    }
    println!("cargo::rerun-if-env-changed=AMENT_PREFIX_PATH");
    let prefixes = env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
    let entry = "share/ament_index/resource_index/rosidl_interfaces/people_msgs";
    if env::split_paths(&prefixes).any(|prefix| prefix.join(entry).exists()) {
        println!("cargo::rustc-cfg=has_people_msgs");
    }
}
