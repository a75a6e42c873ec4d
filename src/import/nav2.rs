//! A Nav2 parameter file: its settings by node, and which of them have been read.

use crate::config::{Block, Document, Value};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value as Tree;
use std::{cell::Cell, collections::BTreeMap};

pub const CONTROLLER: &str = "controller_server";
pub const SMOOTHER: &str = "velocity_smoother";
pub const MONITOR: &str = "collision_monitor";
pub const LOCAL_COSTMAP: &str = "local_costmap";
pub const GLOBAL_COSTMAP: &str = "global_costmap";
pub const COSTMAPS: [&str; 2] = [LOCAL_COSTMAP, GLOBAL_COSTMAP];
/// The nodes that heat_node takes the place of.
pub const REPLACED: [&str; 9] = [
    CONTROLLER,
    SMOOTHER,
    LOCAL_COSTMAP,
    GLOBAL_COSTMAP,
    "planner_server",
    "bt_navigator",
    "behavior_server",
    "recoveries_server",
    "waypoint_follower",
];

pub struct Nav2(Vec<Setting>);

pub struct Setting {
    /// The last part of its node key, in lower case.
    node: String,
    name: String,
    value: Tree,
    is_read: Cell<bool>,
}

impl Nav2 {
    /// Where `documents` differ, the later one holds.
    pub fn new(documents: &[Document]) -> Result<Self> {
        let (mut settings, mut robot) = (Vec::new(), None);
        let blocks = documents.iter().map(Document::blocks).collect::<Result<Vec<_>>>()?;
        for Block { key, settings: block } in blocks.into_iter().flatten() {
            let (namespace, node) = key.rsplit_once('/').unwrap_or(("", &key));
            let node = node.to_lowercase();
            if node == CONTROLLER && !namespace.is_empty() && !namespace.contains('*') {
                let first = robot.get_or_insert(namespace.to_owned());
                ensure!(
                    first == namespace,
                    "it is for several robots, `{first}` and `{namespace}`; split it"
                );
            }
            let setting = |(name, value)| Setting { node: node.clone(), name, value, is_read: false.into() };
            settings.extend(block.into_iter().map(setting));
        }
        let file = Self(settings);
        ensure!(
            file.has(CONTROLLER),
            "it is not a Nav2 parameter file: it has no `{CONTROLLER}` with `ros__parameters`"
        );
        Ok(file)
    }

    pub fn has(&self, node: &str) -> bool {
        self.0.iter().any(|setting| setting.node == node)
    }

    /// The last setting of this name for `node`, its own or under a wildcard. Each of them counts as read.
    pub fn get(&self, node: &str, name: &str) -> Option<&Setting> {
        let fits = |setting: &&Setting| {
            [node, "*", "**"].contains(&setting.node.as_str()) && setting.name.eq_ignore_ascii_case(name)
        };
        self.0.iter().filter(fits).inspect(|setting| setting.is_read.set(true)).last()
    }

    /// In lower case, and empty if it is not given.
    pub fn word(&self, node: &str, name: &str) -> String {
        self.get(node, name).map(|setting| setting.text().to_lowercase()).unwrap_or_default()
    }

    pub fn number(&self, node: &str, name: &str) -> Result<Option<f64>> {
        self.get(node, name).map(Setting::number).transpose()
    }

    pub fn flag(&self, node: &str, name: &str) -> Result<Option<bool>> {
        self.get(node, name).map(Setting::flag).transpose()
    }

    /// A list, or names between spaces.
    pub fn names(&self, node: &str, name: &str) -> Result<Option<Vec<String>>> {
        // Each name costs a few searches through the file.
        const MAX_NAMES: usize = 32;
        let Some(setting) = self.get(node, name) else { return Ok(None) };
        let text = setting.text();
        let words = text.split([' ', '\t', '\n', ',', '[', ']', '"']).filter(|word| !word.is_empty());
        let names: Vec<_> = words.map(String::from).collect();
        ensure!(names.len() <= MAX_NAMES, "`{}` has over {MAX_NAMES} names", setting.key());
        Ok(Some(names))
    }

    /// The names that nothing has read, by node.
    pub fn unread(&self) -> BTreeMap<String, Vec<String>> {
        let mut nodes = BTreeMap::<_, Vec<_>>::new();
        for setting in self.0.iter().filter(|setting| !setting.is_read.get()) {
            nodes.entry(setting.node.clone()).or_default().push(setting.name.clone());
        }
        nodes
    }
}

impl Setting {
    /// As a user would look for it.
    pub fn key(&self) -> String {
        format!("{}.{}", self.node, self.name)
    }

    pub fn text(&self) -> String {
        match &self.value {
            Tree::String(text) => text.trim().to_owned(),
            Tree::Null => String::new(),
            other => other.to_string(),
        }
    }

    /// A topic or a frame, without the placeholder that Nav2's launch files fill in.
    pub fn ros_name(&self) -> Result<String> {
        let name = self.text().replace("/<robot_namespace>/", "").replace("<robot_namespace>/", "");
        let is_sound = name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_/-".contains(letter));
        ensure!(
            is_sound && !name.is_empty(),
            "`{}` must be a plain ROS name, not {}",
            self.key(),
            self.value
        );
        Ok(name)
    }

    pub fn number(&self) -> Result<f64> {
        number(&self.value).with_context(|| format!("`{}` must be a number, not {}", self.key(), self.value))
    }

    /// Of a list for x, y and the turn.
    pub fn part(&self, axis: usize) -> Result<f64> {
        let parts = self.value.as_array().filter(|parts| matches!(parts.len(), 3 | 6));
        // Since Kilted the list may hold all six axes, and the turn is still the last.
        let part = parts.and_then(|parts| if axis == 2 { parts.last() } else { parts.get(axis) });
        part.and_then(number)
            .with_context(|| format!("`{}` must be three numbers, not {}", self.key(), self.value))
    }

    pub fn flag(&self) -> Result<bool> {
        match self.text().to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => bail!("`{}` must be true or false, not {}", self.key(), self.value),
        }
    }

    pub fn value(&self) -> Value {
        Value::parse(&self.text())
    }
}

fn number(value: &Tree) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|number: &f64| number.is_finite())
}
