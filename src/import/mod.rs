//! Carries the facts about a robot over from its Nav2 parameter file. Nav2's tuning is left behind.

mod base;
mod behaviors;
mod goals;
mod maps;
mod monitor;
mod nav2;
mod sensors;
#[cfg(test)]
mod tests;
mod wiring;

use crate::config::{Config, Document, Value};
use anyhow::{Context, Result};
use nav2::Nav2;
use std::{collections::BTreeMap, fmt::Write};

/// What a Nav2 file comes to.
#[derive(Default)]
pub struct Import {
    pub config: Config,
    /// Each parameter that was set, and the key that it came from.
    pub sources: BTreeMap<&'static str, String>,
    /// For `navigation.launch.py`. Each names a topic.
    pub launch_arguments: Vec<String>,
    /// What the user must check or keep.
    pub notes: Vec<String>,
    /// The settings that were left behind, of each node that heat_node replaces.
    pub dropped: BTreeMap<String, Vec<String>>,
    /// The other nodes in the file.
    pub untouched: Vec<String>,
    /// Whether it names a behavior tree that is not one of Nav2's.
    pub has_own_tree: bool,
}

impl Import {
    /// Of a file and its overlays, in that order.
    pub fn of(documents: &[Document]) -> Result<Self> {
        let (file, mut import) = (Nav2::new(documents)?, Self::default());
        for part in [
            base::carry,
            behaviors::carry,
            maps::carry,
            sensors::carry,
            monitor::carry,
            wiring::carry,
            goals::carry,
        ] {
            part(&file, &mut import)?;
        }
        let (dropped, others): (_, BTreeMap<_, _>) = file.unread().into_iter().partition(|(node, _)| {
            node.starts_with('*') || nav2::REPLACED.iter().any(|ours| node.starts_with(ours))
        });
        Ok(Self { dropped, untouched: others.into_keys().collect(), ..import })
    }

    /// A parameter file, with the source of each value beside it.
    pub fn to_yaml(&self) -> String {
        let mut text =
            format!("# Start with: {}\n/**:\n  ros__parameters:\n    version: 1\n", self.launch_line());
        let mut last_section = "";
        for (name, value) in self.config.entries() {
            let Some(source) = self.sources.get(name) else { continue };
            let (section, leaf) = name.split_once('.').unwrap_or(("", name));
            if std::mem::replace(&mut last_section, section) != section {
                writeln!(text, "    {section}:").ok();
            }
            let (indent, row) = (if section.is_empty() { 4 } else { 6 }, format!("{leaf}: {value}"));
            // A line break in a user's key would end the comment.
            let source = source.replace(|letter: char| letter.is_control() || letter.is_whitespace(), " ");
            writeln!(text, "{:indent$}{row:30}  # {source}", "").ok();
        }
        text
    }

    pub fn launch_line(&self) -> String {
        let arguments: String = self.launch_arguments.iter().map(|argument| format!(" {argument}")).collect();
        format!("ros2 launch heat_nav navigation.launch.py params_file:=THIS_FILE{arguments}")
    }

    fn set(&mut self, name: &'static str, value: Value, source: String) -> Result<()> {
        self.config.set(name, value).with_context(|| format!("`{source}` cannot be carried over"))?;
        self.sources.insert(name, source);
        Ok(())
    }
}

#[cfg(fuzzing)]
impl Config {
    /// For `fuzz/`: what `heat import` prints.
    pub fn fuzz_import(document: &Document) -> Result<String> {
        Ok(Import::of(std::slice::from_ref(document))?.to_yaml())
    }
}
