//! Turns on the interfaces that not every ROS 2 has.

use std::{env, fs};

/// Each flag, with the package and the interface that it stands for.
const OPTIONAL: [(&str, &str, &str); 8] = [
    ("has_nav2_msgs", "nav2_msgs", "action/NavigateToPose"),
    ("has_gps_waypoints", "nav2_msgs", "action/FollowGPSWaypoints"),
    ("has_clear_around_pose", "nav2_msgs", "srv/ClearCostmapAroundPose"),
    ("has_monitor_state", "nav2_msgs", "msg/CollisionMonitorState"),
    ("has_follow_object", "nav2_msgs", "action/FollowObject"),
    ("has_get_cost", "nav2_msgs", "srv/GetCost.srv"),
    // Jazzy has `nav_msgs/Goals` too, but Nav2 uses it only since it has this.
    ("has_goals", "nav2_msgs", "msg/WaypointStatus"),
    ("has_people_msgs", "people_msgs", "msg/People"),
];

fn main() {
    println!("cargo::rustc-check-cfg=cfg({})", OPTIONAL.map(|(flag, ..)| flag).join(", "));
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_ROS").is_none() {
        return;
    }
    println!("cargo::rerun-if-env-changed=AMENT_PREFIX_PATH");
    let prefixes = env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
    for (flag, package, interface) in OPTIONAL {
        let entry = format!("share/ament_index/resource_index/rosidl_interfaces/{package}");
        let list =
            env::split_paths(&prefixes).find_map(|prefix| fs::read_to_string(prefix.join(&entry)).ok());
        if list.is_some_and(|list| list.contains(interface)) {
            println!("cargo::rustc-cfg={flag}");
        }
    }
}
