//! When a goal counts as reached, and what happens at waypoints.

use super::{
    Import,
    nav2::{CONTROLLER, Nav2},
};
use crate::config::Value;
use anyhow::Result;

const PLANNER: &str = "planner_server";
const FOLLOWER: &str = "waypoint_follower";

pub(super) fn carry(file: &Nav2, import: &mut Import) -> Result<()> {
    let checker = plugin(file, CONTROLLER, "goal_checker", "goal_checker")?;
    let (planner, pause) =
        (planner(file)?, plugin(file, FOLLOWER, "waypoint_task_executor", "wait_at_waypoint")?);
    let pauses = file.flag(FOLLOWER, &format!("{pause}.enabled"))? != Some(false);
    // Each with what divides it to give our unit, and our range.
    let numbers = [
        ("goal.tolerance", CONTROLLER, format!("{checker}.xy_goal_tolerance"), 1.0, [0.01, 5.0]),
        ("goal.yaw_tolerance", CONTROLLER, format!("{checker}.yaw_goal_tolerance"), 1.0, [0.02, 3.15]),
        ("goal.fallback_distance", PLANNER, format!("{planner}.tolerance"), 1.0, [0.0, 3.0]),
        ("goal.waypoint_pause", FOLLOWER, format!("{pause}.waypoint_pause_duration"), 1e3, [0.0, 3600.0]),
    ];
    for (name, node, key, divisor, [least, most]) in numbers {
        let Some(setting) = (node != FOLLOWER || pauses).then(|| file.get(node, &key)).flatten() else {
            continue;
        };
        let given = setting.number()? / divisor;
        let value = given.clamp(least, most);
        if value != given {
            import
                .notes
                .push(format!("`{}` is beyond what `{name}` takes, which is now {value}.", setting.key()));
        }
        import.set(name, Value::Float(value), setting.key())?;
    }
    let flags = [
        ("field.allow_unknown", PLANNER, format!("{planner}.allow_unknown")),
        ("goal.stop_on_failure", FOLLOWER, "stop_on_failure".into()),
    ];
    for (name, node, key) in flags {
        if let Some(setting) = file.get(node, &key) {
            import.set(name, Value::Bool(setting.flag()?), setting.key())?;
        }
    }
    Ok(())
}

pub(super) fn planner(file: &Nav2) -> Result<String> {
    plugin(file, PLANNER, "planner", "GridBased")
}

/// The first plugin of a `kind`. Distributions differ in whether they take a list.
fn plugin(file: &Nav2, node: &str, kind: &str, usual: &str) -> Result<String> {
    let (list, single) =
        (file.names(node, &format!("{kind}_plugins"))?, file.names(node, &format!("{kind}_plugin"))?);
    Ok(list.or(single).and_then(|names| names.into_iter().next()).unwrap_or(usual.into()))
}
