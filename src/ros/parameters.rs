//! The node's ROS parameters, checked into a [`Config`].

use crate::config::{Config, Overrides, Value};
use anyhow::{Result, bail};
use r2r::{Node, ParameterValue};

/// Reads the command line's files and settings. r2r would match only the plainest node keys, and panic on a bad file.
pub(super) fn read() -> Result<Overrides> {
    Overrides::from_ros_arguments(std::env::args_os().map(|word| word.to_string_lossy().into_owned()))
}

/// Applies what is for `node`, and `with_navigator` for the `heat_node` beside it too. It names all that is refused.
pub(super) fn apply(
    overrides: &Overrides,
    node: &Node,
    with_navigator: bool,
    mut config: Config,
) -> Result<Config> {
    let (own, navigator) =
        (node.fully_qualified_name()?, format!("{}/heat_node", node.namespace()?.trim_end_matches('/')));
    let names = [own.as_str(), navigator.as_str()];
    let warnings = overrides.apply(&names[..1 + usize::from(with_navigator)], &mut config)?;
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    Ok(config)
}

/// Shows what the robot will drive on, so that a file which did not apply is seen at once.
pub(super) fn log_robot(Config { robot, .. }: &Config) {
    let outline = match robot.footprint.as_slice() {
        [] => format!("radius {} m", robot.radius),
        corners => {
            format!("footprint {:?}", Vec::from_iter(corners.iter().map(|corner| [corner.x, corner.y])))
        }
    };
    tracing::info!(
        "robot: {outline}; up to {} m/s, {} m/s in reverse and {} rad/s; {} m/s² and {} rad/s²",
        robot.max_speed,
        robot.max_reverse_speed,
        robot.max_turn_rate,
        robot.max_acceleration,
        robot.max_turn_acceleration
    );
}

/// A file for `--params-file` that holds every parameter.
pub(super) fn to_file(config: &Config) -> String {
    let rows = config.entries().into_iter().map(|(name, value)| format!("    {name}: {value}\n"));
    format!("/**:\n  ros__parameters:\n{}", rows.collect::<String>())
}

pub(super) fn set(config: &mut Config, name: &str, value: &ParameterValue) -> Result<()> {
    let value = match value {
        ParameterValue::Bool(flag) => Value::Bool(*flag),
        ParameterValue::Integer(number) => Value::Integer(*number),
        ParameterValue::Double(number) => Value::Float(*number),
        ParameterValue::String(text) => Value::Text(text.clone()),
        ParameterValue::StringArray(names) => Value::Text(format!("{names:?}")),
        _ => bail!("parameter `{name}` must be one value, not a list; a footprint goes in quotes"),
    };
    Ok(config.set(name, value)?)
}
