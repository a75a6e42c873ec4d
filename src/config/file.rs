//! Parameter files, read without ROS.

use super::{Config, Overrides, document::Document};
use crate::input;
use anyhow::Result;
use serde::Deserialize;
use serde_json::Value as Tree;

impl Config {
    /// The settings of `config/paper.yaml`: the papers' robot and planner, with our additions off.
    pub fn paper() -> Result<Self> {
        let mut config = Self::default();
        config.apply_yaml(include_str!("../../config/paper.yaml"))?;
        Ok(config)
    }

    fn apply_yaml(&mut self, text: &str) -> Result<()> {
        self.apply_document(&input::parse_yaml(text)?)
    }

    /// Sets every parameter in a parsed file: a ROS parameter file for one navigator, or the bare sections.
    pub fn apply(&mut self, tree: &Tree) -> Result<()> {
        self.apply_document(&Document::deserialize(tree)?)
    }

    pub(crate) fn apply_document(&mut self, document: &Document) -> Result<()> {
        let mut overrides = Overrides::default();
        overrides.add("", document)?;
        self.apply_overrides(&overrides, &overrides.sole_navigator()?)
    }

    /// Takes what is for the `node` with this full name. Warnings are logged.
    pub(crate) fn apply_overrides(&mut self, overrides: &Overrides, node: &str) -> Result<()> {
        overrides.apply(&[node], self)?.iter().for_each(|warning| tracing::warn!("{warning}"));
        Ok(())
    }

    /// For `fuzz/`: takes a node's command line.
    #[cfg(fuzzing)]
    pub fn fuzz_arguments(&mut self, words: &[&str]) -> Result<()> {
        let overrides = Overrides::from_ros_arguments(words.iter().map(|word| word.to_string()))?;
        self.apply_overrides(&overrides, &overrides.sole_navigator()?)
    }
}

#[cfg(test)]
mod tests {
    use super::{super::document::ROS_KEY, *};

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
