//! Turns on the interfaces whose message packages are optional.

use std::env;

const OPTIONAL: [&str; 2] = ["nav2_msgs", "people_msgs"];

fn main() {
    println!("cargo::rustc-check-cfg=cfg(has_nav2_msgs, has_people_msgs)");
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_ROS").is_none() {
        return;
    }
    println!("cargo::rerun-if-env-changed=AMENT_PREFIX_PATH");
    let prefixes = env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
    for package in OPTIONAL {
        let entry = format!("share/ament_index/resource_index/rosidl_interfaces/{package}");
        if env::split_paths(&prefixes).any(|prefix| prefix.join(&entry).exists()) {
            println!("cargo::rustc-cfg=has_{package}");
        }
    }
}
