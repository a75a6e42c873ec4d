//! Parameter files, read without ROS.

use super::{Config, Value};
use crate::input;
use anyhow::{Result, bail, ensure};
use serde_json::Value as Tree;

const ROS_KEY: &str = "ros__parameters";

impl Config {
    /// The settings of `config/paper.yaml`: the papers' robot and planner, with our additions off.
    pub fn paper() -> Result<Self> {
        let mut config = Self::default();
        config.apply_yaml(include_str!("../../config/paper.yaml"))?;
        Ok(config)
    }

    fn apply_yaml(&mut self, text: &str) -> Result<()> {
        self.apply(&input::parse_yaml(text)?)
    }

    /// Sets every parameter in a parsed file: a ROS parameter file, or the bare sections.
    pub fn apply(&mut self, tree: &Tree) -> Result<()> {
        let mut nodes = Vec::new();
        find_nodes("", tree, &mut nodes);
        if nodes.is_empty() {
            return self.apply_section("", tree);
        }
        // A file for a whole robot also holds other nodes' parameters.
        let sole = nodes.len() == 1;
        nodes.retain(|(name, _)| sole || name.ends_with('*') || name.contains("heat"));
        ensure!(!nodes.is_empty(), "no `{ROS_KEY}` stands under `/**` or a node name with `heat` in it");
        nodes.retain(|(name, _)| !name.ends_with("heat_sim"));
        nodes.into_iter().try_for_each(|(_, parameters)| self.apply_section("", parameters))
    }

    fn apply_section(&mut self, name: &str, tree: &Tree) -> Result<()> {
        let value = match tree {
            Tree::Object(section) => {
                let join = |key: &str| if name.is_empty() { key.to_owned() } else { format!("{name}.{key}") };
                return section.iter().try_for_each(|(key, tree)| self.apply_section(&join(key), tree));
            }
            Tree::Null if name.is_empty() => return Ok(()),
            _ if name.is_empty() => bail!("expected parameters as `name: value` lines"),
            Tree::Null => bail!("parameter `{name}` has no value, or one that is not finite"),
            Tree::String(text) => Value::parse(text),
            other => Value::parse(&other.to_string()),
        };
        Ok(self.set(name, value)?)
    }
}

fn find_nodes<'a>(name: &'a str, tree: &'a Tree, nodes: &mut Vec<(&'a str, &'a Tree)>) {
    for (key, child) in tree.as_object().into_iter().flatten() {
        if key.eq_ignore_ascii_case(ROS_KEY) {
            nodes.push((name, child));
        } else {
            find_nodes(key, child, nodes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_file_lists_every_parameter_at_its_default() {
        let text = include_str!("../../config/heat.yaml");
        let tree: Tree = input::parse_yaml(text).unwrap();
        for (name, _) in Config::default().entries() {
            let pointer = format!("/~1**/{ROS_KEY}/{}", name.replace('.', "/"));
            assert!(tree.pointer(&pointer).is_some(), "{name} is not explained");
        }
        let mut config = Config::default();
        config.apply(&tree).unwrap();
        assert_eq!(config, Config::default());
    }

    #[test]
    fn other_nodes_in_the_file_are_left_alone() {
        let mut config = Config::default();
        let text = "amcl: {ros__parameters: {alpha1: 1}}\nheat_node: {ros__parameters: {Robot: {radius: 1}}}";
        config.apply_yaml(text).unwrap();
        assert_eq!(config.robot.radius, 1.0);
    }

    #[test]
    fn a_file_from_a_later_format_is_refused() {
        let error = Config::default().apply_yaml("version: 2").unwrap_err();
        assert!(error.to_string().contains("`version`"));
    }
}
