//! The limits of `backup` and `spin`, which in Nav2 owe nothing to the controller, and the user's behavior trees.

use super::{Import, base::smoother_limit, nav2::Nav2};
use crate::config::Value;
use anyhow::Result;

/// Nav2's default for `max_rotational_vel`, rad/s.
const SPIN_RATE: f64 = 1.0;

pub(super) fn carry(file: &Nav2, import: &mut Import) -> Result<()> {
    let (reverse, source) = smoother_limit(file, ("min_velocity", -0.5), 0)?;
    import.set("behaviors.backup_speed", Value::Float(reverse.min(0.0).abs().min(5.0)), source)?;

    let given = ["behavior_server", "recoveries_server"]
        .into_iter()
        .find_map(|node| file.get(node, "max_rotational_vel"));
    let own = given.map(|setting| anyhow::Ok((setting.number()?, setting.key()))).transpose()?;
    let (own, cap) = (
        own.unwrap_or((SPIN_RATE, "Nav2's default max_rotational_vel".into())),
        smoother_limit(file, ("max_velocity", 2.5), 2)?,
    );
    let (rate, source) = if own.0.abs() <= cap.0.abs() { own } else { cap };
    import.set("behaviors.spin_rate", Value::Float(rate.abs().min(10.0)), source)?;

    let trees = ["default_nav_to_pose_bt_xml", "default_nav_through_poses_bt_xml"]
        .map(|key| file.word("bt_navigator", key));
    import.has_own_tree =
        trees.iter().any(|tree| tree.ends_with(".xml") && !tree.contains("nav2_bt_navigator"));
    if import.has_own_tree {
        import.notes.push(
            "The file names a behavior tree of your own. bringup.launch.py runs it with Nav2's bt_navigator; \
             navigation.launch.py does not."
                .into(),
        );
    }
    Ok(())
}
