//! The likely cause of a topic's silence, from the ROS graph.

use r2r::Node;

/// What the node expects of a topic.
pub(super) struct Expected {
    kind: &'static str,
    /// Where drivers often publish it. The whole graph is not listed: r2r 0.9.7 reads out of bounds doing so.
    usual_names: &'static [&'static str],
}

pub(super) const SCAN: Expected = Expected {
    kind: "sensor_msgs/msg/LaserScan",
    usual_names: &["scan", "base_scan", "scan_filtered", "scan_raw", "laser_scan", "lidar"],
};
pub(super) const CLOUD: Expected = Expected {
    kind: "sensor_msgs/msg/PointCloud2",
    usual_names: &["points", "camera/depth/points", "camera/depth/color/points", "velodyne_points"],
};
pub(super) const RANGE: Expected =
    Expected { kind: "sensor_msgs/msg/Range", usual_names: &["range", "sonar"] };
pub(super) const ODOMETRY: Expected = Expected {
    kind: "nav_msgs/msg/Odometry",
    usual_names: &["odom", "odometry", "odometry/filtered", "diff_drive_controller/odom", "wheel/odometry"],
};
pub(super) const MAP: Expected =
    Expected { kind: "nav_msgs/msg/OccupancyGrid", usual_names: &["map", "projected_map"] };
pub(super) const TF: Expected = Expected { kind: "tf2_msgs/msg/TFMessage", usual_names: &["tf"] };

/// Why no message can arrive on `topic`; `None` if a publisher matches.
pub(super) fn obstacle(node: &Node, topic: &str, expected: &Expected) -> Option<String> {
    let namespace = node.namespace().unwrap_or_default();
    let name = remapped(&namespace, topic);
    let publishers = |name: &str| node.get_publishers_info_by_topic(name, false).unwrap_or_default();
    let (fitting, others): (Vec<_>, Vec<_>) =
        publishers(&name).into_iter().partition(|publisher| publisher.topic_type == expected.kind);
    if !fitting.is_empty() {
        return None;
    }
    if let Some(other) = others.first() {
        return Some(format!("{name} carries {}, not {}", other.topic_type, expected.kind));
    }
    let usual = expected.usual_names.iter().flat_map(|usual| [full(&namespace, usual), full("/", usual)]);
    let found = usual
        .into_iter()
        .find(|usual| publishers(usual).iter().any(|other| other.topic_type == expected.kind));
    let hint = found
        .map_or("check its name, the namespace and ROS_DOMAIN_ID".into(), |usual| format!("is it {usual}?"));
    Some(format!("nobody publishes {name}; {hint}"))
}

/// A topic's full name after the command line's remappings, which r2r does not reveal.
pub(super) fn remapped(namespace: &str, topic: &str) -> String {
    resolved(namespace, topic, std::env::args_os().filter_map(|word| word.into_string().ok()))
}

fn resolved(namespace: &str, topic: &str, mut arguments: impl Iterator<Item = String>) -> String {
    let name = full(namespace, topic);
    let remapped = arguments.find_map(|argument| {
        let (from, to) = argument.split_once(":=")?;
        (full(namespace, from.rsplit(':').next()?) == name).then(|| full(namespace, to))
    });
    remapped.unwrap_or(name)
}

fn full(namespace: &str, topic: &str) -> String {
    if topic.starts_with('/') { topic.into() } else { format!("{}/{topic}", namespace.trim_end_matches('/')) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_follows_the_namespace_and_the_remappings() {
        let arguments = ["-r", "tf:=/tf", "-r", "heat_node:/a/scan:=front"].map(String::from);
        let resolve = |topic| resolved("/a", topic, arguments.clone().into_iter());
        assert_eq!(["tf", "scan", "odom"].map(resolve), ["/tf", "/a/front", "/a/odom"]);
    }
}
