//! Frames, the odometry's topic, and where and how commands go.

use super::{
    Import,
    nav2::{CONTROLLER, GLOBAL_COSTMAP, LOCAL_COSTMAP, MONITOR, Nav2, SMOOTHER},
};
use crate::{config::Value, tf::bare};
use anyhow::Result;

pub(super) fn carry(file: &Nav2, import: &mut Import) -> Result<()> {
    carry_frames(file, import)?;
    // Nav2's launch files leave each node at `odom`, so a name that differs is the one that the user meant.
    let named = [CONTROLLER, "bt_navigator", SMOOTHER].map(|node| file.get(node, "odom_topic"));
    let named = named.into_iter().flatten().map(|topic| topic.ros_name()).collect::<Result<Vec<_>>>()?;
    let odometry = named.into_iter().find(|topic| bare(topic) != "odom");
    import.launch_arguments.extend(odometry.map(|topic| format!("odom:={topic}")));

    // The last node in the chain speaks to the base.
    let stamped = [MONITOR, SMOOTHER, CONTROLLER].map(|node| file.get(node, "enable_stamped_cmd_vel"));
    match stamped.into_iter().flatten().next() {
        Some(setting) => import.set("enable_stamped_cmd_vel", Value::Bool(setting.flag()?), setting.key())?,
        None if is_stamped_by_default() => {
            import.set("enable_stamped_cmd_vel", Value::Bool(true), "the default from Kilted on".into())?
        }
        None => import.notes.push(
            "`cmd_vel` will be a Twist, as in Nav2 up to Jazzy. For TwistStamped, set `enable_stamped_cmd_vel`.".into(),
        ),
    }
    if file.has(MONITOR) {
        let topic = file.get(MONITOR, "cmd_vel_in_topic").map(|topic| topic.ros_name()).transpose()?;
        import.launch_arguments.push(format!("cmd_vel:={}", topic.as_deref().unwrap_or("cmd_vel_smoothed")));
        import.notes.push(
            "Commands go to your collision monitor, so the robot moves only while that runs. bringup.launch.py starts it."
                .into(),
        );
    }
    Ok(())
}

/// Whether the sourced ROS 2 is Kilted or later. Their names go by the alphabet.
fn is_stamped_by_default() -> bool {
    std::env::var("ROS_DISTRO").is_ok_and(|distro| distro.as_str() >= "kilted")
}

fn carry_frames(file: &Nav2, import: &mut Import) -> Result<()> {
    let frames = [
        ("frames.base", [(LOCAL_COSTMAP, "robot_base_frame"), (GLOBAL_COSTMAP, "robot_base_frame")]),
        ("frames.map", [(GLOBAL_COSTMAP, "global_frame"), ("bt_navigator", "global_frame")]),
        ("frames.odom", [(LOCAL_COSTMAP, "global_frame"), ("amcl", "odom_frame_id")]),
    ];
    for (name, places) in frames {
        for setting in places.map(|(node, key)| file.get(node, key)).into_iter().flatten() {
            let (frame, config) = (setting.ros_name()?, &import.config);
            // A local costmap may lie in the map frame, and a global one in the odometry's.
            let is_borrowed = match name {
                "frames.odom" => config.use_map && bare(&frame) == config.frames.map,
                "frames.map" => frame.contains("odom"),
                _ => false,
            };
            if !is_borrowed {
                import.set(name, Value::Text(bare(&frame).into()), setting.key())?;
                break;
            }
        }
    }
    Ok(())
}
