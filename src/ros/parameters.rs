//! The node's ROS parameters, checked into a [`Config`].

use crate::config::{Config, Value};
use anyhow::{Result, anyhow, bail, ensure};
use r2r::{Node, ParameterValue};

/// Applies every parameter that the node was started with, and names all that are refused.
pub(super) fn apply(node: &Node, mut config: Config) -> Result<Config> {
    let parameters = node.params.lock().map_err(|_| anyhow!("the parameters are unreadable"))?;
    let refusals: Vec<String> = parameters
        .iter()
        .filter_map(|(name, parameter)| set(&mut config, name, &parameter.value).err())
        .map(|error| error.to_string())
        .collect();
    ensure!(refusals.is_empty(), "{}", refusals.join("\n"));
    Ok(config)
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
